"""The one extractor: a block's layout and its cells become facts."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from domain.values.findings import Place
from domain.values.names import fold, tidy
from ledger.readers.cells import address
from ledger.readers.layout.keys import IGNORE, RECORD, USES
from ledger.readers.layout.model import Block, Part, cell_at
from ledger.readers.numbers import is_figure
from ledger.readers.words.notes import is_remark

Dimensions = dict[str, str]
TITLE, HEADING, LABEL = "title", "heading", "label"  # A figure's role is its use.


class Fact(NamedTuple):
    """A cell of figures, as it stands, with all that the layout says of it."""

    block: Block
    row: Part
    column: Part
    cell: str
    use: str
    dimensions: Dimensions

    @property
    def address(self) -> str:
        return address(self.row.at, self.column.at)

    @property
    def place(self) -> Place:
        return self.block.place(self.row.at, self.column.at)

    def get(self, key: str, default: str = "") -> str:
        return self.dimensions.get(key) or default

    def override_use(self, use: str) -> None:
        """Notes for the preview that this cell is not used as its row and column are."""
        self.block.use_by_cell[self.row.at, self.column.at] = use


def _with_aliases_applied(block: Block, dimensions: Dimensions) -> Dimensions:
    for key, names in block.file.aliases.items():
        if key in dimensions:
            dimensions[key] = names.get(fold(dimensions[key]), dimensions[key])
    return dimensions


def _join_distinct_cell_texts(texts: list[str], joiner: str) -> str:
    """Joins several cells' texts into one.

    A lone cell is passed on as it is, since a workbook's cell knows more than its text.
    """
    filled = list(dict.fromkeys(text for text in texts if text.strip()))
    return filled[0] if len(filled) == 1 else tidy(joiner.join(filled))


def column_dimensions(block: Block) -> dict[Part, Dimensions]:
    """Gives what the headings say of each column of figures.

    With a dimension for each row of headings, an upper heading runs on to the right.
    """
    found, levels = {}, block.column_is
    running: Dimensions = {}
    for column in block.figure_columns:
        texts = column.texts if levels[1:] else [_join_distinct_cell_texts(column.texts, " ")]
        own = {key: text for key, text in zip(levels, texts, strict=False) if key and text.strip()}
        found[column] = _with_aliases_applied(block, running | own | column.dimensions)
        running = {key: text for key, text in (running | own).items() if key != levels[-1]}
    return found


def _subheading_dimensions(block: Block, row: Part) -> Dimensions:
    if (said := row.dimensions) or row.get("use") == IGNORE or is_remark(row.text):
        return said
    columns = [column for column in block.columns.values() if column.get("subheading_is")]
    return {column.get("subheading_is"): cell_at(row.cells, column.at) for column in columns}


def _read_row_labels_filling_down(
    block: Block, row: Part, labels: list[Part], last: dict[Part, str]
) -> Dimensions:
    """Reads a line's labels. `last` holds the cell above, for each column that fills down."""
    cells = {column: cell_at(row.cells, column.at) for column in labels}
    last |= {c: cell for c, cell in cells.items() if cell.strip() and c.get("fill") == "yes"}
    cells |= last
    own = {key: cell for c, cell in cells.items() if (key := c.get("is")) and cell.strip()}
    plain = [cell for column, cell in cells.items() if not column.get("is")]
    if block.row_is and (text := _join_distinct_cell_texts(plain, " / ")):
        own.setdefault(block.row_is, text)
    return _with_aliases_applied(block, own | row.dimensions)


def row_dimensions(block: Block) -> Iterator[tuple[Part, str, Dimensions, Dimensions]]:
    """Gives each line with its use, what the sub-headings above say of it, and what it says itself.

    What a sub-heading says holds until another speaks of the same dimension. Its use holds until
    the next sub-heading.
    """
    labels = [column for column in block.label_columns if column.get("use") != IGNORE]
    above: Dimensions = {}
    last: dict[Part, str] = {}
    use = RECORD
    for row in block.rows:
        if row.is_subheading:
            above = _with_aliases_applied(block, above | _subheading_dimensions(block, row))
            use = row.get("use", use if is_remark(row.text) else RECORD)
        else:
            yield (
                row,
                row.get("use", use),
                above,
                _read_row_labels_filling_down(block, row, labels, last),
            )


def _cells_with_merged_figures_spread(
    block: Block, row: Part, merged_rows: Mapping[int, list[int]]
) -> list[str]:
    """Gives a row's cells, with merged figures spread out.

    A figure that is merged across columns stands in each. A label that is merged does not.
    """
    cells = list(row.cells)
    if any(
        block.is_in_figure_range(at) and is_figure(cell_at(cells, at))
        for at in merged_rows.get(row.at, ())
    ):
        wide = block.sheet.fill_merged_across((row.at, cells))
        return [cell if is_figure(cell) else cell_at(cells, at) for at, cell in enumerate(wide)]
    return cells


def extract_facts(block: Block, with_blanks: bool = False) -> Iterator[Fact]:
    """Yields a fact for each cell of figures, line by line.

    Where they disagree, the row overrules the column, the sub-heading and the block.
    """
    shared, block_use = (
        _with_aliases_applied(block, block.all.dimensions),
        block.all.get("use", RECORD),
    )
    columns = [
        (column, max(column.get("use", RECORD), block_use, key=USES.index), dimensions)
        for column, dimensions in column_dimensions(block).items()
    ]
    blank = fold(block.all.get("blank"))  # Cells with this text have no figure yet.
    merged_rows: dict[int, list[int]] = {}
    last_row = block.rows[-1].at if block.rows else 0
    for top, left, bottom, right in block.sheet.merged:
        for number in range(max(top, block.top), min(bottom, last_row) + 1) if right > left else ():
            merged_rows.setdefault(number, []).append(left - 1)
    for row, row_use, above, own in row_dimensions(block):
        cells, outer = _cells_with_merged_figures_spread(block, row, merged_rows), shared | above
        for column, column_use, dimensions in columns:
            cell = cell_at(cells, column.at)
            if with_blanks or cell.strip():
                use = column_use if row_use == RECORD else max(row_use, column_use, key=USES.index)
                use = IGNORE if blank and fold(cell) == blank else use
                yield Fact(block, row, column, cell, use, outer | dimensions | own)


def cell_roles(block: Block) -> dict[tuple[int, int], str]:
    """Gives the role of each of a block's cells, by its row's number and its column."""
    roles = {(title.row, title.column): TITLE for title in block.titles}
    roles |= {(number, at): HEADING for number, _ in block.headings for at in block.columns}
    for row in block.rows:
        for column in block.columns.values() if row.is_subheading else block.label_columns:
            is_ignored = column.get("use") == IGNORE
            roles[row.at, column.at] = (
                TITLE if row.is_subheading else IGNORE if is_ignored else LABEL
            )
    return (
        roles | {(f.row.at, f.column.at): f.use for f in extract_facts(block)} | block.use_by_cell
    )
