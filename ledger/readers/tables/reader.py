"""Finds tables in a sheet: years across, and figures down."""

import re
from collections import Counter
from itertools import combinations

from domain.review.printed_rows import (
    ALLOWED,
    NEXT_WACC,
    RATE_ROLES,
    REVENUE_ROLES,
    TERM_ROLES,
    TOTAL_REVENUE,
    Table,
)
from domain.review.printed_tables import Misprint
from domain.values.decimals import grouped
from domain.values.names import fold, quoted
from ledger.readers.cells import Row, Sheet
from ledger.readers.numbers import units_named_in
from ledger.readers.qualifiers import units_stated_in
from ledger.readers.reading import Reading
from ledger.readers.tables.finder import Finder, Found
from ledger.readers.tables.headings import year_columns
from ledger.readers.tables.labels import MEMO, not_understood, role_of, section_of
from ledger.readers.tables.rows import UNKNOWN
from ledger.readers.tables.sums import settle_sums

_ONLY_ONE = (*RATE_ROLES, "opening", "closing", "balancing", "aar", TOTAL_REVENUE)
_OF_AN_ACCOUNT = {"revenue", TOTAL_REVENUE, ALLOWED, "recovery", "opening", "closing"}
_INPUTS = (*RATE_ROLES, *REVENUE_ROLES, *TERM_ROLES, "adjustment", "licence_fee")
_MOST_ROWS = 2000


def _refuse_unclear_rows(found: Found, reading: Reading) -> None:
    for row in found.table.having(UNKNOWN):
        at, cure = found.label_columns[row.number], not_understood(row.label)
        reading.bad_cell(found.origin, row.number, at, "of labels", row.label, cure)
    for role in _ONLY_ONE:
        for first, row in combinations(found.table.having(role)[:10], 2):
            if first.status == row.status and first.cells.keys() & row.cells.keys():
                text = (
                    f"{quoted(row.label)} means the same as row {first.number}. Keep one, or "
                    "start the other's label with Memo."
                )
                reading.problem(found.origin, row.number, text)


def _is_lagged(found: Found) -> bool:
    interest = found.table.having("interest_on_recovery")
    return (
        any(re.search(r"\b(?:2|two) (?:regulatory )?years", fold(row.label)) for row in interest)
        or bool(found.table.having(NEXT_WACC))
        or any("two-year lag" in fold(title) for title in found.titles)
    )


def _sharpen_nils(table: Table) -> None:
    """A nil is as exact as the figures around it."""
    money = [row for row in table.rows if row.role not in RATE_ROLES]
    usual = Counter(
        cell.places for row in money for cell in row.cells.values() if cell.value
    ).most_common(1)
    for row in money if usual and usual[0][0] < 4 else ():
        row.cells = {
            at: cell if cell.value else cell._replace(places=max(cell.places, usual[0][0]))
            for at, cell in row.cells.items()
        }


def _settle(found: Found, finder: Finder) -> None:
    table = found.table
    table.lagged = _is_lagged(found)
    adjusted = [row for row in table.having("aar") if re.search("adjusted|aar", fold(row.label))]
    for row in table.having("aar") if adjusted else ():
        if row not in adjusted and row.cells.keys() & adjusted[0].cells.keys():
            table.rows.remove(row)
            finder.warn(f"{quoted(row.label)} is passed over for {quoted(adjusted[0].label)}.")
    for text in settle_sums(table):
        finder.warn(text)
    # The statement's own recovery comes first, wherever its row stands.
    stated = [r for r in table.having("recovery") if re.search(r"minus|^total", fold(r.label))]
    table.rows.sort(key=lambda row: row not in stated)
    _refuse_unclear_rows(found, finder.reading)
    _sharpen_nils(table)
    noted = units_stated_in(" ; ".join(found.notes))
    for unit in sorted(noted - found.units - {"$"}) if found.units else ():
        finder.warn(f"a note mentions {unit}, which is not used as the unit.")
    found.units = found.units or noted or units_named_in(found.origin.sheet or "")


def find_tables(sheet: Sheet, reading: Reading) -> list[Found]:
    finder = Finder(sheet, reading)
    for count, row in enumerate(sheet.rows()):
        if count > _MOST_ROWS:
            text = f"a sheet of AER tables may have {_MOST_ROWS:,} rows. Use an entries file."
            reading.problem(sheet.origin, row[0], text)
            break
        if heads := year_columns(row, " ".join(finder.year_titles + finder.titles)):
            finder.header(row, heads)
        elif finder.places:
            finder.row(*row)
        else:
            finder.title(*row)
    tables = [found for found in finder.found if found.table.rows]
    for found in tables:
        found.sheet_titles = [*found.titles[:3], *tables[0].titles[:3]]
        found.notes += finder.titles  # those below the last row
        _settle(found, finder)
        found.units = found.units or (tables[0].units if len(tables[0].units) == 1 else set())
    inputs = {row.number for found in tables for row in found.table.having(*_INPUTS)}
    sheet.unproven = [cell for cell in sheet.unproven if cell[0] in inputs]  # the rest are checked
    reading.warnings += sheet.warnings(finder.places) if tables else []
    return tables


def _below_years(top: list[Row]) -> list[list[str]]:
    start = next((at for at, row in enumerate(top) if year_columns(row)), len(top))
    return [cells for _, cells in top[start + 1 :]]


def is_account(top: list[Row]) -> bool:
    """Whether a sheet's first rows hold years across, and labels of an account below them."""
    roles = {role_of(cell) for cells in _below_years(top) for cell in cells[:3]}
    return len(roles & _OF_AN_ACCOUNT) >= 2


def is_table(top: list[Row]) -> bool:
    """Likewise for a sheet of inputs, whose labels are mostly ours."""
    if not (below := _below_years(top)):
        return False
    rows = [cells[:3] for cells in below if any(re.search("[0-9]", cell) for cell in cells[1:])]
    known = sum(any(role_of(cell) not in (None, MEMO) for cell in cells) for cells in rows)
    sections = {section_of(cell) for _, cells in top for cell in cells[:2]}
    roles = {role_of(cell) for cells in rows for cell in cells}
    is_ours = known * 2 > len(rows) or bool(rows and "expenditure" in sections)
    return is_ours or is_account(top) or len(roles & {*_OF_AN_ACCOUNT, "aar", "balancing"}) >= 2


def has_years_down(top: list[Row]) -> bool:
    """As a table would look, turned on its side."""
    years = [
        cell for _, cells in top for cell in cells[:2] if re.match(r"(?:FY ?)?20[0-9]{2}\b", cell)
    ]
    heads = (set(map(role_of, cells)) - {None} for _, cells in top[:20] if len(cells) < 40)
    return len(years) > 1 and any(len(roles) > 1 for roles in heads)


def describe(found: Found, misprint: Misprint) -> str:
    row, column, printed, computed = misprint
    places = min(printed.places, 6)
    return (
        f"{found.origin}, {printed.address}: {quoted(row.label)} in {column.heading} is printed as "
        f"{grouped(printed.value, places)}, but the table's own figures give "
        f"{grouped(computed, max(places, 3))}."
    )
