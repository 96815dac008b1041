"""Proposed prices, and what it took to reach them."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from cli.text import RULE, inert, paragraph, table
from cli.views.common import Display, View
from cli.views.pricing import revenue_table, side_constraint_tables
from domain.values.decimals import grouped, places_of
from domain.values.items import ACCOUNT_LABELS, ACCOUNTS
from domain.values.names import counted, listed
from domain.values.tariff_units import parse_unit
from ledger.boundary.commands import command
from ledger.reports.layouts import signed_percent
from ledger.results import pricing as results


def _accounts(prices: Sequence[Mapping[str, Any]]) -> list[str]:
    return [account for account in ACCOUNTS if any(row[account] is not None for row in prices)]


def _price(value: Decimal | None) -> str:
    return "" if value is None else grouped(value, max(places_of(value), 0))


def _price_table(prices: Sequence[Mapping[str, Any]]) -> Iterator[str]:
    accounts = _accounts(prices)
    rows = [
        [f"{row['tariff']} / {row['component']}", row["unit"], *(_price(row[a]) for a in accounts)]
        for row in prices
    ]
    headings = ["Tariff / component", "Unit", *(ACCOUNT_LABELS[a] for a in accounts)]
    yield from ["", *table([headings, RULE, *rows], "<<" + ">" * len(accounts))]


def _change_table(result: results.ProposedPrices) -> Iterator[str]:
    changes, years = result["changes"], listed(result["starts_from"])
    accounts = [a for a in ACCOUNTS if any(each["account"] == a for each in changes)]
    classes: dict[str, dict[str, results.ClassChange]] = {}
    for each in changes:
        classes.setdefault(each["class"], {})[each["account"]] = each
    rows = []
    for name, its in classes.items():
        start = sum((each["start"] for each in its.values()), Decimal(0))
        proposed = sum((each["proposed"] for each in its.values()), Decimal(0))
        rates = [its[a]["change"] if a in its else None for a in accounts]
        rates.append(proposed / start - 1 if start else None)
        rows.append([name or "No class", *map(signed_percent, rates)])
    headings = [f"Change from the {years} prices", *(ACCOUNT_LABELS[a] for a in accounts), "All"]
    yield from ["", *table([headings, RULE, *rows], "<" + ">" * len(headings[1:]))]


def _outcome(result: results.ProposedPrices) -> str:
    if result["verdict"] != "complies":
        return "These prices pass the tests that could be made, but not every test could be."
    if binding := [each["class"] for each in result["binding"]]:
        return f"These prices comply. The side constraint binds for {listed(binding)}."
    unbound = " No side constraint held a class back." * bool(result["side_constraints"])
    return f"These prices comply.{unbound}"


def proposed_prices(result: results.ProposedPrices, display: Display) -> Iterator[str]:
    yield from paragraph(
        f"{result['distributor']}: proposed prices for {result['year']} ({display.unit or '$'})"
    )
    yield from [] if result["files"] else _price_table(result["prices"])
    yield from _change_table(result)
    yield from revenue_table(result, display, "Uncollected")
    binding = {(each["account"], each["class"]) for each in result["binding"]}
    yield from side_constraint_tables(result, display, binding)
    yield from ["", *paragraph(_outcome(result))]
    for file in result["files"]:
        yield from paragraph(f"Wrote {counted(len(result['prices']), 'component')} to {file}.")
        yield from ["To record them, run:", f"    {inert(command('import', file))}"]


def _rows(result: results.ProposedPrices) -> Iterator[Mapping[str, object]]:
    """With their year and seasons, so that they import beside the recorded quantities."""
    seasons = {(s["class"], s["tariff"], s["component"]): s for s in result["seasons"]}
    for row in result["prices"]:
        yield {
            "distributor": result["distributor"],
            "year": result["year"],
            **seasons.get((row["class"], row["tariff"], row["component"]), {}),
            **row,
            "unit": parse_unit(row["unit"]).in_full,
        }


VIEWS = {
    "propose": View(
        proposed_prices,
        _rows,
        "distributor year class tariff component unit duos dppc jsa metering days months",
    )
}
