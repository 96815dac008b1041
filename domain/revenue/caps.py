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


def _expenditure_less_what_duos_recovers(spent: StatementSide, where: str) -> StatementSide:
    """Takes an ended scheme's costs out of its own cap, because the DUoS cap recovers them."""
    label = "Recovered through the DUoS cap"
    moved = (-spent.total).named(label, where)
    left = (spent.total + moved).named("Expenditure left to recover", where)
    return StatementSide(
        (*spent.lines, StatementLine("residue", label, moved)), left, spent.statuses
    )


@cached_by_year
def revenue_cap(books: Books, account: str, year: Year) -> Cap:
    row = account_year(books, account, year)
    allowed = row.allowed
    if books.has_ceased(account, year) and year.kind != HALF and allowed.lines:
        allowed = _expenditure_less_what_duos_recovers(allowed, account_and_year(account, year))
    amount = allowed.total + row.balancing
    if account == DUOS:
        paid = warn_of_unrecovered_fees(
            books, books.timeline.previous(year)
        ) + warn_of_unrecovered_fees(books, year)
        amount = amount.with_notes(*paid)
    approval = books.approvals.get(year)
    approved = approval is not None and account in approval.balancing
    return Cap(
        aar(books, account, year) if account in CAPPED_ACCOUNTS else None,
        allowed,
        row.balancing,
        amount.named(cap_label(account), account_and_year(account, year)),
        approved,
    )
