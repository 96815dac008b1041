"""Gathers the overrides that a year's tests depend on."""

from domain.model.books import Books
from domain.model.events import Event, FigureEvent, PredecessorNamed, QuantityRecorded
from domain.pricing.overrides.in_accounts import IN_ACCOUNTS
from domain.pricing.overrides.in_price_lists import IN_PRICE_LISTS
from domain.pricing.overrides.in_tariffs import IN_TARIFFS
from domain.pricing.overrides.override import Override, OverrideFinder, overrides_in
from domain.values.years import Year, parse_year


def _overrides_affecting_year(
    books: Books, year: Year, kinds: tuple[OverrideFinder, ...]
) -> list[Override]:
    return [
        override
        for recorded_for in books.timeline.years
        if recorded_for <= year
        for override in overrides_in(books, recorded_for, kinds)
        if recorded_for == year or override.reaches_later_years
    ]


def overrides_behind_tariffs(books: Books, year: Year) -> list[Override]:
    in_accounts = _overrides_affecting_year(books, year, IN_ACCOUNTS)
    return in_accounts + overrides_in(books, year, IN_TARIFFS)


def overrides_behind_price_caps(books: Books, year: Year) -> list[Override]:
    in_accounts = _overrides_affecting_year(books, year, IN_ACCOUNTS)
    return in_accounts + _overrides_affecting_year(books, year, IN_PRICE_LISTS)


def is_override(books: Books, event: Event) -> bool:
    """Tells whether an event overrides a derived figure.

    A was_ column or a season counts even before it has prices, as `propose` may doubt it.
    """
    if not isinstance(event, FigureEvent) or books.distributor.current_event(event) != event:
        return False
    if isinstance(event, PredecessorNamed) or (isinstance(event, QuantityRecorded) and event.days):
        return True
    return any(
        override.differs and override.event.number == event.number
        for kinds in (IN_ACCOUNTS, IN_TARIFFS, IN_PRICE_LISTS)
        for override in overrides_in(books, parse_year(event.year), kinds)
    )
