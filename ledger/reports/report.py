"""`report`: a year's proposal as a workbook or a page."""

import hashlib
import os

from domain.values.findings import InputError
from ledger.application import History
from ledger.boundary.output_files import replacing
from ledger.queries.snapshot import Path, Snapshot
from ledger.readers.numbers import money_unit
from ledger.reports.proposal import gather
from ledger.results.common import Answer


def _spare_sources(snapshot: Snapshot, name: str, output: Path) -> None:
    """The ledger keeps only a source's hash, so overwriting one would destroy evidence."""
    if not os.path.isfile(output):
        return
    try:
        with open(output, "rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return
    history = History(snapshot.transaction, snapshot.latest)
    for aggregate in (history.distributor(name, or_new=True), history.reference):
        if any(event.sha256 == digest for event in aggregate.events.values()):
            raise InputError(f"{output} is a file that was imported. Give the report another name.")


def write_report(snapshot: Snapshot, name: str, year: object, output: Path, unit: str) -> Answer:
    kind = os.path.splitext(output)[1].lower()
    if kind not in (".xlsx", ".html", ".htm"):
        raise InputError(
            f"A report is a workbook or a page. End {os.fspath(output)} with .xlsx or .html."
        )
    unit, proposal = money_unit(unit), gather(snapshot, name, year)
    if kind == ".xlsx":
        _spare_sources(snapshot, proposal.books.name, output)
        from ledger.reports.workbook import workbook

        content = workbook(proposal)
    else:
        from ledger.reports.page import page

        content = page(proposal, unit).encode()
    with replacing(output) as file:
        file.write(content)
    return snapshot.answer(proposal.findings)
