"""The part of the year for which a component is billed, as an entry's details give it."""

from collections.abc import Sequence
from functools import cache

from domain.values.findings import note
from domain.values.items import FORECAST
from domain.values.names import counted, fold
from domain.values.spelling import names_a_season
from domain.values.tariff_units import DEMAND, TariffUnit
from domain.values.years import Year
from ledger.readers.layout.titles import block_notes
from ledger.readers.tariffs.build.attributes import agreed
from ledger.readers.tariffs.build.figures import Figure, Listing, Remarks, refuse
from ledger.readers.tariffs.build.matching import Component
from ledger.readers.tariffs.terms import SEASON_KEYS
from ledger.readers.words.periods import WHOLE_YEAR, period_in

Season = dict[str, str | int]
_NO_SEASON_TEXT = "No season is given here for {}. Without one, it is charged all year."


def _season_from_dates(text: str, unit: TariffUnit | None, year: Year) -> Season | None:
    """Counts a season such as `Dec-Mar` in one year, and keeps its dates for other years."""
    if fold(text) in (WHOLE_YEAR, "all year", "all", "annual"):
        return {}
    period = period_in(text, is_season=True)
    days, months = period.length_in(year) if period else (0, 0)
    if not (period and days):
        return None
    what, count = ("months", months) if months and unit and unit.time == "month" else ("days", days)
    return {what: count, "season": period.dates(year)} if days < year.days else {}


def season_given(listings: Sequence[Listing], unit: TariffUnit | None) -> Season | None:
    """Gives the season that a component's cells state, or None.

    Energy has none, as its quantity is already the season's.
    """
    if (unit and not unit.time) or not (said := agreed(listings, SEASON_KEYS)):
        return None
    text = str(said.pop("season").value) if "season" in said else ""
    dated = _season_from_dates(text, unit, listings[0].tariff.year)
    if not said:
        return dated
    what, (count, fact) = said.popitem()
    if said:
        refuse(fact, "Give the season as days or as months, not both.", code="season")
    elif unit and what == "months" and unit.time != "month":
        why = f"Months are for a price per month. For {unit}, give the season's days."
        refuse(fact, why, code="season")
    return dated if dated and dated.get(what) == count else {what: int(count)}


class PriceSeasons:
    def __init__(self, remarks: Remarks) -> None:
        self.remarks = remarks
        self.notes = cache(lambda block: [each.text for each in block_notes(block)])

    def _warn_if_seasonal_but_without_season(
        self, component: Component, price: Figure, unit: TariffUnit
    ) -> None:
        """Warns of a component that sounds seasonal but has no season.

        A grid has nowhere to give a season, so its names and notes may only speak of one.
        """
        said = agreed(component.listings, ["season"]).values()
        texts = [component.name] if component.is_grid else []
        if unit.kind == DEMAND:
            texts += [
                *self.notes(price.fact.block),
                *(price.fact.row.cells if component.is_grid else ()),
            ]
        periods = [
            period.text.rstrip(".")
            for period in filter(None, map(period_in, texts))
            if all(map(all, period.spans))  # A season has both a first and a last day.
        ]
        if said or periods or any(map(names_a_season, texts)):
            dates = next(iter(periods), "1 Nov to 31 Mar")
            self.remarks.add(
                _NO_SEASON_TEXT, component.name, price.fact, code="season", season=dates
            )

    def of(self, component: Component, price: Figure, unit: TariffUnit) -> Season:
        """Gives a component's season.

        A season stands on the quantity where one is beside the price. A name may give it.
        """
        if not unit.time:
            return {}
        listings = component.listings
        forecast = [e for e in listings if all(q.status == FORECAST for q in e.quantities)]
        if season_given(forecast or listings[:1], unit) is not None:
            return season_given([e for e in listings if e.prices and not e.quantities], unit) or {}
        season = _season_from_dates(component.name, unit, component.tariff.year)
        if season is None or (season and unit.time == "year"):
            self._warn_if_seasonal_but_without_season(component, price, unit)
            return {}
        for what in season.keys() - {"season"}:
            text = f"Charged for {counted(int(season[what]), what[:-1])}, as its name says: {{}}."
            self.remarks.add(text, component.name, price.fact, code="season", make=note)
        return season
