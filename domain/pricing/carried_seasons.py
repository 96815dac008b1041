"""Carries a season into another year, where its dates may make another number of days."""

from domain.model.books import Books
from domain.model.events import QuantityRecorded, TariffPriced
from domain.pricing.predecessors import lineages
from domain.revenue.schedules import quantities
from domain.revenue.tariff_revenue import season_of
from domain.values.items import FORECAST
from domain.values.months import part_of_year
from domain.values.seasons import Season, dates_of_months, season_length
from domain.values.years import Year


def _forecast_quantity(books: Books, year: Year, price: TariffPriced) -> QuantityRecorded | None:
    return quantities(books, year, FORECAST).get(price.line)


def season_billed(books: Books, year: Year, price: TariffPriced) -> Season:
    quantity = _forecast_quantity(books, year, price)
    return season_of(books, year, quantity) if quantity else Season(price.days, price.months)


def _season_length_in_year(dates: str, year: Year, like: Season) -> Season:
    counted = season_length(dates, year)
    return Season(days=counted.days) if like.days else Season(months=counted.months)


def _season_dates(books: Books, year: Year, price: TariffPriced) -> str | None:
    """Finds the dates that make up the days or months billed.

    They are as its file gave them, or the months in its name, or else its predecessor's.
    """
    billed, quantity = season_billed(books, year, price), _forecast_quantity(books, year, price)
    if not any(billed):
        return None
    named = part_of_year(price.component, year)
    in_name = dates_of_months(named.months) if named else None
    for dates in (quantity.season if quantity else None, price.season, in_name):
        if dates and _season_length_in_year(dates, year, billed) == billed:
            return dates
    before = lineages(books, year)[price.line].before
    inherited = _season_dates(books, books.timeline.previous(year), before) if before else None
    return (
        inherited
        if inherited and _season_length_in_year(inherited, year, billed) == billed
        else None
    )


def season_carried_forward(books: Books, year: Year, before: TariffPriced) -> Season:
    """Counts last year's season anew in this one. A bare count of days or months is kept.

    Days or months that made up the whole of last year are no season.
    """
    last = books.timeline.previous(year)
    billed = season_billed(books, last, before)
    if billed.days == last.days or billed.months == last.months:
        return Season()
    dates = _season_dates(books, last, before)
    recounted = _season_length_in_year(dates, year, billed) if dates else billed
    return recounted if any(recounted) else billed
