"""Leaves a trace of the figures that a file gave again, unchanged.

Such a figure makes no event of its own. Without the trace, undoing the write that first recorded it
would lose it, and a new version of the file couldn't retract it.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from domain.decisions.recording import Clerk
from domain.model.aggregates import FigureAggregate
from domain.model.entries import Origin
from domain.model.events import FigureEvent, FiguresRepeated


def trace_repeats(
    aggregate: FigureAggregate[Any], repeated: Iterable[tuple[Origin, FigureEvent]], clerk: Clerk
) -> None:
    """Lists each file's repeated figures on the first event written from that file.

    An empty list is stored too, to tell this write from one of an earlier release.
    """
    repeats_by_hash: dict[str, set[int]] = defaultdict(set)
    file_by_hash: dict[str, str] = {}
    for origin, figure in repeated:
        repeats_by_hash[origin.sha256].add(figure.number)
        file_by_hash.setdefault(origin.sha256, origin.file)
    traced: set[str] = set()
    for position, event in enumerate(clerk.written):
        if event.sha256 and event.sha256 not in traced:
            traced.add(event.sha256)
            repeats = tuple(sorted(repeats_by_hash.pop(event.sha256, ())))
            clerk.written[position] = event.model_copy(update={"repeats": repeats})
            aggregate.add_repeats(clerk.written[position])
    if not repeats_by_hash:
        return
    # A file with no new figure gets an event of its own, unless it has been imported before.
    imported = {event.sha256 for event in aggregate.events_of_writes_not_undone()}
    for sha256, numbers in repeats_by_hash.items():
        if sha256 not in imported:
            source = {"file": file_by_hash[sha256], "sha256": sha256}
            clerk.write(aggregate, FiguresRepeated, repeats=tuple(sorted(numbers)), **source)
