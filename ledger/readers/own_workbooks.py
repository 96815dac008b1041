"""Reads one of our own report workbooks, which a colleague has changed and sent back.

A hidden sheet, the stamp, says which ledger and event the workbook came from, and where it had
formulas. A public version has no such sheet. It is known by the subtitle and the ledger's head (its
last event and that event's hash), which are printed on its Summary.
"""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal, InvalidOperation
from string import ascii_lowercase
from typing import NamedTuple

from domain.model.entries import Origin
from domain.values.findings import Finding, Place, warning
from domain.values.names import listed
from ledger.readers.cells import Sheet, address, unreadable_file_error

STAMP_SHEET, INPUTS_SHEET = "Made by Unders", "Inputs"
INPUT_HEADINGS = ("Figure", "Value", "Event")
# The first cell of each row of the hidden sheet is one of these words.
HEAD_TAG, FIXED_INPUT_TAG, FORMULAS_TAG = "head", "fixed", "formulas"
NO_FORMULA = "."
PUBLIC_VERSION = "public version"
_PUBLIC_SUBTITLE_PATTERN = re.compile(
    rf"(.+), \S+ proposal(?:, v\d+)?, {PUBLIC_VERSION}, at event \d+"
)
_LEDGER_HEAD_LINE_PATTERN = re.compile(r"Ledger head: (\d+):([0-9a-f]{64})")


class Stamp(NamedTuple):
    distributor: str
    event: int
    hash: str


class InputRow(NamedTuple):
    row: int
    column: int  # The input's value is in this column.
    label: str
    value: str
    event: int | None


class OwnWorkbook(NamedTuple):
    stamp: Stamp
    origin: Origin  # Findings are placed on the Inputs sheet, or on a public version's Summary.
    inputs: list[InputRow]
    # An input may show a value that no event recorded. These are those values as written, by label.
    fixed: dict[str, set[Decimal]]
    typed_over: list[Finding]
    is_public: bool = False


def formula_checksum(formula: str) -> str:
    """Gives one letter, from the count of a formula's operators.

    A spreadsheet program may respell a formula's references as it saves, but leaves these alone.
    """
    others = formula.encode().translate(None, b"+-*/(")
    return ascii_lowercase[(len(formula.encode()) - len(others)) % 26]


def _warn_of_overtyped_formulas(sheet: Sheet, runs: Sequence[Sequence[str]]) -> Iterator[Finding]:
    """Each run has a column, its first row, and a checksum for each cell from there down."""
    if sheet.formulas is None:
        return  # The file's format doesn't tell us where its formulas are.
    changed = []
    for column, first_row, checksums in runs:
        for row, checksum in enumerate(checksums, int(first_row)):
            formula = sheet.formulas.get((row, int(column)))
            # The later cells of a formula that Excel shares have no text of their own.
            if checksum == NO_FORMULA or formula == "":
                continue
            if formula is None or formula_checksum(formula) != checksum:
                changed.append((row, int(column)))
    if cells := [address(row, column) for row, column in sorted(changed)]:
        place = Place(sheet.origin.path, sheet.origin.sheet)
        yield warning(
            f"{place}: a formula was typed over, or moved, in {listed(cells, most=30)}. That is "
            "not recorded, so the ledger's results may differ from the workbook's. To change a "
            f"figure or a price, change its blue cell on the {INPUTS_SHEET} sheet.",
            code="formula-typed-over",
            place=place._replace(cell=cells[0]),
        )


def _read_rows_of_inputs_sheet(sheet: Sheet) -> Iterator[InputRow]:
    columns: list[int] = []
    for number, cells in sheet.rows():
        if columns:
            label, value, event = (cells[at].strip() if at < len(cells) else "" for at in columns)
            value = cells[columns[1]] if value else ""  # The cell itself knows if it is broken.
            yield InputRow(
                number, columns[1], label, value, int(event) if event.isdecimal() else None
            )
        elif set(INPUT_HEADINGS) <= set(headings := [cell.strip() for cell in cells]):
            columns = [headings.index(each) for each in INPUT_HEADINGS]
    if not columns:
        raise LookupError


def _read_stamped_workbook(stamp_sheet: Sheet, sheets: dict[str | None, Sheet]) -> OwnWorkbook:
    rows = [cells for _, cells in stamp_sheet.rows()]
    [(name, event, event_hash)] = [cells[1:] for cells in rows if cells[0] == HEAD_TAG]
    fixed: dict[str, set[Decimal]] = {}
    for _, label, value in (cells for cells in rows if cells[0] == FIXED_INPUT_TAG):
        fixed.setdefault(label.strip(), set()).add(Decimal(value))
    runs: dict[str, list[Sequence[str]]] = {}
    for _, sheet, *run in (cells for cells in rows if cells[0] == FORMULAS_TAG):
        runs.setdefault(sheet, []).append(run)
    typed_over: list[Finding] = []
    for sheet in runs:
        if sheet in sheets:
            typed_over += _warn_of_overtyped_formulas(sheets[sheet], runs[sheet])
    inputs = sheets[INPUTS_SHEET]
    stamp = Stamp(name, int(event), event_hash)
    return OwnWorkbook(
        stamp, inputs.origin, list(_read_rows_of_inputs_sheet(inputs)), fixed, typed_over
    )


def _identify_public_workbook(summary: Sheet) -> OwnWorkbook | None:
    subtitles = (_PUBLIC_SUBTITLE_PATTERN.match(cells[0]) for _, cells in summary.first_rows)
    if not (subtitle := next(filter(None, subtitles), None)):
        return None
    heads = (_LEDGER_HEAD_LINE_PATTERN.match(cells[0]) for _, cells in summary.rows())
    if head := next(filter(None, heads), None):
        stamp = Stamp(subtitle[1], int(head[1]), head[2])
        return OwnWorkbook(stamp, summary.origin, [], {}, [], is_public=True)
    return None


def parse_own_workbook(sheets: Sequence[Sheet]) -> OwnWorkbook | None:
    by_name = {sheet.origin.sheet: sheet for sheet in sheets}
    if (stamp_sheet := by_name.get(STAMP_SHEET)) is None:
        return _identify_public_workbook(by_name["Summary"]) if "Summary" in by_name else None
    try:
        return _read_stamped_workbook(stamp_sheet, by_name)
    except (LookupError, ValueError, InvalidOperation):
        text = (
            f"{stamp_sheet.origin.path} was written by Unders, but its {INPUTS_SHEET} sheet, that "
            "sheet's headings or a hidden sheet has been removed or changed. Make the changes "
            "again in a fresh copy. To read one sheet as any other table, name it with --sheet."
        )
        raise unreadable_file_error(stamp_sheet.origin.path, text) from None
