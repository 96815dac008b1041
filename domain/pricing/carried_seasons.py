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


def _season_length_in_same_unit(dates: str, year: Year, like: Season) -> Season:
    """Counts the dates in days if `like` is in days, and otherwise in months."""
    length = season_length(dates, year)
    return Season(days=length.days) if like.days else Season(months=length.months)


def _find_dates_of_billed_season(books: Books, year: Year, price: TariffPriced) -> str | None:
    """Finds the dates that make up the days or months for which a price is billed.

    They come from its file, or from the months in its name, or else from its predecessor.
    """
    billed = season_billed(books, year, price)
    if not any(billed):
        return None
    quantity, named = _forecast_quantity(books, year, price), part_of_year(price.component, year)
    dates_in_name = dates_of_months(named.months) if named else None
    for dates in (quantity.season if quantity else None, price.season, dates_in_name):
        if dates and _season_length_in_same_unit(dates, year, billed) == billed:
            return dates
    if before := lineages(books, year)[price.line].before:
        dates = _find_dates_of_billed_season(books, books.timeline.previous(year), before)
        if dates and _season_length_in_same_unit(dates, year, billed) == billed:
            return dates
    return None


def season_carried_forward(books: Books, year: Year, before: TariffPriced) -> Season:
    """Recounts last year's season in this year, or keeps its length if its dates are unknown.

    A charge that was billed for all of last year's days or months has no season.
    """
    last = books.timeline.previous(year)
    billed = season_billed(books, last, before)
    if billed.days == last.days or billed.months == last.months:
        return Season()
    dates = _find_dates_of_billed_season(books, last, before)
    recounted = _season_length_in_same_unit(dates, year, billed) if dates else billed
    return recounted if any(recounted) else billed
