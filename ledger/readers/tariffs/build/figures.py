"""The prices and quantities that are read from facts, and how a fault in one is told."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from domain.values.findings import Finding, Place, error, warning
from domain.values.items import FORECAST
from domain.values.names import listed, quoted
from domain.values.tariff_units import TariffUnit
from domain.values.years import Year
from ledger.readers.cells import address
from ledger.readers.extract import Fact
from ledger.readers.layout.model import Block, FindingFactory, Part, cell_at
from ledger.readers.tariffs.guess.headings import counts_in
from ledger.readers.tariffs.terms import label_column


class Tariff(NamedTuple):
    distributor: str
    year: Year
    tariff_class: str
    name: str


@dataclass(eq=False, slots=True)
class Figure:
    fact: Fact
    value: Decimal | None  # It is None where the cell is empty, or says POA or the like.
    unit: TariffUnit | None
    account: str = ""  # A quantity has none.
    scheme: str = ""
    measure: str | None = None
    status: str = FORECAST
    is_filler: bool = False  # It is a 0 or a dash that says only that the charge doesn't apply.
    is_unpublished: bool = False

    @property
    def counts_in(self) -> str:
        return counts_in(self.measure or str(self.unit or ""))


class Attribute(NamedTuple):
    """A component's days, months, season or predecessor, with the cell that gave it."""

    value: str | int | Decimal
    fact: Fact


@dataclass(eq=False, slots=True)
class Listing:
    """What one row of a table gives of one component, in one year."""

    block: Block
    is_grid: bool
    tariff: Tariff
    title: str
    component: str
    counts_in: str  # In a grid it is kWh, kW, kVA or customers, where a unit says.
    note: str | None
    prices: list[Figure] = field(default_factory=list)
    quantities: list[Figure] = field(default_factory=list)
    attributes: dict[str, Attribute] = field(default_factory=dict)
    empty_quantity: Fact | None = None

    @property
    def figures(self) -> list[Figure]:
        return self.prices + self.quantities


def where(fact: Fact) -> str:
    return f"{fact.block.sheet.origin}, row {fact.row.at}"


def offer(block: Block, part: Part, why: str, lines: dict[str, str]) -> str:
    """Spells the lines that would each cure a fault, and has the layout suggest them."""
    block.suggest(
        part, why, **{key: each for key, each in lines.items() if key not in part.settings}
    )
    cures = (block.format_answer(part, **{key: each}) for key, each in lines.items())
    return f" In the layout: {' or '.join(cures)}" if lines else ""


def refuse(
    fact: Fact, why: object, label: str = "", /, code: str = "bad-cell", **lines: str
) -> None:
    """Refuses a figure's cell, or that of its row's `label`. Each of `lines` would cure it."""
    block, row = fact.block, fact.row
    column = (label and label_column(block, label)) or fact.column
    cell = (fact.cell if column is fact.column else cell_at(row.cells, column.at)).strip()
    text = (
        f"{where(fact)}, column {column.text or 'with no heading'} ({address(row.at, column.at)}): "
        f"found {quoted(cell) if cell else 'nothing'}. {why}{offer(block, row, str(why), lines)}"
    )
    block.needs_answer |= bool(lines)
    block.findings.append(error(text, code=code, place=block.place(row.at, column.at)))


class Remarks:
    """Gathers the components of which the same thing is said, so that it is said once a file."""

    def __init__(self) -> None:
        self.said: dict[
            tuple[str, str, FindingFactory, str], tuple[Place, str, dict[str, None]]
        ] = {}

    def add(
        self,
        text: str,
        name: object,
        fact: Fact,
        /,
        code: str,
        make: FindingFactory = warning,
        **lines: str,
    ) -> None:
        """Adds a component to those of which a remark is made.

        The text has {} where the names go. `lines` would answer it for this component.
        """
        part = fact.column if fact.column.get("component") else fact.row
        cure = offer(fact.block, part, text.replace("{}", str(name)), lines)
        key = text, code, make, fact.block.file.path
        self.said.setdefault(key, (fact.place, cure, {}))[2][str(name)] = None

    def findings(self) -> Iterator[Finding]:
        for (text, code, make, path), (place, cure, names) in self.said.items():
            yield make(f"{path}: {text.replace('{}', listed(names))}{cure}", code=code, place=place)
