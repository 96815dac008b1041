"""Names every number that an import neither records nor checks."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from domain.values.findings import Finding, Place, note, warning
from domain.values.names import listed, quoted
from ledger.readers.cells import Row, Sheet, address
from ledger.readers.layout.keys import IGNORE
from ledger.readers.layout.model import ALL, COLUMN, STATED, Block, File, Part, cell_at
from ledger.readers.numbers import is_figure

_FOOTNOTE_OR_ROW_NUMBER = re.compile(r"\(?[0-9]{1,2}\)?")


def _ignored_rows_and_columns_by_reason(block: Block) -> Iterator[tuple[str, list[Part]]]:
    """Columns, rows and sub-headings are grouped apart, so that one message can name each group."""
    rows = [] if block.is_streamed else block.rows
    groups: dict[tuple[str, str, bool], list[Part]] = defaultdict(list)
    for part in [block.all] if block.is_ignored else [*block.columns.values(), *rows]:
        if part.get("use") == IGNORE:
            groups[part.settings["use"].source, part.axis, part.is_subheading].append(part)
    return ((why, parts) for (why, _, _), parts in groups.items())


def _not_read_finding(block: Block, why: str, parts: list[Part]) -> Finding:
    first, names = parts[0], listed(quoted(part.name) for part in parts)
    is_plural = len(parts) > 1 or first.is_subheading
    if first.axis == ALL:
        subject = "this table is"
    elif first.is_subheading:
        subject = f"the rows under {names} are"
    else:
        subject = f"{first.axis}s {names} are" if is_plural else f"{first.axis} {names} is"
    place = block.place_of(first)
    if why == STATED:
        text = f"{place}: {subject} not read, as the layout says."
        return note(text, code="not-read", place=place)
    why = re.sub("^it ", "each ", why) if is_plural else why
    return warning(f"{place}: {subject} not read, as {why}.", code="not-read", place=place)


def warn_of_ignored_parts(block: Block) -> Iterator[Finding]:
    return (
        _not_read_finding(block, why, parts)
        for why, parts in _ignored_rows_and_columns_by_reason(block)
    )


def _warn_of_amounts_in_label_columns(block: Block) -> Iterator[Finding]:
    """A column that stands among the figures may have been taken for labels by mistake."""
    if block.is_streamed or block.is_ignored:
        return
    for column in block.label_columns:
        if column.at < block.left or column.get("is") or column.get("use") == IGNORE:
            continue
        figures = filter(is_figure, (cell_at(line.cells, column.at) for line in block.lines))
        if any(not _FOOTNOTE_OR_ROW_NUMBER.fullmatch(cell.strip()) for cell in figures):
            place = block.place_of(column)
            text = (
                f"{place}: the numbers in column {quoted(column.name)} are not read, as it is "
                "taken for labels. To read them, take its letter out of the layout's `labels`."
            )
            yield warning(text, code="not-read", place=place)


def _pair_rows_with_enclosing_blocks(
    file: File, blocks: Sequence[Block]
) -> Iterator[tuple[Row, list[Block]]]:
    """The rows of a streamed block that ends the sheet are skipped, as there may be millions."""
    last, waiting = blocks[-1], list(reversed(blocks))
    current: list[Block] = []
    for row in file.rows(last.sheet, 0, last.top if last.is_streamed and not last.end else None):
        current = [block for block in current if block.end is None or row[0] < block.end]
        while waiting and waiting[-1].top <= row[0]:
            current.append(waiting.pop())
        yield row, current


def _addresses_of_figures_outside_blocks(file: File, blocks: Sequence[Block]) -> Iterator[str]:
    for (number, cells), current in _pair_rows_with_enclosing_blocks(file, blocks):
        if not any(block.is_ignored or block.is_streamed for block in current):
            stray = set(range(len(cells))).difference(*(block.columns for block in current))
            yield from (address(number, at) for at in sorted(stray) if is_figure(cells[at]))


def warn_of_unread_numbers(file: File) -> Iterator[Finding]:
    by_sheet: dict[Sheet, list[Block]] = defaultdict(list)
    reported_columns: set[tuple[str, ...]] = set()  # Each page of a table may repeat a column.
    for block in file.blocks:
        by_sheet[block.sheet].append(block)
        for why, parts in _ignored_rows_and_columns_by_reason(block):
            if parts[0].axis == COLUMN:
                if (key := (why, *(part.name for part in parts))) in reported_columns:
                    continue
                reported_columns.add(key)
            yield _not_read_finding(block, why, parts)
        yield from _warn_of_amounts_in_label_columns(block)
    for sheet, blocks in by_sheet.items():
        place = Place(file.path, sheet.origin.sheet)
        if cells := list(_addresses_of_figures_outside_blocks(file, blocks)):
            text = f"{place}: these numbers are in no table, and are not read: {listed(cells)}."
            yield warning(text, code="not-read", place=place._replace(cell=cells[0]))
        if sheet.hides_rows and not all(block.is_ignored for block in blocks):
            text = f"{place} has hidden or filtered rows, and they are read too."
            yield warning(text, code="hidden-cells", place=place)
    if file.unread_sheets:
        names = [f"{s.origin.sheet}{' (hidden)' if s.hidden else ''}" for s in file.unread_sheets]
        text = f"{file.path}: these sheets are not read: {listed(names, most=50)}."
        yield warning(text, code="not-read", place=Place(file.path))
