"""Says how a retraction, an undo or a reopening has moved the caps and the figures that count."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

from domain.model.books import Books
from domain.model.events import FigureEvent, MonthRecorded
from domain.revenue.caps import revenue_cap
from domain.revenue.statement import charges_revenue
from domain.values.decimals import CENT, differ, dollars
from domain.values.findings import Finding, note, warning
from domain.values.items import ITEMS, STATUSES, account_and_year
from domain.values.notation import format_value
from domain.values.years import Year, parse_year

CapByAccountYear = dict[tuple[str, Year], Decimal]


def all_revenue_caps(books: Books) -> CapByAccountYear:
    """Gives each cap that can be worked out, up to the year after the last with a figure."""
    years = books.timeline.years
    return {
        (account, year): cap
        for year in (*years, *map(books.timeline.following, years[-1:]))
        for account in books.accounts_in(year)
        if (cap := revenue_cap(books, account, year).total.value) is not None
    }


def report_moved_caps(books: Books, before: CapByAccountYear) -> Iterator[Finding]:
    """Notes the first cap of each account that has moved, as later ones follow from it."""
    after, reported_accounts = all_revenue_caps(books), set()
    for (account, year), old in before.items():
        new = after.get((account, year))
        if account in reported_accounts or (new is not None and not differ(old, new, CENT)):
            continue
        reported_accounts.add(account)
        if new is None:
            change = f"was {dollars(old)}, and now lacks a figure"
        else:
            direction = "rises" if new > old else "falls"
            change = f"{direction} by {dollars(abs(new - old))}, to {dollars(new)}"
        text = f"{books.name}'s cap for {account_and_year(account, year)} {change}."
        yield note(text, code="cap-moved")


def report_fallback_figures(books: Books, retracted: Iterable[FigureEvent]) -> Iterator[Finding]:
    """Says what counts in place of each retracted figure: a lower status, or its months."""
    for event in retracted:
        if event.item not in ITEMS:
            continue
        year, account = parse_year(event.year), event.account
        if account and event.item == "revenue":
            fallback = charges_revenue(books, account, year)
        else:
            fallback = books.get(year, account, event.item)
        if fallback is None or fallback.figure.value is None:
            continue
        text = f"{books.name}'s {event.item} for {account_and_year(account, year)} now counts at"
        amount = format_value(fallback.figure.value, ITEMS[event.item].unit)
        is_all_months = {type(line) for line, _ in fallback.lines} == {MonthRecorded}
        if STATUSES.index(fallback.status) < STATUSES.index(event.status):
            yield warning(f"{text} its {fallback.status}, {amount}.", code="stale-status")
        elif fallback.status == event.status and is_all_months:
            yield note(f"{text} the sum of its months, {amount}.", code="months-count")
