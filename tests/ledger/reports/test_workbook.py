"""The workbook, as a real spreadsheet program works it out from its formulas alone."""

import re
from contextlib import closing
from decimal import Decimal
from functools import lru_cache
from io import BytesIO
from pathlib import Path

import openpyxl
import pytest

from tests.support.commands import NAME, Unders, messages, near, write
from tests.support.examples import ACCOUNTS, BANKSIA, WATTLE
from tests.support.libreoffice import saved_by_libreoffice

SHEETS = {"duos": "DUoS", "dppc": "DPPC", "jsa": "JSA", "metering": "Metering"}
ROWS = {
    "revenue": "Total revenue",
    "allowed": "Total (allowed revenue|expenditure)",
    "recovery": r"Under/over recovery \(",
    "balancing": "Balancing adjustment",
    "net_recovery": "Net under/over",
    "opening": "Opening balance",
    "interest_on_opening": "Interest on opening",
    "interest_on_recovery": "Interest (on under/over|for two)",
    "closing": "Closing balance",
}


def report(unders, *words, name="report.xlsx"):
    unders("report", *words, "-o", name)
    return Path(name)


def formulas_alone(file, **inputs):
    """openpyxl drops every saved value when it saves."""
    book = openpyxl.load_workbook(file)
    for label, value in inputs.items():
        [cell] = [row[1] for row in book["Inputs"].rows if row[0].value == label]
        cell.value = value
    book.save(bare := Path(f"bare-{len(inputs)}-{file.name}"))
    with closing(openpyxl.load_workbook(bare, read_only=True, data_only=True)) as saved:
        assert saved["Summary"]["B7"].value is None
    return bare


def values(file):
    return _values_in_workbook(Path(file).read_bytes())


@lru_cache(maxsize=2)
def _values_in_workbook(content):
    """Loading is slow, and a test often looks at the same workbook several times."""
    return openpyxl.load_workbook(BytesIO(content), data_only=True)


def row(sheet, label):
    return next(cells[1:] for cells in sheet.values if re.match(label, str(cells[0])))


def to_the_cent(value):
    return near(value, "0.005")


def assert_matches_the_ledger(book, unders, name, year, *options):
    accounts = [each["account"] for each in unders.json("balance", name)["balances"]]
    assert accounts
    for account in accounts:
        years = unders.json("account", name, account, year, *options)["years"]
        for key, label in ROWS.items():
            for at, column in enumerate(years):
                if column[key] is not None:
                    assert Decimal(row(book[SHEETS[account]], label)[at]) == to_the_cent(
                        column[key]
                    )
        cap = unders.json("cap", name, account, year, *options)["total"]
        assert Decimal(row(book["Summary"], f"{SHEETS[account]} cap")[0]) == to_the_cent(cap)


def assert_saved_values_are_right(file, recalculated):
    for saved, fresh in zip(values(file), values(recalculated), strict=True):
        for ours, theirs in zip(saved.values, fresh.values, strict=False):
            for one, other in zip(ours, theirs, strict=False):
                is_number = isinstance(one, int | float)
                assert other == (pytest.approx(one, abs=0.0001) if is_number else one or None)


def test_the_formulas_alone_give_the_ledgers_figures(wattle):
    wattle("import", *ACCOUNTS)
    proposals = [(WATTLE, "2026-27"), (WATTLE, "2025-26"), ("AER example", "2026-27")]
    proposals += [("SA example", "2022-23"), ("Lag example", "2018"), ("Victoria example", "2018")]
    files = [report(wattle, *each, name=f"{n}.xlsx") for n, each in enumerate(proposals)]
    recalculated = saved_by_libreoffice(*map(formulas_alone, files))
    for proposal, file, fresh in zip(proposals, files, recalculated, strict=True):
        assert_matches_the_ledger(values(fresh), wattle, *proposal)
        assert_saved_values_are_right(file, fresh)
        assert wattle.json("check", file)["cells"] > 8

    with_tariffs = values(recalculated[1])
    for test in wattle.json("tariffs", WATTLE, "2025-26")["side_constraints"]:
        _, _, ratio, limit, _, verdict = row(with_tariffs["Tariffs"], test["class"])
        assert (Decimal(ratio), Decimal(limit)) == (near(test["ratio"]), near(test["limit"]))
        assert verdict == "complies"
    for price in wattle.json("prices", WATTLE, "2025-26")["prices"]:
        assert Decimal(row(with_tariffs["Price caps"], price["service"])[1]) == near(price["cap"])


def test_changing_a_wacc_cell_matches_the_same_change_with_a_file(wattle):
    file = report(wattle, WATTLE, "2026-27")
    [changed] = saved_by_libreoffice(formulas_alone(file, **{"Real WACC, 2025-26": 0.045}))
    what_if = write("2025-26,,real_wacc,,,4.5%")
    assert_matches_the_ledger(values(changed), wattle, WATTLE, "2026-27", "--with", what_if)
    assert row(values(changed)["Summary"], "DUoS cap") != row(values(file)["Summary"], "DUoS cap")


def test_only_inputs_are_plain_numbers_and_each_names_its_event(wattle):
    book = openpyxl.load_workbook(report(wattle, WATTLE, "2025-26"))
    cells = [cell for sheet in book for cells in sheet.rows for cell in cells]
    assert {c.parent.title for c in cells if isinstance(c.value, int | float)} == {"Inputs"}
    value, event, _, source = row(book["Inputs"], "Real WACC, 2025-26")
    logged = wattle.json("log")["events"][event - 1]
    assert (value, logged["item"], logged["year"]) == (0.0305, "real_wacc", "2025-26")
    assert source.startswith("2025-26.csv, row 8 (SHA-256 ")
    assert row(book["Inputs"], r"Balancing adjustment \(b\), DUoS 2025-26 approved")


def test_a_name_stays_text(unders):
    rows = """
        =1+1,2024-25,,wacc,,,5%
        =1+1,2024-25,dppc,revenue,,actual,10
        =1+1,2024-25,dppc,expenditure,=2+2,actual,7
    """
    unders("import", write(rows, "distributor,year,account,item,name,status,value"))
    [book] = map(values, saved_by_libreoffice(report(unders, "=1+1", "2024-25")))
    assert book["DPPC"]["A2"].value.startswith("=1+1, 2024-25")
    assert row(book["Caps"], r"=2\+2")[0] == 7


def test_an_account_that_lacks_figures_is_shown_as_lacking_them(unders):
    unders.load("2024-25,duos,allowed_revenue,,,5\n2024-25,duos,revenue,,actual,6")
    said = [cells[0] for cells in values(report(unders, NAME, "2024-25"))["DUoS"].values]
    assert "This account lacks figures" in said
    assert "has no WACC for 2024-25" in said[-1]


def test_notes_reasons_and_the_history_are_there_as_text(unders):
    unders.load(
        "2024-25,,wacc,,,21%\n2024-25,duos,allowed_revenue,,,5000\n2024-25,duos,revenue,,actual,5200"
    )
    words = ("2024-25", "revenue", 5300, "--account", "duos", "--status", "actual")
    unders("record", NAME, *words, "--correct", "=1+1", "--note", "<r>AER & us</r>")
    unders("approve", NAME, "2024-25", "--note", "=2+2")
    file = report(unders, NAME, "2024-25")
    [book] = map(values, saved_by_libreoffice(file))
    who, what, was, now, why, on, effect = row(book["History"], "4$")
    assert who.endswith("by analyst")
    assert what == "Corrected: DUoS 2024-25 actual revenue"
    assert (was, now) == ("$5,200.00\n(event 3)", "$5,300.00")
    assert (why.strip(), on, effect) == (
        "=1+1\nNote: <r>AER & us</r>",
        "DUoS 2024-25 closing balance",
        110,
    )
    assert row(book["Notes"], "4$")[-1].strip() == "<r>AER & us</r>"
    assert "Reason: =1+1" in row(book["Inputs"], "Revenue")[-1]
    assert row(book["Inputs"], "Balancing")[-1] == "an approval\nNote: =2+2"
    assert unders.json("check", file)["findings"] == []


def test_published_prices_bills_and_verdicts_follow_a_changed_price(banksia):
    prices = banksia.json("propose", BANKSIA, "2027-28", "-o", "prices.csv")["prices"]
    file = report(banksia, BANKSIA, "2027-28", "--with", "prices.csv")
    label = "DPPC price (c/kWh): Low voltage / N70 / Anytime, 2027-28"
    fresh, changed = saved_by_libreoffice(formulas_alone(file), formulas_alone(file, **{label: 3}))
    assert_saved_values_are_right(file, fresh)
    assert [cells[5] for cells in values(fresh)["Compliance"].values].count("complies") == 9

    book, anytime = values(changed), prices[1]
    total = Decimal(anytime["duos"]) + 3 + Decimal(anytime["jsa"])
    was = Decimal("7.2256") + Decimal("2.1009") + Decimal("0.5512")
    rows = [c for c in book["Total prices and changes"].values if str(c[0]).startswith("N70 ")]
    assert [Decimal(cells[2]) for cells in rows] == [near(total), near(was), near(total / was - 1)]
    bill = (Decimal(prices[0]["duos"]) * 366 + total * 2_594_485_000 / 514_504) / 100
    assert Decimal(row(book["Bill impacts"], "N70 Residential flat")[2]) == near(bill)
    tests = [(cells[0], cells[5]) for cells in book["Compliance"].values]
    headed = [name for name, verdict in tests[4:] if verdict in (None, "BREACH") and name]
    assert headed[:5] == [
        "Revenue cap",
        "DPPC",
        "Side constraint",
        "Closing balance at most 0",
        "DPPC",
    ]
    assert [verdict for _, verdict in tests].count("BREACH") == 2
    assert len(openpyxl.load_workbook(file)["Bill impacts"]._charts) == 1


def test_a_report_with_tariffs_imports_as_its_accounts(banksia):
    banksia("propose", BANKSIA, "2027-28", "-o", "prices.csv")
    banksia("import", "prices.csv")
    fresh = Unders.fresh()
    said = messages(
        fresh.json("import", report(banksia, BANKSIA, "2027-28"), "--distributor", NAME)
    )
    assert "not read: Summary, Caps, Tariffs, Tariff schedule" in said
    ours, theirs = banksia.json("account", BANKSIA, "duos", "2027-28"), fresh.column("2027-28")
    assert theirs["opening"] == near(ours["years"][-1]["opening"], "0.01")
    assert "has no tariffs" in fresh.refuses("tariffs", NAME, "2027-28")
