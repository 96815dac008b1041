"""A pricing policy, from its import to its options, indicative prices and reports.

The expected prices in tests/data/policy come from a separate calculation. All are made up.
"""

import csv
import shutil
import subprocess
import sys
from decimal import Decimal as D
from pathlib import Path

import openpyxl
import pytest

from tests.support.commands import Unders, codes, messages, write
from tests.support.examples import BANKSIA, DATA
from tests.support.policies import POLICY
from tests.support.proposals import assert_imports_as_proposed

CASE, YEAR, NEXT = DATA / "policy", "2027-28", "2028-29"
FILES = [CASE / "typical-customers.csv", CASE / "policy.csv"]
ALWAYS_BIND = {"Business fixed charge", "Time of use is cheaper"}
ALSO_BINDS = {None: (), "Gentle": ["Households first"], "Even": ["Nobody over 8%"]}
ALSO_BINDS["Short"] = ["Nobody over 5%"]
CLASH = ["Residential fixed charge", "Fixed charges frozen"]


@pytest.fixture(scope="module")
def with_policy_file(banksia_file, tmp_path_factory):
    path = shutil.copy(banksia_file, tmp_path_factory.mktemp("policy"))
    Unders(path)("import", *FILES, "--distributor", BANKSIA)
    return path


@pytest.fixture
def with_policy(with_policy_file, unders):
    shutil.copy(with_policy_file, unders.db)
    return unders


def propose(unders, *options):
    return unders.json("propose", BANKSIA, YEAR, *options)


def states(result, state):
    return {each["rule"] for each in result["rules"] if each["state"] == state}


def by_component(result):
    return {(each["tariff"], each["component"]): each for each in result["prices"]}


def summed(price):
    return sum(D(price[account] or 0) for account in ("duos", "dppc", "jsa"))


@pytest.mark.parametrize("option", ALSO_BINDS)
def test_each_option_has_the_prices_of_a_separate_calculation_and_complies(with_policy, option):
    file = "prices.xlsx" if option == "Even" else "prices.csv"
    result = propose(with_policy, "-o", file, *(["--option", option.lower()] if option else []))
    prices = by_component(result)
    with (CASE / "expected.csv").open() as expected:
        rows = list(csv.DictReader(expected))
    assert len(rows) == 103
    for row in rows:
        ours = D(prices[row["tariff"], row["component"]][row["account"]])
        assert abs(ours - D(row[option or "no option"])) < D("0.0001") + abs(ours) / 10**6, row
    assert states(result, "binding") == ALWAYS_BIND.union(ALSO_BINDS[option])
    assert len(states(result, "met")) == 7
    assert prices["N70", "Fixed"]["duos"] == "51.7438"  # 47.6454 + 1500 ÷ 366, to nearest
    assert len({price["jsa"] for price in prices.values()} - {None}) == 1
    assert states(assert_imports_as_proposed(with_policy, result, file), "broken") == set()
    assert {*codes(result)} == ({"revenue-uncollected"} if option == "Short" else set())


def test_it_says_how_much_is_left_uncollected_and_why(with_policy):
    result = propose(with_policy, "--option", "Short")
    millions = [round(D(test["headroom"]) / 10**6, 1) for test in result["revenue"]]
    assert millions == [D("12.0"), D("5.5"), D("2.3")]
    assert messages(result).count('because of the rule "Nobody over 5%"') == 3


def test_a_clash_names_its_rules_and_no_others(with_policy):
    said = with_policy.refuses("propose", BANKSIA, YEAR, "--option", "Impossible", "-o", "p.csv")
    with FILES[1].open() as policy:
        assert [row["rule"] for row in csv.DictReader(policy) if row["rule"] in said] == CLASH
    assert not Path("p.csv").exists()


def test_an_impossible_option_does_not_hide_the_others(with_policy):
    options = {each["option"]: each for each in propose(with_policy, "--compare")["options"]}
    assert [*options] == [*ALSO_BINDS, "Impossible"]
    assert [each["conflict"] for each in options.values()] == [[], [], [], [], CLASH]
    assert options["Gentle"]["prices"] == propose(with_policy, "--option", "Gentle")["prices"]
    assert options["Impossible"]["prices"] == []
    averages = [bill["rate"] for bill in options["Even"]["bills"] if bill["customers"]]
    assert D("0.0799") < max(map(D, averages)) <= D("0.08")
    screen = with_policy("propose", BANKSIA, YEAR, "--compare").stdout.splitlines()
    assert len(screen) <= 40
    assert max(map(len, screen)) <= 80


def test_a_comparison_is_a_workbook_or_a_page_with_a_chart(with_policy):
    for file in ("options.xlsx", "options.html", "options.html"):
        assert propose(with_policy, "--compare", "-o", file)["files"] == [file]
    book = openpyxl.load_workbook("options.xlsx")
    assert book.sheetnames[:6] == ["Options", "Findings", "Bills", "Revenue", "Prices", "Rules"]
    assert len(book["Options"]._charts) == 1
    rows = {row[0]: row[1:5] for row in book["Revenue"].iter_rows(values_only=True)}
    assert [round(amount / 1e6) for amount in rows["DUoS uncollected"]] == [0, 0, 0, 12]
    page = Path("options.html").read_text("utf-8")
    assert "<svg" in page
    assert "Impossible has no prices" in page


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--option", "Gentel"], "Did you mean Gentle?"),
        (["--compare", "--option", "Even"], "Leave out --option"),
        (["--compare", "-o", "options.csv"], ".xlsx or .html"),
        (["--cpi", "2%"], "Add --to"),
        (["--to", "2026-27"], "is before 2027-28"),
        (["--to", "2029-30"], "stop at 2028-29"),
    ],
)
def test_a_slip_in_the_flags_is_explained(with_policy, options, said):
    assert said in " ".join(with_policy.refuses("propose", BANKSIA, YEAR, *options).split())


def test_a_policy_can_be_tried_replaced_undone_retracted_and_replayed(banksia):
    plain, start = propose(banksia), banksia.events()
    tried = propose(banksia, "--with", FILES[0], "--with", FILES[1])
    imported = banksia.json("import", *FILES, "--distributor", BANKSIA)
    sentences = {each["figure"]: each["new"] for each in imported["changes"]}
    assert sentences["Avoidable cost"] == (
        "The DUoS revenue from all tariffs in Sub-transmission is at least $20 million."
    )
    assert propose(banksia)["prices"] == tried["prices"] != plain["prices"]
    assert banksia.json("import", *FILES, "--distributor", BANKSIA)["recorded"] == 0

    short = write("Held,price,,N50,,,,exactly,,last year", POLICY)
    banksia("import", short, "--distributor", BANKSIA)
    assert states(propose(banksia), "met") == {"Held"}
    assert propose(banksia, "--as-of", start + 2)["prices"] == tried["prices"]
    banksia("undo", start + 3, "--reason", "Wrong file")
    assert propose(banksia)["prices"] == tried["prices"]
    assert "no longer counts" in banksia.refuses("retract", start + 3, "--reason", "Again")
    banksia("retract", start + 2, "--reason", "Withdrawn")
    assert (propose(banksia)["prices"], propose(banksia)["rules"]) == (plain["prices"], [])
    banksia("undo", banksia.events(), "--reason", "Wanted after all")
    assert len(propose(banksia)["rules"]) == 9
    banksia("verify")


def test_a_new_policy_lists_the_rules_that_no_longer_hold(with_policy):
    rules = FILES[1].read_text().replace("exactly,5,", "exactly,4,").splitlines()
    shorter = write("\n".join(rules[1:-1]), rules[0])
    changes = with_policy.json("import", shorter, "--distributor", BANKSIA)["changes"]
    gone = [each["figure"] for each in changes if each["new"] is None]
    assert gone == ["Peak signal", "Fixed charges frozen"]


def test_a_margin_is_added_to_the_cpi_and_not_compounded_with_it(banksia):
    rule = write("R,price,,N90,Fixed,,duos,exactly,,last year + CPI + 2%", POLICY)
    banksia("import", rule, "--distributor", BANKSIA)
    assert by_component(propose(banksia))["N90", "Fixed"]["duos"] == "78.0662"  # 74.3488 × 1.05


def test_the_solver_is_loaded_only_to_propose_under_a_policy(with_policy, banksia_file):
    script = f"""if True:
        import sys
        from ledger import Ledger

        Ledger({str(banksia_file)!r}).propose({BANKSIA!r}, {YEAR!r})
        ledger = Ledger({with_policy.db!r})
        ledger.tariffs({BANKSIA!r}, "2026-27"), ledger.verify()
        print("clarabel" in sys.modules)
        ledger.propose({BANKSIA!r}, {YEAR!r})
        print("clarabel" in sys.modules)
    """
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.stdout.split() == ["False", "True"], done.stderr


def test_prices_made_without_the_policy_break_it_but_still_comply(with_policy, banksia_file):
    Unders(banksia_file)("propose", BANKSIA, YEAR, "-o", "plain.csv")
    with_policy("import", "plain.csv")
    result = with_policy.json("tariffs", BANKSIA, YEAR)
    assert result["verdict"] == "complies"
    assert states(result, "met") >= {"One scheme levy", "Avoidable cost"}
    assert states(result, "broken") >= {"Residential fixed charge", "Business fixed charge"}
    assert "N90 / Fixed is 79.14" in messages(result)  # 74.3488 scaled by 1.0644
    assert "should be at most 76.579264" in messages(result)  # 74.3488 × 1.03
    with_policy("report", BANKSIA, YEAR, "-o", "report.xlsx")
    rows = openpyxl.load_workbook("report.xlsx")["Policy"].iter_rows(values_only=True)
    assert ("Business fixed charge", "BROKEN") in [row[:2] for row in rows]
    assert "rule-broken" not in codes(with_policy.json("tariffs", BANKSIA, "2026-27"))


def test_bills_lists_the_recorded_customers_after_the_tariffs(with_policy):
    propose(with_policy, "-o", "prices.csv")
    listed = with_policy.json("bills", BANKSIA, YEAR, "--with", "prices.csv")["bills"]
    own = with_policy.json("bills", BANKSIA, YEAR, "--with", "prices.csv", "--customers", FILES[0])
    assert [bill["typical"] for bill in listed] == [False] * 13 + [True] * 3
    assert listed[13:] == own["bills"]


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_indicative_prices_are_a_series_apart_that_next_year_is_set_beside(with_policy, ending):
    result = propose(with_policy, "--to", NEXT, "-o", f"prices.{ending}")
    [later], files = result["indicative"], result["files"]
    assert files == [f"prices.{ending}", f"prices-indicative.{ending}"]
    assert (later["year"], later["quantities"], states(later, "broken")) == (NEXT, YEAR, set())
    fixed = [D(by_component(each)["N70", "Fixed"]["duos"]) for each in (result, later)]
    assert abs(fixed[1] - fixed[0] - D(1500) / 365) < D("0.0001")

    with_policy("import", files[0])
    assert codes(with_policy.json("import", files[1], "--dry-run")) == ["indicative-as-real"]
    assert with_policy.json("import", files[1], "--indicative", YEAR)["recorded"] == 1
    assert "no tariffs" in with_policy.refuses("tariffs", BANKSIA, NEXT)
    with_policy("verify")

    rows = [
        [p["class"], p["tariff"], p["component"], p["unit"], summed(p) * rise, 1]
        for p in later["prices"]
        for rise in [{"N50": D("1.2"), "N54": D("0.7")}.get(p["tariff"], 1)]
    ]
    text = "\n".join(",".join(map(str, row)) for row in rows)
    own = write(text, "class,tariff,component,unit,duos,quantity")
    with_policy("import", own, "--distributor", BANKSIA, "--year", NEXT)
    beside = with_policy.json("tariffs", BANKSIA, NEXT, exits=None)["indicative"]
    assert [each["tariff"] for each in beside[:4]] == ["N54", "N54", "N50", "N50"]
    assert [D(each["change"]) for each in beside[1:5]] == [D("-0.3"), D("0.2"), D("0.2"), 0]
    assert D(beside[0]["indicative"]) == summed(by_component(later)["N54", beside[0]["component"]])


def test_what_one_year_leaves_uncollected_comes_back_in_the_next_cap(with_policy):
    def first_shortfall_and_next_cap(*options):
        result = propose(with_policy, "--to", NEXT, "--cpi", "2%", "--real-wacc", "3%", *options)
        return D(result["revenue"][0]["headroom"]), D(result["indicative"][0]["revenue"][0]["cap"])

    (none, cap), (short, higher) = map(
        first_shortfall_and_next_cap, ["--decimals=4", "--option=Short"]
    )
    half_a_year_in_each = (D("1.032") * D("1.03") * D("1.03") * D("1.02")).sqrt()
    assert abs((higher - cap) - (short - none) * half_a_year_in_each) < D("0.01")
    outlook = with_policy.json("outlook", BANKSIA, YEAR, "--cpi", "2%", "--real-wacc", "3%")
    [planned] = [y for y in outlook["years"] if (y["year"], y["account"]) == (NEXT, "duos")]
    assert abs(D(planned["total"]) - cap) < 1


def test_a_pack_carries_the_policy_to_either_database(with_policy_file, on_both):
    Unders(with_policy_file)("export", "pack.jsonl")
    on_both("restore", "pack.jsonl")
    on_both("verify")
    assert propose(on_both)["prices"] == propose(Unders(with_policy_file))["prices"]


def test_a_price_that_nobody_pays_is_found_as_exactly_as_one_that_raises_millions(banksia):
    """With a weight of $1 in each account, N28's Peak takes its cut in proportion to price²."""
    nobody = write(f"{YEAR},N28,Peak,0\n{YEAR},N54,Fixed,0", "year,tariff,component,quantity")
    banksia("import", nobody, "--distributor", BANKSIA)
    plain = by_component(propose(banksia, "--decimals", 8))["N28", "Peak"]
    rules = "A,price,,,Peak,,,at most,103%,last year + CPI\nB,revenue,,,Fixed,,,at most,17%,total"
    banksia("import", write(rules, POLICY), "--distributor", BANKSIA)
    found = by_component(propose(banksia, "--decimals", 8))["N28", "Peak"]
    cuts = [(D(plain[a]) - D(found[a])) / D(plain[a]) ** 2 for a in ("duos", "dppc", "jsa")]
    assert 0 < min(cuts) <= max(cuts) < min(cuts) * D("1.001")
