"""Finds the part of the year for which a component is billed, as details for its entry."""

from collections.abc import Sequence
from functools import cache

from domain.values.findings import note
from domain.values.items import FORECAST
from domain.values.names import counted, fold
from domain.values.spelling import names_a_season
from domain.values.tariff_units import DEMAND, TariffUnit
from domain.values.years import Year
from ledger.readers.layout.titles import block_notes
from ledger.readers.tariffs.build.attributes import merge_attributes
from ledger.readers.tariffs.build.faults import GroupedFindings, refuse
from ledger.readers.tariffs.build.model import Component, Listing, PriceOrQuantity
from ledger.readers.tariffs.terms import SEASON_KEYS
from ledger.readers.words.periods import WHOLE_YEAR, period_in

Season = dict[str, str | int]  # An empty season is the whole year.


def _season_length_and_dates_from_text(
    text: str, unit: TariffUnit | None, year: Year
) -> Season | None:
    """Counts a season such as `Dec-Mar` in one year, and keeps its dates for other years."""
    if fold(text) in (WHOLE_YEAR, "all year", "all", "annual"):
        return {}
    period = period_in(text, is_season=True)
    days, months = period.length_in(year) if period else (0, 0)
    if not (period and days):
        return None
    key, count = ("months", months) if months and unit and unit.time == "month" else ("days", days)
    return {key: count, "season": period.dates(year)} if days < year.days else {}


def stated_season(listings: Sequence[Listing], unit: TariffUnit | None) -> Season | None:
    """Gives the season in a component's cells. Energy has none, as its quantity is the season's."""
    if (unit and not unit.time) or not (given := merge_attributes(listings, SEASON_KEYS)):
        return None
    text = str(given.pop("season").value) if "season" in given else ""
    dated = _season_length_and_dates_from_text(text, unit, listings[0].tariff.year)
    if not given:
        return dated
    key, (count, fact) = given.popitem()
    if given:
        refuse(fact, "Give the season as days or as months, not both.", code="season")
    elif unit and key == "months" and unit.time != "month":
        why = f"Months are for a price per month. For {unit}, give the season's days."
        refuse(fact, why, code="season")
    return dated if dated and dated.get(key) == count else {key: int(count)}


class PriceSeasons:
    def __init__(self, findings: GroupedFindings) -> None:
        self.findings = findings
        self.notes_of = cache(block_notes)

    def _warn_if_season_is_mentioned_but_not_given(
        self, component: Component, price: PriceOrQuantity, unit: TariffUnit
    ) -> None:
        """A grid has nowhere to give a season, so its names and notes may only mention one."""
        texts = [component.name] if component.is_grid else []
        if unit.kind == DEMAND:
            texts += [remark.text for remark in self.notes_of(price.fact.block)]
            texts += price.fact.row.cells if component.is_grid else ()
        periods = [
            period.text.rstrip(".")
            for period in filter(None, map(period_in, texts))
            if all(map(all, period.spans))  # A season has both a first and a last day.
        ]
        is_named = merge_attributes(component.listings, ["season"])
        if is_named or periods or any(map(names_a_season, texts)):
            text = "No season is given here for {}. Without one, it is charged all year."
            dates = periods[0] if periods else "1 Nov to 31 Mar"
            self.findings.add(text, component.name, price.fact, code="season", season=dates)

    def of(self, component: Component, price: PriceOrQuantity, unit: TariffUnit) -> Season:
        """Gives the season of a price, from its cells or else from its component's name."""
        if not unit.time:
            return {}
        listings = component.listings
        forecast = [e for e in listings if all(q.status == FORECAST for q in e.quantities)]
        if stated_season(forecast or listings[:1], unit) is not None:
            # A season on a row with a quantity is recorded with that quantity instead.
            return stated_season([e for e in listings if e.prices and not e.quantities], unit) or {}
        season = _season_length_and_dates_from_text(component.name, unit, component.tariff.year)
        if season is None or (season and unit.time == "year"):
            self._warn_if_season_is_mentioned_but_not_given(component, price, unit)
            return {}
        for key in season.keys() - {"season"}:
            text = f"Charged for {counted(int(season[key]), key[:-1])}, as its name says: {{}}."
            self.findings.add(text, component.name, price.fact, code="season", make=note)
        return season
