"""Plans the undoing of a whole write."""

from collections.abc import Iterator
from itertools import takewhile

from domain.decisions.undoing import (
    UndoPreview,
    approvals_resting_on,
    later_changes_to_frozen_figures,
)
from domain.decisions.withdrawing import RetractionCheck
from domain.model.aggregates import Aggregate, Distributor, FigureAggregate
from domain.model.books import Books
from domain.model.describe import amount, subject, summary
from domain.model.events import Event, FigureEvent, Renamed, TariffPriced, Undone
from domain.review.effects import all_revenue_caps, report_moved_caps
from domain.values.cures import Undo
from domain.values.findings import Finding, InputError, error, note
from domain.values.names import counted, listed
from ledger.application import History
from ledger.results.recording import Change
from ledger.store.recorder import ChainedEvent
from ledger.writing.rule_sets import faults_of_changing_rule_sets
from ledger.writing.transaction import PendingWrite, WriteReport

_MAX_EVENTS_LISTED_IN_MESSAGE = 5


def _events_in_same_write_as(history: History, number: int) -> list[Event]:
    """Finds all the events of the write that made this one. They are consecutive."""
    event = history.event(number)

    def while_in_write(stored: Iterator[ChainedEvent]) -> list[Event]:
        events = map(history.mapper.to_domain_event, stored)
        return list(takewhile(lambda e: e.write_id == event.write_id, events))

    earlier = while_in_write(history.newest_first(before=number))
    return [*reversed(earlier), *while_in_write(history.oldest_first(start=number))]


def _refuse_if_later_events_depend_on_it(history: History, numbers: list[int]) -> None:
    if numbers := sorted(set(numbers)):
        latest = numbers[-_MAX_EVENTS_LISTED_IN_MESSAGE:]
        named = [f"event {n} ({summary(history.event(n))})" for n in latest]
        more = [f"{len(numbers) - len(latest):,} more"] if numbers != latest else []
        text = (
            f"That write can't be undone, because later events depend on it: "
            f"{listed(named + more, most=9)}. Undo those, the latest first, or correct the figures."
        )
        raise InputError(error(text, Undo(numbers[-1]), code="rested-on"))


def _changes_made_by_undo(
    aggregate: Aggregate, events: list[Event], before: dict[int, FigureEvent | None]
) -> Iterator[Change]:
    name = aggregate.name or None
    for event in events:
        if isinstance(event, FigureEvent) and isinstance(aggregate, FigureAggregate):
            old, new = before[event.number], aggregate.current_event(event)
            yield Change(
                distributor=name,
                figure=subject(event),
                old=amount(old) if old else None,
                new=amount(new) if new else None,
            )
        else:
            state = "undone" if event.number in aggregate.undone else "stands again"
            yield Change(
                distributor=name or event.distributor, figure=summary(event), old=None, new=state
            )


def _note_figures_kept_by_later_files(preview: UndoPreview) -> Iterator[Finding]:
    aggregate = preview.holder
    if not (preview.spared and isinstance(aggregate, FigureAggregate)):
        return
    figures = [each for each in preview.spared if isinstance(each, FigureEvent)]
    later = sorted(
        {
            repeat.number: repeat for e in figures for repeat in aggregate.repeated_by[e.number]
        }.items()
    )
    files = listed(f"{repeat.file} (event {number})" for number, repeat in later)
    yield note(
        f"{counted(len(figures), 'figure')} of that write will still count, as {files} gave the "
        f"same: {listed(map(subject, figures), most=_MAX_EVENTS_LISTED_IN_MESSAGE)}. "
        "If that was wrong too, undo it.",
        Undo(later[-1][0]),
        code="repeated-figure",
    )


def _imported_figures_in_years(later: list[Event], years: set[str]) -> list[FigureEvent]:
    return [e for e in later if isinstance(e, FigureEvent) and e.file and e.year in years]


def _note_later_files_may_repeat_figures(
    aggregate: Aggregate, figures: list[FigureEvent]
) -> Iterator[Finding]:
    """Notes the later files that may have given these figures too, without leaving a trace.

    A file leaves none if it prices fewer accounts, or if an earlier release imported it.
    """
    years, last = {e.year for e in figures}, max((e.number for e in figures), default=0)
    later = [event for event in aggregate.effective_events() if event.number > last]
    has_accounts = any(isinstance(e, TariffPriced) and len(e.prices) > 1 for e in figures)
    traced = {event.sha256 for event in later if event.repeats is not None}
    files = dict.fromkeys(
        event.file
        for event in _imported_figures_in_years(later, years)
        if event.sha256 not in traced or (has_accounts and isinstance(event, TariffPriced))
    )
    if files:
        yield note(
            f"The ledger can't tell whether {listed(files, 'or')} also gave any of these figures. "
            "If so, import it again.",
            code="repeated-figure",
        )


def _books_that_read_aggregate(history: History, aggregate: Aggregate) -> Iterator[Books]:
    if isinstance(aggregate, Distributor):
        yield Books(aggregate, history.reference)
    elif aggregate is history.reference:
        names = history.distributor_names()
        yield from (Books(history.distributor(name), history.reference) for name in names)


def _errors_left_in_other_aggregates(
    history: History, aggregate: Aggregate, events: list[Event]
) -> Iterator[Finding]:
    """Says what the undo, once applied, leaves wrong outside its own aggregate."""
    if aggregate is history.reference:
        yield from faults_of_changing_rule_sets(
            history, (each for each in events if isinstance(each, FigureEvent))
        )
    if not isinstance(aggregate, Distributor):
        return
    if not aggregate.exists and any(history.register_of(aggregate).histories.values()):
        yield error(
            f"That would leave {aggregate.name}'s customers with no distributor. Undo the "
            "customers' events first.",
            code="rested-on",
        )
    for name in {
        aggregate.name,
        *(e.to for e in aggregate.effective_events() if isinstance(e, Renamed)),
    }:
        other = history.distributor(name, or_new=True)
        if aggregate.exists and other.exists and other.id != aggregate.id:
            yield error(
                f"Another distributor has since taken the name {name}. Rename it first.",
                code="rested-on",
            )


def _figures_recorded_before_last_approval(
    books: Books | None, figures: list[FigureEvent]
) -> list[FigureEvent]:
    approvals = [each.event for each in books.approvals.values()] if books else []
    last_approval = max(approvals, default=0)
    return [figure for figure in figures if figure.number < last_approval]


def _undo_in_aggregate(
    pending: PendingWrite, aggregate: Aggregate, undo: Undone, report: WriteReport
) -> None:
    history, preview = pending.history, UndoPreview(aggregate, undo)
    _refuse_if_later_events_depend_on_it(history, preview.built_on())
    books = None
    resting: list[int] = []
    for books in _books_that_read_aggregate(history, aggregate):
        resting += approvals_resting_on(books, preview)
    _refuse_if_later_events_depend_on_it(history, resting)
    books = books if isinstance(aggregate, Distributor) else None
    figures = [each for each in preview.changed if isinstance(each, FigureEvent)]
    caps, before, retraction_check = all_revenue_caps(books) if books else {}, {}, None
    if isinstance(aggregate, FigureAggregate):
        before = {each.number: aggregate.current_event(each) for each in figures}
        retraction_check = RetractionCheck(aggregate, history.reference)
    pending.clerk.enter(aggregate, undo)
    if isinstance(aggregate, Distributor):
        _refuse_if_later_events_depend_on_it(
            history, later_changes_to_frozen_figures(aggregate, history.reference, undo)
        )
    # No approval rests on a figure, such as a `rules` entry, that was recorded after the last one.
    approved = _figures_recorded_before_last_approval(books, figures)
    faults = [
        *_errors_left_in_other_aggregates(history, aggregate, preview.changed),
        *(retraction_check.faults("Undoing it", approved) if retraction_check else ()),
    ]
    if faults:
        raise InputError(*faults)
    report.changes += _changes_made_by_undo(aggregate, preview.changed, before)
    report.findings += [
        *_note_figures_kept_by_later_files(preview),
        *_note_later_files_may_repeat_figures(aggregate, figures),
    ]
    if books and aggregate.exists:
        books.catch_up()
        report.findings += report_moved_caps(books, caps)
    pending.save(aggregate, books)


def undo(pending: PendingWrite, number: int, reason: str) -> WriteReport:
    history, report = pending.history, WriteReport()
    write = _events_in_same_write_as(history, number)
    fields = {"first": write[0].number, "last": write[-1].number, "reason": reason}
    one_of_each_aggregate = list({event.originator_id: event for event in write}.values())
    # Undo a rule set after the entries that name it. When undoing an undo, restore it before them.
    shared_last = not isinstance(write[0], Undone)
    for event in sorted(one_of_each_aggregate, key=lambda e: (not e.distributor) == shared_last):
        aggregate = history.aggregate_of(event)
        if by := aggregate.undone.get(event.number) or aggregate.spared.get(event.number):
            text = (
                f"That write is already undone, by event {by}. To bring it back, undo that event."
            )
            raise InputError(error(text, Undo(by), code="already-undone"))
        undone = Undone.model_validate(pending.clerk.envelope(aggregate) | fields)
        _undo_in_aggregate(pending, aggregate, undone, report)
    return report
