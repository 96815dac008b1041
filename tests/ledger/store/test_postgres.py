"""A PostgreSQL server that someone else runs: each set-up works, or its fault is named."""

import os
import socket
from contextlib import closing
from pathlib import Path
from urllib.parse import quote

import pytest

from ledger.store.addresses import open_database
from ledger.store.formats import REVISIONS, migrate
from tests.support.commands import NAME, Unders, long_file
from tests.support.manual import blocks, text_of
from tests.support.pgbouncer import through_pgbouncer
from tests.support.postgres import PASSWORD
from tests.support.sql import sql

WACC = "2024-25,,wacc,,,5%"


@pytest.fixture
def owner(postgres):
    return Unders(postgres.new_database())


def name_of(unders):
    return unders.db.partition("@/")[2].partition("?")[0]


def colleague(owner, name):
    """A user with a schema of their own, which PostgreSQL searches first."""
    role = f"{name}_{name_of(owner)}"
    sql(owner, f"CREATE ROLE {role} LOGIN PASSWORD '{PASSWORD}'")
    sql(owner, f"CREATE SCHEMA {role} AUTHORIZATION {role}")
    return Unders(owner.db.replace("owner:", f"{role}:")), role


def test_one_url_never_gives_two_people_two_ledgers(owner):
    (alice, schema), (bob, role) = colleague(owner, "alice"), colleague(owner, "bob")
    alice.load(WACC)
    for words in (("record", NAME, "2024-25", "wacc", "6%"), ("balance",)):
        assert f"a ledger in the schema {schema}" in bob(*words, exits=3).stderr
    assert sql(owner, "SELECT count(*) FROM pg_class WHERE relname = 'stored_events'") == [(1,)]
    sql(owner, f"GRANT {schema} TO {role}")
    assert Unders(f"{bob.db}&options=-csearch_path%3D{schema}").events() == 1


def test_a_url_that_names_its_schema_may_start_a_second_ledger(owner):
    owner.load(WACC)
    sql(owner, "CREATE SCHEMA trial")
    trial = Unders(f"{owner.db}&options=-csearch_path%3Dtrial")
    trial.load(f"{WACC}\n2025-26,,wacc,,,6%")
    assert (owner.events(), trial.events()) == (1, 2)


def test_an_upgrade_puts_its_tables_beside_the_ledger(owner):
    with open_database(owner.db)._write_transaction() as transaction:
        migrate(transaction.connection, REVISIONS[0])
        transaction.commit()
    sql(owner, "CREATE SCHEMA owner")
    owner.load(WACC)
    assert sql(owner, "SELECT tablename FROM pg_tables WHERE schemaname = 'owner'") == []


def test_imports_work_through_pgbouncer_in_transaction_mode(postgres, owner):
    with through_pgbouncer(postgres) as port:
        unders = Unders(owner.db + port)
        assert unders.json("import", long_file(800))["recorded"] == 800
        assert unders.json("import", long_file(1600))["recorded"] == 800
        assert unders.json("verify") == owner.json("verify")


@pytest.mark.parametrize(
    "address",
    [
        "host={folder} dbname={name} user=owner password={secret}",
        "dbname = '{name}' host = {folder} user = owner",
        "postgresql://owner:{secret}@{escaped}/{name}",
        "postgres://owner@{escaped}:5432/{name}",
        "postgresql://owner:{secret}@{escaped}:1,{escaped}:5432/{name}",
        "postgresql:///{name}?user=owner&host={folder}/absent,{folder}&port=5432",
        "postgresql+psycopg://owner@/{name}?host={folder}:1&host={folder}:5432",
    ],
)
def test_an_address_that_psql_takes_reaches_the_ledger(postgres, owner, address, monkeypatch):
    monkeypatch.setenv("PGPASSWORD", PASSWORD)
    folder = str(postgres.folder)
    parts = {"folder": folder, "escaped": quote(folder, ""), "secret": PASSWORD}
    Unders(address.format(name=name_of(owner), **parts)).load(WACC)
    assert owner.events() == 1
    assert [path.suffix for path in Path().iterdir()] == [".csv"]


@pytest.mark.parametrize("encoding", ["SQL_ASCII", "LATIN1"])
def test_a_database_in_another_encoding_keeps_every_letter(postgres, owner, encoding):
    name = f"in_{encoding.lower()}"
    sql(owner, f"CREATE DATABASE {name} ENCODING '{encoding}' LOCALE 'C' TEMPLATE template0")
    unders = Unders(postgres.url(name))
    unders("record", "Ngā Hau", "2024-25", "wacc", "5%")
    assert unders.json("log", "Ngā Hau")["events"][0]["distributor"] == "Ngā Hau"
    assert unders.json("verify")["findings"] == []


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("postgresql://owner:wrong@/postgres?host={folder}", "user name or password was refused"),
        ("postgresql://owner@/postgres?host={folder}", "it needs a password"),
        ("postgresql://owner:{secret}@/absent?host={folder}", "no such database"),
        (
            "host={folder}/no,{folder} dbname=absent user=owner password={secret}",
            "no such database",
        ),
    ],
)
def test_a_refused_connection_names_its_cause(postgres, url, cause):
    said = Unders(url.format(secret=PASSWORD, folder=postgres.folder))("balance", exits=3).stderr
    assert cause in said.partition(" (")[0]  # The server's own words follow, in brackets.
    assert PASSWORD not in said


def test_a_server_that_never_answers_is_said_to_have_timed_out(postgres):
    with closing(socket.socket(socket.AF_UNIX)) as silent:
        silent.bind(str(postgres.folder / ".s.PGSQL.7"))
        silent.listen()
        unders = Unders(f"{postgres.url('postgres')}&port=7&connect_timeout=2")
        assert "the connection timed out" in unders("balance", exits=3).stderr


def test_settings_that_cannot_be_read_are_refused_without_being_repeated(postgres):
    unders = Unders(f"host={postgres.folder} password=two {PASSWORD}")
    assert PASSWORD not in unders("balance", exits=2).output


def test_the_manuals_grants_cover_later_tables_when_an_administrator_runs_them(owner):
    owner.load(WACC)
    [grants] = blocks(text_of("postgresql.md"), "sql")
    sql(owner, "CREATE ROLE administrator SUPERUSER")
    sql(owner, f"SET ROLE administrator; {grants.replace('auditor', 'reviewer')}")
    sql(owner, "CREATE TABLE from_an_upgrade (id integer)")
    assert sql(owner, "SELECT has_table_privilege('reviewer', 'from_an_upgrade', 'SELECT')")[0][0]


@pytest.mark.parametrize(
    "first", ["keepalives=1", " channel_binding = prefer", "tcp_user_timeout=9"]
)
def test_psqls_settings_may_start_with_any_keyword(postgres, owner, first):
    rest = f"host={postgres.folder} dbname={name_of(owner)} user=owner"
    Path("pgpass").write_text(f"*:*:*:owner:{PASSWORD}")
    Path("pgpass").chmod(0o600)
    Unders(f"{first} {rest} passfile=pgpass")("record", NAME, "2024-25", "wacc", "5%")
    assert (owner.events(), os.listdir()) == (1, ["pgpass"])


def test_a_misspelt_keyword_is_refused_and_makes_no_file():
    said = Unders("hots=db dbname=unders")("record", NAME, "2024-25", "wacc", "5%", exits=2).stderr
    assert "psql's settings" in " ".join(said.split())
    assert os.listdir() == []


def test_each_event_keeps_the_role_that_the_server_authenticated(owner, unders):
    owner.load(WACC)
    role = f"bob_{name_of(owner)}"
    sql(owner, f"CREATE ROLE {role} LOGIN PASSWORD '{PASSWORD}' IN ROLE owner")
    bob = Unders(owner.db.replace("owner:", f"{role}:") + "&options=-crole%3Downer")
    bob("record", NAME, "2024-25", "aar", "100", "--account=duos")
    owner("export", "pack.jsonl")
    unders("restore", "pack.jsonl")
    unders("record", NAME, "2025-26", "wacc", "6%")
    writers = [(event["by"], event["role"]) for event in unders.json("log")["events"]]
    assert writers == [("analyst", "owner"), ("analyst", role), ("analyst", None)]
    assert owner.json("explain", NAME, "duos", "2024-25", "aar")["figure"]["role"] == role
    owner("report", NAME, "2024-25", "-o", "report.html")
    shown = [
        owner(*words).stdout for words in (["log"], ["explain", NAME, "duos", "2024-25", "aar"])
    ]
    for text in (*shown, Path("report.html").read_text("utf-8")):
        assert f"analyst (database role {role})" in " ".join(text.split())
