"""Says who recorded an event and from where, and what it was about."""

from domain.model import events
from domain.model.describe import summary
from ledger.application import History
from ledger.results.common import Provenance
from ledger.results.sources import source_text


def provenance(event: events.Event | None, head: int) -> Provenance:
    """Says who recorded an event, when and from which file. One after `head` is only a what-if."""
    recorded = event if event and event.number <= head else None
    return Provenance(
        event=recorded.number if recorded else None,
        recorded_at=recorded.recorded_at if recorded else None,
        by=recorded.by if recorded else None,
        role=recorded.role if recorded else None,
        source=source_text([event], with_sheet_and_row=True) if event else None,
        reason=event.reason if event else None,
        note=event.note if event else None,
    )


def summary_in(history: History, event: events.Event) -> str:
    """Summarises an event, and names what a retraction took away."""
    if isinstance(event, events.Retracted):
        return f"{summary(event)} ({summary(history.event(event.retracts))})"
    return summary(event)
