"""What a file says of its figures is applied or put to the user, whatever the file's shape."""

import pytest

from tests.support.books import MadeUpBooks
from tests.support.price_lists import YEAR, lines_of, reading_of, text_file, with_layout
from tests.support.workbooks import workbook

PRICES = {
    "a tariff a row": "{title}\nCode,{name} ({unit}),Note\nR1,{cell},{note}\nB1,4,",
    "a component a row": "{title}\nCode,Component,Unit,Price,Note\n"
    "R1,{name},{unit},{cell},{note}\nB1,{name},{unit},4,",
    "tariffs as sub-headings": "{title}\nCode,Description,Unit,Price,Note\nR1,Home\n"
    ",{name},{unit},{cell},{note}\nB1,Shop\n,{name},{unit},4,",
    "tariffs across": "{title}\nComponent,Unit,R1,B1,Note\n{name},{unit},{cell},4,{note}",
}


@pytest.fixture(params=PRICES)
def prices(request):
    def file(title="DUoS prices", name="Peak", unit="c/kWh", cell=11, note=""):
        rows = PRICES[request.param].format(title=title, name=name, unit=unit, cell=cell, note=note)
        return text_file(rows)

    return file


@pytest.fixture
def volumes(prices):
    return lambda title, **more: (
        prices(title, unit="MWh", **more).read_text().replace("Price", "Qty")
    )


def refused(file):
    first, *_ = reading_of(file).errors
    return first


@pytest.mark.parametrize("said", [{"title": "DUoS prices incl. GST"}, {"note": "incl. GST"}])
def test_gst_is_refused_with_the_line_that_takes_it_off(prices, said):
    fault = refused(file := prices(**said))
    assert fault.code == "gst-included"
    assert lines_of(with_layout(file, cure_of=fault))[0] == "R1 / Peak: duos 10 c/kWh"


@pytest.mark.parametrize(
    "said",
    [
        {"title": "DUoS prices\nEffective 1 January 2027 to 30 June 2027"},
        {"title": "DUoS prices from 1/10/2026"},
        {"title": "DUoS prices (July to December)"},
    ],
)
def test_prices_for_a_part_of_the_year_are_beyond_us(prices, said):
    fault = refused(file := prices(**said))
    assert fault.code == "mid-year-prices"
    assert lines_of(with_layout(file, cure_of=fault))[0] == "R1 / Peak: duos 11 c/kWh"


@pytest.mark.parametrize(
    "rows",
    [
        "Code,Component,Unit,DUoS Jul-Dec,DUoS Jan-Jun\nR1,Fixed,c/day,30,32",
        "Code,Component,Unit,DUoS,Effective to\nR1,Fixed,c/day,30,31/12/2026",
        "DUoS\nCode,Fixed Jul-Dec (c/day),Fixed Jan-Jun (c/day)\nR1,30,32",
        "DUoS\nCode,Peak from 1 January 2027 (c/kWh)\nR1,30",
        "DUoS\nCode,Fixed (c/day)\nFrom 1 July 2026\nR1,30\nFrom 1 January 2027\nR1,32",
    ],
)
def test_a_change_in_mid_year_is_seen_in_a_heading_or_a_row(rows):
    assert refused(text_file(rows)).code == "mid-year-prices"


def test_prices_from_the_years_first_day_raise_nothing(prices):
    assert reading_of(prices("DUoS prices\nEffective 1 July 2026 to 30 June 2027")).findings == []


@pytest.mark.parametrize("period", ["(July to April)", "YTD", "for Q1", "per month"])
def test_quantities_for_a_part_of_the_year_are_refused(volumes, period):
    assert refused(text_file(volumes(f"Actual volumes 2026-27 {period}"))).code == "part-of-year"


@pytest.mark.parametrize(
    ("word", "status"), [("Audited", "actual"), ("Expected", "estimate"), ("Budget", "forecast")]
)
def test_a_title_gives_the_quantities_their_status(volumes, word, status):
    assert lines_of(text_file(volumes(f"{word} volumes")))[0] == f"R1 / Peak: {status} 11 MWh"


@pytest.mark.parametrize("said", [{"name": "Export reward"}, {"note": "Paid to customers"}])
def test_a_positive_reward_is_doubted_with_the_line_that_turns_it(prices, said):
    doubt = reading_of(file := prices(**said)).findings[0]
    assert (doubt.code, doubt.is_doubt) == ("sign-unclear", True)
    assert ": duos -11 c/kWh" in lines_of(with_layout(file, cure_of=doubt))[0]


def test_a_credit_in_a_column_of_its_own_is_refused_until_its_sign_is_said(prices):
    fault = refused(file := prices(note="Cr"))
    assert lines_of(with_layout(file, cure_of=fault))[0] == "R1 / Peak: duos -11 c/kWh"


def test_a_cancelled_row_is_named_and_left_out(prices):
    reading = reading_of(prices(note="Cancelled"))
    assert [each.name for each in reading.entries if "R1" in each.name] == []
    assert 'it is marked "Cancelled"' in reading.findings[0].text


@pytest.mark.parametrize("mark", ["(cancelled)", "[cancelled]", "- cancelled", "– void", "— void"])
def test_a_tariff_whose_name_says_that_it_is_cancelled_is_named_and_left_out(mark):
    file = text_file(f"DUoS prices\nTariff,Peak (c/kWh)\nFlat,10\nOld {mark},11")
    assert lines_of(file) == ["Flat / Peak: duos 10 c/kWh"]
    assert f'it is marked "Old {mark}"' in reading_of(file).findings[0].text


@pytest.mark.parametrize("cell", ["POA", "site specific", "Site-specific prices are confidential"])
def test_a_price_that_is_not_published_is_named_and_the_rest_is_read(prices, cell):
    file = prices(cell=cell)
    assert lines_of(file) == ["B1 / Peak: duos 4 c/kWh"]
    (said,) = reading_of(file).findings
    assert (said.code, said.is_doubt, said.text.endswith("R1.")) == ("not-read", False, True)


def test_a_quantity_that_is_left_out_with_its_price_puts_the_revenue_in_doubt(prices):
    reading = reading_of(prices(cell="POA"), text_file("Volumes\nCode,Peak (MWh)\nR1,5\nB1,6"))
    assert {each.name for each in reading.entries} == {"B1 / Peak"}
    assert [each.code for each in reading.findings if each.is_doubt] == ["not-read"]


@pytest.mark.parametrize(
    ("name", "unit", "season"),
    [
        ("Demand 1 Nov - 31 Mar", "c/kW/day", {"days": 151, "season": "11-01/03-31"}),
        ("Demand 15 Nov to 15 Dec", "$/kW/month", {"days": 31, "season": "11-15/12-15"}),
        ("Demand Dec-Mar", "$/kW/month", {"months": 4, "season": "12-01/03-31"}),
        ("Peak Dec-Mar", "c/kWh", {}),
    ],
)
def test_a_season_in_a_name_is_counted_and_kept_by_its_dates(prices, name, unit, season):
    details = reading_of(prices(name=name, unit=unit)).entries[0].details
    assert {key: details[key] for key in ("days", "months", "season") if key in details} == season


@pytest.mark.parametrize(
    "rows",
    [
        'DUoS\nCode,"Demand (Dec, Jan, Feb) (c/kW/day)"\nB1,40',
        "DUoS\nCode,Fixed (c/day),Demand (c/kW/day),Season\nB1,,40,Dec-Feb",
        "Code,Component,Unit,DUoS,Season\nB1,Demand,c/kW/day,40,1 December to 28 February",
        "Code,Component,Unit,DUoS\nB1,Demand,c/kW/day (Dec-Feb),40",
    ],
)
def test_a_season_may_be_a_list_of_months_or_stand_in_a_cell(rows):
    assert reading_of(text_file(rows)).entries[0].details["days"] == 31 + 31 + 28


def test_a_season_in_a_footnote_is_offered_as_a_line_of_the_layout(prices):
    file = prices(name="Summer demand", unit="c/kW/day")
    file.write_text(file.read_text() + "Summer is from 1 November to 31 March.\n")
    (said,) = reading_of(file).findings
    assert reading_of(with_layout(file, cure_of=said)).entries[0].details["days"] == 151


@pytest.mark.parametrize(
    "rows",
    [
        "Code,Component,Unit,DUoS,TUoS\nR1,Peak,c/kWh,14,3\nR1,Off-peak,c/kWh,,1",
        "Code,DUoS,,TUoS,\n,Peak,Off-peak,Peak,Off-peak\n,c/kWh,c/kWh,c/kWh,c/kWh\nR1,14,,3,1\nB1,1,1",
        "Component,Unit,R1\nDUoS\nPeak,c/kWh,14\nOff-peak,c/kWh,\nTUoS\nOff-peak,c/kWh,1",
    ],
)
def test_an_empty_duos_price_beside_a_transmission_price_is_doubted(rows):
    (doubt,) = [each for each in reading_of(text_file(rows)).findings if each.is_doubt]
    assert (doubt.code, "R1 / Off-peak" in doubt.text) == ("price-blank", True)


def test_a_line_for_one_row_leaves_the_others_that_have_its_text():
    rows = "DUoS\nCode,Description,Unit,Price\nR1,Home\n,Use,c/MJ,1\nB1,Shop\n,Use,c/MJ,2"
    first = refused(file := text_file(rows))
    assert 'row."Use / c/MJ #1".unit' in first.text
    assert refused(with_layout(file, cure_of=first)).place.cell == "C6"


@pytest.mark.parametrize("order", ["together", "prices first", "volumes first"])
def test_a_component_under_a_group_heading_meets_its_quantity(unders, order):
    prices = text_file("DUoS\nCode,Energy rates,\n,Peak,Off-peak\n,c/kWh,c/kWh\nA10,14,6")
    counts = text_file("tariff,component,unit,quantity\nA10,Peak,c/kWh,300\nA10,Off-peak,c/kWh,100")
    files = (counts, prices) if order == "volumes first" else (prices, counts)
    for each in [files] if order == "together" else zip(files):
        unders("import", *each, "--distributor", "Gum", "--year", YEAR)
    assert unders.json("tariffs", "Gum", YEAR, exits=None)["revenue"][0]["forecast"].startswith(
        "48"
    )


def test_a_component_that_another_file_names_differently_takes_an_alias():
    prices = text_file("DUoS\nCode,Peak (c/kWh),Shoulder (c/kWh)\nR1,10,5")
    counts = text_file("Volumes\nCode,Evening (MWh),Shoulder (MWh)\nR1,7,8")
    line = 'alias.component."Evening" = "Peak"'
    assert line in reading_of(prices, counts).findings[-1].text
    counts.with_name(f"{counts.name}.layout.toml").write_text(line)
    assert "R1 / Peak: forecast 7 MWh" in lines_of(prices, counts)


def test_a_code_that_excel_stripped_of_its_zeros_finds_its_tariff():
    prices = text_file("DUoS\nCode,Peak (c/kWh)\n010,10")
    counts = text_file("Code,Peak (MWh)\n10,7")
    assert lines_of(prices, counts)[-1] == "010 / Peak: forecast 7 MWh"
    books = MadeUpBooks()
    books.import_files(prices, distributor=books.name, year=YEAR)
    (said,) = books.import_files(counts, distributor=books.name, year=YEAR)
    assert said.text == "Codes are given back their leading zeros: 010."


def test_an_indicative_list_is_read_once_its_layout_says_that_it_is_billed():
    rows = [["Description", "Tariff Code", "Use (c/kWh)", "Eligibility (MWh pa)"]]
    rows += [["Small*", "S1*", 8, "<20"]]
    scheme = [
        ["Gum PFIT pass through"],
        ["Gum Tariff Code", "Pass through (c/cust/day)"],
        ["S1", 6],
    ]
    fees = [["Service description", "Charge type", "$/service"], ["Reconnection", "Price cap", 40]]
    title = [["Schedule of Indicative DUOS Tariffs"]]
    book = workbook(DUOS=title + rows, PFIT=scheme, Fees=fees)
    assert lines_of(book) == ["S1 / Pass through: jsa 6 c/customer/day"]
    layout = with_layout(book).with_name(f"{book.name}.layout.toml")
    layout.write_text(layout.read_text().replace('all.use = "ignore"', 'all.use = "record"'))
    assert lines_of(book)[0] == "S1 / Use: duos 8 c/kWh"
