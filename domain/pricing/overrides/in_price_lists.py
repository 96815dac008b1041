"""Finds the caps recorded in a year's price list that override the formula's."""

from collections.abc import Iterator
from decimal import Decimal

from domain.model.books import Books
from domain.model.events import price_cap_key
from domain.pricing.overrides.override import Override
from domain.pricing.price_caps import (
    Service,
    cap_by_formula,
    is_daily,
    is_in_cents,
    price_list,
    services,
)
from domain.values.decimals import all_digits, rounded
from domain.values.figures import Figure
from domain.values.items import PRICE, PRICE_CAP
from domain.values.spelling import are_alike
from domain.values.years import HALF, Year


def _guess_former_service(books: Books, service: Service, year: Year) -> Service:
    """Finds last year's service that a new one seems to be, respelt or in another group.

    If there is none, it gives the new service itself.
    """
    listed = price_list(books, year, PRICE_CAP).keys() | price_list(books, year, PRICE).keys()
    for line, old in services(books, books.timeline.previous(year)).items():
        if line not in listed and old.unit == service.unit and are_alike(old.name, service.name):
            return old
    return service


def _cap_without_override(
    books: Books, service: Service, year: Year, recorded: Decimal
) -> tuple[Figure, str] | None:
    """Gives the cap that the ledger would have used, and the words that introduce it."""
    period = books.framework.period(year)
    if period and period.rules.lists_caps_yearly(service.group):
        return None
    if period and (year != period.first or year.kind == HALF):
        rolled = _guess_former_service(books, service, year) if service.first == year else service
        if (derived := cap_by_formula(books, rolled, year)).value is not None:
            whose = "" if rolled == service else f" for {rolled.name}"
            return derived, f"the formula{whose} gives"
    a_dollar, places = (100, 0) if is_in_cents(service) else (1, 2)
    if recorded < a_dollar or is_daily(service):
        return None  # These rates are billed in fractions of a cent.
    return Figure(rounded(recorded, places)), "a cap is rounded to the cent, which gives"


def _recorded_price_caps_overriding_derived_ones(books: Books, year: Year) -> Iterator[Override]:
    approval = books.approvals.get(year)
    for line, event in price_list(books, year, PRICE_CAP).items():
        service = services(books, year).get(line)
        if not (
            alternative := service and _cap_without_override(books, service, year, event.value)
        ):
            continue
        cap, lead_in = alternative
        assert cap.value is not None
        text = (
            f"{books.name}'s recorded cap for {event.name} in {year}{books.cite(event)} is "
            f"{all_digits(event.value)}, but {lead_in} {all_digits(cap.value)}."
        )
        is_approved = approval is not None and price_cap_key(line) in approval.fixed.price_caps
        yield Override(
            event,
            text,
            event.value,
            cap.value,
            {event.number: cap},
            reaches_later_years=not is_approved,
        )


IN_PRICE_LISTS = (_recorded_price_caps_overriding_derived_ones,)
