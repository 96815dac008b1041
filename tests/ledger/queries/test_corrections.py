"""The history behind a proposal. With a WACC of 21%, half a year's interest is 10%."""

from decimal import Decimal as D

from hypothesis import given
from hypothesis import strategies as st

from domain.values.years import parse_year
from ledger import Ledger
from ledger.queries.corrections import corrections
from tests.support.commands import NAME, TARIFFS, Unders, near, write

YEARS = """
2024-25,,wacc,,,21%
2024-25,duos,opening_balance,,,1000
2024-25,duos,allowed_revenue,,,5000
2024-25,duos,revenue,,actual,5200
2025-26,,wacc,,,21%
2025-26,duos,allowed_revenue,,,6000
2025-26,duos,revenue,,estimate,6000
"""
FIRST, SECOND, CAP = (
    "DUoS 2024-25 closing balance",
    "DUoS 2025-26 closing balance",
    "DUoS 2025-26 cap",
)


def history(unders, year="2025-26", as_of=None, files=()):
    with Ledger(unders.db)._open_snapshot(NAME, as_of, files) as snapshot:
        return corrections(snapshot.books(NAME), parse_year(year), snapshot.head.number)


def effects(correction):
    return {each.figure: each.amount for each in correction.effects}


def said(correction):
    return [(c.event.number, c.action, c.was, c.now) for c in correction.changes]


def test_each_correction_in_a_file_has_its_own_effect(unders):
    unders.load(YEARS)
    rows = """
        2024-25,duos,revenue,,actual,5300
        2024-25,duos,adjustment,,,70
        2024-25,duos,opening_balance,,,900
    """
    unders.load(rows, "--correct", "Audited")
    revenue, opening = history(unders)
    assert said(revenue) == [(8, "Corrected", "$5,200.00", "$5,300.00")]
    assert effects(revenue) == {FIRST: 110, SECOND: D("133.1"), CAP: -121}
    assert effects(opening) == {FIRST: -121, SECOND: D("-146.41"), CAP: D("133.1")}


def test_an_actual_after_an_estimate_is_no_correction(unders):
    unders.load(YEARS)
    unders.load("2025-26,duos,revenue,,estimate,6100")
    unders.load("2025-26,duos,revenue,,actual,6500")
    [revised] = history(unders)
    assert (revised.changes[0].action, effects(revised)) == ("Revised", {SECOND: 110})


def test_a_retraction_that_leaves_no_balance_is_settled_by_what_restores_it(unders):
    unders.load(YEARS)
    unders("retract", 4, "--reason", "Wrong year")
    unders.load("2030-31,,wacc,,,5%\n2024-25,duos,revenue,Tariffs,actual,5100")
    gone, back = history(unders)
    assert (said(gone), effects(gone)[FIRST]) == ([(8, "Retracted", "$5,200.00", None)], None)
    assert said(back) == [(10, "Recorded", None, "$5,100.00")]
    assert back.effects[0] == (FIRST, -110, 8)


def test_a_figure_recorded_again_shows_beside_its_retraction(unders):
    unders.load(f"{YEARS}2024-25,duos,adjustment,,,70")
    unders("retract", 8, "--reason", "Unsure")
    unders.load("2024-25,duos,adjustment,,,50")
    assert [effects(each)[FIRST] for each in history(unders)] == [-77, 55]


def test_a_correction_made_before_there_was_a_balance_says_so(unders):
    unders.load("2024-25,duos,revenue,,actual,1")
    unders.load(YEARS.replace("2024-25,,wacc,,,21%", ""), "--correct", "Typo")
    [early] = history(unders)
    assert (early.effects, early.too_early) == ([], True)


def test_a_tariff_file_is_one_correction(unders):
    unders.load(YEARS.replace("2025-26,duos,revenue,,estimate,6000", ""))
    rows = "2025-26,Home,A,Fixed,$/year,{},10\n2025-26,Home,B,Fixed,$/year,{},20"
    unders.load(rows.format(100, 200), headings=TARIFFS)
    unders.load(rows.format(110, 205), "--correct", "Repriced", headings=TARIFFS)
    [repriced] = history(unders)
    assert (len(repriced.changes), effects(repriced)) == (2, {SECOND: 220})


def test_a_file_of_many_corrections_is_taken_whole(unders):
    lines = "\n".join(f"2024-25,duos,revenue,Line {n},actual,{{0}}" for n in range(30))
    unders.load(YEARS.replace("2024-25,duos,revenue,,actual,5200", lines.format(1)))
    unders.load(lines.format(2), "--correct", "Restated")
    [whole] = history(unders)
    assert (len(whole.changes), effects(whole)[FIRST]) == (30, 33)


def test_a_corrected_cpi_is_part_of_the_history(unders):
    unders.load(YEARS.replace("2025-26,,wacc,,,21%", "2025-26,,real_wacc,,,10%"))
    unders.load("2024-25,,rules,,,aer-2024")
    for quarter, index in (("2023-Q4", 100), ("2024-Q4", 110), ("2001-Q4", 50)):
        unders("record", "-", quarter, "cpi", index)
    for quarter in ("2024-Q4", "2001-Q4"):
        unders("record", "-", quarter, "cpi", 105, "--correct", "Misread")
    [cpi] = history(unders)
    assert effects(cpi)[SECOND] == near(1430 * D("1.1") * D("-0.05"))


def test_later_years_and_what_ifs_are_left_out(unders):
    unders.load(YEARS)
    unders.load("2025-26,duos,revenue,,estimate,6100")
    what_if = write("2025-26,duos,revenue,,estimate,1")
    assert history(unders, "2024-25") == history(unders, as_of=7) == []
    assert len(history(unders, files=[what_if])) == 1


SLIPS = st.tuples(
    st.sampled_from(
        [
            "2024-25,,wacc,,,{}%",
            "2025-26,,wacc,,,{}%",
            "2024-25,duos,opening_balance,,,{}00",
            "2024-25,duos,revenue,,actual,5{}0",
            "2025-26,duos,allowed_revenue,,,6{}0",
        ]
    ),
    st.integers(1, 15),
)


@given(st.lists(SLIPS, min_size=1, max_size=4), st.booleans())
def test_each_effect_is_the_move_between_two_answers_as_of(slips, lagged):
    unders = Unders.fresh()
    unders.load(YEARS + "2024-25,duos,method,,,two-year-lag" * lagged)
    for row, number in slips:
        unders.load(row.format(number), "--correct", "Slip")
    for correction in history(unders):
        number = correction.changes[0].event.number
        for figure, ask in (
            (FIRST, lambda at: unders.column("2024-25", "duos", "--as-of", at)["closing"]),
            (CAP, lambda at: unders.cap("2025-26", "duos", "--as-of", at)["total"]),
        ):
            assert effects(correction).get(figure, 0) == near(ask(number) - ask(number - 1))


def test_a_confirmation_names_its_figure_and_moves_nothing(unders):
    unders.load(YEARS)
    unders("confirm", 4, "--reason", "As audited")
    [confirmed] = history(unders)
    assert confirmed.changes[0][2:4] == ("Confirmed", "DUoS 2024-25 actual revenue: $5,200.00")
    assert confirmed.effects == []


def test_an_undo_shows_what_went_and_what_came_back(unders):
    unders.load(YEARS)
    unders.load(
        "2024-25,duos,revenue,,actual,5300\n2024-25,duos,adjustment,,,70", "--correct", "Oh"
    )
    unders("undo", 8, "--reason", "Wrong file")
    unders("undo", 10, "--reason", "Right after all")
    _, undone, redone = history(unders)
    assert said(undone) == [
        (10, "Undone", "$5,300.00", "$5,200.00"),
        (10, "Undone", "$70.00", None),
    ]
    assert said(redone) == [
        (11, "Undone", "$5,200.00", "$5,300.00"),
        (11, "Restored", None, "$70.00"),
    ]
    assert (effects(undone)[FIRST], effects(redone)[FIRST]) == (-187, 187)


def test_a_rename_and_its_undo_are_listed(unders):
    unders.load(YEARS)
    unders("rename", NAME, "Gum Power", "--reason", "Sold")
    unders("record", "Gum Power", "2024-25", "wacc", "0%", "--correct", "Nil")
    renamed, corrected = history(unders)
    assert (said(renamed), renamed.effects) == ([(8, "Renamed", NAME, "Gum Power")], [])
    assert effects(corrected)[FIRST] == -230
    unders("undo", 9, "--reason", "Not nil")
    unders("undo", 8, "--reason", "Not sold")
    assert history(unders)[-1].changes[0][2:4] == ("Undone", 'renamed "Gum Power"')
