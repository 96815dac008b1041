"""A new version of a file that was imported before."""

from pathlib import Path

import pytest

from tests.support.commands import ENTRIES, NAME, TARIFFS, messages, write
from tests.support.examples import EXAMPLES

COSTS = """
    2024-25,,wacc,,,5.5%
    2024-25,dppc,opening_balance,,,0
    2024-25,dppc,revenue,,actual,100
    2024-25,dppc,expenditure,Transmission,actual,96
    2024-25,dppc,expenditure,Avoided TUoS,actual,4
"""
RENAMED = COSTS.replace("Transmission", "Grid charges")


def saved(rows, headings=ENTRIES, name="costs.csv"):
    return "import", write(rows, headings, name), "--distributor", NAME


@pytest.fixture
def costs(unders):
    unders(*saved(COSTS))
    return unders


def test_a_line_that_the_file_has_lost_is_named_and_replace_retracts_it(costs):
    said = messages(costs.json(*saved(RENAMED)))
    assert 'expenditure "Transmission" (event 4)' in said
    assert "--replace" in said
    costs(*saved(RENAMED), "--replace")
    assert costs.column("2024-25", "dppc")["closing"] == 0


def test_a_line_that_is_only_renamed_needs_no_reason(costs):
    assert costs.json(*saved(RENAMED), "--replace", "--dry-run")["head"]["event"] == 5
    written = costs.json(*saved(RENAMED), "--replace")
    assert (written["recorded"], written["unchanged"], written["findings"]) == (2, 4, [])
    assert costs.column("2024-25", "dppc")["closing"] == 0
    assert costs.json(*saved(RENAMED), "--replace")["recorded"] == 0


@pytest.mark.parametrize("has_own_line", [True, False])
def test_a_renamed_line_that_was_first_recorded_elsewhere_is_named(unders, has_own_line):
    unders.load("2024-25,dppc,expenditure,Transmission,actual,96")
    if not has_own_line:
        unders.load(COSTS)
    unders(*saved(COSTS))
    said = messages(unders.json(*saved(RENAMED), "--replace"))
    assert 'expenditure "Transmission" (event 1)' in said


def test_a_line_that_was_corrected_and_then_dropped_from_the_file_is_named(costs):
    line = ("--account=dppc", "--status=actual", "--name=Transmission", "--correct=Rebilled")
    costs("record", NAME, "2024-25", "expenditure", 97, *line)
    rest = COSTS.replace("2024-25,dppc,expenditure,Transmission,actual,96", "")
    assert "unders retract 6" in messages(costs.json(*saved(rest), "--replace"))


def test_other_files_and_other_years_files_are_left_alone(costs):
    costs("record", NAME, "2024-25", "adjustment", "1", "--account=dppc")
    assert costs.json(*saved(COSTS), "--replace")["recorded"] == 0
    assert costs.json(*saved("2025-26,,wacc,,,5%"))["findings"] == []


def test_a_distributor_that_the_file_no_longer_names_loses_its_figures(unders):
    headings = f"distributor,{ENTRIES}"
    unders("import", write("Gum,2024-25,,wacc,,,5%\nAsh,2024-25,,wacc,,,5%", headings, "all.csv"))
    again = write("Gum,2024-25,,wacc,,,5%", headings, "all.csv")
    [change] = unders.json("import", again, "--replace", "--correct=Sold")["changes"]
    assert (change["distributor"], change["new"]) == ("Ash", None)


def test_an_approved_figure_is_not_retracted(unders):
    rows = "2024-25,,wacc,,,5%\n2024-25,duos,aar,,,100"
    unders(*saved(f"{rows}\n2024-25,duos,incentive,,,5"))
    unders("approve", NAME, "2024-25")
    assert "frozen" in unders.refuses(*saved(rows), "--replace", "--correct=Why")


def test_one_way_of_stating_a_cap_can_replace_another(unders):
    unders(*saved("2024-25,,wacc,,,5%\n2024-25,duos,allowed_revenue,,,100"))
    rows = "2024-25,,wacc,,,5%\n2024-25,duos,aar,,,90\n2024-25,duos,incentive,,,5"
    unders(*saved(rows), "--replace", "--correct=By its terms")
    assert unders.cap("2024-25")["total"] == 95


def test_a_price_list_loses_a_tariff_and_an_accounts_prices(unders):
    unders.load("2024-25,duos,aar,,,100\n2024-25,dppc,expenditure,,forecast,10")
    rows = "2024-25,Homes,Flat,Energy,c/kWh,10,900,,,,1\n2024-25,Homes,Old,Energy,c/kWh,10,100,,,,1"
    unders(*saved(rows, TARIFFS))
    unders(*saved("2024-25,Homes,Flat,Energy,c/kWh,10,900", TARIFFS), "--replace", "--correct=Why")
    [test] = unders.json("tariffs", NAME, "2024-25")["revenue"]
    assert (test["account"], test["forecast"]) == ("duos", "90")


@pytest.mark.parametrize("warned", [False, True])
def test_a_renamed_line_with_another_amount_needs_a_reason(costs, warned):
    changed = RENAMED.replace("96", "97")
    if warned:
        costs(*saved(changed))
    assert "needs a reason" in costs.refuses(*saved(changed), "--replace")


def test_a_renamed_term_of_a_cap_needs_no_reason(unders):
    rows = "2024-25,,wacc,,,5%\n2024-25,duos,aar,,,100\n2024-25,duos,pass_through,{},,5"
    unders(*saved(rows.format("Storm")))
    unders(*saved(rows.format("Storm damage")), "--replace")
    assert unders.cap("2024-25")["total"] == 105


def test_an_actual_that_moves_to_another_month_needs_a_reason(unders):
    headings = "year,account,item,status,value,month"
    unders(*saved("2024-25,duos,revenue,actual,5,2024-07", headings))
    moved = saved("2024-25,duos,revenue,actual,5,2024-08", headings)
    assert "needs a reason" in unders.refuses(*moved, "--replace")


@pytest.mark.parametrize("name", ["Ash", "Elm", "Oak"])
def test_a_file_may_use_any_name_that_its_distributor_has_had(unders, name):
    def version(distributor, value):
        row = f"{distributor},2024-25,duos,revenue,,forecast,{value}"
        return write(row, f"distributor,{ENTRIES}", "forecast.csv")

    unders("import", version("Ash", 5))
    unders("rename", "Ash", "Elm", "--reason=Sold")
    unders("rename", "Elm", "Oak", "--reason=Sold")
    [change] = unders.json("import", version(name, 6), "--replace")["changes"]
    assert (change["old"], change["new"]) == ("$5.00", "$6.00")


def priced(account, **prices):
    rows = "\n".join(f"2024-25,Homes,{tariff},Energy,$/kWh,{p}" for tariff, p in prices.items())
    return saved(rows, f"year,class,tariff,component,unit,{account}", f"{account}.csv")


@pytest.mark.parametrize(
    ("account", "prices", "duos", "dppc"),
    [
        ("dppc", {"Flat": 1, "Peak": 2}, 10 * 100 + 20 * 1000, 1 * 100 + 2 * 1000),
        ("dppc", {"Flat": 3}, 10 * 100 + 20 * 1000, 3 * 100),
        ("duos", {"Flat": 11}, 11 * 100, 1 * 100 + 2 * 1000),
    ],
)
def test_replacing_one_accounts_price_file_leaves_the_others(unders, account, prices, duos, dppc):
    unders.load("2024-25,duos,aar,,,100\n2024-25,dppc,expenditure,,forecast,10")
    unders(*priced("duos", Flat=10, Peak=20))
    unders(*priced("dppc", Flat=1, Peak=2))
    volumes = "2024-25,Flat,Energy,100\n2024-25,Peak,Energy,1000"
    unders.load(volumes, headings="year,tariff,component,quantity")
    unders(*priced(account, **prices), "--replace")
    raised = unders.json("tariffs", NAME, "2024-25", exits=None)["revenue"]
    assert {each["account"]: int(each["forecast"]) for each in raised} == {
        "duos": duos,
        "dppc": dppc,
    }
    assert unders.json(*priced(account, **prices), "--replace")["recorded"] == 0
    assert unders.json("verify")["findings"] == []


def test_a_version_saved_under_another_name_says_that_nothing_is_retracted(costs):
    said = messages(costs.json(*saved(RENAMED, name="costs v2.csv"), "--replace"))
    assert "Nothing is retracted" in said
    assert 'costs.csv also gave DPPC 2024-25 actual expenditure "Transmission" (event 4)' in said


def test_a_retraction_leads_to_the_version_that_dropped_the_line(costs):
    shorter = COSTS.replace("2024-25,dppc,expenditure,Avoided TUoS,actual,4", "")
    assert costs.json(*saved(shorter), "--replace", "--correct=Twice")["head"]["event"] == 6
    costs("source", 6, "-o", "out")
    assert Path("out/costs.csv").read_bytes() == Path("costs.csv").read_bytes()
    assert costs.json("verify")["findings"] == []
    [change] = costs.json("diff", NAME, "dppc", "2024-25", "--since=5")["changes"]
    assert "Avoided TUoS" in change["summary"]


def test_a_workbook_is_replaced_in_a_ledger_that_has_another_distributor(unders):
    workbook = EXAMPLES / "banksia" / "sheet-per-account.xlsx"
    unders.load(COSTS)
    unders("import", EXAMPLES / "banksia" / "books.csv")
    assert unders.json("import", workbook, "--replace")["recorded"] > 0
    assert unders.json("import", workbook, "--replace")["recorded"] == 0
    assert unders.column("2024-25", "dppc")["closing"] == 0
