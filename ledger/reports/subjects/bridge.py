"""Builds the tables of what caused the change in each cap and each bill."""

from collections.abc import Sequence
from decimal import Decimal

from domain.review.bridge import CAUSE_LABELS
from domain.values.decimals import EXACT, rounded
from domain.values.items import ACCOUNT_LABELS, ACCOUNTS
from ledger.reports.table import MOVEMENT, Cell, Number, Table, group_row, row, total_row
from ledger.reports.wording import tariff_label
from ledger.results import bridge as results


def _sum_of_causes(causes: Sequence[results.Cause]) -> Decimal:
    amount = Decimal(0)
    for cause in causes:
        amount = EXACT.add(amount, cause["amount"] or 0)
    return amount


def _sum_of_causes_cell(causes: Sequence[results.Cause]) -> Cell:
    return Number(_sum_of_causes(causes), MOVEMENT) if causes else None


def _cause_rounds_to_at_least_a_cent(cause: results.Cause) -> bool:
    return bool(rounded(_sum_of_causes([cause]), 2))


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
                if _cause_rounds_to_at_least_a_cent(c)
            ),
            total_row("This year's cap", Number(cap["after"]))._replace(indent=1),
        ]
    return Table(["Change in the caps", "Amount"], rows)


def bill_causes_table(bill: results.BillCauses) -> Table:
    """Builds one bill's table, with a row for each cause and a column for each account."""
    causes = bill["causes"]
    accounts = [a for a in ACCOUNTS if any(cause["account"] == a for cause in causes)]

    def across(these: Sequence[results.Cause]) -> list[Cell]:
        parts = ([c for c in these if c["account"] == account] for account in accounts)
        return [*map(_sum_of_causes_cell, parts), _sum_of_causes_cell(these)]

    in_order = sorted(causes, key=lambda cause: list(CAUSE_LABELS).index(cause["cause"]))
    labels = dict.fromkeys(
        cause["label"] for cause in in_order if _cause_rounds_to_at_least_a_cent(cause)
    )
    blanks = [None] * len(accounts)
    rows = [
        row("At last year's prices", *blanks, Number(bill["before"])),
        *(row(it, *across([c for c in causes if c["label"] == it]), indent=1) for it in labels),
        total_row("Change", *across(causes), ruled=True),
        total_row("At this year's prices", *blanks, Number(bill["after"])),
    ]
    title = tariff_label(bill["tariff"], bill["name"])
    return Table([title, *(ACCOUNT_LABELS[a] for a in accounts), "Total"], rows, unit="$")
