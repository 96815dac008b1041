"""Versions of a proposal, and its statement of compliance."""

import re
from contextlib import closing
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest

from tests.support.commands import Unders, codes, near, write
from tests.support.examples import BANKSIA, WATTLE, record_banksia_with_prices
from tests.support.prepared import prepared_once
from tests.support.proposals import VOLUMES

YEAR = "2027-28"


priced = prepared_once(record_banksia_with_prices)


@pytest.fixture(autouse=True)
def _charts_drawn_once(monkeypatch):
    """Charts take most of a page's time, and other tests draw them, so here none is drawn."""
    monkeypatch.setattr("ledger.reports.html.charts.draw_svg", lambda *_: "")


def submit(unders, *options):
    return unders.json("submit", BANKSIA, YEAR, "-o", "out", *options)


def rows_of(file, sheet=None):
    with closing(openpyxl.load_workbook(file, read_only=True, data_only=True)) as book:
        rows = (book[sheet] if sheet else book.worksheets[0]).values
        return [[cell for cell in cells if cell is not None] for cells in rows]


def contents(result):
    return [Path(name).read_bytes() for name in result["files"]]


def test_banksia_goes_from_v1_through_two_changes_to_v2_and_approval(priced):
    first, first_cap = submit(priced), priced.json("cap", BANKSIA, "duos", YEAR)["total"]
    assert (first["version"], first["changes"], len(first["files"])) == (1, [], 5)
    assert "not-signed" in codes(first)

    priced("record", BANKSIA, YEAR, "cpi_change", "3.2%", "--correct", "ABS revised it")
    charge = ("--account=dppc", "--status=forecast", "--name=Transmission", "--note=Final")
    priced("record", BANKSIA, YEAR, "expenditure", 209_000_000, *charge)
    assert "above the cap" in priced.refuses("submit", BANKSIA, YEAR, "-o", "out")
    priced("propose", BANKSIA, YEAR, "-o", "again.csv")
    priced("import", "again.csv", "--correct", "Priced again")
    second = submit(priced, "--note", "Second try")
    assert all("-v2-" in name for name in second["files"])
    changes = [list(each.values()) for each in second["changes"]]
    assert changes[0] == ["input", "2027-28 CPI change", "3.00%", "3.20%", "ABS revised it"]
    assert changes[1][2:] == ["$214,000,000.00", "$209,000,000.00", "Final"]
    assert [*dict.fromkeys(kind for kind, *_ in changes)] == ["input", "cap", "price", "bill"]
    assert {reason for kind, *_, reason in changes if kind == "price"} == {"Priced again"}

    full, _, public, page, _ = second["files"]
    assert changes[0][1:] in rows_of(full)
    assert changes[0][1:-1] in rows_of(public)
    assert Path(page).read_text("utf-8").partition("<h2>")[2].startswith("What changed since v1")
    then = priced.json("cap", BANKSIA, "duos", YEAR, "--as-of", f"submitted:{YEAR}:v1")
    assert (then["total"], then["as_of"]["event"]) == (first_cap, first["event"])
    assert priced.json("balance", "--as-of", f"Submitted:{YEAR}")["as_of"] == second["head"]
    assert "v1 or v2" in priced.refuses("balance", "--as-of", f"submitted:{YEAR}:v3")

    assert "version-approved" in codes(priced.json("approve", BANKSIA, YEAR))
    assert priced.json("log")["events"][-1]["summary"] == f"{YEAR} approved (v2)"
    assert submit(priced)["version"] == 2
    priced("verify")


def test_with_nothing_changed_the_same_bytes_are_written_and_nothing_is_recorded(priced):
    first = submit(priced)
    written = contents(first)
    priced("sign", BANKSIA, YEAR)
    priced("record", BANKSIA, "2028-29", "real_wacc", "3%")
    for name in first["files"]:
        Path(name).unlink()
    events, again = priced.events(), submit(priced)
    assert (again["version"], priced.events(), contents(again)) == (1, events, written)
    priced("report", BANKSIA, YEAR, "--public", "--as-of", f"submitted:{YEAR}", "-o", "r.xlsx")
    assert Path("r.xlsx").read_bytes() == written[2]


def test_an_independent_signature_ends_the_warning(priced, monkeypatch):
    monkeypatch.setenv("UNDERS_USER", "Priya")
    priced("sign", BANKSIA, YEAR)
    assert "not-signed" not in codes(submit(priced))


def test_approve_warns_if_figures_have_moved_since_the_version(priced):
    submit(priced)
    priced("record", BANKSIA, YEAR, "cpi_change", "3.2%", "--correct", "Revised")
    assert "moved-since-submitted" in codes(priced.json("approve", BANKSIA, YEAR))


@pytest.mark.parametrize(
    ("rows", "headings", "said"),
    [
        (f"{YEAR},,cpi_change,,,2%", None, "above the cap"),
        (f"{YEAR},duos,incentive,STPIS,,8200000000", None, "confirm"),
        (f"{YEAR},Low voltage,N77,Anytime,1000,,,,", VOLUMES, "no verdict"),
        (f"{YEAR},metering,opening_balance,,,0", None, "Metering"),
    ],
    ids=["breached", "doubted", "without a verdict", "lacking"],
)
def test_a_proposal_that_is_not_ready_is_refused_whole(priced, rows, headings, said):
    file = write(rows, headings) if headings else write(rows)
    priced("import", file, "--distributor", BANKSIA, "--correct", "Test")
    events = priced.events()
    assert said in priced.refuses("submit", BANKSIA, YEAR, "-o", "out")
    assert (priced.events(), Path("out").exists()) == (events, False)


def test_a_proposal_with_no_prices_is_refused(wattle):
    assert "has no prices" in wattle.refuses("submit", WATTLE, "2026-27", "-o", "out")


def test_with_no_prices_the_one_cure_is_to_propose_some(banksia):
    said = banksia.refuses("submit", BANKSIA, YEAR, "-o", "out")
    assert re.findall(r"^ +unders (\w+)", said, re.MULTILINE) == ["propose"]


def test_no_version_is_recorded_if_its_folder_cannot_be_made(priced):
    Path("out").write_text("a file")
    events = priced.events()
    assert "Give another folder" in priced.refuses("submit", BANKSIA, YEAR, "-o", "out")
    assert priced.events() == events


def test_the_statement_gives_each_obligation_its_source_figure_limit_and_verdict(priced):
    files, tested = submit(priced)["files"], priced.json("tariffs", BANKSIA, YEAR)
    for file in (files[0], files[2]):
        rows = rows_of(file, "Compliance")
        [(_, source, ratio, limit, _, verdict)] = [
            r for r in rows if r[:1] == ["DUoS: Low voltage"]
        ]
        [own] = [t for t in tested["side_constraints"] if t["class"] == "Low voltage"]
        assert (source, verdict) == ("Figure 14-3", "complies")
        assert (Decimal(ratio), Decimal(limit)) == (near(own["ratio"]), near(own["limit"]))
        assert [
            cells[2] for cells in rows if cells and cells[0].startswith("The ") and cells[2:]
        ] == ["missing"] * 2
        assert any("Copy it into the AER's templates" in str(cells) for cells in rows)


def test_an_estimate_that_is_not_prices_times_quantities_is_shown_and_asked_about(priced):
    last_year = priced.json("tariffs", BANKSIA, "2026-27")["revenue"][0]["forecast"]
    logged = [e for e in priced.json("log")["events"] if e["year"] == "2026-27"]
    rows = [
        f"2026-27,{e['name'].replace(' / ', ',')},{e['value']},estimate,{e['summary'].split()[-1]}"
        for e in logged
        if e["item"] == "quantity"
    ]
    headings = "year,class,tariff,component,quantity,status,quantity_unit"
    priced("import", write("\n".join(rows), headings), "--distributor", BANKSIA)
    first = submit(priced)
    asked = next(f for f in first["findings"] if f["code"] == "revenue-unexplained")
    statement = rows_of(first["files"][2], "Compliance")
    [(_, recorded, billed, _)] = [r for r in statement if r[:1] == ["DUoS 2026-27 estimate"]]
    assert (recorded, Decimal(billed)) == (893_100_000, near(last_year, "0.01"))

    Path("why.txt").write_text("A mild summer")
    priced("attach", asked["event"], "why.txt")
    second = submit(priced)
    assert [each["kind"] for each in second["changes"]] == ["document"]
    assert [
        "Why the DUoS 2026-27 estimate is not prices × quantities",
        "Appendix A",
        "attached",
    ] in rows_of(second["files"][2], "Compliance")


def test_a_version_is_submitted_and_replayed_on_postgresql(priced, postgres):
    priced("export", "pack.jsonl")
    shared = Unders(postgres.new_database())
    shared("restore", "pack.jsonl")
    shared("confidential", BANKSIA, "N38", "--reason", "One site")
    first = submit(shared)
    assert shared.json("balance", "--as-of", f"submitted:{YEAR}:v1")["as_of"] == first["head"]
    assert submit(shared)["recorded"] == 0
