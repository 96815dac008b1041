"""Defines the results of `submit`."""

from typing import TypedDict

from ledger.results.common import Mark, Message


class VersionChange(TypedDict):
    kind: str  # The kind is input, cap, price, bill, claim or document.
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
    changes: list[VersionChange]  # The changes are those since the previous version.
    recorded: int
    head: Mark
    undo: str | None
    findings: list[Message]
