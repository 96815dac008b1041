"""Decides which events a request adds to an aggregate, or why it is refused."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, TypeVar

from domain.decisions.approval import FORMULAS, draft_approval
from domain.decisions.components import Fitter, component_conflicts
from domain.decisions.guards import (
    conflicts,
    framework_changed,
    freezing_year,
    frozen,
    repeats_approval,
)
from domain.model import events
from domain.model.aggregates import Aggregate, Distributor, FigureAggregate, Outline, Reference
from domain.model.books import Books
from domain.model.describe import amount, subject
from domain.model.entries import Entry
from domain.values.cures import (
    Give,
    to_reopen,
)
from domain.values.findings import Finding, InputError, error, in_books
from domain.values.items import ACTUAL, TARIFF
from domain.values.names import listed, quoted
from domain.values.years import Year

E = TypeVar("E", bound=events.Event)


@dataclass
class Clerk:
    """Numbers and signs the events of one transaction."""

    head: int
    recorded_at: str
    by: str
    supposing: bool = False  # nothing will be stored, and a later file overrides an earlier one
    written: list[events.Event] = field(default_factory=list)

    def envelope(self, aggregate: Aggregate) -> dict[str, Any]:
        return {
            "number": self.head + 1,
            "originator_id": aggregate.id,
            "originator_version": aggregate.version + 1,
            "recorded_at": self.recorded_at,
            "by": self.by,
            "distributor": aggregate.name or None,
        }

    def enter(self, aggregate: Aggregate, event: events.Event) -> None:
        aggregate.apply(event)
        self.head += 1
        self.written.append(event)

    def write(self, aggregate: Aggregate, kind: type[E], **fields: object) -> E:
        event = kind.model_validate(self.envelope(aggregate) | fields)
        self.enter(aggregate, event)
        return event


@dataclass
class Outcome:
    changes: list[tuple[events.FigureEvent | None, events.FigureEvent]] = field(
        default_factory=list
    )
    unchanged: int = 0
    problems: list[tuple[Entry, Finding]] = field(default_factory=list)

    def refuse(self, entry: Entry, finding: Finding) -> None:
        self.problems.append((entry, finding._replace(text=entry.located(finding.text))))


def _twice(event: events.FigureEvent, first: Entry, entry: Entry) -> Finding:
    place = (
        f"row {first.row}" if first.origin == entry.origin else f"{first.origin}, row {first.row}"
    )
    return error(
        f"{subject(event)} is also in {place}. If it is a duplicate, delete one row. If they are "
        "two amounts, give each its own name.",
        code="repeated-row",
    )


def _overrides(later: Entry, first: Entry) -> bool:
    return bool(later.origin and first.origin and later.origin.path != first.origin.path)


def _needs_reason(old: events.FigureEvent, new: events.FigureEvent) -> Finding:
    return error(
        f"{subject(old)} is already recorded as {amount(old)} (event {old.number}). Changing it "
        f"to {amount(new)} needs a reason.",
        Give("correct"),
        code="reason-needed",
    )


def _beside_whole(
    aggregate: FigureAggregate[Any],
    wholes: dict[tuple[object, ...], tuple[Entry, events.FigureEvent]],
    outcome: Outcome,
) -> None:
    """A table gives every line, so one already recorded under another name would count twice."""
    for (key, status, _), (entry, event) in wholes.items():
        lines = aggregate.figures.get(aggregate.key(event), {}).get(event.status, {})
        if extra := [e for line, e in lines.items() if (key, status, line) not in wholes]:
            names = listed(f"{quoted(e.name or 'unnamed')} (event {e.number})" for e in extra)
            text = (
                f"{subject(event)} would be added to {names}, which this table doesn't have. "
                "Use the same names, or retract those lines first."
            )
            outcome.refuse(entry, error(text, code="counted-twice"))


def _check_together(
    distributor: Distributor,
    reference: Reference,
    before: Outline,
    new: dict[int, Entry],
    outcome: Outcome,
) -> None:
    """Judged once all entries are in, so that the order of rows doesn't matter."""
    after, written = Outline(distributor, reference), [event for _, event in outcome.changes]
    found = conflicts(distributor, after), component_conflicts(distributor, reference, written)
    for text, between in chain(*found):
        if blamed := next((new[e.number] for e in between if e.number in new), None):
            outcome.refuse(blamed, error(text, code="contradiction"))
    if year := framework_changed(distributor, before, after):
        for _, event in outcome.changes:
            if isinstance(event, events.WordEvent) and distributor.key(event)[0] <= year:
                outcome.refuse(new[event.number], frozen(distributor, year, event))


def record(
    aggregate: FigureAggregate[Any],
    reference: Reference,
    entries: Iterable[Entry],
    clerk: Clerk,
    reason: str | None,
    leaving: Mapping[int, Collection[str]] | None = None,
) -> Outcome:
    """Applies the entries. If the outcome has problems, the aggregate must be thrown away."""
    outcome, entries = Outcome(), list(entries)
    distributor = aggregate if isinstance(aggregate, Distributor) else None
    outline = Outline(distributor, reference) if distributor else None
    seen: dict[tuple[object, ...], tuple[Entry, events.FigureEvent]] = {}
    new: dict[int, Entry] = {}
    fitter = Fitter(distributor, entries, leaving) if distributor else None
    for entry in map(fitter.fitted, entries) if fitter else entries:
        event = entry.as_event(clerk.envelope(aggregate))
        identity = (aggregate.key(event), event.status, event.line)
        if identity in seen and not (clerk.supposing and _overrides(entry, seen[identity][0])):
            first, its_event = seen[identity]
            may_repeat = first.origin is not entry.origin or entry.item == TARIFF or entry.whole
            if not (may_repeat and its_event.content == event.content):
                outcome.refuse(entry, _twice(event, first, entry))
            outcome.unchanged += entry.item != TARIFF
            continue
        seen[identity] = entry, event
        old = aggregate.standing(event)
        if old and old.content == event.content:
            outcome.unchanged += 1
            continue
        if distributor and outline and (year := freezing_year(distributor, outline, event)):
            if repeats_approval(distributor, year, event):
                outcome.unchanged += 1
            else:
                outcome.refuse(entry, frozen(distributor, year, event))
            continue
        if old and reason:
            event = event.model_copy(update={"reason": reason})
        elif old and (event.status == ACTUAL or entry.repeated):
            outcome.refuse(entry, _needs_reason(old, event))
            continue
        clerk.enter(aggregate, event)
        new[event.number] = entry
        outcome.changes.append((old, event))
    for entry, fault in fitter.faults if fitter else ():
        outcome.refuse(entry, fault)
    _beside_whole(aggregate, {i: pair for i, pair in seen.items() if pair[0].whole}, outcome)
    if distributor and outline and new:
        _check_together(distributor, reference, outline, new, outcome)
    return outcome


def approve(books: Books, year: Year, clerk: Clerk, note: str | None) -> list[Finding]:
    if approval := books.approvals.get(year):
        raise InputError(
            f"{books.name}'s {year} is already approved, by event {approval.event}.",
            code="year-approved",
        )
    draft = draft_approval(books, year)
    if draft.obstacles:
        raise InputError(
            f"{books.name}'s {year} can't be approved yet.", *draft.obstacles, code="not-ready"
        )
    for account, value in draft.balancing.items():
        clerk.write(
            books.distributor,
            events.BalancingApproved,
            year=str(year),
            account=account,
            value=value,
        )
    clerk.write(
        books.distributor,
        events.YearApproved,
        year=str(year),
        fixed=draft.fixed,
        formulas=FORMULAS,
        note=note,
    )
    return draft.warnings


def reopen(distributor: Distributor, year: Year, clerk: Clerk, reason: str) -> None:
    if year not in distributor.approvals:
        raise InputError(
            f"{distributor.name}'s {year} is not approved, so there is nothing to reopen.",
            code="not-approved",
        )
    if (latest := max(distributor.approvals)) != year:
        text = f"{distributor.name}'s {latest} is approved and builds on {year}. Reopen it first."
        raise InputError(
            error(
                text,
                to_reopen(distributor.name, latest),
                code="rested-on",
                place=in_books(None, year),
            )
        )
    clerk.write(distributor, events.YearReopened, year=str(year), reason=reason)
