"""Checks the arithmetic of a printed table, allowing for its rounding."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal, localcontext
from itertools import islice, product
from typing import NamedTuple

from domain.review.printed_rows import (
    ALLOWED,
    HALF_WACC,
    INTEREST,
    NEXT_WACC,
    REVENUE_ROLES,
    SUBTOTAL,
    TERM_ROLES,
    TOTAL_REVENUE,
    WITH_B,
    Column,
    Printed,
    PrintedRow,
    Table,
)
from domain.values.decimals import WORKING, rounding_error
from domain.values.years import HALF


class Misprint(NamedTuple):
    row: PrintedRow
    column: Column
    printed: Printed
    computed: Decimal


class _RoundedValue(NamedTuple):
    value: Decimal
    slack: Decimal  # Rounding could have moved the value by this much.


_Cell = tuple[PrintedRow, int]
_Formula = Callable[..., Decimal]


def _sum(*parts: Decimal) -> Decimal:
    return sum(parts, Decimal(0))


@dataclass
class _AddThenSubtract:
    """This formula adds up its first `added` inputs, and subtracts the rest."""

    added: int

    def __call__(self, *parts: Decimal) -> Decimal:
        return _sum(*parts[: self.added]) - _sum(*parts[self.added :])


def _apply_formula_with_rounding_allowance(
    work: _Formula, inputs: Sequence[_RoundedValue]
) -> _RoundedValue:
    """Applies a formula to rounded inputs, and finds how far their rounding could move the result.

    Each formula moves one way with each input, so two extremes are enough.
    """
    values = [each.value for each in inputs]
    centre = work(*values)
    if work is _sum or isinstance(work, _AddThenSubtract):  # A sum may have thousands of inputs.
        return _RoundedValue(centre, _sum(*(each.slack for each in inputs)))
    rises = [
        work(*values[:i], each.value + each.slack, *values[i + 1 :]) >= centre
        for i, each in enumerate(inputs)
    ]
    corners = [
        work(
            *(
                each.value + each.slack * (1 if up == high else -1)
                for each, up in zip(inputs, rises, strict=True)
            )
        )
        for high in (True, False)
    ]
    return _RoundedValue(centre, max(abs(corner - centre) for corner in corners))


def _cell_value_with_rounding_allowance(cell: Printed) -> _RoundedValue:
    """Gives a cell's value and rounding allowance,
    which is larger where digits are a float's noise.
    """
    is_long = len(cell.value.as_tuple().digits) > 13
    return _RoundedValue(cell.value, rounding_error(cell.places) * (20 if is_long else 1))


def _agree_within_rounding(one: _RoundedValue, other: _RoundedValue) -> bool:
    return abs(one.value - other.value) < one.slack + other.slack


class _TableChecker:
    """Recomputes a table.

    A cell passes if it follows from its inputs as printed, or as corrected.
    """

    def __init__(self, table: Table) -> None:
        self.table = table
        self.readings: dict[_Cell, list[_RoundedValue]] = {
            (row, at): [_cell_value_with_rounding_allowance(cell)]
            for row in table.rows
            for at, cell in row.cells.items()
        }
        self.computed: dict[_Cell, _RoundedValue] = {}
        self.faults: dict[_Cell, Decimal] = {}
        # These subtotals have been checked so far, by column.
        self.subtotals: dict[int, list[PrintedRow]] = defaultdict(list)
        self.checked = 0

    def cells(self, at: int, *roles: str) -> list[_Cell]:
        counted = set(self.table.printed(at, *roles))
        return [
            (row, at)
            for row in self.table.having(*roles)
            if (row, at) in self.readings and (row in counted or at not in row.cells)
        ]

    def _mark_as_misprint(self, cell: _Cell, computed: _RoundedValue) -> None:
        self.faults[cell] = computed.value
        self.readings[cell].append(computed)

    def _misprinted_input_hidden_by_rounding(
        self, printed: _RoundedValue, work: _Formula, inputs: list[_Cell]
    ) -> _Cell | None:
        """Finds an input whose own allowance hid a slip that only shows here."""
        for suspect in inputs:
            own, fresh = self.readings[suspect][0], self.computed.get(suspect)
            if (
                fresh
                and suspect not in self.faults
                and abs(own.value - fresh.value) > 2 * own.slack
            ):
                tried = [
                    own._replace(value=fresh.value) if c == suspect else self.readings[c][0]
                    for c in inputs
                ]
                if _agree_within_rounding(
                    printed, _apply_formula_with_rounding_allowance(work, tried)
                ):
                    return suspect
        return None

    def derive(self, rows: list[PrintedRow], at: int, work: _Formula, inputs: list[_Cell]) -> None:
        if not inputs:
            return
        choices = islice(product(*(self.readings[cell][::-1] for cell in inputs)), 256)
        results = [_apply_formula_with_rounding_allowance(work, choice) for choice in choices]
        as_printed = _apply_formula_with_rounding_allowance(
            work, [self.readings[cell][0] for cell in inputs]
        )
        for row in rows:
            if at not in row.cells:
                self.readings[row, at] = [as_printed]
                continue
            self.checked += 1
            self.computed[row, at] = as_printed
            printed = self.readings[row, at][0]
            if _agree_within_rounding(printed, as_printed):
                # A copy of a faulty cell is faulty too, so its right value may be used below.
                if len(inputs) == 1 and not _agree_within_rounding(printed, results[0]):
                    self.readings[row, at].append(results[0])
            elif any(_agree_within_rounding(printed, result) for result in results):
                continue
            elif suspect := self._misprinted_input_hidden_by_rounding(printed, work, inputs):
                self._mark_as_misprint(suspect, self.computed[suspect])
            else:
                self._mark_as_misprint((row, at), as_printed)

    def signed(
        self, rows: list[PrintedRow], at: int, plus: list[_Cell], minus: list[_Cell]
    ) -> None:
        self.derive(rows, at, _AddThenSubtract(len(plus)), plus + minus)

    def outermost(self, cells: list[_Cell], at: int) -> list[_Cell]:
        """Puts each subtotal that has been checked in place of its lines, the widest first.

        A slip is then blamed on the one sum in which it starts, and not on those around it.
        """
        left = dict.fromkeys(cells)
        for row in reversed(self.subtotals[at]):
            inside = [(part, at) for part in row.parts if at in part.cells]
            if all(cell in left for cell in inside):
                for cell in inside:
                    del left[cell]
                left[row, at] = None
        return list(left)

    def inner_sums(self, at: int) -> None:
        for row in sorted(self.table.having(SUBTOTAL), key=lambda each: len(each.parts)):
            lines = [(part, at) for part in row.parts if at in part.cells]
            if lines and at in row.cells:
                self.derive([row], at, _sum, self.outermost(lines, at))
                self.subtotals[at].append(row)

    def _check_revenue_and_return_its_cells(self, at: int) -> tuple[list[_Cell], list[_Cell]]:
        """Gives the cells that add to revenue, and those that are taken from it."""
        roles = (role for role in REVENUE_ROLES if role != "unpaid_rolr")
        received = self.outermost(self.cells(at, *roles), at)
        unpaid = self.cells(at, "unpaid_rolr")
        if self.cells(at, "revenue"):
            self.signed(self.table.having(TOTAL_REVENUE), at, received, unpaid)
        whole = self.cells(at, TOTAL_REVENUE)
        return (whole[:1], []) if whole else (received, unpaid)

    def _balancing_cells_in_total(self, at: int) -> list[_Cell]:
        """Gives the cell for b, if this column counts b within its allowed total."""
        printed = [cell for cell in self.cells(at, "balancing") if at in cell[0].cells]
        return printed if self.table.b_inside_total else []

    def _check_allowed_revenue_and_return_cells(self, at: int) -> list[_Cell]:
        totals = self.table.having(ALLOWED)
        terms = self.outermost(self.cells(at, *TERM_ROLES) + self._balancing_cells_in_total(at), at)
        if self.cells(at, "aar", "expenditure"):
            self.derive(totals, at, _sum, terms)
        elif totals[1:]:
            self.derive(totals[1:], at, _sum, self.cells(at, ALLOWED)[:1] + terms)
        return self.cells(at, ALLOWED)[-1:] or terms

    def statement(self, at: int) -> None:
        having, b = self.table.having, self.cells(at, "balancing")
        (received, unpaid), allowed = (
            self._check_revenue_and_return_its_cells(at),
            self._check_allowed_revenue_and_return_cells(at),
        )
        stated = having("recovery")[:1]
        if self.cells(at, ALLOWED, "aar", "expenditure"):
            self.derive(having(WITH_B), at, _sum, allowed + b)
        elif whole := self.cells(at, WITH_B)[:1]:
            allowed = []
            self.signed(stated, at, received and received + b, received and unpaid + whole)
        if received and not stated and (whole := self.cells(at, WITH_B)[:1]):
            self.signed(having("net_recovery"), at, received, unpaid + whole)
        if received and allowed:
            self.signed(stated, at, received, unpaid + allowed)

    def repeated_recovery(self, at: int) -> None:
        """Checks the account's copy of the statement's recovery, which may be before b or after it.

        In a two-year-lag table, a year with nothing to clear carries its recovery after b.
        """
        table, b = self.table, self.cells(at, "balancing")
        recovery, repeated = self.cells(at, "recovery")[:1], table.having("recovery")[1:]
        if not recovery:
            return
        if b and not table.b_inside_total:
            self.signed(table.having("net_recovery"), at, recovery, b)
        openings = (self.readings[cell][0].value for cell in self.cells(at, "opening"))
        if table.lagged and not any(openings):
            self.signed(repeated, at, recovery, [] if table.b_inside_total else b)
        else:
            self.signed(repeated, at, recovery + self._balancing_cells_in_total(at), [])

    def _wacc_growth_formula_for_column(self, column: Column) -> Callable[[Decimal], Decimal]:
        half = column.year is not None and column.year.kind == HALF
        return lambda wacc: (1 + wacc).sqrt() if half else 1 + wacc

    def opening(self, at: int) -> None:
        table, column = self.table, self.table.columns[at]
        step = 2 if table.lagged else 1
        source = next(
            (i for i, c in enumerate(table.columns) if c.back == column.back + step), None
        )
        if source is not None and not column.restarted:
            self.derive(table.having("opening"), at, _sum, self.cells(source, "closing"))
        opening, wacc = self.cells(at, "opening")[:1], self.cells(at, "wacc")[:1]
        if opening and table.derives_b(column) and not (column.year and column.year.kind == HALF):
            if table.lagged:
                self.signed(table.having("balancing"), at, [], opening)
            elif wacc:
                self.derive(
                    table.having("balancing"), at, lambda o, w: -o * (1 + w).sqrt(), opening + wacc
                )

    def _check_lagged_interest(self, at: int, opening: list[_Cell], moved: list[_Cell]) -> None:
        """Checks two years' interest,
        which covers the opening balance unless that has its own row.
        """
        table, column = self.table, self.table.columns[at]
        rates = self.cells(at, "wacc")[:1] + self.cells(at, NEXT_WACC)[:1]
        grown = self._wacc_growth_formula_for_column(column)

        def two_years(first: Decimal, second: Decimal, *owed: Decimal) -> Decimal:
            later = (1 + second).sqrt() if column.before_half_year else 1 + second
            return _sum(*owed) * (grown(first) * later - 1)

        if rates[1:] and moved:
            owed = moved if table.printed(at, "interest_on_opening") else opening + moved
            self.derive(table.having("interest_on_recovery"), at, two_years, rates + owed)

    def _check_interest(self, at: int, opening: list[_Cell], moved: list[_Cell]) -> None:
        having, wacc = self.table.having, self.cells(at, "wacc")[:1]
        grown = self._wacc_growth_formula_for_column(self.table.columns[at])

        def on_opening(rate: Decimal, balance: Decimal) -> Decimal:
            return balance * (grown(rate) - 1)

        def on_recovery(rate: Decimal, *amounts: Decimal) -> Decimal:
            return _sum(*amounts) * (grown(rate).sqrt() - 1)

        def on_both(rate: Decimal, balance: Decimal, *amounts: Decimal) -> Decimal:
            return on_opening(rate, balance) + on_recovery(rate, *amounts)

        self.derive(having(HALF_WACC), at, lambda rate: (1 + rate).sqrt() - 1, wacc)
        if wacc and opening:
            self.derive(having("interest_on_opening"), at, on_opening, wacc + opening)
        if self.table.lagged:
            self._check_lagged_interest(at, opening, moved)
        elif wacc and moved:
            self.derive(having("interest_on_recovery"), at, on_recovery, wacc + moved)
        if parts := self.cells(at, "interest_on_opening", "interest_on_recovery"):
            self.derive(having(INTEREST), at, _sum, parts)
        elif wacc and opening and moved and not self.table.lagged:
            self.derive(having(INTEREST), at, on_both, wacc + opening + moved)

    def account(self, at: int) -> None:
        having, opening = self.table.having, self.cells(at, "opening")[:1]
        moved = self.cells(at, "recovery")[-1:]
        if not having("recovery") and (net := self.cells(at, "net_recovery")[-1:]):
            moved = net + self.cells(at, "balancing")
        moved += self.cells(at, "adjustment")
        self._check_interest(at, opening, moved)
        parts = self.cells(at, "interest_on_opening", "interest_on_recovery")
        interest = self.cells(at, INTEREST)[:1] or parts
        if moved and (interest or any(at in row.cells for row, _ in moved)):
            self.derive(having("closing"), at, _sum, opening + moved + interest)

    def misprints(self) -> Iterator[Misprint]:
        for (row, at), computed in self.faults.items():
            yield Misprint(row, self.table.columns[at], row.cells[at], computed)


def _add_rows_for_unprinted_steps(table: Table) -> Table:
    """Adds empty rows for an unprinted recovery or interest,
    so that the closing balance is checked.
    """
    if table.lagged or not (table.having("opening") and table.having("closing")):
        return table
    steps = []
    if not (table.having("recovery", "net_recovery") or table.b_inside_total):
        steps.append("recovery")
    if not table.having(INTEREST, "interest_on_opening", "interest_on_recovery"):
        steps.append(INTEREST)
    return replace(table, rows=[*table.rows, *(PrintedRow(0, "", s, False, {}) for s in steps)])


def check_table(table: Table) -> tuple[int, list[Misprint]]:
    """Gives the count of derived cells that were recomputed, and those at which a fault starts."""
    checker = _TableChecker(_add_rows_for_unprinted_steps(table))
    with localcontext(WORKING):
        for at in sorted(range(len(table.columns)), key=lambda i: -table.columns[i].back):
            checker.opening(at)
            checker.inner_sums(at)
            checker.statement(at)
            checker.repeated_recovery(at)
            checker.account(at)
    return checker.checked, list(checker.misprints())
