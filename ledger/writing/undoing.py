"""Plans the undoing of a whole write."""

from collections.abc import Iterator
from itertools import takewhile

from domain.decisions.undoing import approvals_resting_on, built_on, concerned, thawed
from domain.decisions.withdrawing import Soundness
from domain.model.aggregates import Aggregate, Distributor, FigureAggregate
from domain.model.books import Books
from domain.model.describe import amount, subject, summary
from domain.model.events import Event, FigureEvent, Renamed, Undone
from domain.review.effects import cap_moves, caps_of
from domain.values.cures import Undo
from domain.values.findings import Finding, InputError, error, note
from domain.values.names import listed
from ledger.application import History
from ledger.results.recording import Change
from ledger.store.recorder import ChainedEvent
from ledger.writing.rule_sets import upsets
from ledger.writing.transaction import Changes, Report

_NAMED = 5


def _write_of(history: History, number: int) -> list[Event]:
    """The events of one write are consecutive, and share their time and their author."""
    event = history.event(number)

    def run(stored: Iterator[ChainedEvent]) -> list[Event]:
        events = map(history.mapper.to_domain_event, stored)
        return list(
            takewhile(lambda e: (e.recorded_at, e.by) == (event.recorded_at, event.by), events)
        )

    earlier = run(history.newest_first(before=number))
    return [*reversed(earlier), *run(history.oldest_first(start=number))]


def _refuse(history: History, numbers: list[int]) -> None:
    if numbers := sorted(set(numbers)):
        named = [f"event {n} ({summary(history.event(n))})" for n in numbers[-_NAMED:]]
        more = [f"{len(numbers) - _NAMED:,} more"] if len(numbers) > _NAMED else []
        text = (
            f"That write can't be undone, because later events rest on it: "
            f"{listed(named + more, most=9)}. Undo those, the latest first, or correct the figures."
        )
        raise InputError(error(text, Undo(numbers[-1]), code="rested-on"))


def _changes(
    holder: Aggregate, events: list[Event], before: dict[int, FigureEvent | None]
) -> Iterator[Change]:
    name = holder.name or None
    for event in events:
        if isinstance(event, FigureEvent) and isinstance(holder, FigureAggregate):
            old, new = before[event.number], holder.standing(event)
            yield Change(
                distributor=name,
                figure=subject(event),
                old=amount(old) if old else None,
                new=amount(new) if new else None,
            )
        else:
            state = "undone" if event.number in holder.undone else "stands again"
            yield Change(
                distributor=name or event.distributor, figure=summary(event), old=None, new=state
            )


def _may_be_repeated(holder: Aggregate, figures: list[FigureEvent]) -> Iterator[Finding]:
    """A figure that a later file only repeated made no event, so nothing shows that it did."""
    years, last = {e.year for e in figures}, max((e.number for e in figures), default=0)
    later = (e for e in holder.counting() if e.number > last and isinstance(e, FigureEvent))
    if files := list(dict.fromkeys(e.file for e in later if e.file and e.year in years)):
        yield note(
            f"A figure that a later file only repeated is undone too. If {listed(files, 'or')} "
            "has any of these, import it again.",
            code="repeated-figure",
        )


def _books_on(history: History, holder: Aggregate) -> Iterator[Books]:
    if isinstance(holder, Distributor):
        yield Books(holder, history.reference)
    elif holder is history.reference:
        names = history.distributor_names()
        yield from (Books(history.distributor(name), history.reference) for name in names)


def _faults(history: History, holder: Aggregate, events: list[Event]) -> Iterator[Finding]:
    """What the undo, once applied, leaves wrong outside its own aggregate."""
    if holder is history.reference:
        yield from upsets(history, (each for each in events if isinstance(each, FigureEvent)))
    if not isinstance(holder, Distributor):
        return
    if not holder.exists and any(history.register_of(holder).histories.values()):
        yield error(
            f"That would leave {holder.name}'s customers with no distributor. Undo them first.",
            code="rested-on",
        )
    for name in {holder.name, *(e.to for e in holder.counting() if isinstance(e, Renamed))}:
        other = history.distributor(name, or_new=True)
        if holder.exists and other.exists and other.id != holder.id:
            yield error(
                f"Another distributor has since taken the name {name}. Rename it first.",
                code="rested-on",
            )


def _undo_in(
    changes: Changes, holder: Aggregate, span: dict[str, int], reason: str, report: Report
) -> None:
    history, own = changes.history, holder.between(**span)
    events = [each for event in own for each in concerned(holder, event)]
    undo = Undone.model_validate(changes.clerk.envelope(holder) | span | {"reason": reason})
    resting, books = built_on(holder, **span), None
    for books in _books_on(history, holder):
        resting += approvals_resting_on(books, holder, undo)
    _refuse(history, resting)
    books = books if isinstance(holder, Distributor) else None
    figures = [each for each in events if isinstance(each, FigureEvent)]
    caps, before, soundness = caps_of(books) if books else {}, {}, None
    if isinstance(holder, FigureAggregate):
        before = {each.number: holder.standing(each) for each in figures}
        soundness = Soundness(holder, history.reference)
    changes.clerk.enter(holder, undo)
    if isinstance(holder, Distributor):
        _refuse(history, thawed(holder, history.reference, undo))
    faults = [
        *_faults(history, holder, events),
        *(soundness.faults("Undoing it", figures) if soundness else ()),
    ]
    if faults:
        raise InputError(*faults)
    report.changes += _changes(holder, events, before)
    report.findings += _may_be_repeated(holder, figures)
    if books and holder.exists:
        books.catch_up()
        report.findings += cap_moves(books, caps)
    changes.keep(holder, books)


def undo(changes: Changes, number: int, reason: str) -> Report:
    history, report = changes.history, Report()
    write = _write_of(history, number)
    span = {"first": write[0].number, "last": write[-1].number}
    firsts = list({event.originator_id: event for event in write}.values())
    # A rule set goes after the entries that name it, and comes back before them.
    shared_last = not isinstance(write[0], Undone)
    for event in sorted(firsts, key=lambda each: (not each.distributor) == shared_last):
        holder = history.holder(event)
        if event.number in holder.undone:
            by = holder.undone[event.number]
            text = f"That write is already undone, by event {by}. To bring it back, undo that."
            raise InputError(error(text, Undo(by), code="already-undone"))
        _undo_in(changes, holder, span, reason, report)
    return report
