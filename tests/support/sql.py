"""Goes round Unders, straight to its database."""

import hashlib
import sqlite3
from contextlib import closing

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


class PastTheGuards:
    """Lifts the append-only guards and then puts them back, as a careful forger would."""

    def __init__(self, unders):
        self.unders = unders

    def __enter__(self):
        if self.unders.is_postgres:
            guards = sql(self.unders, "SELECT tgrelid::regclass, tgname FROM pg_trigger")
            for table, name in guards:
                sql(self.unders, f"ALTER TABLE {table} DISABLE TRIGGER {name}")
            self.restore = [f"ALTER TABLE {t} ENABLE ALWAYS TRIGGER {name}" for t, name in guards]
            return
        guards = sql(self.unders, "SELECT name, sql FROM sqlite_master WHERE type = 'trigger'")
        for name, _ in guards:
            sql(self.unders, f"DROP TRIGGER {name}")
        self.restore = [statement for _, statement in guards]

    def __exit__(self, *_):
        for statement in self.restore:
            sql(self.unders, statement)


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
