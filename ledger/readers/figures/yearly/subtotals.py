"""Finds which rows of a table by year are totals of others, by their labels and their sums."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import groupby, islice, takewhile
from operator import attrgetter

from domain.review.printed_rows import (
    ALLOWED,
    SUBTOTAL,
    TERM_ROLES,
    TOTAL_REVENUE,
    PrintedRow,
    Table,
)
from domain.values.items import ADDED_TERMS
from domain.values.names import fold
from ledger.readers.figures.labels import B_FACTOR, UNKNOWN, section_of
from ledger.readers.layout.keys import CHECK, RECORD
from ledger.readers.sums import adds_up, exact_sum, find_subtotal_parts
from ledger.readers.words.notes import mentions_total

_TERM_OF_THE_CAP = re.compile(r"\((?:a?ar|[bcit]) ?t?\)")
_LINE_ROLES = (*ADDED_TERMS, "revenue", "expenditure")
_MOST_INNER_SUBTOTALS = 50  # No more subtotals than this are tried as the parts of a wider one.
Rows = Sequence[PrintedRow]
Uses = Mapping[PrintedRow, str]  # This maps each row to the use that the layout gives it.
Indents = Mapping[PrintedRow, tuple[int, int]]
# This holds a subtotal, its parts, and whether it is surely a subtotal.
Unmarked = tuple[PrintedRow, Rows, bool]


def balances(at: int, left: Rows, right: Rows) -> bool:
    """Says whether, in one column, the `left` rows add up to the `right` rows within rounding."""
    ours, theirs = ([r.cells[at].value for r in side if at in r.cells] for side in (left, right))
    return adds_up(ours[0], [*theirs, *(value.copy_negate() for value in ours[1:])])


def _total_matches_parts_by_column(total: PrintedRow, parts: Rows) -> list[bool]:
    """Says whether the total is the sum of the parts, in each column in which it isn't nil."""
    shared = [at for at in total.cells if any(at in part.cells for part in parts)]
    found = [(balances(at, [total], parts), total.cells[at].value) for at in shared]
    return [agrees for agrees, value in found if value or not agrees]


def _is_sum_of(total: PrintedRow, parts: Rows, least: int = 1) -> bool:
    agreeing = _total_matches_parts_by_column(total, parts)
    return len(agreeing) >= least and all(agreeing)


def _lines_just_above_and_below(rows: Rows, place: int, *roles: str) -> list[list[PrintedRow]]:
    """Gives the lines just above a row and those just below it, nearest first."""

    def is_line(row: PrintedRow) -> bool:
        return row.role in roles and not mentions_total(row.label)

    sides = range(place - 1, -1, -1), range(place + 1, len(rows))
    return [list(takewhile(is_line, (rows[n] for n in side))) for side in sides]


def name_lines_by_their_total(table: Table) -> None:
    """Rows of any name are lines of the total that they add up to in at least half of its years.

    So a cost may have Revenue Cap in its name, and one wrong figure is still found where it is.
    """
    for place, total in enumerate(table.rows):
        if total.role == TOTAL_REVENUE:
            role, runs = (
                "revenue",
                _lines_just_above_and_below(table.rows, place, "revenue", UNKNOWN),
            )
        elif total.role == ALLOWED and re.search("expend|cost|payment|paid", fold(total.label)):
            role, runs = (
                "expenditure",
                _lines_just_above_and_below(table.rows, place, "expenditure", UNKNOWN),
            )
            wider = _lines_just_above_and_below(table.rows, place, UNKNOWN, ALLOWED, *TERM_ROLES)
            runs += [run for run in wider if run[1:]]
        else:
            continue
        for run in (run for run in runs if not any(row.added for row in run)):
            agreeing = _total_matches_parts_by_column(total, run)
            for row in run if any(agreeing) and sum(agreeing) * 2 >= len(agreeing) else ():
                row.role = role


def _is_labelled_as_sum(row: PrintedRow) -> bool:
    is_sum = row.label.endswith("=") or "sum of" in fold(row.label)
    return is_sum and row.role not in (ALLOWED, TOTAL_REVENUE)


def _is_part_of_a_revenue_cap_term(row: PrintedRow) -> bool:
    return not (_is_labelled_as_sum(row) or _TERM_OF_THE_CAP.search(fold(row.label)))


def _mark_sum_of_rows_as_subtotals(table: Table) -> None:
    """Marks the rows that are parts of a printed sum.

    In the AER's tables, `+ Sum of ... =` stands over its parts, until the cap's next term.
    """
    for place, row in enumerate(table.rows):
        below = table.rows[place + 1 :] if row.added and _is_labelled_as_sum(row) else []
        parts = list(
            takewhile(lambda each: each.added and _is_part_of_a_revenue_cap_term(each), below)
        )
        if row.role == B_FACTOR and _is_labelled_as_sum(row) and not parts:
            inside = ("bespoke", "pass_through", *(["balancing"] if table.b_inside_total else []))
            parts = list(filter(_is_part_of_a_revenue_cap_term, table.having(*inside)))
        row.role = "bespoke" if row.role == B_FACTOR else row.role
        for part in parts:
            if part.role == "expenditure" and row.role in ADDED_TERMS:
                part.role = row.role  # A part of any name is a term of the kind of its sum.
        if parts:
            _mark_row_as_subtotal(table, row, parts)


def _mark_row_as_subtotal(table: Table, row: PrintedRow, parts: Rows, is_all: bool = False) -> None:
    """Marks a row as a subtotal of these parts.

    A subtotal is only checked, except in a year for which none of its lines is given.
    """
    alone = {at: cell for at, cell in row.cells.items() if not any(at in p.cells for p in parts)}
    if alone:
        role = row.role if row.role in TERM_ROLES else parts[0].role
        table.rows.append(replace(row, role=role, cells=alone, is_total=is_all))
    row.role, row.parts = SUBTOTAL, list(parts)


def _difference_from_parts(total: PrintedRow, parts: Rows) -> Decimal:
    sums = (
        (at, [part.cells[at].value for part in parts if at in part.cells]) for at in total.cells
    )
    return exact_sum(
        exact_sum([total.cells[at].value.copy_negate(), *each]).copy_abs() for at, each in sums
    )


def _lines_summed_if_total_is_subtotal(rows: Rows, place: int, lines: Rows) -> Rows:
    """Gives the lines that a row called Total sums, if it is a subtotal.

    A row called Total is a subtotal if it is the sum of only the lines just above it.
    """
    row = rows[place]
    run = _lines_just_above_and_below(
        rows, place, "revenue" if row.role == TOTAL_REVENUE else "expenditure"
    )[0]
    is_subtotal = re.match("sub.?total", fold(row.label)) or _is_sum_of(row, run)
    return run if len(run) < len(lines) and is_subtotal else []


def _wider_groups_of_lines_a_total_may_sum(rows: Rows, place: int, lines: Rows) -> list[Rows]:
    """Gives the lines from the start of each subtotal above a row down to it, and then them all."""
    row = rows[place]
    others = [r for r in lines if r is not row and r.role == row.role and r.status == row.status]
    starts = (min(part.number for part in each.parts) for each in rows[:place][::-1] if each.parts)
    inside = (
        [r for r in others if n <= r.number < row.number]
        for n in islice(starts, _MOST_INNER_SUBTOTALS)
    )
    return [*inside, others]


def _parts_of_total(rows: Rows, place: int, lines: Rows, says_so: bool) -> Rows:
    """Gives the lines that a total sums.

    A total may be of the lines next to it, of those inside the subtotals above, or of all. One that
    says it is a total but fits none has a wrong figure, so it takes the nearest.
    """
    row = rows[place]
    if row.role in (ALLOWED, TOTAL_REVENUE):
        return _lines_summed_if_total_is_subtotal(rows, place, lines)
    if not says_so and section_of(row.label) != row.role:
        return []
    runs = _lines_just_above_and_below(rows, place, row.role)
    if adjoining := next((run for run in runs if _is_sum_of(row, run)), None):
        return adjoining
    candidates = filter(None, [*runs, *_wider_groups_of_lines_a_total_may_sum(rows, place, lines)])
    nearest = min(candidates, key=lambda run: _difference_from_parts(row, run), default=[])
    return nearest if says_so or _is_sum_of(row, nearest) else []


def _rows_indented_under(lines: Rows, at: int, indents: Indents) -> list[PrintedRow]:
    below = (lines[n] for n in range(at + 1, len(lines)))
    return list(takewhile(lambda row: indents[row] > indents[lines[at]], below))


def _lines_surely_summed_by_unmarked_row(
    lines: Rows, at: int, near: Sequence[int], indents: Indents
) -> Rows:
    """Gives the lines of which an unmarked line is surely the subtotal.

    A line is surely a subtotal of those that are indented under it, if they add up to it. So it is
    of all of the lines on one side of it, if they add up to it in more than one year.
    """
    row, last = lines[at], len(lines) - 1
    if _is_sum_of(row, inner := _rows_indented_under(lines, at, indents)):
        return inner
    if at in (0, last):
        near = [n for n in range(len(lines)) if n != at]
    side = [lines[n] for n in near] if near[1:] and (near[0] == 0 or near[-1] == last) else []
    return side if _is_sum_of(row, side, least=2) else []


def _unmarked_subtotals(lines: Rows, uses: Uses, indents: Indents) -> Iterator[Unmarked]:
    series = [{at: cell.value for at, cell in row.cells.items()} for row in lines]
    for at, row in enumerate(lines):
        if uses.get(row) == RECORD:
            continue
        if parts := _lines_surely_summed_by_unmarked_row(
            lines, at, find_subtotal_parts(series, at), indents
        ):
            yield row, parts, True
        elif found := find_subtotal_parts(series, at, is_exact=True):
            yield row, [lines[n] for n in found], False


def _link_labelled_subtotals_to_parts(table: Table, uses: Uses) -> None:
    rows, lines = list(table.rows), {role: table.having(role) for role in _LINE_ROLES}
    lines |= {ALLOWED: lines["expenditure"], TOTAL_REVENUE: lines["revenue"]}
    for place, row in enumerate(rows):
        if row.role in lines and uses.get(row) != RECORD:
            kin, says_so = lines[row.role], mentions_total(row.label) or uses.get(row) == CHECK
            if parts := _parts_of_total(rows, place, kin, says_so):
                count = sum(each.role == parts[0].role and each is not row for each in kin)
                _mark_row_as_subtotal(table, row, parts, len(parts) >= count)


def settle_subtotals(table: Table, uses: Uses, indents: Indents) -> list[Unmarked]:
    """Gives each line that seems to be a subtotal without saying so, and whether that is sure."""
    printed = list(table.rows)
    _mark_sum_of_rows_as_subtotals(table)
    _link_labelled_subtotals_to_parts(table, uses)
    runs = [list(run) for _, run in groupby(printed, attrgetter("role", "status"))]
    found = []
    for run in (run for run in runs if run[0].role in _LINE_ROLES):
        for row, parts, is_sure in _unmarked_subtotals(run, uses, indents):
            found.append((row, parts, is_sure))
            if is_sure:
                _mark_row_as_subtotal(table, row, parts)
    for row in table.having(SUBTOTAL):
        row.parts = [part for part in row.parts if part.role != SUBTOTAL]
    return found
