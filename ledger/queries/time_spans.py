"""Reads a date or a time as the span that it covers."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone

from domain.values.findings import InputError
from domain.values.names import fold, quoted

# A time from a colleague's log may be in another zone. Windows spells its zones out.
_UTC_OFFSET_HOURS_BY_ZONE = {
    **dict.fromkeys(("z", "utc", "gmt", "coordinated universal time"), 0),
    **dict.fromkeys(("awst", "w. australia standard time"), 8),
    **dict.fromkeys(("acst", "cen. australia standard time", "aus central standard time"), 9.5),
    **dict.fromkeys(("acdt", "cen. australia summer time", "cen. australia daylight time"), 10.5),
    **dict.fromkeys(("aest", "aus eastern standard time", "e. australia standard time"), 10),
    **dict.fromkeys(("aedt", "aus eastern summer time", "aus eastern daylight time"), 11),
    "tasmania standard time": 10,
    **dict.fromkeys(("tasmania summer time", "tasmania daylight time"), 11),
}


def _parse_time_with_zone_label_or_offset(stamp: str, zone: str) -> datetime:
    clock = datetime.fromisoformat(stamp.upper())
    for occurrence in (1, 0):  # An hour comes twice when daylight saving ends.
        local = clock.replace(fold=occurrence).astimezone()
        if fold(local.tzname() or "") == zone:
            return local
    if zone in _UTC_OFFSET_HOURS_BY_ZONE:
        return clock.replace(tzinfo=timezone(timedelta(hours=_UTC_OFFSET_HOURS_BY_ZONE[zone])))
    if zone[0] in "+-":
        return datetime.fromisoformat(stamp.upper() + zone)
    raise InputError(
        f"The time zone {quoted(zone.upper())} is not this computer's on that date. Give its hours "
        f"from UTC, as in {clock.isoformat()}+10:00, or give the event's number.",
        code="bad-moment",
    )


def _first_and_last_instant(text: str) -> tuple[datetime, datetime]:
    if ":" not in text and len(text) <= len("2025-03-31"):
        day = date.fromisoformat(text)
        return datetime.combine(day, time.min), datetime.combine(day, time.max)
    if zoned := re.fullmatch(r"(\S+[t ][\d:.]+) (\D.*)", text):
        start = _parse_time_with_zone_label_or_offset(*zoned.groups()).astimezone(UTC)
    else:
        start = datetime.fromisoformat(text.upper()).astimezone(UTC)
    # `log` shows whole seconds, so a time takes in all that its last digit could stand for.
    places = len(fraction[1]) if (fraction := re.search(r"\d[.,](\d{1,6})", text)) else 0
    return start, start + timedelta(microseconds=10 ** (6 - places) - 1)


def span_of(text: str) -> tuple[str, str]:
    """Gives the first and last instant of a date or time, in UTC. Text with no zone is local."""
    try:
        start, end = (
            at.astimezone(UTC).isoformat(timespec="microseconds")
            for at in _first_and_last_instant(text)
        )
    except (ValueError, OverflowError, OSError):
        raise InputError(
            f"{quoted(text)} is not a point in history. Give an event number, a date (2025-03-31), "
            "a time (2025-03-31T17:00), a head (N:HASH), approved:YEAR or submitted:YEAR.",
            code="bad-moment",
        ) from None
    return start, end
