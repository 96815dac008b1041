"""Makes entries from tables by year. Their derived cells record nothing, and are only checked."""

import re
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

from domain.model.entries import Entry
from domain.review import printed_rows as roles
from domain.review.printed_rows import (
    ALLOWED,
    ALLOWED_WITH_B,
    OPENING,
    RATE_ROLES,
    REVENUE_ROLES,
    TERM_ROLES,
    TOTAL_REVENUE,
    PrintedRow,
    PrintedTable,
)
from domain.review.printed_tables import check_table
from domain.values.decimals import times_ten_to
from domain.values.findings import doubt, error, errors, warning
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
from ledger.readers.figures import recording
from ledger.readers.figures.labels import assigned_role, role_of_section, without_formula_marks
from ledger.readers.figures.questions import ask_about_unknown_titles, doubt_statuses_in_notes
from ledger.readers.figures.yearly.describe import ACCOUNT_NAMING_ROLES, years_run_down
from ledger.readers.figures.yearly.gather import gather_statements
from ledger.readers.figures.yearly.questions import ask_about_statement
from ledger.readers.figures.yearly.statement import Statement, misprint_text
from ledger.readers.kind import ImportJob
from ledger.readers.layout.keys import CHECK, IGNORE, RECORD
from ledger.readers.layout.model import Block, Part
from ledger.readers.sums import exact_sum
from ledger.readers.words.notes import without_footnote_mark
from ledger.readers.words.statuses import without_status

_STATUS_BY_YEARS_BEFORE_FORECAST = {0: FORECAST, 1: ESTIMATE}


def _is_starting_or_restarted_balance(table: PrintedTable, row: PrintedRow, at: int) -> bool:
    """Says whether a cell starts the account, as an opening balance or a lone closing one may."""
    offsets = [column.years_before_t for column in table.columns]
    if row.role == OPENING and table.columns[at].is_restarted:
        return True
    if table.is_lagged or any(offsets[other] > offsets[at] for other in row.cells):
        return False
    if row.role == OPENING:
        return True
    openings = (offsets[n] for opening in table.with_role(OPENING) for n in opening.cells)
    is_alone = not table.in_column(at, "revenue", TOTAL_REVENUE, *roles.RECOVERY_ROLES)
    return is_alone and offsets[at] > 0 and all(n < offsets[at] - 1 for n in openings)


def _should_record_allowed_revenue_total(
    table: PrintedTable, row: PrintedRow, at: int, account: str
) -> bool:
    """One total of allowed revenue is recorded in a year that lacks the terms that make it up."""
    if table.in_column(at, *(("aar",) if account in CAPPED_ACCOUNTS else TERM_ROLES)):
        return False
    if row.role == ALLOWED_WITH_B:
        is_derived = table.in_column(at, "x_factor") and table.in_column(at, *TERM_ROLES)
        is_redundant = is_derived or table.in_column(at, ALLOWED)
        return bool(table.in_column(at, "balancing")) and not is_redundant
    alike = (r for r in table.with_role(ALLOWED) if at in r.cells and r.status == row.status)
    return row is next(alike)


def _item_to_record(table: PrintedTable, row: PrintedRow, at: int, account: str) -> str | None:
    """Gives the ledger's item for a cell, or None if the cell is only checked."""
    role, is_capped = row.role, account in CAPPED_ACCOUNTS
    if role in TERM_ROLES:
        return role if is_capped else "expenditure"
    if role == TOTAL_REVENUE:
        return None if table.in_column(at, "revenue") else "revenue"
    if role in (ALLOWED, ALLOWED_WITH_B):
        item = "allowed_revenue" if is_capped else "expenditure"
        return item if _should_record_allowed_revenue_total(table, row, at, account) else None
    if role == "balancing":
        return None if table.derives_b(table.columns[at]) else role
    if role in (OPENING, roles.CLOSING):
        return OPENING if _is_starting_or_restarted_balance(table, row, at) else None
    if role == roles.NEXT_WACC:
        return "wacc"
    return role if role in ITEMS else None


def _amount_less_recorded_parts(table: PrintedTable, row: PrintedRow, at: int) -> Decimal:
    """Gives a cell's amount. For a total, any parts that are recorded separately are taken off."""
    parts = []
    if row.role == ALLOWED_WITH_B or (row.role == ALLOWED and table.counts_b_in_total):
        parts = table.in_column(at, "balancing")
    elif row.role == TOTAL_REVENUE:
        parts = table.in_column(at, *REVENUE_ROLES)
    changes = [
        p.cells[at].value if p.role == "unpaid_rolr" else p.cells[at].value.copy_negate()
        for p in parts
    ]
    return exact_sum([row.cells[at].value, *changes]) if parts else row.cells[at].value


def _warn_of_assumed_status(statement: Statement, at: int, status: str) -> None:
    rows = (row for row in statement.table.rows if at in row.cells)
    exceptions = [quoted(row.label) for row in rows if row.status not in (None, status)]
    but = f", but for {listed(exceptions)}" if exceptions else ""
    question = (
        f"{quoted(statement.table.columns[at].heading)} gives no status, so by its place it is "
        f"read as {status}{but}. To choose, add actual, estimate or forecast to it."
    )
    block, part = statement.blocks[0], statement.year_parts[at]
    block.ask(part, question, code="assumed", make=warning, status=status)


def _status_of_each_column(statement: Statement) -> list[str]:
    """Gives each column's status, and warns of any that is assumed.

    A year with no status takes one from how long it comes before a forecast or the last year.
    """
    table, statuses = statement.table, []
    if all(row.status or row.role in roles.WACC_ROLES for row in table.rows):
        return [column.status or ACTUAL for column in table.columns]
    forecasts = [column.years_before_t for column in table.columns if column.status == FORECAST]
    for at, column in enumerate(table.columns):
        next_forecast = max((n for n in forecasts if n < column.years_before_t), default=0)
        assumed = _STATUS_BY_YEARS_BEFORE_FORECAST.get(
            column.years_before_t - next_forecast, ACTUAL
        )
        statuses.append(column.status or assumed)
        if column.year and not column.status:
            _warn_of_assumed_status(statement, at, assumed)
    return statuses


def _name_after_item_prefix(label: str, item: str) -> str:
    """Gives "STPIS" for "Incentive schemes: STPIS", or nothing if the prefix isn't the item."""
    prefix, _, name = label.partition(":")
    names_item = fold(prefix) == fold(ITEMS[item].label) or role_of_section(prefix) == item
    return name.strip() if names_item else ""


class _StatementEntryBuilder:
    def __init__(self, statement: Statement, distributor: str, account: str) -> None:
        self.statement, self.table = statement, statement.table
        self.distributor, self.account = distributor, account
        self.column_statuses = _status_of_each_column(statement)
        self.entries: list[Entry] = []
        rows = self.table.rows
        self.line_counts = Counter((row.role, row.status) for row in rows if not row.is_total)
        self.nonzero = {(r.role, at) for r in rows for at, cell in r.cells.items() if cell.value}
        self.first_row_by_entry: dict[tuple[Year, str, str, str], PrintedRow] = {}

    def build(self, years: list[Year], timeline: Timeline) -> list[Entry]:
        block = self.statement.blocks[0]
        if self.table.is_lagged:
            self._add_entry(min(years), "method", "", ACTUAL, LAG).row = block.top
        for row in sorted(self.table.rows, key=lambda row: row.number):
            is_for_next_year = row.role in (roles.NEXT_WACC, roles.CLOSING)
            for at in row.cells:
                year = timeline.following(years[at]) if is_for_next_year else years[at]
                self._record_check_or_leave_out_cell(row, at, year)
        if used := {entry.status for entry in self.entries if ITEMS[entry.item].needs_status}:
            doubt_statuses_in_notes(block, used | (set(self.column_statuses) - {ACTUAL}))
        return self.entries

    def _line_name_within_item(self, row: PrintedRow, item: str, year: Year) -> str:
        """A lone row is its item's total, and has no name. A line of expenditure always has one."""
        if (line := self.statement.line_of(row)).is_stated("name"):
            return line.get("name")
        if row.role in (*RATE_ROLES, ALLOWED, ALLOWED_WITH_B, "aar") and item != "expenditure":
            return ""
        label = without_formula_marks(row.label)
        label = without_footnote_mark(without_status(label) if row.status else label)
        if name := _name_after_item_prefix(label, item):
            return name
        if item in ("revenue", "expenditure") and part_of_year(label, year):
            return label
        if row.is_total or row.role in (ALLOWED, ALLOWED_WITH_B, TOTAL_REVENUE):
            return ""
        if item == "expenditure" and fold(label) != "expenditure":
            return label
        is_one_of_many = self.line_counts[row.role, row.status] > 1
        return label if is_one_of_many and item not in (OPENING, "balancing") else ""

    def _entry_status(self, row: PrintedRow, at: int, item: str) -> str:
        if self.statement.superseded_status:
            return self.statement.superseded_status
        if row.status:
            # The less firm status wins: `Actual revenue` under an estimated year is an estimate.
            return min(row.status, self.table.columns[at].status or ACTUAL, key=STATUSES.index)
        if item in REVENUE_ROLES or ITEMS[item].needs_status:
            return self.column_statuses[at]
        # The AER's tables print the WACC as fixed. Beside a forecast of CPI, it is a forecast too.
        may_be_forecast = row.role in RATE_ROLES and (
            item == "x_factor" or self.table.with_role("cpi_change")
        )
        return FORECAST if may_be_forecast and self.column_statuses[at] == FORECAST else ACTUAL

    def _why_cell_is_left_out(self, row: PrintedRow, at: int, item: str | None) -> str | None:
        """Explains a figure that is neither recorded nor checked."""
        in_column = self.table.in_column
        if item in ("aar", "allowed_revenue") or (item == "revenue" and self.account == DUOS):
            is_nil = (row.role, at) not in self.nonzero
            return "is nil, which is read as not yet known." if is_nil else None
        if item:
            return None
        if row.role == "balancing" and row.cells[at].value and not in_column(at, OPENING):
            return (
                "is not recorded in a forecast year, where Unders works it out. If it is fixed, "
                "add approved to the year's heading."
            )
        if row.role == ALLOWED_WITH_B and not in_column(at, "aar", "expenditure", ALLOWED):
            return "is not recorded, as it includes b. Give its lines."
        if row.role == roles.HALF_WACC and not in_column(at, "wacc"):
            return "is not recorded. Give the WACC for the whole year."
        return None

    def _add_entry(
        self, year: Year, item: str, name: str, status: str, value: Decimal | str
    ) -> Entry:
        account = self.account if ITEMS[item].accounts else None
        entry = Entry(self.distributor, str(year), account, item, name, status, value, whole=True)
        entry.origin = self.statement.blocks[0].sheet.origin
        self.entries.append(entry)
        return entry

    def _record_check_or_leave_out_cell(self, row: PrintedRow, at: int, year: Year) -> None:
        statement, fact = self.statement, self.statement.fact_of(row.cells[at])
        is_only_checked = fact.use == CHECK and row.role not in (*TERM_ROLES, *REVENUE_ROLES)
        item = None if is_only_checked else _item_to_record(self.table, row, at, self.account)
        if why := self._why_cell_is_left_out(row, at, item):
            fact.override_use(IGNORE)
            fact.block.report(warning, fact.place, f"{quoted(row.label)} {why}", code="not-read")
            return
        fact.override_use(RECORD if item else CHECK)
        if not item:
            return
        if item == "bespoke":
            _doubt_if_licence_fee_paid_or_recovered(statement, row)
        accounts = ITEMS[item].accounts
        if not accounts or self.account in accounts:
            self._record_cell(row, at, item, year)
        elif row.cells[at].value:
            question = (
                f"is read as {item}, which belongs to {listed(accounts, 'or')}, not "
                f"{self.account}. Check --account."
            )
            statement.refuse(row, question, code="account-unclear", item="revenue")

    def _record_cell(self, row: PrintedRow, at: int, item: str, year: Year) -> None:
        statement, fact = self.statement, self.statement.fact_of(row.cells[at])
        power = 0 if row.role in RATE_ROLES else statement.unit_power or 0
        value = times_ten_to(_amount_less_recorded_parts(self.table, row, at), power)
        name, status = (
            self._line_name_within_item(row, item, year),
            self._entry_status(row, at, item),
        )
        entry = self._add_entry(year, item, name, status, value)
        entry.row, entry.note = fact.row.at, fact.get("note") or None
        first = self.first_row_by_entry.setdefault((year, item, fold(name), status), row)
        if first.number != row.number and item not in ("wacc", "aar"):
            question = f"repeats {statement.line_of(first).source}. Give each line its own name."
            statement.refuse(row, question, code="repeated-row", name=f"{name} 2".strip())


def _doubt_if_licence_fee_paid_or_recovered(statement: Statement, row: PrintedRow) -> None:
    if re.fullmatch(r"licen[cs]e fees?\W*", fold(without_formula_marks(row.label))):
        question = (
            "is read as what that year's cap recovers. If it is what was paid that year, label it "
            "Licence fee paid."
        )
        statement.ask(row, question, code="item-unclear", make=doubt, item="licence_fee")


def _column_years_resolving_t_headings(statement: Statement, known: list[Year]) -> list[Year]:
    """Gives each column's year, counting back from year t for a heading such as t-1.

    It refuses the table, and gives no years, if nothing says which year is t.
    """
    block, columns = statement.blocks[0], statement.table.columns
    headed_t = (column.year for column in columns if column.year and not column.years_before_t)
    if not (year_t := next(headed_t, block.file.defaults.year)):
        text = "the columns are headed t-2, t-1 and t. Give year t with --year."
        block.report(error, block.place(), text, code="year-unclear")
        return []
    timeline = Timeline([*known, *(column.year for column in columns if column.year), year_t])
    return [column.year or timeline.previous(year_t, column.years_before_t) for column in columns]


def _require_distributor_account_years_unit(
    statement: Statement, job: ImportJob
) -> tuple[str, str, list[Year]] | None:
    """Gives a table's distributor, account and years, or None if one of them is lacking.

    It refuses a table that lacks any of those, or a unit.
    """
    block, present = statement.blocks[0], {row.role for row in statement.table.rows}
    needs_no_account = present <= {*roles.WACC_ROLES, "cpi_change"}
    account = DUOS if needs_no_account else statement.account or block.file.defaults.account
    if statement.unit_power is None and not present.issubset(RATE_ROLES):
        question = "the table has no unit. Put $, $'000 or $m in its title, or give --unit."
        block.refuse(block.all, question, code="unit-unclear", unit="$'000")
    if not (distributor := recording.find_distributor(block, job)):
        question = "the table names no distributor. Give --distributor."
        block.refuse(block.all, question, code="no-distributor", distributor="NAME")
    if not account:
        question = "the table doesn't say which account it is. Give --account."
        block.refuse(block.all, question, code="account-unclear", account="duos")
    years = _column_years_resolving_t_headings(
        statement, job.known_years(distributor) if distributor else []
    )
    return (distributor, account, years) if distributor and account and years else None


def _warn_of_recovery_without_revenue(statement: Statement) -> None:
    recoveries = statement.table.with_role(*roles.RECOVERY_ROLES)
    if recoveries and not statement.table.with_role("revenue", TOTAL_REVENUE):
        text = (
            "is not recorded, since Unders works it out. The table lacks the revenue and the "
            "allowed revenue or expenditure from which it follows, so record those to get a "
            "balance."
        )
        statement.report(warning, recoveries[0], text, code="row-lacking")


def _check_statement_and_add_entries_to_import(statement: Statement, job: ImportJob) -> None:
    if not (required := _require_distributor_account_years_unit(statement, job)):
        return
    distributor, account, years = required
    ask_about_statement(statement, account, years)
    if any(errors(block.findings) for block in statement.blocks):
        return
    block, table = statement.blocks[0], statement.table
    units = recording.units_of_powers([statement.unit_power])
    recording.warn_of_overruled_flags(
        block,
        unit=units[0] if units else None,
        account=statement.account,
        year=max((column.year for column in table.columns if column.year), default=None),
    )
    timeline = Timeline([*job.known_years(distributor), *years])
    entries = _StatementEntryBuilder(statement, distributor, account).build(years, timeline)
    _warn_of_recovery_without_revenue(statement)
    checked, misprints = check_table(table)
    for misprint in misprints:
        text = f"{misprint_text(misprint)} That cell is derived, so it is not recorded."
        block.report(warning, statement.fact_of(misprint.printed).place, text, code="misprint")
    recording.add_entries(job, block, entries, units, checked)


def _roles_whose_repeat_suggests_new_account(block: Block, row: Part) -> list[str]:
    """Gives those of a row's roles whose repeat under a new title suggests another account.

    A line that has been given its own account is left out, as no title can change it.
    """
    lines = block.figure_columns if years_run_down(block) else [row]
    found = (assigned_role(line) for line in lines if not line.get("account"))
    return [role for role in found if role and role in ACCOUNT_NAMING_ROLES]


def record_tables(blocks: Sequence[Block], job: ImportJob) -> None:
    """Makes entries from the tables by year on one sheet."""
    ask_about_unknown_titles(blocks, _roles_whose_repeat_suggests_new_account)
    for statement in gather_statements(blocks):
        _check_statement_and_add_entries_to_import(statement, job)
