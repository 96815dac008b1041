"""The `bridge` command, on the made-up Banksia Energy."""

import csv
from decimal import Decimal as D

import pytest

from tests.support.commands import NAME, codes, near
from tests.support.examples import BANKSIA, BANKSIA_FILES

PROPOSAL = BANKSIA, "2027-28"


def test_the_caps_are_explained_before_there_are_prices(banksia):
    result = banksia.json("bridge", *PROPOSAL)
    causes = {(each["account"], each["cause"]): D(each["amount"]) for each in result["caps"]}
    assert causes["duos", "cpi"] == 884_000_000 * D("0.03")
    assert causes["duos", "x_factor"] == 884_000_000 * D("1.03") * D("0.011")
    assert causes["dppc", "expenditure"] == 214_000_000 - 203_200_000
    assert (result["bills"], codes(result)) == ([], ["prices-lacking"])


@pytest.mark.parametrize("options", [(), ("--customers", BANKSIA_FILES / "typical-customers.csv")])
def test_it_explains_the_bills_that_bills_gives(banksia, options):
    banksia("import", BANKSIA_FILES / "typical-customers.csv", "--distributor", BANKSIA)
    banksia("propose", *PROPOSAL, "-o", "prices.csv")
    words = *PROPOSAL, *options, "--with", "prices.csv"
    bills, bridged = (banksia.json(command, *words)["bills"] for command in ("bills", "bridge"))
    keys = "name", "tariff", "before", "after"
    assert [[b[key] for key in keys] for b in bridged] == [[b[key] for key in keys] for b in bills]
    known = [(a, b) for a, b in zip(bills, bridged, strict=True) if a["change"] is not None]
    assert len(known) >= 3
    for bill, its in known:
        assert sum(D(cause["amount"]) for cause in its["causes"]) == near(bill["change"])
    assert max(map(len, banksia("bridge", *words).stdout.splitlines())) <= 80
    rows = list(csv.DictReader(banksia("bridge", *words, "--format=csv").stdout.splitlines()))
    assert [row["amount"] for row in rows if row["name"] == bridged[0]["name"]] == [
        cause["amount"] for cause in bridged[0]["causes"]
    ]


def test_a_first_year_has_nothing_to_be_compared_with(unders):
    unders.load("2024-25,,wacc,,,5%\n2024-25,duos,aar,,,100")
    assert "known for both 2023-24 and 2024-25" in unders.refuses("bridge", NAME, "2024-25")


def test_a_doubt_about_a_cause_travels_with_it(banksia):
    slip = "pass_through", "14200000000", "--account=duos", "--name=Storm", "--correct=A slip"
    event = banksia.json("record", *PROPOSAL, *slip)["head"]["event"]
    assert event in [each["event"] for each in banksia.json("bridge", *PROPOSAL)["findings"]]
