"""Describes a printed statement and account: its columns, and the role of each row."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from domain.values.items import ADDED_TERMS, ESTIMATE, FORECAST, OTHER_REVENUE, STATUSES
from domain.values.years import Year

# A row's role is an item, a key of the account's JSON, or one of these.
TOTAL_REVENUE, ALLOWED = "total_revenue", "allowed"
# A two-year-lag table has this row for the WACC of the year after each column's.
NEXT_WACC = "next_wacc"
HALF_WACC = "half_year_wacc"  # Some tables print (1 + WACC)^½ - 1 beside the WACC.
WITH_B = "with_b"  # This row is the allowed total and b together.
SUBTOTAL, INTEREST = "subtotal", "interest"
REVENUE_ROLES = ("revenue", *OTHER_REVENUE)
TERM_ROLES = ("aar", *ADDED_TERMS, "expenditure")
WACC_ROLES = ("wacc", NEXT_WACC, HALF_WACC, "real_wacc")
RATE_ROLES = (*WACC_ROLES, "cpi_change", "x_factor", "s_factor")


class Printed(NamedTuple):
    value: Decimal
    places: int
    address: str


@dataclass(eq=False)
class Column:
    heading: str
    year: Year | None
    back: int  # The column is this many years before year t: 2 for t-2.
    status: str | None
    b_is_given: bool = False  # Its b was approved, and need not follow the formula.
    restarted: bool = False
    before_half_year: bool = False


@dataclass(eq=False)
class PrintedRow:
    number: int  # This is the row's position among the table's rows.
    label: str
    role: str
    added: bool  # The row is printed with a +, as a part of the total above it.
    cells: dict[int, Printed]  # The cells are keyed by their column's position.
    status: str | None = None  # A row's own status overrides that of its columns.
    is_total: bool = False  # The row stands for all the lines of its item.
    parts: list["PrintedRow"] = field(default_factory=list)  # A subtotal adds up these rows.


@dataclass
class Table:
    columns: list[Column]
    rows: list[PrintedRow] = field(default_factory=list)
    lagged: bool = False

    def having(self, *roles: str) -> list[PrintedRow]:
        return [row for row in self.rows if row.role in roles]

    def printed(self, at: int, *roles: str) -> list[PrintedRow]:
        """Gives the rows with a figure in this column, at each item's highest status."""
        rows = [row for row in self.having(*roles) if at in row.cells]

        def rank(row: PrintedRow) -> int:
            return STATUSES.index(row.status or self.columns[at].status or FORECAST)

        highest = {row.role: rank(row) for row in sorted(rows, key=rank)}
        return [row for row in rows if rank(row) == highest[row.role]]

    @property
    def b_inside_total(self) -> bool:
        """Tells whether the table counts b within allowed revenue, as two-year-lag tables do."""
        implied = self.lagged and not self.having("net_recovery")
        return any(row.added or implied for row in self.having("balancing"))

    def derives_b(self, column: Column) -> bool:
        """Tells whether a column's b should follow the formula, as it should from year t on."""
        earlier = {each.status for each in self.columns if each.back > column.back}
        is_ahead = column.back == 0 or (column.status and earlier & {ESTIMATE, FORECAST})
        return bool(is_ahead) and column.status in (None, FORECAST) and not column.b_is_given
