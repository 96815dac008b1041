"""Tariff files with one component a row. Every figure is made up."""

from decimal import Decimal as D

import pytest

from tests.support.commands import NAME, messages, write
from tests.support.price_lists import load, read, refusal, revenue
from tests.support.workbooks import edited, workbook

NAMES = "class,tariff,component,unit"


def one(unit, rest, headings="duos,quantity"):
    return write(f"Homes,Flat,Charge,{unit},{rest}", f"{NAMES},{headings}")


@pytest.mark.parametrize(
    ("unit", "dollars"),
    [
        *((unit, 30) for unit in ("$/customer pa", "$/customer p.a.", "$/pa/connection")),
        *((unit, 30) for unit in ("$/p.a./connection", "$/kVA pa", "$/kVA p.a.", "$ pa")),
        ("$/kVA/M", 360),
        ("$ per kVA per month", 360),
        ("$kW/day", 10950),
        ("$dollars/kWh", 30),
        ("cents/day/customer", "109.5"),
        ("$/kVA/once", 30),
    ],
)
def test_publishers_spellings_of_units_are_read(unders, unit, dollars):
    assert "period" not in messages(load(unders, one(unit, "3,10")))
    assert revenue(unders) == {"duos": D(dollars)}


@pytest.mark.parametrize(
    "unit", ["$dollars", "$dollars/kVA", "cents/kVA/highsn", "cents/kVA/lowsn", "cents/kVA/Summer"]
)
def test_a_publishers_unit_with_no_period_is_refused_with_its_cell(unders, unit):
    said = refusal(unders, one(unit, "3,10"))
    assert "(D2)" in said
    assert "states no period" in said


@pytest.mark.parametrize("unit", ["$/kWh/day", "$/kVA/day/month", "$/m", "kWh", "c/kVA/day/summer"])
def test_a_unit_that_makes_no_sense_is_refused(unders, unit):
    assert "(D2)" in refusal(unders, one(unit, "3,10"))


def test_demand_with_no_period_is_refused_with_days_and_else_charged_once(unders):
    assert "$/kVA/day" in refusal(unders, one("$/kVA", "0.3348,1000,365", "duos,quantity,days"))
    assert "charged once" in messages(load(unders, one("$/kVA", "0.3348,1000")))
    assert revenue(unders) == {"duos": D("334.8")}


def test_a_merged_price_holds_for_each_row_and_a_merged_quantity_is_refused(unders):
    rows = [
        [*NAMES.split(","), "jsa", "quantity"],
        ["Homes", "TOU", "Peak", "c/kWh", 0.5, 1_000_000],
        [None, None, "Shoulder", None, None, 2_000_000],
        [None, None, "Off-peak", None, None, 3_000_000],
    ]
    ranges = ["A2:A4", "B2:B4", "D2:D4", "E2:E4"]
    assert "merged" in refusal(unders, edited(workbook(Prices=rows), *ranges, "F2:F3"))
    load(unders, edited(workbook(Prices=rows), *ranges))
    assert revenue(unders) == {"jsa": 30_000}


@pytest.mark.parametrize(
    ("heading", "cell", "said"),
    [
        ("DUoS ($/MWh)", 8, "Its heading says $/MWh"),
        ("DUoS ($)", 8, "Its heading says $"),
        ("DUoS (incl. GST)", 8, "exclude GST"),
        ("DUoS", (8, '0.00" $/MWh"'), "Its format shows"),
    ],
)
def test_what_a_prices_heading_or_format_says_is_never_dropped(unders, heading, cell, said):
    rows = [[*NAMES.split(","), heading, "quantity"], ["Homes", "Flat", "Use", "c/kWh", cell, 1]]
    assert said in refusal(unders, workbook(Prices=rows))


def test_a_prices_unit_may_stand_in_its_heading(unders):
    load(unders, write("Homes,Flat,Use,8,100", "class,tariff,component,DUoS (c/kWh),quantity"))
    assert revenue(unders) == {"duos": 8}


def test_accounts_are_known_by_their_other_names_and_their_total_is_checked(unders):
    headings = "Distribution,Transmission,JUOS,NUoS,quantity"
    assert "add up to 10.5001" in refusal(unders, one("c/kWh", "8.0001,2,.5,10.5101,100", headings))
    load(unders, one("c/kWh", "8.0001,2,0.5,10.5002,100", headings))
    assert revenue(unders) == {"duos": D("8.0001"), "dppc": 2, "jsa": D("0.5")}


def test_a_total_that_is_not_of_the_prices_is_named_and_left(unders):
    said = messages(load(unders, one("c/kWh", "8,1000,80", "duos,quantity,Total")))
    assert '"Total" is not read, as it is not the sum of the prices' in said


def test_accounts_in_separate_files_or_rows_make_one_component(unders):
    headings = "account,price,quantity"
    rows = "Homes,Flat,Charge,c/kWh,TUoS,2,100\nHomes,Flat,Charge,c/kWh,JS,1,100"
    load(unders, one("c/kWh", "8", "duos"), write(rows, f"{NAMES},{headings}"))
    assert revenue(unders) == {"duos": 8, "dppc": 2, "jsa": 1}


def test_two_prices_for_one_account_are_refused(unders):
    assert "also in" in refusal(unders, one("c/kWh", "8", "duos"), one("c/kWh", "9", "duos"))


def test_a_tariff_is_known_by_its_code_but_for_a_file_that_ledgers_already_hold(unders):
    row = "Homes,Flat,N70,Use,c/kWh,8,100"
    load(unders, write(row, "class,Tariff name,Tariff code,component,unit,duos,quantity"))
    said = messages(load(unders, write(row, "class,tariff,code,component,unit,duos,quantity")))
    assert '"Tariff name"' in said
    log = unders("log", NAME).stdout
    assert "Homes / N70 / Use" in log
    assert "Homes / Flat / Use" in log


@pytest.mark.parametrize(
    ("unit", "rest", "said"),
    [
        ("$/kW/month", "10,1000,,13", "whole months from 1 to 12"),
        ("$/kW/month", "10,1000,121,4", "not both"),
        ("c/kW/day", "10,1000,,4", "give the season's days"),
    ],
)
def test_a_season_that_does_not_fit_is_refused(unders, unit, rest, said):
    assert said in refusal(unders, one(unit, rest, "duos,quantity,days,months"))


def test_a_quantitys_unit_that_is_not_known_is_refused(unders):
    assert "not a known unit" in refusal(unders, one("c/kWh", "8,1", "duos,Quantity (TWh)"))
    rest = "8,1,GWh", "duos,Quantity (MWh),quantity_unit"
    assert "Make them agree" in refusal(unders, one("c/kWh", *rest))


def test_a_status_in_the_quantitys_heading_is_used(unders):
    (quantity,) = read(one("c/kWh", "8,50", "duos,Actual quantity"), item="quantity")
    assert (quantity.status, quantity.value) == ("actual", 50)


@pytest.mark.parametrize(
    ("headings", "rest", "value", "measure"),
    [
        ("duos,quantity", "8,19", 19, None),
        ("duos,Quantity (MWh)", "8,19", 19, "MWh"),
        ("duos,quantity,quantity_unit", "8,19,gwh", 19, "GWh"),
        ("duos,Volume ('000 kWh)", "8,19", 19_000, "kWh"),
    ],
)
def test_a_quantity_keeps_the_unit_that_its_file_gave(headings, rest, value, measure):
    (quantity,) = read(one("c/kWh", rest, headings), item="quantity")
    assert (quantity.value, quantity.details.get("measure")) == (value, measure)


def test_a_season_stands_on_the_quantity_or_else_on_the_price():
    price, quantity = read(one("$/kW/month", "10,1000,4", "duos,quantity,months"))
    assert (price.details.get("months"), quantity.details["months"]) == (None, 4)
    (price,) = read(one("$/kW/month", "10,4", "duos,months"))
    assert price.details["months"] == 4


def test_the_was_columns_name_a_predecessor():
    file = one("c/kWh", "8,1,Old,,7.5", "duos,quantity,was_tariff,was_component,was_price")
    (was,) = read(file, item="predecessor")
    assert [was.details[f"was_{n}"] for n in ("tariff", "component", "price")] == ["Old", None, 7.5]
