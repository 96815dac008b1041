"""Lays a document's sections out as sheets: lines of cells, and the widths of their columns."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from ledger.reports.document import (
    SUMMARY_SHEET,
    Block,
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
    Table,
    as_number,
    cell_text,
)

_TOTAL_OR_SECTION_STYLE_BY_ROW_KIND = {
    TOTAL: "total",
    RULED_TOTAL: "total",
    GROUP: "section",
    PART: "section",
}
# Widths are counted in letters.
_MIN_COLUMN_WIDTH, _MAX_FIRST_COLUMN_WIDTH, _MAX_LATER_COLUMN_WIDTH, _MAX_HEADING_WIDTH = (
    10,
    62,
    42,
    24,
)
_MIN_SHEET_WIDTH = 80  # A narrower sheet would cramp its paragraphs.
_WIDTH_SAMPLE_SIZE = 100
_MAX_SHEET_NAME_LENGTH = 31  # Excel refuses a longer name for a sheet.

T = TypeVar("T")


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
    frozen_rows: int = 0  # These top rows stay in view, and repeat on each printed page.
    charts: list[Chart] = field(default_factory=list)


def _heading_text(heading: str | Heading) -> str:
    return heading if isinstance(heading, str) else f"{heading.text}\n({heading.detail})"


def _table_lines(table: Table) -> Iterator[Line]:
    is_text = table.text_columns()
    yield Line([_heading_text(each) for each in table.headings], "heading", is_text)
    for row in table.rows:
        if row.kind == PART:
            yield Line()
        style = _TOTAL_OR_SECTION_STYLE_BY_ROW_KIND.get(row.kind, "")
        # A styled row is padded, so that its rule or shading runs across the whole table.
        cells = [*row.cells, *[None] * (len(is_text) - len(row.cells))] if style else row.cells
        yield Line(cells, style, is_text, row.indent)
    yield from (Line([note], "quiet") for note in table.notes)


def _block_lines(block: Block) -> Iterator[Line]:
    match block:
        case Table():
            yield from _table_lines(block)
        case Paragraph(text, is_quiet):
            yield Line([text], "quiet" if is_quiet else "")
        case Subheading(text):
            yield Line([text], "subheading")
        case Findings(findings):
            yield from (Line([f"{f.severity.capitalize()}: {f.text}"]) for f in findings)


def _sample_for_judging_widths(items: Sequence[T]) -> list[T]:
    """Picks evenly spaced items and the last, as a large price list has too many to measure."""
    return [*items[:: len(items) // _WIDTH_SAMPLE_SIZE + 1], *items[-1:]]


def _width_needed_for_cells(cells: Iterable[Cell]) -> int:
    """Measures the longest of the cells, with room beside each figure for a larger one."""
    texts = {cell_text(cell) + ("-00" if as_number(cell) else "") for cell in cells}
    return max((len(line) for text in texts for line in text.split("\n")), default=0)


def _column_widths(blocks: Sequence[Block]) -> list[int]:
    widths: dict[int, int] = {}
    tables = [block for block in blocks if isinstance(block, Table)]
    for table in _sample_for_judging_widths(tables):
        for at, heading in enumerate(table.headings):
            heading_length = min(
                _width_needed_for_cells([_heading_text(heading)]), _MAX_HEADING_WIDTH
            )
            cell_length = _width_needed_for_cells(_sample_for_judging_widths(table.column(at)))
            widest = _MAX_LATER_COLUMN_WIDTH if at else _MAX_FIRST_COLUMN_WIDTH
            width = min(max(heading_length, cell_length) + 3, widest)
            widths[at] = max(widths.get(at, _MIN_COLUMN_WIDTH), width)
    count = max((len(table.headings) for table in tables), default=0)
    return [widths.get(at, _MAX_HEADING_WIDTH) for at in range(count)]


def title_lines(title: str, subtitle: str) -> list[Line]:
    if not title:
        return []
    subtitles = [Line([subtitle], "quiet")] if subtitle else []
    return [Line([title], "title"), *subtitles, Line()]


def _sheet_of_sections(name: str, sections: Sequence[Section], subtitle: str) -> Sheet:
    first, *later = sections
    blocks = list(in_reading_order(first.blocks))
    for section in later:
        if section.title:
            blocks.append(Subheading(section.title))
        blocks += in_reading_order(section.blocks)
    sheet = Sheet(name, title_lines(first.title, subtitle), _column_widths(blocks))
    if blocks and isinstance(blocks[0], Table) and sum(isinstance(b, Table) for b in blocks) == 1:
        sheet.frozen_rows = len(sheet.lines) + 1
    if spare_width := max(_MIN_SHEET_WIDTH - sum(sheet.widths), 0):
        sheet.widths.append(spare_width)
    for block in blocks:
        if isinstance(block, Chart):
            sheet.charts.append(block)
        elif lines := list(_block_lines(block)):
            sheet.lines += lines if isinstance(block, Subheading) else [*lines, Line()]
    return sheet


def _reserve_unique_sheet_name(wanted: str, taken: set[str]) -> str:
    """Finds a name that Excel allows and no other sheet has, and adds it to those taken."""
    name = allowed = " ".join(re.sub(r"[][:*?/\\'\x00-\x1f]", " ", wanted).split()) or "Sheet"
    number = 1
    while (name := name[:_MAX_SHEET_NAME_LENGTH].strip()).casefold() in taken:
        number += 1
        name = f"{allowed[: _MAX_SHEET_NAME_LENGTH - 4]} {number}"
    taken.add(name.casefold())
    return name


def sheets_of(document: Document, reserved: Iterable[str]) -> list[Sheet]:
    sections_by_sheet: dict[str, list[Section]] = {}
    for section in document.sections:
        sections_by_sheet.setdefault(section.sheet or section.name or SUMMARY_SHEET, []).append(
            section
        )
    taken = {name.casefold() for name in reserved}
    subtitle = document.subtitle and f"{document.title}, {document.subtitle}"
    return [
        _sheet_of_sections(_reserve_unique_sheet_name(name, taken), sections, subtitle)
        for name, sections in sections_by_sheet.items()
    ]
