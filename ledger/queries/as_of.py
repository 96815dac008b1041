"""Finds the event that a point in history comes to."""

import json
import re
from datetime import UTC, date, datetime, time

from sqlalchemy import Connection, select

from domain.values.findings import InputError
from domain.values.names import fold, listed, quoted, stream_id
from domain.values.years import parse_year
from ledger.store.chain import Head, read_head
from ledger.store.tables import stored_events

Point = int | str | date | datetime

_EVENTS = stored_events.c


def _moment(text: str) -> datetime:
    """A time with no zone is the user's own, and a date means the end of that day."""
    try:
        try:
            day = date.fromisoformat(text)
            start, end = (datetime.combine(day, at).astimezone(UTC) for at in (time.min, time.max))
        except ValueError:
            start = end = datetime.fromisoformat(text.upper()).astimezone(UTC)
    except (ValueError, OverflowError, OSError):
        raise InputError(
            f"{quoted(text)} is not a point in history. Give an event number, a date (2025-03-31), "
            "a time (2025-03-31T17:00) or approved:YEAR."
        ) from None
    if start > datetime.now(UTC):
        raise InputError(f"{text} is in the future. Give a point that has passed.")
    return end


def _at_time(connection: Connection, text: str) -> int:
    moment = _moment(text).isoformat(timespec="microseconds")
    query = select(_EVENTS.number).where(_EVENTS.recorded_at <= moment)
    number = connection.scalar(
        query.order_by(_EVENTS.recorded_at.desc(), _EVENTS.number.desc()).limit(1)
    )
    if number is None:
        first = read_head(connection, 1).recorded_at
        raise InputError(f"Nothing had been recorded by {text}. The first event is from {first}.")
    return int(number)


def _at_approval(connection: Connection, text: str, distributor: str | None) -> int:
    from ledger.store.recorder import ChainRecorder

    try:
        year = str(parse_year(text))
    except ValueError as fault:
        raise InputError(f"approved:{text} needs a year. {fault}") from None
    conditions = [_EVENTS.topic == "year-approved"]
    conditions += (
        [_EVENTS.originator_id == stream_id("distributor", distributor)] if distributor else []
    )
    stored = ChainRecorder(connection, read_head(connection).number).where(
        conditions, _EVENTS.number
    )
    approvals = [json.loads(event.state) for event in stored]
    latest = {each["distributor"]: each["number"] for each in approvals if each["year"] == year}
    if len(latest) > 1:
        raise InputError(f"{listed(latest)} each have an approval of {year}. Name one distributor.")
    if not latest:
        years = listed(sorted({each["year"] for each in approvals})) or "none"
        raise InputError(
            f"{distributor or 'The ledger'} has no approval of {year}. Approved years: {years}."
        )
    return int(*latest.values())


def find_point(connection: Connection, head: Head, point: Point, distributor: str | None) -> Head:
    text = fold(point.isoformat() if isinstance(point, date) else str(point))
    if re.fullmatch(r"-?[0-9]{1,18}", text):
        number = int(text)
        if not 1 <= number <= head.number:
            side = "past the head" if number > 0 else "before the first"
            raise InputError(f"Event {number} is {side}: the ledger has events 1 to {head.number}.")
    elif text.startswith("approved:"):
        number = _at_approval(connection, text.removeprefix("approved:").strip(), distributor)
    else:
        number = _at_time(connection, text)
    return read_head(connection, number)
