"""Doubts a figure that seems to come from last year's file, or from an earlier draft."""

from collections import defaultdict

from domain.model.aggregates import Distributor
from domain.model.events import FigureEvent, NumberEvent
from domain.review.doubts.collector import DoubtCollector
from domain.values.cures import Undo

_ITEMS_NEW_EACH_YEAR = ("cpi_change", "incentive")  # An X or a pass-through may truly repeat.
_MIN_SIGNIFICANT_DIGITS = 4  # Two rounder figures may be equal by chance.


def figures_copied_forward(collector: DoubtCollector) -> None:
    books, distributor = collector.books, collector.books.distributor
    for year, account, item in distributor.figures:
        if item not in _ITEMS_NEW_EACH_YEAR:
            continue
        last_years = distributor.latest(books.timeline.previous(year), account, item)
        for line, new in distributor.latest(year, account, item).items():
            old = last_years.get(line)
            if not (isinstance(new, NumberEvent) and isinstance(old, NumberEvent)):
                continue
            if new.value == old.value and _significant_digits(new) >= _MIN_SIGNIFICANT_DIGITS:
                why = (
                    f"That is the figure of {old.year} (event {old.number}), to the last digit. "
                    "Was it copied forward?"
                )
                collector.doubt(new.number, why)


def _significant_digits(event: NumberEvent) -> int:
    return len(event.value.normalize().as_tuple().digits)


def _event_numbers_from_repeat_imports(events: list[FigureEvent]) -> set[int]:
    """Gives the numbers of the events whose file an earlier write had imported, byte for byte."""
    first_imported_at = {event.sha256: event.recorded_at for event in reversed(events)}
    return {e.number for e in events if e.sha256 and e.recorded_at != first_imported_at[e.sha256]}


def _restores_old_value(history: list[FigureEvent]) -> bool:
    """Tells whether a figure's last event restores a value that another source had replaced."""
    if not any(event.content == history[-1].content for event in history[:-2]):
        return False
    replaced, last = history[-2:]
    return replaced.content != last.content and replaced.sha256 != last.sha256


def _history_of_each_figure(
    distributor: Distributor, events: list[FigureEvent]
) -> list[list[FigureEvent]]:
    histories: dict[object, list[FigureEvent]] = defaultdict(list)
    for event in events:
        histories[distributor.key(event), event.status, event.line].append(event)
    return list(histories.values())


def older_files_imported_again(collector: DoubtCollector) -> None:
    """Doubts a file that was imported again unchanged, and put old figures back over newer ones."""
    distributor = collector.books.distributor
    events = [event for event in distributor.effective_events() if isinstance(event, FigureEvent)]
    # A what-if may well try an old draft.
    if not (reimported := _event_numbers_from_repeat_imports(events) - distributor.supposed):
        return
    reverted_by_write: dict[object, list[list[FigureEvent]]] = defaultdict(list)
    for history in _history_of_each_figure(distributor, events):
        last = history[-1]
        is_reimported = last.number in reimported and distributor.current_event(last)
        if is_reimported and _restores_old_value(history):
            reverted_by_write[last.write_id].append(history)
    for first, *others in reverted_by_write.values():
        newer, restored = first[-2:]
        why = (
            f"It comes from {restored.file}, which was imported again unchanged, and it replaced "
            f"the newer figure of event {newer.number}. Was that file an old draft?"
        )
        also = [history[-1].number for history in others]
        collector.doubt(restored.number, why, Undo(restored.number), also, code="older-file")
