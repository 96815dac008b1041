"""A page of a user's own cells, each coloured by what an import would make of it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from domain.values.findings import Finding
from ledger.readers.cells import Row, Sheet, address, letters, shown_unit
from ledger.readers.extract import HEADING, LABEL, TITLE, facts_of, roles_of
from ledger.readers.layout.keys import CHECK, IGNORE, RECORD
from ledger.readers.layout.model import Block, File, Part
from ledger.readers.numbers import is_figure
from ledger.readers.words.notes import ABSENT, UNPUBLISHED, no_figure

_MOST_ROWS, _MOST_UNREAD_ROWS, _MOST_COLUMNS, _MOST_FINDINGS = 1000, 20, 100, 50
_NAMING = ("year", "month", "arose", "tariff", "title", "name", "note", "customer", "service")
_LEGEND = {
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
    hint: str  # It shows when the pointer rests on the cell.
    fault: str  # It is the severity of the worst finding at the cell, if there is one.
    is_figure: bool
    span: int


class Page(NamedTuple):
    name: str
    why_unread: str | None
    letters: list[str]
    meanings: list[str]  # what is concluded of each column, if one table has the sheet to itself
    rows: list[tuple[int, list[Cell]]]
    is_cut_short: bool


def _meaning(part: Part) -> str:
    return ", ".join(
        said.value if key == "is" else f"{key}: {said.value}" for key, said in part.said.items()
    )


def _streamed_roles(block: Block, rows: Sequence[Row]) -> Iterator[tuple[Position, str]]:
    """A streamed block may be too long to extract whole, and its columns say what each cell is."""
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
                is_value = name == "value" or (name not in _NAMING and is_figure(cells[at]))
                role = column.get("use", RECORD if is_value else LABEL)
            yield (number, at), block.outcomes.get((number, at), role)


def _roles_and_hints(
    blocks: Sequence[Block], rows: Sequence[Row]
) -> tuple[dict[Position, str], dict[Position, str]]:
    roles: dict[Position, str] = {}
    hints: dict[Position, str] = {}
    for block in blocks:
        for column in block.columns.values():
            hints |= {(number, column.at): _meaning(column) for number, _ in block.headings}
        if block.is_streamed:
            roles.update(_streamed_roles(block, rows))
            continue
        roles |= roles_of(block)
        for fact in facts_of(block):
            said = (f"{key}: {value}" for key, value in fact.dimensions.items() if value)
            hints[fact.row.at, fact.column.at] = ", ".join(said)
    return roles, hints


def _id(sheet_number: int, cell: str) -> str:
    return f"sheet{sheet_number}-{cell.replace(' ', '')}"


def _page(file: File, sheet: Sheet, findings: Sequence[Finding]) -> Page:
    blocks = [block for block in file.blocks if block.sheet is sheet]
    most = _MOST_ROWS if blocks or len(file.sheets) == 1 or not file.blocks else _MOST_UNREAD_ROWS
    found = list(islice(sheet.rows(), most + 1))
    rows = [(number, cells[:_MOST_COLUMNS]) for number, cells in found[:most]]
    width = max((len(cells) for _, cells in rows), default=0)
    roles, hints = _roles_and_hints(blocks, rows)
    said: dict[str, list[Finding]] = defaultdict(list)
    for finding in findings:
        if finding.place and finding.place.sheet == sheet.origin.sheet:
            said[finding.place.cell or ""].append(finding)

    def cells_of(number: int, cells: list[str]) -> Iterator[Cell]:
        filled = [at for at, cell in enumerate(cells) if cell.strip()]
        is_lone_text = len(filled) == 1 and not is_figure(cells[filled[0]])
        is_lone_text = is_lone_text and roles.get((number, filled[0]), TITLE) == TITLE
        for at in range(filled[0] + 1 if is_lone_text else width):
            text, place = "".join(cells[at : at + 1]).strip(), address(number, at)
            is_number = bool(text) and is_figure(cells[at])
            role = roles.get((number, at), IGNORE * is_number) if text else ""
            if role in (RECORD, CHECK) and no_figure(text) in (ABSENT, UNPUBLISHED):
                role = IGNORE
            hint = [
                place,
                _LEGEND.get(role),
                hints.get((number, at)),
                *(f.text for f in said[place]),
            ]
            yield Cell(
                _id(file.sheets.index(sheet), place),
                f"{text} {shown_unit(cells[at]).strip('%')}".strip() if is_number else text,
                role,
                "\n".join(filter(None, hint)),
                said[place][0].severity if said[place] else "",
                is_number,
                width - at if is_lone_text and text else 1,
            )

    columns = blocks[0].columns if len(blocks) == 1 else {}
    return Page(
        sheet.origin.sheet or sheet.origin.file,
        file.unread.get(sheet),
        [letters(at) for at in range(width)],
        [_meaning(columns[at]) if at in columns else "" for at in range(width)],
        [(number, list(cells_of(number, cells))) for number, cells in rows],
        len(found) > most or any(len(cells) > _MOST_COLUMNS for _, cells in found),
    )


def _link(file: File, finding: Finding) -> str | None:
    names = [sheet.origin.sheet for sheet in file.sheets]
    place = finding.place
    is_in_a_cell = place and place.cell and place.sheet in names
    return _id(names.index(place.sheet), place.cell or "") if place and is_in_a_cell else None


def preview_page(
    file: File, layout: str, findings: Sequence[Finding], understood: Sequence[str]
) -> str:
    loader = PackageLoader(__package__, "templates")
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    shown = [(at, s) for at, s in enumerate(file.sheets) if s.size or s.delimiter]
    shown.sort(key=lambda each: each[1] in file.unread)
    name = file.sheets[0].origin.file if file.sheets else file.path
    findings = [each._replace(text=each.text.replace(file.path, name)) for each in findings]
    return environment.get_template("preview.html").render(
        name=name,
        legend=_LEGEND,
        is_refused=any(finding.severity == "error" for finding in findings),
        findings=[(each, _link(file, each)) for each in findings[:_MOST_FINDINGS]],
        more_findings=len(findings[_MOST_FINDINGS:]),
        understood=[line.replace(file.path, name) for line in understood],
        pages=[(at, _page(file, sheet, findings)) for at, sheet in shown],
        layout=layout,
    )
