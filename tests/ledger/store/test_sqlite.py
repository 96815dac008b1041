"""A ledger in a file: its quick reads, its copies, and the drives that it may be kept on."""

import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from ledger.projections import stored
from ledger.store import sqlite_transactions
from ledger.store.addresses import open_database
from ledger.store.sqlite import uri_path
from ledger.store.transactions import Transaction
from tests.support.commands import Unders, codes, messages
from tests.support.examples import ROOT, WATTLE
from tests.support.programs import without_root_powers
from tests.support.sql import sql

RECORD = ("record", WATTLE, "2027-28", "wacc", "5%")
PLACE = (WATTLE, "duos", "2026-27")
QUICK = [("balance",), ("balance", WATTLE), ("account", *PLACE), ("cap", *PLACE)]


def run_after(prelude, unders, *words):
    script = f"{prelude}\nfrom cli.main import main\nmain()"
    command = [*without_root_powers(), sys.executable, "-c", script, *words, "--db", unders.db]
    return subprocess.run(
        command, capture_output=True, text=True, env=os.environ | {"PYTHONPATH": str(ROOT)}
    )


@pytest.mark.parametrize("words", QUICK)
def test_a_quick_answer_needs_no_large_library(wattle, words):
    libraries = ["sqlalchemy", "pydantic", "eventsourcing", "alembic", "rich"]
    libraries += ["dataclasses"]
    done = run_after(f"import sys; sys.modules |= dict.fromkeys({libraries})", wattle, *words)
    assert (done.returncode, done.stdout) == (0, wattle(*words).stdout), done.stderr


@pytest.mark.parametrize("words", [["log"], ["balance", "--as-of", "40"]])
def test_a_replay_needs_no_sqlalchemy(wattle, words):
    done = run_after("import sys; sys.modules['sqlalchemy'] = None", wattle, *words)
    assert (done.returncode, done.stdout) == (0, wattle(*words).stdout), done.stderr


def test_sqlite3_sqlalchemy_postgres_and_a_replay_give_one_answer(wattle, postgres, monkeypatch):
    def answers(unders):
        return [unders.json(*words) for words in QUICK]

    quick, other = answers(wattle), Unders(postgres.new_database())
    wattle("export", "pack.jsonl")
    other("restore", "pack.jsonl")
    assert answers(other) == quick
    with open_database(wattle.db).reading() as transaction:
        for table in ("stored_events", "account_years", "distributors", "projected_head"):
            query = f"SELECT * FROM {table}"
            assert transaction.select(query) == Transaction.select(transaction, query) != []
    monkeypatch.setattr(stored, "VERSION", 0)
    assert answers(wattle) == quick


def test_sqlalchemy_joins_the_snapshot_that_sqlite3_began(wattle, monkeypatch):
    monkeypatch.setattr(sqlite_transactions, "READER_WAIT_SECONDS", 0)
    count = "SELECT count(*) FROM stored_events"
    with open_database(wattle.db).reading() as transaction:
        before = transaction.select(count)
        wattle(*RECORD)
        assert Transaction.select(transaction, count) == before != sql(wattle, count)


def test_connect_is_given_its_options_by_keyword_as_python_3_15_requires(unders, monkeypatch):
    connect = sqlite3.connect
    monkeypatch.setattr(sqlite3, "connect", lambda name, /, **options: connect(name, **options))
    unders(*RECORD)
    assert unders.events() == 1


def copy_of(unders):
    """By another process: closing the file in this one would drop its locks."""
    subprocess.run(["cp", unders.db, "copy.db"], check=True)
    return Unders("copy.db")


@pytest.mark.parametrize("mid_read", [False, True])
def test_a_copy_of_the_file_holds_a_write_or_the_write_warns(wattle, monkeypatch, mid_read):
    monkeypatch.setattr(sqlite_transactions, "READER_WAIT_SECONDS", 0.1)
    with closing(sqlite3.connect(wattle.db, isolation_level=None)) as reader:
        reader.execute("BEGIN" if mid_read else "")
        reader.execute("SELECT count(*) FROM stored_events").fetchall()
        written = wattle.json(*RECORD)
        assert ("A copy of the ledger's file alone would lack it" in messages(written)) == mid_read
        assert copy_of(wattle).events() == written["head"]["event"] - mid_read
    assert copy_of(wattle).events() == written["head"]["event"]


@pytest.mark.parametrize(
    ("path", "spelt"),
    [
        (r"C:\Pricing\a.db", "/C:/Pricing/a.db"),
        (r"\\?\C:\Pricing\a.db", "/C:/Pricing/a.db"),
        (r"\\office\pricing\a.db", "//office/pricing/a.db"),
        (r"\\?\UNC\office\pricing\a.db", "//office/pricing/a.db"),
    ],
)
def test_a_windows_path_is_never_given_to_sqlite_as_a_host(path, spelt):
    assert uri_path(path) == spelt


def test_a_file_name_may_hold_what_a_uri_reserves():
    Unders("50%25 off? #1 é.db")(*RECORD)
    assert os.listdir() == ["50%25 off? #1 é.db"]


@pytest.fixture
def on_a_share(wattle, monkeypatch):
    """Windows resolves a mapped drive to //host/share. Here such a path is still a local one."""
    realpath = os.path.realpath

    def resolved(path, **options):
        return f"/{wattle.db}" if path == "P:unders.db" else realpath(path, **options)

    monkeypatch.setattr(os.path, "realpath", resolved)
    return Unders("P:unders.db")


def test_a_ledger_on_a_share_is_read_but_not_written(wattle, on_a_share):
    assert on_a_share.json("verify") == wattle.json("verify")
    assert "on a network drive" in on_a_share(*RECORD, exits=3).stderr
    assert os.listdir() == ["unders.db"]


def test_a_ledger_on_a_share_is_not_read_without_its_latest_events(wattle, on_a_share):
    with closing(sqlite3.connect(wattle.db, isolation_level=None)) as writer:
        writer.execute("UPDATE projected_head SET version = 0")
        assert "-wal file" in on_a_share("balance", exits=3).stderr


def test_only_damage_is_called_damage(wattle):
    refusal = "BEGIN SELECT RAISE(ABORT, 'closed for audit'); END"
    sql(wattle, f"CREATE TRIGGER office BEFORE INSERT ON stored_events {refusal}")
    said = wattle(*RECORD, exits=3).stderr
    assert said == f"error: Can't use the ledger {wattle.db}: SQLite says: closed for audit.\n"


@pytest.mark.parametrize(("file", "folder"), [(0o444, 0o555), (0o644, 0o555), (0o444, 0o755)])
def test_rights_are_tried_because_windows_answers_wrongly_when_asked(wattle, file, folder):
    archive = Path("archive")
    archive.mkdir()
    archived = Unders(shutil.copy(wattle.db, archive))
    os.chmod(archived.db, file)
    archive.chmod(folder)
    prelude = "import os; os.access = lambda *_, **__: True"
    read, write = (run_after(prelude, archived, *words) for words in (["balance"], RECORD))
    archive.chmod(0o755)
    assert read.stdout == wattle("balance").stdout, read.stderr
    assert "read-only" in write.stderr
    assert os.listdir(archive) == ["unders.db"]


def test_no_other_writer_can_commit_while_a_checkpoint_runs(wattle, monkeypatch):
    """SQLite's WAL-reset bug needs exactly that. A large commit must not checkpoint by itself."""
    connect, size, seen = sqlite3.connect, os.path.getsize(wattle.db), []

    def try_to_write(statement):
        if "wal_checkpoint" in statement:
            with closing(connect(wattle.db, timeout=0, isolation_level=None)) as rival:
                try:
                    rival.execute("BEGIN IMMEDIATE")
                    seen.append("the lock was free")
                except sqlite3.OperationalError as fault:
                    seen.append((fault.sqlite_errorname, os.path.getsize(wattle.db)))

    def watched(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.set_trace_callback(try_to_write)
        return connection

    monkeypatch.setattr(sqlite3, "connect", watched)
    Path("large.bin").write_bytes(b"x" * 6_000_000)  # SQLite's own threshold is 1,000 pages.
    wattle("attach", 1, "large.bin")
    assert seen == [("SQLITE_BUSY", size)]


def test_a_write_is_left_in_the_wal_file_while_another_holds_the_lock(wattle, monkeypatch):
    monkeypatch.setattr(sqlite_transactions, "READER_WAIT_SECONDS", 0.1)
    checkpoint, before = sqlite_transactions.SQLiteTransaction._try_wal_checkpoint, wattle.events()
    with closing(sqlite3.connect(wattle.db, isolation_level=None)) as rival:

        def beaten_to_the_lock(transaction):
            rival.execute("" if rival.in_transaction else "BEGIN IMMEDIATE")
            return checkpoint(transaction)

        monkeypatch.setattr(
            sqlite_transactions.SQLiteTransaction, "_try_wal_checkpoint", beaten_to_the_lock
        )
        assert "write-in-wal" in codes(wattle.json(*RECORD))
        assert copy_of(wattle).events() == before
    assert wattle.events() == before + 1


@pytest.mark.parametrize("name", ["year=2025.db", "./keepalives=1", "env=test/ledger"])
def test_a_file_name_may_hold_an_equals_sign(name):
    Path("env=test").mkdir()
    Unders(name)(*RECORD)
    assert Path(name).is_file()
