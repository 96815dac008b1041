"""Indicative prices for several years, on made-up books with no inflation."""

from decimal import Decimal as D

from tests.support.commands import NAME
from tests.support.policies import POLICY
from tests.support.proposals import YEAR, books, priced, prices, propose, volumes

LATER = ["2022-23", "2023-24", "2024-25"]


def test_each_year_starts_from_the_one_before_with_its_own_quantities_rules_and_seasons(unders):
    """Summer has 121 days, but 122 in 2023-24. Use is renamed in 2023-24, when it also grows."""
    books(unders, 112_100, "\n".join(f"{year},duos,x_factor,,,0%" for year in LATER))
    priced(unders, "H,A,Use,c/kWh,1,10\nH,A,Demand Dec-Mar,c/kW/day,1,10,,,,121")
    volumes(unders, ",A,Use,1000000\n,A,Demand Dec-Mar,1000")
    volumes(unders, ",A,Energy,1250000,,Use\n,A,Demand Dec-Mar,1000", "2023-24")
    # A draft price is no start for indicative prices.
    unders.load("2022-23,H,A,Use,c/kWh,99", headings="year,class,tariff,component,unit,duos")
    rules = ["Demand,price,,,Demand Dec-Mar,,,exactly,,last year,1,,2023-24"]
    rules += ["Energy,price,,,Energy,,,at most,,,9,,2023-24"]
    unders.load("\n".join(rules), headings=POLICY)

    result = propose(unders, "--to", LATER[-1], "-o", "prices.xlsx")
    assert [each["quantities"] for each in result["indicative"]] == [YEAR, "2023-24", "2023-24"]
    first, second, third = map(prices, result["indicative"])
    assert first == {"A Use": 10, "A Demand Dec-Mar": 10}
    assert second["A Demand Dec-Mar"] == 11
    assert second["A Energy"] == D("7.8944")  # (112,100 − 11 c × 1,000 × 122) ÷ 1,250,000
    raised = third["A Energy"] * 12_500 + third["A Demand Dec-Mar"] * 1_210
    assert abs(raised - 112_100) < 2

    assert unders.json("import", result["files"][1], "--indicative", YEAR)["recorded"] == 3
    priced(unders, "H,A,Energy,$/MWh,1250,86.8384", "2023-24")
    beside = unders.json("tariffs", NAME, "2023-24", exits=None)["indicative"]
    assert [(each["indicative"], each["price"]) for each in beside] == [
        ("78.944", "86.8384"),
        ("11", None),
    ]
