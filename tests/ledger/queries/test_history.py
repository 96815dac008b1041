"""--as-of, `explain` and `diff`."""

import re
import time
from datetime import UTC, datetime
from decimal import Decimal as D

import pytest

import ledger.writing.transaction
from tests.support.commands import NAME, near, write
from tests.support.examples import WATTLE

YEAR = """
2024-25,,wacc,,,21%
2024-25,duos,opening_balance,,,1000
2024-25,duos,allowed_revenue,,,5000
2024-25,duos,revenue,,actual,5200
"""


@pytest.fixture
def in_sydney():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", "AEST-10")
        time.tzset()
        yield
    time.tzset()


def set_clock(monkeypatch, moment):
    class Clock(datetime):
        @classmethod
        def now(cls, zone=None):
            return datetime.fromisoformat(moment).replace(tzinfo=UTC)

    monkeypatch.setattr(ledger.writing.transaction, "datetime", Clock)


@pytest.mark.usefixtures("in_sydney")
@pytest.mark.parametrize(
    ("point", "event", "closing"),
    [
        ("2025-03-31", 4, "1430"),
        ("2025-04-01", 5, "1540"),
        ("2025-04-01T00:29", 4, "1430"),
        ("2025-03-31T14:30Z", 5, "1540"),
    ],
)
def test_a_date_is_the_end_of_that_day_in_the_users_zone(
    unders, monkeypatch, point, event, closing
):
    set_clock(monkeypatch, "2025-03-31T13:30")
    unders.load(YEAR)
    set_clock(monkeypatch, "2025-03-31T14:30")
    unders.load("2024-25,duos,revenue,,actual,5300", "--correct", "Audited")
    result = unders.json("balance", "--as-of", point)
    assert (result["as_of"]["event"], result["balances"][0]["closing"]) == (event, closing)
    assert f"As of event {event}" in unders("balance", "--as-of", point).stdout


def test_a_clock_that_is_set_back_does_not_backdate_an_event(unders, monkeypatch):
    unders.load(YEAR)
    set_clock(monkeypatch, "2020-01-01")
    unders.load("2024-25,duos,adjustment,,,1")
    assert "Nothing had been recorded" in unders.refuses("balance", "--as-of", "2020-06-01")


@pytest.mark.parametrize(
    ("point", "said"),
    [
        ("5", "past the last"),
        ("0", "before the first"),
        ("2999-01-01", "in the future"),
        ("approved:2024-25", "no approval of 2024-25"),
        ("31/3/2025", "not a point in history"),
    ],
)
def test_a_point_outside_the_history_is_refused(unders, point, said):
    unders.load(YEAR)
    assert said in unders.refuses("balance", "--as-of", point)


def nodes(node):
    yield node
    for each in node["inputs"]:
        yield from nodes(each)


def test_explain_reaches_each_event_with_its_user_file_and_row(unders):
    unders.load(YEAR)
    tree = unders.json("explain", NAME, "duos", "2024-25")["figure"]
    leaves = {n["event"]: n for n in nodes(tree) if not n["inputs"]}
    assert (tree["value"], tree["formula"]) == ("1430", "$1,000.00 + $210.00 + $200.00 + $20.00")
    assert {event: leaf["value"] for event, leaf in leaves.items()} == {
        1: "0.21",
        2: "1000",
        3: "5000",
        4: "5200",
    }
    assert leaves[4]["by"] == "analyst"
    assert re.fullmatch(r"file-\d+\.csv, row 5 \(SHA-256 [0-9a-f]{64}\)", leaves[4]["source"])


def test_a_what_if_corrects_an_actual_without_a_reason(unders):
    unders.load(YEAR)
    trial = write("2024-25,duos,revenue,,actual,5300")
    tree = unders.json("explain", NAME, "duos", "2024-25", "--with", trial)["figure"]
    assert tree["value"] == "1540"
    assert {node["reason"] for node in nodes(tree)} == {None}


def test_explain_is_shallow_until_asked(unders):
    unders.load(YEAR)
    query = ("explain", NAME, "duos", "2024-25")
    assert "event 4" not in unders(*query).stdout
    assert "event 4" in unders(*query, "--depth", 3).stdout


def test_each_figure_of_an_account_and_a_cap_can_be_explained(wattle):
    place = (WATTLE, "duos", "2026-27")
    shown = wattle.json("account", *place)["years"][-1] | wattle.json("cap", *place)
    figures = {
        k: v for k, v in shown.items() if isinstance(v, str) and re.fullmatch(r"-?[0-9.]+", v)
    }
    assert len(figures) == 14
    assert {
        name: wattle.json("explain", *place, name)["figure"]["value"] for name in figures
    } == figures
    assert "Did you mean closing" in wattle.refuses("explain", *place, "closng")


def test_diff_gives_each_event_its_effect_with_interest(unders):
    unders.load(YEAR)
    unders.load("2024-25,duos,revenue,,actual,5300", "--correct", "Audited")
    unders.load("2024-25,jsa,subsidy,,,9\n2024-25,duos,opening_balance,,,900", "--correct", "Typo")
    diff = unders.json("diff", NAME, "duos", "2024-25", "--since", 4)
    assert [(c["event"], c["effect"]) for c in diff["changes"]] == [(5, "110"), (7, "-121")]
    assert (diff["before"], diff["after"]) == ("1430", "1419")


def test_events_that_complete_a_halfway_state_share_a_line(unders):
    unders.load(YEAR)
    unders("retract", 1, "--reason", "It was the real WACC")
    unders.load("2024-25,,real_wacc,,,20%\n2024-25,,cpi_change,,,20%")
    [change] = unders.json("diff", NAME, "duos", "2024-25", "--since", 4)["changes"]
    assert (change["events"], D(change["effect"])) == ([5, 6, 7], near(1440 + 240 - 1430))


def test_each_write_has_a_later_time_than_the_last_even_if_the_clock_stands(unders, monkeypatch):
    set_clock(monkeypatch, "2025-03-31T13:30")
    unders.load(YEAR)
    unders.load("2024-25,duos,adjustment,,,1")
    times = [event["recorded_at"] for event in unders.json("log")["events"]]
    assert times == [*["2025-03-31T13:30:00.000000+00:00"] * 4, "2025-03-31T13:30:00.000001+00:00"]


@pytest.mark.parametrize("lift", ["reopen", "undo"])
def test_a_moment_that_has_moved_says_so_and_gives_the_earlier_event(wattle, lift):
    def moved(*words):
        found = wattle.json(*words, "approved:2026-27")["findings"]
        return [each["event"] for each in found if each["code"] == "moment-moved"]

    first = wattle.json("approve", WATTLE, "2026-27")["head"]["event"]
    assert moved("balance", "--as-of") == []
    wattle(lift, *([WATTLE, "2026-27"] if lift == "reopen" else [first]), "--reason=Why")
    wattle("approve", WATTLE, "2026-27")
    assert moved("balance", "--as-of") == [first]
    assert moved("diff", WATTLE, "duos", "2024-25", "--since") == [first]
