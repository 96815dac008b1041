"""Works out one year of an unders and overs account, by the formulas of `running` or `lag`."""

from decimal import Decimal
from typing import NamedTuple

from domain.model.books import Books
from domain.model.cache import cached_by_year
from domain.revenue import lag, running
from domain.revenue.allowed_revenue import allowed_revenue
from domain.revenue.interest import Interest, Method
from domain.revenue.openings import OpeningBalance, follows_two_lagged_years, warn_of_no_opening
from domain.revenue.rates import growth, half_growth, wacc
from domain.revenue.statement import (
    StatementSide,
    assumed_revenue,
    charges_revenue,
    expenditure,
    revenue,
)
from domain.values.figures import MONEY, Figure, input_figure, lacking, total
from domain.values.findings import account_place, errors, warning
from domain.values.items import (
    CAPPED_ACCOUNTS,
    DUOS,
    ESTIMATE,
    FORECAST,
    JSA,
    LAG,
    RUNNING,
    STATUSES,
    account_and_year,
)
from domain.values.years import HALF, Year

_BALANCING_LABEL = "Balancing adjustment (b)"
_FORMULAS_BY_METHOD: dict[str, Method] = {RUNNING: running, LAG: lag}


class AccountYear(NamedTuple):
    year: Year
    method: str
    status: str
    assumed: bool  # No revenue is recorded, so the cap is taken as met.
    revenue: StatementSide
    allowed: StatementSide
    recovery: Figure
    balancing: Figure
    net_recovery: Figure
    wacc: Figure
    opening: Figure
    interest_on_opening: Figure | None
    adjustment: Figure
    interest_on_recovery: Figure | None
    closing: Figure
    residue: Figure | None  # An ended JSA account moves this amount to the DUoS cap.


def _zero_figure(label: str, where: str) -> Figure:
    return input_figure(Decimal(0), label, where, MONEY, None)


def missing_revenue(books: Books, account: str, year: Year, status: str = ESTIMATE) -> Figure:
    return books.missing_figure(year, account, "revenue", "revenue", status)


@cached_by_year
def _interest_rates(books: Books, year: Year) -> Interest:
    whole = growth(books, year) - 1 if year.kind == HALF else wacc(books, year)
    return Interest(whole, half_growth(books, year))


def opening_of(books: Books, account: str, year: Year) -> OpeningBalance:
    return OpeningBalance(books, account, year, carried_balance, closing_before_carry)


def b_by_formula(books: Books, account: str, year: Year, opening: Figure | None) -> Figure | None:
    """Works out the balancing adjustment b. It is None if no balance to return is known."""
    where, method = account_and_year(account, year), books.framework.method(account, year)
    if year.kind == HALF or books.has_ceased(account, year):
        return _zero_figure(_BALANCING_LABEL, where)
    # The lag's first two years return only what is recorded for them.
    starts_lag = method == LAG and not follows_two_lagged_years(books, account, year)
    if opening is None or (starts_lag and not books.has(year, account, "opening_balance")):
        return None
    balancing = _FORMULAS_BY_METHOD[method].balancing(opening, _interest_rates(books, year))
    return balancing.named(_BALANCING_LABEL, where)


def _balancing_adjustment(books: Books, account: str, year: Year, opening: Figure | None) -> Figure:
    """Gives the balancing adjustment (b) as approved, else as recorded, else by formula, else 0."""
    where, approval = account_and_year(account, year), books.approvals.get(year)
    if approval and (entry := approval.balancing.get(account)):
        return input_figure(entry.value, _BALANCING_LABEL, f"{where} approved", MONEY, entry.number)
    recorded = books.figure(year, account, "balancing")
    return (
        recorded
        or b_by_formula(books, account, year, opening)
        or _zero_figure(_BALANCING_LABEL, where)
    )


def _opening_and_balancing(
    books: Books, account: str, year: Year, method: str
) -> tuple[Figure, Figure]:
    opening, where = opening_of(books, account, year).find(), account_and_year(account, year)
    balancing = _balancing_adjustment(books, account, year, opening)
    if opening:
        return opening, balancing
    if method == LAG:
        return (-balancing).named("Opening balance", where), balancing
    starts_at_zero = warn_of_no_opening(books, account, year)
    if not (balancing.value or books.has(year, account, "balancing")):
        balancing = balancing.with_notes(starts_at_zero)
    return _zero_figure("Opening balance", where).with_notes(starts_at_zero), balancing


def _adjustment_clearing_ended_jsa(books: Books, year: Year, left: Figure) -> Figure | None:
    """Gives the adjustment that moves what is left in an ended JSA account to the DUoS cap."""
    label, where = "JSA residue moved to the DUoS cap", account_and_year(JSA, year)
    approval = books.approvals.get(year)
    if approval and JSA in approval.balancing:
        if approval.fixed.residue is None:
            return None
        where = f"{where} approved"
        return input_figure(approval.fixed.residue, label, where, MONEY, approval.event)
    if DUOS not in books.accounts_in(year):
        text = (
            f"{books.name}'s JSA residue of {year} belongs in the DUoS cap, and none is recorded."
        )
        place = account_place(None, year)
        left = left.with_notes(warning(text, code="unrecovered-amount", place=place))
    return (-left).named(label, where)


def residue_moved_into(books: Books, account: str, year: Year) -> Figure | None:
    if account == DUOS and books.has_ceased(JSA, year):
        return account_year(books, JSA, year).residue
    return None


def _allowed_revenue_or_expenditure(books: Books, account: str, year: Year) -> StatementSide:
    if account not in CAPPED_ACCOUNTS:
        return expenditure(books, account, year)
    return allowed_revenue(books, account, year, residue_moved_into(books, account, year))


def _least_certain_status(books: Books, year: Year, statuses: tuple[str, ...]) -> str:
    """Gives the lowest of the statuses. An ended scheme with none takes that of DUoS's revenue."""
    if statuses:
        return min(statuses, key=STATUSES.index)
    duos = charges_revenue(books, DUOS, year)
    return duos.status if duos else FORECAST


@cached_by_year
def _compute_account_year(books: Books, account: str, year: Year) -> AccountYear:
    where, method = account_and_year(account, year), books.framework.method(account, year)
    formulas, interest = _FORMULAS_BY_METHOD[method], _interest_rates(books, year)
    opening, balancing = _opening_and_balancing(books, account, year, method)
    allowed = _allowed_revenue_or_expenditure(books, account, year)
    recorded = revenue(books, account, year)
    received = recorded or assumed_revenue(books, account, year, allowed.total + balancing)
    recovery = (received.total - allowed.total).named("Under/over recovery", where)

    adjustment, residue = books.figure(year, account, "adjustment"), None
    if books.has_ceased(account, year) and year.kind != HALF:
        left = total([formulas.due(opening, interest), recovery, adjustment])
        residue = _adjustment_clearing_ended_jsa(books, year, left)
    if residue:
        adjustment = total([adjustment, residue]).named("Adjustment", where)
    closing = formulas.close(opening, recovery, adjustment, interest, where)
    return AccountYear(
        year=year,
        method=method,
        status=_least_certain_status(books, year, received.statuses + allowed.statuses),
        assumed=recorded is None,
        revenue=received,
        allowed=allowed,
        recovery=recovery,
        balancing=balancing,
        net_recovery=(recovery - balancing).to_18_places().named("Net under/over recovery", where),
        wacc=wacc(books, year),
        opening=opening,
        interest_on_opening=closing.on_opening,
        adjustment=adjustment or _zero_figure("Adjustment", where),
        interest_on_recovery=closing.on_recovery,
        closing=closing.balance.to_18_places().named("Closing balance", where),
        residue=residue,
    )


@cached_by_year
def account_year(books: Books, account: str, year: Year) -> AccountYear:
    """Works out the year as a proposal for that year shows it."""
    if account not in books.worked_accounts:
        # The oldest year comes first, so that a long history doesn't recurse through every year.
        books.worked_accounts.add(account)
        for earlier in sorted(books.account_years.get(account, ())):
            if earlier < year:
                _compute_account_year(books, account, earlier)
    return _compute_account_year(books, account, year)


@cached_by_year
def carried_year(books: Books, account: str, year: Year) -> AccountYear:
    """Works out the year as a past one, to which the two-year lag adds two years of interest."""
    row = account_year(books, account, year)
    if row.method != LAG:
        return row
    where, following = account_and_year(account, year), books.timeline.following(year)
    owed = total([row.opening, row.recovery, row.adjustment])
    _, interest, closing = lag.carry(owed, growth(books, year), growth(books, following), where)
    closing = closing.to_18_places().named("Closing balance, carried two years", where)
    return row._replace(interest_on_recovery=interest, closing=closing)


def _closing_if_revenue_recorded(books: Books, account: str, row: AccountYear) -> Figure:
    if not row.assumed:
        return row.closing
    return lacking(*missing_revenue(books, account, row.year).notes, *errors(row.closing.notes))


def closing_before_carry(books: Books, account: str, year: Year) -> Figure:
    """Gives a year's closing balance, before any interest for the two-year lag."""
    return _closing_if_revenue_recorded(books, account, account_year(books, account, year))


@cached_by_year
def carried_balance(books: Books, account: str, year: Year) -> Figure:
    """Gives the closing balance that later years build on."""
    return _closing_if_revenue_recorded(books, account, carried_year(books, account, year))
