"""Carries a proposal through the later years of the period, on the outlook's caps."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

from domain.model.books import Books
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
    quantities_of: Year  # The forecast quantities behind the prices come from this year.
    assumptions: list[Assumption]


def _assume_proposed_revenue(assumed: AssumedBooks, year: Year, proposal: ProposedPrices) -> None:
    """Replaces any forecast with the proposed revenue, so that next year recovers a shortfall."""
    for test in proposal.tested.revenue:
        recorded = charges_revenue(assumed.books, test.account, year)
        has_no_outcome = recorded is None or recorded.status == FORECAST
        if has_no_outcome and test.account in proposal.set_prices.scales:
            assumed.assume(year, test.account, "revenue", test.from_tariffs, "as proposed")


def _books_with_last_years_quantities(books: Books, year: Year, last: Year) -> Books:
    """Copies the forecast quantities forward, without their seasons, which a proposal recounts."""
    update = {"year": str(year), "days": None, "months": None, "season": None}
    copies = (q.model_copy(update=update) for q in quantities(books, last, FORECAST).values())
    return with_events(books, year, QUANTITY, copies)


def _books_pricing_only_new_components(books: Books, year: Year) -> Books:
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
    """Proposes prices for each year after the first in `years`, with no holds or tilts."""
    request = request._replace(holds_and_tilts=HoldsAndTilts())
    proposal, quantities_of = first, years[0]
    for last, year in pairwise(years):
        assumed = AssumedBooks(proposal.books, *years)
        if proposal is first:
            assume_rates(assumed, years, scenario)
            assumed.catch_up()
        _assume_proposed_revenue(assumed, last, proposal)
        for account in capped(assumed.books, year):
            assume_expenditure(assumed, account, year)
        assumed.catch_up()
        books = assumed.books
        if quantities(books, year, FORECAST):
            quantities_of = year
        else:
            books = _books_with_last_years_quantities(books, year, last)
        books = _books_pricing_only_new_components(books, year)
        proposal = proposed_prices(books, year, capped(books, year), request)
        assumptions = [each for each in assumed.assumptions if each.item != "revenue"]
        yield IndicativeYear(year, proposal, quantities_of, assumptions)
