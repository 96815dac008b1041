"""The rows of the AER's statement and account, shared by the terminal and the reports."""

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from domain.values.decimals import MONEY_UNITS, dollars, grouped, rounded, shifted
from domain.values.items import CAPPED, LAG, cap_label

_PLACES = {"$": 2, "$'000": 0, "$m": 3}
VERDICTS = {True: "complies", False: "BREACH", None: "untested"}


class LayoutRow(NamedTuple):
    label: str
    cells: list[Any]  # one a year; None where the row doesn't apply
    key: str = ""
    is_total: bool = False


def _line_rows(columns: Sequence[Mapping[str, Any]], key: str) -> list[LayoutRow]:
    rows: dict[str, LayoutRow] = {}
    for at, column in enumerate(columns):
        for line in column[key]:
            label = line["label"]
            if line["item"] == "expenditure" and label != "Expenditure":
                label = f"Expenditure: {label}"
            label = (
                f"Less {label[0].lower()}{label[1:]}" if line["item"] == "unpaid_rolr" else label
            )
            rows.setdefault(
                label.casefold(), LayoutRow(label, [None] * len(columns), line["item"])
            ).cells[at] = line["value"]
    return list(rows.values())


def account_layout(
    account: str, columns: Sequence[Mapping[str, Any]]
) -> tuple[list[LayoutRow], list[LayoutRow]]:
    """The statement's rows and the account's. A column holds numbers or traced figures."""

    def row(label: str, key: str, is_total: bool = False) -> LayoutRow:
        return LayoutRow(label, [column.get(key) for column in columns], key, is_total)

    lines = _line_rows(columns, "allowed_lines")
    only_a_total = all(
        line.key == "allowed_revenue" or line.label == "Expenditure" for line in lines
    )
    statement = [
        *_line_rows(columns, "revenue_lines"),
        row("Total revenue (A)", "revenue", True),
        *([] if only_a_total else lines),
        row(
            "Total allowed revenue (B)" if account in CAPPED else "Total expenditure (B)",
            "allowed",
            True,
        ),
        row("Under/over recovery (C = A - B)", "recovery", True),
        row("Balancing adjustment (b)", "balancing"),
        row("Net under/over recovery (C - b)", "net_recovery", True),
    ]
    lagged = all(column["method"] == LAG for column in columns)
    movements = [
        row("Nominal WACC", "wacc"),
        row("Nominal WACC, following year", "next_wacc"),
        row("Opening balance", "opening"),
        row("Interest on opening balance", "interest_on_opening"),
        row("Under/over recovery for the year", "recovery"),
        row("Adjustment", "adjustment"),
        row(
            "Interest for two years" if lagged else "Interest on under/over recovery",
            "interest_on_recovery",
        ),
        row("Closing balance", "closing", True),
    ]
    return statement, [each for each in movements if any(cell is not None for cell in each.cells)]


def cap_layout(
    account: str, terms: Iterable[tuple[str, str, Any]], allowed: Any, balancing: Any, total: Any
) -> list[LayoutRow]:
    """Each term is its item, label and value. A value is a number or a traced figure."""
    before_b = "Allowed revenue, before b" if account in CAPPED else "Total expenditure"
    return [
        *(LayoutRow(label, [value], item) for item, label, value in terms),
        LayoutRow(before_b, [allowed], "allowed", True),
        LayoutRow("Balancing adjustment (b)", [balancing], "balancing"),
        LayoutRow(cap_label(account), [total], "total", True),
    ]


def owing(name: str, closing: Decimal) -> str:
    """Who owes whom."""
    cents = rounded(closing, 2)
    if not cents:
        return "Nothing is owed either way"
    amount = dollars(cents.copy_abs())
    return f"{name} owes customers {amount}" if cents > 0 else f"Customers owe {name} {amount}"


def direction(closing: Decimal) -> str:
    cents = rounded(closing, 2)
    return "owed to customers" if cents > 0 else "owed by customers" if cents else "nothing owed"


def in_unit(value: Decimal, unit: str) -> str:
    return grouped(shifted(value, -MONEY_UNITS[unit]), _PLACES[unit])


def signed(value: Decimal, places: int) -> str:
    return f"{'+' * (rounded(value, places) > 0)}{grouped(value, places)}"


def signed_percent(rate: Decimal | None) -> str:
    """A change, such as +5.25%."""
    return "" if rate is None else f"{signed(shifted(rate, 2), 2)}%"


def tariff_label(tariff: str, name: str | None) -> str:
    """A tariff's code, and its name or its customer's."""
    return tariff if name in (None, tariff) else f"{tariff} {name}"
