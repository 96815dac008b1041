"""Tests the prices of fee-based services against their caps."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from domain.model.books import Books
from domain.model.events import ServiceEvent
from domain.pricing.price_caps import (
    IMPORT_PRICE_LIST,
    Service,
    annual_cap,
    daily_rate_of,
    is_daily,
    price_cap,
    price_list,
    services,
)
from domain.values.decimals import all_digits
from domain.values.figures import NUMBER, Figure, input_figure, lacking, notes_of
from domain.values.findings import Finding, account_place, error, warning
from domain.values.items import PRICE
from domain.values.names import listed, quoted
from domain.values.notation import unwrapped
from domain.values.tariff_units import compact_unit
from domain.values.years import HALF, Year

_ANNUAL_UNIT_ENDINGS = ("/year", "/yr", "/annum", "/pa")


class PriceTest(NamedTuple):
    service: Service
    cap: Figure
    daily: Figure | None
    price: Figure | None
    billed_in: str
    ceiling: Figure  # The ceiling is the cap converted to the unit in which the price is billed.
    in_doubt: bool = False  # The price is within its cap only if a figure in doubt is right.

    @property
    def excess(self) -> Decimal | None:
        return (self.price - self.ceiling).value if self.price else None

    @property
    def complies(self) -> bool | None:
        return None if self.excess is None or self.in_doubt else self.excess <= 0


def _cap_in_billed_unit(
    service: Service, cap: Figure, daily: Figure | None, price: ServiceEvent
) -> Figure:
    billed_in, capped_in = compact_unit(price.unit), compact_unit(service.unit)
    if not billed_in or not capped_in or billed_in == capped_in:
        return cap
    if daily and billed_in.endswith("/day") and billed_in[0] in "$c":
        if billed_in[0] != capped_in[0]:
            daily = daily * 100 if billed_in[0] == "c" else daily / 100
        # Fewer than two decimals of a dollar means that a spreadsheet dropped the zeros.
        places = max(price.places, 2 if billed_in[0] == "$" else 0)
        label = f"Daily rate as billed: {service.name}"
        return daily.to_places(places).named(label, price.year, NUMBER)
    text = (
        f"{service.name} is priced in {price.unit} but capped in {service.unit}, so the two can't "
        "be compared. Give the price in the cap's unit."
    )
    return lacking(error(text, IMPORT_PRICE_LIST, code="unit-mismatch"))


def _test_service_price(books: Books, service: Service, year: Year) -> PriceTest:
    cap, daily = price_cap(books, service.line, year), None
    if compact_unit(service.unit).endswith(_ANNUAL_UNIT_ENDINGS):
        label = f"Daily rate: {service.name}"
        daily = (cap / year.days_in_full_year).named(label, str(year), NUMBER)
    event = price_list(books, year, PRICE).get(service.line)
    if event is None:
        return PriceTest(service, cap, daily, None, "", cap)
    price = input_figure(event.value, f"Price: {service.name}", str(year), NUMBER, event.number)
    ceiling = cap
    # A daily cap that the formula gave is rounded again, to as many decimals as the price has.
    if is_daily(service) and unwrapped(cap).op == "round":
        annual = annual_cap(books, service.line, year)
        ceiling = daily_rate_of(books, service, year, annual, event.places)
    ceiling = _cap_in_billed_unit(service, ceiling, daily, event)
    return PriceTest(service, cap, daily, price, event.unit or service.unit, ceiling)


def price_tests(books: Books, year: Year) -> tuple[list[PriceTest], list[Finding]]:
    tests = [_test_service_price(books, each, year) for each in services(books, year).values()]
    findings = list(notes_of(*(figure for test in tests for figure in (test.cap, test.ceiling))))
    for test in tests:
        if (excess := test.excess) and excess > 0 and test.ceiling.value is not None:
            cap = f"{all_digits(test.ceiling.value)} {test.billed_in}".strip()
            text = (
                f"{test.service.name} is priced {all_digits(excess)} above its {year} cap of {cap}."
            )
            findings.append(error(text, code="breach", place=account_place(None, year)))
    return tests, findings


def _passes_on_unconfirmed_new_cap(books: Books, year: Year, test: PriceTest) -> bool:
    """Tells whether a service that is new this year passes on a cap that nobody has confirmed."""
    is_confirmed = test.cap.event in books.distributor.confirmed
    return test.service.first == year and bool(test.complies) and not is_confirmed


def _exceeds_cap_of_similar_old_service(new: PriceTest, old: PriceTest) -> bool:
    """Tells whether the price exceeds the cap of an old service with the same group and unit."""
    is_alike = (old.service.group, old.service.unit) == (new.service.group, new.service.unit)
    return is_alike and new.price is not None and ((new.price - old.cap).value or 0) > 0


def warn_of_renamed_services(books: Books, year: Year, tests: list[PriceTest]) -> Iterator[Finding]:
    """Warns of a new service that is priced above the cap of a similar one that is now unpriced."""
    period, place = books.framework.period(year), account_place(None, year)
    if period is None or year in books.approvals or (year == period.first and year.kind != HALF):
        return  # The determination sets every cap anew in a period's first year.
    last_prices = price_list(books, books.timeline.previous(year), PRICE)
    unpriced = [test for test in tests if not test.price and test.service.line in last_prices]
    for new in tests:
        if not _passes_on_unconfirmed_new_cap(books, year, new):
            continue
        breached = [old for old in unpriced if _exceeds_cap_of_similar_old_service(new, old)]
        if names := [quoted(old.service.name) for old in breached]:
            text = (
                f"{quoted(new.service.name)} is new in {year}, so it is tested only against the "
                f"cap given with it. If it is {listed(names, 'or')} under a new name, its price "
                "is above that service's cap. List it under the old name."
            )
            yield warning(text, IMPORT_PRICE_LIST, code="possible-rename", place=place)
