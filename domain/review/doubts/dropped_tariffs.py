"""Doubts a tariff's forecast quantities once a later file gives most other tariffs' without them.

An import never removes a figure, so a tariff that was deleted from the file would go on earning.
"""

from collections import defaultdict
from typing import NamedTuple

from domain.model.books import Books
from domain.model.events import Event, QuantityRecorded
from domain.revenue.schedules import prices_by_tariff, quantities
from domain.revenue.tariff_revenue import IMPORT_TARIFFS
from domain.review.doubts.inquiry import Inquiry
from domain.values.items import FORECAST, QUANTITY
from domain.values.names import fold
from domain.values.years import Year

_FEWEST_TARIFFS_IN_A_LIST = 2  # A file with one tariff is a correction to it, and not a new list.


class _TariffListing(NamedTuple):
    """A listing holds the tariffs for which one write gave a year's forecast quantities."""

    source: Event
    tariffs: set[str]


def _tariff_code(books: Books, year: Year, quantity: QuantityRecorded) -> str:
    """Gives the code of a quantity's tariff, as its file may have given the name instead."""
    prices = prices_by_tariff(books, year).get(fold(quantity.tariff))
    return fold(prices[0].tariff if prices else quantity.tariff)


def _tariffs_listed_by_each_write(books: Books, year: Year) -> list[_TariffListing]:
    """Finds every write that gave forecast quantities, new or unchanged, oldest first."""
    distributor, writes = books.distributor, dict[tuple[str, str], _TariffListing]()
    for event in distributor.effective_events():
        if isinstance(event, QuantityRecorded) and (event.year, event.status) == (
            str(year),
            FORECAST,
        ):
            for source in (event, *distributor.repeated_by.get(event.number, ())):
                listing = writes.setdefault(source.write_id, _TariffListing(source, set()))
                listing.tariffs.add(_tariff_code(books, year, event))
    return sorted(writes.values(), key=lambda each: each.source.number)


def _tariffs_left_out_of_later_lists(
    listings: list[_TariffListing], standing: set[str]
) -> dict[str, Event]:
    """Gives each tariff that a later list left out, with the event that names that list."""
    given: set[str] = set()
    left_out: dict[str, Event] = {}
    for source, tariffs in listings:
        known = given & standing
        repeated = len(tariffs & known)
        if repeated >= _FEWEST_TARIFFS_IN_A_LIST and repeated * 2 > len(known) - 1:
            left_out |= dict.fromkeys(known - tariffs, source)
        left_out = {code: each for code, each in left_out.items() if code not in tariffs}
        given |= tariffs
    return left_out


def _doubt_dropped_tariffs(inquiry: Inquiry, year: Year) -> None:
    books, forecasts = inquiry.books, quantities(inquiry.books, year, FORECAST).values()
    if len({books.distributor.last_given_by(each).write_id for each in forecasts}) < 2:
        return
    earning: dict[str, list[QuantityRecorded]] = defaultdict(list)
    for each in forecasts:
        if each.value:
            earning[_tariff_code(books, year, each)].append(each)
    for code, source in _tariffs_left_out_of_later_lists(
        _tariffs_listed_by_each_write(books, year), set(earning)
    ).items():
        first, *others = earning[code]
        why = (
            f"A later file, {source.file}, has most of the other tariffs of {year} but not "
            f"{first.tariff}, which still earns. If it has closed, give its quantities as 0."
        )
        also = [each.number for each in others]
        inquiry.doubt(first.number, why, IMPORT_TARIFFS, also, code="tariff-dropped")


def tariffs_dropped_from_a_later_file(inquiry: Inquiry) -> None:
    books = inquiry.books
    for year in books.timeline.years:
        if books.has(year, None, QUANTITY) and year not in books.approvals:
            _doubt_dropped_tariffs(inquiry, year)
