"""The figures that the other sheets' formulas rest on."""

from domain.model.assumed import is_assumed
from domain.model.events import BalancingApproved, YearApproved
from ledger.reports.excel.formulas import INPUTS, WORKINGS, Addresses, Place
from ledger.reports.excel.grid import Grid, Input, Right
from ledger.reports.proposal import Proposal
from ledger.reports.sheets.common import FIGURE, titled


def inputs(proposal: Proposal, addresses: Addresses) -> Grid:
    grid = titled(
        proposal, INPUTS, "Inputs: recorded and approved figures", [58, FIGURE, 7, 22, 68]
    )
    grid.add("Figure", Right("Value"), Right("Event"), "Recorded", "Source", style="heading")
    for figure in addresses.inputs:
        origin = proposal.explainer.provenance(figure)
        when = f"{origin['recorded_at'][:10]} by {origin['by']}" if origin["recorded_at"] else None
        is_approval = isinstance(
            proposal.explainer.events.get(figure.event or 0), BalancingApproved | YearApproved
        )
        otherwise = "a command" if origin["event"] else "set by the rules"
        otherwise = "an approval" if is_approval else otherwise
        remarks = (("Reason", origin["reason"]), ("Note", origin["note"]))
        source = [origin["source"] or otherwise, *(f"{k}: {text}" for k, text in remarks if text)]
        grid.add(figure.title, Input(figure), origin["event"], when, "\n".join(source))
    return grid


def workings(proposal: Proposal, addresses: Addresses) -> Grid:
    grid = titled(proposal, WORKINGS, "Workings: steps that no other sheet shows", [90, 24])
    grid.add("Figure", Right("Value"), style="heading")
    for figure in addresses.workings:  # writing one formula may add more workings
        addresses.formula_at(Place(WORKINGS, len(grid.rows), 1), figure)
        grid.add(figure.title + " (rests on an assumption)" * is_assumed(figure), figure)
    return grid
