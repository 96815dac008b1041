"""`export`, `restore`, and `verify` of a pack."""

import hashlib
import json
import subprocess
import sys
from itertools import pairwise
from pathlib import Path

import pytest

from tests.support.commands import Unders, messages
from tests.support.examples import WATTLE
from tests.support.manual import blocks, text_of

PACK = Path("pack.jsonl")


@pytest.fixture
def lines(wattle):
    wattle("export", PACK)
    return PACK.read_text().splitlines(keepends=True)


def test_a_ledger_moves_to_postgresql_and_back_with_the_same_numbers_times_and_hashes(
    wattle, postgres
):
    ledgers = [wattle, Unders(postgres.new_database()), Unders.fresh()]
    for source, target in pairwise(ledgers):
        head = source.json("export", PACK)["head"]
        assert target.json("restore", PACK)["head"] == head
        for query in (("log",), ("balance",), ("tariffs", WATTLE, "2025-26"), ("verify",)):
            assert target.json(*query) == wattle.json(*query)


def test_a_pack_is_verified_with_no_database(wattle, lines):
    nowhere = Unders("absent.db")
    assert nowhere.json("verify", PACK) == wattle.json("verify")
    assert not Path("absent.db").exists()


DAMAGE = {
    "ends at event 9": lambda lines: lines[:10],
    "was cut short: event 10": lambda lines: [*lines[:10], lines[10][:50]],
    "Event 5 was altered": lambda lines: [
        *lines[:5],
        lines[5].replace("analyst", "other"),
        *lines[6:],
    ],
    "the file with event 1": lambda lines: [
        line.replace('"file": "', '"file": "QUJD') for line in lines
    ],
    "Event 5 is missing": lambda lines: lines[:5] + lines[6:],
}


@pytest.mark.parametrize("said", DAMAGE)
def test_a_damaged_pack_fails_to_verify_and_restores_nothing(lines, said):
    PACK.write_text("".join(DAMAGE[said](lines)))
    target = Unders.fresh()
    assert said in messages(target.json("verify", PACK, exits=1))
    assert said in target.refuses("restore", PACK)
    assert not Path(target.db).exists()


@pytest.mark.usefixtures("lines")
def test_a_restore_needs_an_empty_ledger(wattle):
    assert "already has" in wattle.refuses("restore", PACK)


def test_a_file_that_is_no_pack_is_named(wattle):
    assert "is not a pack" in wattle.refuses("verify", wattle.db)


def test_an_export_never_overwrites_a_ledger(wattle):
    assert "is a ledger" in wattle.refuses("export", wattle.db)


def test_a_pack_cannot_make_the_program_import_anything(unders, monkeypatch):
    Path("planted.py").write_text("open('ran', 'w')\nclass Event: ...\n")
    monkeypatch.syspath_prepend(Path.cwd())
    head = hashlib.sha256(f"{'0' * 64}\nplanted:Event\n{{}}".encode()).hexdigest()
    header = {"format": "unders-pack", "version": 1, "events": 1, "head": head}
    event = {"event": 1, "topic": "planted:Event", "state": "{}", "hash": head}
    PACK.write_text(f"{json.dumps(header)}\n{json.dumps(event)}\n")
    for command in ("verify", "restore"):
        assert "unknown to this release" in unders(command, PACK, exits=3).stderr
    assert not Path("ran").exists()


@pytest.mark.parametrize("damage", [None, *DAMAGE])
def test_the_manuals_script_checks_a_pack_with_the_standard_library_alone(lines, damage):
    [script] = blocks(text_of("audit.md"), "python")
    PACK.write_text("".join(DAMAGE[damage](lines) if damage else lines))
    done = subprocess.run(
        [sys.executable, "-I", "-S", "-c", script, PACK], capture_output=True, text=True
    )
    assert (done.returncode == 0) == (damage is None)
    assert (json.loads(lines[0])["head"] in done.stdout) == (damage is None)
