"""A list that follows another, or its volumes, in a later import."""

import pytest

from tests.support.commands import NAME, messages
from tests.support.gum_power import (
    MEASURES,
    REVENUE,
    VOLUMES,
    headed,
    listed,
    sheets,
    volumes,
)
from tests.support.libreoffice import saved_by_libreoffice
from tests.support.price_lists import load, read, revenue, table
from tests.support.proposals import LAST, YEAR, books, prices, propose
from tests.support.workbooks import workbook


def without_demand(cell):
    book = sheets()
    for rows in book.values():
        for row in rows[3:]:
            row[3:] = [each or cell for each in (*row[3:6], 0)]
    return book


@pytest.mark.parametrize("cell", [0, "-"])
def test_a_revised_list_ends_a_charge_with_a_zero(unders, cell):
    load(unders, workbook(**sheets()), volumes())
    load(unders, workbook("final.xlsx", **without_demand(cell)))
    assert revenue(unders) == REVENUE | {"duos": 903_500 - 120_000, "dppc": 180_325 - 30_000}


def test_one_accounts_zero_leaves_the_other_accounts(unders):
    load(unders, workbook(**sheets()), volumes())
    load(unders, table(without_demand(0)["TUoS"]))
    assert revenue(unders) == REVENUE | {"dppc": 180_325 - 30_000}


def test_an_empty_cell_leaves_the_recorded_price_and_says_so(unders):
    load(unders, workbook(**sheets()), volumes())
    said = messages(load(unders, workbook("final.xlsx", **without_demand(None))))
    assert "an empty cell for Business / B1 / Demand (event 11)" in said
    assert revenue(unders) == REVENUE


def test_a_zero_is_the_price_of_a_quantity_that_came_first(unders):
    load(unders, volumes())
    load(unders, workbook(**without_demand(0)))
    assert revenue(unders)["duos"] == REVENUE["duos"] - 120_000


def test_later_volumes_find_their_prices_under_another_spelling(unders):
    book = sheets()
    for rows in book.values():
        rows[2][3:6] = ["Supply (c/day)", "Peak charge (c/kWh)", "Off Peak (c/kWh)"]
    load(unders, workbook(**book))
    headings = ["Code", "Customers", *headed(MEASURES)[1:]]
    load(unders, table([headings, *([code, *VOLUMES[code]] for code in VOLUMES)]))
    assert revenue(unders) == REVENUE


def test_a_respelt_heading_is_not_a_second_component(unders):
    load(unders, workbook(**sheets()), volumes())
    book = sheets() | {"Volumes": listed("Volumes", VOLUMES, MEASURES)}
    for rows in book.values():
        rows[2][5] = rows[2][5].replace("Off-peak", "Off Peak")
    assert load(unders, workbook("final.xlsx", **book))["recorded"] == 0
    assert revenue(unders) == REVENUE


def test_next_years_volumes_take_the_names_of_last_years_prices(unders):
    books(unders, 903_500)
    book = sheets()
    book["DUoS"][2][3:6] = ["Supply (c/day)", "Peak charge (c/kWh)", "Off Peak (c/kWh)"]
    unders("import", table(book["DUoS"]), "--distributor", NAME, "--year", LAST)
    rows = [["Code", "was_tariff", "Customers", *headed(MEASURES)[1:]]]
    rows += [["R1", "", 1000, 2000, 3000, ""], ["B2", "B1", 100, 5000, "", 1000]]
    for _ in range(2):
        unders("import", table(rows), "--distributor", NAME, "--year", YEAR)
        found = prices(propose(unders))
        assert (found["R1 Supply"], found["R1 Peak charge"], found["B2 Supply"]) == (30, 10.5, 100)


def test_a_whole_list_sets_the_order_of_a_price_that_came_before_it(unders):
    load(unders, table([["Code", "Class", "DUoS Demand ($/kW/month)"], ["B1", "Business", 9]]))
    load(unders, workbook(**sheets()), volumes())
    assert [b["tariff"] for b in unders.json("bills", NAME, "2026-27")["bills"]] == ["R1", "B1"]


@pytest.mark.parametrize("order", ["together", "prices first", "volumes first"])
def test_volumes_may_word_their_headings_otherwise(unders, order):
    book = sheets()
    for rows in book.values():
        rows[2][3] = "Supply (c/day)"
        rows[2][4:] = ["Energy Peak (c/kWh)", "Energy Off-peak (c/kWh)", "Max demand ($/kW/month)"]
    rows = [["Code", "Customers", "Peak usage", "Off peak", "Demand max"]]
    rows += [["", "number", "MWh", "MWh", "kW"]]
    rows += [["R1", 1000, 2000, 3000, ""], ["B1", 100, 5000, "", 1000]]
    files = workbook(**book), table(rows)
    files = files[::-1] if order == "volumes first" else files
    for each in [files] if order == "together" else zip(files):
        load(unders, *each)
    assert revenue(unders) == REVENUE
    rows[2][1] = 2000  # 1,000 more customers, at 30c for 365 days
    load(unders, table(rows))
    assert revenue(unders)["duos"] == REVENUE["duos"] + 109_500


def test_a_quantity_with_no_price_is_shown_beside_the_price_with_no_quantity(unders):
    rows = listed("Forecast volumes 2026-27", VOLUMES, MEASURES)
    rows[2][5] = "Night (MWh)"
    load(unders, workbook(**sheets()), table(rows))
    said = messages(unders.json("tariffs", NAME, "2026-27", exits=None))
    assert "These prices have no quantity: Residential / R1 / Off-peak." in said


MIXED = ["Code", "Class", "Fixed ($/year)", "Use (c/kWh)", "Fixed (customers)", "Use (MWh)"]


@pytest.mark.parametrize("price", ["", "-", 0])
def test_a_closed_tariff_is_listed_by_its_quantities_of_nothing(unders, price):
    books(unders, 2_000)
    for year, rows in (
        (LAST, [["R1", "Homes", 100, "", 10, 0], ["R2", "Homes", 50, 10, 10, 5]]),
        (YEAR, [["R1", "Homes", 100, "", 20, 0], ["R2", "Homes", price, price, 0, 0]]),
    ):
        file = table([["DUoS"], MIXED, *rows])
        unders("import", file, "--distributor", NAME, "--year", year)
    result = unders.json("tariffs", NAME, YEAR)
    assert result["verdict"] == "complies"
    assert "withdrawn" not in messages(result)
    assert "R1 / Use" not in unders("log").output


def test_columns_of_revenue_are_named_and_not_read(unders):
    rows = [
        [*MIXED, "Total rev $", "Revenue ($/year)"],
        ["R1", "Homes", 100, 10, 10, 5, 1500, 1500],
    ]
    assert 'G2: columns "Total rev $" and' in messages(load(unders, table([["DUoS"], *rows])))
    assert revenue(unders) == {"duos": 1500}


def test_a_column_headed_component_may_hold_the_accounts(unders):
    rows = [
        [
            "Code",
            "Class",
            "Component",
            "Fixed ($/year)",
            "Volume ($/kWh)",
            "Customers",
            "Volume (kWh)",
        ]
    ]
    rows += [["R1", "Homes", "DUoS", 100, 0.1, 10, 5000], ["R1", "Homes", "TUoS", 10, 0.02]]
    load(unders, table(rows))
    assert revenue(unders) == {"duos": 1500, "dppc": 200}


def test_a_codes_zeros_survive_a_spreadsheet_that_opens_the_proposed_prices(unders):
    books(unders, 1_000)
    for year, row in ((LAST, [10, 10_000]), (YEAR, [None, 10_000])):
        rows = [["class", "tariff", "component", "unit", "duos", "quantity"]]
        rows += [["Homes", "010", "Use", "c/kWh", *row]]
        unders("import", table(rows), "--distributor", NAME, "--year", year)
    unders("propose", NAME, YEAR, "-o", "prices.csv")
    (saved,) = saved_by_libreoffice("prices.csv", kind="csv")
    for file in ("prices.csv", saved):
        assert {entry.name for entry in read(file)} == {"Homes / 010 / Use"}
