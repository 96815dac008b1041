"""Finds the event that a point in history comes to."""

from __future__ import annotations

import re
from datetime import UTC, date, datetime
from typing import TYPE_CHECKING

from domain.values.findings import Finding, InputError, in_books, warning
from domain.values.names import fold, listed
from domain.values.years import parse_year
from ledger.store.chain import Head, read_head
from ledger.store.transactions import Transaction

if TYPE_CHECKING:
    from domain.model.aggregates import Aggregate
    from ledger.application import History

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


def _approvals_of(
    history: History, year: str, distributor: str | None
) -> tuple[Aggregate, list[int]]:
    """Finds the one distributor with an approval of the year, and all that it has had."""
    from domain.model.events import YearApproved

    named = history.distributor(distributor) if distributor else None
    holders: dict[str, Aggregate] = {named.id: named} if named else {}
    if not named:
        for event in map(history.mapper.to_domain_event, history.oldest_first(YearApproved.TOPIC)):
            if event.originator_id not in holders:
                holders[event.originator_id] = history.holder(event)
    counting = [
        (h, e.year) for h in holders.values() for e in h.counting() if type(e) is YearApproved
    ]
    found = list(dict.fromkeys(holder for holder, approved in counting if approved == year))
    if len(found) > 1:
        raise InputError(
            f"{listed(each.name for each in found)} each have an approval of {year}. Name one "
            "distributor.",
            code="bad-moment",
        )
    if not found:
        years = listed(sorted({approved for _, approved in counting})) or "none"
        raise InputError(
            f"{distributor or 'The ledger'} has no approval of {year}. Approved years: {years}.",
            code="bad-moment",
        )
    events = found[0].events.values()
    return found[0], [e.number for e in events if type(e) is YearApproved and e.year == year]


def _at_approval(
    transaction: Transaction, head: Head, text: str, distributor: str | None
) -> tuple[int, list[Finding]]:
    from ledger.application import History

    try:
        year = str(parse_year(text))
    except ValueError as fault:
        raise InputError(f"approved:{text} needs a year. {fault}", code="bad-moment") from None
    holder, approvals = _approvals_of(History(transaction, head), year, distributor)
    latest = max(number for number in approvals if number not in holder.undone)
    if not (earlier := [number for number in approvals if number < latest]):
        return latest, []
    said = (
        f"approved:{year} is now event {latest}, because that year was reopened or its approval "
        f"undone. It was approved before, in event {listed(earlier)}. To stand at the first "
        f"approval, and see what changed in between, give {earlier[0]} in its place."
    )
    return latest, [
        warning(said, code="moment-moved", event=earlier[0], place=in_books(None, year))
    ]


def find_point(
    transaction: Transaction, head: Head, point: Point, distributor: str | None
) -> tuple[Head, list[Finding]]:
    text = fold(point.isoformat("T", "microseconds") if isinstance(point, datetime) else str(point))
    findings: list[Finding] = []
    if re.fullmatch(r"-?[0-9]{1,18}", text):
        number = int(text)
        if not 1 <= number <= head.number:
            side = "past the head" if number > 0 else "before the first"
            raise InputError(
                f"Event {number} is {side}: the ledger has events 1 to {head.number}.",
                code="bad-moment",
            )
    elif text.startswith("approved:"):
        year = text.removeprefix("approved:").strip()
        number, findings = _at_approval(transaction, head, year, distributor)
    else:
        number = _at_time(transaction, head, text)
    return read_head(transaction, number), findings
