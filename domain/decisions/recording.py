"""Decides which events a request adds to an aggregate, or why it is refused."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeVar

from domain.decisions.approval import FORMULAS, draft_approval
from domain.decisions.components import ComponentCompleter, component_conflicts
from domain.decisions.guards import (
    find_conflicts,
    framework_changed,
    freezing_year,
    frozen_figure_error,
    repeats_approval,
)
from domain.model import events
from domain.model.aggregates import Aggregate, Distributor, FigureAggregate, ReferenceData
from domain.model.books import Books
from domain.model.describe import amount, list_lines, subject
from domain.model.entries import Entry, Origin
from domain.model.framework import Framework
from domain.model.line_keys import LineKey
from domain.values.cures import AddArgument, to_reopen
from domain.values.findings import Finding, InputError, account_place, error
from domain.values.items import ACTUAL, COMPONENT_ITEMS, TARIFF
from domain.values.years import Year, parse_year

E = TypeVar("E", bound=events.Event)
EntryAndEvent = tuple[Entry, events.FigureEvent]


@dataclass
class Clerk:
    """Numbers and signs the events of one transaction."""

    head: int  # The ledger's last event has this number.
    recorded_at: str
    by: str
    role: str | None = None  # PostgreSQL authenticated the writer as this role.
    # A what-if stores nothing, needs no reason, and lets a later file override an earlier one.
    supposing: bool = False
    written: list[events.Event] = field(default_factory=list)

    def envelope(self, aggregate: Aggregate) -> dict[str, Any]:
        """Gives the fields that the aggregate's next event has, whatever its kind."""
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


class Outcome:
    """Holds what became of a request's entries."""

    def __init__(self) -> None:
        # Each change pairs the event that was replaced, if there was one, with the new event.
        self.changes: list[tuple[events.FigureEvent | None, events.FigureEvent]] = []
        self.unchanged = 0
        # Each pair holds a file, and a recorded figure that the file gave again unchanged.
        self.repeated: list[tuple[Origin, events.FigureEvent]] = []
        self.problems: list[tuple[Entry, Finding]] = []

    def refuse(self, entry: Entry, finding: Finding) -> None:
        self.problems.append((entry, finding._replace(text=entry.prefix_with_place(finding.text))))

    def note_repeat(self, entry: Entry, recorded: events.FigureEvent | None) -> None:
        """Notes that a file gave a recorded figure again, unless it priced only some accounts."""
        if not (entry.origin and recorded) or recorded.sha256 == entry.origin.sha256:
            return
        if len((entry.details or {}).get("prices", ())) == len(getattr(recorded, "prices", ())):
            self.repeated.append((entry.origin, recorded))


def _repeated_row_error(event: events.FigureEvent, first: Entry, entry: Entry) -> Finding:
    file = "" if first.origin == entry.origin else f"{first.origin}, "
    return error(
        f"{subject(event)} is also in {file}row {first.row}. If it is a duplicate, delete one row. "
        "If they are two amounts, give each its own name.",
        code="repeated-row",
    )


def _come_from_different_files(later: Entry, first: Entry) -> bool:
    return bool(later.origin and first.origin and later.origin.path != first.origin.path)


def _reason_needed_error(old: events.FigureEvent, new: events.FigureEvent) -> Finding:
    return error(
        f"{subject(old)} is already recorded as {amount(old)} (event {old.number}). Changing it "
        f"to {amount(new)} needs a reason.",
        AddArgument("correct"),
        code="reason-needed",
    )


class _EntryRecorder:
    """Records a request's entries on one aggregate, and refuses those that can't be recorded."""

    def __init__(
        self,
        aggregate: FigureAggregate[Any],
        reference: ReferenceData,
        clerk: Clerk,
        reason: str | None,
    ) -> None:
        self._aggregate, self._reference = aggregate, reference
        self._clerk, self._reason = clerk, reason
        self._distributor = aggregate if isinstance(aggregate, Distributor) else None
        if self._distributor:
            self._framework_before = Framework(self._distributor, reference)
        self.outcome = Outcome()
        # A figure's key has its year, account and item, then its status, and then its line.
        self._entries_by_figure: dict[tuple[Any, str, LineKey], EntryAndEvent] = {}
        self._entries_by_new_event: dict[int, Entry] = {}

    def record(self, entry: Entry, as_read: Entry) -> None:
        """Records one entry, counts it as unchanged, or refuses it.

        `as_read` is the entry as its file gave it, before the ledger filled in missing details.
        """
        aggregate, clerk, outcome = self._aggregate, self._clerk, self.outcome
        event = entry.as_event(clerk.envelope(aggregate))
        figure = aggregate.key(event), event.status, event.line
        old = aggregate.current_event(event) if figure[0] in aggregate.figures else None
        if figure in self._entries_by_figure:
            first, first_event = self._entries_by_figure[figure]
            if not (clerk.supposing and _come_from_different_files(entry, first)):
                self._count_or_refuse_duplicate(entry, event, first, first_event)
                outcome.note_repeat(as_read, old)
                return
        self._entries_by_figure[figure] = entry, event
        if old and old.content == event.content:
            outcome.unchanged += 1
            outcome.note_repeat(as_read, old)
        elif not self._count_or_refuse_if_frozen(entry, event):
            self._enter_unless_reason_is_needed(entry, old, event)

    def _count_or_refuse_if_frozen(self, entry: Entry, event: events.FigureEvent) -> bool:
        """Tells whether an approval froze the figure. Only the approved value may be repeated."""
        distributor = self._distributor
        if not (distributor and distributor.approvals):
            return False
        if not (year := freezing_year(distributor, self._framework_before, event)):
            return False
        if repeats_approval(distributor, year, event):
            self.outcome.unchanged += 1
        else:
            self.outcome.refuse(entry, frozen_figure_error(distributor, year, event))
        return True

    def _enter_unless_reason_is_needed(
        self, entry: Entry, old: events.FigureEvent | None, event: events.FigureEvent
    ) -> None:
        if old and self._reason:
            event = event.model_copy(update={"reason": self._reason})
        elif old and (event.status == ACTUAL or entry.repeated) and not self._clerk.supposing:
            self.outcome.refuse(entry, _reason_needed_error(old, event))
            return
        self._clerk.enter(self._aggregate, event)
        self._entries_by_new_event[event.number] = entry
        self.outcome.changes.append((old, event))

    def _count_or_refuse_duplicate(
        self, entry: Entry, event: events.FigureEvent, first: Entry, first_event: events.FigureEvent
    ) -> None:
        may_repeat = first.origin is not entry.origin or entry.item == TARIFF or entry.whole
        if not (may_repeat and first_event.content == event.content):
            self.outcome.refuse(entry, _repeated_row_error(event, first, entry))
        if entry.item != TARIFF:
            self.outcome.unchanged += 1

    def refuse_tables_that_omit_lines(self) -> None:
        """Refuses a table that lacks a recorded line of its item, as it may have been renamed."""
        in_tables = {key: pair for key, pair in self._entries_by_figure.items() if pair[0].whole}
        for (key, status, _), (entry, event) in in_tables.items():
            lines = self._aggregate.figures.get(key, {}).get(status, {})
            if omitted := [e for line, e in lines.items() if (key, status, line) not in in_tables]:
                names = list_lines(omitted)
                text = (
                    f"{subject(event)} would be added to {names}, which this table doesn't have. "
                    "Use the same names, or retract those lines first."
                )
                self.outcome.refuse(entry, error(text, code="counted-twice"))

    def refuse_contradictions(self) -> None:
        """Checks the new entries together. Call it last, so that row order doesn't matter."""
        distributor, entries = self._distributor, self._entries_by_new_event
        if not (distributor and entries):
            return
        after, new = Framework(distributor, self._reference), [e for _, e in self.outcome.changes]
        for text, between in (
            *find_conflicts(distributor, after),
            *component_conflicts(distributor, self._reference, new),
        ):
            if blamed := next((entries[e.number] for e in between if e.number in entries), None):
                self.outcome.refuse(blamed, error(text, code="contradiction"))
        if year := framework_changed(distributor, self._framework_before, after):
            for event in new:
                if isinstance(event, events.WordEvent) and parse_year(event.year) <= year:
                    finding = frozen_figure_error(distributor, year, event)
                    self.outcome.refuse(entries[event.number], finding)


def record(
    aggregate: FigureAggregate[Any],
    reference: ReferenceData,
    entries: Iterable[Entry],
    clerk: Clerk,
    reason: str | None,
    replaced_accounts: Mapping[int, Collection[str]] | None = None,
) -> Outcome:
    """Applies the entries. If the outcome has problems, the aggregate must be thrown away.

    `replaced_accounts` gives, for a price's event, the accounts whose file is being replaced.
    """
    entries, recorder = list(entries), _EntryRecorder(aggregate, reference, clerk, reason)
    items = {entry.item for entry in entries}
    if isinstance(aggregate, Distributor) and not items.isdisjoint(COMPONENT_ITEMS):
        completer = ComponentCompleter(aggregate, entries, replaced_accounts)
        for entry in entries:
            recorder.record(completer.fitted(entry), entry)
        for entry, fault in completer.faults:
            recorder.outcome.refuse(entry, fault)
    else:
        for entry in entries:
            recorder.record(entry, entry)
    recorder.refuse_tables_that_omit_lines()
    recorder.refuse_contradictions()
    return recorder.outcome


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
        fields = {"year": str(year), "account": account, "value": value}
        clerk.write(books.distributor, events.BalancingApproved, **fields)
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
        cure, place = to_reopen(distributor.name, latest), account_place(None, year)
        raise InputError(error(text, cure, code="rested-on", place=place))
    clerk.write(distributor, events.YearReopened, year=str(year), reason=reason)
