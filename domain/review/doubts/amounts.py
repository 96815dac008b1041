"""Decides which of two amounts that should be alike is the slip, and what would cure it."""

from decimal import Decimal
from typing import NamedTuple

from domain.model.books import Books
from domain.model.counting import CountedAmount
from domain.review.doubts.blame import largest_input, odd_component, odd_line, recorded_inputs
from domain.review.doubts.inquiry import Inquiry
from domain.review.doubts.sizes import (
    UNIT_SLIP,
    a_year_of,
    times_apart,
    usual_size,
)
from domain.values.cures import Cure, Retract
from domain.values.figures import Figure
from domain.values.items import ACTUAL, FORECAST, MONTHLY_ITEMS
from domain.values.years import Year

_WRONG_UNIT_QUESTION = "Is one in the wrong unit, and so a thousand times out or more?"
# These dollars are well above any Australian distributor's revenue.
_LARGEST_ACCOUNT = Decimal("5e9")
_USUAL_TIMES_APART, _UNUSUAL_TIMES_APART = Decimal("1.1"), Decimal("1.5")
_ROUGH_MATCH_SHARE = Decimal("0.2")
_ZERO = Decimal(0)


class Amount(NamedTuple):
    """An amount is a year's revenue, expenditure or cap."""

    account: str
    year: Year
    figure: Figure
    counted: CountedAmount | None = None

    @property
    def value(self) -> Decimal:
        return self.figure.value or _ZERO

    @property
    def yearly(self) -> Decimal:
        return a_year_of(self.value, self.year)

    def culprit(self, books: Books, expected: Decimal) -> int | None:
        if self.counted is None:
            return largest_input(books, self.figure)
        if self.counted.lines:
            return odd_line(books, self.counted, self.year)
        gap = self.value - expected
        return odd_component(books, self.account, self.year, self.counted.status, gap)


def exceeds_share(part: Decimal | None, share: Decimal, whole: Decimal | None) -> bool:
    return part is not None and whole is not None and abs(part) > share * abs(whole)


def is_far_from(value: Decimal, share: Decimal, mark: Decimal) -> bool:
    return exceeds_share(value - mark, share, mark)


def times_from_usual(books: Books, amount: Amount) -> Decimal:
    usual = usual_size(books, amount.account, amount.year) or _ZERO
    return round(min(times_apart(amount.yearly, usual), Decimal(10) ** 20), 6)


def _could_be_part_of_the_year(odd: Amount, expected: Decimal) -> bool:
    return (
        odd.counted is not None
        and odd.counted.status != FORECAST
        and all(event.item in MONTHLY_ITEMS for event, _ in odd.counted.lines)
        and 0 < odd.value < expected <= odd.value * UNIT_SLIP
    )


def likely_cause(odd: Amount, expected: Decimal) -> str:
    if times_apart(abs(odd.value), abs(expected)) > UNIT_SLIP and odd.value and expected:
        return _WRONG_UNIT_QUESTION
    if odd.counted and not odd.counted.lines:
        return "Is a tariff missing, a quantity in MWh for kWh, or a price without its period?"
    if _could_be_part_of_the_year(odd, expected):
        return "Is it only part of the year, which is recorded by month, or only some of the lines?"
    if odd.year.months < 12 and not is_far_from(odd.value, _ROUGH_MATCH_SHARE, expected * 2):
        return "Is it a whole year's amount? The half year takes six months'."
    return "Check it against its source."


def _cure_for_partial_actual(books: Books, odd: Amount, expected: Decimal) -> Cure | None:
    """Suggests a cure for an actual that seems to be only part of the year, or one line of many."""
    if (
        not odd.counted
        or len(odd.counted.lines) != 1
        or not _could_be_part_of_the_year(odd, expected)
    ):
        return None
    [(event, _)] = odd.counted.lines
    if event.status != ACTUAL:
        return None
    if event.name:
        return books.record_cure(odd.year, odd.account, event.item, ACTUAL, "OTHER-LINE")
    return Retract(event.number) if event.value == odd.value else None


def doubt_the_odder(
    inquiry: Inquiry, suspect: Amount, other: Amount, said: str, may_swap: bool = True
) -> None:
    """Doubts whichever of two amounts is further from the usual size,
    and `suspect` if neither is.
    """
    books = inquiry.books
    ours, theirs = times_from_usual(books, suspect), times_from_usual(books, other)
    is_tie = ours == theirs and times_apart(suspect.yearly, other.yearly) > UNIT_SLIP
    # Nothing else tells which has the wrong unit. One typed in thousands is the commoner slip.
    too_large = max(suspect.yearly, other.yearly) > _LARGEST_ACCOUNT
    is_odder = theirs > ours * 2 or (ours < _USUAL_TIMES_APART and theirs > _UNUSUAL_TIMES_APART)
    swaps = (other.yearly > suspect.yearly) == too_large if is_tie else is_odder
    odd, sound = (other, suspect) if swaps and may_swap else (suspect, other)
    expected = sound.yearly * odd.year.months / 12
    also = [sound.culprit(books, odd.value)] if is_tie else []
    said += "".join(f" The slip may instead be event {number}." for number in also if number)
    if odd.counted:  # Any of its lines could be the slip.
        also += [given.event for given in recorded_inputs(odd.figure)]
    why = f"{said} {likely_cause(odd, expected)}"
    inquiry.doubt(
        odd.culprit(books, expected), why, _cure_for_partial_actual(books, odd, expected), also
    )
