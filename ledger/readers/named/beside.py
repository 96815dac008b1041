"""Finds the questions that are raised by the words beside a record's figures."""

import re
from functools import lru_cache

from domain.values.names import fold
from ledger.readers.named.headings import heading_name
from ledger.readers.questions import (
    Question,
    about_cell_beside_figure,
    about_dollar_basis,
    about_posting_state,
)
from ledger.readers.words import accounts, gst, periods, signs, statuses, units, years
from ledger.readers.words.months import is_month

_SCALE_OR_SIGN_HEADING = re.compile(r"\b(?:scale|scaling|multiplier|sign|magnitude)\b")
_PERIOD_HEADING = re.compile(r"\b(?:period|quarter|qtr|half|frequency)\b")
# A number that is neither a scale nor a year is in a reference, of which each row has its own.
_REFERENCE_NUMBER = re.compile(r"^(?!.*(?:(?<![0-9])000|[0-9]{2}[-/][0-9]{2})).*[0-9]")
_LONGEST_TAG = 20  # Longer text is prose, which may mention a currency or real terms in passing.


@lru_cache(maxsize=4096)
def about_remark(heading: str, text: str, despite: str) -> tuple[Question, ...]:
    """Asks about a row's own name or note."""
    is_about_figure = len(text) < _LONGEST_TAG or gst.gst_basis_in(text)
    asides = [text] if is_about_figure else units.bracketed_texts(text)
    return (
        *(each for aside in asides for each in about_dollar_basis(aside, despite)),
        *about_posting_state(statuses.posting_state_of_cell(heading, text)),
    )


def _known_column_an_unread_cell_suggests(heading: str, cell: str) -> str | None:
    text = fold(cell)
    if units.is_unit(cell) and units.figure_unit_of(cell) != "$":
        return "unit"
    if signs.debit_or_credit(cell) or (
        _SCALE_OR_SIGN_HEADING.search(heading) and text in ("-", "-1")
    ):
        return "sign"
    if _PERIOD_HEADING.search(heading) and is_month(cell):
        return "month"
    if len(text) > 1 and statuses.is_status(cell):
        return "status"
    if accounts.account_of_bare_label(cell) and accounts.accounts_mentioned(cell):
        return "account"
    return "year" if years.years_in(cell) and not years.without_years(cell).strip() else None


def _how_unread_cell_may_change_figure(heading: str, cell: str) -> str | None:
    if _SCALE_OR_SIGN_HEADING.search(heading) and fold(cell) not in ("1", "+", "+1", "$"):
        return "scale the figure"
    is_each = periods.frequency_in(cell) not in (None, "year")
    is_part = is_each or periods.period_in(cell) or re.fullmatch("[0-9]{1,2}", cell)
    is_period = _PERIOD_HEADING.search(heading) and not periods.could_be_whole_year(cell)
    return "be a part of the year" if is_period and is_part else None


@lru_cache(maxsize=4096)
def about_unread_cell(heading: str, cell: str, despite: str) -> tuple[Question, ...]:
    """Asks about a cell in a column that is not read."""
    title, text = fold(heading), fold(cell)
    if gst.gst_basis_of_cell(heading, cell) == {gst.INCLUDED}:
        return tuple(about_cell_beside_figure(heading, cell, despite))
    is_plain = not (_SCALE_OR_SIGN_HEADING.search(title) or _PERIOD_HEADING.search(title))
    if len(text) >= 3 * _LONGEST_TAG or (is_plain and _REFERENCE_NUMBER.search(text)):
        return ()
    if name := _known_column_an_unread_cell_suggests(title, cell):
        why = f"That may be the row's {name}, in a column that is not read."
        return (Question(code="column-unclear", why=why, key="is", answer=name, is_of_column=True),)
    if what := _how_unread_cell_may_change_figure(title, cell):
        why = f"That may {what}. Give the whole year's figure in full, and leave the column out."
        return (Question("column-unclear", why, "use", "ignore", is_of_column=True),)
    basis = about_dollar_basis(cell, despite) if len(text) < _LONGEST_TAG else ()
    return (*basis, *about_posting_state(statuses.posting_state_of_cell(heading, cell)))


@lru_cache(maxsize=256)
def holds_standing(heading: str) -> bool:
    """Says whether a heading is one under which Cancelled can only mean that the row is void."""
    return bool(re.search("status|state|standing|cancel|void", heading_name(heading)))
