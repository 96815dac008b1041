"""Keeps a unit such as $'000 out of a line's name, as the ledger holds every line in dollars."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from domain.model.entries import Entry
from domain.model.events import FigureEvent
from domain.values.items import ITEMS
from domain.values.names import fold, without_money_unit


def _line_key_without_unit(figure: Entry | FigureEvent) -> tuple[str | None, ...]:
    return figure.year, figure.account, figure.item, fold(without_money_unit(figure.name))


def named_without_units(recorded: Iterable[FigureEvent], entries: Sequence[Entry]) -> list[Entry]:
    """Strips money units from the entries' names.

    A line that an earlier release recorded with its unit keeps that name, or it would count twice.
    """
    recorded_names = {
        _line_key_without_unit(event): event.name
        for event in recorded
        if event.name and event.item in ITEMS and without_money_unit(event.name) != event.name
    }

    def renamed(entry: Entry) -> Entry:
        name = without_money_unit(entry.name)
        if recorded_names:
            name = recorded_names.get(_line_key_without_unit(entry), name)
        return entry if name == entry.name else replace(entry, name=name)

    return [renamed(entry) if entry.name and entry.item in ITEMS else entry for entry in entries]
