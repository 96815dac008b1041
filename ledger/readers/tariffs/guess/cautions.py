"""Puts to the user the words that say a table's figures are not a whole year's, as billed."""

import re
from contextlib import suppress

from domain.values.findings import doubt, error, warning
from domain.values.names import fold, quoted
from domain.values.spelling import names_a_season, words
from domain.values.tariff_units import CUSTOMERS
from domain.values.years import Year
from ledger.readers.cells import address
from ledger.readers.layout.keys import IGNORE, RECORD
from ledger.readers.layout.model import Block, Maker, Part, Title, cell_at
from ledger.readers.layout.titles import notes_of, reaching
from ledger.readers.numbers import is_figure
from ledger.readers.tariffs.guess.headings import counts_in, is_unit
from ledger.readers.tariffs.guess.titles import sections_of
from ledger.readers.tariffs.terms import PRICE, QUANTITY, columns_holding, is_grid, label_column
from ledger.readers.words import gst, periods, signs, statuses, units
from ledger.readers.words.periods import WHOLE_YEAR
from ledger.readers.words.said import REAL_TERMS, WITH_GST, Objection, objections_in
from ledger.readers.words.years import read_year, years_in

_MID_YEAR = Objection(
    code="mid-year-prices",
    why="Unders holds one price for a whole year, and can't follow a change in mid-year. Give each "
    "price as its average over the year, or say that these hold all year.",
)
_PART_YEAR = Objection(
    code="part-of-year",
    why="Give each tariff's quantities for the whole year, or say that these are.",
)
_OTHER_UNIT = Objection(
    code="unit-unclear",
    why="The headings give another unit. Put this tariff under its own, or keep theirs.",
)
_CREDIT = Objection(
    code="sign-unclear",
    why=f'Its price is positive. Have the sign turned, or say "{signs.AS_WRITTEN}".',
)
_UNSETTLED = Objection(code="void-row", why="It is read all the same, unless you leave it out.")
_PER_CUSTOMER = re.compile(r"\bper (?:customer|connection|nmi|site)\b")
_OF_A_SEASON = re.compile(r"\b(?:demand|peak|capacity|daylight|window)\b")
_OF_STANDING = re.compile(r"\b(?:status|state|notes?|comments?|remarks?)\b|^$")
_MAY_SAY_MORE = re.compile(r"gst|\(| - ", re.IGNORECASE)


def _is_of_a_season(text: str) -> bool:
    return names_a_season(text) or bool(_OF_A_SEASON.search(words(text)))


class _Cautions:
    def __init__(self, block: Block) -> None:
        self.block, self.is_priced = block, bool(columns_holding(block, PRICE))
        self.is_grid, self.read = is_grid(block), columns_holding(block, PRICE, QUANTITY)
        self.price_units = {u for each in self.read for u in units.price_units_in(each.get("unit"))}

    def _year(self, part: Part) -> Year | None:
        block, column = self.block, label_column(self.block, "year")
        row = part if part.cells and not part.is_subheading else next(iter(block.lines), part)
        texts = [cell_at(row.cells, column.at) if column else "", part.get("year")]
        texts += [block.all.get("year"), str(block.file.defaults.year or "")]
        with suppress(ValueError):
            return read_year(next(filter(None, (*texts, *(c.get("year") for c in self.read))), ""))
        return None

    def _ask(
        self, part: Part, said: Title, objection: Objection, make: Maker = error, /, **lines: str
    ) -> None:
        if not any(map(self.block.all.is_stated, lines)):
            question = f"{said.source} says {quoted(said.text)}. {objection.why}"
            self.block.ask(part, question, code=objection.code, make=make, **lines)

    def _vet_period(
        self, part: Part, said: Title, may_be_season: bool, make: Maker = error
    ) -> None:
        """A season has a first and a last month, and no year."""
        period = periods.period_in(said.text)
        if not period or not (year := self._year(part)) or not period.is_part_of(year):
            return
        days = [day for span in period.spans for day in span]
        if may_be_season and days and all(day and not day.year for day in days):
            return
        if part.get("holds", PRICE if self.is_priced else QUANTITY) != PRICE:
            self._ask(part, said, _PART_YEAR, make, period=WHOLE_YEAR)
        elif period.spans:
            self._ask(part, said, _MID_YEAR, make, period=WHOLE_YEAR)
        elif columns_holding(self.block, QUANTITY):
            self._ask(part, said, _PART_YEAR, make, period=WHOLE_YEAR)

    def _vet_terms(self, part: Part, said: Title, make: Maker = error) -> None:
        """`($2026-27)` over that year's own prices is no sign of real terms."""
        for objection in objections_in(said.text) if self.is_priced else ():
            is_own_year = years_in(said.text) == (self._year(part),)
            if objection != REAL_TERMS or "real" in fold(said.text) or not is_own_year:
                self._ask(part, said, objection, make, terms="nominal")

    def vet_titles(self) -> None:
        """An earlier table's period reaches this one, unless its own titles give a date."""
        block, reached = self.block, list(reaching(self.block))
        titles = [title for title, is_own in reached if is_own or not title.row]
        if not any(periods.period_in(each.text) or years_in(each.text) for each in titles):
            titles += [title for title, _ in reached if periods.period_in(title.text)][:1]
        for title in titles:
            self._vet_period(block.all, title, names_a_season(title.text))
            self._vet_terms(block.all, title)
            is_averaged = periods.each_period_in(title.text) not in (None, "year")
            is_averaged &= "demand" not in fold(title.text)
            if not self.is_priced and (is_averaged or _PER_CUSTOMER.search(words(title.text))):
                self._ask(block.all, title, _PART_YEAR, period=WHOLE_YEAR)

    def vet_headings(self) -> None:
        """A component's name may hold its season, but a fixed charge has none."""
        for row in (row for section in sections_of(self.block) for row in section.subheadings):
            self._vet_period(row, Title(row.text, "it"), _is_of_a_season(row.text))
        for column in self.read:
            is_fixed = counts_in(column.get("unit") or column.get("quantity_unit")) == CUSTOMERS
            self._vet_period(column, Title(column.text, "it"), self.is_grid and not is_fixed)
            self._vet_terms(column, Title(column.text, "it"))

    def vet_notes(self) -> None:
        block = self.block
        for note in notes_of(block):
            self._vet_period(block.all, note, _is_of_a_season(note.text), doubt)
            self._vet_terms(block.all, note, error if note.row < block.top else doubt)
            for unit in set(units.price_units_in(note.text)) - self.price_units:
                if self.price_units and self.is_grid:
                    text = f"a note mentions {unit}, but prices are read in their headings' units."
                    block.tell(warning, block.place(note.row), text, code="unit-unclear")

    def _has_other_unit(self, cell: str) -> bool:
        if self.is_priced:
            return bool(self.price_units and set(units.price_units_in(cell)) - self.price_units)
        headed = {units.measure_of(column.get("quantity_unit")) for column in self.read}
        return self.is_grid and is_unit(cell) and units.measure_of(cell) not in (None, *headed)

    def _vet_standing(self, row: Part, column: Part, said: Title) -> None:
        """A tariff whose note says Withdrawn may be listed on purpose, with a quantity of 0."""
        standing, text = statuses.standing_under(column.text, said.text), fold(said.text)
        is_clear = column.get("is") == "status" or re.search(
            "cancel|void", fold(column.text) + text
        )
        is_indicative = text == "indicative" and not self.block.file.defaults.indicative
        if is_indicative or (standing == statuses.VOID and is_clear):
            self.block.leave_out(row, f"it is marked {quoted(said.text)}")
        elif standing not in (None, statuses.SETTLED) and _OF_STANDING.search(words(column.text)):
            self._ask(row, said, _UNSETTLED, doubt, use=IGNORE)

    def _vet_cell(self, row: Part, column: Part, cell: str) -> None:
        said = Title(cell, address(row.at, column.at))
        if self.is_priced and gst.gst_under(column.text, cell) == {gst.INCLUDED}:
            self._ask(row, said, WITH_GST, error if len(cell) < 60 else doubt, gst=gst.INCLUDED)
        self._vet_standing(row, column, said)
        if column.get("is") not in ("", "note"):
            return
        if self._has_other_unit(cell):
            self._ask(row, said, _OTHER_UNIT, use=RECORD)
        is_signed = any(cell_at(row.cells, each.at).startswith(("-", "(")) for each in self.read)
        if self.is_priced and signs.side_of(cell) == signs.CREDIT and not is_signed:
            self._ask(row, said, _CREDIT, sign=signs.TURNED)
        lead = periods.word_before_dates(column.text)
        dated = said._replace(text=f"{lead} {cell}".strip())
        may_be_season = not lead and (self.is_grid or _is_of_a_season(f"{row.text} {cell}"))
        self._vet_period(row, dated, may_be_season, error if lead else doubt)
        self._vet_terms(row, said)

    def vet_rows(self) -> None:
        """Looks at the words beside each row's figures. Few names can say more than a name."""
        columns = self.block.columns.values()
        names = [each for each in columns if each.get("is") not in ("", "note", "status")]
        unread = [
            c for c in columns if c not in names and (c.get("use") == IGNORE or not c.get("holds"))
        ]
        for row in self.block.lines:
            for column in unread + names if _MAY_SAY_MORE.search(" ".join(row.texts)) else unread:
                if (cell := cell_at(row.cells, column.at)).strip() and not is_figure(cell):
                    self._vet_cell(row, column, cell)


def vet(block: Block) -> None:
    cautions = _Cautions(block)
    cautions.vet_titles()
    cautions.vet_headings()
    cautions.vet_notes()
    cautions.vet_rows()
