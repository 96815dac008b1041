"""Says, for a report, when events were recorded and which they were."""

from collections.abc import Sequence

from domain.model.events import Event


def moment(recorded_at: str) -> str:
    return f"{recorded_at[:10]} {recorded_at[11:16]} UTC"


def when_and_who(event: Event) -> str:
    return f"{moment(event.recorded_at)}\nby {event.author}"


def event_span(run: Sequence[Event]) -> str:
    first, last = run[0].number, run[-1].number
    return str(first) if first == last else f"{first}–{last}"
