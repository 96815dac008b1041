"""Finds the recorded figures that a year's proposal rests on, and which of them have changed."""

from collections.abc import Iterable, Iterator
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
from domain.values.decimals import rounded
from domain.values.figures import Figure
from domain.values.items import FORECAST, QUANTITY
from domain.values.years import Year, parse_year

_CAP_TERM_EVENTS = (events.CapTermRecorded, events.WaccUpdated, events.CpiRecorded)
_DECISION_EVENTS = (events.YearApproved, events.YearReopened, events.Undone)


class InputChange(NamedTuple):
    """Holds a figure as it was and as it is. A new one has no `before`, and a withdrawn one no
    `after`. Where an approval or a whole table changed the proposal, `after` is that event.
    """

    before: events.FigureEvent | None
    after: events.Event | None

    @property
    def event(self) -> events.Event:
        return next(each for each in (self.after, self.before) if each)

    def __str__(self) -> str:
        if self.after is None:
            return f"{summary(self.event)} (event {self.event.number}) was withdrawn"
        source = f"(event {self.after.number}, by {self.after.author})"
        if self.before and isinstance(self.after, events.FigureEvent):
            moved = f"went from {amount(self.before)} to {amount(self.after)}"
            return f"{subject(self.before)} {moved} {source}"
        return f"{summary(self.after)} was recorded {source}"


def _figures_the_proposal_states(books: Books, year: Year) -> Iterator[Figure]:
    """Gives the caps, balances and price caps that the proposal states."""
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


def _event_numbers_behind_figures(figures: Iterable[Figure]) -> set[int]:
    waiting = list(figures)
    seen = set(waiting)
    while waiting:
        unseen = set(waiting.pop().inputs) - seen
        seen |= unseen
        waiting += unseen
    return {figure.event for figure in seen if figure.event}


def _is_input_outside_any_formula(books: Books, year: Year, event: events.FigureEvent) -> bool:
    """Tells whether a figure matters to the proposal without entering a
    formula, as a rule set does.
    """
    if isinstance(event, events.RuleSetRecorded):
        return any(p.rules.name == event.name and p.first <= year for p in books.framework.periods)
    if isinstance(event, events.WordEvent):
        return parse_year(event.year) <= year
    # A term that another figure replaces is still used to test it.
    if isinstance(event, _CAP_TERM_EVENTS):
        return event.year == str(year)
    if isinstance(event, events.TariffPriced):
        return parse_year(event.year) in (year, books.timeline.previous(year))
    if isinstance(event, events.ComponentEvent | events.ServiceEvent):
        return event.year == str(year) and (event.item != QUANTITY or event.status == FORECAST)
    return False


def proposal_inputs(books: Books, year: Year) -> list[events.FigureEvent]:
    """Lists the recorded figures that the year's proposal rests on, oldest first."""
    traced = _event_numbers_behind_figures(
        [
            *_figures_the_proposal_states(books, year),
            *_earlier_balances_and_test_figures(books, year),
        ]
    )
    standing = [*books.distributor.current_figures(), *books.reference.current_figures()]
    found = [
        e for e in standing if e.number in traced or _is_input_outside_any_formula(books, year, e)
    ]
    return sorted(found, key=lambda event: event.number)


def standing_version(books: Books, figure: events.FigureEvent) -> events.FigureEvent | None:
    """Finds the event that holds the same figure in these books, whatever its value."""
    return (books.distributor if figure.distributor else books.reference).current_event(figure)


def _rounded_values_the_proposal_states(books: Books, year: Year) -> list[Decimal | None]:
    return [
        figure.value and rounded(figure.value, 6)
        for figure in _figures_the_proposal_states(books, year)
    ]


def proposal_tables(books: Books, year: Year) -> dict[tuple[str, ...], object]:
    """Gives the tables that a proposal shows: its typical customers and indicative prices."""
    return {
        key: table.rows
        for key, table in books.distributor.tables.items()
        if isinstance(table, events.TypicalCustomersRecorded)
        or (isinstance(table, events.IndicativePricesRecorded) and table.proposal == str(year))
    }


def _events_that_changed_proposal_tables(
    then: Books, books: Books, year: Year
) -> Iterator[InputChange]:
    """Finds the last event to record, retract or undo each table that now differs."""
    before, after = proposal_tables(then, year), proposal_tables(books, year)
    changed = {key for key in before | after if before.get(key) != after.get(key)}
    for event in reversed(books.distributor.events.values()) if changed else ():
        subjects = events_targeted_by(books.distributor, event)
        if keys := changed & {e.key for e in subjects if isinstance(e, events.TableEvent)}:
            changed -= keys
            yield InputChange(None, event)


def input_changes_since(books: Books, year: Year, number: int) -> list[InputChange]:
    """Lists how the proposal's inputs differ from what they were just after this event."""
    then = books.at_event(number, year)
    changes = {
        change.event.number: change
        for change in _events_that_changed_proposal_tables(then, books, year)
    }
    for figure in (*proposal_inputs(then, year), *proposal_inputs(books, year)):
        before, after = standing_version(then, figure), standing_version(books, figure)
        if before is None or after is None or before.content != after.content:
            change = InputChange(before, after)
            changes[change.event.number] = change
    if changes or _rounded_values_the_proposal_states(
        then, year
    ) == _rounded_values_the_proposal_states(books, year):
        return [changes[key] for key in sorted(changes)]
    later = [event for event in books.distributor.events.values() if event.number > number]
    decisions = [event for event in later if isinstance(event, _DECISION_EVENTS)]
    return [InputChange(None, event) for event in decisions or later]
