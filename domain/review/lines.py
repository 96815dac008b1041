"""Warns of a new line whose name is like an old one's, as the amount may be counted twice."""

import re
from collections.abc import Iterable, Iterator, Sequence

from domain.model.books import Books
from domain.model.describe import subject
from domain.model.events import FigureEvent, MonthRecorded
from domain.model.line_keys import UNNAMED_LINE
from domain.review.doubts import doubts
from domain.review.doubts.twins import MOST_COMPARED, uses_of_name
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
    ours, theirs = uses_of_name(books, new), uses_of_name(books, old)
    return warning(
        text,
        None if ours == theirs else Retract((new if ours < theirs else old).number),
        code="counted-twice",
    )


def _existing_line_with_most_similar_name(
    event: FigureEvent, old: Iterable[FigureEvent]
) -> FigureEvent | None:
    digits = re.findall(r"[0-9]+", event.name)  # Line 1 and Line 2 are two lines.
    rivals = {each.name: each for each in old if re.findall(r"[0-9]+", each.name) == digits}
    return next((rivals[name] for name in nearest(event.name, rivals, cutoff=0.75)), None)


def _is_already_doubted(books: Books, pair: set[int]) -> bool:
    return any(pair <= each.affected_events and each.event.number in pair for each in doubts(books))


def _warn_of_misspelt_new_lines(
    books: Books, events: list[FigureEvent], new: set[int]
) -> Iterator[Finding]:
    old = {event.line: event for event in events if event.number not in new and event.name}
    for event in events:
        if event.name and event.line not in old:
            rival = _existing_line_with_most_similar_name(event, old.values())
            if rival and not _is_already_doubted(books, {event.number, rival.number}):
                yield _similar_name_warning(books, event, rival)


def misspelt_lines(books: Books, new: set[int]) -> Iterator[Finding]:
    if len(new) == books.distributor.version:
        return
    for (_, _, item), by_status in books.distributor.figures.items():
        events = [event for lines in by_status.values() for event in lines.values()]
        if item in ITEMS and len(events) <= MOST_COMPARED:
            yield from _warn_of_misspelt_new_lines(books, events, new)


def _named_lines_from_another_write(
    lines: Iterable[FigureEvent], unnamed: FigureEvent, new: set[int]
) -> list[FigureEvent]:
    """Finds the named amounts that are new if the unnamed one is old, or old if it is new."""
    named = [e for e in lines if e.name and e.content and not isinstance(e, MonthRecorded)]
    return [each for each in named if (each.number in new) != (unnamed.number in new)]


def unnamed_beside_named(books: Books, new: Sequence[FigureEvent]) -> Iterator[Finding]:
    """Warns where a write puts a named line beside an unnamed one, which may be the same amount."""
    distributor, numbers = books.distributor, {event.number for event in new}
    places = {(distributor.key(e), e.status) for e in new if e.item in ITEMS and e.account}
    for key, status in sorted(places):
        lines = distributor.figures[key][status]
        if not (unnamed := lines.get(UNNAMED_LINE)) or not unnamed.content:
            continue
        named = _named_lines_from_another_write(lines.values(), unnamed, numbers)
        if named and not _is_already_doubted(books, {unnamed.number, named[0].number}):
            names = listed(f"{quoted(each.name)} (event {each.number})" for each in named)
            yield warning(
                f"{books.name}'s {subject(unnamed)} has no name (event {unnamed.number}), and it "
                f"adds to {names}. If it is their total, or one of them, retract it.",
                Retract(unnamed.number),
                code="counted-twice",
            )
