"""Each tariff's average bill, before and after, with a chart."""

from domain.pricing.changes import Change
from domain.values.items import ACCOUNT_LABELS
from ledger.reports.excel.charts import Bars
from ledger.reports.excel.grid import CHANGE, Cell, Formatted, Grid, Right, decimals
from ledger.reports.layouts import tariff_label
from ledger.reports.proposal import Proposal
from ledger.reports.published.tables import Published
from ledger.reports.sheets.common import titled

_AMOUNT, _RATE_COLUMN = 14, 5


def _movement(each: Change | None) -> list[Cell]:
    return [each.change, each.rate and Formatted(each.rate, CHANGE)] if each else [None, None]


def sheets(proposal: Proposal) -> list[Grid]:
    published = Published(proposal)
    if not (bills := published.bills):
        return []
    accounts = published.bill_accounts
    headings = ["Customers", "Before", "After", "Change", "Change (%)"]
    headings += [f"{ACCOUNT_LABELS[a]} change{unit}" for a in accounts for unit in ("", " (%)")]
    title = "Average network bills ($, excluding GST)"
    grid = titled(proposal, "Bill impacts", title, [40, *[_AMOUNT] * len(headings)])
    grid.add("Tariff", *map(Right, headings), style="heading")
    rows = range(len(grid.rows), len(grid.rows) + len(bills))
    for bill in bills:
        grid.add(
            tariff_label(bill.tariff, bill.name),
            bill.customers and Formatted(bill.customers, decimals(0)),
            bill.total.before,
            bill.total.after,
            *_movement(bill.total),
            *(cell for account in accounts for cell in _movement(bill.accounts.get(account))),
        )
    grid.add()
    for text in published.bill_notes:
        grid.add(text, style="quiet")
    if any(bill.total.change.value is not None for bill in bills):
        grid.bars = Bars("Change in the average bill", rows, _RATE_COLUMN, CHANGE)
    return [grid]
