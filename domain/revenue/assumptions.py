"""Chooses what an outlook assumes in a year that lacks a rate, its expenditure or its revenue."""

from collections.abc import Callable
from decimal import Decimal

from domain.model.books import Books
from domain.revenue.assumed_books import AssumedBooks, charges_to_meet
from domain.revenue.caps import revenue_cap
from domain.revenue.rates import cpi_change
from domain.revenue.scenarios import Scenario, volume_share
from domain.revenue.statement import charges_revenue
from domain.values.decimals import dollars, percent
from domain.values.figures import Figure
from domain.values.items import CAPPED_ACCOUNTS, FORECAST
from domain.values.notation import format_figure
from domain.values.years import Year

Known = tuple[Figure, str]  # This pairs an amount with words that say where it comes from.
GIVEN_BY_USER = "as given"


def _cpi_change_if_known(books: Books, year: Year) -> Known | None:
    change = cpi_change(books, year).figure
    return None if change.value is None else (change, f"the latest known, {year}'s")


def _real_wacc_if_known(books: Books, year: Year) -> Known | None:
    if real := books.figure(year, None, "real_wacc"):
        return real, f"the latest known, {year}'s"
    nominal, change = books.figure(year, None, "wacc"), cpi_change(books, year).figure
    if nominal is None or change.value is None:
        return None
    return (1 + nominal) / (1 + change) - 1, f"what {year}'s nominal WACC and CPI imply"


def _given_or_latest_rate(
    books: Books, year: Year, given: Decimal | None, known: Callable[[Books, Year], Known | None]
) -> Known | None:
    if given is not None:
        return Figure(given), GIVEN_BY_USER
    earlier = reversed(books.timeline.span(books.timeline.years[0], year))
    return next(filter(None, (known(books, each) for each in earlier)), None)


def has_rate(books: Books, year: Year, item: str) -> bool:
    if item == "cpi_change":
        return cpi_change(books, year).figure.value is not None
    return books.has(year, None, "wacc") or books.has(year, None, "real_wacc")


def assume_rates(supposed: AssumedBooks, years: list[Year], scenario: Scenario) -> list[str]:
    """Assumes each missing CPI change and real WACC, and returns the rates that have no basis."""
    books, found = supposed.books, {}
    for year in years:
        if not has_rate(books, year, "cpi_change"):
            found[year, "cpi_change"] = _given_or_latest_rate(
                books, year, scenario.cpi, _cpi_change_if_known
            )
        if not has_rate(books, year, "real_wacc"):
            found[year, "real_wacc"] = _given_or_latest_rate(
                books, year, scenario.real_wacc, _real_wacc_if_known
            )
    for (year, item), known in found.items():
        if known:
            supposed.assume(year, None, item, *known)
    return sorted({item for (_, item), known in found.items() if not known})


def _carry_over_incompleteness_warnings(amount: Figure, displaced: Figure | None) -> Figure:
    """Carries any warning that the replaced figure is incomplete over to the assumed amount."""
    notes = displaced.notes if displaced else ()
    return amount.with_notes(
        *(n._replace(severity="warning") for n in notes if n.code == "incomplete")
    )


def assume_expenditure(supposed: AssumedBooks, account: str, year: Year) -> None:
    books = supposed.books
    if account in CAPPED_ACCOUNTS or books.has_ceased(account, year):
        return
    last = books.timeline.previous(year)
    own, before = (books.figure(each, account, "expenditure") for each in (year, last))
    if before is None or (own and own.value is not None):
        return
    amount, basis = before * (1 + cpi_change(books, year).figure), f"{last}'s, with the CPI"
    if year.months != last.months:
        amount, basis = amount * year.months / last.months, f"{basis}, for {year.months} months"
    if amount.value is not None:
        supposed.assume(
            year, account, "expenditure", _carry_over_incompleteness_warnings(amount, own), basis
        )


def _revenue_meeting_the_cap(books: Books, account: str, year: Year) -> Known | None:
    """Gives the revenue that meets the cap,
    for a year with none or with only an unapproved forecast.
    """
    own, basis = charges_revenue(books, account, year), "meets the cap"
    if own is None and books.has_ceased(account, year):
        return None
    if own and own.figure.value is not None:
        if own.status != FORECAST or year in books.approvals:
            return None
        basis += f", in place of the forecast of {dollars(own.figure.value)}"
    amount = charges_to_meet(books, account, year, revenue_cap(books, account, year).total)
    return _carry_over_incompleteness_warnings(amount, own and own.figure), basis


def _scenario_revenue_changes(
    books: Books, account: str, year: Year, scenario: Scenario
) -> list[Known]:
    misses = []
    if (rate := scenario.revenue.get(year)) is not None:
        misses.append((Figure(rate), f"then {percent(rate)} {GIVEN_BY_USER}"))
    if (rate := scenario.volume.get(year)) is not None and (
        found := volume_share(books, account, year)
    ):
        share, of = found
        part = f"the {format_figure(share)} that energy and demand raise in {of}"
        misses.append((Figure(rate) * share, f"then {percent(rate)} {GIVEN_BY_USER} on {part}"))
    return misses


def assume_revenue(
    supposed: AssumedBooks, account: str, year: Year, scenario: Scenario, within: bool = True
) -> None:
    """Assumes a year's revenue under a scenario.

    For a year not `within` the outlook, it only moves a revenue that is recorded.
    """
    books, misses = (
        supposed.books,
        _scenario_revenue_changes(supposed.books, account, year, scenario),
    )
    own = charges_revenue(books, account, year)
    start = _revenue_meeting_the_cap(books, account, year) if within else None
    if start is None and own and misses:
        start = own.figure, f"the {own.status} of {format_figure(own.figure.named(''))}"
    if start is None or start[0].value is None:
        return
    amount, basis = start
    for miss, words in misses:
        amount, basis = amount * (1 + miss), f"{basis}, {words}"
    supposed.assume(year, account, "revenue", amount, basis, own.status if own else FORECAST)
