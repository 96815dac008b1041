"""`report`: a year's proposal as a workbook or a page."""

import os

from domain.values.findings import InputError
from ledger.boundary.output_files import replacing
from ledger.queries.snapshot import Path, Snapshot
from ledger.readers.numbers import money_unit
from ledger.reports.proposal import gather
from ledger.reports.sources import spare_sources
from ledger.results.common import Answer


def write_report(snapshot: Snapshot, name: str, year: object, output: Path, unit: str) -> Answer:
    kind = os.path.splitext(output)[1].lower()
    if kind not in (".xlsx", ".html", ".htm"):
        raise InputError(
            f"A report is a workbook or a page. End {os.fspath(output)} with .xlsx or .html."
        )
    unit, proposal = money_unit(unit), gather(snapshot, name, year)
    if kind == ".xlsx":
        spare_sources(snapshot, output, "the report")
        from ledger.reports.workbook import workbook

        content = workbook(proposal)
    else:
        from ledger.reports.page import page

        content = page(proposal, unit).encode()
    with replacing(output) as file:
        file.write(content)
    return snapshot.answer(proposal.findings)
