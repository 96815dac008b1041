"""Ties a printed table to the file that it came from, so that a finding can name its cell."""

from dataclasses import dataclass, field
from typing import NamedTuple

from domain.review.printed_rows import RATE_ROLES, PrintedCell, PrintedRow, PrintedTable
from domain.review.printed_tables import Misprint
from domain.values.decimals import times_ten_to, with_commas
from domain.values.findings import FindingFactory, error
from domain.values.names import quoted
from ledger.readers.extract import Fact
from ledger.readers.layout.model import Block, Part


class SourceLine(NamedTuple):
    block: Block
    part: Part


@dataclass(eq=False)
class Statement:
    """Holds one account's table, which may run over several blocks.

    All of its amounts are in one unit. `ask`, `refuse` and `report` put a row's label before their
    text, and place the finding at that row.
    """

    account: str | None
    table: PrintedTable
    year_parts: list[Part]  # There is one for each of the table's columns.
    # A budget beside the same year's actual is a statement of its own, all of this one status.
    superseded_status: str | None = None
    blocks: list[Block] = field(default_factory=list)
    unit_power: int | None = None  # The unit is this power of ten, if anything gives a unit.
    has_balances: bool = False
    sources: list[SourceLine] = field(default_factory=list)  # A row's number is its index here.
    facts_by_address: dict[str, Fact] = field(default_factory=dict)

    def line_of(self, row: PrintedRow) -> Part:
        return self.sources[row.number].part

    def fact_of(self, cell: PrintedCell) -> Fact:
        return self.facts_by_address[cell.address]

    def ask(
        self, row: PrintedRow, text: str, *, code: str, make: FindingFactory = error, **answers: str
    ) -> None:
        block, line = self.sources[row.number]
        block.ask(line, f"{quoted(row.label)} {text}", code=code, make=make, **answers)

    def refuse(self, row: PrintedRow, text: str, *, code: str, **answers: str) -> None:
        block, line = self.sources[row.number]
        block.refuse(line, f"{quoted(row.label)} {text}", code=code, **answers)

    def report(self, make: FindingFactory, row: PrintedRow, text: str, *, code: str) -> None:
        block, line = self.sources[row.number]
        block.report(make, block.place_of(line), f"{quoted(row.label)} {text}", code=code)


def misprint_text(misprint: Misprint) -> str:
    row, column, printed, computed = misprint
    power, suffix = (2, "%") if row.role in RATE_ROLES else (0, "")
    places = min(printed.places - power, 6)
    return (
        f"{quoted(row.label)} in {column.heading} is printed as "
        f"{with_commas(times_ten_to(printed.value, power), places)}{suffix}, but the table's own "
        f"figures give {with_commas(times_ten_to(computed, power), max(places, 3))}{suffix}."
    )
