"""`verify` and `rebuild`, after someone gets past the guards."""

import shutil

import pytest

from tests.support.commands import NAME, messages
from tests.support.examples import DATA
from tests.support.sql import REFUSED, edit_state, guards_lifted, rehash, sql


@pytest.fixture
def books(on_both):
    """Seven events: five figures, a balancing entry and an approval."""
    on_both.load("""
        2024-25,,wacc,,,21%
        2024-25,duos,opening_balance,,,1000
        2024-25,duos,allowed_revenue,,,5000
        2024-25,duos,revenue,,actual,5200
        2024-25,duos,adjustment,,,7
    """)
    on_both.kept = on_both("approve", NAME, "2024-25").stdout.split()[-1]
    return on_both


def first_fault(books, *options):
    fault = books.json("verify", *options, exits=1)["findings"][0]
    return fault["event"], fault["message"]


def test_a_whole_ledger_verifies_against_the_head_that_approve_printed(books):
    result = books.json("verify", "--head", books.kept)
    assert (result["events"], result["findings"]) == (7, [])
    books.load("2025-26,,wacc,,,5%")
    assert "holds the kept head" in books("verify", "--head", books.kept).stdout


@pytest.mark.parametrize(
    "statement",
    ["UPDATE stored_events SET topic = 'x' WHERE number = 2", "DELETE FROM stored_events", "own"],
)
def test_the_database_refuses_to_change_history(books, statement):
    if statement == "own":
        replace = (
            "INSERT OR REPLACE INTO stored_events SELECT * FROM stored_events WHERE number = 2"
        )
        statement = "TRUNCATE stored_events" if books.is_postgres else replace
    with pytest.raises(REFUSED, match="append-only"):
        sql(books, statement)


def edit(books):
    edit_state(books, 4, b'"5200"', b'"5100"')


def delete(books):
    sql(books, "DELETE FROM stored_events WHERE number = 3")


def swap(books):
    for old, new in ((2, 99), (3, 2), (99, 3)):
        sql(books, "UPDATE stored_events SET number = ? WHERE number = ?", new, old)


def cut(books):
    sql(books, "DELETE FROM stored_events WHERE number > 5")


def redate(books):
    sql(books, "UPDATE stored_events SET recorded_at = '2001' WHERE number = 1")


@pytest.mark.parametrize(
    ("tamper", "event", "said"),
    [
        (edit, 4, "was altered"),
        (delete, 3, "is missing"),
        (swap, 2, "out of order"),
        (cut, 6, "cut short"),
    ],
)
def test_verify_names_the_first_wrong_event_and_rebuild_does_not_mend_it(
    books, tamper, event, said
):
    with guards_lifted(books):
        tamper(books)
    found = first_fault(books)
    assert found[0] == event
    assert said in found[1]
    books("rebuild", exits=3)
    books("export", "pack.jsonl", exits=3)
    assert first_fault(books) == found


def test_a_column_that_disagrees_with_the_hashed_bytes_is_caught(books):
    with guards_lifted(books):
        redate(books)
    assert first_fault(books)[0] == 1


@pytest.mark.parametrize("table", ["account_years", "distributors"])
def test_an_edited_projection_is_caught_and_rebuild_mends_it(books, table):
    right = books.json("balance"), books.column("2024-25")
    sql(books, f"UPDATE {table} SET document = replace(document, '1437.7', '9999')")
    assert (books.json("balance"), books.column("2024-25")) != right
    assert "The projection (stored results) of Test differs" in first_fault(books)[1]
    books("rebuild")
    assert books.json("verify")["findings"] == []
    assert (books.json("balance"), books.column("2024-25")) == right


def test_a_missing_guard_is_caught(books):
    guards_lifted(books).__enter__()
    assert "append-only guard" in first_fault(books)[1]


def test_an_altered_event_never_enters_a_replayed_answer(books):
    with guards_lifted(books):
        edit(books)
    assert "Event 4 doesn't match its hash" in books("balance", "--as-of", 5, exits=3).stderr


def test_a_history_rewritten_whole_is_caught_only_by_a_kept_head(books):
    with guards_lifted(books):
        edit_state(books, 4, b"analyst", b"another")
        rehash(books)
    books("verify")
    assert "doesn't have the kept hash" in first_fault(books, "--head", books.kept)[1]


def test_a_tail_cut_with_its_projections_is_caught_by_a_kept_head(books):
    with guards_lifted(books):
        cut(books)
    sql(books, "DELETE FROM projected_head")
    books("rebuild")
    assert "cut short" in first_fault(books, "--head", books.kept)[1]


def test_an_approval_that_its_own_moment_does_not_bear_out_is_caught(books):
    with guards_lifted(books):
        edit_state(books, 6, b'"-1100"', b'"-1000"')
        rehash(books)
    event, said = first_fault(books)
    assert event == 7
    assert "differs from a recalculation" in said


def test_an_approval_by_the_first_release_stays_frozen_and_verifies_with_a_note(on_both):
    """That release left the opening balance of 4,123,000 out of the cap of 44,429,000."""
    if on_both.is_postgres:
        old = type(on_both)(shutil.copy(DATA / "lag-opening-approved.db", "old.db"))
        old("export", "old.jsonl")
        on_both("restore", "old.jsonl")
    else:
        shutil.copy(DATA / "lag-opening-approved.db", on_both.db)
    [note] = on_both.json("verify")["findings"]
    assert (note["severity"], note["event"]) == ("note", 7)
    assert "version 1 of the formulas" in note["message"]
    assert on_both.json("cap", "D", "duos", "2018")["total"] == "44429000"

    on_both("reopen", "D", "2018", "--reason", "The formula was corrected")
    on_both("approve", "D", "2018")
    assert on_both.json("cap", "D", "duos", "2018")["total"] == "40306000"
    assert on_both.json("verify")["findings"] == [note]
    with guards_lifted(on_both):
        edit_state(on_both, 9, b'"-4123000"', b'"0"')
        rehash(on_both)
    assert "Event 10, the approval of D 2018, differs" in messages(on_both.json("verify", exits=1))


@pytest.mark.parametrize(
    "late",
    [
        "2021-22,,wacc,,,9%",  # the lag account's 2020-21 earns it
        "2020-21,duos,revenue,,actual,900",
        "2021-22,dppc,revenue,,estimate,7",  # which makes 2020-21's recorded b a past one
    ],
)
def test_a_late_correction_between_approvals_raises_no_false_alarm(unders, late):
    """An audit reuses the years that it has worked out. The approvals and projections did not."""
    unders.load("""
        2020-21,duos,method,,,two-year-lag
        2020-21,dppc,opening_balance,,,100
        2020-21,dppc,balancing,,,5
        2020-21,dppc,revenue,,forecast,10
        2020-21,dppc,expenditure,,forecast,20
        2021-22,dppc,opening_balance,,,0
    """)
    for year in ("2020-21", "2021-22", "2022-23", "2023-24"):
        unders.load(f"""
            {year},,wacc,,,5%
            {year},duos,allowed_revenue,,,1000
            {year},duos,revenue,,actual,1100
        """)
    unders.load("2022-23,dppc,opening_balance,,,0\n2023-24,dppc,opening_balance,,,0")
    unders("approve", NAME, "2022-23")
    unders.load(late, "--correct", "Audited")
    assert unders.json("verify")["findings"] == []
    unders("approve", NAME, "2023-24")
    assert unders.json("verify")["findings"] == []
