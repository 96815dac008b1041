"""Reads the distributor, year, tariff and other names of a figure in a table of tariffs."""

import re
from collections.abc import Sequence
from functools import cache

from domain.values.findings import Place, warning
from domain.values.names import fold, quoted
from domain.values.years import CALENDAR, Year
from ledger.readers.cells import parse_text
from ledger.readers.extract import Fact
from ledger.readers.kind import ImportJob
from ledger.readers.layout.model import Block
from ledger.readers.layout.titles import block_notes
from ledger.readers.tariffs.build.cells import label
from ledger.readers.tariffs.build.faults import UnclearError
from ledger.readers.tariffs.build.model import Tariff
from ledger.readers.tariffs.terms import is_grid, label_column
from ledger.readers.title_settings import title_phrases
from ledger.readers.words.notes import without_footnote_mark
from ledger.readers.words.years import parse_year_cell

_DIMENSIONS_OF_A_TARIFF = ("distributor", "year", "class", "tariff", "title")


def _distributor_of_block(block: Block, titled: dict[Block, str | None]) -> str | None:
    given, name = block.all.get("distributor") or block.file.defaults.distributor, titled[block]
    if given and name and fold(name) not in fold(given):
        text = f"it is titled {quoted(name)}, but is read as {given}'s."
        block.report(warning, Place(block.file.path), text, code="flag-differs")
    in_file = {titled[other] for other in titled if other.file is block.file} - {None}
    return given or name or (in_file.pop() if len(in_file) == 1 else None)


def distributors_of(blocks: Sequence[Block], job: ImportJob) -> dict[Block, str | None]:
    """Finds each table's distributor. A title can only name one that is already known."""
    imported = {fold(entry.distributor) for entry in job.reading.entries if entry.distributor}
    is_known = cache(lambda name: fold(name) in imported or bool(job.known_years(name)))
    titled = {block: next(filter(is_known, title_phrases(block)), None) for block in blocks}
    return {block: _distributor_of_block(block, titled) for block in blocks}


class NameReader:
    def __init__(self, block: Block, distributor: str | None) -> None:
        self.block, self.distributor = block, distributor
        notes = [note.text for note in block_notes(block)]
        # A list with no footnotes has no marks, so there a star is a part of a name.
        self.may_have_marks = is_grid(block) or bool(notes)
        self.letter_marks = tuple(f" {n[:3]}" for n in notes if re.match(r"\([a-z]\) ", n))
        self.year_column = label_column(block, "year")
        self.tariffs: dict[tuple[str | None, ...], tuple[Tariff, str]] = {}

    def text(self, fact: Fact, key: str) -> str:
        """Gives one of a fact's labels, without any footnote's mark."""
        try:
            text = parse_text(cell) if (cell := label(fact, key)) else ""
        except ValueError as fault:
            raise UnclearError(fault, key, f"its {key}") from None
        if text.endswith(self.letter_marks):
            text = text[: -len(" (a)")]
        return without_footnote_mark(text) if self.may_have_marks and key != "note" else text

    def _year_of_figure(self, fact: Fact) -> Year:
        text, column = label(fact, "year"), self.year_column
        try:
            year = parse_year_cell(text) if text else self.block.file.defaults.year
        except ValueError as fault:
            raise UnclearError(fault, "year", "2026-27") from None
        if not year:
            raise UnclearError("Give the year, with --year.", "year", "2026-27")
        if text and column and year.kind == CALENDAR and "financial" in fold(column.text):
            why = "That could be either of two financial years. Write it like 2024-25."
            raise UnclearError(why, "year", "2024-25")
        return year

    def tariff_and_title(self, fact: Fact) -> tuple[Tariff, str]:
        """A tariff is known by its code if it has one, and its name is then its title."""
        key = tuple(map(fact.dimensions.get, _DIMENSIONS_OF_A_TARIFF))
        if key not in self.tariffs:
            code, title = self.text(fact, "tariff"), self.text(fact, "title")
            if not (distributor := self.text(fact, "distributor") or self.distributor):
                why = "Give the distributor, with --distributor or in a column."
                raise UnclearError(why, "distributor", "its name")
            if not (code or title):
                why = "Give the tariff's code or name, or Total if it is one."
                raise UnclearError(why, "tariff", "its code")
            year, its_class = self._year_of_figure(fact), self.text(fact, "class")
            tariff = Tariff(distributor, year, its_class, code or title)
            self.tariffs[key] = tariff, title if code else ""
        return self.tariffs[key]
