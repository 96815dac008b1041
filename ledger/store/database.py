"""Transactions on a ledger's database, with its faults put into plain words."""

import os
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from sqlalchemy import URL, Connection, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError, SQLAlchemyError

from domain.values.cures import (
    ANY_FILE,
    Import,
)
from domain.values.findings import InputError, StoreError, error
from ledger.store.tables import REVISIONS
from ledger.store.transactions import CoreTransaction, Transaction

LOCK_WAIT_SECONDS = 600
BUSY = f"another writer has held it for {LOCK_WAIT_SECONDS // 60} minutes. Try again later"


class Database(ABC):
    name: str  # safe to show: it never holds a password

    @abstractmethod
    def _read(self) -> AbstractContextManager[Connection | None]:
        """One consistent snapshot, or None where nothing exists to connect to."""

    @abstractmethod
    def _write(self) -> AbstractContextManager[Connection]:
        """A transaction that already holds the one write lock."""

    @abstractmethod
    def _tables(self, connection: Connection) -> set[str]: ...

    @abstractmethod
    def _cause(self, fault: BaseException) -> str: ...

    @abstractmethod
    def missing_guards(self, connection: Connection) -> list[str]:
        """The append-only guards that are gone or altered. Raises if the storage is damaged."""

    @contextmanager
    def _in_plain_words(self) -> Iterator[None]:
        try:
            yield
        except SQLAlchemyError as fault:
            cause = self._cause(
                fault.orig if isinstance(fault, DBAPIError) and fault.orig else fault
            )
            raise StoreError(f"Can't use the ledger {self.name}: {cause}.") from None

    def _revision(self, connection: Connection) -> str | None:
        tables = self._tables(connection)
        if not tables:
            return None
        if not tables >= {"alembic_version", "stored_events"}:
            raise StoreError(f"{self.name} is a database, but not an Unders ledger. Check --db.")
        revision = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
        if revision not in REVISIONS:
            raise StoreError(
                f"The ledger {self.name} is in format {revision}, from a newer release of Unders. "
                "Upgrade Unders to open it. It has not been touched."
            )
        return str(revision)

    def exists(self) -> bool:
        with self._in_plain_words(), self._read() as connection:
            return connection is not None and self._revision(connection) is not None

    @contextmanager
    def reading(self) -> Iterator[Transaction]:
        with self._in_plain_words(), self._read() as connection:
            revision = self._revision(connection) if connection else None
            if connection and revision == REVISIONS[-1]:
                yield CoreTransaction(connection)
                return
        if revision is None:
            text = (
                f"There is no ledger at {self.name}. Name one with --db, or start one by importing "
                "a file. For a template, run `unders examples DIR`."
            )
            raise InputError(error(text, Import(ANY_FILE)))
        with self.writing():
            pass
        with self.reading() as transaction:
            yield transaction

    @contextmanager
    def writing(self) -> Iterator[Transaction]:
        """Creates or upgrades the ledger in the same transaction. Rolls back on any error."""
        with self._in_plain_words(), self._write() as connection:
            if self._revision(connection) != REVISIONS[-1]:
                migrate(connection)
            yield CoreTransaction(connection)
            connection.commit()


def migrate(connection: Connection, revision: str = "head") -> None:
    from alembic.command import upgrade
    from alembic.config import Config

    import migrations

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", migrations.__path__[0].replace("%", "%%"))
    upgrade(config, revision)


def _url(text: str) -> URL:
    try:
        if text.partition("?")[0].count("@") < 2:
            return make_url(text)
    except (ArgumentError, ValueError):
        pass
    # The text isn't repeated, as it may hold a password.
    raise InputError(
        "The ledger's URL can't be read. Write it as postgresql://user@host/database, with any @ "
        "in a password as %40."
    )


def open_database(target: str | os.PathLike[str]) -> Database:
    from ledger.store.sqlite import SQLite

    path = os.fspath(target)
    if re.search(r"://|^\w[\w+]+:.*@|password=", path):
        url = _url(path)
        if url.get_backend_name() in ("postgresql", "postgres"):
            from ledger.store.postgres import PostgreSQL

            return PostgreSQL(url)
        if url.get_backend_name() != "sqlite":
            raise InputError(
                "A ledger is kept in SQLite or PostgreSQL. Give a path or a postgresql:// URL."
            )
        if url.query.get("uri"):
            raise InputError(
                "Give a SQLite ledger as a path, or as sqlite:///path with no options."
            )
        path = url.database or ""
    if path in ("", ":memory:"):
        raise InputError("A ledger needs a file of its own. Name one with --db.")
    return SQLite(path)
