"""Chooses which of a write's files are kept: those that an event names, and that aren't yet."""

from collections.abc import Iterable
from functools import cached_property

from domain.model.aggregates import Aggregate
from domain.model.entries import LARGEST_KEPT, Origin
from domain.model.events import Event, FiguresRepeated, LayoutUsed
from domain.values.findings import Finding, note, warning
from domain.values.names import listed
from ledger.store import kept_files
from ledger.store.transactions import Transaction

LIMIT = f"{LARGEST_KEPT // 10**6} MB"


class FilesToKeep:
    def __init__(self, transaction: Transaction | None, head: int) -> None:
        self._transaction, self._head = transaction, head
        self.layouts: dict[str, LayoutUsed] = {}  # Each is keyed by its file's SHA-256.
        self._offered: dict[str, Origin] = {}
        self._named: dict[str, tuple[int, Origin]] = {}

    def offer(self, origins: Iterable[Origin | None]) -> None:
        self._offered |= {origin.sha256: origin for origin in origins if origin}

    def mark_events(self, aggregate: Aggregate, written: list[Event]) -> None:
        """Marks the first new event from each file, so that the chain shows if the file is lost.

        A file that only earlier events name is kept too: it was first imported without keeping.
        """
        self._add_layouts(written)
        if not self._offered:
            return
        for place, event in enumerate(written):
            if (origin := self._claim(event)) and origin.content is not None:
                written[place] = event.model_copy(update={"kept": True})
        for event in aggregate.events.values() if self._offered else ():
            self._claim(event)

    def _add_layouts(self, written: list[Event]) -> None:
        """A layout rides on each aggregate's first new event from its file, inside the chain."""
        waiting = dict(self.layouts)
        for place, event in enumerate(written):
            if not waiting:
                return
            is_new = event.sha256 in waiting and type(event) is not FiguresRepeated
            if is_new:
                written[place] = event.model_copy(
                    update={"layout": waiting.pop(event.sha256 or "")}
                )

    def _claim(self, event: Event) -> Origin | None:
        if type(event) is FiguresRepeated:  # A file that gave no new figure is not kept.
            return None
        if origin := self._offered.pop(event.sha256 or "", None):
            self._named[origin.sha256] = event.number, origin
        return origin

    @cached_property
    def new(self) -> dict[str, tuple[int, bytes]]:
        """Pairs each file to add with the event that names it. Ask once the write is planned."""
        known = kept_files.index(self._transaction) if self._named else {}
        return {
            sha256: (event, origin.content)
            for sha256, (event, origin) in self._named.items()
            if origin.content is not None and sha256 not in known
        }

    def findings(self, dry_run: bool) -> list[Finding]:
        found = [
            warning(
                f"{origin.path} is over the limit of {LIMIT} for a kept file, so the ledger has "
                "only its figures and its SHA-256. Keep the file yourself, or split it.",
                code="file-not-kept",
            )
            for _, origin in self._named.values()
            if origin.content is None
        ]
        late = [self._named[key][1].file for key, (at, _) in self.new.items() if at <= self._head]
        if late:
            keeps = "would keep" if dry_run else "now keeps"
            found.append(
                note(
                    f"The ledger {keeps} {listed(late)}, for the events that name it.",
                    code="file-kept",
                )
            )
        return found
