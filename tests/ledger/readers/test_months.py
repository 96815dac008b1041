"""Revenue and expenditure by month. All figures are made up."""

from datetime import datetime

import pytest

from ledger.readers.named.one_entry import read_entry_from_arguments
from tests.support.commands import write
from tests.support.readings import read, refusal, warned
from tests.support.workbooks import edited, workbook

HEADINGS = "year,month,account,item,status,value"


def row(month, year="2026-27", item="revenue"):
    return write(f'{year},"{month}",duos,{item},actual,5', HEADINGS)


@pytest.mark.parametrize(
    "month",
    [
        *("2026-07", "2026/7", "202607", "2026M07", "07/2026", "7/26", "Jul-26", "JUL 26"),
        *("Jul'26", "July 2026", "July, 2026", "2026 July", "Jul", "july", "26-Jul", "1-Jul"),
        *("1/07/2026", "31/07/2026", "7/31/2026", "1-Jul-26", "2026-07-31", "1/07/2026 0:00"),
    ],
)
def test_a_month_is_read_as_people_and_excel_spell_it(month):
    assert read(row(month), "year", "month") == [("2026-27", "2026-07", "5")]


@pytest.mark.parametrize(
    "date",
    [
        (datetime(2027, 1, 1), "mmm-yy"),
        (datetime(2027, 1, 31), "d/mm/yyyy"),
        (datetime(2026, 1, 27), "d-mmm"),  # what Excel can make of Jan-27, typed in 2026
    ],
)
def test_a_real_date_is_a_month(date):
    file = workbook(Months=[HEADINGS.split(","), ["2026-27", date, "duos", "revenue", "actual", 5]])
    assert read(file, "month") == [("2027-01", "5")]


@pytest.mark.parametrize(
    ("month", "said"),
    [
        ("7/01/2027", "Jan 2027 or Jul 2027"),
        ("5/08/2026", "Aug 2026 or May 2026"),
        ("25-Jul", "the year 2025"),
        ("7", "from January or from July"),
        ("46204", "lost its format"),
        ("Q1", "not a month"),
        ("Jul-Sep", "not a month"),
        ("2026-13", "not a month"),
        ("Jun-26", "outside 2026-27"),
        ("2027-07", "outside 2026-27"),
    ],
)
def test_a_month_that_is_unclear_or_outside_its_year_is_refused(month, said):
    assert said in refusal(row(month))


def test_the_half_year_has_six_months():
    assert read(row("Jun", "2021-H1"), "month") == [("2021-06", "5")]
    assert "outside 2021-H1" in refusal(row("Jul", "2021-H1"))


def test_only_revenue_and_expenditure_have_months():
    assert "Only revenue and expenditure" in refusal(row("Jul-26", item="incentive"))


@pytest.mark.parametrize(
    ("known", "month", "year"),
    [
        (["2024-25"], "2027-03", "2026-27"),
        (["2024-25"], "2022-08", "2022-23"),
        (["2018", "2020"], "2019-08", "2019"),
        (["2020", "2021-22"], "2021-03", "2021-H1"),
    ],
)
def test_the_year_follows_from_the_distributors_years(known, month, year):
    assert read(row(month, year=""), "year", known=known) == [(year, "5")]


@pytest.mark.parametrize(
    ("known", "month"),
    [([], "2026-07"), (["2020"], "2021-03"), (["2024-25"], "2019-08"), (["2024-25"], "Jul")],
)
def test_a_year_that_is_not_certain_is_asked_for(known, month):
    assert "Give the year" in refusal(row(month, year=""), known=known)


def test_one_figure_takes_a_month():
    fields = {"distributor": "A", "account": "duos", "item": "revenue", "status": "actual"}
    [entry] = read_entry_from_arguments(5, year="2026-27", month="Feb", unit=None, **fields).entries
    assert (entry.year, entry.month) == ("2026-27", "2027-02")


def test_months_may_run_across_an_entries_file(unders):
    headings = "distributor,year,account,item,name,status,unit,Nov,Dec,Jan,Feb,Total"
    file = write("Gum Power,2026-27,dppc,expenditure,Grid,actual,$m,1.5,2,3,,6.5", headings)
    assert read(file, "item", "name", "month") == [
        ("expenditure", "Grid", "2026-11", "1500000"),
        ("expenditure", "Grid", "2026-12", "2000000"),
        ("expenditure", "Grid", "2027-01", "3000000"),
    ]
    assert unders.json("import", file)["recorded"] == 3
    assert unders.json("import", file)["unchanged"] == 3


def report(rows, title="DUoS billed revenue 2026-27 ($'000)", months="Jul-26,Aug-26,Total"):
    return write(rows, f"{title}\n\nTariff class,{months}")


LINES = "Residential,410,400,810\nBusiness,300,290,590"


def test_a_billing_report_is_read_by_its_title_and_its_totals_are_not_recorded():
    file = report(f"{LINES}\nTotal,710,690,1400\nSource: billing system")
    assert read(file, "year", "account", "item", "status", "name", "month") == [
        ("2026-27", "duos", "revenue", "actual", "Residential", "2026-07", "410000"),
        ("2026-27", "duos", "revenue", "actual", "Residential", "2026-08", "400000"),
        ("2026-27", "duos", "revenue", "actual", "Business", "2026-07", "300000"),
        ("2026-27", "duos", "revenue", "actual", "Business", "2026-08", "290000"),
    ]
    assert "read as actual" in warned(file)


def test_a_row_for_each_account_needs_no_name():
    rows = "DUoS,7,8,15\nTUoS,2,3,5\nTotal,9,11,20"
    assert read(report(rows, "Actual revenue ($)"), "account", "name", known=["2025-26"]) == [
        ("duos", "", "7"),
        ("duos", "", "8"),
        ("dppc", "", "2"),
        ("dppc", "", "3"),
    ]


def test_each_block_takes_its_own_title():
    rows = "Revenue\nHomes,7,8\nTotal,7,8\nExpenditure\nGrid,2,3\nTotal expenditure,2,3"
    assert read(report(rows, "DPPC actuals 2026-27 ($)", "Jul,Aug"), "item", "name") == [
        ("revenue", "Homes", "7"),
        ("revenue", "Homes", "8"),
        ("expenditure", "Grid", "2"),
        ("expenditure", "Grid", "3"),
    ]


def test_statuses_may_be_merged_over_real_dates():
    months = [(datetime(2026, number, 1), "mmm-yy") for number in (7, 8, 9)]
    rows = [
        ["DUoS revenue ($m)"],
        [None, "Actual", None, "Forecast"],
        [None, *months, "YTD"],
        ["Revenue", 70.1, 71.2, 69, 141.3],
    ]
    assert read(edited(workbook(Billing=rows), "B2:C2"), "status", year="2026-27") == [
        ("actual", "70100000"),
        ("actual", "71200000"),
        ("forecast", "69000000"),
    ]


def test_rows_of_two_statuses_are_one_line():
    file = report("Actual,7,,7\nBudget,8,9,17", "DUoS revenue 2026-27 ($)")
    assert read(file, "status", "name") == [
        ("actual", "", "7"),
        ("forecast", "", "8"),
        ("forecast", "", "9"),
    ]


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("Residential,410,400,910", "total in D4 is $910,000.00"),
        ("Residential,,,810", "total in D4"),
        (f"{LINES}\nTotal,810,690,1500", "total in B6"),
        ("Residential,410,#REF!,", "spreadsheet error"),
        ("Energy (GWh),410,400,", "not money"),
        (f"{LINES}\nLess rebates,5,5,10", "added or taken away"),
        ("Cumulative,410,810,", "each month's own"),
        (f"{LINES}\nGST,71,69,140", "each month's own"),
        ("Residential,1,410,400,810", "more cells"),
    ],
)
def test_a_report_that_could_be_misread_is_refused(rows, said):
    assert said in refusal(report(rows))


def test_a_total_may_differ_by_its_rounding():
    assert len(read(report("Residential,410,400,811"))) == 2


def test_months_still_to_be_billed_are_not_recorded_as_nil():
    file = report("Homes,410,0,410\nShops,0,-,0")
    assert read(file, "month") == [("2026-07", "410000"), ("2026-07", "0")]
    assert "Aug 2026" in warned(file)


def test_bare_months_may_not_run_past_the_years_end():
    assert "past the year's end" in refusal(report("Homes,1,2,3", months="May,Jun,Jul"))


@pytest.mark.parametrize("columns", ["Sep-26,Dec-26,Mar-27,Total", "1/07/2024,1/07/2025,,Total"])
def test_quarters_and_years_are_not_taken_for_months(columns):
    assert refusal(report("Homes,1,2,,3", months=columns))


def test_a_column_headed_account_may_hold_labels_under_a_rule_of_dashes():
    rows = [["Billed, 2026-27 ($)"], ["Account", "Jul-26", "Aug-26"], ["", "-", "-"]]
    file = workbook(Billing=[*rows, ["DUoS revenue", 8], ["TUoS revenue", 2]])
    assert read(file, "account", "item", "month") == [
        ("duos", "revenue", "2026-07", "8"),
        ("dppc", "revenue", "2026-07", "2"),
    ]


def down(headings, rows, title="DUoS revenue 2026-27 ($)"):
    return write(rows, f"{title}\n{headings}")


def test_months_may_run_down_with_a_column_for_each_account():
    rows = "Jul-26,7,2,9\nAug-26,8,3,11\nSep-26,,,\nYTD,15,5,20"
    file = down("Month,DUoS ($m),TUoS ($m),NUoS ($m)", rows, "Revenue billed")
    assert read(file, "year", "account", "status", "name", "month", known=["2025-26"]) == [
        ("2026-27", "duos", "actual", "", "2026-07", "7000000"),
        ("2026-27", "dppc", "actual", "", "2026-07", "2000000"),
        ("2026-27", "duos", "actual", "", "2026-08", "8000000"),
        ("2026-27", "dppc", "actual", "", "2026-08", "3000000"),
    ]


def test_columns_that_are_worked_out_or_are_no_money_are_named_and_not_read():
    headings = "Period,Month,Budget,Actual,Variance,Prior year,Cumulative,GWh,Days,Comment"
    file = down(headings, "1,Jul,8,7,-1,6,7,90,31,Mild\n2,Aug,9,,,6,,,31,")
    assert read(file, "status", "name", "month") == [
        ("forecast", "", "2026-07", "8"),
        ("actual", "", "2026-07", "7"),
        ("forecast", "", "2026-08", "9"),
    ]
    assert '"Period", "Variance", "Prior year"' in warned(file)


def test_a_month_may_have_a_row_for_each_line_and_a_subtotal():
    rows = (
        "Jul-26,Homes,DUoS,Actual,4\nJul-26,Shops,DUoS,Actual,3\nJul-26,Total,,,7\n"
        "Aug-26,Homes,DUoS,Forecast,5"
    )
    file = down("Billing period,Tariff class,Charge,Type,Revenue ($'000)", rows, "2026-27")
    assert read(file, "account", "status", "name", "month") == [
        ("duos", "actual", "Homes", "2026-07", "4000"),
        ("duos", "actual", "Shops", "2026-07", "3000"),
        ("duos", "forecast", "Homes", "2026-08", "5000"),
    ]


def test_lines_may_be_merged_over_their_statuses_beside_real_dates():
    rows = [
        ["DPPC expenditure ($m)"],
        [None, "Grid", None, "Avoided charges", None, "Total", None],
        ["Month", *["Budget", "Actual"] * 3],
        [(datetime(2026, 7, 1), "mmm-yy"), 5, 6, 1, 2, 6, 8],
    ]
    file = edited(workbook(Costs=rows), "B2:C2", "D2:E2", "F2:G2")
    assert read(file, "item", "name", "status", year="2026-27") == [
        ("expenditure", "Grid", "forecast", "5000000"),
        ("expenditure", "Grid", "actual", "6000000"),
        ("expenditure", "Avoided charges", "forecast", "1000000"),
        ("expenditure", "Avoided charges", "actual", "2000000"),
    ]


def test_a_column_may_name_its_year():
    file = down(",2025-26 actual,2026-27 actual", "Jul,6,7\nAug,5,", "DUoS revenue ($)")
    assert read(file, "name", "month") == [
        ("", "2025-07", "6"),
        ("", "2026-07", "7"),
        ("", "2025-08", "5"),
    ]


def test_a_total_that_stands_alone_is_never_taken_for_the_last_month():
    file = down("Month,Actual", "Jul,7\nAug,\nNote: unaudited\nTotal,7")
    assert read(file, "month") == [("2026-07", "7")]
    assert "total in B6" in refusal(down("Month,Actual", "Jul,7\nAug,\nNote: unaudited\nTotal,9"))


@pytest.mark.parametrize(
    ("headings", "rows", "said"),
    [
        ("Homes,Shops,Total", "Jul,4,3,18", "total in D3 is $18.00, but its parts"),
        ("Homes", "Jul,4\nAug,3\nTotal,9", "total in B5"),
        ("Homes", "Jul,4\nAug,3\nWinter,7", "not a month"),
        ("Homes", "Jul,4\nAug,3\nQ1,17", "total in B5"),
        ("Homes", "Jul,4\n,3", "no month"),
        ("Homes", "Jul,4\nAug,tbc", "B4"),
        ("Homes", "Jul,1,004", "more cells"),
        ("Homes", "Jul-27,4", "outside 2026-27"),
        ("Revenue,Allowance", "Jul,4,3", "would be added up"),
        ("Homes (incl. GST)", "Jul,4", "GST"),
        ("Homes,Less rebates", "Jul,4,1", "added or taken away"),
        ("Homes,Multiplier", "Jul,4,1000", "may scale"),
        ("Budget", "Jul (actual),4", "actual and forecast"),
        ("Energy (GWh)", "Jul,4", "no column holds money"),
    ],
)
def test_months_down_that_could_be_misread_are_refused(headings, rows, said):
    assert said in refusal(down(f"Month,{headings}", rows, "DUoS billed 2026-27 ($)"))


@pytest.mark.parametrize(
    ("headings", "rows"), [("Homes,Scale", "Jul,4,$'000"), ("Homes", "Jul,4\nNote: all in $'000")]
)
def test_a_column_or_a_note_may_give_a_reports_unit(headings, rows):
    assert read(down(f"Month,{headings}", rows, "DUoS billed 2026-27")) == [("4000",)]


def test_energy_billed_is_not_revenue():
    file = report("Homes,4,3,7", "DUoS energy billed 2026-27 (GWh)")
    assert "not money" in refusal(file)


def test_the_months_may_stand_last_beside_amounts_with_spaces():
    file = down("Actual,Class,Month", "7\u202f912.50,Homes,Jul\n8\u202f000,Homes,Aug")
    assert read(file, "name", "month") == [
        ("Homes", "2026-07", "7912.5"),
        ("Homes", "2026-08", "8000"),
    ]


@pytest.mark.parametrize("between", ["Q1,7,3", "Note Q1,7,3", "Note,unaudited,so far"])
def test_a_quarter_or_a_note_between_months_changes_nothing(between):
    file = down("Month,DUoS,JS", f"Aug,3,1\nSep,4,2\n{between}\nOct,5,3", "Actual revenue")
    assert read(file, "account", "name", year="2026-27") == [
        (account, "", value) for account, value in zip(["duos", "jsa"] * 3, "314253", strict=True)
    ]


def test_volumes_and_parts_of_a_line_are_not_added_to_revenue():
    across = report("Homes,4,3\nof which solar,1,1\nVolumes\nHomes energy,9,9", months="Jul,Aug")
    headings = "Month,Homes,of which solar,Bills issued"
    for file in (across, down(headings, "Jul,4,1,9\nAug,3,1,9", "DUoS billed 2026-27 ($'000)")):
        assert read(file, "name") == [("Homes", "4000"), ("Homes", "3000")]
        assert "not read" in warned(file)


def test_what_is_paid_is_expenditure_even_under_a_title_of_revenue():
    file = down("Month,TUoS billed,TUoS paid to Grid", "Jul,4,3", "Actual revenue 2026-27")
    assert read(file, "item") == [("revenue", "4"), ("expenditure", "3")]


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("Homes,4,3\nShops,2,1\nLow voltage,6,4", '"Low voltage" equals the sum of "Homes" and'),
        ("Low voltage,6,4\nHomes,4,3\nShops,2,1", '"Low voltage" equals the sum of "Homes" and'),
        ("Homes,(4),(3)", "all of its DUoS revenue is negative"),
    ],
)
def test_a_line_that_may_count_twice_or_the_wrong_way_is_named(rows, said):
    assert said in warned(report(rows, months="Jul,Aug"))
    assert said not in warned(report(f"{LINES}\nRebates,-1,-1,-2"))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Month,DUoS ($)\nJul-26,4", "revenue or expenditure"),
        ("Transmission expenditure\nItem,Jul-26,Aug-26\nGrid,4,3", "actual, estimate or forecast"),
    ],
)
def test_a_report_is_told_what_it_must_say(unders, text, said):
    first, _, rest = text.partition("\n")
    options = "--distributor=Gum", "--year=2026-27"
    assert said in " ".join(unders.refuses("import", write(rest, first), *options).split())


def test_a_monthly_sheet_of_other_costs_is_named_and_not_read():
    wages = [["Month", "Overtime cost ($)"], ["Jul-26", 4], ["Aug-26", 3]]
    file = workbook(Rates=[["year", "item", "value"], ["2026-27", "wacc", "5%"]], Wages=wages)
    assert read(file) == [("0.05",)]
    assert "not read: Wages" in warned(file)
