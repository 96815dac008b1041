"""Describes a table of revenue and balances as a file prints it: its columns, rows and cells.

A row's role says what the row means, such as revenue or interest. A role is the name of a ledger
item where there is one, and a layout gives it as the row's `item`.
"""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from domain.values.items import ADDED_TERMS, ESTIMATE, FORECAST, OTHER_REVENUE, STATUSES
from domain.values.years import Year

TOTAL_REVENUE, SUBTOTAL = "total_revenue", "subtotal"
OPENING, CLOSING = "opening_balance", "closing_balance"
# In the revenue cap, b is the balancing adjustment for earlier under- or over-recovery.
ALLOWED, ALLOWED_WITH_B = "allowed_revenue", "allowed_revenue_with_b"
RECOVERY, NET_RECOVERY = "recovery", "net_recovery"
INTEREST = "interest"
INTEREST_ON_OPENING, INTEREST_ON_RECOVERY = "interest_on_opening", "interest_on_recovery"
# A two-year-lag table has this row for the WACC of the year after each column's.
NEXT_WACC = "next_wacc"
HALF_WACC = "half_year_wacc"  # Some tables print (1 + WACC)^½ - 1 beside the WACC.

REVENUE_ROLES = ("revenue", *OTHER_REVENUE)
TERM_ROLES = ("aar", *ADDED_TERMS, "expenditure")  # These terms add up to allowed revenue.
RECOVERY_ROLES = (RECOVERY, NET_RECOVERY)
INTEREST_PARTS = (INTEREST_ON_OPENING, INTEREST_ON_RECOVERY)
WACC_ROLES = ("wacc", NEXT_WACC, HALF_WACC, "real_wacc")
RATE_ROLES = (*WACC_ROLES, "cpi_change", "x_factor", "s_factor")


class PrintedCell(NamedTuple):
    value: Decimal
    places: int
    address: str


@dataclass(eq=False)
class PrintedColumn:
    heading: str
    year: Year | None
    years_before_t: int
    status: str | None
    is_approved: bool = False  # An approved b need not follow the formula.
    is_restarted: bool = False  # The opening balance is not an earlier year's closing balance.
    is_before_half_year: bool = False


@dataclass(eq=False)
class PrintedRow:
    number: int  # Rows are numbered from 0, in the order in which they are printed.
    label: str
    role: str
    has_plus_sign: bool = False  # A label that starts with + marks a part of the total above it.
    cells: dict[int, PrintedCell] = field(default_factory=dict)  # The key is a column's position.
    status: str | None = None  # A row's own status overrides that of its columns.
    is_total: bool = False  # The row stands for all the lines of its item.
    parts: list["PrintedRow"] = field(default_factory=list)  # A subtotal adds up these rows.


@dataclass
class PrintedTable:
    columns: list[PrintedColumn]
    rows: list[PrintedRow] = field(default_factory=list)
    is_lagged: bool = False  # The account uses the two-year-lag method.

    def with_role(self, *roles: str) -> list[PrintedRow]:
        return [row for row in self.rows if row.role in roles]

    def in_column(self, at: int, *roles: str) -> list[PrintedRow]:
        """Gives the rows with a figure in this column, at each role's highest status."""
        rows = [row for row in self.with_role(*roles) if at in row.cells]

        def rank(row: PrintedRow) -> int:
            return STATUSES.index(row.status or self.columns[at].status or FORECAST)

        highest = {row.role: rank(row) for row in sorted(rows, key=rank)}
        return [row for row in rows if rank(row) == highest[row.role]]

    @property
    def counts_b_in_total(self) -> bool:
        """Says whether the table counts b within allowed revenue, as two-year-lag tables do."""
        is_implied = self.is_lagged and not self.with_role(NET_RECOVERY)
        return any(row.has_plus_sign or is_implied for row in self.with_role("balancing"))

    def derives_b(self, column: PrintedColumn) -> bool:
        """Says whether a column's b should follow the formula, as it should from year t on."""
        earlier = {c.status for c in self.columns if c.years_before_t > column.years_before_t}
        is_ahead = column.years_before_t == 0 or (column.status and earlier & {ESTIMATE, FORECAST})
        return bool(is_ahead) and column.status in (None, FORECAST) and not column.is_approved
