"""Shows proposed prices, and what it took to reach them."""

from collections.abc import Iterator, Mapping
from typing import Any

from cli.text import inert, paragraph
from cli.views.common import Display, View, files_written_lines
from domain.values.names import counted, listed
from domain.values.tariff_units import parse_unit
from ledger.boundary.commands import command
from ledger.reports.subjects.ahead import assumptions_table
from ledger.reports.subjects.options import overview_table
from ledger.reports.subjects.policy import rule_table
from ledger.reports.subjects.pricing import revenue_table, side_constraint_tables
from ledger.reports.subjects.proposed_prices import change_by_class_table, price_table
from ledger.reports.table import (
    Table,
)
from ledger.results import pricing as results


def _price_and_revenue_tables(prices: Mapping[str, Any], is_in_a_file: bool) -> list[Table]:
    """Gives a year's tables. Its prices are left out if they have been written to a file."""
    tables = [
        change_by_class_table(prices["changes"]),
        revenue_table(prices["revenue"], "Uncollected"),
    ]
    return tables if is_in_a_file else [price_table(prices["prices"]), *tables]


def _indicative_prices_and_assumptions_lines(
    result: results.ProposedPrices, display: Display
) -> Iterator[str]:
    for year in result["indicative"]:
        text = f"Indicative prices for {year['year']}, on the quantities of {year['quantities']}"
        yield from ["", *paragraph(text)]
        yield from display.tables(*_price_and_revenue_tables(year, bool(result["files"])))
    if result["assumptions"]:
        yield from display.tables(assumptions_table(result["assumptions"]))


def _files_written_and_how_to_import_lines(result: results.ProposedPrices) -> Iterator[str]:
    for file in result["files"][:1]:
        yield from paragraph(f"Wrote {counted(len(result['prices']), 'component')} to {file}.")
        yield from ["To record them, run:", f"    {inert(command('import', file))}"]
    for file in result["files"][1:]:
        yield from paragraph(f"Wrote the indicative prices to {file}. To record them, run:")
        yield f"    {inert(command('import', file))} --indicative {result['year']}"


def _option_comparison_lines(result: results.Comparison, display: Display) -> Iterator[str]:
    yield from paragraph(f"{result['distributor']}: options for {result['year']}")
    yield from display.tables(overview_table(result))
    if result["files"]:
        yield from ["", *files_written_lines(result)]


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
        f"{result['distributor']}: proposed prices for {result['year']}{option} ({display.unit})"
    )
    binding = {(each["account"], each["class"]) for each in result["binding"]}
    yield from display.tables(*_price_and_revenue_tables(result, bool(result["files"])))
    yield from display.tables(*side_constraint_tables(result["side_constraints"], binding))
    if result["rules"]:
        yield from display.tables(rule_table(result["rules"], with_sentences=False))
    yield from _indicative_prices_and_assumptions_lines(result, display)
    yield from ["", *paragraph(_verdict_sentence(result))]
    yield from _files_written_and_how_to_import_lines(result)


def _proposal_csv_rows(result: results.ProposedPrices) -> Iterator[Mapping[str, object]]:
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


def _comparison_csv_rows(result: results.Comparison) -> Iterator[Mapping[str, object]]:
    for option in result["options"]:
        yield from ({"option": option["option"], **price} for price in option["prices"])


_PRICE_CSV_COLUMNS = "class tariff component unit duos dppc jsa metering"
_COMPARISON_VIEW = View(
    _option_comparison_lines, _comparison_csv_rows, f"option {_PRICE_CSV_COLUMNS}"
)
VIEWS = {
    "propose": View(
        _proposal_lines,
        _proposal_csv_rows,
        f"distributor year {_PRICE_CSV_COLUMNS} days months",
        other_view=lambda result: _COMPARISON_VIEW if "options" in result else None,
    )
}
