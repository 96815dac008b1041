"""Finds the figures of a proposal that are not at the status that their year calls for."""

from collections.abc import Iterable, Iterator
from itertools import product

from domain.model.books import Books, at_status
from domain.model.counting import CountedAmount
from domain.model.events import FigureEvent
from domain.revenue.accounts import account_year, carried_year, opening_of
from domain.revenue.caps import revenue_cap
from domain.revenue.schedules import quantities
from domain.revenue.statement import charges_revenue, other_revenue
from domain.review.doubts.blame import recorded_inputs
from domain.values.decimals import dollars
from domain.values.findings import Finding, account_place, errors, warning
from domain.values.items import ACTUAL, ESTIMATE, FORECAST, LAG, STATUSES, account_and_year
from domain.values.years import Year

_MAIN_ITEMS = ("revenue", "expenditure")


def _items_that_decide_years_status(
    books: Books, account: str, year: Year
) -> dict[str, CountedAmount]:
    """Gives the items that decide a year's status, without those that are 0 or have no value."""
    items = {"revenue": charges_revenue(books, account, year)}
    items["expenditure"] = books.get(year, account, "expenditure")
    items |= {
        i: each for i, each in other_revenue(books, account, year).items() if each.figure.value
    }
    return {item: each for item, each in items.items() if each and each.figure.value is not None}


def _status_due_for_each_earlier_year(
    books: Books, account: str, year: Year
) -> Iterator[tuple[Year, str]]:
    """Gives the status due in each earlier year. The two-year lag asks for none in t-1."""
    for steps, due in ((2, ACTUAL), (1, ESTIMATE)):
        earlier = books.timeline.previous(year, steps)
        skipped = steps == 1 and books.framework.method(account, year) == LAG
        if earlier >= books.first_years[account] and not skipped:
            yield earlier, due


def _overdue_items_with_warnings(
    books: Books, account: str, earlier: Year, due: str
) -> Iterator[tuple[CountedAmount, Finding]]:
    when = f"{account_and_year(account, earlier)} ({'t-2' if due == ACTUAL else 't-1'})"
    for item, counted in _items_that_decide_years_status(books, account, earlier).items():
        if STATUSES.index(counted.status) < STATUSES.index(due):
            text = (
                f"{books.name}'s {item} for {when} is still the {counted.status}; the proposal "
                f"needs the {due}."
            )
            cure = books.record_cure(earlier, account, item, due)
            yield counted, warning(text, cure, code="stale-status")


def statuses_overdue(books: Books, account: str, year: Year) -> Iterator[Finding]:
    for earlier, due in _status_due_for_each_earlier_year(books, account, year):
        closing = carried_year(books, account, earlier).closing
        if account_year(books, account, year).closing.value is None:
            yield from errors(closing.notes)
        elif closing.value is None or opening_of(books, account, year).replaces_unknown_closing():
            continue  # The year's opening balance was recorded in place of that year's figures.
        yield from (
            finding for _, finding in _overdue_items_with_warnings(books, account, earlier, due)
        )


def warn_of_forecasts_behind_caps(
    books: Books, year: Year, accounts: Iterable[str]
) -> Iterator[Finding]:
    """Warns where a cap rests on an earlier year's forecast, so that b misses its recovery.

    Expenditure for t-1 is mostly fixed in advance, so only `status` asks for its estimate.
    """
    for account in accounts:
        overdue = [
            (counted, finding)
            for earlier, due in _status_due_for_each_earlier_year(books, account, year)
            for counted, finding in _overdue_items_with_warnings(books, account, earlier, due)
            if counted.status == FORECAST
            and (due == ACTUAL or counted is not books.get(earlier, account, "expenditure"))
        ]
        used = set(recorded_inputs(revenue_cap(books, account, year).total)) if overdue else set()
        for counted, finding in overdue:
            if not used.isdisjoint(recorded_inputs(counted.figure)):
                yield finding


def _warn_of_estimates_recorded_too_early(
    books: Books, year: Year, last: Year
) -> Iterator[Finding]:
    """Warns of estimates or actuals in an unapproved year, while the year before has no actuals."""
    accounts = books.accounts_in(year)
    if any(
        (billed := charges_revenue(books, a, last)) and billed.status == ACTUAL for a in accounts
    ):
        return
    for status in (ESTIMATE, ACTUAL):
        early: list[FigureEvent] = [*quantities(books, year, status).values()]
        for account, item in product(accounts, _MAIN_ITEMS):
            early += books.distributor.recorded(year, account, item).get(status, {}).values()
        if early:
            text = (
                f"{books.name}'s {year} is not yet approved, but it has {status} figures"
                f"{books.cite(early[0])}. Its tests use only forecasts. If they are forecasts, or "
                f"belong to {last}, retract them and record them again."
            )
            number, place = early[0].number, account_place(None, year)
            yield warning(text, code="status-out-of-turn", event=number, place=place)


def _warn_of_forecasts_recorded_too_late(
    books: Books, account: str, last: Year
) -> Iterator[Finding]:
    """Warns of a forecast recorded after the year's approval and estimate,
    as it may be an estimate.
    """
    for item in _MAIN_ITEMS:
        counted = books.get(last, account, item)
        forecast = at_status(books, last, account, item, FORECAST)
        if not (counted and forecast and counted.status == ESTIMATE):
            continue
        event = max((each for each, _ in forecast.lines), key=lambda each: each.number)
        estimated_at = max(each.recorded_at for each, _ in counted.lines)
        is_late = event.number > books.approvals[last].event and event.recorded_at > estimated_at
        if is_late and (amount := forecast.figure.value) and amount != counted.figure.value:
            text = (
                f"{books.name}'s forecast {item} for {account_and_year(account, last)}"
                f"{books.cite(event)}, {dollars(amount)}, was recorded after its estimate, and is "
                "not used. If it is a newer estimate, record it as one."
            )
            cure = books.record_cure(last, account, item, ESTIMATE)
            yield warning(text, cure, code="status-out-of-turn", event=event.number)


def warn_of_unexpected_statuses(books: Books, year: Year) -> Iterator[Finding]:
    """Warns of figures that seem to have the wrong status or year,
    which the tests would leave out.
    """
    last = books.timeline.previous(year)
    if last in books.approvals and year not in books.approvals:
        yield from _warn_of_estimates_recorded_too_early(books, year, last)
        for account in books.accounts_in(last):
            yield from _warn_of_forecasts_recorded_too_late(books, account, last)
