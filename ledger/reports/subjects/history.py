"""Builds the tables of what was corrected on the way to a proposal, and of its figures' notes."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from domain.decisions.attachments import Attachments
from domain.model import events
from domain.model.books import Books
from domain.model.describe import summary
from domain.values.decimals import rounded
from domain.values.names import counted
from ledger.queries.changes import Change
from ledger.queries.corrections import Correction
from ledger.reports.event_words import event_span, when_and_who
from ledger.reports.subjects.writes import effect_amount
from ledger.reports.table import Cell, CitedText, Row, Table, row

_HISTORY_HEADINGS = (
    "Event",
    "When and by whom",
    "What",
    "Was",
    "Now",
    "Why",
    "Effect on",
    "Effect ($)",
)
_EFFECTS_FOOTNOTE = (
    "Each effect is as it stood on the day, with interest, in the first and the last year that it "
    "reached. A rise in a balance is owed to customers."
)
_ROWS_BEFORE_FOLDING = 60
_MOST_REASONS_SHOWN = 10


def _reasons_and_source_files_cell(changes: Sequence[Change], books: Books) -> CitedText:
    recorded = [change.event for change in changes]
    texts = [event.reason for event in recorded if event.reason]
    texts += [f"Note: {event.note}" for event in recorded if event.note]

    def not_undone(numbers: Iterable[int | None]) -> list[int | None]:
        """Drops undone events, as an undone file may be another distributor's."""
        undone = books.distributor.undone, books.reference.undone
        return [number for number in numbers if not any(number in each for each in undone)]

    cited = {
        "For this change": not_undone(event.number for event in recorded),
        "For the earlier figure": not_undone(change.earlier for change in changes),
    }
    return CitedText("\n".join(list(dict.fromkeys(texts))[:_MOST_REASONS_SHOWN]), cited)


def _subject_was_and_now_cells(change: Change) -> list[Cell]:
    was = f"{change.was}\n(event {change.earlier})" if change.was and change.earlier else change.was
    return [f"{change.action}: {change.subject}", was, change.now]


def _name_and_amount_cells_of_moved_figures(correction: Correction) -> list[list[Cell]]:
    """Gives two cells for each figure that the correction moved: its name and the amount."""
    if not correction.effects:
        return [["Its year had no balance yet" if correction.too_early else "No balance moved"]]
    pairs: list[list[Cell]] = []
    for effect in correction.effects:
        since = f", since before event {effect.since}" if effect.since else ""
        amount = None if effect.amount is None else rounded(effect.amount, 2)
        pairs.append([effect.figure + since, effect_amount(amount)])
    return pairs


def _correction_rows(
    correction: Correction, books: Books, most_listed: int | None
) -> Iterator[Row]:
    changes, recorded = correction.changes, [change.event for change in correction.changes]
    if len(changes) == 1:
        what = _subject_was_and_now_cells(changes[0])
    else:
        what = [f"{len(changes):,} changes made together", None, None]
    why = _reasons_and_source_files_cell(changes, books)
    cells = [event_span(recorded), when_and_who(recorded[0]), *what, why]
    for effect in _name_and_amount_cells_of_moved_figures(correction):
        yield row(*cells, *effect)
        cells = [None] * len(cells)
    if len(changes) == 1:
        return
    for change in changes[:most_listed]:
        number, note = change.event.number, change.event.note and f"Note: {change.event.note}"
        yield row(str(number), None, *_subject_was_and_now_cells(change), note, indent=1)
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
        _HISTORY_HEADINGS,
        rows,
        [_EFFECTS_FOOTNOTE],
        unit="$",
        wrapped_column=2,
        fold_after=_ROWS_BEFORE_FOLDING,
    )


def notes_table(basis: Sequence[events.Event], attachments: Attachments) -> Table:
    """Builds a table with a row for each attachment, and for each run of figures with one note."""
    figures = [event for event in basis if isinstance(event, events.FigureEvent)]
    entries: list[tuple[Sequence[events.Event], str]] = []
    for (note, _, _), same in groupby(figures, lambda e: (e.note, e.recorded_at, e.sha256)):
        if note:
            first, *rest = same
            others = f", and {counted(len(rest), 'other figure')}" if rest else ""
            entries.append(([first, *rest], summary(first) + others))
    for event in basis:
        entries += [([a], f"{summary(a)}, {summary(event)}") for a in attachments.to(event.number)]
    rows = [
        row(event_span(run), when_and_who(run[0]), about, run[0].note)
        for run, about in sorted(entries, key=lambda each: -each[0][0].number)
    ]
    return Table(["Event", "When and by whom", "On", "Note"], rows, wrapped_column=2)
