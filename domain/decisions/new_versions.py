"""Finds the figures that the new version of an imported file no longer has, and retracts them."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal
from functools import cached_property
from typing import cast

from domain.decisions.price_sources import PriceSources
from domain.decisions.recording import Clerk
from domain.decisions.withdrawing import Figures, RetractionCheck
from domain.model import events
from domain.model.describe import amount, subject
from domain.model.entries import Entry
from domain.values.cures import AddArgument
from domain.values.figures import MONEY
from domain.values.findings import Finding, error
from domain.values.items import ACTUAL, ITEMS
from domain.values.names import fold

# This pairs a withdrawn figure with what is left of it: a component's prices from other files.
RetractedFigure = tuple[events.FigureEvent, events.FigureEvent | None]


class OldFileVersion:
    """Holds the figures that still count and were given by earlier versions of the named files."""

    def __init__(self, aggregate: Figures, files: Collection[str]) -> None:
        self.aggregate = aggregate
        self.held: list[events.FigureEvent] = []
        # This maps a price's event number to the accounts that the files priced.
        self.accounts: dict[int, set[str]] = {}
        names = {event.file for event in aggregate.events.values()}
        self._file_names = {name for name in names if name and fold(name) in files}
        if not self._file_names:
            return
        self._price_sources = PriceSources(aggregate)
        for event in aggregate.current_figures():
            if isinstance(event, events.TariffPriced):
                own = self._price_sources.accounts_from(event, files)
                own.update(event.prices if self._event_where_file_repeated_figure(event) else ())
                if own:
                    self.accounts[event.number] = own
                    self.held.append(event)
            elif event.file in self._file_names or self._event_where_file_repeated_figure(event):
                self.held.append(event)

    def _event_where_file_repeated_figure(self, figure: events.FigureEvent) -> events.Event | None:
        repeats = self.aggregate.repeated_by.get(figure.number, ())
        return next((each for each in reversed(repeats) if each.file in self._file_names), None)

    def ever_given(self) -> Iterator[events.FigureEvent]:
        """Lists the figures that the files gave, standing or not, apart from tariffs."""
        for event in self.aggregate.events.values() if self._file_names else ():
            is_figure = isinstance(event, events.FigureEvent) and event.item in ITEMS
            figure = cast(events.FigureEvent, event)
            if is_figure and (
                event.file in self._file_names or self._event_where_file_repeated_figure(figure)
            ):
                yield figure

    def origin(self, figure: events.FigureEvent) -> events.Event:
        """Finds the latest event by which one of the files gave a figure that is held."""
        if repeat := self._event_where_file_repeated_figure(figure):
            return repeat
        if isinstance(figure, events.TariffPriced):
            return self._price_sources.source(figure, min(self.accounts[figure.number]))
        return figure

    def gave_last(self, figure: events.FigureEvent) -> bool:
        return self.aggregate.last_given_by(figure).file in self._file_names

    @cached_property
    def _latest_hash_of_each_file(self) -> dict[str, str | None]:
        writes = self.aggregate.events_of_writes_not_undone()
        return {fold(event.file): event.sha256 for event in writes if event.file}

    def is_shared(self, figure: events.FigureEvent) -> bool:
        """Tells whether a figure was also typed in, or is in another file's latest version."""
        if not (repeats := self.aggregate.repeated_by.get(figure.number)):
            return False
        return any(
            not each.file or each.sha256 == self._latest_hash_of_each_file.get(fold(each.file))
            for each in (figure, *repeats)
            if each.file not in self._file_names and each.number not in self.aggregate.spared
        )

    def remainder(self, event: events.FigureEvent) -> events.FigureEvent | None:
        """Gives the prices of a component that came from other files, which must stay."""
        if not isinstance(event, events.TariffPriced):
            return None
        own = self.accounts[event.number]
        if not (prices := {a: price for a, price in event.prices.items() if a not in own}):
            return None
        last = max(
            (self._price_sources.source(event, a) for a in prices), key=lambda each: each.number
        )
        return last.model_copy(update={"prices": prices, "kept": None, "repeats": None})


class NewFileVersion:
    """Compares a file with its earlier versions. `lost` holds the figures that it would retract."""

    def __init__(self, old: OldFileVersion, entries: Sequence[Entry], clerk: Clerk) -> None:
        self.old, self._aggregate = old, old.aggregate
        envelope = clerk.envelope(old.aggregate)
        self._events_in_file = [entry.as_event(envelope) for entry in entries]
        lines = set(map(self._line_key, self._events_in_file))
        self._items_in_file = {item for item, _ in lines}
        self._lines_missing_from_file = [
            event for event in old.held if self._line_key(event) not in lines
        ]
        self.lost = [
            event
            for event in self._lines_missing_from_file
            if self._should_retract_line_missing_from_file(event)
        ]
        # A file with no item in common is another year's file under the same name, not a revision.
        self.is_revision = any(self._item_key(event) in self._items_in_file for event in old.held)

    def _item_key(self, event: events.FigureEvent) -> tuple[object, ...]:
        """Gives the key that all lines of one item share: its year, account, name and status."""
        return *self._aggregate.key(event), event.status

    def _line_key(self, event: events.FigureEvent) -> tuple[tuple[object, ...], object]:
        return self._item_key(event), event.line

    def _should_retract_line_missing_from_file(self, lacked: events.FigureEvent) -> bool:
        """Tells whether a line that the file lacks is retracted.

        It stays if another source gives it too, unless this file has restated its item.
        """
        if not self.old.is_shared(lacked):
            return True
        restated = self._items_in_file if self.old.gave_last(lacked) else self._items_with_new_lines
        return self._item_key(lacked) in restated

    @cached_property
    def _items_with_new_lines(self) -> set[tuple[object, ...]]:
        return set(map(self._item_key, self._lines_added_by_this_file_version()))

    def kept_by_others(self) -> list[events.FigureEvent]:
        """Lists the lines that this file lacks, but that still count as another source's."""
        lines = set(map(self._line_key, (*self._events_in_file, *self.lost)))
        added = (
            e
            for e in self._events_in_file
            if e.item in ITEMS and not self._aggregate.current_event(e)
        )
        grown = {self._item_key(event) for event in added if event.name}
        once = set(map(self._line_key, (*self.old.ever_given(), *self._lines_missing_from_file)))
        return [
            event
            for event in self._aggregate.current_figures()
            if (line := self._line_key(event)) not in lines and (line in once or line[0] in grown)
        ]

    def _lines_added_by_this_file_version(self) -> Iterator[events.FigureEvent]:
        """Finds the lines that this version adds,
        including any that it added on an earlier import.
        """
        last_lacked = max(event.number for event in self._lines_missing_from_file)
        for event in self._events_in_file:
            old = self._aggregate.current_event(event)
            if not old or (
                old.sha256 == event.sha256 and old.number > last_lacked and not old.reason
            ):
                yield event

    def _items_whose_lines_were_only_renamed(self) -> set[tuple[object, ...]]:
        """Finds the items whose new lines add up to exactly what their lost lines did."""
        change: dict[tuple[object, ...], dict[object, Decimal]] = {}
        added = list(self._lines_added_by_this_file_version())
        for sign, each in ((1, added), (-1, self.lost)):
            for event in each:
                item = ITEMS.get(event.item)
                if isinstance(event, events.NumberEvent) and item and item.unit == MONEY:
                    # The same amount in another month, or from another year, is another figure.
                    when = getattr(event, "month", None) or getattr(event, "arose", None)
                    nets = change.setdefault(self._item_key(event), defaultdict(Decimal))
                    nets[when or event.year] += sign * event.value
        balanced = {group for group, nets in change.items() if not any(nets.values())}
        return balanced & set(map(self._item_key, added))

    def faults(self, soundness: RetractionCheck, reason: str | None) -> list[Finding]:
        faults, renamed = [], self._items_whose_lines_were_only_renamed()
        for event in self.lost:
            file = self.old.origin(event).file
            if fault := soundness.frozen(event):
                faults.append(fault._replace(text=f"{file} lacks a figure. {fault.text}"))
            elif not reason and event.status == ACTUAL and self._item_key(event) not in renamed:
                text = (
                    f"{file} no longer has {subject(event)}, which is recorded as "
                    f"{amount(event)} (event {event.number}). Retracting it needs a reason."
                )
                faults.append(error(text, AddArgument("correct"), code="reason-needed"))
        return faults

    def withdraw(self, clerk: Clerk, reason: str | None) -> list[RetractedFigure]:
        withdrawn = [(event, self.old.remainder(event)) for event in self.lost]
        # The retraction names the version of the file that dropped the line, for an auditor.
        files = {
            fold(e.file or ""): {"file": e.file, "sha256": e.sha256} for e in self._events_in_file
        }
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
