"""A ledger from an earlier release opens, and one from a later release is left alone."""

import json
import shutil
from pathlib import Path

import pytest
from alembic.script import ScriptDirectory
from pydantic import ValidationError

import migrations
from domain.model.events import TOPICS, Retracted
from ledger import StoreError
from ledger.store.addresses import open_database
from ledger.store.formats import REVISIONS, migrate
from ledger.store.mapper import EventMapper
from tests.support.examples import DATA
from tests.support.sql import edit_state, guards_lifted, rehash, sql

RELEASED = sorted(DATA.glob("format-*.db"))


def holds(answer, expected):
    """A later release may add keys, but not change those that it had."""
    if isinstance(expected, dict):
        return all(holds(answer[key], value) for key, value in expected.items())
    if isinstance(expected, list):
        return len(answer) == len(expected) and all(map(holds, answer, expected))
    return answer == expected


def assert_answers_as_released(unders, ledger):
    for case in json.loads(ledger.with_suffix(".json").read_text("utf-8")):
        assert holds(unders.json(*case["query"]), case["answer"]), case["query"]


def test_the_newest_format_has_a_fixture_that_holds_every_kind_of_event():
    assert RELEASED[-1].stem == f"format-{REVISIONS[-1]}"
    _, *events = RELEASED[-1].with_suffix(".jsonl").read_text().splitlines()
    assert {json.loads(line)["topic"] for line in events} == set(TOPICS)


@pytest.mark.parametrize("ledger", RELEASED, ids=lambda path: path.stem)
def test_a_released_ledger_opens_and_takes_more_events(unders, ledger):
    shutil.copy(ledger, unders.db)
    assert_answers_as_released(unders, ledger)
    assert unders.load("2024-25,,wacc,,,5%")["recorded"] == 1
    assert unders.json("verify")["findings"] == []


@pytest.mark.parametrize("ledger", RELEASED, ids=lambda path: path.stem)
def test_a_released_pack_restores(on_both, ledger):
    on_both("restore", ledger.with_suffix(".jsonl"))
    assert_answers_as_released(on_both, ledger)


def test_the_known_revisions_are_the_migrations():
    scripts = ScriptDirectory(migrations.__path__[0]).walk_revisions()
    assert tuple(script.revision for script in scripts)[::-1] == REVISIONS


@pytest.fixture
def oldest(on_both):
    """The first release's events, in the first schema."""
    with open_database(on_both.db)._write_transaction() as transaction:
        migrate(transaction.connection, REVISIONS[0])
        transaction.commit()
    source = type(on_both)(shutil.copy(RELEASED[0], "source.db"))
    for row in sql(source, "SELECT * FROM stored_events ORDER BY number"):
        sql(on_both, "INSERT INTO stored_events VALUES (?, ?, ?, ?, ?, ?, ?)", *row)
    return on_both, source


def test_an_older_ledger_is_migrated_on_opening_and_keeps_its_hashes(oldest):
    old, source = oldest
    for query in ("balance", "log"):
        assert old.json(query) == source.json(query)
    assert sql(old, "SELECT * FROM alembic_version") == [(REVISIONS[-1],)]
    assert old.json("verify")["head"] == source.json("verify")["head"]


def test_a_migration_that_fails_leaves_the_ledger_as_it_was(oldest):
    old, source = oldest
    sql(old, "CREATE TABLE projected_head (in_the_way integer)")
    old("balance", exits=3)
    assert sql(old, "SELECT * FROM alembic_version") == [(REVISIONS[0],)]
    sql(old, "DROP TABLE projected_head")
    assert old.json("balance") == source.json("balance")


def test_projections_of_another_release_are_not_trusted(wattle):
    right = wattle.json("balance")
    sql(wattle, "UPDATE projected_head SET version = 0")
    sql(wattle, "UPDATE distributors SET document = 'another shape'")
    assert wattle.json("balance") == right


@pytest.mark.parametrize(
    "words", [("balance",), ("verify",), ("rebuild",), ("record", "-", "2030-Q2", "cpi", "9")]
)
def test_a_ledger_from_a_newer_release_is_refused_untouched(wattle, words):
    sql(wattle, "UPDATE alembic_version SET version_num = '9999'")
    before = Path(wattle.db).read_bytes()
    assert "newer release" in wattle(*words, exits=3).stderr
    assert Path(wattle.db).read_bytes() == before


def test_an_event_from_a_newer_release_is_refused(wattle):
    with guards_lifted(wattle):
        edit_state(wattle, 1, b'"class_version":1', b'"class_version":2')
        rehash(wattle)
    assert "Version 2 of the event" in wattle("log", exits=3).stderr


def test_an_older_event_is_upcast_step_by_step():
    class Third(Retracted):
        class_version: int = 3
        steps: list[int]

        @staticmethod
        def upcast_v1_v2(fields):
            fields["steps"] = [2]

        @staticmethod
        def upcast_v2_v3(fields):
            fields["steps"].append(3)

    first = Retracted(
        number=2,
        originator_id="stream",
        originator_version=2,
        recorded_at="2025-01-01T00:00:00.000000+00:00",
        by="analyst",
        retracts=1,
    )
    later = EventMapper({"retracted": Third})
    third = later.to_domain_event(EventMapper().to_stored_event(first))
    assert (third.class_version, third.steps, third.retracts) == (3, [2, 3], 1)
    with pytest.raises(StoreError, match="Version 3"):
        EventMapper().to_domain_event(later.to_stored_event(third))
    with pytest.raises(ValidationError, match="frozen"):
        third.retracts = 5
