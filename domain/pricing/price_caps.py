"""Rolls the price caps of fee-based services forward from year to year, to the cent."""

from collections.abc import Callable
from decimal import Decimal
from itertools import product
from typing import NamedTuple, cast

from domain.determinations.rule_sets import Period
from domain.determinations.settings import CPI_X, UNCHANGED
from domain.model.books import Books
from domain.model.cache import cached_by_year
from domain.model.events import ServiceEvent, price_cap_key
from domain.model.line_keys import LineKey
from domain.pricing.opex_true_up import opex_adjustment
from domain.revenue.rates import cpi_change
from domain.values.cures import PRICE_LIST, Import
from domain.values.decimals import rounded
from domain.values.figures import MONEY, NUMBER, RATE, Figure, input_figure, lacking, total
from domain.values.findings import account_place, error, warning
from domain.values.items import (
    PRICE,
    PRICE_ADJUSTMENT,
    PRICE_CAP,
    PRICE_ITEMS,
    PRICE_X,
    SERVICE_GROUPS,
)
from domain.values.tariff_units import CENTS, compact_unit
from domain.values.years import HALF, Year

IMPORT_PRICE_LIST = Import(PRICE_LIST)
_DAILY_UNIT_ENDINGS = ("/day", "/d")
CapLookup = Callable[[Books, LineKey, Year], Figure]


class Service(NamedTuple):
    line: LineKey
    group: str
    name: str
    unit: str
    first: Year  # A price list first names the service in this year.


def price_list(books: Books, year: Year, item: str) -> dict[LineKey, ServiceEvent]:
    return cast(dict[LineKey, ServiceEvent], books.distributor.latest(year, None, item))


@cached_by_year
def services(books: Books, year: Year) -> dict[LineKey, Service]:
    """Finds every service named in this year or before, each in the unit of its latest cap."""
    if not books.framework.items.intersection(PRICE_ITEMS):
        return {}
    by_line: dict[LineKey, Service] = {}
    years = [each for each in books.timeline.years if each <= year]
    for listed_in, item in product(years, PRICE_ITEMS):
        for line, event in price_list(books, listed_in, item).items():
            if event.name and line not in by_line:
                unit = event.unit if item in (PRICE_CAP, PRICE) else ""
                by_line[line] = Service(line, event.group, event.name, unit, listed_in)
            elif item == PRICE_CAP and event.unit:
                by_line[line] = by_line[line]._replace(unit=event.unit)
    order = sorted(by_line, key=lambda line: (SERVICE_GROUPS.index(by_line[line].group), line))
    return {line: by_line[line] for line in order}


def _x_or_adjustment_of_service_or_its_group(
    books: Books, service: Service, year: Year, item: str, label: str
) -> Figure | None:
    """Finds the service's own X factor or adjustment, or else its group's."""
    figures = price_list(books, year, item)
    event = figures.get(service.line) or figures.get(LineKey(service.group))
    if event is None:
        return None
    unit = RATE if event.unit == RATE else MONEY
    return input_figure(
        event.value, f"{label}: {event.name or event.group}", str(year), unit, event.number
    )


def _unknown_figure_for_no_starting_cap(
    books: Books, service: Service, year: Year, advice: str = ""
) -> Figure:
    text = f"{books.name}'s {service.name} has no starting cap in {year}. Give it a cap{advice}."
    return lacking(
        error(text, IMPORT_PRICE_LIST, code="no-starting-cap", place=account_place(None, year))
    )


def _x_factor(books: Books, service: Service, year: Year, period: Period) -> Figure:
    if recorded := _x_or_adjustment_of_service_or_its_group(
        books, service, year, PRICE_X, "X factor"
    ):
        return recorded
    if (default := period.rules.default_price_x) is not None:
        return input_figure(default, f"X factor set by {period.rules.name}", str(year), RATE, None)
    if year == period.first:
        return _unknown_figure_for_no_starting_cap(
            books, service, year, ", or an x_factor to roll last year's forward"
        )
    text = (
        f"{books.name} has no X factor for {service.group} services in {year}. Add a price list "
        "row with that year and group, no service, and the x_factor."
    )
    return lacking(
        error(text, IMPORT_PRICE_LIST, code="figure-lacking", place=account_place(None, year))
    )


def is_in_cents(service: Service) -> bool:
    return compact_unit(service.unit).partition("/")[0] in CENTS


def is_daily(service: Service) -> bool:
    return compact_unit(service.unit).endswith(_DAILY_UNIT_ENDINGS)


def _cap_with_adjustment_and_true_up(
    books: Books, service: Service, year: Year, period: Period, cap: Figure
) -> Figure:
    adjustment = _x_or_adjustment_of_service_or_its_group(
        books, service, year, PRICE_ADJUSTMENT, "Adjustment"
    )
    true_up = opex_adjustment(books, year) if service.group == "metering" else None
    if period.rules.price_adjustment == MONEY and adjustment:
        is_capped_in_cents = is_in_cents(service) and not is_daily(service)
        return cap + (adjustment * 100 if is_capped_in_cents else adjustment)
    return cap * (1 + total([adjustment, true_up])) if adjustment or true_up else cap


def _apply_price_path_to_last_cap(
    books: Books, service: Service, year: Year, period: Period, before: Figure
) -> Figure:
    path = period.rules.price_paths.get(service.group)
    if path is None:
        return _unknown_figure_for_no_starting_cap(
            books, service, year, f": {period.rules.name} has no formula for it"
        )
    if path == UNCHANGED:
        return before
    cap = before * (1 + cpi_change(books, year).figure)
    if path == CPI_X:
        cap = cap * (1 - _x_factor(books, service, year, period))
    cap = _cap_with_adjustment_and_true_up(books, service, year, period, cap).to_the_cent()
    if year != period.first or year.kind == HALF:
        return cap
    text = (
        f"{books.name}'s {service.group} price caps roll from the last period into {year}. The "
        "determination sets new ones for a period's first year: give them in a price list."
    )
    return cap.with_notes(
        warning(text, IMPORT_PRICE_LIST, code="cap-rolls-over", place=account_place(None, year))
    )


def _money_or_number_format(service: Service, value: Decimal | None) -> str:
    """Chooses MONEY as a cap's format, or NUMBER if it is daily, in cents, or finer than a cent."""
    is_finer = value is not None and value != rounded(value, 2)
    return NUMBER if is_finer or is_daily(service) or is_in_cents(service) else MONEY


def _cap_saved_at_approval(
    books: Books, service: Service, year: Year, label: str, annual: bool = False
) -> Figure | None:
    key, approval = price_cap_key(service.line, annual=annual), books.approvals.get(year)
    if approval is None or (value := approval.fixed.price_caps.get(key)) is None:
        return None
    unit = MONEY if annual else _money_or_number_format(service, value)
    return input_figure(value, label, f"{year} approved", unit, approval.event)


def _recorded_or_approved_cap(books: Books, service: Service, year: Year) -> Figure | None:
    label = f"Price cap: {service.name}"
    if recorded := price_list(books, year, PRICE_CAP).get(service.line):
        unit = _money_or_number_format(service, recorded.value)
        return input_figure(recorded.value, label, str(year), unit, recorded.number)
    return _cap_saved_at_approval(books, service, year, label)


def _cap_rolled_forward(books: Books, service: Service, year: Year, cap_in: CapLookup) -> Figure:
    last = books.timeline.previous(year)
    if last < service.first:
        return _unknown_figure_for_no_starting_cap(books, service, year)
    if (period := books.framework.period(year)) is None:
        return lacking(books.missing_rules_error(year, "price caps"))
    before = cap_in(books, service.line, last)
    if any(finding.code == "no-starting-cap" for finding in before.notes):
        return before
    return _apply_price_path_to_last_cap(books, service, year, period, before)


@cached_by_year
def annual_cap(books: Books, line: LineKey, year: Year) -> Figure:
    """Gives the yearly cap, in dollars, of a service billed by the day.

    The yearly amount is escalated, because rounding would keep a daily cap from ever rising.
    """
    service = services(books, year)[line]
    label = f"Annual cap: {service.name}"
    if approved := _cap_saved_at_approval(books, service, year, label, annual=True):
        return approved
    if daily := _recorded_or_approved_cap(books, service, year):
        amount = daily * year.days_in_full_year
        amount = amount / 100 if is_in_cents(service) else amount
        return amount.to_the_cent().named(label, str(year))
    return _cap_rolled_forward(books, service, year, annual_cap).named(label, str(year))


def daily_rate_of(
    books: Books, service: Service, year: Year, annual: Figure, places: int = 0
) -> Figure:
    """Turns a yearly cap into a daily rate.

    The rate has as many decimals as the last recorded cap or `places`, and shows at least
    hundredths of a cent.
    """
    listed = (price_list(books, each, PRICE_CAP) for each in books.timeline.years if each <= year)
    recorded = [caps[service.line].places for caps in listed if service.line in caps]
    rate = annual / year.days_in_full_year
    rate, least = (rate * 100, 2) if is_in_cents(service) else (rate, 4)
    return rate.to_places(max(least, places, *recorded[-1:]))


def _daily_cap_escalates_as_annual_amount(books: Books, service: Service, year: Year) -> bool:
    period = books.framework.period(year)
    is_unchanged = period and period.rules.price_paths.get(service.group) == UNCHANGED
    return is_daily(service) and not is_unchanged


def cap_by_formula(books: Books, service: Service, year: Year) -> Figure:
    """Rolls last year's cap forward, whatever is recorded for this year."""
    if _daily_cap_escalates_as_annual_amount(books, service, year):
        annual = _cap_rolled_forward(books, service, year, annual_cap)
        return daily_rate_of(books, service, year, annual)
    return _cap_rolled_forward(books, service, year, price_cap)


@cached_by_year
def price_cap(books: Books, line: LineKey, year: Year) -> Figure:
    service = services(books, year)[line]
    if cap := _recorded_or_approved_cap(books, service, year):
        return cap
    if _daily_cap_escalates_as_annual_amount(books, service, year):
        cap = daily_rate_of(books, service, year, annual_cap(books, line, year))
    else:
        cap = _cap_rolled_forward(books, service, year, price_cap)
    unit = _money_or_number_format(service, cap.value)
    return cap.named(f"Price cap: {service.name}", str(year), unit)
