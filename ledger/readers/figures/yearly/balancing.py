"""Works out from a table's arithmetic whether its totals include b, and how it signs recoveries.

In the revenue cap, b is the balancing adjustment for earlier under- or over-recovery.
"""

import re

from domain.review import printed_rows as roles
from domain.review.printed_rows import ALLOWED, ALLOWED_WITH_B, PrintedRow, PrintedTable
from domain.values.findings import doubt
from domain.values.names import fold
from ledger.readers.figures.labels import ALLOWED_BEFORE_B
from ledger.readers.figures.yearly.statement import Statement
from ledger.readers.figures.yearly.subtotals import Rows, sums_agree

_WORDS_FOR_B_FACTOR_REGEX = r"(?:the )?(?:b\b|balancing|under|over)"
_INCLUDES_B_PATTERN = re.compile(
    rf"\b(?:inc\w*\.?|after|with|plus) {_WORDS_FOR_B_FACTOR_REGEX}|to recover"
)
_EXCLUDES_B_PATTERN = re.compile(
    rf"\b(?:ex\w*\.?|before|without|pre)[ -]{_WORDS_FOR_B_FACTOR_REGEX}"
)


def _terms_or_earlier_total_behind_allowed_total(
    table: PrintedTable, total: PrintedRow, at: int
) -> Rows:
    """Gives the terms that a total sums in one column, or else another total to stand for them."""
    if table.in_column(at, "aar", "expenditure"):
        return table.in_column(at, *roles.TERM_ROLES)
    return [row for row in table.in_column(at, ALLOWED) if row is not total][:1]


def _total_includes_b(table: PrintedTable, total: PrintedRow) -> bool | None:
    """Goes by a total's parts, or else by its label. Gives None if neither shows it."""
    votes = 0
    for at in total.cells:
        parts, b = (
            _terms_or_earlier_total_behind_allowed_total(table, total, at),
            table.in_column(at, "balancing"),
        )
        if parts and b:
            votes += sums_agree(at, [total], [*parts, *b]) - sums_agree(at, [total], parts)
    if votes:
        return votes > 0
    if _EXCLUDES_B_PATTERN.search(fold(total.label)):
        return False
    return True if _INCLUDES_B_PATTERN.search(fold(total.label)) else None


def _revenue_total_or_lines(table: PrintedTable, at: int) -> Rows:
    return table.in_column(at, roles.TOTAL_REVENUE)[:1] or table.in_column(at, *roles.REVENUE_ROLES)


def _equals_revenue_less_allowed_with_balancing(
    table: PrintedTable, row: PrintedRow, at: int
) -> bool:
    """Revenue less a total that includes b is the net recovery, whatever it is called."""
    total, revenue = table.in_column(at, ALLOWED_WITH_B)[:1], _revenue_total_or_lines(table, at)
    return (
        bool(total)
        and sums_agree(at, [row, *total], revenue)
        and not sums_agree(at, [row, *total], [*revenue, *table.in_column(at, "balancing")])
    )


def shows_under_recovery_as_positive(table: PrintedTable, row: PrintedRow) -> bool:
    """Says whether a row of recoveries is allowed revenue less revenue, and never the reverse."""
    directions = set()
    for at in row.cells:
        revenue = _revenue_total_or_lines(table, at)
        totals = [[total] for total in table.in_column(at, ALLOWED, ALLOWED_WITH_B)]
        for allowed in totals or [table.in_column(at, *roles.TERM_ROLES)]:
            if revenue and allowed:
                is_reversed = sums_agree(at, [row, *revenue], allowed)
                is_usual = sums_agree(at, [row, *allowed], revenue)
                directions.add(is_reversed - is_usual)
    return 1 in directions and -1 not in directions


def _doubt_whether_total_includes_b(
    statement: Statement, total: PrintedRow, includes_b: bool
) -> None:
    block, line = statement.sources[total.number]
    read_as, other = ("including", "before") if includes_b else ("leaving out", "including")
    answer = block.format_answer(line, item=ALLOWED_BEFORE_B if includes_b else ALLOWED_WITH_B)
    text = (
        f'is read as {read_as} b, by its place. If that is wrong, add "{other} b" to its label. '
        f"Or in the layout: {answer}"
    )
    statement.report(doubt, total, text, code="assumed")


def _first_nonzero_balancing_row(statement: Statement) -> PrintedRow | None:
    rows = statement.table.with_role("balancing")
    return next((row for row in rows if any(cell.value for cell in row.cells.values())), None)


def mark_totals_that_include_b(statement: Statement) -> None:
    """Settles the role of each total of allowed revenue, and of the recoveries that follow from it.

    If neither its sums nor its label decide, a total includes b when it is below the row of b.
    """
    table = statement.table
    undecided = table.with_role(ALLOWED)
    for total in table.with_role(ALLOWED_BEFORE_B):
        total.role = ALLOWED
    if table.counts_b_in_total or table.is_lagged:
        return
    b, recoveries = _first_nonzero_balancing_row(statement), table.with_role(roles.RECOVERY)
    for total in undecided:
        includes_b = _total_includes_b(table, total)
        if includes_b is None and b:
            includes_b = b.number < total.number
            # A recovery between the total and b shows that b comes later, as the AER prints it.
            if not any(total.number <= row.number < b.number for row in recoveries):
                _doubt_whether_total_includes_b(statement, total, includes_b)
        total.role = ALLOWED_WITH_B if includes_b else ALLOWED
    for row in recoveries:
        if any(_equals_revenue_less_allowed_with_balancing(table, row, at) for at in row.cells):
            row.role = roles.NET_RECOVERY
