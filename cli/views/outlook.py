"""Shows the years ahead, and a scenario beside its base case."""

from collections.abc import Iterator, Mapping, Sequence
from operator import itemgetter
from typing import Any

from cli.tables import table_lines
from cli.text import paragraph
from cli.views.common import Display, View
from domain.values.decimals import rounded
from ledger.reports.subjects.ahead import (
    assumptions_table,
    marked_if_assumed,
    outlook_table,
    rows_by_account,
)
from ledger.reports.table import Table
from ledger.results import ahead as results

_SCENARIO_COMPARISON_FIELDS_BY_TITLE = {
    "Caps that move": ("base_total", "total", "difference"),
    "Balances that move": ("base_closing", "closing", "closing_difference"),
}
_assumption_key = itemgetter("year", "account", "item", "basis")


def _scenario_against_base_case_lines(
    years: Sequence[Mapping[str, Any]], display: Display, title: str
) -> Iterator[str]:
    *_, gap = keys = _SCENARIO_COMPARISON_FIELDS_BY_TITLE[title]
    if moved := [year for year in years if year[gap] is None or rounded(year[gap], 2)]:
        rows = rows_by_account(moved, lambda year: (marked_if_assumed(year, key) for key in keys))
        yield from display.tables(Table((title, "Base case", "Scenario", "Difference"), rows))
    else:
        yield from ["", f"{title}: none."]


def _assumptions_table_lines(
    title: str, items: list[results.Assumption], display: Display
) -> Iterator[str]:
    if items:
        yield from ["", title, *table_lines(assumptions_table(items), display.unit)]


def outlook(result: results.Outlook, display: Display) -> Iterator[str]:
    kind = "scenario" if result["scenario"] else "outlook"
    span = " to ".join(dict.fromkeys((result["year"], result["to"])))
    yield from paragraph(f"{result['distributor']}: {kind} for {span} ({display.unit})")
    caps = outlook_table(result["years"], bool(result["assumptions"]))
    yield from display.tables(caps.only("Year", "Cap", "Change", "b", "Closing balance"))
    if result["scenario"]:
        for title in _SCENARIO_COMPARISON_FIELDS_BY_TITLE:
            yield from _scenario_against_base_case_lines(result["years"], display, title)
    yield from _assumptions_table_lines(
        "Assumed, and not recorded:", result["assumptions"], display
    )
    shared = set(map(_assumption_key, result["assumptions"]))
    others = [each for each in result["base_assumptions"] if _assumption_key(each) not in shared]
    yield from _assumptions_table_lines(
        "The base case has the same assumptions, except for these:", others, display
    )


def _csv_rows(result: results.Outlook) -> list[Mapping[str, object]]:
    return [{**year, "assumed": " ".join(year["assumed"])} for year in result["years"]]


VIEWS = {
    "outlook": View(
        outlook,
        _csv_rows,
        "year account approved allowed balancing total closing change assumed base_total "
        "difference base_closing closing_difference",
    )
}
