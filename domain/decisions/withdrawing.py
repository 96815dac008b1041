"""Takes figures away: one by its event, or those that the new version of a file lacks."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal
from typing import Any

from domain.decisions.guards import conflicts, framework_changed, freezing_year, frozen
from domain.decisions.recording import Clerk
from domain.model import events
from domain.model.aggregates import Distributor, FigureAggregate, Outline, Reference
from domain.model.describe import amount, subject, summary
from domain.model.entries import Entry
from domain.values.cures import Give, Retract, to_reopen
from domain.values.findings import Finding, InputError, error
from domain.values.items import ACTUAL, BY_MONTH
from domain.values.names import fold, listed

Figures = FigureAggregate[Any]


class Soundness:
    """Made before figures are taken away, it tells afterwards what that has broken."""

    def __init__(self, aggregate: Figures, reference: Reference) -> None:
        self._reference = reference
        self._distributor = aggregate if isinstance(aggregate, Distributor) else None
        if self._distributor:
            self._before = Outline(self._distributor, reference)
            self._known = {each.text for each in conflicts(self._distributor, self._before)}

    def frozen(self, event: events.FigureEvent) -> Finding | None:
        distributor = self._distributor
        year = distributor and freezing_year(distributor, self._before, event)
        return frozen(distributor, year, event) if distributor and year else None

    def faults(self, cause: str, gone: Sequence[events.FigureEvent]) -> Iterator[Finding]:
        if not (distributor := self._distributor):
            return
        after = Outline(distributor, self._reference)
        words = [event for event in gone if isinstance(event, events.WordEvent)]
        if words and (year := framework_changed(distributor, self._before, after)):
            yield frozen(distributor, year, words[0])
        for text, between in conflicts(distributor, after):
            if text not in self._known:
                numbers = listed(str(event.number) for event in between)
                yield error(f"{cause} would leave this, in event {numbers}: {text}")


def _retractable(aggregate: Figures, number: int) -> events.FigureEvent:
    event = aggregate.events[number]
    if number in aggregate.undone:
        raise InputError(f"Event {number} is already undone, by event {aggregate.undone[number]}.")
    if isinstance(event, events.YearApproved | events.BalancingApproved):
        reopen = to_reopen(aggregate.name, event.year)
        raise InputError(
            error(f"Event {number} is part of an approval, which only reopen lifts.", reopen)
        )
    if not isinstance(event, events.FigureEvent):
        raise InputError(
            f"Event {number} ({summary(event)}) is not a figure, so it can't be retracted."
        )
    standing = aggregate.standing(event)
    if standing is None:
        raise InputError(f"The figure of event {number} is already retracted.")
    if standing.number != number:
        text = f"Event {number} no longer counts: event {standing.number} replaced it."
        raise InputError(error(text, Retract(standing.number)))
    return event


def _belongs_to(other: events.ComponentEvent, price: events.TariffPriced) -> bool:
    classless = "\n" + price.line.partition("\n")[2]
    return other.year == price.year and other.line in (price.line, classless)


def retract(
    aggregate: Figures, reference: Reference, number: int, clerk: Clerk, reason: str
) -> list[events.FigureEvent]:
    event, soundness = _retractable(aggregate, number), Soundness(aggregate, reference)
    if fault := soundness.frozen(event):
        raise InputError(fault)
    gone = [event]
    if isinstance(event, events.TariffPriced):  # its quantities and predecessor leave with it
        rest = [e for e in aggregate.all_standing() if isinstance(e, events.ComponentEvent)]
        gone += [e for e in rest if _belongs_to(e, event) and e is not event]
    for each in gone:
        clerk.write(aggregate, events.Retracted, retracts=each.number, reason=reason)
    if faults := list(soundness.faults(f"Retracting event {number}", gone)):
        raise InputError(*faults)
    return gone


def from_files(aggregate: Figures, files: Collection[str]) -> list[events.FigureEvent]:
    """The standing figures that came from a file of one of these folded names."""
    names = {event.file for event in aggregate.events.values()}
    wanted = {name for name in names if name and fold(name) in files}
    return [event for event in aggregate.all_standing() if event.file in wanted] if wanted else []


class NewVersion:
    """A file against what an earlier one of its name recorded."""

    def __init__(
        self,
        aggregate: Figures,
        held: Sequence[events.FigureEvent],
        entries: Sequence[Entry],
        clerk: Clerk,
    ) -> None:
        self._aggregate, envelope = aggregate, clerk.envelope(aggregate)
        self._given = [entry.as_event(envelope) for entry in entries]
        lines = {(self._group(event), event.line) for event in self._given}
        self.lost = [event for event in held if (self._group(event), event.line) not in lines]
        # One name may also serve each year's file in turn. Those have no item in common.
        groups = {group for group, _ in lines}
        self.is_revision = any(self._group(event) in groups for event in held)

    def _group(self, event: events.FigureEvent) -> tuple[object, ...]:
        return *self._aggregate.key(event), event.status

    def _only_renamed(self) -> set[tuple[object, ...]]:
        """The items whose new lines come to exactly what their lost ones did."""
        change: dict[tuple[object, ...], Decimal] = defaultdict(Decimal)
        added = [event for event in self._given if not self._aggregate.standing(event)]
        for sign, each in ((1, added), (-1, self.lost)):
            for event in each:
                if isinstance(event, events.NumberEvent) and event.item in BY_MONTH:
                    change[self._group(event)] += sign * event.value
        return {group for group, net in change.items() if not net}

    def withdraw(self, soundness: Soundness, clerk: Clerk, reason: str | None) -> list[Finding]:
        faults, renamed = [], self._only_renamed()
        for event in self.lost:
            if fault := soundness.frozen(event):
                faults.append(fault._replace(text=f"{event.file} lacks a figure. {fault.text}"))
            elif not reason and event.status == ACTUAL and self._group(event) not in renamed:
                text = (
                    f"{event.file} no longer has {subject(event)}, which is recorded as "
                    f"{amount(event)} (event {event.number}). Retracting it needs a reason."
                )
                faults.append(error(text, Give("correct")))
        for event in () if faults else self.lost:
            why = reason or f"No longer in {event.file}"
            clerk.write(self._aggregate, events.Retracted, retracts=event.number, reason=why)
        return faults
