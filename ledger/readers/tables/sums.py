"""What a table's own arithmetic shows: which rows are totals, and whether a total holds b."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal, localcontext
from itertools import takewhile

from domain.review.printed_rows import (
    ALLOWED,
    B_FACTOR,
    REVENUE_ROLES,
    SUBTOTAL,
    TERM_ROLES,
    TOTAL_REVENUE,
    WITH_B,
    PrintedRow,
    Table,
)
from domain.values.decimals import EXACT, half_unit
from domain.values.items import ADDED_TERMS
from domain.values.names import fold, quoted
from ledger.readers.tables.labels import section_of
from ledger.readers.tables.rows import UNKNOWN

_B = r"(?:the )?(?:b\b|balancing|under|over)"
_HOLDS_B = re.compile(rf"\b(?:inc\w*\.?|after|with|plus) {_B}|to recover")
_LACKS_B = re.compile(rf"\b(?:ex\w*\.?|before|without|pre)[ -]{_B}")
_TOTAL = re.compile(r"\b(?:sub.?)?total\b")
Rows = Sequence[PrintedRow]


def _balances(at: int, left: Rows, right: Rows) -> bool:
    """Within rounding. A workbook drops the 0 of 70.0, so the finest figure sets it."""
    ours, theirs = ([row.cells[at] for row in side if at in row.cells] for side in (left, right))
    places = min(6, max(cell.places for cell in (*ours, *theirs)))
    with localcontext(EXACT):
        gap = sum((c.value for c in ours), Decimal(0)) - sum(c.value for c in theirs)
        return abs(gap) <= half_unit(places) * (len(ours) + len(theirs))


def _sums(total: PrintedRow, parts: Rows, least: int = 1) -> bool:
    shared = [at for at in total.cells if any(at in part.cells for part in parts)]
    shown = sum(bool(total.cells[at].value) for at in shared)
    return shown >= least and all(_balances(at, [total], parts) for at in shared)


def _runs(table: Table, row: PrintedRow, *roles: str) -> list[list[PrintedRow]]:
    """The lines just above it and just below, nearest first."""
    place = table.rows.index(row)
    return [
        list(takewhile(lambda r: r.role in roles and not _TOTAL.search(fold(r.label)), side))
        for side in (table.rows[:place][::-1], table.rows[place + 1 :])
    ]


def _name_unknown_lines(table: Table) -> None:
    """Rows of any name are lines of the total that they add up to."""
    for total in table.having(ALLOWED, TOTAL_REVENUE):
        role = "revenue" if total.role == TOTAL_REVENUE else "expenditure"
        if role == "revenue" or re.search("expend|cost|payment|paid", fold(total.label)):
            for run in _runs(table, total, UNKNOWN, role):
                if any(row.role == UNKNOWN for row in run) and _sums(total, run):
                    for row in run:
                        row.role = role


def _parts_of(table: Table, row: PrintedRow) -> list[PrintedRow]:
    if row.role in (ALLOWED, TOTAL_REVENUE):
        role = "revenue" if row.role == TOTAL_REVENUE else "expenditure"
        run = _runs(table, row, role)[0]
        return run if len(run) < len(table.having(role)) and _sums(row, run) else []
    says_so = _TOTAL.search(fold(row.label))
    lines = [r for r in table.having(row.role) if r is not row and r.status == row.status]
    for run in (*_runs(table, row, row.role), lines):
        is_parent = says_so or section_of(row.label) == row.role
        if _sums(row, run, least=1 if is_parent else 2) and (is_parent or len(run) > 1):
            return run
    return lines if says_so else []


def _settle_subtotals(table: Table) -> None:
    """A subtotal is only checked, except in a year for which none of its lines is given."""
    for row in table.having(*ADDED_TERMS, "revenue", "expenditure", ALLOWED, TOTAL_REVENUE):
        if parts := _parts_of(table, row):
            alone = {at: c for at, c in row.cells.items() if not any(at in p.cells for p in parts)}
            if alone:
                is_all = len(parts) >= len(set(table.having(parts[0].role)) - {row})
                table.rows.append(replace(row, role=parts[0].role, cells=alone, is_total=is_all))
            row.role, row.parts = SUBTOTAL, parts


def _settle_b_factor(table: Table) -> None:
    """`Annual adjustments` is a subtotal where its parts are printed, and else a term."""
    for row in table.having(B_FACTOR):
        if row.label.endswith("=") or "sum of" in fold(row.label):
            parts = table.having("bespoke", "pass_through", "balancing")
            parts = [part for part in parts if not re.search(r"\(c ?t?\)", fold(part.label))]
            for part in parts:
                part.in_b_factor = True
            if parts:
                continue
        row.role = "bespoke"


def _lines_of(table: Table, total: PrintedRow, at: int) -> Rows:
    if table.printed(at, "aar", "expenditure"):
        return table.printed(at, *TERM_ROLES)
    return [row for row in table.printed(at, ALLOWED) if row is not total][:1]


def _holds_b(table: Table, total: PrintedRow) -> bool | None:
    """By its lines, or else by its label."""
    votes = 0
    for at in total.cells:
        if (lines := _lines_of(table, total, at)) and (b := table.printed(at, "balancing")):
            votes += _balances(at, [total], [*lines, *b]) - _balances(at, [total], lines)
    if votes:
        return votes > 0
    label = fold(total.label)
    return False if _LACKS_B.search(label) else True if _HOLDS_B.search(label) else None


def _settle_totals(table: Table) -> Iterator[str]:
    balancing = [r for r in table.having("balancing") if any(c.value for c in r.cells.values())]
    for total in table.having(ALLOWED):
        holds_b = _holds_b(table, total)
        if holds_b is None and balancing:
            between = range(total.number, balancing[0].number)
            holds_b = balancing[0].number < total.number
            if not any(row.number in between for row in table.having("recovery")):
                read, other = ("including", "before") if holds_b else ("leaving out", "including")
                yield (
                    f"{quoted(total.label)} is read as {read} b, by its place. If that is wrong, "
                    f'add "{other} b" to its label.'
                )
        total.role = WITH_B if holds_b else ALLOWED


def _received(table: Table, at: int) -> Rows:
    return table.printed(at, TOTAL_REVENUE)[:1] or table.printed(at, *REVENUE_ROLES)


def _settle_recovery(table: Table) -> None:
    """Revenue less a total that holds b is the net recovery, whatever it is called."""
    for row in table.having("recovery"):
        if any(
            (whole := table.printed(at, WITH_B)[:1])
            and _balances(at, [row, *whole], _received(table, at))
            and not _balances(
                at, [row, *whole], [*_received(table, at), *table.printed(at, "balancing")]
            )
            for at in row.cells
        ):
            row.role = "net_recovery"


def is_reversed(table: Table, row: PrintedRow) -> bool:
    """Whether a row of recoveries counts an under-recovery as positive."""
    ways = set()
    for at in row.cells:
        received = _received(table, at)
        totals = [[total] for total in table.printed(at, ALLOWED, WITH_B)]
        for allowed in totals or [table.printed(at, *TERM_ROLES)]:
            if received and allowed:
                ways.add(
                    _balances(at, [row, *received], allowed)
                    - _balances(at, [row, *allowed], received)
                )
    return 1 in ways and -1 not in ways


def settle_sums(table: Table) -> list[str]:
    """Returns what it had to take from a row's place alone."""
    _name_unknown_lines(table)
    _settle_b_factor(table)
    _settle_subtotals(table)
    if table.b_inside_total or table.lagged:
        return []
    assumed = list(_settle_totals(table))
    _settle_recovery(table)
    return assumed
