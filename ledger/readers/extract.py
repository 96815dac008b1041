"""Turns a block's cells into facts, each with what the layout says of its row and column."""

from collections.abc import Iterator
from typing import NamedTuple

from domain.values.findings import Place
from domain.values.names import fold, tidy
from ledger.readers.cells import address
from ledger.readers.layout.keys import IGNORE, RECORD, USES
from ledger.readers.layout.model import Block, Part, cell_at
from ledger.readers.numbers import is_figure
from ledger.readers.words.notes import is_remark

Dimensions = dict[str, str]  # An example is {"year": "2024-25", "account": "duos"}.
# The preview colours these cells by their role, and a figure by its use.
TITLE, HEADING, LABEL = "title", "heading", "label"


class Fact(NamedTuple):
    """A fact is one unparsed cell of figures, with all that the layout says of it."""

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
    aliases = block.file.aliases
    if not aliases:
        return dimensions
    return {key: aliases.get(key, {}).get(fold(text), text) for key, text in dimensions.items()}


def _join_distinct_cell_texts(texts: list[str], joiner: str) -> str:
    """Joins the texts, leaving out blanks and repeats.

    A lone cell is passed on as it is, since a workbook's cell carries more than its text.
    """
    filled = list(dict.fromkeys(text for text in texts if text.strip()))
    return filled[0] if len(filled) == 1 else tidy(joiner.join(filled))


def _figure_columns_with_heading_meanings(block: Block) -> Iterator[tuple[Part, Dimensions]]:
    """Yields each column of figures with the dimensions that its headings give it.

    Where each heading row has its own dimension, a blank upper heading repeats the last one.
    """
    keys = block.column_is
    from_left: Dimensions = {}
    for column in block.figure_columns:
        texts = column.texts if len(keys) > 1 else [_join_distinct_cell_texts(column.texts, " ")]
        headings = {k: text for k, text in zip(keys, texts, strict=False) if k and text.strip()}
        yield column, _with_aliases_applied(block, from_left | headings | column.dimensions)
        from_left = {key: text for key, text in (from_left | headings).items() if key != keys[-1]}


def _dimensions_of_subheading(block: Block, row: Part) -> Dimensions:
    if row.dimensions or row.get("use") == IGNORE or is_remark(row.text):
        return row.dimensions
    columns = [column for column in block.columns.values() if column.get("subheading_is")]
    return {column.get("subheading_is"): cell_at(row.cells, column.at) for column in columns}


def _dimensions_of_row_labels(block: Block, row: Part, labels: list[tuple[str, str]]) -> Dimensions:
    """`labels` pairs each label column's dimension, or "" if it has none, with the row's cell."""
    dimensions = {key: cell for key, cell in labels if key and cell.strip()}
    if block.row_is:
        unnamed = [cell for key, cell in labels if not key]
        if text := _join_distinct_cell_texts(unnamed, " / "):
            dimensions.setdefault(block.row_is, text)
    return _with_aliases_applied(block, dimensions | row.dimensions if row.settings else dimensions)


class _RowWithDimensions(NamedTuple):
    row: Part
    use: str
    from_subheadings: Dimensions
    from_labels: Dimensions


def _rows_with_dimensions(block: Block) -> Iterator[_RowWithDimensions]:
    """Yields each row that is not a sub-heading.

    A sub-heading's dimension holds until a later one gives the same dimension. Its use holds only
    until the next sub-heading.
    """
    columns = [column for column in block.label_columns if column.get("use") != IGNORE]
    keys_and_places = [(column.get("is"), column.at) for column in columns]
    filled_down = {column.at: "" for column in columns if column.get("fill") == "yes"}
    from_subheadings: Dimensions = {}
    use = RECORD
    for row in block.rows:
        if row.is_subheading:
            given = from_subheadings | _dimensions_of_subheading(block, row)
            from_subheadings = _with_aliases_applied(block, given)
            use = row.get("use", use if is_remark(row.text) else RECORD)
            continue
        for at in filled_down:
            if (cell := cell_at(row.cells, at)).strip():
                filled_down[at] = cell
        labels = [(k, filled_down.get(at) or cell_at(row.cells, at)) for k, at in keys_and_places]
        from_labels = _dimensions_of_row_labels(block, row, labels)
        yield _RowWithDimensions(row, row.get("use", use), from_subheadings, from_labels)


def _first_columns_of_merged_figure_cells_by_row(block: Block) -> dict[int, list[int]]:
    """Gives the first column of each range that is merged across, in the columns of figures."""
    starts: dict[int, list[int]] = {}
    last_row = block.rows[-1].at if block.rows else 0
    for top, left, bottom, right in block.sheet.merged:
        if right > left and block.is_in_figure_range(left - 1):
            for number in range(max(top, block.top), min(bottom, last_row) + 1):
                starts.setdefault(number, []).append(left - 1)
    return starts


def _spread_merged_figures(block: Block, row: Part) -> list[str]:
    """Gives the row's cells, with a merged figure (but not a label) repeated in each column."""
    spread = block.sheet.fill_merged_across((row.at, list(row.cells)))
    return [cell if is_figure(cell) else cell_at(row.cells, at) for at, cell in enumerate(spread)]


def _stricter_of_record_check_ignore(one: str, other: str) -> str:
    return other if one == RECORD else max(one, other, key=USES.index)


def extract_facts(block: Block, with_blanks: bool = False) -> Iterator[Fact]:
    """Yields a fact for each cell of figures, row by row.

    Where they disagree, the row overrules the column, then the sub-heading, and then the block.
    """
    of_block = _with_aliases_applied(block, block.all.dimensions)
    block_use = block.all.get("use", RECORD)
    columns = [
        (column, _stricter_of_record_check_ignore(column.get("use", RECORD), block_use), dimensions)
        for column, dimensions in _figure_columns_with_heading_meanings(block)
    ]
    placeholder = fold(block.all.get("blank"))  # A cell with this text has no figure yet.
    merged_starts = _first_columns_of_merged_figure_cells_by_row(block)
    for row, row_use, from_subheadings, from_labels in _rows_with_dimensions(block):
        cells, inherited = row.cells, of_block | from_subheadings
        if any(is_figure(cell_at(cells, at)) for at in merged_starts.get(row.at, ())):
            cells = _spread_merged_figures(block, row)
        for column, column_use, of_column in columns:
            cell = cell_at(cells, column.at)
            if with_blanks or cell.strip():
                use = _stricter_of_record_check_ignore(row_use, column_use)
                if placeholder and fold(cell) == placeholder:
                    use = IGNORE
                yield Fact(block, row, column, cell, use, {**inherited, **of_column, **from_labels})


def cell_roles(block: Block) -> dict[tuple[int, int], str]:
    """Gives the role of each of a block's cells, by its row's number and its column."""
    roles = {(title.row, title.column): TITLE for title in block.titles}
    roles |= {(number, at): HEADING for number, _ in block.headings for at in block.columns}
    label_roles = {c.at: IGNORE if c.get("use") == IGNORE else LABEL for c in block.label_columns}
    for row in block.rows:
        row_roles = dict.fromkeys(block.columns, TITLE) if row.is_subheading else label_roles
        roles |= {(row.at, at): role for at, role in row_roles.items()}
    roles |= {(fact.row.at, fact.column.at): fact.use for fact in extract_facts(block)}
    return roles | block.use_by_cell
