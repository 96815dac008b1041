"""The history behaves as any eventsourcing application does, on both databases."""

import json

import pytest
from eventsourcing.persistence import StoredEvent

from domain.decisions.recording import Clerk
from domain.model.events import Retracted
from ledger import StoreError
from ledger.application import History, Unsaved
from ledger.store.addresses import open_database
from ledger.store.chain import Head, read_head
from tests.support.commands import NAME
from tests.support.examples import DATA
from tests.support.sql import guards_lifted, sql

THREE = "2024-25,,wacc,,,5%\n2025-26,,wacc,,,6%\n2026-27,,wacc,,,7%"


@pytest.fixture
def history(on_both):
    """Three stored events, and a retraction that is saved but not flushed."""
    on_both.load(THREE)
    with open_database(on_both.db).reading() as transaction:
        history = History(transaction, read_head(transaction))
        distributor, clerk = history.distributor(NAME), Clerk(3, history.head.recorded_at, "me")
        clerk.write(distributor, Retracted, retracts=1)
        [recording] = history.save(Unsaved(distributor, clerk))
        assert recording.notification.id == 4
        yield history


def test_saving_a_released_history_again_gives_its_head():
    header, *lines = map(json.loads, (DATA / "format-0002.jsonl").read_text().splitlines())
    history = History(None, Head())
    for line in lines:
        history.save(history.mapper.decode(line["topic"], line["state"].encode()))
    assert history.recorder.head[:2] == (header["events"], header["head"])


def test_what_is_saved_is_read_back_but_not_stored_until_flushed(history, on_both):
    assert len(list(history.distributor(NAME).current_figures())) == 2
    assert (history.recorder.max_notification_id(), on_both.events()) == (4, 3)


def test_a_stream_and_the_log_are_selected_as_the_library_defines(history):
    stream, log = history.distributor(NAME).id, history.notification_log

    def versions(**options):
        return [event.originator_version for event in history.events.get(stream, **options)]

    def ids(*arguments, **options):
        return [each.id for each in log.select(*arguments, **options)]

    assert versions(gt=1, lte=3) == [2, 3]
    assert versions(desc=True, limit=2) == [4, 3]
    assert ids(None, 10) == [1, 2, 3, 4]
    assert ids(2, 2, inclusive_of_start=False) == [3, 4]
    assert ids(2, 10, stop=3) == [2, 3]
    assert ids(1, 1, topics=["retracted"]) == [4]
    assert ids(5, 10) == []
    assert log["1,2"].next_id == "3,4"


def test_an_event_that_was_numbered_for_another_place_is_refused(history):
    [first] = history.notification_log.select(1, 1)
    with pytest.raises(StoreError, match="Event 5 is out of order"):
        history.recorder.insert_events([StoredEvent("stream", 1, first.topic, first.state)])


def test_the_log_is_read_in_sections_without_losing_an_event(wattle, monkeypatch):
    whole = wattle.json("log")
    monkeypatch.setattr(History, "log_section_size", 7)
    assert wattle.json("log") == whole
    assert (
        wattle.json("export", "pack.jsonl")["head"] == wattle.json("verify", "pack.jsonl")["head"]
    )


def test_a_gap_in_the_log_is_a_fault(unders):
    unders.load(THREE)
    with guards_lifted(unders):
        sql(unders, "DELETE FROM stored_events WHERE number = 2")
    assert "unders verify" in unders("log", exits=3).stderr


def test_the_librarys_environment_variables_do_not_reach_in(unders, monkeypatch):
    monkeypatch.setenv("PERSISTENCE_MODULE", "no.such.module")
    monkeypatch.setenv("IS_SNAPSHOTTING_ENABLED", "y")
    assert unders.load(THREE)["recorded"] == 3
