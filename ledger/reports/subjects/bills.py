"""Builds the tables and chart of network bills, at last year's prices and at this year's."""

from collections.abc import Iterator, Mapping, Sequence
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
    optional,
    places,
    row,
    value_in,
)
from ledger.reports.wording import tariff_label

Bill = Mapping[str, Any]  # This is one row of what the `bills` command returns.
_MOST_BARS = 20


def _bill_label(bill: Bill) -> str:
    return tariff_label(bill["tariff"], bill["name"])


def _change_amount_and_percent_cells(part: Mapping[str, Any] | None) -> list[Cell]:
    if part is None or value_in(part["change"]) is None:
        return [None, None]
    return [Number(part["change"], MOVEMENT), optional(part["rate"], CHANGE)]


def _one_accounts_part_of_bill(bill: Bill, account: str) -> Mapping[str, Any] | None:
    return next((each for each in bill["accounts"] if each["account"] == account), None)


def _accounts_billed(bills: Sequence[Bill]) -> list[str]:
    return [
        account
        for account in ACCOUNTS
        if any(_one_accounts_part_of_bill(bill, account) for bill in bills)
    ]


def bill_tables(bills: Sequence[Bill], is_typical: bool = False) -> Iterator[Table]:
    """Gives a table of the whole bills, and then one of the change in each account."""
    rows = []
    for bill in bills:
        cell = Number if is_typical or bill["customers"] else optional
        amounts = [
            optional(bill["customers"], places(0)),
            cell(bill["before"]),
            cell(bill["after"]),
        ]
        rows.append(row(_bill_label(bill), *amounts, *_change_amount_and_percent_cells(bill)))
    first = "Tariff and customer" if is_typical else "Tariff"
    yield Table([first, "Customers", "Before", "After", "Change", "%"], rows)

    known = [b for b in bills if any(value_in(p["change"]) is not None for p in b["accounts"])]
    if accounts := _accounts_billed(known):
        headings = ["Change by account", *(h for a in accounts for h in (ACCOUNT_LABELS[a], "%"))]
        rows = [
            row(
                _bill_label(bill) if is_typical else bill["tariff"],
                *(
                    cell
                    for account in accounts
                    for cell in _change_amount_and_percent_cells(
                        _one_accounts_part_of_bill(bill, account)
                    )
                ),
            )
            for bill in known
        ]
        yield Table(headings, rows)


def _accounts_change_as_share_of_bill(bill: Bill, account: str) -> Amount:
    if (part := _one_accounts_part_of_bill(bill, account)) is None:
        return None
    where = f"{ACCOUNT_LABELS[account]}, {bill['name']}"
    share: Amount = (part["change"] / bill["before"]).named("Change ÷ whole bill", where, RATE)
    return share


def bill_chart(traced: Sequence[Bill]) -> Chart | None:
    """Charts the change in the bills of the largest tariffs, if any has a bill for last year."""
    known = [bill for bill in traced if value_in(bill["rate"]) is not None]
    ranked = sorted(range(len(known)), key=lambda at: -(value_in(known[at]["customers"]) or 0))
    if not (bills := [known[at] for at in sorted(ranked[:_MOST_BARS])]):
        return None
    series = [
        Series(
            ACCOUNT_LABELS[a],
            [_accounts_change_as_share_of_bill(bill, a) for bill in bills],
            fill=ACCOUNTS.index(a),
        )
        for a in _accounts_billed(bills)
    ]
    some = f": the {len(bills)} tariffs with the most customers" if len(bills) < len(known) else ""
    title = f"Change in the average bill{some}"
    return Chart(title, STACKED_BARS, list(map(_bill_label, bills)), series, "%")
