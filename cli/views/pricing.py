"""Shows tariffs, price caps, quotes and the register of customers."""

from collections.abc import Iterator, Mapping
from operator import itemgetter
from typing import Any

from cli.tables import table_lines
from cli.text import paragraph
from cli.views.common import Display, View
from cli.views.explanation import explanation_lines
from ledger.reports.subjects.policy import beside_indicative_table, rule_table
from ledger.reports.subjects.pricing import price_cap_tables, revenue_table, side_constraint_tables
from ledger.reports.table import PRICE, Table, number_or_blank, row, total_row
from ledger.results import pricing as results

_HOURS_NUMBER_STYLE = PRICE._replace(fewest_places=0)
_QUOTE_PART_LABELS = {
    "contractor": "Contractor services",
    "materials": "Materials",
    "margin": "Margin",
    "tax": "Tax",
    "total": "Total, before GST",
}

_MAX_ROWS_COMPARED_WITH_INDICATIVE = 10


def tariffs(result: results.Tariffs, display: Display) -> Iterator[str]:
    yield from paragraph(f"{result['distributor']}: tariffs for {result['year']} ({display.unit})")
    yield from display.tables(
        revenue_table(result["revenue"]), *side_constraint_tables(result["side_constraints"])
    )
    for limit in result["limits"]:
        yield from ["", *explanation_lines(limit["figure"], sources=False)]
    if result["rules"]:
        yield from display.tables(rule_table(result["rules"], with_sentences=False))
    if result["indicative"]:
        yield from display.tables(
            beside_indicative_table(result["indicative"], _MAX_ROWS_COMPARED_WITH_INDICATIVE)
        )


def _tariff_test_csv_rows(result: results.Tariffs) -> Iterator[Mapping[str, object]]:
    yield from ({"test": "revenue", **test} for test in result["revenue"])
    yield from ({"test": "side constraint", **test} for test in result["side_constraints"])


def prices(result: results.Prices, display: Display) -> Iterator[str]:
    yield from paragraph(f"{result['distributor']}: price caps for {result['year']}")
    yield from display.tables(*price_cap_tables(result["prices"], display.options.get("decimals")))


def _price_cap_csv_rows(result: results.Prices) -> Iterator[Mapping[str, object]]:
    """Gives a row for each price, or two if the price and its cap are in different units."""
    for price in result["prices"]:
        named = {"distributor": result["distributor"], "year": result["year"], **price}
        if price["price_unit"] in (None, price["unit"]):
            yield named
        else:
            yield named | {"price": None, "complies": None}
            yield named | {"unit": price["price_unit"], "cap": None, "daily": None}


def _quote_rows(result: Mapping[str, Any]) -> list[dict[str, Any]]:
    labour = [{"line": f"Labour: {line['name']}", **line} for line in result["labour_lines"]]
    return labour + [
        {"line": label, "amount": result[key]} for key, label in _QUOTE_PART_LABELS.items()
    ]


def quote(result: results.Quote, display: Display) -> Iterator[str]:
    yield from paragraph(f"{result['distributor']}: quote for {result['year']} ($)")
    *lines, total = (
        (
            line["line"],
            number_or_blank(line.get("hours"), _HOURS_NUMBER_STYLE),
            *(number_or_blank(line.get(key), PRICE) for key in ("rate", "amount")),
        )
        for line in _quote_rows(result)
    )
    rows = [*(row(*cells) for cells in lines), total_row(*total, ruled=True)]
    yield from display.tables(Table(("", "Hours", "Rate", "Amount"), rows))


def _view_listing_records_by_nmi(
    key: str, columns: str, text_if_empty: str, wrapped_column: int
) -> View:
    def lines(result: Mapping[str, Any], display: Display) -> Iterator[str]:
        names = columns.split()
        rows = [row(*(each[name] for name in names)) for each in result[key]]
        headings = ["NMI", *(name.capitalize() for name in names[1:])]
        yield from (
            table_lines(Table(headings, rows, wrapped_column=wrapped_column))
            if rows
            else [text_if_empty]
        )

    return View(lines, itemgetter(key), columns)


def _any_price_fails_or_lacks_verdict(result: results.Prices) -> bool:
    return any(test["complies"] is False or test["no_verdict"] for test in result["prices"])


VIEWS = {
    "tariffs": View(
        tariffs,
        _tariff_test_csv_rows,
        "test account class forecast cap ratio limit headroom complies",
        lambda result: result["verdict"] in ("breach", "no verdict"),
    ),
    "prices": View(
        prices,
        _price_cap_csv_rows,
        "distributor year group service unit cap price daily complies",
        _any_price_fails_or_lacks_verdict,
    ),
    "quote": View(quote, _quote_rows, "line hours rate amount"),
    "customers": _view_listing_records_by_nmi(
        "customers",
        "nmi class ground notice effective",
        "No connection point has a class on that date.",
        wrapped_column=1,
    ),
    "objections": _view_listing_records_by_nmi(
        "objections",
        "nmi lodged updated forum state",
        "No objection is open or awaits a bill adjustment.",
        wrapped_column=4,
    ),
}
