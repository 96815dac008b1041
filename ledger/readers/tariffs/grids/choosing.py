"""Which of a file's blocks and columns are read. Whatever is left is named."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from itertools import takewhile
from typing import NamedTuple

from domain.values.findings import warning
from domain.values.names import listed, quoted
from domain.values.tariff_units import TariffUnit
from domain.values.years import Year
from ledger.readers.cells import address, shown_unit
from ledger.readers.numbers import Style, style_of
from ledger.readers.reading import Defaults, Reading
from ledger.readers.tariffs import words
from ledger.readers.tariffs.doubts import other_unit_in, price_objection, read_as
from ledger.readers.tariffs.grids import scope
from ledger.readers.tariffs.grids.blocks import Block
from ledger.readers.tariffs.grids.columns import Column
from ledger.readers.tariffs.grids.headings import cell_at, is_figure

_WITH_GST = "marked as including GST"
_OF_ALL = re.compile(r"\b(?:all|are|include|exclude)\b")
_AVERAGED = re.compile(
    r"\bper (?:customer|connection|nmi|site|day|month)\b|\b(?:daily|monthly) vol"
)
_DESCRIBES = re.compile(
    r"\b(?:id|identifier|no|number|ref|reference|codes?|ntc|zone|region|voltage|kv|dlf|factor|order"
    r"|row|page|date|from|threshold|top|change|notes?|comments?|structure|type|category)\b"
)


class Chosen(NamedTuple):
    block: Block
    years: dict[Column, Year | None]  # of each column of figures that is read
    holds_quantities: bool  # by its titles, so that a column needs no unit
    style: Style


def _cells(block: Block, column: Column) -> list[str]:
    return [cell for row in block.lines if (cell := cell_at(row[1], column.at)).strip()]


def _is_measured(block: Block, column: Column) -> bool:
    return column.has_unit or any("/" in shown_unit(cell) for cell in _cells(block, column))


def is_tariffs(block: Block) -> bool:
    """A table that only lists tariffs and their codes is not."""
    alike = takewhile(lambda each: each.heading is block.heading, block.upwards())
    return any(map(_has_figures, alike))


def _has_figures(block: Block) -> bool:
    columns = [c for c in block.heading.columns if any(map(is_figure, _cells(block, c)))]
    if any(_is_measured(block, column) for column in columns):
        return True
    is_titled = any(map(words.account_named, [*block.titles, block.sheet.origin.sheet or ""]))
    has_figures = any(_holds_figures(block, column) for column in columns)
    return has_figures and (is_titled or scope.holds_quantities(block))


def _holds_figures(block: Block, column: Column) -> bool:
    if column.attribute or (column.measures and _is_total(column)):
        return False
    if _is_measured(block, column):
        return True
    if _DESCRIBES.search(words.words(column.heading)) or "%" in column.heading:
        return False
    return any(map(is_figure, _cells(block, column))) and not _is_total(column)


def _is_total(column: Column) -> bool:
    return not column.names and any(words.words(label) == "total" for label in column.labels)


def _account(block: Block, column: Column) -> str | None:
    with suppress(ValueError):
        return scope.account_of(block, column.labels, None).name
    return None


class _Chooser:
    def __init__(self, blocks: Sequence[Block], defaults: Defaults, reading: Reading) -> None:
        self.reading, self.given = reading, defaults.year
        self.columns = {
            block: [column for column in block.heading.columns if _holds_figures(block, column)]
            for block in blocks
        }
        live = [(b, c) for b in blocks for c in self.columns[b] if not scope.why_unread(b, c)]
        years = {year for block, _ in live for year in scope.years_of(block, self.given)}
        self.year = self.given or (years.pop() if len(years) == 1 else None)
        priced = [(b, c) for b, c in live if not (c.measures or scope.includes_gst(b, c))]
        # A copy with GST may name no account.
        self.without_gst = {account for b, c in priced for account in (_account(b, c), None)}
        self.units: dict[object, set[TariffUnit | None]] = defaultdict(set)  # by sheet
        for block, columns in self.columns.items():
            self.units[block.sheet] |= {column.unit for column in columns}
        self.unread: dict[str, list[str]] = defaultdict(list)  # places, by the reason

    def _year(self, block: Block, column: Column) -> Year | None:
        """Raises the reason why the column is not read."""
        if why := scope.why_unread(block, column):
            raise ValueError(why)
        if not column.measures and scope.includes_gst(block, column):
            account = _account(block, column)
            if account not in (*self.without_gst, words.TOTAL):
                self._refuse(block, f"its prices include GST. {words.WITH_GST}")
            raise ValueError(_WITH_GST)
        own, titled = (scope.years_of(block, self.given, each) for each in (column, None))
        wanted = self.given or (titled[0] if len(titled) == 1 else self.year)
        if wanted and own and wanted not in own:
            raise ValueError(f"for {listed(own)}, not {wanted}")
        if not wanted and own[1:]:
            self._refuse(block, f"its title names {listed(own)}. Give its own with --year.")
        return wanted or next(iter(own), None)

    def _refuse(self, block: Block, text: str) -> None:
        self.reading.problem(block.sheet.origin, block.heading.rows[0][0], text)

    def choose(self, block: Block) -> Chosen | None:
        years, left = {}, defaultdict(list)
        for column in self.columns[block]:
            try:
                years[column] = self._year(block, column)
            except ValueError as reason:
                left[str(reason)].append(address(1, column.at)[:-1])
        for why, letters in left.items():
            part = f", {'columns' if letters[1:] else 'column'} {listed(letters)}" * bool(years)
            self.unread[why].append(f"{block}{part}")
        if not years:
            return None
        if fault := scope.year_fault(block):
            self._refuse(block, fault)
        if block.heading.twice is not None:
            self._refuse(block, "two tables stand side by side. Put one under the other.")
        self._vet_titles(block, {year for year in years.values() if year})
        self._name_others(block)
        used = {*block.heading.keys.values(), *(column.at for column in years)}
        self.reading.warnings += block.sheet.warnings(used)
        style = style_of(block.sheet)
        style()  # while the file is open
        return Chosen(block, years, scope.holds_quantities(block), style)

    def _vet_titles(self, block: Block, years: set[Year]) -> None:
        is_priced = any(column.price_units for column in self.columns[block])
        for title in scope.titles_of(block):
            if is_priced and (why := price_objection(title, years)):
                self._refuse(block, f"{quoted(title)} can't be used. {why}")
            found = None if words.is_remark(title) else _AVERAGED.search(words.words(title))
            if found and not is_priced:
                cure = "Give each tariff's quantities for the whole year, and title them so."
                self._refuse(block, f"its title says {quoted(found[0])}. {cure}")
        for note in block.notes if is_priced else ():
            if other := other_unit_in(note, self.units[block.sheet]):
                text = f"a note mentions {other}, but prices are read in their headings' units."
                self.reading.warnings.append(warning(f"{block.sheet.origin}: {text}"))
        for year in years:
            if other := scope.year_doubt(block, year):
                self.reading.warnings.append(read_as(block.sheet.origin, other, year))

    def _name_others(self, block: Block) -> None:
        others = [
            quoted(column.heading) if column.heading else address(1, column.at)[:-1]
            for column in block.heading.columns
            if not (column in self.columns[block] or column.attribute) and _cells(block, column)
        ]
        if others:
            text = f"{block.sheet.origin}: these columns are not read: {listed(others)}."
            self.reading.warnings.append(warning(text))


def choose(
    blocks: Sequence[Block], cover: Sequence[str], defaults: Defaults, reading: Reading
) -> list[Chosen]:
    """Of one file. `cover` is the text of its sheets that hold no figures."""
    of_all = [text for text in cover if _OF_ALL.search(words.words(text)) and words.gst_in(text)]
    for block in blocks:
        block.cover = of_all
    chooser = _Chooser([block for block in blocks if is_tariffs(block)], defaults, reading)
    chosen = [each for block in chooser.columns if (each := chooser.choose(block))]
    chooser.unread["without units"] += [str(b) for b in blocks if b not in chooser.columns]
    for why, places in chooser.unread.items():
        for place in places:
            reading.leave(place, why)
    return chosen
