"""`Ledger.customers` keeps the register of tariff-class assignments."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import asdict
from datetime import date
from typing import cast

from domain.decisions.customers import (
    AWAITING_BILL,
    OBJECTION_FORUMS,
    OBJECTION_OPEN,
    OBJECTION_OUTCOMES,
    CustomerRegister,
    parse_nmi,
)
from domain.decisions.recording import Clerk
from domain.values.findings import Finding, InputError, warning
from domain.values.items import match_name
from domain.values.names import fold, suggestion
from ledger.boundary.arguments import FilePaths, parsed, required_text
from ledger.queries.as_of import Point
from ledger.results import customers as results
from ledger.results.common import Answer, as_messages
from ledger.results.recording import Written
from ledger.service.base import LedgerBase, PublicApi
from ledger.writing.transaction import PendingWrite, WriteReport

Day = date | str


def _require_iso_date(text: str) -> str:
    try:
        return date.fromisoformat(text.strip()).isoformat()
    except ValueError:
        raise ValueError("Write a date as 2025-07-01.") from None


def _date_argument_as_iso(what: str, day: Day) -> str:
    return parsed(what, _require_iso_date, day)


class Customers(PublicApi):
    def __init__(self, ledger: LedgerBase) -> None:
        self._ledger = ledger

    def _write_customer_event(
        self,
        distributor: str,
        nmi: str,
        act: Callable[[CustomerRegister, Clerk, str], list[Finding] | None],
    ) -> Written:
        point = parsed("NMI", parse_nmi, nmi)

        def plan(pending: PendingWrite) -> WriteReport:
            register = pending.history.register(distributor)
            findings = act(register, pending.clerk, point) or []
            pending.save(register)
            return WriteReport(unchanged=int(not pending.recorded), findings=findings)

        return self._ledger._run_write_transaction(plan)

    def assign(
        self,
        distributor: str,
        nmi: str,
        tariff_class: str,
        *,
        ground: str,
        notice: Day,
        effective: Day,
    ) -> Written:
        """Assigns a connection point to a tariff class, or reassigns it."""
        name = required_text("The tariff class", tariff_class)
        days = (
            _date_argument_as_iso("notice", notice),
            _date_argument_as_iso("effective", effective),
        )
        return self._write_customer_event(
            distributor,
            nmi,
            lambda r, clerk, point: r.assign(clerk, point, name, fold(ground), *days),
        )

    def object(self, distributor: str, nmi: str, *, on: Day) -> Written:
        day = _date_argument_as_iso("on", on)
        return self._write_customer_event(
            distributor, nmi, lambda r, clerk, point: r.lodge(clerk, point, day)
        )

    def escalate(self, distributor: str, nmi: str, to: str, *, on: Day) -> Written:
        forum = parsed("to", lambda text: match_name(text, OBJECTION_FORUMS[1:], "forum"), to)
        day = _date_argument_as_iso("on", on)
        return self._write_customer_event(
            distributor, nmi, lambda r, clerk, point: r.escalate(clerk, point, forum, day)
        )

    def decide(self, distributor: str, nmi: str, outcome: str, *, on: Day, reason: str) -> Written:
        decision = parsed(
            "outcome", lambda text: match_name(text, OBJECTION_OUTCOMES, "outcome"), outcome
        )
        day, why = _date_argument_as_iso("on", on), required_text("The reason", reason)
        return self._write_customer_event(
            distributor, nmi, lambda r, clerk, point: r.decide(clerk, point, decision, day, why)
        )

    def adjust_bill(self, distributor: str, nmi: str, *, on: Day) -> Written:
        day = _date_argument_as_iso("on", on)
        return self._write_customer_event(
            distributor, nmi, lambda r, clerk, point: r.adjust_bill(clerk, point, day)
        )

    def _read_register(
        self, distributor: str, as_of: Point | None, with_files: FilePaths
    ) -> tuple[CustomerRegister, Answer]:
        with self._ledger._open_snapshot(distributor, as_of, with_files) as snapshot:
            return snapshot.history.register(distributor), snapshot.answer()

    def show(
        self,
        distributor: str,
        nmi: str | None = None,
        *,
        on: Day | None = None,
        as_of: Point | None = None,
        with_files: FilePaths = (),
    ) -> results.Customers:
        """Gives the class of one connection point, or of all, on a date or else today."""
        day = _date_argument_as_iso("on", on or date.today())
        register, answer = self._read_register(distributor, as_of, with_files)
        points = [parsed("NMI", parse_nmi, nmi)] if nmi else sorted(register.histories)
        found = [assigned for point in points if (assigned := register.class_on(point, day))]
        if nmi and not found:
            starts = [each.effective for each in register.valid_assignments(points[0])]
            cure = (
                f"Its first class starts on {min(starts)}."
                if starts
                else suggestion(nmi, register.histories)
            )
            if register.overturned(points[0]) and not starts:
                cure = "An upheld objection undid its assignment, so it needs a new one."
            raise InputError(
                f"{points[0]} has no tariff class on {day}. {cure}", code="customer-state"
            )
        rows: list[results.Customer] = [
            {
                "nmi": e.nmi,
                "class": e.tariff_class,
                "ground": e.ground,
                "notice": e.notice,
                "effective": e.effective,
            }
            for e in found
        ]
        answer["findings"] += as_messages(
            warning(
                f"An objection to {point}'s class was upheld on {upheld}. It needs a new "
                "assignment.",
                code="customer-state",
            )
            for point in points
            for upheld in register.overturned(point).values()
            if not register.valid_assignments(point)
        )
        return {"on": day, "customers": rows, **answer}

    def objections(
        self, distributor: str, *, as_of: Point | None = None, with_files: FilePaths = ()
    ) -> results.Objections:
        """Lists the objections that are open, and those upheld that await a bill adjustment."""
        register, answer = self._read_register(distributor, as_of, with_files)
        latest = filter(None, map(register.objection, sorted(register.histories)))
        rows = [
            cast(results.Objection, asdict(o))
            for o in latest
            if o.state in (OBJECTION_OPEN, AWAITING_BILL)
        ]
        return {"objections": rows, **answer}
