"""Finds the rows of headings on a sheet of tariffs, which may hold several tables."""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile

from domain.values.spelling import words_only
from ledger.readers.cells import Row, Sheet
from ledger.readers.layout.model import File, cell_at
from ledger.readers.numbers import is_figure
from ledger.readers.tariffs.guess.headings import (
    KEY_ROLES,
    NAME_ROLES,
    TARIFF_ROLES,
    has_unit,
    is_unit,
    is_year,
    read_heading,
    role_of,
    split_qualifiers,
)
from ledger.readers.words.months import is_month
from ledger.readers.words.notes import NIL, UNPUBLISHED, is_remark, why_no_figure

# The limit applies on each side of the row that has the labels' headings.
_MAX_HEADING_ROWS_EACH_SIDE = 4


def roles_in(row: Row) -> dict[int, str]:
    """Gives the role that each of a row's cells names as a heading, by its column."""
    return {at: role for at, cell in enumerate(row[1]) if cell and (role := role_of(cell))}


def _has_heading_for_any_of_these_roles(row: Row, *roles: str) -> bool:
    return any(role in roles for role in roles_in(row).values())


def _filled_cells(row: Row) -> list[str]:
    return list(filter(str.strip, row[1]))


def _has_figures_besides_years(row: Row) -> bool:
    return any(is_figure(cell) and not is_year(cell) for cell in reversed(row[1]) if cell)


def _has_headings_like_tariff_or_unit(row: Row) -> bool:
    """A row with figures counts only if they are codes, as in `Component, Unit, 8400, 8500`."""
    filled = _filled_cells(row)
    if _has_figures_besides_years(row):
        return len(filled) > 2 and role_of(filled[1]) == "unit" and not is_figure(filled[0])
    return len(filled) > 1 and _has_heading_for_any_of_these_roles(row, *NAME_ROLES, "unit")


def _is_clearly_not_a_heading_row(row: Row) -> bool:
    """Most rows start with a name and end in a figure, and so can be passed over quickly."""
    cells = _filled_cells(row)
    if not (cells[1:] and is_figure(cells[-1])) or role_of(cells[0]):
        return not cells
    return bool(row[1][0]) and role_of(cells[1]) != "unit" and not is_year(cells[-1])


def _is_row_of_units(row: Row) -> bool:
    return not _has_figures_besides_years(row) and any(map(is_unit, row[1][1:]))


def _may_head_table_of_tariffs(row: Row) -> bool:
    """Says whether a row has a heading or a unit that suggests a table of tariffs.

    An entries file must fail this test, as it has a Name and a Unit too and may be very long.
    """
    if _has_figures_besides_years(row) and not role_of(_filled_cells(row)[0]):
        return has_unit(_filled_cells(row)[0])
    has_unit_column = _has_heading_for_any_of_these_roles(row, "unit") and "item" not in map(
        words_only, row[1][1:]
    )
    return (
        _has_heading_for_any_of_these_roles(row, *KEY_ROLES)
        or has_unit_column
        or any(map(has_unit, row[1]))
    )


def _is_row_of_group_headings(sheet: Sheet, row: Row, figures: Sequence[int]) -> bool:
    """Says whether a row names groups of components, and is not a title or a tariff's row."""
    texts = [cell for at in figures if at and (cell := cell_at(row[1], at)).strip()]
    if not texts or _has_figures_besides_years(row):
        return False
    if any(is_remark(text) or why_no_figure(text) in (NIL, UNPUBLISHED) for text in texts):
        return False
    if texts[1:] or not split_qualifiers(texts[0]).rest:
        return True
    spans_all = sheet.fill_merged_across(row).count(texts[0]) >= max(len(figures), 2)
    return not spans_all and len(texts[0].split()) <= 3 and not re.search("[0-9]", texts[0])


def _most_rows_have_a_unit_label(tariffs: Row, rows: Sequence[Row]) -> bool:
    """Says whether most rows with figures have a unit in a column that is no tariff's."""
    places = {at for at, cell in enumerate(tariffs[1]) if cell and not role_of(cell)}
    lines = [row[1] for row in rows if _has_figures_besides_years(row)]
    labels = ([cell for at, cell in enumerate(cells) if at not in places] for cells in lines)
    return bool(places) and sum(any(map(has_unit, cells)) for cells in labels) * 2 > len(lines)


def _likely_figure_columns(head: Row, width: int) -> list[int]:
    """A table's figures follow its tariffs' names, unless its columns are reversed."""
    roles = roles_in(head)
    names = [at for at, role in roles.items() if role in NAME_ROLES]
    start = min(names or [at - 1 for at, cell in enumerate(head[1]) if has_unit(cell)], default=0)
    others = [at for at in range(width) if at not in roles]
    return [at for at in others if at > start] or others


def _continues_headings(head: Row, row: Row, figures: Sequence[int]) -> bool:
    """Says whether a row carries on the headings: it has words over the figures, and no label."""
    if _has_figures_besides_years(row) or not any(cell_at(row[1], at).strip() for at in figures):
        return False
    places = {role: at for at, role in reversed(roles_in(head).items())}
    keys = [places[role] for role in ("component", "unit", *TARIFF_ROLES) if role in places]
    if "unit" not in places:
        keys = [] if _is_row_of_units(row) else keys[:1]
    cells = [cell for at in keys if (cell := cell_at(row[1], at)) != cell_at(head[1], at)]
    return all(role_of(cell) or not cell.strip() for cell in cells)


class _HeadingRowFinder:
    """Searches a sheet for headings. Each `at` is an index into `rows`, not a row's number."""

    def __init__(self, sheet: Sheet, rows: Sequence[Row]) -> None:
        self.sheet, self.rows = sheet, rows
        # These two describe the headings that were found last.
        self.end_of_headings = 0
        self.has_units_in_rows = False

    def _headings_of_tariffs_across(self, at: int) -> list[Row]:
        """Gives the headings of any table with tariffs across the top, as in `Code, R1, B1`."""
        near = self.rows[at : at + 2 * _MAX_HEADING_ROWS_EACH_SIDE]
        heads = list(takewhile(lambda row: len(roles_in(row)) == 1, near))
        tariffs = [row for row in heads if _has_heading_for_any_of_these_roles(row, *TARIFF_ROLES)]
        has_blank_corner = not (self.end_of_headings or near[0][1][0] or roles_in(near[0]))
        if has_blank_corner and any(map(_has_figures_besides_years, near[1:2])):
            heads = tariffs = [near[0]]
        cells = (cell for _, cells in heads for cell in cells)
        if not tariffs or any(has_unit(c) or is_year(c) or is_month(c) for c in cells):
            return []
        return heads if _most_rows_have_a_unit_label(tariffs[0], near[len(heads) :]) else []

    def _is_main_heading_row(self, at: int) -> bool:
        row = self.rows[at]
        if _has_headings_like_tariff_or_unit(row):
            return True
        if self.has_units_in_rows or any(
            map(_has_headings_like_tariff_or_unit, self.rows[at + 1 : at + 2])
        ):
            return False
        has_several_units = not _has_figures_besides_years(row) and sum(map(has_unit, row[1])) > 1
        return has_several_units or bool(self.end_of_headings and _is_row_of_units(row))

    def _last_heading_row(self, at: int, figures: Sequence[int]) -> int:
        head = self.rows[at]
        if _is_row_of_units(head) or not _has_headings_like_tariff_or_unit(head):
            return at
        near = self.rows[at + 1 : at + 1 + _MAX_HEADING_ROWS_EACH_SIDE]
        below = list(takewhile(lambda row: _continues_headings(head, row, figures), near))
        return at + next((n for n, row in enumerate(below, 1) if _is_row_of_units(row)), len(below))

    def _first_heading_row(self, at: int, figures: Sequence[int]) -> int:
        roles = roles_in(self.rows[at]).values()
        has_component_per_row = "component" in roles and any(r in TARIFF_ROLES for r in roles)
        highest = max(self.end_of_headings, at - _MAX_HEADING_ROWS_EACH_SIDE)
        for first in range(at, highest, -1):
            above = self.rows[first - 1]
            is_adjacent = above[0] == self.rows[first][0] - 1
            # With one component a row, only an account or a year can stand over the headings.
            is_title = has_component_per_row and any(read_heading((c,)).names for c in above[1])
            if is_title or not is_adjacent:
                return first
            if not _is_row_of_group_headings(self.sheet, above, figures):
                return first
        return highest

    def _take_heading_rows_around(self, at: int) -> list[Row]:
        width = max(len(cells) for _, cells in self.rows[at : at + _MAX_HEADING_ROWS_EACH_SIDE])
        figures = _likely_figure_columns(self.rows[at], width)
        first = self._first_heading_row(at, figures)
        self.end_of_headings = self._last_heading_row(at, figures) + 1
        self.has_units_in_rows = _has_heading_for_any_of_these_roles(
            self.rows[at], "component", "unit"
        )
        return list(self.rows[first : self.end_of_headings])

    def find(self) -> Iterator[tuple[list[Row], bool]]:
        previous: list[list[str]] = []
        for at, row in enumerate(self.rows):
            if at < self.end_of_headings or _is_clearly_not_a_heading_row(row):
                continue
            if rows := self._headings_of_tariffs_across(at):
                self.end_of_headings, self.has_units_in_rows = at + len(rows), True
                yield rows, True
            elif self._is_main_heading_row(at):
                rows = self._take_heading_rows_around(at)
                above = self.rows[max(self.end_of_headings - len(rows) - 1, 0)]
                # The same headings straight after a row of figures only start another page.
                is_repeat = [cells for _, cells in rows] == previous
                if not (is_repeat and _has_figures_besides_years(above)):
                    yield rows, False
            previous = [cells for _, cells in rows] or previous


def table_edges(headings: Sequence[Row]) -> list[tuple[int, int | None]]:
    """Gives the first and last columns of each table under these headings.

    Tables stand side by side where the heading of their first labels is repeated.
    """
    cells = next(filter(_has_headings_like_tariff_or_unit, headings), headings[0])[1]
    first = next(filter(str.strip, cells), "")
    starts = [at for at, cell in enumerate(cells) if cell == first and role_of(cell)][1:]
    return list(zip([0, *starts], [*(at - 1 for at in starts), None], strict=True))


def find_heading_rows(file: File, sheet: Sheet) -> list[tuple[list[Row], bool]]:
    """Gives each table's rows of headings, with whether its tariffs run across the top."""
    if not any(map(_may_head_table_of_tariffs, sheet.first_rows)):
        return []
    return list(_HeadingRowFinder(sheet, file.cache_rows(sheet)).find())
