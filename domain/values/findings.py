"""What Unders has to tell a user, and the errors that carry it."""

import shlex
from collections.abc import Iterable
from typing import NamedTuple


class Finding(NamedTuple):
    severity: str  # error, warning or note
    text: str
    command: str | None = None  # what mends it
    code: str | None = None  # set where other code must recognise the finding

    @property
    def message(self) -> str:
        return f"{self.text} Run: {self.command}" if self.command else self.text


INCOMPLETE = "incomplete"
NO_STARTING_CAP = "no starting cap"


def error(text: str, command: str | None = None, code: str | None = None) -> Finding:
    return Finding("error", text, command, code)


def warning(text: str, command: str | None = None, code: str | None = None) -> Finding:
    return Finding("warning", text, command, code)


def note(text: str, command: str | None = None) -> Finding:
    return Finding("note", text, command)


def errors(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.severity == "error"]


def command(*words: object) -> str:
    """A command line that can be pasted into a shell."""
    return shlex.join(["unders", *map(str, words)])


def to_retract(event: int) -> str:
    return command("retract", event, "--reason", "WHY")


def to_reopen(distributor: str, year: object) -> str:
    return command("reopen", distributor, year, "--reason", "WHY")


class UndersError(Exception):
    """Something stopped the work. Nothing was written."""

    def __init__(self, *problems: Finding | str) -> None:
        unique = dict.fromkeys(error(p) if isinstance(p, str) else p for p in problems)
        self.findings = tuple(unique)
        super().__init__(*(finding.message for finding in unique))

    def __str__(self) -> str:
        return "\n".join(self.args)


class InputError(UndersError):
    """Bad or missing input, or a refused change."""


class StoreError(UndersError):
    """The ledger is unreachable, damaged, or from a newer release."""
