"""Builds a report's sections on the year in progress, and on the years ahead."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from domain.model.assumed import is_assumed
from domain.revenue.outlook import YearAhead
from domain.revenue.scenarios import Scenario
from domain.revenue.tracking import Tracking, has_actual_months, track
from domain.review.outlooks import outlook_findings
from domain.review.tracking import tracking_findings
from domain.values.cures import AddArgument
from domain.values.findings import Finding
from domain.values.items import ACCOUNT_LABELS, CAPPED_ACCOUNTS, MONTHLY_ITEMS, account_and_year
from domain.values.months import month_in_words
from domain.values.names import listed
from ledger.queries.outlook import last_year_of_period, outlook_of, traced_assumptions, traced_year
from ledger.queries.track import traced_tracking
from ledger.reports.document import (
    ASSUMED,
    COLUMNS,
    Beside,
    Block,
    Chart,
    Findings,
    Paragraph,
    Section,
    Series,
)
from ledger.reports.proposal import Proposal
from ledger.reports.subjects import ahead as tables
from ledger.reports.table import ASSUMED_MARK
from ledger.reports.tariff_rows import grouped_by

_LABEL_BY_ASSUMED_RATE = {"cpi_change": "CPI change", "real_wacc": "real WACC"}
_IMPLIED_FIGURES_FOOTNOTE = (
    f"{ASSUMED_MARK} Based on the implied figures. They are not recorded, and move no cap."
)


def _monthly_actual_vs_expected_chart(title: str, months: Sequence[Mapping[str, Any]]) -> Chart:
    series = [
        Series("Actual", [each["actual"] if each["billed"] else None for each in months]),
        Series("Expected", [each["expected"] for each in months], is_line=True),
    ]
    return Chart(title, COLUMNS, [month_in_words(each["month"])[:3] for each in months], series)


def _caps_chart(account: str, rows: Sequence[YearAhead]) -> Chart:
    caps = [row.total for row in rows]
    series = [
        Series("From recorded figures", [None if is_assumed(cap) else cap for cap in caps]),
        Series("Assumed", [cap if is_assumed(cap) else None for cap in caps], fill=ASSUMED),
    ]
    title = (
        f"{ACCOUNT_LABELS[account]} {'caps' if account in CAPPED_ACCOUNTS else 'totals to recover'}"
    )
    return Chart(title, COLUMNS, [str(row.year) for row in rows], series)


def _key_to_match_findings_of_any_severity(finding: Finding) -> Finding:
    """Blanks a finding's severity, so that findings can be compared without it.

    A proposal may give as an error what an outlook only warns of.
    """
    return finding._replace(severity="")


class AheadSections:
    def __init__(self, proposal: Proposal) -> None:
        self._proposal, books, year = proposal, proposal.books, proposal.year
        self._outlook = outlook_of(books, year, last_year_of_period(books, year), Scenario())
        self._outlook_findings = self._new_findings_with_errors_as_warnings(
            outlook_findings(books, self._outlook)
        )

    def _new_findings_with_errors_as_warnings(self, findings: list[Finding]) -> list[Finding]:
        """Picks the findings that the report doesn't show yet, and turns errors into warnings.

        What a forecast lacks doesn't stop the proposal. A finding whose cure is a flag is left
        out, as `report` has no such flag.
        """
        shown = set(map(_key_to_match_findings_of_any_severity, self._proposal.findings))
        return [
            f._replace(severity="warning", cure=None) if f.severity == "error" else f
            for f in dict.fromkeys(findings)
            if _key_to_match_findings_of_any_severity(f) not in shown
            and not isinstance(f.cure, AddArgument)
        ]

    @property
    def caveat(self) -> str | None:
        """Says what the outlook still lacks or assumes, for a proposal that lacks nothing."""
        items = dict.fromkeys(each.item for each in self._outlook.assumptions)
        rates = [
            f"an assumed {_LABEL_BY_ASSUMED_RATE[item]}"
            for item in items
            if item in _LABEL_BY_ASSUMED_RATE
        ]
        if any(finding.code == "forecast-rate" for finding in self._outlook_findings):
            rates.append("a forecast CPI or WACC")
        if rates:
            return f"is based on {listed(rates)}, and says which"
        return "has findings of its own" if self._outlook_findings else None

    def _year_to_date_section(self, tracking: Tracking, unit: str) -> Section:
        traced, where = traced_tracking(tracking), account_and_year(tracking.account, tracking.year)
        findings = self._new_findings_with_errors_as_warnings(
            tracking_findings(self._proposal.books, tracking)
        )
        months: list[Block] = []
        beside: list[Block] = []
        for item, progress in tables.tracked_items(traced):
            months.append(tables.months_table(item, progress))
            if progress["expected"].value is not None:
                beside.append(
                    _monthly_actual_vs_expected_chart(
                        f"{where} {item} by month", progress["months"]
                    )
                )
        beside += [
            tables.whole_year_table(traced, unit),
            Paragraph(_IMPLIED_FIGURES_FOOTNOTE, is_quiet=True),
        ]
        blocks: list[Block] = [Findings(findings), Beside([months, beside])]
        return Section("Tracking", f"{where} so far ({unit})", blocks)

    def _outlook_sections(self, unit: str) -> Iterator[Section]:
        outlook = self._outlook
        span = " to ".join(map(str, dict.fromkeys((outlook.years[0], outlook.years[-1]))))
        charts = [
            [_caps_chart(account, rows)]
            for account, rows in grouped_by(outlook.rows, lambda row: row.account).items()
            if any(row.total.value is not None for row in rows)
        ]
        table = tables.outlook_table(
            list(map(traced_year, outlook.rows)), bool(outlook.assumptions)
        )
        blocks: list[Block] = [Findings(self._outlook_findings), Beside(charts), table]
        yield Section("Outlook", f"Outlook for {span} ({unit})", blocks)
        if outlook.assumptions:
            assumed = tables.assumptions_table(traced_assumptions(outlook.assumptions))
            yield Section("Outlook", "Assumed, and not recorded", [assumed], "Assumptions")

    def sections(self, unit: str) -> Iterator[Section]:
        """Gives a section for each account with actual months in t-1 or t, and then the outlook."""
        books, proposed = self._proposal.books, self._proposal.year
        for year in (books.timeline.previous(proposed), proposed):
            for account in books.accounts_in(year):
                if any(has_actual_months(books, account, year, item) for item in MONTHLY_ITEMS):
                    yield self._year_to_date_section(track(books, account, year), unit)
        if self._outlook.rows:
            yield from self._outlook_sections(unit)
