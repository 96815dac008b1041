"""Decides which events a request adds to an aggregate, or why it is refused."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, TypeVar

from domain.decisions.approval import FORMULAS, draft_approval
from domain.decisions.components import ComponentCompleter, component_conflicts
from domain.decisions.guards import (
    find_conflicts,
    framework_changed,
    freezing_year,
    frozen,
    repeats_approval,
)
from domain.model import events
from domain.model.aggregates import Aggregate, Distributor, FigureAggregate, ReferenceData
from domain.model.books import Books
from domain.model.describe import amount, subject
from domain.model.entries import Entry, Origin
from domain.model.framework import Framework
from domain.values.cures import (
    AddArgument,
    to_reopen,
)
from domain.values.findings import Finding, InputError, account_place, error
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
    role: str | None = None  # PostgreSQL authenticated the writer as this role.
    # A what-if stores nothing, needs no reason, and lets a later file override an earlier one.
    supposing: bool = False
    written: list[events.Event] = field(default_factory=list)

    def envelope(self, aggregate: Aggregate) -> dict[str, Any]:
        return {
            "number": self.head + 1,
            "originator_id": aggregate.id,
            "originator_version": aggregate.version + 1,
            "recorded_at": self.recorded_at,
            "by": self.by,
            "role": self.role,
            "distributor": aggregate.name or None,
        }

    def enter(self, aggregate: Aggregate, event: events.Event) -> None:
        aggregate.apply(event)
        if self.supposing:
            aggregate.supposed.add(event.number)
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
    repeated: list[tuple[Origin, events.FigureEvent]] = field(default_factory=list)
    problems: list[tuple[Entry, Finding]] = field(default_factory=list)

    def refuse(self, entry: Entry, finding: Finding) -> None:
        self.problems.append((entry, finding._replace(text=entry.prefix_with_place(finding.text))))

    def repeat(self, entry: Entry, standing: events.FigureEvent | None) -> None:
        """Notes that a file gave a recorded figure again,
        unless it priced only some of its accounts.
        """
        if not (entry.origin and standing) or standing.sha256 == entry.origin.sha256:
            return
        if len((entry.details or {}).get("prices", ())) == len(getattr(standing, "prices", ())):
            self.repeated.append((entry.origin, standing))


def _repeated_row_error(event: events.FigureEvent, first: Entry, entry: Entry) -> Finding:
    place = (
        f"row {first.row}" if first.origin == entry.origin else f"{first.origin}, row {first.row}"
    )
    return error(
        f"{subject(event)} is also in {place}. If it is a duplicate, delete one row. If they are "
        "two amounts, give each its own name.",
        code="repeated-row",
    )


def _comes_from_another_file(later: Entry, first: Entry) -> bool:
    return bool(later.origin and first.origin and later.origin.path != first.origin.path)


def _reason_needed_error(old: events.FigureEvent, new: events.FigureEvent) -> Finding:
    return error(
        f"{subject(old)} is already recorded as {amount(old)} (event {old.number}). Changing it "
        f"to {amount(new)} needs a reason.",
        AddArgument("correct"),
        code="reason-needed",
    )


def _refuse_table_lacking_recorded_lines(
    aggregate: FigureAggregate[Any],
    wholes: dict[tuple[object, ...], tuple[Entry, events.FigureEvent]],
    outcome: Outcome,
) -> None:
    """Refuses a table that lacks a line already recorded for its item,
    as the same amount under two names would count twice.
    """
    for (key, status, _), (entry, event) in wholes.items():
        lines = aggregate.figures.get(aggregate.key(event), {}).get(event.status, {})
        if extra := [e for line, e in lines.items() if (key, status, line) not in wholes]:
            names = listed(f"{quoted(e.name or 'unnamed')} (event {e.number})" for e in extra)
            text = (
                f"{subject(event)} would be added to {names}, which this table doesn't have. "
                "Use the same names, or retract those lines first."
            )
            outcome.refuse(entry, error(text, code="counted-twice"))


def _refuse_contradictions(
    distributor: Distributor,
    reference: ReferenceData,
    before: Framework,
    new: dict[int, Entry],
    outcome: Outcome,
) -> None:
    """Checks the new entries for contradictions once all are in,
    so that row order doesn't matter.
    """
    after, written = Framework(distributor, reference), [event for _, event in outcome.changes]
    found = find_conflicts(distributor, after), component_conflicts(distributor, reference, written)
    for text, between in chain(*found):
        if blamed := next((new[e.number] for e in between if e.number in new), None):
            outcome.refuse(blamed, error(text, code="contradiction"))
    if year := framework_changed(distributor, before, after):
        for _, event in outcome.changes:
            if isinstance(event, events.WordEvent) and distributor.key(event)[0] <= year:
                outcome.refuse(new[event.number], frozen(distributor, year, event))


class _EntryRecorder:
    """Takes a request's entries one at a time, into one aggregate."""

    def __init__(
        self,
        aggregate: FigureAggregate[Any],
        outline: Framework | None,
        clerk: Clerk,
        reason: str | None,
    ) -> None:
        self._aggregate, self._outline = aggregate, outline
        self._clerk, self._reason = clerk, reason
        self.outcome = Outcome()
        self.seen: dict[tuple[object, ...], tuple[Entry, events.FigureEvent]] = {}
        self.entries_by_event: dict[int, Entry] = {}

    def take(self, as_read: Entry, entry: Entry) -> None:
        """Records, counts or refuses one entry.

        `entry` is `as_read` with its gaps filled from the ledger.
        """
        event = entry.as_event(self._clerk.envelope(self._aggregate))
        identity = (self._aggregate.key(event), event.status, event.line)
        earlier, old = self.seen.get(identity), self._aggregate.current_event(event)
        if earlier and not (self._clerk.supposing and _comes_from_another_file(entry, earlier[0])):
            self._skip_or_refuse_duplicate_entry(entry, event, *earlier)
            self.outcome.repeat(as_read, old)
            return
        self.seen[identity] = entry, event
        if old and old.content == event.content:
            self.outcome.unchanged += 1
            self.outcome.repeat(as_read, old)
        elif not self._skip_or_refuse_if_frozen(entry, event):
            self._record_unless_reason_is_lacking(entry, old, event)

    def _skip_or_refuse_duplicate_entry(
        self, entry: Entry, event: events.FigureEvent, first: Entry, its_event: events.FigureEvent
    ) -> None:
        may_repeat = first.origin is not entry.origin or entry.item == TARIFF or entry.whole
        if not (may_repeat and its_event.content == event.content):
            self.outcome.refuse(entry, _repeated_row_error(event, first, entry))
        self.outcome.unchanged += entry.item != TARIFF

    def _skip_or_refuse_if_frozen(self, entry: Entry, event: events.FigureEvent) -> bool:
        """Tells whether an approval has frozen the figure,
        and refuses it unless it repeats what was approved.
        """
        distributor = self._aggregate
        if not (self._outline and isinstance(distributor, Distributor)):
            return False
        if not (year := freezing_year(distributor, self._outline, event)):
            return False
        if repeats_approval(distributor, year, event):
            self.outcome.unchanged += 1
        else:
            self.outcome.refuse(entry, frozen(distributor, year, event))
        return True

    def _record_unless_reason_is_lacking(
        self, entry: Entry, old: events.FigureEvent | None, event: events.FigureEvent
    ) -> None:
        if old and self._reason:
            event = event.model_copy(update={"reason": self._reason})
        elif old and (event.status == ACTUAL or entry.repeated) and not self._clerk.supposing:
            self.outcome.refuse(entry, _reason_needed_error(old, event))
            return
        self._clerk.enter(self._aggregate, event)
        self.entries_by_event[event.number] = entry
        self.outcome.changes.append((old, event))


def record(
    aggregate: FigureAggregate[Any],
    reference: ReferenceData,
    entries: Iterable[Entry],
    clerk: Clerk,
    reason: str | None,
    leaving: Mapping[int, Collection[str]] | None = None,
) -> Outcome:
    """Applies the entries. If the outcome has problems, the aggregate must be thrown away.

    `leaving` gives, for a price's event, the accounts whose file is being replaced.
    """
    entries = list(entries)
    distributor = aggregate if isinstance(aggregate, Distributor) else None
    outline = Framework(distributor, reference) if distributor else None
    fitter = ComponentCompleter(distributor, entries, leaving) if distributor else None
    recorder = _EntryRecorder(aggregate, outline, clerk, reason)
    for entry in entries:
        recorder.take(entry, fitter.fitted(entry) if fitter else entry)
    outcome = recorder.outcome
    for entry, fault in fitter.faults if fitter else ():
        outcome.refuse(entry, fault)
    from_tables = {identity: pair for identity, pair in recorder.seen.items() if pair[0].whole}
    _refuse_table_lacking_recorded_lines(aggregate, from_tables, outcome)
    if distributor and outline and recorder.entries_by_event:
        _refuse_contradictions(distributor, reference, outline, recorder.entries_by_event, outcome)
    return outcome


def approve(
    books: Books, year: Year, clerk: Clerk, note: str | None, version: int | None = None
) -> list[Finding]:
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
        version=version,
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
                place=account_place(None, year),
            )
        )
    clerk.write(distributor, events.YearReopened, year=str(year), reason=reason)
