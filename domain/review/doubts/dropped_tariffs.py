"""Doubts a tariff's forecast quantities when a later file gives most other tariffs but not it.

An import never removes a figure, so a tariff that was deleted from the file would go on earning.
"""

from collections import defaultdict

from domain.model.books import Books
from domain.model.events import Event, QuantityRecorded
from domain.revenue.schedules import prices_by_tariff, quantities
from domain.revenue.tariff_revenue import IMPORT_TARIFFS
from domain.review.doubts.collector import DoubtCollector
from domain.values.items import FORECAST, QUANTITY
from domain.values.names import fold
from domain.values.years import Year

_MIN_TARIFFS_IN_A_FULL_LIST = 2  # A file with one tariff is a correction to it, and not a new list.

# This pairs one event of a write with the codes of the tariffs whose quantities the write gave.
TariffList = tuple[Event, set[str]]


def _folded_tariff_code_of_quantity(books: Books, year: Year, quantity: QuantityRecorded) -> str:
    """Gives the code of a quantity's tariff, as its file may have given the name instead."""
    prices = prices_by_tariff(books, year).get(fold(quantity.tariff))
    return fold(prices[0].tariff if prices else quantity.tariff)


def _tariffs_forecast_by_each_write(books: Books, year: Year) -> list[TariffList]:
    """Finds every write that gave forecast quantities, new or unchanged, oldest first."""
    by_write: dict[tuple[str, str], TariffList] = {}
    for event in books.distributor.effective_events():
        if not isinstance(event, QuantityRecorded):
            continue
        if event.status == FORECAST and event.year == str(year):
            for source in (event, *books.distributor.repeated_by.get(event.number, ())):
                _, codes = by_write.setdefault(source.write_id, (source, set()))
                codes.add(_folded_tariff_code_of_quantity(books, year, event))
    return sorted(by_write.values(), key=lambda tariff_list: tariff_list[0].number)


def _earning_tariffs_missing_from_later_files(
    lists: list[TariffList], earning: set[str]
) -> dict[str, Event]:
    """Maps each earning tariff that a later file left out to an event from that file."""
    known: set[str] = set()
    left_out: dict[str, Event] = {}
    for source, codes in lists:
        repeated = len(codes & known)
        if repeated >= _MIN_TARIFFS_IN_A_FULL_LIST and repeated * 2 >= len(known):
            left_out |= dict.fromkeys(known - codes, source)
        left_out = {code: event for code, event in left_out.items() if code not in codes}
        known |= codes & earning
    return left_out


def _doubt_tariffs_left_out_of_later_forecast(collector: DoubtCollector, year: Year) -> None:
    books = collector.books
    forecasts = quantities(books, year, FORECAST).values()
    if len({books.distributor.last_given_by(quantity).write_id for quantity in forecasts}) < 2:
        return
    earning: dict[str, list[QuantityRecorded]] = defaultdict(list)
    for quantity in forecasts:
        if quantity.value:
            earning[_folded_tariff_code_of_quantity(books, year, quantity)].append(quantity)
    lists = _tariffs_forecast_by_each_write(books, year)
    for code, source in _earning_tariffs_missing_from_later_files(lists, set(earning)).items():
        first, *others = earning[code]
        why = (
            f"A later file, {source.file}, has most of the other tariffs of {year} but not "
            f"{first.tariff}, which still earns. If it has closed, give its quantities as 0."
        )
        also = [quantity.number for quantity in others]
        collector.doubt(first.number, why, IMPORT_TARIFFS, also, code="tariff-dropped")


def tariffs_dropped_from_a_later_file(collector: DoubtCollector) -> None:
    books = collector.books
    for year in books.timeline.years:
        if books.has(year, None, QUANTITY) and year not in books.approvals:
            _doubt_tariffs_left_out_of_later_forecast(collector, year)
