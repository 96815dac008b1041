"""Each earlier release's ledger, on each database: upgraded whole, or read as it stands."""

import json
import shutil
import signal
from pathlib import Path

import pytest

from ledger.store.addresses import open_database
from ledger.store.formats import KEEPS_FILES, REVISIONS, migrate
from tests.support.commands import Unders, messages, write
from tests.support.examples import DATA, WATTLE
from tests.support.postgres import PASSWORD
from tests.support.processes import Forked
from tests.support.sql import edit_state, guards_lifted, sql

TABLES = ("stored_events", "account_years", "distributors", "projected_head")
RECORD = ("record", WATTLE, "2030-31", "wacc", "5%")
# Kills itself after a given number of statements that change something.
KILLED = """
import itertools, os, signal, sys
from sqlalchemy import Engine, event
from ledger import Ledger
steps = itertools.count(1)
@event.listens_for(Engine, "after_cursor_execute")
def step(connection, cursor, statement, *_):
    if not statement.lstrip().startswith(("SELECT", "PRAGMA", "SET")):
        if next(steps) == int(sys.argv[2]):
            os.kill(os.getpid(), signal.SIGKILL)
Ledger(sys.argv[1]).balance()
"""


@pytest.fixture(params=["0002", "0003"])
def revision(request):
    return request.param


def released(revision):
    return DATA / f"format-{revision}.db"


def head_of(revision):
    header = json.loads(released(revision).with_suffix(".jsonl").read_text().splitlines()[0])
    return {"event": header["events"], "hash": header["head"]}


@pytest.fixture
def old(on_both, revision):
    source = Unders(
        shutil.copy(released(revision), "source.db" if on_both.is_postgres else on_both.db)
    )
    if on_both.is_postgres:
        with open_database(on_both.db)._write_transaction() as transaction:
            migrate(transaction.connection, revision)
            for table in (*TABLES, "kept_files") if revision >= KEEPS_FILES else TABLES:
                rows = sql(source, f"SELECT * FROM {table}")
                marks = ", ".join(["%s"] * len(rows[0]))
                transaction.connection.exec_driver_sql(
                    f"INSERT INTO {table} VALUES ({marks})", rows
                )
            transaction.commit()
    return on_both


def format_of(unders):
    [(revision,)] = sql(unders, "SELECT * FROM alembic_version")
    return revision


def role(owner, name, *rights):
    name = f"{name}_{owner.db.partition('@/')[2].partition('?')[0]}"
    sql(owner, f"CREATE ROLE {name} LOGIN PASSWORD '{PASSWORD}'")
    for right in rights:
        sql(owner, f"GRANT {right} TO {name}")
    return Unders(owner.db.replace("owner:", f"{name}:"))


def test_it_is_upgraded_with_the_same_head_however_often_that_is_killed(old, revision):
    for moment in (1, 2, 5, 9, 1000):
        done = Forked(KILLED, old.db, moment)
        if done.wait() != -signal.SIGKILL:
            break
        assert format_of(old) == revision
    assert (done.returncode, moment > 1, format_of(old)) == (0, True, REVISIONS[-1])
    head, verified = head_of(revision), old.json("verify")
    assert (verified["events"], verified["head"]) == (head["event"], head)
    assert verified["findings"] == []
    old("attach", 1, write("A made-up letter"))


def test_someone_who_may_only_read_it_gets_answers_and_changes_nothing(old, revision):
    if old.is_postgres:
        reader = role(old, "auditor", "SELECT ON ALL TABLES IN SCHEMA public")
    else:
        Path(old.db).chmod(0o444)
        reader = old

    def run(*words, exits=0):
        process = reader.fork(*words, "--format=json", obeys_file_modes=True)
        out, said = process.communicate()
        assert process.returncode == exits, said
        return said if exits else json.loads(out)

    upgraded = Unders(shutil.copyfile(released(revision), "upgraded.db"))
    for query in (("balance",), ("status", WATTLE, "2026-27"), ("log",), ("export", "pack.jsonl")):
        assert run(*query) == upgraded.json(*query)
    head = head_of(revision)
    assert run("verify", "--head", "{event}:{hash}".format(**head))["head"] == head
    if revision >= KEEPS_FILES:
        assert run("source", 4, "-o", "out")["files"] == ["out/2024-25.csv"]
    else:
        assert "doesn't keep" in run("source", 4, "-o", "out", exits=2)
    assert "read-only" in run(*RECORD, exits=3)
    assert format_of(old) == revision


@pytest.mark.parametrize("revision", ["0002"])
def test_an_altered_history_is_left_as_it_was_found_and_verify_names_the_event(old, revision):
    with guards_lifted(old):
        edit_state(old, 102, b"412650000.01", b"412650000.02")
    assert "Event 102 was altered" in messages(old.json("verify", exits=1))
    assert format_of(old) == revision


@pytest.mark.parametrize("revision", ["0002"])
@pytest.mark.parametrize("on_both", ["postgres"], indirect=True)
def test_whoever_upgrades_it_each_role_keeps_its_rights(old):
    auditor = role(old, "auditor", "SELECT ON ALL TABLES IN SCHEMA public")
    analyst = role(old, "analyst", "ALL ON ALL TABLES IN SCHEMA public")
    sql(old, "REVOKE CREATE ON SCHEMA public FROM PUBLIC")
    assert "until its owner upgrades it" in analyst(*RECORD, exits=3).stderr
    role(old, "lead", "ALL ON ALL TABLES IN SCHEMA public", "CREATE ON SCHEMA public")("balance")
    analyst("attach", 1, write("A made-up letter", name="letter.txt"))
    assert auditor.json("source", 1, "-o", "out")["files"] == ["out/letter.txt"]
    auditor("attach", 2, "letter.txt", exits=3)


@pytest.mark.parametrize("revision", ["0003"])
@pytest.mark.parametrize("on_both", ["postgres"], indirect=True)
def test_an_upgrade_that_adds_no_table_needs_no_right_to_create_one(old):
    analyst = role(old, "analyst", "ALL ON ALL TABLES IN SCHEMA public")
    sql(old, "REVOKE CREATE ON SCHEMA public FROM PUBLIC")
    analyst(*RECORD)
    assert format_of(old) == REVISIONS[-1]
