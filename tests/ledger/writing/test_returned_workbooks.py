"""A colleague changes our workbook in a spreadsheet program, and sends it back."""

from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest

from tests.support.commands import Unders, codes, near, write
from tests.support.examples import BANKSIA, WATTLE, record_banksia_with_prices
from tests.support.libreoffice import saved_by_libreoffice
from tests.support.prepared import prepared_once

YEAR = "2027-28"
CPI, STORM = "CPI change, 2027-28", "Pass-through amounts: Storm, DUoS 2027-28"
TRANSMISSION = "Expenditure: Transmission, DPPC 2027-28 forecast"
ANYTIME = "price (c/kWh): Low voltage / N70 / Anytime, 2027-28"
HOMES = "Quantity (customers): Low voltage / N70 / Fixed, 2027-28 forecast"


@prepared_once
def sent(unders):
    record_banksia_with_prices(unders)
    unders("report", BANKSIA, YEAR, "-o", "sent.xlsx")


def returned(inputs=(), cells=(), name="back.xlsx"):
    book = openpyxl.load_workbook("sent.xlsx")
    values = {row[0].value: row[1] for row in book["Inputs"].rows}
    for label, value in dict(inputs).items():
        values[label].value = value
    for (sheet, cell), value in dict(cells).items():
        book[sheet][cell] = value
    book.save(name)
    return Path(name)


def changes(result):
    return {each["figure"]: each["new"] for each in result["changes"]}


def test_just_the_changes_are_recorded_and_give_the_workbooks_own_results(sent):
    edits = {CPI: 0.032, STORM: "=14200000+300000", f"DPPC {ANYTIME}": 2.1, HOMES: 515_000}
    [back, same] = saved_by_libreoffice(returned(edits), returned(name="same.xlsx"))
    untouched = sent.json("import", same)
    assert (untouched["recorded"], codes(untouched)) == (0, ["nothing-changed"])

    events, tried = sent.events(), sent.json("tariffs", BANKSIA, YEAR, "--with", back, exits=None)
    assert "needs a reason" in sent.refuses("import", back)
    assert sent.events() == events
    result = sent.json("import", back, "--correct", "From Finance")
    assert (result["recorded"], "formula-typed-over" in codes(result)) == (4, False)
    tested = sent.json("tariffs", BANKSIA, YEAR, exits=None)["revenue"]
    assert tested == tried["revenue"]
    sheet = openpyxl.load_workbook(back, data_only=True)["Tariffs"]
    for test, cells in zip(tested, sheet.iter_rows(5, 7, values_only=True), strict=True):
        assert Decimal(cells[3]) == near(test["headroom"], "0.005")
    assert sent.json("log")["events"][-1]["source"].startswith("back.xlsx, sheet Inputs, row ")
    assert sent.json("import", back)["recorded"] == 0


def test_a_formula_that_was_typed_over_is_named_and_not_recorded(sent):
    cells = {("Caps", "B5"): 1, ("Tariffs", "E5"): "complies", ("DUoS", "C5"): None}
    was = openpyxl.load_workbook("sent.xlsx")["Caps"]["B6"].value
    result = sent.json("import", returned(cells=cells | {("Caps", "B6"): f"{was}*1.1"}))
    said = [f for f in result["findings"] if f["code"] == "formula-typed-over"]
    assert [each["place"].partition("sheet ")[2] for each in said] == [
        "DUoS, C5",
        "Caps, B5",
        "Tariffs, E5",
    ]
    assert "B5 and B6" in said[1]["message"]
    assert result["recorded"] == 0


def test_a_figure_that_the_ledger_has_also_changed_is_refused_and_its_other_changes_stay(sent):
    sent("record", BANKSIA, YEAR, "cpi_change", "3.1%", "--correct", "Revised")
    price = write(
        f"{YEAR},Low voltage,N70,Anytime,c/kWh,7.5", "year,class,tariff,component,unit,duos"
    )
    sent("import", price, "--distributor", BANKSIA, "--correct", "Lower")
    for clash in ({CPI: 0.032}, {f"DUoS {ANYTIME}": 7.6}):
        said = sent.refuses("import", returned(clash | {TRANSMISSION: 1e8}), "--correct", "x")
        assert "the ledger has changed it too" in said

    result = sent.json("import", returned({f"DPPC {ANYTIME}": 2.1, CPI: 0.031}), "--correct", "x")
    [new] = changes(result).values()
    assert set(new.removesuffix(" c/kWh").split(", ")) == {"duos 7.5", "dppc 2.1", "jsa 0.5846"}


@pytest.mark.parametrize(
    ("edit", "said"),
    [
        ({CPI: 3.2}, "between -100% and 100%"),
        ({STORM: None}, "found nothing"),
        ({STORM: "about 15m"}, "about 15m"),
        ({HOMES: -1}, "negative"),
        ({"Balancing adjustment (b), DUoS 2026-27 approved": 5}, "fixed by an approval"),
        ({"Incentive schemes: STPIS, DUoS 2026-27 approved": 5}, "reopen"),
    ],
)
def test_a_slip_or_a_frozen_figure_refuses_the_whole_workbook(sent, edit, said):
    events = sent.events()
    assert said in sent.refuses("import", returned(edit | {TRANSMISSION: 2e8}), "--correct", "x")
    assert sent.events() == events


def test_a_later_workbook_of_the_same_name_withdraws_nothing(sent):
    sent("import", returned({TRANSMISSION: 210_000_000}))
    result = sent.json("import", returned({HOMES: 515_000}), "--replace")
    assert (result["recorded"], [*changes(result).values()]) == (1, ["515000 customers"])


def test_the_cpi_index_and_a_services_price_come_back_too(wattle):
    wattle("reopen", WATTLE, "2025-26", "--reason", "Again")
    wattle("report", WATTLE, "2025-26", "-o", "sent.xlsx")
    assert wattle.json("import", "sent.xlsx")["recorded"] == 0
    rows = [cells[:2] for cells in openpyxl.load_workbook("sent.xlsx")["Inputs"].values]
    firsts = [[row for row in rows if str(row[0]).startswith(w)][-1] for w in ("CPI", "Price: ")]
    back = returned({label: value - 0.5 for label, value in firsts})
    result = wattle.json("import", back, "--correct", "x")
    assert [Decimal(new.split()[0]) for new in changes(result).values()] == [
        near(v - 0.5) for _, v in firsts
    ]


def test_a_workbook_from_another_ledger_says_that_its_inputs_are_not_read(sent):
    result = Unders.fresh().json("import", "sent.xlsx", "--distributor", BANKSIA)
    assert "other-ledger" in codes(result)


def test_our_public_workbook_is_refused_here_and_read_as_tables_by_another_ledger(sent):
    sent("report", BANKSIA, YEAR, "--public", "-o", "sent.xlsx")
    assert "is a public version" in sent.refuses("import", returned({CPI: 0.032}), "--correct", "x")
    result = Unders.fresh().json("import", "sent.xlsx", "--distributor", BANKSIA)
    assert "other-ledger" in codes(result)
    assert result["recorded"]
