"""Shows a table on a terminal."""

from collections.abc import Iterator, Sequence

from cli.text import RULE, aligned, paragraph
from ledger.reports.table import (
    ASSUMED_MARK,
    PART,
    RULED_TOTAL,
    Heading,
    Table,
    as_number,
    cell_text,
    rests_on_assumption,
)


def _headings_as_one_or_two_rows(headings: Sequence[str | Heading]) -> list[Sequence[str]]:
    lower = [each.detail if isinstance(each, Heading) else each for each in headings]
    upper = [each.text if isinstance(each, Heading) else "" for each in headings]
    return [upper, lower] if any(upper) else [lower]


def _has_figures_resting_on_assumptions(table: Table) -> bool:
    numbers = (as_number(cell) for row in table.rows for cell in row.cells)
    return any(number and rests_on_assumption(number) for number in numbers)


def table_lines(table: Table, unit: str | None = None) -> Iterator[str]:
    unit, is_text = table.unit or unit or "$", table.text_columns()
    rows = [*_headings_as_one_or_two_rows(table.headings), RULE]
    for row in table.rows:
        cells = [cell_text(cell, unit) for cell in row.cells]
        cells += [""] * (len(is_text) - len(cells))
        cells[0] = "  " * row.indent + cells[0]
        if row.kind == PART:
            rows += [[""] * len(cells), cells, RULE]
        else:
            rows += [RULE, cells] if row.kind == RULED_TOTAL else [cells]
    if _has_figures_resting_on_assumptions(table):
        # Unmarked figures make room for the mark, so that the digits line up.
        rows = [
            [
                cell if text or cell.endswith(ASSUMED_MARK) else f"{cell} "
                for cell, text in zip(cells, is_text, strict=False)
            ]
            for cells in rows
        ]
    yield from aligned(
        rows, "".join("<" if text else ">" for text in is_text), table.wrapped_column
    )
    for note in table.notes:
        yield from ["", *paragraph(note)]
