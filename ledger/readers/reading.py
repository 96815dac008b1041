"""What reading users' files gives: entries, and every problem with its place."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from domain.model.entries import Entry, Origin, TableEntry
from domain.model.events import LayoutUsed, PolicyRule
from domain.values.findings import Finding, error, warning
from domain.values.names import quoted
from domain.values.years import Year, parse_year
from ledger.boundary.arguments import optional_text, parsed
from ledger.readers.cells import address
from ledger.readers.words.accounts import parse_account
from ledger.readers.words.units import parse_figure_unit

if TYPE_CHECKING:
    from domain.pricing.typical_customers import Use

KnownYears = Callable[[str], list[Year]]


class Defaults(NamedTuple):
    """Fills what a file leaves out."""

    unit: str | None = None
    distributor: str | None = None
    account: str | None = None
    year: Year | None = None
    indicative: Year | None = None  # The prices for years after this one are indicative.

    @classmethod
    def of(
        cls,
        unit: str | None,
        distributor: str | None,
        account: str | None,
        year: object,
        indicative: object = None,
    ) -> "Defaults":
        return cls(
            None if unit is None else parsed("--unit", parse_figure_unit, unit),
            optional_text("--distributor", distributor),
            None if account is None else parsed("--account", parse_account, account),
            None if year is None else parsed("--year", parse_year, year),
            None if indicative is None else parsed("--indicative", parse_year, indicative),
        )

    def over(self, others: "Defaults") -> "Defaults":
        """A flag comes before the default that a layout gives."""
        return others._replace(**{key: each for key, each in self._asdict().items() if each})


class TypicalUse(NamedTuple):
    """A typical customer's use of one component, with where it was read."""

    use: "Use"
    distributor: str  # It is blank if neither the file nor a flag names one.
    origin: Origin
    row: int


class RuleRead(NamedTuple):
    rule: PolicyRule
    distributor: str
    origin: Origin


@dataclass
class Reading:
    entries: list[Entry] = field(default_factory=list)
    problems: list[tuple[str, int, Finding]] = field(default_factory=list)  # file, row, problem
    warnings: list[Finding] = field(default_factory=list)
    understood: list[str] = field(default_factory=list)  # how each part was read, for a dry run
    left: list[str] = field(default_factory=list)  # what was understood, but not read, and why
    grids: set[Origin] = field(default_factory=set)  # the sheets with one tariff a row
    idle: list[Entry] = field(default_factory=list)  # their 0s and blanks, which may end a charge
    layouts: dict[str, LayoutUsed] = field(default_factory=dict)  # by each file's SHA-256
    customers: list[TypicalUse] = field(default_factory=list)
    rules: list[RuleRead] = field(default_factory=list)
    tables: list[TableEntry] = field(default_factory=list)  # These are recorded whole.

    def add(self, *findings: Finding) -> None:
        for finding in findings:
            if finding.severity != "error":
                self.warnings.append(finding)
            elif place := finding.place:
                row = re.search("[0-9]+", place.cell or "")
                where = str(place._replace(cell=None))
                self.problems.append((where, int(row[0]) if row else 0, finding))
            else:
                self.problems.append(("~", 0, finding))

    @property
    def errors(self) -> list[Finding]:
        return [finding for _, _, finding in sorted(self.problems, key=lambda each: each[:2])]

    @property
    def error_count(self) -> int:
        return len(self.problems)

    def read_as(self, text: str) -> None:
        """Adds a line to the account of how the files were read."""
        self.understood.append(text)

    def leave(self, place: object, why: str) -> None:
        self.left.append(f"{place}: not read, as it is {why}.")
        self.warnings.append(warning(self.left[-1]))

    def problem(self, origin: Origin, row: int, text: str) -> None:
        self.problems.append((str(origin), row, error(f"{origin}, row {row}: {text}")))

    def bad_cell(
        self,
        origin: Origin | None,
        row: int,
        column: int | None,
        heading: str,
        found: str,
        cure: object,
    ) -> None:
        place = heading
        if origin:
            cell = "" if column is None else f" ({address(row, column)})"
            place = f"{origin}, row {row}, column {heading}{cell}"
        what = quoted(found.strip()) if found.strip() else "nothing"
        self.problems.append((str(origin), row, error(f"{place}: found {what}. {cure}")))
