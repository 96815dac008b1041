"""Finds an event's documents: the file that it came from, and what is attached to it."""

from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from domain.decisions.attachments import Attachments
from domain.decisions.undoing import events_targeted_by
from domain.model.describe import summary
from domain.model.events import DocumentAttached, Event, FiguresRepeated, LayoutUsed
from domain.values.cures import Attach
from domain.values.findings import Finding, InputError, error, warning
from ledger.boundary.arguments import FilePath
from ledger.boundary.file_names import safe_name
from ledger.boundary.output_files import write_beside_others
from ledger.queries.snapshot import Snapshot
from ledger.results.audit import Sources
from ledger.store import kept_files


class Document(NamedTuple):
    event: Event  # This event names the document. An attachment has an event of its own.
    name: str
    sha256: str
    size: int | None  # None means that the ledger doesn't keep it.

    @property
    def is_attachment(self) -> bool:
        return isinstance(self.event, DocumentAttached)

    @property
    def safe_name(self) -> str:
        return safe_name(self.name)


class Evidence:
    """Finds events' documents in a snapshot. It reads the list of kept files only once."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot

    @cached_property
    def _kept_files(self) -> dict[str, kept_files.KeptFile]:
        return kept_files.index(self._snapshot.transaction)

    def documents(self, event: Event) -> list[Document]:
        """Lists an event's own file, and then its attachments, oldest first."""
        documents = []
        for each in (event, *self._snapshot.history.attachments.to(event.number)):
            if each.file is not None and each.sha256:
                kept = self._kept_files.get(each.sha256)
                if each.kept and not kept:
                    raise kept_files.missing(each.number)
                documents.append(
                    Document(each, each.file, each.sha256, kept.size if kept else None)
                )
        return documents

    def content(self, document: Document) -> bytes:
        """Reads a kept document, and checks its bytes against its SHA-256."""
        return kept_files.read(self._snapshot.transaction, document.sha256, document.event.number)


def attachment_events(attachments: Attachments, numbers: Iterable[int]) -> list[Event]:
    """Lists the events that attach a document to one of these, or take such a document away."""
    relevant, listed = set(numbers), []
    for event in attachments.events.values():
        targets = events_targeted_by(attachments, event)
        if any(getattr(target, "attached_to", None) in relevant for target in targets):
            relevant.add(event.number)  # A document may itself have one attached.
            listed.append(event)
    return listed


def _file_not_kept_warning(document: Document) -> Finding:
    advice = "To keep it, import the same file again."
    if isinstance(document.event, FiguresRepeated):
        advice = "It gave no new figure. To keep it, attach it to this event."
    return warning(
        f"Event {document.event.number} came from {document.name} (SHA-256 {document.sha256}), "
        f"which the ledger doesn't keep. {advice}",
        code="file-not-kept",
    )


def _layout_used_to_import_event(snapshot: Snapshot, event: Event) -> LayoutUsed | None:
    """Finds the layout that this event's own import used for its file."""
    if event.layout or not event.sha256:
        return event.layout
    others = snapshot.history.aggregate_of(event).events.values()
    return next((e.layout for e in others if e.layout and e.import_id == event.import_id), None)


def write_sources(snapshot: Snapshot, number: int, folder: FilePath, with_guess: bool) -> Sources:
    evidence, event = Evidence(snapshot), snapshot.history.event(number)
    if not (documents := evidence.documents(event)):
        text = f"Event {number} ({summary(event)}) came from no file, and has nothing attached."
        raise InputError(error(text, Attach(number), code="evidence-lacking"))
    not_kept = [_file_not_kept_warning(each) for each in documents if each.size is None]
    if len(not_kept) == len(documents):
        raise InputError(*(finding._replace(severity="error") for finding in not_kept))
    files = [
        (each.safe_name, evidence.content(each)) for each in documents if each.size is not None
    ]
    if (layout := _layout_used_to_import_event(snapshot, event)) and (layout.file or with_guess):
        files.append((safe_name(f"{event.file}.layout.toml"), layout.text.encode()))
    return {"files": write_beside_others(folder, files), **snapshot.answer(not_kept)}
