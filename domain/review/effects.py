"""Says what a write has done, or not done, that a user may not expect."""

from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from domain.model.books import Books
from domain.model.counting import CountedAmount
from domain.model.describe import subject
from domain.model.events import FigureEvent, MonthRecorded
from domain.pricing.approved_verdicts import could_change_a_verdict, warn_if_verdicts_would_change
from domain.revenue.caps import revenue_cap
from domain.revenue.statement import charges_revenue
from domain.review.doubts import doubts
from domain.values.cures import Retract
from domain.values.decimals import CENT, differ, dollars
from domain.values.findings import Finding, note, warning
from domain.values.items import ACTUAL, ESTIMATE, ITEMS, STATUSES, account_and_year
from domain.values.notation import format_value
from domain.values.years import Year, parse_year

Caps = dict[tuple[str, Year], Decimal]


def all_revenue_caps(books: Books) -> Caps:
    """Gives each cap that can be worked out, up to the year after the last with a figure."""
    years = books.timeline.years
    years = [*years, *map(books.timeline.following, years[-1:])]
    found = {
        (a, y): revenue_cap(books, a, y).total.value for y in years for a in books.accounts_in(y)
    }
    return {place: value for place, value in found.items() if value is not None}


def report_moved_caps(books: Books, before: Caps) -> Iterator[Finding]:
    """Notes the first cap of each account that has moved, as later ones follow from it."""
    after, told = all_revenue_caps(books), set()
    for (account, year), was in before.items():
        now = after.get((account, year))
        if account in told or (now is not None and not differ(was, now, CENT)):
            continue
        told.add(account)
        cap = f"{books.name}'s cap for {account_and_year(account, year)}"
        if now is None:
            yield note(f"{cap} was {dollars(was)}, and now lacks a figure.", code="cap-moved")
        else:
            way = "rises" if now > was else "falls"
            yield note(
                f"{cap} {way} by {dollars(abs(now - was))}, to {dollars(now)}.", code="cap-moved"
            )


def _is_built_only_from_monthly_figures(counted: CountedAmount) -> bool:
    return {type(event) for event, _ in counted.lines} == {MonthRecorded}


def report_fallback_figures(books: Books, gone: Iterable[FigureEvent]) -> Iterator[Finding]:
    for event in gone:
        if event.item not in ITEMS:
            continue
        year, account = parse_year(event.year), event.account
        now = books.get(year, account, event.item)
        now = charges_revenue(books, account, year) if account and event.item == "revenue" else now
        if now is None or now.figure.value is None:
            continue
        said = f"{books.name}'s {event.item} for {account_and_year(account, year)} now counts at"
        amount = format_value(now.figure.value, ITEMS[event.item].unit)
        if now.status in STATUSES[: STATUSES.index(event.status)]:
            yield warning(f"{said} its {now.status}, {amount}.", code="stale-status")
        elif now.status == event.status and _is_built_only_from_monthly_figures(now):
            yield note(f"{said} the sum of its months, {amount}.", code="months-count")


def outranked_estimates(books: Books, new: Sequence[FigureEvent]) -> Iterator[Finding]:
    """Notes each new estimate that doesn't count, because an earlier write holds an actual."""
    first = min((event.number for event in new), default=0)
    for event in new:
        if event.status != ESTIMATE or event.item not in ITEMS or isinstance(event, MonthRecorded):
            continue
        counted = books.get(parse_year(event.year), event.account, event.item)
        if counted and counted.status == ACTUAL and counted.lines:
            actual = counted.lines[0][0]
            if actual.number < first and not isinstance(actual, MonthRecorded):
                yield note(
                    f"{books.name}'s {subject(event)} doesn't count, because an actual is "
                    f"recorded (event {actual.number}). If that is no actual, retract it.",
                    Retract(actual.number),
                    code="figure-unused",
                )


def doubts_raised(books: Books, years: set[str]) -> list[Finding]:
    """Gives the doubts on these years, and on any year's figure that turns a breach into a pass."""
    return [
        each.finding
        for each in doubts(books)
        if getattr(each.event, "year", "") in years or each.finding.code == "second-reading"
    ]


def verdicts_that_stand(books: Books, new: Sequence[FigureEvent]) -> Iterator[Finding]:
    """Warns where a write to an approved year would have changed one of its verdicts."""
    written = ((event, parse_year(event.year)) for event in new)
    years = {y for e, y in written if y in books.approvals and could_change_a_verdict(e, y)}
    for year in sorted(years):
        yield from warn_if_verdicts_would_change(books, year, min(event.number for event in new))
