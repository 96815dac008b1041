"""`report`: a year's proposal as a workbook or a page."""

from domain.values.findings import InputError
from ledger.queries.snapshot import Path, Snapshot
from ledger.readers.numbers import money_unit
from ledger.reports.document import Document, Paragraph, Section
from ledger.reports.proposal import Proposal, gather
from ledger.reports.proposal_sections import page_sections, workbook_sections
from ledger.reports.provenance import provenance_of
from ledger.reports.writing import collector_paused, is_workbook, ledger_head, write_document
from ledger.results.common import Answer

_ABOUT_INPUTS = (
    "Blue cells on the Inputs sheet are recorded or approved figures. Change one, and every "
    "formula follows. The History sheet holds values, which don't."
)


def _document(proposal: Proposal, head: str, unit: str, as_workbook: bool) -> Document:
    name, year = proposal.books.name, proposal.year
    if not as_workbook:
        subtitle = f"Unders and overs for the {year} pricing proposal. {proposal.state}."
        return Document(name, subtitle, page_sections(proposal, unit), head, unit)
    notes = Section(
        "Summary", "", [Paragraph(text, is_quiet=True) for text in (_ABOUT_INPUTS, head)]
    )
    subtitle = f"{year} proposal, at event {proposal.head.number}"
    return Document(name, subtitle, [*workbook_sections(proposal), notes], head)


@collector_paused()
def write_report(
    snapshot: Snapshot, name: str, year: object, output: Path, unit: str, sources: bool
) -> Answer:
    if (as_workbook := is_workbook(output)) and sources:
        text = "Only a page can carry the source files. End its name with .html."
        raise InputError(text, code="bad-argument")
    unit, proposal = money_unit(unit), gather(snapshot, name, year)
    provenance = provenance_of(snapshot, proposal.books)._replace(
        events=[event.number for event in proposal.basis], carries_files=sources
    )
    document = _document(proposal, ledger_head(snapshot), unit, as_workbook)
    findings = write_document(snapshot, document, output, provenance)
    return snapshot.answer([*proposal.findings, *findings])
