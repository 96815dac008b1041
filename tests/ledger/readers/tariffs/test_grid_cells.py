"""Cells, seasons and quantities in a list with one tariff a row."""

import pytest

from tests.support.commands import NAME, messages
from tests.support.gum_power import (
    MEASURES,
    NAMES,
    REVENUE,
    VOLUMES,
    listed,
    sheets,
    volumes,
)
from tests.support.price_lists import load, refusal, revenue, table
from tests.support.workbooks import edited, workbook

FOR_FOUR_MONTHS = REVENUE | {"duos": 903_500 - 80_000, "dppc": 180_325 - 20_000}


def with_cell(address, value):
    """On the DUoS sheet."""
    return edited(workbook(**sheets()), change=lambda sheet: sheet.__setitem__(address, value))


@pytest.mark.parametrize(
    ("cell", "cure"),
    [
        ("10.5*", "take its mark away"),
        ("10.5¹", "take its mark away"),
        ("10.5 (a)", "take its mark away"),
        ("0.105 $/kWh", "A price is a number alone"),
        ("about ten", "That is not a price"),
        ("#REF!", "That is not a price"),
    ],
)
def test_a_cell_that_is_no_price_is_refused_with_its_cure(unders, cell, cure):
    said = refusal(unders, with_cell("E4", cell))
    assert f'(E4): found "{cell}"' in said
    assert cure in said


def test_a_price_merged_across_holds_for_each_component_of_one_unit(unders):
    book = sheets()
    book = {"JSA": book.pop("JSA")} | book
    assert "merged across different units" in refusal(unders, edited(workbook(**book), "D4:E4"))
    load(unders, edited(workbook(**book), "E4:F4"), volumes())
    assert revenue(unders) == REVENUE


@pytest.mark.parametrize("cells", ["E4:F4", "E4:E5"])
def test_a_merged_quantity_is_refused(unders, cells):
    book = edited(workbook(Volumes=listed("Volumes", VOLUMES, MEASURES)), cells)
    assert "The cell is merged" in refusal(unders, book)


def test_hidden_rows_and_columns_are_read_and_named(unders):
    def hide(sheet):
        sheet.row_dimensions[4].hidden = sheet.column_dimensions["E"].hidden = True

    said = messages(load(unders, edited(workbook(**sheets()), change=hide), volumes()))
    assert "sheet DUoS has hidden or filtered rows" in said
    assert "these columns are hidden, and are read too: E" in said
    assert revenue(unders) == REVENUE


def test_an_empty_duos_price_is_doubted_and_a_zero_is_not(unders):
    doubt = "The DUoS price is empty for R1 / Peak"
    assert doubt in messages(load(unders, with_cell("E4", None), volumes()))
    assert doubt not in messages(load(unders, with_cell("E4", 0), volumes()))
    assert revenue(unders)["duos"] == REVENUE["duos"] - 210_000


def test_a_tariff_that_an_account_leaves_out_is_named(unders):
    book = sheets()
    del book["TUoS"][4]
    assert "DPPC prices have no row for B1" in messages(load(unders, workbook(**book)))


def test_prices_and_quantities_that_do_not_meet_are_named_and_give_no_revenue(unders):
    counts = listed("Volumes", VOLUMES, MEASURES)
    counts[2][4] = "Evening (MWh)"
    said = messages(load(unders, workbook(**sheets()), table(counts)))
    assert "no quantity here: R1 / Peak and B1 / Peak" in said
    assert "no price here: R1 / Evening and B1 / Evening" in said
    assert revenue(unders) == {}


@pytest.mark.parametrize("price", [2, -2])
def test_a_reward_that_is_a_charge_is_doubted(unders, price):
    rows = [["DUoS"], ["Code", "Fixed (c/day)", "Export credit (c/kWh)"], ["R1", 30, price]]
    assert ("make it negative" in messages(load(unders, table(rows)))) == (price > 0)


def test_a_tariff_may_be_named_total_something(unders):
    rows = [["DUoS"], ["Tariff", "Fixed (c/day)"], ["Basic", 30], ["Total Flex", 40]]
    load(unders, table(rows))
    assert "Total Flex / Fixed" in unders("log", NAME).stdout


def test_quantities_with_no_unit_are_said_to_be_in_the_prices_own(unders):
    rows = [["Volumes"], ["Code", *NAMES], *([code, *VOLUMES[code]] for code in VOLUMES)]
    said = messages(load(unders, workbook(**sheets()), table(rows)))
    assert "No unit is given for the quantities of Fixed, Peak, Off-peak and Demand" in said
    assert revenue(unders)["jsa"] == 10_950 + 12 + 18 + 30


@pytest.mark.parametrize(
    ("title", "heading", "cure"),
    [
        ("Volumes", "Fixed (customer days)", "not sums of days or months"),
        ("Volumes", "Demand (kW-months)", "not sums of days or months"),
        ("Volumes", "Peak (MWh per month)", "not a known unit of quantity"),
        ("Average use per customer", "Peak (kWh)", "for the whole year"),
    ],
)
def test_quantities_that_are_not_the_tariffs_for_the_year_are_refused(unders, title, heading, cure):
    assert cure in refusal(unders, table([[title], ["Code", heading], ["R1", 5]]))


def with_column(rows, heading, cell):
    return [*rows[:2], [*rows[2], heading], rows[3], [*rows[4], cell]]


@pytest.mark.parametrize("heading", ["months", "Demand (months)", "Months billed", "No. of months"])
def test_months_may_stand_beside_the_prices(unders, heading):
    book = {name: with_column(rows, heading, 4) for name, rows in sheets().items()}
    load(unders, workbook(**book))
    load(unders, volumes())
    assert revenue(unders) == FOR_FOUR_MONTHS


def test_months_may_stand_beside_the_quantities(unders):
    load(unders, table(with_column(listed("Volumes", VOLUMES, MEASURES), "Demand months", 4)))
    load(unders, workbook(**sheets()))
    assert revenue(unders) == FOR_FOUR_MONTHS


def test_a_season_that_is_only_described_is_doubted(unders):
    rows = sheets()["DUoS"]
    doubt = "No season is given here for Demand"
    assert doubt not in messages(load(unders, table(rows)))
    assert doubt in messages(load(unders, table(with_column(rows, "Season", "Summer"))))
    assert doubt in messages(load(unders, table([*rows, ["* Demand is billed in summer only."]])))


def test_a_quantity_headed_mwh_breaches_the_cap_that_kwh_would_meet(unders):
    unders.load("2026-27,,wacc,,,5.5%\n2026-27,duos,allowed_revenue,,,150,$m")
    headings = ["class", "tariff", "component", "unit", "duos", "Quantity (MWh)"]
    load(unders, table([headings, ["Residential", "Flat", "Energy", "c/kWh", 8, 1_900_000]]))
    assert revenue(unders) == {"duos": 152_000_000}
    assert "BREACH" in unders("tariffs", NAME, "2026-27", exits=1).stdout


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("Unit", "$/kW/day"),
        ("Note", "Demand is in $/kW/day"),
        ("Note", "incl GST"),
    ],
)
def test_a_cell_that_contradicts_the_headings_is_refused(unders, heading, cell):
    rows = with_column(sheets()["DUoS"], heading, cell)
    assert f'found "{cell}" in H4' in refusal(unders, table(rows))


def test_a_rows_own_unit_of_quantity_is_never_dropped(unders):
    counts = listed("Volumes", VOLUMES, MEASURES)
    assert 'found "GWh" in H4' in refusal(unders, table(with_column(counts, "Unit", "GWh")))
    load(unders, workbook(**sheets()), table(with_column(counts, "Unit", "MWh")))
    assert revenue(unders) == REVENUE


def test_a_footnote_with_another_unit_is_named(unders):
    rows = [*sheets()["DUoS"], ["* For B1, demand is in $/kW/day."]]
    assert "a note mentions $/kW/day" in messages(load(unders, table(rows)))


def test_quantities_may_be_in_thousands_gwh_and_mw(unders):
    scaled = {code: [each / 1000 for each in row] for code, row in VOLUMES.items()}
    load(unders, workbook(**sheets()))
    load(unders, table(listed("Volumes", scaled, ["'000 customers", "GWh", "GWh", "MW"])))
    assert revenue(unders) == REVENUE


def test_demand_in_kva_is_refused_for_a_price_in_kw(unders):
    counts = table(listed("Volumes", VOLUMES, [*MEASURES[:3], "kVA"]))
    assert "needs a quantity in kW, not kVA" in refusal(unders, workbook(**sheets()), counts)
