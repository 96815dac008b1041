"""Retracts a figure, and finds the contradictions that retracting figures would leave."""

from collections.abc import Iterator, Sequence
from typing import Any

from domain.decisions.guards import find_conflicts, framework_changed, freezing_year, frozen
from domain.decisions.recording import Clerk
from domain.model import events
from domain.model.aggregates import Distributor, FigureAggregate, ReferenceData
from domain.model.describe import summary
from domain.model.framework import Framework
from domain.values.cures import Retract, Undo, to_reopen
from domain.values.findings import Finding, InputError, error
from domain.values.names import listed

Figures = FigureAggregate[Any]


class RetractionCheck:
    """Notes the books' contradictions before figures are retracted,
    so as to report only new ones.
    """

    def __init__(self, aggregate: Figures, reference: ReferenceData) -> None:
        self._reference = reference
        self._distributor = aggregate if isinstance(aggregate, Distributor) else None
        if self._distributor:
            self._outline_before = Framework(self._distributor, reference)
            self._conflicts_before = {
                each.text for each in find_conflicts(self._distributor, self._outline_before)
            }

    def frozen(self, event: events.FigureEvent) -> Finding | None:
        distributor = self._distributor
        year = distributor and freezing_year(distributor, self._outline_before, event)
        return frozen(distributor, year, event) if distributor and year else None

    def faults(self, cause: str, gone: Sequence[events.FigureEvent]) -> Iterator[Finding]:
        if not (distributor := self._distributor):
            return
        after = Framework(distributor, self._reference)
        words = [event for event in gone if isinstance(event, events.WordEvent)]
        if words and (year := framework_changed(distributor, self._outline_before, after)):
            yield frozen(distributor, year, words[0])
        for text, between in find_conflicts(distributor, after):
            if text not in self._conflicts_before:
                numbers = listed(str(event.number) for event in between)
                yield error(
                    f"{cause} would leave this, in event {numbers}: {text}", code="rested-on"
                )


def _get_event_or_refuse_retraction(aggregate: Figures, number: int) -> events.FigureEvent:
    event = aggregate.events[number]
    if number in aggregate.undone:
        raise InputError(
            f"Event {number} is already undone, by event {aggregate.undone[number]}.",
            code="not-retractable",
        )
    if isinstance(event, events.YearApproved | events.BalancingApproved):
        reopen = to_reopen(aggregate.name, event.year)
        raise InputError(
            error(
                f"Event {number} is part of an approval, which only reopen lifts.",
                reopen,
                code="not-retractable",
            )
        )
    if not isinstance(event, events.FigureEvent):
        text = f"Event {number} ({summary(event)}) is not a figure, so it can't be retracted."
        raise InputError(error(text, Undo(number), code="not-retractable"))
    standing = aggregate.current_event(event)
    if standing is None:
        raise InputError(
            f"The figure of event {number} is already retracted.", code="not-retractable"
        )
    if standing.number != number:
        text = f"Event {number} no longer counts: event {standing.number} replaced it."
        raise InputError(error(text, Retract(standing.number), code="not-retractable"))
    return event


def _is_same_component(other: events.ComponentEvent, price: events.TariffPriced) -> bool:
    classless = price.line._replace(group="")
    return other.year == price.year and other.line in (price.line, classless)


def retract(
    aggregate: Figures, reference: ReferenceData, number: int, clerk: Clerk, reason: str
) -> list[events.FigureEvent]:
    event, soundness = (
        _get_event_or_refuse_retraction(aggregate, number),
        RetractionCheck(aggregate, reference),
    )
    if fault := soundness.frozen(event):
        raise InputError(fault)
    gone = [event]
    # A price's quantities and predecessor are retracted with it.
    if isinstance(event, events.TariffPriced):
        rest = [e for e in aggregate.current_figures() if isinstance(e, events.ComponentEvent)]
        gone += [e for e in rest if _is_same_component(e, event) and e is not event]
    for each in gone:
        clerk.write(aggregate, events.Retracted, retracts=each.number, reason=reason)
    if faults := list(soundness.faults(f"Retracting event {number}", gone)):
        raise InputError(*faults)
    return gone
