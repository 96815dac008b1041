"""Renders a page of a user's own cells, each coloured by what an import would make of it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from domain.values.findings import Finding
from ledger.readers.cells import Row, Sheet, address, column_letters, unit_in_format
from ledger.readers.extract import HEADING, LABEL, TITLE, cell_roles, extract_facts
from ledger.readers.layout.keys import CHECK, IGNORE, RECORD
from ledger.readers.layout.model import Block, File, Part
from ledger.readers.numbers import is_figure
from ledger.readers.words.notes import ABSENT, UNPUBLISHED, why_no_figure
from ledger.reports.html.templating import render_template

_MOST_ROWS_SHOWN, _MOST_ROWS_OF_UNREAD_SHEET, _MOST_COLUMNS_SHOWN, _MOST_FINDINGS_SHOWN = (
    1000,
    20,
    100,
    50,
)
_COLUMN_MEANINGS_THAT_LABEL_A_ROW = (
    "year",
    "month",
    "arose",
    "tariff",
    "title",
    "name",
    "note",
    "customer",
    "service",
)
_LEGEND_BY_CELL_ROLE = {
    RECORD: "Recorded",
    CHECK: "Checked, not recorded",
    LABEL: "Names its row",
    HEADING: "Heading",
    TITLE: "Title or note",
    IGNORE: "Left out",
}

Position = tuple[int, int]


class Cell(NamedTuple):
    id: str
    text: str
    role: str
    tooltip: str  # The tooltip shows when the pointer rests on the cell.
    severity: str  # The worst finding at the cell gives its severity.
    is_figure: bool
    span: int


class SheetPreview(NamedTuple):
    name: str
    why_unread: str | None
    letters: list[str]
    meanings: list[str]  # Each says how a column is read, if one table has the sheet to itself.
    rows: list[tuple[int, list[Cell]]]
    is_cut_short: bool


def _layout_settings_as_text(part: Part) -> str:
    return ", ".join(
        setting.value if key == "is" else f"{key}: {setting.value}"
        for key, setting in part.settings.items()
    )


def _cell_roles_from_their_columns(
    block: Block, rows: Sequence[Row]
) -> Iterator[tuple[Position, str]]:
    """Gives each cell the role of its column, for a block that may be too long to extract."""
    yield from (((title.row, title.column), TITLE) for title in block.titles)
    for number, cells in rows:
        if number < block.top or (block.end and number >= block.end):
            continue
        for at in block.columns.keys() & range(len(cells)):
            column, name = block.columns[at], block.columns[at].get("is")
            if number <= block.headings[-1][0]:
                role = HEADING
            elif block.is_ignored or not (name or column.get("component")):
                role = IGNORE
            else:
                is_value = name == "value" or (
                    name not in _COLUMN_MEANINGS_THAT_LABEL_A_ROW and is_figure(cells[at])
                )
                role = column.get("use", RECORD if is_value else LABEL)
            yield (number, at), block.use_by_cell.get((number, at), role)


def _cell_roles_and_tooltips(
    blocks: Sequence[Block], rows: Sequence[Row]
) -> tuple[dict[Position, str], dict[Position, str]]:
    roles: dict[Position, str] = {}
    tooltips: dict[Position, str] = {}
    for block in blocks:
        for column in block.columns.values():
            tooltips |= {
                (number, column.at): _layout_settings_as_text(column)
                for number, _ in block.headings
            }
        if block.is_streamed:
            roles.update(_cell_roles_from_their_columns(block, rows))
            continue
        roles |= cell_roles(block)
        for fact in extract_facts(block):
            dimensions = (f"{key}: {value}" for key, value in fact.dimensions.items() if value)
            tooltips[fact.row.at, fact.column.at] = ", ".join(dimensions)
    return roles, tooltips


def _html_id_of_cell(sheet_number: int, cell: str) -> str:
    return f"sheet{sheet_number}-{cell.replace(' ', '')}"


class _PreviewCellAnnotator:
    """Gives each cell of one sheet its role, its tooltip and its findings."""

    def __init__(
        self,
        sheet_number: int,
        blocks: Sequence[Block],
        rows: Sequence[Row],
        findings: Sequence[Finding],
    ) -> None:
        self._sheet_number = sheet_number
        self._roles, self._tooltips = _cell_roles_and_tooltips(blocks, rows)
        self._findings_by_cell: dict[str, list[Finding]] = defaultdict(list)
        for finding in findings:
            if finding.place:
                self._findings_by_cell[finding.place.cell or ""].append(finding)

    def _role_of_cell_in_import(self, position: Position, text: str, is_number: bool) -> str:
        if not text:
            return ""
        role = self._roles.get(position, IGNORE if is_number else "")
        is_absent = role in (RECORD, CHECK) and why_no_figure(text) in (ABSENT, UNPUBLISHED)
        return IGNORE if is_absent else role

    def _annotated_cell(self, position: Position, cell: str, span: int = 1) -> Cell:
        text, place = cell.strip(), address(*position)
        is_number = bool(text) and is_figure(cell)
        role = self._role_of_cell_in_import(position, text, is_number)
        findings = self._findings_by_cell[place]
        tooltip = [place, _LEGEND_BY_CELL_ROLE.get(role), self._tooltips.get(position)]
        tooltip += [finding.text for finding in findings]
        return Cell(
            _html_id_of_cell(self._sheet_number, place),
            f"{text} {unit_in_format(cell).strip('%')}".strip() if is_number else text,
            role,
            "\n".join(filter(None, tooltip)),
            findings[0].severity if findings else "",
            is_number,
            span,
        )

    def _column_of_title_alone_in_row(self, number: int, cells: list[str]) -> int | None:
        filled = [at for at, cell in enumerate(cells) if cell.strip()]
        if len(filled) != 1 or is_figure(cells[filled[0]]):
            return None
        return filled[0] if self._roles.get((number, filled[0]), TITLE) == TITLE else None

    def row(self, number: int, cells: list[str], width: int) -> list[Cell]:
        """Annotates one row. A title that is alone in it spans the columns to its right."""
        padded = [*cells, *[""] * (width - len(cells))]
        if (title := self._column_of_title_alone_in_row(number, cells)) is None:
            return [self._annotated_cell((number, at), cell) for at, cell in enumerate(padded)]
        blanks = [self._annotated_cell((number, at), cells[at]) for at in range(title)]
        return [
            *blanks,
            self._annotated_cell((number, title), cells[title], width - title),
        ]


def _column_meanings(blocks: Sequence[Block], width: int) -> list[str]:
    columns = blocks[0].columns if len(blocks) == 1 else {}
    return [_layout_settings_as_text(columns[at]) if at in columns else "" for at in range(width)]


def _row_limit_for_sheet(file: File, is_read: bool) -> int:
    return (
        _MOST_ROWS_SHOWN
        if is_read or len(file.sheets) == 1 or not file.blocks
        else _MOST_ROWS_OF_UNREAD_SHEET
    )


def _preview_of_sheet(file: File, sheet: Sheet, findings: Sequence[Finding]) -> SheetPreview:
    blocks = [block for block in file.blocks if block.sheet is sheet]
    most = _row_limit_for_sheet(file, is_read=bool(blocks))
    first_rows = list(islice(sheet.rows(), most + 1))
    rows = [(number, cells[:_MOST_COLUMNS_SHOWN]) for number, cells in first_rows[:most]]
    width = max((len(cells) for _, cells in rows), default=0)
    on_sheet = [f for f in findings if f.place and f.place.sheet == sheet.origin.sheet]
    annotator = _PreviewCellAnnotator(file.sheets.index(sheet), blocks, rows, on_sheet)
    return SheetPreview(
        sheet.origin.sheet or sheet.origin.file,
        file.unread_sheets.get(sheet),
        list(map(column_letters, range(width))),
        _column_meanings(blocks, width),
        [(number, annotator.row(number, cells, width)) for number, cells in rows],
        len(first_rows) > most or any(len(cells) > _MOST_COLUMNS_SHOWN for _, cells in first_rows),
    )


def _html_id_of_cell_with_finding(file: File, finding: Finding) -> str | None:
    names, place = [sheet.origin.sheet for sheet in file.sheets], finding.place
    if place and place.cell and place.sheet in names:
        return _html_id_of_cell(names.index(place.sheet), place.cell)
    return None


def preview_page(
    file: File, layout: str, findings: Sequence[Finding], understood: Sequence[str]
) -> str:
    shown = [(at, s) for at, s in enumerate(file.sheets) if s.row_count or s.delimiter]
    shown.sort(key=lambda each: each[1] in file.unread_sheets)
    name = file.sheets[0].origin.file if file.sheets else file.path
    findings = [each._replace(text=each.text.replace(file.path, name)) for each in findings]
    return render_template(
        "preview.html",
        name=name,
        legend=_LEGEND_BY_CELL_ROLE,
        is_refused=any(finding.severity == "error" for finding in findings),
        findings=[
            (each, _html_id_of_cell_with_finding(file, each))
            for each in findings[:_MOST_FINDINGS_SHOWN]
        ],
        more_findings=len(findings[_MOST_FINDINGS_SHOWN:]),
        understood=[line.replace(file.path, name) for line in understood],
        pages=[(at, _preview_of_sheet(file, sheet, findings)) for at, sheet in shown],
        layout=layout,
    )
