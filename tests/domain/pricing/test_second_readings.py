"""No "complies" rests on an override in silence, and right input is quiet. All is made up."""

from decimal import Decimal as D

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from domain.pricing.compliance import price_compliance, tariff_compliance
from domain.pricing.overrides.kinds import overrides_behind_tariffs
from domain.review.doubts import doubts
from domain.review.readiness import check_readiness
from tests.support.books import MadeUpBooks, findings_text, refused
from tests.support.commands import PRICES, codes
from tests.support.two_classes import (
    CPI_EVENT,
    TARIFFS,
    THIRD_YEAR,
    both_at,
    energy,
    index_file,
    load_first_year,
)


@pytest.fixture
def started(books):
    load_first_year(books)
    books.approve("2024-25")
    return books


def verdict(books, year="2025-26"):
    return tariff_compliance(*books.at(year)).verdict


def in_doubt(books):
    return [each.event.number for each in doubts(books.now())]


def record(books, row):
    books.load(row)
    return books.events()


def test_books_with_no_override_have_no_second_reading(started):
    started.load(both_at(10.3), TARIFFS)
    assert (overrides_behind_tariffs(*started.at("2025-26")), verdict(started)) == ([], "complies")


@pytest.mark.parametrize(
    ("row", "expected"),
    [
        ("2025-26,duos,aar,,,104000000", "no verdict"),
        ("2025-26,duos,allowed_revenue,,,104000000", "no verdict"),
        ("2024-25,duos,deliberate_under_recovery,,estimate,-1000000", "no verdict"),
        ("2025-26,duos,incentive,,,1000000", "complies"),
    ],
)
def test_only_a_figure_that_displaces_another_takes_the_verdict(started, row, expected):
    started.load(both_at(10.4), TARIFFS)
    event = record(started, row)
    assert (verdict(started), in_doubt(started)) == (expected, [event] * (expected != "complies"))


def test_an_override_that_the_prices_do_not_need_is_no_doubt(started):
    started.load(both_at(10.3), TARIFFS)
    record(started, "2025-26,duos,aar,,,104000000")
    assert (verdict(started), in_doubt(started)) == ("complies", [])


@pytest.mark.parametrize(("extra", "expected"), [(1000, "complies"), (1100, "no verdict")])
def test_a_hidden_breach_counts_from_one_part_in_100_000_of_the_cap(started, extra, expected):
    started.load(both_at(D("10.3") + D(extra) / 10**7), TARIFFS)
    record(started, f"2025-26,duos,aar,,,{103_000_000 + extra}")
    assert verdict(started) == expected


def test_overrides_that_hide_a_breach_only_together_are_each_doubted(started):
    started.load(both_at(10.35), TARIFFS)
    events = [
        record(started, "2025-26,duos,aar,,,103600000"),
        record(started, "2025-26,duos,balancing,,,600000"),
    ]
    assert (verdict(started), in_doubt(started)) == ("no verdict", events)
    started.confirm(events[0])
    assert (verdict(started), in_doubt(started)) == ("complies", [])


def test_an_override_that_tightens_does_not_excuse_those_that_loosen(started):
    started.load(both_at(10.3), TARIFFS)
    started.load("2025-26,duos,aar,,,102500000\n2025-26,duos,balancing,,,600000")
    started.load("2025-26,duos,deliberate_under_recovery,,forecast,-600000")
    assert (verdict(started), len(in_doubt(started))) == ("no verdict", 2)


def test_an_aar_that_was_worked_out_from_a_placeholder_cpi_does_not_shield_it(started):
    started.import_files(index_file())
    started.load("2025-26,duos,aar,,,103000000")
    started.load(both_at(10.3), TARIFFS)
    assert (verdict(started), in_doubt(started)) == ("no verdict", [CPI_EVENT])


def test_an_unapproved_years_override_reaches_the_next_but_its_b_does_not(started):
    started.load(f"{THIRD_YEAR}2025-26,duos,balancing,,,900000")
    started.load(f"{both_at(10.3)}\n{both_at(10.6, '2026-27')}", TARIFFS)
    assert (verdict(started, "2026-27"), in_doubt(started)) == ("complies", [])
    started.import_files(index_file())
    assert "second-reading" in codes(tariff_compliance(*started.at("2026-27")).findings)


def test_a_was_price_beside_the_components_own_price_wins_and_is_an_override(started):
    started.load(energy("2025-26", ("R1", 10.6, 500, "", 10.2), ("B1", 10, 500)), TARIFFS)
    [homes] = [
        t for t in tariff_compliance(*started.at("2025-26")).classes if t.tariff_class == "Res"
    ]
    assert (homes.before.value, verdict(started)) == (51_000_000, "no verdict")
    started.confirm(*in_doubt(started))
    assert verdict(started) == "complies"


def test_one_confirmation_settles_all_of_a_tariffs_was_columns(books):
    load_first_year(books)
    books.load("2024-25,Res,R1,Peak,c/kWh,10,0", TARIFFS)
    rows = "\n".join(f"2025-26,Res,R1,{c},c/kWh,10.6,250000000,,10.5" for c in ("Energy", "Peak"))
    books.load(f"{rows}\n{energy('2025-26', ('B1', 10, 500))}", TARIFFS)
    [event] = [
        each.event.number for each in doubts(books.now()) if each.finding.code == "second-reading"
    ]
    books.confirm(event)
    assert verdict(books) == "complies"


@pytest.mark.parametrize(("was_price", "expected"), [(1000, "no verdict"), (10, "breach")])
def test_a_new_tariffs_was_price_in_the_wrong_unit_hides_nothing(started, was_price, expected):
    tariffs = ("R1", 10.6, 499), ("EV", 10.6, 1, "", was_price), ("B1", 9, 500)
    started.load(energy("2025-26", *tariffs), TARIFFS)
    assert verdict(started) == expected


@pytest.mark.parametrize(("energy_left", "expected"), [(0, "no verdict"), (10, "complies")])
def test_a_renamed_charge_is_no_new_charge_at_a_was_price_of_0(books, energy_left, expected):
    """With some energy left on the old component, the other may truly be new, as for exports."""
    load_first_year(books)
    books.load("2024-25,Res,R2,Energy,c/kWh,10,20000000", TARIFFS)
    tariffs = ("R1", 9.7, 480), ("R2", 9, energy_left), ("B1", 10.6, 500)
    renamed = "2025-26,Res,R2,Anytime,c/kWh,9,20000000,,0"
    books.load(f"{energy('2025-26', *tariffs)}\n{renamed}", TARIFFS)
    assert verdict(books) == expected


def test_a_negative_subsidy_makes_no_room_under_the_total_to_recover(books):
    books.load("2025-26,,wacc,,,6%\n2025-26,jsa,expenditure,,forecast,1000000")
    books.load("2025-26,,rules,,,aer-2024\n2025-26,jsa,subsidy,,forecast,-100000")
    books.load("2025-26,Res,R1,Energy,c/kWh,1.1,100000000", TARIFFS.replace("duos", "jsa"))
    assert verdict(books) == "no verdict"


def test_a_whole_years_days_copied_into_a_leap_year_are_doubted(books):
    books.load("""
        2024-25,,rules,,,aer-2024
        2026-27,duos,aar,,,36500000
        2027-28,duos,opening_balance,,,0
        2027-28,duos,aar,,,36500000
        2027-28,,wacc,,,6%
    """)
    for year in ("2026-27", "2027-28"):
        books.load(f"{year},Res,R1,Supply,$/day,1,100000,,,365", TARIFFS)
    findings = tariff_compliance(*books.at("2027-28")).findings
    assert (
        "366 days. If that figure is wrong, the DUoS 2027-28 cap is breached by $100,000.00"
        in findings_text(findings)
    )


def test_only_a_figure_in_doubt_or_an_override_can_be_confirmed(started):
    assert codes(refused(started.confirm, CPI_EVENT)) == ["not-in-doubt"]
    started.import_files(index_file())
    started.confirm(CPI_EVENT)
    started.load(both_at(10.3), TARIFFS)
    assert [
        each for each in check_readiness(*started.at("2025-26")) if each.severity != "note"
    ] == []


@settings(max_examples=30)
@given(
    st.integers(10_200, 10_450),
    st.none() | st.integers(102_000, 104_500),
    st.none() | st.integers(-900, 900),
    st.integers(-900, 900),
)
def test_complies_holds_under_the_tightest_reading_of_every_override(price, aar, b, deliberate):
    """The amounts are in $'000, and the price in thousandths of a cent."""
    books = MadeUpBooks()
    load_first_year(books)
    given_rows = {"aar": aar, "balancing": b, "deliberate_under_recovery": deliberate}
    books.load(
        "\n".join(f"2025-26,duos,{k},,,{v}000" for k, v in given_rows.items() if v is not None)
    )
    books.load(both_at(D(price) / 1000), TARIFFS)
    aar, b = aar or 103_000, b or 0
    as_recorded = aar + b - deliberate - price * 10
    tightest = min(aar, 103_000) + min(b, 0) - max(deliberate, 0) - price * 10
    [test] = tariff_compliance(*books.at("2025-26")).revenue
    has_no_verdict = as_recorded >= 0 and -tightest > (aar + b) / 100_000
    assert test.headroom.value == (None if has_no_verdict else as_recorded * 1000)


def price_verdicts(books, rows, year):
    books.load(rows, PRICES)
    return [test.complies for test in price_compliance(*books.at(year))[0] if test.price]


@pytest.mark.parametrize(
    ("row", "complies"),
    [
        ("Read,$/service,25.4949,25.493", None),
        ("Read,$/service,25.4949,25.49", True),
        ("Read,c/service,2549.49,2549.3", None),
        ("Lamp,$/service,0.0849,0.0849", True),
        ("Meter,$/day,1.2345,1.2345", True),
    ],
)
def test_a_first_years_cap_of_a_dollar_or_more_is_read_to_the_cent(books, row, complies):
    books.load("2024-25,,rules,,,aer-2024")
    assert price_verdicts(books, f"2024-25,ancillary,{row}", "2024-25") == [complies]


@pytest.mark.parametrize(("year", "complies"), [("2020", True), ("2021-H1", None)])
def test_victorias_lighting_caps_are_listed_each_year_but_hold_still_in_the_half(
    books, year, complies
):
    books.load("2016,,rules,,,vic-2016\n2020,,cpi_change,,,2%\n2021-H1,,rules,,,vic-2021-half")
    rows = """
        2019,lighting,LED,$/year,20,20
        2020,lighting,,,,,0%
        2020,lighting,LED,$/year,31.02,31.02
        2021-H1,lighting,LED,$/year,40,40
    """
    assert price_verdicts(books, rows, year) == [complies]


@pytest.mark.parametrize(
    ("row", "complies"),
    [
        ("Special meter-read,$/service,30,30", None),
        ("Special meter-read,$/service,20.6,20.6", True),
        ("Reconnection,$/service,30,30", True),
    ],
)
def test_a_service_that_is_only_spelt_anew_keeps_its_formula(books, row, complies):
    books.load("2024-25,,rules,,,aer-2024\n2025-26,,cpi_change,,,3%")
    rows = f"""
        2024-25,ancillary,Special meter read,$/service,20
        2025-26,ancillary,,,,,0%
        2025-26,ancillary,{row}
    """
    assert price_verdicts(books, rows, "2025-26") == [complies]


def test_a_placeholder_cpi_takes_the_verdict_from_a_price_at_its_cap(books):
    books.load("2024-25,,rules,,,aer-2024\n2025-26,,cpi_change,,,3%")
    books.import_files(index_file())
    rows = "2024-25,type-7,Lamp,$/year,100\n2025-26,type-7,Lamp,$/year,,103"
    assert price_verdicts(books, rows, "2025-26") == [None]
