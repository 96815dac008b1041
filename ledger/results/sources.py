"""Writes a result's `source`, and takes it apart for a view that has only that text."""

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from domain.model.events import Event

_ONE_SOURCE_PATTERN = re.compile(r"(.*?)(?:, (row \d+))? \(SHA-256 (\w+)\)(?:; |\Z)", re.DOTALL)


class Source(NamedTuple):
    file_and_sheet: str
    row: str  # The row reads "row 4", or is empty.
    sha256: str

    @property
    def place(self) -> str:
        return f"{self.file_and_sheet}, {self.row}" if self.row else self.file_and_sheet


def source_place(event: "Event") -> str:
    sheet = f", sheet {event.sheet}" if event.sheet else ""
    row = f", row {event.row}" if event.row else ""
    return f"{event.file}{sheet}{row}"


def source_text(events: Iterable["Event"], *, with_sheet_and_row: bool) -> str | None:
    """Names each file that the events came from, with its SHA-256."""
    sources = (
        f"{source_place(event) if with_sheet_and_row else event.file} (SHA-256 {event.sha256})"
        for event in events
        if event.file
    )
    return "; ".join(dict.fromkeys(sources)) or None


def split_source_text(text: str | None) -> list[Source]:
    """Takes apart what `source_text` wrote, which for a whole write may name several files."""
    return [Source(*parts) for parts in _ONE_SOURCE_PATTERN.findall(text or "")]
