"""Works out a running account's balance at a month's end, and its movement since the year began."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from domain.model.books import Books
from domain.revenue.accounts import AccountYear, account_year, missing_revenue
from domain.revenue.months import figures_by_month, monthly_shares
from domain.revenue.statement import net_revenue
from domain.values.cures import Record
from domain.values.figures import MONEY, RATE, Figure, constant, input_figure, lacking, total
from domain.values.findings import account_place, error, warning
from domain.values.items import ACTUAL, CAPPED_ACCOUNTS, account_and_year
from domain.values.months import month_in_words, months_of
from domain.values.names import listed
from domain.values.years import Year


class Position(NamedTuple):
    """The first five amounts add up to the closing balance. A positive one is owed to customers."""

    opening: Figure
    restated: Figure
    arising: Figure
    returned: Figure
    interest: Figure
    closing: Figure


POSITION_LABELS = {
    "opening": "Opening balance",
    "restated": "Restated",
    "arising": "Arising in the year",
    "returned": "Returned through prices",
    "interest": "Interest",
    "closing": "Closing balance",
}


def interest_to_date(opening: Figure, movement: Figure, wacc: Figure, months: int) -> Figure:
    """Works out m months' interest: O × ((1 + W)^(m/12) - 1) + movement × ((1 + W)^(m/24) - 1).

    The movement builds up evenly, so it earns interest for half of the time.
    """
    on_opening, on_movement = ((1 + wacc).to_power(constant(months) / n) - 1 for n in (12, 24))
    return opening * on_opening + movement * on_movement


def _actuals_to_date(books: Books, account: str, year: Year, item: str, months: int) -> Figure:
    """Adds up the first months' actuals. Only an ended scheme may lack a month."""
    actuals, wanted = figures_by_month(books, year, account, item, ACTUAL), months_of(year)[:months]
    incomplete = [month for month in wanted if month not in actuals or actuals[month].absent]
    if not incomplete or books.has_ceased(account, year):
        return total(actuals[month].amount for month in wanted if month in actuals)
    names = [
        month_in_words(month) + (f" ({listed(actuals[month].absent)})" if month in actuals else "")
        for month in incomplete
    ]
    first = incomplete[0]
    line = actuals[first].absent[0] if first in actuals else None
    return lacking(
        error(
            f"{books.name} has no actual {item} for {account_and_year(account, year)} in "
            f"{listed(names, most=12)}. Import the billing, or record each month.",
            Record(books.name, str(year), account, item, ACTUAL, line, month=first),
            code="months-lacking",
        )
    )


class _BilledAndAllowedToDate(NamedTuple):
    share_of_year: Figure
    billed: Figure
    allowed: Figure


def _part_year_billed_and_allowed(
    books: Books, account: str, row: AccountYear, months: int
) -> _BilledAndAllowedToDate:
    shares, _ = monthly_shares(books, row.year, account, "revenue")
    share = total(shares[:months])
    billed = _actuals_to_date(books, account, row.year, "revenue", months)
    if account not in CAPPED_ACCOUNTS:
        spent = _actuals_to_date(books, account, row.year, "expenditure", months)
        if spent.value is not None:
            return _BilledAndAllowedToDate(share, billed, spent)
    return _BilledAndAllowedToDate(share, billed, share * row.allowed.total)


def _whole_year_billed_and_allowed(
    books: Books, account: str, row: AccountYear
) -> _BilledAndAllowedToDate:
    """Gives the year's billed and allowed revenue, and warns if they are not all actuals."""
    if row.assumed:
        missing = missing_revenue(books, account, row.year, ACTUAL)
        return _BilledAndAllowedToDate(constant(1), missing, row.allowed.total)
    billed = total(line.figure for line in row.revenue.lines if line.item == "revenue")
    if row.status != ACTUAL and (row.revenue.statuses or row.allowed.statuses):
        text = (
            f"{books.name}'s position at the end of {account_and_year(account, row.year)} is "
            f"based on {row.status}s, because that year doesn't have all of its actuals."
        )
        place = account_place(account, row.year)
        billed = billed.with_notes(warning(text, code="stale-status", place=place))
    billed = billed.with_notes(*row.revenue.total.notes)
    return _BilledAndAllowedToDate(constant(1), billed, row.allowed.total)


def position(
    books: Books, account: str, year: Year, months: int, earlier_opening: Figure | None = None
) -> Position:
    """Works out the position after so many months of the year.

    `earlier_opening` is the opening balance as it stood at some earlier point in the ledger's
    history. Any change from it is shown as restated.
    """
    row, last_month = account_year(books, account, year), months_of(year)[months - 1]
    where = account_and_year(account, f"at the end of {month_in_words(last_month)}")
    if months == year.months:
        to_date = _whole_year_billed_and_allowed(books, account, row)
    else:
        to_date = _part_year_billed_and_allowed(books, account, row, months)
    share = to_date.share_of_year.named("Share of the year", where, RATE)
    billed = to_date.billed.named("Revenue to date", where)
    allowed = to_date.allowed.named("Allowed to date", where)
    others = net_revenue(line for line in row.revenue.lines if line.item != "revenue")
    returned = (share * row.balancing).named(POSITION_LABELS["returned"], where)
    arising = billed + share * (others + row.adjustment) - allowed - returned
    arising = arising.named(POSITION_LABELS["arising"], where)
    interest = interest_to_date(row.opening, arising + returned, row.wacc, months)
    interest = interest.named(POSITION_LABELS["interest"], where)

    opening = row.opening
    restated = input_figure(Decimal(0), POSITION_LABELS["restated"], where, MONEY, None)
    if earlier_opening:
        restated = (row.opening - earlier_opening).named(POSITION_LABELS["restated"], where)
        opening = opening if earlier_opening.value is None else earlier_opening
    parts = [opening, None if restated.value is None else restated, arising, returned, interest]
    closing = total(parts).to_18_places().named(POSITION_LABELS["closing"], where)
    return Position(opening, restated, arising, returned, interest, closing)


def total_position(positions: Sequence[Position]) -> Position:
    parts = zip(POSITION_LABELS.values(), zip(*positions, strict=True), strict=True)
    return Position(*(total(amounts).named(label, "all accounts") for label, amounts in parts))
