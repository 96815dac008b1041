"""Doubts a rate that is too small or too large to be meant, as when its decimal point slips."""

from collections.abc import Iterator
from decimal import Decimal

from domain.model.events import NumberEvent, ServiceEvent
from domain.review.doubts.inquiry import Inquiry
from domain.values.decimals import percent
from domain.values.figures import RATE
from domain.values.items import DUOS, METERING, PRICE_ADJUSTMENT, PRICE_X
from domain.values.years import Year

_SMALLEST_LIKELY_RATES = {
    "wacc": Decimal("0.002"),
    "real_wacc": Decimal("0.001"),
    "cpi_change": Decimal("0.001"),
    "x_factor": Decimal("0.0003"),
}
_TENTH, _QUARTER = Decimal("0.1"), Decimal("0.25")
# Each is the furthest that a rate usually goes in the direction that raises a cap.
_LARGEST_LIKELY_RATES: dict[tuple[str | None, str], Decimal] = {
    (None, "cpi_change"): _TENTH,
    (DUOS, "x_factor"): -_TENTH,
    (DUOS, "s_factor"): _TENTH,
    (METERING, "x_factor"): -_QUARTER,
    (None, PRICE_X): -_QUARTER,
    (None, PRICE_ADJUSTMENT): _QUARTER,
}


def _latest_recorded_rate_events(
    inquiry: Inquiry, key: tuple[Year, str | None, str]
) -> Iterator[NumberEvent]:
    for event in inquiry.books.distributor.latest(*key).values():
        is_in_dollars = isinstance(event, ServiceEvent) and event.unit != RATE
        if isinstance(event, NumberEvent) and not is_in_dollars:
            yield event


def fractions_as_percentages(inquiry: Inquiry) -> None:
    for key in inquiry.books.distributor.figures:
        if least := _SMALLEST_LIKELY_RATES.get(key[2]):
            for event in _latest_recorded_rate_events(inquiry, key):
                if 0 < abs(event.value) < least:
                    why = f"Is it a fraction with a % sign, for {percent(event.value * 100)}?"
                    inquiry.doubt(event.number, why)


def rates_that_inflate_a_cap(inquiry: Inquiry) -> None:
    """Doubts a rate that raises a cap unusually far. A period's first X may be of any size."""
    books = inquiry.books
    for key in books.distributor.figures:
        if not (furthest := _LARGEST_LIKELY_RATES.get(key[1:])):
            continue
        period = books.framework.period(key[0])
        if key[2] == "x_factor" and period and period.first == key[0]:
            continue
        for event in _latest_recorded_rate_events(inquiry, key):
            if event.value / furthest > 1:
                why = (
                    f"That raises a cap by over {percent(abs(furthest))} in one year. Has its "
                    "decimal point slipped?"
                )
                inquiry.doubt(event.number, why)
