"""Keeps track of the documents that are attached to events as evidence."""

from domain.decisions.recording import Clerk
from domain.model.aggregates import Aggregate
from domain.model.entries import Origin
from domain.model.events import DocumentAttached, Event, Retracted
from domain.values.findings import InputError


class Attachments(Aggregate):
    """Holds every attached document in the ledger.

    No figure rests on one, so no approval freezes them.
    """

    KIND = "attachments"

    def _reset_state(self) -> None:
        self._by_event_number: dict[int, list[DocumentAttached]] = {}

    def _update_state(self, event: Event) -> None:
        if isinstance(event, DocumentAttached):
            self._by_event_number.setdefault(event.attached_to, []).append(event)
        elif isinstance(event, Retracted):
            target = self.events[event.retracts]
            if isinstance(target, DocumentAttached):
                self._by_event_number[target.attached_to].remove(target)

    def to(self, number: int) -> list[DocumentAttached]:
        """Gives the standing attachments to an event, oldest first."""
        return self._by_event_number.get(number, [])

    def attach(self, clerk: Clerk, target: Event, document: Origin, note: str | None) -> None:
        if not any(
            each.sha256 == document.sha256 and note in (None, each.note)
            for each in self.to(target.number)
        ):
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
                f"Event {number} is no attachment that stands, so it can't be retracted.",
                code="not-retractable",
            )
        clerk.write(self, Retracted, distributor=event.distributor, retracts=number, reason=reason)
