"""Words beside a figure that would change its meaning, and how a layout settles each."""

import re
from collections.abc import Collection, Iterator
from functools import lru_cache
from typing import NamedTuple

from domain.values.names import fold
from domain.values.years import Year
from ledger.readers.named.headings import heading_name
from ledger.readers.words import accounts, gst, periods, signs, statuses, units, years
from ledger.readers.words.months import is_month
from ledger.readers.words.notes import is_remark
from ledger.readers.words.periods import WHOLE_YEAR
from ledger.readers.words.said import CUMULATIVE, WITH_GST, Objection, is_cumulative, objection_to

_FACTORS = re.compile(r"\b(?:scale|scaling|multiplier|sign|magnitude)\b")
_PERIODS = re.compile(r"\b(?:period|quarter|qtr|half|frequency)\b")
# A number that is neither a scale nor a year is in a reference, of which each row has its own.
_REFERENCE = re.compile(r"^(?!.*(?:(?<![0-9])000|[0-9]{2}[-/][0-9]{2})).*[0-9]")
_LONGEST_TAG = 20  # Longer text is prose, which may mention a currency or real terms in passing.


class Question(NamedTuple):
    code: str
    why: str
    key: str
    answer: str
    is_of_column: bool = False  # The answer is said of the cell's column, and not of its row.
    refuses: bool = True  # Otherwise the figure is recorded, with a doubt.


_WITH_GST = Question(*WITH_GST, "gst", gst.INCLUDED)
PART_OF_YEAR = Objection(
    code="part-of-year", why="Record a part of a year by month, with a month column."
)
MID_YEAR = Objection(
    code="mid-year-prices",
    why="Unders keeps one price for each year, so it can't follow a change in mid-year.",
)
UNDERS_ARE_POSITIVE = Question(
    code="sign-unclear",
    why='It counts an under-recovery as positive. Have the signs turned, or say "as written".',
    key="sign",
    answer=signs.TURNED,
)


def about_basis(text: str, despite: str = "") -> Iterator[Question]:
    """Asks about GST, real terms and other currencies."""
    if objection := objection_to(text, despite):
        yield _WITH_GST if objection == WITH_GST else Question(*objection, "terms", "nominal")


def about_period(text: str, its_years: Collection[Year], cure: Objection) -> Iterator[Question]:
    period = periods.period_in(text)
    if period and any(map(period.is_part_of, its_years)):
        why = f'"{period.text}" is only a part of the year. {cure.why} If it is the whole, say so.'
        yield Question(cure.code, why, "period", WHOLE_YEAR, refuses=not is_remark(text))


def about_unit(text: str) -> Iterator[Question]:
    for unit in sorted(units.money_units_in(text) - {"$"})[:1]:
        why = f"It mentions {unit}, but an amount with no unit is read as dollars. Give the unit."
        yield Question(code="unit-unclear", why=why, key="unit", answer=unit)


def about_heading(heading: str) -> Iterator[Question]:
    """Asks about the heading of a column of money."""
    yield from about_basis(heading)
    if any(measure.name for measure in units.measures_in(heading)):
        why = "It names a unit that is not money. Give amounts in $, $'000 or $m."
        yield Question(code="unknown-unit", why=why, key="unit", answer="$")
    if signs.names_side(heading):
        why = 'A debit or credit could have either sign. Say "as written" or "reversed".'
        yield Question(code="sign-unclear", why=why, key="sign", answer=signs.AS_WRITTEN)
    if is_cumulative(heading):
        yield Question(*CUMULATIVE, "period", WHOLE_YEAR)


def about_standing(standing: str | None) -> Iterator[Question]:
    if standing in (statuses.VOID, statuses.UNSETTLED):
        why = 'It may not count. Have it left out, or say "record" to keep it.'
        yield Question("void-row", why, "use", "ignore", refuses=standing == statuses.VOID)


@lru_cache(maxsize=4096)
def about_remark(heading: str, text: str, despite: str) -> tuple[Question, ...]:
    """Asks about a row's own name or note."""
    is_about_figure = len(text) < _LONGEST_TAG or gst.gst_in(text)
    asides = [text] if is_about_figure else units.bracketed(text)
    return (
        *(each for aside in asides for each in about_basis(aside, despite)),
        *about_standing(statuses.standing_under(heading, text)),
    )


def _column_it_could_be(heading: str, cell: str) -> str | None:
    text = fold(cell)
    if units.is_unit(cell) and units.figure_unit_of(cell) != "$":
        return "unit"
    if signs.side_of(cell) or (_FACTORS.search(heading) and text in ("-", "-1")):
        return "sign"
    if _PERIODS.search(heading) and is_month(cell):
        return "month"
    if len(text) > 1 and statuses.is_status(cell):
        return "status"
    if accounts.account_named(cell) and accounts.accounts_in(cell):
        return "account"
    return "year" if years.years_in(cell) and not years.without_years(cell).strip() else None


@lru_cache(maxsize=4096)
def about_unread_cell(heading: str, cell: str, despite: str) -> tuple[Question, ...]:
    """Asks about a cell in a column that is not read."""
    title, text = fold(heading), fold(cell)
    if gst.gst_under(heading, cell) == {gst.INCLUDED} and (
        "gst" in title or gst.EXCLUDED not in gst.gst_in(despite)
    ):
        return (_WITH_GST,)
    is_plain = not (_FACTORS.search(title) or _PERIODS.search(title))
    if len(text) >= 3 * _LONGEST_TAG or (is_plain and _REFERENCE.search(text)):
        return ()
    if name := _column_it_could_be(title, cell):
        why = f"That may be the row's {name}, in a column that is not read."
        return (Question(code="column-unclear", why=why, key="is", answer=name, is_of_column=True),)
    is_factor = _FACTORS.search(title) and text not in ("1", "+", "+1", "$")
    is_part = _PERIODS.search(title) and (
        periods.period_in(cell)
        or periods.each_period_in(cell) not in (None, "year")
        or re.fullmatch("[0-9]{1,2}", text)
    )
    if is_factor or (is_part and not periods.could_be_a_year(cell)):
        what = "scale the figure" if is_factor else "be a part of the year"
        why = f"That may {what}. Give the whole year's figure in full, and leave the column out."
        return (Question("column-unclear", why, "use", "ignore", is_of_column=True),)
    basis = about_basis(cell, despite) if len(text) < _LONGEST_TAG else ()
    return (*basis, *about_standing(statuses.standing_under(heading, cell)))


@lru_cache(maxsize=256)
def holds_standing(heading: str) -> bool:
    """Under such a heading, Cancelled can only mean that the row does not count."""
    return bool(re.search("status|state|standing|cancel|void", heading_name(heading)))
