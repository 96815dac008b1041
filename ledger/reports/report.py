"""`report`: a year's proposal as a workbook or a page."""

import os

from domain.values.findings import InputError
from ledger.boundary.output_files import replacing
from ledger.queries.evidence import Evidence
from ledger.queries.snapshot import Path, Snapshot
from ledger.readers.numbers import money_unit
from ledger.reports.proposal import gather
from ledger.reports.source_files import SourceFiles
from ledger.reports.sources import spare_sources
from ledger.results.common import Answer


def write_report(
    snapshot: Snapshot, name: str, year: object, output: Path, unit: str, sources: bool
) -> Answer:
    kind = os.path.splitext(output)[1].lower()
    if kind not in (".xlsx", ".html", ".htm"):
        raise InputError(
            f"A report is a workbook or a page. End {os.fspath(output)} with .xlsx or .html."
        )
    if sources and kind == ".xlsx":
        raise InputError("Only a page can carry the source files. End its name with .html.")
    unit, proposal = money_unit(unit), gather(snapshot, name, year)
    spare_sources(snapshot, output, "the report")
    files = SourceFiles(Evidence(snapshot), proposal.explainer, carried=sources)
    if kind == ".xlsx":
        from ledger.reports.workbook import workbook

        content = workbook(proposal)
    else:
        from ledger.reports.page import page

        content = page(proposal, unit, files).encode()
    with replacing(output) as file:
        file.write(content)
    return snapshot.answer([*proposal.findings, *files.findings()])
