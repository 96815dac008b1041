"""Answers `check`, which recomputes the AER-shaped tables in a file."""

import os
from collections.abc import Iterator, Sequence

from domain.review.printed_rows import INTEREST_PARTS
from domain.review.printed_tables import Misprint, check_table
from domain.values.findings import Finding, InputError, errors, warning
from ledger.boundary.arguments import FilePath
from ledger.readers.figures.kind import FIGURES, checkable_blocks
from ledger.readers.figures.yearly.gather import gather_statements
from ledger.readers.figures.yearly.statement import Statement, misprint_text
from ledger.readers.formats.files import open_sheets
from ledger.readers.layout.model import File
from ledger.readers.pipeline import file_findings, find_and_describe_blocks, load_layout
from ledger.readers.placing import sheets_named
from ledger.readers.reading import Defaults
from ledger.results.audit import CellFault, Checked
from ledger.results.common import as_messages


def _misprint_as_cell_fault(statement: Statement, misprint: Misprint) -> CellFault:
    place = statement.fact_of(misprint.printed).place
    return CellFault(
        severity="error",
        message=f"{place}: {misprint_text(misprint)}",
        command=None,
        code="misprint",
        event=None,
        place=str(place),
        cell=f"{place.sheet}!{place.cell}" if place.sheet else misprint.printed.address,
        row=misprint.row.label,
        column=misprint.column.heading,
        printed=misprint.printed.value,
        computed=misprint.computed,
    )


def _warn_of_interest_without_wacc(statement: Statement) -> Iterator[Finding]:
    table = statement.table
    for at, (column, part) in enumerate(zip(table.columns, statement.year_parts, strict=True)):
        if table.in_column(at, *INTEREST_PARTS) and not table.in_column(at, "wacc"):
            place = statement.blocks[0].place_of(part)
            text = f"{place}: {column.heading} has no WACC, so its interest is not checked."
            yield warning(text, code="not-checked", place=place)


def check_file(
    path: FilePath, layout: FilePath | None = None, sheets: Sequence[str] = ()
) -> Checked:
    stated = load_layout(os.fspath(path), layout)
    stated.kind = stated.kind or FIGURES.name
    with open_sheets(path) as opened:
        for sheet in opened:  # Checking records nothing, so a hidden table is checked too.
            sheet.hidden = False
        file = File(os.fspath(path), opened, Defaults())
        find_and_describe_blocks(file, stated, sheets_named(file, sheets))
        file.blocks, file.unread_sheets = checkable_blocks(file.blocks), {}
        statements = gather_statements(file.blocks)
        findings = file_findings(file)
    if refusals := errors(findings):
        raise InputError(*refusals)
    cells, faults = 0, []
    for statement in statements:
        count, misprints = check_table(statement.table)
        cells += count
        faults += [_misprint_as_cell_fault(statement, misprint) for misprint in misprints]
        findings += _warn_of_interest_without_wacc(statement)
    if not cells:
        raise InputError(
            f"{file.path} has no table to check. One has years (2024-25, or t-2, t-1 and t) and "
            "the AER's rows, each figure in a cell of its own.",
            code="nothing-to-check",
        )
    return Checked(
        tables=len(statements), cells=cells, findings=faults, warnings=as_messages(findings)
    )
