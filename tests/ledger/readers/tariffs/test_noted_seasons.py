"""A note under a price list may give a demand charge's season."""

import pytest

from tests.support.commands import write
from tests.support.readings import warned


@pytest.mark.parametrize(
    ("note", "warnings"),
    [("Demand is charged from 1 Dec to 31 Mar", 1), ("Closed to new sites from 1 July 2024", 0)],
)
def test_only_a_first_and_a_last_day_suggest_a_season(note, warnings):
    rows = f"""
        Tariff,Energy (c/kWh),Demand ($/kW/month)
        N70,10,5
        Note: {note}
    """
    said = warned(write(rows, "DUoS prices 2024-25")).splitlines()
    assert sum("No season is given" in each for each in said) == warnings
