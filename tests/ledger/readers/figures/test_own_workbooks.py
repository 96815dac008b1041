"""Sheets with years across, as analysts keep them. All of the figures are made up."""

from datetime import date

import pytest

from ledger.readers.figures.labels import SUGGESTED_LABELS, role_of_label
from tests.support.examples import ROOT
from tests.support.readings import read, refusal, warned
from tests.support.workbooks import edited, workbook

YEARS = ["", "2025-26 actual", "2026-27 estimate"]
M = "000000"


def sheet(*rows, title="DUoS ($m)", years=YEARS):
    return workbook(Sheet=[[title], years, *rows])


def figures(file, *fields, year="2025-26", **options):
    """One year's, each as its item, any other fields, and its value."""
    return [rest for its, *rest in read(file, "year", "item", *fields, **options) if its == year]


def pc(rate):
    return rate, "0.00%"


@pytest.mark.parametrize(
    ("label", "item"),
    [
        ("CPI", "cpi_change"),
        ("ΔCPI", "cpi_change"),
        ("Inflation (Dec to Dec)", "cpi_change"),
        ("Change in CPI", "cpi_change"),
        ("X", "x_factor"),
        ("Real X-factor", "x_factor"),
        ("Real vanilla WACC", "real_wacc"),
        ("WACC (real)", "real_wacc"),
        ("Nominal vanilla WACC", "wacc"),
    ],
)
def test_a_rate_is_known_by_its_label(label, item):
    assert figures(sheet([label, pc(0.025), pc(0.03)])) == [[item, "0.025"]]


def test_a_sheet_of_rates_needs_no_unit_or_account():
    file = workbook(Inputs=[["", "2025-26", "2026-27"], ["CPI", "2.4%", "3%"], ["WACC", "5%"]])
    assert figures(file, "status") == [
        ["cpi_change", "actual", "0.024"],
        ["wacc", "actual", "0.05"],
    ]
    assert "by its place it is read as forecast" in warned(file)


def test_a_rate_takes_its_unit_from_its_label_or_a_column_of_units():
    years = ["", "Unit", *YEARS[1:]]
    file = sheet(["CPI", "%", 2.4, 3], ["X factor (per cent)", "", -0.05, 1.1], years=years)
    assert figures(file) == [["cpi_change", "0.024"], ["x_factor", "-0.0005"]]


@pytest.mark.parametrize(
    ("row", "said"),
    [
        (["CPI", 2.4, 3], "could mean 2.4% or 240%"),
        (["CPI (%)", 0.024, 0.03], "could mean 0.024% or 2.4%"),
        (["CPI", 139.4, 144.1], "That is an index"),
        (["CPI", "-", pc(0.03)], "A rate is needed"),
        (["CPI - X", pc(0.03), pc(0.03)], "not understood"),
        (["Pre-tax WACC", pc(0.07), pc(0.07)], "not understood"),
        (["Change in allowed revenue", 5, 6], "not understood"),
        (["Less STPIS penalty", 5, 6], "added or taken away"),
        (["Negative pass through", 5, 0], "added or taken away"),
        (["STPIS (real 2023-24)", 5, 6], "real terms"),
        (["TUoS revenue", 5, 6], "another account than DUoS"),
        (["Opening balance under/(over)", 5], "under-recovery as positive"),
        (["Adjusted annual revenue", 5, 6], "means the same as A3"),
    ],
)
def test_a_row_that_could_be_misread_is_refused(row, said):
    assert said in refusal(sheet(["AAR", 800, 820], ["Revenue", 790, 825], row))


@pytest.mark.parametrize(
    ("label", "nearest"),
    [("X facter", "X factor"), ("Openning bal", "Opening balance"), ("STIPS", "STPIS")],
)
def test_an_unknown_label_gets_the_nearest_known_ones(label, nearest):
    said = refusal(sheet(["AAR", 800, 820], ["Revenue", 790, 825], [label, 1, 2]))
    assert "A5: " in said
    assert f'The nearest known labels: "{nearest}"' in said


@pytest.mark.parametrize("label", SUGGESTED_LABELS)
def test_a_suggested_label_is_understood_and_in_the_manual(label):
    assert role_of_label(label)
    assert label.lower() in (ROOT / "docs/files.md").read_text(encoding="utf-8").lower()


def test_a_memo_is_passed_over_aloud():
    file = sheet(["AAR", 800], ["Memo: customers", 9], ["Revenue", 790], ["Checks"], ["Sum", 0])
    assert figures(file) == [["aar", f"800{M}"], ["revenue", f"790{M}"]]
    assert '"Memo: customers" and "Sum" are not read' in warned(file)


CAP = [["AAR", 800, 820], ["STPIS", 10, 11]]


@pytest.mark.parametrize(
    "rows",
    [
        [*CAP, ["B factor", 20, -9], ["Total allowable revenue", 830, 822]],
        [*CAP, ["Total allowable revenue", 830, 822], ["B factor", 20, -9]],
        [*CAP, ["B factor", 20, -9], ["Total allowable revenue", 810, 831]],
        [*CAP, ["Allowed revenue", 810, 831], ["B factor", 20, -9], ["TAR", 830, 822]],
    ],
)
def test_its_lines_show_whether_a_total_includes_b(rows):
    file = sheet(*rows, ["Revenue", 825, 826])
    assert [item for item, _ in figures(file)] == ["aar", "incentive", "balancing", "revenue"]
    assert warned(file) == ""


def test_a_wrong_total_with_b_is_still_found():
    file = sheet(*CAP, ["B factor", 20, -9], ["TAR", 830, 852], ["Revenue", 825, 826])
    assert "C6" in warned(file)
    assert "give 822.000" in warned(file)


@pytest.mark.parametrize(
    ("rows", "allowed", "said"),
    [
        ([["TAR (incl. B factor)", 830], ["B factor", 20]], "810", ""),
        ([["B factor", 20], ["Allowed revenue before b", 830]], "830", ""),
        ([["B factor", 20], ["TAR", 830]], "810", "read as including b, by its place"),
        ([["TAR", 830], ["B factor", 20]], "830", "read as leaving out b, by its place"),
    ],
)
def test_a_total_with_no_lines_is_recorded_without_b(rows, allowed, said):
    file = sheet(*rows, ["Revenue", 825])
    assert ["allowed_revenue", allowed + M] in figures(file)
    assert said in warned(file) if said else warned(file) == ""


def test_a_total_with_b_needs_a_row_for_b():
    assert "which no row gives" in refusal(sheet(["TAR including b", 830], ["Revenue", 825]))


def test_an_account_may_show_its_net_recovery_and_one_row_of_interest(unders):
    # 100 × 0.21 + (-5 + 20) × (1.21^½ - 1) = 22.5
    rows = [["AAR", 810], ["B factor", 20], ["TAR", 830], ["Revenue", 825], ["WACC", "21%"]]
    rows += [["Over/under recovery", -5], ["Opening balance", 100], ["Interest", 22.5]]
    assert unders.json("check", sheet(*rows, ["Closing balance", 137.5]))["cells"] == 4
    [fault] = unders.json("check", sheet(*rows, ["Closing balance", 117.5]), exits=1)["findings"]
    assert (fault["row"], fault["computed"]) == ("Closing balance", "137.5")


def test_a_sheet_that_counts_an_under_recovery_as_positive_is_refused():
    rows = [["AAR", 810], ["Revenue", 800], ["Under/over recovery", 10], ["Opening balance", 7]]
    assert "under-recovery as positive" in refusal(sheet(*rows))


LINES = [["AEMO", 90, 95], ["Gum Grid", 6, 7]]
SPENT = [["expenditure", "AEMO", f"90{M}"], ["expenditure", "Gum Grid", f"6{M}"]]


@pytest.mark.parametrize(
    "rows",
    [
        [["Expenditure"], *LINES],
        [["Transmission costs ($m)"], *LINES, ["Total", 96, 102]],
        [*LINES, ["Total expenditure", 96, 102]],
        [["Total costs", 96, 102], *LINES],
        [[f"Expenditure: {name}", *rest] for name, *rest in LINES],
    ],
)
def test_lines_of_expenditure_may_have_any_name(rows):
    file = sheet(["TUoS revenue", 99, 101], *rows, title="Gum ($m)")
    assert figures(file, "name") == [["revenue", "", f"99{M}"], *SPENT]
    assert warned(file) == ""


def test_a_column_of_groups_names_the_kind_of_each_line():
    rows = [["Revenue", "Homes", 60], ["", "Shops", 39], ["Costs", "AEMO", 90], ["", "Gum Grid", 6]]
    file = edited(sheet(*rows, title="DPPC ($m)", years=["", *YEARS]), "A3:A4")
    revenue = [["revenue", "Homes", f"60{M}"], ["revenue", "Shops", f"39{M}"]]
    assert figures(file, "name") == revenue + SPENT


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ([*LINES, ["Total expenditure", 99, 109]], "not understood"),
        ([["Expenditure"], *LINES, ["Energy (GWh)", 5, 6]], "not understood"),
        ([["Expenditure"], ["AEMO", -90, -95]], "all of the expenditure is negative"),
        ([["Expenditure"], ["Other", 1, 1], ["Other", 1, 1]], "repeats A5"),
    ],
)
def test_lines_that_may_not_be_expenditure_are_refused(rows, said):
    assert said in refusal(sheet(["Revenue", 99, 101], *rows, title="DPPC ($m)"))


def test_a_schemes_revenue_is_not_expenditure():
    rows = [["Jurisdictional scheme revenue", 9], ["Feed-in tariff payments", 8]]
    assert [item for item, _ in figures(sheet(*rows, title="JSA ($m)"))] == [
        "revenue",
        "expenditure",
    ]


@pytest.mark.parametrize(
    "rows",
    [
        [["STPIS", 10, 11], ["DMIS", 1, 2], ["Total incentives", 11, 13]],
        [["I factor", 11, 13], ["STPIS", 10, 11], ["DMIS", 1, 2]],
        [["Incentives"], ["STPIS", 10, 11], ["DMIS", 1, 2], ["Subtotal", 11, 13]],
    ],
)
def test_a_subtotal_is_not_counted_twice(rows):
    file = sheet(["AAR", 800, 820], *rows, ["TAR", 811, 833], ["Revenue", 790, 825])
    assert [value for item, value in figures(file) if item == "incentive"] == [f"10{M}", f"1{M}"]
    assert warned(file) == ""


def test_a_subtotal_stands_in_a_year_that_has_no_lines():
    file = sheet(["AAR", 800, 820], ["STPIS", 10], ["DMIS", 1], ["Total incentives", 11, 13])
    assert figures(file, "name", year="2026-27")[1:] == [["incentive", "", f"13{M}"]]


def test_accounts_may_share_one_row_of_years():
    rows = [["CPI", "2%"], ["DUoS"], ["AAR", 800], ["Revenue", 790]]
    rows += [["TUoS account"], ["Revenue", 99], ["Transmission charges", 96]]
    assert [row[:2] for row in figures(sheet(*rows, title="Gum ($m)"), "account")] == [
        ["cpi_change", None],
        ["aar", "duos"],
        ["revenue", "duos"],
        ["revenue", "dppc"],
        ["expenditure", "dppc"],
    ]


def test_rows_of_two_statuses_are_not_added():
    file = sheet(["AAR", 800], ["Forecast revenue", 790], ["Revenue - actual", 795])
    assert figures(file, "name", "status")[1:] == [
        ["revenue", "", "forecast", f"790{M}"],
        ["revenue", "", "actual", f"795{M}"],
    ]


@pytest.mark.parametrize(
    ("headings", "merges"),
    [
        ([["", "2025-26A", "2026-27F", "2027-28 Budget"]], []),
        ([["", "Actual", "Forecast"], ["", "2025/26", "2026/27", "2027/28"]], ["C2:D2"]),
        ([["", "FY25/26", "FY26/27", "FY27/28"], ["", "Actual", "Forecast"]], ["C3:D3"]),
    ],
)
def test_a_status_may_stand_over_under_or_beside_its_year(headings, merges):
    file = edited(workbook(DUoS=[["$m"], *headings, ["Revenue", 1, 2, 3]]), *merges)
    assert read(file, "year", "status") == [
        ("2025-26", "actual", f"1{M}"),
        ("2026-27", "forecast", f"2{M}"),
        ("2027-28", "forecast", f"3{M}"),
    ]


@pytest.mark.parametrize(
    ("shape", "said"),
    [
        ({"years": ["", "2025-26", "2026-27 (YTD)"]}, "part of a year"),
        ({"years": ["", "2025-26", "2026-27 (5 months)"]}, "part of a year"),
        ({"title": "DUoS ($m, real 2023-24)"}, "real terms"),
        ({"title": "DUoS ($m incl. GST)"}, "GST is included"),
    ],
)
def test_a_heading_that_changes_the_figures_is_refused(shape, said):
    assert said in refusal(sheet(["AAR", 800, 820], ["Revenue", 790, 825], **shape))


def test_the_unit_may_be_in_a_note_or_a_format():
    noted = sheet(["Revenue", 790], ["Note: all amounts are in $m."], title="DUoS")
    assert figures(noted) == [["revenue", f"790{M}"]]
    assert figures(sheet(["Revenue", (790, '"$"0.0"m"')], title="DUoS")) == [["revenue", f"790{M}"]]
    assert 'format shows "k"' in refusal(sheet(["Revenue", (790, '0"k"')]))


def test_an_amount_merged_over_years_is_refused_and_a_rate_holds_for_each():
    assert "is merged" in refusal(edited(sheet(["AAR", 800]), "B3:C3"))
    assert read(edited(sheet(["X factor", pc(0.01)]), "B3:C3")) == [("0.01",), ("0.01",)]


@pytest.mark.parametrize("row", [["Opening balance", None, 7], ["Closing balance", 7]])
def test_the_first_balance_may_follow_a_year_that_has_only_its_aar(row):
    file = sheet(["AAR", 800, 820], ["Revenue", None, 825], row)
    assert ["opening_balance", f"7{M}"] in figures(file, year="2026-27")


def test_b_is_worked_out_in_every_year_after_the_estimate():
    years = [*YEARS, "2027-28 forecast", "2028-29 forecast"]
    file = sheet(["AAR", 800, 820, 840, 860], ["B factor", 1, 2, 3, 4], years=years)
    assert [y for y, item, _ in read(file, "year", "item") if item == "balancing"] == [
        "2025-26",
        "2026-27",
    ]
    assert warned(file).count("where Unders works it out") == 2


def test_a_nil_in_a_year_to_come_is_no_cap_or_revenue():
    file = sheet(["AAR", 800, 0], ["Revenue", 790, "-"])
    assert figures(file, year="2026-27") == []
    assert warned(file).count("not yet known") == 2


@pytest.mark.parametrize(
    ("title", "name"),
    [
        ("Gum Power - DUoS ($m)", "Gum Power"),
        ("Red Gum Energy Networks DUoS account, $m", "Red Gum Energy Networks"),
    ],
)
def test_a_title_may_name_the_distributor(title, name):
    file = sheet(["Revenue", 790], title=title)
    assert read(file, "distributor", distributor=None) == [(name, f"790{M}")]
    assert read(file, "distributor", distributor="Other") == [("Other", f"790{M}")]


def test_a_title_that_names_nobody_is_no_distributor():
    file = sheet(["Revenue", 790], title="Draft - DUoS ($m)")
    assert "Give --distributor" in refusal(file, distributor=None)


@pytest.mark.parametrize(
    "years",
    [
        ["Financial year ending 30 June", 2026, 2027],
        ["Year to June", "FY2026", "FY2027"],
        ["Year ended", date(2026, 6, 30), date(2027, 6, 30)],
        ["", "2025 26", "2026 27"],
    ],
)
def test_a_year_that_ends_in_june_is_a_financial_one(years):
    file = sheet(["Revenue", 1, 2], years=years)
    assert read(file, "year") == [("2025-26", f"1{M}"), ("2026-27", f"2{M}")]


def test_a_financial_year_of_one_number_is_not_read_as_a_calendar_one():
    assert "2025-26" in refusal(sheet(["Revenue", 1, 2], years=["Financial year", 2026, 2027]))
    entries = workbook(S=[["Financial year", "item", "value"], [2026, "wacc", "5%"]])
    assert "two financial years" in refusal(entries)


@pytest.mark.parametrize("amounts", [[-2000, -2001], ["(2000)", "(2001)"]])
def test_negative_amounts_are_no_years(amounts):
    file = sheet(["Expenditure"], ["AEMO", 9000, 9000], ["Rebate", *amounts], title="DPPC ($)")
    assert figures(file, "name")[1] == ["expenditure", "Rebate", "-2000"]


def test_of_two_smoothed_revenues_the_adjusted_one_is_read():
    file = sheet(["Annual smoothed revenue", 790], ["Adjusted annual smoothed revenue", 800])
    assert figures(file) == [["aar", f"800{M}"]]
    assert "passed over" in warned(file)


def test_a_label_may_say_what_it_leaves_out():
    file = sheet(["Revenue (excl. metering)", 790], ["S-factor revenue", 9])
    assert figures(file) == [["revenue", f"790{M}"], ["incentive", f"9{M}"]]


def test_years_may_run_down():
    rows = [["Year", "Revenue", "Opening balance"], ["2025-26 actual", 1, 2], ["2026-27 est", 3]]
    assert read(workbook(DUoS=rows), "year", "item", "status", unit="$") == [
        ("2025-26", "revenue", "actual", "1"),
        ("2026-27", "revenue", "estimate", "3"),
        ("2025-26", "opening_balance", "actual", "2"),
    ]


def test_lines_go_on_after_a_subtotal():
    rows = [["Payments"], *LINES, ["Subtotal", 96, 102], ["Other", -2, 1], ["Total", 94, 103]]
    file = sheet(*rows, title="DPPC ($m)")
    assert figures(file, "name") == [*SPENT, ["expenditure", "Other", f"-2{M}"]]
    assert warned(file) == ""


def test_actual_revenue_is_an_estimate_in_a_year_so_headed():
    file = sheet(["Actual revenue", 1, 2])
    assert read(file, "status") == [("actual", f"1{M}"), ("estimate", f"2{M}")]


@pytest.mark.parametrize("heading", ["Notes", "Source", "Comment / source"])
def test_a_column_of_notes_gives_each_row_its_note(heading):
    rows = ["Revenue", 5, 6, "AER letter, page 3"], ["Allowed revenue", 5, 6]
    found = figures(sheet(*rows, years=[*YEARS, heading]), "note")
    assert [note for _, note, _ in found] == ["AER letter, page 3", None]


def test_a_year_with_no_status_is_the_estimate_if_a_forecast_follows_it():
    years = ["", "2025-26", "2026-27 approved", "2027-28 forecast", "2028-29 forecast"]
    file = sheet(["Revenue", 5, 6, 7, 8], ["Allowed revenue", 5, 6, 7, 8], years=years)
    statuses = [status for item, status, _ in read(file, "item", "status") if item == "revenue"]
    assert statuses == ["actual", "estimate", "forecast", "forecast"]


@pytest.mark.parametrize(
    ("label", "item", "is_questioned"),
    [
        ("Licence fee paid", "licence_fee", False),
        ("Licence fee recovery", "bespoke", False),
        ("Recovery of licence fees paid", "bespoke", False),
        ("Licence fee", "bespoke", True),
    ],
)
def test_a_licence_fee_that_is_paid_is_not_yet_recovered(label, item, is_questioned):
    file = sheet(["AAR", 700, 710], [label, 1, 2], ["Revenue", 701, 712])
    assert [item, f"1{M}"] in figures(file)
    assert ("label it Licence fee paid" in warned(file)) == is_questioned


def account(*closings):
    """10 × 1.05 - 5 × √1.05 is 5.38, and 5.38 × 1.06 - 2 × √1.06 is 3.64."""
    return [
        ["WACC", "5.00%", "6.00%"],
        ["Opening balance", "10.00", closings[0]],
        ["Revenue", "100.00", "110.00"],
        ["Allowed revenue", "105.00", "112.00"],
        ["Closing balance", *closings],
    ]


@pytest.mark.parametrize("more", [[], [["Under/over recovery", "-5.00", "-2.00"]]])
def test_a_closing_balance_is_checked_through_the_steps_that_are_not_printed(unders, more):
    assert unders.json("check", sheet(*account("5.38", "3.64"), *more))["findings"] == []
    [fault] = unders.json("check", sheet(*account("5.38", "3.38"), *more), exits=1)["findings"]
    assert (fault["cell"], fault["computed"][:4]) == ("Sheet!C7", "3.64")


@pytest.mark.parametrize(
    "words",
    [
        "under-recovery shown positive",
        "under/(over) recovery",
        "a negative balance is an over-recovery",
        "+ve = owed to us",
        "over-recoveries in brackets",
    ],
)
def test_a_title_or_a_note_that_reverses_the_signs_is_refused(words):
    rows = account("5.38", "3.64")
    for file in (sheet(*rows, title=f"DUoS ($m), {words}"), sheet(*rows, [f"Note: {words}"])):
        assert "counts an under-recovery as positive" in refusal(file)


@pytest.mark.parametrize(
    "words",
    [
        "over-recovery positive, under-recovery negative",
        "over/(under) recovery",
        "unders and overs (negatives in brackets)",
        "positive = over-recovery",
    ],
)
def test_a_title_may_state_our_own_signs(words):
    file = sheet(*account("5.38", "3.64"), title=f"DUoS ($m), {words}")
    assert ["opening_balance", f"10{M}"] in figures(file)


def test_a_status_by_place_is_not_claimed_for_a_row_with_its_own():
    file = sheet(
        ["Actual revenue", 9, 8], ["Allowed revenue", 9, 9], years=["", "2025-26", "2026-27"]
    )
    assert 'read as forecast, but for "Actual revenue".' in warned(file)


def test_reversed_signs_refuse_an_entries_file_only_if_it_has_a_balance():
    rows = [["Under-recoveries are positive"], ["year", "account", "item", "value"]]
    file = workbook(Sheet=[*rows, ["2026-27", "duos", "opening_balance", 5]])
    assert "counts an under-recovery as positive" in refusal(file)
    assert read(workbook(Sheet=[*rows, ["2026-27", "duos", "aar", 5]])) == [("5",)]


def test_a_line_that_is_taken_from_the_others_needs_its_own_sign():
    def costs(first, residues):
        rows = [["Revenue", 95], ["Expenditure"], [first, 100], ["Less: residues", residues]]
        return sheet(*rows, title="DPPC ($m)")

    assert "added or taken away" in refusal(costs("Transmission", 5))
    assert ["expenditure", f"-5{M}"] in figures(costs("Transmission", -5))
    assert ["expenditure", f"5{M}"] in figures(costs("Less: transmission", 5))
