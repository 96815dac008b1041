"""What a table's own arithmetic shows of its totals' b, and of its signs."""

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
from ledger.readers.figures.totals import Rows, balances

_B = r"(?:the )?(?:b\b|balancing|under|over)"
_HOLDS_B = re.compile(rf"\b(?:inc\w*\.?|after|with|plus) {_B}|to recover")
_LACKS_B = re.compile(rf"\b(?:ex\w*\.?|before|without|pre)[ -]{_B}")


def _lines_of(table: Table, total: PrintedRow, at: int) -> Rows:
    if table.printed(at, "aar", "expenditure"):
        return table.printed(at, *TERM_ROLES)
    return [row for row in table.printed(at, ALLOWED) if row is not total][:1]


def _holds_b(table: Table, total: PrintedRow) -> bool | None:
    """A total's lines show whether it holds b, or else its label does."""
    votes = 0
    for at in total.cells:
        if (lines := _lines_of(table, total, at)) and (b := table.printed(at, "balancing")):
            votes += balances(at, [total], [*lines, *b]) - balances(at, [total], lines)
    if votes:
        return votes > 0
    label = fold(total.label)
    return False if _LACKS_B.search(label) else True if _HOLDS_B.search(label) else None


def _received(table: Table, at: int) -> Rows:
    return table.printed(at, TOTAL_REVENUE)[:1] or table.printed(at, *REVENUE_ROLES)


def _is_net_of_b(table: Table, row: PrintedRow, at: int) -> bool:
    """Revenue less a total that holds b is the net recovery, whatever it is called."""
    whole, received = table.printed(at, WITH_B)[:1], _received(table, at)
    with_b = [*received, *table.printed(at, "balancing")]
    is_net = whole and balances(at, [row, *whole], received)
    return bool(is_net) and not balances(at, [row, *whole], with_b)


def _rename_net_recoveries(table: Table) -> None:
    for row in table.having("recovery"):
        if any(_is_net_of_b(table, row, at) for at in row.cells):
            row.role = "net_recovery"


def is_reversed(table: Table, row: PrintedRow) -> bool:
    """Says whether a row of recoveries counts an under-recovery as positive."""
    ways = set()
    for at in row.cells:
        received = _received(table, at)
        totals = [[total] for total in table.printed(at, ALLOWED, WITH_B)]
        for allowed in totals or [table.printed(at, *TERM_ROLES)]:
            if received and allowed:
                ways.add(
                    balances(at, [row, *received], allowed)
                    - balances(at, [row, *allowed], received)
                )
    return 1 in ways and -1 not in ways


def settle_b(table: Table) -> list[tuple[PrintedRow, bool]]:
    """Gives each total that only its place showed to hold b or not, and which it was taken to."""
    assumed, totals = [], table.having(ALLOWED)
    for total in table.having(BEFORE_B):
        total.role = ALLOWED
    if table.b_inside_total or table.lagged:
        return []
    balancing = [r for r in table.having("balancing") if any(c.value for c in r.cells.values())]
    for total in totals:
        holds_b = _holds_b(table, total)
        if holds_b is None and balancing:
            holds_b = balancing[0].number < total.number
            between = range(total.number, balancing[0].number)
            if not any(row.number in between for row in table.having("recovery")):
                assumed.append((total, holds_b))
        total.role = WITH_B if holds_b else ALLOWED
    _rename_net_recoveries(table)
    return assumed
