"""Tells which kind of file each sheet is, and reads it."""

import os
from collections.abc import Sequence

from domain.values.findings import InputError, error, warning
from ledger.boundary.progress import Track, untracked
from ledger.readers.cells import Row, Sheet
from ledger.readers.figures.kind import FIGURES
from ledger.readers.kind import Job
from ledger.readers.layout.model import CERTAIN, POSSIBLE, File
from ledger.readers.named import cpi, customers, entries, policy, services
from ledger.readers.reading import Defaults, KnownYears, Reading
from ledger.readers.records import Layout, heading, records
from ledger.readers.tariffs import row_headings
from ledger.readers.tariffs.grids.blocks import Block, blocks_of
from ledger.readers.tariffs.grids.choosing import Chosen, choose, is_tariffs
from ledger.readers.tariffs.grids.reader import read_grids
from ledger.readers.tariffs.row_sheets import head_accounts, left_as_reported, near_miss, read_rows

_GRID, _LEFT = "one tariff a row", "understood, but not read"
_ALL_LEFT = "Check --year, and correct any title or sheet's name that is wrong."


def _layout(row: Row) -> Layout | None:
    """The best fit. One that lacks a heading still counts, so that the error can name it."""
    names = {heading(cell) for cell in row[1] if len(cell) < 60}
    best = max(
        (row_headings.LAYOUT,),
        key=lambda each: (names >= set(each.required), len(names & set(each.headings))),
    )
    return best if names >= set(best.required) or len(names & set(best.headings)) >= 4 else None


def _is_whole(layout: Layout, row: Row) -> bool:
    return {heading(cell) for cell in row[1]} >= set(layout.required)


def _read_sheet(
    sheet: Sheet,
    defaults: Defaults,
    years: KnownYears,
    track: Track,
    reading: Reading,
    blocks: list[Block],
) -> str | None:
    """What the sheet turned out to be. One with a tariff a row only adds to `blocks`."""
    top = head_accounts(sheet, sheet.top())
    for row in top:
        if left_as_reported(sheet, row, reading):
            return _LEFT
        layout, columns = _layout(row), row_headings.columns_of(row[1])
        if columns:
            is_read = read_rows(sheet, row, columns, defaults, track, reading)
            return columns.layout.name if is_read else _LEFT
        if layout and not _is_whole(layout, row) and _has_grid(sheet, top, blocks):
            return _GRID
        if layout:
            if "item" in map(heading, row[1]) or "service" in map(heading, row[1]):
                return None
            list(records(sheet, row, layout, defaults, reading))
            return layout.name
    return _GRID if _has_grid(sheet, top, blocks) else None


def _has_grid(sheet: Sheet, top: list[Row], blocks: list[Block]) -> bool:
    found = blocks_of(sheet, top)
    if has_grid := any(map(is_tariffs, found)):
        blocks += found
    return has_grid


def _is_named(file: File, sheet: Sheet) -> bool:
    if any(block.certainty > POSSIBLE for block in FIGURES.find(file, sheet)):
        return True
    found = (
        b
        for each in (entries, cpi, services, customers, policy)
        for b in each.KIND.find(file, sheet)
    )
    return any(block.certainty == CERTAIN or block.kind == "cpi" for block in found)


class Legacy:
    """Reads the kinds of sheet that have no guesser yet, before the guessers are asked."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.chosen: list[Chosen] = []

    def take_sheets(self, file: File, named: Sequence[Sheet]) -> bool:
        """Takes the sheets that it reads out of the file, and says whether there were any."""
        (reading, years, track), defaults, path = self.job, file.defaults, file.path
        blocks: list[Block] = []
        said, faults = len(reading.left), len(reading.problems)
        kinds = {
            s: _read_sheet(s, defaults, years, track, reading, blocks)
            for s in named or [s for s in file.sheets if not s.hidden]
            if (s.size or s.delimiter) and not _is_named(file, s)
        }
        unknown = [s.top() for s, kind in kinds.items() if not kind]
        cover = [cell for top in unknown for _, cells in top for cell in cells]
        chosen = choose(blocks, cover, defaults, reading)
        self.chosen += chosen
        kinds |= {block.sheet: _LEFT for block in blocks} | {c.block.sheet: _GRID for c in chosen}
        found = set(kinds.values()) - {None}
        if found == {_LEFT} and len(reading.problems) == faults:
            reasons = [error(each, code="not-read") for each in reading.left[said:]]
            raise InputError(f"{path} has nothing that is read. {_ALL_LEFT}", *reasons)
        reading.warnings += [
            warning(f"{sheet.origin} has hidden or filtered rows, and they are read too.")
            for sheet, kind in kinds.items()
            if kind not in (None, _LEFT) and sheet.hides_rows
        ]
        file.sheets = [sheet for sheet in file.sheets if not kinds.get(sheet)]
        return bool(found)

    def near_misses(self, file: File) -> None:
        sheets = [] if file.blocks else [sheet for sheet in file.sheets if not sheet.hidden]
        if misses := [miss for sheet in sheets if (miss := near_miss(sheet, sheet.top()))]:
            raise InputError(*misses)

    def finish(self, defaults: Defaults) -> None:
        read_grids(self.chosen, defaults, self.job.known_years, self.job.reading)


def read_files(
    paths: Sequence[str | os.PathLike[str]],
    defaults: Defaults,
    years: KnownYears,
    track: Track = untracked,
) -> Reading:
    from ledger.readers import pipeline

    return pipeline.read_files(paths, defaults, years, track)
