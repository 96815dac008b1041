"""Finds a block by its text, and chooses the text by which a guessed block will be found again.

Such a text is an anchor. It matches a whole cell, or else a piece of one.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, dropwhile, islice
from operator import indexOf

from domain.values.names import fold, tidy
from ledger.readers.cells import Row, Sheet
from ledger.readers.layout.model import Block, File
from ledger.readers.layout.stated import StatedBlock

_NUMBERED_ANCHOR_PATTERN = re.compile(r"(.+) #([1-9][0-9]{0,5})")
# Next month's file, or next year's, will differ in its numbers and its months' names.
_MONTH_OR_WORD_WITH_DIGIT_PATTERN = re.compile(
    r"\S*[0-9]\S*|\b(?:jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec)"
    r"(?:r?uary|ch|il|e|y|ust|[oe]m?ber)?\b",
    re.IGNORECASE,
)
_MIN_LENGTH_OF_CELL_PIECE_AS_ANCHOR = 8  # A shorter piece of a cell might match the wrong row.


class Anchors:
    """Searches one sheet. With many blocks to find, it indexes the sheet's cells first."""

    def __init__(self, file: File, sheet: Sheet, has_many_blocks: bool) -> None:
        self.file, self.sheet, self.has_many_blocks = file, sheet, has_many_blocks
        self.row_numbers_by_text: dict[str, list[int]] = defaultdict(list)
        if has_many_blocks:
            for number, cells in file.cache_rows(sheet):
                for text in set(map(fold, cells)):
                    self.row_numbers_by_text[text].append(number)

    def _row_numbers_with_exact_else_partial_text(self, text: str, start: int) -> Iterator[int]:
        """Gives the rows with a cell equal to the text or, if there are none, containing it."""
        if self.has_many_blocks:
            exact = (n for n in self.row_numbers_by_text.get(text, ()) if n >= start)
        else:
            exact = (n for n, row in self.file.rows(self.sheet, start) if text in map(fold, row))
        if first := next(exact, None):
            return chain([first], exact)
        rows = self.file.rows(self.sheet, start)
        return (number for number, cells in rows if any(text in fold(cell) for cell in cells))

    def _row_number_of_anchor(self, anchor: str, start: int = 0) -> int | None:
        """`Tariff #2` names the second row that has the text Tariff."""
        number = next(self._row_numbers_with_exact_else_partial_text(fold(anchor), start), None)
        if number is None and (match := _NUMBERED_ANCHOR_PATTERN.fullmatch(fold(anchor))):
            numbers = self._row_numbers_with_exact_else_partial_text(match[1], start)
            return next(islice(numbers, int(match[2]) - 1, None), None)
        return number

    def _find_heading_rows(
        self, anchor: str, left: int, right: int | None, count: int
    ) -> list[Row]:
        """The headings start in the first row, from the anchor's down, with text over figures."""
        if (number := self._row_number_of_anchor(anchor)) is None:
            return []
        figures = slice(left, None if right is None else right + 1)
        rows = self.file.rows(self.sheet, number)
        return list(
            islice(dropwhile(lambda row: not "".join(row[1][figures]).strip(), rows), count)
        )

    def locate(self, stated: StatedBlock, kind: str) -> Block | None:
        left, right = stated.left, stated.right
        headings = self._find_heading_rows(stated.heading, left, right, stated.heading_rows)
        if not headings:
            return None
        block = Block(kind, self.file, self.sheet, headings, stated.labels, left, right)
        block.column_is, block.row_is = stated.column_is, stated.row_is
        if stated.until.strip():
            block.end = self._row_number_of_anchor(stated.until, headings[-1][0] + 1)
        return block

    def _anchor_with_occurrence_number(self, text: str, number: int, start: int = 0) -> str:
        occurrence = (
            indexOf(self._row_numbers_with_exact_else_partial_text(fold(text), start), number) + 1
        )
        return f"{tidy(text)} #{occurrence}" if occurrence > 1 else tidy(text)

    def heading_for(self, block: Block) -> str:
        """Chooses the text by which a layout will find this block again.

        Text with no date in it is preferred. Among several blocks, a title is the safest.
        """
        cells = [cell for cell in block.headings[0][1] if fold(cell)]
        titles = [title.text for title in reversed(block.titles)]
        pieces = [
            max(_MONTH_OR_WORD_WITH_DIGIT_PATTERN.split(text), key=len).strip(" ,:;(-–")
            for text in titles
        ]
        undated_titles = [
            text for text in titles if not _MONTH_OR_WORD_WITH_DIGIT_PATTERN.search(text)
        ]
        undated_cells = [
            cell for cell in cells[:3] if not _MONTH_OR_WORD_WITH_DIGIT_PATTERN.search(cell)
        ]
        candidates = chain(
            undated_titles if self.has_many_blocks else (),
            (self._anchor_with_occurrence_number(cell, block.top) for cell in undated_cells),
            undated_titles,
            (piece for piece in pieces if len(piece) >= _MIN_LENGTH_OF_CELL_PIECE_AS_ANCHOR),
        )
        for text in candidates:
            if self._find_heading_rows(text, block.left, block.right, 1) == block.headings[:1]:
                return text
        return self._anchor_with_occurrence_number(cells[0], block.top)

    def until_for(self, block: Block) -> str:
        """Chooses the text by which a layout will find the block's end, if it has one."""
        row = next(self.file.rows(self.sheet, block.end), None) if block.end else None
        if row and (text := next(filter(fold, row[1]), "")):
            return self._anchor_with_occurrence_number(text, row[0], block.headings[-1][0] + 1)
        return ""
