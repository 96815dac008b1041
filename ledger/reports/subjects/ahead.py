"""Builds the tables of the year in progress, and of the years ahead."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from domain.values.items import ACCOUNT_LABELS, ITEMS
from domain.values.months import month_in_words
from domain.values.names import listed
from ledger.reports.table import (
    ASSUMED_MARK,
    MONEY,
    RATE,
    Cell,
    Number,
    NumberStyle,
    Row,
    Table,
    group_row,
    number_or_blank,
    row,
    total_row,
)

Result = Mapping[str, Any]  # A result comes from `track` or `outlook`, whole or in part.
_SOURCE_OF_EXPECTED_TOTAL_IN_WORDS = {
    "forecast": "the year's forecast",
    "cap": "the cap less any other revenue",
}
_UNSIGNED_PERCENT_STYLE = NumberStyle(2, 2, is_percent=True)


def tracked_items(track: Result) -> list[tuple[str, Result]]:
    spent = track["expenditure"]
    return [("revenue", track), *([("expenditure", spent)] if spent else [])]


def _monthly_actual_vs_expected_row(month: Result) -> Row:
    is_partial = month["actual"] is not None and not month["billed"]
    return row(
        month_in_words(month["month"]),
        Number(month["expected"]),
        month["actual"],
        "incomplete" if is_partial else number_or_blank(month["difference"]),
        month["estimate"],
    )


def months_table(item: str, progress: Result) -> Table:
    to_date = (Number(progress[key]) for key in ("expected_to_date", "to_date", "difference"))
    rows = [
        *map(_monthly_actual_vs_expected_row, progress["months"]),
        total_row("To date", *to_date, ruled=True),
    ]
    basis = _SOURCE_OF_EXPECTED_TOTAL_IN_WORDS[progress["expected_from"]]
    note = (
        f"Expected is {basis}, shared among the months by "
        f"{progress['shares_from']}. Implied is the actual to date, and what is expected of the "
        "other months."
    )
    headings = [item.capitalize(), "Expected", "Actual", "Difference", "Estimate"]
    return Table(headings, rows, [note]).without_empty("Estimate")


def whole_year_table(track: Result, unit: str) -> Table:
    rows = []
    for item, progress in tracked_items(track):
        rows.append(row(f"Expected {item}", Number(progress["expected"]), indent=1))
        if progress["estimate"] is not None:
            rows.append(row(f"Estimated {item}, as recorded", progress["estimate"], indent=1))
        rows.append(total_row(f"Implied {item}", Number(progress["implied"])))
    rows.append(total_row("Implied closing balance", Number(track["closing"])))
    rows.append(total_row(f"b for {track['next_year']} would be", Number(track["next_balancing"])))
    return Table(["The whole year", unit], rows)


def marked_if_assumed(year: Result, key: str, style: NumberStyle = MONEY) -> Number:
    return Number(year[key], style, key in year["assumed"])


def rows_by_account(
    years: Sequence[Result], cells: Callable[[Result], Iterable[Cell]]
) -> list[Row]:
    rows = []
    for account, label in ACCOUNT_LABELS.items():
        if of_account := [year for year in years if year["account"] == account]:
            rows += [
                group_row(label),
                *(row(each["year"], *cells(each), indent=1) for each in of_account),
            ]
    return rows


def outlook_table(years: Sequence[Result], has_assumptions: bool) -> Table:
    def cells(year: Result) -> list[Cell]:
        change = (
            None
            if year["change"] is None
            else marked_if_assumed(year, "change", _UNSIGNED_PERCENT_STYLE)
        )
        build_up = (marked_if_assumed(year, key) for key in ("allowed", "balancing", "total"))
        return [*build_up, change, marked_if_assumed(year, "closing")]

    facts = [
        f"{ASSUMED_MARK} Based on an assumption." if has_assumptions else "Nothing is assumed."
    ]
    if approved := dict.fromkeys(year["year"] for year in years if year["approved"]):
        facts.append(f"Approved: {listed(approved)}.")
    note = " ".join([*facts, "A positive balance is owed to customers."])
    headings = ["Year", "Before b", "b", "Cap", "Change", "Closing balance"]
    return Table(headings, rows_by_account(years, cells), [note])


def assumptions_table(assumptions: Iterable[Result]) -> Table:
    rows = []
    for each in assumptions:
        account, item = each["account"], each["item"]
        figure = f"{ACCOUNT_LABELS[account]} {item}" if account else ITEMS[item].label
        value = Number(each["value"], MONEY if account else RATE)
        rows.append(row(each["year"], figure, value, each["basis"]))
    return Table(["Year", "Figure", "Assumed", "Basis"], rows, wrapped_column=3)
