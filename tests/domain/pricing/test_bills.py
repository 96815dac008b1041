"""Network bills, against figures worked by hand."""

from decimal import Decimal as D

import pytest

from domain.pricing.bills import average_bills
from tests.support.books import findings_text, refused
from tests.support.commands import NAME, messages, write
from tests.support.price_lists import table
from tests.support.proposals import VOLUMES, YEAR, of_year, priced, volumes

CUSTOMERS = "customer,tariff,component,quantity,quantity_unit"


@pytest.fixture
def homes(books):
    """100 homes use 5,000 kWh each. Last year's quantities play no part."""
    priced(books, "H,Flat,Supply,c/day,7,100\nH,Flat,Use,c/kWh,7,10,2\nH,Lamps,Use,c/kWh,7,9")
    rows = "H,Flat,Supply,c/day,100,120\nH,Flat,Use,c/kWh,500000,11,1.5\nH,Lamps,Use,c/kWh,5,9"
    priced(books, rows, YEAR)
    return books


@pytest.fixture
def stored(homes):
    return homes.saved()


def averages(books):
    return average_bills(*books.at(YEAR))


def amounts(bill):
    return [bill.total.before.value, bill.total.after.value]


def bills(unders, *options):
    return unders.json("bills", NAME, YEAR, *options)


def figures(row):
    return [row[key] and D(row[key]) for key in ("before", "after", "change", "rate")]


def typical(unders, rows):
    return bills(unders, "--customers", write(rows, CUSTOMERS))


def test_the_average_bill_is_revenue_over_customers_split_by_account(stored):
    flat, _ = bills(stored)["bills"]
    assert figures(flat)[:3] == [365 + 500 + 100, 438 + 550 + 75, 98]
    assert [each["account"] for each in flat["accounts"]] == ["duos", "dppc"]
    assert figures(flat["accounts"][1]) == [100, 75, -25, D("-0.25")]
    shown = stored("bills", NAME, YEAR).stdout
    assert "Flat    965.00  1,063.00  +98.00  +10.16%" in shown
    assert "+123.00  +14.22%  -25.00  -25.00%" in shown
    assert (
        "Flat,H,Flat,100,dppc,100,75,-25,-0.25"
        in stored("bills", NAME, YEAR, "--format=csv").stdout
    )


def test_a_tariff_with_no_fixed_charge_has_no_average(homes):
    (_, lamps), findings = averages(homes)
    assert [figure.value for figure in lamps.total] == [None] * 4
    assert "Lamps: no fixed charge counts any customers" in findings_text(findings)


def test_customers_are_counted_by_the_supply_charge_and_not_by_meters(homes):
    priced(homes, "H,Flat,Meter,$/meter/year,150,,,,20", YEAR)
    homes.load(
        of_year(YEAR, "H,Flat,Meter,,Flat,Supply"), headings=VOLUMES.replace("quantity", "x")
    )
    flat = averages(homes)[0][0]
    assert (flat.customers.value, flat.total.after.value) == (100, 1063 + 30)


def test_a_renamed_tariff_is_compared_with_its_predecessor_in_this_years_season(books):
    priced(books, "H,Old,Supply,$/year,7,365\nH,Old,Demand,$/kW/month,7,10")
    priced(books, "H,New,Supply,c/day,10,110\nH,New,Demand,$/kW/month,20,12,,,,,4", YEAR)
    [bill], findings = averages(books)
    assert amounts(bill) == [None, D("401.5") + 96]
    assert "The bill before is unknown for New" in findings_text(findings)
    books.load(
        of_year(YEAR, "New,Supply,Old\nNew,Demand,Old"), headings="year,tariff,component,was_tariff"
    )
    assert amounts(averages(books)[0][0])[0] == 365 + 80


def test_a_charge_that_is_no_longer_listed_is_named(homes):
    priced(homes, "H,Flat,Demand,c/kW/day,7,3")
    assert "The bill before leaves out H / Flat / Demand" in findings_text(averages(homes)[1])


def test_a_quantity_with_no_price_leaves_its_tariff_without_a_bill(homes):
    volumes(homes, ",Flat,Demand,300")
    (flat, _), findings = averages(homes)
    assert flat.total.after.value is None
    assert "both a price and a forecast quantity for H / Flat / Demand" in findings_text(findings)


def test_a_year_with_no_prices_points_to_propose(books):
    priced(books, "H,Flat,Supply,c/day,7,100")
    assert "unders propose Test 2021-22" in findings_text(refused(averages, books))


def test_typical_customers_are_billed_on_their_own_quantities(stored):
    result = typical(stored, "Cottage,flat,supply,1\nCottage,Flat,Use,2,MWh\nShed,Flat,Use,100")
    assert [(bill["name"], bill["tariff"], *figures(bill)[:2]) for bill in result["bills"]] == [
        ("Cottage", "Flat", 365 + 240, 438 + 250),
        ("Shed", "Flat", 365 + 12, 438 + D("12.5")),
    ]
    assert messages(result) == "Not listed, so charged for one customer: Shed / Supply."


def test_a_file_of_customers_is_read_as_any_other(stored):
    rows = [["Our customers"], ["Tariff", "Customer", "Component", "Quantity (MWh)"]]
    file = table([*rows, ["Flat", "Mill", "Use", "1,000"]])
    assert D(bills(stored, "--customers", file)["bills"][0]["after"]) == 438 + 125_000


def test_slips_in_a_customers_quantities_are_pointed_out(stored):
    warned = messages(typical(stored, "Cottage,Flat,Supply,365"))
    assert "counts customers, not days" in warned
    assert "taken as 0: Cottage / Use" in warned


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("A,Flt,Use,1", 'row 2: 2021-22 has no tariff "Flt". Did you mean Flat?'),
        ("A,Flat,Uses,1", 'row 2: Flat has no component "Uses". Did you mean Use?'),
        ("A,Flat,Use,1,kW", "needs a quantity in kWh, not kW"),
        ("A,Flat,Use,1\nA,Flat,Use,2", "row 3: It repeats"),
        ("A,Flat,Use,-1", "can't be negative"),
        ("A,Flat,Use,", "Give the quantity"),
        ("", "has no typical customers"),
    ],
)
def test_a_fault_in_the_file_names_its_row_and_cure(stored, rows, cause):
    assert cause in stored.refuses("bills", NAME, YEAR, "--customers", write(rows, CUSTOMERS))


def test_a_new_charge_with_a_was_price_of_nil_was_nil_in_every_account(homes):
    priced(homes, "H,Flat,Export,c/kWh,10000,1", YEAR)
    homes.load(f"{YEAR},Flat,Export,0", headings="year,tariff,component,was_price")
    assert amounts(averages(homes)[0][0]) == [965, 1063 + 1]


@pytest.mark.parametrize(
    "headings",
    [
        [["Customer", "Tariff code", "Tariff name", "Use charge (MWh)", "Demand (kW)"]],
        [["Customer", "Tariff", "Note", "Use MWh", "Demand"]],
        [["Customer", "Tariff", "Note", "Use", "Demand"], ["", "", "", "MWh", "kW"]],
    ],
)
def test_customers_may_stand_one_a_row(stored, headings):
    file = table([*headings, ["Cottage", "Flat", "Any", 2, ""], ["Mill", "Flat", "", 1000, 0]])
    found = bills(stored, "--customers", file)["bills"]
    assert [(b["name"], D(b["after"])) for b in found] == [("Cottage", 688), ("Mill", 125_438)]


def test_a_typical_customers_megawatt_hours_are_not_taken_for_kilowatt_hours_in_silence(stored):
    assert "row 2: Cottage uses only 4.6 kWh" in messages(typical(stored, "Cottage,Flat,Use,4.6"))
