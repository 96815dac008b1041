"""The first sheet: caps, balances and findings."""

from ledger.reports.excel.grid import Grid, Right
from ledger.reports.proposal import Proposal
from ledger.reports.sheets.common import WIDE, owing, titled


def summary(proposal: Proposal) -> Grid:
    grid = titled(proposal, "Summary", "Unders and overs ($, nominal)", [WIDE, 24, 24], frozen=0)
    grid.add(f"{proposal.state}.")
    grid.add()
    grid.add("Revenue caps", Right("$"), None, style="heading")
    for each in proposal.accounts:
        grid.add(f"{each.label} cap for {proposal.year}", each.cap.total, None)
    grid.add()
    grid.add("Balances", Right("$"), "Who owes whom", style="heading")
    for each in proposal.accounts:
        for column in each.columns:
            grid.add(
                f"{each.label} at the end of {column['year']}",
                column["closing"],
                owing(column["closing"]),
            )
        if each.lacks:
            grid.add(each.label, Right("lacking"), "see its sheet")
    grid.add()
    grid.add("Findings", None, None, style="heading")
    for text in [f"{f.severity.capitalize()}: {f.text}" for f in proposal.findings] or ["None."]:
        grid.add(text)
    grid.add()
    grid.add(
        "Blue cells on the Inputs sheet are recorded or approved figures. Change one, and "
        "every formula follows.",
        style="quiet",
    )
    grid.add(f"Ledger head: {proposal.head.number}:{proposal.head.hash}", style="quiet")
    return grid
