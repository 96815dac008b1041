"""Finds what rests on a write, and so stands in the way of undoing it."""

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

_APPROVAL_EVENTS = (events.YearApproved, events.YearReopened, events.BalancingApproved)


def events_targeted_by(aggregate: Aggregate, event: events.Event) -> Iterator[events.Event]:
    """Gives the event itself, or else those that it retracts or undoes."""
    if isinstance(event, events.Retracted):
        yield aggregate.events[event.retracts]
    elif isinstance(event, events.Undone):
        for each in aggregate.between(event.first, event.last):
            yield from events_targeted_by(aggregate, each)
    else:
        yield event


def _key_shared_by_dependent_events(aggregate: Aggregate, event: events.Event) -> object:
    """Gives a key that is the same for events that build on each other."""
    if isinstance(event, events.FigureEvent) and isinstance(aggregate, FigureAggregate):
        return aggregate.key(event), event.status, event.line
    if isinstance(event, events.CustomerEvent):
        return event.nmi
    if isinstance(event, _APPROVAL_EVENTS):
        return _APPROVAL_EVENTS
    return type(event) if isinstance(event, events.Renamed) else event.number


class UndoPreview:
    """Works out what an undo would do to an aggregate, before it is applied."""

    def __init__(self, holder: Aggregate, undo: events.Undone) -> None:
        self.holder, self.undo = holder, undo
        self._undone, self._spared = find_undone_events([*holder.events.values(), undo])
        own = holder.between(undo.first, undo.last)
        # These figures of the write will stay, because a later file gave them too.
        self.spared = [event for event in own if event.number in self._spared]
        flipped = [
            event
            for number, event in holder.events.items()
            if (number in holder.undone) != (number in self._undone)
            and not isinstance(event, events.Undone)
        ]
        # These are the figures and decisions that will go or come back.
        changed = {
            each.number: each for event in flipped for each in events_targeted_by(holder, event)
        }
        self.changed = list(changed.values())

    def effective_events(self) -> list[events.Event]:
        """Lists the events that will count once the undo is applied."""
        return [
            event
            for number, event in self.holder.events.items()
            if number not in self._undone and not isinstance(event, events.Undone)
        ]

    def built_on(self) -> list[int]:
        """Finds the later events that replace, retract or repeat what the undo changes."""
        holder = self.holder
        subjects = {_key_shared_by_dependent_events(holder, each) for each in self.changed}
        later = list(_later_events_that_still_count(holder, self.undo.last))
        later += [
            (event.number, holder.events[repeated])
            for event in holder.events_of_writes_not_undone()
            if event.number > self.undo.last
            for repeated in event.repeats or ()
        ]
        return sorted(
            {
                number
                for number, each in later
                if _key_shared_by_dependent_events(holder, each) in subjects
            }
        )


def _later_events_that_still_count(
    aggregate: Aggregate, last: int
) -> Iterator[tuple[int, events.Event]]:
    """Pairs each later event that counts with what it concerns.

    An undo of something that is itself later is left out, as the two cancel. So is a figure that
    an undo spared.
    """
    for number, event in aggregate.events.items():
        cancels = isinstance(event, events.Undone) and event.first > last
        if number > last and number not in aggregate.undone and not cancels:
            for each in events_targeted_by(aggregate, event):
                if not (isinstance(event, events.Undone) and each.number in aggregate.spared):
                    yield number, each


def _would_change_approved_year(
    distributor: Distributor, outline: Framework, year: Year, event: events.FigureEvent
) -> bool:
    if isinstance(event, events.RuleSetRecorded):
        return any(period.rules.name == event.name for period in outline.periods)
    if isinstance(event, events.WordEvent) and parse_year(event.year) <= year:
        return True
    return bool(event.distributor) and freezing_year(distributor, outline, event) == year


def later_changes_to_frozen_figures(
    distributor: Distributor, reference: ReferenceData, undo: events.Undone
) -> list[int]:
    """Finds the later events that changed figures frozen by an approval that this undo restores."""
    outline = Framework(distributor, reference)
    revived = [
        parse_year(each.year)
        for event in distributor.between(undo.first, undo.last)
        for each in events_targeted_by(distributor, event)
        if isinstance(each, events.YearApproved | events.YearReopened)
        and parse_year(each.year) in distributor.approvals
    ]
    later = [
        *_later_events_that_still_count(distributor, undo.last),
        *_later_events_that_still_count(reference, undo.last),
    ]
    return [
        number
        for year in revived
        for number, event in later
        if number != undo.number and isinstance(event, events.FigureEvent)
        if _would_change_approved_year(distributor, outline, year, event)
    ]


class _ApprovalReplay:
    """Plays the events that count, in order, and says what an approval would fix on the way."""

    def __init__(self, name: str, counting: Iterable[events.Event]) -> None:
        self._books = Books(Distributor(name), ReferenceData())
        self._events_to_replay = sorted(counting, key=attrgetter("number"), reverse=True)

    def fixed_at(self, approval: int, year: Year) -> object:
        """Gives what an approval would fix.

        Call it in order of approval, as the replay only goes forward.
        """
        books = self._books
        while self._events_to_replay and self._events_to_replay[-1].number < approval:
            event = self._events_to_replay.pop()
            (books.distributor if event.distributor else books.reference).apply(event)
        books.catch_up(year)
        draft = draft_without_closings(books, year)
        return draft.balancing, draft.fixed


def approvals_resting_on(books: Books, undoing: UndoPreview) -> Iterator[int]:
    """Finds the later approvals that would have fixed other figures without the write.

    `books` don't have the undo yet. Call this only if nothing was built on the write.
    """
    is_shared = isinstance(undoing.holder, ReferenceData)
    others = (books.distributor if is_shared else books.reference).effective_events()
    as_it_is = _ApprovalReplay(books.name, [*others, *undoing.holder.effective_events()])
    as_undone = _ApprovalReplay(books.name, [*others, *undoing.effective_events()])
    figures = [e for e in undoing.changed if isinstance(e, events.FigureEvent) and e.distributor]
    frozen_in = {freezing_year(books.distributor, books.framework, each) for each in figures}
    for year, (number, *_) in sorted(books.approvals.items(), key=lambda pair: pair[1].event):
        if number > undoing.undo.last and (
            year in frozen_in or as_it_is.fixed_at(number, year) != as_undone.fixed_at(number, year)
        ):
            yield number
