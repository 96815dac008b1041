"""Says how each block was read, for a dry run."""

from collections import defaultdict
from collections.abc import Sequence

from domain.values.findings import note
from domain.values.names import counted, listed
from ledger.readers.cells import address
from ledger.readers.reading import Reading
from ledger.readers.tariffs.grids import scope
from ledger.readers.tariffs.grids.blocks import Block
from ledger.readers.tariffs.grids.figures import Figure, is_total
from ledger.readers.tariffs.units import rows_named
from ledger.readers.tariffs.words import LABELS, TOTAL

_ROLES = {"code": "codes", "tariff": "tariffs", "title": "names", "class": "classes"}


def _holds(figure: Figure) -> str:
    if not figure.account:
        return f"{figure.status} quantities"
    checked = " (checked, not recorded)" * (figure.account.name == TOTAL)
    return f"{LABELS[figure.account.name]} prices{checked}"


def _columns(block: Block, figures: Sequence[Figure]) -> str:
    keys = [(at, _ROLES[role]) for role, at in block.heading.keys.items() if role in _ROLES]
    others = [
        (c.at, f"{c.name} {c.attribute}".strip()) for c in block.heading.columns if c.attribute
    ]
    used = {
        f.column.at: f"{f.column.name} in {f.unit or f.measure or 'its own unit'}" for f in figures
    }
    named = sorted([*keys, *others, *used.items()])
    return ", ".join(f"{address(1, at)[:-1]} {text}" for at, text in named)


def say(figures: Sequence[Figure], reading: Reading) -> None:
    blocks, last = defaultdict(list), ""
    for figure in figures:
        blocks[figure.line.block].append(figure)
    for block, its in blocks.items():
        line, columns = its[0].line, _columns(block, its)
        what, years = listed(dict.fromkeys(map(_holds, its))), listed({f.year: 0 for f in its})
        whose = listed(dict.fromkeys(f.line.distributor for f in its))
        count = counted(len({f.line.tariff for f in its}), "tariff")
        text = f"{block}: {what} of {count}, for {whose} in {years}."
        text += " Columns as above." if columns == last else f" Columns: {columns}."
        if totals := [row[0] for row in block.lines if is_total(block, row)]:
            text += f" Totals, which are not recorded: {rows_named(totals)}."
        text += " A price of 0 in every account is no charge." * any(f.is_filler for f in its)
        if its[0].account and not line.tariff_class:
            implied = scope.class_of(block, line.distributor)
            text += f" Where no column gives the class, it is {implied}." * bool(implied)
        reading.understood.append(text)
        last = columns
        if block.heading.is_inferred:
            keys = _columns(block, [])
            reading.warnings.append(note(f"{block.sheet.origin}: with no headings to say, {keys}."))
