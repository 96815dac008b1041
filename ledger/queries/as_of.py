"""Finds the event that a point in history comes to."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime

from domain.values.findings import InputError
from domain.values.names import fold, listed
from domain.values.years import parse_year
from ledger.store.chain import Head, read_head
from ledger.store.transactions import Transaction

Point = int | str | date | datetime


def _at_time(transaction: Transaction, head: Head, text: str) -> int:
    from ledger.queries.moments import span_of

    start, end = span_of(text)
    # The last writer's clock may be ahead of this one.
    if start > max(datetime.now(UTC).isoformat(timespec="microseconds"), head.recorded_at):
        raise InputError(
            f"{text} is in the future. Give a point that has passed.", code="bad-moment"
        )
    rows = transaction.select(
        "SELECT number FROM stored_events WHERE recorded_at <= :moment "
        "ORDER BY recorded_at DESC, number DESC LIMIT 1",
        moment=end,
    )
    if not rows:
        first = read_head(transaction, 1).recorded_at
        raise InputError(
            f"Nothing had been recorded by {text}. The first event is from {first}.",
            code="bad-moment",
        )
    return int(rows[0][0])


def _at_approval(transaction: Transaction, head: Head, text: str, distributor: str | None) -> int:
    from domain.model.aggregates import Aggregate
    from domain.model.events import Event, YearApproved
    from ledger.application import History

    try:
        year = str(parse_year(text))
    except ValueError as fault:
        raise InputError(f"approved:{text} needs a year. {fault}", code="bad-moment") from None
    history = History(transaction, head)
    named = history.distributor(distributor) if distributor else None
    holders: dict[str, Aggregate] = {named.id: named} if named else {}

    def holder_of(event: Event) -> Aggregate:
        if event.originator_id not in holders:
            holders[event.originator_id] = history.holder(event)
        return holders[event.originator_id]

    events: Iterable[Event] = (
        named.events.values()
        if named
        else map(history.mapper.to_domain_event, history.oldest_first(YearApproved.TOPIC))
    )
    approvals = [
        (holder.name, event.year, event.number)
        for event in events
        if type(event) is YearApproved and event.number not in (holder := holder_of(event)).undone
    ]
    latest = {name: number for name, approved, number in approvals if approved == year}
    if len(latest) > 1:
        raise InputError(
            f"{listed(latest)} each have an approval of {year}. Name one distributor.",
            code="bad-moment",
        )
    if not latest:
        years = listed(sorted({approved for _, approved, _ in approvals})) or "none"
        raise InputError(
            f"{distributor or 'The ledger'} has no approval of {year}. Approved years: {years}.",
            code="bad-moment",
        )
    return int(*latest.values())


def find_point(transaction: Transaction, head: Head, point: Point, distributor: str | None) -> Head:
    text = fold(point.isoformat("T", "microseconds") if isinstance(point, datetime) else str(point))
    if re.fullmatch(r"-?[0-9]{1,18}", text):
        number = int(text)
        if not 1 <= number <= head.number:
            side = "past the head" if number > 0 else "before the first"
            raise InputError(
                f"Event {number} is {side}: the ledger has events 1 to {head.number}.",
                code="bad-moment",
            )
    elif text.startswith("approved:"):
        number = _at_approval(
            transaction, head, text.removeprefix("approved:").strip(), distributor
        )
    else:
        number = _at_time(transaction, head, text)
    return read_head(transaction, number)
