"""What a file with named columns says is applied, or put to the user. All figures are made up."""

from decimal import Decimal
from pathlib import Path

import pytest

from domain.values.decimals import all_digits
from ledger.readers.pipeline import read_customers, read_files
from ledger.readers.reading import Defaults
from tests.support.commands import NAME, write

ENTRY, ROW = "year,account,item,status,value", "2024-25,duos,revenue,actual,110"
SERVICE, FEE = "year,group,service,price", "2024-25,ancillary,Reconnection,110"
PART_OF_YEAR = {ENTRY: "part-of-year", SERVICE: "mid-year-prices"}


def reading(text, layout=None, **flags):
    Path("file.csv").write_text(text)
    if layout:
        kind = "services" if "service" in text else "entries"
        Path("file.csv.layout.toml").write_text(f'kind = "{kind}"\n[[block]]\n{layout}')
    defaults = Defaults.parse(flags.get("unit"), NAME, flags.get("account"), flags.get("year"))
    return read_files(["file.csv"], defaults, lambda _: [])


def values(found):
    assert found.errors == []
    return [all_digits(entry.value) for entry in found.entries]


@pytest.mark.parametrize(("headings", "row"), [(ENTRY, ROW), (SERVICE, FEE)])
@pytest.mark.parametrize(
    ("said", "code", "after_its_cure"),
    [
        ("incl. GST", "gst-included", ["100"]),
        ("$ real 2023-24", "real-terms", ["110"]),
        ("USD", "other-currency", ["110"]),
    ],
)
@pytest.mark.parametrize(
    "shape",
    [
        "Figures ({said})\n{headings}\n{row}",
        "{headings} ({said})\n{row}",
        "{headings}\n{row}\nNote: {said}",
        "{headings},note\n{row},{said}",
        "{headings},Basis\n{row},{said}",
    ],
)
def test_a_question_is_asked_wherever_its_words_stand_and_its_line_answers_it(
    shape, headings, row, said, code, after_its_cure
):
    text = shape.format(said=said, headings=headings, row=row)
    question = reading(text).errors[0]
    assert question.code == code
    assert values(reading(text, question.text.partition("In the layout: ")[2])) == after_its_cure


@pytest.mark.parametrize(
    ("title", "headings", "row"),
    [
        ("Actual revenue 2024-25 (July to April)", ENTRY, ROW),
        ("Actual revenue as at 30 April 2025", ENTRY, ROW),
        ("Revenue YTD", ENTRY, ROW),
        ("Effective 1 January 2025", SERVICE, FEE),
    ],
)
def test_a_part_of_a_year_never_stands_for_the_whole(title, headings, row):
    assert reading(f"{title}\n{headings}\n{row}").errors[0].code == PART_OF_YEAR[headings]
    assert values(reading(f"1 July 2024 to 30 June 2025\n{headings}\n{row}")) == ["110"]


@pytest.mark.parametrize(("headings", "row"), [(ENTRY, ROW), (SERVICE, FEE)])
@pytest.mark.parametrize(("heading", "cell"), [("Covers", "Jul-Apr"), ("To", "30/04/2025")])
def test_a_part_of_a_year_beside_a_figure_is_a_doubt(headings, row, heading, cell):
    found = reading(f"{headings},{heading}\n{row},{cell}")
    assert [each.code for each in found.warnings if each.is_doubt] == [PART_OF_YEAR[headings]]


def test_harmless_words_raise_nothing():
    found = reading(
        f"From the Q2 board pack of 15 March 2026\n{ENTRY},note\n"
        f"{ROW},Audited for the year to 30 June 2025\n2024-25,,real_wacc,,3%,real"
    )
    assert (values(found), found.warnings) == (["110", "0.03"], [])


def test_a_line_named_total_is_checked_and_never_added_to_its_lines():
    lines = "\n".join(f"{ROW},{name}" for name in ("Homes", "Shops"))
    text = f"{ENTRY},name\n{lines}\n2024-25,duos,revenue,actual,{{}},Total"
    assert values(reading(text.format(220))) == ["110", "110"]
    assert reading(text.format(250)).errors[0].code == "total-differs"


def test_months_may_be_titled_as_a_part_of_the_year():
    assert values(reading(f"July to April\n{ENTRY},month\n{ROW},Jul-24")) == ["110"]


@pytest.mark.parametrize(("headings", "row"), [(ENTRY, ROW), (SERVICE, FEE)])
@pytest.mark.parametrize(
    ("heading", "live", "void"), [("Invoice status", "Posted", "Cancelled"), ("Void?", "N", "Y")]
)
def test_a_cancelled_row_is_named_and_left_out(headings, row, heading, live, void):
    found = reading(f"{headings},{heading}\n{row},{live}\n{row}0,{void}")
    assert values(found) == ["110"]
    assert "row 3" in [each.place.cell for each in found.warnings if each.code == "not-read"]


def test_a_layout_may_say_which_column_cancels_a_row():
    text = f"{ENTRY},Flag\n{ROW},Posted\n{ROW}0,Cancelled"
    assert reading(text).errors[0].code == "void-row"
    assert values(reading(text, 'column.Flag.is = "standing"')) == ["110"]


def test_a_row_that_may_be_cancelled_is_put_to_the_user():
    text = f"{ENTRY},note\n{ROW},Superseded"
    assert reading(text).errors[0].code == "void-row"
    assert values(reading(text, 'row.Superseded.use = "record"')) == ["110"]
    [doubt] = [each for each in reading(f"{ENTRY},State\n{ROW},Disputed").warnings if each.is_doubt]
    assert doubt.code == "void-row"


def test_the_rows_under_a_title_that_cancels_them_are_put_to_the_user():
    text = f"{ENTRY}\n{ROW}\nCancelled\n{ROW}0\nLater\n{ROW}00"
    assert reading(text).errors[0].code == "void-row"
    assert values(reading(text, 'row.Cancelled.use = "ignore"')) == ["110", "11000"]


def test_a_column_of_debits_and_credits_gives_the_signs():
    rows = ["revenue,CR,5", "revenue,DR,2", "expenditure,Debit,7", "expenditure,Cr,1"]
    text = "\n".join(["Actual TUoS 2024-25", "item,Dr/Cr,value", *rows])
    assert values(reading(text)) == ["5", "-2", "7", "-1"]
    assert "sign too" in reading(f"{text}\nrevenue,CR,-5").errors[0].text
    assert "either sign" in reading(f"{text}\nadjustment,CR,5").errors[0].text


def test_each_title_speaks_for_the_rows_below_it():
    found = reading(
        "Actual DUoS revenue 2024-25 excluding metering ($m)\nitem,value\nrevenue,5\n"
        "Transmission revenue ($'000)\nrevenue,6\nPlan 2025-26\nitem,value\nrevenue,7"
    )
    assert [(e.year, e.account, e.status, e.value) for e in found.entries] == [
        ("2024-25", "duos", "actual", 5_000_000),
        ("2024-25", "dppc", "actual", 6000),
        ("2025-26", "dppc", "forecast", 7000),
    ]


def test_a_title_that_contradicts_a_flag_is_a_doubt():
    found = reading("TUoS\nyear,item,status,value\n2024-25,revenue,actual,5", account="duos")
    assert [each.code for each in found.warnings if each.is_doubt] == ["flag-differs"]


@pytest.mark.parametrize(
    ("heading", "cell", "column"),
    [("Scenario", "Budget", "status"), ("Stream", "TUoS", "account"), ("FY", "2023-24", "year")],
)
def test_an_unknown_column_that_says_what_a_figure_is_is_not_passed_over(heading, cell, column):
    text, flags = (
        f"item,value,{heading}\nadjustment,5,{cell}",
        {"account": "duos", "year": "2024-25"},
    )
    line = f'column."{heading}".is = "{column}"'
    assert line in reading(text, **flags).errors[0].text
    [entry] = reading(text, line, **flags).entries
    assert getattr(entry, column) == {"Budget": "forecast", "TUoS": "dppc"}.get(cell, cell)


def test_a_deduction_that_is_positive_is_a_doubt():
    text = "year,account,item,name,value\n2024-25,duos,incentive,STPIS penalty,5"
    assert [each.code for each in reading(text).warnings if each.is_doubt] == ["sign-unclear"]
    assert values(reading(text, 'row."STPIS penalty".sign = "reversed"')) == ["-5"]


@pytest.mark.parametrize("word", ["POA", "Site specific", "n/a", "Quoted"])
def test_a_service_with_no_published_price_is_named_and_left_out(word):
    found = reading(f"{SERVICE}\n{FEE}\n2024-25,ancillary,Design,{word}")
    assert values(found) == ["110"]
    assert "Design" in found.warnings[0].text


@pytest.mark.parametrize(
    ("title", "heading", "energy"),
    [
        ("Typical quarterly usage", "Energy (kWh)", 6000),
        ("Typical customers", "Energy (kWh/month)", 18_000),
        ("Typical customers", "Energy (kWh per quarter)", 6000),
        ("For quarterly bills", "Energy (kWh p.a.)", 1500),
        ("Annual usage", "Energy (kWh)", 1500),
    ],
)
def test_a_customers_energy_is_for_the_year_and_its_demand_is_an_average(title, heading, energy):
    file = write("Family,A10,1500,4", f"{title}\nCustomer,Tariff,{heading},Demand (kW)")
    uses, _ = read_customers(file)
    assert [(use.component, use.quantity) for use in uses] == [
        ("Energy", Decimal(energy)),
        ("Demand", 4),
    ]


@pytest.mark.parametrize("note", ["Note: usage is per quarter", "Note: usage from July to April"])
def test_a_note_on_a_customers_period_is_put_to_the_user(note):
    text = f"Customer,Tariff,Energy (kWh)\nFamily,A10,1500\n{note}"
    assert reading(text).errors[0].code == "part-of-year"


def doubted(found):
    assert found.errors == []
    return [each.code for each in found.warnings if each.is_doubt]


@pytest.mark.parametrize(
    "text",
    [
        "Revenue including TUoS\nyear,item,status,value\n2024-25,revenue,actual,110",
        f"{ENTRY}\n{ROW}\nNote: revenue includes TUoS.",
        f"{ENTRY} (incl. TUoS)\n{ROW}",
        f"{ENTRY},name\n{ROW},Homes (incl. TUoS)",
    ],
)
def test_revenue_that_includes_another_account_is_doubted_until_the_layout_says(text):
    found = reading(text, account="duos")
    assert doubted(found) == ["account-unclear"]
    [line] = [each.text.partition("In the layout: ")[2] for each in found.warnings if each.is_doubt]
    cured = reading(text, line)
    assert (doubted(cured), values(cured)) == ([], ["110"])


@pytest.mark.parametrize("name", ["Homes (forecast)", "Homes - budget", "Homes forecast"])
def test_a_status_in_a_name_must_be_the_rows(name):
    text = f"{ENTRY},name\n{ROW},{name}"
    assert doubted(reading(text)) == ["status-unclear"]
    assert doubted(reading(text.replace("actual", "forecast"))) == []
    assert doubted(reading(text, 'all.status = "actual"')) == ["status-unclear"]
    cured = reading(text, f'row."{name}".status = "forecast"')
    assert (doubted(cured), cured.entries[0].status) == ([], "forecast")


@pytest.mark.parametrize("name", ["Estimated reads", "Homes (e)", "Actual less forecast"])
def test_a_name_may_only_mention_a_status(name):
    assert doubted(reading(f"{ENTRY},name\n{ROW},{name}")) == []


def test_a_journals_columns_join_in_each_name():
    text = "Doc,Year,Scheme,Amount,Dr/Cr\n51,2024-25,Solar,90,DR\n52,2024-25,Solar,4,CR"
    layout = """heading = "Doc"
        all = { account = "jsa", item = "expenditure", status = "actual" }
        column."Doc".is = "name"
        column."Scheme".is = "name"
    """
    found = reading(text, layout)
    assert (values(found), found.warnings) == (["90", "-4"], [])
    assert [entry.name for entry in found.entries] == ["51 / Solar", "52 / Solar"]


def test_a_column_of_shares_is_asked_about_once():
    rows = "Customer,Tariff,Usage (kWh),Peak %\nHome,A10,900,25%\nShop,B20,5000,40%"
    found = reading(f"Usage per quarter\n{rows}")
    assert [each.code for each in found.errors] == ["bad-heading", "mend-layout"]
