"""Finds the rows of headings on a sheet of tariffs, which may hold several tables."""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile

from domain.values.spelling import words_only
from ledger.readers.cells import Row, Sheet
from ledger.readers.layout.model import File, cell_at
from ledger.readers.numbers import is_figure
from ledger.readers.tariffs.guess.headings import (
    NAMING,
    has_unit,
    is_unit,
    is_year,
    read_heading,
    role_of,
    split_labels,
)
from ledger.readers.words.months import is_month
from ledger.readers.words.notes import NIL, UNPUBLISHED, is_remark, why_no_figure

_MOST_HEADING_ROWS = 4  # The limit applies on each side of the row that names the labels.
KEYS = (*NAMING, "component")


def _filled_cells(row: Row) -> list[str]:
    return [cell for cell in row[1] if cell.strip()]


def _has_figures(row: Row) -> bool:
    return any(is_figure(cell) and not is_year(cell) for cell in reversed(row[1]) if cell)


def roles_in(row: Row) -> dict[int, str]:
    return {at: role for at, cell in enumerate(row[1]) if cell and (role := role_of(cell))}


def _has_label_headings(row: Row) -> bool:
    """Says whether a row has the headings of labels, such as Tariff.

    A row with figures counts only if they are codes, as in `Component, Unit, 8400, 8500`.
    """
    filled = _filled_cells(row)
    if _has_figures(row):
        return len(filled) > 2 and role_of(filled[1]) == "unit" and not is_figure(filled[0])
    return len(filled) > 1 and bool({*KEYS, "unit"} & set(roles_in(row).values()))


def _is_clearly_a_data_row(row: Row) -> bool:
    """Says whether a row is plainly a line of figures.

    Most rows end in a figure and start with a name, and so can be passed over quickly.
    """
    cells = _filled_cells(row)
    if not (cells[1:] and is_figure(cells[-1])) or role_of(cells[0]):
        return not cells
    return bool(row[1][0]) and role_of(cells[1]) != "unit" and not is_year(cells[-1])


def _has_several_units_and_no_figures(row: Row) -> bool:
    return not _has_figures(row) and sum(map(has_unit, row[1])) > 1


def _is_row_of_units(row: Row) -> bool:
    return not _has_figures(row) and any(map(is_unit, row[1][1:]))


def _may_be_heading_row(row: Row) -> bool:
    """Says whether a row may head a table of tariffs.

    This rules out entries files, which have a Name and a Unit too and may be too long to search.
    """
    if _has_figures(row) and not role_of(_filled_cells(row)[0]):
        return has_unit(_filled_cells(row)[0])
    is_keyed = {"code", "tariff", "component"} & set(roles_in(row).values())
    has_units = "unit" in roles_in(row).values() and "item" not in map(words_only, row[1][1:])
    return bool(is_keyed) or has_units or any(map(has_unit, row[1]))


def _is_row_of_component_group_headings(sheet: Sheet, row: Row, figures: Sequence[int]) -> bool:
    """Says whether a row names groups of components, and is not a title or a tariff's row."""
    own = [cell for at in figures if at and (cell := cell_at(row[1], at)).strip()]
    is_worded = any(is_remark(cell) or why_no_figure(cell) in (NIL, UNPUBLISHED) for cell in own)
    if not own or is_worded or _has_figures(row):
        return False
    if own[1:] or not split_labels(own[0])[1]:
        return True
    spans_all = sheet.fill_merged_across(row).count(own[0]) >= max(len(figures), 2)
    return not spans_all and len(own[0].split()) <= 3 and not re.search("[0-9]", own[0])


def _has_units_or_dates(row: Row) -> bool:
    return any(has_unit(cell) or is_year(cell) or is_month(cell) for cell in row[1])


def _most_rows_have_a_unit_label(tariffs: Row, rows: Sequence[Row]) -> bool:
    """Says whether most rows with figures have a unit in a column that is no tariff's."""
    places = {at for at, cell in enumerate(tariffs[1]) if cell and not role_of(cell)}
    lines = [row[1] for row in rows if _has_figures(row)]
    labels = ([cell for at, cell in enumerate(cells) if at not in places] for cells in lines)
    return bool(places) and sum(any(map(has_unit, each)) for each in labels) * 2 > len(lines)


def _columns_expected_to_hold_figures(head: Row, width: int) -> list[int]:
    """Gives the columns in which figures are expected.

    The figures follow the tariffs' names, unless the columns are reversed.
    """
    roles = roles_in(head)
    keys = [at for at, role in roles.items() if role in KEYS]
    start = min(keys or [at - 1 for at, cell in enumerate(head[1]) if has_unit(cell)], default=0)
    free = [at for at in range(width) if at not in roles]
    return [at for at in free if at > start] or free


def _continues_headings(head: Row, row: Row, figures: Sequence[int]) -> bool:
    """Says whether a row carries on the headings: it has words over the figures, and no label."""
    if _has_figures(row) or not any(cell_at(row[1], at).strip() for at in figures):
        return False
    places = {role: at for at, role in reversed(roles_in(head).items())}
    keys = [places[role] for role in ("component", "unit", *NAMING) if role in places]
    if "unit" not in places:
        keys = [] if _is_row_of_units(row) else keys[:1]
    cells = [cell for at in keys if (cell := cell_at(row[1], at)) != cell_at(head[1], at)]
    return all(role_of(cell) or not cell.strip() for cell in cells)


class _HeadingSearch:
    """Goes down a sheet, and gives the rows of each table's headings."""

    def __init__(self, sheet: Sheet, rows: Sequence[Row]) -> None:
        self.sheet, self.rows = sheet, rows
        self.floor = 0  # This is the first row that no heading has taken.
        self.has_unit_column = False

    def _heading_rows_if_tariffs_run_across(self, at: int) -> list[Row]:
        """Gives the headings of a table with tariffs across the top, as in `Code, R1, B1`."""
        near = self.rows[at : at + 2 * _MOST_HEADING_ROWS]
        heads = list(takewhile(lambda row: len(roles_in(row)) == 1, near))
        named = [row for row in heads if {*roles_in(row).values()} & {*NAMING}]
        has_blank_corner = not (self.floor or near[0][1][0] or roles_in(near[0]))
        if has_blank_corner and any(map(_has_figures, near[1:2])):
            heads = named = [near[0]]
        if not named or any(map(_has_units_or_dates, heads)):
            return []
        return heads if _most_rows_have_a_unit_label(named[0], near[len(heads) :]) else []

    def _starts_heading(self, at: int) -> bool:
        row = self.rows[at]
        if _has_label_headings(row):
            return True
        is_units = _has_several_units_and_no_figures(row) or (self.floor and _is_row_of_units(row))
        is_over_labels = any(map(_has_label_headings, self.rows[at + 1 : at + 2]))
        return bool(is_units) and not self.has_unit_column and not is_over_labels

    def _last_heading_row(self, at: int, figures: Sequence[int]) -> int:
        head = self.rows[at]
        if _is_row_of_units(head) or not _has_label_headings(head):
            return at
        near = self.rows[at + 1 : at + 1 + _MOST_HEADING_ROWS]
        below = list(takewhile(lambda row: _continues_headings(head, row, figures), near))
        return at + next((n for n, row in enumerate(below, 1) if _is_row_of_units(row)), len(below))

    def _first_heading_row(self, at: int, figures: Sequence[int]) -> int:
        """Finds the top row of a table's headings.

        With one component a row, only an account or a year can stand over the headings.
        """
        roles = set(roles_in(self.rows[at]).values())
        is_listed = "component" in roles and bool(roles & set(NAMING))
        for first in range(at, max(self.floor, at - _MOST_HEADING_ROWS), -1):
            above = self.rows[first - 1]
            is_next = above[0] == self.rows[first][0] - 1
            is_title = is_listed and any(read_heading((cell,)).names for cell in above[1])
            if is_title or not (
                is_next and _is_row_of_component_group_headings(self.sheet, above, figures)
            ):
                return first
        return max(self.floor, at - _MOST_HEADING_ROWS)

    def _heading_rows_around(self, at: int) -> list[Row]:
        width = max(len(cells) for _, cells in self.rows[at : at + _MOST_HEADING_ROWS])
        figures = _columns_expected_to_hold_figures(self.rows[at], width)
        first, self.floor = (
            self._first_heading_row(at, figures),
            self._last_heading_row(at, figures) + 1,
        )
        self.has_unit_column = bool({"component", "unit"} & set(roles_in(self.rows[at]).values()))
        return list(self.rows[first : self.floor])

    def headings(self) -> Iterator[tuple[list[Row], bool]]:
        last: list[list[str]] = []
        for at, row in enumerate(self.rows):
            if at < self.floor or _is_clearly_a_data_row(row):
                continue
            if rows := self._heading_rows_if_tariffs_run_across(at):
                self.floor, self.has_unit_column = at + len(rows), True
                yield rows, True
            elif self._starts_heading(at):
                rows = self._heading_rows_around(at)
                before = self.rows[max(self.floor - len(rows) - 1, 0)]
                if [cells for _, cells in rows] != last or not _has_figures(before):
                    yield rows, False
            last = [cells for _, cells in rows] or last


def sides_of(headings: Sequence[Row]) -> list[tuple[int, int | None]]:
    """Gives the columns of each table under these headings.

    Tables stand side by side where the heading of their first labels is repeated.
    """
    cells = next(filter(_has_label_headings, headings), headings[0])[1]
    first = next((cell for cell in cells if cell.strip()), "")
    starts = [at for at, cell in enumerate(cells) if cell == first and role_of(cell)][1:]
    return list(zip([0, *starts], [*(at - 1 for at in starts), None], strict=True))


def headings_on(file: File, sheet: Sheet) -> list[tuple[list[Row], bool]]:
    """Gives each table's rows of headings, with whether its tariffs run across the top."""
    if not any(map(_may_be_heading_row, sheet.first_rows())):
        return []
    return list(_HeadingSearch(sheet, file.cache_rows(sheet)).headings())
