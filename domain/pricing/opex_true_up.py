"""Works out the true-up of metering opex, which enters the metering price caps."""

from decimal import Decimal

from domain.model.books import Books, at_status
from domain.model.cache import cached_by_year
from domain.model.line_keys import UNNAMED_LINE
from domain.revenue.allowed_revenue import aar
from domain.revenue.rates import growth
from domain.values.figures import MONEY, RATE, Figure, input_figure, lacking
from domain.values.findings import account_place, error
from domain.values.items import ACTUAL, ESTIMATE, FORECAST, METERING
from domain.values.years import Year


def opex(books: Books, year: Year, status: str) -> Figure:
    counted = at_status(books, year, METERING, "opex", status)
    if counted is None:
        return books.missing_figure(year, METERING, "opex", f"{status} opex", status)
    return counted.figure


def approved_estimate(year: Year, value: Decimal, event: int) -> Figure:
    return input_figure(value, "Metering opex", f"{year} estimate, as approved", MONEY, event)


def _opex_difference_between_statuses(
    books: Books, year: Year, higher: str, lower: str, fixed: Figure | None
) -> Figure:
    """Gives the opex at one status less that at a lower one. Both must have the same lines."""
    by_status = books.distributor.recorded(year, METERING, "opex")
    now, before = by_status.get(higher, {}), by_status.get(lower, {})
    if (
        now
        and [UNNAMED_LINE] not in (list(now), list(before))
        and (absent := before.keys() - now.keys())
    ):
        name = before[min(absent)].name
        text = f"{books.name}'s {higher} opex for {year} lacks the line {name}."
        return lacking(
            error(
                text,
                books.record_cure(year, METERING, "opex", higher, name=name),
                code="figure-lacking",
            )
        )
    return opex(books, year, higher) - (fixed or opex(books, year, lower))


@cached_by_year
def true_up(books: Books, year: Year) -> Figure | None:
    """Works out the opex true-up u(t). It is None in a period's first year, or with no opex."""
    period = books.framework.period(year)
    if period is None or year == period.first or "opex" not in period.rules.terms[METERING]:
        return None
    label, approval = "Opex true-up (u)", books.approvals.get(year)
    if approval and (approval.fixed.price_caps or approval.fixed.opex_true_up is not None):
        fixed = approval.fixed.opex_true_up
        return (
            None
            if fixed is None
            else input_figure(fixed, label, f"{year} approved", RATE, approval.event)
        )
    last = books.timeline.previous(year)
    if not any(books.has(y, METERING, "opex") for y in books.timeline.span(period.first, last)):
        return None
    amount = _opex_difference_between_statuses(books, last, ESTIMATE, FORECAST, None) * growth(
        books, year
    )
    if last != period.first:
        before, estimate = books.timeline.previous(last), None
        if (approved := books.approvals.get(last)) and approved.fixed.opex_estimate is not None:
            estimate = approved_estimate(before, approved.fixed.opex_estimate, approved.event)
        gap = _opex_difference_between_statuses(books, before, ACTUAL, ESTIMATE, estimate)
        amount = amount + gap * growth(books, last) * growth(books, year)
    base = aar(books, METERING, year)
    if base.value == 0:
        return lacking(
            error(
                f"{books.name}'s metering AAR for {year} is 0, so opex can't be trued up.",
                code="cannot-divide",
                place=account_place(None, year),
            )
        )
    return (amount / base).named(label, str(year), RATE)


@cached_by_year
def opex_adjustment(books: Books, year: Year) -> Figure | None:
    """Works out A(t), which is this year's true-up with last year's taken back out of the cap."""
    now = true_up(books, year)
    before = true_up(books, books.timeline.previous(year)) if now else None
    if now is None or before is None:
        return now
    if before.value == -1:
        return lacking(
            error(
                f"{books.name}'s opex true-up before {year} is -100%. Check the opex.",
                code="cannot-divide",
                place=account_place(None, year),
            )
        )
    return ((1 + now) / (1 + before) - 1).named("Opex adjustment (A)", str(year), RATE)
