"""Doubts a figure for what it does to one account in one year."""

from decimal import Decimal
from itertools import pairwise

from domain.model.books import Books
from domain.model.counting import CountedAmount
from domain.revenue.accounts import account_year
from domain.revenue.caps import revenue_cap
from domain.revenue.rates import half_growth
from domain.revenue.schedules import priced_components
from domain.review.doubts.amounts import (
    USUAL_SIZE_RATIO,
    Amount,
    cap_base,
    doubt_the_less_usual,
    is_far_from,
    likely_cause,
    times_from_usual,
    total_revenue,
)
from domain.review.doubts.blame import largest_input
from domain.review.doubts.collector import DoubtCollector, approved_b_resting_on
from domain.review.doubts.sizes import (
    WRONG_UNIT_RATIO,
    complete_statuses,
    recorded_totals,
    times_apart,
)
from domain.values.decimals import ZERO, dollars, percent
from domain.values.figures import Figure
from domain.values.items import (
    ADDED_TERMS,
    CAPPED_ACCOUNTS,
    FORECAST,
    JSA,
    LAG,
    MONTHLY_ITEMS,
    PAID_YEAR_BEFORE,
    QUANTITY,
    TARIFF,
    account_and_year,
)
from domain.values.names import listed, quoted
from domain.values.years import Year

_MAX_RELATIVE_GAP_BETWEEN_STATUSES = Decimal("0.25")
_MAX_RELATIVE_GAP_FROM_CAP = Decimal("0.25")
_MAX_YEAR_ON_YEAR_RATIO = 3
_MAX_TERM_SHARE_OF_CAP = Decimal("0.2")
_MIN_TARIFF_SHARE_OF_CAP = Decimal("0.9")
_ITEMS_DOUBTED_IF_TINY = (*ADDED_TERMS, *PAID_YEAR_BEFORE, "adjustment", "expenditure")


def _totals_of_each_status_are_clearly_close(
    books: Books, account: str, year: Year, item: str
) -> bool:
    """Compares the yearly totals quickly. A year with months or quantities needs the full check."""
    if books.has(year, None, QUANTITY) or books.has(year, account, MONTHLY_ITEMS[item]):
        return False
    totals = recorded_totals(books, year, account, item).values()
    return len(totals) < 2 or max(totals) < min(totals) * (1 + _MAX_RELATIVE_GAP_BETWEEN_STATUSES)


def _doubt_likelier_mistake_between_statuses(
    collector: DoubtCollector, lower: Amount, higher: Amount, why: str
) -> None:
    books = collector.books
    higher_ratio, lower_ratio = times_from_usual(books, higher), times_from_usual(books, lower)
    is_lower_wrong = lower_ratio > higher_ratio * 2 or (
        lower_ratio > higher_ratio and higher_ratio < USUAL_SIZE_RATIO
    )
    if not is_lower_wrong:
        doubt_the_less_usual(collector, higher, lower, why, may_swap=False)
        return
    # The higher status has replaced the mistake, which matters only if an approval used it.
    number = lower.event_to_blame(books, higher.value)
    if number and any(approved_b_resting_on(books, collector.event(number))):
        collector.doubt(number, f"{why} {likely_cause(lower, higher.value)}")


def far_from_lower_status(collector: DoubtCollector, account: str, year: Year) -> None:
    for item in ("revenue", "expenditure"):
        if _totals_of_each_status_are_clearly_close(collector.books, account, year, item):
            continue
        statuses = list(complete_statuses(collector.books, account, year, item))
        # Each status is compared with the next, and then the forecast with the actual.
        for before, after in (*pairwise(statuses), *zip(statuses, statuses[2:], strict=False)):
            lower, higher = (Amount(account, year, one.figure, one) for one in (before, after))
            is_far = is_far_from(higher.value, lower.value, _MAX_RELATIVE_GAP_BETWEEN_STATUSES)
            if is_far and not collector.explains(lower.figure, higher.figure):
                why = (
                    f"The {after.status} {item} for {account_and_year(account, year)} comes to "
                    f"{dollars(higher.value)}, and the {before.status} to {dollars(lower.value)}."
                )
                _doubt_likelier_mistake_between_statuses(collector, lower, higher, why)


def _nonzero_lines_by_name(amount: Amount) -> dict[str, tuple[str, Decimal]]:
    """Gives each line's name as typed and its value, under its name in lower case."""
    lines = amount.counted.lines if amount.counted else ()
    return {e.name.casefold(): (e.name, figure.value) for e, figure in lines if figure.value}


def _new_or_ended_schemes_explaining_jump(this_year: Amount, last_year: Amount) -> list[str]:
    """Names the schemes that only one of the years has, provided that the others are steady."""
    if this_year.account != JSA:
        return []
    new, old = _nonzero_lines_by_name(this_year), _nonzero_lines_by_name(last_year)
    shared = new.keys() & old.keys()
    if any(times_apart(new[key][1], old[key][1]) > _MAX_YEAR_ON_YEAR_RATIO for key in shared):
        return []
    if new and old and not shared:  # One may be the other, renamed.
        return []
    return [name or "JSA" for key, (name, _) in (new | old).items() if key not in shared]


def _is_expenditure_near_recorded_revenue(books: Books, expenditure: Amount) -> bool:
    """Tells whether an expenditure is near the revenue recorded for its account and year.

    Revenue from tariffs proves nothing, as they are scaled to meet any cap.
    """
    revenue = total_revenue(books, expenditure.account, expenditure.year)
    if not (revenue and revenue.counted and revenue.counted.lines):
        return False
    return not is_far_from(revenue.value, expenditure.value, _MAX_RELATIVE_GAP_FROM_CAP)


def far_from_last_year(collector: DoubtCollector, account: str, year: Year) -> None:
    books = collector.books
    this_year = cap_base(books, account, year)
    last_year = cap_base(books, account, books.timeline.previous(year))
    if not this_year or not last_year:
        return
    is_far = times_apart(this_year.yearly, last_year.yearly) > _MAX_YEAR_ON_YEAR_RATIO
    if not is_far or collector.explains(this_year.figure, last_year.figure):
        return
    what = "AAR or allowed revenue" if account in CAPPED_ACCOUNTS else "expenditure"
    why = (
        f"The {what} for {account_and_year(account, year)} comes to {dollars(this_year.value)}, "
        f"and for {last_year.year} to {dollars(last_year.value)}."
    )
    if schemes := _new_or_ended_schemes_explaining_jump(this_year, last_year):
        smaller, larger = sorted((this_year, last_year), key=lambda amount: amount.yearly)
        is_same_unit = not smaller.value or larger.yearly < smaller.yearly * WRONG_UNIT_RATIO
        if is_same_unit and _is_expenditure_near_recorded_revenue(books, larger):
            return
        names = listed(map(quoted, schemes))
        why += f" Only one of them has {names}, as when a scheme starts or ends."
    doubt_the_less_usual(collector, this_year, last_year, why)


def revenue_in_wrong_unit(collector: DoubtCollector, account: str, year: Year) -> None:
    """Doubts revenue or its cap, if they are hundreds of times apart.

    It runs before `large_terms`, as every term looks large beside too small an AAR.
    """
    books = collector.books
    base, revenue = cap_base(books, account, year), total_revenue(books, account, year)
    if not base or not revenue or times_apart(base.value, revenue.value) <= WRONG_UNIT_RATIO:
        return
    if base.value > 0 and revenue.value > 0 and not collector.explains(base.figure, revenue.figure):
        what = "cap is built on" if account in CAPPED_ACCOUNTS else "expenditure to"
        why = (
            f"Revenue for {account_and_year(account, year)} comes to {dollars(revenue.value)}, and "
            f"the {what} {dollars(base.value)}."
        )
        doubt_the_less_usual(collector, revenue, base, why)


def large_terms(collector: DoubtCollector, account: str, year: Year) -> None:
    books = collector.books
    if (base := cap_base(books, account, year)) is None:
        return
    # Each term is measured against the cap without the other terms, which may be mistakes too.
    cap_by_term: dict[Figure, Decimal] = {}
    if account in CAPPED_ACCOUNTS:
        for line in account_year(books, account, year).allowed.lines[1:]:
            cap_by_term[line.figure] = base.value + max(line.figure.value or ZERO, ZERO)
    if adjustments := books.get(year, account, "adjustment"):
        cap_by_term |= {figure: base.value for _, figure in adjustments.lines}
    for term, cap in cap_by_term.items():
        value = term.value or ZERO
        is_large = abs(value) > abs(cap) * _MAX_TERM_SHARE_OF_CAP
        if is_large and not collector.explains(term, base.figure):
            why = (
                f"It makes a term of {dollars(value)} in {year}, which is over a fifth of the "
                "cap. Is it in the right unit?"
            )
            collector.doubt(largest_input(books, term), why)


def large_balance(collector: DoubtCollector, account: str, year: Year) -> None:
    books = collector.books
    row = account_year(books, account, year)
    if not (allowed := row.allowed.total.value) or allowed < 0:
        return
    opening = books.figure(year, account, "opening_balance")
    for figure, what in ((opening, "opening balance"), (row.balancing, "b")):
        if not (figure and figure.value and abs(figure.value) * 3 > allowed):
            continue
        if not collector.explains(figure, row.allowed.total):
            why = (
                f"It makes the {what} of {account_and_year(account, year)} "
                f"{dollars(figure.value)}, over a third of the {dollars(allowed)} that is allowed."
            )
            if (cap := revenue_cap(books, account, year).total.value) is not None and cap <= 0:
                why += f" The cap is then {dollars(cap)}."
            why += " Check its unit and its sign."
            collector.doubt_unless_cause_is_confirmed(largest_input(books, figure), why)


def nothing_to_collect(collector: DoubtCollector, account: str, year: Year) -> None:
    """Doubts a cap of zero or less, unless a DPPC or JSA account has nothing in it."""
    cap = revenue_cap(collector.books, account, year)
    if cap.total.value is None or cap.total.value > 0:
        return
    is_empty = not cap.allowed.total.value and not cap.balancing.value
    if (account in CAPPED_ACCOUNTS or not is_empty) and not collector.explains(cap.total):
        why = (
            f"It makes the cap for {account_and_year(account, year)} {dollars(cap.total.value)}, "
            "which leaves nothing to collect."
        )
        collector.doubt_unless_cause_is_confirmed(largest_input(collector.books, cap.total), why)


def _blame_gap_from_cap_on_revenue_or_cap_base(
    collector: DoubtCollector, revenue: Amount, cap: Figure, why: str
) -> None:
    base = cap_base(collector.books, revenue.account, revenue.year)
    allowed = account_year(collector.books, revenue.account, revenue.year).allowed.total
    if base is None or collector.explains(revenue.figure, allowed):
        return
    fits_allowed = not is_far_from(revenue.value, allowed.value or ZERO, _MAX_RELATIVE_GAP_FROM_CAP)
    if fits_allowed and collector.explains(cap, even_if_confirmed=True):
        return  # The mistake is in b, and has been doubted already.
    doubt_the_less_usual(collector, revenue, base, why)


def tariffs_short_of_cap(collector: DoubtCollector, account: str, year: Year) -> None:
    books = collector.books
    if not (books.has(year, None, TARIFF) and priced_components(books, account, year)):
        return
    from domain.pricing.tariff_tests import revenue_test  # Books with no tariffs never load it.

    test = revenue_test(books, account, year)
    raised, cap = test.forecast.value, test.cap.value
    if raised is not None and cap and cap > 0 and raised < cap * _MIN_TARIFF_SHARE_OF_CAP:
        why = (
            f"The tariffs for {account_and_year(account, year)} raise {dollars(raised)}, which is "
            f"only {percent(raised / cap, 2)} of the cap."
        )
        from_tariffs = CountedAmount(FORECAST, test.from_tariffs, ())
        revenue = Amount(account, year, test.forecast, from_tariffs)
        _blame_gap_from_cap_on_revenue_or_cap_base(collector, revenue, test.cap, why)


def revenue_far_from_cap(collector: DoubtCollector, account: str, year: Year) -> None:
    revenue = total_revenue(collector.books, account, year)
    cap = revenue_cap(collector.books, account, year).total
    if (
        revenue
        and cap.value is not None
        and is_far_from(revenue.value, cap.value, _MAX_RELATIVE_GAP_FROM_CAP)
    ):
        why = (
            f"Revenue for {account_and_year(account, year)} comes to {dollars(revenue.value)}, "
            f"against a cap of {dollars(cap.value)}."
        )
        _blame_gap_from_cap_on_revenue_or_cap_base(collector, revenue, cap, why)


def tiny_amounts(collector: DoubtCollector, account: str, year: Year) -> None:
    """Doubts an amount under a millionth of the cap.

    The balance and b are tested only in the first year, as later ones are meant to be near zero.
    """
    books, recorded = collector.books, collector.books.distributor.figures
    if (base := cap_base(books, account, year)) is None:
        return
    limit = base.value / 1_000_000
    at_start = ("opening_balance", "balancing") if year == books.first_years[account] else ()
    for item in (*_ITEMS_DOUBTED_IF_TINY, *at_start):
        if (year, account, item) not in recorded or not (counted := books.get(year, account, item)):
            continue
        for event, figure in counted.lines:
            if figure.value and abs(figure.value) < limit and not collector.explains(base.figure):
                why = (
                    f"That is under a millionth of the {dollars(base.value)} that the cap is built "
                    "on. Was it meant in millions? An amount with no unit is in dollars."
                )
                collector.doubt(event.number, why)


def b_with_wrong_sign(collector: DoubtCollector, account: str, year: Year) -> None:
    """Doubts an opening balance that nearly equals its b, as the two should have opposite signs."""
    books = collector.books
    b = books.figure(year, account, "balancing")
    opening = b and books.figure(year, account, "opening_balance")
    if not (b and b.value and opening and opening.value) or collector.explains(opening, b):
        return
    is_lagged = books.framework.method(account, year) == LAG
    with_interest = opening.value * (1 if is_lagged else half_growth(books, year).value or 1)
    if abs(b.value - with_interest) < abs(b.value) / 10:
        why = (
            f"The b that returns it is {dollars(b.value)} (event {b.event}), so one has the wrong "
            "sign. A balance owed by customers is negative, and its b is positive."
        )
        collector.doubt(opening.event, why, also=[b.event])
