"""Once an approved year has a verdict, only reopening changes it. All figures are made up."""

import pytest

from domain.pricing.compliance import tariff_compliance
from tests.support.commands import codes
from tests.support.two_classes import TARIFFS, both_at, energy, load_first_year


@pytest.fixture
def started(books):
    load_first_year(books)
    books.approve("2024-25")
    return books


def outcome(books):
    tested = tariff_compliance(*books.at("2025-26"))
    return tested.verdict, "verdict-stands" in codes(tested.findings)


@pytest.mark.parametrize(
    ("rows", "headings", "would_change"),
    [
        ("2025-26,,cpi_change,,,0%", (), True),
        ("2025-26,,wacc,,,7%", (), False),
        ("2025-26,duos,deliberate_under_recovery,,forecast,100000", (), True),
        ("2025-26,duos,revenue,,actual,104000000", (), False),
        (energy("2025-26", ("B1", "", 510)), (TARIFFS,), True),
        (energy("2025-26", ("B1", "", 499)), (TARIFFS,), False),
        (energy("2025-26", ("B1", "", 500, "", 9)), (TARIFFS,), True),
        (energy("2025-26", ("B2", "", 5)), (TARIFFS,), True),
    ],
)
def test_a_later_figure_is_recorded_and_warns_only_if_it_would_change_a_verdict(
    started, rows, headings, would_change
):
    started.load(both_at(10.3), TARIFFS)
    started.approve("2025-26")
    written = started.load(rows, *headings, correct="Made up")
    assert outcome(started) == ("complies", would_change)
    assert ("verdict-stands" in codes(written)) == would_change


def test_only_the_write_that_would_change_a_verdict_says_so(started):
    started.load(both_at(10.3), TARIFFS)
    started.approve("2025-26")
    assert "verdict-stands" in codes(started.load(energy("2025-26", ("B1", "", 510)), TARIFFS))
    assert "verdict-stands" not in codes(started.load("2025-26,,wacc,,,7%", correct="Made up"))
    assert outcome(started) == ("complies", True)


def test_a_class_with_no_verdict_at_the_approval_keeps_the_first_that_it_gets(started):
    def name_predecessor(was_price):
        started.load(energy("2025-26", ("R2", 10.6, 500, "", was_price)), TARIFFS)

    started.load(energy("2025-26", ("R1", 10, 0), ("R2", 10.6, 500), ("B1", 10, 500)), TARIFFS)
    started.approve("2025-26")
    assert outcome(started) == ("no verdict", False)
    name_predecessor(10)
    assert outcome(started) == ("breach", False)
    name_predecessor(10.2)
    assert outcome(started) == ("breach", True)


def test_prices_that_come_after_the_approval_are_judged_once_the_list_is_whole(started):
    started.approve("2025-26")
    started.load(energy("2025-26", ("R1", 10.5, 500)), TARIFFS)
    started.load(energy("2025-26", ("B1", 10.5, 500)), TARIFFS)
    started.load(energy("2025-26", ("B1", "", 480)), TARIFFS)
    assert outcome(started) == ("breach", True)


def test_a_write_that_is_undone_leaves_no_verdict_behind(started):
    prices = "2025-26,Res,R1,Energy,c/kWh,10.3\n2025-26,Bus,B1,Energy,c/kWh,10.3"
    started.load(prices, "year,class,tariff,component,unit,duos")
    started.load(energy("2025-26", ("R1", "", 500)), TARIFFS)
    started.approve("2025-26")
    started.load(energy("2025-26", ("B1", "", 600)), TARIFFS)
    assert outcome(started) == ("breach", False)
    started.ledger.undo(started.events(), reason="The wrong file")
    started.load(energy("2025-26", ("B1", "", 500)), TARIFFS)
    assert outcome(started) == ("complies", False)


def test_retracting_a_quantity_does_not_lift_a_breach(started):
    started.load(both_at(10.5), TARIFFS)
    quantity = started.events()
    started.approve("2025-26")
    started.retract(quantity)
    assert outcome(started) == ("breach", True)
