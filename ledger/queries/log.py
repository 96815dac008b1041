"""`log`: the events themselves."""

import sys
from collections.abc import Iterable
from decimal import Decimal
from itertools import islice

from domain.decisions.customers import Register
from domain.model import events
from domain.model.describe import summary
from domain.values.findings import InputError, warning
from domain.values.items import parse_account
from domain.values.years import Timeline, parse_quarter, parse_year
from ledger.application import History
from ledger.boundary.arguments import parsed, year_of
from ledger.queries.snapshot import Snapshot
from ledger.results import audit as results
from ledger.results.common import Provenance
from ledger.store.recorder import ChainedEvent


def provenance(event: events.Event | None, last: int) -> Provenance:
    """Who recorded an event, and from where. One after `last` is only a what-if."""
    source = None
    if event and event.file:
        sheet = f", sheet {event.sheet}" if event.sheet else ""
        row = f", row {event.row}" if event.row else ""
        source = f"{event.file}{sheet}{row} (SHA-256 {event.sha256})"
    recorded = event if event and event.number <= last else None
    return Provenance(
        event=recorded.number if recorded else None,
        recorded_at=recorded.recorded_at if recorded else None,
        by=recorded.by if recorded else None,
        role=recorded.role if recorded else None,
        source=source,
        reason=event.reason if event else None,
        note=event.note if event else None,
    )


def _newest_first(snapshot: Snapshot, name: str | None) -> Iterable[ChainedEvent]:
    history = snapshot.history
    if not name:
        return history.newest_first()
    distributor = snapshot.books(name).distributor
    streams = (distributor.id, Register(distributor.first_name).id)
    stored = [event for stream in streams for event in history.recorder.select_events(stream)]
    own = {event.id for event in stored}
    for event in history.recorder.select_events(history.attachments.id):
        fields = vars(history.attachments.events[event.id])
        if (fields.get("attached_to") or fields.get("retracts")) in own:
            own.add(event.id)
            stored.append(event)
    return sorted(stored, key=lambda event: -event.id)


def summary_in(history: History, event: events.Event) -> str:
    """With the figure that a retraction took away."""
    if isinstance(event, events.Retracted):
        return f"{summary(event)} ({summary(history.event(event.retracts))})"
    return summary(event)


def _logged(history: History, stored: ChainedEvent) -> results.Logged:
    event = history.mapper.to_domain_event(stored)
    about = history.event(event.retracts) if isinstance(event, events.Retracted) else event
    text = summary_in(history, event)
    fields = vars(about) | (
        {"item": "balancing"} if isinstance(about, events.BalancingApproved) else {}
    )
    if isinstance(about, events.DocumentAttached):  # it is listed with what it is evidence for
        target = vars(history.event(about.attached_to))
        fields = {key: target.get(key) for key in ("account", "year")}
    value: Decimal | str | None = vars(event).get("value")
    return {
        **provenance(event, history.head.number),
        "type": event.TOPIC,
        "summary": text,
        "distributor": event.distributor,
        "account": fields.get("account"),
        "year": fields.get("year"),
        "item": fields.get("item"),
        "name": fields.get("name") or fields.get("nmi"),
        "status": fields.get("status"),
        "value": value,
        "hash": stored.hash if stored.id <= history.head.number else None,
    }


def _period(snapshot: Snapshot, name: str | None, text: object) -> str:
    if "q" in str(text).lower():
        return parsed("year", parse_quarter, text)
    if name:
        books = snapshot.books(name)
        return str(year_of(books.name, books.timeline, text))
    return str(parsed("year", parse_year, text))


def _questions(snapshot: Snapshot, period: str) -> list[str]:
    """Why a bare year can't be the year of some of the ledger's distributors."""
    timelines = {
        name: Timeline(map(parse_year, snapshot.summary(name)["years"]))
        for name in snapshot.names()
    }
    year = parse_year(period)
    return [
        f"{name}: {cause}"
        for name, timeline in timelines.items()
        if year not in timeline.years and (cause := timeline.misfit(year))
    ]


def log(
    snapshot: Snapshot, name: str | None, account: str | None, year: object, limit: int | None
) -> results.Log:
    if limit is not None and limit < 0:
        raise InputError("--limit can't be negative.", code="bad-argument")
    account = account and parsed("account", parse_account, account)
    period = None if year is None else _period(snapshot, name, year)
    rows = (_logged(snapshot.history, stored) for stored in _newest_first(snapshot, name))
    wanted = (
        row for row in rows if account in (None, row["account"]) and period in (None, row["year"])
    )
    shown = list(islice(wanted, limit and min(limit, sys.maxsize)))[::-1]
    questions = _questions(snapshot, period) if period and period.isdigit() and not name else []
    if questions and not shown and not any(wanted):
        raise InputError(questions[0], code="bad-argument")
    return {
        "events": shown,
        **snapshot.answer(warning(each, code="similar-name") for each in questions[:1]),
    }
