"""What a write returns."""

from typing import TypedDict

from ledger.results.common import (
    Mark,
    Message,
)


class Change(TypedDict):
    distributor: str | None
    figure: str
    old: str | None
    new: str | None


class Written(TypedDict):
    recorded: int
    unchanged: int
    head: Mark
    changes: list[Change]
    findings: list[Message]
