"""A new version of a file that was imported before."""

import pytest

from tests.support.commands import ENTRIES, NAME, TARIFFS, messages, write

COSTS = """
    2024-25,,wacc,,,5.5%
    2024-25,dppc,opening_balance,,,0
    2024-25,dppc,revenue,,actual,100
    2024-25,dppc,expenditure,Transmission,actual,96
    2024-25,dppc,expenditure,Avoided TUoS,actual,4
"""
RENAMED = COSTS.replace("Transmission", "Grid charges")


def saved(rows, headings=ENTRIES, name="costs.csv"):
    return "import", write(rows, headings, name), "--distributor", NAME


@pytest.fixture
def costs(unders):
    unders(*saved(COSTS))
    return unders


def test_a_line_that_the_file_has_lost_is_named_and_replace_retracts_it(costs):
    said = messages(costs.json(*saved(RENAMED)))
    assert 'expenditure "Transmission" (event 4)' in said
    assert "--replace" in said
    assert "needs a reason" in costs.refuses(*saved(RENAMED), "--replace")
    costs(*saved(RENAMED), "--replace", "--correct=Renamed")
    assert costs.column("2024-25", "dppc")["closing"] == 0


def test_a_line_that_is_only_renamed_needs_no_reason(costs):
    assert costs.json(*saved(RENAMED), "--replace", "--dry-run")["head"]["event"] == 5
    written = costs.json(*saved(RENAMED), "--replace")
    assert (written["recorded"], written["unchanged"], written["findings"]) == (2, 4, [])
    assert costs.column("2024-25", "dppc")["closing"] == 0
    assert costs.json(*saved(RENAMED), "--replace")["recorded"] == 0


def test_other_files_and_other_years_files_are_left_alone(costs):
    costs("record", NAME, "2024-25", "adjustment", "1", "--account=dppc")
    assert costs.json(*saved(COSTS), "--replace")["recorded"] == 0
    assert costs.json(*saved("2025-26,,wacc,,,5%"))["findings"] == []


def test_a_distributor_that_the_file_no_longer_names_loses_its_figures(unders):
    headings = f"distributor,{ENTRIES}"
    unders("import", write("Gum,2024-25,,wacc,,,5%\nAsh,2024-25,,wacc,,,5%", headings, "all.csv"))
    again = write("Gum,2024-25,,wacc,,,5%", headings, "all.csv")
    [change] = unders.json("import", again, "--replace", "--correct=Sold")["changes"]
    assert (change["distributor"], change["new"]) == ("Ash", None)


def test_an_approved_figure_is_not_retracted(unders):
    rows = "2024-25,,wacc,,,5%\n2024-25,duos,aar,,,100"
    unders(*saved(f"{rows}\n2024-25,duos,incentive,,,5"))
    unders("approve", NAME, "2024-25")
    assert "frozen" in unders.refuses(*saved(rows), "--replace", "--correct=Why")


def test_one_way_of_stating_a_cap_can_replace_another(unders):
    unders(*saved("2024-25,,wacc,,,5%\n2024-25,duos,allowed_revenue,,,100"))
    rows = "2024-25,,wacc,,,5%\n2024-25,duos,aar,,,90\n2024-25,duos,incentive,,,5"
    unders(*saved(rows), "--replace", "--correct=By its terms")
    assert unders.cap("2024-25")["total"] == 95


def test_a_price_list_loses_a_tariff_and_an_accounts_prices(unders):
    unders.load("2024-25,duos,aar,,,100\n2024-25,dppc,expenditure,,forecast,10")
    rows = "2024-25,Homes,Flat,Energy,c/kWh,10,900,,,,1\n2024-25,Homes,Old,Energy,c/kWh,10,100,,,,1"
    unders(*saved(rows, TARIFFS))
    unders(*saved("2024-25,Homes,Flat,Energy,c/kWh,10,900", TARIFFS), "--replace", "--correct=Why")
    [test] = unders.json("tariffs", NAME, "2024-25")["revenue"]
    assert (test["account"], test["forecast"]) == ("duos", "90")
