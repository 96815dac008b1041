"""Lays a document's sections out as sheets: lines of cells, and the widths of their columns."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from ledger.reports.document import (
    Block,
    Card,
    Chart,
    Document,
    Findings,
    Paragraph,
    Section,
    Subheading,
    in_reading_order,
)
from ledger.reports.table import (
    GROUP,
    PART,
    RULED_TOTAL,
    TOTAL,
    Cell,
    Heading,
    Number,
    Table,
    as_number,
    cell_text,
)

_STYLE_OF_ROW = {TOTAL: "total", RULED_TOTAL: "total", GROUP: "section", PART: "section"}
_NARROWEST_COLUMN, _WIDEST_FIRST_COLUMN, _WIDEST_LATER_COLUMN, _WIDEST_HEADING = 10, 62, 42, 24
_SAMPLE_SIZE = 100
T = TypeVar("T")
_LEAST_SHEET_WIDTH = 80  # A paragraph has at least so much room, in letters.
_LONGEST_SHEET_NAME = 31  # Excel refuses a longer name for a sheet.


class Line(NamedTuple):
    """A line is one row of a sheet. With no `is_text`, its one cell runs across the sheet."""

    cells: Sequence[Cell] = ()
    style: str = ""
    is_text: Sequence[bool] = ()
    indent: int = 0


@dataclass
class Sheet:
    name: str
    lines: list[Line] = field(default_factory=list)
    widths: list[int] = field(default_factory=list)
    frozen: int = 0  # So many rows stay in view, and repeat in print.
    charts: list[Chart] = field(default_factory=list)


def _heading_text(heading: str | Heading) -> str:
    return heading if isinstance(heading, str) else f"{heading.text}\n({heading.detail})"


def _sheet_rows_for_table(table: Table) -> Iterator[Line]:
    is_text = table.text_columns()
    yield Line([_heading_text(each) for each in table.headings], "heading", is_text)
    for row in table.rows:
        yield from [Line()] if row.kind == PART else []
        style = _STYLE_OF_ROW.get(row.kind, "")
        cells = [*row.cells, *[None] * (len(is_text) - len(row.cells))] if style else row.cells
        yield Line(cells, style, is_text, row.indent)
    yield from (Line([note], "quiet") for note in table.notes)


def _sheet_rows_for_block(block: Block) -> Iterator[Line]:
    match block:
        case Table():
            yield from _sheet_rows_for_table(block)
        case Paragraph(text, is_quiet):
            yield Line([text], "quiet" if is_quiet else "")
        case Subheading(text):
            yield Line([text], "subheading")
        case Findings(findings):
            yield from (Line([f"{f.severity.capitalize()}: {f.text}"]) for f in findings)
        case Card(title, headline, lines):
            cell = headline if isinstance(headline, str) else Number(headline)
            yield Line([title, cell], "total", (True, False))
            yield from (Line([f"{caption}: {text}"]) for caption, text in lines)


def _sample_for_judging_widths(items: Sequence[T]) -> list[T]:
    """Picks about 100 items to judge widths from,
    because a large price list has very many cells.
    """
    return [*items[:: len(items) // _SAMPLE_SIZE + 1], *items[-1:]]


def _length_of_longest_cell(cells: Sequence[Cell]) -> int:
    """Measures the longest of the cells, with room beside each figure for a larger one."""
    texts = {
        cell_text(cell) + ("-00" if as_number(cell) else "")
        for cell in _sample_for_judging_widths(cells)
    }
    return max((len(line) for text in texts for line in text.split("\n")), default=0)


def _column_widths(blocks: Sequence[Block]) -> list[int]:
    widths = {0: 40, 1: 20} if any(isinstance(block, Card) for block in blocks) else {}
    tables = [block for block in blocks if isinstance(block, Table)]
    for table in _sample_for_judging_widths(tables):
        for at, heading in enumerate(table.headings):
            own = min(_length_of_longest_cell([_heading_text(heading)]), _WIDEST_HEADING)
            needed = max(own, _length_of_longest_cell(table.column(at))) + 3
            widest = _WIDEST_LATER_COLUMN if at else _WIDEST_FIRST_COLUMN
            widths[at] = max(widths.get(at, _NARROWEST_COLUMN), min(needed, widest))
    count = max([len(widths), *(len(table.headings) for table in tables)])
    return [widths.get(at, _WIDEST_HEADING) for at in range(count)]


def title_lines(title: str, subtitle: str) -> list[Line]:
    lines = [Line([title], "title"), *([Line([subtitle], "quiet")] if subtitle else []), Line()]
    return lines if title else []


def _sheet_of_sections(name: str, sections: Sequence[Section], subtitle: str) -> Sheet:
    first, *later = sections
    blocks = list(in_reading_order(first.blocks))
    for section in later:
        blocks += [Subheading(section.title)] if section.title else []
        blocks += in_reading_order(section.blocks)
    sheet = Sheet(name, title_lines(first.title, subtitle), _column_widths(blocks))
    if blocks and isinstance(blocks[0], Table) and sum(isinstance(b, Table) for b in blocks) == 1:
        sheet.frozen = len(sheet.lines) + 1
    if spare := max(_LEAST_SHEET_WIDTH - sum(sheet.widths), 0):
        sheet.widths.append(spare)
    for block in blocks:
        if isinstance(block, Chart):
            sheet.charts.append(block)
        elif lines := list(_sheet_rows_for_block(block)):
            sheet.lines += lines if isinstance(block, Subheading) else [*lines, Line()]
    return sheet


def _reserve_unique_sheet_name(wanted: str, taken: set[str]) -> str:
    """Finds a name that Excel allows and no other sheet has, and adds it to those taken."""
    name = allowed = " ".join(re.sub(r"[][:*?/\\'\x00-\x1f]", " ", wanted).split()) or "Sheet"
    number = 1
    while (name := name[:_LONGEST_SHEET_NAME].strip()).casefold() in taken:
        number += 1
        name = f"{allowed[: _LONGEST_SHEET_NAME - 4]} {number}"
    taken.add(name.casefold())
    return name


def sheets_of(document: Document, reserved: Iterable[str]) -> list[Sheet]:
    shared: dict[str, list[Section]] = {}
    for section in document.sections:
        shared.setdefault(section.sheet or section.name or "Summary", []).append(section)
    taken = {name.casefold() for name in reserved}
    subtitle = document.subtitle and f"{document.title}, {document.subtitle}"
    return [
        _sheet_of_sections(_reserve_unique_sheet_name(name, taken), its, subtitle)
        for name, its in shared.items()
    ]
