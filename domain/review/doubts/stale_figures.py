"""Doubts a figure that seems to come from last year's file, or from an earlier draft."""

from collections import defaultdict

from domain.model.events import FigureEvent, NumberEvent
from domain.review.doubts.inquiry import Inquiry
from domain.values.cures import Undo

_ITEMS_NEW_EACH_YEAR = ("cpi_change", "incentive")  # An X or a pass-through may truly repeat.
_FEWEST_DIGITS = 4  # Two rounder figures may be equal by chance.


def figures_copied_forward(inquiry: Inquiry) -> None:
    books, distributor = inquiry.books, inquiry.books.distributor
    for year, account, item in distributor.figures:
        if item not in _ITEMS_NEW_EACH_YEAR:
            continue
        earlier = distributor.latest(books.timeline.previous(year), account, item)
        for line, event in distributor.latest(year, account, item).items():
            before = earlier.get(line)
            if not (isinstance(event, NumberEvent) and isinstance(before, NumberEvent)):
                continue
            is_precise = len(event.value.normalize().as_tuple().digits) >= _FEWEST_DIGITS
            if is_precise and event.value == before.value:
                why = (
                    f"That is the figure of {before.year} (event {before.number}), to the last "
                    "digit. Was it copied forward?"
                )
                inquiry.doubt(event.number, why)


def _events_from_reimported_files(events: list[FigureEvent]) -> list[FigureEvent]:
    """Finds the events of each file that an earlier write had imported, byte for byte."""
    first_times: dict[str, str] = {}
    return [
        each
        for each in events
        if each.sha256 and first_times.setdefault(each.sha256, each.recorded_at) != each.recorded_at
    ]


def _restores_old_value(history: list[FigureEvent]) -> bool:
    """Tells whether a figure's last event restores a value that another source had replaced."""
    *earlier, last = history
    if not any(each.content == last.content for each in earlier[:-1]):
        return False
    return earlier[-1].content != last.content and earlier[-1].sha256 != last.sha256


def older_files_imported_again(inquiry: Inquiry) -> None:
    """Doubts a file that was imported again unchanged,
    and put its old figures back over newer ones.
    """
    distributor = inquiry.books.distributor
    events = [each for each in distributor.effective_events() if isinstance(each, FigureEvent)]
    again = {each.number for each in _events_from_reimported_files(events)}
    again -= distributor.supposed  # A what-if may well try an old draft.
    if not again:
        return
    histories: dict[object, list[FigureEvent]] = defaultdict(list)
    for each in events:
        histories[distributor.key(each), each.status, each.line].append(each)
    reverted: dict[object, list[tuple[FigureEvent, FigureEvent]]] = defaultdict(list)
    for history in histories.values():
        last = history[-1]
        if (
            last.number in again
            and distributor.current_event(last)
            and _restores_old_value(history)
        ):
            reverted[last.write_id].append((last, history[-2]))
    for (first, newer), *others in reverted.values():
        why = (
            f"It comes from {first.file}, which was imported again unchanged, and it replaced the "
            f"newer figure of event {newer.number}. Was that file an old draft?"
        )
        also = [each.number for each, _ in others]
        inquiry.doubt(first.number, why, Undo(first.number), also, code="older-file")
