"""Finds the event that a date, an approval or another point in history stands for."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import UTC, date, datetime
from typing import TYPE_CHECKING

from domain.values.findings import Finding, InputError, account_place, warning
from domain.values.names import fold, listed
from domain.values.years import parse_year
from ledger.store.chain import Head, read_head
from ledger.store.transactions import Transaction

if TYPE_CHECKING:
    from domain.model.aggregates import Aggregate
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
    one_event_each = {event.originator_id: event for event in events}
    return [history.aggregate_of(event) for event in one_event_each.values()]


def _distributor_that_approved_or_submitted(
    transaction: Transaction, head: Head, prefix: str, year_text: str, name: str | None
) -> tuple[Aggregate, str]:
    """Finds the one distributor with the year approved or submitted, and gives the year too.

    `prefix` is "approved" or "submitted".
    """
    from domain.model.events import ProposalSubmitted, YearApproved
    from ledger.application import History

    try:
        year = str(parse_year(year_text))
    except ValueError as fault:
        raise InputError(f"{prefix}:{year_text} needs a year. {fault}", code="bad-moment") from None
    kind: type[YearApproved | ProposalSubmitted]
    kind, noun = YearApproved, "approval"
    if prefix == "submitted":
        kind, noun = ProposalSubmitted, "submission"
    history = History(transaction, head)
    candidates: Sequence[Aggregate] = (
        [history.distributor(name)] if name else _distributors_with_event_topic(history, kind.TOPIC)
    )
    years_of = {
        each: {event.year for event in each.effective_events() if isinstance(event, kind)}
        for each in candidates
    }
    matches = [each for each in candidates if year in years_of[each]]
    if len(matches) == 1:
        return matches[0], year
    if matches:
        names = listed(each.name for each in matches)
        text = f"{names} each have their own {noun} of {year}. Name one distributor."
    else:
        years = listed(sorted(set[str]().union(*years_of.values()))) or "none"
        text = f"{name or 'The ledger'} has no {noun} of {year}. {prefix.title()} years: {years}."
    raise InputError(text, code="bad-moment")


def _event_of_submission(transaction: Transaction, head: Head, text: str, name: str | None) -> int:
    """Finds the event of a submission, which `text` gives as 2026-27 or 2026-27:v2."""
    from domain.review.submissions import submissions

    year, has_version, wanted = (part.strip() for part in text.partition(":"))
    distributor, year = _distributor_that_approved_or_submitted(
        transaction, head, "submitted", year, name
    )
    versions = {f"v{each.version}": each.number for each in submissions(distributor, year)}
    if not has_version:
        return max(versions.values())
    if (wanted := f"v{wanted.removeprefix('v')}") not in versions:
        raise InputError(
            f"{distributor.name}'s {year} proposal has no {wanted}. Give {listed(versions, 'or')}.",
            code="bad-moment",
        )
    return versions[wanted]


def _event_of_approval(
    transaction: Transaction, head: Head, year: str, name: str | None
) -> tuple[int, list[Finding]]:
    """Finds the year's latest approval, and warns if there was an earlier one."""
    from domain.model.events import YearApproved

    distributor, year = _distributor_that_approved_or_submitted(
        transaction, head, "approved", year, name
    )
    approvals = [
        e.number for e in distributor.events.values() if type(e) is YearApproved and e.year == year
    ]
    latest = max(number for number in approvals if number not in distributor.undone)
    if not (earlier := [number for number in approvals if number < latest]):
        return latest, []
    text = (
        f"approved:{year} is now event {latest}, because that year was reopened or its approval "
        f"undone. It was approved before, in event {listed(earlier)}. To use the first approval, "
        f"and see what changed in between, give {earlier[0]} in its place."
    )
    place = account_place(None, year)
    return latest, [warning(text, code="moment-moved", event=earlier[0], place=place)]


def _verify_head_and_get_event_number(transaction: Transaction, head: Head, text: str) -> int:
    from ledger.store.kept_head import parse_head

    kept = parse_head(text, "a head")
    if faults := kept.faults(transaction, head):
        raise InputError(*faults)
    return kept.number


def find_point(
    transaction: Transaction, head: Head, point: Point, distributor: str | None
) -> tuple[Head, list[Finding]]:
    text = fold(point.isoformat("T", "microseconds") if isinstance(point, datetime) else str(point))
    after_prefix = text.partition(":")[2].strip()
    findings: list[Finding] = []
    if re.fullmatch(r"-?[0-9]{1,18}", text):
        number = int(text)
        if not 1 <= number <= head.number:
            side = "past the last" if number > 0 else "before the first"
            raise InputError(
                f"Event {number} is {side}: the ledger has events 1 to {head.number}.",
                code="bad-moment",
            )
    elif re.fullmatch(r"[1-9][0-9]*:\w{8,}", text):
        number = _verify_head_and_get_event_number(transaction, head, text)
    elif text.startswith("approved:"):
        number, findings = _event_of_approval(transaction, head, after_prefix, distributor)
    elif text.startswith("submitted:"):
        number = _event_of_submission(transaction, head, after_prefix, distributor)
    else:
        number = _last_event_recorded_by_time(transaction, head, text)
    return read_head(transaction, number), findings
