"""What a year's proposal still lacks, and what in it looks wrong."""

from collections.abc import Iterator
from decimal import Decimal

from domain.decisions.approval import draft_approval, only_price_capped
from domain.model.books import Books
from domain.pricing.compliance import tariff_compliance
from domain.pricing.price_caps import price_tests
from domain.revenue.accounts import AccountYear, account_year, carried, lacks_revenue
from domain.revenue.balances import restated_from
from domain.revenue.caps import revenue_cap
from domain.revenue.schedules import schedule
from domain.revenue.statement import charges
from domain.revenue.tariff_revenue import IMPORT_TARIFFS
from domain.review.adoption import adoption, is_taken_as_approved
from domain.review.approvals import metering_capped_twice
from domain.review.doubts import doubts, doubts_on
from domain.review.forecast_rates import forecast_rates
from domain.values.cures import (
    ForYear,
    ReadLog,
    Record,
)
from domain.values.decimals import CENT, WORKING, dollars
from domain.values.figures import notes_of
from domain.values.findings import Finding, InputError, errors, in_books, warning
from domain.values.items import ACTUAL, CAPPED, ESTIMATE, FORECAST, LAG, STATUSES, place_in_books
from domain.values.years import HALF, Year

_NEAR_ZERO = Decimal("0.005")  # of the year's allowed revenue


def restatement(name: str, account: str, since: object) -> Finding:
    return warning(
        f"{name}'s balance for {place_in_books(account, since)} has changed since the last "
        "approval. Restating t-3 or earlier needs the AER's approval, so the proposal shows "
        "those years too.",
        code="restated",
    )


def is_proposed(books: Books, row: AccountYear) -> bool:
    """Whether its closing balance is still the proposal's to set."""
    return row.year.kind != HALF and row.year not in books.approvals and row.status == FORECAST


def closing_findings(books: Books, account: str, year: Year, fussy: bool) -> list[Finding]:
    """Year t should close as near zero as practicable. `fussy` reports any amount above it."""
    row, period = account_year(books, account, year), books.outline.period(year)
    closing, allowed = row.closing.value, row.allowed.total.value
    if closing is None or allowed is None or not is_proposed(books, row):
        return []
    strict = period is not None and period.rules.closing_at_most_zero
    far = closing.copy_abs() > max(CENT, WORKING.multiply(allowed.copy_abs(), _NEAR_ZERO))
    if not far and not (closing > CENT and (strict or fussy)):
        return []
    forecast = charges(books, account, year)
    if forecast and forecast.status != FORECAST:
        return []  # the year is under way, so its prices are set
    if doubts_on(books, [row.closing]):
        return []  # new prices would only hide the slip
    side = "above" if closing > 0 else "below"
    rule = (
        "must be zero or below"
        if strict and closing > 0
        else "should be as near zero as practicable"
    )
    text = (
        f"{books.name}'s closing balance for {place_in_books(account, year)} is "
        f"{dollars(closing.copy_abs())} {side} zero, and it {rule}."
    )
    cap = revenue_cap(books, account, year).total.value
    text += "" if cap is None else f" Total revenue should be the cap, {dollars(cap)}."
    if forecast and not forecast.lines:  # the tariffs supply it
        return [
            warning(
                f"{text} Change the prices.",
                ForYear("tariffs", books.name, str(year)),
                code="closing-not-zero",
                place=in_books(account, year),
            )
        ]
    return [
        warning(text, books.to_record(year, account, "revenue", FORECAST), code="closing-not-zero")
    ]


def _stale(books: Books, account: str, year: Year) -> Iterator[Finding]:
    for steps, due in ((2, ACTUAL), (1, ESTIMATE)):
        earlier = books.timeline.previous(year, steps)
        skipped = steps == 1 and books.outline.method(account, year) == LAG
        if earlier < books.first_years[account] or skipped:
            continue
        row = carried(books, account, earlier)
        if account_year(books, account, year).closing.value is None:
            yield from errors(row.closing.notes)
        items = {"revenue": charges(books, account, earlier)}
        items |= (
            {} if account in CAPPED else {"expenditure": books.get(earlier, account, "expenditure")}
        )
        for item, counted in items.items():
            if counted and STATUSES.index(counted.status) < STATUSES.index(due):
                yield warning(
                    f"{books.name}'s {item} for {place_in_books(account, earlier)} (t-{steps}) is "
                    f"still the {counted.status}; the proposal needs the {due}.",
                    books.to_record(earlier, account, item, due),
                    code="stale-status",
                )


def _in_order(steps: list[Finding], others: list[Finding]) -> list[Finding]:
    """A step stands in for the findings that have its cure, and is as severe as they are."""
    blocked = [finding.cure for finding in errors(others)]
    cures = [step.cure for step in steps]
    steps = [
        s._replace(severity="error") if s.cure in blocked and isinstance(s.cure, Record) else s
        for s in steps
    ]
    return steps + [
        finding
        for finding in others
        if finding.cure not in cures or finding.stands or finding.cure == IMPORT_TARIFFS
    ]


def _tariff_findings(books: Books, year: Year, is_settled: bool) -> list[Finding]:
    try:
        tested = tariff_compliance(books, year)
    except InputError as fault:
        return list(fault.findings)
    if not (is_settled and is_taken_as_approved(books, year)):
        return tested.findings
    # Its side constraint would need the year before the books start.
    untested = set(notes_of(*(f for test in tested.classes for f in (test.limit, test.headroom))))
    untested -= set(notes_of(*(test.headroom for test in tested.revenue)))
    return [f for f in tested.findings if f not in untested and f.severity != "note"]


def readiness(books: Books, year: Year, approving: bool = False) -> list[Finding]:
    findings = [] if year in books.approvals else [*draft_approval(books, year).obstacles]
    for account in books.accounts_in(year):
        if only_price_capped(books, account, year):
            continue
        row = account_year(books, account, year)
        findings += [f for f in row.closing.notes if f.severity != "note"]
        findings += revenue_cap(books, account, year).total.notes
        if row.assumed:
            findings += [
                warning(
                    f"{f.text} Until then, the cap is assumed to be met.",
                    f.cure,
                    code="figure-lacking",
                    place=in_books(None, year),
                )
                for f in lacks_revenue(books, account, year, FORECAST).notes
            ]
        findings += [
            *_stale(books, account, year),
            *closing_findings(books, account, year, fussy=True),
        ]
        if since := restated_from(books, account, year):
            look = ReadLog(books.name, account, str(since))
            findings.append(restatement(books.name, account, since)._replace(cure=look))
    last = books.timeline.previous(year)
    if books.accounts_in(last) and not {last, year} & books.approvals.keys():
        text = f"{books.name}'s {last} is not approved, so its cap can still move."
        findings.append(
            warning(text, ForYear("approve", books.name, str(last)), code="not-approved")
        )
    findings += [doubt.finding for doubt in doubts(books)]
    findings += [*price_tests(books, year)[1], *metering_capped_twice(books, year)]
    findings += forecast_rates(books, year)
    if schedule(books, year):
        findings += _tariff_findings(books, year, approving or year in books.approvals)
    worst: dict[str, Finding] = {}
    for finding in sorted(findings, key=lambda f: ("error", "warning", "note").index(f.severity)):
        worst.setdefault(finding.text, finding)
    steps = [] if approving else list(adoption(books, year))
    if steps and not books.accounts_in(year):
        return [*(doubt.finding for doubt in doubts(books)), *steps]
    return _in_order(steps, list(worst.values()))
