"""Finds what a year's proposal still lacks, and what in it looks wrong."""

from collections.abc import Iterator
from decimal import Decimal

from domain.decisions.approval import draft_approval, is_only_price_capped
from domain.model.books import Books
from domain.pricing.compliance import price_compliance, tariff_compliance
from domain.pricing.tariff_tests import findings_on_tests
from domain.revenue.accounts import AccountYear, account_year, missing_revenue, opening_of
from domain.revenue.balances import first_restated_year
from domain.revenue.caps import revenue_cap
from domain.revenue.schedules import schedule
from domain.revenue.statement import charges_revenue
from domain.revenue.tariff_revenue import IMPORT_TARIFFS
from domain.review.adoption import is_taken_as_approved, list_setup_steps
from domain.review.approvals import metering_capped_twice, without_the_aers_own_b
from domain.review.doubts import differences_in, doubts, doubts_on
from domain.review.forecast_rates import forecast_rates
from domain.review.statuses import statuses_overdue, warn_of_unexpected_statuses
from domain.values.cures import (
    Cure,
    ForYear,
    ReadLog,
    Record,
)
from domain.values.decimals import CENT, WORKING, dollars
from domain.values.findings import Finding, InputError, account_place, errors, note, warning
from domain.values.items import FORECAST, account_and_year
from domain.values.years import HALF, Year

_NEAR_ZERO_SHARE = Decimal("0.005")  # This is a share of the year's allowed revenue.
_HALF_A_THOUSAND = Decimal(500)  # Revenue that is given in $'000 may be this many dollars out.
_AT_MOST_ZERO = "must be zero or below"


def restatement(name: str, account: str, since: object) -> Finding:
    return warning(
        f"{name}'s balance for {account_and_year(account, since)} has changed since the last "
        "approval. Restating t-3 or earlier needs the AER's approval, so the proposal shows "
        "those years too.",
        code="restated",
    )


def is_still_a_proposal(books: Books, row: AccountYear) -> bool:
    """Tells whether the year's closing balance is still the proposal's to set."""
    return row.year.kind != HALF and row.year not in books.approvals and row.status == FORECAST


def _closing_balance_rule_broken_in_words(
    books: Books, row: AccountYear, fussy: bool
) -> str | None:
    closing, allowed, period = (
        row.closing.value,
        row.allowed.total.value,
        books.framework.period(row.year),
    )
    if closing is None or allowed is None:
        return None
    if closing > CENT and period and period.rules.closing_at_most_zero:
        return _AT_MOST_ZERO
    is_far = closing.copy_abs() > max(CENT, WORKING.multiply(allowed.copy_abs(), _NEAR_ZERO_SHARE))
    return "should be as near zero as practicable" if is_far or (fussy and closing > CENT) else None


def _advice_on_revenue_to_close_at_zero(books: Books, account: str, row: AccountYear) -> str:
    """Says what revenue would close the account at zero, which is the cap less any adjustment."""
    cap = revenue_cap(books, account, row.year).total
    if (wanted := (cap - row.adjustment).value) is None:
        return ""
    less = " less the adjustment" if row.adjustment.value else ""
    return f" Total revenue should be the cap{less}, {dollars(wanted)}."


def closing_findings(books: Books, account: str, year: Year, fussy: bool) -> list[Finding]:
    """Warns if year t doesn't close near zero. With `fussy`, any amount above zero is reported."""
    row, forecast = account_year(books, account, year), charges_revenue(books, account, year)
    if not is_still_a_proposal(books, row) or not (
        rule := _closing_balance_rule_broken_in_words(books, row, fussy)
    ):
        return []
    if forecast and forecast.status != FORECAST:
        return []  # The year is under way, so its prices are set.
    if any(each.is_doubt for each in doubts_on(books, [row.closing])):
        return []  # New prices would only hide the slip.
    closing = row.closing.value or Decimal(0)
    text = (
        f"{books.name}'s closing balance for {account_and_year(account, year)} is "
        f"{dollars(closing.copy_abs())} {'above' if closing > 0 else 'below'} zero, and it {rule}."
        f"{_advice_on_revenue_to_close_at_zero(books, account, row)}"
    )
    cure: Cure = books.record_cure(year, account, "revenue", FORECAST)
    if forecast and not forecast.lines:  # The tariffs supply the forecast.
        text, cure = f"{text} Change the prices.", ForYear("tariffs", books.name, str(year))
    is_rounding = forecast and 0 < closing <= min(forecast.rounding, _HALF_A_THOUSAND)
    say = note if is_rounding and rule != _AT_MOST_ZERO else warning
    return [say(text, cure, code="closing-not-zero", place=account_place(account, year))]


def _with_setup_steps_first(steps: list[Finding], others: list[Finding]) -> list[Finding]:
    """Puts the steps for starting a ledger first,
    in place of the findings that have the same cure.
    """
    blocked = [finding.cure for finding in errors(others)]
    cures = [step.cure for step in steps]
    steps = [
        s._replace(severity="error") if s.cure in blocked and isinstance(s.cure, Record) else s
        for s in steps
    ]
    return steps + [
        finding
        for finding in others
        if finding.cure not in cures or finding.is_doubt or finding.cure == IMPORT_TARIFFS
    ]


def _tariff_findings(books: Books, year: Year, is_settled: bool) -> list[Finding]:
    if not schedule(books, year):
        return []
    try:
        tested = tariff_compliance(books, year)
    except InputError as fault:
        return list(fault.findings)
    # The account's own findings cover its closing balance, and a proposal needs every cap.
    findings = [
        each._replace(severity="error") if each.code == "no-revenue-cap" else each
        for each in tested.findings
        if each.code != "closing-not-zero"
    ]
    if not (is_settled and is_taken_as_approved(books, year)):
        return findings
    # Its side constraint would need the year before the books start.
    untested = set(findings_on_tests(tested.classes)) - set(findings_on_tests(tested.revenue))
    return [each for each in findings if each not in untested and each.severity != "note"]


def _account_findings(books: Books, account: str, year: Year) -> Iterator[Finding]:
    following = opening_of(books, account, books.timeline.following(year))
    if year == books.first_years[account] and following.replaces_unknown_closing():
        # The balance is first recorded next year, so only this year's cap is needed.
        yield from revenue_cap(books, account, year).total.notes
        return
    row, overdue = account_year(books, account, year), list(statuses_overdue(books, account, year))
    named = [each.cure for each in overdue if each.code == "stale-status"]
    notes = (each for each in row.closing.notes if each.severity != "note")
    for each in (*notes, *revenue_cap(books, account, year).total.notes):
        if each.code != "stale-status" or each.cure not in named:
            yield each
    for lack in missing_revenue(books, account, year, FORECAST).notes if row.assumed else ():
        text = f"{lack.text} Until then, the cap is assumed to be met."
        yield warning(text, lack.cure, code="figure-lacking")
    yield from overdue
    yield from closing_findings(books, account, year, fussy=True)
    if since := first_restated_year(books, account, year):
        look = ReadLog(books.name, account, str(since))
        yield restatement(books.name, account, since)._replace(cure=look)


def _warn_if_last_year_is_unapproved(books: Books, year: Year) -> Iterator[Finding]:
    last = books.timeline.previous(year)
    if books.accounts_in(last) and not {last, year} & books.approvals.keys():
        text = f"{books.name}'s {last} is not approved, so its cap can still move."
        yield warning(text, ForYear("approve", books.name, str(last)), code="not-approved")


def _doubts_and_formula_difference_findings(books: Books, year: Year) -> list[Finding]:
    accounts = books.accounts_in(year)
    figures = [account_year(books, account, year).closing for account in accounts]
    figures += [revenue_cap(books, account, year).total for account in accounts]
    standing = [doubt.finding for doubt in doubts(books)]
    return [*standing, *doubts_on(books, figures), *differences_in(books, year)]


def _distinct_findings_worst_first(findings: list[Finding]) -> list[Finding]:
    """Sorts findings by severity, and keeps only the most severe of any that are worded alike."""
    worst: dict[str, Finding] = {}
    for finding in sorted(findings, key=lambda f: ("error", "warning", "note").index(f.severity)):
        worst.setdefault(finding.text, finding)
    return list(worst.values())


def check_readiness(books: Books, year: Year, approving: bool = False) -> list[Finding]:
    steps = [] if approving else list(list_setup_steps(books, year))
    if steps and not books.accounts_in(year):
        return [*(doubt.finding for doubt in doubts(books)), *steps]
    is_approved = year in books.approvals
    findings = [] if is_approved else [*draft_approval(books, year).obstacles]
    for account in books.accounts_in(year):
        if not is_only_price_capped(books, account, year):
            findings += _account_findings(books, account, year)
    findings += [
        *_warn_if_last_year_is_unapproved(books, year),
        *_doubts_and_formula_difference_findings(books, year),
        *price_compliance(books, year)[1],
        *metering_capped_twice(books, year),
        *forecast_rates(books, year),
        *warn_of_unexpected_statuses(books, year),
        *_tariff_findings(books, year, approving or is_approved),
    ]
    if approving:
        findings = without_the_aers_own_b(books, year, findings)
    return _with_setup_steps_first(steps, _distinct_findings_worst_first(findings))
