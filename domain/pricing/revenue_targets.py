"""Finds what a year's prices are tested against: the cap, and the side constraint's terms."""

from collections.abc import Callable
from typing import NamedTuple

from domain.model.books import Books, at_status
from domain.model.cache import cached_by_year
from domain.pricing.limits import LimitTerms
from domain.revenue.allowed_revenue import A_FACTOR_ITEMS, x_factor
from domain.revenue.caps import Cap, revenue_cap
from domain.revenue.rates import cpi_change
from domain.revenue.statement import StatementLine, other_revenue
from domain.values.figures import Figure, constant, total
from domain.values.items import FORECAST, ITEMS, account_and_year
from domain.values.years import Year


class RevenueTarget(NamedTuple):
    cap: Figure
    others: list[StatementLine]  # These revenue items count towards the cap, besides the tariffs.


@cached_by_year
def revenue_target(books: Books, account: str, year: Year) -> RevenueTarget:
    """Gives the cap that prices are tested against, on forecasts even where actuals are known."""
    others = []
    for item, counted in other_revenue(books, account, year).items():
        forecast = at_status(books, year, account, item, FORECAST)
        # A retailer's later failure makes no room under the cap.
        if forecast or item != "unpaid_rolr":
            others.append(StatementLine(item, ITEMS[item].label, (forecast or counted).figure))
    cap, spent = revenue_cap(books, account, year), books.get(year, account, "expenditure")
    forecast = at_status(books, year, account, "expenditure", FORECAST)
    if spent and forecast and spent.status != FORECAST and not books.has_ceased(account, year):
        amount, where = forecast.figure + cap.balancing, account_and_year(account, year)
        return RevenueTarget(amount.named("Total to recover, as forecast", where), others)
    return RevenueTarget(cap.total, others)


def _cap_less_aar(cap: Cap) -> Figure:
    return cap.total - (cap.aar or constant(0))


def _sum_of_b_and_a_factor_amounts(cap: Cap) -> Figure:
    terms = [term.figure for term in cap.allowed.lines if term.item in A_FACTOR_ITEMS]
    return total([cap.balancing, *terms])


def limit_terms(books: Books, account: str, year: Year, scr: Figure) -> LimitTerms:
    where = account_and_year(account, year)
    now, before = (revenue_cap(books, account, y) for y in (year, books.timeline.previous(year)))

    def change(of: Callable[[Cap], Figure], label: str) -> Figure:
        return (of(now) - of(before)).named(label, where)

    return LimitTerms(
        cpi=cpi_change(books, year).figure,
        x=x_factor(books, account, year).at_most_zero(),
        s=books.figure(year, account, "s_factor") or constant(0),
        scr=scr,
        aar_before=before.aar or constant(0),
        total_before=before.total,
        change_beyond_aar=change(_cap_less_aar, "Change beyond the AAR"),
        change_in_b_and_a=change(_sum_of_b_and_a_factor_amounts, "Change in b and A"),
        where=where,
    )
