"""Price caps, the metering opex true-up, and quotes."""

import csv
from decimal import Decimal as D
from pathlib import Path

import pytest

from domain.pricing.price_tests import price_tests
from domain.pricing.quotes import quote
from domain.values.decimals import all_digits
from tests.support.books import findings_text, refused
from tests.support.commands import NAME, PRICES, cents, codes, messages
from tests.support.examples import CPI, EXAMPLES

CITIPOWER = EXAMPLES / "prices" / "citipower-2016-20.csv"
YEARS = ("2017", "2018", "2019", "2020", "2021-H1")


def price_list(books, rows):
    return books.load(rows, headings=PRICES)


def listed_by(unders, year, *options, name=NAME, exits=0):
    rows = unders.json("prices", name, year, *options, exits=exits)["prices"]
    return {row["service"]: row for row in rows}


def prices(books, year):
    return {test.service.name: test for test in price_tests(*books.at(year))[0]}


def cap_of(books, year, service="Read"):
    return prices(books, year)[service].cap.value


def test_citipowers_price_list_rolls_to_the_half_year_on_the_real_cpi(unders):
    unders("import", CPI, CITIPOWER, EXAMPLES / "prices" / "citipower-determination.csv")
    lists = {year: listed_by(unders, year, name="CitiPower") for year in YEARS}
    for service, caps in {
        "Meter investigation, business hours": "348.66 358.21 369.16 378.87 378.00",
        "Skilled electrical worker, business hours": "123.89 127.28 131.17 134.62 134.31",
    }.items():
        assert [D(lists[year][service]["cap"]) for year in YEARS] == list(map(D, caps.split()))

    rows = csv.DictReader(CITIPOWER.read_text("utf-8").splitlines())
    scheduled = [r for r in rows if r["group"] in ("lighting", "exit-fee") and r["year"] in YEARS]
    assert {row["group"] for row in scheduled} == {"lighting", "exit-fee"}
    for row in scheduled:
        for year in [row["year"], *(["2021-H1"] if row["year"] == "2020" else [])]:
            assert D(lists[year][row["service"]]["cap"]) == D(row["cap"])


def start(books, cap="100", rules="aer-2024", cpi="0%", group="ancillary", unit="$/service"):
    books.load(
        f"2022-23,,rules,,,{rules}\n2023-24,,cpi_change,,,{cpi}\n2024-25,,cpi_change,,,{cpi}"
    )
    price_list(books, f"2022-23,{group},Read,{unit},{cap}")


@pytest.mark.parametrize(("price", "exits"), [("25.4899", 0), ("25.49", 0), ("25.493", 1)])
def test_the_regulators_rounding_example(unders, price, exits):
    """SA Power Networks 2020 to 2025, draft decision, Attachment 13, Table 13.5."""
    start(unders, "23.28", "sa-2020", "2.23015165031222%")
    price_list(unders, f"2023-24,ancillary,Read,$/service,,{price},-7.125%")
    row = listed_by(unders, "2023-24", exits=exits)["Read"]
    assert (row["cap"], row["complies"]) == ("25.49", not exits)


def test_a_half_cent_rounds_up(books):
    start(books, "2.00", cpi="12.25%")
    price_list(books, "2023-24,ancillary,,,,,0%")
    assert cap_of(books, "2023-24") == D("2.25")  # from 2.245


def test_next_year_escalates_the_rounded_cap_and_not_the_price_charged(books):
    start(books, "1.04", cpi="10%")
    price_list(books, "2023-24,ancillary,Read,$/service,,0.50,0%\n2024-25,ancillary,,,,,0%")
    assert cap_of(books, "2024-25") == D("1.25")  # 1.14 × 1.1; unrounded, it would be 1.26


def test_a_daily_rate_counts_29_february(unders):
    start(unders, "133.59", group="type-7", unit="$/year")
    daily = [
        listed_by(unders, year, "--decimals", 4)["Read"]["daily"] for year in ("2023-24", "2024-25")
    ]
    assert daily == ["0.365", "0.366"]  # 133.59 is 365 × 0.366


@pytest.mark.parametrize(("price", "complies"), [("36.5", True), ("36.6", False)])
def test_a_daily_price_is_held_to_the_daily_rate(books, price, complies):
    start(books, "133.59", group="type-7", unit="$/year")
    price_list(books, f"2023-24,type-7,Read,c/day,,{price}")
    assert prices(books, "2023-24")["Read"].complies is complies


@pytest.mark.parametrize(
    ("rules", "given", "cap"), [("sa-2020", "2", "110.90"), ("aer-2024", "2%", "111.08")]
)
def test_the_adjustment_is_dollars_or_a_rate_by_the_rule_set(books, rules, given, cap):
    start(books, rules=rules, cpi="10%")
    wrong = "2" if "%" in given else "2%"
    assert "adjustment is" in books.refuses_rows(
        f"2023-24,ancillary,,,,,1%,{wrong}", headings=PRICES
    )
    price_list(books, f"2023-24,ancillary,,,,,1%,{given}")
    assert cap_of(books, "2023-24") == D(cap)


def test_the_half_year_has_three_groups(books):
    books.load("2021-H1,,rules,,,vic-2021-half\n2021-H1,,cpi_change,,,1%")
    groups = ("ancillary", "labour", "type-7", "lighting", "exit-fee")
    price_list(books, "\n".join(f"2020,{group},{group},,1000" for group in groups))
    caps = [prices(books, "2021-H1")[group].cap.value for group in groups]
    assert caps == [D("1011.2"), D("1011.2"), 1010, 1000, 1000]


def test_what_a_cap_lacks_is_named_and_x_is_never_taken_as_zero(unders):
    start(unders)
    assert "no X factor for ancillary services in 2023-24" in unders.refuses(
        "prices", NAME, "2023-24"
    )
    price_list(unders, "2023-24,ancillary,,,,,0%\n2023-24,ancillary,New,,,5")
    result = unders.json("prices", NAME, "2023-24")
    assert [(row["cap"], row["complies"]) for row in result["prices"]] == [
        (None, None),
        ("100", None),
    ]
    assert "New has no starting cap" in messages(result)
    assert "2023-Q4 and 2024-Q4" in unders.refuses("prices", NAME, "2025-26")


def test_approval_freezes_caps_and_prices(books):
    start(books, cpi="10%")
    price_list(books, "2023-24,ancillary,Read,,,105,0%")
    books.approve("2023-24")
    books.load("2023-24,,cpi_change,,,20%", correct="why")
    assert cap_of(books, "2023-24") == 110
    assert "frozen" in books.refuses_rows("2023-24,ancillary,Read,,,106", headings=PRICES)


def test_the_csv_is_a_price_list_that_import_reads(unders):
    start(unders, cpi="10%", group="type-7")
    Path("list.csv").write_text(unders("prices", NAME, "2023-24", "--format", "csv").stdout)
    other = unders.fresh()
    other("import", "list.csv")
    assert listed_by(other, "2023-24")["Read"]["cap"] == "110"


def test_the_opex_true_up_over_years_two_to_five(books):
    years = ["2024-25", "2025-26", "2026-27", "2027-28", "2028-29"]
    forecast, estimate, actual = [100, 110, 120, 130], [104, 108, 127, 129], [105, 111, 126]
    wacc = [D(each) for each in ("0.05", "0.06", "0.07", "0.055", "0.065")]
    books.load("2024-25,,rules,,,aer-2024\n2024-25,metering,annual_revenue,,,1000")
    price_list(books, "2024-25,metering,Read,,100000\n2024-25,type-7,Other,,100")
    cap, u = D(100000), D(0)
    for t in range(1, 5):
        rows = [
            f"{years[t]},,wacc,,,{wacc[t]}",
            f"{years[t]},,cpi_change,,,0%",
            f"{years[t]},metering,x_factor,,,-10%",
            f"{years[t - 1]},metering,opex,,forecast,{forecast[t - 1]}",
            f"{years[t - 1]},metering,opex,,estimate,{estimate[t - 1]}",
        ]
        owed = (estimate[t - 1] - forecast[t - 1]) * (1 + wacc[t])
        if t > 1:
            rows.append(f"{years[t - 2]},metering,opex,,actual,{actual[t - 2]}")
            rows.append(f"{years[t - 2]},metering,opex,,estimate,999")  # the approved one counts
            owed += (actual[t - 2] - estimate[t - 2]) * (1 + wacc[t - 1]) * (1 + wacc[t])
        books.load("\n".join(rows))
        price_list(books, f"{years[t]},metering,,,,,0%")
        before, u = u, owed / (1000 * D("1.1") ** t)
        cap = cents(cap * (1 + u) / (1 + before))
        assert (cap_of(books, years[t]), cap_of(books, years[t], "Other")) == (cap, 100)
        books.approve(years[t])


JOB = [("fitter", D("1.25")), ("Clerk", D("0.5"))], D(100), D("40.005")


def labour_rates(books, rules, year):
    books.load(f"{year},,rules,,,{rules}\n{year},,wacc,,,5%")
    price_list(books, f"{year},labour,Fitter,$/hour,123.89\n{year},labour,Clerk,$/hour,70.01")


@pytest.mark.parametrize(
    ("rules", "year", "taxable", "margin", "tax"),
    [
        ("vic-2016", "2016", "0", "0", "0"),
        ("vic-2021-half", "2021-H1", "0", "0", "0"),
        ("sa-2020", "2020-21", "0", "16.49", "0"),
        ("aer-2024", "2024-25", "50.05", "19.79", "15.02"),
    ],
)
def test_a_quotes_lines_add_up_to_its_total(books, rules, year, taxable, margin, tax):
    labour_rates(books, rules, year)
    quoted = quote(*books.at(year), *JOB, D(taxable))
    parts = {name: part.value for name, part in quoted.parts.items()}
    assert parts == {
        "labour": D("189.87"),  # 154.86 + 35.01
        "contractor": 100,
        "materials": D("40.01"),
        "margin": D(margin),
        "tax": D(tax),
    }
    assert quoted.total.value == sum(parts.values())


def test_the_command_quotes_each_option(unders):
    labour_rates(unders, "aer-2024", "2024-25")
    hours = "--labour=fitter=1.25", "--labour=Clerk=0.5"
    costs = "--contractor=100", "--materials=40.005", "--taxable=50.05"
    quoted = unders.json("quote", NAME, "2024-25", *hours, *costs)
    keys = "labour", "contractor", "materials", "margin", "tax", "total"
    assert [quoted[key] for key in keys] == ["189.87", "100", "40.01", "19.79", "15.02", "364.69"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("--labour", "Fiter=1"), 'Did you mean "Fitter"'),
        (("--labour", "Fitter=-1"), "can't be negative"),
        (("--labour", "Fitter"), "NAME=HOURS"),
        (("--taxable", "5"), "no tax component"),
    ],
)
def test_a_faulty_quote_is_refused(unders, options, cause):
    labour_rates(unders, "sa-2020", "2020-21")
    assert cause in unders.refuses("quote", NAME, "2020-21", *options)


@pytest.mark.parametrize(
    ("unit", "cap", "labour"),
    [("$/hr", 100, "200"), ("c/hour", 10000, "200"), ("$/day", 800, None)],
)
def test_a_quote_minds_the_labour_rates_unit(books, unit, cap, labour):
    books.load("2024-25,,rules,,,aer-2024")
    price_list(books, f"2024-25,labour,Crew,{unit},{cap}")
    job = *books.at("2024-25"), [("Crew", D(2))], D(0), D(0), D(0)
    if labour:
        assert quote(*job).parts["labour"].value == D(labour)
    else:
        assert "Give its cap in $/hour" in findings_text(refused(quote, *job))


def test_the_approved_true_up_counts_though_the_price_list_came_after_it(books):
    books.load("2024-25,,rules,,,aer-2024")
    for year in ("2024-25", "2025-26", "2026-27"):
        books.load(f"{year},,wacc,,,5%\n{year},,cpi_change,,,3%\n{year},metering,aar,,,1000")
    books.load("2024-25,metering,opex,,forecast,100\n2024-25,metering,opex,,estimate,200")
    books.approve("2025-26")
    books.load("""
        2024-25,metering,opex,,estimate,300
        2024-25,metering,opex,,actual,300
        2025-26,metering,opex,,forecast,100
        2025-26,metering,opex,,estimate,100
    """)
    price_list(books, "2025-26,metering,Read,$/year,110.50\n2026-27,metering,,,,,0%")
    assert str(cap_of(books, "2026-27")) == "114.36"  # 110.50 × 1.03 × 1.11025 ÷ 1.105


DAILY = """
    2024-25,,rules,,,aer-2024
    2025-26,,cpi_change,,,3%
    2026-27,,cpi_change,,,3%
"""


def caps_and_verdicts(books, year):
    return [(all_digits(test.cap.value), test.complies) for test in prices(books, year).values()]


@pytest.mark.parametrize("approved", [False, True])
def test_a_daily_cap_is_never_rounded_and_escalates_as_its_annual_cap(books, approved):
    books.load(DAILY)
    books.load(
        """
        2024-25,metering,Meter,$/day,0.0849,0.0849
        2024-25,metering,Meter B,$/day,0.0851,0.09
        2024-25,metering,Meter C,c/day,8.49,
        2025-26,metering,,,,,0%
        2025-26,metering,Meter B,$/day,,0.09
        2026-27,metering,,,,,0%
        """,
        headings=PRICES,
    )
    for year in ("2024-25", "2025-26") if approved else ():
        books.approve(year)
    assert caps_and_verdicts(books, "2024-25")[:2] == [("0.0849", True), ("0.0851", False)]
    # $30.99 a year becomes $31.92 and then $32.88; $31.06 becomes $31.99.
    assert caps_and_verdicts(books, "2025-26") == [
        ("0.0875", None),
        ("0.0876", False),
        ("8.75", None),
    ]
    assert caps_and_verdicts(books, "2026-27")[0] == ("0.0901", None)
    assert books.saved().json("verify")["findings"] == []


def test_a_cap_that_rolls_into_a_new_period_draws_a_warning(books):
    books.load("2020-21,,rules,,,sa-2020\n2025-26,,rules,,,aer-2024\n2025-26,,cpi_change,,,3%")
    books.load("2024-25,type-7,Lamp,$/year,10.00", headings=PRICES)
    [lamp], findings = price_tests(*books.at("2025-26"))
    assert lamp.cap.value == D("10.3")
    assert "roll from the last period" in findings_text(findings)


def test_metering_with_price_caps_and_a_revenue_cap_draws_a_warning(unders):
    unders.load(DAILY)
    unders.load("2024-25,metering,Meter,$/year,30.00", headings=PRICES)
    assert "metering-capped-twice" not in codes(unders.json("prices", NAME, "2024-25"))
    unders.load("2024-25,metering,annual_revenue,,,900\n2024-25,metering,revenue,,forecast,900")
    for query in (("prices", NAME), ("status", NAME), ("cap", NAME, "metering")):
        assert "both price caps and" in messages(unders.json(*query, "2024-25"))


def test_an_explanation_shows_a_daily_cap_in_full(unders, tmp_path):
    unders.load(DAILY)
    unders.load("2024-25,metering,Meter,$/day,0.0849\n2025-26,metering,,,,,0%", headings=PRICES)
    unders("report", NAME, "2025-26", "-o", page := tmp_path / "page.html")
    assert "round(0.0849 × 365, 2)" in page.read_text(encoding="utf-8")
