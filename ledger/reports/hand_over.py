"""Writes the auditor's file for `position -o`: the position, its evidence and what has changed."""

from collections.abc import Iterator

from domain.values.findings import Finding
from ledger.queries.position import TracedPosition
from ledger.queries.snapshot import Path, Snapshot
from ledger.reports.document import Block, Document, Findings, Paragraph, Section
from ledger.reports.provenance import provenance_of
from ledger.reports.subjects import position
from ledger.reports.subjects.writes import writes_table
from ledger.reports.writing import is_workbook, write_document

_CHANGES_ON_A_PAGE = 25
_DISCLAIMER = Paragraph(
    "This is a working for the accounts, and claims no accounting standard.", is_quiet=True
)


def _head_hash_note_for_next_audit(snapshot: Snapshot) -> list[Block]:
    return [
        Paragraph(f"{snapshot.head.number}:{snapshot.head.hash}"),
        Paragraph(
            "Keep this head outside the ledger. At the next audit, give it to the verify command, "
            "to show that the history up to here is unaltered. Then give it to the position "
            "command as --since, to list all that has been written after it."
        ),
    ]


def _position_report_sections(
    snapshot: Snapshot, traced: TracedPosition, as_workbook: bool
) -> Iterator[Section]:
    result = traced.answer
    tables = [position.movements_table(result), position.owing_table(result)]
    yield Section("Position", "The accounts ($, nominal)", [*tables, _DISCLAIMER])
    if findings := dict.fromkeys(
        map(snapshot.without_what_if_event, [*snapshot.findings, *traced.findings])
    ):
        yield Section("Position", "Findings", [Findings(list(findings))])
    yield Section("Position", "The ledger's head", _head_hash_note_for_next_audit(snapshot))
    if result["tie_outs"]:
        table = position.tie_out_table(result["tie_outs"])
        yield Section("Tie-out", "Actual revenue, beside its months and quantities ($)", [table])
    if result["actuals"]:
        table = position.actuals_table(result["actuals"])
        yield Section("Evidence", "The evidence for the actuals", [table])
    since = result["since"]
    title = f"Every write since event {since['event']}" if since else "Every change to a figure"
    title += f", with its effects up to {result['year']}"
    # An undone file may have been another distributor's, so it is not cited.
    citable = {
        e.number
        for each in (traced.books.distributor, traced.books.reference)
        for e in each.effective_events()
    }
    writes = writes_table(result["writes"], citable, None if as_workbook else _CHANGES_ON_A_PAGE)
    yield Section("Changes", title, [writes if writes.rows else Paragraph("There is none.")])


def write_hand_over(snapshot: Snapshot, traced: TracedPosition, output: Path) -> list[Finding]:
    subtitle = f"Unders and overs at {position.day_in_words(traced.answer)}"
    sections = list(_position_report_sections(snapshot, traced, is_workbook(output)))
    document = Document(traced.books.name, subtitle, sections)
    return write_document(snapshot, document, output, provenance_of(snapshot, traced.books))
