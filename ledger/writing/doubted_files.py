"""Stores an import's doubts about how it read each file, so that later queries can show them."""

from collections.abc import Iterable
from typing import Any

from domain.decisions.recording import Clerk
from domain.model.aggregates import FigureAggregate
from domain.model.entries import Entry, Origin
from domain.model.events import ReadingDoubt
from domain.review.doubts.readings import stored_reading_doubts
from domain.values.findings import Finding, Place


def _as_stored_doubt(finding: Finding, origin: Origin) -> ReadingDoubt:
    """Turns a doubt into its stored form, which names its file without the folder."""
    place, text = finding.place or Place(), finding.text.replace(origin.path, origin.file)
    return ReadingDoubt(code=finding.code, text=text, sheet=place.sheet, cell=place.cell)


def store_reading_doubts(
    aggregate: FigureAggregate[Any], entries: Iterable[Entry], findings: list[Finding], clerk: Clerk
) -> dict[Finding, Finding]:
    """Puts each doubt on the first event from its file, and maps it to its stored form."""
    doubts = [each for each in dict.fromkeys(findings) if each.is_doubt and each.event is None]
    if not doubts:
        return {}
    origins = {entry.origin.sha256: entry.origin for entry in entries if entry.origin}
    stored: dict[Finding, Finding] = {}
    for position, event in enumerate(clerk.written):
        if not (origin := origins.pop(event.sha256 or "", None)):
            continue
        if own := [each for each in doubts if each.place and each.place.file == origin.path]:
            kept = tuple(_as_stored_doubt(each, origin) for each in own)
            clerk.written[position] = first = event.model_copy(update={"doubts": kept})
            aggregate.add_doubts(first)
            stored |= zip(own, stored_reading_doubts(first), strict=True)
    return stored
