"""Works out an outlook on books in memory."""

from domain.review.outlooks import outlook_findings
from domain.review.scenarios import scenario_findings
from domain.values.years import parse_year
from ledger.queries.outlook import last_year_of_period, outlook_of
from ledger.queries.scenarios import scenario_of


def looking_ahead(made_up, year, to=None, cpi=None, real_wacc=None, revenue=(), volume=()):
    """Gives the outlook and its findings."""
    books, first = made_up.at(year)
    scenario = scenario_of(books, cpi, real_wacc, revenue, volume)
    outlook = outlook_of(
        books, first, parse_year(to) if to else last_year_of_period(books, first), scenario
    )
    return outlook, [
        *scenario_findings(books, outlook, scenario),
        *outlook_findings(books, outlook),
    ]
