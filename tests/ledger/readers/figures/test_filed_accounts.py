"""Accounts in the styles that distributors file.

The files are ours. Their figures, in $'000, are from the 2017-18 pricing proposals of Endeavour
Energy (Table 7.4), ActewAGL (Table 3-5), Ausgrid (Table 9.1) and Ergon Energy (Tables 3.1 and 3.6).
"""

import csv
from decimal import Decimal
from pathlib import Path

import pytest

from ledger import Ledger
from tests.support.commands import NAME, codes

HALF_YEAR_RATE = """
    Transmission account ($'000)
    |2015-16|2016-17|2017-18
    |Actual|Expected|Forecast
    |($'000)|($'000)|($'000)
    DPPC revenue|206884|210918|190644
    Transmission payments
    a) Charges paid to the TNSP|210909|205296|193406
    b) Avoided TUOS|3081|2910|6952
    Total payments (a+b)|213990|208206|200359
    Under/over recovery|-7106|2712|-9714
    Nominal WACC|6.68%|6.59%|6.49%
    Semi-annual rate of interest|3.29%|3.24%|3.20%
    Opening balance|12696|6205|9413
    Interest on opening balance|848|409|611
    Interest on under/over recovery|-234|88|-310
    Closing balance|6205|9413|0
"""
COST_NAMED_AS_A_CAP = """
    TUOS account ($'000)|2014/15|2015/16|2016/17|2017/18
    |Actual|Actual|Estimate|Forecast
    TUOS revenue|60137|61776|62708|31639
    Dual function assets' Revenue Cap|28209|24102|24352|24712
    Paid to TNSPs|31577|34535|22692|26916
    Avoided TUOS|25|62|62|62
    Total payments|59811|58699|47106|51689
    Over (under) recovery|326|3077|15602|-20050
    Annual rate of interest on balances|6.48%|6.38%|6.35%|6.30%
    Semi-annual interest rate|3.19%|3.14%|3.13%|3.10%
    Opening balance|-330|-16|3157|19447
    Interest on opening balance|-21|-1|201|1224
    Interest on over/under recovery|10|97|488|-621
    Closing balance|-16|3157|19447|0
"""
NO_REVENUE = """
    Forecast closing balance of the DUoS account
    Financial year ending|Units|Period t-2|Period t-1|Period t
    ||Actual FY16|Expected FY17|Forecast FY18
    Interest rate on the balance|%|6.68%|6.59%|6.51%
    Opening balance over/(under)|$'000|56018|53698|181130
    Interest on opening balance (365 days)|$'000|3742|3541|11784
    Over/(under) recovery|$'000|-5869|119997|0
    Interest charged on over/(under) recovery|$'000|-193|3893|0
    Closing balance of the transmission account|$'000|53698|181130|192914
"""
LAG_HEADINGS = """
    |2015-16|2017-18
    |Year t-2|Year t
    |(actual)|(forecast)
    |$'000|$'000
"""
SUMS_INSIDE_SUMS = f"""
    DUOS account{LAG_HEADINGS}
    (A) Revenue|1450215|1334982
    (B) Less TAR =|1444147|1334982
    + Annual revenues (ARt)|1160467|1341803
    + Sum of under or over recoveries (Bt) =|148649|-6821
    + Shared assets|81545|0
    + Under/over recovery approved|67104|-6821
    + Sum of pass throughs (Ct) =|135031|0
    + Feed-in tariff pass through|135031|0
    + Other pass throughs|0|0
    (A minus B) Under/over recovery|6068|0
    Nominal WACC t-2|6.01%
    Nominal WACC t-1|6.04%
    Opening balance|0|6821
    Interest on opening balance for 1 year|0|n/a
    Under/over recovery for the year|6068|-6821
    Interest on under/over recovery for 2 years|753|n/a
    Closing balance|6821|0
"""
B_LEFT_OUT_OF_YEAR_T = f"""
    Jurisdictional schemes account{LAG_HEADINGS}
    (A) Revenue|114136|92264
    (B) Less payments =|109122|97901
    + Solar Bonus Scheme|109045|97815
    + Industry levy|77|86
    + Under/over recovery approved|0|n/a
    (A minus B) Under/over recovery|5014|-5637
    Nominal WACC t-2|6.01%
    Nominal WACC t-1|6.04%
    Opening balance|0|5637
    Under/over recovery for the year|5014|-5637
    Interest on under/over recovery for 2 years|622|n/a
    Closing balance|5637|0
"""
CLOSINGS = {
    HALF_YEAR_RATE: ("dppc", [6205, 9413, 0]),
    COST_NAMED_AS_A_CAP: ("dppc", [3157, 19447, 0]),
    SUMS_INSIDE_SUMS: ("duos", [6821, 0]),
    B_LEFT_OUT_OF_YEAR_T: ("jsa", [5637, 0]),
}


def rows_of(text):
    return [line.strip().split("|") for line in text.splitlines() if line.strip()]


def saved(rows):
    with open("table.csv", "w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows(rows)
    return Path("table.csv")


@pytest.mark.parametrize("text", [*CLOSINGS, NO_REVENUE], ids=range(5))
def test_it_passes_as_printed_and_fails_with_any_one_figure_wrong(text):
    rows, planted = rows_of(text), 0
    checked = Ledger.check(saved(rows))
    assert (checked["findings"], checked["warnings"]) == ([], [])
    for row in rows:
        for at, cell in enumerate(row):
            if cell.endswith("%") and cell[0].isdigit():
                row[at] = f"{Decimal(cell[:-1]) + 1}%"
            elif cell.lstrip("-").isdigit():
                row[at] = str(int(cell) + 500)
            if row[at] != cell:
                assert Ledger.check(saved(rows))["findings"], (row[0], at)
                row[at], planted = cell, planted + 1
    assert planted > 15


@pytest.mark.parametrize("text", CLOSINGS, ids=range(4))
def test_it_imports_to_its_printed_closing_balances(unders, text):
    account, printed = CLOSINGS[text]
    unders("import", saved(rows_of(text)), "--distributor", NAME)
    years = unders.json("account", NAME, account, "2017-18")["years"]
    closings = [Decimal(year["closing"]) / 1000 for year in years]
    assert all(abs(ours - theirs) < 2 for ours, theirs in zip(closings, printed, strict=True))


def test_an_account_that_prints_no_revenue_says_what_it_lacks(unders):
    done = unders.json("import", saved(rows_of(NO_REVENUE)), "--distributor", NAME)
    assert "row-lacking" in codes(done)


@pytest.mark.parametrize(("wrong", "cell"), [(4, "B6"), (8, "B9"), (9, "B10")])
def test_a_slip_is_blamed_on_the_innermost_sum(wrong, cell):
    rows = rows_of("""
        DPPC ($m)|2024-25 actual
        Revenue|1000
        Expenditure
        Grid|500
        Market operator|200
        Subtotal of transmission payments|700
        Wind farm|40
        Solar farm|30
        Subtotal of avoided TUoS|70
        Total transmission and avoided TUoS|770
        Neighbours|20
        Total expenditure|790
    """)
    assert Ledger.check(saved(rows))["findings"] == []
    rows[wrong][1] = str(int(rows[wrong][1]) + 50)
    assert [fault["cell"] for fault in Ledger.check(saved(rows))["findings"]] == [cell]


def test_check_takes_a_layout_for_a_label_that_it_does_not_know(unders):
    file = saved(rows_of(HALF_YEAR_RATE.replace("Closing balance", "At 30 June")))
    assert 'row."At 30 June".item' in unders.refuses("check", file)
    Path("mine.toml").write_text('[[block]]\nrow."At 30 June".item = "closing_balance"')
    assert unders.json("check", file, "--layout", "mine.toml")["findings"] == []
