"""`layout`, its preview, and the flags that use a layout. All figures are made up."""

import json
import re
import tomllib
from html import unescape
from pathlib import Path

import pytest

from tests.support.commands import NAME, codes, write
from tests.support.workbooks import workbook

HEADINGS = "year,account,item,name,status,value,note"
ROWS = """
    2024-25,dppc,expenditure,Transmission,actual,900,<b>paid</b>
    2024-25,dppc,expenditure,Avoided TUoS,actual,110,incl. GST
"""
AS_TEST = ("--distributor", NAME)


def values(unders):
    return [event["value"] for event in unders.json("log")["events"]]


def test_a_refused_file_gets_a_layout_whose_commented_line_cures_it(unders):
    file = write(ROWS, HEADINGS, "costs.csv")
    line = 'row."incl. GST".gst = "included"'
    assert line in " ".join(unders.refuses("import", file, *AS_TEST).split())
    result = unders.json("layout", file, *AS_TEST, "-o", "costs.csv.layout.toml")
    assert (result["files"], codes(result)) == (["costs.csv.layout.toml"], ["gst-included"])
    side_file = Path("costs.csv.layout.toml")
    side_file.write_text(side_file.read_text().replace(f"# {line}", line))
    unders("import", file)
    assert values(unders) == ["900", "100"]


def test_the_flags_are_written_in_and_no_ledger_is_made(unders):
    flags = (
        "--unit",
        "millions",
        "--account",
        "tuos",
        "--year",
        "2024-25",
        "--indicative",
        "2023-24",
    )
    printed = unders("layout", write("revenue,actual,5", "item,status,value"), *AS_TEST, *flags)
    assert tomllib.loads(printed.stdout)["defaults"] == {
        "unit": "$m",
        "distributor": NAME,
        "account": "dppc",
        "year": "2024-25",
        "indicative": "2023-24",
    }
    assert not Path(unders.db).exists()
    Path("own.toml").write_text(printed.stdout)
    again = unders("layout", write("revenue,actual,5", "item,status,value"), "--layout", "own.toml")
    assert tomllib.loads(again.stdout)["defaults"] == tomllib.loads(printed.stdout)["defaults"]


def test_a_layout_names_columns_and_items_that_unders_does_not_know(unders):
    file = write("2024-25,Sales,5\n2024-25,Wages,7", "FY,What,How much")
    Path("own.toml").write_text("""
        kind = "entries"
        alias.item.Sales = "revenue"
        [[block]]
        heading = "How much"
        all = { account = "duos", status = "actual", unit = "$m" }
        column.FY.is = "year"
        column.What.is = "item"
        column."How much".is = "value"
        row.Wages.use = "ignore"
    """)
    unders("import", file, *AS_TEST, "--layout", "own.toml")
    assert values(unders) == ["5000000"]


def test_a_what_if_uses_the_side_file(unders):
    unders.load("2024-25,,wacc,,,5%\n2024-25,duos,allowed_revenue,,,100")
    file = write("2024-25,duos,revenue,actual,7", "year,account,item,status,Billed", "what.csv")
    Path("what.csv.layout.toml").write_text(
        'kind = "entries"\n[[block]]\nheading = "Billed"\ncolumn.Billed.is = "value"'
    )
    assert unders.column("2024-25", "duos", "--with", file)["revenue"] == 7


def test_only_the_sheets_that_are_named_are_read_in_the_files_that_have_them(unders):
    def wacc(year):
        return [["year", "item", "value"], [year, "wacc", "5%"]]

    book = workbook(One=wacc("2024-25"), Two=wacc("2025-26"), Three=wacc("2026-27"))
    other = write("2027-28,wacc,5%", "year,item,value")
    assert "Did you mean Two" in unders.refuses("import", book, *AS_TEST, "--sheet", "Twoo")
    unders("import", book, other, *AS_TEST, "--sheet", "one", "--sheet", "Three")
    assert [e["year"] for e in unders.json("log")["events"]] == ["2024-25", "2026-27", "2027-28"]


@pytest.mark.parametrize("flag", ["-o", "--preview"])
def test_the_users_file_is_never_written_over(unders, flag):
    file = write(ROWS, HEADINGS, "costs.txt")
    before = Path(file).read_bytes()
    assert "another name" in unders.refuses("layout", file, flag, file)
    assert Path(file).read_bytes() == before


def test_the_preview_colours_each_cell_by_its_role_and_keeps_text_as_text(unders):
    file = write(f"{ROWS}2024-25,dppc,expenditure,Twice,Cancelled,5,", f"Costs\n{HEADINGS}")
    assert unders.json("layout", file, *AS_TEST, "--preview", "page.html")["files"] == ["page.html"]
    found = re.findall(
        r'<td id="sheet0-(\w+)" class="(.*?)"[^>]*>(.*?)</td>', Path("page.html").read_text()
    )
    cells = {address: (roles, unescape(text)) for address, roles, text in found}
    assert [cells[address] for address in ("A1", "F2", "F3", "G3", "G4", "F5")] == [
        ("is-title", "Costs"),
        ("is-heading", "value"),
        ("is-record figure", "900"),
        ("is-label", "<b>paid</b>"),
        ("is-label has-error", "incl. GST"),
        ("is-ignore figure", "5"),
    ]
    assert "&lt;b&gt;paid" in Path("page.html").read_text()


OWN_LAYOUT = (
    '# Checked by AB\nkind = "entries"\n[[block]]\nheading = "item"\nall.gst = "included"\n'
)


def test_the_layout_is_kept_for_every_figure_of_the_import_and_travels_in_a_pack(unders):
    Path("own.toml").write_text(OWN_LAYOUT)
    unders("import", write(ROWS, HEADINGS, "costs.csv"), *AS_TEST, "--layout", "own.toml")
    unders("export", "pack.jsonl")
    auditor = unders.fresh()
    auditor("restore", "pack.jsonl")
    file, layout = auditor.json("source", 2, "-o", "evidence")["files"]
    assert (layout, Path(layout).read_text()) == (f"{file}.layout.toml", OWN_LAYOUT)

    pack = Path("pack.jsonl")
    pack.write_text(pack.read_text().replace("Checked by AB", "Checked by CD"))
    unders("verify", "pack.jsonl", exits=1)


def test_each_import_of_one_file_keeps_its_own_layout(unders):
    file = write(ROWS.replace("incl. GST", ""), HEADINGS, "costs.csv")
    unders("import", file, *AS_TEST, "--unit", "thousands")
    Path("own.toml").write_text(OWN_LAYOUT)
    unders("import", file, *AS_TEST, "--layout", "own.toml", "--correct", "They hold GST")
    assert unders.json("source", 2, "-o", "plain")["files"] == [str(Path("plain/costs.csv"))]
    guessed = unders.json("source", 2, "-o", "first", "--guessed")["files"][1]
    assert tomllib.loads(Path(guessed).read_text())["defaults"]["unit"] == "$'000"
    assert Path(unders.json("source", 4, "-o", "second")["files"][1]).read_text() == OWN_LAYOUT


def test_no_layout_is_kept_of_a_file_that_is_not(unders):
    Path("own.toml").write_text(OWN_LAYOUT)
    unders("import", write(ROWS, HEADINGS), *AS_TEST, "--layout", "own.toml", "--no-keep")
    unders("export", "pack.jsonl")
    events = [json.loads(line) for line in Path("pack.jsonl").read_text().splitlines()[1:]]
    assert [json.loads(event["state"]).get("layout") for event in events] == [None, None]
