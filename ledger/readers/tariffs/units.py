"""Reads a price or a quantity in its unit, which a cell's format may show too."""

import re
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal

from domain.values.decimals import times_ten_to
from domain.values.names import fold, quoted
from domain.values.tariff_units import TariffUnit, parse_unit
from ledger.readers.cells import unit_in_format
from ledger.readers.numbers import NumberStyle, parse_amount, parse_unmerged_amount
from ledger.readers.words.gst import without_gst
from ledger.readers.words.units import QuantityUnit, quantity_unit_of


def _merge_with_unit_in_format(stated: QuantityUnit, cell: str) -> QuantityUnit:
    if not (text := unit_in_format(cell)):
        return stated
    if not (shown := quantity_unit_of(text)):
        raise ValueError(
            f"Its format shows {quoted(text)}, which is no unit of quantity. Format it as a "
            "plain number."
        )
    if stated.name and shown.name and stated.name != shown.name:
        raise ValueError(f"It is shown in {shown}, but stated to be in {stated}. Make them agree.")
    if shown.power and stated.power not in (0, shown.power):
        raise ValueError("Its format and its unit give different scales. Make them agree.")
    return QuantityUnit(stated.name or shown.name, stated.power or shown.power)


def read_quantity(
    cell: str, style: NumberStyle, stated: QuantityUnit | None
) -> tuple[Decimal, str | None]:
    """Gives the quantity, and its own unit if the file has one."""
    name, power = _merge_with_unit_in_format(stated or QuantityUnit(None), cell)
    value = parse_unmerged_amount(cell, style, power, is_format_checked=True)
    if value < 0:
        raise ValueError("A quantity can't be negative. For a rebate, make the price negative.")
    return value, name


def agrees_with_unit(text: str, unit: TariffUnit) -> bool:
    """Says whether a heading or a format agrees with a price's unit. It may give only $ or c."""
    with suppress(ValueError):
        return parse_unit(text)._replace(thing="") == unit._replace(thing="")
    money = re.sub(r"(?:/| per )unit$|nominal", "", fold(without_gst(text))).strip(" ,")
    with suppress(ValueError):
        return parse_unit(f"{money}/day").money == unit.money and "/" not in money
    return False


def read_price(cell: str, style: NumberStyle, unit: TariffUnit | None) -> Decimal:
    shown = unit_in_format(cell)
    if shown not in ("", "$") and unit and not agrees_with_unit(shown, unit):
        raise ValueError(
            f"Its format shows {quoted(shown)}, but its unit is {unit}. Correct the unit, or "
            "format it as a plain number."
        )
    return parse_amount(cell, style, is_format_checked=True)


def _power_of_ten_from_dollars_per_kwh(unit: TariffUnit) -> int:
    """Gives the power of ten by which a price in this unit exceeds the same price in $/kWh."""
    return (2 if unit.money == "c" else 0) + (3 if unit.measure.startswith("M") else 0)


def convert_price(price: Decimal, unit: TariffUnit, to: TariffUnit) -> Decimal | None:
    """Converts a price to another unit, or gives None if they differ by more than their scale."""
    if not unit.converts_to(to) or unit.time != to.time:
        return None
    return times_ten_to(
        price, _power_of_ten_from_dollars_per_kwh(to) - _power_of_ten_from_dollars_per_kwh(unit)
    )


def _distinct_units_with_shared_scale(units: Sequence[QuantityUnit]) -> list[QuantityUnit]:
    """Drops repeated units, and applies a scale that stands alone, such as '000, to the others."""
    scale = max((unit.power for unit in units if not unit.name), default=0)
    scaled = [unit._replace(power=unit.power or scale) for unit in units if unit.name]
    return list(dict.fromkeys(scaled or units[:1]))


def _quantity_units_that_fit_price_unit(
    units: Sequence[QuantityUnit], price_unit: TariffUnit
) -> list[QuantityUnit]:
    """Gives the quantity units that fit a price, preferring its own where both kW and kVA do."""
    suitable = [unit for unit in units if unit.fits(price_unit)]
    exact = [unit for unit in suitable if (unit.name or "")[1:] == price_unit.measure[1:]]
    return exact or suitable


def pick_quantity_unit(
    choices: Sequence[QuantityUnit], price_unit: TariffUnit | None
) -> QuantityUnit | None:
    """Picks the unit that suits a price, from a heading such as `Quantity (MWh or customers)`.

    It gives None where the quantity is taken to be in the price's own unit.
    """
    choices = _distinct_units_with_shared_scale(choices)
    suitable = _quantity_units_that_fit_price_unit(choices, price_unit) if price_unit else choices
    if len(suitable) > 1:
        raise ValueError("Its heading or its title names several units.")
    if suitable:
        return suitable[0]
    is_scaled = any(unit.power or (unit.name or "").startswith(("M", "G")) for unit in choices)
    return choices[0] if is_scaled else None
