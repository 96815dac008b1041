"""Makes entries from a statement. Its derived cells record nothing, and are only checked."""

import re
from collections import Counter
from decimal import Decimal

from domain.model.entries import Entry
from domain.review import printed_rows as roles
from domain.review.printed_rows import (
    ALLOWED,
    RATE_ROLES,
    REVENUE_ROLES,
    TERM_ROLES,
    TOTAL_REVENUE,
    WITH_B,
    PrintedRow,
    Table,
)
from domain.review.printed_tables import check_table
from domain.values.decimals import MONEY_UNITS, times_ten_to
from domain.values.findings import doubt, error, warning
from domain.values.items import (
    ACTUAL,
    CAPPED_ACCOUNTS,
    DUOS,
    ESTIMATE,
    FORECAST,
    ITEMS,
    LAG,
    STATUSES,
)
from domain.values.months import part_of_year
from domain.values.names import fold, listed, quoted
from domain.values.years import Timeline, Year
from ledger.readers.figures.amounts import distributor_of, name_unused_flags, summary
from ledger.readers.figures.labels import bare, section_of
from ledger.readers.figures.questions import question_noted_statuses
from ledger.readers.figures.yearly.questions import question_statement
from ledger.readers.figures.yearly.statements import Statement
from ledger.readers.kind import ImportJob
from ledger.readers.layout.keys import CHECK, IGNORE, RECORD
from ledger.readers.sums import exact_sum
from ledger.readers.words.notes import without_footnote_mark
from ledger.readers.words.statuses import without_status

_STATUS_BY_YEARS_FROM_END = {0: FORECAST, 1: ESTIMATE}


def _is_earliest_opening_balance(table: Table, row: PrintedRow, at: int) -> bool:
    """Says whether a cell is the earliest opening balance, or a lone closing balance before it."""
    back = table.columns[at].back
    if row.role == "opening" and table.columns[at].restarted:
        return True
    if table.lagged or any(table.columns[other].back > back for other in row.cells):
        return False
    if row.role == "opening":
        return True
    opened = (table.columns[i].back for each in table.having("opening") for i in each.cells)
    is_alone = not table.printed(at, "revenue", TOTAL_REVENUE, "recovery", "net_recovery")
    return is_alone and back > 0 and all(each < back - 1 for each in opened)


def _is_total_recorded_as_allowed_revenue(
    table: Table, row: PrintedRow, at: int, account: str
) -> bool:
    """Says whether a total is recorded as allowed revenue, as it is if its lines are absent."""
    if table.printed(at, *(("aar",) if account in CAPPED_ACCOUNTS else TERM_ROLES)):
        return False
    if row.role == WITH_B:
        is_derived = table.printed(at, "x_factor") and table.printed(at, *TERM_ROLES)
        has_other = is_derived or table.printed(at, ALLOWED)
        return bool(table.printed(at, "balancing")) and not has_other
    return row is next(r for r in table.having(ALLOWED) if at in r.cells and r.status == row.status)


def _ledger_item_for_cell(table: Table, row: PrintedRow, at: int, account: str) -> str | None:
    column = table.columns[at]
    if row.role in TERM_ROLES:
        return row.role if account in CAPPED_ACCOUNTS else "expenditure"
    if row.role == TOTAL_REVENUE:
        return None if table.printed(at, "revenue") else "revenue"
    if row.role in (ALLOWED, WITH_B) and _is_total_recorded_as_allowed_revenue(
        table, row, at, account
    ):
        return "allowed_revenue" if account in CAPPED_ACCOUNTS else "expenditure"
    if row.role == "balancing":
        return None if table.derives_b(column) else "balancing"
    if row.role in ("opening", "closing"):
        return "opening_balance" if _is_earliest_opening_balance(table, row, at) else None
    return "wacc" if row.role == roles.NEXT_WACC else row.role if row.role in ITEMS else None


def _amount_less_recorded_parts(table: Table, row: PrintedRow, at: int) -> Decimal:
    """Gives a cell's amount. For a total, any parts that are recorded separately are taken off."""
    holds_b = row.role == WITH_B or (row.role == ALLOWED and table.b_inside_total)
    inside = table.printed(at, "balancing") if holds_b else []
    inside += table.printed(at, *REVENUE_ROLES) if row.role == TOTAL_REVENUE else []
    parts = [
        p.cells[at].value if p.role == "unpaid_rolr" else p.cells[at].value.copy_negate()
        for p in inside
    ]
    return exact_sum([row.cells[at].value, *parts]) if inside else row.cells[at].value


def _warn_of_assumed_status(statement: Statement, at: int, status: str) -> None:
    rows = (row for row in statement.table.rows if at in row.cells)
    own = [quoted(row.label) for row in rows if row.status not in (None, status)]
    but = f", but for {listed(own)}" if own else ""
    question = (
        f"{quoted(statement.table.columns[at].heading)} gives no status, so by its place it is "
        f"read as {status}{but}. To choose, add actual, estimate or forecast to it."
    )
    block, part = statement.blocks[0], statement.years[at]
    block.ask(part, question, code="assumed", make=warning, status=status)


def _status_of_each_year(statement: Statement) -> list[str]:
    """Gives each year's status.

    A year with no status takes one from its place: the last is the forecast.
    """
    table, found = statement.table, []
    is_stated = all(row.status or row.role in roles.WACC_ROLES for row in table.rows)
    ahead = [each.back for each in table.columns if each.status == FORECAST]
    for at, column in enumerate(table.columns):
        year_t = max((back for back in ahead if back < column.back), default=0)
        by_place = (
            ACTUAL if is_stated else _STATUS_BY_YEARS_FROM_END.get(column.back - year_t, ACTUAL)
        )
        found.append(column.status or by_place)
        if column.year and not (column.status or is_stated):
            _warn_of_assumed_status(statement, at, by_place)
    return found


class _StatementRecorder:
    def __init__(self, statement: Statement, distributor: str, account: str) -> None:
        self.statement, self.table = statement, statement.table
        self.distributor, self.account = distributor, account
        self.entries: list[Entry] = []
        rows = self.table.rows
        self.line_counts = Counter((row.role, row.status) for row in rows if not row.is_total)
        self.filled = {(r.role, at) for r in rows for at, cell in r.cells.items() if cell.value}
        self.first_rows: dict[tuple[object, ...], PrintedRow] = {}

    def name(self, row: PrintedRow, item: str, year: Year) -> str:
        """Gives the name under which a row is recorded.

        A lone row is its item's total, and has no name. A line of expenditure always has one.
        """
        if (line := self.statement.lines[row.number][1]).is_stated("name"):
            return line.get("name")
        label = without_footnote_mark(
            without_status(bare(row.label)) if row.status else bare(row.label)
        )
        kind, _, own = label.partition(":")
        if row.role in (*RATE_ROLES, ALLOWED, WITH_B, "aar") and item != "expenditure":
            return ""
        if own.strip() and (fold(kind) == fold(ITEMS[item].label) or section_of(kind) == item):
            return own.strip()
        if item in ("revenue", "expenditure") and part_of_year(label, year):
            return label
        if row.is_total or row.role in (ALLOWED, WITH_B, TOTAL_REVENUE):
            return ""
        return label if self.needs_name(row, item, label) else ""

    def needs_name(self, row: PrintedRow, item: str, label: str) -> bool:
        is_one_of_many = self.line_counts[row.role, row.status] > 1
        is_line = item == "expenditure" and fold(label) != "expenditure"
        return is_line or (is_one_of_many and item not in ("opening_balance", "balancing"))

    def status(self, row: PrintedRow, at: int, item: str, of_year: str) -> str:
        """Gives a cell's status.

        The AER's tables print the WACC as fixed. Beside a forecast of CPI, it is one too.
        """
        if self.statement.outranked:
            return self.statement.outranked
        if row.status:  # `Actual revenue`, as against allowed, is an estimate in a year so headed.
            return min(row.status, self.table.columns[at].status or ACTUAL, key=STATUSES.index)
        if item in REVENUE_ROLES or ITEMS[item].needs_status:
            return of_year
        is_open = row.role in RATE_ROLES and (self.table.having("cpi_change") or item == "x_factor")
        return FORECAST if is_open and of_year == FORECAST else ACTUAL

    def why_left_out(self, row: PrintedRow, at: int, item: str | None) -> str | None:
        """Explains a figure that is neither recorded nor checked."""
        printed = self.table.printed
        if item in ("aar", "allowed_revenue") or (item == "revenue" and self.account == DUOS):
            return (
                None if (row.role, at) in self.filled else "is nil, which is read as not yet known."
            )
        if item:
            return None
        if row.role == "balancing" and row.cells[at].value and not printed(at, "opening"):
            return (
                "is not recorded in a forecast year, where Unders works it out. If it is fixed, "
                "add approved to the year's heading."
            )
        if row.role == WITH_B and not printed(at, "aar", "expenditure", ALLOWED):
            return "is not recorded, as it includes b. Give its lines."
        if row.role == roles.HALF_WACC and not printed(at, "wacc"):
            return "is not recorded. Give the WACC for the whole year."
        return None

    def add(self, year: Year, item: str, name: str, status: str, value: Decimal | str) -> Entry:
        account = self.account if ITEMS[item].accounts else None
        entry = Entry(self.distributor, str(year), account, item, name, status, value, whole=True)
        entry.origin, entry.row = (
            self.statement.blocks[0].sheet.origin,
            self.statement.blocks[0].top,
        )
        self.entries.append(entry)
        return entry

    def cell(self, row: PrintedRow, at: int, year: Year, status: str) -> None:
        fact = self.statement.facts[row.cells[at].address]
        is_only_checked = fact.use == CHECK and row.role not in (*TERM_ROLES, *REVENUE_ROLES)
        item = None if is_only_checked else _ledger_item_for_cell(self.table, row, at, self.account)
        fact.override_use(RECORD if item else CHECK)
        if why := self.why_left_out(row, at, item):
            fact.override_use(IGNORE)
            fact.block.report(warning, fact.place, f"{quoted(row.label)} {why}", code="not-read")
        elif item and self.belongs(row, at, item):
            self.record(row, at, item, year, status)

    def belongs(self, row: PrintedRow, at: int, item: str) -> bool:
        """Asks about an item of another account, and about a licence fee that could be either."""
        block, line = self.statement.lines[row.number]
        if item == "bespoke" and re.fullmatch(r"licen[cs]e fees?\W*", fold(bare(row.label))):
            text = (
                f"{quoted(row.label)} is read as what that year's cap recovers. If it is what was "
                "paid that year, label it Licence fee paid."
            )
            block.ask(line, text, code="item-unclear", make=doubt, item="licence_fee")
        accounts = ITEMS[item].accounts or (self.account,)
        if self.account not in accounts and row.cells[at].value:
            question = (
                f"{quoted(row.label)} is read as {item}, which belongs to "
                f"{listed(accounts, 'or')}, not {self.account}. Check --account."
            )
            block.refuse(line, question, code="account-unclear", item="revenue")
        return self.account in accounts

    def record(self, row: PrintedRow, at: int, item: str, year: Year, status: str) -> None:
        statement, fact = self.statement, self.statement.facts[row.cells[at].address]
        (block, line), value = (
            statement.lines[row.number],
            _amount_less_recorded_parts(self.table, row, at),
        )
        value = times_ten_to(value, 0 if row.role in RATE_ROLES else statement.power or 0)
        name, status = self.name(row, item, year), self.status(row, at, item, status)
        entry = self.add(year, item, name, status, value)
        entry.row, entry.note = fact.row.at, fact.get("note") or None
        first = self.first_rows.setdefault((year, item, fold(name), status), row)
        if first.number != row.number and item not in ("wacc", "aar"):
            other = statement.lines[first.number][1].source
            question = f"{quoted(row.label)} repeats {other}. Give each line its own name."
            block.refuse(line, question, code="repeated-row", name=f"{name} 2".strip())


def _year_of_each_column(statement: Statement, known: list[Year]) -> list[Year]:
    """Gives each column's year, or none if t is not known."""
    block, columns = statement.blocks[0], statement.table.columns
    last = next((c.year for c in columns if c.year and not c.back), block.file.defaults.year)
    if not last:
        text = "the columns are headed t-2, t-1 and t. Give year t with --year."
        block.report(error, block.place(), text, code="year-unclear")
        return []
    timeline = Timeline([*known, *(column.year for column in columns if column.year), last])
    return [column.year or timeline.previous(last, column.back) for column in columns]


def _require_distributor_account_and_years(
    statement: Statement, job: ImportJob
) -> tuple[str, str, list[Year]] | None:
    """Gives the distributor, the account and each column's year, or asks for what is lacking."""
    block, present = statement.blocks[0], {row.role for row in statement.table.rows}
    is_shared = present <= {*roles.WACC_ROLES, "cpi_change"}
    account = DUOS if is_shared else statement.account or block.file.defaults.account
    if statement.power is None and not present <= {*RATE_ROLES}:
        question = "the table has no unit. Put $, $'000 or $m in its title, or give --unit."
        block.refuse(block.all, question, code="unit-unclear", unit="$'000")
    if not (distributor := distributor_of(block, job)):
        question = "the table names no distributor. Give --distributor."
        block.refuse(block.all, question, code="no-distributor", distributor="NAME")
    if not account:
        question = "the table doesn't say which account it is. Give --account."
        block.refuse(block.all, question, code="account-unclear", account="duos")
    years = _year_of_each_column(statement, job.known_years(distributor) if distributor else [])
    return (distributor, account, years) if distributor and account and years else None


def _warn_of_recovery_without_revenue(statement: Statement) -> None:
    table = statement.table
    if not table.having("revenue", TOTAL_REVENUE):
        for row in table.having("recovery", "net_recovery")[:1]:
            block, line = statement.lines[row.number]
            text = (
                f"{quoted(row.label)} is not recorded, since Unders works it out. The table lacks "
                "the revenue and the allowed revenue or expenditure from which it follows, so "
                "record those to get a balance."
            )
            block.report(warning, block.place_of(line), text, code="row-lacking")


def _make_entries_from_statement(
    recorder: _StatementRecorder, years: list[Year], timeline: Timeline
) -> list[Entry]:
    statement, table = recorder.statement, recorder.table
    statuses = _status_of_each_year(statement)
    if table.lagged:
        recorder.add(min(years), "method", "", ACTUAL, LAG)
    for row in sorted(table.rows, key=lambda each: each.number):
        is_next_years = row.role in (roles.NEXT_WACC, "closing")
        for at in row.cells:
            year = timeline.following(years[at]) if is_next_years else years[at]
            recorder.cell(row, at, year, statuses[at])
    if used := {entry.status for entry in recorder.entries if ITEMS[entry.item].needs_status}:
        question_noted_statuses(statement.blocks[0], used | (set(statuses) - {ACTUAL}))
    return recorder.entries


def record_statement(statement: Statement, job: ImportJob) -> None:
    if not (found := _require_distributor_account_and_years(statement, job)):
        return
    (distributor, account, years), block, table = found, statement.blocks[0], statement.table
    question_statement(statement, account, years)
    if statement.is_refused:
        return
    units = [unit for unit, power in MONEY_UNITS.items() if power == statement.power]
    last = max((column.year for column in table.columns if column.year), default=None)
    name_unused_flags(block, unit=next(iter(units), None), account=statement.account, year=last)
    timeline = Timeline([*job.known_years(distributor), *years])
    entries = _make_entries_from_statement(
        _StatementRecorder(statement, distributor, account), years, timeline
    )
    _warn_of_recovery_without_revenue(statement)
    checked, misprints = check_table(table)
    for misprint in misprints:
        text = f"{statement.misprint_text(misprint)} That cell is derived, so it is not recorded."
        block.report(
            warning, statement.facts[misprint.printed.address].place, text, code="misprint"
        )
    job.reading.entries += entries
    if entries:
        job.reading.note_how_read(summary(block, entries, units, checked))
