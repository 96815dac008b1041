"""Entries and retractions that would leave the books unsound. All figures are made up."""

from tests.support.commands import NAME
from tests.support.proposals import LAST, YEAR, books, priced


def refusal(unders, *words):
    return " ".join(unders.refuses(*words).split())


def test_an_amount_cannot_arise_in_another_kind_of_year(unders):
    books(unders, 1000)
    text = unders.refuses_rows(f"{YEAR},duos,bespoke,Storm,,5,,2020")
    assert "arose: its years are financial" in " ".join(text.split())


def test_an_approval_or_a_replaced_figure_cannot_be_retracted(unders):
    books(unders, 1000)
    old = unders.load(f"{LAST},duos,revenue,,estimate,990")["head"]["event"]
    unders.load(f"{LAST},duos,revenue,,estimate,1000")
    assert f"event {old + 1} replaced it" in refusal(unders, "retract", old, "--reason", "Why")
    approval = unders.json("approve", NAME, LAST)["head"]["event"]
    assert "part of an approval" in refusal(unders, "retract", approval, "--reason", "Why")


def test_rules_cannot_be_retracted_from_under_a_figure_that_needs_them(unders):
    unders.load("2017,,rules,,,vic-2016")
    rules = unders.load("2021-H1,,rules,,,vic-2021-half")["head"]["event"]
    unders.load("2021-H1,duos,annual_revenue,,,500")
    assert "would leave this" in refusal(unders, "retract", rules, "--reason", "Why")


def test_retracting_a_price_retracts_its_quantity(unders):
    priced(unders, "Homes,Flat,Use,c/kWh,10000,10")
    assert unders.json("retract", 1, "--reason", "Why")["recorded"] == 2
