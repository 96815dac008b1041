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


def _merge_stated_and_formatted_units(
    stated: QuantityUnit | None, shown: QuantityUnit
) -> QuantityUnit:
    stated = stated or shown
    if stated.name and shown.name and stated.name != shown.name:
        raise ValueError(f"It is shown in {shown}, but stated to be in {stated}. Make them agree.")
    if shown.power and stated.power not in (0, shown.power):
        raise ValueError("Its format and its unit give different scales. Make them agree.")
    return QuantityUnit(stated.name or shown.name, stated.power or shown.power)


def read_quantity(
    cell: str, style: NumberStyle, stated: QuantityUnit | None
) -> tuple[Decimal, str | None]:
    """Gives the quantity, and its own unit if the file has one."""
    if shown := unit_in_format(cell):
        if not (measure := quantity_unit_of(shown)):
            raise ValueError(
                f"Its format shows {quoted(shown)}, which is no unit of quantity. Format it as a "
                "plain number."
            )
        stated = _merge_stated_and_formatted_units(stated, measure)
    name, power = stated or QuantityUnit(None)
    value = parse_unmerged_amount(cell, style, power, shown_is_used=True)
    if value < 0:
        raise ValueError("A quantity can't be negative. For a rebate, make the price negative.")
    return value, name


def is_same_unit(text: str, unit: TariffUnit) -> bool:
    """Says whether a text agrees with a price's unit.

    A heading or a format may give only the $ or c of a unit.
    """
    with suppress(ValueError):
        return parse_unit(text)._replace(thing="") == unit._replace(thing="")
    money = re.sub(r"(?:/| per )unit$|nominal", "", fold(without_gst(text))).strip(" ,")
    with suppress(ValueError):
        return parse_unit(f"{money}/day").money == unit.money and "/" not in money
    return False


def read_price(cell: str, style: NumberStyle, unit: TariffUnit | None) -> Decimal:
    shown = unit_in_format(cell)
    if shown not in ("", "$") and unit and not is_same_unit(shown, unit):
        raise ValueError(
            f"Its format shows {quoted(shown)}, but its unit is {unit}. Correct the unit, or "
            "format it as a plain number."
        )
    return parse_amount(cell, style, shown_is_used=True)


def _power_of_ten_of_price_unit(unit: TariffUnit) -> int:
    """Gives the power of ten by which a price in this unit exceeds the same price in $/kWh."""
    return (2 if unit.money == "c" else 0) + (3 if unit.measure.startswith("M") else 0)


def converted(price: Decimal, unit: TariffUnit, to: TariffUnit) -> Decimal | None:
    """Converts a price to another unit, or gives None if they differ by more than their scale."""
    if not unit.converts_to(to) or unit.time != to.time:
        return None
    return times_ten_to(price, _power_of_ten_of_price_unit(to) - _power_of_ten_of_price_unit(unit))


def _apply_lone_scale_to_each_unit(listed: Sequence[QuantityUnit]) -> list[QuantityUnit]:
    """Applies a scale that stands alone, such as '000, to each unit beside it."""
    scale = max((each.power for each in listed if not each.name), default=0)
    named = [each._replace(power=each.power or scale) for each in listed if each.name]
    return list(dict.fromkeys(named or listed[:1]))


def _quantity_units_suiting_price(
    measures: list[QuantityUnit], unit: TariffUnit
) -> list[QuantityUnit]:
    """Gives the quantity units that suit a price.

    Of kW and kVA, which both suit a price for demand, the price's own is meant.
    """
    fit = [each for each in measures if each.fits(unit)]
    return [each for each in fit if (each.name or "")[1:] == unit.measure[1:]] or fit


def measure_for(listed: Sequence[QuantityUnit], unit: TariffUnit | None) -> QuantityUnit | None:
    """Picks the unit that suits a price from those of `Quantity (MWh or customers)`."""
    measures = _apply_lone_scale_to_each_unit(listed)
    fit = _quantity_units_suiting_price(measures, unit) if unit else measures
    if len(fit) > 1:
        raise ValueError("Its heading or its title names several units.")
    if fit or all(not each.power and (each.name or "")[:1] in "kc" for each in measures):
        return next(iter(fit), None)  # Where none scales anything, it is in the price's own.
    return measures[0]
