"""Turns each component's figures into its entries."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from domain.model.entries import Entry
from domain.values.findings import warning
from domain.values.items import DUOS, FORECAST
from domain.values.names import counted, fold, listed
from domain.values.tariff_units import DEMAND, TariffUnit
from ledger.readers.reading import Reading
from ledger.readers.tariffs import units
from ledger.readers.tariffs.components import At, Component
from ledger.readers.tariffs.grids.attributes import season_is_named, season_named, sounds_seasonal
from ledger.readers.tariffs.grids.figures import Figure, is_dash
from ledger.readers.tariffs.grids.gaps import gaps
from ledger.readers.tariffs.grids.matching import Gathered, gather
from ledger.readers.tariffs.grids.prices import Pricer, account, where
from ledger.readers.tariffs.row_headings import WAS
from ledger.readers.tariffs.units import Season
from ledger.readers.tariffs.words import TOTAL


def _at(figure: Figure) -> At:
    return figure.place.origin, figure.place.row


def _applies(found: Gathered) -> bool:
    """A price or a quantity of 0 may say only that the tariff has no such component."""
    if any(f.value for f in (*found.prices, *found.quantities)):
        return True
    is_priced = any(f.value == 0 and not f.is_filler and account(f) != TOTAL for f in found.prices)
    if found.has_prices:
        return is_priced and (bool(found.quantities) or not found.has_forecast)
    return True


def _sounds_seasonal(found: Gathered, unit: TariffUnit) -> bool:
    """By its name or, for demand, by a footnote or a cell of its row that gives no count."""
    lines = [figure.line for figure in found.prices if figure.value]
    texts = (text for line in lines for text in (*line.row[1], *line.block.notes))
    return any(map(sounds_seasonal, [found.name, *(texts if unit.kind == DEMAND else ())]))


def _idle(found: Gathered) -> Iterator[Entry]:
    """What could still end a charge that an earlier list made."""
    prices: dict[str, Any] = {}
    for figure in sorted(found.prices, key=lambda each: each.value is not None):
        prices[account(figure)] = figure.value
    prices.pop(TOTAL, None)
    applies = _applies(found)
    is_recorded = applies and any(f.value is not None for f in found.prices)
    if prices and not is_recorded:
        component = Component(*found.tariff, found.name, found.prices[0].unit)
        yield component.priced(prices, found.title, Season(), _at(found.prices[0]))
    for figure in () if applies else found.quantities:
        if figure.status == FORECAST and not is_dash(figure.place.text):
            component = Component(*found.tariff, found.name, None)
            yield component.counted(FORECAST, Decimal(0), figure.measure, Season(), _at(figure))


class _Writer:
    def __init__(self, figures: Sequence[Figure], reading: Reading) -> None:
        self.reading, self.pricer = reading, Pricer(figures, reading)
        self.mixed = {figure.line.block for figure in figures if figure.account}
        self.said: dict[str, dict[str, None]] = defaultdict(dict)  # components, by a warning

    def _agreed(self, figures: Sequence[Figure], names: Sequence[str]) -> dict[str, Any]:
        first: dict[str, Figure] = {}
        for figure in figures:
            for name in figure.attributes.keys() & set(names):
                ours, theirs = (
                    f.attributes[name] for f in (figure, first.setdefault(name, figure))
                )
                if ours != theirs and fold(str(ours)) != fold(str(theirs)):
                    cure = f"Its {name} is {ours}, but {theirs} in {where(first[name])}. Keep one."
                    figure.place.refuse(self.reading, cure)
        return {name: figure.attributes[name] for name, figure in first.items()}

    def _season(self, figures: Sequence[Figure], unit: TariffUnit | None) -> Season:
        try:
            return units.season_for(unit, Season(**self._agreed(figures, Season._fields)))
        except ValueError as fault:
            figures[0].place.refuse(self.reading, fault)
            return Season()

    def _prices_season(self, found: Gathered, unit: TariffUnit) -> Season:
        forecast = [f for f in found.quantities if f.status == FORECAST]
        if self._season([*found.prices, *forecast], unit) or not unit.time:
            beside = {f.line.block for f in found.quantities}
            return self._season([f for f in found.prices if f.line.block not in beside], unit)
        if season := season_named(found.name, unit.time, found.tariff.year):
            ((what, count),) = season.details.items()
            text = f"Charged for {counted(count, what[:-1])}, as the heading says"
            self.said[f"{text}: {{}}. If that is wrong, give the {what}."][found.name] = None
        elif not season_is_named(found.name) and _sounds_seasonal(found, unit):
            text = "No season is given here for {}. Without days or months, it is charged all year."
            self.said[text][found.name] = None
        return season

    def _quantities(self, found: Gathered, component: Component) -> Iterator[Entry]:
        first: dict[str, Figure] = {}
        for figure in found.quantities:
            if not component.unit and figure.line.block in self.mixed:
                self.said["These have no price, and are not read as quantities: {}."][
                    found.name
                ] = None
                continue
            try:
                if component.unit:
                    component.unit.factor_from(figure.measure)
                if first.setdefault(figure.status, figure) is not figure:
                    raise ValueError(
                        f"{figure.line.tariff} has another {figure.status} quantity in "
                        f"{where(first[figure.status])}. Keep one, or add them up."
                    )
            except ValueError as fault:
                figure.place.refuse(self.reading, fault)
                continue
            beside = [f for f in found.prices if f.line.block is figure.line.block]
            season = self._season([figure, *beside], component.unit)
            assert figure.value is not None
            counted_ = component._replace(note=figure.line.note)
            yield counted_.counted(figure.status, figure.value, figure.measure, season, _at(figure))

    def entries(self, found: Gathered) -> Iterator[Entry]:
        given = [f for f in found.prices if f.value is not None]
        given.sort(key=lambda f: (account(f) == TOTAL, not f.value, account(f) != DUOS))
        unit = given[0].unit if given else None
        prices = self.pricer.prices(found.prices, unit) if unit else {}
        note = next((f.line.note for f in given if f.line.note), None)
        component = Component(*found.tariff, found.name, unit if prices else None, note)
        if prices and unit:
            season = self._prices_season(found, unit)
            entry = component.priced(prices, found.title, season, _at(given[0]))
            beside = [f for f in found.quantities if f.line.block in self.mixed]
            entry.repeated = bool(beside) and all(f.status != FORECAST for f in beside)
            yield entry
        yield from self._quantities(found, component)
        yield from self._predecessor(found, component)

    def _predecessor(self, found: Gathered, component: Component) -> Iterator[Entry]:
        figures = [*found.prices, *found.quantities]
        # The side constraint is on DUoS, so that is whose was_price is.
        duos = [f for f in figures if account(f) == DUOS] or figures
        stray = [f for f in figures if f not in duos and "was_price" in f.attributes]
        was = self._agreed(figures, WAS[:2]) | self._agreed(duos, WAS[2:])
        if stray and "was_price" not in was:
            stray[0].place.refuse(self.reading, "Its was_price belongs beside its DUoS price.")
        if was:
            source = next(f for f in figures if f.attributes.keys() & was.keys())
            yield component.preceded(dict.fromkeys(WAS) | was, _at(source))


def entries_of(figures: Sequence[Figure], reading: Reading) -> list[Entry]:
    writer = _Writer(figures, reading)
    gathered = gather(figures)
    components = [found for found in gathered if _applies(found)]
    reading.idle += [entry for found in gathered for entry in _idle(found)]
    entries = [entry for found in components for entry in writer.entries(found)]
    reading.warnings += gaps(components, figures)
    writer.pricer.finish()
    reading.warnings += [warning(text.format(listed(names))) for text, names in writer.said.items()]
    return entries
