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
    about: events.Event  # This is the figure or the approval that the event concerns.
    action: str
    subject: str
    was: str | None = None
    now: str | None = None
    earlier: int | None = None  # The event replaced, withdrew or confirmed this one.


def recorded(event: events.Event) -> Change:
    if isinstance(event, events.FigureEvent):
        return Change(event, event, "Recorded", subject(event), now=amount(event))
    return Change(event, event, "Recorded", summary(event))


def _change_replacing_old_figure(
    event: events.Event, old: events.FigureEvent, action: str
) -> Change:
    return Change(event, old, action, subject(old), was=amount(old), earlier=old.number)


def _figure_key(holder: FigureAggregate[Any], event: events.FigureEvent) -> object:
    return holder.key(event), event.status, event.line


def _figures_in_force_by_key(holder: FigureAggregate[Any]) -> dict[object, events.FigureEvent]:
    return {_figure_key(holder, event): event for event in holder.current_figures()}


def _non_figure_events_in_force(holder: FigureAggregate[Any]) -> dict[int, events.Event]:
    seen_in_figures = events.FigureEvent | events.Retracted | events.BalancingApproved
    return {e.number: e for e in holder.effective_events() if not isinstance(e, seen_in_figures)}


def _apply_undo_and_list_changes(undo: events.Undone, holder: FigureAggregate[Any]) -> list[Change]:
    """Applies an undo, and lists its changes by comparing the figures before and after it."""
    before, decided = _figures_in_force_by_key(holder), _non_figure_events_in_force(holder)
    holder.apply(undo)
    after, still, found = _figures_in_force_by_key(holder), _non_figure_events_in_force(holder), []
    for identity in before | after:
        old, new = before.get(identity), after.get(identity)
        if old and old is not new:
            found.append(
                _change_replacing_old_figure(undo, old, "Undone")._replace(
                    now=amount(new) if new else None
                )
            )
        elif new and not old:
            found.append(Change(undo, new, "Restored", subject(new), now=amount(new)))
    for number, event in (decided | still).items():
        if (number in decided) != (number in still):
            action = "Undone" if number in decided else "Restored"
            found.append(Change(undo, event, action, summary(event), earlier=number))
    return sorted(found, key=lambda change: change.about.number)


class _ChangeFinder:
    """Applies each event in turn, and says what it changed."""

    def __init__(self) -> None:
        self._retracted_keys: set[object] = set()

    def apply(self, event: events.Event, holder: FigureAggregate[Any]) -> list[Change]:
        if isinstance(event, events.Undone):
            return _apply_undo_and_list_changes(event, holder)
        change = self._describe_event_if_a_change(event, holder)
        holder.apply(event)
        return [change] if change else []

    def _describe_event_if_a_change(
        self, event: events.Event, holder: FigureAggregate[Any]
    ) -> Change | None:
        match event:
            case events.FigureEvent():
                if old := holder.current_event(event):
                    action = "Corrected" if event.reason or event.status == ACTUAL else "Revised"
                    return _change_replacing_old_figure(event, old, action)._replace(
                        now=amount(event)
                    )
                if _figure_key(holder, event) in self._retracted_keys:
                    return recorded(event)._replace(action="Recorded again")
            case events.Retracted():
                if isinstance(gone := holder.events[event.retracts], events.FigureEvent):
                    self._retracted_keys.add(_figure_key(holder, gone))
                    return _change_replacing_old_figure(event, gone, "Retracted")
            case events.Confirmed():
                figure = holder.events[event.confirms]
                return Change(event, figure, "Confirmed", summary(figure), earlier=figure.number)
            case events.Renamed():
                return Change(event, event, "Renamed", "the distributor", holder.name, event.to)
            case events.YearApproved():
                return Change(event, event, "Approved", event.year)
            case events.YearReopened():
                return Change(event, event, "Reopened", event.year)
        return None


def changes_by_event(history: Iterable[events.Event], name: str) -> dict[int, list[Change]]:
    """Finds what each event changed. It needs the whole history, from the first event."""
    replay, finder = Replay(name), _ChangeFinder()
    return {event.number: finder.apply(event, replay.aggregate_of(event)) for event in history}
