"""Warns of what may make an approval differ from what the AER fixed at the time."""

from collections.abc import Iterator

from domain.decisions.approval import draft_approval, is_only_price_capped
from domain.determinations.settings import PRICE_CAP, REVENUE_CAP
from domain.model.books import Books
from domain.pricing.price_caps import price_cap, services
from domain.revenue.statement import charges_revenue
from domain.values.decimals import CENT, differ, dollars
from domain.values.findings import Finding, account_place, warning
from domain.values.items import ACTUAL, LAG, METERING, account_and_year
from domain.values.names import listed
from domain.values.years import HALF, Year

_ADVICE_TO_RECORD_THE_AERS_B = (
    "If the AER fixed another b, reopen the year, record that b and approve it again."
)


def _years_with_actuals_too_early_for_approval(
    books: Books, account: str, year: Year
) -> list[Year]:
    """Finds which of t-1 and t have actuals, which the AER can't have had when it approved t."""
    is_lagged = books.framework.method(account, year) == LAG

    def has_actuals(when: Year) -> bool:
        items = charges_revenue(books, account, when), books.get(when, account, "expenditure")
        return any(item and item.status == ACTUAL for item in items)

    return list(filter(has_actuals, [year] if is_lagged else [books.timeline.previous(year), year]))


def warn_if_b_uses_hindsight(books: Books, year: Year) -> Iterator[Finding]:
    """Warns of each b that rests on figures the AER can't have had, or that `reopen` has moved."""
    reopened = books.distributor.reopened_approvals.get(year)
    for account, value in draft_approval(books, year).balancing.items():
        is_always_zero = year.kind == HALF or books.has_ceased(account, year)
        if is_always_zero or books.has(year, account, "balancing"):
            continue
        b = f"{books.name}'s b for {account_and_year(account, year)}, {dollars(value)},"
        cure = books.record_cure(year, account, "balancing")
        if late := _years_with_actuals_too_early_for_approval(books, account, year):
            text = (
                f"{b} is worked out with actuals for {listed(late)}, which the AER can't have had."
            )
            yield warning(f"{text} {_ADVICE_TO_RECORD_THE_AERS_B}", cure, code="hindsight")
        before = reopened.balancing.get(account) if reopened else None
        if before and differ(before.value, value, CENT):
            text = f"{b} differs from the {dollars(before.value)} that was approved before."
            yield warning(f"{text} {_ADVICE_TO_RECORD_THE_AERS_B}", cure, code="hindsight")


def without_the_aers_own_b(books: Books, year: Year, findings: list[Finding]) -> list[Finding]:
    """Drops the warning that a recorded b differs from its formula, where that is to be expected.

    The formula can't give the AER's b in the year that the books start, or with later actuals.
    """
    from_the_aer = {
        event.number
        for account in books.accounts_in(year)
        if year == books.first_years[account]
        or _years_with_actuals_too_early_for_approval(books, account, year)
        for event in books.distributor.latest(year, account, "balancing").values()
    }
    return [f for f in findings if f.code != "recorded-figure-wins" or f.event not in from_the_aer]


def metering_capped_twice(books: Books, year: Year) -> list[Finding]:
    """Warns of a metering account in a year whose rules or recorded caps limit metering prices."""
    period = books.framework.period(year)
    if period is None or period.rules.metering == REVENUE_CAP:
        return []
    if METERING not in books.accounts_in(year) or is_only_price_capped(books, METERING, year):
        return []
    lines = [line for line, service in services(books, year).items() if service.group == METERING]
    if period.rules.metering == PRICE_CAP:
        text = (
            f"{books.name} keeps a metering account in {year}, but {period.rules.name} caps "
            "metering prices, not revenue."
        )
    elif any(price_cap(books, line, year).value is not None for line in lines):
        text = (
            f"{books.name}'s metering has both price caps and a revenue cap in {year}. A "
            "determination sets one or the other for a service: check that these are for different "
            "services."
        )
    else:
        return []
    return [warning(text, code="metering-capped-twice", place=account_place(None, year))]
