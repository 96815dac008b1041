"""A finding is the one way to tell a user anything.

An error stops the work, and is raised in an exception. A warning or a note is shown once. A doubt
is a warning that is repeated until its event is corrected or confirmed.

Programs rely on a finding's code, so it never changes. docs/findings.md lists the codes.
"""

from collections.abc import Iterable
from typing import NamedTuple

from domain.values.cures import Cure

NO_VERDICT = "no-verdict"


class Place(NamedTuple):
    """Says where a finding is: in a user's file, or at an account and year of the books."""

    file: str | None = None
    sheet: str | None = None
    cell: str | None = None  # The cell reads "B3", or "row 3" if no one cell is at fault.
    account: str | None = None
    year: str | None = None

    def __str__(self) -> str:
        """Writes the file, sheet and cell, as a message begins with them."""
        sheet = self.sheet and f"sheet {self.sheet}"
        return ", ".join(filter(None, (self.file, sheet, self.cell)))


def account_place(account: str | None, year: object) -> Place:
    return Place(account=account, year=str(year))


class Finding(NamedTuple):
    severity: str  # The severity is "error", "warning" or "note".
    text: str
    cure: Cure | None
    code: str
    event: int | None = None
    place: Place | None = None
    is_doubt: bool = False  # The user ends a doubt by confirming or correcting its event.


class FindingFactory:
    """`error`, `warning`, `note` and `doubt` are each one of these, and are called as functions."""

    def __init__(self, severity: str, is_doubt: bool = False) -> None:
        self.severity, self.is_doubt = severity, is_doubt

    def __call__(
        self,
        text: str,
        cure: Cure | None = None,
        *,
        code: str,
        event: int | None = None,
        place: Place | None = None,
    ) -> Finding:
        """Makes a finding. With no event or place given, it takes those that its cure names."""
        if place is None and (year := getattr(cure, "year", None)):
            place = account_place(getattr(cure, "account", None), year)
        event = event or getattr(cure, "event", None)
        return Finding(self.severity, text, cure, code, event, place, self.is_doubt)


error = FindingFactory("error")
warning = FindingFactory("warning")
note = FindingFactory("note")
doubt = FindingFactory("warning", is_doubt=True)


def errors(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in findings if finding.severity == "error"]


class UndersError(Exception):
    """Something stopped the work. Nothing was written."""

    def __init__(self, *problems: Finding | str, code: str = "bad-input") -> None:
        """A problem that is given as text becomes an error with this code."""
        unique = dict.fromkeys(error(p, code=code) if isinstance(p, str) else p for p in problems)
        self.findings = tuple(unique)
        super().__init__(*(finding.text for finding in unique))

    def __str__(self) -> str:
        return "\n".join(self.args)


class InputError(UndersError):
    """The input is bad or missing, or the change is refused."""


class StoreError(UndersError):
    """The ledger is unreachable, damaged, or from a newer release."""
