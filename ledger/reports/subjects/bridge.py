"""Builds the tables of what caused the change in each cap and each bill."""

from collections.abc import Sequence
from decimal import Decimal

from domain.review.bridge import CAUSE_LABELS
from domain.values.decimals import EXACT, rounded
from domain.values.items import ACCOUNT_LABELS
from ledger.reports.table import MOVEMENT, Cell, Number, Table, group_row, row, total_row
from ledger.reports.wording import in_account_order, tariff_label
from ledger.results import bridge as results


def _sum_of_causes_cell(causes: Sequence[results.Cause]) -> Cell:
    amount = Decimal(0)
    for cause in causes:
        amount = EXACT.add(amount, cause["amount"] or 0)
    return Number(amount, MOVEMENT) if causes else None


def _rounds_to_a_cent_or_more(cause: results.Cause) -> bool:
    return bool(rounded(cause["amount"] or Decimal(0), 2))


def cap_causes_table(bridge: results.Bridge) -> Table:
    rows = []
    for cap in bridge["totals"]:
        causes = [c for c in bridge["caps"] if c["account"] == cap["account"]]
        rows += [
            group_row(ACCOUNT_LABELS[cap["account"]]),
            row("Last year's cap", Number(cap["before"]), indent=1),
            *(
                row(c["label"], _sum_of_causes_cell([c]), indent=2)
                for c in causes
                if _rounds_to_a_cent_or_more(c)
            ),
            total_row("This year's cap", Number(cap["after"]))._replace(indent=1),
        ]
    return Table(["Change in the caps", "Amount"], rows)


def bill_causes_table(bill: results.BillCauses) -> Table:
    """Builds one bill's table, with a row for each cause and a column for each account."""
    causes = bill["causes"]
    accounts = in_account_order(cause["account"] for cause in causes)

    def cells_by_account(some_causes: Sequence[results.Cause]) -> list[Cell]:
        parts = ([c for c in some_causes if c["account"] == account] for account in accounts)
        return [*map(_sum_of_causes_cell, parts), _sum_of_causes_cell(some_causes)]

    in_order = sorted(causes, key=lambda cause: list(CAUSE_LABELS).index(cause["cause"]))
    labels = dict.fromkeys(cause["label"] for cause in in_order if _rounds_to_a_cent_or_more(cause))
    blanks = [None] * len(accounts)
    rows = [
        row("At last year's prices", *blanks, Number(bill["before"])),
        *(
            row(label, *cells_by_account([c for c in causes if c["label"] == label]), indent=1)
            for label in labels
        ),
        total_row("Change", *cells_by_account(causes), ruled=True),
        total_row("At this year's prices", *blanks, Number(bill["after"])),
    ]
    title = tariff_label(bill["tariff"], bill["name"])
    return Table([title, *(ACCOUNT_LABELS[a] for a in accounts), "Total"], rows, unit="$")
