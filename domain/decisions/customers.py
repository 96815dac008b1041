"""Keeps the register of tariff-class assignments and objections, with no personal details."""

import re
from dataclasses import dataclass
from typing import Any

from domain.decisions.recording import Clerk
from domain.model import events
from domain.model.aggregates import Aggregate
from domain.values.cures import (
    AddArgument,
)
from domain.values.findings import Finding, InputError, error, warning
from domain.values.names import fold, listed, quoted

FIRST_GROUNDS = ("existing", "usage", "connection", "metering")
REASSIGNMENT_GROUNDS = ("request", "changed", "dissimilar")
OBJECTION_FORUMS = ("distributor", "ombudsman", "aer")
OBJECTION_OUTCOMES = ("upheld", "dismissed", "withdrawn")
OBJECTION_OPEN, AWAITING_BILL, ADJUSTED = "open", "awaiting bill adjustment", "bill adjusted"


def parse_nmi(text: str) -> str:
    """A National Metering Identifier has ten characters; an eleventh digit is its checksum."""
    nmi = fold(text).replace(" ", "").upper()
    if not re.fullmatch(r"(?=.*[0-9])[A-Z0-9]{10}[0-9]?", nmi):
        raise ValueError("An NMI is 10 letters and digits, or 11 with its checksum.")
    return nmi[:10]


@dataclass
class Objection:
    nmi: str
    lodged: str
    updated: str
    forum: str = OBJECTION_FORUMS[0]
    state: str = OBJECTION_OPEN


class CustomerRegister(Aggregate):
    KIND = "customers"

    def _reset_state(self) -> None:
        self.histories: dict[str, list[events.CustomerEvent]] = {}

    def _update_state(self, event: events.Event) -> None:
        if isinstance(event, events.CustomerEvent):
            self.histories.setdefault(event.nmi, []).append(event)
        elif isinstance(event, events.Retracted):
            target = self.events[event.retracts]
            if isinstance(target, events.CustomerEvent):
                self.histories[target.nmi].remove(target)

    def assignments(self, nmi: str) -> list[events.ClassAssigned]:
        return [e for e in self.histories.get(nmi, []) if isinstance(e, events.ClassAssigned)]

    def overturned(self, nmi: str) -> dict[int, str]:
        """Finds each assignment that an upheld objection undid, with the day on which it did so."""
        undone: dict[int, str] = {}
        standing: list[events.ClassAssigned] = []
        disputed = None
        for event in self.histories.get(nmi, []):
            if isinstance(event, events.ClassAssigned):
                standing.append(event)
            elif isinstance(event, events.ObjectionLodged):
                noticed = [each for each in standing if each.notice <= event.on]
                disputed = max(noticed, key=lambda each: (each.notice, each.number), default=None)
            elif (
                isinstance(event, events.ObjectionDecided)
                and event.outcome == "upheld"
                and disputed
            ):
                undone[disputed.number] = event.on
                standing.remove(disputed)
                disputed = None
        return undone

    def valid_assignments(self, nmi: str) -> list[events.ClassAssigned]:
        undone = self.overturned(nmi)
        return [each for each in self.assignments(nmi) if each.number not in undone]

    def class_on(self, nmi: str, day: str) -> events.ClassAssigned | None:
        """Finds the assignment in force on a day.

        An overturned one counts until it was overturned, if the customer had no class before it.
        """
        undone = self.overturned(nmi)
        held = [e for e in self.assignments(nmi) if e.effective <= day < undone.get(e.number, "~")]
        return max(
            held, key=lambda e: (e.number not in undone, e.effective, e.number), default=None
        )

    def objection(self, nmi: str) -> Objection | None:
        """Gives the latest objection, as it stands."""
        found = None
        for event in self.histories.get(nmi, []):
            if isinstance(event, events.ObjectionLodged):
                found = Objection(nmi, event.on, event.on)
            elif found and isinstance(event, events.ObjectionEvent):
                found.updated, found.state = event.on, ADJUSTED
                if isinstance(event, events.ObjectionEscalated):
                    found.forum, found.state = event.to, OBJECTION_OPEN
                elif isinstance(event, events.ObjectionDecided):
                    found.state = AWAITING_BILL if event.outcome == "upheld" else event.outcome
        return found

    def assign(
        self, clerk: Clerk, nmi: str, tariff_class: str, ground: str, notice: str, effective: str
    ) -> list[Finding]:
        asked = (fold(tariff_class), ground, notice, effective)
        standing, current = self.valid_assignments(nmi), self.class_on(nmi, effective)
        current = current if current in standing else None
        if current and asked == (
            fold(current.tariff_class),
            current.ground,
            current.notice,
            current.effective,
        ):
            return []
        grounds: tuple[str, ...] = REASSIGNMENT_GROUNDS if self.assignments(nmi) else ()
        grounds = grounds if standing else (*FIRST_GROUNDS, *grounds)
        if ground not in grounds:
            what = (
                f"{nmi} already has a class, so this is a reassignment, which"
                if standing
                else "A first assignment"
            )
            found = f", not {quoted(ground)}" if ground else ""
            cure = AddArgument("ground", listed(grounds, "or"))
            raise InputError(error(f"{what} needs a ground{found}.", cure, code="ground-lacking"))
        if notice > effective:
            raise InputError(
                f"The notice ({notice}) is after the effective date ({effective}). Written notice "
                "must come first: give a later effective date.",
                code="bad-date",
            )
        if current and fold(current.tariff_class) == fold(tariff_class):
            raise InputError(
                f"{nmi} is already in {current.tariff_class} on {effective}.", code="customer-state"
            )
        fields = {
            "tariff_class": tariff_class,
            "ground": ground,
            "notice": notice,
            "effective": effective,
        }
        clerk.write(self, events.ClassAssigned, nmi=nmi, **fields)
        text = (
            f"{nmi}'s notice is dated {notice}, the day that the assignment takes effect. Written "
            "notice must come before it does."
        )
        return [warning(text, code="late-notice")] if notice == effective else []

    def lodge(self, clerk: Clerk, nmi: str, on: str) -> None:
        if not any(each.notice <= on for each in self.valid_assignments(nmi)):
            raise InputError(
                f"{nmi} has had no notice of an assignment by {on}, so there is nothing to "
                "object to.",
                code="customer-state",
            )
        if (earlier := self.objection(nmi)) and earlier.state in (OBJECTION_OPEN, AWAITING_BILL):
            raise InputError(
                f"{nmi}'s objection of {earlier.lodged} is still {earlier.state}. Finish it first.",
                code="customer-state",
            )
        clerk.write(self, events.ObjectionLodged, nmi=nmi, on=on)

    def _record_objection_step(
        self, clerk: Clerk, kind: type[events.Event], states: tuple[str, ...], **fields: Any
    ) -> None:
        nmi, objection = fields["nmi"], self.objection(fields["nmi"])
        if objection is None or objection.state not in states:
            now = f"its latest is {objection.state}" if objection else "it has none"
            raise InputError(
                f"{nmi} needs an objection that is {listed(states, 'or')}, and {now}.",
                code="customer-state",
            )
        if fields["on"] < objection.updated:
            raise InputError(
                f"{fields['on']} is before the objection's last step, on {objection.updated}.",
                code="bad-date",
            )
        clerk.write(self, kind, **fields)

    def escalate(self, clerk: Clerk, nmi: str, to: str, on: str) -> None:
        objection = self.objection(nmi)
        if objection and OBJECTION_FORUMS.index(to) <= OBJECTION_FORUMS.index(objection.forum):
            raise InputError(
                f"{nmi}'s objection is with the {objection.forum}. It goes from the distributor "
                "to the ombudsman, where one has jurisdiction, and then to the aer.",
                code="customer-state",
            )
        self._record_objection_step(
            clerk, events.ObjectionEscalated, (OBJECTION_OPEN, "dismissed"), nmi=nmi, on=on, to=to
        )

    def decide(self, clerk: Clerk, nmi: str, outcome: str, on: str, reason: str) -> None:
        self._record_objection_step(
            clerk,
            events.ObjectionDecided,
            (OBJECTION_OPEN,),
            nmi=nmi,
            on=on,
            outcome=outcome,
            reason=reason,
        )

    def adjust_bill(self, clerk: Clerk, nmi: str, on: str) -> None:
        self._record_objection_step(clerk, events.BillAdjusted, (AWAITING_BILL,), nmi=nmi, on=on)

    def retract(self, clerk: Clerk, number: int, reason: str) -> None:
        event = self.events[number]
        history = self.histories[event.nmi] if isinstance(event, events.CustomerEvent) else []
        if event not in history:
            raise InputError(
                f"Event {number} is a retraction, or is already retracted.", code="not-retractable"
            )
        if history[-1] is not event:
            raise InputError(
                f"Event {history[-1].number} builds on event {number}. Retract it first.",
                code="rested-on",
            )
        clerk.write(self, events.Retracted, retracts=number, reason=reason)
