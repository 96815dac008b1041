"""A quantity's own unit against its price's."""

from decimal import Decimal as D

import pytest

from domain.values.tariff_units import parse_unit


@pytest.mark.parametrize(
    ("unit", "measure", "factor"),
    [
        ("c/kWh", None, 1),
        ("c/kWh", "MWh", 1000),
        ("c/kWh", "GWh", 1_000_000),
        ("$/MWh", "kWh", "0.001"),
        ("$/kVA/month", "MVA", 1000),
        ("$/meter/year", "customers", 1),
    ],
)
def test_a_quantity_is_converted_to_its_prices_measure(unit, measure, factor):
    assert parse_unit(unit).factor_from(measure) == D(factor)


@pytest.mark.parametrize(
    ("unit", "measure"),
    [("c/kWh", "kW"), ("c/kW/day", "kVA"), ("c/day", "MWh"), ("c/kWh", "customers")],
)
def test_a_quantity_of_another_kind_is_refused(unit, measure):
    with pytest.raises(ValueError, match=f"not {measure}"):
        parse_unit(unit).factor_from(measure)
