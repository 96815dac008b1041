"""Writes and reads a pack: the whole history as JSON Lines, in the format of docs/audit.md."""

import base64
import hashlib
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from tempfile import TemporaryDirectory
from typing import Any, BinaryIO

from eventsourcing.persistence import StoredEvent

from domain.model.entries import LARGEST_KEPT
from domain.model.events import Event
from domain.values.findings import InputError
from ledger.application import History
from ledger.audit import verify as audit
from ledger.audit.files import FileAudit
from ledger.boundary.arguments import FilePath
from ledger.boundary.output_files import replacing
from ledger.boundary.progress import ProgressTracker
from ledger.projections import stored as projection
from ledger.projections.updating import project_all
from ledger.results.audit import Verified
from ledger.results.common import as_messages, mark
from ledger.store import kept_files
from ledger.store.chain import GENESIS, BrokenChain, Head, Link, checked, read_head
from ledger.store.database import Database
from ledger.store.kept_head import KeptHead
from ledger.store.mapper import MALFORMED, MAPPER, NewerRelease, unreadable
from ledger.store.recorder import ChainRecorder
from ledger.store.sqlite import SQLite
from ledger.store.transactions import Transaction

FORMAT, VERSION = "unders-pack", 2
_READABLE_PACK_VERSIONS = (1, 2)  # A pack of version 1 carries no files.
_EVENTS_PER_BATCH = 2000
_LONGEST_LINE_IN_BYTES = 64 * 2**20 + LARGEST_KEPT * 4 // 3
_EVENT_LINE_FIELD_TYPES = {"event": int, "topic": str, "state": str, "hash": str}


def _as_json_line(fields: dict[str, object]) -> bytes:
    return json.dumps(fields).encode() + b"\n"


def _header_and_event_lines(
    transaction: Transaction, head: Head, track: ProgressTracker
) -> Iterator[dict[str, object]]:
    """Gives a pack's header, and then a line for each event, which also carries its kept file."""
    history = History(transaction, head)
    files = FileAudit(transaction, history)
    for broken in files.altered():
        raise broken
    carried = {kept.event: sha256 for sha256, kept in kept_files.index(transaction).items()}
    header = {"format": FORMAT, "version": VERSION, "events": head.number, "head": head.hash}
    yield header | {"files": len(carried)}
    for event in track(history.oldest_first(), "Exporting", head.number):
        state = event.state.decode()
        line = {"event": event.id, "topic": event.topic, "state": state, "hash": event.hash}
        if '"kept":' in state and (lost := files.lost([MAPPER.to_domain_event(event)])):
            raise lost[0]
        if sha256 := carried.get(event.id):
            line["file"] = base64.b64encode(files.content(sha256, event.id)).decode()
        yield line


def export(database: Database, path: FilePath, track: ProgressTracker) -> Head:
    if os.path.splitext(path)[1].lower() in (".csv", ".tsv", ".xlsx"):
        raise InputError(
            f"{path} names a table, but a pack is JSON Lines. End it with .jsonl.",
            code="bad-argument",
        )
    with replacing(path) as file, database.reading() as transaction:
        head = read_head(transaction)
        projection.is_current(transaction, head)  # This raises if the history was cut short.
        file.writelines(map(_as_json_line, _header_and_event_lines(transaction, head, track)))
    return head


def _dict_or_empty_if_keys_repeat(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Gives an empty dict if a key repeats, as a person and a program might read it differently."""
    fields = dict(pairs)
    return fields if len(fields) == len(pairs) else {}


_DECODER_EMPTYING_OBJECTS_WITH_REPEATED_KEYS = json.JSONDecoder(
    object_pairs_hook=_dict_or_empty_if_keys_repeat
)


def _parse_json_object_or_empty(line: bytes) -> dict[str, Any]:
    try:
        fields = _DECODER_EMPTYING_OBJECTS_WITH_REPEATED_KEYS.decode(
            line.decode().removeprefix("\ufeff")
        )
    except (ValueError, RecursionError):
        return {}
    return fields if isinstance(fields, dict) else {}


class Pack:
    def __init__(self, path: FilePath, file: BinaryIO) -> None:
        self._file = file
        header = _parse_json_object_or_empty(file.readline(1000))
        if header.get("format") == FORMAT and header.get("version") not in _READABLE_PACK_VERSIONS:
            raise NewerRelease(f"Version {header.get('version')} of the pack format")
        if header.get("format") != FORMAT or type(header.get("events")) is not int:
            raise InputError(
                f"{path} is not a pack, or has lost its first line. `unders export` writes one. "
                "To check a ledger, name it with --db.",
                code="bad-pack",
            )
        self.head = Head(header["events"], str(header.get("head")))
        self._file_count = header.get("files", 0)
        self._file_on_last_line: str | None = None
        self._hashes_of_kept_files: set[str] = set()
        self._marked_as_kept: dict[str, int] = {}

    def _read_hash_chain_links(self) -> Iterator[Link]:
        number = 0
        while line := self._file.readline(_LONGEST_LINE_IN_BYTES):
            if not line.strip():
                continue
            number += 1
            fields = _parse_json_object_or_empty(line)
            self._file_on_last_line = (
                fields.pop("file") if type(fields.get("file")) is str else None
            )
            if {key: type(value) for key, value in fields.items()} != _EVENT_LINE_FIELD_TYPES:
                how = "was edited or damaged" if line.endswith(b"\n") else "was cut short"
                raise BrokenChain(number, f"The pack {how}: event {number} can't be read.")
            yield Link(
                fields["event"],
                fields["topic"],
                fields["state"].encode(errors="replace"),
                fields["hash"],
            )

    def _store_source_file_from_pack(self, transaction: Transaction, event: Event) -> None:
        number, sha256 = event.number, event.sha256 or ""
        if self._file_on_last_line is not None:
            try:
                content = base64.b64decode(self._file_on_last_line, validate=True)
            except ValueError:
                content = b""
            if (
                hashlib.sha256(content).hexdigest() != sha256
                or sha256 in self._hashes_of_kept_files
            ):
                text = f"The pack was edited or damaged: the file with event {number} doesn't match"
                raise BrokenChain(number, f"{text} its SHA-256, or is there twice.")
            kept_files.add(transaction, {sha256: (number, content)})
            self._hashes_of_kept_files.add(sha256)
        elif event.kept:
            self._marked_as_kept.setdefault(sha256, number)

    def _check_no_kept_file_is_missing(self) -> None:
        for sha256, number in self._marked_as_kept.items():
            if sha256 not in self._hashes_of_kept_files:
                raise BrokenChain(number, f"The pack has lost the file of event {number}.")
        if len(self._hashes_of_kept_files) != self._file_count:
            text = "The pack was edited: it doesn't have as many files as its first line says."
            raise BrokenChain(self.head.number, text)

    def _read_verified_events_and_store_files(
        self, transaction: Transaction
    ) -> Iterator[StoredEvent]:
        number, last = 0, GENESIS
        versions: dict[str, int] = {}
        for link in checked(self._read_hash_chain_links()):
            number, topic, state, last, _ = link
            try:
                event = MAPPER.decode(topic, state)
            except MALFORMED:
                raise unreadable(number) from None
            stream = event.originator_id
            versions[stream] = versions.get(stream, 0) + 1
            if event.originator_version != versions[stream] or not stream.isprintable():
                raise unreadable(number)
            self._store_source_file_from_pack(transaction, event)
            yield StoredEvent(stream, versions[stream], topic, state)
        if number < self.head.number:
            text = f"The pack was cut short: it ends at event {number} of {self.head.number}."
            raise BrokenChain(number + 1, text)
        if (number, last) != self.head[:2]:
            raise BrokenChain(
                number,
                f"The pack was edited: event {number} is not the head that its first line names.",
            )

    def load(self, transaction: Transaction, track: ProgressTracker) -> None:
        recorder = ChainRecorder(transaction, Head())
        events = iter(
            track(
                self._read_verified_events_and_store_files(transaction),
                "Reading the pack",
                self.head.number,
            )
        )
        while batch := list(islice(events, _EVENTS_PER_BATCH)):
            recorder.insert_events(batch)
            recorder.flush(transaction)
        self._check_no_kept_file_is_missing()


@contextmanager
def _open_pack(path: FilePath) -> Iterator[Pack]:
    try:
        with open(path, "rb") as file:
            yield Pack(path, file)
    except OSError as fault:
        raise InputError(f"Can't read {path}: {fault.strerror}.", code="unreadable-file") from None


@contextmanager
def _load_pack_into_temporary_ledger(pack: Pack, track: ProgressTracker) -> Iterator[Database]:
    """Loads the pack into a database, so that its distributors can be replayed one at a time."""
    with TemporaryDirectory(prefix="unders-") as folder:
        scratch = SQLite(os.path.join(folder, "pack.db"))
        with scratch.writing() as transaction:
            pack.load(transaction, track)
        yield scratch


def verify(
    path: FilePath, kept: KeptHead | None, track: ProgressTracker, processes: int
) -> Verified:
    with _open_pack(path) as pack:
        try:
            with _load_pack_into_temporary_ledger(pack, track) as scratch:
                return audit.verify(scratch, kept, track, projections=False, processes=processes)
        except BrokenChain as broken:
            head = mark(pack.head.number, pack.head.hash)
            return Verified(
                events=pack.head.number,
                head=head,
                findings=as_messages(broken.findings),
            )


def _require_empty_ledger(database: Database, transaction: Transaction) -> None:
    if count := read_head(transaction).number:
        raise InputError(
            f"The ledger {database.name} already has {count} events. Restore into a new "
            "one, named with --db.",
            code="ledger-not-empty",
        )


def restore(database: Database, path: FilePath, track: ProgressTracker) -> Head:
    if database.exists():
        with database.reading() as transaction:
            _require_empty_ledger(database, transaction)
    try:  # The pack is tried out first, so that a bad one leaves no ledger behind.
        with (
            _open_pack(path) as pack,
            _load_pack_into_temporary_ledger(pack, track) as scratch,
            scratch.reading() as trial,
        ):
            audit.check_chain(trial, pack.head, track)
            audit.replay_all(trial, pack.head, track, compare=False)
        with _open_pack(path) as pack, database.writing() as transaction:
            _require_empty_ledger(database, transaction)
            pack.load(transaction, track)
            project_all(transaction, pack.head, track)
    except BrokenChain as broken:
        raise InputError(
            f"{path} can't be restored. {broken} Export it again.", code="bad-pack"
        ) from None
    return pack.head
