"""Doubts a figure that no other contradicts, but whose size or sign can't be meant."""

from domain.model.events import NumberEvent
from domain.revenue.rates import half_growth
from domain.review.doubts.inquiry import Inquiry
from domain.review.doubts.sizes import SETS_THE_CAP
from domain.review.doubts.symptoms import TENTH, cap_base
from domain.values.cures import Undo
from domain.values.decimals import dollars
from domain.values.items import ADDED_TERMS, LAG, PAID_YEAR_BEFORE
from domain.values.years import Year

_MILLION = 10**6
_IMPOSSIBLY_MANY_DOLLARS = (
    2 * 10**10
)  # All Australian distributors together raise fewer dollars a year.
_ITEMS_NEVER_TINY = (*ADDED_TERMS, *PAID_YEAR_BEFORE, "adjustment", "expenditure")
_TOTAL_ITEMS = (*SETS_THE_CAP, "revenue", "expenditure")


def tiny_amounts(inquiry: Inquiry, account: str, year: Year) -> None:
    """Doubts an amount under a millionth of the cap.

    The balance and b are tested only in the first year, as later ones are meant to be near zero.
    """
    books = inquiry.books
    base = cap_base(books, account, year)
    if base is None:
        return
    at_start = ("opening_balance", "balancing") if year == books.first_years[account] else ()
    for item in (*_ITEMS_NEVER_TINY, *at_start):
        counted = books.get(year, account, item) if books.has(year, account, item) else None
        for event, figure in counted.lines if counted else ():
            is_tiny = figure.value and abs(figure.value) * _MILLION < base.value
            if is_tiny and not inquiry.explains(base.figure):
                why = (
                    f"That is under a millionth of the {dollars(base.value)} that the cap is built "
                    "on. Was it meant in millions? An amount with no unit is in dollars."
                )
                inquiry.doubt(event.number, why)


def b_with_wrong_sign(inquiry: Inquiry, account: str, year: Year) -> None:
    """Doubts an opening balance that nearly equals its b, as the two should have opposite signs."""
    books = inquiry.books
    opening, b = (books.figure(year, account, item) for item in ("opening_balance", "balancing"))
    if not (opening and b and opening.value and b.value) or inquiry.explains(opening, b):
        return
    is_lagged = books.framework.method(account, year) == LAG
    grown = opening.value * (1 if is_lagged else half_growth(books, year).value or 1)
    if abs(b.value - grown) < abs(b.value) * TENTH:
        why = (
            f"The b that returns it is {dollars(b.value)} (event {b.event}), so one has the wrong "
            "sign. A balance owed by customers is negative, and its b is positive."
        )
        inquiry.doubt(opening.event, why, also=[b.event])


def totals_too_large(inquiry: Inquiry) -> None:
    """Doubts totals too large for any distributor, as when a whole file is in the wrong unit."""
    distributor, files = inquiry.books.distributor, dict[object, list[int]]()
    for key in distributor.figures:
        for event in distributor.latest(*key).values() if key[2] in _TOTAL_ITEMS else ():
            if isinstance(event, NumberEvent) and event.value > _IMPOSSIBLY_MANY_DOLLARS:
                files.setdefault(event.sha256 or event.number, []).append(event.number)
    for numbers in files.values():
        if not any(doubt.affected_events.intersection(numbers) for doubt in inquiry.found.values()):
            first = min(numbers)
            why = "No distributor is that large. Are the amounts in $ or $'000, but marked as $m?"
            inquiry.doubt(first, why, Undo(first) if numbers[1:] else None, numbers)
