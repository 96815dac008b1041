"""A ledger in a SQLite file."""

import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from operator import methodcaller
from pathlib import Path

from sqlalchemy import Connection, NullPool, create_engine
from sqlalchemy.exc import OperationalError

from domain.values.findings import StoreError
from ledger.store.database import BUSY, LOCK_WAIT_SECONDS, Database

_CAUSES = {
    "SQLITE_NOTADB": "the file is not a ledger, or its start is damaged. Check --db",
    "SQLITE_CORRUPT": "the file is damaged. Restore a backup or an exported pack",
    "SQLITE_FULL": "the disk is full. Nothing was written: free some space and try again",
    "SQLITE_IOERR": "the disk is full or failing. Nothing was written: check it and try again",
    "SQLITE_READONLY": "it is read-only. Nothing was written",
    "SQLITE_CANTOPEN": "it can't be opened. Check that its folder exists and that you may use it",
    "SQLITE_BUSY": BUSY,
}


def _code(fault: BaseException | None) -> str:
    return "_".join(getattr(fault, "sqlite_errorname", "").split("_")[:2])


class SQLite(Database):
    def __init__(self, path: str) -> None:
        self.name = path
        self.path = Path(os.path.realpath(os.path.expanduser(path)))

    def _connect(self, options: str, timeout: float) -> Connection:
        def connect() -> sqlite3.Connection:
            uri = f"{self.path.as_uri()}?{options}"
            connection = sqlite3.connect(uri, timeout, isolation_level=None, uri=True)
            connection.text_factory = methodcaller("decode", "utf-8", "replace")
            return connection

        return create_engine("sqlite://", creator=connect, poolclass=NullPool).connect()

    def _writable(self) -> bool:
        present = os.path.exists(self.path)
        return (not present or os.access(self.path, os.W_OK)) and os.access(
            self.path.parent, os.W_OK
        )

    @contextmanager
    def _read(self) -> Iterator[Connection | None]:
        try:
            before = self.path.stat().st_mtime_ns
        except (FileNotFoundError, NotADirectoryError):
            before = None
        except OSError as fault:
            raise StoreError(f"Can't use the ledger {self.name}: {fault.strerror}.") from None
        if before is None:
            yield None
            return
        # A reader with no right to write must not leave WAL files that would lock writers out.
        unlocked = not self._writable() and not os.path.exists(f"{self.path}-wal")
        with self._connect("immutable=1" if unlocked else "mode=rw", timeout=30) as connection:
            connection.exec_driver_sql("BEGIN")
            yield connection
        if unlocked and self.path.stat().st_mtime_ns != before:
            raise StoreError(f"The ledger {self.name} changed while it was being read. Try again.")

    def _patiently(self, connection: Connection, statement: str) -> None:
        """Waits in short steps: SQLite's own wait ignores Ctrl-C, and a change to WAL skips it."""
        deadline = time.monotonic() + LOCK_WAIT_SECONDS
        while True:
            try:
                connection.exec_driver_sql(statement).close()
                return
            except OperationalError as fault:
                if _code(fault.orig) != "SQLITE_BUSY" or time.monotonic() > deadline:
                    raise
                time.sleep(0.01)

    @contextmanager
    def _write(self) -> Iterator[Connection]:
        if os.path.isdir(self.path.parent) and not self._writable():
            raise StoreError(
                f"Can't write to the ledger {self.name}: it or its folder is read-only."
            )
        with self._connect("mode=rwc", timeout=0.5) as connection:
            if self.path.stat().st_size == 0:
                self._patiently(connection, "PRAGMA journal_mode = WAL")
            self._patiently(connection, "PRAGMA synchronous = FULL")
            self._patiently(connection, "BEGIN IMMEDIATE")
            connection.exec_driver_sql("PRAGMA busy_timeout = 30000")
            yield connection

    def _tables(self, connection: Connection) -> set[str]:
        names = connection.exec_driver_sql("SELECT name FROM sqlite_master WHERE type = 'table'")
        return set(names.scalars())

    def _cause(self, fault: BaseException) -> str:
        return _CAUSES.get(_code(fault), f"it is damaged ({fault}). Restore a backup or a pack")

    def missing_guards(self, connection: Connection) -> list[str]:
        from migrations.versions.v0001_events import SQLITE_GUARDS

        triggers = connection.exec_driver_sql(
            "SELECT sql FROM sqlite_master WHERE type = 'trigger'"
        )
        present = set(triggers.scalars())
        if (damage := connection.exec_driver_sql("PRAGMA integrity_check(1)").scalar()) != "ok":
            raise StoreError(
                f"The ledger {self.name} is damaged ({damage}). Restore a backup or a pack."
            )
        return [name for name, sql in SQLITE_GUARDS.items() if sql not in present]
