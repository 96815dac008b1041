"""Renaming a distributor, and questioning a name that could be a typo."""

import os
import select
import sys

import pytest

from tests.support.commands import ENTRIES, messages, write
from tests.support.examples import WATTLE

DAYS = "--ground=usage", "--notice=2025-06-01", "--effective=2025-07-01"


def test_both_names_find_a_renamed_distributor(wattle):
    cap = wattle.json("cap", WATTLE, "duos", "2026-27")
    wattle("customers", "assign", WATTLE, "6102000001", "Homes", *DAYS)
    wattle("rename", WATTLE, "Acacia Power", "--reason=Sold")
    for name in (WATTLE, "acacia power"):
        now = wattle.json("cap", name, "duos", "2026-27")
        assert (now["distributor"], now["total"]) == ("Acacia Power", cap["total"])
        assert len(wattle.json("customers", "show", name)["customers"]) == 1
        assert wattle.json("cap", name, "duos", "2025-26", "--as-of=approved:2025-26")["approved"]
    assert {row["distributor"] for row in wattle.json("balance")["balances"]} == {"Acacia Power"}
    rows = f"{WATTLE},2027-28,,wacc,,,5%\nAcacia Power,2028-29,,wacc,,,5%"
    written = wattle.json("import", write(rows, f"distributor,{ENTRIES}"))
    assert (written["recorded"], written["findings"]) == (2, [])
    wattle("retract", written["head"]["event"], "--reason=Why")
    assert len(wattle.json("log", "Acacia Power", "--year=2028-29")["events"]) == 2
    wattle("export", "pack.jsonl")
    wattle("rebuild")
    assert (
        wattle.json("verify")["findings"] == wattle.json("verify", "pack.jsonl")["findings"] == []
    )


def test_two_distributors_are_never_merged(on_both):
    for name in ("Gum", "Ash"):
        on_both("record", name, "2024-25", "wacc", "5%")
    on_both("rename", "Ash", "Oak", "--reason=Why")
    for taken in ("oak", "ASH"):
        assert "can't be merged" in on_both.refuses("rename", "Gum", taken, "--reason=Why")
    on_both("rename", "Oak", "ASH", "--reason=Back again")
    assert on_both.json("status", "Oak", "2024-25")["distributor"] == "ASH"


def test_a_name_that_was_undone_is_free(unders):
    for name in ("Gum", "Ash"):
        unders("record", name, "2024-25", "wacc", "5%")
    unders("undo", 2, "--reason=Why")
    unders("rename", "Gum", "Ash", "--reason=Why")
    assert unders.json("log", "Ash")["events"][0]["event"] == 1
    assert "taken the name" in unders.refuses("undo", 3, "--reason=Bring the other back")


def test_a_script_is_warned_of_a_likely_typo_and_goes_on(wattle):
    written = wattle.json("record", "Watle Networks", "2024-25", "wacc", "5%")
    assert written["recorded"] == 1
    assert f"typo for {WATTLE}?" in messages(written)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
@pytest.mark.parametrize(("answer", "code", "added"), [(b"\n", 2, 0), (b"y\n", 0, 1)])
def test_a_person_is_asked_before_anything_is_written(wattle, answer, code, added):
    before, (keyboard, terminal) = wattle.events(), os.openpty()
    words = "record", "Watle Networks", "2024-25", "wacc", "5%"
    with wattle.start(*words, stdin=terminal, stderr=terminal) as process:
        shown = b""
        while b"[y/N]" not in shown:
            assert select.select([keyboard], [], [], 60)[0], shown
            shown += os.read(keyboard, 4096)
        assert b"typo for" in shown
        assert wattle.events() == before
        os.write(keyboard, answer)
        process.communicate()
    os.close(keyboard)
    os.close(terminal)
    assert (process.returncode, wattle.events() - before) == (code, added)


def test_a_write_made_under_an_undone_name_stays_with_its_distributor(on_both):
    on_both("record", "Watle", "2024-25", "wacc", "5%")
    on_both("rename", "Watle", "Wattle", "--reason=Why")
    on_both("record", "Wattle", "2025-26", "wacc", "6%")
    for event in (2, 1):
        on_both("undo", event, "--reason=Why")
    assert on_both.json("status", "Watle", "2025-26")["distributor"] == "Watle"
    on_both("record", "-", "2024-Q4", "cpi", "100")  # which projects every distributor
    assert on_both.json("verify")["findings"] == []
