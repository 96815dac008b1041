"""Lays text out for a terminal. Labels wrap, and a figure is never cut."""

import os
import re
import sys
import textwrap
from collections.abc import Iterator, Sequence
from itertools import zip_longest

from ledger.boundary.shells import on_windows

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069]")
_COLUMN_GAP = "  "
_NARROWEST_LABEL_COLUMN = 22
RULE: Sequence[str] = ()


def inert(text: str) -> str:
    """Shows escape codes and other controls, so that they can't act on the terminal."""
    return _CONTROL_CHARACTERS.sub(lambda found: ascii(found[0])[1:-1], text)


def _terminal_width() -> int:
    """Gives the terminal's width, without shutil, whose compression libraries load slowly."""
    if (given := os.environ.get("COLUMNS", "")).isdecimal() and int(given):
        return int(given)
    try:
        return os.get_terminal_size(1).columns or 80
    except OSError:
        return 80


def width() -> int:
    # Windows' older console follows a line that fills it with a blank one.
    spare = on_windows() and sys.stdout.isatty()
    return min(max(_terminal_width() - spare, 60), 120)


def _display_width(text: str) -> int:
    if text.isascii():
        return len(text)
    from rich.cells import cell_len

    return cell_len(text)


def _wrapped_lines(text: str, room: int) -> list[str]:
    if _display_width(text) <= room:
        return [text]
    hanging = " " * (len(text) - len(text.lstrip()) + 2)
    room = room * len(text) // _display_width(text)
    return textwrap.wrap(
        text, max(room, len(hanging) + 4), subsequent_indent=hanging, break_on_hyphens=False
    )


def paragraph(text: str, first: str = "", rest: str | None = None) -> list[str]:
    rest = " " * len(first) if rest is None else rest
    wrapper = textwrap.TextWrapper(
        max(width(), len(rest) + 30), first, rest, break_long_words=False, break_on_hyphens=False
    )
    return wrapper.wrap(inert(text))


def _format_columns_as_lines(
    rows: Sequence[Sequence[str]], columns: list[int], sizes: list[int], align: str, label: int
) -> Iterator[str]:
    room = width() - sum(sizes[at] + len(_COLUMN_GAP) for at in columns if at != label)
    sizes = [min(size, max(room, 10)) if at == label else size for at, size in enumerate(sizes)]
    for row in rows:
        if not row:
            yield _COLUMN_GAP.join("-" * sizes[at] for at in columns)
            continue
        for parts in zip_longest(
            *(_wrapped_lines(row[at], sizes[at]) for at in columns), fillvalue=""
        ):
            padding = [
                " " * (sizes[at] - _display_width(part))
                for at, part in zip(columns, parts, strict=True)
            ]
            cells = zip(columns, parts, padding, strict=True)
            yield _COLUMN_GAP.join(
                part + pad if align[at] == "<" else pad + part for at, part, pad in cells
            ).rstrip()


def aligned(rows: Sequence[Sequence[str]], align: str, label: int = 0) -> Iterator[str]:
    """Lays rows out in columns, each aligned by its < or > in `align`.

    Columns that don't fit go in another table below.
    """
    rows = [[inert(cell) for cell in row] for row in rows]
    sizes = [max(_display_width(row[at]) for row in rows if row) for at in range(len(align))]
    fixed = list(range(label + 1))
    start = sum(sizes[at] + len(_COLUMN_GAP) for at in fixed[:-1]) + min(
        sizes[label], _NARROWEST_LABEL_COLUMN
    )
    panels, used = [list(fixed)], start
    for at in range(label + 1, len(align)):
        if used + len(_COLUMN_GAP) + sizes[at] > width() and panels[-1] != fixed:
            panels.append(list(fixed))
            used = start
        panels[-1].append(at)
        used += len(_COLUMN_GAP) + sizes[at]
    for position, columns in enumerate(panels):
        yield from [""] if position else []
        yield from _format_columns_as_lines(rows, columns, sizes, align, label)
