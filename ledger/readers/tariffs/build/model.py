"""Defines what is read from a table of tariffs: its figures, and the components they are for."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from domain.values.items import FORECAST
from domain.values.tariff_units import TariffUnit
from domain.values.years import Year
from ledger.readers.extract import Fact
from ledger.readers.layout.model import Block
from ledger.readers.tariffs.guess.headings import base_measure


class Tariff(NamedTuple):
    distributor: str
    year: Year
    tariff_class: str
    name: str


@dataclass(eq=False, slots=True)
class PriceOrQuantity:
    """Holds the price or the quantity that was read from one cell."""

    fact: Fact
    value: Decimal | None  # The value is None where the cell is empty, or says POA or the like.
    unit: TariffUnit | None  # Even a quantity has its price's unit here.
    status: str = FORECAST
    account: str = ""
    scheme: str = ""
    quantity_unit: str | None = None
    is_filler: bool = False  # A filler is a 0 or a dash that only means "no such charge".
    is_unpublished: bool = False

    @property
    def base_measure(self) -> str:
        return base_measure(self.quantity_unit or str(self.unit or ""))


class Attribute(NamedTuple):
    """An attribute is a component's days, months, season or predecessor, with its cell."""

    value: str | int | Decimal
    fact: Fact


@dataclass(eq=False, slots=True)
class Listing:
    """A listing is what one row of a table gives of one component, in one year."""

    block: Block
    is_grid: bool
    tariff: Tariff
    title: str
    component: str
    base_measure: str  # In a grid this is kWh, kW, kVA or customers, if a unit says.
    note: str | None
    prices: list[PriceOrQuantity] = field(default_factory=list)
    quantities: list[PriceOrQuantity] = field(default_factory=list)
    attributes: dict[str, Attribute] = field(default_factory=dict)
    empty_quantity: Fact | None = None

    @property
    def figures(self) -> list[PriceOrQuantity]:
        return self.prices + self.quantities


@dataclass(eq=False, slots=True)
class Component:
    """A component is one charge of a tariff, with its listings from every table and file."""

    tariff: Tariff
    name: str
    is_grid: bool
    listings: list[Listing] = field(default_factory=list)
    prices: list[PriceOrQuantity] = field(default_factory=list)
    quantities: list[PriceOrQuantity] = field(default_factory=list)
    title: str = ""
    is_charged: bool = True  # A grid's cells may say only that the tariff has no such charge.

    def __str__(self) -> str:
        return f"{self.tariff.name} / {self.name}"

    @property
    def base_measure(self) -> str:
        return next(filter(None, (f.base_measure for f in self.prices + self.quantities)), "")

    def add(self, listing: Listing) -> None:
        self.listings.append(listing)
        self.prices += listing.prices
        self.quantities += listing.quantities
