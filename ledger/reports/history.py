"""The words that the page and the workbook share for a proposal's history and notes."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from domain.decisions.attachments import Attachments
from domain.model import events
from domain.model.books import Books
from domain.model.describe import summary
from domain.values.names import counted
from domain.values.years import Year
from ledger.queries.corrections import Correction, concerns
from ledger.queries.replay import in_order

ABOUT_EFFECTS = (
    "Each effect is as it stood on the day, with interest, in the first and the last year that it "
    "reached. A rise in a balance is owed to customers."
)


class Note(NamedTuple):
    """One note, on one event or on a run of those that were recorded together."""

    events: list[events.Event]
    about: str


def _noted(run: list[events.Event]) -> Note:
    first, *rest = run
    return Note(run, summary(first) + f", and {counted(len(rest), 'other figure')}" * bool(rest))


def moment(recorded_at: str) -> str:
    return f"{recorded_at[:10]} {recorded_at[11:16]} UTC"


def span(run: Sequence[events.Event]) -> str:
    first, last = run[0].number, run[-1].number
    return str(first) if first == last else f"{first}–{last}"


def cited(correction: Correction, books: Books, earlier: bool) -> list[int | None]:
    """The events whose files bear on it. An undone file may be anyone's, so it isn't passed on."""
    numbers = (each.earlier if earlier else each.event.number for each in correction.changes)
    return [
        n for n in numbers if n not in books.distributor.undone and n not in books.reference.undone
    ]


def no_effect(correction: Correction) -> str:
    return "Its year had no balance yet" if correction.too_early else "No balance moved"


def why(correction: Correction) -> list[str]:
    own = [change.event for change in correction.changes]
    notes = [f"Note: {event.note}" for event in own if event.note]
    return list(dict.fromkeys([*(event.reason for event in own if event.reason), *notes]))


def basis(books: Books, year: Year, last_event: int) -> list[events.Event]:
    """The recorded figures and the approvals that stand behind a proposal."""
    both = (books.distributor, books.reference)
    standing = {event.number for each in both for event in each.all_standing()}
    for approval in books.approvals.values():
        standing |= {approval.event, *(entry.number for entry in approval.balancing.values())}
    return [
        event
        for event in in_order(books)
        if event.number in standing and event.number <= last_event and concerns(event, books, year)
    ]


def notes(behind: list[events.Event], attachments: Attachments) -> list[Note]:
    """With the documents attached. An approval's own note is in the history."""
    figures = [event for event in behind if isinstance(event, events.FigureEvent)]
    runs = groupby(figures, lambda event: (event.note, event.recorded_at, event.sha256))
    found = [_noted(list(run)) for (note, _, _), run in runs if note]
    for event in behind:
        for each in attachments.to(event.number):
            found.append(Note([each], f"{summary(each)}, {summary(event)}"))
    return sorted(found, key=lambda note: note.events[0].number)
