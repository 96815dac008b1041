"""Shows how closing balances have moved since some moment, and why."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from functools import reduce
from operator import itemgetter

from cli.text import paragraph
from cli.views.common import Display, View
from cli.views.writes import write_lines
from domain.values.decimals import EXACT
from domain.values.items import ACCOUNT_LABELS, account_and_year
from ledger.reports.table import (
    MOVEMENT,
    Number,
    Table,
    row,
    total_row,
)
from ledger.results import audit as results


def _change_in_balance_if_known(before: Decimal | None, after: Decimal | None) -> Decimal | None:
    return None if before is None or after is None else EXACT.subtract(after, before)


def _sum_if_all_known(amounts: Sequence[Decimal | None]) -> Decimal | None:
    return None if None in amounts else reduce(EXACT.add, filter(None, amounts), Decimal(0))


def _before_after_and_change_cells(before: Decimal | None, after: Decimal | None) -> list[Number]:
    return [
        Number(before),
        Number(after),
        Number(_change_in_balance_if_known(before, after), MOVEMENT),
    ]


def _diff_of_all_accounts_lines(result: results.DiffOfAll, display: Display) -> Iterator[str]:
    since, accounts = result["since"]["event"], result["accounts"]
    yield from paragraph(
        f"{result['distributor']}: closing balances of {result['year']} ({display.unit})"
    )
    rows = [
        row(ACCOUNT_LABELS[a["account"]], *_before_after_and_change_cells(a["before"], a["after"]))
        for a in accounts
    ]
    if len(accounts) > 1:
        before = _sum_if_all_known([account["before"] for account in accounts])
        after = _sum_if_all_known([account["after"] for account in accounts])
        rows.append(total_row("Total", *_before_after_and_change_cells(before, after)))
    headings = ("Account", f"At event {since}", f"At event {result['as_of']['event']}", "Moved by")
    yield from display.tables(Table(headings, rows))
    yield from ["", *write_lines(result["since"], result["writes"], display)]


def _diff_of_all_accounts_csv_rows(result: results.DiffOfAll) -> Iterator[Mapping[str, object]]:
    for each in result["accounts"]:
        yield from ({"account": each["account"], **change} for change in each["changes"])


def diff(result: results.Diff, display: Display) -> Iterator[str]:
    yield from paragraph(
        f"{result['distributor']}: closing balance of "
        f"{account_and_year(result['account'], result['year'])}"
    )
    rows = [
        row(result["since"]["event"], "Before", result["before"]),
        *(row(c["event"] or "-", f"  {c['summary']}", c["effect"]) for c in result["changes"]),
        total_row(result["as_of"]["event"], "After", result["after"], ruled=True),
        total_row(None, "Moved by", _change_in_balance_if_known(result["before"], result["after"])),
    ]
    yield from display.tables(Table(("Event", "Cause", display.unit), rows, wrapped_column=1))
    yield from ["", "Each effect includes its interest. A positive one is owed to customers."]


VIEWS = {
    "diff": View(diff, itemgetter("changes"), "event summary effect"),
    "diff of all": View(
        _diff_of_all_accounts_lines,
        _diff_of_all_accounts_csv_rows,
        "account event summary effect recorded_at by role reason source",
    ),
}
