"""The stored formats, and the way from an older one to the newest."""

from __future__ import annotations

from threading import Lock
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from sqlalchemy import Connection

REVISIONS = ("0001", "0002", "0003")  # oldest first; a test holds this equal to the migrations
OLDEST_READABLE = "0002"  # as it stands, by someone who may not upgrade it
KEEPS_FILES = "0003"

_ALEMBIC = Lock()  # it keeps the running migration in its modules' globals


def migrate(connection: Connection, revision: str = "head") -> None:
    with _ALEMBIC:
        from alembic import command, config

        import migrations

        settings = config.Config(attributes={"connection": connection})
        settings.set_main_option("script_location", migrations.__path__[0].replace("%", "%%"))
        command.upgrade(settings, revision)
