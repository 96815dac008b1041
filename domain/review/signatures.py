"""Tells whether a reviewer's signature on a proposal is still valid, and is independent."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from domain.model.books import Books
from domain.model.events import Confirmed, Event, FigureEvent, ProposalSigned, TableEvent
from domain.review.proposal_inputs import (
    InputChange,
    current_version,
    input_changes_since,
    proposal_inputs,
    proposal_tables,
)
from domain.values.cures import ForYear
from domain.values.findings import Finding, account_place, warning
from domain.values.names import fold, listed
from domain.values.years import Year

UNVERIFIED_NAME_CAVEAT = (
    "In a SQLite ledger a name is only a claim: anyone who can write to the file can give any "
    "name. With each event, PostgreSQL keeps the role (login) that it authenticated."
)


class Signature(NamedTuple):
    event: ProposalSigned
    changes: list[InputChange]  # The proposal's inputs have changed in these ways since.
    own_work: list[Event]  # In these events, the signer recorded or confirmed an input.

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
    books: Books, year: Year, event: Event, inputs: Mapping[int, FigureEvent]
) -> bool:
    """Tells whether an event recorded a figure or a table that the proposal uses.

    An input that was revised later counts, as does a doubted import of a file that gave inputs.
    """
    if isinstance(event, TableEvent):
        return event.key in proposal_tables(books, year)
    current = current_version(books, event) if isinstance(event, FigureEvent) else None
    if current and current.number in inputs:
        return True
    return bool(event.doubts) and any(figure.sha256 == event.sha256 for figure in inputs.values())


def _proposal_inputs_entered_by_signer(
    books: Books, year: Year, signed: ProposalSigned
) -> Iterator[Event]:
    at_signing = books.at_event(signed.number, year)
    inputs = {event.number: event for event in proposal_inputs(at_signing, year)}
    # Work before an earlier year's approval doesn't count. The signed year's own approval is
    # ignored, or approving it would make its author independent.
    since = max((a.event for y, a in at_signing.approvals.items() if y < year), default=0)
    for aggregate in (books.distributor, books.reference):
        for event in aggregate.effective_events():
            if event.number <= since or not is_same_person(event, signed):
                continue
            target = aggregate.events[event.confirms] if isinstance(event, Confirmed) else event
            is_earlier = target.number < signed.number
            if is_earlier and _event_gave_a_proposal_input(at_signing, year, target, inputs):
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
    latest_by_signer = {fold(signature.event.by): signature for signature in signed}
    for signature in latest_by_signer.values():
        if not signature.stands:
            changes = listed(signature.changes, most=5)
            yield warning(
                f"The signature of {signature.event.author} (event {signature.event.number}) no "
                f"longer counts: {changes}. Review the proposal, and sign again.",
                ForYear("sign", books.name, str(year)),
                code="signature-lapsed",
                event=signature.event.number,
                place=account_place(None, year),
            )
