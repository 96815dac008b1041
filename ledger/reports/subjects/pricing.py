"""Builds the tables that test a year's prices: revenue caps, side constraints and price caps."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import groupby
from operator import itemgetter
from typing import Any

from domain.values.items import ACCOUNT_LABELS
from ledger.reports.table import (
    PRICE,
    RATIO,
    Amount,
    FormulaText,
    Number,
    Row,
    Table,
    number_or_blank,
    places,
    row,
)
from ledger.reports.wording import VERDICTS, WITHIN_A_CENT, verdict

Tests = Iterable[Mapping[str, Any]]
_DEFAULT_DAILY_PRICE_DECIMALS = 4
_REVENUE_AT_OLD_AND_NEW_PRICES_HEADINGS = ("At last year's prices", "At proposed prices")


def _verdict_cell(test: Mapping[str, Any], condition: str, *amounts: Amount) -> FormulaText | str:
    return "no verdict" if test["no_verdict"] else verdict(test["complies"], condition, *amounts)


def _revenue_cap_test_rows(test: Mapping[str, Any]) -> Iterator[Row]:
    """Gives an account's row. If its forecast has several parts, each has a row too."""
    yield row(
        ACCOUNT_LABELS[test["account"]],
        *(Number(test[key]) for key in ("forecast", "cap", "headroom")),
        _verdict_cell(test, WITHIN_A_CENT, test["headroom"]),
    )
    for line in test["lines"] if test["lines"][1:] else ():
        yield row(line["label"], Number(line["value"]), None, None, None, indent=1)


def revenue_table(tests: Tests, headroom: str = "Headroom") -> Table:
    rows = [each for test in tests for each in _revenue_cap_test_rows(test)]
    return Table(["Account", "Forecast revenue", "Cap", headroom, ""], rows)


def _side_constraint_row_for_class(test: Mapping[str, Any], binds: bool) -> Row:
    return row(
        test["class"],
        test.get("before"),
        test.get("proposed"),
        Number(test["ratio"], RATIO),
        Number(test["limit"], RATIO),
        Number(test["headroom"]),
        f"{VERDICTS[test['complies']]}, binds"
        if binds
        else _verdict_cell(test, WITHIN_A_CENT, test["headroom"]),
    )


def side_constraint_tables(
    tests: Tests, binding: Collection[tuple[str, str]] = ()
) -> Iterator[Table]:
    """Gives a table for each account. `binding` has the account and class of each binding limit."""
    for account, of_account in groupby(tests, itemgetter("account")):
        rows = [
            _side_constraint_row_for_class(test, (account, test["class"]) in binding)
            for test in of_account
        ]
        title = f"{ACCOUNT_LABELS[account]} side constraint"
        headings = [
            title,
            *_REVENUE_AT_OLD_AND_NEW_PRICES_HEADINGS,
            "Movement",
            "Limit",
            "Headroom",
            "",
        ]
        yield Table(headings, rows).without_empty(*_REVENUE_AT_OLD_AND_NEW_PRICES_HEADINGS)


def _price_cap_row_for_service(test: Mapping[str, Any], daily_decimals: int) -> Row:
    price = number_or_blank(test["price"], PRICE)
    return row(
        test["service"],
        test["unit"],
        Number(test["cap"], PRICE),
        number_or_blank(test["daily"], places(daily_decimals)),
        price,
        price and _verdict_cell(test, "{}<={}", test["price"], test.get("ceiling")),
    )


def price_cap_tables(tests: Tests, daily_decimals: int | None = None) -> Iterator[Table]:
    """Gives a table of caps and prices for each group of services."""
    decimals = _DEFAULT_DAILY_PRICE_DECIMALS if daily_decimals is None else daily_decimals
    for group, of_group in groupby(tests, itemgetter("group")):
        rows = [_price_cap_row_for_service(test, decimals) for test in of_group]
        table = Table([f"Group {group}", "Unit", "Cap", "Daily", "Price", ""], rows, unit="$")
        yield table.without_empty("Unit", "Daily", "Price", "")
