"""Turns each component's figures into its entries."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from domain.model.entries import Entry
from domain.values import items
from domain.values.findings import note
from domain.values.items import DUOS, FORECAST
from domain.values.names import counted, fold
from domain.values.spelling import names_a_season
from domain.values.tariff_units import DEMAND, TariffUnit, omits_period
from domain.values.years import Year
from ledger.readers.extract import Fact
from ledger.readers.layout.titles import notes_of
from ledger.readers.tariffs.build.figures import Attribute, Figure, Listing, Remarks, refuse, where
from ledger.readers.tariffs.build.matching import Component
from ledger.readers.tariffs.build.prices import Pricer
from ledger.readers.tariffs.terms import SEASON_KEYS, WAS_KEYS
from ledger.readers.words.accounts import NUOS
from ledger.readers.words.notes import NIL, no_figure
from ledger.readers.words.periods import WHOLE_YEAR, period_in

Details = dict[str, Any]
_CHARGED_ONCE = (
    "the unit of {} states no period, so the price is charged once. Add /day, /month or /year to "
    "the unit, or /once if that is right."
)


def _entry(
    component: Component, item: str, unit: TariffUnit | None, fact: Fact, more: Details
) -> Entry:
    distributor, year, its_class, tariff = component.tariff
    details = {"tariff_class": its_class, "tariff": tariff, "component": component.name}
    name = " / ".join(filter(None, details.values()))
    details |= {"unit": str(unit or ""), **more}
    source = fact.block.sheet.origin, fact.row.at
    return Entry(distributor, str(year), None, item, name, FORECAST, None, details, None, *source)


def _price_entry(component: Component, price: Figure, prices: Details, season: Details) -> Entry:
    more = {"prices": prices, **season} | ({"title": component.title} if component.title else {})
    return _entry(component, items.TARIFF, price.unit, price.fact, more)


def _quantity_entry(
    component: Component, quantity: Figure, unit: TariffUnit | None, season: Details
) -> Entry:
    more = {"days": None, **season} | ({"measure": quantity.measure} if quantity.measure else {})
    entry = _entry(component, items.QUANTITY, unit, quantity.fact, more)
    entry.status, entry.value = quantity.status, quantity.value
    return entry


def idle_entries(component: Component) -> Iterator[Entry]:
    """A grid's zeros and empty cells are not recorded, but may yet end an earlier list's charge."""
    if not component.is_grid:
        return
    given_last = sorted(component.prices, key=lambda each: each.value is not None)
    prices = {each.account: each.value for each in given_last if each.account != NUOS}
    if prices and not (component.applies and given_last[-1].value is not None):
        yield _price_entry(component, component.prices[0], prices, {})
    for quantity in () if component.applies else component.quantities:
        if quantity.status == FORECAST and no_figure(quantity.fact.cell) != NIL:
            yield _quantity_entry(component, quantity, None, {})


def _agreed(listings: Sequence[Listing], names: Sequence[str]) -> dict[str, Attribute]:
    first: dict[str, Attribute] = {}
    for listing in listings:
        for name in listing.attributes.keys() & names:
            ours, theirs = (
                listing.attributes[name],
                first.setdefault(name, listing.attributes[name]),
            )
            if ours.value != theirs.value and fold(str(ours.value)) != fold(str(theirs.value)):
                why = f"Its {name} is {ours.value}, but {theirs.value} in {where(theirs.fact)}."
                refuse(ours.fact, f"{why} Keep one.", code="contradiction")
    return first


def _dated_season(text: str, unit: TariffUnit | None, year: Year) -> Details | None:
    """Counts a season such as `Dec-Mar` in one year, and keeps its dates for other years."""
    period = period_in(text, is_season=True)
    days, months = period.counted(year) if period else (0, 0)
    if not (period and days):
        return None
    count = {"months": months} if months and unit and unit.time == "month" else {"days": days}
    return {**count, "season": period.dates(year)} if days < year.days else {}


def _season(listings: Sequence[Listing], unit: TariffUnit | None) -> Details:
    """A season means nothing to a price for energy, whose quantity is already the season's."""
    if (unit and not unit.time) or not (said := _agreed(listings, SEASON_KEYS)):
        return {}
    text = str(said.pop("season").value) if "season" in said else ""
    dated = _dated_season(text, unit, listings[0].year) or {}
    for what, (count, fact) in said.items():
        if len(said) > 1:
            refuse(fact, "Give the season as days or as months, not both.", code="season")
        elif unit and what == "months" and unit.time != "month":
            why = f"Months are for a price per month. For {unit}, give the season's days."
            refuse(fact, why, code="season")
        return dated if dated.get(what) == count else {what: count}
    return dated


class EntryWriter:
    def __init__(self, listings: Sequence[Listing]) -> None:
        self.remarks = Remarks()
        self.pricer = Pricer(listings, self.remarks)
        self.priced_blocks = {listing.block for listing in listings if listing.prices}
        self.seasonal_blocks = {
            block
            for block in self.priced_blocks
            if any(names_a_season(each.text) or period_in(each.text) for each in notes_of(block))
        }

    def _warn_if_seasonal(self, component: Component, price: Figure) -> None:
        """A name, or for demand a note or a cell of its row, may speak of a season."""
        texts, fact = [component.name], price.fact
        is_demand = price.unit and price.unit.kind == DEMAND and component.is_grid
        said = [
            str(e.attributes["season"].value)
            for e in component.listings
            if "season" in e.attributes
        ]
        texts = [*texts * component.is_grid, *said, *(fact.row.cells if is_demand else ())]
        is_settled = any(
            fold(text) in (WHOLE_YEAR, "all year") or period_in(text, True) for text in said
        )
        is_seasonal = any(names_a_season(text) or period_in(text) for text in texts)
        if not is_settled and (is_seasonal or (is_demand and fact.block in self.seasonal_blocks)):
            line = fact.block.cure(
                fact.column if fact.column.get("component") else fact.row, season="1 Nov to 31 Mar"
            )
            text = "No season is given here for {}. Without one, it is charged all year."
            first = next((t for t, *_ in self.remarks.names if t.startswith(text)), None)
            self.remarks.add(
                first or f"{text} In the layout, for example: {line}",
                component.name,
                fact,
                code="season",
            )

    def _season_of_price(self, component: Component, price: Figure) -> Details:
        """A season stands on the quantity where one is beside the price."""
        unit, listings = price.unit, component.listings
        if not unit or not unit.time:
            return {}
        forecast = [
            e
            for e in listings
            if all(q.status == FORECAST for q in e.quantities) or (e.is_grid and e.prices)
        ]
        if _season(forecast, unit) or any(
            e.attributes.keys() & {"days", "months"} for e in listings
        ):
            return _season([e for e in listings if e.prices and not e.quantities], unit)
        season = _dated_season(component.name, unit, component.tariff.year)
        if season is None or unit.time == "year":
            self._warn_if_seasonal(component, price)
            return {}
        for what in season.keys() & {"days", "months"}:
            text = f"Charged for {counted(season[what], what[:-1])}, as its name says: {{}}."
            self.remarks.add(text, component.name, price.fact, code="season", make=note)
        return season

    def _quantities(self, component: Component, unit: TariffUnit | None) -> Iterator[Entry]:
        first: dict[str, tuple[Listing, Figure]] = {}
        for listing, quantity in ((e, q) for e in component.listings for q in e.quantities):
            if listing.is_grid and not unit and listing.block in self.priced_blocks:
                text = "These have no price, and are not read as quantities: {}."
                self.remarks.add(text, component.name, quantity.fact, code="not-read")
                continue
            own = unit if listing.is_grid else quantity.unit or unit
            earlier, same = first.setdefault(quantity.status, (listing, quantity))
            if same is not quantity:
                accounts = [
                    {p.account for p in e.prices if p.value is not None} for e in (listing, earlier)
                ]
                if same.value == quantity.value and accounts[0] - accounts[1]:
                    continue  # It is repeated beside each account's price.
            try:
                if own:
                    own.factor_from(quantity.measure)
                if same is not quantity and listing.is_grid:
                    raise ValueError(
                        f"{listing.tariff} has another {quantity.status} quantity in "
                        f"{where(same.fact)}. Keep one, or add them up."
                    )
            except ValueError as fault:
                refuse(quantity.fact, fault)
                continue
            entry = _quantity_entry(component, quantity, own, _season([listing], own))
            entry.note = listing.note
            yield entry

    def _predecessor(self, component: Component, unit: TariffUnit | None) -> Iterator[Entry]:
        """The side constraint is on DUoS, so that is whose price was_price is."""
        if not (named := [e for e in component.listings if e.attributes.keys() & WAS_KEYS]):
            return
        on_duos = [e for e in component.listings if any(p.account == DUOS for p in e.prices)]
        was = _agreed(named, WAS_KEYS[:2]) | _agreed(
            (component.is_grid and on_duos) or named, WAS_KEYS[2:]
        )
        for stray in [e for e in named if "was_price" in e.attributes and "was_price" not in was][
            :1
        ]:
            refuse(stray.attributes["was_price"].fact, "It belongs beside the DUoS price.")
        if was:
            more = dict.fromkeys(WAS_KEYS) | {name: each.value for name, each in was.items()}
            own = next((q.unit for q in named[0].quantities if not named[0].is_grid), None)
            entry = _entry(
                component, items.PREDECESSOR, own or unit, next(iter(was.values())).fact, more
            )
            entry.note = named[0].note
            yield entry

    def _price(self, component: Component, price: Figure, prices: dict[str, Decimal]) -> Entry:
        entry = _price_entry(component, price, prices, self._season_of_price(component, price))
        entry.note = next(
            (each.note for each in component.listings if each.prices and each.note), None
        )
        beside = [q for q in component.quantities if q.fact.block in self.priced_blocks]
        statuses = [each.status for each in beside or [price] * (not component.is_grid)]
        entry.repeated = bool(statuses) and FORECAST not in statuses
        if (
            price.unit
            and price.unit.lacks_period
            and omits_period(price.fact.get("unit") or "$/day")
        ):
            self.remarks.add(_CHARGED_ONCE, str(component), price.fact, code="unit-unclear")
        empty = next(
            (each.empty_quantity for each in component.listings if each.empty_quantity), None
        )
        if empty and not component.quantities:
            refuse(
                empty,
                "A price needs a quantity. Write 0 if none is expected, or drop the column.",
            )
        return entry

    def entries(self, component: Component) -> Iterator[Entry]:
        given = [price for price in component.prices if price.value is not None]
        if component.is_grid or (given and given[0].account == NUOS):
            given.sort(key=lambda p: (p.account == NUOS, not p.value, p.account != DUOS))
        unit = given[0].unit if given else None
        if prices := self.pricer.prices(component.prices, unit) if unit else {}:
            yield self._price(component, given[0], prices)
        unit = unit if prices else None
        yield from self._quantities(component, unit)
        yield from self._predecessor(component, unit)
