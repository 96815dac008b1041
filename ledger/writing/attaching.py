"""Plans the attaching of a document to an event."""

import os

from domain.model.entries import Origin
from domain.values.findings import InputError
from ledger.boundary.arguments import FilePath
from ledger.readers.formats.files import read_document
from ledger.writing.keeping import KEPT_FILE_LIMIT
from ledger.writing.transaction import PendingWrite


def read_attachment(path: FilePath) -> Origin:
    too_large = (
        f"{path} is over the limit of {KEPT_FILE_LIMIT} for a kept file. Compress it, or split it."
    )
    document = read_document(os.fspath(path), too_large)
    if not document.content:
        raise InputError(
            f"{path} is empty, so it is no evidence. Check the file.", code="unreadable-file"
        )
    return document


def attach(pending: PendingWrite, number: int, document: Origin, note: str | None) -> None:
    history = pending.history
    if history.transaction is None:
        raise InputError(
            "There is no ledger yet, so there is nothing to attach to. Check --db.",
            code="no-such-event",
        )
    history.attachments.attach(pending.clerk, history.event(number), document, note)
    pending.files.offer([document])
    pending.save(history.attachments)
