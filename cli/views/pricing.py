"""Tariffs, price caps, quotes and the register of customers."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import groupby
from operator import itemgetter
from typing import Any

from cli.text import RULE, paragraph, table
from cli.views.audit import tree
from cli.views.common import LACKING, Display, View
from domain.values.decimals import grouped, places_of, plain
from domain.values.items import ACCOUNT_LABELS
from ledger.reports.layouts import VERDICTS
from ledger.results import pricing as results

_DAILY_DECIMALS = 4
_QUOTE_PARTS = {
    "contractor": "Contractor services",
    "materials": "Materials",
    "margin": "Margin",
    "tax": "Tax",
    "total": "Total, before GST",
}


def _ratio(value: Decimal | None) -> str:
    return LACKING if value is None else grouped(value, 6)


def revenue_table(result: results.Tariffs, display: Display, left: str) -> Iterator[str]:
    money = display.money
    rows: list[Sequence[str]] = [("Account", "Forecast revenue", "Cap", left, ""), RULE]
    rows += [
        (
            ACCOUNT_LABELS[t["account"]],
            money(t["forecast"]),
            money(t["cap"]),
            money(t["headroom"]),
            VERDICTS[t["complies"]],
        )
        for t in result["revenue"]
    ]
    yield from ["", *table(rows, "<>>><")]


def side_constraint_tables(
    result: results.Tariffs, display: Display, binding: Collection[tuple[str, str]] = ()
) -> Iterator[str]:
    for account, tests in groupby(result["side_constraints"], itemgetter("account")):
        rows: list[Sequence[str]] = [
            (f"{ACCOUNT_LABELS[account]} side constraint", "Movement", "Limit", "Headroom", ""),
            RULE,
        ]
        rows += [
            (
                t["class"],
                _ratio(t["ratio"]),
                _ratio(t["limit"]),
                display.money(t["headroom"]),
                VERDICTS[t["complies"]] + ", binds" * ((account, t["class"]) in binding),
            )
            for t in tests
        ]
        yield from ["", *table(rows, "<>>><")]


def tariffs(result: results.Tariffs, display: Display) -> Iterator[str]:
    yield from paragraph(
        f"{result['distributor']}: tariffs for {result['year']} ({display.unit or '$'})"
    )
    yield from revenue_table(result, display, "Headroom")
    yield from side_constraint_tables(result, display)
    for limit in result["limits"]:
        yield from ["", *tree(limit["figure"], sources=False)]


def _tariff_rows(result: results.Tariffs) -> Iterator[Mapping[str, object]]:
    yield from ({"test": "revenue", **test} for test in result["revenue"])
    yield from ({"test": "side constraint", **test} for test in result["side_constraints"])


def _fee(value: Decimal | None, absent: str) -> str:
    return absent if value is None else grouped(value, max(2, places_of(Decimal(plain(value)))))


def prices(result: results.Prices, display: Display) -> Iterator[str]:
    yield from paragraph(f"{result['distributor']}: price caps for {result['year']}")
    decimals = display.options.get("decimals")
    for group, its in groupby(result["prices"], itemgetter("group")):
        rows = [[f"Group {group}", "Unit", "Cap", "Daily", "Price", " "]]
        for each in its:
            daily = (
                ""
                if each["daily"] is None
                else grouped(each["daily"], _DAILY_DECIMALS if decimals is None else decimals)
            )
            verdict = "" if each["price"] is None else VERDICTS[each["complies"]]
            rows.append(
                [
                    each["service"],
                    each["unit"] or "",
                    _fee(each["cap"], LACKING),
                    daily,
                    _fee(each["price"], ""),
                    verdict,
                ]
            )
        used = [at for at in range(6) if any(row[at] for row in rows[1:])]
        heading, *body = ([row[at] for at in used] for row in rows)
        yield from ["", *table([heading, RULE, *body], "".join("<<>>><"[at] for at in used))]


def _price_rows(result: results.Prices) -> Iterator[Mapping[str, object]]:
    """A price billed in another unit than its cap takes a row of its own, as it does on import."""
    for price in result["prices"]:
        row = {"distributor": result["distributor"], "year": result["year"], **price}
        if price["price_unit"] in (None, price["unit"]):
            yield row
        else:
            yield row | {"price": None, "complies": None}
            yield row | {"unit": price["price_unit"], "cap": None, "daily": None}


def _quote_rows(result: Mapping[str, Any]) -> list[dict[str, Any]]:
    labour = [{"line": f"Labour: {line['name']}", **line} for line in result["labour_lines"]]
    return labour + [{"line": label, "amount": result[key]} for key, label in _QUOTE_PARTS.items()]


def quote(result: results.Quote, display: Display) -> Iterator[str]:
    yield from paragraph(f"{result['distributor']}: quote for {result['year']} ($)")
    *lines, total = (
        (
            row["line"],
            plain(row["hours"]) if "hours" in row else "",
            _fee(row.get("rate"), ""),
            _fee(row["amount"], ""),
        )
        for row in _quote_rows(result)
    )
    yield from ["", *table([("", "Hours", "Rate", "Amount"), RULE, *lines, RULE, total], "<>>>")]


def _listing(key: str, columns: str, empty: str, label: int) -> View:
    def lines(result: Mapping[str, Any], display: Display) -> Iterator[str]:
        names = columns.split()
        rows = [[row[name] for name in names] for row in result[key]]
        headings = ["NMI", *(name.capitalize() for name in names[1:])]
        yield from table([headings, RULE, *rows], "<" * len(names), label) if rows else [empty]

    return View(lines, itemgetter(key), columns)


def _breached(*keys: str) -> Any:
    return lambda result: any(test["complies"] is False for key in keys for test in result[key])


VIEWS = {
    "tariffs": View(
        tariffs,
        _tariff_rows,
        "test account class forecast cap ratio limit headroom complies",
        lambda result: result["verdict"] in ("breach", "no verdict"),
    ),
    "prices": View(
        prices,
        _price_rows,
        "distributor year group service unit cap price daily complies",
        _breached("prices"),
    ),
    "quote": View(quote, _quote_rows, "line hours rate amount"),
    "customers": _listing(
        "customers",
        "nmi class ground notice effective",
        "No connection point has a class on that date.",
        1,
    ),
    "objections": _listing(
        "objections",
        "nmi lodged updated forum state",
        "No objection is open or awaits a bill adjustment.",
        4,
    ),
}
