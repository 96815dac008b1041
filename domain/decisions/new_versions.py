"""Finds what the new version of a file lacks, and takes it away."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal
from functools import cached_property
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

# A withdrawn figure comes with what is left of it: a component's prices from other files.
Withdrawn = tuple[events.FigureEvent, events.FigureEvent | None]


class OldVersion:
    """Holds the standing figures that earlier files of these folded names recorded or repeated."""

    def __init__(self, aggregate: Figures, files: Collection[str]) -> None:
        self.aggregate = aggregate
        self.held: list[events.FigureEvent] = []
        self.accounts: dict[int, set[str]] = {}  # The files priced these accounts of each event.
        names = {event.file for event in aggregate.events.values()}
        self._names = {name for name in names if name and fold(name) in files}
        if not self._names:
            return
        self._prices = PriceSources(aggregate)
        for event in aggregate.all_standing():
            if isinstance(event, events.TariffPriced):
                own = self._prices.accounts_from(event, files)
                own.update(event.prices if self._repeat_of(event) else ())
                if own:
                    self.accounts[event.number] = own
                    self.held.append(event)
            elif event.file in self._names or self._repeat_of(event):
                self.held.append(event)

    def _repeat_of(self, figure: events.FigureEvent) -> events.Event | None:
        repeats = self.aggregate.repeated_by.get(figure.number, ())
        return next((each for each in reversed(repeats) if each.file in self._names), None)

    def ever_given(self) -> Iterator[events.FigureEvent]:
        """Lists the figures that the files gave, standing or not, apart from tariffs."""
        for event in self.aggregate.events.values() if self._names else ():
            is_figure = isinstance(event, events.FigureEvent) and event.item in ITEMS
            figure = cast(events.FigureEvent, event)
            if is_figure and (event.file in self._names or self._repeat_of(figure)):
                yield figure

    def origin(self, figure: events.FigureEvent) -> events.Event:
        """Finds the latest event by which one of the files gave a figure that is held."""
        if repeat := self._repeat_of(figure):
            return repeat
        if isinstance(figure, events.TariffPriced):
            return self._prices.source(figure, min(self.accounts[figure.number]))
        return figure

    def gave_last(self, figure: events.FigureEvent) -> bool:
        return self.aggregate.last_given_by(figure).file in self._names

    @cached_property
    def _latest_versions(self) -> dict[str, str | None]:
        writes = self.aggregate.from_standing_writes()
        return {fold(event.file): event.sha256 for event in writes if event.file}

    def is_shared(self, figure: events.FigureEvent) -> bool:
        """A figure is shared if it was also typed in, or is in another file's latest version."""
        if not (repeats := self.aggregate.repeated_by.get(figure.number)):
            return False
        return any(
            not each.file or each.sha256 == self._latest_versions.get(fold(each.file))
            for each in (figure, *repeats)
            if each.file not in self._names and each.number not in self.aggregate.spared
        )

    def remainder(self, event: events.FigureEvent) -> events.FigureEvent | None:
        """This is a component's prices from other files, as the last of those recorded them."""
        if not isinstance(event, events.TariffPriced):
            return None
        own = self.accounts[event.number]
        if not (prices := {a: price for a, price in event.prices.items() if a not in own}):
            return None
        last = max((self._prices.source(event, a) for a in prices), key=lambda each: each.number)
        return last.model_copy(update={"prices": prices, "kept": None, "repeats": None})


class NewVersion:
    """Sets a file against its earlier versions. `lost` holds the figures that it would retract."""

    def __init__(self, old: OldVersion, entries: Sequence[Entry], clerk: Clerk) -> None:
        self.old, self._aggregate = old, old.aggregate
        envelope = clerk.envelope(old.aggregate)
        self._given = [entry.as_event(envelope) for entry in entries]
        lines = set(map(self._line, self._given))
        self._items = {item for item, _ in lines}
        self._lacked = [event for event in old.held if self._line(event) not in lines]
        self.lost = [event for event in self._lacked if self._is_lost(event)]
        # One name may also serve each year's file in turn. Those have no item in common.
        self.is_revision = any(self._item(event) in self._items for event in old.held)

    def _item(self, event: events.FigureEvent) -> tuple[object, ...]:
        """An item's lines share a year, an account and a status."""
        return *self._aggregate.key(event), event.status

    def _line(self, event: events.FigureEvent) -> tuple[tuple[object, ...], object]:
        return self._item(event), event.line

    def _is_lost(self, lacked: events.FigureEvent) -> bool:
        """A line that another source gives too stays, unless this file has restated its item."""
        if not self.old.is_shared(lacked):
            return True
        restated = self._items if self.old.gave_last(lacked) else self._items_with_new_lines
        return self._item(lacked) in restated

    @cached_property
    def _items_with_new_lines(self) -> set[tuple[object, ...]]:
        return set(map(self._item, self._new_lines()))

    def kept_by_others(self) -> list[events.FigureEvent]:
        """Lists the lines that this file lacks, but that still count as another source's."""
        lines = set(map(self._line, (*self._given, *self.lost)))
        added = (e for e in self._given if e.item in ITEMS and not self._aggregate.standing(e))
        grown = {self._item(event) for event in added if event.name}
        once = set(map(self._line, (*self.old.ever_given(), *self._lacked)))
        return [
            event
            for event in self._aggregate.all_standing()
            if (line := self._line(event)) not in lines and (line in once or line[0] in grown)
        ]

    def _new_lines(self) -> Iterator[events.FigureEvent]:
        """A line is still new if this very file added it, on an import without replacing."""
        last_lacked = max(event.number for event in self._lacked)
        for event in self._given:
            old = self._aggregate.standing(event)
            if not old or (
                old.sha256 == event.sha256 and old.number > last_lacked and not old.reason
            ):
                yield event

    def _only_renamed(self) -> set[tuple[object, ...]]:
        """An item is only renamed if its new lines come to exactly what its lost ones did."""
        change: dict[tuple[object, ...], dict[object, Decimal]] = {}
        added = list(self._new_lines())
        for sign, each in ((1, added), (-1, self.lost)):
            for event in each:
                item = ITEMS.get(event.item)
                if isinstance(event, events.NumberEvent) and item and item.unit == MONEY:
                    # The same amount in another month, or from another year, is another figure.
                    when = getattr(event, "month", None) or getattr(event, "arose", None)
                    nets = change.setdefault(self._item(event), defaultdict(Decimal))
                    nets[when or event.year] += sign * event.value
        balanced = {group for group, nets in change.items() if not any(nets.values())}
        return balanced & set(map(self._item, added))

    def faults(self, soundness: Soundness, reason: str | None) -> list[Finding]:
        faults, renamed = [], self._only_renamed()
        for event in self.lost:
            file = self.old.origin(event).file
            if fault := soundness.frozen(event):
                faults.append(fault._replace(text=f"{file} lacks a figure. {fault.text}"))
            elif not reason and event.status == ACTUAL and self._item(event) not in renamed:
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
