"""Shows proposed prices, and what it took to reach them."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from cli.text import inert, paragraph
from cli.views.common import Display, View
from domain.values.decimals import decimal_places
from domain.values.items import ACCOUNT_LABELS, ACCOUNTS
from domain.values.names import counted, listed
from domain.values.tariff_units import parse_unit
from ledger.boundary.commands import command
from ledger.reports.subjects.ahead import assumptions_table
from ledger.reports.subjects.options import change_over_accounts, overview_table
from ledger.reports.subjects.policy import rule_table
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
from ledger.reports.tariff_rows import grouped_by
from ledger.results import pricing as results


def _accounts_with_prices(prices: Sequence[Mapping[str, Any]]) -> list[str]:
    return [account for account in ACCOUNTS if any(row[account] is not None for row in prices)]


def _price_cell(value: Decimal | None) -> Cell:
    return None if value is None else Number(value, places(max(decimal_places(value), 0)))


def _price_table(prices: Sequence[Mapping[str, Any]]) -> Table:
    accounts = _accounts_with_prices(prices)
    rows = [
        row(
            f"{each['tariff']} / {each['component']}",
            each["unit"],
            *(_price_cell(each[a]) for a in accounts),
        )
        for each in prices
    ]
    return Table(["Tariff / component", "Unit", *(ACCOUNT_LABELS[a] for a in accounts)], rows)


def _price_change_by_class_table(changes: Sequence[results.ClassChange]) -> Table:
    accounts = [a for a in ACCOUNTS if any(each["account"] == a for each in changes)]
    rows = []
    for name, own in grouped_by(changes, lambda each: each["class"]).items():
        by_account = {each["account"]: each["change"] for each in own}
        rates = [*map(by_account.get, accounts), change_over_accounts(own)]
        rows.append(row(name or "No class", *(optional(rate, CHANGE) for rate in rates)))
    headings = ["Change from last year's prices", *(ACCOUNT_LABELS[a] for a in accounts), "All"]
    return Table(headings, rows)


def _indicative_price_lines(result: results.ProposedPrices, display: Display) -> Iterator[str]:
    for each in result["indicative"]:
        text = f"Indicative prices for {each['year']}, on the quantities of {each['quantities']}"
        yield from ["", *paragraph(text)]
        yield from display.tables(
            *([] if result["files"] else [_price_table(each["prices"])]),
            _price_change_by_class_table(each["changes"]),
            revenue_table(each["revenue"], "Uncollected"),
        )
    if result["assumptions"]:
        yield from display.tables(assumptions_table(result["assumptions"]))


def _lines_on_files_written(result: results.ProposedPrices) -> Iterator[str]:
    for file in result["files"][:1]:
        yield from paragraph(f"Wrote {counted(len(result['prices']), 'component')} to {file}.")
        yield from ["To record them, run:", f"    {inert(command('import', file))}"]
    for file in result["files"][1:]:
        yield from paragraph(f"Wrote the indicative prices to {file}. To record them, run:")
        yield f"    {inert(command('import', file))} --indicative {result['year']}"


def _option_comparison_lines(result: results.Comparison, display: Display) -> Iterator[str]:
    yield from paragraph(f"{result['distributor']}: options for {result['year']}")
    yield from display.tables(overview_table(result))
    for file in result["files"]:
        yield from ["", inert(f"Wrote {file}")]


def _verdict_sentence(result: results.ProposedPrices) -> str:
    if result["verdict"] != "complies":
        return "These prices pass the tests that could be made, but not every test could be."
    if binding := [each["class"] for each in result["binding"]]:
        return f"These prices comply. The side constraint binds for {listed(binding)}."
    unbound = " No side constraint held a class back." if result["side_constraints"] else ""
    return f"These prices comply.{unbound}"


def _proposal_lines(result: results.ProposedPrices, display: Display) -> Iterator[str]:
    option = f", option {result['option']}" if result["option"] else ""
    yield from paragraph(
        f"{result['distributor']}: proposed prices for {result['year']}{option} "
        f"({display.unit or '$'})"
    )
    binding = {(each["account"], each["class"]) for each in result["binding"]}
    yield from display.tables(
        *([] if result["files"] else [_price_table(result["prices"])]),
        _price_change_by_class_table(result["changes"]),
        revenue_table(result["revenue"], "Uncollected"),
        *side_constraint_tables(result["side_constraints"], binding),
        *([rule_table(result["rules"]).without("What it says")] if result["rules"] else []),
    )
    yield from _indicative_price_lines(result, display)
    yield from ["", *paragraph(_verdict_sentence(result))]
    yield from _lines_on_files_written(result)


def _csv_rows(result: results.ProposedPrices) -> Iterator[Mapping[str, object]]:
    """Gives the CSV rows, each with its year and season so that it can be imported."""
    seasons = {(s["class"], s["tariff"], s["component"]): s for s in result["seasons"]}
    for price in result["prices"]:
        yield {
            "distributor": result["distributor"],
            "year": result["year"],
            **seasons.get((price["class"], price["tariff"], price["component"]), {}),
            **price,
            "unit": parse_unit(price["unit"]).importable_text,
        }


def _csv_rows_of_each_options_prices(result: results.Comparison) -> Iterator[Mapping[str, object]]:
    for option in result["options"]:
        yield from ({"option": option["option"], **price} for price in option["prices"])


_PRICE_COLUMNS = "class tariff component unit duos dppc jsa metering"
_COMPARISON_VIEW = View(
    _option_comparison_lines, _csv_rows_of_each_options_prices, f"option {_PRICE_COLUMNS}"
)
VIEWS = {
    "propose": View(
        _proposal_lines,
        _csv_rows,
        f"distributor year {_PRICE_COLUMNS} days months",
        other_view=lambda result: _COMPARISON_VIEW if "options" in result else None,
    )
}
