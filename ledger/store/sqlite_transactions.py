"""Runs a transaction on Python's own sqlite3.

SQLAlchemy is slow to load, so it joins the transaction only when a write asks for `connection`.
"""

from __future__ import annotations

import sqlite3
import time
from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from contextvars import ContextVar
from functools import cache, cached_property
from operator import methodcaller
from typing import TYPE_CHECKING, Any

from domain.values.findings import warning
from ledger.store.database import LOCK_WAIT_SECONDS
from ledger.store.transactions import Transaction

if TYPE_CHECKING:
    from sqlalchemy import Connection, Engine

READER_WAIT_SECONDS = 3.0
_OPEN_CONNECTION_FOR_SQLALCHEMY_TO_REUSE: ContextVar[sqlite3.Connection] = ContextVar("connection")


def code_of(fault: BaseException) -> str:
    """Gives SQLite's name for an error without its detail: BUSY for SQLITE_BUSY_RECOVERY."""
    return getattr(fault, "sqlite_errorname", "SQLITE_ERROR").split("_")[1]


class _ConnectionThatIgnoresRollback(sqlite3.Connection):
    def rollback(self) -> None:
        """Does nothing. SQLAlchemy rolls back as it connects, which would end our transaction."""


@cache
def _shared_sqlalchemy_engine() -> Engine:
    """Gives the one engine that all transactions share, so each statement compiles only once."""
    from sqlalchemy import NullPool, create_engine

    return create_engine(
        "sqlite://",
        creator=lambda: _OPEN_CONNECTION_FOR_SQLALCHEMY_TO_REUSE.get(),
        poolclass=NullPool,
    )


class SQLiteTransaction(Transaction):
    bytes_type = "BLOB"

    def __init__(self, uri: str) -> None:
        self._uri = uri
        self._sqlite3_connection = sqlite3.connect(
            uri, timeout=0, isolation_level=None, uri=True, factory=_ConnectionThatIgnoresRollback
        )
        self._sqlite3_connection.text_factory = methodcaller("decode", "utf-8", "replace")

    @cached_property
    def connection(self) -> Connection:
        _OPEN_CONNECTION_FOR_SQLALCHEMY_TO_REUSE.set(self._sqlite3_connection)
        # Alembic would commit on a connection that has not begun a transaction.
        return _shared_sqlalchemy_engine().connect().begin().connection

    def select(self, sql: str, **values: object) -> Sequence[Sequence[Any]]:
        return self._sqlite3_connection.execute(sql, values).fetchall()

    def stream(self, sql: str) -> Generator[Sequence[Any], None, None]:
        yield from self._sqlite3_connection.execute(sql)

    def close(self) -> None:
        """Closes the connection, and rolls back whatever is not committed."""
        with suppress(sqlite3.Error):
            self._sqlite3_connection.execute("ROLLBACK")
        if "connection" in vars(self):
            self.connection.close()
        self._sqlite3_connection.close()

    def may_write(self) -> bool:
        """Tries a write and rolls it back, because only a trial respects Windows' access lists.

        SQLite refuses the trial before it makes its side files, which a reader could not remove.
        """
        self.select("BEGIN")
        try:
            self.select("PRAGMA user_version = 0")
        except sqlite3.Error as fault:
            return code_of(fault) not in ("READONLY", "CANTOPEN", "PERM")
        finally:
            if self._sqlite3_connection.in_transaction:
                self.select("ROLLBACK")
        return True

    def run_when_free(self, statement: str) -> None:
        """Waits in short steps: SQLite's own wait ignores Ctrl-C, and a change to WAL skips it."""
        deadline = time.monotonic() + LOCK_WAIT_SECONDS
        while True:
            try:
                self.select(statement)
                return
            except sqlite3.OperationalError as fault:
                if code_of(fault) != "BUSY" or time.monotonic() > deadline:
                    raise
                time.sleep(0.01)

    def begin(self, how: str = "DEFERRED") -> None:
        self.run_when_free(f"BEGIN {how}")
        self.select("PRAGMA busy_timeout = 30000")

    def commit(self) -> None:
        self.select("PRAGMA wal_autocheckpoint = 0")  # It would run without the write lock.
        self.select("COMMIT")
        with suppress(sqlite3.Error):  # The write is recorded, whatever happens now.
            if self._wait_for_checkpoint():
                return
        text = (
            "This is recorded, but for now it is in the -wal file beside the ledger, as another "
            "program is using the ledger or the disk is full. A copy of the ledger's file alone "
            "would lack it. Copy it once the -wal file has gone, or use `unders export`."
        )
        self.warnings = [*self.warnings, warning(text, code="write-in-wal")]

    def _try_wal_checkpoint(self) -> tuple[int, int] | None:
        """Runs a checkpoint, and gives (pages in the -wal file, pages moved), or None if busy.

        SQLite up to 3.51.2 can lose a commit that resets the -wal file while a checkpoint is
        starting. Nobody can commit here, because a second connection holds the write lock. A FULL
        checkpoint is no substitute: if it can't get that lock, it goes ahead without it.
        """
        with closing(SQLiteTransaction(self._uri)) as lock_holder:
            try:
                lock_holder.select("BEGIN IMMEDIATE")
            except sqlite3.OperationalError as fault:
                if code_of(fault) == "BUSY":
                    return None
                raise
            [(busy, written, moved)] = self.select("PRAGMA wal_checkpoint(PASSIVE)")
        return None if busy else (written, moved)

    def _wait_for_checkpoint(self) -> bool:
        """Tells whether our commit moved from the -wal file to the ledger's file in time."""
        deadline, ours = time.monotonic() + READER_WAIT_SECONDS, 0
        while True:
            if pages := self._try_wal_checkpoint():
                written, moved = pages
                ours = ours or max(written, 0)
                # A later writer restarts the -wal file only after all of its pages have moved.
                if not moved < ours <= written:
                    return True
            if time.monotonic() > deadline:
                return False
            time.sleep(0.02)
