"""Warns of a closing balance that is not near zero, and of an earlier one that was restated."""

from decimal import Decimal

from domain.model.books import Books
from domain.revenue.accounts import AccountYear, account_year
from domain.revenue.caps import revenue_cap
from domain.revenue.statement import charges_revenue
from domain.review.doubts import doubts_on
from domain.values.cures import Cure, ForYear
from domain.values.decimals import CENT, WORKING, dollars
from domain.values.findings import Finding, account_place, note, warning
from domain.values.items import FORECAST, account_and_year
from domain.values.years import HALF, Year

_NEAR_ZERO_SHARE_OF_ALLOWED_REVENUE = Decimal("0.005")
_MAX_ROUNDING_DOLLARS = Decimal(500)  # Revenue that is given in $'000 may be this far out.


def restatement(name: str, account: str, since: object) -> Finding:
    return warning(
        f"{name}'s balance for {account_and_year(account, since)} has changed since the last "
        "approval. Restating t-3 or earlier needs the AER's approval, so the proposal shows "
        "those years too.",
        code="restated",
    )


def is_still_a_proposal(books: Books, row: AccountYear) -> bool:
    """Tells whether the year's proposed prices can still change its closing balance."""
    return row.year.kind != HALF and row.year not in books.approvals and row.status == FORECAST


def _advice_on_revenue_to_close_at_zero(books: Books, account: str, row: AccountYear) -> str:
    cap = revenue_cap(books, account, row.year).total
    if (revenue := (cap - row.adjustment).value) is None:
        return ""
    less = " less the adjustment" if row.adjustment.value else ""
    return f" Total revenue should be the cap{less}, {dollars(revenue)}."


def _closing_not_zero_finding(
    books: Books, account: str, row: AccountYear, closing: Decimal, breaks_rule: bool
) -> Finding:
    year = row.year
    revenue = charges_revenue(books, account, year)
    rule = "must be zero or below" if breaks_rule else "should be as near zero as practicable"
    text = (
        f"{books.name}'s closing balance for {account_and_year(account, year)} is "
        f"{dollars(closing.copy_abs())} {'above' if closing > 0 else 'below'} zero, and it {rule}."
        f"{_advice_on_revenue_to_close_at_zero(books, account, row)}"
    )
    cure: Cure = books.record_cure(year, account, "revenue", FORECAST)
    if revenue and not revenue.lines:  # The tariffs supply the forecast.
        text, cure = f"{text} Change the prices.", ForYear("tariffs", books.name, str(year))
    is_rounding = revenue and 0 < closing <= min(revenue.rounding, _MAX_ROUNDING_DOLLARS)
    make_finding = note if is_rounding and not breaks_rule else warning
    return make_finding(text, cure, code="closing-not-zero", place=account_place(account, year))


def closing_findings(books: Books, account: str, year: Year, fussy: bool) -> list[Finding]:
    """Warns if year t doesn't close near zero. With `fussy`, any amount above zero is reported."""
    row = account_year(books, account, year)
    closing, allowed = row.closing.value, row.allowed.total.value
    if not is_still_a_proposal(books, row) or closing is None or allowed is None:
        return []
    period, is_above_zero = books.framework.period(year), closing > CENT
    breaks_rule = is_above_zero and period is not None and period.rules.closing_at_most_zero
    near_zero = max(CENT, WORKING.multiply(allowed.copy_abs(), _NEAR_ZERO_SHARE_OF_ALLOWED_REVENUE))
    if not (breaks_rule or closing.copy_abs() > near_zero or (fussy and is_above_zero)):
        return []
    revenue = charges_revenue(books, account, year)
    if revenue and revenue.status != FORECAST:
        return []  # The year is under way, so its prices are set.
    if any(finding.is_doubt for finding in doubts_on(books, [row.closing])):
        return []  # New prices would only hide the doubted figure.
    return [_closing_not_zero_finding(books, account, row, closing, breaks_rule)]
