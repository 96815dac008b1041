"""Keeps a ledger in a SQLite file."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress

from domain.values.findings import Finding, StoreError
from ledger.store.database import BUSY, Database
from ledger.store.formats import KEEPS_FILES
from ledger.store.sqlite_transactions import SQLiteTransaction, code_of
from ledger.store.synced_folders import conflict_warnings, sync_warning, syncing_service
from ledger.store.transactions import Transaction

_FIRST_EVENT_HASH_SQL = "SELECT hash FROM stored_events WHERE number = 1"
_READ_ONLY_MESSAGE = "it or its folder is read-only. Nothing was written"
_DRIVE_CANNOT_LOCK_MESSAGE = (
    "its drive can't lock it, as is usual on a network. Keep it on this computer's own disk, or "
    "share a ledger through PostgreSQL"
)
_NO_WRITES_ON_NETWORK_DRIVE_MESSAGE = (
    "it is on a network drive, where a SQLite file can be read but not safely written. Work on a "
    "copy on this computer's own disk, or share a ledger through PostgreSQL"
)
_CAUSE_BY_ERROR_CODE = {
    "NOTADB": "the file is not a ledger, or its start is damaged. Check --db",
    "CORRUPT": "the file is damaged. Restore a backup or an exported pack",
    "FULL": "the disk is full. Nothing was written: free some space and try again",
    "IOERR": "the disk is full or failing. Nothing was written: check it and try again",
    "READONLY": _READ_ONLY_MESSAGE,
    "CANTOPEN": "it can't be opened. Check that its folder exists and that you may use it",
    "PROTOCOL": _DRIVE_CANNOT_LOCK_MESSAGE,
    "BUSY": BUSY,
}


def uri_path(path: str) -> str:
    """Spells a full path as SQLite's URIs do. One that starts with // is on a Windows share."""
    if not path.startswith("/"):
        path = path.replace("\\", "/").replace("//?/UNC/", "//").removeprefix("//?/")
        path = path if path.startswith("/") else f"/{path}"
    return path.replace("%", "%25").replace("?", "%3F").replace("#", "%23")


class SQLite(Database):
    def __init__(self, path: str) -> None:
        self.name = path
        self.path = os.path.realpath(os.path.expanduser(path))  # This resolves a mapped drive.
        self.address = self.path
        self._is_on_network_drive = uri_path(self.path).startswith("//")

    def _connect(self, options: str) -> closing[SQLiteTransaction]:
        return closing(SQLiteTransaction(f"file://{uri_path(self.path)}?{options}"))

    def _stat_ledger_or_side_file(self, suffix: str = "") -> os.stat_result | None:
        try:
            return os.stat(self.path + suffix)
        except (FileNotFoundError, NotADirectoryError):
            return None
        except OSError as fault:
            raise self._unusable_ledger_error(str(fault.strerror)) from None

    def _modified_time(self) -> int | None:
        return stat.st_mtime_ns if (stat := self._stat_ledger_or_side_file()) else None

    @contextmanager
    def _read_transaction(self) -> Iterator[Transaction | None]:
        if not self._stat_ledger_or_side_file():
            yield None
            return
        if not self._is_on_network_drive:
            with self._connect("mode=rw") as transaction:
                if self._stat_ledger_or_side_file("-wal") or transaction.may_write():
                    transaction.begin()
                    yield transaction
                    return
        with self._read_without_locks() as transaction:
            yield transaction

    def _conflict_copy_warnings(self, transaction: Transaction) -> list[Finding]:
        """Warns of the conflict copies that a sync service has left beside the ledger."""

        def is_another_ledger(path: str) -> bool:
            with suppress(sqlite3.Error), SQLite(path)._connect("immutable=1") as other:
                return other.select(_FIRST_EVENT_HASH_SQL) != transaction.select(
                    _FIRST_EVENT_HASH_SQL
                )
            return False

        return conflict_warnings(self.path, is_another_ledger)

    def first_write_warnings(self, transaction: Transaction) -> list[Finding]:
        """Warns of a synced folder, once for each path, which the file's header remembers."""
        from zlib import crc32

        if not (service := syncing_service(self.path)):
            return []
        here = crc32(os.fsencode(self.path)) >> 1  # The header holds a signed 32-bit number.
        if transaction.select("PRAGMA user_version") == [(here,)]:
            return []
        transaction.select(f"PRAGMA user_version = {here}")
        return [sync_warning(self.path, service)]

    @contextmanager
    def _read_without_locks(self) -> Iterator[Transaction]:
        """Reads a file that can't be locked, leaving no side files that would keep writers out."""
        before, unmerged = self._modified_time(), self._stat_ledger_or_side_file("-wal")
        if unmerged and unmerged.st_size:
            raise self._unusable_ledger_error(
                "its latest events may be in the -wal file beside it, which can't be read from "
                "here. Try again once it is closed, or copy both files to this computer's own disk"
            )
        try:
            with self._connect("immutable=1") as transaction:
                yield transaction
        finally:  # Check even after an error, as a write during the read can look like damage.
            if self._modified_time() != before:
                raise self._unusable_ledger_error("it changed while it was being read. Try again")

    @contextmanager
    def _write_transaction(self) -> Iterator[Transaction]:
        if self._is_on_network_drive:
            raise self._unusable_ledger_error(_NO_WRITES_ON_NETWORK_DRIVE_MESSAGE)
        with self._connect("mode=rwc") as transaction:
            if not transaction.may_write():
                raise self._unusable_ledger_error(_READ_ONLY_MESSAGE)
            if (stat := self._stat_ledger_or_side_file()) and stat.st_size == 0:
                transaction.run_when_free("PRAGMA journal_mode = WAL")
            transaction.run_when_free("PRAGMA synchronous = FULL")
            transaction.begin("IMMEDIATE")
            yield transaction

    def _table_names(self, transaction: Transaction) -> set[str]:
        rows = transaction.select("SELECT name FROM sqlite_master WHERE type = 'table'")
        return {name for (name,) in rows}

    def _cause_in_plain_words(self, fault: Exception) -> str | None:
        if not isinstance(fault, sqlite3.Error):
            return None
        code, detail = code_of(fault), getattr(fault, "sqlite_errorname", "")
        if code == "IOERR" and detail.endswith(("LOCK", "SHMOPEN", "SHMMAP")):
            return _DRIVE_CANNOT_LOCK_MESSAGE
        is_new = os.path.isdir(os.path.dirname(self.path)) and not os.path.exists(self.path)
        if code == "CANTOPEN" and is_new:
            return "it can't be made. Its folder is read-only, or doesn't allow that name"
        return _CAUSE_BY_ERROR_CODE.get(code, f"SQLite says: {fault}")

    def missing_guards(self, transaction: Transaction) -> list[str]:
        from migrations.versions import v0001_events, v0003_kept_files

        guards = v0001_events.SQLITE_GUARDS
        if transaction.revision >= KEEPS_FILES:
            guards = guards | v0003_kept_files.SQLITE_GUARDS
        triggers = transaction.select("SELECT sql FROM sqlite_master WHERE type = 'trigger'")
        if (damage := transaction.select("PRAGMA integrity_check(1)")[0][0]) != "ok":
            raise StoreError(
                f"The ledger {self.name} is damaged ({damage}). Restore a backup or a pack.",
                code="store-damaged",
            )
        return [name for name, sql in guards.items() if (sql,) not in triggers]
