"""Which events changed something already recorded, and what it was before."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from domain.model import events
from domain.model.aggregates import FigureAggregate
from domain.model.describe import amount, subject, summary
from domain.values.items import ACTUAL


class Change(NamedTuple):
    event: events.Event
    about: events.Event  # the figure or the approval that it concerns
    action: str
    subject: str
    was: str | None = None
    now: str | None = None
    earlier: int | None = None  # the event that it replaced, withdrew or confirmed


def recorded(event: events.Event) -> Change:
    if isinstance(event, events.FigureEvent):
        return Change(event, event, "Recorded", subject(event), now=amount(event))
    return Change(event, event, "Recorded", summary(event))


def _withdrawn(event: events.Event, old: events.FigureEvent, action: str) -> Change:
    return Change(event, old, action, subject(old), was=amount(old), earlier=old.number)


class Changes:
    """Ask it about each event in turn, before the event is applied."""

    def __init__(self) -> None:
        self._retracted: set[object] = set()

    def of(self, event: events.Event, holder: FigureAggregate[Any]) -> Iterator[Change]:
        match event:
            case events.FigureEvent():
                if old := holder.standing(event):
                    action = "Corrected" if event.reason or event.status == ACTUAL else "Revised"
                    yield _withdrawn(event, old, action)._replace(now=amount(event))
                elif (holder.key(event), event.status, event.line) in self._retracted:
                    yield recorded(event)._replace(action="Recorded again")
            case events.Retracted():
                if isinstance(gone := holder.events[event.retracts], events.FigureEvent):
                    self._retracted.add((holder.key(gone), gone.status, gone.line))
                    yield _withdrawn(event, gone, "Retracted")
            case events.Confirmed():
                figure = holder.events[event.confirms]
                yield Change(event, figure, "Confirmed", summary(figure), earlier=figure.number)
            case events.YearApproved():
                yield Change(event, event, "Approved", event.year)
            case events.YearReopened():
                yield Change(event, event, "Reopened", event.year)
