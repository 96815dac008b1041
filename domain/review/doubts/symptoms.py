"""These tests look at what a slip does to an account. docs/rules.md lists their thresholds.

They run in order, surest first, and each passes over what an earlier one explains.
"""

from collections.abc import Callable
from decimal import Decimal
from itertools import pairwise

from domain.model.books import Books
from domain.model.cache import cached_by_year
from domain.model.counting import CountedAmount
from domain.model.events import NumberEvent
from domain.pricing.tariff_tests import revenue_test
from domain.revenue.accounts import account_year
from domain.revenue.caps import revenue_cap
from domain.revenue.schedules import priced_components
from domain.revenue.statement import charges_revenue, other_revenue
from domain.review.doubts.amounts import (
    Amount,
    doubt_the_odder,
    exceeds_share,
    is_far_from,
    likely_cause,
    times_from_usual,
)
from domain.review.doubts.blame import largest_input
from domain.review.doubts.inquiry import Inquiry, entries_resting_on
from domain.review.doubts.sizes import (
    SETS_THE_CAP,
    UNIT_SLIP,
    complete_statuses,
    statuses_surely_agree,
    times_apart,
)
from domain.values.decimals import dollars, percent
from domain.values.figures import Figure
from domain.values.items import CAPPED_ACCOUNTS, DUOS, FORECAST, JSA, account_and_year
from domain.values.names import listed, quoted
from domain.values.years import Year

QUARTER, FIFTH, TENTH, THRICE = Decimal("0.25"), Decimal("0.2"), Decimal("0.1"), 3
_ZERO = Decimal(0)


def negative_totals(inquiry: Inquiry, account: str, year: Year) -> None:
    """Doubts a negative total, which has a general ledger's sign.

    One line alone may be a refund.
    """
    for item in ("revenue", "expenditure", "opex", *SETS_THE_CAP):
        for lines in inquiry.books.distributor.recorded(year, account, item).values():
            amounts = [each for each in lines.values() if isinstance(each, NumberEvent)]
            if sum(each.value for each in amounts) < 0:
                lowest = min(amounts, key=lambda each: each.value)
                inquiry.doubt(lowest.number, "Revenue and costs are both recorded as positive.")


def _pairs_of_statuses_to_compare(
    statuses: list[CountedAmount],
) -> list[tuple[CountedAmount, CountedAmount]]:
    """Pairs each status with the next, and then the forecast with the actual."""
    return [*pairwise(statuses), *zip(statuses, statuses[2:], strict=False)]


def far_from_lower_status(inquiry: Inquiry, account: str, year: Year) -> None:
    books = inquiry.books
    for item in ("revenue", "expenditure"):
        if statuses_surely_agree(books, account, year, item, QUARTER):
            continue
        for before, now in _pairs_of_statuses_to_compare(
            list(complete_statuses(books, account, year, item))
        ):
            lower, higher = (Amount(account, year, each.figure, each) for each in (before, now))
            if not is_far_from(higher.value, QUARTER, lower.value):
                continue
            if inquiry.explains(lower.figure, higher.figure):
                continue
            said = (
                f"The {now.status} {item} for {account_and_year(account, year)} comes to "
                f"{dollars(higher.value)}, and the {before.status} to {dollars(lower.value)}."
            )
            ours, theirs = times_from_usual(books, higher), times_from_usual(books, lower)
            if not (theirs > ours * 2 or (theirs > ours and ours < 1 + TENTH)):
                doubt_the_odder(inquiry, higher, lower, said, may_swap=False)
            elif (number := lower.culprit(books, higher.value)) and any(
                entries_resting_on(books, inquiry.event(number))
            ):  # A slip that a later status has replaced lives on only in an approval.
                inquiry.doubt(number, f"{said} {likely_cause(lower, higher.value)}")


def cap_base(books: Books, account: str, year: Year) -> Amount | None:
    is_kept = year in books.timeline.years and year >= books.first_years[account]
    return _aar_or_expenditure_behind_cap(books, account, year) if is_kept else None


@cached_by_year
def _aar_or_expenditure_behind_cap(books: Books, account: str, year: Year) -> Amount | None:
    """Gives what a cap is built on: its AAR or allowed revenue, or else the expenditure."""
    if account in CAPPED_ACCOUNTS:
        lines = account_year(books, account, year).allowed.lines
        found = Amount(account, year, lines[0].figure) if lines else None
    else:
        spent = None if books.has_ceased(account, year) else books.get(year, account, "expenditure")
        found = spent and Amount(account, year, spent.figure, spent)
    return found if found and found.figure.value is not None else None


def is_trifling(books: Books, account: str, year: Year) -> bool:
    """Tells whether a JSA year is so small beside DUoS that no slip in it could matter."""
    duos = cap_base(books, DUOS, year) if account == JSA and DUOS in books.first_years else None
    if duos is None:
        return False
    row, before = (
        account_year(books, JSA, year),
        cap_base(books, JSA, books.timeline.previous(year)),
    )
    figures = [row.revenue.total, row.allowed.total, row.opening, row.adjustment, row.balancing]
    figures += [before.figure] if before else []
    return all(abs(each.value or _ZERO) * 1000 < duos.value for each in figures)


def _schemes_starting_or_ending(now: Amount, before: Amount) -> list[str]:
    """Finds the schemes that start or end, provided that those which go on are steady."""
    ours, theirs = (
        {e.name.casefold(): (e.name, f.value or _ZERO) for e, f in each.counted.lines if f.value}
        if each.counted
        else {}
        for each in (now, before)
    )
    shared = ours.keys() & theirs.keys()
    if now.account != JSA or any(times_apart(ours[n][1], theirs[n][1]) > THRICE for n in shared):
        return []
    if ours and theirs and not shared:  # One may be the other, renamed.
        return []
    return [name or "JSA" for key, (name, _) in (ours | theirs).items() if key not in shared]


def _expenditure_is_close_to_revenue(books: Books, spent: Amount) -> bool:
    """Tells whether recorded revenue is close to this expenditure.

    Revenue from tariffs proves nothing, as they are scaled to meet any cap.
    """
    billed = _total_revenue(books, spent.account, spent.year)
    is_recorded = billed and billed.counted and billed.counted.lines
    return bool(billed and is_recorded and not is_far_from(billed.value, QUARTER, spent.value))


def far_from_last_year(inquiry: Inquiry, account: str, year: Year) -> None:
    books = inquiry.books
    now, before = (cap_base(books, account, y) for y in (year, books.timeline.previous(year)))
    if not now or not before or times_apart(now.yearly, before.yearly) <= THRICE:
        return
    if not inquiry.explains(now.figure, before.figure):
        what = "AAR or allowed revenue" if account in CAPPED_ACCOUNTS else "expenditure"
        said = (
            f"The {what} for {account_and_year(account, year)} comes to {dollars(now.value)}, and "
            f"for {before.year} to {dollars(before.value)}."
        )
        if schemes := _schemes_starting_or_ending(now, before):
            smaller, larger = sorted((now, before), key=lambda each: each.yearly)
            in_scale = not smaller.value or larger.yearly < smaller.yearly * UNIT_SLIP
            if in_scale and _expenditure_is_close_to_revenue(books, larger):
                return
            names = listed(map(quoted, schemes))
            said += f" Only one of them has {names}, as when a scheme starts or ends."
        doubt_the_odder(inquiry, now, before, said)


@cached_by_year
def _total_revenue(books: Books, account: str, year: Year) -> Amount | None:
    row, main = account_year(books, account, year), charges_revenue(books, account, year)
    if main is None or main.figure.value is None or row.revenue.total.value is None:
        return None
    raised, allowed = row.revenue.total.value, row.allowed.total.value or _ZERO
    others = other_revenue(books, account, year).values()
    if others and abs(main.figure.value - allowed) * 2 < abs(raised - allowed):
        # The charges are in order, so the largest other item is the suspect.
        main = max(others, key=lambda each: abs(each.figure.value or _ZERO))
    return Amount(account, year, row.revenue.total, main)


def base_out_of_scale(inquiry: Inquiry, account: str, year: Year) -> None:
    """Doubts revenue and a cap that are hundreds of times apart.

    It runs before the terms are tested, as they all look large beside too small an AAR.
    """
    books = inquiry.books
    base, billed = cap_base(books, account, year), _total_revenue(books, account, year)
    if not base or not billed or times_apart(base.value, billed.value) <= UNIT_SLIP:
        return
    if base.value > 0 and billed.value > 0 and not inquiry.explains(base.figure, billed.figure):
        what = "cap is built on" if account in CAPPED_ACCOUNTS else "expenditure to"
        said = (
            f"Revenue for {account_and_year(account, year)} comes to {dollars(billed.value)}, and "
            f"the {what} {dollars(base.value)}."
        )
        doubt_the_odder(inquiry, billed, base, said)


def large_terms(inquiry: Inquiry, account: str, year: Year) -> None:
    books = inquiry.books
    row, base = account_year(books, account, year), cap_base(books, account, year)
    if base is None:
        return
    added = [line.figure for line in row.allowed.lines[1:]] if account in CAPPED_ACCOUNTS else []
    adjusted = books.get(year, account, "adjustment")
    # Each is measured against the cap as it would be with no other term, which may be a slip too.
    caps = {term: base.value + max(term.value or _ZERO, _ZERO) for term in added}
    caps |= {figure: base.value for _, figure in adjusted.lines} if adjusted else {}
    for term, cap in caps.items():
        if exceeds_share(term.value, FIFTH, cap) and not inquiry.explains(term, base.figure):
            why = (
                f"It makes a term of {dollars(term.value or _ZERO)} in {year}, which is over a "
                "fifth of the cap. Is it in the right unit?"
            )
            inquiry.doubt(largest_input(inquiry.books, term), why)


def large_balance(inquiry: Inquiry, account: str, year: Year) -> None:
    books = inquiry.books
    row, cap = account_year(books, account, year), revenue_cap(books, account, year)
    allowed, b, where = row.allowed.total.value, row.balancing, account_and_year(account, year)
    if not allowed or allowed < 0:
        return
    opening = books.figure(year, account, "opening_balance")
    for figure, what in ((opening, "opening balance"), (b, "b")):
        if not figure or not exceeds_share((figure.value or _ZERO) * THRICE, Decimal(1), allowed):
            continue
        if not inquiry.explains(figure, row.allowed.total):
            why = (
                f"It makes the {what} of {where} {dollars(figure.value or _ZERO)}, over a third of "
                f"the {dollars(allowed)} that is allowed."
            )
            if cap.total.value is not None and cap.total.value <= 0:
                why += f" The cap is then {dollars(cap.total.value)}."
            inquiry.doubt_unless_vouched_for(
                largest_input(inquiry.books, figure), f"{why} Check its unit and its sign."
            )


def nothing_to_collect(inquiry: Inquiry, account: str, year: Year) -> None:
    """Doubts a cap of zero or less, unless the account is wholly empty."""
    cap = revenue_cap(inquiry.books, account, year)
    is_idle = (
        account not in CAPPED_ACCOUNTS and not cap.allowed.total.value and not cap.balancing.value
    )
    if cap.total.value is None or cap.total.value > 0 or is_idle:
        return
    if not inquiry.explains(cap.total):
        why = (
            f"It makes the cap for {account_and_year(account, year)} {dollars(cap.total.value)}, "
            "which leaves nothing to collect."
        )
        inquiry.doubt_unless_vouched_for(largest_input(inquiry.books, cap.total), why)


def _raise_doubt_on_revenue_or_cap(
    inquiry: Inquiry, raised: Amount, cap: Figure, said: str
) -> None:
    base = cap_base(inquiry.books, raised.account, raised.year)
    allowed = account_year(inquiry.books, raised.account, raised.year).allowed.total
    if base is None or inquiry.explains(raised.figure, allowed):
        return
    if inquiry.explains(cap, even_if_confirmed=True) and not is_far_from(
        raised.value, QUARTER, allowed.value or _ZERO
    ):
        return  # The revenue fits the allowed revenue, so the slip is in b.
    doubt_the_odder(inquiry, raised, base, said)


def short_tariffs(inquiry: Inquiry, account: str, year: Year) -> None:
    books = inquiry.books
    if not priced_components(books, account, year):
        return
    test = revenue_test(books, account, year)
    raised, cap = test.forecast.value, test.cap.value
    if raised is not None and cap is not None and cap > 0 and raised < cap * (1 - TENTH):
        said = (
            f"The tariffs for {account_and_year(account, year)} raise {dollars(raised)}, which is "
            f"only {percent(raised / cap, 2)} of the cap."
        )
        supplied = CountedAmount(FORECAST, test.from_tariffs, ())
        _raise_doubt_on_revenue_or_cap(
            inquiry, Amount(account, year, test.forecast, supplied), test.cap, said
        )


def far_from_cap(inquiry: Inquiry, account: str, year: Year) -> None:
    billed, cap = (
        _total_revenue(inquiry.books, account, year),
        revenue_cap(inquiry.books, account, year),
    )
    if (
        billed
        and cap.total.value is not None
        and is_far_from(billed.value, QUARTER, cap.total.value)
    ):
        said = (
            f"Revenue for {account_and_year(account, year)} comes to {dollars(billed.value)}, "
            f"against a cap of {dollars(cap.total.value)}."
        )
        _raise_doubt_on_revenue_or_cap(inquiry, billed, cap.total, said)


Symptom = Callable[[Inquiry, str, Year], None]
AT_ANY_SIZE = (negative_totals, base_out_of_scale)
# Each group runs over every year before the next group starts.
SYMPTOMS: tuple[tuple[Symptom, ...], ...] = (
    (negative_totals, far_from_lower_status),
    (far_from_last_year, base_out_of_scale),
    (large_terms, large_balance, nothing_to_collect, short_tariffs, far_from_cap),
)
