"""Keeps the register of tariff-class assignments and objections, with no personal details."""

import re
from dataclasses import dataclass

from domain.decisions.recording import Clerk
from domain.model import events
from domain.model.aggregates import Aggregate
from domain.values.cures import AddArgument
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
        """Maps each assignment that an upheld objection undid to the day of that decision."""
        overturned_on: dict[int, str] = {}
        valid: list[events.ClassAssigned] = []
        disputed = None
        for event in self.histories.get(nmi, []):
            if isinstance(event, events.ClassAssigned):
                valid.append(event)
            elif isinstance(event, events.ObjectionLodged):
                notified = [assignment for assignment in valid if assignment.notice <= event.on]
                disputed = max(notified, key=lambda e: (e.notice, e.number), default=None)
            elif (
                disputed
                and isinstance(event, events.ObjectionDecided)
                and event.outcome == "upheld"
            ):
                overturned_on[disputed.number] = event.on
                valid.remove(disputed)
                disputed = None
        return overturned_on

    def valid_assignments(self, nmi: str) -> list[events.ClassAssigned]:
        overturned = self.overturned(nmi)
        return [event for event in self.assignments(nmi) if event.number not in overturned]

    def class_on(self, nmi: str, day: str) -> events.ClassAssigned | None:
        """Finds the assignment in force on a day.

        An overturned one counts until it was overturned, if the customer had no class before it.
        """
        overturned = self.overturned(nmi)
        begun = [event for event in self.assignments(nmi) if event.effective <= day]
        valid = [event for event in begun if event.number not in overturned]
        in_force = valid or [event for event in begun if day < overturned[event.number]]
        return max(in_force, key=lambda event: (event.effective, event.number), default=None)

    def objection(self, nmi: str) -> Objection | None:
        """Gives the latest objection, in its present state."""
        latest = None
        for event in self.histories.get(nmi, []):
            if isinstance(event, events.ObjectionLodged):
                latest = Objection(nmi, event.on, event.on)
            elif latest and isinstance(event, events.ObjectionEvent):
                latest.updated = event.on
                if isinstance(event, events.ObjectionEscalated):
                    latest.forum, latest.state = event.to, OBJECTION_OPEN
                elif isinstance(event, events.ObjectionDecided):
                    latest.state = AWAITING_BILL if event.outcome == "upheld" else event.outcome
                else:
                    latest.state = ADJUSTED
        return latest

    def _require_valid_ground_for_class_assignment(self, nmi: str, ground: str) -> None:
        grounds: tuple[str, ...] = REASSIGNMENT_GROUNDS if self.assignments(nmi) else ()
        if self.valid_assignments(nmi):
            what = f"{nmi} already has a class, so this is a reassignment, which"
        else:
            what, grounds = "A first assignment", (*FIRST_GROUNDS, *grounds)
        if ground not in grounds:
            given = f", not {quoted(ground)}" if ground else ""
            cure = AddArgument("ground", listed(grounds, "or"))
            raise InputError(error(f"{what} needs a ground{given}.", cure, code="ground-lacking"))

    def assign(
        self, clerk: Clerk, nmi: str, tariff_class: str, ground: str, notice: str, effective: str
    ) -> list[Finding]:
        fields = {"ground": ground, "notice": notice, "effective": effective}
        old = self.class_on(nmi, effective)
        is_valid = old in self.valid_assignments(nmi)
        same_class = (
            old if old and is_valid and fold(old.tariff_class) == fold(tariff_class) else None
        )
        if same_class and same_class.model_dump(include=set(fields)) == fields:
            return []  # This very assignment is already recorded.
        self._require_valid_ground_for_class_assignment(nmi, ground)
        if notice > effective:
            raise InputError(
                f"The notice ({notice}) is after the effective date ({effective}). Written notice "
                "must come first: give a later effective date.",
                code="bad-date",
            )
        if same_class:
            text = f"{nmi} is already in {same_class.tariff_class} on {effective}."
            raise InputError(text, code="customer-state")
        clerk.write(self, events.ClassAssigned, nmi=nmi, tariff_class=tariff_class, **fields)
        text = (
            f"{nmi}'s notice is dated {notice}, the day that the assignment takes effect. Written "
            "notice must come before it does."
        )
        return [warning(text, code="late-notice")] if notice == effective else []

    def lodge(self, clerk: Clerk, nmi: str, on: str) -> None:
        if not any(assignment.notice <= on for assignment in self.valid_assignments(nmi)):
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

    def _refuse_objection_step_out_of_order(self, nmi: str, on: str, *allowed_states: str) -> None:
        objection = self.objection(nmi)
        if objection is None or objection.state not in allowed_states:
            state = f"its latest is {objection.state}" if objection else "it has none"
            raise InputError(
                f"{nmi} needs an objection that is {listed(allowed_states, 'or')}, but {state}.",
                code="customer-state",
            )
        if on < objection.updated:
            text = f"{on} is before the objection's last step, on {objection.updated}."
            raise InputError(text, code="bad-date")

    def escalate(self, clerk: Clerk, nmi: str, to: str, on: str) -> None:
        objection = self.objection(nmi)
        if objection and OBJECTION_FORUMS.index(to) <= OBJECTION_FORUMS.index(objection.forum):
            raise InputError(
                f"{nmi}'s objection is with the {objection.forum}. It goes from the distributor "
                "to the ombudsman, where one has jurisdiction, and then to the aer.",
                code="customer-state",
            )
        self._refuse_objection_step_out_of_order(nmi, on, OBJECTION_OPEN, "dismissed")
        clerk.write(self, events.ObjectionEscalated, nmi=nmi, on=on, to=to)

    def decide(self, clerk: Clerk, nmi: str, outcome: str, on: str, reason: str) -> None:
        self._refuse_objection_step_out_of_order(nmi, on, OBJECTION_OPEN)
        clerk.write(self, events.ObjectionDecided, nmi=nmi, on=on, outcome=outcome, reason=reason)

    def adjust_bill(self, clerk: Clerk, nmi: str, on: str) -> None:
        self._refuse_objection_step_out_of_order(nmi, on, AWAITING_BILL)
        clerk.write(self, events.BillAdjusted, nmi=nmi, on=on)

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
