"""One year of an unders and overs account, by the running or the two-year-lag method."""

from dataclasses import dataclass, replace
from decimal import Decimal

from domain.model.books import Books, recorded_wins
from domain.model.memory import remembered
from domain.revenue.allowed_revenue import allowed_revenue
from domain.revenue.rates import growth, half_growth, wacc
from domain.revenue.statement import Line, Side, charges, expenditure, revenue
from domain.values.decimals import differ, dollars
from domain.values.figures import MONEY, Figure, given, lacking, total, value_of
from domain.values.findings import Finding, error, errors, note, warning
from domain.values.items import (
    CAPPED,
    DUOS,
    ESTIMATE,
    FORECAST,
    JSA,
    LAG,
    STATUSES,
    place_in_books,
)
from domain.values.years import HALF, Year

_B = "Balancing adjustment (b)"
_HALF_A_DOLLAR = Decimal("0.5")


@dataclass(frozen=True, slots=True)
class AccountYear:
    year: Year
    method: str
    status: str
    assumed: bool  # no revenue is recorded, so the cap is taken as met
    revenue: Side
    allowed: Side
    recovery: Figure
    balancing: Figure
    net_recovery: Figure
    wacc: Figure
    opening: Figure
    interest_on_opening: Figure | None
    adjustment: Figure
    interest_on_recovery: Figure | None
    closing: Figure
    residue: Figure | None


def _nil(label: str, where: str) -> Figure:
    return given(Decimal(0), label, where, MONEY, None)


def lacks_revenue(books: Books, account: str, year: Year, status: str = ESTIMATE) -> Figure:
    return books.lacks(year, account, "revenue", "revenue", status)


def _brought_from(books: Books, account: str, earlier: Year, year: Year) -> Figure:
    """An earlier year's balance. Unlike year t's, it can't rest on an assumed revenue."""
    empty = earlier not in books.account_years[account] and earlier not in books.approvals
    if empty and not books.has_ceased(account, earlier) and not charges(books, account, earlier):
        gap = error(
            f"{books.name} has no revenue for {place_in_books(account, earlier)}, so the balance "
            f"can't be carried across that gap to {year}. Record that year's figures, or restart "
            f"the account with an opening_balance in {year}.",
            books.to_record(earlier, account, "revenue", ESTIMATE),
        )
        return lacking(gap)
    return balance(books, account, earlier)


def _left_by_lag(books: Books, account: str, year: Year) -> Figure:
    """What the two-year-lag account has not yet returned when this year starts."""
    last, before = books.timeline.previous(year), books.timeline.previous(year, 2)
    recent = account_year(books, account, last)
    owed = lacks_revenue(books, account, last) if recent.assumed else recent.closing
    older = _lagged_from(books, account, year) and _brought_from(books, account, before, year)
    return total([older or None, owed * growth(books, last)])


def _lagged_from(books: Books, account: str, year: Year) -> bool:
    """Whether t-2 and t-1 were both kept by the two-year-lag method."""
    earlier = [books.timeline.previous(year, steps) for steps in (1, 2)]
    return all(
        each >= books.first_years[account] and books.outline.method(account, each) == LAG
        for each in earlier
    )


def _brought_forward(books: Books, account: str, year: Year) -> Figure | None:
    """What the earlier years hand to this one. None when there is no such year."""
    last = books.timeline.previous(year)
    if account not in books.first_years or year <= books.first_years[account]:
        return None
    if books.outline.method(account, last) != LAG:
        return _brought_from(books, account, last, year)
    if books.outline.method(account, year) != LAG:
        return _left_by_lag(books, account, year)
    if _lagged_from(books, account, year):
        return _brought_from(books, account, books.timeline.previous(year, 2), year)
    return None


def _opening(books: Books, account: str, year: Year, method: str) -> Figure | None:
    brought = _brought_forward(books, account, year)
    where = place_in_books(account, year)
    if recorded := books.get(year, account, "opening_balance"):
        ours, theirs = recorded.figure.value, value_of(brought)
        allowance = min(recorded.rounding, _HALF_A_DOLLAR)  # what a restart drops is gone
        if ours is None or theirs is None or not differ(ours, theirs, allowance):
            return recorded.figure
        text = (
            f"{books.name}'s opening_balance restarts {where} at {dollars(ours)}, but the years "
            f"before it close at {dollars(theirs)}. The difference is not carried."
        )
        return recorded.figure.noting(warning(text))
    last = books.timeline.previous(year)
    if brought and method != LAG and books.outline.method(account, last) == LAG:
        left = "" if brought.value is None else f" The lag account leaves {dollars(brought.value)}."
        text = (
            f"{books.name} changes {where} to the running method, so it needs an opening_balance."
        )
        return lacking(error(text + left, books.to_record(year, account, "opening_balance")))
    return brought and brought.named("Opening balance", where)


def _is_past(books: Books, account: str, year: Year) -> bool:
    own, following = (charges(books, account, y) for y in (year, books.timeline.following(year)))
    return following is not None or (own is not None and own.status != FORECAST)


def _balancing(
    books: Books, account: str, year: Year, opening: Figure | None, method: str
) -> Figure:
    where = place_in_books(account, year)
    approval = books.approvals.get(year)
    if approval and (entry := approval.balancing.get(account)):
        return given(entry.value, _B, f"{where} approved", MONEY, entry.number)
    starting = method == LAG and not (
        account in books.first_years and _lagged_from(books, account, year)
    )
    if opening is None or starting or year.kind == HALF or books.has_ceased(account, year):
        derived = _nil(_B, where)
    else:
        derived = (-opening if method == LAG else -opening * half_growth(books, year)).named(
            _B, where
        )
    recorded = books.get(year, account, "balancing")
    if recorded is None:
        return derived
    if starting or _is_past(books, account, year):
        return recorded.figure
    return recorded_wins(books, recorded, derived, "the account")


def _residue(books: Books, year: Year, left: Figure) -> Figure | None:
    """What moves from JSA into the DUoS cap, once the last scheme has ended."""
    label, where = "JSA residue moved to the DUoS cap", place_in_books(JSA, year)
    approval = books.approvals.get(year)
    if approval and JSA in approval.balancing:
        fixed = approval.fixed.residue
        return (
            None
            if fixed is None
            else given(fixed, label, f"{where} approved", MONEY, approval.event)
        )
    if DUOS not in books.accounts_in(year):
        text = (
            f"{books.name}'s JSA residue of {year} belongs in the DUoS cap, and none is recorded."
        )
        left = left.noting(warning(text))
    return (-left).named(label, where)


def _allowed(books: Books, account: str, year: Year) -> Side:
    if account not in CAPPED:
        return expenditure(books, account, year)
    moves = account == DUOS and books.has_ceased(JSA, year)
    residue = account_year(books, JSA, year).residue if moves else None
    return allowed_revenue(books, account, year, residue)


def _assumed_revenue(books: Books, account: str, year: Year, cap: Figure) -> Side:
    where = place_in_books(account, year)
    said = note(
        f"{books.name} has no revenue for {where}, so the cap is assumed to be met exactly.",
        books.to_record(year, account, "revenue", FORECAST),
    )
    amount = cap.noting(said).named("Total revenue, assumed to meet the cap", where)
    return Side((Line("revenue", "Revenue from charges", amount),), amount, (FORECAST,))


def _no_opening(books: Books, account: str, year: Year) -> Finding:
    return warning(
        f"{books.name} has no opening balance for {place_in_books(account, year)}, the account's "
        "first year, so it starts at 0.",
        books.to_record(year, account, "opening_balance"),
    )


def _status(books: Books, year: Year, used: tuple[str, ...]) -> str:
    """An ended scheme may use no figures at all. Its year is then as far along as DUoS's."""
    if used:
        return min(used, key=STATUSES.index)
    duos = charges(books, DUOS, year)
    return duos.status if duos else FORECAST


@remembered
def _account_year(books: Books, account: str, year: Year) -> AccountYear:
    where, method = place_in_books(account, year), books.outline.method(account, year)
    opening = _opening(books, account, year, method)
    balancing = _balancing(books, account, year, opening, method)
    if opening is None and method == LAG:
        opening = (-balancing).named("Opening balance", where)
    elif opening is None:
        opening = _nil("Opening balance", where).noting(_no_opening(books, account, year))
        balancing = balancing if balancing.value else balancing.noting(*opening.notes)

    allowed = _allowed(books, account, year)
    recorded = revenue(books, account, year)
    received = recorded or _assumed_revenue(books, account, year, allowed.total + balancing)
    recovery = (received.total - allowed.total).named("Under/over recovery", where)

    adjusted, residue = books.figure(year, account, "adjustment"), None
    if books.has_ceased(account, year) and year.kind != HALF:
        at_midyear = opening if method == LAG else opening * half_growth(books, year)
        residue = _residue(books, year, total([at_midyear, recovery, adjusted]))
    moved = total([adjusted, residue]).named("Adjustment", where) if residue else adjusted

    on_opening = on_recovery = None
    if method != LAG:
        rate = growth(books, year) - 1 if year.kind == HALF else wacc(books, year)
        on_opening = (opening * rate).named("Interest on opening balance", where)
        earned = total([recovery, moved]) * (half_growth(books, year) - 1)
        on_recovery = earned.named("Interest on under/over recovery", where)
    closing = total([opening, on_opening, recovery, moved, on_recovery]).settled()
    return AccountYear(
        year=year,
        method=method,
        status=_status(books, year, received.statuses + allowed.statuses),
        assumed=recorded is None,
        revenue=received,
        allowed=allowed,
        recovery=recovery,
        balancing=balancing,
        net_recovery=(recovery - balancing).settled().named("Net under/over recovery", where),
        wacc=wacc(books, year),
        opening=opening,
        interest_on_opening=on_opening,
        adjustment=moved or _nil("Adjustment", where),
        interest_on_recovery=on_recovery,
        closing=closing.named("Closing balance", where),
        residue=residue,
    )


@remembered
def account_year(books: Books, account: str, year: Year) -> AccountYear:
    """The year as the proposal's year t."""
    if account not in books.worked_accounts:
        # Oldest first, so that a long history doesn't recurse through every year.
        books.worked_accounts.add(account)
        for earlier in sorted(books.account_years.get(account, ())):
            if earlier < year:
                _account_year(books, account, earlier)
    return _account_year(books, account, year)


@remembered
def carried(books: Books, account: str, year: Year) -> AccountYear:
    """The year as a past one. Under the two-year lag, that adds two years of interest."""
    row = account_year(books, account, year)
    if row.method != LAG:
        return row
    where = place_in_books(account, year)
    two_years = growth(books, year) * growth(books, books.timeline.following(year))
    owed = total([row.opening, row.recovery, row.adjustment])
    interest = (owed * (two_years - 1)).named("Interest for two years", where)
    closing = (owed + interest).settled().named("Closing balance, carried two years", where)
    return replace(row, interest_on_recovery=interest, closing=closing)


@remembered
def balance(books: Books, account: str, year: Year) -> Figure:
    """The closing balance that later years build on."""
    row = carried(books, account, year)
    if not row.assumed:
        return row.closing
    return lacking(*lacks_revenue(books, account, year).notes, *errors(row.closing.notes))


def restated_from(books: Books, account: str, year: Year) -> Year | None:
    """The earliest year, t-3 or before, whose balance has moved since the last approval."""
    last = max((each for each in books.approvals if each <= year), default=None)
    closings: dict[str, Decimal] = {}
    for its_account, its_closings in books.approvals[last].fixed.closings.items() if last else ():
        closings = its_closings if its_account == account else closings
    t_3 = books.timeline.previous(year, 3)
    for each in books.timeline.years if closings else ():
        if each > t_3:
            break
        then = closings.get(str(each))
        if then is not None and then != carried(books, account, each).closing.value:
            return each
    return None
