"""Keeps a ledger in a PostgreSQL database."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sqlalchemy import URL, Connection, NullPool, create_engine, exc

from domain.values.findings import StoreError
from domain.values.names import listed
from ledger.store.database import LOCK_WAIT_SECONDS, Database
from ledger.store.formats import KEEPS_FILES
from ledger.store.postgres_faults import cause
from ledger.store.transactions import Transaction

try:
    import psycopg
except ImportError:
    raise StoreError(
        'PostgreSQL needs the postgres extra. In Unders\' folder, run: pip install ".[postgres]"',
        code="store-unusable",
    ) from None

_SQLALCHEMY_DRIVER = "postgresql+psycopg"
# The lock is advisory, because the first writers race before there is a table to lock.
_ADVISORY_WRITE_LOCK_ID = int.from_bytes(b"unders")
_APPEND_ONLY_TRIGGER_TYPE = 2 | 8 | 16 | 32  # The bits mean BEFORE, DELETE, UPDATE and TRUNCATE.
_FORCED_CONNECTION_SETTINGS = {
    "prepare_threshold": None,  # A pooler may hand the next transaction another session.
    "client_encoding": "utf8",  # Without this, a SQL_ASCII database answers in bytes.
}
# psycopg logs each failure that it also raises, and Python would print that before our message.
logging.getLogger("psycopg").addHandler(logging.NullHandler())


def settings_of(address: URL | str) -> dict[str, Any]:
    """Turns an address into connection settings, as psql would, or raises ValueError."""
    try:
        if isinstance(address, str):
            return psycopg.conninfo.conninfo_to_dict(address)
        url = address.set(drivername=_SQLALCHEMY_DRIVER)
        return dict(url.get_dialect()().create_connect_args(url)[1])
    except (psycopg.Error, exc.ArgumentError):
        raise ValueError from None


class _PostgresTransaction(Transaction):
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    @property
    def connection(self) -> Connection:
        return self._connection

    def commit(self) -> None:
        self._connection.commit()


class PostgreSQL(Database):
    def __init__(self, settings: dict[str, Any], address: str) -> None:
        self.address = address
        self._passwords = [str(settings[k]) for k in ("password", "sslpassword") if settings.get(k)]
        hosts = [host for host in str(settings.get("host", "")).split(",") if "/" not in host]
        self.name = self._without_passwords(
            f"postgresql://{','.join(hosts)}/{settings.get('dbname', '')}"
        )
        timeout = {"connect_timeout": os.environ.get("PGCONNECT_TIMEOUT", 10)}
        self._engine = create_engine(
            f"{_SQLALCHEMY_DRIVER}://",
            poolclass=NullPool,
            connect_args=timeout | settings | _FORCED_CONNECTION_SETTINGS,
        )

    def _without_passwords(self, message: str) -> str:
        for secret in self._passwords:
            message = message.replace(secret, "***")
        return message

    @contextmanager
    def _read_transaction(self) -> Iterator[Transaction | None]:
        with self._engine.connect() as connection:
            connection.execution_options(
                isolation_level="REPEATABLE READ", postgresql_readonly=True
            )
            yield _PostgresTransaction(connection)

    @contextmanager
    def _write_transaction(self) -> Iterator[Transaction]:
        with self._engine.connect() as connection:
            # Each statement must see what the last holder of the lock committed.
            connection.execution_options(isolation_level="READ COMMITTED")
            connection.exec_driver_sql(f"SET LOCAL lock_timeout = '{LOCK_WAIT_SECONDS}s'")
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_ADVISORY_WRITE_LOCK_ID})")
            # An upgrade's new tables belong beside the ledger, not in this user's own schema.
            connection.exec_driver_sql(
                "SELECT set_config('search_path', relnamespace::regnamespace::text, true) "
                "FROM pg_class WHERE relname = 'stored_events' AND pg_table_is_visible(oid)"
            )
            yield _PostgresTransaction(connection)

    def role(self, transaction: Transaction | None) -> str | None:
        """Gives the role that logged in. Unlike `current_user`, SET ROLE can't change it."""
        if transaction:
            return str(transaction.select("SELECT session_user")[0][0])
        with self._reraise_faults_in_plain_words(), self._read_transaction() as opened:
            return self.role(opened)

    def _table_names(self, transaction: Transaction) -> set[str]:
        """Lists which of the two tables that mark a ledger exist, as a database may hold others.

        If neither does, it refuses to go on where another schema already has a ledger.
        """
        rows = transaction.select(
            "SELECT relname FROM pg_class WHERE relname IN ('alembic_version', 'stored_events') "
            "AND pg_table_is_visible(oid)"
        )
        if not rows:
            self._refuse_a_second_ledger(transaction)
        return {name for (name,) in rows}

    def _refuse_a_second_ledger(self, transaction: Transaction) -> None:
        """Refuses to start a ledger if another schema has one, unless the URL names a schema."""
        rows = transaction.select(
            "SELECT relnamespace::regnamespace::text FROM pg_class, pg_settings "
            "WHERE relname = 'events_by_stream' AND name = 'search_path' "
            "AND (source <> 'client' OR strpos(setting, '$user') > 0) ORDER BY 1"
        )
        if schemas := [schema for (schema,) in rows]:
            raise self._unusable_ledger_error(
                f"the database has a ledger in the schema {listed(schemas)}, which this user "
                "doesn't search or may not use. To share it, get the right to use that schema, and "
                f"add options=-csearch_path%3D{schemas[0]} to the URL. To keep a separate ledger, "
                "name another schema in the same way"
            )

    def _upgrade_format(self, transaction: Transaction, revision: str | None) -> None:
        try:
            super()._upgrade_format(transaction, revision)
        except exc.DBAPIError as fault:
            if revision and isinstance(fault.orig, psycopg.errors.InsufficientPrivilege):
                raise self._unusable_ledger_error(
                    f"it is in format {revision}, and is read-only until its owner upgrades it, by "
                    "running any command on it with this release. Nothing was written"
                ) from None
            raise

    def _cause_in_plain_words(self, fault: Exception) -> str | None:
        if not isinstance(fault, psycopg.Error | exc.SQLAlchemyError):
            return None
        return cause(self._without_passwords(str(fault)), getattr(fault, "sqlstate", None))

    def missing_guards(self, transaction: Transaction) -> list[str]:
        from migrations.versions.v0001_events import POSTGRES_REFUSAL

        guards = {"stored_events": "append_only"}
        if transaction.revision >= KEEPS_FILES:
            guards["kept_files"] = "files_append_only"
        guarded = transaction.select(
            "SELECT c.relname FROM pg_trigger t JOIN pg_proc p ON p.oid = t.tgfoid "
            "JOIN pg_class c ON c.oid = t.tgrelid "
            "WHERE pg_table_is_visible(c.oid) AND t.tgenabled IN ('O', 'A') "
            "AND t.tgtype = :kind AND t.tgqual IS NULL AND t.tgattr = '' AND p.prosrc = :body",
            kind=_APPEND_ONLY_TRIGGER_TYPE,
            body=POSTGRES_REFUSAL,
        )
        return [guard for table, guard in guards.items() if (table,) not in guarded]
