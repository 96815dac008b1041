"""Prices that include GST, or are for another year, are never read in silence."""

import pytest

from tests.support.commands import messages
from tests.support.gum_power import (
    PRICES,
    REVENUE,
    TARIFFS,
    UNITS,
    headed,
    listed,
    sheets,
    volumes,
    with_gst,
)
from tests.support.price_lists import load, refusal, revenue, table
from tests.support.workbooks import workbook

TAXED = {account: with_gst(prices) for account, prices in PRICES.items()}
LONG = [["Code", "Component", "Unit", "DUoS"], ["R1", "Peak", "c/kWh", 11.55]]


@pytest.mark.parametrize(
    "note",
    [
        "All prices are GST-inclusive",
        "Prices shown include 10% GST",
        "Prices include Goods and Services Tax",
        "Includes metering and GST",
        "GST has been added to all prices.",
    ],
)
@pytest.mark.parametrize("row", [1, 5])
def test_a_title_or_footnote_that_includes_gst_is_refused(unders, note, row):
    rows = sheets(TAXED)["DUoS"]
    rows.insert(row, [note])
    assert "Prices must exclude GST" in refusal(unders, table(rows))
    assert "Prices must exclude GST" in refusal(
        unders, table([*LONG[: row - 1], [note], *LONG[row - 1 :]])
    )


@pytest.mark.parametrize(
    "note", ["Prices do not include metering and GST", "Includes metering, excludes levies and GST"]
)
def test_a_note_that_leaves_gst_out_is_no_obstacle(unders, note):
    load(unders, workbook(**{n: [*rows, [note]] for n, rows in sheets().items()}), volumes())
    assert revenue(unders) == REVENUE


def test_gst_is_heeded_on_a_cover_sheet_and_in_a_name(unders):
    cover = [["All prices in this workbook are inclusive of GST."]]
    for file in (
        lambda: workbook(Notes=cover, **sheets(TAXED)),
        lambda: workbook("prices incl GST.xlsx", **sheets(TAXED)),
        lambda: workbook(**{"Incl GST": LONG}),
        lambda: table(LONG, "prices inc GST.csv"),
    ):
        assert "Prices must exclude GST" in refusal(unders, file())
    load(unders, workbook(Notes=cover, **sheets(title="{} (ex GST)")), volumes())
    assert revenue(unders) == REVENUE


def test_a_column_that_says_gst_is_included_is_refused_at_its_cell(unders):
    rows = [["DUoS"], ["Code", "GST", *headed(UNITS)], ["R1", "Incl", *TAXED["duos"]["R1"]]]
    assert 'found "Incl" in B3' in refusal(unders, table(rows))


@pytest.mark.parametrize("labels", [("Excl GST", "Incl GST"), ("2026-27", "2027-28 (indicative)")])
def test_only_the_columns_without_gst_and_for_this_year_are_read(unders, labels):
    top = [["DUoS"], ["Code", labels[0], None, None, None, labels[1]], [None, *headed(UNITS) * 2]]
    rows = [[code, *PRICES["duos"][code], *TAXED["duos"][code]] for code in TARIFFS]
    assert "F3: columns" in messages(load(unders, table(top + rows), volumes()))
    assert revenue(unders) == {"duos": REVENUE["duos"]}


@pytest.mark.parametrize("year", ["27/28", "from 1/7/2027", "for the year ending 30 June 2028"])
def test_a_list_for_another_year_is_refused(unders, year):
    said = refusal(unders, workbook(**sheets(title=f"{{}} prices {year}")))
    assert "not read, as it is for 2027-28, not 2026-27" in said


@pytest.mark.parametrize(
    ("file", "marked"),
    [
        (lambda: workbook(**sheets(title="{} FY28")), "FY28"),
        (lambda: workbook(**sheets(title="{} prices 2028")), "2028"),
        (lambda: workbook("prices 2025-26.xlsx", **sheets()), "2025-26"),
        (lambda: table([["Prices 2027-28"], *LONG]), "2027-28"),
    ],
)
def test_a_lesser_sign_of_another_year_is_named(unders, file, marked):
    assert f"is marked {marked}, but is read as 2026-27" in messages(load(unders, file()))


@pytest.mark.parametrize("title", ["{} FY27", "{} prices, as at May 2025", "{} ($2026-27)"])
def test_a_title_that_fits_the_year_raises_no_doubt(unders, title):
    assert "is marked" not in messages(load(unders, workbook(**sheets(title=title)), volumes()))
    assert revenue(unders) == REVENUE


def test_prices_in_real_terms_are_refused(unders):
    title = "DUoS prices 2026-27 ($2023-24 real)"
    assert "in real terms" in refusal(unders, table(listed(title, PRICES["duos"])))
    assert "in real terms" in refusal(unders, table([[title], *LONG]))
