"""Finds the tables of tariffs on a sheet: where each one's headings, labels and figures lie."""

import re
from collections.abc import Iterator, Sequence
from itertools import takewhile
from pathlib import PurePath

from domain.values.spelling import words
from ledger.readers.cells import Row, Sheet
from ledger.readers.layout.model import CERTAIN, LIKELY, POSSIBLE, Block, File, cell_at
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
from ledger.readers.tariffs.guess.labels import Labels, headed_role
from ledger.readers.tariffs.guess.titles import names_quantities
from ledger.readers.tariffs.terms import KIND, WAS_KEYS
from ledger.readers.words.accounts import account_named
from ledger.readers.words.months import is_month
from ledger.readers.words.notes import NIL, UNPUBLISHED, is_remark, no_figure

_MOST_ROWS = 4  # of headings, on each side of the row that names the labels
_OF_OTHER_KINDS = re.compile(r"service|customer|measure|(?:\w+ )?(?:month|mth)")
_KEYS = (*NAMING, "component")
_ACROSS = {"code": "tariff", "tariff": "title", "title": "title", "class": "class"}


def _filled(row: Row) -> list[str]:
    return [cell for cell in row[1] if cell.strip()]


def _has_figures(row: Row) -> bool:
    return any(is_figure(cell) and not is_year(cell) for cell in reversed(row[1]) if cell)


def _roles(row: Row) -> dict[int, str]:
    return {at: role for at, cell in enumerate(row[1]) if cell and (role := role_of(cell))}


def _names_labels(row: Row) -> bool:
    """A row with figures counts only as `Component, Unit, 8400, 8500`, where they are codes."""
    filled = _filled(row)
    if _has_figures(row):
        return len(filled) > 2 and role_of(filled[1]) == "unit" and not is_figure(filled[0])
    return len(filled) > 1 and bool({*_KEYS, "unit"} & set(_roles(row).values()))


def _is_plain_line(row: Row) -> bool:
    """Most rows end in a figure and start with a name, and so can be passed over quickly."""
    cells = _filled(row)
    if not (cells[1:] and is_figure(cells[-1])) or role_of(cells[0]):
        return not cells
    return bool(row[1][0]) and role_of(cells[1]) != "unit" and not is_year(cells[-1])


def _states_units(row: Row) -> bool:
    return not _has_figures(row) and sum(map(has_unit, row[1])) > 1


def _is_units(row: Row) -> bool:
    return not _has_figures(row) and any(map(is_unit, row[1][1:]))


def _may_head(row: Row) -> bool:
    """Entries files have a Name and a Unit too, and may be too long to search."""
    if _has_figures(row) and not role_of(_filled(row)[0]):
        return has_unit(_filled(row)[0])
    is_keyed = {"code", "tariff", "component"} & set(_roles(row).values())
    has_units = "unit" in _roles(row).values() and "item" not in map(words, row[1][1:])
    return bool(is_keyed) or has_units or any(map(has_unit, row[1]))


def _is_group_row(sheet: Sheet, row: Row, figures: Sequence[int]) -> bool:
    """A row of groups stands over the components, where a title or a tariff's row might."""
    own = [cell for at in figures if at and (cell := cell_at(row[1], at)).strip()]
    is_worded = any(is_remark(cell) or no_figure(cell) in (NIL, UNPUBLISHED) for cell in own)
    if not own or is_worded or _has_figures(row):
        return False
    if own[1:] or not split_labels(own[0])[1]:
        return True
    spans_all = sheet.spread(row).count(own[0]) >= max(len(figures), 2)
    return not spans_all and len(own[0].split()) <= 3 and not re.search("[0-9]", own[0])


class _Search:
    """Goes down a sheet, and gives the rows of each table's headings."""

    def __init__(self, sheet: Sheet, rows: Sequence[Row]) -> None:
        self.sheet, self.rows = sheet, rows
        self.floor = 0  # This is the first row that no heading has taken.
        self.has_unit_column = False

    def _transposed(self, at: int) -> list[Row]:
        """Rows such as `Code, R1, B1` and `Class, Homes, Shops` stand over labels with units."""
        near = self.rows[at : at + 2 * _MOST_ROWS]
        heads = list(takewhile(lambda row: len(_roles(row)) == 1, near))
        named = [row for row in heads if {*_roles(row).values()} & {*NAMING}]
        if not (heads or self.floor or near[0][1][0] or _roles(near[0])):  # Its corner is blank.
            heads = named = [near[0]] if near[1:] and _has_figures(near[1]) else []
        if not named or any(has_unit(c) or is_year(c) or is_month(c) for r in heads for c in r[1]):
            return []
        tariffs = {n for n, cell in enumerate(named[0][1]) if cell and not role_of(cell)}
        lines = [row[1] for row in near[len(heads) :] if _has_figures(row)]
        with_units = sum(
            any(has_unit(c) for n, c in enumerate(r) if n not in tariffs) for r in lines
        )
        return heads if tariffs and with_units * 2 > len(lines) else []

    def _starts_heading(self, at: int) -> bool:
        row = self.rows[at]
        if _names_labels(row):
            return True
        is_units = _states_units(row) or (self.floor and _is_units(row))
        is_over_labels = any(map(_names_labels, self.rows[at + 1 : at + 2]))
        return bool(is_units) and not self.has_unit_column and not is_over_labels

    def _last(self, at: int, figures: Sequence[int]) -> int:
        head, roles = self.rows[at], _roles(self.rows[at])
        keys = [n for role in ("component", "unit", *NAMING) for n in roles if roles[n] == role]
        if not keys or _is_units(head):
            return at

        def continues(row: Row) -> bool:
            labels = keys if "unit" in roles.values() else keys[:1]
            names = [cell for n in labels if (cell := cell_at(row[1], n)) != cell_at(head[1], n)]
            is_unnamed = all(role_of(cell) or not cell.strip() for cell in names)
            is_band = any(cell_at(row[1], n).strip() for n in figures) and not _has_figures(row)
            return is_band and bool(is_unnamed or (_is_units(row) and "unit" not in roles.values()))

        below = list(takewhile(continues, self.rows[at + 1 : at + 1 + _MOST_ROWS]))
        return at + next((n for n, row in enumerate(below, 1) if _is_units(row)), len(below))

    def _around(self, at: int) -> list[Row]:
        rows, roles = self.rows, _roles(self.rows[at])
        width = max(len(cells) for _, cells in rows[at : at + _MOST_ROWS])
        keys = [n for n, role in roles.items() if role in _KEYS]
        start = min(keys or [n - 1 for n, cell in enumerate(rows[at][1]) if has_unit(cell)] or [0])
        figures = [n for n in range(start + 1, width) if n not in roles]
        figures = figures or [n for n in range(start) if n not in roles]
        is_listed = "component" in roles.values() and len(keys) > 1
        first = at
        while (
            first > max(self.floor, at - _MOST_ROWS)
            and (above := rows[first - 1])[0] == rows[first][0] - 1
            and _is_group_row(self.sheet, above, figures)
            and not (is_listed and any(read_heading((cell,)).names for cell in above[1]))
        ):
            first -= 1
        self.floor = self._last(at, figures) + 1
        self.has_unit_column = "component" in roles.values() or "unit" in roles.values()
        return list(rows[first : self.floor])

    def headings(self) -> Iterator[tuple[list[Row], bool]]:
        """Each comes with whether its table has the tariffs' own labels across the top."""
        last: list[list[str]] = []
        for at, row in enumerate(self.rows):
            if at < self.floor or _is_plain_line(row):
                continue
            if rows := self._transposed(at):
                self.floor, self.has_unit_column = at + len(rows), True
                yield rows, True
            elif self._starts_heading(at):
                rows = self._around(at)
                before = self.rows[max(self.floor - len(rows) - 1, 0)]
                if [cells for _, cells in rows] != last or not _has_figures(before):
                    yield rows, False
            last = [cells for _, cells in rows] or last


def _sides(headings: Sequence[Row]) -> list[tuple[int, int | None]]:
    """Tables stand side by side where the heading of their first labels is repeated."""
    cells = next(filter(_names_labels, headings), headings[0])[1]
    first = next((cell for cell in cells if cell.strip()), "")
    starts = [at for at, cell in enumerate(cells) if cell == first and role_of(cell)][1:]
    return list(zip([0, *starts], [*(at - 1 for at in starts), None], strict=True))


def _levels(headings: Sequence[Row]) -> tuple[str, ...]:
    roles = ["".join(_roles(row).values()) for row in headings]
    known_by = next((role for role in NAMING if role in roles), "")
    others = {role: role for role in ("year", "account", "status", "distributor")}
    return tuple((_ACROSS | others | {known_by: "tariff"}).get(role, "") for role in roles)


def _certainty(block: Block, labels: Labels, titles: Sequence[str]) -> int:
    texts = [column.text for column in block.columns.values()]
    if any(_OF_OTHER_KINDS.fullmatch(words(text)) for text in texts):
        return POSSIBLE
    if sum(is_month(column.texts[-1]) for column in labels.figures) > 1:
        return POSSIBLE
    is_keyed = {headed_role(c) for c in labels.roles.values()} & {"code", "tariff", "component"}
    cells = labels.cells(labels.roles["unit"]) if "unit" in labels.roles else []
    if labels.naming or block.column_is:
        cells += [text for column in labels.figures for text in column.texts]
    if "component" in labels.roles:
        cells += labels.cells(labels.roles["component"])
    has_units = any(read_heading((cell,)).counts_in for cell in set(cells))
    if block.column_is or (labels.naming and "component" in labels.roles and is_keyed):
        return CERTAIN
    if has_units:
        return CERTAIN if is_keyed else POSSIBLE if "unit" in labels.roles else LIKELY
    is_titled = any(account_named(title) or names_quantities(title) for title in titles)
    return LIKELY if is_keyed and is_titled else POSSIBLE


def _placed(block: Block, titles: Sequence[str]) -> bool:
    """Sets the block's labels and figures. One that lacks either is no table of tariffs."""
    labels, columns = Labels(block), block.columns.values()
    is_listed = labels.naming and "component" in labels.roles
    has_predecessors = any(headed_role(column) in WAS_KEYS for column in columns)
    has_figures = labels.figures or (is_listed and (has_predecessors or not labels.rows))
    if not has_figures or not labels.roles.keys() & set(_KEYS):
        return False
    block.certainty = _certainty(block, labels, titles)
    named = [column.at for column in labels.roles.values()]
    margin = [c for c in columns if c.at < min(named) and not labels.cells(c)]
    used = [c.at for c in margin if c.text or any(cell_at(row, c.at) for row in labels.rows)]
    others = [c.at for c in columns if c.at not in named and c not in margin]
    block.labels, block.left = sorted([*named, *used]), min(others, default=max(named) + 1)
    block.take_rules({})
    return True


def find(file: File, sheet: Sheet) -> list[Block]:
    if not any(map(_may_head, sheet.top())):
        return []
    found = list(_Search(sheet, file.keep(sheet)).headings())
    titles = [sheet.origin.sheet or PurePath(sheet.origin.file).stem]
    titles += [
        c for number, cells in sheet.top() if found and number < found[0][0][0][0] for c in cells
    ]
    blocks: list[Block] = []
    above: list[Block] = []
    for n, (headings, is_transposed) in enumerate(found, 1):
        end = found[n][0][0][0] if n < len(found) else None
        levels = _levels(headings) if is_transposed else ()
        sides = [Block(KIND, file, sheet, headings, [], *s, end, levels) for s in _sides(headings)]
        for block in sides:
            block.earlier = above[-1] if above else None
        sides = [block for block in sides if _placed(block, titles)]
        for block in above if sides else ():
            block.end = None  # It ends at this table's title.
        blocks += (above := sides)
    return blocks
