"""A faulty store gives exit 3 and a plain message, and loses nothing."""

import re
import shutil
import sqlite3
import time
from contextlib import closing, contextmanager
from pathlib import Path

import psycopg
import pytest

from tests.support.commands import Unders, long_file
from tests.support.examples import WATTLE, made_up, record_wattle
from tests.support.manual import blocks, text_of
from tests.support.postgres import PASSWORD, Server
from tests.support.sql import sql

RECORD = ("record", WATTLE, "2027-28", "wacc", "5%")
PLACE = (WATTLE, "duos", "2026-27")
EVERY_QUERY = [
    ("balance",),
    ("account", *PLACE, "--with", *made_up("low-revenue")),
    ("cap", WATTLE, "duos", "2025-26", "--as-of", "approved:2025-26"),
    ("status", WATTLE, "2026-27"),
    ("log",),
    ("explain", *PLACE),
    ("diff", WATTLE, "duos", "2025-26", "--since", "approved:2025-26"),
    ("tariffs", WATTLE, "2025-26"),
    ("prices", WATTLE, "2025-26"),
    ("quote", WATTLE, "2025-26", "--materials", "5"),
    ("customers", "objections", WATTLE),
    ("import", *made_up("low-revenue"), "--dry-run"),
    ("report", WATTLE, "2026-27", "-o", "proposal.xlsx"),
    ("export", "pack.jsonl"),
    ("verify",),
]


def failure(process):
    out, said = process.communicate()
    assert (process.returncode, out) == (3, ""), said
    assert said.startswith("error: ")
    assert said.count("\n") == 1
    return said


def test_a_full_disk_loses_nothing(wattle):
    """A limit on file size fails a write as a full disk does, and needs no special rights."""
    before, room = wattle.json("verify"), Path(wattle.db).stat().st_size + 50_000
    assert "disk is full" in failure(wattle.fork("import", long_file(3000), max_file_bytes=room))
    assert wattle.json("verify") == before


@pytest.mark.parametrize("folder_too", [False, True])
def test_a_read_only_file_answers_queries_and_refuses_writes(wattle, folder_too):
    folder = Path("archive")
    folder.mkdir()
    archived = Unders(shutil.copy(wattle.db, folder))
    Path(archived.db).chmod(0o444)
    folder.chmod(0o555 if folder_too else 0o755)
    assert "read-only" in failure(archived.fork(*RECORD, obeys_file_modes=True))
    for query in EVERY_QUERY if folder_too else EVERY_QUERY[:1]:
        process = archived.fork(*query, obeys_file_modes=True)
        assert (process.communicate()[0], process.returncode) == (wattle(*query).stdout, 0)
    assert [path.name for path in folder.iterdir()] == ["unders.db"]
    folder.chmod(0o755)


@pytest.mark.parametrize("words", [("verify",), ("log",), RECORD])
@pytest.mark.parametrize("how", ["cut", "overwritten"])
def test_a_damaged_file_is_called_damaged(wattle, words, how):
    data = Path(wattle.db).read_bytes()
    damaged = data[: len(data) // 2] if how == "cut" else data[:4096] + b"\xff" * (len(data) - 4096)
    Path(wattle.db).write_bytes(damaged)
    assert "damaged" in wattle(*words, exits=3).stderr
    assert Path(wattle.db).read_bytes() == damaged


@pytest.mark.parametrize("words", [("balance",), RECORD])
@pytest.mark.parametrize("kind", ["text", "database"])
def test_a_file_that_is_no_ledger_is_left_alone(unders, words, kind):
    if kind == "text":
        Path(unders.db).write_text("distributor,year\n" * 100)
    else:
        with closing(sqlite3.connect(unders.db)) as connection:
            connection.execute("CREATE TABLE recipes (name)")
    before = Path(unders.db).read_bytes()
    assert re.search("not (a|an Unders) ledger", unders(*words, exits=3).stderr)
    assert Path(unders.db).read_bytes() == before


@contextmanager
def held_mid_import(unders):
    """An import that has written its events, and waits to write its projections."""
    with closing(psycopg.connect(unders.db)) as holder:
        holder.execute("LOCK TABLE account_years IN SHARE MODE")
        process = unders.fork("import", long_file(300))
        while not sql(unders, "SELECT 1 FROM pg_locks WHERE NOT granted"):
            assert process.poll() is None
            time.sleep(0.05)
        yield process


def test_a_server_that_dies_mid_import_or_is_down_loses_nothing():
    with Server() as server:
        unders = Unders(server.new_database())
        unders.load("2024-25,,wacc,,,5%")
        before = unders.json("verify")
        with held_mid_import(unders) as importing:
            server.stop()
        for process in (importing, unders.fork("balance")):
            said = failure(process)
            assert "the server is down" in said
            assert PASSWORD not in said
        server.start()
        assert unders.json("verify") == before


@pytest.mark.parametrize(
    ("url", "exits"),
    [
        ("postgresql://owner:{secret}x@/postgres?host={folder}", 3),
        ("postgresql://owner:{secret}@/absent?host={folder}", 3),
        ("postgresql://owner@/absent?host={folder}&password={secret}", 3),
        ("postgresql://owner:{secret}@/postgres?host={folder}&colour=red", 3),
        ("postgresql://owner:{secret}@/postgres?host={folder}", 2),
        ("postgresql://owner:a@{secret}@/postgres?host={folder}", 2),
        ("postgresql:/owner:{secret}@/postgres", 2),
        ("mysql://owner:{secret}@/ledger", 2),
    ],
)
def test_a_password_never_reaches_the_output(postgres, url, exits):
    unders = Unders(url.format(secret=PASSWORD, folder=postgres.folder))
    assert PASSWORD not in unders("balance", exits=exits).output


def test_the_manuals_read_only_role_answers_every_query_and_cannot_write(postgres):
    owner = Unders(postgres.new_database())
    record_wattle(owner)
    [grants] = blocks(text_of("postgresql.md"), "sql")
    sql(owner, grants)
    auditor = Unders(owner.db.replace(f"owner:{PASSWORD}", "auditor:change-me"))
    for query in EVERY_QUERY:
        assert auditor(*query).stdout == owner(*query).stdout
    assert PASSWORD not in Path("pack.jsonl").read_text()
    assert "read-only" in auditor(*RECORD, exits=3).stderr
