"""Repeats an import's warning that it may have misread a file, while that file's figures count."""

from collections.abc import Iterator
from typing import Any

from domain.model.aggregates import FigureAggregate
from domain.model.books import Books
from domain.model.events import Event, FigureEvent
from domain.review.doubts.collector import Doubt, approved_b_resting_on
from domain.values.findings import Finding, Place, doubt


def stored_reading_doubts(first: Event) -> Iterator[Finding]:
    """Gives the doubts that a write stored on its first event from a file."""
    for stored in first.doubts or ():
        place = Place(first.file, stored.sheet, stored.cell)
        yield doubt(stored.text, code=stored.code, event=first.number, place=place)


def _current_figures_from_import(
    aggregate: FigureAggregate[Any], first: Event
) -> list[FigureEvent]:
    """Lists the current figures that were last given by the import that wrote `first`.

    There are none once the same file has been imported again.
    """
    figures = []
    for figure in aggregate.current_figures():
        source = aggregate.last_given_by(figure)
        if source.import_id == first.import_id:
            figures.append(figure)
        elif source.sha256 == first.sha256 and source.recorded_at > first.recorded_at:
            return []
    return figures


def doubted_readings(books: Books) -> Iterator[Doubt]:
    aggregates: tuple[FigureAggregate[Any], ...] = books.reference, books.distributor
    for aggregate in aggregates:
        for first in aggregate.with_doubts:
            if first.number in aggregate.confirmed:
                continue
            if figures := _current_figures_from_import(aggregate, first):
                affected = {figure.number for figure in figures}
                affected.update(b for f in figures for b in approved_b_resting_on(books, f))
                for finding in stored_reading_doubts(first):
                    yield Doubt(first, finding, frozenset(affected))
