"""A figure that a later file gives again, unchanged, makes no event but is not forgotten."""

import pytest

from ledger.writing import imports
from tests.support.commands import ENTRIES, NAME, TARIFFS, codes, write

WACC = "2024-25,,wacc,,,5%"
BASE = ("2024-25,dppc,opening_balance,,,0", "2024-25,dppc,revenue,,forecast,1000")


def cost(name, amount):
    return f"2024-25,dppc,expenditure,{name},forecast,{amount}"


GRID, AVOIDED, EXIT = cost("Grid", 100), cost("Avoided", 20), cost("Exit", 3)


def load(unders, name, *rows, replace=False):
    file = write("\n".join(rows), ENTRIES, name)
    return unders.json("import", file, "--distributor", NAME, *["--replace"] * replace)


def spent(unders):
    assert unders.json("verify")["findings"] == []
    return unders.column("2024-25", "dppc")["allowed"]


def undo(unders, written):
    return unders.json("undo", written["head"]["event"], "--reason=Why")


@pytest.fixture
def costs(unders):
    load(unders, "base.csv", WACC, *BASE)
    return unders


def test_a_repeat_is_counted_as_unchanged_and_the_same_file_again_records_nothing(costs):
    load(costs, "a.csv", GRID, AVOIDED)
    mixed = load(costs, "b.csv", GRID, EXIT)
    assert (mixed["recorded"], mixed["unchanged"], mixed["head"]["event"]) == (1, 1, 6)
    only_repeats = load(costs, "c.csv", AVOIDED)
    assert (only_repeats["recorded"], only_repeats["unchanged"]) == (0, 1)
    for name, rows in (("b.csv", (GRID, EXIT)), ("c.csv", (AVOIDED,))):
        assert load(costs, name, *rows)["head"] == only_repeats["head"]


@pytest.mark.parametrize(("rows", "left"), [((GRID, EXIT), 103), ((GRID,), 100)])
def test_an_undo_leaves_what_a_later_file_gave_too_until_that_is_undone(costs, rows, left):
    load(costs, "other.csv", cost("Other", 0))
    first, second = load(costs, "a.csv", GRID, AVOIDED), load(costs, "b.csv", *rows)
    undone = undo(costs, first)
    assert "repeated-figure" in codes(undone)
    assert [change["old"] for change in undone["changes"]] == ["$20.00"]
    assert spent(costs) == left
    assert "already undone" in costs.refuses("undo", first["head"]["event"] - 1, "--reason=Again")
    undo(costs, second)
    assert spent(costs) == 0
    undo(costs, undone)
    assert spent(costs) == 120


def test_a_repeat_goes_with_its_write_even_if_the_figure_that_carried_it_stays(costs):
    first, second = load(costs, "a.csv", GRID), load(costs, "b.csv", GRID, EXIT)
    load(costs, "c.csv", EXIT)
    undo(costs, second)
    undo(costs, first)
    assert spent(costs) == 3


def test_the_last_file_to_give_a_figure_stays_once_that_figure_is_corrected(costs):
    first, second = load(costs, "a.csv", GRID), load(costs, "b.csv", GRID, EXIT)
    undo(costs, first)
    costs("retract", first["head"]["event"], "--reason=Why")
    assert "depend on it" in costs.refuses("undo", second["head"]["event"], "--reason=Why")


def test_a_retraction_cannot_come_back_over_a_later_repeat(costs):
    first = load(costs, "a.csv", GRID, AVOIDED)
    restored = undo(costs, costs.json("retract", first["head"]["event"], "--reason=Why"))
    load(costs, "b.csv", AVOIDED)
    assert "depend on it" in costs.refuses("undo", restored["head"]["event"], "--reason=Why")


@pytest.mark.parametrize(
    ("file", "rows", "total", "told"),
    [
        ("b.csv", (cost("Transmission", 100), EXIT), 123, True),  # renamed where it was repeated
        ("a.csv", (cost("Transmission", 100), AVOIDED), 123, True),  # renamed where it began
        ("b.csv", (EXIT,), 23, True),  # dropped by the last file to give it
        ("a.csv", (AVOIDED,), 123, True),  # moved to the later file
        ("b.csv", (WACC,), 120, True),  # the item is left to the first file
        ("b.csv", (GRID, cost("Exit", 4)), 124, False),
    ],
)
def test_replace_follows_a_line_that_two_files_gave(costs, file, rows, total, told):
    load(costs, "a.csv", GRID, AVOIDED)
    load(costs, "b.csv", GRID, EXIT)
    replaced = load(costs, file, *rows, replace=True)
    assert (spent(costs), "line-dropped" in codes(replaced)) == (total, told)


def test_a_line_goes_once_both_files_have_dropped_it(costs):
    load(costs, "a.csv", GRID, AVOIDED)
    load(costs, "b.csv", GRID, WACC)
    load(costs, "a.csv", AVOIDED, replace=True)
    load(costs, "b.csv", WACC, replace=True)
    assert spent(costs) == 20


def test_without_replace_a_renamed_repeat_is_warned_of(costs):
    load(costs, "a.csv", GRID)
    load(costs, "b.csv", GRID, EXIT)
    assert "line-dropped" in codes(load(costs, "b.csv", cost("Transmission", 100), EXIT))
    load(costs, "b.csv", cost("Transmission", 100), EXIT, replace=True)
    assert spent(costs) == 103


def test_a_repeated_tariff_that_the_new_version_drops_is_retracted(unders):
    flat, old = (f"2024-25,Homes,{name},Energy,$/kWh,1,{q}" for name, q in (("A", 9), ("B", 1)))
    unders.load("2024-25,duos,aar,,,100")
    unders.load(f"{flat}\n{old}", headings=TARIFFS)
    unders("import", write(f"{old}\n{flat}", TARIFFS, "list.csv"), "--distributor", NAME)
    words = ("--distributor", NAME, "--replace", "--correct=Closed")
    unders("import", write(flat, TARIFFS, "list.csv"), *words)
    assert unders.json("tariffs", NAME, "2024-25")["revenue"][0]["forecast"] == "9"


def test_one_accounts_prices_do_not_keep_anothers_from_being_undone(unders):
    def priced(account, price, name):
        row = f"2024-25,Homes,Flat,Energy,$/kWh,{price}"
        file = write(row, f"year,class,tariff,component,unit,{account}", name)
        return unders.json("import", file, "--distributor", NAME)

    priced("duos", "10", "duos.csv")
    dppc = priced("dppc", "1", "dppc.csv")
    priced("duos", "10.0", "again.csv")
    [change] = undo(unders, dppc)["changes"]
    assert change["new"] == "duos 10 $/kWh"


def test_where_an_earlier_release_left_no_trace_an_undo_says_so(costs, monkeypatch):
    monkeypatch.setattr(imports, "trace_repeats", lambda *_: None)
    first = load(costs, "a.csv", GRID)
    load(costs, "b.csv", GRID, EXIT)
    assert "repeated-figure" in codes(undo(costs, first))
