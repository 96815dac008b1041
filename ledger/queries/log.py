"""Answers `log`, which lists the events themselves."""

import sys
from collections.abc import Iterable, Iterator
from itertools import islice, takewhile
from typing import cast

from domain.decisions.customers import CustomerRegister
from domain.model import events
from domain.values.findings import InputError, warning
from domain.values.items import parse_account
from domain.values.years import parse_quarter, parse_year
from ledger.application import History
from ledger.boundary.arguments import parsed, year_of
from ledger.queries.accounts import timeline_of
from ledger.queries.as_of import Point
from ledger.queries.evidence import attachment_events
from ledger.queries.provenance import provenance, summary_in
from ledger.queries.snapshot import Snapshot
from ledger.results import audit as results
from ledger.results.common import mark
from ledger.store.recorder import ChainedEvent


def _events_for_distributor_or_all_newest_first(
    snapshot: Snapshot, name: str | None
) -> Iterable[ChainedEvent]:
    """Lists every event, or a distributor's with those of its customers and its attachments."""
    history = snapshot.history
    if not name:
        return history.newest_first()
    distributor, select_events = snapshot.books(name).distributor, history.recorder.select_events
    register = CustomerRegister(distributor.first_name)
    stored = [*select_events(distributor.id), *select_events(register.id)]
    attached = {e.number for e in attachment_events(history.attachments, (e.id for e in stored))}
    stored += [event for event in select_events(history.attachments.id) if event.id in attached]
    return sorted(stored, key=lambda event: -event.id)


def _log_row(history: History, stored: ChainedEvent) -> results.Logged:
    event = history.mapper.to_domain_event(stored)
    about = history.event(event.retracts) if isinstance(event, events.Retracted) else event
    fields = vars(about)
    if isinstance(about, events.BalancingApproved):
        fields = fields | {"item": "balancing"}
    elif isinstance(about, events.DocumentAttached):  # It is listed with the event it supports.
        supported = vars(history.event(about.attached_to))
        fields = {key: supported.get(key) for key in ("account", "year")}
    return {
        **provenance(event, history.head.number),
        "type": event.TOPIC,
        "summary": summary_in(history, event),
        "distributor": event.distributor,
        "account": fields.get("account"),
        "year": fields.get("year"),
        "item": fields.get("item"),
        "name": fields.get("name") or fields.get("nmi"),
        "status": fields.get("status"),
        "value": vars(event).get("value"),
        "hash": stored.hash if stored.id <= history.head.number else None,
    }


def _parse_year_or_quarter(snapshot: Snapshot, name: str | None, text: object) -> str:
    if "q" in str(text).lower():
        return parsed("year", parse_quarter, text)
    if name:
        books = snapshot.books(name)
        return str(year_of(books.name, books.timeline, text))
    return str(parsed("year", parse_year, text))


def _why_a_distributor_lacks_calendar_year(snapshot: Snapshot, period: str | None) -> str | None:
    """Names the first distributor whose years can't include this calendar year, and says why."""
    if not (period and period.isdigit()):
        return None
    year = parse_year(period)
    for name in snapshot.names():
        timeline = timeline_of(snapshot.summary(name))
        if year not in timeline.years and (cause := timeline.why_not_allowed(year)):
            return f"{name}: {cause}"
    return None


def _writes_to_list_in_log(
    snapshot: Snapshot, name: str | None, start: int, shown: list[events.Event], with_shared: bool
) -> list[results.Write]:
    """Groups the shown events into the writes that made them.

    With `with_shared`, each write of a CPI or rule set that moved a balance is listed too.
    """
    from ledger.queries.writes import Writes

    writes = Writes(snapshot, start)
    for each in [name] if name else snapshot.names():
        books = snapshot.books(each)
        later = writes.follow(books, books.timeline.years)
        if with_shared:
            shown = shown + [e for e in later if not e.distributor and writes.moved_a_balance(e)]
    return writes.listed(shown)


def _events_matching_filters(
    snapshot: Snapshot, name: str | None, account: str | None, period: str | None, after: int
) -> Iterator[tuple[ChainedEvent, results.Logged]]:
    """Gives the events that the filters keep, newest first, each with its row of the log."""
    for stored in takewhile(
        lambda each: each.id > after, _events_for_distributor_or_all_newest_first(snapshot, name)
    ):
        row = _log_row(snapshot.history, stored)
        if account in (None, row["account"]) and period in (None, row["year"]):
            yield stored, row


def log(
    snapshot: Snapshot,
    name: str | None,
    account: str | None,
    year: object,
    limit: int | None,
    since: Point | None = None,
) -> results.Log:
    if limit is not None and limit < 0:
        raise InputError("--limit can't be negative.", code="bad-argument")
    account = account and parsed("account", parse_account, account)
    period = None if year is None else _parse_year_or_quarter(snapshot, name, year)
    start = None if since is None else snapshot.start_of(since, name)
    after = start.number if start else 0
    matching = _events_matching_filters(snapshot, name, account, period, after)
    shown = list(islice(matching, limit and min(limit, sys.maxsize)))[::-1]
    findings = []
    if not name and (ambiguity := _why_a_distributor_lacks_calendar_year(snapshot, period)):
        if not (shown or any(matching)):
            raise InputError(ambiguity, code="bad-argument")
        findings.append(warning(ambiguity, code="similar-name"))
    answer = cast(results.Log, {"events": [row for _, row in shown], **snapshot.answer(findings)})
    if start:
        chosen = [snapshot.history.mapper.to_domain_event(stored) for stored, _ in shown]
        answer["since"] = mark(start.number, start.hash)
        answer["writes"] = _writes_to_list_in_log(
            snapshot, name, after, chosen, with_shared=limit is None
        )
    return answer
