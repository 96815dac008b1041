"""The files that events came from, and their attachments. Like events, they are only added."""

import sqlalchemy as sa

from migrations.versions.v0001_events import POSTGRES_REFUSAL

revision = "0003"
down_revision = "0002"

_REFUSE = "BEGIN SELECT RAISE(ABORT, 'the history of a ledger is append-only'); END"
SQLITE_GUARDS = {
    "no_file_update": f"CREATE TRIGGER no_file_update BEFORE UPDATE ON kept_files {_REFUSE}",
    "no_file_delete": f"CREATE TRIGGER no_file_delete BEFORE DELETE ON kept_files {_REFUSE}",
    "no_file_replace": (
        "CREATE TRIGGER no_file_replace BEFORE INSERT ON kept_files WHEN EXISTS "
        f"(SELECT 1 FROM kept_files WHERE sha256 = NEW.sha256 OR rowid = NEW.rowid) {_REFUSE}"
    ),
}
# Whoever upgrades the ledger, everyone has the same rights to its files as to its events.
_SHARED_AS_THE_EVENTS_ARE = """
DO $$ DECLARE held record; BEGIN
    FOR held IN
        SELECT privilege_type AS what,
            CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END AS who
        FROM pg_class, aclexplode(coalesce(relacl, acldefault('r', relowner)))
        WHERE oid = 'stored_events'::regclass
    LOOP
        EXECUTE 'GRANT ' || held.what || ' ON kept_files TO ' || held.who;
    END LOOP;
END $$
"""


def upgrade() -> None:
    from alembic import op  # here, because `verify` reads the guards above and needs no Alembic

    op.create_table(
        "kept_files",
        sa.Column("sha256", sa.Text(), primary_key=True),
        sa.Column("event", sa.BigInteger(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
    )
    if op.get_bind().dialect.name == "sqlite":
        for guard in SQLITE_GUARDS.values():
            op.execute(guard)
        return
    op.execute(
        "CREATE FUNCTION refuse_to_change_files() RETURNS trigger LANGUAGE plpgsql "
        f"AS $${POSTGRES_REFUSAL}$$"
    )
    op.execute(
        "CREATE TRIGGER files_append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON kept_files "
        "FOR EACH STATEMENT EXECUTE FUNCTION refuse_to_change_files()"
    )
    op.execute("ALTER TABLE kept_files ENABLE ALWAYS TRIGGER files_append_only")
    op.execute(_SHARED_AS_THE_EVENTS_ARE)
