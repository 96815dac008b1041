"""A second year's audit. At a WACC of 21%, half a year's interest is 10%."""

import csv
from datetime import date
from decimal import Decimal as D
from pathlib import Path

import openpyxl
import pytest

from ledger import Ledger
from ledger.reports.subjects.writes import audit_flags
from tests.support.commands import ENTRIES, NAME, TARIFFS, codes, near, write
from tests.support.examples import WATTLE
from tests.support.libreoffice import saved_by_libreoffice
from tests.support.months import bill, months
from tests.support.prepared import prepared_once

FIRST_YEAR = """
    2023-24,,wacc,,,21%
    2024-25,,wacc,,,21%
    2025-26,,wacc,,,21%
    2023-24,duos,opening_balance,,,0
    2023-24,duos,allowed_revenue,,,1000
    2023-24,duos,revenue,Homes,actual,1100
    2024-25,duos,allowed_revenue,,,1200
    2024-25,duos,revenue,,estimate,1200
    2025-26,duos,allowed_revenue,,,1200
    2023-24,dppc,opening_balance,,,0
    2023-24,dppc,expenditure,,actual,500
    2023-24,dppc,revenue,,actual,400
    2024-25,dppc,expenditure,,estimate,600
    2024-25,dppc,revenue,,estimate,600
    2025-26,dppc,expenditure,,forecast,600
"""
AUDIT = 18  # The approval of 2025-26 is this event.
SINCE, YEAR_END = f"--since={AUDIT}", "--on=2025-06-30"


@prepared_once
def audited(unders):
    """After the first audit, bob adds a line to 2023-24 and carol corrects its expenditure."""
    unders.load(FIRST_YEAR)
    assert unders.json("approve", NAME, "2025-26")["head"]["event"] == AUDIT
    late = write(
        f"{NAME},2023-24,duos,revenue,Shops,actual,50", f"distributor,{ENTRIES}", "late.csv"
    )
    Ledger(unders.db, by="bob").import_files(late)
    Ledger(unders.db, by="carol").record(
        NAME, "2023-24", "expenditure", 520, account="dppc", status="actual", correct="=Rebilled"
    )
    bill(unders, months([110] * 12, year="2024-25"))


def parts(row):
    return [
        D(row[p]) for p in ("opening", "restated", "arising", "returned", "interest", "closing")
    ]


def test_the_position_splits_what_was_audited_from_what_is_restated(audited):
    found = audited.json("position", NAME, YEAR_END, SINCE)
    duos, dppc = map(parts, found["accounts"])
    # DUoS opens at 165, so b is -181.50. It billed 120 over, and 165 × 21% + 120 × 10% is 46.65.
    assert duos == [110, 55, D("301.5"), D("-181.5"), D("46.65"), D("331.65")]
    assert dppc == [-110, -22, D("-145.2"), D("145.2"), D("-27.72"), D("-159.72")]
    assert parts(found["total"]) == [a + b for a, b in zip(duos, dppc, strict=True)]
    assert parts(audited.json("position", NAME, YEAR_END)["accounts"][0])[:2] == [165, 0]
    assert "stale-status" in codes(found)  # DPPC is still an estimate.


def test_an_account_that_lacks_a_month_is_left_out_and_there_is_no_total(audited):
    found = audited.json("position", NAME, "--on", "31/12/2024")
    assert ([each["account"] for each in found["accounts"]], found["total"]) == (["duos"], None)
    lacks = [(f["code"], f["place"]) for f in found["findings"] if f["severity"] == "error"]
    assert lacks == [("months-lacking", "DPPC 2024-25")]
    assert "Jul 2025" in audited.refuses("position", NAME, "--on=2025-07-31")
    assert Ledger(audited.db).position(NAME, date(2024, 12, 31))["on"] == "2024-12-31"


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["--on=2024-12-30"], "ends on 2024-12-31"),
        (["--on=2024-02-30"], "ends on 2024-02-29"),
        (["--on=2024-25"], "last day of a month"),
        (["--on=12/31/2024"], "last day of a month"),
        (["--on=2023-06-30"], "start in 2023-24"),
        (["--on=2999-12-31"], "has no"),
        ([YEAR_END, "-o", "audit.pdf"], ".xlsx or .html"),
        ([YEAR_END, "--since=20", "--as-of=19"], "after --as-of"),
    ],
)
def test_a_slip_is_refused_with_its_cure(audited, words, said):
    assert said in audited.refuses("position", NAME, *words)


@pytest.mark.parametrize("day", ["30 June 2025", "30-Jun-2025", "30/6/2025"])
def test_the_day_may_be_written_as_the_title_writes_it(audited, day):
    assert audited.json("position", NAME, "--on", day)["on"] == "2025-06-30"


def test_a_kept_head_is_a_moment_and_is_checked(audited):
    kept = audited.json("balance", f"--as-of={AUDIT}")["as_of"]
    its_hash, asked = kept["hash"], ("position", NAME, YEAR_END)
    found = audited.json(*asked, f"--since={AUDIT}:{its_hash}")
    assert (found["since"], D(found["total"]["restated"])) == (kept, 55 - 22)
    assert "rewritten" in audited.refuses(*asked, f"--since={AUDIT - 1}:{its_hash}")
    assert "cut short" in audited.refuses(*asked, f"--since=99:{its_hash}")
    assert "all 64" in audited.refuses(*asked, f"--since={AUDIT}:{its_hash[:12]}")


def test_the_two_year_lag_has_no_position(unders):
    unders.load(FIRST_YEAR + "2023-24,dppc,method,,,two-year-lag")
    found = unders.json("position", NAME, "--on=2024-06-30")
    assert (len(found["accounts"]), found["total"], codes(found)) == (1, None, ["no-position"])


def test_a_restatement_is_not_guessed_where_there_was_no_opening_balance(audited):
    found = audited.json("position", NAME, YEAR_END, "--since=3")
    assert [each["restated"] for each in (*found["accounts"], found["total"])] == [None] * 3
    assert D(found["accounts"][0]["closing"]) == D("331.65")
    assert "bad-moment" in codes(found)
    said = audited("position", NAME, YEAR_END, "--since=3").stdout
    assert "the opening balance is the current one" in " ".join(said.split())


def test_it_shows_what_each_actual_rests_on(audited):
    audited("attach", 6, write("Made up", name="assurance.txt"))
    audited.load("2023-24,duos,unpaid_rolr,,,0", "--no-keep")
    audited("record", NAME, "2023-24", "wacc", "20%", "--correct=Why")
    actuals = audited.json("position", NAME, YEAR_END)["actuals"]
    assert {each["events"][0]: (each["rests_on"], len(each["events"])) for each in actuals} == {
        2: (["kept file"], 1),
        4: (["kept file"], 1),
        10: (["kept file"], 1),
        6: (["kept file", "attachment"], 1),
        12: (["kept file"], 1),
        19: (["kept file"], 1),
        20: (["typing"], 1),
        21: (["kept file"], 12),
        34: (["file not kept"], 1),
        35: (["typing"], 1),
    }
    assert "Only typing" in audited("position", NAME, YEAR_END).stdout


def test_actual_revenue_is_set_beside_its_months_and_its_quantities(audited):
    audited.load("2024-25,Homes,Flat,Energy,$/kWh,2,659,actual", headings=TARIFFS)
    audited.load("2024-25,duos,revenue,,actual,1323")
    tied = audited.json("position", NAME, YEAR_END)["tie_outs"][-1]
    keys = ("revenue", "months", "months_difference", "quantities", "quantities_difference")
    assert [D(tied[key]) for key in keys] == [1323, 1320, 3, 1318, 5]


def brief(write):
    effects = [(each["account"], each["year"], D(each["effect"])) for each in write["effects"]]
    return write["by"], write["reason"], (write["source"] or "")[:8], write["settled"], effects


def test_diff_of_all_lists_each_write_and_agrees_with_each_account(audited):
    found = audited.json("diff", NAME, "ALL", "2023-24", SINCE)
    assert list(map(brief, found["writes"]))[:2] == [
        ("bob", None, "late.csv", True, [("duos", "2023-24", 55)]),
        ("carol", "=Rebilled", "", True, [("dppc", "2023-24", -22)]),
    ]
    assert (found["writes"][2]["effects"], len(found["writes"][2]["events"])) == ([], 12)
    for each in found["accounts"]:
        alone = audited.json("diff", NAME, each["account"], "2023-24", SINCE)
        assert each == {key: alone[key] for key in each}
        assert sum(D(c["effect"]) for c in each["changes"]) == D(each["after"]) - D(each["before"])
    table = audited("diff", NAME, "all", "2023-24", SINCE, "--format=csv").stdout.splitlines()
    assert [(r["account"], r["by"]) for r in csv.DictReader(table)] == [
        ("duos", "bob"),
        ("dppc", "carol"),
    ]


def test_diff_of_all_totals_the_accounts_and_points_out_a_change_with_no_reason(audited):
    said = " ".join(audited("diff", NAME, "all", "2023-24", SINCE).stdout.split())
    assert "Total 0.00 33.00 +33.00" in said
    bobs, carols = said.split(" by bob")[1].split(" by carol")
    assert [each.count("gives no reason") for each in (bobs, carols)] == [1, 0]


def test_diff_of_all_names_an_account_that_had_no_balance_and_gives_the_others(audited):
    found = audited.json("diff", NAME, "all", "2023-24", "--since=9")
    assert [each["before"] and D(each["before"]) for each in found["accounts"]] == [110, None]
    assert codes(found) == ["bad-moment"]


def test_log_since_lists_only_later_events_with_their_effects(audited):
    audited("attach", 6, write("Made up", name="assurance.txt"))
    found = audited.json("log", SINCE)
    assert [event["event"] for event in found["events"]] == list(range(19, 34))
    # The late line's $55 earns 21% in each of the two later years, as 2025-26's b is approved.
    assert brief(found["writes"][0])[-1] == [
        ("duos", "2023-24", 55),
        ("duos", "2025-26", D("80.5255")),
    ]
    assert found["writes"] == audited.json("log", NAME, SINCE)["writes"]
    assert [each["by"] for each in audited.json("log", NAME, "dppc", SINCE)["writes"]] == ["carol"]
    assert len(audited.json("log", SINCE, "--limit=2")["writes"]) == 2
    assert "nothing" in audited("log", "--since=33").stdout


def test_a_distributors_log_takes_in_a_cpi_that_moved_its_balance(wattle):
    head = wattle.events()
    wattle("record", "-", "2030-Q4", "cpi", "200")
    wattle("record", "-", "2023-Q4", "cpi", "137", "--name=2011-12 = 100", "--correct=Revised")
    [revised] = wattle.json("log", WATTLE, f"--since={head}")["writes"]
    assert (revised["event"], revised["effects"][0]["year"]) == (head + 2, "2024-25")


def test_a_write_that_leaves_a_balance_lacking_and_the_one_that_mends_it_add_up(audited):
    audited("retract", 1, "--reason=Why")
    audited("record", NAME, "2023-24", "wacc", "44%")
    lacking, mended = audited.json("diff", NAME, "all", "2023-24", "--since=32")["writes"]
    assert [each["effect"] for each in lacking["effects"]] == [None, None]
    assert [D(each["effect"]) for each in mended["effects"]] == [15, -12]


def test_a_what_if_is_listed_as_one(audited):
    trial = write("2023-24,duos,unpaid_rolr,,,10")
    last = audited.json("position", NAME, YEAR_END, SINCE, "--with", trial, "-o", "a.html")[
        "writes"
    ][-1]
    assert (last["events"], last["by"], D(last["effects"][0]["effect"])) == ([], None, -11)
    assert last["settled"]
    assert audit_flags(last) == ["It changes a year with actuals that an approval relied on."]


@pytest.mark.parametrize(("checker", "marked"), [("bob", 2), ("dave", 0)])
def test_a_change_is_marked_if_its_maker_also_confirmed_or_approved_it(audited, checker, marked):
    bob, other = (Ledger(audited.db, by=name) for name in ("Bob", checker))
    large = bob.record(NAME, "2023-24", "adjustment", 900, account="duos")["head"]["event"]
    other.confirm(large, reason="It is right")
    other.reopen(NAME, "2025-26", reason="Why")
    other.approve(NAME, "2025-26")
    for since in ([SINCE], []):
        writes = audited.json("position", NAME, YEAR_END, *since)["writes"]
        marks = {each["event"]: len(each["same_person"]) for each in writes}
        assert (marks[large], marks[19], marks[20]) == (marked, marked // 2, 0)


def test_the_workbook_recalculates_and_follows_a_changed_input(audited):
    bill(audited, months([45] * 6, account="dppc", year="2024-25"))
    found = audited.json("position", NAME, "--on=2024-12-31", SINCE, "-o", "audit.xlsx")
    assert found["files"] == ["audit.xlsx"]
    book = openpyxl.load_workbook("audit.xlsx")
    book.save("plain.xlsx")  # This drops the stored values, so LibreOffice must work them out.
    [july] = [r for r in book["Inputs"].iter_rows() if "DUoS Jul 2024" in str(r[0].value)]
    july[1].value += 100
    book.save("changed.xlsx")

    def closings(file):
        rows = openpyxl.load_workbook(file, data_only=True)["Position"].iter_rows(values_only=True)
        return [D(str(cell)) for cell in next(r for r in rows if r[0] == "Closing balance")[1:4]]

    plain, changed = map(closings, saved_by_libreoffice("plain.xlsx", "changed.xlsx"))
    assert plain == [near(each["closing"], "1e-6") for each in (*found["accounts"], found["total"])]
    assert changed[0] - plain[0] == near(100 * D("1.1").sqrt(), "1e-6")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert "{event}:{hash}".format(**found["as_of"]) in [cell.value for cell in cells]
    assert {cell.data_type for cell in cells if "Rebilled" in str(cell.value)} == {"s"}


def test_the_page_has_the_head_the_evidence_and_each_write(audited):
    attached = audited.json("attach", 6, write("Made up", name="letter.txt"))["head"]["event"]
    audited("retract", attached, "--reason=The wrong letter")
    head = audited.json("position", NAME, YEAR_END, SINCE, "-o", "audit.html")["as_of"]
    page = Path("audit.html").read_text("utf-8")
    for text in (
        "{event}:{hash}".format(**head),
        "Only typing",
        "late.csv",
        "wrong letter",
        "331.65",
    ):
        assert text in page


def test_balance_and_track_point_to_the_position(audited):
    for words in (("balance",), ("track", NAME, "duos", "2024-25")):
        assert "`unders position`" in " ".join(audited(*words).stdout.split())
