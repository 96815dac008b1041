"""Every component counts in the side constraint, and an approved year's verdicts stand still."""

from decimal import Decimal as D

import pytest
from hypothesis import given
from hypothesis import strategies as st

from domain.pricing.compliance import tariff_compliance
from domain.pricing.side_constraints import complies
from tests.support.books import MadeUpBooks, findings_text
from tests.support.commands import NAME, near, write
from tests.support.model import side_constraint

HEADINGS = "year,class,tariff,component,unit,duos,quantity,was_tariff,was_component,was_price"
LAST_YEAR = """
    2024-25,Residential,Flat,Energy,c/kWh,10,5000000
    2024-25,Business,General,Energy,c/kWh,10,5000000
"""
HOMES = "2025-26,Residential,Flat,Energy,c/kWh,{},5000000\n"


@pytest.fixture
def base(books):
    """The cap rises from $1,000,000 by 3%, so the limit is 1.03 × 1.02 = 1.0506."""
    books.load("""
        2024-25,,rules,,,aer-2024
        2024-25,,wacc,,,5%
        2025-26,,wacc,,,5%
        2025-26,,cpi_change,,,3%
        2024-25,duos,opening_balance,,,0
        2024-25,duos,annual_revenue,,,1000000
        2024-25,duos,revenue,,estimate,1000000
        2025-26,duos,x_factor,,,0%
    """)
    books.load(LAST_YEAR, headings=HEADINGS)
    return books


def judged(books, rows, year="2025-26"):
    result = tariff_compliance(*books.trying(rows, HEADINGS).at(year))
    return {test.tariff_class: test for test in result.classes}, result


def test_a_renamed_tariff_leaves_no_verdict_until_its_predecessor_is_named(base):
    rows = HOMES.format(14) + "2025-26,Business,General 2,Energy,c/kWh,6.6,5000000"
    classes, result = judged(base, rows)
    assert ({complies(test.headroom) for test in classes.values()}, result.verdict) == (
        {None},
        "no verdict",
    )
    assert "General 2 / Energy" in findings_text(result.findings)
    assert "was_tariff" in findings_text(result.findings)
    for named in (",General", ",,,10"):
        homes = judged(base, rows + named)[0]["Residential"]
        assert (homes.limit.value, homes.headroom.value) == (near("1.0506"), near(-174_700))


def test_a_was_price_that_contradicts_the_predecessor_is_refused(base):
    row = "2025-26,Business,General 2,Energy,c/kWh,6.6,5000000,General,,11"
    assert "was priced at 10" in base.refuses_rows(row, headings=HEADINGS)


def test_a_new_kind_of_charge_was_priced_at_nothing(base):
    rows = HOMES.format(10) + "2025-26,Residential,Flat,Supply,$/year,200,1000\n"
    homes = judged(base, rows + "2025-26,Business,General,Energy,c/kWh,6.6,5000000")[0][
        "Residential"
    ]
    assert (homes.ratio.value, complies(homes.headroom)) == (D("1.4"), False)


def test_a_dropped_tariff_takes_the_verdict_only_from_a_class_that_it_could_change(base):
    classes, result = judged(base, HOMES.format(14))
    assert complies(classes["Residential"].headroom) is None
    assert result.verdict == "no verdict"
    classes, result = judged(base, HOMES.format(10))
    assert complies(classes["Residential"].headroom)
    assert result.verdict == "complies"
    assert "Business / General / Energy: priced in 2024-25, but withdrawn" in findings_text(
        result.findings
    )


def test_predecessors_may_be_named_after_the_approval(base):
    rows = HOMES.format(10) + "2025-26,Business,General 2,Energy,c/kWh,10,5000000"
    base.load(rows, headings=HEADINGS)
    base.approve("2025-26")
    before = base.events()
    base.load(rows + ",General", headings=HEADINGS)
    assert base.events() == before + 1
    assert tariff_compliance(*base.at("2025-26")).verdict == "complies"


def test_a_later_rate_changes_no_verdict_of_an_approved_year(base):
    base.load(
        HOMES.format("10.5") + "2025-26,Business,General,Energy,c/kWh,10.1,5000000",
        headings=HEADINGS,
    )
    for year in ("2024-25", "2025-26"):
        base.approve(year)
    base.load("2025-26,,cpi_change,,,2.8%", correct="Revised")
    tests = tariff_compliance(*base.at("2025-26")).classes
    assert [test.limit.value for test in tests] == [near("1.0506")] * 2


def test_a_retailers_later_failure_makes_no_room_under_the_cap(base):
    base.load(
        "2024-25,Residential,Flat,Energy,c/kWh,10.2,5000000", correct="Why", headings=HEADINGS
    )
    base.load("2024-25,duos,unpaid_rolr,,actual,20000")
    [test] = tariff_compliance(*base.at("2024-25")).revenue
    assert test.headroom.value == -10_000


def test_nothing_complies_while_a_quantity_has_no_price(base):
    result = judged(base, HOMES.format(10) + "2025-26,Business,General,Energy,c/kWh,,5000000")[1]
    assert ([complies(test.headroom) for test in result.revenue], result.verdict) == (
        [None],
        "no verdict",
    )


def test_south_australias_words_draw_a_warning_where_they_would_change_the_verdict(books):
    books.load("""
        2020-21,,rules,,,sa-2020
        2020-21,,wacc,,,5%
        2021-22,,wacc,,,5%
        2021-22,,cpi_change,,,2%
        2020-21,duos,annual_revenue,,,1000000
        2020-21,duos,revenue,,estimate,1000000
        2021-22,duos,x_factor,,,0%
        2021-22,duos,pass_through,Storm,,50000
    """)
    rows = (
        "2020-21,Homes,Flat,Energy,c/kWh,10,10000000\n2021-22,Homes,Flat,Energy,c/kWh,10.7,10000000"
    )
    classes, result = judged(books, rows, "2021-22")
    assert classes["Homes"].headroom.value == near(-29_600)
    assert "1.0904" in findings_text(result.findings)


YEARS = {
    "vic-2016": ("2016", "2017"),
    "sa-2020": ("2020-21", "2021-22"),
    "aer-2024": ("2024-25", "2025-26"),
}
PLACES = [
    (c, t, k) for c in ("Homes", "Shops") for t in (f"{c} A", f"{c} B") for k in ("Peak", "Night")
]
lists = st.lists(
    st.tuples(st.integers(500, 2000), st.integers(95, 120), st.integers(1, 20)),
    min_size=len(PLACES),
    max_size=len(PLACES),
).map(lambda drawn: [(D(p) / 100, D(p * rise) / 10_000, q * 1_000_000) for p, rise, q in drawn])


def two_years(rules, figures):
    books, (first, second) = MadeUpBooks(), YEARS[rules]
    aar = sum(old * quantity for old, _, quantity in figures) / 100
    books.load(f"""
        {first},,rules,,,{rules}
        {second},,cpi_change,,,3%
        {second},duos,x_factor,,,-1%
        {first},duos,aar,,,{aar}
        {first},duos,balancing,,,-2000
        {second},duos,balancing,,,3000
        {first},duos,incentive,,,1000
        {second},duos,incentive,,,5000
    """)
    rows = (
        f"{first},{','.join(place)},c/kWh,{old},{q}"
        for place, (old, _, q) in zip(PLACES, figures, strict=True)
    )
    books.load("\n".join(rows), headings=HEADINGS)
    classes = {"Homes": [], "Shops": []}
    for (name, *_), (old, new, quantity) in zip(PLACES, figures, strict=True):
        classes[name].append((float(old) / 100, float(new) / 100, quantity))
    last, this = {"aar": float(aar), "b": -2000, "incentive": 1000}, {"b": 3000, "incentive": 5000}
    return books, second, side_constraint(rules, 0.03, -0.01, last, this, classes)


@given(st.sampled_from(list(YEARS)), lists, st.lists(st.integers(0, 3), min_size=4, max_size=4))
def test_no_renaming_or_splitting_of_a_named_tariff_changes_a_limit_or_verdict(
    rules, figures, parts
):
    books, year, (limit, verdicts) = two_years(rules, figures)
    rows = []
    for at, ((name, tariff, component), (_, new, quantity)) in enumerate(
        zip(PLACES, figures, strict=True)
    ):
        shares = {0: [], 1: [100], 2: [30, 70], 3: [10, 40, 50]}[parts[at // 2]]
        rows += [
            f"{year},{name},New {tariff} {n},{component},c/kWh,{new},{quantity * share // 100},"
            + tariff
            for n, share in enumerate(shares)
        ] or [f"{year},{name},{tariff},{component},c/kWh,{new},{quantity}"]
    classes = judged(books, "\n".join(rows), year)[0]
    assert {name: complies(test.headroom) for name, test in classes.items()} == verdicts
    assert [float(test.limit.value) for test in classes.values()] == [pytest.approx(limit)] * 2


@given(
    st.sampled_from(list(YEARS)),
    lists,
    st.dictionaries(
        st.integers(0, 7), st.sampled_from(["rename", "split", "drop"]), min_size=1, max_size=3
    ),
)
def test_no_unnamed_change_of_a_component_turns_a_breach_into_complies(rules, figures, changes):
    figures = [(old, old * D("1.2"), quantity) for old, _, quantity in figures[:4]] + figures[4:]
    books, year, (_, verdicts) = two_years(rules, figures)
    assert not verdicts["Homes"]
    rows = []
    for at, ((name, tariff, component), (_, new, quantity)) in enumerate(
        zip(PLACES, figures, strict=True)
    ):
        lines = {
            None: [(component, quantity)],
            "rename": [(f"New {component}", quantity)],
            "split": [(component, quantity // 2), (f"{component} 2", quantity // 2)],
            "drop": [],
        }[changes.get(at)]
        rows += [f"{year},{name},{tariff},{each},c/kWh,{new},{q}" for each, q in lines]
    classes, result = judged(books, "\n".join(rows), year)
    assert not complies(classes["Homes"].headroom)
    assert result.verdict in ("breach", "no verdict")


@pytest.mark.parametrize(
    ("business", "verdict", "exits"),
    [("General,Energy,c/kWh,10", "complies", 0), ("General 2,Energy,c/kWh,10", "no verdict", 1)],
)
def test_the_command_fails_where_there_is_no_verdict(base, business, verdict, exits):
    file = write(f"{HOMES.format(10)}2025-26,Business,{business},5000000", HEADINGS)
    result = base.saved().json("tariffs", NAME, "2025-26", "--with", file, exits=exits)
    assert result["verdict"] == verdict
    assert {test["complies"] for test in result["side_constraints"]} == {None if exits else True}
