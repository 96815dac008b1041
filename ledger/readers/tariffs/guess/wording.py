"""Asks the user about words around a table of tariffs that could change what its figures mean."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress

from domain.values.findings import warning
from domain.values.names import fold, quoted
from domain.values.spelling import names_a_season, words_only
from domain.values.tariff_units import CUSTOMERS
from domain.values.years import Year
from ledger.readers import questions
from ledger.readers.cells import address
from ledger.readers.layout.keys import IGNORE, RECORD
from ledger.readers.layout.model import Block, Part, cell_at
from ledger.readers.layout.titles import applicable_titles, block_notes
from ledger.readers.numbers import is_figure
from ledger.readers.questions import REAL_TERMS, Question, as_doubts, ask_unless_answered
from ledger.readers.tariffs.guess.headings import base_measure, is_unit
from ledger.readers.tariffs.guess.titles import subheadings_of
from ledger.readers.tariffs.terms import PRICE, QUANTITY, columns_holding, is_grid, label_column
from ledger.readers.words import periods, signs, statuses, units
from ledger.readers.words.patterns import lazy_pattern
from ledger.readers.words.years import parse_year_cell, years_in

_PART_YEAR_QUANTITIES_QUESTION = questions.PART_OF_YEAR._replace(
    why="Give each tariff's quantities for the whole year."
)
_MID_YEAR_PRICES_QUESTION = questions.MID_YEAR._replace(
    why=f"{questions.MID_YEAR.why} Give the year's average price."
)
_TARIFF_UNIT_DIFFERS_FROM_HEADINGS_QUESTION = Question(
    code="unit-unclear",
    why="The headings give another unit. Put this tariff under headings with its own unit, or "
    "have it read in theirs.",
    key="use",
    answer=RECORD,
)
_POSITIVE_CREDIT_QUESTION = Question(
    code="sign-unclear",
    why=f'Its price is positive. Have the sign turned, or say "{signs.AS_WRITTEN}".',
    key="sign",
    answer=signs.REVERSED,
)
_PER_CUSTOMER_PATTERN = lazy_pattern(r"\bper (?:customer|connection|nmi|site)\b")
_DEMAND_OR_TIME_OF_USE_WORDS = lazy_pattern(r"\b(?:demand|peak|capacity|daylight|window)\b")
_STATUS_NOTE_OR_BLANK_HEADING = lazy_pattern(r"\b(?:status|state|notes?|comments?|remarks?)\b|^$")
_SIGN_OF_REMARK_IN_NAME_PATTERN = lazy_pattern(r"gst|[(\[]| [-–—] ", re.I)


def _mentions_season_demand_or_time_of_use(text: str) -> bool:
    return names_a_season(text) or bool(_DEMAND_OR_TIME_OF_USE_WORDS.search(words_only(text)))


def _says_per_customer_or_per_part_of_year(title: str) -> bool:
    """Says whether a title gives quantities per customer, or per period shorter than a year.

    The period doesn't count for demand, which is always an average.
    """
    is_periodic = periods.frequency_in(title) not in (None, "year") and "demand" not in fold(title)
    return is_periodic or bool(_PER_CUSTOMER_PATTERN.search(words_only(title)))


class _TableWordingChecker:
    def __init__(self, block: Block) -> None:
        self.block, self.is_grid = block, is_grid(block)
        self.has_prices = bool(columns_holding(block, PRICE))
        self.columns = columns_holding(block, PRICE, QUANTITY)
        self.price_units = {u for c in self.columns for u in units.price_units_in(c.get("unit"))}

    def _year_of_row_or_column(self, part: Part) -> tuple[Year, ...]:
        """Gives the one year that a part's figures are for, or no year if that is not known."""
        block, column = self.block, label_column(self.block, "year")
        row = part if part.cells and not part.is_subheading else next(iter(block.lines), part)
        texts = [cell_at(row.cells, column.at) if column else "", part.get("year")]
        texts += [block.all.get("year"), str(block.file.defaults.year or "")]
        texts += [column.get("year") for column in self.columns]
        with suppress(ValueError):
            return (parse_year_cell(next(filter(None, texts), "")),)
        return ()

    def _part_year_questions(
        self, part: Part, text: str, may_be_season: bool
    ) -> Iterable[Question]:
        if not (period := periods.period_in(text)):
            return ()
        # A season has a first and a last day, and no year. YTD has no days, so it fits no price.
        days = [day for span in period.spans for day in span]
        if may_be_season and days and all(day and not day.year for day in days):
            return ()
        year = self._year_of_row_or_column(part)
        if days and part.get("holds", PRICE if self.has_prices else QUANTITY) == PRICE:
            return questions.about_part_year(text, year, _MID_YEAR_PRICES_QUESTION)
        if columns_holding(self.block, QUANTITY):
            return questions.about_part_year(text, year, _PART_YEAR_QUANTITIES_QUESTION)
        return ()

    def _questions_on_dollar_basis_of_prices(self, part: Part, text: str) -> Iterator[Question]:
        if not self.has_prices:
            return
        # GST in a title or a heading is left to `choosing`, as a list may give prices both ways.
        for question in questions.about_dollar_basis(text, despite="ex GST"):
            # `($2026-27)` over that year's own prices is no sign of real terms.
            year = self._year_of_row_or_column(part)
            is_nominal = year and years_in(text) == year and "real" not in fold(text)
            if not (is_nominal and question.code == REAL_TERMS.code):
                yield question

    def _ask_if_part_year_or_not_plain_dollars(
        self, part: Part, text: str, may_be_season: bool, source: str = ""
    ) -> None:
        raised = [*self._part_year_questions(part, text, may_be_season)]
        raised += self._questions_on_dollar_basis_of_prices(part, text)
        ask_unless_answered(self.block, part, text, raised, source)

    def check_titles(self) -> None:
        block, applicable = self.block, list(applicable_titles(self.block))
        titles = [title for title, is_own in applicable if is_own or not title.row]
        # An earlier table's period applies to this one, unless its own titles give a date.
        if not any(periods.period_in(title.text) or years_in(title.text) for title in titles):
            titles += [title for title, _ in applicable if periods.period_in(title.text)][:1]
        for text, source, *_ in titles:
            self._ask_if_part_year_or_not_plain_dollars(
                block.all, text, names_a_season(text), source
            )
            if not self.has_prices and _says_per_customer_or_per_part_of_year(text):
                raised = [_PART_YEAR_QUANTITIES_QUESTION]
                ask_unless_answered(block, block.all, text, raised, source)

    def check_headings(self) -> None:
        for row in subheadings_of(self.block):
            self._ask_if_part_year_or_not_plain_dollars(
                row, row.text, _mentions_season_demand_or_time_of_use(row.text)
            )
        for column in self.columns:
            # A component's name may hold its season, but a fixed charge has none.
            is_fixed = base_measure(column.get("unit") or column.get("quantity_unit")) == CUSTOMERS
            self._ask_if_part_year_or_not_plain_dollars(
                column, column.text, self.is_grid and not is_fixed
            )

    def check_notes(self) -> None:
        block = self.block
        for text, source, row, _ in block_notes(block):
            dated = self._part_year_questions(
                block.all, text, _mentions_season_demand_or_time_of_use(text)
            )
            raised = (
                *as_doubts(dated),
                *self._questions_on_dollar_basis_of_prices(block.all, text),
            )
            ask_unless_answered(block, block.all, text, raised, source)
            for unit in set(units.price_units_in(text)) - self.price_units:
                if self.price_units and self.is_grid:
                    why = f"a note mentions {unit}, but prices are read in their headings' units."
                    block.report(warning, block.place(row), why, code="unit-unclear")

    def _cell_contradicts_heading_units(self, cell: str) -> bool:
        if self.has_prices:
            return bool(self.price_units and set(units.price_units_in(cell)) - self.price_units)
        headed = [units.quantity_unit_of(column.get("quantity_unit")) for column in self.columns]
        is_other = is_unit(cell) and units.quantity_unit_of(cell) not in (None, *headed)
        return self.is_grid and is_other

    def _leave_out_or_doubt_indicative_or_void_row(
        self, row: Part, column: Part, cell: str
    ) -> None:
        if fold(cell) == "indicative" and not self.block.file.defaults.indicative:
            self.block.leave_out(row, f"it is marked {quoted(cell)}")
        elif column.get("is") == "status" or re.search("cancel|void", fold(column.text + cell)):
            questions.leave_out_if_cancelled(self.block, row, [(column.text, cell)])
        elif _STATUS_NOTE_OR_BLANK_HEADING.search(words_only(column.text)):
            # A tariff whose note says Withdrawn may be listed on purpose, with a quantity of 0.
            state = statuses.posting_state_of_cell(column.text, cell)
            doubts = as_doubts(questions.about_posting_state(state))
            ask_unless_answered(self.block, row, cell, doubts)

    def _unit_sign_or_period_questions(
        self, row: Part, column: Part, cell: str
    ) -> Iterator[Question]:
        if self._cell_contradicts_heading_units(cell):
            yield _TARIFF_UNIT_DIFFERS_FROM_HEADINGS_QUESTION
        is_signed = any(cell_at(row.cells, c.at).startswith(("-", "(")) for c in self.columns)
        if self.has_prices and signs.debit_or_credit(cell) == signs.CREDIT and not is_signed:
            yield _POSITIVE_CREDIT_QUESTION
        if preposition := periods.preposition_for_dates(column.text):
            yield from self._part_year_questions(row, f"{preposition} {cell}", may_be_season=False)
        else:
            may_be_season = self.is_grid or _mentions_season_demand_or_time_of_use(
                f"{row.text} {cell}"
            )
            yield from as_doubts(self._part_year_questions(row, cell, may_be_season))

    def _query_or_leave_out_row_by_cell(self, row: Part, column: Part, cell: str) -> None:
        raised = [*questions.about_cell_beside_figure(column.text, cell)] if self.has_prices else []
        if column.get("is") in ("", "note"):
            raised += self._unit_sign_or_period_questions(row, column, cell)
        self._leave_out_or_doubt_indicative_or_void_row(row, column, cell)
        ask_unless_answered(self.block, row, cell, raised, address(row.at, column.at))

    def check_rows(self) -> None:
        columns = self.block.columns.values()
        names = [column for column in columns if column.get("is") not in ("", "note", "status")]
        read = [column for column in columns if column.get("holds") and column.get("use") != IGNORE]
        others = [column for column in columns if column not in (*names, *read)]
        for row in self.block.lines:
            has_remark_in_name = _SIGN_OF_REMARK_IN_NAME_PATTERN.search(" ".join(row.texts))
            for column in others + names if has_remark_in_name else others:
                if (cell := cell_at(row.cells, column.at)).strip() and not is_figure(cell):
                    self._query_or_leave_out_row_by_cell(row, column, cell)


def ask_about_wording(block: Block) -> None:
    checker = _TableWordingChecker(block)
    checker.check_titles()
    checker.check_headings()
    checker.check_notes()
    checker.check_rows()
