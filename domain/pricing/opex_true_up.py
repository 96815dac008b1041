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


def _opex_change_between_statuses(
    books: Books, year: Year, later: str, earlier: str, approved_earlier: Figure | None = None
) -> Figure:
    """Gives the opex at a later status less that at an earlier one.

    If both are itemised, the later must have every line of the earlier.
    """
    by_status = books.distributor.recorded(year, METERING, "opex")
    new, old = by_status.get(later, {}), by_status.get(earlier, {})
    are_itemised = [UNNAMED_LINE] not in (list(new), list(old))
    if new and are_itemised and (absent := old.keys() - new.keys()):
        name = old[min(absent)].name
        text = f"{books.name}'s {later} opex for {year} lacks the line {name}."
        cure = books.record_cure(year, METERING, "opex", later, name=name)
        return lacking(error(text, cure, code="figure-lacking"))
    return opex(books, year, later) - (approved_earlier or opex(books, year, earlier))


def _true_up_in_dollars(books: Books, year: Year, first_year: Year) -> Figure:
    """Adds last year's estimate less its forecast, and the year before's actual less its estimate.

    Each is carried forward to this year with interest.
    """
    last = books.timeline.previous(year)
    amount = _opex_change_between_statuses(books, last, ESTIMATE, FORECAST) * growth(books, year)
    if last == first_year:
        return amount
    before, estimate = books.timeline.previous(last), None
    if (approval := books.approvals.get(last)) and approval.fixed.opex_estimate is not None:
        estimate = approved_estimate(before, approval.fixed.opex_estimate, approval.event)
    change = _opex_change_between_statuses(books, before, ACTUAL, ESTIMATE, estimate)
    return amount + change * growth(books, last) * growth(books, year)


@cached_by_year
def true_up(books: Books, year: Year) -> Figure | None:
    """Works out the opex true-up u(t). It is None in a period's first year, or with no opex."""
    period = books.framework.period(year)
    if period is None or year == period.first or "opex" not in period.rules.terms[METERING]:
        return None
    label, approval = "Opex true-up (u)", books.approvals.get(year)
    if approval and (approved := approval.fixed.opex_true_up) is not None:
        return input_figure(approved, label, f"{year} approved", RATE, approval.event)
    if approval and approval.fixed.price_caps:
        return None  # The caps were approved without a true-up.
    earlier_years = books.timeline.span(period.first, books.timeline.previous(year))
    if not any(books.has(earlier, METERING, "opex") for earlier in earlier_years):
        return None
    amount, base = _true_up_in_dollars(books, year, period.first), aar(books, METERING, year)
    if base.value == 0:
        text = f"{books.name}'s metering AAR for {year} is 0, so opex can't be trued up."
        return lacking(error(text, code="cannot-divide", place=account_place(None, year)))
    return (amount / base).named(label, str(year), RATE)


@cached_by_year
def opex_adjustment(books: Books, year: Year) -> Figure | None:
    """Works out A(t), which is this year's true-up with last year's taken back out of the cap."""
    now = true_up(books, year)
    before = true_up(books, books.timeline.previous(year)) if now else None
    if now is None or before is None:
        return now
    if before.value == -1:
        text = f"{books.name}'s opex true-up before {year} is -100%. Check the opex."
        return lacking(error(text, code="cannot-divide", place=account_place(None, year)))
    return ((1 + now) / (1 + before) - 1).named("Opex adjustment (A)", str(year), RATE)
