"""Finds which rows of a table by year are totals of others, by their labels and their sums."""

import re
from collections.abc import Mapping, Sequence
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
    PrintedTable,
)
from domain.values.findings import note
from domain.values.items import ADDED_TERMS
from domain.values.names import fold, listed, quoted
from ledger.readers.figures import labels
from ledger.readers.figures.labels import B_FACTOR, UNKNOWN
from ledger.readers.figures.questions import doubt_unmarked_subtotal
from ledger.readers.figures.yearly.statement import Statement
from ledger.readers.layout.keys import CHECK, RECORD
from ledger.readers.sums import adds_up, exact_sum, find_subtotal_parts
from ledger.readers.words.notes import mentions_total

_BRACKETED_CAP_SYMBOL_PATTERN = re.compile(r"\((?:a?ar|[bcit]) ?t?\)")
_ROLES_WITH_SUBTOTALS = (*ADDED_TERMS, "revenue", "expenditure")
_LINE_ROLE_OF_TOTAL = {TOTAL_REVENUE: "revenue", ALLOWED: "expenditure"}
_MAX_INNER_SUBTOTALS = 50  # No more subtotals than this are tried as the parts of a wider one.

Rows = Sequence[PrintedRow]


def sums_agree(at: int, left: Rows, right: Rows) -> bool:
    """Says whether, in one column, the `left` rows add up to the `right` rows within rounding."""
    first, *others = (row.cells[at].value for row in left if at in row.cells)
    parts = [row.cells[at].value for row in right if at in row.cells]
    return adds_up(first, [*parts, *(value.copy_negate() for value in others)])


def _total_matches_by_column(total: PrintedRow, parts: Rows) -> list[bool]:
    """Says in each column whether the total is its parts' sum. A nil that matches is left out."""
    shared = [at for at in total.cells if any(at in part.cells for part in parts)]
    matches = {at: sums_agree(at, [total], parts) for at in shared}
    return [agrees for at, agrees in matches.items() if total.cells[at].value or not agrees]


def _is_sum_of(total: PrintedRow, parts: Rows, least_columns: int = 1) -> bool:
    matches = _total_matches_by_column(total, parts)
    return len(matches) >= least_columns and all(matches)


def _lines_just_above_and_below(rows: Rows, index: int, *roles: str) -> list[Rows]:
    """Gives two runs of lines with these roles, each starting next to the row at `index`."""

    def is_line(row: PrintedRow) -> bool:
        return row.role in roles and not mentions_total(row.label)

    sides = range(index - 1, -1, -1), range(index + 1, len(rows))
    return [list(takewhile(is_line, (rows[n] for n in side))) for side in sides]


def _infer_line_roles_from_totals(rows: Rows) -> None:
    """Marks rows as revenue or expenditure if they add up to the total of that kind beside them.

    Their labels don't matter, so a cost may have Revenue Cap in its name. Half of the years need to
    agree, so that one wrong figure is reported at its cell and doesn't hide the lines.
    """
    for index, total in enumerate(rows):
        is_cost = total.role == ALLOWED and re.search("expend|cost|payment|paid", fold(total.label))
        if not (is_cost or total.role == TOTAL_REVENUE):
            continue
        role = _LINE_ROLE_OF_TOTAL[total.role]
        runs = _lines_just_above_and_below(rows, index, role, UNKNOWN)
        if is_cost:
            wider = _lines_just_above_and_below(rows, index, UNKNOWN, ALLOWED, *TERM_ROLES)
            runs += [run for run in wider if len(run) > 1]
        for run in (run for run in runs if not any(row.has_plus_sign for row in run)):
            matches = _total_matches_by_column(total, run)
            if any(matches) and sum(matches) * 2 >= len(matches):
                for row in run:
                    row.role = role


def _mark_as_subtotal(
    table: PrintedTable, row: PrintedRow, parts: Rows, covers_all_lines: bool = False
) -> None:
    """Makes a row a subtotal, which is only checked.

    In a year where none of its parts has a figure, the subtotal's figure is kept as a line.
    """
    alone = {at: cell for at, cell in row.cells.items() if not any(at in p.cells for p in parts)}
    if alone:
        role = row.role if row.role in TERM_ROLES else parts[0].role
        table.rows.append(replace(row, role=role, cells=alone, is_total=covers_all_lines))
    row.role, row.parts = SUBTOTAL, list(parts)


def _has_label_announcing_a_sum(row: PrintedRow) -> bool:
    is_sum = row.label.endswith("=") or "sum of" in fold(row.label)
    return is_sum and row.role not in (ALLOWED, TOTAL_REVENUE)


def _may_be_part_of_cap_term(row: PrintedRow) -> bool:
    return not (
        _has_label_announcing_a_sum(row) or _BRACKETED_CAP_SYMBOL_PATTERN.search(fold(row.label))
    )


def _mark_cap_term_subtotals(table: PrintedTable) -> None:
    """Marks each `+ Sum of ... =` row as a subtotal, and settles the role of a B factor row.

    In the AER's tables, such a row stands over its parts, until the cap's next term.
    """
    for index, row in enumerate(table.rows):
        parts: Rows = []
        if row.has_plus_sign and _has_label_announcing_a_sum(row):
            below = takewhile(attrgetter("has_plus_sign"), table.rows[index + 1 :])
            parts = list(takewhile(_may_be_part_of_cap_term, below))
        if row.role == B_FACTOR:
            if _has_label_announcing_a_sum(row) and not parts:
                b = ["balancing"] if table.counts_b_in_total else []
                terms = table.with_role("bespoke", "pass_through", *b)
                parts = list(filter(_may_be_part_of_cap_term, terms))
            row.role = "bespoke"
        for part in parts:
            if part.role == "expenditure" and row.role in ADDED_TERMS:
                part.role = row.role  # A part of any name is a term of the kind of its sum.
        if parts:
            _mark_as_subtotal(table, row, parts)


def _absolute_gap_over_all_years(total: PrintedRow, parts: Rows) -> Decimal:
    differences = (
        exact_sum([cell.value.copy_negate(), *(p.cells[at].value for p in parts if at in p.cells)])
        for at, cell in total.cells.items()
    )
    return exact_sum(difference.copy_abs() for difference in differences)


def _line_groups_spanning_subtotals(rows: Rows, index: int, lines: Rows) -> list[Rows]:
    """Gives the groups of lines that the row at `index` may sum, if it is a total of subtotals.

    Each group runs from the first part of an earlier subtotal down to the row. The last group is
    every line with the row's role and status.
    """
    row = rows[index]
    alike = [r for r in lines if r is not row and r.role == row.role and r.status == row.status]
    subtotals = (above for above in reversed(rows[:index]) if above.parts)
    starts = (min(p.number for p in s.parts) for s in islice(subtotals, _MAX_INNER_SUBTOTALS))
    return [*([r for r in alike if start <= r.number < row.number] for start in starts), alike]


def _parts_of_labelled_subtotal(rows: Rows, index: int, lines: Rows, is_called_total: bool) -> Rows:
    """Gives those of `lines` that the row at `index` sums, or none if it is no subtotal.

    A subtotal may be of the lines next to it, of those inside the subtotals above, or of all. One
    that is called a total but fits none has a wrong figure, so it takes the closest fit.
    """
    row = rows[index]
    if row.role in _LINE_ROLE_OF_TOTAL:  # It is the grand total, unless it sums only some lines.
        above, _ = _lines_just_above_and_below(rows, index, _LINE_ROLE_OF_TOTAL[row.role])
        is_subtotal = labels.starts_with_subtotal(row.label) or _is_sum_of(row, above)
        return above if is_subtotal and len(above) < len(lines) else []
    if not is_called_total and labels.role_of_section(row.label) != row.role:
        return []
    runs = _lines_just_above_and_below(rows, index, row.role)
    if adjoining := next((run for run in runs if _is_sum_of(row, run)), None):
        return adjoining
    candidates = filter(None, [*runs, *_line_groups_spanning_subtotals(rows, index, lines)])
    closest = min(candidates, key=lambda run: _absolute_gap_over_all_years(row, run), default=[])
    return closest if is_called_total or _is_sum_of(row, closest) else []


def _mark_labelled_subtotals(table: PrintedTable, uses: Mapping[PrintedRow, str]) -> None:
    """Marks the rows that are called a total, or are named for a section whose lines they sum.

    `uses` holds the use that the layout gives each printed row.
    """
    rows = list(table.rows)
    lines_by_role = {role: table.with_role(role) for role in _ROLES_WITH_SUBTOTALS}
    for index, row in enumerate(rows):
        lines = lines_by_role.get(_LINE_ROLE_OF_TOTAL.get(row.role, row.role))
        use = uses.get(row)
        if not lines or use == RECORD:
            continue
        is_called_total = mentions_total(row.label) or use == CHECK
        if parts := _parts_of_labelled_subtotal(rows, index, lines, is_called_total):
            line_count = sum(line.role == parts[0].role and line is not row for line in lines)
            _mark_as_subtotal(table, row, parts, covers_all_lines=len(parts) >= line_count)


def _parts_of_certain_subtotal(
    lines: Rows, index: int, summed: Sequence[int], indents: Sequence[tuple[int, int]]
) -> Rows:
    """Gives the lines of which the one at `index` is surely the subtotal, despite its label.

    Those are the lines indented under it, if they add up to it. Or they are all of the lines on one
    side of it, if they add up to it in two years. `summed` indexes the neighbours that seem to.
    """
    row, last = lines[index], len(lines) - 1
    indented = takewhile(lambda n: indents[n] > indents[index], range(index + 1, len(lines)))
    if _is_sum_of(row, parts := [lines[n] for n in indented]):
        return parts
    if index in (0, last):
        summed = [n for n in range(len(lines)) if n != index]
    is_whole_side = len(summed) > 1 and (summed[0] == 0 or summed[-1] == last)
    parts = [lines[n] for n in summed] if is_whole_side else []
    return parts if _is_sum_of(row, parts, least_columns=2) else []


def _mark_or_doubt_unlabelled_subtotals(statement: Statement, lines: Rows) -> None:
    values = [{at: cell.value for at, cell in row.cells.items()} for row in lines]
    indents = [labels.indent_of(statement.line_of(row).texts) for row in lines]
    for index, row in enumerate(lines):
        block, line = statement.sources[row.number]
        if line.get("use") == RECORD:
            continue
        summed = find_subtotal_parts(values, index)
        if parts := _parts_of_certain_subtotal(lines, index, summed, indents):
            _mark_as_subtotal(statement.table, row, parts)
            names = listed(quoted(part.label) for part in parts)
            text = f"equals the sum of {names}, so it is read as their subtotal."
            statement.ask(row, text, code="unmarked-subtotal", make=note, use=RECORD)
        elif summed and (exact := find_subtotal_parts(values, index, is_exact=True)):
            doubt_unmarked_subtotal(block, line, row.label, (lines[n].label for n in exact))


def mark_subtotals(statement: Statement) -> None:
    """Gives each subtotal its role and its parts, and doubts each line that may be one."""
    table, printed = statement.table, list(statement.table.rows)
    _infer_line_roles_from_totals(printed)
    _mark_cap_term_subtotals(table)
    _mark_labelled_subtotals(table, {row: statement.line_of(row).get("use") for row in printed})
    for run in [list(run) for _, run in groupby(printed, attrgetter("role", "status"))]:
        if run[0].role in _ROLES_WITH_SUBTOTALS:
            _mark_or_doubt_unlabelled_subtotals(statement, run)
    for row in table.with_role(SUBTOTAL):
        row.parts = [part for part in row.parts if part.role != SUBTOTAL]
