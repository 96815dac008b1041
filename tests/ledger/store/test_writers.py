"""Many processes at once, on both databases."""

import json
import random
import signal
import time

import pytest

from tests.support.commands import NAME, Unders, long_file
from tests.support.processes import Forked

WRITER = """
import sys
from ledger import Ledger
for n in range(25):
    line = f"{sys.argv[2]} {n}"
    Ledger(sys.argv[1]).record("Test", "2024-25", "adjustment", 1, account="duos", name=line)
"""
ROWS = 4500  # They are written in three batches.


def finished(processes):
    return [(*process.communicate(), process.returncode) for process in processes]


def test_8_processes_make_25_writes_each_on_a_ledger_that_does_not_exist_yet(on_both):
    writers = [Forked(WRITER, on_both.db, n) for n in range(8)]
    assert finished(writers) == [("", "", 0)] * 8
    names = sorted(event["name"] for event in on_both.json("log")["events"])
    assert names == sorted(f"{writer} {n}" for writer in range(8) for n in range(25))
    assert on_both.json("verify")["findings"] == []


def test_of_8_that_race_to_approve_one_year_exactly_one_writes(on_both):
    on_both.load("2024-25,duos,allowed_revenue,,,100")
    results = finished([on_both.fork("approve", NAME, "2024-25") for _ in range(8)])
    assert sorted(code for _, _, code in results) == [0] + [2] * 7
    assert sum("already approved" in said for _, said, _ in results) == 7
    assert on_both.events() == 3


def test_of_8_that_race_to_import_one_file_exactly_one_writes(on_both):
    file = long_file(100)
    results = finished([on_both.fork("import", file, "--format=json") for _ in range(8)])
    assert sorted(json.loads(out)["recorded"] for out, _, _ in results) == [0] * 7 + [100]
    assert on_both.events() == 100


def test_a_reader_during_an_import_sees_all_of_it_or_none(on_both):
    on_both.load("2024-25,,wacc,,,5%")
    importing, seen = on_both.fork("import", long_file(ROWS)), set()
    while importing.poll() is None or len(seen) < 2:
        result = on_both.json("balance")
        seen.add((result["as_of"]["event"], len(result["balances"])))
        assert importing.returncode in (None, 0)
        time.sleep(0.005)
    assert seen == {(1, 0), (1 + ROWS, ROWS // 100)}


# Stops the import for good once it has sent a given number of statements or commits.
STOPPED = """
import itertools, os, signal, sys
from sqlalchemy import Engine, event
from ledger import Ledger
steps = itertools.count(1)
def step(*_):
    if next(steps) == int(sys.argv[3]):
        os.kill(os.getpid(), signal.SIGKILL)
for name in ("after_cursor_execute", "commit"):
    event.listen(Engine, name, step)
Ledger(sys.argv[1]).import_files(sys.argv[2])
print(next(steps) - 1)
"""


@pytest.fixture
def another(on_both, request):
    if on_both.is_postgres:
        return lambda: Unders(request.getfixturevalue("postgres").new_database())
    return Unders.fresh


def test_an_import_killed_at_20_random_moments_leaves_all_of_it_or_none(another):
    """Chosen by the clock, most moments would fall before the first write."""
    file = long_file(300)
    last = int(Forked(STOPPED, another().db, file, 0).communicate()[0])
    for moment in [*random.Random(0).sample(range(1, last), 19), last]:
        unders = another()
        assert Forked(STOPPED, unders.db, file, moment).wait() == -signal.SIGKILL
        left = unders.events()
        assert left in (0, 300)
        assert unders.json("import", file)["recorded"] == 300 - left
        assert unders.json("verify")["events"] == 300
