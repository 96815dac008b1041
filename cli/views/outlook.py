"""The years ahead, and a scenario beside its base case."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from operator import itemgetter
from typing import Any, cast

from cli.text import RULE, paragraph, table
from cli.views.common import Display, View, rate
from domain.values.decimals import percent, rounded
from domain.values.items import ACCOUNT_LABELS
from domain.values.names import listed
from ledger.reports.ahead_words import MARK, MARKED, assumed_item
from ledger.results import ahead as results

Row = results.YearAhead
_COMPARED = {
    "Caps that move": ("base_total", "total", "difference"),
    "Balances that move": ("base_closing", "closing", "closing_difference"),
}
_RULE_OF = itemgetter("year", "account", "item", "basis")


def _marked(text: str, row: Row, key: str) -> str:
    return text + (MARK if text and key in row["assumed"] else " ")


def _by_account(
    years: Sequence[Row], headings: Sequence[str], cells: Callable[[Row], Sequence[str]]
) -> Iterator[str]:
    rows: list[Sequence[str]] = [(headings[0], *(f"{each} " for each in headings[1:])), RULE]
    for account, label in ACCOUNT_LABELS.items():
        if its := [row for row in years if row["account"] == account]:
            rows.append((label, *[""] * (len(headings) - 1)))
            rows += [(f"  {row['year']}", *cells(row)) for row in its]
    return table(rows, "<" + ">" * (len(headings) - 1))


def _caps(result: results.Outlook, display: Display) -> Iterator[str]:
    def cells(row: Row) -> list[str]:
        change = "" if row["change"] is None else percent(row["change"], 2)
        return [
            _marked(display.money(row["total"]), row, "total"),
            _marked(change, row, "change"),
            _marked(display.money(row["balancing"]), row, "balancing"),
            _marked(display.money(row["closing"]), row, "closing"),
        ]

    return _by_account(result["years"], ("Year", "Cap", "Change", "b", "Closing balance"), cells)


def _against_base(result: results.Outlook, display: Display, title: str) -> Iterator[str]:
    def figure(row: Mapping[str, Any], key: str) -> Decimal | None:
        return cast(Decimal | None, row[key])

    def differs(row: Row) -> bool:
        gap = figure(row, _COMPARED[title][-1])
        return gap is None or bool(rounded(gap, 2))

    def cells(row: Row) -> list[str]:
        return [_marked(display.money(figure(row, key)), row, key) for key in _COMPARED[title]]

    yield ""
    if moved := list(filter(differs, result["years"])):
        yield from _by_account(moved, (title, "Base case", "Scenario", "Difference"), cells)
    else:
        yield f"{title}: none."


def _assumptions(title: str, items: list[results.Assumption], display: Display) -> Iterator[str]:
    rows: list[Sequence[str]] = [("Year", "Figure", "Assumed", "Basis"), RULE]
    for each in items:
        value = display.money(each["value"]) if each["account"] else rate(each["value"])
        rows.append(
            (each["year"], assumed_item(each["account"], each["item"]), value, each["basis"])
        )
    yield from ["", title, *table(rows, "<<><", label=3)] if items else []


def outlook(result: results.Outlook, display: Display) -> Iterator[str]:
    kind = "scenario" if result["scenario"] else "outlook"
    span = " to ".join(dict.fromkeys((result["year"], result["to"])))
    yield from paragraph(f"{result['distributor']}: {kind} for {span} ({display.unit or '$'})")
    yield from ["", *_caps(result, display), ""]
    approved = dict.fromkeys(row["year"] for row in result["years"] if row["approved"])
    facts = [MARKED if result["assumptions"] else "Nothing is assumed."]
    facts += [f"Approved: {listed(approved)}."] if approved else []
    yield from paragraph(" ".join([*facts, "A positive balance is owed to customers."]))
    for title in _COMPARED if result["scenario"] else ():
        yield from _against_base(result, display, title)
    yield from _assumptions("Assumed, and not recorded:", result["assumptions"], display)
    shared = set(map(_RULE_OF, result["assumptions"]))
    others = [each for each in result["base_assumptions"] if _RULE_OF(each) not in shared]
    yield from _assumptions("The base case has the same bases, but for these:", others, display)


def _rows(result: results.Outlook) -> list[Mapping[str, object]]:
    return [{**row, "assumed": " ".join(row["assumed"])} for row in result["years"]]


VIEWS = {
    "outlook": View(
        outlook,
        _rows,
        "year account approved allowed balancing total closing change assumed base_total "
        "difference base_closing closing_difference",
    )
}
