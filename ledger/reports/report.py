"""Answers `report`, which writes a year's proposal as a workbook or a page, in full or public."""

from domain.values.findings import InputError
from ledger.boundary.arguments import FilePath
from ledger.boundary.output_files import replacing
from ledger.queries.snapshot import Snapshot
from ledger.readers.numbers import money_unit
from ledger.reports.lodgement.editions import Editions
from ledger.reports.overwrite_guard import refuse_to_overwrite_import
from ledger.reports.writing import collector_paused, is_workbook
from ledger.results.common import Answer


@collector_paused()
def write_report(
    snapshot: Snapshot,
    name: str,
    year: object,
    output: FilePath,
    unit: str,
    sources: bool,
    public: bool,
) -> Answer:
    if (as_workbook := is_workbook(output)) and sources:
        text = "Only a page can carry the source files. End its name with .html."
        raise InputError(text, code="bad-argument")
    if public and sources:
        text = "A public version never carries the source files. Leave out --sources."
        raise InputError(text, code="bad-argument")
    editions = Editions(snapshot, name, year, money_unit(unit))
    refuse_to_overwrite_import(snapshot, output, "the report")
    content, findings = editions.render(
        is_public=public, as_workbook=as_workbook, carries_files=sources
    )
    with replacing(output) as file:
        file.write(content)
    return snapshot.answer([*editions.proposal.findings, *findings])
