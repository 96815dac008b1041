"""These are the results of `submit`."""

from typing import TypedDict

from ledger.results.common import Mark, Message


class VersionChange(TypedDict):
    kind: str  # It is input, cap, price, bill, claim or document.
    figure: str
    old: str | None
    new: str | None
    reason: str | None


class Submitted(TypedDict):
    distributor: str
    year: str
    version: int
    event: int  # This event records the version.
    files: list[str]
    changes: list[VersionChange]  # These are since the version before it.
    recorded: int
    head: Mark
    undo: str | None
    findings: list[Message]
