"""Records a table's figures, once its distributor, account, years and unit are certain."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from domain.model.entries import Entry
from domain.review.printed_rows import NEXT_WACC, RATE_ROLES, WACC_ROLES, WITH_B, Column, PrintedRow
from domain.review.printed_tables import check_table
from domain.values.decimals import MONEY_UNITS, shifted
from domain.values.findings import note, warning
from domain.values.items import ACTUAL, DUOS, ESTIMATE, FORECAST, ITEMS, LAG
from domain.values.names import fold, listed, quoted
from domain.values.years import Timeline, Year
from ledger.readers.numbers import LARGEST
from ledger.readers.reading import Defaults, KnownYears, Reading
from ledger.readers.tables.cells import amount_of, item_of, name_of, status_of
from ledger.readers.tables.finder import Found
from ledger.readers.tables.labels import bare
from ledger.readers.tables.objections import objections
from ledger.readers.tables.reader import describe

_BY_POSITION = {0: FORECAST, 1: ESTIMATE}
_A_DISTRIBUTOR = re.compile(
    r"(?:(?!DUoS|DPPC|TUoS|JSA)[A-Z][\w&'.]* ){1,3}(?:Energy|Power|Networks?|Electricity|Grid)"
    r"(?: Networks?| Distribution)?(?: Pty)?(?: Ltd| Limited)?"
    r"(?= ?[-–—:|,(]| (?i:duos|dppc|tuos|jsa|metering|unders|revenue|20[0-9]{2})|$)"
)


def _distributor(found: Found, known_years: KnownYears, reading: Reading) -> str | None:
    """As the title begins: `Banksia Energy - DUoS`, or with a name that the ledger has."""
    for title in found.sheet_titles:
        first, named = re.split(r" [-–—|] |[:,(]", title)[0].strip(), _A_DISTRIBUTOR.match(title)
        if name := named[0] if named else first if first and known_years(first) else None:
            said = note(f"{found.origin}: by its title, the distributor is {name}.")
            reading.warnings += [said] * (said not in reading.warnings)
            return name
    return None


def _lacks(found: Found, given: Defaults) -> Iterator[str]:
    if len(found.units) > 1:
        yield f"the table names the units {listed(sorted(found.units))}. Use one throughout."
    if given.unit not in MONEY_UNITS:
        yield "the table has no unit. Put $, $'000 or $m in its title (A1), or give --unit."
    if given.distributor is None:
        yield "the table names no distributor. Give --distributor."
    if given.account is None:
        yield "the table doesn't say which account it is. Give --account."
    if given.year is None and any(column.year is None for column in found.table.columns):
        yield "the columns are headed t-2, t-1 and t. Give year t with --year."


def _status(found: Found, column: Column, reading: Reading) -> str:
    ahead = [each.back for each in found.table.columns if each.status == FORECAST]
    year_t = max((back for back in ahead if back < column.back), default=0)
    status = column.status or _BY_POSITION.get(column.back - year_t, ACTUAL)
    if column.year and not column.status:
        at = found.table.columns.index(column)
        own = [
            quoted(r.label)
            for r in found.table.rows
            if at in r.cells and r.status not in (None, status)
        ]
        text = (
            f"{found.origin}: the column {quoted(column.heading)} gives no status, so by its "
            f"place it is read as {status}{f', but for {listed(own)}' * bool(own)}. To choose, "
            "add actual, estimate or forecast to it."
        )
        reading.warnings.append(warning(text))
    return status


def _overruled(found: Found, defaults: Defaults, reading: Reading) -> None:
    last = max((column.year for column in found.table.columns if column.year), default=None)
    stated = {
        "--unit": (next(iter(found.units), None), defaults.unit),
        "--account": (found.account, defaults.account),
        "--year": (last, defaults.year),
    }
    for option, (own, given) in stated.items():
        if own and given and own != given:
            reading.warnings.append(
                warning(
                    f"{found.origin}: the table says {own}, so {option} {given} is not used for it."
                )
            )


@dataclass
class _Recorder:
    found: Found
    distributor: str
    account: str
    power: int
    reading: Reading

    def add(
        self, year: Year, item: str, name: str, status: str, value: Decimal | str, row: int
    ) -> None:
        account = self.account if ITEMS[item].accounts else None
        entry = Entry(self.distributor, str(year), account, item, name, status, value)
        entry.origin, entry.row, entry.whole = self.found.origin, row, True
        entry.note = self.found.row_notes.get(row)
        self.reading.entries.append(entry)

    def passed_over(self, row: PrintedRow, at: int, why: str) -> None:
        place = f"{self.found.origin}, {row.cells[at].address}"
        self.reading.warnings.append(warning(f"{place}: {quoted(row.label)} {why}"))

    def derived(self, row: PrintedRow, at: int) -> None:
        """Tells of a figure that is neither recorded nor checked."""
        table = self.found.table
        if row.role == "balancing" and row.cells[at].value and not table.printed(at, "opening"):
            why = "is not recorded in a forecast year, where Unders works it out."
            self.passed_over(row, at, f"{why} If it is fixed, add approved to the year's heading.")
        elif row.role == WITH_B and not table.printed(at, "aar", "expenditure", "allowed"):
            self.passed_over(row, at, "is not recorded, as it includes b. Give its lines.")

    def cell(self, row: PrintedRow, at: int, year: Year, status: str) -> None:
        table, origin = self.found.table, self.found.origin
        if (item := item_of(table, row, at, self.account)) is None:
            return self.derived(row, at)
        value = shifted(amount_of(table, row, at), 0 if row.role in RATE_ROLES else self.power)
        is_needed = item in ("aar", "allowed_revenue") or (
            item == "revenue" and self.account == DUOS
        )
        if ITEMS[item].accounts and self.account not in ITEMS[item].accounts:
            text = (
                f"{quoted(row.label)} is read as {item}, which belongs to "
                f"{listed(ITEMS[item].accounts, 'or')}, not {self.account}. Use the AER's label "
                "for it, or check --account."
            )
            return self.reading.problem(origin, row.number, text) if value else None
        if value.copy_abs() >= LARGEST:
            text = f"{row.cells[at].address} is 10^15 dollars or more. Check the table's unit."
            return self.reading.problem(origin, row.number, text)
        if is_needed and not any(
            r.cells[at].value for r in table.having(row.role) if at in r.cells
        ):
            return self.passed_over(row, at, "is nil, which is read as not yet known.")
        if item == "bespoke" and re.fullmatch(r"licen[cs]e fees?\W*", fold(bare(row.label))):
            text = (
                f"{origin}, row {row.number}: {quoted(row.label)} is read as what that year's cap "
                "recovers. If it is what was paid that year, label it Licence fee paid."
            )
            self.reading.warnings += [warning(text)] * (warning(text) not in self.reading.warnings)
        name, status = name_of(table, row, item, year), status_of(table, row, at, item, status)
        return self.add(year, item, name, status, value, row.number)


def _refuse_repeats(found: Found, entries: list[Entry], reading: Reading) -> None:
    """Two rows of one name would be taken for one, where their figures are the same."""
    rows: dict[tuple[object, ...], int | None] = {}
    repeats = {}
    for e in entries:
        first = rows.setdefault((e.year, e.item, fold(e.name), e.status), e.row)
        if first != e.row and e.item not in ("wacc", "aar"):
            repeats[e.row or 0] = first
    for row, first in repeats.items():
        reading.problem(found.origin, row, f"it repeats row {first}. Give each line its own name.")


def read_table(found: Found, defaults: Defaults, known_years: KnownYears, reading: Reading) -> None:
    table, origin = found.table, found.origin
    roles = {row.role for row in table.rows}
    given = Defaults(
        "$" if roles <= {*RATE_ROLES} else next(iter(found.units), defaults.unit),
        defaults.distributor or _distributor(found, known_years, reading),
        DUOS if roles <= {*WACC_ROLES, "cpi_change"} else found.account or defaults.account,
        next((c.year for c in table.columns if c.year and not c.back), defaults.year),
    )
    faults = [(found.header, text) for text in _lacks(found, given)]
    for number, text in (*faults, *objections(found, given.account)):
        reading.problem(origin, number, text)
    if faults or not (given.unit and given.account and given.distributor and given.year):
        return
    _overruled(found, defaults, reading)
    stated = (column.year for column in table.columns if column.year)
    timeline = Timeline([*known_years(given.distributor), *stated, given.year])
    years = [c.year or timeline.previous(given.year, c.back) for c in table.columns]
    is_stated = all(row.status or row.role in WACC_ROLES for row in table.rows)
    statuses = [
        c.status or ACTUAL if is_stated else _status(found, c, reading) for c in table.columns
    ]
    recorder = _Recorder(found, given.distributor, given.account, MONEY_UNITS[given.unit], reading)
    before = len(reading.entries)
    if table.lagged:
        recorder.add(min(years), "method", "", ACTUAL, LAG, found.header)
    for row in sorted(table.rows, key=lambda each: each.number):
        for at in row.cells:
            is_next_years = row.role in (NEXT_WACC, "closing")
            year = timeline.following(years[at]) if is_next_years else years[at]
            recorder.cell(row, at, year, statuses[at])
    _refuse_repeats(found, reading.entries[before:], reading)
    reading.warnings += [
        warning(f"{describe(found, each)} That cell is derived, so it is not recorded.")
        for each in check_table(table)[1]
    ]
