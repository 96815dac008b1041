"""The proposal as a workbook in which every derived cell is a live formula."""

from ledger.reports.excel.formulas import Addresses
from ledger.reports.excel.grid import Writer
from ledger.reports.proposal import Proposal
from ledger.reports.sheets import (
    accounts,
    ahead,
    bills,
    compliance,
    history,
    price_caps,
    price_list,
    tariffs,
)
from ledger.reports.sheets.inputs import inputs, workings
from ledger.reports.sheets.summary import summary

# In the order of their tabs. Each gives no sheet where the proposal has nothing for it.
_SUBJECTS = (
    accounts.sheets,
    tariffs.sheets,
    price_caps.sheets,
    compliance.sheets,
    price_list.sheets,
    bills.sheets,
    ahead.sheets,
    history.sheets,
)


def workbook(proposal: Proposal) -> bytes:
    grids = [grid for sheets in _SUBJECTS for grid in sheets(proposal)]
    first = summary(proposal)
    addresses = Addresses([pair for grid in (*grids, first) for pair in grid.figures()])
    writer = Writer(addresses, f"Ledger head {proposal.head.number}:{proposal.head.hash}")
    for grid in (first, *grids, inputs(proposal, addresses)):
        writer.write(grid)
    if addresses.workings:
        writer.write(workings(proposal, addresses))
    return writer.finish()
