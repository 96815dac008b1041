"""`report`: a year's proposal as a workbook or a page."""

import os

from domain.findings import InputError
from ledger.arguments import money_unit
from ledger.output_files import replacing
from ledger.reports.proposal import gather
from ledger.results import Answer
from ledger.snapshot import Path, Snapshot


def write_report(snapshot: Snapshot, name: str, year: object, output: Path, unit: str) -> Answer:
    kind = os.path.splitext(output)[1].lower()
    if kind not in (".xlsx", ".html", ".htm"):
        raise InputError(
            f"A report is a workbook or a page. End {os.fspath(output)} with .xlsx or .html."
        )
    unit, proposal = money_unit(unit), gather(snapshot, name, year)
    if kind == ".xlsx":
        from ledger.reports.workbook import workbook

        content = workbook(proposal)
    else:
        from ledger.reports.page import page

        content = page(proposal, unit).encode()
    with replacing(output) as file:
        file.write(content)
    return snapshot.answer(proposal.findings)
