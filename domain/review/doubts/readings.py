"""Keeps an import's warning that it may have misread a file, while that file's figures stand."""

from collections.abc import Iterator
from typing import Any

from domain.model.aggregates import FigureAggregate
from domain.model.books import Books
from domain.model.events import Event, FigureEvent
from domain.review.doubts.inquiry import Doubt, entries_resting_on
from domain.values.findings import Finding, Place, doubt


def stored_reading_doubts(first: Event) -> Iterator[Finding]:
    """Gives the doubts that a write kept on its first event from a file."""
    for each in first.doubts or ():
        place = Place(first.file, each.sheet, each.cell)
        yield doubt(each.text, code=each.code, event=first.number, place=place)


def _figures_still_from_same_import(
    aggregate: FigureAggregate[Any], first: Event
) -> list[FigureEvent]:
    """Finds the figures still in doubt from one import: none once its file is read again, and not
    those that a later file gives.
    """
    own = []
    for figure in aggregate.current_figures():
        source = aggregate.last_given_by(figure)
        if source.sha256 == first.sha256 and source.recorded_at > first.recorded_at:
            return []
        if source.import_id == first.import_id:
            own.append(figure)
    return own


def doubted_readings(books: Books) -> Iterator[Doubt]:
    aggregates: tuple[FigureAggregate[Any], ...] = books.reference, books.distributor
    for aggregate in aggregates:
        for first in aggregate.with_doubts:
            if first.number in aggregate.confirmed:
                continue
            figures = _figures_still_from_same_import(aggregate, first)
            reach = {figure.number for figure in figures}
            reach.update(each for figure in figures for each in entries_resting_on(books, figure))
            for finding in stored_reading_doubts(first) if figures else ():
                yield Doubt(first, finding, frozenset(reach), frozenset())
