"""Finds which events changed something already recorded, and what it was before."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from domain.model import events
from domain.model.aggregates import FigureAggregate
from domain.model.describe import amount, subject, summary
from domain.values.items import ACTUAL
from ledger.queries.replay import Replay


class Change(NamedTuple):
    event: events.Event
    about: events.Event  # The event concerns this figure or approval.
    action: str
    subject: str
    was: str | None = None
    now: str | None = None
    earlier: int | None = None  # The event replaced, withdrew or confirmed this one.


def as_new_record(event: events.Event) -> Change:
    """Describes an event as one that adds something, and changes nothing."""
    if isinstance(event, events.FigureEvent):
        return Change(event, event, "Recorded", subject(event), now=amount(event))
    return Change(event, event, "Recorded", summary(event))


def _change_to_figure(
    event: events.Event, action: str, old: events.FigureEvent, new: events.FigureEvent | None
) -> Change:
    now = amount(new) if new else None
    return Change(event, old, action, subject(old), amount(old), now, earlier=old.number)


def _figure_key(aggregate: FigureAggregate[Any], event: events.FigureEvent) -> object:
    return aggregate.key(event), event.status, event.line


def _figures_in_force(aggregate: FigureAggregate[Any]) -> dict[object, events.FigureEvent]:
    return {_figure_key(aggregate, event): event for event in aggregate.current_figures()}


def _non_figure_events_in_force(aggregate: FigureAggregate[Any]) -> dict[int, events.Event]:
    about_figures = events.FigureEvent | events.Retracted | events.BalancingApproved
    return {e.number: e for e in aggregate.effective_events() if not isinstance(e, about_figures)}


def _apply_undo_and_list_changes(
    undo: events.Undone, aggregate: FigureAggregate[Any]
) -> list[Change]:
    figures_before = _figures_in_force(aggregate)
    others_before = _non_figure_events_in_force(aggregate)
    aggregate.apply(undo)
    figures_after = _figures_in_force(aggregate)
    others_after = _non_figure_events_in_force(aggregate)
    changes = []
    for key in figures_before | figures_after:
        old, new = figures_before.get(key), figures_after.get(key)
        if old and old is not new:
            changes.append(_change_to_figure(undo, "Undone", old, new))
        elif new and not old:
            changes.append(Change(undo, new, "Restored", subject(new), now=amount(new)))
    for number, event in (others_before | others_after).items():
        if (number in others_before) != (number in others_after):
            action = "Undone" if number in others_before else "Restored"
            changes.append(Change(undo, event, action, summary(event), earlier=number))
    return sorted(changes, key=lambda change: change.about.number)


def _describe_event_before_replaying_it(
    event: events.Event, aggregate: FigureAggregate[Any], retracted_keys: set[object]
) -> Change | None:
    """Describes what an event will change. A retraction adds its figure to `retracted_keys`."""
    match event:
        case events.FigureEvent():
            if old := aggregate.current_event(event):
                action = "Corrected" if event.reason or event.status == ACTUAL else "Revised"
                return _change_to_figure(event, action, old, event)
            if _figure_key(aggregate, event) in retracted_keys:
                return as_new_record(event)._replace(action="Recorded again")
        case events.Retracted():
            if isinstance(gone := aggregate.events[event.retracts], events.FigureEvent):
                retracted_keys.add(_figure_key(aggregate, gone))
                return _change_to_figure(event, "Retracted", gone, None)
        case events.Confirmed():
            figure = aggregate.events[event.confirms]
            return Change(event, figure, "Confirmed", summary(figure), earlier=figure.number)
        case events.Renamed():
            return Change(event, event, "Renamed", "the distributor", aggregate.name, event.to)
        case events.YearApproved():
            return Change(event, event, "Approved", event.year)
        case events.YearReopened():
            return Change(event, event, "Reopened", event.year)
    return None


def changes_by_event(history: Iterable[events.Event], name: str) -> dict[int, list[Change]]:
    """Finds what each event changed. It needs the whole history, from the first event."""
    replay, retracted_keys, changes = Replay(name), set[object](), {}
    for event in history:
        aggregate = replay.aggregate_of(event)
        if isinstance(event, events.Undone):
            changes[event.number] = _apply_undo_and_list_changes(event, aggregate)
        else:
            change = _describe_event_before_replaying_it(event, aggregate, retracted_keys)
            changes[event.number] = [change] if change else []
            aggregate.apply(event)
    return changes
