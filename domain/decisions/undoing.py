"""Finds the later events that rest on a write, and so prevent it from being undone."""

from collections.abc import Iterable, Iterator
from operator import attrgetter

from domain.decisions.approval import draft_without_closings
from domain.decisions.guards import freezing_year
from domain.model import events
from domain.model.aggregates import (
    Aggregate,
    Distributor,
    FigureAggregate,
    ReferenceData,
    find_undone_events,
)
from domain.model.books import Books
from domain.model.framework import Framework
from domain.values.years import Year, parse_year

_APPROVAL_AND_REOPENING_EVENTS = (
    events.YearApproved,
    events.YearReopened,
    events.BalancingApproved,
)


def events_targeted_by(aggregate: Aggregate, event: events.Event) -> Iterator[events.Event]:
    """Gives the event itself, or else those that it retracts or undoes."""
    if isinstance(event, events.Retracted):
        yield aggregate.events[event.retracts]
    elif isinstance(event, events.Undone):
        for undone in aggregate.between(event.first, event.last):
            yield from events_targeted_by(aggregate, undone)
    else:
        yield event


def _dependency_key(aggregate: Aggregate, event: events.Event) -> object:
    """Gives a key that is the same for events that build on each other."""
    if isinstance(event, events.FigureEvent) and isinstance(aggregate, FigureAggregate):
        return aggregate.key(event), event.status, event.line
    if isinstance(event, events.CustomerEvent):
        return event.nmi
    if isinstance(event, _APPROVAL_AND_REOPENING_EVENTS):
        return _APPROVAL_AND_REOPENING_EVENTS
    return type(event) if isinstance(event, events.Renamed) else event.number


def _later_event_numbers_and_targets(
    aggregate: Aggregate, after: int
) -> Iterator[tuple[int, events.Event]]:
    """Pairs the number of each later event that counts with each event that it targets.

    An undo of something that is itself later is left out, as the two cancel. So is a figure that
    an undo spared.
    """
    for number, event in aggregate.events.items():
        cancels = isinstance(event, events.Undone) and event.first > after
        if number > after and number not in aggregate.undone and not cancels:
            for target in events_targeted_by(aggregate, event):
                if not (isinstance(event, events.Undone) and target.number in aggregate.spared):
                    yield number, target


class UndoPreview:
    """Works out what an undo would do to an aggregate, before it is applied."""

    def __init__(self, holder: Aggregate, undo: events.Undone) -> None:
        self.holder, self.undo = holder, undo
        self._undone_afterwards, spared = find_undone_events([*holder.events.values(), undo])
        # These figures of the write will stay, because a later file gave them too.
        self.spared = [e for e in holder.between(undo.first, undo.last) if e.number in spared]
        targets = {
            target.number: target
            for number, event in holder.events.items()
            if (number in holder.undone) != (number in self._undone_afterwards)
            and not isinstance(event, events.Undone)
            for target in events_targeted_by(holder, event)
        }
        self.changed = list(targets.values())  # These figures and decisions will go or come back.

    def effective_events(self) -> list[events.Event]:
        """Lists the events that will count once the undo is applied."""
        return [
            event
            for number, event in self.holder.events.items()
            if number not in self._undone_afterwards and not isinstance(event, events.Undone)
        ]

    def built_on(self) -> list[int]:
        """Finds the later events that replace, retract or repeat what the undo changes."""
        holder = self.holder
        keys = {_dependency_key(holder, event) for event in self.changed}
        later = list(_later_event_numbers_and_targets(holder, self.undo.last))
        later += [
            (event.number, holder.events[repeated])
            for event in holder.events_of_writes_not_undone()
            if event.number > self.undo.last
            for repeated in event.repeats or ()
        ]
        return sorted({n for n, target in later if _dependency_key(holder, target) in keys})


def _approval_would_freeze_figure(
    distributor: Distributor, framework: Framework, year: Year, event: events.FigureEvent
) -> bool:
    if isinstance(event, events.RuleSetRecorded):
        return any(period.rules.name == event.name for period in framework.periods)
    if isinstance(event, events.WordEvent) and parse_year(event.year) <= year:
        return True
    return bool(event.distributor) and freezing_year(distributor, framework, event) == year


def later_changes_to_frozen_figures(
    distributor: Distributor, reference: ReferenceData, undo: events.Undone
) -> list[int]:
    """Finds the later events that changed figures frozen by an approval that this undo restores."""
    framework = Framework(distributor, reference)
    approved_again = [
        parse_year(target.year)
        for event in distributor.between(undo.first, undo.last)
        for target in events_targeted_by(distributor, event)
        if isinstance(target, events.YearApproved | events.YearReopened)
        and parse_year(target.year) in distributor.approvals
    ]
    later = [
        *_later_event_numbers_and_targets(distributor, undo.last),
        *_later_event_numbers_and_targets(reference, undo.last),
    ]
    return [
        number
        for year in approved_again
        for number, event in later
        if number != undo.number and isinstance(event, events.FigureEvent)
        if _approval_would_freeze_figure(distributor, framework, year, event)
    ]


class _ApprovedFiguresRecalculator:
    """Replays events in order, and works out on the way what each approval would fix."""

    def __init__(self, name: str, history: Iterable[events.Event]) -> None:
        self._books = Books(Distributor(name), ReferenceData())
        self._events_to_replay = sorted(history, key=attrgetter("number"), reverse=True)

    def fixed_at(self, approval: int, year: Year) -> object:
        """Gives what an approval would fix. The replay only goes forward, so ask oldest first."""
        books = self._books
        while self._events_to_replay and self._events_to_replay[-1].number < approval:
            event = self._events_to_replay.pop()
            (books.distributor if event.distributor else books.reference).apply(event)
        books.catch_up(year)
        draft = draft_without_closings(books, year)
        return draft.balancing, draft.fixed


def approvals_resting_on(books: Books, preview: UndoPreview) -> Iterator[int]:
    """Finds the later approvals that would have fixed other figures without the write.

    `books` don't have the undo yet. Call this only if nothing was built on the write.
    """
    is_shared = isinstance(preview.holder, ReferenceData)
    others = (books.distributor if is_shared else books.reference).effective_events()
    with_write = _ApprovedFiguresRecalculator(
        books.name, [*others, *preview.holder.effective_events()]
    )
    without_write = _ApprovedFiguresRecalculator(books.name, [*others, *preview.effective_events()])
    figures = [e for e in preview.changed if isinstance(e, events.FigureEvent) and e.distributor]
    freezing_years = {freezing_year(books.distributor, books.framework, e) for e in figures}
    for number, year in sorted((approval.event, y) for y, approval in books.approvals.items()):
        if number > preview.undo.last and (
            year in freezing_years
            or with_write.fixed_at(number, year) != without_write.fixed_at(number, year)
        ):
            yield number
