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
    numbers: dict[str, set[int]] = defaultdict(set)
    names: dict[str, str] = {}
    for origin, figure in repeated:
        numbers[origin.sha256].add(figure.number)
        names.setdefault(origin.sha256, origin.file)
    traced: set[str] = set()
    for position, event in enumerate(clerk.written):
        if event.sha256 and event.sha256 not in traced:
            traced.add(event.sha256)
            repeats = tuple(sorted(numbers.pop(event.sha256, ())))
            clerk.written[position] = event.model_copy(update={"repeats": repeats})
            aggregate.add_repeats(clerk.written[position])
    # A file that is imported a second time records nothing.
    known = {each.sha256 for each in aggregate.events_of_writes_not_undone()} if numbers else set()
    for sha256, figures in numbers.items():
        if sha256 not in known:
            file = {"file": names[sha256], "sha256": sha256}
            clerk.write(aggregate, FiguresRepeated, repeats=tuple(sorted(figures)), **file)
