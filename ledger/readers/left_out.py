"""Names every number that an import neither records nor checks."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from domain.values.findings import Finding, Place, note, warning
from domain.values.names import listed, quoted
from ledger.readers.cells import Sheet, address
from ledger.readers.layout.keys import IGNORE
from ledger.readers.layout.model import ALL, STATED, Block, File, Part
from ledger.readers.numbers import is_figure


def ignored_parts(block: Block) -> Iterator[Finding]:
    """Parts that are left out for one reason are named together."""
    rows = [] if block.is_streamed else block.rows
    groups: dict[tuple[str, str], list[Part]] = defaultdict(list)
    for part in [block.all] if block.is_ignored else [*block.columns.values(), *rows]:
        if part.get("use") == IGNORE:
            axis = "the rows under" if part.is_subheading else part.axis
            groups[axis, part.said["use"].source].append(part)
    for (axis, why), parts in groups.items():
        place, several = block.place_of(parts[0]), len(parts) > 1 or parts[0].is_subheading
        what = (
            f"{axis}{'s' * (several and ' ' not in axis)} {listed(quoted(p.name) for p in parts)}"
        )
        text = f"{place}: {'this table' if axis == ALL else what} {'are' if several else 'is'}"
        if why == STATED:
            yield note(f"{text} not read, as the layout says.", code="not-read", place=place)
        else:
            why = re.sub("^it ", "each ", why) if several else why
            yield warning(f"{text} not read, as {why}.", code="not-read", place=place)


def _outside(file: File, sheet: Sheet, blocks: Sequence[Block]) -> Iterator[str]:
    """Gives the addresses of the figures that lie in no block."""
    is_streamed = blocks[-1].is_streamed and blocks[-1].end is None
    waiting = list(reversed(blocks))
    current: list[Block] = []
    covered: set[int] = set()
    for number, cells in file.rows(sheet, 0, blocks[-1].top if is_streamed else None):
        before = current
        current = [block for block in current if block.end is None or number < block.end]
        while waiting and waiting[-1].top <= number:
            current.append(waiting.pop())
        if current != before:
            covered = {at for block in current for at in block.columns}
        if not any(block.is_ignored or block.is_streamed for block in current):
            stray = (at for at, c in enumerate(cells) if at not in covered and c and is_figure(c))
            yield from (address(number, at) for at in stray)


def left_out(file: File) -> Iterator[Finding]:
    by_sheet: dict[Sheet, list[Block]] = defaultdict(list)
    told: set[str] = set()
    for block in file.blocks:
        by_sheet[block.sheet].append(block)
        for finding in ignored_parts(block):
            said = finding.text.removeprefix(str(finding.place))
            if not (said.startswith(": column") and said in told):  # Each page may have the column.
                yield finding
            told.add(said)
    for sheet, blocks in by_sheet.items():
        place = Place(file.path, sheet.origin.sheet)
        if cells := list(_outside(file, sheet, blocks)):
            text = f"{place}: these numbers are in no table, and are not read: {listed(cells)}."
            yield warning(text, code="not-read", place=place._replace(cell=cells[0]))
        if sheet.hides_rows and not all(block.is_ignored for block in blocks):
            text = f"{place} has hidden or filtered rows, and they are read too."
            yield warning(text, code="hidden-cells", place=place)
    if names := [f"{s.origin.sheet}{' (hidden)' * s.hidden}" for s in file.unread]:
        text = f"{file.path}: these sheets are not read: {listed(names, most=50)}."
        yield warning(text, code="not-read", place=Place(file.path))
