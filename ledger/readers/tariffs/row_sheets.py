"""What the name and titles of a sheet with one component a row say of all of its rows."""

from ledger.boundary.progress import Track
from ledger.readers.cells import Row, Sheet
from ledger.readers.reading import Defaults, Reading
from ledger.readers.records import records
from ledger.readers.tariffs import words
from ledger.readers.tariffs.doubts import price_objection
from ledger.readers.tariffs.grids.headings import cell_at, is_figure, states_units
from ledger.readers.tariffs.row_headings import Columns, role_of
from ledger.readers.tariffs.rows import RowReader


def _account(titles: list[str]) -> str | None:
    """The last title counts. `Network prices` may stand over any account's."""
    plain = [title for title in reversed(titles) if not words.is_remark(title)]
    ranked = sorted(plain, key=words.is_vague)
    found = (words.account_named(title) or words.account_in(title) for title in ranked)
    return next(filter(None, found), None)


def read_rows(
    sheet: Sheet, header: Row, columns: Columns, defaults: Defaults, track: Track, reading: Reading
) -> bool:
    """False if the sheet is left unread."""
    above = [(n, cell) for n, cells in sheet.top() if n < header[0] for cell in cells if cell]
    titles = [sheet.origin.sheet or "", *(cell for _, cell in above)]
    # With no year of its own, such a sheet would be taken for the year that is given.
    if "year" not in columns.named and any(map(words.is_indicative, titles)):
        reading.leave(sheet.origin, words.INDICATIVE)
        return False
    if "price" in columns.named and "account" not in columns.named:
        account = _account(titles)
        if account != words.TOTAL:
            defaults = defaults._replace(account=account or defaults.account)
        elif not defaults.account or any(map(words.account_in, titles)):
            reading.leave(sheet.origin, "NUoS, the total of DUoS, TUoS and JSA")
            return False
    for number, title in above:
        if why := price_objection(title, [defaults.year, *words.years_in(title)]):
            reading.problem(sheet.origin, number, why)
    found = records(sheet, header, columns.layout, defaults, reading)
    RowReader(columns, reading).read(track(found, "Reading", sheet.size))
    return True


def head_accounts(sheet: Sheet, top: list[Row]) -> list[Row]:
    """A column headed Component may hold DUoS and TUoS, with the charges across."""
    for place, (number, cells) in enumerate(top):
        roles = [*map(role_of, cells)] if states_units((number, cells)) else []
        if "component" not in roles:
            continue
        at = roles.index("component")
        below = {cell_at(row, at) for _, row in top[place + 1 :] if any(map(is_figure, row))} - {""}
        if "account" not in roles and len(below) > 1 and all(map(words.account_named, below)):
            _rehead(sheet, cells, [*cells[:at], "Account", *cells[at + 1 :]])
            return sheet.top()
    return top


def _rehead(sheet: Sheet, old: list[str], new: list[str]) -> None:
    rows = sheet.rows
    sheet.rows = lambda: ((number, new if cells == old else cells) for number, cells in rows())


def left_as_reported(sheet: Sheet, row: Row, reading: Reading) -> bool:
    """A report's schedule runs its names together, and shows no seasons or predecessors."""
    if is_ours := row[1][:2] == ["Class / tariff / component", "Unit"]:
        reading.leave(sheet.origin, "a report's copy of the prices, not a price list")
    return is_ours


def near_miss(sheet: Sheet, top: list[Row]) -> str | None:
    """The cure for a list laid out for print, with each tariff over or above its components."""
    for number, cells in top:
        roles = {role_of(cell.removesuffix("s")) for cell in cells}
        if "unit" in roles and roles & {"code", "tariff", "title", "component"}:
            return (
                f"{sheet.origin}, row {number}: a list with a column of units needs one component "
                "a row. Head its columns Tariff code, Component, Unit and each account, such as "
                "DUoS, and give every row its tariff's code."
            )
    return None
