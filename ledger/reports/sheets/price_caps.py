"""Each service's price against its cap."""

from ledger.reports.excel.grid import Grid, Right, Verdict
from ledger.reports.layouts import VERDICTS
from ledger.reports.proposal import Proposal
from ledger.reports.sheets.common import WIDE, titled


def _prices(proposal: Proposal) -> Grid:
    grid = titled(proposal, "Price caps", "Price caps", [WIDE + 14, 12, 12, 12, 12, 12, 12])
    grid.add(
        "Service", "Group", "Unit", *map(Right, ("Cap", "Daily", "Price")), None, style="heading"
    )
    for test in proposal.prices:
        verdict = None
        if test.price and test.complies is not None:
            verdict = Verdict(
                '=IF({}<={},"complies","BREACH")',
                (test.price, test.ceiling),
                VERDICTS[test.complies],
            )
        grid.add(
            test.service.name,
            test.service.group,
            test.service.unit,
            test.cap,
            test.daily,
            test.price,
            verdict,
        )
    return grid


def sheets(proposal: Proposal) -> list[Grid]:
    return [_prices(proposal)] if proposal.prices else []
