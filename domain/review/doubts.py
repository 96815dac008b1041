"""Figures that can be recorded, but look like slips."""

import re
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise

from domain.model.books import Books
from domain.model.events import FigureEvent, NumberEvent
from domain.values.cures import (
    Cure,
    Record,
    Retract,
)
from domain.values.decimals import WORKING, dollars
from domain.values.figures import MONEY
from domain.values.findings import Finding, warning
from domain.values.items import ACTUAL, ITEMS, place_in_books
from domain.values.names import nearest, quoted

Doubt = tuple[FigureEvent, Finding]

# A slip of unit is 1,000 times out. This leaves room for real change on top of it.
_SUSPECT_RATIO = 300
_SAME_SCALE = ("revenue", "allowed_revenue", "annual_revenue", "aar")
_ANY_SCALE = ("opening_balance", "adjustment", "balancing")
_NEVER_NEGATIVE = (*_SAME_SCALE, "expenditure", "opex")
_MOST_COMPARED = 50


def _stated(books: Books, event: NumberEvent) -> str:
    where = place_in_books(event.account, event.year)
    return f"{books.name}'s {event.item} for {where} is {dollars(event.value)}"


def _record_again(books: Books, event: FigureEvent) -> Cure:
    return Record(
        books.name,
        event.year,
        event.account,
        event.item,
        event.status,
        event.name or None,
        correcting=event.status == ACTUAL,
    )


def _far_apart(one: NumberEvent, other: NumberEvent) -> bool:
    small, large = sorted((one.value.copy_abs(), other.value.copy_abs()))
    return large > WORKING.multiply(small, _SUSPECT_RATIO)


def _out_of_scale(books: Books, amounts: list[NumberEvent]) -> Iterator[Doubt]:
    """Amounts far from most others of their kind: the sign of a slip between $ and $'000."""
    series: dict[tuple[object, ...], list[NumberEvent]] = defaultdict(list)
    for event in amounts:
        kind = "revenue" if event.item in _SAME_SCALE else event.item
        series[event.account, kind, event.line].append(event)
    for alike in series.values():
        alike.sort(key=lambda event: event.value.copy_abs())
        if not _far_apart(alike[0], alike[-1]):
            continue
        middles = (alike[(len(alike) - 1) // 2], alike[len(alike) // 2])
        for event in alike:
            if usual := next((m for m in middles if _far_apart(event, m)), None):
                text = (
                    f"{_stated(books, event)}, but its {usual.item} for {usual.year} is "
                    f"{dollars(usual.value)}. Is one in the wrong unit, and so a thousand times "
                    "out or more?"
                )
                yield event, warning(text, _record_again(books, event))


def _wrong_signs(books: Books, amounts: list[NumberEvent]) -> Iterator[Doubt]:
    """One line may be a refund, but a negative total is a general ledger's sign."""
    signed = [event for event in amounts if event.item in _NEVER_NEGATIVE]
    totals: dict[tuple[object, ...], Decimal] = defaultdict(Decimal)
    for event in signed:
        totals[event.year, event.account, event.item, event.status] += event.value
    for event in signed:
        if event.value < 0 and totals[event.year, event.account, event.item, event.status] < 0:
            text = f"{_stated(books, event)}. Revenue and costs are both recorded as positive."
            yield event, warning(text, _record_again(books, event))


def _periods_cut_short(books: Books) -> Iterator[Doubt]:
    for earlier, later in pairwise(books.outline.periods):
        if later.first.start < earlier.last.end:
            text = (
                f"{books.name}'s {later.rules.name} period from {later.first} cuts short the one "
                f"that runs from {earlier.first} to {earlier.last}. A period needs one rules "
                "entry, in its first year."
            )
            event = books.distributor.latest(later.first, None, "rules")[""]
            yield event, warning(text, Retract(event.number))


def doubts(books: Books) -> list[Doubt]:
    amounts = [
        event
        for event in books.distributor.all_standing()
        if isinstance(event, NumberEvent)
        and event.value
        and event.item in ITEMS
        and ITEMS[event.item].unit == MONEY
        and event.item not in _ANY_SCALE
    ]
    return [
        *_out_of_scale(books, amounts),
        *_wrong_signs(books, amounts),
        *_periods_cut_short(books),
    ]


def misspelt_lines(books: Books, new: set[int]) -> Iterator[Finding]:
    """A new line adds to the old ones, so a misspelt name counts an amount twice."""
    if len(new) == books.distributor.version:
        return
    for (_, _, item), by_status in books.distributor.figures.items():
        events = [event for lines in by_status.values() for event in lines.values()]
        if item not in ITEMS or len(events) > _MOST_COMPARED:
            continue
        old = {event.line: event.name for event in events if event.number not in new and event.name}
        for event in events:
            if event.name and event.line not in old:
                digits = re.findall(r"[0-9]+", event.name)  # Line 1 and Line 2 are two lines
                rivals = [name for name in old.values() if re.findall(r"[0-9]+", name) == digits]
                for close in nearest(event.name, rivals, cutoff=0.75)[:1]:
                    text = (
                        f"{quoted(event.name)} is a new line of {books.name}'s {item} for "
                        f"{place_in_books(event.account, event.year)}, so it adds to "
                        f"{quoted(close)}. Is it a typo for that?"
                    )
                    yield warning(text, Retract(event.number))
