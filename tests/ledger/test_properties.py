"""What holds for any history."""

import shutil
from decimal import Decimal
from fractions import Fraction

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.commands import NAME, Unders, write

YEARS = ("2021-22", "2022-23", "2023-24", "2024-25")
money = st.decimals(-(10**9), 10**9, places=2)
rates = st.decimals("0.5", "15", places=3)


@st.composite
def histories(draw):
    rows = [f"{YEARS[0]},{account},opening_balance,,,{draw(money)}" for account in ("duos", "dppc")]
    for year in YEARS:
        rows += [
            f"{year},,wacc,,,{draw(rates)}%",
            f"{year},duos,allowed_revenue,,,{draw(money)}",
            f"{year},dppc,expenditure,Transmission,actual,{draw(money)}",
            f"{year},dppc,expenditure,Avoided,actual,{draw(money)}",
        ]
        statuses = draw(st.sets(st.sampled_from(["forecast", "estimate", "actual"]), min_size=1))
        rows += [
            f"{year},{a},revenue,,{s},{draw(money)}"
            for a in ("duos", "dppc")
            for s in sorted(statuses)
        ]
    return rows


def recorded(*batches):
    unders = Unders.fresh()
    for rows in batches:
        unders.load("\n".join(rows))
    return unders


@given(histories(), st.data())
def test_the_order_of_rows_changes_no_balance(rows, data):
    shuffled, cut = data.draw(st.permutations(rows)), data.draw(st.integers(1, len(rows) - 1))
    one, other = recorded(rows), recorded(shuffled[:cut], shuffled[cut:])
    assert one.json("balance")["balances"] == other.json("balance")["balances"]


@given(histories())
def test_importing_twice_adds_no_event_even_under_another_name(rows):
    unders, file = Unders.fresh(), write("\n".join(rows))
    first = unders.json("import", file, "--distributor", NAME)
    again = unders.json("import", shutil.copy(file, "other.csv"), "--distributor", NAME)
    assert (first["recorded"], again["recorded"], again["unchanged"]) == (len(rows), 0, len(rows))
    assert again["head"] == first["head"]


@given(histories(), st.sampled_from(YEARS[:-1]), money, st.data())
def test_a_late_row_for_an_earlier_year_adds_exactly_one_event(rows, year, amount, data):
    unders = recorded(rows)
    rows.insert(data.draw(st.integers(0, len(rows))), f"{year},duos,adjustment,,,{amount}")
    assert unders.load("\n".join(rows))["recorded"] == 1
    assert unders.json("balance")["balances"] == recorded(rows).json("balance")["balances"]


@given(histories(), money, rates)
def test_recovering_exactly_b_closes_the_account_at_zero(rows, allowed, wacc):
    unders = recorded(
        [*rows, f"2025-26,,wacc,,,{wacc}%", f"2025-26,duos,allowed_revenue,,,{allowed}"]
    )
    unders.load(f"2025-26,duos,revenue,,forecast,{unders.cap('2025-26')['total']:f}")
    year = unders.column("2025-26")
    assert not year["assumed"]
    assert abs(year["closing"]) < Decimal("1e-15")


QUERIES = [
    ("balance",),
    ("balance", NAME, "--year", YEARS[1]),
    ("account", NAME, "dppc", YEARS[-1]),
    ("cap", NAME, "duos", YEARS[2]),
]
later_steps = st.lists(
    st.one_of(
        st.tuples(st.just("approve"), st.just(NAME), st.sampled_from(YEARS)),
        st.tuples(
            st.just("reopen"), st.just(NAME), st.sampled_from(YEARS), st.just("--reason=why")
        ),
        st.tuples(st.just("retract"), st.integers(1, 26), st.just("--reason=why")),
        st.builds(
            lambda y, r: ("record", NAME, y, "wacc", f"{r}%", "--correct=why"),
            st.sampled_from(YEARS),
            rates,
        ),
        st.builds(
            lambda y, m: (
                "record",
                NAME,
                y,
                "revenue",
                m,
                "--account=duos",
                "--status=actual",
                "--correct=why",
            ),
            st.sampled_from(YEARS),
            money,
        ),
    ),
    min_size=3,
    max_size=6,
)


def answers(unders, queries, *options):
    results = [unders(*query, "--format=json", *options, exits=None) for query in queries]
    return [(result.exit_code, result.stdout, result.stderr) for result in results]


@given(histories(), later_steps)
def test_the_projections_equal_a_replay(rows, steps):
    unders = recorded(rows)
    for step in steps:
        unders(*step, exits=None)  # some are refused
    assert answers(unders, QUERIES) == answers(unders, QUERIES, "--as-of", unders.events())
    assert unders.json("verify")["findings"] == []


@settings(max_examples=3)
@given(histories().flatmap(st.permutations), later_steps)
def test_as_of_n_is_what_was_printed_when_n_was_the_head(rows, steps):
    unders, printed = Unders.fresh(), {}
    queries = [*QUERIES, ("log",), ("status", NAME, YEARS[-1]), ("explain", NAME, "duos", YEARS[1])]
    for step in [*(("import", write(row), "--distributor", NAME) for row in rows), *steps]:
        unders(*step, exits=None)
        printed[unders.events()] = answers(unders, queries)
    assert {n: answers(unders, queries, "--as-of", n) for n in printed} == printed


@given(histories(), later_steps)
def test_the_effects_in_a_diff_add_up_to_the_whole_move(rows, steps):
    unders = recorded(rows)
    before = unders.column(YEARS[-1])["closing"]
    for step in steps:
        unders(*step, exits=None)
    unders.load(
        "\n".join(row for row in rows if "wacc" in row or "revenue" in row), "--correct=why"
    )
    unders.load(f"{YEARS[0]},duos,adjustment,,,12345.67")
    diff = unders.json("diff", NAME, "duos", YEARS[-1], "--since", len(rows))
    after = unders.column(YEARS[-1])["closing"]
    assert (Decimal(diff["before"]), Decimal(diff["after"])) == (before, after)
    assert sum(Fraction(change["effect"]) for change in diff["changes"]) == Fraction(
        after
    ) - Fraction(before)
