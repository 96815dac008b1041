"""Names every number that an import neither records nor checks."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from domain.values.findings import Finding, Place, note, warning
from domain.values.names import listed, quoted
from ledger.readers.cells import Row, Sheet, address
from ledger.readers.layout.keys import IGNORE
from ledger.readers.layout.model import ALL, COLUMN, ROW, STATED, Block, File, Part, cell_at
from ledger.readers.numbers import is_figure

_REFERENCE = re.compile(r"\(?[0-9]{1,2}\)?")  # A footnote or a row goes by such a number.


def warn_of_ignored_parts(block: Block) -> Iterator[Finding]:
    """Names the rows and columns of a block that are not read.

    Parts that are left out for one reason are named together.
    """
    rows = [] if block.is_streamed else block.rows
    groups: dict[tuple[str, str], list[Part]] = defaultdict(list)
    for part in [block.all] if block.is_ignored else [*block.columns.values(), *rows]:
        if part.get("use") == IGNORE:
            axis = "the rows under" if part.is_subheading else part.axis
            groups[axis, part.settings["use"].source].append(part)
    for (axis, why), parts in groups.items():
        place, several = block.place_of(parts[0]), len(parts) > 1 or parts[0].is_subheading
        plural = f"{axis}s" if several and axis in (ROW, COLUMN) else axis
        what = "this table" if axis == ALL else f"{plural} {listed(quoted(p.name) for p in parts)}"
        text = f"{place}: {what} {'are' if several else 'is'}"
        if why == STATED:
            yield note(f"{text} not read, as the layout says.", code="not-read", place=place)
        else:
            why = re.sub("^it ", "each ", why) if several else why
            yield warning(f"{text} not read, as {why}.", code="not-read", place=place)


def _warn_of_amounts_in_label_columns(block: Block) -> Iterator[Finding]:
    """A column that stands among the figures may have been taken for labels by mistake."""
    if block.is_streamed or block.is_ignored:
        return
    for column in block.label_columns:
        if column.at < block.left or column.get("is") or column.get("use") == IGNORE:
            continue
        cells = [cell_at(line.cells, column.at) for line in block.lines]
        if any(is_figure(cell) and not _REFERENCE.fullmatch(cell.strip()) for cell in cells):
            place = block.place_of(column)
            text = (
                f"{place}: the numbers in column {quoted(column.name)} are not read, as it is "
                "taken for labels. To read them, take its letter out of the layout's `labels`."
            )
            yield warning(text, code="not-read", place=place)


def _rows_with_blocks(file: File, blocks: Sequence[Block]) -> Iterator[tuple[Row, list[Block]]]:
    """Gives each of a sheet's rows with the blocks that it lies in. A streamed block is skipped."""
    last, waiting = blocks[-1], list(reversed(blocks))
    current: list[Block] = []
    for row in file.rows(last.sheet, 0, last.top if last.is_streamed and not last.end else None):
        current = [block for block in current if block.end is None or row[0] < block.end]
        while waiting and waiting[-1].top <= row[0]:
            current.append(waiting.pop())
        yield row, current


def _addresses_of_figures_outside_blocks(file: File, blocks: Sequence[Block]) -> Iterator[str]:
    """Gives the addresses of the figures that lie in none of a sheet's blocks."""
    for (number, cells), current in _rows_with_blocks(file, blocks):
        if not any(block.is_ignored or block.is_streamed for block in current):
            stray = set(range(len(cells))).difference(*(block.columns for block in current))
            yield from (address(number, at) for at in sorted(stray) if is_figure(cells[at]))


def warn_of_unread_numbers(file: File) -> Iterator[Finding]:
    by_sheet: dict[Sheet, list[Block]] = defaultdict(list)
    told: set[str] = set()
    for block in file.blocks:
        by_sheet[block.sheet].append(block)
        for finding in (*warn_of_ignored_parts(block), *_warn_of_amounts_in_label_columns(block)):
            said = finding.text.removeprefix(str(finding.place))
            if not (said.startswith(": column") and said in told):  # Each page may have the column.
                yield finding
            told.add(said)
    for sheet, blocks in by_sheet.items():
        place = Place(file.path, sheet.origin.sheet)
        if cells := list(_addresses_of_figures_outside_blocks(file, blocks)):
            text = f"{place}: these numbers are in no table, and are not read: {listed(cells)}."
            yield warning(text, code="not-read", place=place._replace(cell=cells[0]))
        if sheet.hides_rows and not all(block.is_ignored for block in blocks):
            text = f"{place} has hidden or filtered rows, and they are read too."
            yield warning(text, code="hidden-cells", place=place)
    if names := [f"{s.origin.sheet}{' (hidden)' * s.hidden}" for s in file.unread_sheets]:
        text = f"{file.path}: these sheets are not read: {listed(names, most=50)}."
        yield warning(text, code="not-read", place=Place(file.path))
