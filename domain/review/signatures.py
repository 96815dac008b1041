"""Tells whether a reviewer's signature on a proposal still stands,
and whether it is independent.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from domain.model.books import Books
from domain.model.events import Confirmed, Event, FigureEvent, ProposalSigned, TableEvent
from domain.review.proposal_inputs import (
    InputChange,
    input_changes_since,
    proposal_inputs,
    proposal_tables,
    standing_version,
)
from domain.values.cures import ForYear
from domain.values.findings import Finding, account_place, warning
from domain.values.names import fold, listed
from domain.values.years import Year

UNVERIFIED_NAME_CAVEAT = (
    "In a SQLite ledger a name is only a claim: anyone who can write to the file can give any "
    "name. PostgreSQL keeps the role that it authenticated with each event."
)


class Signature(NamedTuple):
    event: ProposalSigned
    changes: list[InputChange]  # What the proposal rests on has changed in these ways since.
    own_work: list[Event]  # In these events, the signer recorded or confirmed its figures.

    @property
    def stands(self) -> bool:
        return not self.changes

    @property
    def independent(self) -> bool:
        return not self.own_work


def is_same_person(one: Event, other: Event) -> bool:
    """Tells whether two events have one writer.

    A team may share a database role, so a role counts only where it is the other event's name.
    """
    return any(
        fold(first.by) in (fold(second.by), fold(second.role or ""))
        for first, second in ((one, other), (other, one))
    )


def _event_gave_a_proposal_input(
    then: Books, year: Year, event: Event, inputs: Mapping[int, FigureEvent]
) -> bool:
    """Tells whether an event gave one of the proposal's inputs, even one that was revised later."""
    if isinstance(event, TableEvent):
        return event.key in proposal_tables(then, year)
    held = standing_version(then, event) if isinstance(event, FigureEvent) else None
    if held and held.number in inputs:
        return True
    return bool(event.doubts) and any(each.sha256 == event.sha256 for each in inputs.values())


def _proposal_inputs_entered_by_signer(
    books: Books, year: Year, signed: ProposalSigned
) -> Iterator[Event]:
    then = books.at_event(signed.number, year)
    inputs = {event.number: event for event in proposal_inputs(then, year)}
    # Approving the signed year itself must not make its author independent.
    since = max((each.event for its, each in then.approvals.items() if its < year), default=0)
    for holder in (books.distributor, books.reference):
        for event in holder.effective_events():
            if event.number > since and is_same_person(event, signed):
                about = holder.events[event.confirms] if isinstance(event, Confirmed) else event
                if about.number < signed.number and _event_gave_a_proposal_input(
                    then, year, about, inputs
                ):
                    yield event


def signatures(books: Books, year: Year) -> list[Signature]:
    """Lists the year's signatures, oldest first, without any that has been undone."""
    return [
        Signature(
            event,
            input_changes_since(books, year, event.number),
            [*_proposal_inputs_entered_by_signer(books, year, event)],
        )
        for event in books.distributor.effective_events()
        if isinstance(event, ProposalSigned) and event.year == str(year)
    ]


def warn_of_lapsed_signatures(
    books: Books, year: Year, signed: Sequence[Signature]
) -> Iterator[Finding]:
    """Names what has changed since each signer last signed."""
    for signature in {fold(each.event.by): each for each in signed}.values():
        if not signature.stands:
            changes = listed(signature.changes, most=5)
            yield warning(
                f"The signature of {signature.event.author} (event {signature.event.number}) no "
                f"longer stands: {changes}. Review the proposal, and sign again.",
                ForYear("sign", books.name, str(year)),
                code="signature-lapsed",
                event=signature.event.number,
                place=account_place(None, year),
            )
