"""Slips in a price list that no test of compliance would find."""

import pytest

from domain.values.spelling import alike_among
from tests.support.commands import NAME, messages, write
from tests.support.proposals import PRICED, YEAR, books, of_year, priced, prices, propose, volumes

LIST = """
    Homes,Flat,Supply,$/year,1000,100
    Homes,Flat,Use,c/kWh,5000000,10,2
    Homes,Night,Use,c/kWh,2000000,5,1
    Shops,Shop,Use,c/kWh,1500000,20,2
"""
TO_RECOVER = f"{YEAR},dppc,opening_balance,,,0\n{YEAR},dppc,expenditure,,forecast,150000"


@pytest.fixture
def gum(unders):
    """The list raises both caps exactly."""
    books(unders, 1_000_000, TO_RECOVER)
    priced(unders, LIST)
    return unders


def checked(unders, rows):
    priced(unders, rows, YEAR)
    return unders.json("tariffs", NAME, YEAR, exits=None)


def test_a_sound_list_draws_no_warning(gum):
    result = checked(gum, LIST)
    assert result["verdict"] == "complies"
    assert {finding["severity"] for finding in result["findings"]} <= {"note"}


@pytest.mark.parametrize(
    ("one", "other", "are_alike"),
    [
        ("Residential", "Residential.", True),
        ("Residential", "Residental", True),
        ("Small business", "Small businesses", True),
        ("Sub-transmission", "Subtransmission", True),
        ("Homes & shops", "Homes and shops", True),
        ("Large LV", "Large HV", False),
        ("Zone 1", "Zone 2", False),
        ("Business <100 MWh", "Business >100 MWh", False),
        ("Large East", "Large West", False),
        ("Small metered", "Small unmetered", False),
        ("Residential", "Non-residential", False),
    ],
)
def test_which_classes_are_alike(one, other, are_alike):
    assert list(alike_among([one, other])) == [(one, other)] * are_alike


def test_a_class_spelt_two_ways_is_questioned_until_the_file_is_mended(gum):
    def load(rows, *options):
        file = write(of_year(YEAR, rows), PRICED, "list.csv")
        return messages(gum.json("import", file, "--distributor", NAME, *options))

    said = '"Homes." (Night, event '
    assert said in load(LIST.replace("Homes,Night", "Homes.,Night"))
    assert said in messages(gum.json("tariffs", NAME, YEAR))
    assert said in messages(propose(gum))
    assert load(LIST, "--replace") == ""
    assert [t["class"] for t in propose(gum)["side_constraints"]] == ["Homes", "Shops"]


def test_a_tariff_that_changes_class_is_named_but_a_renamed_class_is_not(gum):
    rows = LIST.replace("Homes,Night", "Business,Night").replace("Shops", "Business")
    assert "\nNight (from Homes to Business): the class has" in messages(checked(gum, rows))


def test_a_whole_class_that_is_folded_into_another_is_named(gum):
    assert "Shop (from Shops to Homes)" in messages(checked(gum, LIST.replace("Shops", "Homes")))


def test_bills_that_fall_for_want_of_an_accounts_prices_say_so(gum):
    checked(gum, "Homes,Flat,Supply,$/year,1000,100\nHomes,Flat,Use,c/kWh,5000000,10")
    assert "with no DPPC price in 2021-22" in messages(gum.json("bills", NAME, YEAR))


def test_a_tariff_left_out_of_one_account_is_named(gum):
    said = messages(checked(gum, LIST.replace("2000000,5,1", "2000000,5")))
    assert "Homes / Night / Use: charged for DPPC in 2020-21, but with no DPPC price" in said


def test_a_list_with_no_duos_prices_does_not_comply(gum):
    result = checked(gum, "Homes,Flat,Use,c/kWh,5000000,,2")
    assert result["verdict"] == "partial"
    assert "2021-22 has no DUoS prices" in messages(result)


def test_a_draft_of_duos_alone_starts_the_other_accounts_from_last_year(gum):
    priced(gum, "Shops,Shop,Use,$/MWh,1500,200", YEAR)
    volumes(gum, ",Flat,Supply,1000\n,Flat,Use,5000000\n,Night,Use,2000000")
    assert prices(propose(gum), "dppc") == {"Flat Use": 2, "Night Use": 1, "Shop Use": 20}


@pytest.mark.parametrize(("days", "is_named"), [("", True), ("121", False), ("365", False)])
def test_a_summer_charge_needs_its_days(gum, days, is_named):
    result = checked(gum, f"{LIST}Shops,Shop,Summer demand,c/kW/day,1,1,,,,{days}")
    assert ("Summer demand: named for a season" in messages(result)) == is_named


def test_energy_in_the_wrong_unit_shows_in_the_average_and_against_the_last_cap(gum):
    said = messages(checked(gum, LIST.replace("5000000", "5000")))
    assert "next to nothing in 2021-22 on Flat (5.00 kWh)" in said
    assert "raise $500,500.00: 49.95% below that year's cap" in said


def test_a_proposal_names_a_gap_that_is_too_small_for_scaling_to_question(gum):
    volumes(gum, ",Flat,Supply,1000\n,Flat,Use,5000000\n,Night,Use,2000000\n,Shop,Use,750000")
    assert "raise $850,000.00: 15.00% below that year's cap" in messages(propose(gum))


def test_a_merger_is_questioned_until_its_customers_old_prices_are_weighted(gum):
    """Flat's 5 GWh paid 10c, and Night's 2 GWh 5c: $600,000, or 8.571429c."""
    rows = """
        Homes,One,Supply,$/year,1000,100
        Homes,One,Use,c/kWh,7000000,9,1.5
        Shops,Shop,Use,c/kWh,1500000,18,2
    """
    closed = "Homes,Flat,Supply,0\nHomes,Flat,Use,0\nHomes,Night,Use,0\n"
    priced(gum, rows, YEAR)
    volumes(gum, f"{closed}Homes,One,Supply,1000,Flat\nHomes,One,Use,7000000,Flat")
    said = "tested at Flat's prices of 2020-21. If it also takes those of Night,"
    assert said in messages(gum.json("tariffs", NAME, YEAR))
    volumes(gum, "Homes,One,Supply,1000,,,100,$/year\nHomes,One,Use,7000000,,,8.571429,c/kWh")
    result = gum.json("tariffs", NAME, YEAR, exits=1)
    assert said not in messages(result)
    assert result["side_constraints"][0]["ratio"].startswith("1.04285")  # 730,000 ÷ 700,000


def test_an_account_that_never_had_prices_is_said_to_be_left_out(unders):
    books(unders, 100_000, TO_RECOVER)
    priced(unders, "Homes,Flat,Supply,$/year,1000,100")
    volumes(unders, "Homes,Flat,Supply,1000")
    assert "2021-22 has no DPPC prices" in messages(propose(unders))
    assert "2021-22 has no DPPC prices" in messages(
        checked(unders, "Homes,Flat,Supply,$/year,1000,100")
    )


def test_a_season_that_a_proposal_will_carry_over_raises_no_doubt(unders):
    books(unders, 9_000)
    priced(unders, "Shops,Shop,Demand,$/kW/day,100,1,,,,90")
    volumes(unders, "Shops,Shop,Demand,100")
    result = propose(unders)
    assert prices(result) == {"Shop Demand": 1}
    assert {finding["severity"] for finding in result["findings"]} <= {"note"}
