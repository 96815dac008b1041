"""Finds the yearly amounts that should be alike, and decides which of two is the mistake."""

from decimal import Decimal
from typing import NamedTuple

from domain.model.books import Books
from domain.model.cache import cached_by_year
from domain.model.counting import CountedAmount
from domain.revenue.accounts import account_year
from domain.revenue.statement import charges_revenue, other_revenue
from domain.review.doubts.blame import (
    events_behind,
    largest_input,
    most_unusual_component,
    most_unusual_line,
)
from domain.review.doubts.collector import DoubtCollector
from domain.review.doubts.sizes import (
    WRONG_UNIT_QUESTION,
    WRONG_UNIT_RATIO,
    annualised,
    times_apart,
    usual_size,
)
from domain.values.cures import Cure, Retract
from domain.values.decimals import ZERO
from domain.values.figures import Figure
from domain.values.items import ACTUAL, CAPPED_ACCOUNTS, DUOS, FORECAST, JSA, MONTHLY_ITEMS
from domain.values.years import Year

_MAX_PLAUSIBLE_ACCOUNT_DOLLARS = Decimal("5e9")  # No Australian distributor's revenue is near it.
USUAL_SIZE_RATIO = Decimal("1.1")  # An amount within this ratio of the median is of the usual size.
_UNUSUAL_SIZE_RATIO = Decimal("1.5")


class Amount(NamedTuple):
    """An amount is a year's revenue, expenditure or cap."""

    account: str
    year: Year
    figure: Figure
    counted: CountedAmount | None = None  # A cap has none. Revenue from tariffs has no lines.

    @property
    def value(self) -> Decimal:
        return self.figure.value or ZERO

    @property
    def yearly(self) -> Decimal:
        return annualised(self.figure.value or ZERO, self.year)

    def event_to_blame(self, books: Books, expected: Decimal) -> int | None:
        if self.counted is None:
            return largest_input(books, self.figure)
        if self.counted.lines:
            return most_unusual_line(books, self.counted, self.year)
        excess = self.value - expected
        return most_unusual_component(books, self.account, self.year, self.counted.status, excess)


def cap_base(books: Books, account: str, year: Year) -> Amount | None:
    """Gives what a cap is built on: its AAR or allowed revenue, or else the expenditure."""
    is_kept = year >= books.first_years[account] and year in books.timeline.years
    return _cached_aar_or_expenditure(books, account, year) if is_kept else None


@cached_by_year
def _cached_aar_or_expenditure(books: Books, account: str, year: Year) -> Amount | None:
    if account in CAPPED_ACCOUNTS:
        lines = account_year(books, account, year).allowed.lines
        base = Amount(account, year, lines[0].figure) if lines else None
    else:
        spent = None if books.has_ceased(account, year) else books.get(year, account, "expenditure")
        base = spent and Amount(account, year, spent.figure, spent)
    return base if base and base.figure.value is not None else None


@cached_by_year
def total_revenue(books: Books, account: str, year: Year) -> Amount | None:
    """Gives a year's total revenue, with the lines of the item that is likeliest to be wrong."""
    row, suspect = account_year(books, account, year), charges_revenue(books, account, year)
    if suspect is None or suspect.figure.value is None or row.revenue.total.value is None:
        return None
    raised, allowed = row.revenue.total.value, row.allowed.total.value or ZERO
    others = other_revenue(books, account, year).values()
    if others and abs(suspect.figure.value - allowed) * 2 < abs(raised - allowed):
        # The charges alone are near the cap, so the largest other item is the suspect.
        suspect = max(others, key=lambda item: abs(item.figure.value or ZERO))
    return Amount(account, year, row.revenue.total, suspect)


def is_negligible_jsa_year(books: Books, year: Year) -> bool:
    """Tells whether a JSA year is so small beside DUoS that no mistake in it could matter."""
    duos = cap_base(books, DUOS, year) if DUOS in books.first_years else None
    if duos is None:
        return False
    row, limit = account_year(books, JSA, year), duos.value / 1000
    for figure in (
        row.revenue.total,
        row.allowed.total,
        row.opening,
        row.adjustment,
        row.balancing,
    ):
        if abs(figure.value or ZERO) >= limit:
            return False
    last_year = cap_base(books, JSA, books.timeline.previous(year))
    return not last_year or abs(last_year.value) < limit


def is_far_from(value: Decimal, expected: Decimal, share: Decimal) -> bool:
    return abs(value - expected) > share * abs(expected)


def times_from_usual(books: Books, amount: Amount) -> Decimal:
    usual = usual_size(books, amount.account, amount.year) or ZERO
    return round(min(times_apart(amount.yearly, usual), Decimal(10) ** 20), 6)


def _could_be_part_of_the_year(doubted: Amount, expected: Decimal) -> bool:
    return (
        doubted.counted is not None
        and doubted.counted.status != FORECAST
        and all(event.item in MONTHLY_ITEMS for event, _ in doubted.counted.lines)
        and 0 < doubted.value < expected <= doubted.value * WRONG_UNIT_RATIO
    )


def likely_cause(doubted: Amount, expected: Decimal) -> str:
    value = doubted.value
    if value and expected and times_apart(abs(value), abs(expected)) > WRONG_UNIT_RATIO:
        return WRONG_UNIT_QUESTION
    if doubted.counted and not doubted.counted.lines:
        return "Is a tariff missing, a quantity in MWh for kWh, or a price without its period?"
    if _could_be_part_of_the_year(doubted, expected):
        return "Is it only part of the year, which is recorded by month, or only some of the lines?"
    if doubted.year.months < 12 and not is_far_from(value, expected * 2, share=Decimal("0.2")):
        return "Is it a whole year's amount? The half year takes six months'."
    return "Check it against its source."


def _cure_for_partial_actual(books: Books, doubted: Amount, expected: Decimal) -> Cure | None:
    """Suggests a cure for an actual that seems to be only part of the year, or one line of many."""
    lines = doubted.counted.lines if doubted.counted else ()
    if len(lines) != 1 or not _could_be_part_of_the_year(doubted, expected):
        return None
    event, _ = lines[0]
    if event.status != ACTUAL:
        return None
    if event.name:
        return books.record_cure(doubted.year, doubted.account, event.item, ACTUAL, "OTHER-LINE")
    return Retract(event.number) if event.value == doubted.value else None


def doubt_the_less_usual(
    collector: DoubtCollector, suspect: Amount, other: Amount, why: str, may_swap: bool = True
) -> None:
    """Doubts `suspect`, unless `other` is clearly further from the account's usual size."""
    books = collector.books
    suspect_ratio, other_ratio = times_from_usual(books, suspect), times_from_usual(books, other)
    is_wrong_unit = times_apart(suspect.yearly, other.yearly) > WRONG_UNIT_RATIO
    is_tie = is_wrong_unit and suspect_ratio == other_ratio
    if is_tie:
        # The smaller one is blamed, as thousands are often typed as dollars, unless the larger
        # is too large for any account.
        blames_larger = max(suspect.yearly, other.yearly) > _MAX_PLAUSIBLE_ACCOUNT_DOLLARS
        blames_other = (other.yearly > suspect.yearly) == blames_larger
    else:
        blames_other = other_ratio > suspect_ratio * 2 or (
            suspect_ratio < USUAL_SIZE_RATIO and other_ratio > _UNUSUAL_SIZE_RATIO
        )
    doubted, trusted = (other, suspect) if blames_other and may_swap else (suspect, other)
    expected = trusted.yearly * doubted.year.months / 12
    also: list[int | None] = []
    if is_tie and (alternative := trusted.event_to_blame(books, doubted.value)):
        why += f" The slip may instead be event {alternative}."
        also.append(alternative)
    if doubted.counted:  # Any of its lines could be the mistake.
        also += events_behind([doubted.figure])
    collector.doubt(
        doubted.event_to_blame(books, expected),
        f"{why} {likely_cause(doubted, expected)}",
        _cure_for_partial_actual(books, doubted, expected),
        also,
    )
