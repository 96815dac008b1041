"""Writes a document to a file, as a page or as a workbook by the ending of its name."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager

from domain.values.findings import Finding, InputError
from ledger.boundary.output_files import replacing
from ledger.queries.snapshot import Path, Snapshot
from ledger.reports.document import Document
from ledger.reports.provenance import Provenance
from ledger.reports.sources import refuse_if_source


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pauses garbage collection, as a large report makes a million objects and no garbage."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


def is_workbook(output: Path) -> bool:
    """Tells a workbook's name from a page's, and refuses any other, so call it before slow work."""
    kind = os.path.splitext(output)[1].lower()
    if kind not in (".xlsx", ".html", ".htm"):
        raise InputError(
            f"A report is a workbook or a page. End {os.fspath(output)} with .xlsx or .html.",
            code="bad-argument",
        )
    return kind == ".xlsx"


def rendered(
    document: Document, provenance: Provenance | None, *, as_workbook: bool
) -> tuple[bytes, list[Finding]]:
    if as_workbook:
        from ledger.reports.excel.workbook import workbook

        return workbook(document, provenance.explainer if provenance else None), []
    from ledger.reports.html.page import page, source_files

    sources = source_files(document, provenance) if provenance else None
    return page(document, sources).encode(), sources.findings() if sources else []


def write_document(
    snapshot: Snapshot, document: Document, output: Path, provenance: Provenance | None = None
) -> list[Finding]:
    """Writes the file.

    With a provenance, each figure also shows its events, users, notes and files.
    """
    as_workbook = is_workbook(output)
    refuse_if_source(snapshot, output, "the report")
    if not document.footer:
        document = document._replace(footer=ledger_head(snapshot))
    content, findings = rendered(document, provenance, as_workbook=as_workbook)
    with replacing(output) as file:
        file.write(content)
    return findings


def ledger_head(snapshot: Snapshot) -> str:
    return f"Ledger head: {snapshot.head.number}:{snapshot.head.hash}"
