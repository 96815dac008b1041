"""Finds what rests on a write, and so stands in the way of undoing it."""

from collections.abc import Iterator

from domain.decisions.approval import draft_approval
from domain.decisions.guards import freezing_year
from domain.model import events
from domain.model.aggregates import Aggregate, Distributor, FigureAggregate, Outline, Reference
from domain.model.books import Books
from domain.values.years import Year, parse_year

_ONE_SUBJECT = (events.YearApproved, events.YearReopened, events.BalancingApproved)


def concerned(aggregate: Aggregate, event: events.Event) -> Iterator[events.Event]:
    """The event itself, or those that it retracts or undoes."""
    if isinstance(event, events.Retracted):
        yield aggregate.events[event.retracts]
    elif isinstance(event, events.Undone):
        for each in aggregate.between(event.first, event.last):
            yield from concerned(aggregate, each)
    else:
        yield event


def _subject(aggregate: Aggregate, event: events.Event) -> object:
    """Events of one subject build on each other."""
    if isinstance(event, events.FigureEvent) and isinstance(aggregate, FigureAggregate):
        return aggregate.key(event), event.status, event.line
    if isinstance(event, events.CustomerEvent):
        return event.nmi
    if isinstance(event, _ONE_SUBJECT):
        return _ONE_SUBJECT
    return type(event) if isinstance(event, events.Renamed) else event.number


def _later(aggregate: Aggregate, first: int, last: int) -> Iterator[tuple[int, events.Event]]:
    """What counts after a write. Undoing something later still leaves no trace."""
    for number, event in aggregate.events.items():
        leaves_no_trace = isinstance(event, events.Undone) and event.first > last
        if number > last and number not in aggregate.undone and not leaves_no_trace:
            yield from ((number, each) for each in concerned(aggregate, event))


def built_on(aggregate: Aggregate, first: int, last: int) -> list[int]:
    """The later events that replace, retract or continue what the write did."""
    subjects = {
        _subject(aggregate, each)
        for event in aggregate.between(first, last)
        for each in concerned(aggregate, event)
    }
    later = _later(aggregate, first, last)
    return sorted({number for number, each in later if _subject(aggregate, each) in subjects})


def thawed(distributor: Distributor, reference: Reference, undo: events.Undone) -> list[int]:
    """Once a reopening is undone: the later events that only the reopening allowed."""
    outline = Outline(distributor, reference)
    revived = [
        parse_year(each.year)
        for event in distributor.between(undo.first, undo.last)
        for each in concerned(distributor, event)
        if isinstance(each, events.YearApproved | events.YearReopened)
        and parse_year(each.year) in distributor.approvals
    ]
    later = [*_later(distributor, undo.first, undo.last), *_later(reference, undo.first, undo.last)]
    in_use = {period.rules.name for period in outline.periods}
    return [
        number
        for year in revived
        for number, event in later
        if number != undo.number and isinstance(event, events.FigureEvent)
        if (event.name in in_use if isinstance(event, events.RuleSetRecorded) else False)
        or (isinstance(event, events.WordEvent) and parse_year(event.year) <= year)
        or (event.distributor and freezing_year(distributor, outline, event) == year)
    ]


def _fixes(books: Books, year: Year) -> object:
    draft = draft_approval(books, year)
    return draft.balancing, draft.fixed.model_dump(exclude={"closings"})


def approvals_resting_on(books: Books, holder: Aggregate, undo: events.Undone) -> Iterator[int]:
    """`books` don't have the undo yet. `holder` is their distributor, or what all share."""
    changed = [
        each
        for event in holder.between(undo.first, undo.last)
        for each in concerned(holder, event)
        if isinstance(each, events.FigureEvent) and each.distributor
    ]
    for year, approval in books.approvals.items():
        if approval.event <= undo.last:
            continue
        if any(freezing_year(books.distributor, books.outline, each) == year for each in changed):
            yield approval.event
            continue
        then = books.at_event(approval.event - 1, year)
        with_it = _fixes(then, year)
        (then.reference if isinstance(holder, Reference) else then.distributor).apply(undo)
        then.catch_up(year)
        if _fixes(then, year) != with_it:
            yield approval.event
