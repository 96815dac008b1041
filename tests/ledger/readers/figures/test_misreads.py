"""What a file says is applied or put to the user, in each shape of table. All of it is made up."""

import csv
import re
from pathlib import Path

import pytest

from domain.values.years import parse_year
from ledger import Ledger
from ledger.readers.pipeline import read_files
from ledger.readers.reading import Defaults
from tests.support.commands import NAME, codes, messages
from tests.support.examples import EXAMPLES
from tests.support.workbooks import workbook

FILE, SIDE_FILE = Path("file.csv"), Path("file.csv.layout.toml")
PERIODS = {
    "year": (["2024-25", "2025-26"], ["2026-27", "2027-28"]),
    "month": (["Jul-24", "Aug-24"], ["Sep-24", "Oct-24"]),
}
HOMES = ("Revenue: Homes", 50, 70)


@pytest.fixture(params=["year across", "year down", "month across", "month down"])
def table(request):
    """Lays out a title and lines, each of labels and two figures, in one of the four shapes."""
    period, way = request.param.split()

    def rows(title, *lines, later=False, headings=("",)):
        grid = [[*headings, *PERIODS[period][later]], *map(list, lines)]
        if way == "down":
            grid = [list(row) for row in zip(*grid, strict=True)]
            grid[len(headings) - 1][0] = period
        return [[title], *grid]

    rows.period, rows.way = period, way
    return rows


def reading(*tables):
    if tables:
        with FILE.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(row for each in tables for row in [*each, []])
    return read_files([FILE], Defaults(distributor=NAME), lambda _: [parse_year("2024-25")])


def sums(*tables):
    """Adds up what is recorded, by account and status."""
    found, totals = reading(*tables), {}
    assert [each.text for each in found.errors] == []
    for entry in found.entries:
        key = f"{entry.account} {entry.status}"
        totals[key] = totals.get(key, 0) + entry.value
    return totals


def doubts(*tables):
    return [each.code for each in reading(*tables).warnings if each.is_doubt]


def cured(code, *tables):
    """Checks the refusal's code, then uses the lines that its layout suggests, as a user would."""
    assert code in [each.code for each in reading(*tables).errors]
    Ledger("none.db").layout(FILE, SIDE_FILE, distributor=NAME)
    assert code in [each.code for each in reading().errors]
    text = SIDE_FILE.read_text("utf-8-sig")
    SIDE_FILE.write_text(re.sub(r"^# (?=all\.|row\.|column\.)", "", text, flags=re.MULTILINE))
    return sums()


@pytest.mark.parametrize(
    ("title", "account"),
    [("transmission revenue", "dppc"), ("JUOS revenue", "jsa"), ("metering revenue", "metering")],
)
def test_a_table_never_takes_the_account_of_the_one_before(table, title, account):
    first, second = table("Actual DUoS revenue ($)", HOMES), table(f"Actual {title} ($)", HOMES)
    assert sums(first, second) == {"duos actual": 120, f"{account} actual": 120}


def test_an_account_that_a_title_excludes_is_not_its_own(table):
    title = "Distribution revenue excluding metering, actual ($)"
    assert sums(table(title, HOMES)) == {"duos actual": 120}


def test_a_plan_is_never_actual(table):
    tables = table("Actual DUoS revenue ($)", HOMES), table("Plan", HOMES, later=True)
    assert sums(*tables) == {"duos actual": 120, "duos forecast": 120}


def test_a_title_that_is_not_understood_is_doubted(table):
    tables = table("Actual DUoS revenue ($)", HOMES), table("Stretch case", HOMES, later=True)
    assert "title-unclear" in doubts(*tables)
    assert doubts(tables[0]) == []


def test_tables_may_stand_side_by_side(table):
    left, right = table("Actual DUoS revenue ($)", HOMES), table("Actual JSA revenue ($m)", HOMES)
    width = len(left[1]) + 1
    beside = [[*a, *[""] * (width - len(a)), *b] for a, b in zip(left, right, strict=True)]
    assert sums(beside) == {"duos actual": 120, "jsa actual": 120_000_000}


def test_columns_may_be_reversed_and_a_figure_may_not_apply(table):
    title, *rows = table("Actual DUoS revenue ($)", HOMES, ("Revenue: Shops", "n/a", 9))
    assert sums([title, *(row[::-1] for row in rows)]) == {"duos actual": 129}


@pytest.mark.parametrize("where", ["title", "label", "note"])
def test_gst_is_taken_off_only_when_the_layout_says(table, where):
    said = {where: ", including GST"}
    line = (f"Revenue{said.get('label', '')}", 55, 77)
    rows = table(f"Actual DUoS revenue ($){said.get('title', '')}", line)
    rows += [["Note: all amounts include GST."]] * (where == "note")
    assert cured("gst-included", rows) == {"duos actual": 120}


def test_a_line_that_could_be_taken_away_is_asked_about(table):
    rows = table(
        "Actual DPPC expenditure ($)", ("Paid to Grid", 50, 70), ("Less: TUoS refund", 5, 6)
    )
    assert cured("sign-unclear", rows) == {"dppc actual": 109}


def test_a_cancelled_line_is_named_and_left_out(table):
    rows = table("Actual DUoS revenue ($)", HOMES, ("Revenue: Shops (cancelled)", 5, 6))
    assert sums(rows) == {"duos actual": 120}
    assert ["cancelled" in each.text for each in reading().warnings] == [True]


@pytest.mark.parametrize("table", ["year across", "month across"], indirect=True)
def test_a_column_of_sides_or_standings_is_applied_and_joins_no_name(table):
    lines = [
        ("Revenue: Homes", "CR", "Posted", 50, 70),
        ("Revenue: Refunds", "DR", "Posted", 5, 6),
        ("Revenue: Shops", "CR", "Cancelled", 9, 9),
    ]
    rows = table("Actual DUoS revenue ($)", *lines, headings=("Line", "Dr/Cr", "State"))
    assert sums(rows) == {"duos actual": 109}
    assert {entry.name.removeprefix("Revenue: ") for entry in reading().entries} == {
        "Homes",
        "Refunds",
    }


def test_a_subtotal_that_does_not_say_so_is_never_added_in_silence(table):
    lines = [("Revenue: Low voltage", 60, 85), HOMES, ("Revenue: Shops", 10, 15)]
    rows = table("Actual DUoS revenue ($)", *lines)
    if table.period == "year":
        assert sums(rows) == {"duos actual": 145}
    else:
        assert doubts(rows) == ["unmarked-subtotal"]


def test_an_indented_line_shows_its_subtotal_in_a_single_year():
    lines = [["Grid", 900], ["Avoided TUoS", 60], ["  Wind farm", 40], ["  Solar farm", 20]]
    book = workbook(DPPC=[["$", "2024-25 actual"], ["Revenue", 960], ["Expenditure"], *lines])
    found = read_files([book], Defaults(distributor=NAME), lambda _: [])
    assert [entry.value for entry in found.entries] == [960, 900, 40, 20]


def test_a_figure_with_no_period_is_refused(table):
    title, headings, *rows = table("Actual DUoS revenue ($)", HOMES, ("Revenue: Shops", 1, 2))
    if table.way == "across":
        headings, rows = ["", "", *headings[1:]], [[row[0], 33, *row[1:]] for row in rows]
    else:
        rows.append(["", 33, 44])
    assert {each.code for each in reading([title, headings, *rows]).errors} & {
        "bad-heading",
    }


def test_a_number_outside_the_table_is_named(table):
    rows = [["Opening balance", 500], *table("Actual DUoS revenue ($)", HOMES)]
    assert ["B1" in each.text for each in reading(rows).warnings] == [True]


@pytest.mark.parametrize("table", ["year across", "year down"], indirect=True)
def test_part_of_a_year_is_not_taken_for_the_whole(table):
    assert doubts(table("Actual DUoS revenue, July to April ($)", HOMES)) == ["part-of-year"]
    one_year = [["DUoS, July to April ($)", "2024-25 actual"], ["Revenue", 7]]
    assert cured("part-of-year", one_year) == {"duos actual": 7}


def test_balances_that_count_an_under_recovery_as_positive_can_be_reversed():
    rows = [["DUoS ($), under-recovery positive", "2024-25 actual"], ["Revenue", 90]]
    assert cured("sign-unclear", [*rows, ["Opening balance", 7]]) == {"duos actual": 83}


@pytest.mark.parametrize(
    ("more", "code"),
    [
        ([["Revenue", 7, "9 months to March"]], "part-of-year"),
        ([["Revenue", 7], ["Note: it covers July to March only."]], "part-of-year"),
        ([["Revenue", 7], ["* 2024-25 is an estimate"]], "status-unclear"),
        ([["Revenue", 7], ["Transmission charges", -6]], "sign-unclear"),
    ],
)
def test_a_year_that_may_not_be_what_its_heading_says_is_doubted(more, code):
    assert doubts([["DPPC ($)", "2024-25 actual", "Comment"], *more]) == [code]


def test_a_table_that_is_titled_superseded_is_named_and_left_out(table):
    old = table("Actual DUoS revenue ($) - superseded", ("Revenue: Homes", 1, 2))
    assert sums(old, table("Actual DUoS revenue ($)", HOMES)) == {"duos actual": 120}
    assert ["superseded" in each.text for each in reading().warnings] == [True]


@pytest.mark.parametrize("unit", ["$000", "($000)", "($'000)"])
def test_a_title_of_thousands_is_no_figure(table, unit):
    assert sums([["Actual DUoS revenue"], *table(unit, HOMES)]) == {"duos actual": 120_000}


def test_a_ledgers_costs_with_a_budget_beside_each_actual_need_one_line():
    rows = [["DPPC payments ($)"], ["", "2023-24*", "", "", "2024-25", "", ""]]
    rows += [["", *["Budget", "Actual", "Variance"] * 2], ["Grid", -90, -95, -5, -100, -99, 1]]
    rows += [["Residues", 0, 4, 4, 0, 3, 3], ["Total", -90, -91, -1, -100, -96, 4]]
    assert cured("sign-unclear", rows) == {"dppc forecast": 190, "dppc actual": 187}
    assert {each.code for each in reading().warnings} <= {"not-read"}


def test_a_word_for_a_figure_to_come_can_be_read_as_blank(table):
    rows = table("Actual DUoS revenue ($)", ("Revenue: Homes", 50, "tbc"), ("Revenue: Shops", 1, 2))
    assert cured("bad-cell", rows) == {"duos actual": 53}


def test_a_year_of_one_number_is_offered_as_the_year_that_it_ends():
    rows = [["Actual DUoS ($)", "FY24", "FY25"], ["Revenue", 1, 2]]
    assert cured("year-unclear", rows) == {"duos actual": 3}
    assert [entry.year for entry in reading().entries] == ["2023-24", "2024-25"]


def test_a_rows_letter_is_not_its_label():
    rows = [["DUoS ($)", "", "2024-25 actual"], ["A", "Revenue", 9], ["B", "Less: TAR", 8]]
    assert [entry.item for entry in reading(rows).entries] == ["revenue", "allowed_revenue"]


def test_a_column_that_may_be_a_years_is_not_dropped_without_a_doubt():
    rows = [["DUoS ($)", "2024-25 actual", "2025-26 reforecast v2"], ["Revenue", 1, 2]]
    assert doubts(rows) == ["year-unclear"]


def test_a_remark_after_an_extracts_figures_joins_no_name():
    rows = [EXTRACT[0], [*EXTRACT[1], "Status of review"], *([*r, "Seen"] for r in EXTRACT[2:])]
    assert reading(rows).entries[0].name == "010 / Fixed"


def test_one_years_accounts_may_run_across():
    rows = [["Unders and overs 2024-25, actual ($)"], ["", "DUoS", "TUoS", "Total"]]
    rows += [["Revenue", 80, 20, 100], ["Opening balance", 1, 2, 3]]
    assert sums(rows) == {"duos actual": 81, "dppc actual": 22}


def test_columns_of_debits_and_credits_take_their_signs():
    rows = [["Actual DUoS revenue ($)"], ["Month", "Debit", "Credit"], ["Jul-24", 5, 100]]
    assert sums(rows) == {"duos actual": 95}


def test_a_column_of_accounts_is_followed():
    rows = [["Item", "Account", "Unit", "Note", "2024-25 actual"], ["Revenue", "DUoS", "$m", "", 8]]
    assert sums([*rows, ["Revenue", "TUoS", "$'000", "", 2]]) == {
        "duos actual": 8_000_000,
        "dppc actual": 2_000,
    }


def test_a_heading_that_a_csv_has_unmerged_runs_on():
    rows = [["DUoS revenue billed ($)"], ["", "Jul-24", "", "Aug-24", ""]]
    rows += [["", "Budget", "Actual", "Budget", "Actual"], ["Homes", 1, 20, 300, 4000]]
    assert sums(rows) == {"duos forecast": 301, "duos actual": 4020}


def test_a_column_that_is_not_understood_never_just_joins_a_name():
    rows = [["Actual DUoS revenue ($)"], ["Class", "Flag", "Jul-24", "Aug-24"]]
    assert doubts([*rows, ["Homes", "X", 5, 6]]) == ["column-unclear"]


@pytest.mark.parametrize(
    ("more", "code"),
    [
        ([["Homes", 50, 101, 149]], "cumulative"),
        ([["Homes", 50, 51, 49], ["Solar plan", 3, 3, 3]], "status-unclear"),
        ([["Homes", 50, 51, 49], ["Note: September is an estimate."]], "status-unclear"),
    ],
)
def test_a_report_that_may_not_be_what_its_title_says_is_doubted(more, code):
    rows = [["Actual DUoS revenue ($)"], ["", "Jul-24", "Aug-24", "Sep-24"]]
    assert doubts([*rows, *more]) == [code]


EXTRACT = [
    ["Billing extract, actual revenue ($)"],
    ["Month", "Tariff code", "Component", "Invoice no", "Quantity", "DUoS $", "TUoS $", "NUoS $"],
    ["2024-07-01", "010", "Fixed", 1, 100, 310, 0, 310],
    ["2024-07-01", "010", "Energy", 1, 41, 410, 82, 492],
    ["2024-08-01", "010", "Energy", 2, 41, 411, 82, 493],
]


def test_an_extract_by_tariff_and_component_is_a_billing_report():
    assert sums(EXTRACT) == {"duos actual": 1131, "dppc actual": 164}
    assert reading().entries[0].name == "010 / Fixed"


def test_an_extracts_rows_for_one_line_are_added_only_when_the_layout_says():
    rows = [*EXTRACT, ["2024-08-01", "010", "Energy", 3, 1, 9, 1, 10]]
    assert cured("repeated-row", rows) == {"duos actual": 1140, "dppc actual": 165}


def test_a_layout_fits_next_months_file_though_its_notes_have_moved():
    title = ["Actual DUoS revenue 2024-25 ($)"]
    reading([title, ["", "Jul-24", "Aug-24", "Remark"], ["Homes", 1, 2, "mild"]])
    Ledger("none.db").layout(FILE, SIDE_FILE, distributor=NAME)
    rows = [["", "Jul-24", "Aug-24", "Sep-24", "Remark"], ["Homes", 5, 5, 6, "wet"]]
    assert sums([["Run in October"], title, *rows, ["Shops", 1, 1, 1]]) == {"duos actual": 19}


def test_a_layout_that_contradicts_its_file_wins_aloud(table):
    reading(table("Actual DUoS revenue ($)", HOMES))
    SIDE_FILE.write_text('all.unit = "$\'000"')
    assert sums() == {"duos actual": 120_000}
    assert [each.code for each in reading().warnings] == ["layout-differs"]


def test_a_layout_may_be_written_by_hand(unders):
    Path("mine.toml").write_text("""kind = "figures"
        [[block]]
        heading = "actual DUoS revenue billed"
        labels = "A"
        columns = "B:"
        column_is = "month"
        row_is = "name"
        all = { account = "duos", item = "revenue", status = "actual", unit = "$'000" }
        column."YTD" = { use = "check" }
        row."Total" = { use = "check" }""")
    file, flags = EXAMPLES / "banksia/billing-2026-27.csv", ("--distributor", NAME)
    done = unders.json("import", file, "--layout", "mine.toml", *flags)
    assert (done["recorded"], codes(done)) == (15, ["new-distributor"])
    assert "15 figures read, and 9 more checked" in done["understood"][0]
    assert unders.json("import", file, *flags)["unchanged"] == 15


def test_the_manuals_layout_reads_headings_that_unders_does_not_know():
    from tests.support.manual import blocks, text_of

    SIDE_FILE.write_text(blocks(text_of("layouts.md"), "toml")[-1])
    rows = [["", "Last", "This", "Next"], ["Takings", 1, 2, 3], ["Grid bill", 4, 5, 6]]
    assert sums([*rows, ["Headcount", 9, 9, 9]]) == {
        "dppc actual": 5_000_000,
        "dppc estimate": 7_000_000,
        "dppc forecast": 9_000_000,
    }


def test_other_sheets_never_block_an_import(unders):
    book = workbook(
        DUoS=[["$m", "2024-25 actual"], ["Revenue", 8], ["Allowed revenue", 8]],
        Profit=[["", "2024-25", "2025-26"], ["Revenue", 9, 9], ["EBITDA", 3, "#REF!"]],
        Wages=[["Cost", "Jul-24", "Aug-24"], ["Overtime", 4, 5]],
    )
    done = unders.json("import", book, "--distributor", NAME)
    assert done["recorded"] == 2
    assert "Profit and Wages" in messages(done)


def test_a_refusal_gives_its_first_causes_in_a_screenful(unders):
    lines = [[f"Revenue: Line {n}", "tbc 1", 1] for n in range(140)]
    reading([["DUoS ($)", "2024-25 actual", "2025-26 estimate"], *lines, ["Sundries", 1, 2]])
    said = unders.refuses("import", FILE, "--distributor", NAME)
    assert len(said.splitlines()) < 10
    assert "Sundries" in said
    assert "135 more problems" in said


def test_a_title_may_hold_the_name_of_a_recorded_distributor(table):
    reading(table("Wattle Networks billing report: actual DUoS revenue ($)", HOMES))
    known = {"wattle networks": [parse_year("2024-25")]}
    found = read_files([FILE], Defaults(), lambda name: known.get(name.casefold(), []))
    assert {entry.distributor for entry in found.entries} == {"Wattle Networks"}
