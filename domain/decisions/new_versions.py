"""Finds what the new version of a file lacks, and takes it away."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal
from typing import cast

from domain.decisions.price_sources import PriceSources
from domain.decisions.recording import Clerk
from domain.decisions.withdrawing import Figures, Soundness
from domain.model import events
from domain.model.describe import amount, subject
from domain.model.entries import Entry
from domain.values.cures import Give
from domain.values.figures import MONEY
from domain.values.findings import Finding, error
from domain.values.items import ACTUAL, ITEMS
from domain.values.names import fold

Withdrawn = tuple[events.FigureEvent, events.FigureEvent | None]  # and what is left of it


class OldVersion:
    """What still stands from the files of these folded names."""

    def __init__(self, aggregate: Figures, files: Collection[str]) -> None:
        self.aggregate = aggregate
        self.held: list[events.FigureEvent] = []
        self.accounts: dict[int, set[str]] = {}  # by a price's event: those that the files priced
        names = {event.file for event in aggregate.events.values()}
        self._names = {name for name in names if name and fold(name) in files}
        if not self._names:
            return
        self._prices = PriceSources(aggregate)
        for event in aggregate.all_standing():
            if isinstance(event, events.TariffPriced):
                if accounts := self._prices.accounts_from(event, files):
                    self.accounts[event.number] = accounts
                    self.held.append(event)
            elif event.file in self._names:
                self.held.append(event)

    def ever(self) -> Iterator[events.FigureEvent]:
        """What the files recorded, standing or not. Prices have a source for each account."""
        for event in self.aggregate.events.values() if self._names else ():
            is_figure = isinstance(event, events.FigureEvent) and event.item in ITEMS
            if is_figure and event.file in self._names:
                yield cast(events.FigureEvent, event)

    def origin(self, event: events.FigureEvent) -> events.FigureEvent:
        """The event by which one of the files recorded a figure that is held."""
        if isinstance(event, events.TariffPriced):
            return self._prices.source(event, min(self.accounts[event.number]))
        return event

    def remainder(self, event: events.FigureEvent) -> events.FigureEvent | None:
        """A component's prices from other files, as the last of those recorded them."""
        if not isinstance(event, events.TariffPriced):
            return None
        own = self.accounts[event.number]
        if not (prices := {a: price for a, price in event.prices.items() if a not in own}):
            return None
        last = max((self._prices.source(event, a) for a in prices), key=lambda each: each.number)
        return last.model_copy(update={"prices": prices, "kept": None})


class NewVersion:
    """A file against what an earlier one of its name recorded."""

    def __init__(self, old: OldVersion, entries: Sequence[Entry], clerk: Clerk) -> None:
        self.old, self._aggregate = old, old.aggregate
        envelope = clerk.envelope(old.aggregate)
        self._given = [entry.as_event(envelope) for entry in entries]
        lines = {(self._group(event), event.line) for event in self._given}
        self.lost = [event for event in old.held if (self._group(event), event.line) not in lines]
        # One name may also serve each year's file in turn. Those have no item in common.
        groups = {group for group, _ in lines}
        self.is_revision = any(self._group(event) in groups for event in old.held)

    def _group(self, event: events.FigureEvent) -> tuple[object, ...]:
        return *self._aggregate.key(event), event.status

    def lacked_elsewhere(self) -> list[events.FigureEvent]:
        """Lines that the earlier file may have held, though another source recorded them last."""
        lines = {(self._group(event), event.line) for event in (*self._given, *self.lost)}
        added = (e for e in self._given if e.item in ITEMS and not self._aggregate.standing(e))
        grown = {self._group(event) for event in added if event.name}
        once = {(self._group(event), event.line) for event in self.old.ever()}
        return [
            event
            for event in self._aggregate.all_standing()
            if (line := (self._group(event), event.line)) not in lines
            and (line in once or line[0] in grown)
        ]

    def _added(self) -> Iterator[events.FigureEvent]:
        """With those that this very file added, if it was first imported without replacing."""
        last_lost = max(event.number for event in self.lost)
        for event in self._given:
            old = self._aggregate.standing(event)
            if not old or (
                old.sha256 == event.sha256 and old.number > last_lost and not old.reason
            ):
                yield event

    def _only_renamed(self) -> set[tuple[object, ...]]:
        """The items whose new lines come to exactly what their lost ones did."""
        change: dict[tuple[object, ...], dict[object, Decimal]] = {}
        added = list(self._added())
        for sign, each in ((1, added), (-1, self.lost)):
            for event in each:
                item = ITEMS.get(event.item)
                if isinstance(event, events.NumberEvent) and item and item.unit == MONEY:
                    # The same amount in another month, or from another year, is another figure.
                    when = getattr(event, "month", None) or getattr(event, "arose", None)
                    nets = change.setdefault(self._group(event), defaultdict(Decimal))
                    nets[when or event.year] += sign * event.value
        balanced = {group for group, nets in change.items() if not any(nets.values())}
        return balanced & set(map(self._group, added))

    def faults(self, soundness: Soundness, reason: str | None) -> list[Finding]:
        faults, renamed = [], self._only_renamed()
        for event in self.lost:
            file = self.old.origin(event).file
            if fault := soundness.frozen(event):
                faults.append(fault._replace(text=f"{file} lacks a figure. {fault.text}"))
            elif not reason and event.status == ACTUAL and self._group(event) not in renamed:
                text = (
                    f"{file} no longer has {subject(event)}, which is recorded as "
                    f"{amount(event)} (event {event.number}). Retracting it needs a reason."
                )
                faults.append(error(text, Give("correct"), code="reason-needed"))
        return faults

    def withdraw(self, clerk: Clerk, reason: str | None) -> list[Withdrawn]:
        withdrawn = [(event, self.old.remainder(event)) for event in self.lost]
        # An auditor needs the version that dropped the line.
        files = {fold(e.file or ""): {"file": e.file, "sha256": e.sha256} for e in self._given}
        for event, rest in withdrawn:
            why = reason or f"No longer in {self.old.origin(event).file}"
            if rest:
                fields = clerk.envelope(self._aggregate) | {"reason": why}
                clerk.enter(self._aggregate, rest.model_copy(update=fields))
            else:
                file = files.get(fold(self.old.origin(event).file or ""), {})
                fields = {"retracts": event.number, "reason": why, **file}
                clerk.write(self._aggregate, events.Retracted, **fields)
        return withdrawn
