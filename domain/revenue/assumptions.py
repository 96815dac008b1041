"""Chooses what an outlook assumes in a year that lacks a rate, its expenditure or its revenue."""

from typing import NamedTuple

from domain.model.books import Books
from domain.revenue.assumed_books import AssumedBooks, charges_to_meet
from domain.revenue.caps import revenue_cap
from domain.revenue.rates import cpi_change
from domain.revenue.scenarios import Scenario, volume_share
from domain.revenue.statement import charges_revenue
from domain.values.decimals import dollars, percent
from domain.values.figures import Figure, value_of
from domain.values.items import CAPPED_ACCOUNTS, FORECAST
from domain.values.notation import format_figure
from domain.values.years import Year

GIVEN_BY_USER = "as given"


class _AmountAndBasis(NamedTuple):
    amount: Figure
    basis: str  # The basis tells the user where the amount comes from.


def _cpi_change_if_known(books: Books, year: Year) -> _AmountAndBasis | None:
    change = cpi_change(books, year).figure
    return None if change.value is None else _AmountAndBasis(change, f"the latest known, {year}'s")


def _recorded_or_implied_real_wacc_with_basis(books: Books, year: Year) -> _AmountAndBasis | None:
    if real := books.figure(year, None, "real_wacc"):
        return _AmountAndBasis(real, f"the latest known, {year}'s")
    nominal, change = books.figure(year, None, "wacc"), cpi_change(books, year).figure
    if nominal is None or change.value is None:
        return None
    implied = (1 + nominal) / (1 + change) - 1
    return _AmountAndBasis(implied, f"what {year}'s nominal WACC and CPI imply")


def _given_or_latest_rate(
    books: Books, year: Year, item: str, scenario: Scenario
) -> _AmountAndBasis | None:
    given = scenario.cpi if item == "cpi_change" else scenario.real_wacc
    if given is not None:
        return _AmountAndBasis(Figure(given), GIVEN_BY_USER)
    rate_if_known = (
        _cpi_change_if_known if item == "cpi_change" else _recorded_or_implied_real_wacc_with_basis
    )
    newest_first = reversed(books.timeline.span(books.timeline.years[0], year))
    return next(filter(None, (rate_if_known(books, each) for each in newest_first)), None)


def has_rate(books: Books, year: Year, item: str) -> bool:
    if item == "cpi_change":
        return cpi_change(books, year).figure.value is not None
    return books.has(year, None, "wacc") or books.has(year, None, "real_wacc")


def assume_rates(assumed: AssumedBooks, years: list[Year], scenario: Scenario) -> list[str]:
    """Assumes each missing CPI change and real WACC, and returns the items that have no basis."""
    # Every rate is found before any is assumed, so that none is based on an assumed one.
    rates = {
        (year, item): _given_or_latest_rate(assumed.books, year, item, scenario)
        for year in years
        for item in ("cpi_change", "real_wacc")
        if not has_rate(assumed.books, year, item)
    }
    for (year, item), rate in rates.items():
        if rate:
            assumed.assume(year, None, item, rate.amount, rate.basis)
    return sorted({item for (_, item), rate in rates.items() if not rate})


def _with_incomplete_warnings_of_replaced_figure(amount: Figure, replaced: Figure | None) -> Figure:
    """Gives the assumed amount any warning that the figure which it replaces is incomplete."""
    notes = replaced.notes if replaced else ()
    return amount.with_notes(
        *(note._replace(severity="warning") for note in notes if note.code == "incomplete")
    )


def assume_expenditure(assumed: AssumedBooks, account: str, year: Year) -> None:
    """Assumes last year's expenditure, raised by the CPI, where the year has none."""
    books = assumed.books
    if account in CAPPED_ACCOUNTS or books.has_ceased(account, year):
        return
    last = books.timeline.previous(year)
    recorded, before = (books.figure(each, account, "expenditure") for each in (year, last))
    if before is None or value_of(recorded) is not None:
        return
    amount, basis = before * (1 + cpi_change(books, year).figure), f"{last}'s, with the CPI"
    if year.months != last.months:
        amount, basis = amount * year.months / last.months, f"{basis}, for {year.months} months"
    if amount.value is not None:
        amount = _with_incomplete_warnings_of_replaced_figure(amount, recorded)
        assumed.assume(year, account, "expenditure", amount, basis)


def _revenue_meeting_the_cap(books: Books, account: str, year: Year) -> _AmountAndBasis | None:
    """Gives the revenue that meets the cap, if the year has at most an unapproved forecast."""
    recorded, basis = charges_revenue(books, account, year), "meets the cap"
    if recorded is None and books.has_ceased(account, year):
        return None
    if recorded and recorded.figure.value is not None:
        if recorded.status != FORECAST or year in books.approvals:
            return None
        basis += f", in place of the forecast of {dollars(recorded.figure.value)}"
    amount = charges_to_meet(books, account, year, revenue_cap(books, account, year).total)
    amount = _with_incomplete_warnings_of_replaced_figure(amount, recorded and recorded.figure)
    return _AmountAndBasis(amount, basis)


def _scenario_adjustments_to_years_revenue(
    books: Books, account: str, year: Year, scenario: Scenario
) -> list[_AmountAndBasis]:
    """Lists the rates by which the scenario moves the year's revenue."""
    changes = []
    if (rate := scenario.revenue.get(year)) is not None:
        changes.append(_AmountAndBasis(Figure(rate), f"then {percent(rate)} {GIVEN_BY_USER}"))
    rate = scenario.volume.get(year)
    if rate is not None and (share_and_year := volume_share(books, account, year)):
        share, tariff_year = share_and_year
        part = f"the {format_figure(share)} that energy and demand raise in {tariff_year}"
        basis = f"then {percent(rate)} {GIVEN_BY_USER} on {part}"
        changes.append(_AmountAndBasis(Figure(rate) * share, basis))
    return changes


def assume_revenue(
    assumed: AssumedBooks, account: str, year: Year, scenario: Scenario, in_outlook: bool = True
) -> None:
    """Stores in `assumed` the revenue that meets a year's cap, adjusted by the scenario.

    In a year before the outlook, it only adjusts a revenue that is already recorded.
    """
    books = assumed.books
    changes = _scenario_adjustments_to_years_revenue(books, account, year, scenario)
    recorded = charges_revenue(books, account, year)
    start = _revenue_meeting_the_cap(books, account, year) if in_outlook else None
    if start is None and recorded and changes:
        basis = f"the {recorded.status} of {format_figure(recorded.figure.named(''))}"
        start = _AmountAndBasis(recorded.figure, basis)
    if start is None or start.amount.value is None:
        return
    amount, basis = start
    for change in changes:
        amount, basis = amount * (1 + change.amount), f"{basis}, {change.basis}"
    status = recorded.status if recorded else FORECAST
    assumed.assume(year, account, "revenue", amount, basis, status)
