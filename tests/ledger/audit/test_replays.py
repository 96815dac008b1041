"""An audit that is shared among processes finds what one process does."""

import os

import pytest

from ledger import Ledger
from ledger.audit import replays
from tests.support.commands import long_file
from tests.support.sql import edit_state, guards_lifted, rehash, sql


@pytest.fixture
def books(on_both, monkeypatch):
    """Seven distributors. Events 701 and 702 approve the last one's year."""
    monkeypatch.setattr(replays, "WORTH_SHARING", 0)
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    on_both("import", long_file(700))
    on_both("approve", "Network 6", "2024-25")
    return on_both


def test_other_processes_find_each_kind_of_fault(books, monkeypatch):
    with guards_lifted(books):
        edit_state(books, 701, b'"value":"0"', b'"value":"5"')
        rehash(books)
        sql(books, "DELETE FROM kept_files")
    alone = Ledger(books.db).verify()["findings"]
    assert [each["event"] for each in alone] == [1, 702, None]
    monkeypatch.delattr(
        replays, "_replay_check_approvals_and_project"
    )  # so only other processes can do the work
    assert books.json("verify", exits=1)["findings"] == alone


def test_an_event_that_another_process_cannot_replay_is_named(books):
    with guards_lifted(books):
        edit_state(books, 450, b'"value":"1"', b'"value":"2"')
    [fault] = books.json("verify", exits=1)["findings"]
    assert (fault["event"], "was altered" in fault["message"]) == (450, True)


@pytest.mark.parametrize("on_both", ["sqlite"], indirect=True)
def test_where_no_process_can_start_one_does_it_all(books, monkeypatch):
    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr(replays.ProcessPoolExecutor, "submit", refuse)
    assert books.json("verify")["findings"] == []
