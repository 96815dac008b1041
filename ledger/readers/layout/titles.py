"""Finds the titles that apply to a block. The nearest to name a year, unit or the like wins.

The order is a block's own titles, then those of the blocks before it, then its sheet's name. So a
title holds for all that follows it, until another title says otherwise.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import takewhile
from pathlib import PurePath
from typing import NamedTuple

from domain.values.names import tidy
from ledger.readers.cells import Row, address
from ledger.readers.layout.model import Block, Title
from ledger.readers.numbers import has_figure, is_figure
from ledger.readers.words.notes import is_footnote, is_remark


class TitleMatch(NamedTuple):
    values: list[str]  # The nearest title may name several.
    title: Title
    is_own: bool  # The title stands over this block, and not over an earlier one.

    @property
    def value(self) -> str | None:
        return self.values[0] if len(self.values) == 1 else None


def _blocks_overlap_in_columns(one: Block, other: Block) -> bool:
    one_is_left = one.right is not None and one.right < other.first_column
    other_is_left = other.right is not None and other.right < one.first_column
    return not (one_is_left or other_is_left)


def _take_title_rows_from_block_above(block: Block, above: Block | None) -> list[Row]:
    """Gives the rows of titles, and ends the block above where they start."""
    if above is None:
        return list(block.file.rows(block.sheet, 0, block.top))
    start = min(above.end or above.headings[-1][0] + 1, block.top)
    figures = [column.at for column in above.figure_columns]
    upwards = list(block.file.rows(block.sheet, start, block.top))[::-1]
    if above.end:
        return list(takewhile(lambda row: not has_figure(row), upwards))[::-1]
    rows = list(takewhile(lambda row: not above.is_line(row[1], figures), upwards))[::-1]
    footnotes = list(takewhile(lambda row: is_footnote(tidy(" ".join(row[1]))), rows))
    rows = rows[len(footnotes) :]
    above.end = rows[0][0] if rows else block.top
    return rows


def _titles_in_rows(rows: Iterable[Row], start: int, stop: int | None) -> list[Title]:
    return [
        Title(tidy(cell), address(number, at), number, at)
        for number, cells in rows
        for at, cell in enumerate(cells[start:stop], start)
        if cell.strip() and not is_figure(cell)
    ]


def assign_titles(blocks: list[Block]) -> None:
    """Puts one sheet's blocks in order, and gives each its titles and its end.

    Blocks that stand side by side each take the titles over their own columns.
    """
    blocks.sort(key=lambda block: (block.top, block.first_column))
    for n, block in enumerate(blocks):
        block.previous = blocks[n - 1] if n else None
        higher = (blocks[at] for at in reversed(range(n)) if blocks[at].top < block.top)
        above = next((b for b in higher if _blocks_overlap_in_columns(b, block)), None)
        start = block.first_column if n and blocks[n - 1].top == block.top else 0
        stop = next((b.first_column for b in blocks[n + 1 : n + 2] if b.top == block.top), None)
        block.titles = _titles_in_rows(_take_title_rows_from_block_above(block, above), start, stop)
        if above and above.end:
            above.end = min(above.end, block.top)


def _titles_above_label_columns(block: Block) -> list[Title]:
    """A title may stand among the headings, over the labels, but not over a column of notes."""
    columns = [c for c in block.label_columns if c.at < block.left] or block.label_columns[-1:]
    return [
        Title(tidy(cells[c.at]), address(number, c.at), number, c.at)
        for number, cells in block.headings
        for c in columns
        if c.at < len(cells) and cells[c.at].strip() and not c.get("is")
    ]


def block_notes(block: Block) -> list[Title]:
    """Gives the remarks above and among a block's rows, and whatever follows its last line."""
    last = next((row.at for row in reversed(block.rows) if not row.is_subheading), 0)
    return [title for title in block.titles if is_remark(title.text)] + [
        Title(row.text, row.source, row.at)
        for row in block.rows
        if row.is_subheading and (row.at > last or is_remark(row.text))
    ]


def own_titles(block: Block) -> list[Title]:
    """Gives the titles over a block, nearest first, without any remarks."""
    return [
        t
        for t in (*block.titles, *_titles_above_label_columns(block))[::-1]
        if not is_remark(t.text)
    ]


def sheet_title(block: Block) -> Title:
    return Title(block.sheet.origin.sheet or "", "the sheet's name")


def file_title(block: Block) -> Title:
    return Title(PurePath(block.sheet.origin.file).stem, "the file's name")


def newly_added_title(block: Block) -> str:
    """Joins the titles that a block has and the one before it had not. The first block has none."""
    before = {title.text for title in own_titles(block.previous or block)}
    return " ".join(title.text for title in own_titles(block)[::-1] if title.text not in before)


def _titles_of_earlier_blocks(block: Block) -> list[Title]:
    """Gives the earlier blocks' titles, nearest first. Each block keeps its list for the next."""
    waiting = []
    while block.previous and block.inherited_titles is None:
        waiting.append(block)
        block = block.previous
    for later in reversed(waiting):
        later.inherited_titles, block = [*own_titles(block), *(block.inherited_titles or ())], later
    return block.inherited_titles or []


def _fallback_titles_from_elsewhere_in_file(block: Block) -> Iterator[Title]:
    """Gives the notes of the sheet's other blocks, then the cover sheets, then the file's name."""
    file = block.file
    if block.sheet not in file.notes_by_sheet:
        on_sheet = (other for other in file.blocks if other.sheet is block.sheet)
        file.notes_by_sheet[block.sheet] = [(b, note) for b in on_sheet for note in block_notes(b)]
    yield from (note for other, note in file.notes_by_sheet[block.sheet] if other is not block)
    for sheet in file.unread_sheets:
        rows = [] if sheet.hidden else sheet.first_rows
        if not any(map(has_figure, rows)):
            source = f"the sheet {sheet.origin.sheet}"
            yield from (Title(tidy(c), source) for _, cells in rows for c in cells if c.strip())
    yield file_title(block)


def applicable_titles(
    block: Block, notes: bool = False, far: bool = False
) -> Iterator[tuple[Title, bool]]:
    """Gives the titles that apply to a block, nearest first, each with whether it is its own.

    A note may mention an account or a year without being about it, so notes count only if asked
    for. `far` adds the other blocks' notes, the cover sheets and the file's name.
    """
    yield from ((title, True) for title in own_titles(block))
    if notes:
        yield from ((title, True) for title in block_notes(block))
    yield from ((title, False) for title in _titles_of_earlier_blocks(block))
    if block.sheet.origin.sheet:
        yield sheet_title(block), block.previous is None
    if far:
        yield from ((title, False) for title in _fallback_titles_from_elsewhere_in_file(block))


def find_in_nearest_title(
    block: Block,
    find: Callable[[str], Iterable[object] | None],
    *,
    notes: bool = False,
    far: bool = False,
) -> TitleMatch | None:
    """Finds the nearest title in which `find` finds anything, such as an account or a year."""
    for title, is_own in applicable_titles(block, notes, far):
        named = find(title.text) or ()
        if values := [named] if isinstance(named, str) else sorted(set(map(str, named))):
            return TitleMatch(values, title, is_own)
    return None
