"""Gathers the figures of each component, from whichever block, sheet or file they stand in."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from domain.values.items import FORECAST
from domain.values.names import fold
from domain.values.spelling import gist, key, stem
from domain.values.years import Year
from ledger.readers.tariffs.grids import scope
from ledger.readers.tariffs.grids.columns import Column
from ledger.readers.tariffs.grids.figures import Figure, Line


class Tariff(NamedTuple):
    distributor: str
    year: Year
    tariff_class: str
    name: str


@dataclass
class Gathered:
    """One component's."""

    tariff: Tariff
    name: str
    prices: list[Figure] = field(default_factory=list)
    quantities: list[Figure] = field(default_factory=list)
    title: str = ""
    has_prices: bool = False  # its tariff has, among these files
    has_forecast: bool = False


def _component_names(figures: Sequence[Figure]) -> dict[Column, str]:
    """Two columns of one name, such as Peak in kWh and in kW, are told apart by their units."""
    columns = dict.fromkeys((figure.line.block.heading, figure.column) for figure in figures)
    units: dict[tuple[object, str], set[str]] = defaultdict(set)
    for heading, column in columns:
        units[(heading, bool(column.unit)), key(column.name)] |= {column.counts_in} - {""}
    clashing = {name for (_, name), each in units.items() if len(each) > 1}
    spelt: dict[str, str] = {}
    names = {
        c: f"{c.name} ({c.counts_in})" if key(c.name) in clashing and c.counts_in else c.name
        for _, c in columns
    }
    return {column: spelt.setdefault(key(name), name) for column, name in names.items()}


class _Tariffs:
    """One block may give the class or the code that another leaves out."""

    def __init__(self, figures: Sequence[Figure]) -> None:
        self.codes: dict[tuple[object, ...], set[str]] = defaultdict(set)
        self.classes: dict[tuple[object, ...], dict[str, str]] = defaultdict(dict)
        self.known: dict[tuple[object, ...], Tariff] = {}
        self.implied: dict[object, str] = {}
        for f in figures:
            if f.line.is_coded:
                self.codes[self._key(f, f.line.title)].add(f.line.tariff)
        for f in figures:
            if its_class := f.line.tariff_class:
                self.classes[self._key(f, self._name(f))].setdefault(fold(its_class), its_class)

    @staticmethod
    def _key(figure: Figure, name: str) -> tuple[object, ...]:
        return fold(figure.line.distributor), figure.year, fold(name)

    def _name(self, figure: Figure) -> str:
        codes = () if figure.line.is_coded else self.codes[self._key(figure, figure.line.tariff)]
        return min(codes) if len(codes) == 1 else figure.line.tariff

    def _implied(self, line: Line) -> str:
        if line.block not in self.implied:
            self.implied[line.block] = scope.class_of(line.block, line.distributor)
        return self.implied[line.block]

    def of(self, figure: Figure) -> Tariff:
        line, name = figure.line, self._name(figure)
        classes = self.classes[self._key(figure, name)]
        its_class = line.tariff_class
        if not its_class and len(classes) == 1:
            (its_class,) = classes.values()
        elif not its_class and (figure.account or classes or not line.is_coded):
            its_class = self._implied(line) if figure.account else line.block.group
        if not classes and (line.is_coded or not its_class):  # it is where it is first listed
            its_class = self.implied.setdefault(self._key(figure, name), its_class)
        self.implied.setdefault(self._key(figure, name), its_class)
        tariff = Tariff(line.distributor, figure.year, its_class, name)
        return self.known.setdefault((*self._key(figure, name), fold(its_class)), tariff)


def _stands_for(quantity: Column, price: Column) -> bool:
    """Volumes may be headed Peak for Usage Peak, or just Customers."""
    if quantity.counts_in not in ("", price.counts_in):
        return False
    if not quantity.names or not price.names:
        return not quantity.names and bool(quantity.counts_in)
    is_shorter = len(quantity.names) == 1 or len(price.names) == 1
    is_band = is_shorter and stem(quantity.names[-1]) == stem(price.names[-1])
    is_reworded = bool(quantity.counts_in) and gist(quantity.name) == gist(price.name)
    return is_band or is_reworded or stem(quantity.name) == stem(price.name)


def _pair(components: dict[str, Gathered]) -> None:
    uncounted = [
        c for c in components.values() if not c.quantities and any(f.value for f in c.prices)
    ]
    for lone in [c for c in components.values() if not c.prices]:
        own = lone.quantities[0].column
        fits = [c for c in uncounted if _stands_for(own, c.prices[0].column)]
        if len(fits) == 1 and not fits[0].quantities:
            fits[0].quantities = components.pop(lone.name).quantities


def gather(figures: Sequence[Figure]) -> list[Gathered]:
    """In the order of the tariffs' rows, and then of the components' columns."""
    figures = sorted(figures, key=lambda figure: figure.account is None)
    names, tariffs = _component_names(figures), _Tariffs(figures)
    order = {name: n for n, name in enumerate(dict.fromkeys(names.values()))}
    found: dict[Tariff, dict[str, Gathered]] = defaultdict(dict)
    for figure in figures:
        tariff, name = tariffs.of(figure), names[figure.column]
        component = found[tariff].setdefault(name, Gathered(tariff, name))
        (component.prices if figure.account else component.quantities).append(figure)
    for components in found.values():
        _pair(components)
        its = [f for c in components.values() for f in (*c.prices, *c.quantities)]
        title = next((f.line.title for f in its if f.line.title), "")
        has_prices = any(f.account for f in its)
        has_forecast = any(f.status == FORECAST and not f.account for f in its)
        for c in components.values():
            c.title, c.has_prices, c.has_forecast = title, has_prices, has_forecast
    return [
        c for each in found.values() for c in sorted(each.values(), key=lambda c: order[c.name])
    ]
