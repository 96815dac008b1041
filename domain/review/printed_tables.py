"""Checks the arithmetic of a printed table, allowing for its rounding."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal, localcontext
from itertools import islice, product
from typing import NamedTuple

from domain.review.printed_rows import (
    ALLOWED,
    ALLOWED_WITH_B,
    CLOSING,
    HALF_WACC,
    INTEREST,
    INTEREST_ON_OPENING,
    INTEREST_ON_RECOVERY,
    INTEREST_PARTS,
    NET_RECOVERY,
    NEXT_WACC,
    OPENING,
    RECOVERY,
    RECOVERY_ROLES,
    REVENUE_ROLES,
    SUBTOTAL,
    TERM_ROLES,
    TOTAL_REVENUE,
    PrintedCell,
    PrintedColumn,
    PrintedRow,
    PrintedTable,
)
from domain.values.decimals import WORKING, rounding_error
from domain.values.years import HALF

# Each misprinted input may be tried as printed or as corrected, so their combinations multiply.
_MAX_INPUT_COMBINATIONS = 256
_MAX_DIGITS_FREE_OF_SPREADSHEET_NOISE = 13

_CellPosition = tuple[PrintedRow, int]
_CellPositions = list[_CellPosition]
_Formula = Callable[..., Decimal]


class Misprint(NamedTuple):
    row: PrintedRow
    column: PrintedColumn
    printed: PrintedCell
    computed: Decimal


class _RoundedValue(NamedTuple):
    value: Decimal
    allowance: Decimal  # Rounding could have moved the value by this much.

    @classmethod
    def of_cell(cls, cell: PrintedCell) -> "_RoundedValue":
        """Allows more for a very long number, whose last digits are a spreadsheet's noise."""
        is_long = len(cell.value.as_tuple().digits) > _MAX_DIGITS_FREE_OF_SPREADSHEET_NOISE
        return cls(cell.value, rounding_error(cell.places) * (20 if is_long else 1))

    def agrees_with(self, other: "_RoundedValue") -> bool:
        return abs(self.value - other.value) < self.allowance + other.allowance


def _sum(*parts: Decimal) -> Decimal:
    return sum(parts, Decimal(0))


@dataclass
class _SumLessDeductionsFormula:
    """This formula adds up its first `added` inputs, and subtracts the rest."""

    added: int

    def __call__(self, *parts: Decimal) -> Decimal:
        return _sum(*parts[: self.added]) - _sum(*parts[self.added :])


def _evaluate_with_rounding(formula: _Formula, inputs: Sequence[_RoundedValue]) -> _RoundedValue:
    """Applies a formula to rounded inputs, and finds how far their rounding could move the result.

    Each formula moves one way with each input, so two extremes are enough.
    """
    values = [value for value, _ in inputs]
    centre = formula(*values)
    if isinstance(formula, _SumLessDeductionsFormula):  # A sum may have thousands of inputs.
        return _RoundedValue(centre, _sum(*(allowance for _, allowance in inputs)))
    highest, lowest = [], []
    for n, (value, allowance) in enumerate(inputs):
        rises = formula(*values[:n], value + allowance, *values[n + 1 :]) >= centre
        step = allowance if rises else -allowance
        highest.append(value + step)
        lowest.append(value - step)
    return _RoundedValue(centre, max(abs(formula(*ends) - centre) for ends in (highest, lowest)))


def _is_half_year(column: PrintedColumn) -> bool:
    return column.year is not None and column.year.kind == HALF


def _wacc_growth_factor(column: PrintedColumn, wacc: Decimal) -> Decimal:
    return (1 + wacc).sqrt() if _is_half_year(column) else 1 + wacc


class _TableChecker:
    """Recomputes a table's derived cells, a column at a time.

    A cell passes if it follows from its inputs as printed, or as corrected. So a misprint is
    reported where it starts, and not again in each cell that depends on it.
    """

    def __init__(self, table: PrintedTable) -> None:
        self.table = table
        # Each cell's list has its printed value first, and then any corrected value.
        self.values = {
            (row, at): [_RoundedValue.of_cell(cell)]
            for row in table.rows
            for at, cell in row.cells.items()
        }
        self.computed: dict[_CellPosition, _RoundedValue] = {}
        self.misprints: dict[_CellPosition, Misprint] = {}
        self.checked_subtotals: dict[int, list[PrintedRow]] = defaultdict(list)
        self.checked_count = 0

    def cells(self, at: int, *roles: str) -> _CellPositions:
        """Gives a column's cells with these roles, including blanks that have been worked out."""
        printed = set(self.table.in_column(at, *roles))
        return [
            (row, at)
            for row in self.table.with_role(*roles)
            if (row, at) in self.values and (row in printed or at not in row.cells)
        ]

    def _mark_as_misprint(self, cell: _CellPosition) -> None:
        (row, at), computed = cell, self.computed[cell]
        self.misprints[cell] = Misprint(row, self.table.columns[at], row.cells[at], computed.value)
        self.values[cell].append(computed)

    def _find_passed_input_that_explains_mismatch(
        self, result: _RoundedValue, formula: _Formula, inputs: _CellPositions
    ) -> _CellPosition | None:
        """Finds an input that passed its own check, but whose correction explains the result."""
        for suspect in inputs:
            printed, computed = self.values[suspect][0], self.computed.get(suspect)
            if not computed or suspect in self.misprints:
                continue
            if abs(printed.value - computed.value) > 2 * printed.allowance:
                corrected = printed._replace(value=computed.value)
                tried = [corrected if c == suspect else self.values[c][0] for c in inputs]
                if result.agrees_with(_evaluate_with_rounding(formula, tried)):
                    return suspect
        return None

    def check(
        self, rows: list[PrintedRow], at: int, formula: _Formula, inputs: _CellPositions
    ) -> None:
        """Checks each row's cell against a formula. A blank cell takes the formula's result."""
        if not inputs:
            return
        combinations = product(*(self.values[cell][::-1] for cell in inputs))
        results = [
            _evaluate_with_rounding(formula, combination)
            for combination in islice(combinations, _MAX_INPUT_COMBINATIONS)
        ]
        from_printed = _evaluate_with_rounding(formula, [self.values[c][0] for c in inputs])
        for row in rows:
            if at not in row.cells:
                self.values[row, at] = [from_printed]
                continue
            self.checked_count += 1
            self.computed[row, at] = from_printed
            printed = self.values[row, at][0]
            if printed.agrees_with(from_printed):
                # A copy of a misprint is wrong too, so later formulas may use its right value.
                if len(inputs) == 1 and not printed.agrees_with(results[0]):
                    self.values[row, at].append(results[0])
            elif not any(map(printed.agrees_with, results)):
                culprit = self._find_passed_input_that_explains_mismatch(printed, formula, inputs)
                self._mark_as_misprint(culprit or (row, at))

    def check_sum(
        self,
        rows: list[PrintedRow],
        at: int,
        plus: _CellPositions,
        minus: Sequence[_CellPosition] = (),
    ) -> None:
        self.check(rows, at, _SumLessDeductionsFormula(len(plus)), [*plus, *minus])

    def _replace_lines_with_subtotals(self, cells: _CellPositions, at: int) -> _CellPositions:
        """Puts each subtotal that has been checked in place of its lines, the widest first.

        A slip is then blamed on the one sum in which it starts, and not on those around it.
        """
        kept = dict.fromkeys(cells)
        for row in reversed(self.checked_subtotals[at]):
            lines = [(part, at) for part in row.parts if at in part.cells]
            if all(cell in kept for cell in lines):
                for cell in lines:
                    del kept[cell]
                kept[row, at] = None
        return list(kept)

    def _balancing_cells_if_in_allowed_revenue(self, at: int) -> _CellPositions:
        if not self.table.counts_b_in_total:
            return []
        return [(row, at) for row in self.table.in_column(at, "balancing")]

    def check_opening_and_b(self, at: int) -> None:
        table, column = self.table, self.table.columns[at]
        offsets = [each.years_before_t - column.years_before_t for each in table.columns]
        lag = 2 if table.is_lagged else 1
        if lag in offsets and not column.is_restarted:
            self.check_sum(table.with_role(OPENING), at, self.cells(offsets.index(lag), CLOSING))
        opening, wacc = self.cells(at, OPENING)[:1], self.cells(at, "wacc")[:1]
        if opening and table.derives_b(column) and not _is_half_year(column):
            rows = table.with_role("balancing")
            if table.is_lagged:
                self.check_sum(rows, at, [], minus=opening)
            elif wacc:
                self.check(rows, at, lambda owed, rate: -owed * (1 + rate).sqrt(), opening + wacc)

    def check_subtotals(self, at: int) -> None:
        for row in sorted(self.table.with_role(SUBTOTAL), key=lambda row: len(row.parts)):
            lines = [(part, at) for part in row.parts if at in part.cells]
            if lines and at in row.cells:
                self.check_sum([row], at, self._replace_lines_with_subtotals(lines, at))
                self.checked_subtotals[at].append(row)

    def _check_and_get_revenue_cells(self, at: int) -> tuple[_CellPositions, _CellPositions]:
        """Checks the total, then gives the cells that add to revenue and those taken from it."""
        roles = (role for role in REVENUE_ROLES if role != "unpaid_rolr")
        received = self._replace_lines_with_subtotals(self.cells(at, *roles), at)
        unpaid = self.cells(at, "unpaid_rolr")
        if self.cells(at, "revenue"):
            self.check_sum(self.table.with_role(TOTAL_REVENUE), at, received, minus=unpaid)
        total = self.cells(at, TOTAL_REVENUE)[:1]
        return (total, []) if total else (received, unpaid)

    def _check_and_get_allowed_revenue_cells(self, at: int) -> _CellPositions:
        """Checks the totals, then gives the last total's cell, or else the terms' cells."""
        totals = self.table.with_role(ALLOWED)
        terms = self.cells(at, *TERM_ROLES) + self._balancing_cells_if_in_allowed_revenue(at)
        terms = self._replace_lines_with_subtotals(terms, at)
        if self.cells(at, "aar", "expenditure"):
            self.check_sum(totals, at, terms)
        elif len(totals) > 1:
            self.check_sum(totals[1:], at, self.cells(at, ALLOWED)[:1] + terms)
        return self.cells(at, ALLOWED)[-1:] or terms

    def check_totals_and_recovery(self, at: int) -> None:
        table, b = self.table, self.cells(at, "balancing")
        received, unpaid = self._check_and_get_revenue_cells(at)
        allowed = self._check_and_get_allowed_revenue_cells(at)
        has_total_before_b = bool(self.cells(at, ALLOWED, "aar", "expenditure"))
        if has_total_before_b:
            self.check_sum(table.with_role(ALLOWED_WITH_B), at, allowed + b)
        if not received:
            return
        recovery, with_b = table.with_role(RECOVERY)[:1], self.cells(at, ALLOWED_WITH_B)[:1]
        if with_b and not recovery:
            self.check_sum(table.with_role(NET_RECOVERY), at, received, minus=unpaid + with_b)
        if with_b and not has_total_before_b:
            self.check_sum(recovery, at, received + b, minus=unpaid + with_b)
        elif allowed:
            self.check_sum(recovery, at, received, minus=unpaid + allowed)

    def check_repeated_recovery(self, at: int) -> None:
        """Checks the account's copy of the statement's recovery, which may be before b or after it.

        In a two-year-lag table, a year with nothing to clear carries its recovery after b.
        """
        table, b = self.table, self.cells(at, "balancing")
        recovery, copies = self.cells(at, RECOVERY)[:1], table.with_role(RECOVERY)[1:]
        if not recovery:
            return
        if b and not table.counts_b_in_total:
            self.check_sum(table.with_role(NET_RECOVERY), at, recovery, minus=b)
        openings = (self.values[cell][0].value for cell in self.cells(at, OPENING))
        if table.is_lagged and not any(openings):
            self.check_sum(copies, at, recovery, minus=[] if table.counts_b_in_total else b)
        else:
            self.check_sum(copies, at, recovery + self._balancing_cells_if_in_allowed_revenue(at))

    def _check_lagged_interest(
        self, at: int, opening: _CellPositions, movements: _CellPositions
    ) -> None:
        """Checks two years' interest, which covers the opening balance unless that has a row."""
        table, column = self.table, self.table.columns[at]
        rates = self.cells(at, "wacc")[:1] + self.cells(at, NEXT_WACC)[:1]

        def for_two_years(wacc: Decimal, next_wacc: Decimal, *owed: Decimal) -> Decimal:
            next_growth = (1 + next_wacc).sqrt() if column.is_before_half_year else 1 + next_wacc
            return _sum(*owed) * (_wacc_growth_factor(column, wacc) * next_growth - 1)

        if len(rates) == 2 and movements:
            owed = movements if table.in_column(at, INTEREST_ON_OPENING) else opening + movements
            self.check(table.with_role(INTEREST_ON_RECOVERY), at, for_two_years, rates + owed)

    def _check_interest(self, at: int, opening: _CellPositions, movements: _CellPositions) -> None:
        table, column, wacc = self.table, self.table.columns[at], self.cells(at, "wacc")[:1]

        def on_opening(rate: Decimal, balance: Decimal) -> Decimal:
            return balance * (_wacc_growth_factor(column, rate) - 1)

        def on_recovery(rate: Decimal, *amounts: Decimal) -> Decimal:
            return _sum(*amounts) * (_wacc_growth_factor(column, rate).sqrt() - 1)

        def on_both(rate: Decimal, balance: Decimal, *amounts: Decimal) -> Decimal:
            return on_opening(rate, balance) + on_recovery(rate, *amounts)

        self.check(table.with_role(HALF_WACC), at, lambda rate: (1 + rate).sqrt() - 1, wacc)
        if wacc and opening:
            self.check(table.with_role(INTEREST_ON_OPENING), at, on_opening, wacc + opening)
        if table.is_lagged:
            self._check_lagged_interest(at, opening, movements)
        elif wacc and movements:
            self.check(table.with_role(INTEREST_ON_RECOVERY), at, on_recovery, wacc + movements)
        if parts := self.cells(at, *INTEREST_PARTS):
            self.check_sum(table.with_role(INTEREST), at, parts)
        elif wacc and opening and movements and not table.is_lagged:
            self.check(table.with_role(INTEREST), at, on_both, wacc + opening + movements)

    def check_interest_and_closing(self, at: int) -> None:
        opening, movements = self.cells(at, OPENING)[:1], self.cells(at, RECOVERY)[-1:]
        if not self.table.with_role(RECOVERY) and (net := self.cells(at, NET_RECOVERY)[-1:]):
            movements = net + self.cells(at, "balancing")
        movements += self.cells(at, "adjustment")
        self._check_interest(at, opening, movements)
        interest = self.cells(at, INTEREST)[:1] or self.cells(at, *INTEREST_PARTS)
        if movements and (interest or any(at in row.cells for row, _ in movements)):
            self.check_sum(self.table.with_role(CLOSING), at, opening + movements + interest)


def _with_blank_rows_for_unprinted_steps(table: PrintedTable) -> PrintedTable:
    """Adds any row of recovery or interest that is needed to check the closing balance."""
    if table.is_lagged or not (table.with_role(OPENING) and table.with_role(CLOSING)):
        return table
    rows = list(table.rows)
    if not (table.with_role(*RECOVERY_ROLES) or table.counts_b_in_total):
        rows.append(PrintedRow(0, "", RECOVERY))
    if not table.with_role(INTEREST, *INTEREST_PARTS):
        rows.append(PrintedRow(0, "", INTEREST))
    return replace(table, rows=rows)


def check_table(table: PrintedTable) -> tuple[int, list[Misprint]]:
    """Gives the count of derived cells that were recomputed, and those at which a fault starts."""
    checker = _TableChecker(_with_blank_rows_for_unprinted_steps(table))
    with localcontext(WORKING):
        for at in sorted(range(len(table.columns)), key=lambda n: -table.columns[n].years_before_t):
            checker.check_opening_and_b(at)
            checker.check_subtotals(at)
            checker.check_totals_and_recovery(at)
            checker.check_repeated_recovery(at)
            checker.check_interest_and_closing(at)
    return checker.checked_count, list(checker.misprints.values())
