"""Renders a document as a page or as a workbook, by the ending of the file's name."""

import gc
import os
from collections.abc import Iterator
from contextlib import contextmanager

from domain.values.findings import Finding, InputError
from ledger.boundary.arguments import FilePath
from ledger.queries.snapshot import Snapshot
from ledger.reports.document import Document
from ledger.reports.provenance import Provenance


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


def is_workbook(output: FilePath) -> bool:
    """Tells a workbook's name from a page's. It refuses any other, so call it before slow work."""
    ending = os.path.splitext(output)[1].lower()
    if ending not in (".xlsx", ".html", ".htm"):
        raise InputError(
            f"A report is a workbook or a page. End {os.fspath(output)} with .xlsx or .html.",
            code="bad-argument",
        )
    return ending == ".xlsx"


def render(
    document: Document, provenance: Provenance | None, *, as_workbook: bool
) -> tuple[bytes, list[Finding]]:
    """Makes the file's bytes. With a provenance, figures show their events, users and files."""
    if as_workbook:
        from ledger.reports.excel.workbook import workbook

        return workbook(document, provenance.explainer if provenance else None), []
    from ledger.reports.html.page import page, source_files

    sources = source_files(document, provenance) if provenance else None
    return page(document, sources).encode(), sources.findings() if sources else []


def ledger_head(snapshot: Snapshot) -> str:
    return f"Ledger head: {snapshot.head.number}:{snapshot.head.hash}"
