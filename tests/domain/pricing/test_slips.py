"""Slips in a price list that no test of compliance would find."""

import pytest

from domain.pricing.compliance import tariff_compliance
from domain.values.spelling import alike_among
from tests.support.books import MadeUpBooks, findings_text
from tests.support.commands import NAME, codes, messages, write
from tests.support.proposals import (
    PRICED,
    YEAR,
    books,
    of_year,
    priced,
    proposed,
    proposed_in,
    volumes,
)

LIST = """
    Homes,Flat,Supply,$/year,1000,100
    Homes,Flat,Use,c/kWh,5000000,10,2
    Homes,Night,Use,c/kWh,2000000,5,1
    Shops,Shop,Use,c/kWh,1500000,20,2
"""
TO_RECOVER = f"{YEAR},dppc,opening_balance,,,0\n{YEAR},dppc,expenditure,,forecast,150000"


@pytest.fixture
def gum():
    """The list raises both caps exactly."""
    gum = MadeUpBooks()
    books(gum, 1_000_000, TO_RECOVER)
    priced(gum, LIST)
    return gum


def checked(gum, rows):
    priced(gum, rows, YEAR)
    return tariff_compliance(*gum.at(YEAR))


def test_a_sound_list_draws_no_warning(gum):
    result = checked(gum, LIST)
    assert result.verdict == "complies"
    assert {finding.severity for finding in result.findings} <= {"note"}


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
    def load(rows, **options):
        file = write(of_year(YEAR, rows), PRICED, "list.csv")
        return findings_text(gum.import_files(file, distributor=NAME, **options))

    warned = '"Homes." (Night, event '
    assert warned in load(LIST.replace("Homes,Night", "Homes.,Night"))
    assert warned in findings_text(tariff_compliance(*gum.at(YEAR)).findings)
    assert warned in findings_text(proposed(gum).findings)
    assert load(LIST, replace=True) == ""
    assert [test.tariff_class for test in proposed(gum).tested.classes] == ["Homes", "Shops"]


def test_a_tariff_that_changes_class_is_named_but_a_renamed_class_is_not(gum):
    rows = LIST.replace("Homes,Night", "Business,Night").replace("Shops", "Business")
    assert "\nNight (from Homes to Business): the class has" in findings_text(
        checked(gum, rows).findings
    )


def test_a_whole_class_that_is_folded_into_another_is_named(gum):
    assert "Shop (from Shops to Homes)" in findings_text(
        checked(gum, LIST.replace("Shops", "Homes")).findings
    )


def test_bills_that_fall_for_want_of_an_accounts_prices_say_so(gum):
    checked(gum, "Homes,Flat,Supply,$/year,1000,100\nHomes,Flat,Use,c/kWh,5000000,10")
    assert "with no DPPC price in 2021-22" in messages(gum.saved().json("bills", NAME, YEAR))


def test_a_tariff_left_out_of_one_account_is_named(gum):
    warned = findings_text(checked(gum, LIST.replace("2000000,5,1", "2000000,5")).findings)
    assert "Homes / Night / Use: charged for DPPC in 2020-21, but with no DPPC price" in warned


def test_a_list_with_no_duos_prices_does_not_comply(gum):
    result = checked(gum, "Homes,Flat,Use,c/kWh,5000000,,2")
    assert result.verdict == "partial"
    assert "2021-22 has no DUoS prices" in findings_text(result.findings)


def test_a_draft_of_duos_alone_starts_the_other_accounts_from_last_year(gum):
    priced(gum, "Shops,Shop,Use,$/MWh,1500,200", YEAR)
    volumes(gum, ",Flat,Supply,1000\n,Flat,Use,5000000\n,Night,Use,2000000")
    assert proposed_in(proposed(gum), "dppc") == {"Flat Use": 2, "Night Use": 1, "Shop Use": 20}


@pytest.mark.parametrize(("days", "is_named"), [("", True), ("121", False), ("365", False)])
def test_a_summer_charge_needs_its_days(gum, days, is_named):
    result = checked(gum, f"{LIST}Shops,Shop,Summer demand,c/kW/day,1,1,,,,{days}")
    assert ("season" in codes(result.findings)) == is_named
    assert not is_named or "Summer demand: named for a season" in findings_text(result.findings)


def test_energy_in_the_wrong_unit_shows_in_the_average_and_against_the_last_cap(gum):
    warned = findings_text(checked(gum, LIST.replace("5000000", "5000")).findings)
    assert "next to nothing in 2021-22 on Flat (5.00 kWh)" in warned
    assert "raise $500,500.00: 49.95% below that year's cap" in warned


def test_a_proposal_names_a_gap_that_is_too_small_for_scaling_to_question(gum):
    volumes(gum, ",Flat,Supply,1000\n,Flat,Use,5000000\n,Night,Use,2000000\n,Shop,Use,750000")
    assert "raise $850,000.00: 15.00% below that year's cap" in findings_text(
        proposed(gum).findings
    )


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
    warned = "tested at Flat's prices of 2020-21. If it also takes those of Night,"
    assert warned in findings_text(tariff_compliance(*gum.at(YEAR)).findings)
    volumes(gum, "Homes,One,Supply,1000,,,100,$/year\nHomes,One,Use,7000000,,,8.571429,c/kWh")
    result = tariff_compliance(*gum.at(YEAR))
    assert "possible-merger" not in codes(result.findings)
    assert str(result.classes[0].ratio.value).startswith("1.04285")  # 730,000 ÷ 700,000
    assert result.verdict in ("breach", "no verdict")


def test_an_account_that_never_had_prices_is_said_to_be_left_out():
    gum = MadeUpBooks()
    books(gum, 100_000, TO_RECOVER)
    priced(gum, "Homes,Flat,Supply,$/year,1000,100")
    volumes(gum, "Homes,Flat,Supply,1000")
    assert "2021-22 has no DPPC prices" in findings_text(proposed(gum).findings)
    assert "2021-22 has no DPPC prices" in findings_text(
        checked(gum, "Homes,Flat,Supply,$/year,1000,100").findings
    )


def test_a_season_that_a_proposal_will_carry_over_raises_no_doubt():
    gum = MadeUpBooks()
    books(gum, 9_000)
    priced(gum, "Shops,Shop,Demand,$/kW/day,100,1,,,,90")
    volumes(gum, "Shops,Shop,Demand,100")
    result = proposed(gum)
    assert proposed_in(result) == {"Shop Demand": 1}
    assert {finding.severity for finding in result.findings} <= {"note"}
