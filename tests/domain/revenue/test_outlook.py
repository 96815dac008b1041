"""The outlook. All figures are made up."""

from decimal import Decimal

import pytest

from domain.review.doubts import doubts
from domain.values.cures import AddArgument
from ledger import InputError, Ledger
from tests.support.books import doubted_events, findings_text
from tests.support.commands import NAME, TARIFFS, cents, codes, messages, near, write
from tests.support.examples import BANKSIA
from tests.support.months import bill, months
from tests.support.outlooks import looking_ahead

# A WACC of 21%, so that half a year's interest is 10%. The AAR is 1,000, 1,100 and 1,210.
BOOKS = """
2024-25,,rules,,,aer-2024
2026-27,,cpi_change,,,10%
2026-27,,real_wacc,,,10%
2026-27,duos,aar,,,1000
2026-27,duos,opening_balance,,,0
2027-28,duos,x_factor,,,0%
2028-29,duos,x_factor,,,0%
"""


def outlook(unders, *options, year="2026-27"):
    return unders.json("outlook", NAME, year, *options)


def column(result, key, account="duos"):
    return [row[key] and Decimal(row[key]) for row in result["years"] if row["account"] == account]


def ahead(books, year="2026-27", **options):
    return looking_ahead(books, year, **options)


def figures(found, key, account="duos"):
    return [getattr(row, key).value for row in found.rows if row.account == account]


def about(*values):
    return [near(value) for value in values]


def without(*words):
    return "\n".join(row for row in BOOKS.splitlines() if not any(each in row for each in words))


@pytest.mark.parametrize("start", ["2026-27", "2027-28"])
@pytest.mark.parametrize("placeholder", [None, "927000000"])
def test_banksias_last_cap(banksia, start, placeholder):
    if placeholder:
        stale = ("--account", "duos", "--status", "forecast")
        banksia("record", BANKSIA, "2027-28", "revenue", placeholder, *stale)
    words, before = ("outlook", BANKSIA, start, "--cpi", "2.5%"), banksia.events()
    assert cents(column(banksia.json(*words), "total")[-1]) == Decimal("952041055.02")
    low = banksia.json(*words, "--revenue", "2027-28=-3%")
    assert cents(column(low, "total")[-1]) == Decimal("982281790.08")
    assert banksia.events() == before


def test_a_scenario_stands_beside_its_base_case(unders):
    unders.load(BOOKS)
    result = outlook(unders, "--revenue", "2026-27=-10%")
    assert column(result, "closing") == about(-110, 0, 0)
    assert column(result, "total") == about(1000, 1221, 1210)
    assert column(result, "base_total") == about(1000, 1100, 1210)
    assert column(result, "difference") == about(0, 121, 0)
    assert column(result, "change")[:2] == [None, near("0.221")]


def test_each_assumption_is_listed_and_what_rests_on_one_is_marked(unders):
    unders.load(f"{BOOKS}2026-27,duos,revenue,,estimate,900")
    result = outlook(unders, "--to", "2027-28", "--cpi", "5%")
    assert [
        (*map(each.get, ("year", "item")), each["basis"]) for each in result["assumptions"]
    ] == [
        ("2027-28", "cpi_change", "as given"),
        ("2027-28", "real_wacc", "the latest known, 2026-27's"),
        ("2027-28", "revenue", "meets the cap"),
    ]
    marked = ["allowed", "balancing", "total", "closing", "change"]
    marked += ["base_total", "base_closing", "difference", "closing_difference"]
    assert [row["assumed"] for row in result["years"]] == [[], marked]
    printed = unders("outlook", NAME, "2026-27").stdout
    assert "1,000.00 " in printed
    assert "1,221.00*" in printed
    assert max(map(len, printed.splitlines())) <= 80


def test_a_rate_that_nothing_rests_on_is_not_listed(books):
    books.load(f"{BOOKS}2027-28,,wacc,,,21%\n2027-28,duos,aar,,,1100")
    result, findings = ahead(books, to="2027-28", cpi="3%")
    assert {each.item for each in result.assumptions} == {"revenue"}
    assert "warning" in [each.severity for each in findings if "not used" in each.text]


@pytest.mark.parametrize(("approved", "b"), [(False, 0), (True, 121)])
def test_a_forecast_gives_way_to_the_cap_until_its_year_is_approved(books, approved, b):
    books.load(f"{BOOKS}2026-27,duos,revenue,,forecast,900")
    if approved:
        books.approve("2026-27")
    assert figures(ahead(books)[0], "balancing")[1] == near(b)


def test_so_does_a_forecast_by_month_or_from_tariffs(books):
    books.load(BOOKS)
    bill(books, months([70] * 12, "forecast"))
    books.load("2027-28,Homes,Flat,Energy,$/kWh,1,990,forecast", headings=TARIFFS)
    result, findings = ahead(books)
    assert figures(result, "closing") == about(0, 0, 0)
    assert "figure-unused" not in codes(findings)


def test_setting_a_forecast_aside_does_not_complete_an_estimate(books):
    lines = ("Homes,forecast,600", "Shops,forecast,400", "Homes,estimate,600")
    books.load(BOOKS + "".join(f"2026-27,duos,revenue,{each}\n" for each in lines))
    result, findings = ahead(books)
    assert figures(result, "closing") == about(0, 0, 0)
    assert "estimate revenue for DUoS 2026-27 is incomplete" in findings_text(findings)


def test_a_miss_skips_an_approved_year(books):
    rates = "2027-28,,cpi_change,,,10%\n2027-28,,real_wacc,,,10%\n"
    books.load(f"{BOOKS}{rates}2026-27,duos,revenue,,estimate,1000")
    books.approve("2027-28")
    result, _ = ahead(books, revenue={"2026-27": "-10%"}, year="2027-28")
    assert figures(result, "balancing") == about(0, "146.41")


def test_volume_moves_only_energy_and_demand_charges(books):
    books.load(f"{BOOKS}2026-27,dppc,expenditure,,forecast,100")
    prices = """
        2026-27,Homes,Flat,Fixed,$/year,40,10,forecast
        2026-27,Homes,Flat,Energy,$/kWh,1,360,forecast
        2026-27,Homes,Flat,Demand,$/kW/month,2,10,forecast
    """
    books.load(prices, headings=TARIFFS)
    result, findings = ahead(books, volume={"2027-28": "-10%"})
    assert figures(result, "closing")[1] == near(Decimal(-1100) * Decimal("0.06") * Decimal("1.1"))
    assert figures(result, "closing", "dppc")[1] == near(0)
    assert "can't move Test's DPPC revenue" in findings_text(findings)


def test_expenditure_grows_with_the_cpi_and_halves_for_the_half_year(books):
    books.load("2020,,wacc,,,5%\n2020,dppc,expenditure,,actual,100\n2021-H1,,wacc,,,5%")
    result, _ = ahead(books, to="2021-22", cpi="10%", real_wacc="3%", year="2020")
    assert figures(result, "allowed", "dppc") == about(100, 55, 121)


def test_a_nominal_wacc_gives_the_latest_real_one(books):
    books.load(f"{without('real_wacc')}\n2026-27,,wacc,,,21%")
    real = [each for each in ahead(books)[0].assumptions if each.item == "real_wacc"]
    assert [each.figure.value for each in real] == about("0.1", "0.1")


@pytest.mark.parametrize(
    ("lacking", "words", "cause"),
    [
        ("2028-29", ["2026-27"], "no X factor for DUoS 2028-29"),
        ("2028-29", ["2026-27"], "Give --to 2027-28"),
        ("cpi_change", ["2026-27"], "Give --cpi RATE%"),
        ("real_wacc", ["2027-28"], "Give --real-wacc RATE%"),
        ("-- ", ["2027-28"], "start the outlook in that year"),
        ("-- ", ["2026-27", "--to", "2029-30"], "period ended with 2028-29"),
        ("-- ", ["2026-27", "--to", "2025-26"], "is before 2026-27"),
        ("-- ", ["2026-27", "--to", "2999-00"], "at most 30 years"),
        ("-- ", ["2026-27", "--cpi", "2.5"], "2.5% or 250%"),
        ("-- ", ["2026-27", "--real-wacc", "0.03"], "0.03% or 3%"),
        ("-- ", ["2026-27", "--cpi", "low"], "A rate is needed"),
        ("-- ", ["2026-27", "--revenue", "2026-27=-3"], "Add a % sign"),
        ("-- ", ["2026-27", "--revenue", "2026-27=-130%"], "between -100%"),
        ("-- ", ["2026-27", "--revenue", "-3%"], "YEAR=RATE"),
        ("-- ", ["2026-27", "--revenue", "2027=-3%"], "Write the year in full"),
        ("-- ", ["2026-27", "--revenue", "2030-31=-3%"], "ends with 2028-29"),
        ("-- ", ["2026-27", *["--revenue", "2026-27=1%"] * 2], "twice"),
        ("-- ", ["2026-27", "--volume", "2026-27=1%"], "no tariffs"),
    ],
)
def test_what_cannot_be_assumed_or_read_is_refused(unders, lacking, words, cause):
    unders.load(without(lacking))
    assert cause in unders.refuses("outlook", NAME, *words)


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        ({"cpi": "250%"}, "CPI change is 250.00%, which is unusual"),
        ({"real_wacc": "-2%"}, "real WACC is -2.00%, which is unusual"),
        ({"revenue": {"2027-28": "97%"}}, "revenue is 97.00%, which is unusual"),
        ({"revenue": {"2026-27": "1%"}}, "DUoS revenue, which is actual"),
        ({"revenue": {"2020-21": "1%"}}, "no revenue for 2020-21"),
    ],
)
def test_a_strange_scenario_draws_a_warning(books, scenario, words):
    books.load(f"{BOOKS}2026-27,duos,revenue,,actual,1000")
    found = ahead(books, **scenario)[1]
    assert [each.severity for each in found if words in each.text] == ["warning"]


def test_a_placeholder_before_the_outlook_is_pointed_out(unders):
    unders.load(f"{BOOKS}2026-27,duos,revenue,,forecast,900")
    assert "start the outlook there" in messages(outlook(unders, year="2027-28"))


def test_it_takes_supposed_files_and_a_past_moment(unders):
    then = unders.load(BOOKS)["head"]["event"]
    unders.load("2026-27,duos,revenue,,estimate,900")
    assert column(outlook(unders, "--as-of", then), "balancing")[1] == near(0)
    files = [write(f"2026-27,duos,revenue,,estimate,{each}") for each in (800, 1100)]
    layered = outlook(unders, "--with", files[0], "--with", files[1])
    assert column(layered, "balancing")[1] == near(-121)


def test_python_gives_years_as_a_mapping_and_no_rate_is_guessed(unders):
    unders.load(BOOKS)
    result = Ledger(unders.db).outlook(NAME, "2026-27", revenue={"2026-27": "-10%"})
    assert result["years"][1]["total"] == near(1221)
    with pytest.raises(InputError, match="Add a % sign"):
        Ledger(unders.db).outlook(NAME, "2026-27", cpi=Decimal("0.025"))


def test_doubts_are_about_recorded_figures_that_it_rests_on(books):
    books.load(f"{BOOKS}2026-27,duos,revenue,,forecast,500")
    assert [doubt.event.number for doubt in doubts(books.now())] == [8]
    assert doubted_events(ahead(books, revenue={"2026-27": "-60%"})[1]) == set()
    books.load("2026-27,duos,pass_through,,,9000")
    assert 9 in doubted_events(ahead(books)[1])


def test_a_slip_in_a_year_that_only_the_outlook_reaches_draws_a_warning(unders):
    unders.load(BOOKS.replace("2028-29,duos,x_factor,,,0%", "2028-29,duos,x_factor,,,90%"))
    assert "DUoS 2028-29 changes by -89.00%" in messages(outlook(unders))


def test_a_lacking_x_is_named_without_all_that_follows_from_it(unders):
    unders.load(without("2027-28"))
    refusal = unders.refuses("outlook", NAME, "2026-27")
    assert (refusal.count("error: "), "no X factor for DUoS 2027-28" in refusal) == (2, True)


def test_a_ceased_scheme_hands_its_balance_to_the_duos_cap(books):
    jsa = ("opening_balance,,,0", "expenditure,,forecast,100", "revenue,,estimate,100")
    books.load(BOOKS + "".join(f"2026-27,jsa,{row}\n" for row in jsa) + "2027-28,jsa,ceased,,,yes")
    result, _ = ahead(books, revenue={"2026-27": "-10%"})
    assert figures(result, "total", "jsa") == about(100, 0, 0)
    assert figures(result, "allowed") == about(1000, "1112.1", 1210)
    assert figures(result, "closing")[1:] == about(0, 0)


def test_months_that_no_estimate_stands_for_are_pointed_out(books):
    books.load(BOOKS)
    bill(books, months([50]))
    assert "months billed in DUoS 2026-27 don't move" in findings_text(ahead(books)[1])
    books.load("2026-27,duos,revenue,,estimate,960")
    assert "builds on the estimate, $960.00" in findings_text(ahead(books)[1])
    books.load("2026-27,duos,revenue,,estimate,965")  # implied, within its rounding
    assert "figure-unused" not in codes(ahead(books)[1])


def test_a_rate_that_nothing_needs_is_not_asked_for(books):
    rows = "2026-27,,wacc,,,21%\n2027-28,,wacc,,,21%\n2027-28,,cpi_change,,,10%"
    books.load(f"{without('cpi_change', 'real_wacc', '2028-29')}\n{rows}")
    findings = ahead(books)[1]
    assert "no X factor" in findings_text(findings)
    assert [each.cure for each in findings if each.code == "outlook-limit"] == [
        AddArgument("to", "2027-28")
    ]


def test_a_scenario_in_the_commands_spelling_is_refused_in_python(unders):
    unders.load(BOOKS)
    with pytest.raises(InputError, match="as a dict or as pairs"):
        Ledger(unders.db).outlook(NAME, "2026-27", revenue=["2027-28=1%"])
