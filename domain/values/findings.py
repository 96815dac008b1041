"""What Unders has to tell a user, and the errors that carry it."""

from collections.abc import Iterable
from typing import NamedTuple

from domain.values.cures import Cure


class Finding(NamedTuple):
    severity: str  # error, warning or note
    text: str
    cure: Cure | None = None
    code: str | None = None  # set where other code must recognise the finding
    doubts: int | None = None  # the event in doubt, which the user may confirm


INCOMPLETE = "incomplete"
NO_LEDGER = "no ledger"
NO_VERDICT = "no verdict"
NO_STARTING_CAP = "no starting cap"


def error(text: str, cure: Cure | None = None, code: str | None = None) -> Finding:
    return Finding("error", text, cure, code)


def warning(text: str, cure: Cure | None = None, code: str | None = None) -> Finding:
    return Finding("warning", text, cure, code)


def note(text: str, cure: Cure | None = None) -> Finding:
    return Finding("note", text, cure)


def errors(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.severity == "error"]


class UndersError(Exception):
    """Something stopped the work. Nothing was written."""

    def __init__(self, *problems: Finding | str) -> None:
        unique = dict.fromkeys(error(p) if isinstance(p, str) else p for p in problems)
        self.findings = tuple(unique)
        super().__init__(*(finding.text for finding in unique))

    def __str__(self) -> str:
        return "\n".join(self.args)


class InputError(UndersError):
    """Bad or missing input, or a refused change."""


class StoreError(UndersError):
    """The ledger is unreachable, damaged, or from a newer release."""
