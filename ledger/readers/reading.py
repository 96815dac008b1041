"""Holds what has been read from users' files: entries, and findings about them."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from domain.model.entries import Entry, Origin, TableEntry
from domain.model.events import LayoutUsed, PolicyRule
from domain.values.findings import Finding, errors, note
from domain.values.years import Year, parse_year
from ledger.boundary.arguments import optional_text, parsed
from ledger.readers.words.accounts import parse_account
from ledger.readers.words.units import parse_figure_unit

if TYPE_CHECKING:
    from domain.pricing.typical_customers import Use

KnownYears = Callable[[str], list[Year]]  # Such a function gives a distributor's recorded years.


class Defaults(NamedTuple):
    """These values, from flags or a layout, stand in for whatever a file leaves out."""

    unit: str | None = None
    distributor: str | None = None
    account: str | None = None
    year: Year | None = None
    indicative: Year | None = None  # The prices for years after this one are indicative.

    @classmethod
    def parse(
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

    def with_fallback(self, others: "Defaults") -> "Defaults":
        """Fills the gaps in these defaults from `others`, as flags overrule a layout's defaults."""
        return others._replace(**{key: value for key, value in self._asdict().items() if value})


class CustomerUseRow(NamedTuple):
    """Holds a typical customer's use of one component, and where that was read."""

    use: "Use"
    distributor: str  # The name is blank if neither the file nor a flag names one.
    origin: Origin
    row: int


class PolicyRow(NamedTuple):
    rule: PolicyRule
    distributor: str
    origin: Origin


@dataclass
class Reading:
    entries: list[Entry] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    grid_sheets: set[Origin] = field(default_factory=set)  # A grid has one tariff a row.
    # A zero or a blank in a grid is not recorded, but it may end a charge that is.
    blank_grid_entries: list[Entry] = field(default_factory=list)
    layouts: dict[str, LayoutUsed] = field(default_factory=dict)  # The key is each file's SHA-256.
    customers: list[CustomerUseRow] = field(default_factory=list)
    rules: list[PolicyRow] = field(default_factory=list)
    tables: list[TableEntry] = field(default_factory=list)  # Each is recorded as one event.

    def add(self, *findings: Finding) -> None:
        self.findings += findings

    def note_how_read(self, text: str) -> None:
        """Adds a line to the summary of how the files were read."""
        self.add(note(text, code="read-as"))

    @property
    def errors(self) -> list[Finding]:
        return sorted(errors(self.findings), key=sort_key_by_place)

    @property
    def warnings(self) -> list[Finding]:
        return [f for f in self.findings if f.severity != "error" and f.code != "read-as"]

    @property
    def understood(self) -> list[str]:
        return [finding.text for finding in self.findings if finding.code == "read-as"]


def sort_key_by_place(finding: Finding) -> tuple[str, int]:
    """Orders findings by their sheet and row. A finding with no place comes last."""
    if not finding.place:
        return "\N{REPLACEMENT CHARACTER}", 0
    row = re.search("[0-9]+", finding.place.cell or "")
    return str(finding.place._replace(cell=None)), int(row[0]) if row else 0
