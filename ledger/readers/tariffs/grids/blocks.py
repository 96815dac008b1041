"""Divides a sheet into blocks: each a run of tariffs under the same headings and titles."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest

from domain.values.names import tidy
from ledger.readers.cells import Row, Sheet
from ledger.readers.tariffs import words
from ledger.readers.tariffs.grids import headings
from ledger.readers.tariffs.grids.columns import is_unit
from ledger.readers.tariffs.grids.headings import NAMING, Heading, cell_at, is_figure
from ledger.readers.tariffs.row_headings import role_of


@dataclass(eq=False)
class Block:
    sheet: Sheet
    heading: Heading
    earlier: "Block | None"
    titles: list[str]
    is_section: bool = False  # it shares the headings of the block above
    group: str = ""  # a sub-heading, which may be a class
    lines: list[Row] = field(default_factory=list)
    seasons: list[tuple[str, Row]] = field(default_factory=list)  # rows of days or of months
    notes: list[str] = field(default_factory=list)  # the sheet's, and shared by its blocks
    cover: list[str] = field(default_factory=list)  # what sheets with no figures say of them all
    across: set[tuple[int, int]] = field(default_factory=set)  # cells merged with their left

    def upwards(self) -> Iterator["Block"]:
        block: Block | None = self
        while block:
            yield block
            block = block.earlier

    def key(self, row: Row, role: str) -> str:
        return cell_at(row[1], self.heading.keys.get(role))

    @cached_property
    def tariffs(self) -> set[tuple[str, ...]]:
        return {tuple(self.key(row, role) for role in NAMING) for row in self.lines}

    def __str__(self) -> str:
        first, last = self.lines[0][0], self.lines[-1][0]
        return f"{self.sheet.origin}, " + (
            f"row {first}" if first == last else f"rows {first} to {last}"
        )


def _texts(row: Row) -> list[str]:
    return [tidy(cell) for cell in row[1] if cell.strip()]


def _is_line(heading: Heading, row: Row) -> bool:
    """A tariff's row, even one that has only words where its prices should be."""
    cells = row[1]
    start = min((column.at for column in heading.columns), default=len(cells))
    if any(map(is_figure, cells[start:])):
        return True
    named = [cell for role in NAMING if (cell := cell_at(cells, heading.keys.get(role)).strip())]
    is_named = bool(named) if heading.keys else any(map(str.strip, cells[:start]))
    if not is_named or any(map(words.is_note, _texts(row)[:1])):
        return False
    is_worded = any(cell_at(cells, c.at).strip() for c in heading.columns if c.has_unit)
    return is_worded or ("code" in heading.keys and len(named) > 1)


def _season_of(heading: Heading, row: Row) -> str | None:
    first = _texts(row)[0]
    role = role_of(first) if heading.columns else None
    return role if role in ("days", "months") else None


class _Divider:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.rows = sheet, list(sheet.rows())
        self.blocks: list[Block] = []
        self.notes: list[str] = []
        self.floor = 0  # the first row that no block has taken

    def _titles(self, end: int) -> list[str]:
        texts = [text for row in self.rows[self.floor : end] for text in _texts(row)]
        self.notes += [text for text in texts if words.is_remark(text)]
        return [text for text in texts if not (self.blocks and words.is_footnote(text))]

    def _open(self, heading: Heading, titles: list[str], is_section: bool) -> None:
        earlier = self.blocks[-1] if self.blocks else None
        block = Block(self.sheet, heading, earlier, titles, is_section, notes=self.notes)
        under = titles if is_section else heading.under
        if groups := [t for t in under if not (words.is_remark(t) or words.split_labels(t)[0])]:
            block.group = words.unmarked(groups[-1])
        elif is_section and earlier and all(map(words.is_remark, titles)):
            block.group = earlier.group
        if is_section and earlier:
            block.seasons = list(earlier.seasons)
        self.blocks.append(block)

    def _take_heading(self, at: int) -> None:
        first, last = headings.extent(self.sheet, self.rows, at, self.floor)
        rows, above = self.rows[first : last + 1], self.blocks[-1].heading if self.blocks else None
        if above and len(rows) == 1 and self._replaces_units(above, rows[0]):
            pairs = zip_longest(rows[0][1], above.rows[-1][1], fillvalue="")
            units = rows[0][0], [new if new.strip() else old * is_unit(old) for new, old in pairs]
            heading = headings.read_heading(self.sheet, [*above.rows[:-1], units], above)
            heading.keys = above.keys
            self._open(heading, [*self._titles(first), *heading.under], is_section=True)
        else:
            heading = headings.read_heading(self.sheet, rows, above)
            self._open(heading, [*self._titles(first), *heading.corner, *heading.under], False)
        self.floor = last + 1

    @staticmethod
    def _replaces_units(above: Heading, row: Row) -> bool:
        is_bare = headings.is_units(row) and not headings.names_tariffs(row)
        return is_bare and len(above.rows) > 1 and headings.is_units(above.rows[-1])

    def _starts_heading(self, at: int) -> bool:
        row = self.rows[at]
        if headings.names_tariffs(row):
            return True
        if not (headings.states_units(row) or (self.blocks and headings.is_units(row))):
            return False
        return not any(map(headings.names_tariffs, self.rows[at + 1 : at + 2]))

    def _take_line(self, at: int) -> None:
        row, heading = self.rows[at], self.blocks[-1].heading
        if titles := self._titles(at):
            self._open(heading, titles, is_section=True)
        row = self._spread(row)
        if season := _season_of(heading, row):
            self.blocks[-1].seasons.append((season, row))
        else:
            self.blocks[-1].lines.append(row)
        self.floor = at + 1

    def _spread(self, row: Row) -> Row:
        """A figure that is merged across components stands for each of them."""
        block, wide = self.blocks[-1], self.sheet.spread(row)
        cells = [cell_at(row[1], at) for at in range(len(wide))]
        for at in (column.at for column in block.heading.columns if column.at < len(wide)):
            if is_figure(wide[at]) and not cells[at]:
                cells[at] = wide[at]
                block.across.add((row[0], at))
        return row[0], cells

    def _is_group_row(self, at: int) -> bool:
        """Words over the next block's headings, which could pass for a tariff with no figures."""
        if at + 1 == len(self.rows) or not self._starts_heading(at + 1):
            return False
        block, row = self.blocks[-1], self.rows[at]
        is_coded = block.key(row, "code").strip() and not words.account_named(_texts(row)[0])
        return not is_coded and headings.extent(self.sheet, self.rows, at + 1, at)[0] == at

    def divide(self) -> list[Block]:
        for at, row in enumerate(self.rows):
            if at < self.floor:
                continue
            if self._starts_heading(at):
                self._take_heading(at)
            elif (
                self.blocks
                and _is_line(self.blocks[-1].heading, row)
                and not self._is_group_row(at)
            ):
                self._take_line(at)
        self.notes += [text for row in self.rows[self.floor :] for text in _texts(row)]
        for heading in dict.fromkeys(block.heading for block in self.blocks):
            lines = [row for b in self.blocks if b.heading is heading for row in b.lines]
            headings.infer_keys(heading, lines)
        return [b for b in self.blocks if b.lines and b.heading.keys.keys() & set(NAMING)]


def blocks_of(sheet: Sheet, top: list[Row]) -> list[Block]:
    if not any(headings.names_tariffs(row) or headings.states_units(row) for row in top):
        return []
    return _Divider(sheet).divide()
