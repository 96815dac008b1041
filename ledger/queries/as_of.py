"""Finds the event that a date, an approval or another point in history stands for."""

from __future__ import annotations

import re
from datetime import UTC, date, datetime
from typing import TYPE_CHECKING

from domain.values.findings import Finding, InputError, account_place, warning
from domain.values.names import fold, listed
from domain.values.years import parse_year
from ledger.store.chain import Head, read_head
from ledger.store.transactions import Transaction

if TYPE_CHECKING:
    from domain.model.aggregates import Aggregate
    from domain.model.events import ProposalSubmitted, YearApproved
    from ledger.application import History

Point = int | str | date | datetime


def _last_event_recorded_by_time(transaction: Transaction, head: Head, text: str) -> int:
    from ledger.queries.time_spans import span_of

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


def _distributors_with_event_topic(history: History, topic: str) -> list[Aggregate]:
    events = map(history.mapper.to_domain_event, history.oldest_first(topic))
    return list(
        map(history.aggregate_of, {event.originator_id: event for event in events}.values())
    )


def _sole_distributor_with_event_for_year(
    history: History,
    kind: type[YearApproved | ProposalSubmitted],
    year: str,
    distributor: str | None,
) -> Aggregate:
    """Finds the one distributor that has an approval of the year, or a submitted version of it."""
    holders: list[Aggregate] = (
        [history.distributor(distributor)]
        if distributor
        else _distributors_with_event_topic(history, kind.TOPIC)
    )
    counting = [(h, e.year) for h in holders for e in h.effective_events() if isinstance(e, kind)]
    found = list(dict.fromkeys(holder for holder, its_year in counting if its_year == year))
    noun, state = (
        ("approval", "Approved") if kind.TOPIC == "year-approved" else ("submission", "Submitted")
    )
    if len(found) > 1:
        names = listed(each.name for each in found)
        text = f"{names} each have their own {noun} of {year}. Name one distributor."
        raise InputError(text, code="bad-moment")
    if not found:
        years = listed(sorted({its_year for _, its_year in counting})) or "none"
        raise InputError(
            f"{distributor or 'The ledger'} has no {noun} of {year}. {state} years: {years}.",
            code="bad-moment",
        )
    return found[0]


def _parse_approved_or_submitted_year(moment: str, text: str) -> str:
    try:
        return str(parse_year(text))
    except ValueError as fault:
        raise InputError(f"{moment}:{text} needs a year. {fault}", code="bad-moment") from None


def _event_at_submission(
    transaction: Transaction, head: Head, text: str, distributor: str | None
) -> int:
    from domain.model.events import ProposalSubmitted
    from domain.review.submissions import submissions
    from ledger.application import History

    typed, has_version, wanted = (part.strip() for part in text.partition(":"))
    year = _parse_approved_or_submitted_year("submitted", typed)
    holder = _sole_distributor_with_event_for_year(
        History(transaction, head), ProposalSubmitted, year, distributor
    )
    versions = {f"v{each.version}": each.number for each in submissions(holder, year)}
    if not has_version:
        return max(versions.values())
    if (wanted := f"v{wanted.removeprefix('v')}") not in versions:
        text = f"{holder.name}'s {year} proposal has no {wanted}. Give {listed(versions, 'or')}."
        raise InputError(text, code="bad-moment")
    return versions[wanted]


def _event_at_approval(
    transaction: Transaction, head: Head, text: str, distributor: str | None
) -> tuple[int, list[Finding]]:
    from domain.model.events import YearApproved
    from ledger.application import History

    year = _parse_approved_or_submitted_year("approved", text)
    holder = _sole_distributor_with_event_for_year(
        History(transaction, head), YearApproved, year, distributor
    )
    approvals = [
        e.number for e in holder.events.values() if type(e) is YearApproved and e.year == year
    ]
    latest = max(number for number in approvals if number not in holder.undone)
    if not (earlier := [number for number in approvals if number < latest]):
        return latest, []
    said = (
        f"approved:{year} is now event {latest}, because that year was reopened or its approval "
        f"undone. It was approved before, in event {listed(earlier)}. To stand at the first "
        f"approval, and see what changed in between, give {earlier[0]} in its place."
    )
    return latest, [
        warning(said, code="moment-moved", event=earlier[0], place=account_place(None, year))
    ]


def _event_number_of_verified_head(transaction: Transaction, head: Head, text: str) -> int:
    from ledger.store.kept_head import parse_head

    kept = parse_head(text, "a head")
    if faults := kept.faults(transaction, head):
        raise InputError(*faults)
    return kept.number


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
    elif re.fullmatch(r"[1-9][0-9]*:\w{8,}", text):
        number = _event_number_of_verified_head(transaction, head, text)
    elif text.startswith("approved:"):
        year = text.removeprefix("approved:").strip()
        number, findings = _event_at_approval(transaction, head, year, distributor)
    elif text.startswith("submitted:"):
        number = _event_at_submission(
            transaction, head, text.removeprefix("submitted:"), distributor
        )
    else:
        number = _last_event_recorded_by_time(transaction, head, text)
    return read_head(transaction, number), findings
