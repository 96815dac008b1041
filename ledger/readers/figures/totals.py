"""What a table's own arithmetic shows: which rows are totals, and whether a total holds b."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby, takewhile

from domain.review.printed_rows import (
    ALLOWED,
    REVENUE_ROLES,
    SUBTOTAL,
    TERM_ROLES,
    TOTAL_REVENUE,
    WITH_B,
    PrintedRow,
    Table,
)
from domain.values.items import ADDED_TERMS
from domain.values.names import fold
from ledger.readers.figures.labels import B_FACTOR, BEFORE_B, UNKNOWN, section_of
from ledger.readers.layout.keys import CHECK, RECORD
from ledger.readers.sums import adds_up, unmarked_subtotal
from ledger.readers.words.notes import names_total

_B = r"(?:the )?(?:b\b|balancing|under|over)"
_HOLDS_B = re.compile(rf"\b(?:inc\w*\.?|after|with|plus) {_B}|to recover")
_LACKS_B = re.compile(rf"\b(?:ex\w*\.?|before|without|pre)[ -]{_B}")
_TERM_OF_THE_CAP = re.compile(r"\((?:a?ar|[bcit]) ?t?\)")
_LINE_ROLES = (*ADDED_TERMS, "revenue", "expenditure")
Rows = Sequence[PrintedRow]


def _balances(at: int, left: Rows, right: Rows) -> bool:
    """In this column, the rows on the left add up to those on the right, within their rounding."""
    ours, theirs = ([r.cells[at].value for r in side if at in r.cells] for side in (left, right))
    return adds_up(ours[0], [*theirs, *(value.copy_negate() for value in ours[1:])])


def _agreeing(total: PrintedRow, parts: Rows) -> list[bool]:
    """Says whether the total is the sum of the parts, in each column in which it isn't nil."""
    shared = [at for at in total.cells if any(at in part.cells for part in parts)]
    found = [(_balances(at, [total], parts), total.cells[at].value) for at in shared]
    return [agrees for agrees, value in found if value or not agrees]


def _sums(total: PrintedRow, parts: Rows, least: int = 1) -> bool:
    agreeing = _agreeing(total, parts)
    return len(agreeing) >= least and all(agreeing)


def _runs(rows: Rows, place: int, *roles: str) -> list[list[PrintedRow]]:
    """Gives the lines just above a row and those just below it, nearest first."""
    return [
        list(
            takewhile(
                lambda r: r.role in roles and not names_total(r.label), map(rows.__getitem__, side)
            )
        )
        for side in (range(place - 1, -1, -1), range(place + 1, len(rows)))
    ]


def name_lines_by_their_total(table: Table) -> None:
    """Rows of any name are lines of the total that they add up to in at least half of its years.

    So a cost may have Revenue Cap in its name, and one wrong figure is still found where it is.
    """
    for place, total in enumerate(table.rows):
        role = "revenue" if total.role == TOTAL_REVENUE else "expenditure"
        is_spent = total.role == ALLOWED and re.search(
            "expend|cost|payment|paid", fold(total.label)
        )
        if not (is_spent or total.role == TOTAL_REVENUE):
            continue
        for others in ((UNKNOWN,), (UNKNOWN, ALLOWED, *TERM_ROLES) if is_spent else ()):
            for run in _runs(table.rows, place, role, *others):
                agreeing = (
                    _agreeing(total, run)
                    if {r.role for r in run} - {role, ALLOWED} or run[1:]
                    else []
                )
                if (
                    any(agreeing)
                    and sum(agreeing) * 2 >= len(agreeing)
                    and not any(r.added for r in run)
                ):
                    for row in run:
                        row.role = role


def _settle_printed_sums(table: Table) -> None:
    """In the AER's tables, `+ Sum of ... =` stands over its parts, until the cap's next term."""

    def is_sum(row: PrintedRow) -> bool:
        return row.role not in (ALLOWED, TOTAL_REVENUE) and (
            row.label.endswith("=") or "sum of" in fold(row.label)
        )

    def is_part(row: PrintedRow) -> bool:
        return row.added and not is_sum(row) and not _TERM_OF_THE_CAP.search(fold(row.label))

    for place, row in enumerate(table.rows):
        parts = (
            list(takewhile(is_part, table.rows[place + 1 :])) if row.added and is_sum(row) else []
        )
        if row.role == B_FACTOR and is_sum(row) and not parts:
            inside = ("bespoke", "pass_through", *["balancing"] * table.b_inside_total)
            parts = [r for r in table.having(*inside) if not _TERM_OF_THE_CAP.search(fold(r.label))]
        row.role = "bespoke" if row.role == B_FACTOR else row.role
        for part in parts:  # A part of any name is a term of the kind of its sum.
            part.role = (
                row.role if part.role == "expenditure" and row.role in ADDED_TERMS else part.role
            )
        if parts:
            _make_subtotal(table, row, parts)


def _make_subtotal(table: Table, row: PrintedRow, parts: Rows, is_all: bool = False) -> None:
    """A subtotal is only checked, except in a year for which none of its lines is given."""
    alone = {at: cell for at, cell in row.cells.items() if not any(at in p.cells for p in parts)}
    if alone:
        role = row.role if row.role in TERM_ROLES else parts[0].role
        table.rows.append(replace(row, role=role, cells=alone, is_total=is_all))
    row.role, row.parts = SUBTOTAL, list(parts)


def _parts_of_total(rows: Rows, place: int, lines: Rows, says_so: bool) -> Rows:
    """A total may be of the lines next to it, of all since the last wider total, or of them all."""
    row = rows[place]
    if row.role in (ALLOWED, TOTAL_REVENUE):
        run = _runs(rows, place, lines[0].role)[0] if lines else []
        return run if len(run) < len(lines) and _sums(row, run) else []
    others = [r for r in lines if r is not row and r.role == row.role and r.status == row.status]
    for run in (*_runs(rows, place, row.role), others):
        if _sums(row, run):
            return run
    nested = [r for r in others if r.number < row.number][::-1]
    inner = (
        nested[: nested.index(r.parts[0]) + len(r.parts)]
        for r in rows[:place]
        if r.parts and r.parts[0] in nested
    )
    return next((run for run in inner if _sums(row, run)), others if says_so else [])


def _indented_under(
    lines: Rows, at: int, indents: Mapping[PrintedRow, tuple[int, int]]
) -> list[PrintedRow]:
    below = (lines[n] for n in range(at + 1, len(lines)))
    return list(takewhile(lambda row: indents[row] > indents[lines[at]], below))


def _unmarked_subtotals(
    lines: Rows, uses: Mapping[PrintedRow, str], indents: Mapping[PrintedRow, tuple[int, int]]
) -> Iterator[tuple[PrintedRow, Rows, bool]]:
    """A line that equals its neighbours' sum is surely a subtotal if they are indented under it.

    So is one that equals all of the lines on one side of it, in more than one year.
    """
    series = [{at: cell.value for at, cell in row.cells.items()} for row in lines]
    for at, row in enumerate(lines):
        if uses.get(row) == RECORD:
            continue
        inner = _indented_under(lines, at, indents)
        whole_side = list(lines[1:] if at == 0 else lines[:-1] if at == len(lines) - 1 else [])
        found = unmarked_subtotal(series, at)
        run = [lines[n] for n in found]
        is_whole_side = found and (found[0] == 0 or found[-1] == len(lines) - 1)
        sure = [run] * bool(is_whole_side) + [whole_side] * (len(whole_side) > 1)
        if parts := inner * _sums(row, inner) or next((r for r in sure if _sums(row, r, 2)), []):
            yield row, parts, True
        elif found := unmarked_subtotal(series, at, is_exact=True):
            yield row, [lines[n] for n in found], False


def settle_subtotals(
    table: Table, uses: Mapping[PrintedRow, str], indents: Mapping[PrintedRow, tuple[int, int]]
) -> list[tuple[PrintedRow, Rows, bool]]:
    """Gives each line that seems to be a subtotal without saying so, and whether that is sure."""
    _settle_printed_sums(table)
    rows, lines = list(table.rows), {role: table.having(role) for role in _LINE_ROLES}
    lines |= {ALLOWED: lines["expenditure"], TOTAL_REVENUE: lines["revenue"]}
    for place, row in enumerate(rows):
        if row.role not in lines or uses.get(row) == RECORD:
            continue
        says_so = names_total(row.label) or uses.get(row) == CHECK
        if says_so or section_of(row.label) == row.role or row.role in (ALLOWED, TOTAL_REVENUE):
            kin = lines[row.role]
            if parts := _parts_of_total(rows, place, kin, says_so):
                count = sum(each.role == parts[0].role and each is not row for each in kin)
                _make_subtotal(table, row, parts, len(parts) >= count)
    found = []
    for _, group in groupby(filter(indents.__contains__, rows), lambda row: (row.role, row.status)):
        run = list(group)
        for row, parts, is_sure in (
            _unmarked_subtotals(run, uses, indents) if run[0].role in _LINE_ROLES else ()
        ):
            found.append((row, parts, is_sure))
            if is_sure:
                _make_subtotal(table, row, parts)
    for row in table.having(SUBTOTAL):
        row.parts = [part for part in row.parts if part.role != SUBTOTAL]
    return found


def _lines_of(table: Table, total: PrintedRow, at: int) -> Rows:
    if table.printed(at, "aar", "expenditure"):
        return table.printed(at, *TERM_ROLES)
    return [row for row in table.printed(at, ALLOWED) if row is not total][:1]


def _holds_b(table: Table, total: PrintedRow) -> bool | None:
    """A total's lines show whether it holds b, or else its label does."""
    votes = 0
    for at in total.cells:
        if (lines := _lines_of(table, total, at)) and (b := table.printed(at, "balancing")):
            votes += _balances(at, [total], [*lines, *b]) - _balances(at, [total], lines)
    if votes:
        return votes > 0
    label = fold(total.label)
    return False if _LACKS_B.search(label) else True if _HOLDS_B.search(label) else None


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
    """Says whether a row of recoveries counts an under-recovery as positive."""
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
            holds_b, between = (
                balancing[0].number < total.number,
                range(total.number, balancing[0].number),
            )
            if not any(row.number in between for row in table.having("recovery")):
                assumed.append((total, holds_b))
        total.role = WITH_B if holds_b else ALLOWED
    _settle_recovery(table)
    return assumed
