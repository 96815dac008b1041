"""Defines the results of the commands that record, and of `layout`."""

from typing import NotRequired, TypedDict

from ledger.results.common import Mark, Message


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
    undo: str | None  # This command reverses the write.
    findings: list[Message]
    understood: NotRequired[list[str]]  # Each line says how a part of a file was read.


class Layout(TypedDict):
    files: list[str]
    layout: str  # The layout is written as TOML.
    findings: list[Message]
