"""One table, shown on a terminal, on a page and in a workbook."""

import re
import zipfile
from decimal import Decimal
from pathlib import Path

import openpyxl

from cli.tables import table_lines
from domain.values.figures import MONEY, input_figure
from ledger.queries.snapshot import Snapshot
from ledger.reports.document import BARS, WATERFALL, Chart, Document, Section, Series
from ledger.reports.excel.workbook import workbook
from ledger.reports.html.page import page, source_files
from ledger.reports.proposal import gather_proposal
from ledger.reports.proposal_sections import page_sections
from ledger.reports.provenance import provenance_of
from ledger.reports.table import CHANGE, Number, Table, row, total_row
from ledger.reports.wording import WITHIN_A_CENT, verdict
from ledger.store.addresses import open_database
from tests.support.examples import WATTLE
from tests.support.libreoffice import saved_by_libreoffice

CAP = input_figure(Decimal(5000), "Cap", "", MONEY, None)
REVENUE = input_figure(Decimal(4000), "Revenue", "", MONEY, None)
ROOM = (CAP - REVENUE).named("Headroom")
TABLE = Table(
    ["Term", "$", "Verdict"],
    [
        row("=Cap", CAP, indent=1),
        row("Growth", Number(Decimal("0.05"), CHANGE), indent=1),
        row("Unknown", Number(None), indent=1),
        total_row("Headroom", ROOM, verdict(True, WITHIN_A_CENT, ROOM), ruled=True),
    ],
)


def recalculated(document, **inputs):
    Path("book.xlsx").write_bytes(workbook(document))
    book = openpyxl.load_workbook("book.xlsx")
    for label, cell in book["Inputs"].iter_rows(min_row=5):
        cell.value = inputs.get(label.value, cell.value)
    book.save("book.xlsx")
    return openpyxl.load_workbook(*saved_by_libreoffice("book.xlsx"), data_only=True)


def test_a_table_on_a_terminal():
    assert list(table_lines(TABLE, "$'000")) == [
        "Term             $  Verdict",
        "---------  -------  --------",
        "  =Cap           5",
        "  Growth    +5.00%",
        "  Unknown  lacking",
        "---------  -------  --------",
        "Headroom         1  complies",
    ]


def test_the_same_table_on_a_page():
    html = page(Document("A", "B", [Section("Test", "Test", [TABLE])]), None)
    cells = [re.sub("<.*?>", "", cell) for cell in re.findall("<td.*?</td>", html, re.DOTALL)]
    assert [*filter(None, cells)] == ["5,000.00", "+5.00%", "lacking", "1,000.00", "complies"]


def test_the_same_table_in_a_workbook_follows_its_inputs():
    book = recalculated(Document("A", "B", [Section("a/b: [c]", "Test", [TABLE])]), Revenue=5200)
    assert [cells[:3] for cells in book["a b c"].iter_rows(5, 8, values_only=True)] == [
        ("=Cap", 5000, None),
        ("Growth", 0.05, None),
        ("Unknown", "lacking", None),
        ("Headroom", -200, "BREACH"),
    ]


def test_a_workbooks_waterfall_floats_its_bars_even_across_zero():
    steps = Series("Steps", [CAP, -REVENUE, ROOM])
    charts = [Chart("Fall", kind, ["a", "b", "c"], [steps], "$") for kind in (WATERFALL, BARS)]
    book = recalculated(Document("A", "B", [Section("Test", "Test", charts)]), Revenue=5200)
    gap_above_below = [cells[1:4] for cells in book["Chart data"].iter_rows(5, 7, values_only=True)]
    assert gap_above_below == [(0, 5000, 0), (0, 5000, -200), (0, 0, -200)]


def test_no_section_of_a_page_depends_on_those_before_it(wattle):
    with open_database(wattle.db).reading() as transaction:
        snapshot = Snapshot(transaction, WATTLE, None, ())
        proposal = gather_proposal(snapshot, WATTLE, "2025-26")
        sections = [each for each in page_sections(proposal, "$") if each.name != "Charts"]
        pages = []
        for order in (sections, sections[::-1]):
            document = Document("A", "B", order)
            pages.append(
                page(document, source_files(document, provenance_of(snapshot, proposal.books)))
            )
    forwards, backwards = (sorted(re.sub("<.*?>", " ", html).split()) for html in pages)
    assert forwards == backwards
    assert "2024-25.csv" in forwards


def looks(file, **options):
    return {
        (sheet.title, cell.coordinate): (
            cell.value,
            cell.number_format,
            cell.font.b,
            cell.fill.fgColor.rgb,
        )
        for sheet in openpyxl.load_workbook(file, **options)
        for cells in sheet.rows
        for cell in cells
        if cell.value is not None
    }


def test_a_large_workbook_whose_rows_wait_on_disk_holds_the_same(wattle, monkeypatch):
    note = " <b>&amp; 電力"
    wattle(
        "record",
        WATTLE,
        "2025-26",
        "revenue",
        4e8,
        "--account=duos",
        "--status=actual",
        "--note",
        note,
    )
    wattle("report", WATTLE, "2025-26", "-o", "small.xlsx")
    monkeypatch.setattr("ledger.reports.excel.workbook._MOST_INPUTS_IN_MEMORY", 0)
    wattle("report", WATTLE, "2025-26", "-o", "large.xlsx")
    assert b"inlineStr" in zipfile.ZipFile("large.xlsx").read("xl/worksheets/sheet1.xml")
    assert looks("large.xlsx", read_only=True) == looks("small.xlsx")
    assert looks("large.xlsx", data_only=True) == looks("small.xlsx", data_only=True)
    assert wattle.json("import", "large.xlsx")["recorded"] == 0


def test_a_control_character_in_a_large_workbook_stays_text(monkeypatch):
    monkeypatch.setattr("ledger.reports.excel.workbook._MOST_INPUTS_IN_MEMORY", 0)
    table = Table(["Name", "$"], [row("a\x1bb_x0041_", ROOM)])
    Path("large.xlsx").write_bytes(workbook(Document("A", "B", [Section("Test", "Test", [table])])))
    [file] = saved_by_libreoffice("large.xlsx", kind="csv")
    assert "a\x1bb_x0041_,1000" in file.read_text()
