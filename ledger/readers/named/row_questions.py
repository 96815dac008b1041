"""Finds the questions that are raised by the words beside a record's figures.

`figure_headings` can overrule those words, as a heading that says ex GST or nominal does.
"""

import re
from functools import lru_cache

from domain.values.names import fold
from ledger.readers.layout.keys import IGNORE
from ledger.readers.questions import (
    Question,
    about_cell_beside_figure,
    about_dollar_basis,
    about_posting_state,
)
from ledger.readers.words import accounts, gst, periods, signs, statuses, units, years
from ledger.readers.words.months import is_month
from ledger.readers.words.patterns import lazy_pattern

_SCALE_OR_SIGN_HEADING = lazy_pattern(r"\b(?:scale|scaling|multiplier|sign|magnitude)\b")
_PERIOD_HEADING = lazy_pattern(r"\b(?:period|quarter|qtr|half|frequency)\b")
# A number that is neither a scale nor a year is taken for a reference, such as an invoice's.
_LOOKS_LIKE_REFERENCE_NUMBER_PATTERN = lazy_pattern(
    r"^(?!.*(?:(?<![0-9])000|[0-9]{2}[-/][0-9]{2})).*[0-9]"
)
_MIN_LENGTH_OF_PROSE = 20  # Prose may mention a currency or real terms in passing.
_LENGTH_TOO_LONG_TO_QUESTION = 60


@lru_cache(maxsize=4096)
def about_text_cell(heading: str, cell: str, figure_headings: str) -> tuple[Question, ...]:
    """Asks about a row's name, note or status."""
    is_about_figure = len(cell) < _MIN_LENGTH_OF_PROSE or gst.gst_basis_in(cell)
    texts = [cell] if is_about_figure else units.bracketed_texts(cell)
    return (
        *(question for text in texts for question in about_dollar_basis(text, figure_headings)),
        *about_posting_state(statuses.posting_state_of_cell(heading, cell)),
    )


def _column_meaning_suggested_by_cell(heading: str, cell: str) -> str | None:
    if units.is_unit(cell) and units.figure_unit_of(cell) != "$":
        return "unit"
    is_minus_sign = _SCALE_OR_SIGN_HEADING.search(heading) and fold(cell) in ("-", "-1")
    if signs.debit_or_credit(cell) or is_minus_sign:
        return "sign"
    if _PERIOD_HEADING.search(heading) and is_month(cell):
        return "month"
    if len(fold(cell)) > 1 and statuses.is_status(cell):
        return "status"
    if accounts.account_of_bare_label(cell) and accounts.accounts_mentioned(cell):
        return "account"
    return "year" if years.years_in(cell) and not years.without_years(cell).strip() else None


def _how_cell_may_change_figure(heading: str, cell: str) -> str | None:
    if _SCALE_OR_SIGN_HEADING.search(heading) and fold(cell) not in ("1", "+", "+1", "$"):
        return "scale the figure"
    if not _PERIOD_HEADING.search(heading) or periods.could_be_whole_year(cell):
        return None
    is_more_than_yearly = periods.frequency_in(cell) not in (None, "year")
    is_period = periods.period_in(cell) or re.fullmatch("[0-9]{1,2}", cell)
    return "be a part of the year" if is_more_than_yearly or is_period else None


@lru_cache(maxsize=4096)
def about_unread_cell(heading: str, cell: str, figure_headings: str) -> tuple[Question, ...]:
    """Asks about a cell in a column that is not read."""
    if gst.gst_basis_of_cell(heading, cell) == {gst.INCLUDED}:
        return tuple(about_cell_beside_figure(heading, cell, figure_headings))
    heading, text = fold(heading), fold(cell)
    expects_numbers = _SCALE_OR_SIGN_HEADING.search(heading) or _PERIOD_HEADING.search(heading)
    is_reference = not expects_numbers and _LOOKS_LIKE_REFERENCE_NUMBER_PATTERN.search(text)
    if is_reference or len(text) >= _LENGTH_TOO_LONG_TO_QUESTION:
        return ()
    if name := _column_meaning_suggested_by_cell(heading, cell):
        why = f"That may be the row's {name}, in a column that is not read."
        return (Question("column-unclear", why, "is", name, is_about_column=True),)
    if effect := _how_cell_may_change_figure(heading, cell):
        why = f"That may {effect}. Give the whole year's figure in full, and leave the column out."
        return (Question("column-unclear", why, "use", IGNORE, is_about_column=True),)
    basis = about_dollar_basis(cell, figure_headings) if len(text) < _MIN_LENGTH_OF_PROSE else ()
    return (*basis, *about_posting_state(statuses.posting_state_of_cell(heading, cell)))
