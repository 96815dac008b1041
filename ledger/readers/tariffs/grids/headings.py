"""Finds a block's headings, which may run over several rows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import takewhile

from ledger.readers.cells import Broken, Row, Sheet, Typed
from ledger.readers.tariffs import words
from ledger.readers.tariffs.grids.columns import (
    Column,
    has_unit,
    is_unit,
    read_column,
    with_actual_demand,
)
from ledger.readers.tariffs.row_headings import WAS, role_of

NAMING = ("code", "tariff", "title")
ATTRIBUTES = ("days", "months", *WAS)  # these describe a component
_MOST_ROWS = 4
_FIGURE = re.compile(
    r"[-−–+(' ]*(?:a?\$)?[-−–( ]*[.,]?[0-9][0-9., ']*(?:e[-+]?[0-9]+)?[%) -]*", re.I
)


@dataclass(eq=False)
class Heading:
    rows: list[Row]
    keys: dict[str, int]  # from a role, such as code or class, to its column
    columns: list[Column]
    corner: list[str]  # other text over the tariffs' names: a title, or below that a class
    under: list[str]
    twice: int | None = None  # a second column of codes
    is_inferred: bool = False


def is_figure(cell: str) -> bool:
    if isinstance(cell, Typed | Broken):
        return True
    return bool(_FIGURE.fullmatch(cell.strip())) and not re.fullmatch(r"\$? ?'000", cell.strip())


def cell_at(cells: Sequence[str], at: int | None) -> str:
    return cells[at] if at is not None and at < len(cells) else ""


@lru_cache(maxsize=8192, typed=True)
def _role(cell: str) -> str | None:
    if len(cell) > 60 or is_figure(cell):
        return None
    text = words.unmarked(cell)
    role = role_of(text) or role_of(words.split_labels(text)[1])
    return None if role in ("price", "quantity") or has_unit(text) else role


def names_tariffs(row: Row) -> bool:
    filled = [cell for cell in row[1] if cell.strip()]
    if len(filled) < 2 or any(map(is_figure, filled)):
        return False
    roles = set(map(_role, filled))
    return bool(roles & set(NAMING)) and not roles & {"component", "unit"}


def states_units(row: Row, least: int = 2) -> bool:
    return not any(map(is_figure, row[1])) and sum(map(has_unit, row[1])) >= least


def is_units(row: Row) -> bool:
    return any(map(is_unit, row[1][1:])) and not any(map(is_figure, row[1]))


def _first_component(rows: Sequence[Row]) -> int:
    """Components start after the columns that name a tariff."""
    named = [at for _, cells in rows for at, cell in enumerate(cells) if _role(cell) in NAMING]
    units = [at for _, cells in rows for at, cell in enumerate(cells) if has_unit(cell)]
    return min(named) + 1 if named else min(units, default=1)


def _is_group_row(sheet: Sheet, row: Row, start: int, width: int) -> bool:
    """Whether it stands over components, where a title or a line of the last block might."""
    own = [cell for cell in row[1][start:] if cell.strip()]
    if not own or any(map(is_figure, row[1])) or any(map(words.is_remark, own)):
        return False
    if own[1:] or not words.split_labels(own[0])[1]:
        return True
    spans_all = sheet.spread(row).count(own[0]) >= max(width - start, 2)
    return not spans_all and len(own[0].split()) <= 3 and not re.search("[0-9]", own[0])


def _rows_below(rows: Sequence[Row], at: int, start: int) -> int:
    head = rows[at][1]
    naming = {_role(cell): n for n, cell in enumerate(head) if _role(cell) in NAMING}
    key = next((naming[role] for role in NAMING if role in naming), None)

    def is_heading(row: Row) -> bool:
        cell = cell_at(row[1], key)
        is_unnamed = not cell.strip() or cell == cell_at(head, key) or bool(_role(cell))
        return (is_unnamed or is_units(row)) and any(map(str.strip, row[1][start:]))

    below = list(takewhile(is_heading, rows[at + 1 : at + 1 + _MOST_ROWS]))
    if (units := next((n for n, row in enumerate(below, 1) if is_units(row)), None)) is not None:
        return units
    if key is None or is_units(rows[at]):
        return int(bool(below) and names_tariffs(below[0]))
    after = max(naming.values()) + 1
    is_band = (any(map(str.strip, c[after:])) and not any(map(is_figure, c)) for _, c in below)
    return len(list(takewhile(bool, is_band)))


def extent(sheet: Sheet, rows: Sequence[Row], at: int, floor: int) -> tuple[int, int]:
    """The first and last heading rows around this one. None is above `floor`."""
    first, start = at, _first_component(rows[at : at + 1])
    last = at + _rows_below(rows, at, start)
    width = max(len(cells) for _, cells in rows[at : last + 1])
    keys = list(takewhile(lambda n: _role(cell_at(rows[at][1], n)), range(start, width)))
    while (
        first > max(floor, at - _MOST_ROWS)
        and rows[first - 1][0] == rows[first][0] - 1
        and _is_group_row(sheet, rows[first - 1], start + len(keys), width)
    ):
        first -= 1
    return first, last


def _keys(rows: Sequence[Row], width: int) -> tuple[dict[str, int], int | None]:
    keys: dict[str, int] = {}
    twice = None
    for at in range(width):
        texts = list(dict.fromkeys(t for _, cells in rows if (t := cell_at(cells, at).strip())))
        if any(map(is_unit, texts)):
            continue
        role = _role(" ".join(texts)) or next(filter(None, map(_role, reversed(texts))), None)
        if role in keys and role == next(each for each in (*NAMING, None) if each in (*keys, None)):
            twice = at
        elif role and role not in ATTRIBUTES:
            keys.setdefault(role, at)
    return keys, twice


def _spread(sheet: Sheet, rows: Sequence[Row], places: Sequence[int]) -> list[list[str]]:
    """A CSV has lost its merges, so there a group runs on over the bands that follow it."""
    grid = [[cell_at(cells, at) for at in places] for cells in map(sheet.spread, rows)]
    edges: set[int] = set()
    for level, row in enumerate(rows):
        cells = grid[level]
        is_merged = any(t <= row[0] <= b and left < right for t, left, b, right in sheet.merged)
        edges |= {n for n, cell in enumerate(cells) if cell.strip()}
        below = [each for each, its in zip(grid, rows, strict=True) if its[0] > row[0]]
        banded = [any(c[n].strip() and not is_unit(c[n]) for c in below) for n in range(len(cells))]
        for n in range(1, len(cells)):
            follows = places[n] == places[n - 1] + 1 and banded[n] and banded[n - 1]
            if follows and n not in edges and not is_merged:
                cells[n] = cells[n - 1]
    return grid


def _is_used(cell: str) -> bool:
    return _role(cell) in ATTRIBUTES or (has_unit(cell) and not words.split_labels(cell)[0])


def read_heading(sheet: Sheet, rows: list[Row], earlier: Heading | None) -> Heading:
    width = max(len(sheet.spread(row)) for row in rows)
    keys, twice = _keys(rows, width)
    start = min((keys[role] + 1 for role in NAMING if role in keys), default=None)
    if start is None:
        start = _first_component(rows)
        keys = {r: at for r, at in (earlier.keys if earlier else {}).items() if at < start} | keys
    early = {at for _, cells in rows for at, cell in enumerate(cells[:start]) if _is_used(cell)}
    places = [at for at in (*sorted(early), *range(start, width)) if at not in keys.values()]
    grid, columns = _spread(sheet, rows, places), []
    for n, at in enumerate(places):
        filled = [row[0] for row, cells in zip(rows, grid, strict=True) if cells[n].strip()]
        columns.append(read_column(at, max(filled, default=rows[-1][0]), [c[n] for c in grid]))
        if (role := _role(columns[-1].heading)) in ATTRIBUTES:
            columns[-1].attribute, columns[-1].names = role, []
    named = next((n for n, row in enumerate(rows) if names_tariffs(row)), 0)
    texts = [
        [
            cell
            for at, cell in enumerate(cells)
            if cell.strip()
            and at not in places
            and (words.split_labels(cell)[0] or not _role(cell))
        ]
        for _, cells in rows
    ]
    corner = [text for row in texts[: named + 1] for text in row]
    under = [text for row in texts[named + 1 :] for text in row if text not in corner]
    return Heading(rows, keys, with_actual_demand(columns), corner, under, twice)


def _is_code(text: str) -> bool:
    return " " not in text and text == text.upper()


def _infer_account(heading: Heading, lines: Sequence[Row]) -> None:
    """A column of DUoS, TUoS and the like may have any heading, such as Charge type."""
    with_units = [column.at for column in heading.columns if column.has_unit]
    for at in range(min(with_units, default=0)):
        texts = {text for _, cells in lines if (text := cell_at(cells, at).strip())}
        is_free = "account" not in heading.keys and at not in heading.keys.values()
        if is_free and len(texts) > 1 and all(map(words.account_named, texts)):
            heading.keys["account"] = at
            heading.columns[:] = [column for column in heading.columns if column.at != at]


def infer_keys(heading: Heading, lines: Sequence[Row]) -> None:
    """Where no heading says: a name, then perhaps a class, then a code; or a code, then a name."""
    _infer_account(heading, lines)
    start = min((column.at for column in heading.columns), default=0)
    texts = {
        at: filled
        for at in range(start)
        if at not in heading.keys.values()
        and len(filled := [t for _, c in lines if (t := cell_at(c, at).strip())]) * 2 > len(lines)
    }
    codes = [at for at, filled in texts.items() if all(map(_is_code, filled))]
    names = [at for at in texts if at not in codes]
    if heading.keys.keys() & set(NAMING):
        if names and not heading.keys.keys() & {"tariff", "title"}:
            heading.keys["title"] = names[0]
        return
    heading.is_inferred = True
    if names:
        heading.keys["title"] = names[0]
    if codes:
        code = heading.keys["code"] = next((at for at in codes if names[:1] < [at]), codes[-1])
        if len(between := [at for at in names[1:] if at < code]) == 1:
            heading.keys.setdefault("class", between[0])
