"""Every test of compliance, with its verdict."""

from ledger.reports.excel.grid import Cell, Grid, Right, Verdict
from ledger.reports.proposal import Proposal
from ledger.reports.published.compliance import Test, tests_of
from ledger.reports.sheets.common import FIGURE, WIDE, titled, within


def _verdict(test: Test) -> Cell:
    if test.headroom is None or test.passed is None:
        return test.verdict
    if test.allows_a_cent:
        return within(test.headroom)
    return Verdict('=IF(ROUND({},10)>=0,"complies","BREACH")', (test.headroom,), test.verdict)


def sheets(proposal: Proposal) -> list[Grid]:
    if not (tests := tests_of(proposal)):
        return []
    widths = [26, WIDE, *[FIGURE] * 3, 13]
    grid = titled(proposal, "Compliance", "Tests of compliance", widths)
    headings = map(Right, ("Proposed", "Limit", "Headroom"))
    grid.add("Test", "Of", *headings, "Verdict", style="heading")
    for test in tests:
        grid.add(test.kind, test.subject, test.figure, test.limit, test.headroom, _verdict(test))
    grid.add()
    grid.add("Headroom is in dollars, but a capped price's is in its own unit.", style="quiet")
    return [grid]
