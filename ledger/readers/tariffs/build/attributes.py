"""Gives each component of a row its season and its predecessor."""

from collections.abc import Sequence
from decimal import Decimal

from domain.values.items import DUOS
from domain.values.names import fold, listed
from domain.values.spelling import key
from domain.values.tariff_units import (
    ENERGY,
    NoPeriodError,
    TariffUnit,
    kind_of_measure,
    omits_period,
)
from ledger.readers.cells import Broken, shown_unit
from ledger.readers.extract import Fact
from ledger.readers.numbers import parse_amount
from ledger.readers.tariffs import units
from ledger.readers.tariffs.build.cells import label
from ledger.readers.tariffs.build.figures import Attribute, Listing, refuse
from ledger.readers.tariffs.terms import PRICE, QUANTITY, SEASON_KEYS, columns_holding
from ledger.readers.words.notes import unmarked


def _unit(listing: Listing) -> TariffUnit | None:
    return next((each.unit for each in (*listing.prices, *listing.quantities) if each.unit), None)


def _count(cell: str, what: str, listing: Listing) -> int:
    year, unit = listing.year, _unit(listing)
    count = parse_amount(cell, listing.block.style, 0, what[:3] in shown_unit(cell).lower())
    if count != int(count) or not 0 < count <= (most := getattr(year, what)):
        raise ValueError(
            f"Give whole {what} from 1 to {most}, or leave it blank for all of {year}."
        )
    if unit and not unit.time and any(omits_period(p.fact.get("unit")) for p in listing.prices):
        raise NoPeriodError(unit)
    if ({"days", "months"} - {what}) & listing.attributes.keys():
        raise ValueError("Give the season as days or as months, not both.")
    return int(count)


def _give(listing: Listing, what: str, cell: str, fact: Fact) -> None:
    if isinstance(cell, Broken):
        raise ValueError(cell.why)
    value: str | int | Decimal
    if what == "was_price":
        value = units.read_price(cell, listing.block.style, _unit(listing))
    elif what in ("days", "months"):
        value = _count(cell, what, listing)
    else:
        value = (
            unmarked(cell.removeprefix("'"))
            if listing.is_grid
            else " ".join(cell.removeprefix("'").split())
        )
    listing.attributes[what] = Attribute(value, fact)


def _could_have(listing: Listing, what: str) -> bool:
    if what not in SEASON_KEYS:
        return True
    if unit := _unit(listing):
        return unit.time == "month" if what == "months" else bool(unit.time)
    return not listing.counts_in or kind_of_measure(listing.counts_in) != ENERGY


def _owners(fact: Fact, listings: Sequence[Listing]) -> list[Listing]:
    """In a grid, a column that names no component is for the only one that it could be for."""
    what, name = fact.get("holds"), fact.column.get("component")
    given = [
        each
        for each in listings
        if each.quantities or any(p.value is not None for p in each.prices)
    ]
    if not all(each.is_grid for each in listings):
        return list(listings)
    if name:
        headed = (
            column.get("component") for column in columns_holding(fact.block, PRICE, QUANTITY)
        )
        if key(name) not in map(key, headed):
            raise ValueError(
                f"No column is headed {name}. Make the headings agree. If this is a quantity, "
                "give the average of customers or demand, and not a sum of days."
            )
        return [each for each in given if key(each.component) == key(name)]
    return given if what == "was_tariff" else _only_owner(fact, given)


def _only_owner(fact: Fact, listings: Sequence[Listing]) -> list[Listing]:
    what = fact.get("holds")
    charged = [each for each in listings if any(f.value for f in (*each.prices, *each.quantities))]
    owners = [each for each in charged if _could_have(each, what)]
    if what == "season":  # A fixed charge runs all year.
        return [each for each in owners if each.counts_in != "customers"]
    if what in SEASON_KEYS and any(
        fact.cell.strip() == str(getattr(e.year, what)) for e in listings
    ):
        return []  # It is the whole year.
    if (names := list(dict.fromkeys(each.component for each in owners)))[1:]:
        raise ValueError(
            f"It could be for {listed(names, 'or')}. Name the component in the heading, as in "
            f"{names[-1]} ({what.replace('_', ' ')})."
        )
    # Another account's sheet keeps the column, even where it has no share in the charge.
    is_main = any(
        e.quantities or any(p.value and p.account == DUOS for p in e.prices) for e in charged
    )
    if not names and what in SEASON_KEYS and is_main:
        raise ValueError(f"Nothing on this row is charged by the {what[:-1]}. Empty the cell.")
    return owners


def _give_from_layout(listing: Listing) -> None:
    for figure in (*listing.prices, *listing.quantities):
        for what in figure.fact.dimensions.keys() & SEASON_KEYS if figure.value is not None else ():
            try:
                if (cell := label(figure.fact, what)) and what not in listing.attributes:
                    _give(listing, what, cell, figure.fact)
            except ValueError as fault:
                refuse(figure.fact, fault)


def give_attributes(listings: Sequence[Listing], facts: Sequence[Fact]) -> None:
    """A cell that names its component beats one that does not, and either beats a heading."""
    for fact in sorted(facts, key=lambda each: bool(each.column.get("component"))):
        try:
            for listing in _owners(fact, listings) if listings else ():
                _give(listing, fold(fact.get("holds")), fact.cell, fact)
        except ValueError as fault:
            refuse(fact, fault)
    for listing in listings:
        _give_from_layout(listing)
