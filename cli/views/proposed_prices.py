"""Proposed prices, and what it took to reach them."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from cli.text import inert, paragraph
from cli.views.common import Display, View
from domain.values.decimals import places_of
from domain.values.items import ACCOUNT_LABELS, ACCOUNTS
from domain.values.names import counted, listed
from domain.values.tariff_units import parse_unit
from ledger.boundary.commands import command
from ledger.reports.subjects.pricing import revenue_table, side_constraint_tables
from ledger.reports.table import (
    CHANGE,
    Cell,
    Number,
    Table,
    optional,
    places,
    row,
)
from ledger.results import pricing as results


def _accounts(prices: Sequence[Mapping[str, Any]]) -> list[str]:
    return [account for account in ACCOUNTS if any(row[account] is not None for row in prices)]


def _price(value: Decimal | None) -> Cell:
    return None if value is None else Number(value, places(max(places_of(value), 0)))


def _price_table(prices: Sequence[Mapping[str, Any]]) -> Table:
    accounts = _accounts(prices)
    rows = [
        row(
            f"{each['tariff']} / {each['component']}",
            each["unit"],
            *(_price(each[a]) for a in accounts),
        )
        for each in prices
    ]
    return Table(["Tariff / component", "Unit", *(ACCOUNT_LABELS[a] for a in accounts)], rows)


def _change_table(result: results.ProposedPrices) -> Table:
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
        rows.append(row(name or "No class", *(optional(rate, CHANGE) for rate in rates)))
    headings = [f"Change from the {years} prices", *(ACCOUNT_LABELS[a] for a in accounts), "All"]
    return Table(headings, rows)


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
    binding = {(each["account"], each["class"]) for each in result["binding"]}
    yield from display.tables(
        *([] if result["files"] else [_price_table(result["prices"])]),
        _change_table(result),
        revenue_table(result["revenue"], "Uncollected"),
        *side_constraint_tables(result["side_constraints"], binding),
    )
    yield from ["", *paragraph(_outcome(result))]
    for file in result["files"]:
        yield from paragraph(f"Wrote {counted(len(result['prices']), 'component')} to {file}.")
        yield from ["To record them, run:", f"    {inert(command('import', file))}"]


def _rows(result: results.ProposedPrices) -> Iterator[Mapping[str, object]]:
    """Each price has its year and season, so that it imports beside the recorded quantities."""
    seasons = {(s["class"], s["tariff"], s["component"]): s for s in result["seasons"]}
    for price in result["prices"]:
        yield {
            "distributor": result["distributor"],
            "year": result["year"],
            **seasons.get((price["class"], price["tariff"], price["component"]), {}),
            **price,
            "unit": parse_unit(price["unit"]).in_full,
        }


VIEWS = {
    "propose": View(
        proposed_prices,
        _rows,
        "distributor year class tariff component unit duos dppc jsa metering days months",
    )
}
