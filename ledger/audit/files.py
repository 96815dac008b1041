"""Checks the kept files against the events that name them."""

from collections.abc import Iterable, Iterator

from domain.model.events import Event
from ledger.application import History
from ledger.store import kept_files
from ledger.store.chain import BrokenChain
from ledger.store.transactions import Transaction


class FileAudit:
    def __init__(self, transaction: Transaction, history: History) -> None:
        self._transaction, self._history = transaction, history
        self._kept_files = kept_files.index(transaction)

    def lost(self, events: Iterable[Event]) -> list[BrokenChain]:
        return [
            kept_files.missing(event.number)
            for event in events
            if event.kept and event.sha256 not in self._kept_files
        ]

    def altered(self) -> Iterator[BrokenChain]:
        for sha256, (number, _) in self._kept_files.items():
            try:
                self.content(sha256, number)
            except BrokenChain as broken:
                yield broken

    def content(self, sha256: str, number: int) -> bytes:
        last = self._history.head.number
        if number not in range(1, last + 1) or self._history.event(number).sha256 != sha256:
            text = f"A file is kept for event {number}, but that event doesn't name the file."
            raise BrokenChain(last, f"{text} Restore a backup or a pack.")
        return kept_files.read(self._transaction, sha256, number)
