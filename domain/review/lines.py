"""Warns of a new line that may repeat an old one, as the amount would be counted twice."""

import re
from collections.abc import Iterable, Iterator, Sequence

from domain.model.books import Books
from domain.model.describe import subject
from domain.model.events import FigureEvent, MonthRecorded
from domain.model.line_keys import UNNAMED_LINE
from domain.review.doubts import doubts
from domain.review.doubts.double_counting import MAX_LINES_TO_COMPARE, count_uses_of_name
from domain.values.cures import Retract
from domain.values.findings import Finding, warning
from domain.values.items import ITEMS, account_and_year
from domain.values.names import listed, nearest, quoted


def _similar_name_warning(books: Books, new: FigureEvent, old: FigureEvent) -> Finding:
    """Warns that two lines may be one, and suggests retracting the name that is used less."""
    text = (
        f"{quoted(new.name)} is a new line of {books.name}'s {new.item} for "
        f"{account_and_year(new.account, new.year)}, so it adds to {quoted(old.name)}. If they are "
        f"one line, retract the one that is misspelt: event {new.number} or event {old.number}."
    )
    new_uses, old_uses = count_uses_of_name(books, new), count_uses_of_name(books, old)
    rarer = new if new_uses < old_uses else old
    cure = None if new_uses == old_uses else Retract(rarer.number)
    return warning(text, cure, code="counted-twice")


def _line_with_most_similar_name(name: str, lines: Iterable[FigureEvent]) -> FigureEvent | None:
    numbers = re.findall(r"[0-9]+", name)  # Line 1 and Line 2 are two lines.
    by_name = {line.name: line for line in lines if re.findall(r"[0-9]+", line.name) == numbers}
    return next((by_name[similar] for similar in nearest(name, by_name, cutoff=0.75)), None)


def _is_pair_already_doubted(books: Books, one: FigureEvent, other: FigureEvent) -> bool:
    pair = {one.number, other.number}
    return any(d.event.number in pair and pair <= d.affected_events for d in doubts(books))


def _warn_of_misspelt_new_lines(
    books: Books, lines: list[FigureEvent], new: set[int]
) -> Iterator[Finding]:
    old = {event.line: event for event in lines if event.number not in new and event.name}
    for event in lines:
        if event.name and event.line not in old:
            similar = _line_with_most_similar_name(event.name, old.values())
            if similar and not _is_pair_already_doubted(books, event, similar):
                yield _similar_name_warning(books, event, similar)


def misspelt_lines(books: Books, new: set[int]) -> Iterator[Finding]:
    """Warns of each new line whose name is like an old one's. `new` holds events' numbers."""
    distributor = books.distributor
    if len(new) == distributor.version:
        return  # No line is old.
    new_events = (distributor.events[number] for number in new)
    keys = {distributor.key(e) for e in new_events if isinstance(e, FigureEvent) and e.name}
    for (year, account, item), by_status in distributor.figures.items():
        if (year, account, item) in keys and item in ITEMS:
            lines = [event for by_line in by_status.values() for event in by_line.values()]
            if len(lines) <= MAX_LINES_TO_COMPARE:
                yield from _warn_of_misspelt_new_lines(books, lines, new)


def _named_lines_the_unnamed_may_double_count(
    lines: Iterable[FigureEvent], unnamed: FigureEvent, new: set[int]
) -> list[FigureEvent]:
    """Finds the named amounts that are new if the unnamed one is old, or old if it is new."""
    named = [e for e in lines if e.name and e.content and not isinstance(e, MonthRecorded)]
    return [event for event in named if (event.number in new) != (unnamed.number in new)]


def unnamed_beside_named(books: Books, new: Sequence[FigureEvent]) -> Iterator[Finding]:
    """Warns where a write puts a named line beside an unnamed one, which may be the same amount."""
    distributor, numbers = books.distributor, {event.number for event in new}
    places = {(distributor.key(e), e.status) for e in new if e.item in ITEMS and e.account}
    for key, status in sorted(places):
        lines = distributor.figures[key][status]
        if not (unnamed := lines.get(UNNAMED_LINE)) or not unnamed.content:
            continue
        named = _named_lines_the_unnamed_may_double_count(lines.values(), unnamed, numbers)
        if named and not _is_pair_already_doubted(books, unnamed, named[0]):
            names = listed(f"{quoted(event.name)} (event {event.number})" for event in named)
            yield warning(
                f"{books.name}'s {subject(unnamed)} has no name (event {unnamed.number}), and it "
                f"adds to {names}. If it is their total, or one of them, retract it.",
                Retract(unnamed.number),
                code="counted-twice",
            )
