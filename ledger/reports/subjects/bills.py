"""Builds the tables and chart of network bills, at last year's prices and at this year's."""

from collections.abc import Mapping, Sequence
from typing import Any

from domain.values.figures import RATE
from domain.values.items import ACCOUNT_LABELS, ACCOUNTS
from ledger.reports.document import STACKED_BARS, Chart, Series
from ledger.reports.table import (
    CHANGE,
    MOVEMENT,
    Amount,
    Cell,
    Number,
    Table,
    amount_value,
    number_or_blank,
    places,
    row,
)
from ledger.reports.wording import in_account_order, tariff_label

Bill = Mapping[str, Any]  # A bill has the shape that the `bills` command returns.
_MOST_BILLS_CHARTED = 20


def _bill_label(bill: Bill) -> str:
    return tariff_label(bill["tariff"], bill["name"])


def _change_amount_and_percent_cells(part: Mapping[str, Any] | None) -> list[Cell]:
    if part is None or amount_value(part["change"]) is None:
        return [None, None]
    return [Number(part["change"], MOVEMENT), number_or_blank(part["rate"], CHANGE)]


def _part_of_bill_for_account(bill: Bill, account: str) -> Mapping[str, Any] | None:
    return next((each for each in bill["accounts"] if each["account"] == account), None)


def _accounts_billed(bills: Sequence[Bill]) -> list[str]:
    return in_account_order(part["account"] for bill in bills for part in bill["accounts"])


def _bill_totals_before_and_after_table(bills: Sequence[Bill], is_typical: bool) -> Table:
    rows = []
    for bill in bills:
        # A tariff with no customers has no average bill, so nothing is lacking.
        cell = Number if is_typical or bill["customers"] else number_or_blank
        customers = number_or_blank(bill["customers"], places(0))
        amounts = cell(bill["before"]), cell(bill["after"]), *_change_amount_and_percent_cells(bill)
        rows.append(row(_bill_label(bill), customers, *amounts))
    first = "Tariff and customer" if is_typical else "Tariff"
    return Table([first, "Customers", "Before", "After", "Change", "%"], rows)


def _change_by_account_table(bills: Sequence[Bill], is_typical: bool) -> Table:
    accounts, rows = _accounts_billed(bills), []
    for bill in bills:
        cells: list[Cell] = [_bill_label(bill) if is_typical else bill["tariff"]]
        for account in accounts:
            cells += _change_amount_and_percent_cells(_part_of_bill_for_account(bill, account))
        rows.append(row(*cells))
    pairs = (heading for account in accounts for heading in (ACCOUNT_LABELS[account], "%"))
    return Table(["Change by account", *pairs], rows)


def bill_tables(bills: Sequence[Bill], is_typical: bool = False) -> list[Table]:
    """Gives a table of the whole bills, and one of the change in each account if any is known."""
    whole = _bill_totals_before_and_after_table(bills, is_typical)
    known = [b for b in bills if any(amount_value(p["change"]) is not None for p in b["accounts"])]
    return [whole, _change_by_account_table(known, is_typical)] if known else [whole]


def _account_change_as_share_of_bill(bill: Bill, account: str) -> Amount:
    if (part := _part_of_bill_for_account(bill, account)) is None:
        return None
    where = f"{ACCOUNT_LABELS[account]}, {bill['name']}"
    share: Amount = (part["change"] / bill["before"]).named("Change ÷ whole bill", where, RATE)
    return share


def bill_chart(traced: Sequence[Bill]) -> Chart | None:
    """Charts the change in the bills of the largest tariffs, if any has a bill for last year."""
    known = [bill for bill in traced if amount_value(bill["rate"]) is not None]
    ranked = sorted(range(len(known)), key=lambda at: -(amount_value(known[at]["customers"]) or 0))
    if not (bills := [known[at] for at in sorted(ranked[:_MOST_BILLS_CHARTED])]):
        return None
    series = [
        Series(
            ACCOUNT_LABELS[a],
            [_account_change_as_share_of_bill(bill, a) for bill in bills],
            fill=ACCOUNTS.index(a),
        )
        for a in _accounts_billed(bills)
    ]
    some = f": the {len(bills)} tariffs with the most customers" if len(bills) < len(known) else ""
    title = f"Change in the average bill{some}"
    return Chart(title, STACKED_BARS, list(map(_bill_label, bills)), series, "%")
