"""Keeps track of the documents that are attached to events as evidence."""

from domain.decisions.recording import Clerk
from domain.model.aggregates import Aggregate
from domain.model.entries import Origin
from domain.model.events import DocumentAttached, Event, Retracted
from domain.values.findings import InputError


class Attachments(Aggregate):
    """Holds every attached document. No figure rests on one, so no approval freezes it."""

    KIND = "attachments"

    def _reset_state(self) -> None:
        self._documents_by_event: dict[int, list[DocumentAttached]] = {}

    def _update_state(self, event: Event) -> None:
        if isinstance(event, DocumentAttached):
            self._documents_by_event.setdefault(event.attached_to, []).append(event)
        elif isinstance(event, Retracted):
            target = self.events[event.retracts]
            if isinstance(target, DocumentAttached):
                self._documents_by_event[target.attached_to].remove(target)

    def to(self, number: int) -> list[DocumentAttached]:
        """Gives an event's attachments that are not retracted, oldest first."""
        return self._documents_by_event.get(number, [])

    def attach(self, clerk: Clerk, target: Event, document: Origin, note: str | None) -> None:
        """Attaches a document, unless the event has it already and there is no new note."""
        attached = self.to(target.number)
        if any(old.sha256 == document.sha256 and note in (None, old.note) for old in attached):
            return
        clerk.write(
            self,
            DocumentAttached,
            distributor=target.distributor,
            attached_to=target.number,
            file=document.file,
            sha256=document.sha256,
            note=note,
        )

    def retract(self, clerk: Clerk, number: int, reason: str) -> None:
        event = self.events[number]
        if not (isinstance(event, DocumentAttached) and event in self.to(event.attached_to)):
            raise InputError(
                f"Event {number} is not an attachment that still counts, so it can't be retracted.",
                code="not-retractable",
            )
        clerk.write(self, Retracted, distributor=event.distributor, retracts=number, reason=reason)
