"""What every sheet shares: a title, column widths and verdicts."""

from domain.pricing.side_constraints import complies
from domain.values.figures import Figure
from ledger.reports.excel.grid import Cell, Grid, Verdict
from ledger.reports.layouts import VERDICTS, direction
from ledger.reports.proposal import Proposal

WIDE, FIGURE = 52, 19


def titled(proposal: Proposal, name: str, title: str, widths: list[int], frozen: int = 4) -> Grid:
    grid = Grid(name, widths, frozen)
    grid.add(title, style="title")
    grid.add(
        f"{proposal.books.name}, {proposal.year} proposal, at event {proposal.head.number}",
        style="quiet",
    )
    grid.add()
    return grid


def owing(closing: Figure) -> Verdict | None:
    template = (
        '=IF(ROUND({0},2)>0,"owed to customers",'
        'IF(ROUND({0},2)<0,"owed by customers","nothing owed"))'
    )
    return (
        None if closing.value is None else Verdict(template, (closing,), direction(closing.value))
    )


def within(headroom: Figure) -> Cell:
    verdict = VERDICTS[complies(headroom)]
    return (
        verdict
        if headroom.value is None
        else Verdict('=IF({}>=-0.01,"complies","BREACH")', (headroom,), verdict)
    )
