"""Reads whose tariff a fact is about, and for which year."""

import re
from collections.abc import Iterator, Sequence
from functools import cache

from domain.values.findings import Place, warning
from domain.values.names import fold, quoted
from domain.values.years import CALENDAR, Year
from ledger.readers.cells import parse_text
from ledger.readers.extract import Fact
from ledger.readers.kind import ImportJob
from ledger.readers.layout.model import Block
from ledger.readers.layout.titles import applicable_titles, block_notes
from ledger.readers.tariffs.build.cells import UnclearError, label
from ledger.readers.tariffs.build.figures import Tariff
from ledger.readers.tariffs.terms import is_grid, label_column
from ledger.readers.words.notes import without_footnote_mark
from ledger.readers.words.years import parse_year_cell

_MOST_WORDS_IN_NAME = 5  # A distributor's name is looked for in phrases up to this long.
_TARIFF_KEYS = ("distributor", "year", "class", "tariff", "title")


def _possible_distributor_names_in_titles(block: Block) -> Iterator[str]:
    """Gives each run of words in the titles that reach a block, the longest first."""
    titles = [title.text for title, _ in applicable_titles(block) if title.row][:6]
    pieces = [re.sub(r"[,:]|['’]s\b", " ", title).split() for title in titles]
    for size in range(_MOST_WORDS_IN_NAME, 0, -1):
        yield from (" ".join(p[at : at + size]) for p in pieces for at in range(len(p) - size + 1))


def _distributor_of_block(block: Block, titled: dict[Block, str | None]) -> str | None:
    given, name = block.all.get("distributor") or block.file.defaults.distributor, titled[block]
    if given and name and fold(name) not in fold(given):
        text = f"it is titled {quoted(name)}, but is read as {given}'s."
        block.report(warning, Place(block.file.path), text, code="flag-differs")
    in_file = {each for other, each in titled.items() if each and other.file is block.file}
    return given or name or (min(in_file) if len(in_file) == 1 else None)


def distributors_of(blocks: Sequence[Block], job: ImportJob) -> dict[Block, str | None]:
    """Finds the distributor of each block.

    A title can only name a distributor that is known, as the rest of it could be anything.
    """
    here = {fold(entry.distributor) for entry in job.reading.entries if entry.distributor}
    is_known = cache(lambda name: fold(name) in here or bool(job.known_years(name)))
    titled = {
        block: next(filter(is_known, _possible_distributor_names_in_titles(block)), None)
        for block in blocks
    }
    return {block: _distributor_of_block(block, titled) for block in blocks}


class Namer:
    def __init__(self, block: Block, distributor: str | None) -> None:
        self.block, self.distributor = block, distributor
        # A list with no footnotes has no marks, so there a star is a part of a name.
        notes = [note.text for note in block_notes(block)]
        self.is_marked = is_grid(block) or bool(notes)
        self.lettered = tuple(f" {note[:3]}" for note in notes if re.match(r"\([a-z]\) ", note))
        self.tariffs: dict[tuple[str | None, ...], tuple[Tariff, str]] = {}

    def text(self, fact: Fact, key: str) -> str:
        try:
            text = parse_text(cell) if (cell := label(fact, key)) else ""
        except ValueError as fault:
            raise UnclearError(fault, key, f"its {key}") from None
        text = text[:-4] if self.lettered and text.endswith(self.lettered) else text
        return without_footnote_mark(text) if self.is_marked and key != "note" else text

    def _year_of_fact(self, fact: Fact) -> Year:
        text, column = label(fact, "year"), label_column(self.block, "year")
        try:
            year = parse_year_cell(text) if text else self.block.file.defaults.year
        except ValueError as fault:
            raise UnclearError(fault, "year", "2026-27") from None
        if not year:
            raise UnclearError("Give the year, with --year.", "year", "2026-27")
        if text and column and "financial" in fold(column.text) and year.kind == CALENDAR:
            why = "That could be either of two financial years. Write it like 2024-25."
            raise UnclearError(why, "year", "2024-25")
        return year

    def tariff(self, fact: Fact) -> tuple[Tariff, str]:
        """Gives the tariff that a fact is about.

        A tariff is known by its code, if it has one. Its name then comes with it.
        """
        said = tuple(map(fact.dimensions.get, _TARIFF_KEYS))
        if said not in self.tariffs:
            code, title = self.text(fact, "tariff"), self.text(fact, "title")
            if not (distributor := self.text(fact, "distributor") or self.distributor):
                why = "Give the distributor, with --distributor or in a column."
                raise UnclearError(why, "distributor", "its name")
            if not (code or title):
                why = "Give the tariff's code or name, or Total if it is one."
                raise UnclearError(why, "tariff", "its code")
            tariff = Tariff(
                distributor, self._year_of_fact(fact), self.text(fact, "class"), code or title
            )
            self.tariffs[said] = tariff, title if code else ""
        return self.tariffs[said]
