"""Builds the tables of what was corrected on the way to a proposal, and of its figures' notes."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from domain.decisions.attachments import Attachments
from domain.model import events
from domain.model.books import Books
from domain.model.describe import summary
from domain.values.decimals import rounded
from domain.values.names import counted
from ledger.queries.changes import Change
from ledger.queries.corrections import Correction, Effect
from ledger.reports.event_words import event_span, when_and_who
from ledger.reports.table import MOVEMENT, Cell, Cited, Number, Row, Table, row

_HEADINGS = ("Event", "When and by whom", "What", "Was", "Now", "Why", "Effect on", "Effect ($)")
_ABOUT_EFFECTS = (
    "Each effect is as it stood on the day, with interest, in the first and the last year that it "
    "reached. A rise in a balance is owed to customers."
)
_ROWS_BEFORE_FOLDING = 60


def _reasons_and_source_files_cell(changes: Sequence[Change], books: Books) -> Cited:
    """Gives the changes' reasons and files.

    An undone file may be another distributor's, so is left out.
    """
    own = [change.event for change in changes]
    texts = [*(e.reason for e in own if e.reason), *(f"Note: {e.note}" for e in own if e.note)]
    cited: dict[str, list[int | None]] = {
        "For this change": [event.number for event in own],
        "For the earlier figure": [change.earlier for change in changes],
    }
    undone = books.distributor.undone, books.reference.undone
    return Cited(
        "\n".join(list(dict.fromkeys(texts))[:10]),
        {k: [n for n in its if all(n not in u for u in undone)] for k, its in cited.items()},
    )


def _subject_was_and_now_cells(change: Change) -> list[Cell]:
    was = f"{change.was}\n(event {change.earlier})" if change.was and change.earlier else change.was
    return [f"{change.action}: {change.subject}", was, change.now]


def _figure_moved_and_amount_cells(effect: Effect) -> list[Cell]:
    since = f", since before event {effect.since}" if effect.since else ""
    amount = (
        "left lacking" if effect.amount is None else Number(rounded(effect.amount, 2), MOVEMENT)
    )
    return [effect.figure + since, amount]


def _correction_rows(
    correction: Correction, books: Books, most_listed: int | None
) -> Iterator[Row]:
    changes, own = correction.changes, [change.event for change in correction.changes]
    together: list[Cell] = [f"{len(changes):,} changes made together", None, None]
    what = together if changes[1:] else _subject_was_and_now_cells(changes[0])
    first = [
        event_span(own),
        when_and_who(own[0]),
        *what,
        _reasons_and_source_files_cell(changes, books),
    ]
    none = "Its year had no balance yet" if correction.too_early else "No balance moved"
    effects: list[list[Cell]] = [*map(_figure_moved_and_amount_cells, correction.effects)] or [
        [none]
    ]
    yield row(*first, *effects[0])
    yield from (row(*[None] * len(first), *effect) for effect in effects[1:])
    for change in changes[:most_listed] if changes[1:] else ():
        note = change.event.note and f"Note: {change.event.note}"
        yield row(
            str(change.event.number), None, *_subject_was_and_now_cells(change), note, indent=1
        )
    if most_listed and (more := len(changes[most_listed:])):
        yield row(None, None, f"and {more:,} more, which the workbook lists")


def history_table(
    corrections: Sequence[Correction], books: Books, most_listed: int | None = None
) -> Table:
    """Builds the table of corrections. `most_listed` limits the rows for changes made together."""
    rows = [
        each
        for correction in corrections
        for each in _correction_rows(correction, books, most_listed)
    ]
    return Table(
        _HEADINGS, rows, [_ABOUT_EFFECTS], unit="$", wraps=2, fold_after=_ROWS_BEFORE_FOLDING
    )


def notes_table(behind: Sequence[events.Event], attachments: Attachments) -> Table:
    """Builds a table with a row for each attachment, and for each run of figures with one note."""
    figures = [event for event in behind if isinstance(event, events.FigureEvent)]
    found: list[tuple[Sequence[events.Event], str]] = []
    for (note, _, _), same in groupby(figures, lambda e: (e.note, e.recorded_at, e.sha256)):
        if note:
            first, *rest = same
            others = f", and {counted(len(rest), 'other figure')}" if rest else ""
            found.append(([first, *rest], summary(first) + others))
    for event in behind:
        found += [([a], f"{summary(a)}, {summary(event)}") for a in attachments.to(event.number)]
    rows = [
        row(event_span(run), when_and_who(run[0]), about, run[0].note)
        for run, about in sorted(found, key=lambda each: -each[0][0].number)
    ]
    return Table(["Event", "When and by whom", "On", "Note"], rows, wraps=2)
