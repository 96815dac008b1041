"""A sheet for each account, and one for the caps."""

from ledger.boundary.commands import spelt
from ledger.reports.excel.grid import Grid, Right
from ledger.reports.proposal import AccountReport, Proposal
from ledger.reports.sheets.common import WIDE, titled


def _account(proposal: Proposal, report: AccountReport) -> Grid:
    title = f"{report.label} unders and overs ($, nominal{', two-year lag' * report.lagged})"
    grid = titled(proposal, report.label, title, [WIDE] + [24] * max(len(report.columns), 2))
    if report.lacks:
        grid.add("This account lacks figures", None, None, style="heading")
        for finding in report.lacks:
            grid.add(spelt(finding).message)
        return grid
    grid.add(
        "Statement",
        *(Right(f"{c['year']}\n({c['remarks']})") for c in report.columns),
        style="heading",
    )
    statement, account = report.layout
    for row in (*statement, None, *account):
        if row is None:
            grid.add()
            grid.add("Account", *[None] * len(report.columns), style="section")
        else:
            grid.add(row.label, *row.cells, style="total" if row.is_total else "")
    return grid


def _caps(proposal: Proposal) -> Grid:
    grid = titled(proposal, "Caps", "Revenue caps ($, nominal)", [WIDE + 10, 24])
    grid.add("Term", Right("$"), style="heading")
    for report in proposal.accounts:
        grid.add(f"{report.label}, {report.cap_state}", None, style="section")
        for row in report.cap_rows:
            grid.add(row.label, *row.cells, style="total" if row.is_total else "")
        grid.add()
    return grid


def sheets(proposal: Proposal) -> list[Grid]:
    grids = [_account(proposal, report) for report in proposal.accounts]
    return [*grids, _caps(proposal)] if grids else []
