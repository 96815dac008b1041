"""Proposed prices, against figures worked by hand."""

from decimal import Decimal as D

import pytest

from ledger import InputError, Ledger
from tests.support.books import MadeUpBooks, findings_text, refused
from tests.support.commands import NAME, cents, messages
from tests.support.examples import BANKSIA
from tests.support.proposals import (
    LAST,
    YEAR,
    assert_imports_as_proposed,
    books,
    priced,
    prices,
    propose,
    proposed,
    proposed_in,
    refusal,
    volumes,
)


@pytest.fixture
def gum():
    return MadeUpBooks()


def why_not(gum, **options):
    return findings_text(refused(proposed, gum, **options))


def two_classes(unders, cap, extra=""):
    """Homes raise $600,000 at last year's prices, and shops $400,000."""
    books(unders, cap, extra)
    priced(
        unders,
        """
        Homes,Flat,Energy,c/kWh,1,10
        Homes,Night,Energy,c/kWh,1,5
        Shops,Shop,Energy,c/kWh,1,20
        """,
    )
    volumes(unders, ",Shop,Energy,2000000\n,Night,Energy,2000000\n,Flat,Energy,5000000")


def test_one_factor_meets_the_cap_in_last_years_order(unders):
    two_classes(unders, 1_010_000)
    before, result = unders.events(), propose(unders)
    assert [*prices(result).items()] == [
        ("Flat Energy", D("10.1")),
        ("Night Energy", D("5.05")),
        ("Shop Energy", D("20.2")),
    ]
    assert [(c["class"], c["change"]) for c in result["changes"]] == [
        ("Homes", "0.01"),
        ("Shops", "0.01"),
    ]
    assert (result["binding"], result["starts_from"], unders.events()) == ([], [LAST], before)


def test_a_class_stops_at_its_limit_and_the_others_share_the_rest(unders):
    two_classes(unders, 1_014_000)
    result = propose(unders, "--tilt", "shops=10%")
    assert [*prices(result).values()] == [D("10.1"), D("5.05"), D("20.4")]
    assert result["binding"] == [{"account": "duos", "class": "Shops"}]
    assert "binds for Shops" in unders("propose", NAME, YEAR, "--tilt", "shops=10%").stdout


def test_with_every_class_at_its_limit_it_says_what_cannot_be_raised(gum):
    two_classes(gum, 1_050_000)
    result = proposed(gum)
    assert [*proposed_in(result).values()] == [D("10.2"), D("5.1"), D("20.4")]
    assert "$30,000.00 of the cap for DUoS 2021-22 can't be raised" in findings_text(
        result.findings
    )


def test_a_held_tariff_keeps_its_prices_even_in_a_tilted_class(gum):
    two_classes(gum, 910_000)
    assert [*proposed_in(proposed(gum, hold="night")).values()] == [9, 5, 18]
    assert proposed_in(proposed(gum, hold="Night", tilt={"Homes": "5%"}))["Night Energy"] == 5


def test_other_revenue_counts_towards_the_cap(gum):
    two_classes(gum, 1_000_000, f"{YEAR},duos,deliberate_under_recovery,,forecast,100000")
    assert proposed_in(proposed(gum))["Flat Energy"] == 9


def test_the_years_own_prices_come_first_and_last_years_fill_the_gaps(gum):
    two_classes(gum, 900_000)
    priced(gum, "Shops,Shop,Energy,c/kWh,2000000,15", YEAR)
    result = proposed(gum)
    assert ([*proposed_in(result).values()], [*map(str, result.starts_from)]) == (
        [10, 5, 15],
        [YEAR, LAST],
    )


def test_a_price_with_no_quantity_moves_with_its_class_and_a_reward_grows(gum):
    books(gum, 90_900)
    priced(gum, "H,A,Use,c/kWh,1,10\nH,A,Export,c/kWh,1,-2\nH,B,Use,c/kWh,1,7")
    volumes(gum, ",A,Use,1000000\n,A,Export,500000\n,B,Use,0")
    assert [*proposed_in(proposed(gum)).values()] == [D("10.1"), D("-2.02"), D("7.07")]


def test_rounding_takes_the_set_of_prices_that_comes_nearest(gum):
    """A cent is worth $60, $50 and $50. Taking the dearest first would leave $40 of $100."""
    books(gum, 16_250)
    priced(gum, "H,A,Use,c/kWh,1,100\nH,B,Use,c/kWh,1,101\nH,C,Use,c/kWh,1,102")
    volumes(gum, ",A,Use,6000\n,B,Use,5000\n,C,Use,5000")
    assert [*proposed_in(proposed(gum, decimals=0)).values()] == [100, 102, 103]


@pytest.mark.parametrize(("cap", "equal", "other"), [(16_100, 100, 101), (16_110, 101, 100)])
def test_equal_prices_of_one_unit_are_rounded_together(gum, cap, equal, other):
    """A cent is worth $60 and $50 on the two that are equal, and $50 on the one in another unit."""
    books(gum, cap)
    priced(gum, "H,A,Use,c/kWh,1,100\nH,B,Use,cents per kWh,1,100\nH,C,Use,c/kVAh,1,100")
    volumes(gum, ",A,Use,6000\n,B,Use,5000\n,C,Use,5000")
    assert [*proposed_in(proposed(gum, decimals=0)).values()] == [equal, equal, other]


def test_the_change_is_from_last_years_prices_whatever_the_start(gum):
    books(gum, 20_200)
    priced(gum, "H,A,Use,c/kWh,1,10\nH,B,Use,c/kWh,1,10")
    priced(gum, "H,A,Use,c/kWh,100000,15", YEAR)
    volumes(gum, ",B,Use,100000")
    [(_, _, before, after)] = proposed(gum).class_revenues
    assert (before, after) == (20_000, 20_200)


def test_victorian_metering_prices_each_stop_at_their_own_limit(gum):
    gum.load("""
        2016,,rules,,,vic-2016
        2016,,wacc,,,5%
        2017,,wacc,,,5%
        2017,,cpi_change,,,0%
        2016,metering,annual_revenue,,,202000
        2017,metering,opening_balance,,,0
        2017,metering,x_factor,,,0%
    """)
    rows = "H,A,Meter,$/year,1000,,,,{}\nH,B,Meter,$/year,1000,,,,100\nH,C,Meter,$/year,0,,,,{}"
    priced(gum, rows.format(100, 50), "2016")
    priced(gum, rows.format(150, 80), "2017")
    assert [*proposed_in(proposed(gum, year="2017"), "metering", "2017").values()] == [102, 100, 51]


def with_schemes(unders, extra):
    books(unders, 100_000, f"{LAST},jsa,expenditure,,forecast,0\n{extra}")
    priced(unders, "H,A,Use,c/kWh,1000000,10,,2")
    volumes(unders, ",A,Use,1000000")


def test_a_negative_total_to_recover_turns_charges_into_credits(gum):
    with_schemes(gum, f"{YEAR},jsa,opening_balance,,,0\n{YEAR},jsa,expenditure,,forecast,-5000")
    result = proposed(gum)
    assert proposed_in(result, "jsa") == {"A Use": D("-0.5")}
    assert "charges become credits" in findings_text(result.findings)


def test_an_ended_scheme_is_priced_at_zero_and_duos_meets_the_cap_that_results(unders):
    with_schemes(unders, f"{YEAR},jsa,opening_balance,,,10000\n{YEAR},jsa,ceased,,,yes")
    result = propose(unders, "-o", "prices.csv")
    assert prices(result, "jsa") == {"A Use": 0}
    # The cap is 100,000 - 10,000 × 1.05^½ = 89,753.05.
    assert prices(result) == {"A Use": D("8.9753")}
    assert_imports_as_proposed(unders, result, "prices.csv")


def test_an_account_with_no_cap_keeps_its_prices_and_the_answer_is_partial(unders):
    books(unders, 101_000)
    priced(unders, "H,A,Use,c/kWh,1000000,10,3")
    volumes(unders, ",A,Use,1000000")
    result = propose(unders)
    assert (prices(result, "dppc"), result["verdict"]) == ({"A Use": 3}, "partial")
    assert "DPPC 2021-22 has no revenue cap, so its starting prices are left" in messages(result)
    assert "but not every test could be" in unders("propose", NAME, YEAR).stdout


def test_a_cap_with_no_prices_is_named(gum):
    two_classes(gum, 1_000_000, f"{YEAR},dppc,expenditure,,forecast,700")
    assert "DPPC has $700.00 to recover in 2021-22, but no prices" in findings_text(
        proposed(gum).findings
    )


@pytest.mark.parametrize(
    ("cap", "options", "cause"),
    [
        (
            400_000,
            ["--hold", "Flat"],
            "held tariffs raise $500,000.00, and the cap leaves $400,000",
        ),
        (-5, [], "the cap, less any other revenue, is -$5.00"),
        (1e6, ["--hold", "Flt"], 'no tariff "Flt". Did you mean Flat?'),
        (1e6, ["--tilt", "Home=2%"], 'no tariff class "Home". Did you mean Homes?'),
        (1e6, ["--tilt", "Homes=2"], "needs its % sign"),
        (1e6, ["--tilt", "Homes=0.02"], "needs its % sign"),
        (1e6, ["--tilt", "Homes=-100%"], "between -100% and 100%"),
        (1e6, ["--tilt", "Homes"], "CLASS=RATE"),
        (1e6, ["--tilt", "Homes=1%", "--tilt", "homes=2%"], "tilted twice"),
    ],
)
def test_what_cannot_be_done_is_explained(unders, cap, options, cause):
    two_classes(unders, cap)
    assert cause in refusal(unders, *options)


def test_held_prices_above_their_limit_are_explained(gum):
    two_classes(gum, 1_000_000)
    priced(gum, "Shops,Shop,Energy,c/kWh,2000000,21", YEAR)
    cause = why_not(gum, hold="Shop")
    assert "Shops raise $420,000.00, and its side constraint allows $408,000.00" in cause


def test_it_names_what_it_lacks(gum):
    books(gum, 1000, f"{LAST},dppc,expenditure,,forecast,5")
    assert "no forecast quantities for 2021-22" in why_not(gum)
    volumes(gum, ",A,Use,1000")
    assert "no prices for 2021-22 or 2020-21" in why_not(gum)
    priced(gum, "H,A,Use,c/kWh,1000,10,1")
    assert "no expenditure for DPPC 2021-22" in why_not(gum)
    volumes(gum, ",New,Use,1000")
    assert "no price in 2021-22 or 2020-21 for New / Use. If it is renamed" in why_not(gum)


def test_prices_that_would_have_no_verdict_are_not_proposed(gum):
    two_classes(gum, 1_000_000)
    priced(gum, "Shops,New,Energy,c/kWh,1000,15", YEAR)
    assert "the 2020-21 price is unknown for Shops / New / Energy" in why_not(gum)


def test_a_year_approved_with_its_prices_is_left_alone(banksia):
    cause = banksia.refuses("propose", BANKSIA, "2026-27")
    assert "Propose for 2027-28, or reopen" in cause


def test_a_year_approved_without_prices_can_still_have_them(unders):
    two_classes(unders, 1_010_000)
    unders.load(f"{LAST},duos,revenue,,estimate,1010000")
    unders("approve", NAME, YEAR)
    assert_imports_as_proposed(unders, propose(unders, "-o", "prices.csv"), "prices.csv")


def test_python_callers_may_give_one_name_and_a_fraction(unders):
    two_classes(unders, 1_014_000)
    ledger = Ledger(unders.db)
    result = ledger.propose(NAME, YEAR, tilt={"Shops": D("0.1")}, hold="Night")
    assert [row["duos"] for row in result["prices"]] == [D("10.12"), 5, D("20.4")]
    with pytest.raises(InputError, match="whole number from 0 to 12"):
        ledger.propose(NAME, YEAR, decimals=-1)


@pytest.mark.parametrize("file", ["prices.csv", "prices.xlsx"])
def test_banksia_keeps_one_levy_and_is_left_under_a_millionth_of_the_other_caps(banksia, file):
    result = banksia.json("propose", BANKSIA, "2027-28", "-o", file)
    tested = assert_imports_as_proposed(banksia, result, file)
    caps = ["950628534.75", "215812549.94", "90573517.66"]
    assert [cents(test["cap"]) for test in tested["revenue"]] == [*map(D, caps)]
    assert all(D(test["headroom"]) < D(test["cap"]) / 10**6 for test in tested["revenue"][:2])
    assert {price["jsa"] for price in result["prices"]} == {None, "0.5846"}
    assert banksia.json("propose", BANKSIA, "2027-28")["prices"] == result["prices"]
    assert (len(result["prices"]), result["findings"]) == (45, [])
    assert banksia.json("import", file)["findings"] == []


def test_a_proposal_that_rests_on_a_doubted_cap_says_so(banksia):
    words = ("record", BANKSIA, "2027-28", "pass_through", 1_420_000_000, "--account=duos")
    event = banksia.json(*words, "--name=Flood")["head"]["event"]
    result = banksia.json("propose", BANKSIA, "2027-28")
    assert f"unders confirm {event} " in messages(result)
    banksia("confirm", event, "--reason", "It was a large storm")
    assert event not in [
        f["event"] for f in banksia.json("propose", BANKSIA, "2027-28")["findings"]
    ]


def test_scaling_does_not_hide_a_slip_in_the_quantities(gum):
    gum.load(f"{LAST},,rules,,,sa-2020\n{LAST},,wacc,,,5%\n{LAST},duos,annual_revenue,,,100000")
    priced(gum, "H,A,Use,c/kWh,1000,10")
    cause = findings_text(proposed(gum, year=LAST).findings)
    assert "raise $100.00, and are scaled to raise $100,000.00" in cause
    assert "unders confirm" in cause


def test_a_component_with_no_quantity_is_left_out_with_a_warning(gum):
    books(gum, 100_000, f"{YEAR},jsa,opening_balance,,,0\n{YEAR},jsa,expenditure,,forecast,10")
    priced(gum, "H,A,Use,c/kWh,1000000,10,,1\nH,A,Levy,c/day,5,,,3")
    volumes(gum, ",A,Use,1000000")
    assert "H / A / Levy: priced in 2020-21, but left out" in findings_text(proposed(gum).findings)
