"""Files that were once misread, through the command line."""

from decimal import Decimal
from pathlib import Path

import pytest

from tests.support.commands import NAME, cents, messages, write
from tests.support.examples import DATA
from tests.support.libreoffice import saved_by_libreoffice
from tests.support.workbooks import workbook

FAULTS, GUM, BANKSIA = DATA / "faults", "Gum Power", "Banksia Energy"


def revenue(unders, name=GUM):
    found = unders.json("tariffs", name, "2024-25", exits=None)["revenue"]
    return {each["account"]: (Decimal(each["forecast"]), each["complies"]) for each in found}


def test_a_formula_that_was_never_calculated_is_refused(unders):
    said = unders.refuses("import", FAULTS / "uncalculated-formula.xlsx")
    assert "(G5)" in said
    assert "save it again" in said


def test_a_merged_price_holds_for_each_row(unders):
    unders("import", FAULTS / "merged-price.xlsx")
    assert revenue(unders)["jsa"][0] == 30_000


def test_a_second_row_of_headings_shows_a_breach(unders):
    unders("import", FAULTS / "second-heading.csv")
    prices = unders.json("prices", GUM, "2024-25", exits=1)["prices"]
    assert {(p["service"], p["price"], p["cap"], p["complies"]) for p in prices} == {
        ("Meter test", "320", "300", False),
        ("Reconnection", "60", "61.4", True),
    }


def test_a_quantitys_unit_in_its_heading_shows_a_breach(unders):
    unders("import", FAULTS / "quantity-mwh-cap.csv", FAULTS / "quantity-mwh.csv")
    assert revenue(unders)["duos"] == (152_000_000, False)


def test_a_demand_charge_with_days_needs_its_period(unders):
    file = FAULTS / "demand-without-period.csv"
    assert "$/kVA/day" in unders.refuses("import", file)
    Path("daily.csv").write_text(file.read_text().replace("$/kVA", "$/kVA/day"))
    unders("import", "daily.csv")
    assert revenue(unders, "D")["duos"][0] == 122_202


def test_a_demand_charge_with_no_days_is_charged_once_with_a_warning(unders):
    text = (FAULTS / "demand-without-period.csv").read_text()
    Path("once.csv").write_text(text.replace(",365", ","))
    assert "once" in messages(unders.json("import", "once.csv"))
    assert revenue(unders, "D")["duos"][0] == Decimal("334.80")


def test_a_literal_per_cent_sign_is_a_rate(unders):
    unders("import", FAULTS / "literal-percent.xlsx")
    assert Decimal(unders.json("log")["events"][0]["value"]) == Decimal("0.008")


@pytest.mark.parametrize("options", [(), ("--distributor", BANKSIA)])
@pytest.mark.parametrize("rules_first", [True, False])
def test_an_analysts_own_workbook_gives_its_cap(unders, options, rules_first):
    steps = [
        ("record", BANKSIA, "2024-25", "rules", "aer-2024"),
        ("import", FAULTS / "own-workbook.xlsx", *options),
    ]
    for step in steps[:: 1 if rules_first else -1]:
        assert "warning" not in unders(*step).stderr
    balance = Decimal(-12)
    for wacc, recovery in (("1.0555", "8.9"), ("1.0694", "-0.7")):  # revenue less AAR and terms
        balance = balance * Decimal(wacc) + Decimal(recovery) * Decimal(wacc).sqrt()
    allowed = 884 * Decimal("1.03") * Decimal("1.011") + Decimal("22.4")
    total = (allowed - balance * Decimal("1.063").sqrt()) * 10**6
    assert cents(unders.json("cap", BANKSIA, "duos", "2027-28")["total"]) == cents(total)
    assert unders.json("check", FAULTS / "own-workbook.xlsx")["cells"] == 2


MONTHS = ["Jul", "Aug", "Sep", "Oct", "Nov", "Dec", "Jan", "Feb", "Mar", "Apr", "May", "Jun"]
YEAR = "2026-27,,wacc,,,0%\n2026-27,duos,allowed_revenue,,,100\n2026-27,duos,revenue,,estimate,100"


def test_months_from_every_source_stand_for_the_year_only_when_all_are_there(unders):
    unders.load(YEAR)
    report = workbook(
        Billing=[["DUoS billed, 2026-27 ($)"], ["", *MONTHS[:9]], ["", *["=5+5"] * 9]]
    )
    unders("import", *saved_by_libreoffice(report), "--distributor", NAME)
    rows = "Apr-27,duos,revenue,actual,10\n1/05/2027,duos,revenue,actual,10"
    unders("import", write(rows, "month,account,item,status,value"), "--distributor", NAME)
    assert unders.column("2026-27")["revenue"] == 100
    june = ("record", NAME, "2026-27", "revenue", "10", "--account=duos", "--status=actual")
    assert "outside 2026-27" in unders.refuses(*june, "--month", "June 2026")
    unders(*june, "--month", "June")
    assert unders.column("2026-27")["revenue"] == 120
