"""A new line with a name like an old one's. Only the surest of these stay on as doubts."""

import re
from collections.abc import Iterator, Sequence

from domain.model.books import Books
from domain.model.describe import subject
from domain.model.events import FigureEvent, MonthRecorded
from domain.model.line_keys import UNNAMED_LINE
from domain.review.doubts import doubts
from domain.review.doubts.twins import MOST_COMPARED, uses
from domain.values.cures import Retract
from domain.values.findings import Finding, warning
from domain.values.items import ITEMS, place_in_books
from domain.values.names import listed, nearest, quoted


def _twins(books: Books, new: FigureEvent, old: FigureEvent) -> Finding:
    """The new line may be the typo, or its correction. Only other uses of a name can tell."""
    text = (
        f"{quoted(new.name)} is a new line of {books.name}'s {new.item} for "
        f"{place_in_books(new.account, new.year)}, so it adds to {quoted(old.name)}. If they are "
        f"one line, retract the one that is misspelt: event {new.number} or event {old.number}."
    )
    ours, theirs = uses(books, new), uses(books, old)
    return warning(
        text,
        None if ours == theirs else Retract((new if ours < theirs else old).number),
        code="counted-twice",
    )


def misspelt_lines(books: Books, new: set[int]) -> Iterator[Finding]:
    if len(new) == books.distributor.version:
        return
    for (_, _, item), by_status in books.distributor.figures.items():
        events = [event for lines in by_status.values() for event in lines.values()]
        if item not in ITEMS or len(events) > MOST_COMPARED:
            continue
        old = {event.line: event for event in events if event.number not in new and event.name}
        for event in events:
            if event.name and event.line not in old:
                digits = re.findall(r"[0-9]+", event.name)  # Line 1 and Line 2 are two lines
                rivals = {
                    e.name: e for e in old.values() if re.findall(r"[0-9]+", e.name) == digits
                }
                for close in nearest(event.name, rivals, cutoff=0.75)[:1]:
                    pair = {event.number, rivals[close].number}
                    if not any(
                        pair <= each.reach and each.event.number in pair for each in doubts(books)
                    ):
                        yield _twins(books, event, rivals[close])


def beside_unnamed(books: Books, new: Sequence[FigureEvent]) -> Iterator[Finding]:
    """A table's lone row has no name, so its correction under one would count it twice."""
    distributor, numbers = books.distributor, {event.number for event in new}
    places = {(distributor.key(e), e.status) for e in new if e.item in ITEMS and e.account}
    for key, status in sorted(places):
        lines = distributor.figures[key][status]
        if not (unnamed := lines.get(UNNAMED_LINE)) or not unnamed.content:
            continue
        is_new = unnamed.number in numbers
        named = [e for e in lines.values() if e.name and (e.number in numbers) != is_new]
        if named := [e for e in named if e.content and not isinstance(e, MonthRecorded)]:
            names = listed(f"{quoted(each.name)} (event {each.number})" for each in named)
            yield warning(
                f"{books.name}'s {subject(unnamed)} has no name (event {unnamed.number}), and it "
                f"adds to {names}. If it is their total, or one of them, retract it.",
                Retract(unnamed.number),
                code="counted-twice",
            )
