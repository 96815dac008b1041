"""Reports a fault in a table of tariffs, with its cell and any cure in the layout."""

from collections.abc import Iterator
from typing import NamedTuple

from domain.values.findings import Finding, FindingFactory, Place, error, warning
from domain.values.names import listed, quoted
from ledger.readers.cells import address
from ledger.readers.extract import Fact
from ledger.readers.layout.model import Block, Part, cell_at
from ledger.readers.tariffs.terms import label_column


class UnclearError(ValueError):
    """A dimension of a fact is missing or can't be read. The layout can give it, under `key`."""

    def __init__(self, why: object, key: str, example: str) -> None:
        super().__init__(str(why))
        self.key, self.example = key, example


def file_and_row(fact: Fact) -> str:
    return f"{fact.block.sheet.origin}, row {fact.row.at}"


def suggest_cures(block: Block, part: Part, why: str, cures: dict[str, str]) -> str:
    """Adds each cure to the layout as a suggestion, and gives the sentence that offers them."""
    block.suggest(part, why, **{key: cures[key] for key in cures if key not in part.settings})
    return f" In the layout: {block.format_answer(part, **cures)}" if cures else ""


def refuse(
    fact: Fact, why: object, label: str = "", /, code: str = "bad-cell", **cures: str
) -> None:
    """Refuses a figure's cell, or else the cell of its row that holds the dimension `label`."""
    block, row = fact.block, fact.row
    column = (label and label_column(block, label)) or fact.column
    cell = (fact.cell if column is fact.column else cell_at(row.cells, column.at)).strip()
    heading, cure = column.text or "with no heading", suggest_cures(block, row, str(why), cures)
    text = (
        f"{file_and_row(fact)}, column {heading} ({address(row.at, column.at)}): "
        f"found {quoted(cell) if cell else 'nothing'}. {why}{cure}"
    )
    block.needs_answer |= bool(cures)
    block.findings.append(error(text, code=code, place=block.place(row.at, column.at)))


class _NamesWithSameFinding(NamedTuple):
    first_place: Place
    first_cure: str
    names: list[str]


class GroupedFindings:
    """Makes one finding a file for all of the components that share a problem."""

    def __init__(self) -> None:
        self.groups: dict[tuple[str, str, str, FindingFactory], _NamesWithSameFinding] = {}

    def add(
        self,
        template: str,
        name: object,
        fact: Fact,
        /,
        code: str,
        make: FindingFactory = warning,
        **cures: str,
    ) -> None:
        """Adds a name to those that will stand in place of the template's {}."""
        part = fact.column if fact.column.get("component") else fact.row
        cure = suggest_cures(fact.block, part, template.replace("{}", str(name)), cures)
        key = fact.block.file.path, template, code, make
        group = self.groups.setdefault(key, _NamesWithSameFinding(fact.place, cure, []))
        group.names.append(str(name))

    def __iter__(self) -> Iterator[Finding]:
        for (path, template, code, make), (place, cure, names) in self.groups.items():
            text = template.replace("{}", listed(dict.fromkeys(names)))
            yield make(f"{path}: {text}{cure}", code=code, place=place)
