"""Finds a block by its text, and chooses the text by which a guessed block will be found again."""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import chain, dropwhile, islice

from domain.values.names import fold, tidy
from ledger.readers.cells import Row, Sheet
from ledger.readers.layout.model import Block, File
from ledger.readers.layout.stated import StatedBlock

_NUMBERED_ANCHOR = re.compile(r"(.+) #([1-9][0-9]{0,5})")
# The next month's file, or the next year's, will differ in these.
_DATE_WORDS = re.compile(
    r"\S*[0-9]\S*|\b(?:jan|feb|mar|apr|may|jun|jul|aug|sept?|oct|nov|dec)"
    r"(?:r?uary|ch|il|e|y|ust|[oe]m?ber)?\b",
    re.IGNORECASE,
)
_FEWEST_ANCHOR_CHARACTERS = 8  # A shorter piece of a cell might match the wrong row.


class Anchors:
    """Searches one sheet. A text names a whole cell, or else a piece of one."""

    def __init__(self, file: File, sheet: Sheet, has_many_blocks: bool) -> None:
        self.file, self.sheet = file, sheet
        self.index: dict[str, list[int]] | None = None
        if has_many_blocks:
            self.index = defaultdict(list)
            for number, cells in file.cache_rows(sheet):
                for text in set(map(fold, cells)):
                    self.index[text].append(number)

    def _row_numbers_containing_text(self, text: str, start: int) -> Iterator[int]:
        rows, is_found = self.file.rows, False
        whole = (n for n, cells in rows(self.sheet, start) if text in map(fold, cells))
        if self.index is not None:
            whole = (n for n in self.index.get(text, ()) if n >= start)
        for number in whole:
            is_found = True
            yield number
        if not is_found:
            yield from (n for n, cs in rows(self.sheet, start) if any(text in fold(c) for c in cs))

    def row_of(self, anchor: str, start: int = 0) -> int | None:
        """Finds the row that an anchor names.

        `Tariff #2` is the second row that has the text Tariff.
        """
        found = next(self._row_numbers_containing_text(fold(anchor), start), None)
        if found is None and (nth := _NUMBERED_ANCHOR.fullmatch(fold(anchor))):
            return next(
                islice(self._row_numbers_containing_text(nth[1], start), int(nth[2]) - 1, None),
                None,
            )
        return found

    def headings(self, anchor: str, left: int, right: int | None, count: int) -> list[Row]:
        """Finds a block's rows of headings.

        The headings start in the first row, from the anchor's down, with text over figures.
        """
        if (number := self.row_of(anchor)) is None:
            return []
        span = slice(left, None if right is None else right + 1)
        rows = self.file.rows(self.sheet, number)
        return list(islice(dropwhile(lambda r: not "".join(r[1][span]).strip(), rows), count))

    def locate(self, stated: StatedBlock, kind: str) -> Block | None:
        headings = self.headings(stated.heading, stated.left, stated.right, stated.heading_rows)
        if not headings:
            return None
        end = self.row_of(stated.until, headings[-1][0] + 1) if stated.until.strip() else None
        place = headings, stated.labels, stated.left, stated.right, end
        return Block(kind, self.file, self.sheet, *place, stated.column_is, stated.row_is)

    def _anchor_text_with_occurrence_number(self, text: str, number: int, start: int = 0) -> str:
        count = next(
            n
            for n, at in enumerate(self._row_numbers_containing_text(fold(text), start), 1)
            if at == number
        )
        return f"{tidy(text)} #{count}" if count > 1 else tidy(text)

    def heading_for(self, block: Block) -> str:
        """Chooses the text by which a layout will find this block again.

        Prefers text with no date in it. Among several blocks, a title is the safest.
        """
        cells = [cell for cell in block.headings[0][1] if fold(cell)]
        titles = [title.text for title in reversed(block.titles)]
        pieces = [max(_DATE_WORDS.split(text), key=len).strip(" ,:;(-–") for text in titles]
        undated = [text for text in titles if not _DATE_WORDS.search(text)]
        candidates = chain(
            undated if self.index is not None else (),
            (
                self._anchor_text_with_occurrence_number(cell, block.top)
                for cell in cells[:3]
                if not _DATE_WORDS.search(cell)
            ),
            undated,
            (piece for piece in pieces if len(piece) >= _FEWEST_ANCHOR_CHARACTERS),
        )
        for text in candidates:
            if self.headings(text, block.left, block.right, 1) == block.headings[:1]:
                return text
        return self._anchor_text_with_occurrence_number(cells[0], block.top)

    def until_for(self, block: Block) -> str:
        row = next(self.file.rows(self.sheet, block.end), None) if block.end else None
        text = next(filter(fold, row[1]), "") if row else ""
        return (
            self._anchor_text_with_occurrence_number(text, row[0], block.headings[-1][0] + 1)
            if row and text
            else ""
        )
