"""No table changes. The number alone makes earlier releases refuse events that they can't read."""

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    pass
