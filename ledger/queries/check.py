"""`check`: recomputes the AER-shaped tables in a file."""

import os

from domain.review.printed_tables import Misprint, check_table
from domain.values.findings import InputError, warning
from ledger.readers.formats.files import open_sheets
from ledger.readers.reading import Reading
from ledger.readers.tables.finder import Found
from ledger.readers.tables.reader import describe, find_tables, is_account, is_table
from ledger.results.audit import CellFault, Checked
from ledger.results.common import as_messages


def _fault(found: Found, misprint: Misprint) -> CellFault:
    sheet = f"{found.origin.sheet}!" if found.origin.sheet else ""
    return CellFault(
        severity="error",
        message=describe(found, misprint),
        command=None,
        code="misprint",
        event=None,
        place=f"{found.origin}, {misprint.printed.address}",
        cell=sheet + misprint.printed.address,
        row=misprint.row.label,
        column=misprint.column.heading,
        printed=misprint.printed.value,
        computed=misprint.computed,
    )


def check_file(path: str | os.PathLike[str]) -> Checked:
    reading = Reading()
    with open_sheets(path) as sheets:
        shaped = [sheet for sheet in sheets if is_account(sheet.top())]
        shaped = shaped or [sheet for sheet in sheets if is_table(sheet.top())]
        tables = [found for sheet in shaped for found in find_tables(sheet, reading)]
    if reading.problems:
        raise InputError(*(finding for _, _, finding in reading.problems))
    cells, faults = 0, []
    for found in tables:
        count, misprints = check_table(found.table)
        cells += count
        faults += [_fault(found, misprint) for misprint in misprints]
        for at, column in enumerate(found.table.columns):
            earns = any(
                at in row.cells
                for row in found.table.having("interest_on_opening", "interest_on_recovery")
            )
            if earns and not any(at in row.cells for row in found.table.having("wacc")):
                reading.warnings.append(
                    warning(
                        f"{found.origin}: {column.heading} has no WACC, so its interest is "
                        "not checked.",
                        code="not-checked",
                    )
                )
    if not cells:
        raise InputError(
            f"{os.fspath(path)} has no table to check. One has years across (2024-25, or t-2, t-1 "
            "and t) and the AER's rows down, each figure in a cell of its own.",
            code="nothing-to-check",
        )
    return Checked(
        tables=len(tables), cells=cells, findings=faults, warnings=as_messages(reading.warnings)
    )
