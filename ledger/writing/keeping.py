"""Chooses which of a write's files the ledger keeps: those that an event names, once each."""

from collections.abc import Iterable
from functools import cached_property

from domain.model.aggregates import Aggregate
from domain.model.entries import LARGEST_KEPT, Origin
from domain.model.events import Event, FiguresRepeated, LayoutUsed
from domain.values.findings import Finding, note, warning
from domain.values.names import listed
from ledger.store import kept_files
from ledger.store.transactions import Transaction

KEPT_FILE_LIMIT = f"{LARGEST_KEPT // 10**6} MB"


class FilesToKeep:
    def __init__(self, transaction: Transaction | None, head: int) -> None:
        self._transaction, self._last_event_before_write = transaction, head
        self.layouts: dict[str, LayoutUsed] = {}  # Each is keyed by its file's SHA-256.
        self._offered_files: dict[str, Origin] = {}
        self._files_named_by_events: dict[str, tuple[int, Origin]] = {}

    def offer(self, origins: Iterable[Origin | None]) -> None:
        self._offered_files |= {origin.sha256: origin for origin in origins if origin}

    def mark_events(self, aggregate: Aggregate, written: list[Event]) -> None:
        """Marks the first new event from each file, so that the chain shows if the file is lost.

        A file that only earlier events name is kept too: it was first imported without keeping.
        """
        self._attach_layouts_to_first_new_events(written)
        if not self._offered_files:
            return
        for position, event in enumerate(written):
            origin = self._select_source_file_for_keeping(event)
            if origin and origin.content is not None:
                written[position] = event.model_copy(update={"kept": True})
        for event in aggregate.events.values() if self._offered_files else ():
            self._select_source_file_for_keeping(event)

    def _attach_layouts_to_first_new_events(self, written: list[Event]) -> None:
        """Stores each file's layout on the aggregate's first new event from that file."""
        waiting = dict(self.layouts)
        for position, event in enumerate(written):
            if not waiting:
                return
            if event.sha256 in waiting and type(event) is not FiguresRepeated:
                layout = waiting.pop(event.sha256 or "")
                written[position] = event.model_copy(update={"layout": layout})

    def _select_source_file_for_keeping(self, event: Event) -> Origin | None:
        if type(event) is FiguresRepeated:  # A file that gave no new figure is not kept.
            return None
        if origin := self._offered_files.pop(event.sha256 or "", None):
            self._files_named_by_events[origin.sha256] = event.number, origin
        return origin

    @cached_property
    def new(self) -> dict[str, tuple[int, bytes]]:
        """Pairs each file to add with the event that names it. Ask once the write is planned."""
        known = kept_files.index(self._transaction) if self._files_named_by_events else {}
        return {
            sha256: (event, origin.content)
            for sha256, (event, origin) in self._files_named_by_events.items()
            if origin.content is not None and sha256 not in known
        }

    def findings(self, dry_run: bool) -> list[Finding]:
        found = [
            warning(
                f"{origin.path} is over the limit of {KEPT_FILE_LIMIT} for a kept file, so the "
                "ledger has only its figures and its SHA-256. Keep the file yourself, or split it.",
                code="file-not-kept",
            )
            for _, origin in self._files_named_by_events.values()
            if origin.content is None
        ]
        late = [
            self._files_named_by_events[key][1].file
            for key, (at, _) in self.new.items()
            if at <= self._last_event_before_write
        ]
        if late:
            keeps = "would keep" if dry_run else "now keeps"
            text = f"The ledger {keeps} {listed(late)}, for the events that name it."
            found.append(note(text, code="file-kept"))
        return found
