"""A ledger in a PostgreSQL database."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import URL, Connection, NullPool, create_engine, text

from domain.values.findings import StoreError
from ledger.store.database import BUSY, LOCK_WAIT_SECONDS, Database

# An advisory lock, because the first writers race before there is a table to lock.
_WRITE_LOCK = int.from_bytes(b"unders")
_BEFORE_UPDATE_DELETE_TRUNCATE = 2 | 8 | 16 | 32
_CAUSES = {
    "42501": "this role lacks the right, or is read-only",
    "25006": "the database is read-only",
    "53100": "the server's disk is full. Nothing was written",
    "55P03": BUSY,
}
# psycopg logs each failure that it also raises, and Python would print that before our message.
logging.getLogger("psycopg").addHandler(logging.NullHandler())


class PostgreSQL(Database):
    def __init__(self, url: URL) -> None:
        self._secrets = [str(s) for s in (url.password, url.query.get("password")) if s]
        self.name = self._masked(f"postgresql://{url.host or ''}/{url.database or ''}")
        defaults = {} if "connect_timeout" in url.query else {"connect_timeout": 10}
        try:
            self._engine = create_engine(
                url.set(drivername="postgresql+psycopg"), poolclass=NullPool, connect_args=defaults
            )
        except ImportError:
            raise StoreError(
                "PostgreSQL needs the postgres extra. In Unders' folder, run: pip install "
                "'.[postgres]'"
            ) from None

    def _masked(self, message: str) -> str:
        for secret in self._secrets:
            message = message.replace(secret, "***")
        return message

    @contextmanager
    def _read(self) -> Iterator[Connection | None]:
        with self._engine.connect() as connection:
            yield connection.execution_options(
                isolation_level="REPEATABLE READ", postgresql_readonly=True
            )

    @contextmanager
    def _write(self) -> Iterator[Connection]:
        with self._engine.connect() as connection:
            # Each statement must see what the last holder of the lock committed.
            connection.execution_options(isolation_level="READ COMMITTED")
            connection.exec_driver_sql(f"SET LOCAL lock_timeout = '{LOCK_WAIT_SECONDS}s'")
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_WRITE_LOCK})")
            yield connection

    def _tables(self, connection: Connection) -> set[str]:
        """Only ours: a database may hold other tables too."""
        query = (
            "SELECT relname FROM pg_class WHERE relname IN ('alembic_version', 'stored_events') "
            "AND pg_table_is_visible(oid)"
        )
        return set(connection.exec_driver_sql(query).scalars())

    def _cause(self, fault: BaseException) -> str:
        said = self._masked(str(fault).strip().partition("\n")[0])
        state = getattr(fault, "sqlstate", None) or "08"
        if state in _CAUSES:
            return f"{_CAUSES[state]} ({said})"
        if state.startswith(("08", "57")):
            return (
                f"the server is down, refused the connection or dropped it ({said}). A change is "
                "recorded whole or not at all, so it is safe to run the command again"
            )
        return said

    def missing_guards(self, connection: Connection) -> list[str]:
        from migrations.versions.v0001_events import POSTGRES_REFUSAL

        query = text(
            "SELECT 1 FROM pg_trigger t JOIN pg_proc p ON p.oid = t.tgfoid "
            "WHERE t.tgrelid = 'stored_events'::regclass AND t.tgenabled IN ('O', 'A') "
            "AND t.tgtype = :kind AND t.tgqual IS NULL AND t.tgattr = '' AND p.prosrc = :body"
        )
        found = connection.execute(
            query, {"kind": _BEFORE_UPDATE_DELETE_TRUNCATE, "body": POSTGRES_REFUSAL}
        )
        return [] if found.first() else ["append_only"]
