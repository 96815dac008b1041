"""Keeps what Unders writes from replacing a file that it has read."""

import hashlib
import os

from domain.values.findings import InputError
from ledger.application import History
from ledger.boundary.arguments import FilePath
from ledger.queries.snapshot import Snapshot


def refuse_to_overwrite_import(snapshot: Snapshot, output: FilePath, output_noun: str) -> None:
    """Refuses to write over a file that was imported, for any distributor and under any name."""
    if not os.path.isfile(output):
        return
    if any(os.path.samefile(output, path) for path in snapshot.what_if_paths):
        raise InputError(
            f"{output} is a file that this answer reads. Give {output_noun} another name.",
            code="cannot-write",
        )
    try:
        with open(output, "rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest().encode()
    except OSError:
        return
    # An event that came from a file has the file's hash among its stored fields.
    events = History(snapshot.transaction, snapshot.latest).oldest_first()
    if any(digest in event.state for event in events):
        raise InputError(
            f"{output} is a file that was imported. Give {output_noun} another name.",
            code="cannot-write",
        )
