"""What a report shows of the year in progress, and of the years ahead."""

from typing import NamedTuple

from domain.revenue.outlook import Outlook, YearAhead
from domain.revenue.scenarios import Scenario
from domain.revenue.supposing import Assumption
from domain.revenue.tracking import Tracking, has_actual_months, track
from domain.review.forecast_rates import FORECAST_RATE
from domain.review.outlooks import outlook_findings
from domain.review.tracking import tracking_findings
from domain.values.cures import Give
from domain.values.findings import Finding, warning
from domain.values.items import BY_MONTH
from domain.values.names import listed
from ledger.queries.outlook import last_year, outlook_of
from ledger.reports.proposal import Proposal

_RATES = {"cpi_change": "CPI change", "real_wacc": "real WACC"}


class Tracked(NamedTuple):
    tracking: Tracking
    findings: list[Finding]


class Ahead(NamedTuple):
    tracked: list[Tracked]
    outlook: Outlook
    findings: list[Finding]  # the outlook's

    @property
    def span(self) -> str:
        years = self.outlook.years
        return " to ".join(map(str, dict.fromkeys((years[0], years[-1]))))

    @property
    def by_account(self) -> dict[str, list[YearAhead]]:
        found: dict[str, list[YearAhead]] = {}
        for row in self.outlook.rows:
            found.setdefault(row.account, []).append(row)
        return found

    @property
    def assumptions(self) -> list[Assumption]:
        return self.outlook.assumptions

    @property
    def caveat(self) -> str | None:
        """Why a report can't say that nothing is lacking, though its proposal lacks nothing."""
        items = dict.fromkeys(each.item for each in self.assumptions)
        rates = [f"an assumed {_RATES[item]}" for item in items if item in _RATES]
        rates += ["a forecast CPI or WACC"] * any(f.code == FORECAST_RATE for f in self.findings)
        if rates:
            return f"rests on {listed(rates)}, and says which"
        return "has findings of its own" if self.findings else None


def _new(proposal: Proposal, findings: list[Finding]) -> list[Finding]:
    """Those that the proposal's own don't repeat. A report has no arguments to give."""
    said = {each.text for each in proposal.findings}
    new = [f for f in dict.fromkeys(findings) if f.text not in said and type(f.cure) is not Give]
    return [warning(f.text) if f.severity == "error" else f for f in new]  # the proposal can go on


def ahead_of(proposal: Proposal) -> Ahead:
    """A proposal is written during t-1, and read again during t, so both may be in progress."""
    books, year = proposal.books, proposal.year
    trackings = [
        track(books, account, each)
        for each in (books.timeline.previous(year), year)
        for account in books.accounts_in(each)
        if any(has_actual_months(books, account, each, item) for item in BY_MONTH)
    ]
    found = outlook_of(books, year, last_year(books, year), Scenario())
    return Ahead(
        [Tracked(each, _new(proposal, tracking_findings(books, each))) for each in trackings],
        found,
        _new(proposal, outlook_findings(books, found)),
    )
