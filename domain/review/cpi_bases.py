"""Warns of a CPI that was meant as a correction, but corrects nothing as it names no base."""

from collections.abc import Iterable, Iterator

from domain.model.aggregates import ReferenceData
from domain.model.events import FigureEvent
from domain.values.findings import Finding, warning
from domain.values.names import listed, quoted


def cpi_without_a_base(reference: ReferenceData, new: Iterable[FigureEvent]) -> Iterator[Finding]:
    for event in new:
        if event.item != "cpi" or event.name:
            continue
        named = [each for each in reference.latest(event.year, None, "cpi").values() if each.name]
        if named and all(each.content != event.content for each in named):
            bases = listed(quoted(each.name) for each in named)
            yield warning(
                f"This CPI for {event.year} names no base, so it doesn't replace that quarter's "
                f"CPI on {bases}. To correct that, undo this and give the base as its name.",
                code="cpi-other-base",
                event=event.number,
            )
