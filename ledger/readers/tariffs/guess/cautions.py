"""Puts to the user the words that say a table's figures are not a whole year's, as billed."""

import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress

from domain.values.findings import doubt, error, warning
from domain.values.names import fold, quoted
from domain.values.spelling import names_a_season, words
from domain.values.years import Year
from ledger.readers.layout.model import Block, Maker, Part, cell_at
from ledger.readers.layout.titles import notes_of, reaching
from ledger.readers.numbers import is_figure
from ledger.readers.tariffs.guess.headings import is_unit
from ledger.readers.tariffs.terms import (
    PRICE,
    QUANTITY,
    columns_holding,
    is_grid,
    label_column,
)
from ledger.readers.words import gst, periods, signs, statuses, units
from ledger.readers.words.periods import WHOLE_YEAR
from ledger.readers.words.said import REAL_TERMS, WITH_GST, objections_in
from ledger.readers.words.years import read_year, years_in

_MID_YEAR = (
    "Unders holds one price for a whole year, and can't follow a change in mid-year. Give each "
    "price as its average over the year, or say that these hold all year."
)
_PART_YEAR = "Give each tariff's quantities for the whole year, or say that these are."
_PER_CUSTOMER = re.compile(r"\bper (?:customer|connection|nmi|site)\b")
_OF_A_SEASON = re.compile(r"\b(?:demand|peak|capacity|daylight|window)\b")
_OF_STANDING = re.compile(r"\b(?:status|state|notes?|comments?|remarks?)\b|^$")
_MAY_SAY_MORE = re.compile(r"gst|\(| - ", re.IGNORECASE)


class _Cautions:
    def __init__(self, block: Block) -> None:
        self.block, self.is_priced = block, bool(columns_holding(block, PRICE))
        self.is_grid, self.read = is_grid(block), columns_holding(block, PRICE, QUANTITY)
        self.price_units = {u for c in self.read for u in units.price_units_in(c.get("unit"))}

    def _year(self, part: Part) -> Year | None:
        block, column = self.block, label_column(self.block, "year")
        row = part if part.cells and not part.is_subheading else next(iter(block.lines), part)
        texts = [cell_at(row.cells, column.at) if column else "", part.get("year")]
        texts += [block.all.get("year"), str(block.file.defaults.year or "")]
        with suppress(ValueError):
            return read_year(next(filter(None, (*texts, *(c.get("year") for c in self.read))), ""))
        return None

    def _ask(self, part: Part, text: str, why: str, code: str, make: Maker, **lines: str) -> None:
        if not any(map(self.block.all.is_stated, lines)):
            self.block.ask(part, f"it says {quoted(text)}. {why}", code=code, make=make, **lines)

    def vet_period(self, part: Part, text: str, make: Maker = error, is_name: bool = False) -> None:
        """Months with no year, beside a word such as Summer or Demand, are a charge's season."""
        period = periods.period_in(text)
        if not period or not (year := self._year(part)) or not period.is_part_of(year):
            return
        days = [day for span in period.spans for day in span]
        is_yearless = days and all(day and not day.year for day in days)
        if is_yearless and (is_name or names_a_season(text) or _OF_A_SEASON.search(words(text))):
            return
        is_price = part.get("holds", PRICE if self.is_priced else QUANTITY) == PRICE
        if not is_price:
            self._ask(part, text, _PART_YEAR, "part-of-year", make, period=WHOLE_YEAR)
        elif period.spans:
            self._ask(part, text, _MID_YEAR, "mid-year-prices", make, period=WHOLE_YEAR)

    def vet_terms(self, part: Part, text: str, make: Maker = error) -> None:
        """`($2026-27)` over that year's own prices is no sign of real terms."""
        for objection in objections_in(text) if self.is_priced else ():
            is_own_year = years_in(text) == (self._year(part),) and "real" not in fold(text)
            if not (objection == REAL_TERMS and is_own_year):
                self._ask(part, text, objection.why, objection.code, make, terms="nominal")

    def vet_title(self, part: Part, text: str) -> None:
        self.vet_period(part, text)
        self.vet_terms(part, text)
        is_averaged = periods.each_period_in(text) not in (None, "year") and "demand" not in fold(
            text
        )
        if not self.is_priced and (is_averaged or _PER_CUSTOMER.search(words(text))):
            self._ask(part, text, _PART_YEAR, "part-of-year", error, period=WHOLE_YEAR)

    def vet_titles(self) -> None:
        block = self.block
        reached = list(reaching(block))
        own = [title.text for title, is_own in reached if is_own or not title.row]
        is_dated = any(periods.period_in(text) or years_in(text) for text in own)
        others = (title.text for title, _ in reached if periods.period_in(title.text))
        for text in dict.fromkeys([*own, *([] if is_dated else [next(others, "")])]):
            self.vet_title(block.all, text)
        for row in (row for row in block.rows if row.is_subheading and row.said):
            self.vet_period(row, row.text)
        for column in self.read:
            self.vet_period(column, column.text, is_name=self.is_grid)
            self.vet_terms(column, column.text)
        for title in notes_of(block):
            self.vet_period(block.all, title.text, doubt)
            self.vet_terms(block.all, title.text, error if title.row < block.top else doubt)
            for unit in set(units.price_units_in(title.text)) - self.price_units:
                if self.price_units and not block.file.layout_path:
                    text = f"a note mentions {unit}, but prices are read in their headings' units."
                    block.tell(warning, block.place(title.row), text, code="unit-unclear")

    def _has_other_unit(self, cell: str) -> bool:
        if self.is_priced:
            return bool(self.price_units and set(units.price_units_in(cell)) - self.price_units)
        headed = {units.measure_of(column.get("quantity_unit")) for column in self.read}
        return self.is_grid and is_unit(cell) and units.measure_of(cell) not in (None, *headed)

    def _vet_standing(self, row: Part, column: Part, cell: str) -> None:
        standing, is_status = (
            statuses.standing_under(column.text, cell),
            column.get("is") == "status",
        )
        is_void = standing == statuses.VOID and (is_status or re.search("cancel|void", fold(cell)))
        if is_void or (fold(cell) == "indicative" and not self.block.file.defaults.indicative):
            self.block.leave_out(row, f"it is marked {quoted(cell)}")
        elif standing not in (None, statuses.SETTLED) and _OF_STANDING.search(words(column.text)):
            why = "It is read all the same, unless you leave it out."
            self._ask(row, cell, why, "void-row", doubt, use="ignore")

    def vet_cell(self, row: Part, column: Part, cell: str) -> None:
        if self.is_priced and (said := gst.gst_under(column.text, cell)):
            if said == {gst.INCLUDED} and len(cell) < 60:
                why = WITH_GST.why
                self._ask(row, cell, why, "gst-included", error, gst=gst.INCLUDED)
            return
        self._vet_standing(row, column, cell)
        if column.get("is") not in ("", "note"):
            return
        if self._has_other_unit(cell):
            why = "The headings give another unit. Put this tariff under its own, or keep theirs."
            self._ask(row, cell, why, "unit-unclear", error, use="record")
        if self.is_priced and signs.side_of(cell) == signs.CREDIT and "-" not in "".join(row.cells):
            why = f'Its price is positive. Have the sign turned, or say "{signs.AS_WRITTEN}".'
            self._ask(row, cell, why, "sign-unclear", error, sign=signs.TURNED)
        lead = periods.word_before_dates(column.text)
        self.vet_period(
            row,
            f"{lead} {cell}".strip(),
            error if lead else doubt,
            is_name=not lead and self.is_grid,
        )
        self.vet_terms(row, cell)

    def worded_cells(self) -> Iterator[tuple[Part, Part, str]]:
        """Gives the words beside each row's figures. Only a few names can say more than a name."""
        beside = defaultdict(list)
        for column in self.block.columns.values():
            is_read = column.get("holds") and column.get("use") != "ignore"
            is_name = column.get("is") not in ("", "note", "status")

            if not is_read and not (column.is_stated("use") and column.get("is")):
                beside[is_name].append(column)
        for row in self.block.lines:
            for column in beside[False]:
                if (cell := cell_at(row.cells, column.at)).strip() and not is_figure(cell):
                    yield row, column, cell
            if _MAY_SAY_MORE.search(" ".join(row.texts)):
                yield from ((row, column, cell_at(row.cells, column.at)) for column in beside[True])


def vet(block: Block) -> None:
    cautions = _Cautions(block)
    cautions.vet_titles()
    for row, column, cell in cautions.worded_cells():
        cautions.vet_cell(row, column, cell)
