"""A pack: the whole history as JSON Lines. docs/audit.md gives the format."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from tempfile import TemporaryDirectory
from typing import Any, BinaryIO

from eventsourcing.persistence import StoredEvent

from domain.values.findings import InputError
from ledger.application import History
from ledger.audit import verify as audit
from ledger.boundary.output_files import replacing
from ledger.boundary.progress import Track
from ledger.projections import stored as projection
from ledger.projections.updating import project_all
from ledger.queries.snapshot import Path
from ledger.results.audit import Verified
from ledger.results.common import mark
from ledger.store.chain import GENESIS, BrokenChain, Head, Link, checked, read_head
from ledger.store.database import Database
from ledger.store.mapper import MALFORMED, MAPPER, NewerRelease, unreadable
from ledger.store.recorder import ChainRecorder
from ledger.store.sqlite import SQLite
from ledger.store.transactions import Transaction

FORMAT, VERSION = "unders-pack", 1
_BATCH = 2000
_LONGEST_LINE = 64 * 2**20
_KEYS = {"event": int, "topic": str, "state": str, "hash": str}


def _line(fields: dict[str, object]) -> bytes:
    return json.dumps(fields).encode() + b"\n"


def export(database: Database, path: Path, track: Track) -> Head:
    if os.path.splitext(path)[1].lower() in (".csv", ".tsv", ".xlsx"):  # meant for import?
        raise InputError(f"{path} names a table, but a pack is JSON Lines. End it with .jsonl.")
    with replacing(path) as file, database.reading() as transaction:
        head = read_head(transaction)
        projection.is_current(transaction, head)  # raises if the history was cut short
        file.write(
            _line({"format": FORMAT, "version": VERSION, "events": head.number, "head": head.hash})
        )
        for event in track(History(transaction, head).oldest_first(), "Exporting", head.number):
            state = event.state.decode()
            file.write(
                _line({"event": event.id, "topic": event.topic, "state": state, "hash": event.hash})
            )
    return head


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A repeated key could show a person one value and a program another."""
    fields = dict(pairs)
    return fields if len(fields) == len(pairs) else {}


_DECODER = json.JSONDecoder(object_pairs_hook=_once_each)


def _fields(line: bytes) -> dict[str, Any]:
    try:
        fields = _DECODER.decode(line.decode().removeprefix("\ufeff"))
    except (ValueError, RecursionError):
        return {}
    return fields if isinstance(fields, dict) else {}


class Pack:
    def __init__(self, path: Path, file: BinaryIO) -> None:
        self._file = file
        header = _fields(file.readline(1000))
        if header.get("format") == FORMAT and header.get("version") != VERSION:
            raise NewerRelease(f"Version {header.get('version')} of the pack format")
        if header.get("format") != FORMAT or type(header.get("events")) is not int:
            raise InputError(
                f"{path} is not a pack, or has lost its first line. `unders export` writes one. "
                "To check a ledger, name it with --db."
            )
        self.head = Head(header["events"], str(header.get("head")))

    def _links(self) -> Iterator[Link]:
        number = 0
        while line := self._file.readline(_LONGEST_LINE):
            if not line.strip():
                continue
            number += 1
            fields = _fields(line)
            if {key: type(value) for key, value in fields.items()} != _KEYS:
                how = "was edited or damaged" if line.endswith(b"\n") else "was cut short"
                raise BrokenChain(number, f"The pack {how}: event {number} can't be read.")
            yield Link(
                fields["event"],
                fields["topic"],
                fields["state"].encode(errors="replace"),
                fields["hash"],
            )

    def events(self) -> Iterator[StoredEvent]:
        number, last = 0, GENESIS
        versions: dict[str, int] = {}
        for link in checked(self._links()):
            number, topic, state, last, _ = link
            try:
                event = MAPPER.decode(topic, state)
            except MALFORMED:
                raise unreadable(number) from None
            stream = event.originator_id
            versions[stream] = versions.get(stream, 0) + 1
            if event.originator_version != versions[stream] or not stream.isprintable():
                raise unreadable(number)
            yield StoredEvent(stream, versions[stream], topic, state)
        if number < self.head.number:
            text = f"The pack was cut short: it ends at event {number} of {self.head.number}."
            raise BrokenChain(number + 1, text)
        if (number, last) != self.head[:2]:
            raise BrokenChain(
                number,
                f"The pack was edited: event {number} is not the head that its first line names.",
            )

    def load(self, transaction: Transaction, track: Track) -> None:
        recorder = ChainRecorder(transaction, Head())
        events = iter(track(self.events(), "Reading the pack", self.head.number))
        while batch := list(islice(events, _BATCH)):
            recorder.insert_events(batch)
            recorder.flush(transaction)


@contextmanager
def _opened(path: Path) -> Iterator[Pack]:
    try:
        with open(path, "rb") as file:
            yield Pack(path, file)
    except OSError as fault:
        raise InputError(f"Can't read {path}: {fault.strerror}.") from None


@contextmanager
def _scratch_ledger(pack: Pack, track: Track) -> Iterator[Database]:
    """Lets a pack be replayed one distributor at a time, whatever its size."""
    with TemporaryDirectory(prefix="unders-") as folder:
        scratch = SQLite(os.path.join(folder, "pack.db"))
        with scratch.writing() as transaction:
            pack.load(transaction, track)
        yield scratch


def verify(path: Path, kept: audit.KeptHead | None, track: Track) -> Verified:
    with _opened(path) as pack:
        try:
            with _scratch_ledger(pack, track) as scratch:
                return audit.verify(scratch, kept, track, projections=False)
        except BrokenChain as broken:
            head = mark(pack.head.number, pack.head.hash)
            return Verified(
                events=pack.head.number,
                head=head,
                findings=[audit.fault(str(broken), broken.number)],
            )


def _require_empty(database: Database, transaction: Transaction) -> None:
    if count := read_head(transaction).number:
        raise InputError(
            f"The ledger {database.name} already has {count} events. Restore into a new "
            "one, named with --db."
        )


def restore(database: Database, path: Path, track: Track) -> Head:
    if database.exists():
        with database.reading() as transaction:
            _require_empty(database, transaction)
    try:  # tried out first, so that a bad pack leaves no ledger behind
        with (
            _opened(path) as pack,
            _scratch_ledger(pack, track) as scratch,
            scratch.reading() as trial,
        ):
            audit.check_chain(trial, pack.head, track)
            audit.replay_all(trial, pack.head, track, compare=False)
        with _opened(path) as pack, database.writing() as transaction:
            _require_empty(database, transaction)
            pack.load(transaction, track)
            project_all(transaction, pack.head, track)
    except BrokenChain as broken:
        raise InputError(f"{path} can't be restored. {broken} Export it again.") from None
    return pack.head
