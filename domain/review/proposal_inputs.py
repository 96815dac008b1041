"""Finds the recorded figures that a year's proposal rests on, and which of them have changed."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from domain.decisions.undoing import events_targeted_by
from domain.model import events
from domain.model.books import Books
from domain.model.describe import amount, subject, summary
from domain.pricing.compliance import tariff_compliance
from domain.pricing.price_tests import price_tests
from domain.revenue.accounts import account_year, carried_year
from domain.revenue.caps import revenue_cap
from domain.revenue.schedules import schedule
from domain.review.doubts.blame import events_behind
from domain.values.decimals import rounded
from domain.values.figures import Figure
from domain.values.items import FORECAST, QUANTITY
from domain.values.years import Year, parse_year

_CAP_TERM_AND_RATE_EVENTS = (events.CapTermRecorded, events.WaccUpdated, events.CpiRecorded)
_APPROVAL_AND_UNDO_EVENTS = (events.YearApproved, events.YearReopened, events.Undone)


class InputChange(NamedTuple):
    """Holds a figure as it was and as it is.

    A new figure has no `before`, and a withdrawn one no `after`. Where an approval or a whole table
    changed the proposal, `after` is that event.
    """

    before: events.FigureEvent | None
    after: events.Event | None

    @property
    def event(self) -> events.Event:
        return next(event for event in (self.after, self.before) if event)

    def __str__(self) -> str:
        if self.after is None:
            return f"{summary(self.event)} (event {self.event.number}) was withdrawn"
        source = f"(event {self.after.number}, by {self.after.author})"
        if self.before and isinstance(self.after, events.FigureEvent):
            moved = f"went from {amount(self.before)} to {amount(self.after)}"
            return f"{subject(self.before)} {moved} {source}"
        return f"{summary(self.after)} was recorded {source}"


def _proposed_caps_and_balances(books: Books, year: Year) -> Iterator[Figure]:
    for account in books.accounts_in(year):
        yield revenue_cap(books, account, year).total
        yield account_year(books, account, year).closing
    for test in price_tests(books, year)[0]:
        yield test.cap


def _earlier_balances_and_test_figures(books: Books, year: Year) -> Iterator[Figure]:
    """Gives the balances of the two years before, and the figures of the tariffs' tests."""
    for earlier in (books.timeline.previous(year, steps) for steps in (1, 2)):
        for account in books.accounts_in(earlier):
            row = carried_year(books, account, earlier)
            yield from (row.closing, row.balancing)
    if schedule(books, year):
        yield from tariff_compliance(books, year).figures


def _affects_proposal_outside_formulas(books: Books, year: Year, event: events.FigureEvent) -> bool:
    """Tells whether a figure matters to the proposal without being in a formula, like `rules`."""
    if isinstance(event, events.RuleSetRecorded):
        return any(p.rules.name == event.name and p.first <= year for p in books.framework.periods)
    if isinstance(event, events.WordEvent):
        return parse_year(event.year) <= year
    # A term that another figure replaces is still used to test it.
    if isinstance(event, _CAP_TERM_AND_RATE_EVENTS):
        return event.year == str(year)
    if isinstance(event, events.TariffPriced):
        return parse_year(event.year) in (year, books.timeline.previous(year))
    if isinstance(event, events.ComponentEvent | events.ServiceEvent):
        return event.year == str(year) and (event.item != QUANTITY or event.status == FORECAST)
    return False


def proposal_inputs(books: Books, year: Year) -> list[events.FigureEvent]:
    """Lists the recorded figures that the year's proposal rests on, oldest first."""
    in_formulas = events_behind(
        [
            *_proposed_caps_and_balances(books, year),
            *_earlier_balances_and_test_figures(books, year),
        ]
    )
    inputs = [
        event
        for event in (*books.distributor.current_figures(), *books.reference.current_figures())
        if event.number in in_formulas or _affects_proposal_outside_formulas(books, year, event)
    ]
    return sorted(inputs, key=lambda event: event.number)


def current_version(books: Books, figure: events.FigureEvent) -> events.FigureEvent | None:
    """Finds the event that holds the same figure in these books, whatever its value."""
    return (books.distributor if figure.distributor else books.reference).current_event(figure)


def _rounded_caps_and_balances(books: Books, year: Year) -> list[Decimal | None]:
    return [
        figure.value and rounded(figure.value, 6)
        for figure in _proposed_caps_and_balances(books, year)
    ]


def proposal_tables(books: Books, year: Year) -> dict[tuple[str, ...], object]:
    """Gives the tables that a proposal shows: its typical customers and indicative prices."""
    return {
        key: table.rows
        for key, table in books.distributor.tables.items()
        if isinstance(table, events.TypicalCustomersRecorded)
        or (isinstance(table, events.IndicativePricesRecorded) and table.proposal == str(year))
    }


def _last_events_to_change_proposal_tables(
    then: Books, books: Books, year: Year
) -> Iterator[InputChange]:
    """Finds the last event to record, retract or undo each table that differs between the books."""
    before, after = proposal_tables(then, year), proposal_tables(books, year)
    changed = {key for key in before | after if before.get(key) != after.get(key)}
    for event in reversed(books.distributor.events.values()):
        if not changed:
            return
        targets = events_targeted_by(books.distributor, event)
        if keys := changed & {e.key for e in targets if isinstance(e, events.TableEvent)}:
            changed -= keys
            yield InputChange(None, event)


def input_changes_since(books: Books, year: Year, number: int) -> list[InputChange]:
    """Lists how the proposal's inputs differ from what they were just after this event."""
    then = books.at_event(number, year)
    changes = list(_last_events_to_change_proposal_tables(then, books, year))
    for figure in (*proposal_inputs(then, year), *proposal_inputs(books, year)):
        before, after = current_version(then, figure), current_version(books, figure)
        if before is None or after is None or before.content != after.content:
            changes.append(InputChange(before, after))
    if changes:
        by_event = {change.event.number: change for change in changes}
        return [by_event[key] for key in sorted(by_event)]
    if _rounded_caps_and_balances(then, year) == _rounded_caps_and_balances(books, year):
        return []
    # The results moved though no input did, which an approval, a reopening or an undo can cause.
    later = [event for event in books.distributor.events.values() if event.number > number]
    causes = [event for event in later if isinstance(event, _APPROVAL_AND_UNDO_EVENTS)]
    return [InputChange(None, event) for event in causes or later]
