"""Lists the stored formats, and migrates an older one to the newest."""

from __future__ import annotations

from threading import Lock
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sqlalchemy import Connection

REVISIONS = ("0001", "0002", "0003", "0004")  # A test holds these equal to the migrations.
OLDEST_READABLE = "0002"  # Someone who may not upgrade a ledger can read it from this format on.
KEEPS_FILES = "0003"

_ONE_MIGRATION_AT_A_TIME = Lock()  # Alembic keeps the running migration in its modules' globals.


def migrate(connection: Connection, revision: str = "head") -> None:
    with _ONE_MIGRATION_AT_A_TIME:
        from alembic import command, config

        import migrations

        settings = config.Config(attributes={"connection": connection})
        settings.set_main_option("script_location", migrations.__path__[0].replace("%", "%%"))
        command.upgrade(settings, revision)
