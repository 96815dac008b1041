"""Defines an open transaction, as the rest of the ledger sees it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Generator, Iterable, Sequence
from itertools import islice
from typing import TYPE_CHECKING, Any

from ledger.store.formats import REVISIONS

if TYPE_CHECKING:
    from sqlalchemy import Connection, Table

    from domain.values.findings import Finding

_ROWS_PER_BATCH = 2000


class Transaction(ABC):
    revision = REVISIONS[-1]  # A ledger that can't be upgraded is read in its older format.
    warnings: Sequence[Finding] = ()  # The database warns here of where the ledger is kept.
    bytes_type = "BYTEA"  # Each database's SQL has its own name for bytes.

    @property
    @abstractmethod
    def connection(self) -> Connection: ...

    @abstractmethod
    def commit(self) -> None: ...

    def select(self, sql: str, **values: object) -> Sequence[Sequence[Any]]:
        """Runs plain SQL with :named values. On SQLite that needn't wait for SQLAlchemy to load."""
        from sqlalchemy import text

        return self.connection.execute(text(sql), values).all()

    def stream(self, sql: str) -> Generator[Sequence[Any], None, None]:
        """Runs plain SQL whose rows may be too many to hold in memory."""
        from sqlalchemy import text

        query = text(sql).execution_options(yield_per=_ROWS_PER_BATCH)
        with self.connection.execute(query) as rows:
            yield from rows

    def insert(self, table: Table, rows: Iterable[tuple[object, ...]]) -> None:
        """Inserts rows whose values are in the table's column order.

        It goes straight to the driver, because SQLAlchemy's work on each value is slow in bulk.
        """
        mark = "?" if self.connection.dialect.name == "sqlite" else "%s"
        columns, marks = ", ".join(table.columns.keys()), ", ".join([mark] * len(table.columns))
        statement = f"INSERT INTO {table.name} ({columns}) VALUES ({marks})"
        remaining = iter(rows)
        while batch := list(islice(remaining, _ROWS_PER_BATCH)):
            self.connection.exec_driver_sql(statement, batch)
