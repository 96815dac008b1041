"""Words the details of events for a report: their numbers, times, authors and sources."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from domain.model.events import Event
from domain.values.names import listed


def utc_minute(recorded_at: str) -> str:
    return f"{recorded_at[:10]} {recorded_at[11:16]} UTC"


def when_and_who(event: Event) -> str:
    return f"{utc_minute(event.recorded_at)}\nby {event.author}"


def event_span(run: Sequence[Event]) -> str:
    first, last = run[0].number, run[-1].number
    return str(first) if first == last else f"{first}–{last}"


def files_and_events(attachments: Iterable[Event]) -> str:
    return listed(f"{event.file} (event {event.number})" for event in attachments)


def reason_and_note(origin: Mapping[str, Any]) -> list[str]:
    """Gives a labelled line for the reason and for the note, if a result has them."""
    texts = {"Reason": origin["reason"], "Note": origin["note"]}
    return [f"{label}: {text}" for label, text in texts.items() if text]
