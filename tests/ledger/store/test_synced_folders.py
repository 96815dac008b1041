"""A ledger in a folder that OneDrive or SharePoint syncs can be forked without anyone knowing."""

import shutil
from pathlib import Path

import pytest

from tests.support.commands import NAME, Unders, codes

SYNCED = "OneDrive - Made Up Power"


def ledger_in(folder, name="unders.db"):
    Path(folder).mkdir(parents=True, exist_ok=True)
    return Unders(Path(folder, name))


def write_codes(unders, year="2024-25"):
    return set(codes(unders.json("record", NAME, year, "wacc", "5%"))) - {"new-distributor"}


@pytest.mark.parametrize(
    "folder",
    [
        "OneDrive",
        f"{SYNCED}/Pricing/2025",
        "Made Up Power/Pricing - Models",
        "Other Power/Pricing - Documents",
        "CloudStorage/OneDrive-SharedLibraries-MadeUp/Pricing",
        "SharePoint",
        "Renamed",
    ],
)
def test_only_the_first_write_in_a_synced_folder_warns(folder, monkeypatch):
    Path(SYNCED).mkdir()
    monkeypatch.setenv("OneDriveCommercial", str(Path("Renamed").resolve()))
    unders = ledger_in(folder)
    assert write_codes(unders) == {"synced-folder"}
    assert write_codes(unders, "2025-26") == set()
    assert unders.json("verify")["findings"] == []


@pytest.mark.parametrize("folder", ["Documents", "not in OneDrive", "OneDrive exports"])
def test_an_ordinary_folder_draws_no_warning(folder):
    assert write_codes(ledger_in(folder)) == set()


def test_a_ledger_that_is_moved_there_warns_each_person_who_takes_it_up(unders):
    write_codes(unders)
    last = unders
    for person, year in (("alice", "2025-26"), ("bob", "2026-27")):
        synced = ledger_in(f"{person}/{SYNCED}")
        shutil.copy(last.db, synced.db)
        assert write_codes(synced, year) == {"synced-folder"}
        last = synced


@pytest.mark.parametrize(
    ("folder", "copy", "warned"),
    [
        (SYNCED, "unders-DESKTOP-4F7K2LM.db", True),
        (SYNCED, "unders-WS0142-2.db", True),
        (SYNCED, "unders (1).db", True),
        ("Documents", "unders-LAPTOP-9QX.db", True),
        ("Documents", "unders (Alice's conflicted copy 2025-03-31).db", True),
        ("Documents", "unders-WS0142.db", False),
        (SYNCED, "unders-backup.db", False),
        (SYNCED, "unders-2025.db", False),
    ],
)
def test_a_conflict_copy_is_named_until_it_is_moved(folder, copy, warned):
    unders = ledger_in(folder)
    write_codes(unders)
    shutil.copy(unders.db, Path(folder, copy))
    assert ("conflict-copy" in write_codes(unders, "2025-26")) == warned
    for query in ("balance", "verify"):
        places = [
            f["place"] for f in unders.json(query)["findings"] if f["code"] == "conflict-copy"
        ]
        assert places == [copy] * warned
    Path(folder, copy).unlink()
    assert write_codes(unders, "2026-27") == set()


def test_another_ledger_with_a_similar_name_is_no_conflict_copy():
    ours, other = ledger_in(SYNCED), ledger_in(SYNCED, "unders-SA.db")
    write_codes(other)
    write_codes(ours)
    assert write_codes(ours, "2025-26") == set()
