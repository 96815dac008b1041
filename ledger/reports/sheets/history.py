"""What was corrected on the way to the proposal, and the notes on its figures."""

from collections.abc import Iterator
from itertools import zip_longest

from domain.values.decimals import rounded
from ledger.queries.changes import Change
from ledger.queries.corrections import Correction, Effect
from ledger.reports.excel.grid import Cell, Grid, Right
from ledger.reports.history import ABOUT_EFFECTS, moment, no_effect, span
from ledger.reports.proposal import Proposal
from ledger.reports.sheets.common import titled


def _change(change: Change | None) -> list[Cell]:
    if change is None:
        return [None] * 6
    event = change.event
    return [
        Right(str(event.number)),
        f"{moment(event.recorded_at)}\nby {event.by}",
        f"{change.action}: {change.subject}",
        f"{change.was}\n(event {change.earlier})" if change.was and change.earlier else change.was,
        change.now,
        "\n".join(filter(None, (event.reason, event.note and f"Note: {event.note}"))),
    ]


def _effect(effect: Effect) -> list[Cell]:
    since = f", since before event {effect.since}" if effect.since else ""
    return [
        effect.figure + since,
        Right("left lacking") if effect.amount is None else rounded(effect.amount, 2),
    ]


def _rows(correction: Correction) -> Iterator[list[Cell]]:
    changes = correction.changes
    effects = [_effect(each) for each in correction.effects] or [[no_effect(correction), None]]
    if len(changes) > 1:
        together = f"{len(changes):,} changes made together"
        first: list[Cell] = [
            Right(span([each.event for each in changes])),
            None,
            together,
            None,
            None,
            None,
        ]
    else:
        first = _change(changes[0])
    for own, effect in zip_longest([first], effects):
        yield [*(own or _change(None)), *effect]
    if len(changes) > 1:
        yield from map(_change, changes)


def _history(proposal: Proposal) -> Grid:
    title = "History: corrections, retractions and approvals"
    grid = titled(proposal, "History", title, [9, 23, 40, 20, 20, 36, 34, 18])
    headings = ("When and by whom", "What", "Was", "Now", "Why", "Effect on")
    grid.add(Right("Event"), *headings, Right("Effect ($)"), style="heading")
    for correction in proposal.corrections:
        for at, row in enumerate(_rows(correction)):
            grid.add(*row, style="" if at else "ruled")
    grid.add()
    grid.add(f"{ABOUT_EFFECTS} These are values, and don't follow the Inputs sheet.", style="quiet")
    return grid


def _notes(proposal: Proposal) -> Grid:
    grid = titled(proposal, "Notes", "Notes and attachments", [11, 23, 60, 60])
    grid.add(Right("Event"), "When and by whom", "On", "Note", style="heading")
    for note in proposal.notes:
        first = note.events[0]
        when = f"{moment(first.recorded_at)}\nby {first.by}"
        grid.add(Right(span(note.events)), when, note.about, first.note, style="ruled")
    return grid


def sheets(proposal: Proposal) -> list[Grid]:
    wanted = ((_history, proposal.corrections), (_notes, proposal.notes))
    return [sheet(proposal) for sheet, rows in wanted if rows]
