"""What a year's proposal still lacks, and what in it looks wrong."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from domain.accounts import account_year, carried, lacks_revenue, restated_from
from domain.approval import draft_approval, only_price_capped
from domain.books import Books
from domain.caps import revenue_cap
from domain.decimals import CENT, WORKING, dollars
from domain.events import NumberEvent
from domain.figures import MONEY
from domain.findings import Finding, InputError, command, warning
from domain.items import ACTUAL, CAPPED, ESTIMATE, FORECAST, ITEMS, LAG, STATUSES, place_in_books
from domain.price_caps import price_tests
from domain.side_constraints import tariff_compliance
from domain.statement import charges
from domain.tariff_revenue import schedule
from domain.years import HALF, Year

# A slip of unit is 1,000 times out. This leaves room for real change on top of it.
_SUSPECT_RATIO = 300
_NEAR_ZERO = Decimal("0.005")  # of the year's allowed revenue
_SAME_SCALE = ("revenue", "allowed_revenue", "annual_revenue", "aar")
_ANY_SCALE = ("opening_balance", "adjustment", "balancing")


def restatement(name: str, account: str, since: object) -> Finding:
    return warning(
        f"{name}'s balance for {place_in_books(account, since)} has changed since the last "
        "approval. Restating t-3 or earlier needs the AER's approval, so the proposal shows "
        "those years too."
    )


def closing_findings(books: Books, account: str, year: Year, fussy: bool) -> list[Finding]:
    """Year t should close as near zero as practicable. `fussy` reports any amount above it."""
    row, period = account_year(books, account, year), books.outline.period(year)
    closing, allowed = row.closing.value, row.allowed.total.value
    is_proposed = year.kind != HALF and year not in books.approvals and row.status == FORECAST
    if closing is None or allowed is None or not is_proposed:
        return []
    strict = period is not None and period.rules.closing_at_most_zero
    far = closing.copy_abs() > max(CENT, WORKING.multiply(allowed.copy_abs(), _NEAR_ZERO))
    if not far and not (closing > CENT and (strict or fussy)):
        return []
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
    return [warning(text, books.to_record(year, account, "revenue", "--status", FORECAST))]


def _stale(books: Books, account: str, year: Year) -> Iterator[Finding]:
    for steps, due in ((2, ACTUAL), (1, ESTIMATE)):
        earlier = books.timeline.previous(year, steps)
        skipped = steps == 1 and books.outline.method(account, year) == LAG
        if earlier < books.first_years[account] or skipped:
            continue
        row = carried(books, account, earlier)
        if account_year(books, account, year).closing.value is None:
            yield from (f for f in row.closing.notes if f.severity == "error")
        items = {"revenue": charges(books, account, earlier)}
        items |= (
            {} if account in CAPPED else {"expenditure": books.get(earlier, account, "expenditure")}
        )
        for item, counted in items.items():
            if counted and STATUSES.index(counted.status) < STATUSES.index(due):
                yield warning(
                    f"{books.name}'s {item} for {place_in_books(account, earlier)} (t-{steps}) is "
                    f"still the {counted.status}; the proposal needs the {due}.",
                    books.to_record(earlier, account, item, "--status", due),
                )


def _far_apart(one: NumberEvent, other: NumberEvent) -> bool:
    small, large = sorted((one.value.copy_abs(), other.value.copy_abs()))
    return large > WORKING.multiply(small, _SUSPECT_RATIO)


def out_of_scale(books: Books) -> Iterator[tuple[NumberEvent, Finding]]:
    """Amounts far from most others of their kind: the sign of a slip between $ and $'000."""
    series: dict[tuple[object, ...], list[NumberEvent]] = defaultdict(list)
    for event in books.distributor.all_standing():
        item = ITEMS.get(event.item)
        comparable = item is not None and item.unit == MONEY and event.item not in _ANY_SCALE
        if comparable and isinstance(event, NumberEvent) and event.value:
            kind = "revenue" if event.item in _SAME_SCALE else event.item
            series[event.account, kind, event.line].append(event)
    for amounts in series.values():
        amounts.sort(key=lambda event: event.value.copy_abs())
        if not _far_apart(amounts[0], amounts[-1]):
            continue
        middles = (amounts[(len(amounts) - 1) // 2], amounts[len(amounts) // 2])
        for event in amounts:
            if usual := next((m for m in middles if _far_apart(event, m)), None):
                options = [
                    "--status",
                    event.status,
                    *(("--name", event.name) if event.name else ()),
                ]
                options += ["--correct", "WHY"] if event.status == ACTUAL else []
                year = books.distributor.key(event)[0]
                text = (
                    f"{books.name}'s {event.item} for {place_in_books(event.account, year)} is "
                    f"{dollars(event.value)}, but its {usual.item} for {usual.year} is "
                    f"{dollars(usual.value)}. Is one a thousand times out, in the wrong unit?"
                )
                yield (
                    event,
                    warning(text, books.to_record(year, event.account, event.item, *options)),
                )


def readiness(books: Books, year: Year) -> list[Finding]:
    findings = [] if year in books.approvals else draft_approval(books, year).obstacles
    for account in books.accounts_in(year):
        if only_price_capped(books, account, year):
            continue
        row = account_year(books, account, year)
        findings += [f for f in row.closing.notes if f.severity != "note"]
        findings += revenue_cap(books, account, year).total.notes
        if row.assumed:
            findings += [
                warning(f"{f.text} Until then, the cap is assumed to be met.", f.command)
                for f in lacks_revenue(books, account, year, FORECAST).notes
            ]
        findings += [
            *_stale(books, account, year),
            *closing_findings(books, account, year, fussy=True),
        ]
        if since := restated_from(books, account, year):
            look = command("log", books.name, account, "--year", since)
            findings.append(restatement(books.name, account, since)._replace(command=look))
    last = books.timeline.previous(year)
    if books.accounts_in(last) and not {last, year} & books.approvals.keys():
        text = f"{books.name}'s {last} is not approved, so its cap can still move."
        findings.append(warning(text, command("approve", books.name, last)))
    findings += [finding for _, finding in out_of_scale(books)]
    findings += price_tests(books, year)[1]
    if schedule(books, year):
        try:
            findings += tariff_compliance(books, year).findings
        except InputError as fault:
            findings += fault.findings
    worst: dict[str, Finding] = {}
    for finding in sorted(findings, key=lambda f: ("error", "warning", "note").index(f.severity)):
        worst.setdefault(finding.text, finding)
    return list(worst.values())
