"""Reads the blocks of all of an import's files together, since each holds only a part."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache

from domain.values.findings import warning
from domain.values.names import fold, quoted
from ledger.readers.reading import Defaults, KnownYears, Reading
from ledger.readers.tariffs import units, words
from ledger.readers.tariffs.grids import understood
from ledger.readers.tariffs.grids.attributes import describe
from ledger.readers.tariffs.grids.blocks import Block
from ledger.readers.tariffs.grids.choosing import Chosen
from ledger.readers.tariffs.grids.entries import entries_of
from ledger.readers.tariffs.grids.figures import BlockReader, Figure, is_total, mark_fillers
from ledger.readers.tariffs.grids.prices import account
from ledger.readers.tariffs.grids.sums import check_sums
from ledger.readers.tariffs.words import TOTAL

_LONGEST_NAME = 5  # words


def _phrases(block: Block) -> list[str]:
    """Each run of words in its titles, the longest first."""
    titles = [t for each in block.upwards() for t in each.titles if not words.is_remark(t)]
    pieces = [title.replace(",", " ").replace(":", " ").split() for title in titles[-6:]]
    return [
        " ".join(piece[start : start + size])
        for size in range(_LONGEST_NAME, 0, -1)
        for piece in pieces
        for start in range(len(piece) - size + 1)
    ]


def _with_distributors(
    chosen: Sequence[Chosen], defaults: Defaults, years: KnownYears, reading: Reading
) -> dict[Block, Defaults]:
    """A title can only name a distributor that is known: the rest of it could be anything."""
    here = {fold(entry.distributor) for entry in reading.entries if entry.distributor}
    is_known = cache(lambda name: fold(name) in here or bool(years(name)))
    named = {c.block: next(filter(is_known, _phrases(c.block)), None) for c in chosen}
    by_file: dict[str, set[str | None]] = defaultdict(set)
    for block, name in named.items():
        by_file[block.sheet.origin.path] |= {name} - {None}
        if name and defaults.distributor and fold(name) not in fold(defaults.distributor):
            text = f"{block.sheet.origin.path} is titled {quoted(name)}, but is read as"
            reading.warnings.append(warning(f"{text} {defaults.distributor}'s."))
    for block, name in named.items():
        others = by_file[block.sheet.origin.path]
        named[block] = name or (next(iter(others)) if len(others) == 1 else None)
    return {b: defaults._replace(distributor=defaults.distributor or n) for b, n in named.items()}


def _read_block(chosen: Chosen, defaults: Defaults, reading: Reading) -> list[Figure]:
    block, reader, figures = chosen.block, BlockReader(chosen, defaults, reading), []
    for row in block.lines:
        if not is_total(block, row) and (its := list(reader.read(row))):
            describe(its, chosen.style, reading)
            figures += its
    mark_fillers([figure for figure in figures if figure.account])
    if rows := [
        f.place.row for f in figures if f.value and units.shows_dollars(f.place.text, f.unit)
    ]:
        reading.warnings.append(units.dollars_for_cents(block.sheet.origin, sorted(set(rows))))
    return figures


def _without_lone_totals(figures: list[Figure], reading: Reading) -> list[Figure]:
    """A sheet of NUoS prices for tariffs that no account prices, as trial tariffs may be."""
    parted = {fold(f.line.tariff) for f in figures if account(f) not in (TOTAL, "")}
    priced = [f for f in figures if f.account]
    sheets = {f.line.block.sheet for f in priced if fold(f.line.tariff) in parted}
    for sheet, first in {f.line.block.sheet: f for f in reversed(priced)}.items():
        text = "Network prices (NUoS) are the total of the accounts, and none prices these tariffs."
        if sheet not in sheets and parted:
            reading.warnings.append(warning(f"{sheet.origin} is not read: {text}"))
        elif sheet not in sheets:
            cure = "Import their DUoS, TUoS and JSA prices with it, or correct its title."
            reading.problem(sheet.origin, first.place.row, f"{text} {cure}")
    return [f for f in figures if not f.account or f.line.block.sheet in sheets]


def read_grids(
    chosen: Sequence[Chosen], defaults: Defaults, years: KnownYears, reading: Reading
) -> None:
    if not chosen:
        return
    faults, its_defaults = (
        len(reading.problems),
        _with_distributors(chosen, defaults, years, reading),
    )
    figures = [f for each in chosen for f in _read_block(each, its_defaults[each.block], reading)]
    if len(reading.problems) == faults:  # a cell that was refused would upset each total too
        check_sums(chosen, figures, reading)
        figures = _without_lone_totals(figures, reading)
        reading.entries += entries_of(figures, reading)
        reading.grids |= {each.block.sheet.origin for each in chosen}
        understood.say(figures, reading)
    reading.problems = list(dict.fromkeys(reading.problems))  # a heading's is met on every row
    reading.warnings = list(dict.fromkeys(reading.warnings))
