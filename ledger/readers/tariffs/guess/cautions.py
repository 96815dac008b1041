"""Says which words around a table of tariffs are put to the user, by the rules in `vetting`."""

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
from ledger.readers.tariffs.guess.headings import counts_in, is_unit
from ledger.readers.tariffs.guess.titles import sections_of
from ledger.readers.tariffs.terms import PRICE, QUANTITY, columns_holding, is_grid, label_column
from ledger.readers.words import periods, signs, statuses, units
from ledger.readers.words.years import parse_year_cell, years_in

_PART_YEAR_QUESTION = questions.PART_OF_YEAR._replace(
    why="Give each tariff's quantities for the whole year."
)
_MID_YEAR_QUESTION = questions.MID_YEAR._replace(
    why=f"{questions.MID_YEAR.why} Give the year's average price."
)
_OTHER_UNIT_QUESTION = Question(
    code="unit-unclear",
    why="The headings give another unit. Put this tariff under its own, or keep theirs.",
    key="use",
    answer=RECORD,
)
_CREDIT_SIGN_QUESTION = Question(
    code="sign-unclear",
    why=f'Its price is positive. Have the sign turned, or say "{signs.AS_WRITTEN}".',
    key="sign",
    answer=signs.REVERSED,
)
_PER_CUSTOMER = re.compile(r"\bper (?:customer|connection|nmi|site)\b")
_SEASONAL_WORDS = re.compile(r"\b(?:demand|peak|capacity|daylight|window)\b")
_STATUS_OR_NOTE_HEADING = re.compile(r"\b(?:status|state|notes?|comments?|remarks?)\b|^$")
_MAY_HOLD_MORE_THAN_NAME = re.compile(r"gst|\(| - ", re.IGNORECASE)


def _mentions_a_season(text: str) -> bool:
    return names_a_season(text) or bool(_SEASONAL_WORDS.search(words_only(text)))


def _title_says_quantities_are_averages(title: str) -> bool:
    """Says whether a title gives quantities as an average.

    Quantities per month or per customer are not the year's, but demand is always an average.
    """
    is_periodic = periods.frequency_in(title) not in (None, "year") and "demand" not in fold(title)
    return is_periodic or bool(_PER_CUSTOMER.search(words_only(title)))


class _WordingChecker:
    def __init__(self, block: Block) -> None:
        self.block, self.is_priced = block, bool(columns_holding(block, PRICE))
        self.is_grid, self.read = is_grid(block), columns_holding(block, PRICE, QUANTITY)
        self.price_units = {u for each in self.read for u in units.price_units_in(each.get("unit"))}

    def _year_of_row_or_column(self, part: Part) -> tuple[Year, ...]:
        """Gives the year of a part's figures, if it is known."""
        block, column = self.block, label_column(self.block, "year")
        row = part if part.cells and not part.is_subheading else next(iter(block.lines), part)
        texts = [cell_at(row.cells, column.at) if column else "", part.get("year")]
        texts += [block.all.get("year"), str(block.file.defaults.year or "")]
        texts += [each.get("year") for each in self.read]
        with suppress(ValueError):
            return (parse_year_cell(next(filter(None, texts), "")),)
        return ()

    def _questions_about_part_year_wording(
        self, part: Part, text: str, may_be_season: bool
    ) -> Iterable[Question]:
        """Asks about words that name a part of a year.

        A season has a first and a last month, and no year. YTD says nothing of a price.
        """
        if not (period := periods.period_in(text)):
            return ()
        days = [day for span in period.spans for day in span]
        if may_be_season and days and all(day and not day.year for day in days):
            return ()
        if days and part.get("holds", PRICE if self.is_priced else QUANTITY) == PRICE:
            return questions.about_part_year(
                text, self._year_of_row_or_column(part), _MID_YEAR_QUESTION
            )
        has_quantities = columns_holding(self.block, QUANTITY)
        return (
            questions.about_part_year(text, self._year_of_row_or_column(part), _PART_YEAR_QUESTION)
            if has_quantities
            else ()
        )

    def _questions_on_real_terms_or_currency(self, part: Part, text: str) -> Iterator[Question]:
        """Asks about words that suggest real terms or another currency.

        `($2026-27)` over that year's own prices is no sign of real terms. GST in a title or a
        heading is weighed apart, since a list may give its prices both ways.
        """
        for question in (
            questions.about_dollar_basis(text, despite="ex GST") if self.is_priced else ()
        ):
            is_own_year = years_in(text) == self._year_of_row_or_column(
                part
            ) != () and "real" not in fold(text)
            if question.code != REAL_TERMS.code or not is_own_year:
                yield question

    def _ask_about_period_or_dollar_basis(
        self, part: Part, text: str, may_be_season: bool, source: str = ""
    ) -> None:
        found = (
            *self._questions_about_part_year_wording(part, text, may_be_season),
            *self._questions_on_real_terms_or_currency(part, text),
        )
        ask_unless_answered(self.block, part, text, found, source)

    def vet_titles(self) -> None:
        """Asks about the words in the block's titles.

        An earlier table's period reaches this one, unless its own titles give a date.
        """
        block, reached = self.block, list(applicable_titles(self.block))
        titles = [title for title, is_own in reached if is_own or not title.row]
        if not any(periods.period_in(each.text) or years_in(each.text) for each in titles):
            titles += [title for title, _ in reached if periods.period_in(title.text)][:1]
        for title in titles:
            self._ask_about_period_or_dollar_basis(
                block.all, title.text, names_a_season(title.text), title.source
            )
            if not self.is_priced and _title_says_quantities_are_averages(title.text):
                ask_unless_answered(
                    block, block.all, title.text, [_PART_YEAR_QUESTION], title.source
                )

    def vet_headings(self) -> None:
        """Asks about the words in the block's headings.

        A component's name may hold its season, but a fixed charge has none.
        """
        for row in (row for section in sections_of(self.block) for row in section.subheadings):
            self._ask_about_period_or_dollar_basis(row, row.text, _mentions_a_season(row.text))
        for column in self.read:
            is_fixed = counts_in(column.get("unit") or column.get("quantity_unit")) == CUSTOMERS
            self._ask_about_period_or_dollar_basis(
                column, column.text, self.is_grid and not is_fixed
            )

    def vet_notes(self) -> None:
        block = self.block
        for note in block_notes(block):
            dated = as_doubts(
                self._questions_about_part_year_wording(
                    block.all, note.text, _mentions_a_season(note.text)
                )
            )
            found = *dated, *self._questions_on_real_terms_or_currency(block.all, note.text)
            ask_unless_answered(block, block.all, note.text, found, note.source)
            for unit in set(units.price_units_in(note.text)) - self.price_units:
                if self.price_units and self.is_grid:
                    text = f"a note mentions {unit}, but prices are read in their headings' units."
                    block.report(warning, block.place(note.row), text, code="unit-unclear")

    def _cell_names_unit_unlike_headings(self, cell: str) -> bool:
        if self.is_priced:
            return bool(self.price_units and set(units.price_units_in(cell)) - self.price_units)
        headed = {units.quantity_unit_of(column.get("quantity_unit")) for column in self.read}
        return (
            self.is_grid and is_unit(cell) and units.quantity_unit_of(cell) not in (None, *headed)
        )

    def _leave_out_or_doubt_cancelled_row(self, row: Part, column: Part, cell: str) -> None:
        """Heeds a cell that marks its row as cancelled or the like.

        A tariff whose note says Withdrawn may be listed on purpose, with a quantity of 0.
        """
        if fold(cell) == "indicative" and not self.block.file.defaults.indicative:
            self.block.leave_out(row, f"it is marked {quoted(cell)}")
        elif column.get("is") == "status" or re.search("cancel|void", fold(column.text + cell)):
            questions.leave_out_if_cancelled(self.block, row, [(column.text, cell)])
        elif _STATUS_OR_NOTE_HEADING.search(words_only(column.text)):
            found = questions.about_posting_state(statuses.posting_state_of_cell(column.text, cell))
            ask_unless_answered(self.block, row, cell, as_doubts(found))

    def _questions_about_note_beside_row(
        self, row: Part, column: Part, cell: str
    ) -> Iterator[Question]:
        if self._cell_names_unit_unlike_headings(cell):
            yield _OTHER_UNIT_QUESTION
        is_signed = any(cell_at(row.cells, each.at).startswith(("-", "(")) for each in self.read)
        if self.is_priced and signs.debit_or_credit(cell) == signs.CREDIT and not is_signed:
            yield _CREDIT_SIGN_QUESTION
        if lead := periods.preposition_for_dates(column.text):
            yield from self._questions_about_part_year_wording(
                row, f"{lead} {cell}", may_be_season=False
            )
        else:
            may_be_season = self.is_grid or _mentions_a_season(f"{row.text} {cell}")
            yield from as_doubts(self._questions_about_part_year_wording(row, cell, may_be_season))

    def _ask_about_words_beside_figures(self, row: Part, column: Part, cell: str) -> None:
        found = (
            list(questions.about_cell_beside_figure(column.text, cell)) if self.is_priced else []
        )
        if column.get("is") in ("", "note"):
            found += self._questions_about_note_beside_row(row, column, cell)
        self._leave_out_or_doubt_cancelled_row(row, column, cell)
        ask_unless_answered(self.block, row, cell, found, address(row.at, column.at))

    def vet_rows(self) -> None:
        """Asks about the words beside each row's figures."""
        columns = self.block.columns.values()
        names = [each for each in columns if each.get("is") not in ("", "note", "status")]
        read = [each for each in columns if each.get("holds") and each.get("use") != IGNORE]
        others = [each for each in columns if each not in (*names, *read)]
        for row in self.block.lines:
            for column in (
                others + names if _MAY_HOLD_MORE_THAN_NAME.search(" ".join(row.texts)) else others
            ):
                if (cell := cell_at(row.cells, column.at)).strip() and not is_figure(cell):
                    self._ask_about_words_beside_figures(row, column, cell)


def vet(block: Block) -> None:
    cautions = _WordingChecker(block)
    cautions.vet_titles()
    cautions.vet_headings()
    cautions.vet_notes()
    cautions.vet_rows()
