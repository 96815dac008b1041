"""A revenue cap is the allowed revenue plus the account's balancing adjustment."""

from typing import NamedTuple

from domain.model.books import Books
from domain.model.cache import cached_by_year
from domain.revenue.accounts import account_year
from domain.revenue.allowed_revenue import aar, warn_of_unrecovered_fees
from domain.revenue.statement import StatementLine, StatementSide
from domain.values.figures import Figure
from domain.values.items import CAPPED_ACCOUNTS, DUOS, account_and_year, cap_label
from domain.values.years import HALF, Year


class Cap(NamedTuple):
    aar: Figure | None
    allowed: StatementSide
    balancing: Figure
    total: Figure
    approved: bool


def _deduct_ended_scheme_costs_recovered_by_duos(spent: StatementSide, where: str) -> StatementSide:
    """Takes an ended scheme's costs out of its own cap, because the DUoS cap recovers them."""
    label = "Recovered through the DUoS cap"
    moved = (-spent.total).named(label, where)
    left = (spent.total + moved).named("Expenditure left to recover", where)
    lines = (*spent.lines, StatementLine("residue", label, moved))
    return StatementSide(lines, left, spent.statuses)


@cached_by_year
def revenue_cap(books: Books, account: str, year: Year) -> Cap:
    row, where = account_year(books, account, year), account_and_year(account, year)
    allowed = row.allowed
    if books.has_ceased(account, year) and year.kind != HALF and allowed.lines:
        allowed = _deduct_ended_scheme_costs_recovered_by_duos(allowed, where)
    amount = allowed.total + row.balancing
    if account == DUOS:
        amount = amount.with_notes(
            *warn_of_unrecovered_fees(books, books.timeline.previous(year)),
            *warn_of_unrecovered_fees(books, year),
        )
    approval = books.approvals.get(year)
    return Cap(
        aar=aar(books, account, year) if account in CAPPED_ACCOUNTS else None,
        allowed=allowed,
        balancing=row.balancing,
        total=amount.named(cap_label(account), where),
        approved=approval is not None and account in approval.balancing,
    )
