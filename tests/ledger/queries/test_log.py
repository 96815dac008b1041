"""What `log` shows can be used elsewhere, and it reads a year as the other commands do."""

import re
import time
from datetime import datetime

import pytest

import ledger.writing.transaction
from tests.support.commands import NAME

# The first two are the same time on Sydney's clocks, either side of the end of daylight saving.
TIMES = ("2025-04-05T15:30:07.654321", "2025-04-05T16:30:07.654321", "2999-01-01T00:00:00.5")
SYDNEY = "AEST-10AEDT,M10.1.0,M4.1.0/3"


@pytest.fixture
def three_writes(unders, monkeypatch):
    class Clock(datetime):
        now = staticmethod(lambda zone: datetime.fromisoformat(f"{moment}Z"))

    monkeypatch.setattr(ledger.writing.transaction, "datetime", Clock)
    for year, moment in zip(("2024-25", "2025-26", "2026-27"), TIMES, strict=True):  # noqa: B007
        unders("record", NAME, year, "wacc", "5%")
    return unders


@pytest.fixture
def move_to():
    with pytest.MonkeyPatch.context() as patch:
        yield lambda zone: (patch.setenv("TZ", zone), time.tzset())
    time.tzset()


def event_at(unders, point):
    return unders.json("log", "--as-of", point)["as_of"]["event"]


@pytest.mark.parametrize("zone", ["UTC0", SYDNEY, "<+0545>-5:45", "<-03>3", "IST-5:30", "ChST-10"])
def test_a_time_copied_from_the_log_includes_its_event(three_writes, move_to, zone):
    move_to(zone)
    shown = re.findall(rf"{NAME}, (.*) by analyst", three_writes("log").stdout)
    in_json = [event["recorded_at"] for event in three_writes.json("log")["events"]]
    assert [event_at(three_writes, each) for each in shown + in_json] == [1, 2, 3] * 2


@pytest.mark.parametrize(
    ("point", "event"),
    [
        ("2025-04-06 02:30:07 AEDT", 1),
        ("2025-04-06 02:30:06 AEST", 1),
        ("2025-04-06 02:30:07 AUS Eastern Standard Time", 2),
        ("2025-04-06 02:00:07 ACST", 2),
        ("2025-04-06 02:30:07 +10:00", 2),
        ("2025-04-05T16:30:07.654Z", 2),
        ("2025-04-05T16:30:07.654320Z", 1),
    ],
)
def test_a_time_from_a_colleague_in_another_zone_works_too(three_writes, move_to, point, event):
    move_to("AWST-8")
    assert event_at(three_writes, point) == event


def test_a_zone_that_is_not_known_is_not_guessed(three_writes, move_to):
    move_to("AWST-8")
    assert "hours from UTC" in three_writes.refuses("log", "--as-of", "2025-04-06 02:30:07 CST")


@pytest.mark.parametrize("whose", [(), (NAME,)])
def test_a_bare_year_that_could_be_two_financial_years_is_questioned(unders, whose):
    unders.load("2024-25,,wacc,,,5%")
    assert "2024-25 or 2025-26" in unders.refuses("log", *whose, "--year", "2025")


def test_a_calendar_year_is_listed_with_a_warning_for_those_who_have_none(unders):
    unders("record", "Calendar", "2018", "wacc", "5%")
    assert unders.json("log", "--year", "2018")["findings"] == []
    unders.load("2018-19,,wacc,,,5%")
    result = unders.json("log", "--year", "2018")
    assert [event["event"] for event in result["events"]] == [1]
    assert "2017-18 or 2018-19" in result["findings"][0]["message"]


@pytest.mark.parametrize("digits", [20, 400])
def test_no_whole_number_is_too_large_for_a_command(wattle, digits):
    huge, why = "9" * digits, "--reason=Why"
    assert wattle.json("log", "--limit", huge) == wattle.json("log")
    wattle("explain", "Wattle Networks", "duos", "2024-25", "--depth", huge)
    for words in (("undo", why), ("retract", why), ("confirm", why), ("source", "-o", "out")):
        assert "no event" in wattle.refuses(words[0], huge, *words[1:])
    wattle.refuses("balance", "--as-of", huge)
