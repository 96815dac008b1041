"""Works out from a table's arithmetic whether its totals include b, and how it signs recoveries.

In the revenue cap, b is the balancing adjustment for earlier under- or over-recovery.
"""

import re

from domain.review.printed_rows import (
    ALLOWED,
    REVENUE_ROLES,
    TERM_ROLES,
    TOTAL_REVENUE,
    WITH_B,
    PrintedRow,
    Table,
)
from domain.values.names import fold
from ledger.readers.figures.labels import BEFORE_B
from ledger.readers.figures.yearly.subtotals import Rows, balances

_BALANCING_WORDS = r"(?:the )?(?:b\b|balancing|under|over)"
_SAYS_INCLUDES_B = re.compile(rf"\b(?:inc\w*\.?|after|with|plus) {_BALANCING_WORDS}|to recover")
_SAYS_EXCLUDES_B = re.compile(rf"\b(?:ex\w*\.?|before|without|pre)[ -]{_BALANCING_WORDS}")


def _allowed_revenue_rows_besides_total(table: Table, total: PrintedRow, at: int) -> Rows:
    if table.printed(at, "aar", "expenditure"):
        return table.printed(at, *TERM_ROLES)
    return [row for row in table.printed(at, ALLOWED) if row is not total][:1]


def _total_includes_balancing_amount(table: Table, total: PrintedRow) -> bool | None:
    """Says whether a total includes b, going by its lines or else by its label."""
    votes = 0
    for at in total.cells:
        if (lines := _allowed_revenue_rows_besides_total(table, total, at)) and (
            b := table.printed(at, "balancing")
        ):
            votes += balances(at, [total], [*lines, *b]) - balances(at, [total], lines)
    if votes:
        return votes > 0
    label = fold(total.label)
    return (
        False
        if _SAYS_EXCLUDES_B.search(label)
        else True
        if _SAYS_INCLUDES_B.search(label)
        else None
    )


def _revenue_rows(table: Table, at: int) -> Rows:
    return table.printed(at, TOTAL_REVENUE)[:1] or table.printed(at, *REVENUE_ROLES)


def _is_net_recovery(table: Table, row: PrintedRow, at: int) -> bool:
    """Says whether a row is the net recovery.

    Revenue less a total that holds b is the net recovery, whatever it is called.
    """
    whole, received = table.printed(at, WITH_B)[:1], _revenue_rows(table, at)
    with_b = [*received, *table.printed(at, "balancing")]
    is_net = whole and balances(at, [row, *whole], received)
    return bool(is_net) and not balances(at, [row, *whole], with_b)


def _mark_rows_that_are_net_recoveries(table: Table) -> None:
    for row in table.having("recovery"):
        if any(_is_net_recovery(table, row, at) for at in row.cells):
            row.role = "net_recovery"


def is_reversed(table: Table, row: PrintedRow) -> bool:
    """Says whether a row of recoveries counts an under-recovery as positive."""
    ways = set()
    for at in row.cells:
        received = _revenue_rows(table, at)
        totals = [[total] for total in table.printed(at, ALLOWED, WITH_B)]
        for allowed in totals or [table.printed(at, *TERM_ROLES)]:
            if received and allowed:
                ways.add(
                    balances(at, [row, *received], allowed)
                    - balances(at, [row, *allowed], received)
                )
    return 1 in ways and -1 not in ways


def settle_b(table: Table) -> list[tuple[PrintedRow, bool]]:
    """Decides whether each total includes b.

    It returns the totals that were decided only by their position, each with the decision.
    """
    assumed, totals = [], table.having(ALLOWED)
    for total in table.having(BEFORE_B):
        total.role = ALLOWED
    if table.b_inside_total or table.lagged:
        return []
    balancing = [r for r in table.having("balancing") if any(c.value for c in r.cells.values())]
    for total in totals:
        holds_b = _total_includes_balancing_amount(table, total)
        if holds_b is None and balancing:
            holds_b = balancing[0].number < total.number
            between = range(total.number, balancing[0].number)
            if not any(row.number in between for row in table.having("recovery")):
                assumed.append((total, holds_b))
        total.role = WITH_B if holds_b else ALLOWED
    _mark_rows_that_are_net_recoveries(table)
    return assumed
