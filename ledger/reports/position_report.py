"""Writes the auditor's file for `position -o`: the position, its evidence and what has changed."""

from collections.abc import Iterator

from domain.values.findings import Finding
from ledger.boundary.arguments import FilePath
from ledger.boundary.output_files import replacing
from ledger.queries.position import TracedPosition
from ledger.queries.snapshot import Snapshot
from ledger.reports.document import Document, Findings, Paragraph, Section
from ledger.reports.overwrite_guard import refuse_to_overwrite_import
from ledger.reports.provenance import provenance_of
from ledger.reports.subjects import position
from ledger.reports.subjects.writes import writes_table
from ledger.reports.writing import is_workbook, ledger_head, render

_MOST_CHANGES_PER_WRITE_IN_HTML = 25  # Only a page has this limit. A workbook lists every change.
_ACCOUNTING_DISCLAIMER = "This is a working for the accounts, and claims no accounting standard."
_HOW_TO_USE_HEAD_HASH = (
    "Keep this head outside the ledger. At the next audit, give it to the verify command, "
    "to show that the history up to here is unaltered. Then give it to the position "
    "command as --since, to list all that has been written after it."
)


def _writes_and_their_effects_section(traced: TracedPosition, as_workbook: bool) -> Section:
    result, since = traced.answer, traced.answer["since"]
    title = f"Every write since event {since['event']}" if since else "Every change to a figure"
    title += f", with its effects up to {result['year']}"
    # An undone file may have been another distributor's, so it is not cited.
    aggregates = traced.books.distributor, traced.books.reference
    citable = {event.number for aggregate in aggregates for event in aggregate.effective_events()}
    most = None if as_workbook else _MOST_CHANGES_PER_WRITE_IN_HTML
    table = writes_table(result["writes"], citable, most)
    return Section("Changes", title, [table if table.rows else Paragraph("There is none.")])


def _report_sections(
    snapshot: Snapshot, traced: TracedPosition, as_workbook: bool
) -> Iterator[Section]:
    result, head = traced.answer, snapshot.head
    tables = [position.movements_table(result), position.owing_table(result)]
    disclaimer = Paragraph(_ACCOUNTING_DISCLAIMER, is_quiet=True)
    yield Section("Position", "The accounts ($, nominal)", [*tables, disclaimer])
    findings = map(snapshot.without_what_if_event, [*snapshot.findings, *traced.findings])
    if distinct := list(dict.fromkeys(findings)):
        yield Section("Position", "Findings", [Findings(distinct)])
    about_head = [Paragraph(f"{head.number}:{head.hash}"), Paragraph(_HOW_TO_USE_HEAD_HASH)]
    yield Section("Position", "The ledger's head", about_head)
    if result["tie_outs"]:
        table = position.tie_out_table(result["tie_outs"])
        yield Section("Tie-out", "Actual revenue, beside its months and quantities ($)", [table])
    if result["actuals"]:
        table = position.actuals_table(result["actuals"])
        yield Section("Evidence", "The evidence for the actuals", [table])
    yield _writes_and_their_effects_section(traced, as_workbook)


def write_position_report(
    snapshot: Snapshot, traced: TracedPosition, output: FilePath
) -> list[Finding]:
    as_workbook = is_workbook(output)
    refuse_to_overwrite_import(snapshot, output, "the report")
    subtitle = f"Unders and overs at {position.day_in_words(traced.answer)}"
    sections = list(_report_sections(snapshot, traced, as_workbook))
    document = Document(traced.books.name, subtitle, sections, ledger_head(snapshot))
    provenance = provenance_of(snapshot, traced.books)
    content, findings = render(document, provenance, as_workbook=as_workbook)
    with replacing(output) as file:
        file.write(content)
    return findings
