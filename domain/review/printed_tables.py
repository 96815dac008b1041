"""A check of a printed table's arithmetic."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal, localcontext
from itertools import islice, product
from typing import NamedTuple

from domain.review.printed_rows import (
    ALLOWED,
    B_FACTOR,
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
from domain.values.decimals import WORKING, half_unit
from domain.values.years import HALF


class Misprint(NamedTuple):
    row: PrintedRow
    column: Column
    printed: Printed
    computed: Decimal


class _Rough(NamedTuple):
    value: Decimal
    slack: Decimal  # how far rounding could have moved it


_Cell = tuple[PrintedRow, int]
_Formula = Callable[..., Decimal]


def _sum(*parts: Decimal) -> Decimal:
    return sum(parts, Decimal(0))


def _spread(work: _Formula, inputs: Sequence[_Rough]) -> _Rough:
    """Every formula here moves one way with each input, so its extremes are at two corners."""
    values = [each.value for each in inputs]
    centre = work(*values)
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
    return _Rough(centre, max(abs(corner - centre) for corner in corners))


def _rough(cell: Printed) -> _Rough:
    digits = len(cell.value.as_tuple().digits)
    return _Rough(
        cell.value, half_unit(cell.places) * (20 if digits > 13 else 1)
    )  # a float's last digits


def _agree(one: _Rough, other: _Rough) -> bool:
    return abs(one.value - other.value) < one.slack + other.slack


class _Checker:
    """A cell passes if it follows from its inputs as printed, or as they should have been."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.readings: dict[_Cell, list[_Rough]] = {
            (row, at): [_rough(cell)] for row in table.rows for at, cell in row.cells.items()
        }
        self.computed: dict[_Cell, _Rough] = {}
        self.faults: dict[_Cell, Decimal] = {}
        self.checked = 0

    def cells(self, at: int, *roles: str) -> list[_Cell]:
        counted = self.table.printed(at, *roles)
        return [
            (row, at)
            for row in self.table.having(*roles)
            if (row, at) in self.readings and (row in counted or at not in row.cells)
        ]

    def _blame(self, cell: _Cell, computed: _Rough) -> None:
        self.faults[cell] = computed.value
        self.readings[cell].append(computed)

    def _slipped_input(self, printed: _Rough, work: _Formula, inputs: list[_Cell]) -> _Cell | None:
        """An input whose own allowance hid a slip that only shows here."""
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
                if _agree(printed, _spread(work, tried)):
                    return suspect
        return None

    def derive(self, rows: list[PrintedRow], at: int, work: _Formula, inputs: list[_Cell]) -> None:
        if not inputs:
            return
        choices = islice(product(*(self.readings[cell][::-1] for cell in inputs)), 256)
        results = [_spread(work, choice) for choice in choices]
        as_printed = _spread(work, [self.readings[cell][0] for cell in inputs])
        for row in rows:
            if at not in row.cells:
                self.readings[row, at] = [as_printed]
                continue
            self.checked += 1
            self.computed[row, at] = as_printed
            printed = self.readings[row, at][0]
            if _agree(printed, as_printed):
                # A copy of a faulty cell is faulty too, so its right value may be used below.
                if len(inputs) == 1 and not _agree(printed, results[0]):
                    self.readings[row, at].append(results[0])
            elif any(_agree(printed, result) for result in results):
                continue
            elif suspect := self._slipped_input(printed, work, inputs):
                self._blame(suspect, self.computed[suspect])
            else:
                self._blame((row, at), as_printed)

    def signed(
        self, rows: list[PrintedRow], at: int, plus: list[_Cell], minus: list[_Cell]
    ) -> None:
        count = len(plus)
        self.derive(
            rows, at, lambda *parts: _sum(*parts[:count]) - _sum(*parts[count:]), plus + minus
        )

    def statement(self, at: int) -> None:
        table, having = self.table, self.table.having
        for row in having(SUBTOTAL):
            self.derive([row], at, _sum, [(part, at) for part in row.parts if at in part.cells])
        received = self.cells(at, *(role for role in REVENUE_ROLES if role != "unpaid_rolr"))
        unpaid, b = self.cells(at, "unpaid_rolr"), self.cells(at, "balancing")
        if self.cells(at, "revenue"):
            self.signed(having(TOTAL_REVENUE), at, received, unpaid)
        if whole := self.cells(at, TOTAL_REVENUE):
            received, unpaid = whole[:1], []

        terms = self.cells(at, *TERM_ROLES) + (b if table.b_inside_total else [])
        self.derive(having(B_FACTOR), at, _sum, [cell for cell in terms if cell[0].in_b_factor])
        if subtotal := self.cells(at, B_FACTOR):
            terms = [cell for cell in terms if not cell[0].in_b_factor] + subtotal
        if self.cells(at, "aar", "expenditure"):
            self.derive(having(ALLOWED), at, _sum, terms)
        elif len(having(ALLOWED)) > 1:
            self.derive(having(ALLOWED)[1:], at, _sum, self.cells(at, ALLOWED)[:1] + terms)
        allowed = self.cells(at, ALLOWED)[-1:] or terms
        if self.cells(at, ALLOWED, "aar", "expenditure"):
            self.derive(having(WITH_B), at, _sum, allowed + b)
        elif whole := self.cells(at, WITH_B)[:1]:
            allowed = []
            self.signed(
                having("recovery")[:1], at, received and received + b, received and unpaid + whole
            )
        if received and not having("recovery") and (whole := self.cells(at, WITH_B)[:1]):
            self.signed(having("net_recovery"), at, received, unpaid + whole)

        stated, repeated = having("recovery")[:1], having("recovery")[1:]
        if received and allowed:
            self.signed(stated, at, received, unpaid + allowed)
        recovery = self.cells(at, "recovery")[:1]
        if recovery and b and not table.b_inside_total:
            self.signed(having("net_recovery"), at, recovery, b)
        net_carried = table.lagged and not self.cells(at, "opening")
        if recovery and table.b_inside_total != net_carried:
            self.signed(
                repeated, at, recovery + ([] if net_carried else b), b if net_carried else []
            )
        else:
            self.derive(repeated, at, _sum, recovery)

    def _growth(self, column: Column) -> Callable[[Decimal], Decimal]:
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

    def account(self, at: int) -> None:
        table, column, having = self.table, self.table.columns[at], self.table.having
        opening, wacc, grown = (
            self.cells(at, "opening")[:1],
            self.cells(at, "wacc")[:1],
            self._growth(column),
        )
        moved = self.cells(at, "recovery")[-1:]
        if not having("recovery") and (net := self.cells(at, "net_recovery")[-1:]):
            moved = net + self.cells(at, "balancing")
        moved += self.cells(at, "adjustment")
        following = self.cells(at, NEXT_WACC)[:1]
        if table.lagged and wacc and following and moved:

            def two_years(w1: Decimal, w2: Decimal, *owed: Decimal) -> Decimal:
                return _sum(*owed) * (
                    grown(w1) * ((1 + w2).sqrt() if column.before_half_year else 1 + w2) - 1
                )

            self.derive(
                having("interest_on_recovery"), at, two_years, wacc + following + opening + moved
            )
        elif wacc and not table.lagged:
            if opening:
                self.derive(
                    having("interest_on_opening"),
                    at,
                    lambda o, w: o * (grown(w) - 1),
                    opening + wacc,
                )
            if moved:
                self.derive(
                    having("interest_on_recovery"),
                    at,
                    lambda w, *c: _sum(*c) * (grown(w).sqrt() - 1),
                    wacc + moved,
                )
        interest = self.cells(at, "interest_on_opening", "interest_on_recovery")
        if interest:
            self.derive(having(INTEREST), at, _sum, interest)
        elif wacc and opening and moved and not table.lagged:

            def both(w: Decimal, o: Decimal, *c: Decimal) -> Decimal:
                return o * (grown(w) - 1) + _sum(*c) * (grown(w).sqrt() - 1)

            self.derive(having(INTEREST), at, both, wacc + opening + moved)
        interest = self.cells(at, INTEREST)[:1] or interest
        if moved and (interest or any(at in row.cells for row, _ in moved)):
            self.derive(having("closing"), at, _sum, opening + moved + interest)

    def misprints(self) -> Iterator[Misprint]:
        for (row, at), computed in self.faults.items():
            yield Misprint(row, self.table.columns[at], row.cells[at], computed)


def _with_unprinted_steps(table: Table) -> Table:
    """A closing balance follows from the recovery and the interest, printed or not."""
    if table.lagged or not (table.having("opening") and table.having("closing")):
        return table
    steps = []
    if not (table.having("recovery", "net_recovery") or table.b_inside_total):
        steps.append("recovery")
    if not table.having(INTEREST, "interest_on_opening", "interest_on_recovery"):
        steps.append(INTEREST)
    return replace(table, rows=[*table.rows, *(PrintedRow(0, "", s, False, {}) for s in steps)])


def check_table(table: Table) -> tuple[int, list[Misprint]]:
    """How many derived cells were recomputed, and those at which a fault starts."""
    checker = _Checker(_with_unprinted_steps(table))
    with localcontext(WORKING):
        for at in sorted(range(len(table.columns)), key=lambda i: -table.columns[i].back):
            checker.opening(at)
            checker.statement(at)
            checker.account(at)
    return checker.checked, list(checker.misprints())
