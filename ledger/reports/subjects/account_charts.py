"""Builds the charts of an account over the years, and of what makes up its cap."""

from collections.abc import Iterator

from domain.values.figures import total
from domain.values.items import ACTUAL, CAPPED_ACCOUNTS, ESTIMATE, FORECAST
from domain.values.years import Year
from ledger.reports.document import COLUMNS, HATCHED, OUTLINED, SOLID, WATERFALL, Chart, Series
from ledger.reports.proposal import AccountReport
from ledger.reports.subjects.accounts import cap_terms

_BAR_FILL_BY_STATUS = {ACTUAL: SOLID, ESTIMATE: HATCHED, FORECAST: OUTLINED}
_MOST_CAP_TERMS_CHARTED = 6


def _yearly_balance_and_revenue_charts(report: AccountReport) -> Iterator[Chart]:
    rows, is_capped = report.history, report.account in CAPPED_ACCOUNTS
    years = [str(row.year) for row in rows]
    balances = [
        Series(
            status.capitalize(),
            [r.closing if r.status == status else None for r in rows],
            fill=fill,
        )
        for status, fill in _BAR_FILL_BY_STATUS.items()
    ]
    yield Chart("Balance owed to customers", COLUMNS, years, balances)
    allowed_label = "Allowed, before b" if is_capped else "Expenditure"
    lines = [
        Series("Revenue", [row.revenue.total for row in rows], is_line=True),
        Series(allowed_label, [row.allowed.total for row in rows], is_line=True),
    ]
    title = f"Revenue against {'allowed revenue' if is_capped else 'expenditure'}"
    yield Chart(title, COLUMNS, years, lines)


def _cap_build_up_chart(report: AccountReport, year: Year) -> Chart:
    *terms, _, balancing, cap = ((t["label"], t["value"]) for t in cap_terms(report.traced_cap))
    if len(terms) > _MOST_CAP_TERMS_CHARTED:
        rest = total(figure for _, figure in terms[_MOST_CAP_TERMS_CHARTED - 1 :])
        terms[_MOST_CAP_TERMS_CHARTED - 1 :] = [("Other terms", rest)]
    labels, amounts = zip(*terms, balancing, cap, strict=True)
    return Chart(f"Build-up of the {year} cap", WATERFALL, labels, [Series("Cap", amounts)])


def account_charts(report: AccountReport, year: Year) -> Iterator[Chart]:
    if report.history:
        yield from _yearly_balance_and_revenue_charts(report)
    if report.cap.total.value is not None:
        yield _cap_build_up_chart(report, year)
