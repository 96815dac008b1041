"""Finds what a year's proposal still lacks, and what in it looks wrong."""

from collections.abc import Iterator

from domain.decisions.approval import draft_approval, is_only_price_capped
from domain.model.books import Books
from domain.pricing.compliance import price_compliance, tariff_compliance
from domain.pricing.tariff_tests import findings_on_tests
from domain.revenue.accounts import account_year, missing_revenue, opening_of
from domain.revenue.balances import first_restated_year
from domain.revenue.caps import revenue_cap
from domain.revenue.schedules import schedule
from domain.revenue.tariff_revenue import IMPORT_TARIFFS
from domain.review.adoption import is_taken_as_approved, list_setup_steps
from domain.review.approvals import metering_capped_twice, without_the_aers_own_b
from domain.review.balances import closing_findings, restatement
from domain.review.doubts import differences_in, doubts, doubts_on
from domain.review.forecast_rates import forecast_rates
from domain.review.statuses import statuses_overdue, warn_of_unexpected_statuses
from domain.values.cures import ForYear, ReadLog, Record
from domain.values.findings import Finding, InputError, errors, warning
from domain.values.items import FORECAST
from domain.values.years import Year

_SEVERITIES_WORST_FIRST = ("error", "warning", "note")


def _tariff_findings(books: Books, year: Year, as_approved: bool) -> list[Finding]:
    if not schedule(books, year):
        return []
    try:
        compliance = tariff_compliance(books, year)
    except InputError as fault:
        return list(fault.findings)
    # The account's own findings cover its closing balance, and a proposal needs every cap.
    findings = [
        finding._replace(severity="error") if finding.code == "no-revenue-cap" else finding
        for finding in compliance.findings
        if finding.code != "closing-not-zero"
    ]
    if not (as_approved and is_taken_as_approved(books, year)):
        return findings
    # The side constraints can't be tested, as they need the year before the books start.
    untestable = set(findings_on_tests(compliance.classes))
    untestable -= set(findings_on_tests(compliance.revenue))
    return [f for f in findings if f not in untestable and f.severity != "note"]


def _account_findings(books: Books, account: str, year: Year) -> Iterator[Finding]:
    cap_notes = revenue_cap(books, account, year).total.notes
    next_opening = opening_of(books, account, books.timeline.following(year))
    if year == books.first_years[account] and next_opening.replaces_unknown_closing():
        # The balance is first recorded next year, so only this year's cap is needed.
        yield from cap_notes
        return
    row, overdue = account_year(books, account, year), list(statuses_overdue(books, account, year))
    overdue_cures = [finding.cure for finding in overdue if finding.code == "stale-status"]
    closing_notes = [finding for finding in row.closing.notes if finding.severity != "note"]
    for finding in (*closing_notes, *cap_notes):
        if finding.code != "stale-status" or finding.cure not in overdue_cures:
            yield finding
    if row.assumed:
        for missing in missing_revenue(books, account, year, FORECAST).notes:
            text = f"{missing.text} Until then, the cap is assumed to be met."
            yield warning(text, missing.cure, code="figure-lacking")
    yield from overdue
    yield from closing_findings(books, account, year, fussy=True)
    if since := first_restated_year(books, account, year):
        cure = ReadLog(books.name, account, str(since))
        yield restatement(books.name, account, since)._replace(cure=cure)


def _warn_if_last_year_is_unapproved(books: Books, year: Year) -> Iterator[Finding]:
    last = books.timeline.previous(year)
    if books.accounts_in(last) and last not in books.approvals and year not in books.approvals:
        text = f"{books.name}'s {last} is not approved, so its cap can still move."
        yield warning(text, ForYear("approve", books.name, str(last)), code="not-approved")


def _doubts_and_formula_differences(books: Books, year: Year) -> list[Finding]:
    accounts = books.accounts_in(year)
    figures = [account_year(books, account, year).closing for account in accounts]
    figures += [revenue_cap(books, account, year).total for account in accounts]
    all_doubts = [doubt.finding for doubt in doubts(books)]
    return [*all_doubts, *doubts_on(books, figures), *differences_in(books, year)]


def _distinct_findings_worst_first(findings: list[Finding]) -> list[Finding]:
    """Sorts by severity, and keeps only the worst of findings that a user would see as repeats.

    Several accounts can raise one finding, each with its own place.
    """
    worst: dict[str, Finding] = {}
    for finding in sorted(findings, key=lambda f: _SEVERITIES_WORST_FIRST.index(f.severity)):
        worst.setdefault(finding.text, finding)
    return list(worst.values())


def _merge_setup_steps_with_findings(steps: list[Finding], others: list[Finding]) -> list[Finding]:
    """Puts the steps for starting a ledger first, in place of the findings with the same cure."""
    error_cures = [finding.cure for finding in errors(others) if isinstance(finding.cure, Record)]
    steps = [
        step._replace(severity="error") if step.cure in error_cures else step for step in steps
    ]
    # An import of tariffs cures many different things, so that step replaces no finding.
    step_cures = [step.cure for step in steps if step.cure != IMPORT_TARIFFS]
    return steps + [f for f in others if f.is_doubt or f.cure not in step_cures]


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
        *_doubts_and_formula_differences(books, year),
        *price_compliance(books, year)[1],
        *metering_capped_twice(books, year),
        *forecast_rates(books, year),
        *warn_of_unexpected_statuses(books, year),
        *_tariff_findings(books, year, as_approved=approving or is_approved),
    ]
    if approving:
        findings = without_the_aers_own_b(books, year, findings)
    return _merge_setup_steps_with_findings(steps, _distinct_findings_worst_first(findings))
