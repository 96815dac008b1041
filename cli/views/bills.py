"""Network bills, before and after."""

from collections.abc import Iterator, Mapping

from cli.text import RULE, paragraph, table
from cli.views.common import Display, View
from domain.values.items import ACCOUNT_LABELS, ACCOUNTS
from ledger.reports.layouts import signed_percent, tariff_label
from ledger.results import pricing as results


def _movement(each: results.Change | None, display: Display) -> list[str]:
    if each is None or (change := each["change"]) is None:
        return ["", ""]
    return ["+" * (change > 0) + display.money(change), signed_percent(each["rate"])]


def bills(result: results.Bills, display: Display) -> Iterator[str]:
    is_typical = bool(display.options.get("customers"))
    yield from paragraph(
        f"{result['distributor']}: {'typical' if is_typical else 'average'} network bills for "
        f"{result['year']} ({display.unit or '$'}, before GST)"
    )
    heading, totals = "Tariff and customer" if is_typical else "Tariff", []
    for bill in result["bills"]:
        absent = "lacking" if is_typical or bill["customers"] else ""
        amounts = [display.money(bill["before"], absent), display.money(bill["after"], absent)]
        totals.append(
            [tariff_label(bill["tariff"], bill["name"]), *amounts, *_movement(bill, display)]
        )
    yield from ["", *table([(heading, "Before", "After", "Change", "%"), RULE, *totals], "<>>>>")]
    split = [
        (bill, {each["account"]: each for each in bill["accounts"]}) for bill in result["bills"]
    ]
    split = [(b, its) for b, its in split if any(e["change"] is not None for e in its.values())]
    if accounts := [a for a in ACCOUNTS if any(a in its for _, its in split)]:
        headings = ["Change by account", *(h for a in accounts for h in (ACCOUNT_LABELS[a], "%"))]
        rows = [
            [
                tariff_label(bill["tariff"], bill["name"]) if is_typical else bill["tariff"],
                *(cell for a in accounts for cell in _movement(its.get(a), display)),
            ]
            for bill, its in split
        ]
        yield from ["", *table([headings, RULE, *rows], "<" + ">>" * len(accounts))]


def _rows(result: results.Bills) -> Iterator[Mapping[str, object]]:
    for bill in result["bills"]:
        yield from ({**bill, **each} for each in bill["accounts"])
        yield {**bill, "account": "total"}


VIEWS = {
    "bills": View(bills, _rows, "name class tariff customers account before after change rate")
}
