"""Records two years of books with round figures, and proposes prices for the second."""

from decimal import Decimal

from domain.revenue.schedules import schedule
from domain.values.years import parse_year
from ledger.queries.proposed_prices import ProposeArguments, proposal_for, request_of
from tests.support.commands import NAME

YEARS = {
    "vic-2016": ("2016", "2017"),
    "vic-2021-half": ("2020", "2021-H1"),
    "sa-2020": ("2020-21", "2021-22"),
    "aer-2024": ("2024-25", "2025-26"),
}
LAST, YEAR = YEARS["sa-2020"]
PRICED = "year,class,tariff,component,unit,quantity,duos,dppc,jsa,metering,days,months"
VOLUMES = "year,class,tariff,component,quantity,was_tariff,was_component,was_price,unit"


def books(unders, cap, extra=""):
    """Records books with no inflation, X factor or balance, so a class's limit is 1.02."""
    unders.load(f"""
        {LAST},,rules,,,sa-2020
        {LAST},,wacc,,,5%
        {YEAR},,wacc,,,5%
        {YEAR},,cpi_change,,,0%
        {LAST},duos,opening_balance,,,0
        {YEAR},duos,opening_balance,,,0
        {LAST},duos,annual_revenue,,,{cap}
        {YEAR},duos,x_factor,,,0%
        {extra}
    """)


def of_year(year, rows):
    return "\n".join(f"{year},{row.strip()}" for row in rows.strip().splitlines())


def priced(unders, rows, year=LAST):
    unders.load(of_year(year, rows), headings=PRICED)


def volumes(unders, rows, year=YEAR):
    unders.load(of_year(year, rows), headings=VOLUMES)


def proposed(made_up, year=YEAR, decimals=4, hold=(), tilt=()):
    """Proposes prices on books in memory. Its findings include those of its tests."""
    recorded, year = made_up.at(year)
    arguments = ProposeArguments(
        decimals, hold, tilt, option=None, to=None, cpi=None, real_wacc=None
    )
    proposal = proposal_for(recorded, year, request_of(recorded, arguments))
    return proposal._replace(findings=[*proposal.findings, *proposal.tested.findings])


def proposed_in(proposal, account="duos", year=YEAR):
    """Gives one account's prices from a proposal that `proposed` made."""
    return {
        f"{each.tariff} {each.component}": each.prices[account]
        for each in schedule(proposal.books, parse_year(year)).values()
        if account in each.prices
    }


def propose(unders, *options, year=YEAR):
    return unders.json("propose", NAME, year, *options)


def refusal(unders, *options, year=YEAR):
    return " ".join(unders.refuses("propose", NAME, year, *options).split())


def prices(result, account="duos"):
    return {
        f"{row['tariff']} {row['component']}": Decimal(row[account])
        for row in result["prices"]
        if row[account] is not None
    }


def assert_imports_as_proposed(unders, result, file):
    """Checks that `tariffs` gives the proposal's own figures, with none over its limit."""
    tested = unders.json("tariffs", result["distributor"], result["year"], "--with", file)
    assert tested["verdict"] == "complies"
    for key in ("revenue", "side_constraints"):
        assert len(tested[key]) == len(result[key])
        for ours, theirs in zip(result[key], tested[key], strict=True):
            if theirs["headroom"] is not None:
                assert Decimal(theirs["headroom"]) >= 0
                assert abs(Decimal(theirs["headroom"]) - Decimal(ours["headroom"])) < 1e-18
    return tested
