"""Stores the files that events name, each once under its SHA-256."""

import hashlib
from collections.abc import Mapping
from typing import NamedTuple

from ledger.store.chain import BrokenChain
from ledger.store.formats import KEEPS_FILES
from ledger.store.transactions import Transaction


class KeptFile(NamedTuple):
    event: int  # Several events may name the file, and this is one of them.
    size: int


def index(transaction: Transaction | None) -> dict[str, KeptFile]:
    """Lists the kept files under their SHA-256."""
    if transaction is None or transaction.revision < KEEPS_FILES:
        return {}
    rows = transaction.select("SELECT sha256, event, length(content) FROM kept_files")
    return {sha256: KeptFile(event, size) for sha256, event, size in rows}


def add(transaction: Transaction, files: Mapping[str, tuple[int, bytes]]) -> None:
    from ledger.store.tables import kept_files  # This loads SQLAlchemy, which is slow.

    for sha256, (event, content) in files.items():
        transaction.insert(kept_files, [(sha256, event, content)])


def missing(event: int) -> BrokenChain:
    return BrokenChain(
        event,
        f"The file that was kept with event {event} is missing. Import or attach it again, or "
        "restore a backup or a pack.",
    )


def read(transaction: Transaction, sha256: str, event: int) -> bytes:
    """Reads a kept file, and raises unless its bytes are those that the event names."""
    rows = transaction.select("SELECT content FROM kept_files WHERE sha256 = :id", id=sha256)
    if not rows:
        raise missing(event)
    [(content,)] = rows
    if not isinstance(content, bytes) or hashlib.sha256(content).hexdigest() != sha256:
        raise BrokenChain(
            event,
            f"The file that was kept with event {event} was altered: it no longer matches its "
            "SHA-256. Restore a backup or a pack.",
        )
    return content
