"""Builds the tables of the AER's statement and account, and of the revenue cap."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from domain.values.items import CAPPED_ACCOUNTS, LAG, cap_label, is_unnamed_expenditure
from domain.values.names import without_money_unit
from ledger.reports.table import (
    PART,
    PLAIN,
    RATE,
    TOTAL,
    Cell,
    Heading,
    Number,
    Row,
    Table,
    number_or_blank,
    row,
    total_row,
)
from ledger.reports.wording import lower_first

Years = Sequence[Mapping[str, Any]]  # The result of `account` lists them as `years`.
_CALCULATION_STEPS_SHOWN_ON_CLICK = 2


def _line_item_label(line: Mapping[str, Any]) -> str:
    label = without_money_unit(line["label"])
    if line["item"] == "expenditure" and not is_unnamed_expenditure(label):
        return f"Expenditure: {label}"
    return f"Less {lower_first(label)}" if line["item"] == "unpaid_rolr" else label


def _line_item_rows_across_years(years: Years, side: str) -> list[Row]:
    """Gives each line one row across the years, however its case or punctuation varies."""
    rows: dict[tuple[str, int], list[Cell]] = {}
    for at, year in enumerate(years, 1):
        times_seen = Counter[str]()  # One year may have both spellings, and then needs two rows.
        for line in year[side]:
            label = _line_item_label(line)
            letters = re.sub(r"[\W_]", "", label.casefold())
            times_seen[letters] += 1
            cells = rows.setdefault((letters, times_seen[letters]), [label, *[None] * len(years)])
            cells[at] = line["value"]
    return [row(*cells, indent=1) for cells in rows.values()]


def _row_across_years(years: Years, label: str, key: str, kind: str = PLAIN) -> Row:
    return Row([label, *(year.get(key) for year in years)], kind, indent=int(kind == PLAIN))


def _rate_row_across_years(years: Years, label: str, key: str) -> Row:
    return row(label, *(number_or_blank(year.get(key), RATE) for year in years), indent=1)


def _revenue_to_net_recovery_rows(account: str, years: Years) -> list[Row]:
    is_allowed_one_line = all(
        line["item"] == "allowed_revenue" or is_unnamed_expenditure(line["label"])
        for year in years
        for line in year["allowed_lines"]
    )
    allowed = "Total allowed revenue (B)" if account in CAPPED_ACCOUNTS else "Total expenditure (B)"
    return [
        *_line_item_rows_across_years(years, "revenue_lines"),
        _row_across_years(years, "Total revenue (A)", "revenue", TOTAL),
        *([] if is_allowed_one_line else _line_item_rows_across_years(years, "allowed_lines")),
        _row_across_years(years, allowed, "allowed", TOTAL),
        _row_across_years(years, "Under/over recovery (C = A - B)", "recovery", TOTAL),
        _row_across_years(years, "Balancing adjustment (b)", "balancing"),
        _row_across_years(years, "Net under/over recovery (C - b)", "net_recovery", TOTAL),
    ]


def _opening_to_closing_balance_rows(years: Years) -> list[Row]:
    is_lagged = all(year["method"] == LAG for year in years)
    interest = "Interest for two years" if is_lagged else "Interest on under/over recovery"
    rows = [
        _rate_row_across_years(years, "Nominal WACC", "wacc"),
        _rate_row_across_years(years, "Nominal WACC, following year", "next_wacc"),
        _row_across_years(years, "Opening balance", "opening"),
        _row_across_years(years, "Interest on opening balance", "interest_on_opening"),
        _row_across_years(years, "Under/over recovery for the year", "recovery"),
        _row_across_years(years, "Adjustment", "adjustment"),
        _row_across_years(years, interest, "interest_on_recovery"),
        _row_across_years(years, "Closing balance", "closing", TOTAL),
    ]
    return [each for each in rows if any(cell is not None for cell in each.cells[1:])]


def _year_and_status_heading(year: Mapping[str, Any]) -> Heading:
    status = "assumed" if year["assumed"] else year["status"]
    return Heading(year["year"], year.get("remarks", status))


def account_table(account: str, years: Years) -> Table:
    rows = [
        *_revenue_to_net_recovery_rows(account, years),
        Row(["Account"], PART),
        *_opening_to_closing_balance_rows(years),
    ]
    return Table(
        ["Statement", *map(_year_and_status_heading, years)],
        rows,
        working_depth=_CALCULATION_STEPS_SHOWN_ON_CLICK,
    )


def cap_terms(cap: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    """Gives the terms of what `cap` returns, followed by their sum, b and the cap itself."""
    before_b = (
        "Allowed revenue, before b" if cap["account"] in CAPPED_ACCOUNTS else "Total expenditure"
    )
    labels = {
        "allowed": before_b,
        "balancing": "Balancing adjustment (b)",
        "total": cap_label(cap["account"]),
    }
    sums = ({"item": key, "label": label, "value": cap[key]} for key, label in labels.items())
    return [*cap["terms"], *sums]


def cap_table(cap: Mapping[str, Any], headings: Sequence[str | Heading]) -> Table:
    rows = [
        total_row(term["label"], Number(term["value"]))
        if term["item"] in ("allowed", "total")
        else row(without_money_unit(term["label"]), Number(term["value"]), indent=1)
        for term in cap_terms(cap)
    ]
    return Table(headings, rows, working_depth=_CALCULATION_STEPS_SHOWN_ON_CLICK)
