"""Retracts a figure, and finds the contradictions that retracting figures would leave."""

from collections.abc import Iterator, Sequence
from typing import Any

from domain.decisions.guards import (
    find_conflicts,
    framework_changed,
    freezing_year,
    frozen_figure_error,
)
from domain.decisions.recording import Clerk
from domain.model import events
from domain.model.aggregates import Distributor, FigureAggregate, ReferenceData
from domain.model.describe import summary
from domain.model.framework import Framework
from domain.values.cures import Cure, Retract, Undo, to_reopen
from domain.values.findings import Finding, InputError, error
from domain.values.names import listed


class RetractionCheck:
    """Notes the books' contradictions before a retraction, so as to report only the new ones."""

    def __init__(self, aggregate: FigureAggregate[Any], reference: ReferenceData) -> None:
        self._reference = reference
        self._distributor = aggregate if isinstance(aggregate, Distributor) else None
        if self._distributor:
            self._framework_before = Framework(self._distributor, reference)
            conflicts = find_conflicts(self._distributor, self._framework_before)
            self._items_already_in_conflict = {conflict.item_at_fault for conflict in conflicts}

    def error_if_frozen(self, event: events.FigureEvent) -> Finding | None:
        distributor = self._distributor
        if distributor and (year := freezing_year(distributor, self._framework_before, event)):
            return frozen_figure_error(distributor, year, event)
        return None

    def faults(self, cause: str, retracted: Sequence[events.FigureEvent]) -> Iterator[Finding]:
        """Says what the retractions have broken. `cause` names the action, to start a sentence."""
        if not (distributor := self._distributor):
            return
        after = Framework(distributor, self._reference)
        settings = [event for event in retracted if isinstance(event, events.WordEvent)]
        if settings and (year := framework_changed(distributor, self._framework_before, after)):
            yield frozen_figure_error(distributor, year, settings[0])
        for conflict in find_conflicts(distributor, after):
            if conflict.item_at_fault not in self._items_already_in_conflict:
                numbers = listed(event.number for event in conflict.between)
                text = f"{cause} would leave this conflict, in event {numbers}: {conflict.text}"
                yield error(text, code="rested-on")


def _not_retractable_error(text: str, cure: Cure | None = None) -> InputError:
    return InputError(error(text, cure, code="not-retractable"))


def _retractable_event_or_raise(aggregate: FigureAggregate[Any], number: int) -> events.FigureEvent:
    event = aggregate.events[number]
    if undo := aggregate.undone.get(number):
        raise _not_retractable_error(f"Event {number} is already undone, by event {undo}.")
    if isinstance(event, events.YearApproved | events.BalancingApproved):
        text = (
            f"Event {number} is part of an approval, which is lifted only if you reopen the year."
        )
        raise _not_retractable_error(text, to_reopen(aggregate.name, event.year))
    if not isinstance(event, events.FigureEvent):
        text = f"Event {number} ({summary(event)}) is not a figure, so it can't be retracted."
        raise _not_retractable_error(text, Undo(number))
    if (current := aggregate.current_event(event)) is None:
        raise _not_retractable_error(f"The figure of event {number} is already retracted.")
    if current.number != number:
        text = f"Event {number} no longer counts: event {current.number} replaced it."
        raise _not_retractable_error(text, Retract(current.number))
    return event


def _is_same_component(other: events.FigureEvent, price: events.TariffPriced) -> bool:
    lines = price.line, price.line._replace(group="")  # A quantity's file may give no class.
    is_component = isinstance(other, events.ComponentEvent)
    return is_component and other.year == price.year and other.line in lines


def retract(
    aggregate: FigureAggregate[Any],
    reference: ReferenceData,
    number: int,
    clerk: Clerk,
    reason: str,
) -> list[events.FigureEvent]:
    """Retracts a figure, and with a price also its quantities and predecessor. Lists them all."""
    event = _retractable_event_or_raise(aggregate, number)
    check = RetractionCheck(aggregate, reference)
    if fault := check.error_if_frozen(event):
        raise InputError(fault)
    retracted = [event]
    if isinstance(event, events.TariffPriced):
        figures = aggregate.current_figures()
        retracted += [e for e in figures if e is not event and _is_same_component(e, event)]
    for figure in retracted:
        clerk.write(aggregate, events.Retracted, retracts=figure.number, reason=reason)
    if faults := list(check.faults(f"Retracting event {number}", retracted)):
        raise InputError(*faults)
    return retracted
