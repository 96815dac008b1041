"""The events, and the guards that keep them append-only."""

import sqlalchemy as sa

revision = "0001"
down_revision = None

_REFUSE = "BEGIN SELECT RAISE(ABORT, 'the history of a ledger is append-only'); END"
SQLITE_GUARDS = {
    "no_update": f"CREATE TRIGGER no_update BEFORE UPDATE ON stored_events {_REFUSE}",
    "no_delete": f"CREATE TRIGGER no_delete BEFORE DELETE ON stored_events {_REFUSE}",
    # INSERT OR REPLACE deletes a row without firing the delete trigger.
    "no_replace": (
        "CREATE TRIGGER no_replace BEFORE INSERT ON stored_events "
        "WHEN NEW.number IS NOT (SELECT coalesce(max(number), 0) + 1 FROM stored_events) "
        "OR EXISTS (SELECT 1 FROM stored_events WHERE originator_id = NEW.originator_id "
        f"AND originator_version = NEW.originator_version) {_REFUSE}"
    ),
}
POSTGRES_REFUSAL = "BEGIN RAISE EXCEPTION 'the history of a ledger is append-only'; END"


def upgrade() -> None:
    from alembic import op  # here, because `verify` reads the guards above and needs no Alembic

    number = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
    op.create_table(
        "stored_events",
        sa.Column("number", number, primary_key=True, autoincrement=False),
        sa.Column("originator_id", sa.Text(), nullable=False),
        sa.Column("originator_version", number, nullable=False),
        sa.Column("topic", sa.Text(), nullable=False),
        sa.Column("recorded_at", sa.Text(), nullable=False),
        sa.Column("state", sa.LargeBinary(), nullable=False),
        sa.Column("hash", sa.Text(), nullable=False),
    )
    stream = ["originator_id", "originator_version"]
    op.create_index("events_by_stream", "stored_events", stream, unique=True)
    op.create_index("events_by_time", "stored_events", ["recorded_at", "number"])
    first = sa.text("originator_version = 1")
    op.create_index(
        "first_events", "stored_events", ["number"], sqlite_where=first, postgresql_where=first
    )
    if op.get_bind().dialect.name == "sqlite":
        for guard in SQLITE_GUARDS.values():
            op.execute(guard)
        return
    op.execute(
        "CREATE FUNCTION refuse_to_change_history() RETURNS trigger LANGUAGE plpgsql "
        f"AS $${POSTGRES_REFUSAL}$$"
    )
    op.execute(
        "CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON stored_events "
        "FOR EACH STATEMENT EXECUTE FUNCTION refuse_to_change_history()"
    )
    op.execute("ALTER TABLE stored_events ENABLE ALWAYS TRIGGER append_only")
