"""Carries a proposal through the later years of the period, on the outlook's caps."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from domain.model.books import Books
from domain.model.events import QuantityRecorded
from domain.pricing.predecessors import lineages
from domain.pricing.proposing.proposal import ProposalRequest, ProposedPrices, proposed_prices
from domain.pricing.proposing.scaling_inputs import HoldsAndTilts
from domain.pricing.proposing.starting_prices import with_events, with_prices
from domain.revenue.assumed_books import AssumedBooks, Assumption
from domain.revenue.assumptions import assume_expenditure, assume_rates
from domain.revenue.scenarios import Scenario
from domain.revenue.schedules import quantities, schedule
from domain.revenue.statement import charges_revenue
from domain.values.items import FORECAST, QUANTITY
from domain.values.years import Year

CappedAccounts = Callable[[Books, Year], list[str]]


class IndicativeYear(NamedTuple):
    year: Year
    proposal: ProposedPrices
    quantities_of: Year  # The prices are set on this year's forecast quantities.
    assumptions: list[Assumption]


def _assume_proposed_revenue(supposed: AssumedBooks, year: Year, proposal: ProposedPrices) -> None:
    """Assumes the proposed revenue in place of any forecast,
    so that next year recovers its shortfall.
    """
    for test in proposal.tested.revenue:
        recorded = charges_revenue(supposed.books, test.account, year)
        if test.account in proposal.set_prices.scales and (
            recorded is None or recorded.status == FORECAST
        ):
            supposed.assume(year, test.account, "revenue", test.from_tariffs, "as proposed")


def _quantity_copied_to_year(quantity: QuantityRecorded, year: Year) -> QuantityRecorded:
    """Copies a quantity into another year, without its season, which the proposal counts anew."""
    return quantity.model_copy(
        update={"year": str(year), "days": None, "months": None, "season": None}
    )


def _books_without_draft_prices(books: Books, year: Year) -> Books:
    """Drops a later year's draft prices, except for components that have no predecessor."""
    drafts = schedule(books, year)
    new = [drafts[line] for line, each in lineages(books, year).items() if each.before is None]
    return with_prices(books, year, new) if drafts else books


def indicative_years(
    first: ProposedPrices,
    years: list[Year],
    scenario: Scenario,
    capped: CappedAccounts,
    request: ProposalRequest,
) -> Iterator[IndicativeYear]:
    """Proposes prices for each year after the first in `years`, without its holds and tilts."""
    before, quantities_of, request = first, years[0], request._replace(steering=HoldsAndTilts())
    for last, year in pairwise(years):
        supposed = AssumedBooks(before.books, *years)
        if before is first:
            assume_rates(supposed, years, scenario)
            supposed.catch_up()
        _assume_proposed_revenue(supposed, last, before)
        for account in capped(supposed.books, year):
            assume_expenditure(supposed, account, year)
        supposed.catch_up()
        books = supposed.books
        if quantities(books, year, FORECAST):
            quantities_of = year
        else:
            carried = (
                _quantity_copied_to_year(each, year)
                for each in quantities(books, last, FORECAST).values()
            )
            books = with_events(books, year, QUANTITY, carried)
        books = _books_without_draft_prices(books, year)
        before = proposed_prices(books, year, capped(books, year), request)
        assumed = [each for each in supposed.assumptions if each.item != "revenue"]
        yield IndicativeYear(year, before, quantities_of, assumed)
