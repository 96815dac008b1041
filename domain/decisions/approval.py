"""What approving a year fixes. An audit repeats this to check each approval."""

from decimal import Decimal
from typing import NamedTuple

from domain.determinations.settings import REVENUE_CAP
from domain.model.books import Books
from domain.model.events import ApprovedCap, ApprovedTerm, Fixed, price_cap_key
from domain.model.memory import remembered
from domain.pricing.opex_true_up import opex, true_up
from domain.pricing.price_caps import annual_cap, is_daily, price_cap, services
from domain.revenue.accounts import account_year, carried
from domain.revenue.caps import Cap, revenue_cap
from domain.revenue.rates import cpi_change, wacc
from domain.revenue.schedules import schedule
from domain.revenue.statement import charges
from domain.values.figures import Figure, notes_of, value_of
from domain.values.findings import Finding, error, in_books, warning
from domain.values.items import CAPPED, ESTIMATE, JSA, METERING
from domain.values.notation import underlying
from domain.values.years import Year

# Raise this when a change to a formula could change what an approval fixes, or what blocks one.
FORMULAS = 3


class Draft(NamedTuple):
    balancing: dict[str, Decimal]
    fixed: Fixed
    obstacles: list[Finding]
    warnings: list[Finding]


def only_price_capped(books: Books, account: str, year: Year) -> bool:
    """Metering may have an AAR just for its opex true-up, and keep no account."""
    period = books.outline.period(year)
    if account != METERING or period is None or period.rules.metering == REVENUE_CAP:
        return False
    return not any(
        books.has(each, account, "opening_balance") or charges(books, account, each)
        for each in books.timeline.years
    )


def _frozen(cap: Cap) -> ApprovedCap:
    terms = [
        ApprovedTerm(item=item, label=label, value=figure.value, event=underlying(figure).event)
        for item, label, figure in cap.allowed.lines
        if figure.value is not None
    ]
    return ApprovedCap(aar=value_of(cap.aar), terms=tuple(terms))


def _closings(books: Books, account: str, year: Year) -> dict[str, Decimal]:
    years = [each for each in books.timeline.years if books.first_years[account] <= each <= year]
    closings = {str(each): carried(books, account, each).closing.value for each in years}
    return {each: value for each, value in closings.items() if value is not None}


@remembered
def draft_approval(books: Books, year: Year) -> Draft:
    balancing, caps, closings = {}, {}, {}
    needed: list[Figure | None] = []
    advisory: list[Figure | None] = []
    for account in books.accounts_in(year):
        cap = revenue_cap(books, account, year)
        if not only_price_capped(books, account, year):
            needed += [cap.balancing, cap.allowed.total if account in CAPPED else None]
            advisory += [cap.total]
        if cap.balancing.value is not None:
            balancing[account] = cap.balancing.value
        elif only_price_capped(books, account, year) and cap.allowed.total.value is not None:
            balancing[account] = Decimal(0)  # or revenue recorded later would move an approved cap
            text = f"{books.name} keeps no metering account yet, so its b for {year} is fixed at 0."
            advisory += [
                cap.allowed.total.noting(
                    warning(text, code="no-metering-account", place=in_books(None, year))
                )
            ]
        if account in CAPPED and cap.allowed.total.value is not None:
            caps[account] = _frozen(cap)
        closings[account] = _closings(books, account, year)

    residue = account_year(books, JSA, year).residue if JSA in closings else None
    prices = {price_cap_key(line): price_cap(books, line, year) for line in services(books, year)}
    daily = [line for line, service in services(books, year).items() if is_daily(service)]
    prices |= {price_cap_key(line, annual=True): annual_cap(books, line, year) for line in daily}
    for figure in prices.values():
        quoted_only = any(finding.code == "no-starting-cap" for finding in figure.notes)
        (advisory if quoted_only else needed).append(figure)

    rests_on = notes_of(*needed, residue)
    obstacles = [
        finding._replace(severity="error")
        for finding in rests_on
        if finding.severity == "error" or finding.code == "incomplete"
    ]
    if not (closings or prices or schedule(books, year)):
        obstacles.append(
            error(
                f"{books.name} has no account, tariffs or prices to approve in {year}.",
                code="nothing-recorded",
                place=in_books(None, year),
            )
        )
    change, trued_up = cpi_change(books, year), true_up(books, year)
    fixed = Fixed.model_validate(
        {
            "caps": caps,
            "residue": value_of(residue),
            "wacc": wacc(books, year).value,
            "cpi_change": change.figure.value,
            "cpi_base": change.base,
            "price_caps": {line: f.value for line, f in prices.items() if f.value is not None},
            "opex_true_up": value_of(trued_up),
            "opex_estimate": trued_up
            and opex(books, books.timeline.previous(year), ESTIMATE).value,
            "closings": closings,
        }
    )
    warnings = [f._replace(severity="warning") for f in (*rests_on, *notes_of(*advisory))]
    return Draft(balancing, fixed, obstacles, warnings)
