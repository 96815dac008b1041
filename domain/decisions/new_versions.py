"""Finds the figures that the new version of an imported file no longer has, and retracts them."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any

from domain.decisions.price_sources import PriceSources
from domain.decisions.recording import Clerk
from domain.decisions.withdrawing import RetractionCheck
from domain.model import events
from domain.model.aggregates import FigureAggregate
from domain.model.describe import amount, subject
from domain.model.entries import Entry
from domain.model.line_keys import LineKey
from domain.values.cures import AddArgument
from domain.values.figures import MONEY
from domain.values.findings import Finding, error
from domain.values.items import ACTUAL, ITEMS
from domain.values.names import fold

# A retracted figure is paired with what is left of it: a component's prices from other files.
RetractedFigure = tuple[events.FigureEvent, events.FigureEvent | None]
ItemKey = tuple[object, ...]  # All the lines of one year, account, item and status share this key.


class OldFileVersion:
    """Holds the figures that still count and were given by earlier versions of the named files."""

    def __init__(self, aggregate: FigureAggregate[Any], folded_names: Collection[str]) -> None:
        self.aggregate = aggregate
        self.held: list[events.FigureEvent] = []
        # For a price's event number, these are the accounts that the files priced.
        self.accounts: dict[int, set[str]] = {}
        names = {event.file for event in aggregate.events.values()}
        self._file_names = {name for name in names if name and fold(name) in folded_names}
        if not self._file_names:
            return
        self._price_sources = PriceSources(aggregate)
        for event in aggregate.current_figures():
            if isinstance(event, events.TariffPriced):
                accounts = self._price_sources.accounts_from(event, folded_names)
                if self._latest_repeat_of_figure_by_this_file(event):
                    accounts.update(event.prices)
                if accounts:
                    self.accounts[event.number] = accounts
                    self.held.append(event)
            elif self._is_figure_from_files_being_replaced(event):
                self.held.append(event)

    def _latest_repeat_of_figure_by_this_file(
        self, figure: events.FigureEvent
    ) -> events.Event | None:
        repeats = self.aggregate.repeated_by.get(figure.number, ())
        return next((event for event in reversed(repeats) if event.file in self._file_names), None)

    def _is_figure_from_files_being_replaced(self, figure: events.FigureEvent) -> bool:
        return figure.file in self._file_names or bool(
            self._latest_repeat_of_figure_by_this_file(figure)
        )

    def ever_given(self) -> list[events.FigureEvent]:
        """Lists all that the files gave, even if it no longer counts, except tariffs and prices."""
        figures = (e for e in self.aggregate.events.values() if isinstance(e, events.FigureEvent))
        return [
            e for e in figures if e.item in ITEMS and self._is_figure_from_files_being_replaced(e)
        ]

    def origin(self, figure: events.FigureEvent) -> events.Event:
        """Finds the latest event by which one of the files gave a figure that is held."""
        if repeat := self._latest_repeat_of_figure_by_this_file(figure):
            return repeat
        if isinstance(figure, events.TariffPriced):
            return self._price_sources.source(figure, min(self.accounts[figure.number]))
        return figure

    def is_latest_source_of(self, figure: events.FigureEvent) -> bool:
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
            not source.file
            or source.sha256 == self._latest_hash_of_each_file.get(fold(source.file))
            for source in (figure, *repeats)
            if source.file not in self._file_names and source.number not in self.aggregate.spared
        )

    def prices_from_other_files(self, event: events.FigureEvent) -> events.FigureEvent | None:
        """Gives a copy of a component's price with only the accounts that other files priced."""
        if not isinstance(event, events.TariffPriced):
            return None
        prices = {a: p for a, p in event.prices.items() if a not in self.accounts[event.number]}
        if not prices:
            return None
        sources = (self._price_sources.source(event, account) for account in prices)
        latest = max(sources, key=lambda source: source.number)
        return latest.model_copy(update={"prices": prices, "kept": None, "repeats": None})


class NewFileVersion:
    """Compares a file with its earlier versions. `lost` holds the figures that it would retract."""

    def __init__(self, old: OldFileVersion, entries: Sequence[Entry], clerk: Clerk) -> None:
        self.old, self._aggregate = old, old.aggregate
        envelope = clerk.envelope(old.aggregate)
        self._events_in_file = [entry.as_event(envelope) for entry in entries]
        lines = set(map(self._line_key, self._events_in_file))
        self._items_in_file = {item for item, _ in lines}
        self._lines_missing_from_file = [e for e in old.held if self._line_key(e) not in lines]
        self.lost = list(filter(self._should_retract_missing_line, self._lines_missing_from_file))
        # A file with no item in common is another year's file under the same name, not a revision.
        self.is_revision = any(self._item_key(event) in self._items_in_file for event in old.held)

    def _item_key(self, event: events.FigureEvent) -> ItemKey:
        return *self._aggregate.key(event), event.status

    def _line_key(self, event: events.FigureEvent) -> tuple[ItemKey, LineKey]:
        return self._item_key(event), event.line

    def _should_retract_missing_line(self, line: events.FigureEvent) -> bool:
        """Tells whether to retract a line that the new version of the file no longer has.

        A line that another source gives too is kept, unless this file has restated its item.
        """
        if not self.old.is_shared(line):
            return True
        if self.old.is_latest_source_of(line):
            return self._item_key(line) in self._items_in_file
        return self._item_key(line) in self._items_with_added_lines

    def _lines_added_by_this_version(self) -> Iterator[events.FigureEvent]:
        """Finds the new lines, and those that an earlier import of this same version added."""
        last_missing = max(event.number for event in self._lines_missing_from_file)
        for event in self._events_in_file:
            old = self._aggregate.current_event(event)
            if not old or (
                old.sha256 == event.sha256 and old.number > last_missing and not old.reason
            ):
                yield event

    @cached_property
    def _items_with_added_lines(self) -> set[ItemKey]:
        return set(map(self._item_key, self._lines_added_by_this_version()))

    def kept_by_others(self) -> list[events.FigureEvent]:
        """Lists the lines that this file lacks, but that still count as another source's.

        Such a line was once in this file, or belongs to an item to which it adds a named line.
        """
        in_file_or_lost = set(map(self._line_key, (*self._events_in_file, *self.lost)))
        once_in_file = {
            *map(self._line_key, (*self.old.ever_given(), *self._lines_missing_from_file))
        }
        items_with_new_names = {
            self._item_key(event)
            for event in self._events_in_file
            if event.name and event.item in ITEMS and not self._aggregate.current_event(event)
        }
        return [
            event
            for event in self._aggregate.current_figures()
            if (line := self._line_key(event)) not in in_file_or_lost
            and (line in once_in_file or self._item_key(event) in items_with_new_names)
        ]

    def _items_with_lines_only_renamed(self) -> set[ItemKey]:
        """Finds the items whose new lines add up to exactly what their lost lines did."""
        net_changes: dict[ItemKey, dict[str, Decimal]] = defaultdict(lambda: defaultdict(Decimal))
        for sign, lines in ((1, self._lines_added_by_this_version()), (-1, self.lost)):
            for event in lines:
                item = ITEMS.get(event.item)
                if isinstance(event, events.NumberEvent) and item and item.unit == MONEY:
                    # The same amount in another month, or from another year, is another figure.
                    when = getattr(event, "month", None) or getattr(event, "arose", None)
                    net_changes[self._item_key(event)][when or event.year] += sign * event.value
        unchanged = {key for key, changes in net_changes.items() if not any(changes.values())}
        return unchanged & self._items_with_added_lines

    def faults(self, check: RetractionCheck, reason: str | None) -> list[Finding]:
        """Says why any of the lost figures can't be retracted."""
        faults, renamed = [], self._items_with_lines_only_renamed()
        for event in self.lost:
            file = self.old.origin(event).file
            if fault := check.error_if_frozen(event):
                faults.append(fault._replace(text=f"{file} lacks a figure. {fault.text}"))
            elif not reason and event.status == ACTUAL and self._item_key(event) not in renamed:
                text = (
                    f"{file} no longer has {subject(event)}, which is recorded as "
                    f"{amount(event)} (event {event.number}). Retracting it needs a reason."
                )
                faults.append(error(text, AddArgument("correct"), code="reason-needed"))
        return faults

    def withdraw(self, clerk: Clerk, reason: str | None) -> list[RetractedFigure]:
        retracted = [(event, self.old.prices_from_other_files(event)) for event in self.lost]
        # The retraction names the version of the file that dropped the line, for an auditor.
        sources = {
            fold(e.file or ""): {"file": e.file, "sha256": e.sha256} for e in self._events_in_file
        }
        for event, other_prices in retracted:
            file = self.old.origin(event).file
            why = reason or f"No longer in {file}"
            if other_prices:
                fields = clerk.envelope(self._aggregate) | {"reason": why}
                clerk.enter(self._aggregate, other_prices.model_copy(update=fields))
            else:
                fields = {
                    "retracts": event.number,
                    "reason": why,
                    **sources.get(fold(file or ""), {}),
                }
                clerk.write(self._aggregate, events.Retracted, **fields)
        return retracted
