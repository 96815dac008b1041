"""Works out what each cell of a table shows on a page, so that the template only lays it out."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from domain.values.figures import Figure
from ledger.reports.table import CitedText, Table, cell_text, known_figure


class PageCell(NamedTuple):
    text: str
    is_free_text: bool  # A user may have typed it, so it must not reorder the text around it.
    figure: Figure | None  # A click on the cell opens this figure's working.
    cited_events: Mapping[str, Sequence[int | None]]
    small_lines: list[str]  # These go under the text, and come from the further layers.


def page_cells(
    table: Table, row: int, unit: str, layers: Sequence[tuple[Table, str]]
) -> list[PageCell]:
    """Gives a cell for every column. `layers` pairs each further table with its prefix."""
    cells = list(table.rows[row].cells)
    cells += [None] * (len(table.headings) - len(cells))
    below = [(layer.rows[row].cells, prefix) for layer, prefix in layers]
    return [
        PageCell(
            cell_text(cell, table.unit or unit),
            isinstance(cell, str | CitedText),
            known_figure(cell) if table.working_depth else None,
            cell.events if isinstance(cell, CitedText) else {},
            [prefix + cell_text(line[at]) for line, prefix in below if line[at] is not None],
        )
        for at, cell in enumerate(cells)
    ]
