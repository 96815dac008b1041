"""Runs SQL on a ledger's database directly, without going through Unders."""

import hashlib
import sqlite3
from contextlib import closing, contextmanager

import psycopg

REFUSED = (sqlite3.IntegrityError, psycopg.errors.RaiseException)


def sql(unders, statement, *values):
    if unders.is_postgres:
        connection = psycopg.connect(unders.db, autocommit=True)
        statement = statement.replace("?", "%s")
    else:
        connection = sqlite3.connect(unders.db, isolation_level=None)
    with closing(connection):
        cursor = connection.execute(statement, values) if values else connection.execute(statement)
        return cursor.fetchall() if cursor.description else None


@contextmanager
def guards_lifted(unders):
    """Lifts the append-only guards and then puts them back, as a careful forger would."""
    if unders.is_postgres:
        guards = sql(unders, "SELECT tgrelid::regclass, tgname FROM pg_trigger")
        lift = [f"ALTER TABLE {table} DISABLE TRIGGER {name}" for table, name in guards]
        restore = [f"ALTER TABLE {table} ENABLE ALWAYS TRIGGER {name}" for table, name in guards]
    else:
        guards = sql(unders, "SELECT name, sql FROM sqlite_master WHERE type = 'trigger'")
        lift = [f"DROP TRIGGER {name}" for name, _ in guards]
        restore = [definition for _, definition in guards]
    for statement in lift:
        sql(unders, statement)
    yield
    for statement in restore:
        sql(unders, statement)


def edit_state(unders, number, old, new):
    [(state,)] = sql(unders, "SELECT state FROM stored_events WHERE number = ?", number)
    assert old in state
    sql(
        unders,
        "UPDATE stored_events SET state = ? WHERE number = ?",
        state.replace(old, new),
        number,
    )


def rehash(unders):
    """Makes a rewritten history consistent with itself."""
    previous = "0" * 64
    for number, topic, state in sql(
        unders, "SELECT number, topic, state FROM stored_events ORDER BY 1"
    ):
        previous = hashlib.sha256(f"{previous}\n{topic}\n".encode() + state).hexdigest()
        sql(unders, "UPDATE stored_events SET hash = ? WHERE number = ?", previous, number)
    sql(unders, "UPDATE projected_head SET hash = ?", previous)
