"""Each kind of rule, on a made-up price list with round figures."""

from decimal import Decimal as D

import pytest

from domain.model.policy_words import sentence
from domain.pricing.policy.rule_tests import policy_tests
from domain.pricing.policy.rules import recorded_policy
from domain.pricing.proposing.clashes import ClashError
from domain.revenue.schedules import schedule
from tests.support.books import MadeUpBooks, findings_text, refused
from tests.support.commands import codes
from tests.support.policies import POLICY, proposal
from tests.support.proposals import YEAR, books, priced, volumes

# At last year's prices these raise $36,500, $60,000, $40,000, -$1,000, $36,500 and $28,000.
PRICES = """
    Homes,A,Fixed,c/day,100,100
    Homes,A,Peak,c/kWh,300000,20
    Homes,A,Off-peak,c/kWh,400000,10
    Homes,A,Export,c/kWh,50000,-2
    Shops,B,Fixed,$/year,100,365
    Shops,B,Peak,$/MWh,140,200
    Shops,C,Lamps,c/kWh,0,7
    Shops,C,Free,c/kWh,1000,0
"""


@pytest.fixture(scope="module")
def start(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("rules"))
        made = MadeUpBooks()
        books(made, 200_000)
        priced(made, PRICES)
        cells = (line.strip().split(",") for line in PRICES.strip().splitlines())
        volumes(made, "\n".join(f",{c[1]},{c[2]},{c[4]}" for c in cells))
        made.load("Pat,A,Peak,1000\nPat,A,Off-peak,2000", "customer,tariff,component,quantity")
    return made


def under(start, *rules):
    made = start.copy()
    made.load("\n".join(f"R{at},{rule}" for at, rule in enumerate(rules)), POLICY)
    return made


def solved(start, *rules, **asked):
    found = proposal(under(start, *rules), YEAR, **asked)
    components = schedule(found.books, start.at(YEAR)[1]).values()
    return {f"{c.tariff} {c.component}": c.prices["duos"] for c in components}, found


def clash(start, *rules, **asked):
    with pytest.raises(ClashError) as raised:
        solved(start, *rules, **asked)
    return raised.value.rules


@pytest.mark.parametrize(
    ("rule", "price", "expected"),
    [
        ("price,,A,Fixed,,duos,exactly,,last year,3.65,$/year", "A Fixed", 101),
        ("price,,B,Fixed,,,exactly,,last year,-1,c/day", "B Fixed", D("361.35")),
        ("price,,A,Off peak,,,at most,,,95,$/MWh", "A Off-peak", D("9.5")),
        ("price,,A,Export,,,at least,110%,last year,0.1", "A Export", D("-2.3")),
        ("price,,A,Peak,,,exactly,,Last year - 2.5%", "A Peak", D("19.5")),
        ("price,,A,Export,,,at least,,last year plus 10%", "A Export", D("-2.2")),
        ("price,,C,Free,,duos,exactly,,,1.5", "C Free", D("1.5")),
        ("price,,C,Lamps,,,at least,,,9", "C Lamps", 9),
        ("price,,C,Lamps,,duos,exactly,,,-1", "C Lamps", -1),
        ("price,,A,Peak,,,at most,1000,last year", "C Lamps", 7),
        ("revenue,,B,Peak,,,exactly,,,26.6,$'000", "B Peak", 190),
        (f"price,,A,Peak,,,exactly,,,19,,{YEAR}", "A Peak", 19),
        ("price,,A,Peak,,,exactly,,,19,,2022-23", "A Peak", 20),
        ("price,,A,Peak,,,exactly,,,19,,,Other", "A Peak", 20),
    ],
)
def test_a_rule_moves_a_price_to_where_it_says(start, rule, price, expected):
    assert solved(start, rule)[0][price] == expected


def test_the_prices_that_no_rule_holds_move_by_one_factor_and_a_credit_stays(start):
    """Homes lose $600 on Peak, which $141,000 of other charges make up. Shops stay under 2%."""
    prices, found = solved(start, "price,,A,Peak,,,exactly,99%,last year", decimals=6)
    factor = 1 + D(600) / 141_000
    for name, before in {"A Fixed": 100, "A Off-peak": 10, "B Peak": 200}.items():
        assert abs(prices[name] / before - factor) < D("1e-6")
    assert abs(prices["A Export"] + 2) < D("0.0001")
    assert found.findings == []


def test_prices_in_different_units_are_compared_like_for_like(start):
    prices, _ = solved(
        start, "price,,A,Peak,,,exactly,101%,B", "price,,B,Fixed,,,exactly,,A / Fixed"
    )
    assert abs(prices["A Peak"] - D("0.101") * prices["B Peak"]) <= D("0.00011")
    assert abs(prices["B Fixed"] - D("3.65") * prices["A Fixed"]) <= D("0.00047")


def test_a_typical_bill_counts_its_fixed_charge(start):
    """Pat paid $365, $200 and $200."""
    prices, _ = solved(start, "bill,,,,Pat,,at most,,last year,-5")
    bill = D("3.65") * prices["A Fixed"] + 10 * prices["A Peak"] + 20 * prices["A Off-peak"]
    assert D("759.99") < bill <= 760


def test_an_exactly_rule_gives_an_account_its_first_price_for_a_component(start):
    made = under(start, "price,,A,Fixed,,dppc,exactly,,,2")
    made.load(f"{YEAR},dppc,opening_balance,,,0\n{YEAR},dppc,expenditure,,forecast,730")
    found = proposal(made, YEAR)
    assert [c.prices.get("dppc") for c in schedule(found.books, made.at(YEAR)[1]).values()][:2] == [
        2,
        None,
    ]
    assert found.tested.revenue[1].headroom.value == 0


def test_rounding_keeps_a_chain_of_inequalities_that_rounding_down_would_break(start):
    rules = ["price,,A,Off-peak,,,at least,,,10.001", "price,,A,Peak,,,at least,2.0007,Off-peak"]
    prices, found = solved(start, *rules, decimals=2)
    assert prices["A Off-peak"] == D("10.01")
    assert D("20.03") <= prices["A Peak"] <= D("20.05")
    assert [test.state for test in found.set_prices.rules] == ["binding", "binding"]


def test_a_rule_that_no_rounding_can_keep_is_said_to_be_broken(start):
    rules = [f"price,,A,Peak,,,{relation},,,20.005" for relation in ("at least", "at most")]
    _, found = solved(start, *rules, decimals=2)
    assert sorted(test.state for test in found.set_prices.rules) == ["binding", "broken"]
    assert ({*codes(found.findings)}, found.tested.verdict) == ({"rule-broken"}, "complies")


def test_equalities_that_repeat_each_other_are_no_clash(start):
    rules = ["exactly,2,Off-peak", "exactly,,,19.8", "exactly,99%,last year", "exactly,2,Off-peak"]
    prices, _ = solved(start, *(f"price,,A,Peak,,duos,{rule}" for rule in rules))
    assert (prices["A Peak"], prices["A Off-peak"]) == (D("19.8"), D("9.9"))


@pytest.mark.parametrize(
    "rules",
    [
        ["price,,A,Peak,,,exactly,,,20", "price,,A,Peak,,,exactly,,,20.0001"],
        ["price,,A,Peak,,,exactly,2,Off-peak", "price,,A,Peak,,,exactly,3,Off-peak"],
        [
            "price,,A,Peak,,,at least,2,Off-peak",
            "price,,A,Off-peak,,,at least,,,10",
            "price,,A,Peak,,,at most,,,19",
        ],
        ["revenue,Shops,,,,,at least,103%,last year"],
        ["revenue,,,,,,at least,,,200000,$m"],
        ["price,,A,Peak,,,at most,,,-1"],
        ["price,,C,Free,,,at least,,,1"],
    ],
)
def test_a_clash_has_only_the_rules_that_make_it(start, rules):
    harmless = "price,,B,Fixed,,,at most,110%,last year"
    assert clash(start, harmless, *rules, harmless) == [f"R{at + 1}" for at in range(len(rules))]


def test_a_held_tariff_stays_even_against_a_rule(start):
    assert clash(start, "price,,B,Peak,,,at most,99%,last year", hold="B") == ["R0"]
    prices, _ = solved(start, "price,,,Peak,,,at most,,last year", hold=["A", "B", "C"])
    assert prices["A Peak"] == 20


def test_no_price_rises_over_a_quarter_to_make_up_revenue(start):
    rules = ["price,,A,Fixed; Peak,,,at most,50%,last year", "price,,B,,,,exactly,,last year"]
    prices, found = solved(start, *rules)
    assert prices["A Off-peak"] == D("12.5")
    assert {*codes(found.findings)} == {"policy-strain", "revenue-uncollected"}
    assert 'because of the rule "R0"' in findings_text(found.findings)


@pytest.mark.parametrize(
    ("rule", "code", "cell"),
    [
        ("price,Home,,,,,at most,,last year", "rule-unknown-name", "C2"),
        ("price,,Z,,,,at most,,last year", "rule-unknown-name", "D2"),
        ("price,,B,Off-peak,,,at most,,last year", "rule-unknown-name", "E2"),
        ("bill,,,,Sam,,at most,,last year", "rule-unknown-name", "F2"),
        ("price,,A,Peak,,,at most,,last yaer", "rule-unknown-name", "J2"),
        ("revenue,,A,,,,at most,,Factories", "rule-unknown-name", "J2"),
        ("price,Shops,A,,,,at most,,last year", "rule-chooses-nothing", "C2"),
        ("price,,A,,,jsa,at most,,last year", "rule-chooses-nothing", "G2"),
        ("price,,B,Peak,,,at most,,Off-peak", "rule-chooses-nothing", "J2"),
        ("bill,,C,,,,at most,,,100", "rule-chooses-nothing", "D2"),
        ("price,,A,Peak,,,at most,,Fixed", "rule-mixes-units", "J2"),
        ("price,,A,Peak,,,at most,,last year,15,$/year", "rule-mixes-units", "L2"),
        ("price,,,Fixed,,,at most,,last year,15", "rule-mixes-units", "L2"),
        ("price,,A,Fixed,,,at most,,last year,$15", "rule-mixes-units", "K2"),
        ("bill,,A,,,,at most,,last year,1,c/kWh", "bad-cell", "L2"),
        ("price,,A,Peak,,,at most,,last year,7%", "bad-cell", "K2"),
        ("price,,A,Peak,,,at most,20", "bad-cell", "I2"),
        ("price,,A,Peak,,,at most,-5%,last year", "bad-cell", "I2"),
        ("price,,A,Peak,Pat,,at most,,last year", "bad-cell", "F2"),
        ("price,,A,Peak,,,about,,last year", "bad-cell", "H2"),
        ("cost,,A,Peak,,,at most,,last year", "bad-cell", "B2"),
        ("price,,A,Peak,,,at most,,last year,,,2022", "bad-cell", "M2"),
    ],
)
def test_a_rule_that_cannot_be_meant_is_refused_at_its_cell(start, rule, code, cell):
    [finding] = refused(under, start, rule)
    assert (finding.code, finding.place.rpartition(" ")[2]) == (code, cell)


def test_a_name_with_two_meanings_is_refused(start):
    made = start.copy()
    made.load("B,A,Peak,1000", "customer,tariff,component,quantity")
    [finding] = refused(under, made, "bill,,A,,,,at most,,B")
    assert finding.code == "rule-ambiguous"


def test_a_tariff_is_not_taken_for_its_average_where_the_customer_has_a_bill_on_it(start):
    """Pat uses 1 MWh of Peak on either tariff, and B's average customer uses 1.4."""
    made = start.copy()
    findings = made.load("Pat,A,Peak,1000\nPat,B,Peak,1", "customer,tariff,component,quantity")
    assert "Pat on A / Fixed and Pat on B / Fixed" in findings_text(findings)
    [finding] = refused(under, made, "bill,,A,,Pat,,at most,99%,B")
    assert (finding.code, "Write Pat / B" in finding.text) == ("rule-ambiguous", True)
    prices, _ = solved(made, "bill,,A,,Pat,,at most,99%,Pat / B")
    on_a = D("3.65") * prices["A Fixed"] + 10 * prices["A Peak"]
    assert 0 <= D("0.99") * (prices["B Fixed"] + prices["B Peak"]) - on_a < D("0.01")


def test_several_names_without_semicolons_are_shown_with_them(start):
    assert "A; B; C." in findings_text(
        refused(under, start, 'price,,"A, B and C",,,,at most,,last year')
    )


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ("bill,,A,,,,at most,7%,last year", ["unusual-rate"]),
        ("bill,,A,,,,at most,7,last year", ["unusual-rate"]),
        ("bill,,A,,,,at most,2,last year + CPI,10", ["unusual-rate"]),
        ("revenue,,,Fixed,,,at most,30,total", ["unusual-rate"]),
        ("bill,,A,,,,at most,97,B", ["unusual-limit"]),
        ("revenue,Shops,,,,,at least,,,20", ["unusual-limit"]),
        ("price,,A,Peak,,,at most,,,21,$/kWh", ["unusual-limit"]),
        ("price,,A,Export,,,at most,,,2.5", ["unusual-limit"]),
        ("price,,A,Fixed,,,at most,,last year,15", ["assumed"]),
        ("revenue,Shops,,,,,at least,,,2,$'000", []),
        ("price,,A,Peak,,,at most,5,Off-peak", []),
        ("price,,A,Peak; Export,,,at most,,,30,c/kWh", []),
        ("price,,A,Export,,,at least,,last year", []),
        ("price,,A,Peak,,,exactly,20%,last year,15,c/kWh", []),
    ],
)
def test_a_likely_slip_is_pointed_out_and_a_sound_rule_is_not(start, rule, expected):
    assert codes(start.copy().load(f"R,{rule}", POLICY)) == expected


@pytest.mark.parametrize(
    ("chosen", "price", "earns", "before"),
    [("B,Peak", "B Peak", 140, 28_000), ("A,Export", "A Export", 500, -1000)],
)
def test_a_share_is_measured_at_last_years_prices(start, chosen, price, earns, before):
    """Last year's prices raise $200,000. The first rule holds the total to 95% of that."""
    rules = (
        "revenue,,,,,,at most,95%,last year",
        f"revenue,,{chosen},,,exactly,102%,Last year's share",
    )
    prices, _ = solved(start, *rules, decimals=6)
    assert abs(prices[price] * earns - before * D("0.95") * D("1.02")) < D("0.01")


def test_a_price_that_its_own_rule_moves_is_not_said_to_take_the_strain(start):
    rules = ["price,,A,Peak,,,at most,50%,last year", "price,,A,Fixed,,,exactly,,last year"]
    _, found = solved(start, *rules, "price,,B,Peak,,,exactly,150%,last year")
    [strain] = [each for each in found.findings if each.code == "policy-strain"]
    assert "prices on A rise by up to 25.00%" in strain.text


def test_a_broad_rule_says_what_it_passes_over(start):
    findings = start.copy().load("R,price,,,Peak,,,at least,2,Off-peak", POLICY)
    assert {*codes(findings)} == {"rule-not-applied"}
    assert "B / Peak" in findings_text(findings)


@pytest.mark.parametrize(
    ("peak", "states"),
    [("20.01", ["met", "binding"]), ("20.0101", ["met", "broken"]), ("19.9", ["broken", "met"])],
)
def test_any_prices_are_tested_exactly_but_an_equality_has_a_last_decimal(start, peak, states):
    made = under(start, "price,,A,Peak,,,exactly,2,Off-peak", "price,,A,Peak,,,at most,,,20.01")
    priced(made, PRICES.replace("300000,20", f"300000,{peak}"), YEAR)
    assert [test.state for test in policy_tests(*made.at(YEAR))[0]] == states


def test_a_rule_that_lacks_last_years_price_is_not_passed(start):
    made = under(start, "price,,,Peak,,,at most,,last year")
    priced(made, PRICES + "Shops,New,Peak,c/kWh,1,5", YEAR)
    tests, findings = policy_tests(*made.at(YEAR))
    assert ([test.state for test in tests], {*codes(findings)}) == ([None], {"rule-not-applied"})


@pytest.mark.parametrize(
    ("rule", "read_back"),
    [
        (
            "price,,A; B,Fixed,,DUoS,no more than,,Last year+CPI,-5,$ per year",
            "The DUoS price of Fixed of A and B is at most last year's grown by the CPI, less 5 "
            "$/year.",
        ),
        (
            f"bill,,,,all,,at most,1.07,last year,,,{YEAR},Soft",
            f"In {YEAR}, under option Soft, the bill of every typical customer is at most 107% of "
            "last year's.",
        ),
        (
            "bill,,A,,,,at most,,Previous year + CPI - 1.5%",
            "The average bill on A is at most last year's grown by the CPI - 1.5%.",
        ),
        (
            "revenue,,,Fixed,,,at least,30%,Total",
            "The revenue for Fixed from all tariffs is at least 30% of the total.",
        ),
    ],
)
def test_a_rule_is_read_back_as_a_sentence(start, rule, read_back):
    assert sentence(recorded_policy(under(start, rule).now()).rules[0]) == read_back
