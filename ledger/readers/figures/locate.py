"""Guesses where a sheet's tables lie, by the years or months that run across them or down.

A period is a year or a month, and a dimension is YEAR or MONTH. `top` is a sheet's first rows.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise, zip_longest
from typing import NamedTuple

from domain.values.names import fold
from domain.values.spelling import words_only
from ledger.readers.cells import Row, Sheet
from ledger.readers.figures.headings import is_filled
from ledger.readers.figures.labels import has_words
from ledger.readers.figures.period_headings import (
    MONTH,
    YEAR,
    are_month_headings,
    are_year_headings,
    is_period,
    is_period_qualifier,
    is_year,
)
from ledger.readers.layout.model import Block, File, cell_at
from ledger.readers.numbers import has_figure, is_figure
from ledger.readers.words.accounts import account_of_bare_label
from ledger.readers.words.notes import is_memo, why_no_figure
from ledger.readers.words.statuses import is_status
from ledger.readers.words.years import mentions_a_year

KIND_NAME = "figures"
# A line's label gives its name in a report by month, and its item in a table by year.
_WHAT_LINE_LABEL_GIVES_BY_PERIOD = {MONTH: "name", YEAR: "item"}
_NON_AMOUNT_HEADING_PATTERN = re.compile(
    r"^(?:notes?|comments?|sources?|ref\w*|(?:financial |regulatory )?year|account|gl|tariff|ntc)$"
    r"|\b(?:code|no|id)$"
)
_HEADINGS_THAT_CONFIRM_A_MONTH_HEADING_ROW = {
    "item",
    "total",
    "ytd",
    "class",
    "tariff class",
    "line",
    "supplier",
}
_MAX_HEADING_ROWS = 4


class _PeriodHeadingRow(NamedTuple):
    row: Row
    dimension: str
    periods: list[int]  # The row has a period in each of these columns.


class _HeadingAboveColumnOfYearsOrMonths(NamedTuple):
    text: str
    names_dimension: bool  # The heading ends in Year or Month.


def _looks_like_amount(cell: str) -> bool:
    """Says whether a cell is a figure, a stand-in for one, or a garbled attempt at one.

    The test is loose, so that a badly written amount is refused, and not taken for a label.
    """
    is_garbled = re.match(r"#[A-Z]|\W*[0-9](?!.*[^\W\d]{2})", cell)
    return bool(
        is_figure(cell) or why_no_figure(cell) or (is_garbled and not is_period_qualifier(cell))
    )


def _has_non_amount_heading(headings: Sequence[Row], at: int) -> bool:
    """Only a column's lowest heading counts, as one above it may be for a group of columns."""
    texts = [text for _, cells in headings if (text := words_only(cell_at(cells, at)))]
    return bool(texts and _NON_AMOUNT_HEADING_PATTERN.search(texts[-1]))


def _filled_cells_by_column(body: Sequence[Row], columns: Iterable[int]) -> dict[int, list[str]]:
    """Gives each column's filled cells, from only the rows that have a figure."""
    lines = [row[1] for row in body if has_figure(row)]
    return {
        at: [cell for cells in lines if is_filled(cell := cell_at(cells, at))] for at in columns
    }


def _label_columns(
    headings: Sequence[Row], body: Sequence[Row], span: range, periods: Sequence[int]
) -> list[int]:
    """A column holds labels if it is mostly text, if its heading says so, or if it numbers rows."""
    filled = _filled_cells_by_column(body, (at for at in span if at not in periods))
    mostly_text = [
        at for at, cells in filled.items() if sum(map(_looks_like_amount, cells)) * 2 < len(cells)
    ]
    first_period = min(periods, default=span.start)
    worded = (at for at in mostly_text if at < first_period and any(map(has_words, filled[at])))
    main_label = next(worded, span.start)
    return [
        at
        for at, cells in filled.items()
        if at in mostly_text
        or at < (main_label if cells else first_period)
        or _has_non_amount_heading(headings, at)
    ]


def _widest_row_length(sheet: Sheet, rows: Sequence[Row]) -> int:
    return max(len(sheet.fill_merged_across(row)) for row in rows)


def _new_block(
    file: File, sheet: Sheet, headings: list[Row], labels: list[int], span: range
) -> Block:
    left = next((at for at in span if at not in labels), span.stop)
    right = None if span.stop >= _widest_row_length(sheet, headings) else span.stop - 1
    return Block(KIND_NAME, file, sheet, headings, labels, left, right)


def _parse_period_heading_row(row: Row) -> _PeriodHeadingRow | None:
    cells = row[1]
    if any(is_figure(cell) and not (is_year(cell) or is_period(cell, MONTH)) for cell in cells):
        return None
    for dimension in (MONTH, YEAR):
        columns = [at for at, cell in enumerate(cells) if is_period(cell, dimension)]
        if not any(columns):  # A year in the first column alone is a title.
            continue
        periods = [cells[at] for at in columns]
        others = [cell for at, cell in enumerate(cells) if at not in columns]
        if dimension == YEAR:
            are_headings = are_year_headings(periods, " ".join(others))
        else:
            has_known_heading = bool(
                _HEADINGS_THAT_CONFIRM_A_MONTH_HEADING_ROW & set(map(words_only, others))
            )
            are_headings = are_month_headings(periods, has_known_heading)
        if are_headings:
            return _PeriodHeadingRow(row, dimension, columns)
    return None


def _side_by_side_table_spans(
    heading: _PeriodHeadingRow, labels: Sequence[int], width: int
) -> list[range]:
    """Gives the columns of each table that stands under one row of headings.

    A table beside another starts at labels of its own, and heads the same periods again.
    """
    starts = [0]
    seen: set[str] = set()
    for before, at in pairwise([0, *heading.periods]):
        period = fold(heading.row[1][at])[: len("2024-25")]
        labels_between = [n for n in labels if before < n < at]
        if labels_between and period in seen:
            starts.append(labels_between[-1])
            seen.clear()
        seen.add(period)
    return [range(start, stop) for start, stop in pairwise([*starts, width])]


def _period_row_and_adjoining_qualifier_rows(
    rows: Sequence[Row], at: int, earliest: int, periods: Sequence[int]
) -> slice:
    """Widens a row of periods to the rows of statuses, units or accounts just above and below."""

    def has_only_qualifiers(row: Row) -> bool:
        cells = [cell for n in periods if (cell := cell_at(row[1], n)).strip()]
        return bool(cells) and all(map(is_period_qualifier, cells))

    start, stop = at, at + 1
    while (
        start > earliest
        and rows[start - 1][0] == rows[start][0] - 1
        and has_only_qualifiers(rows[start - 1])
    ):
        start -= 1
    while stop < len(rows) and stop - at <= _MAX_HEADING_ROWS and has_only_qualifiers(rows[stop]):
        stop += 1
    return slice(start, stop)


def _headings_with_periods_across(rows: Sequence[Row]) -> Iterator[tuple[slice, _PeriodHeadingRow]]:
    """Gives the slice of `rows` that heads each table, with the row in it that has the periods."""
    earliest, last_texts = 0, None
    for at, row in enumerate(rows):
        if at < earliest or not (heading := _parse_period_heading_row(row)):
            continue
        below = _parse_period_heading_row(rows[at + 1]) if at + 1 < len(rows) else None
        if heading.dimension == YEAR and below and below.dimension == MONTH:
            continue
        extent = _period_row_and_adjoining_qualifier_rows(rows, at, earliest, heading.periods)
        texts = [cells for _, cells in rows[extent]]
        is_new_page = texts == last_texts and has_figure(rows[extent.start - 1])
        if not is_new_page:
            yield extent, heading
        earliest, last_texts = extent.stop, texts


def tables_across(file: File, sheet: Sheet, top: Sequence[Row]) -> Iterator[Block]:
    if not any(map(_parse_period_heading_row, top)):
        return
    rows = file.cache_rows(sheet)
    tables = list(_headings_with_periods_across(rows))
    ends = [extent.start for extent, _ in tables[1:]] + [len(rows)]
    for (extent, heading), end in zip(tables, ends, strict=True):
        headings, body = rows[extent], rows[extent.stop : end]
        if not any(map(has_figure, body)):
            continue
        width = _widest_row_length(sheet, headings)
        if heading.periods[0] == 0:  # The labels are to the right, perhaps under no heading.
            width = max([width, *(len(cells) for _, cells in body)])
        all_labels = _label_columns(headings, body, range(width), heading.periods)
        for span in _side_by_side_table_spans(heading, all_labels, width):
            labels = _label_columns(headings, body, span, [n for n in heading.periods if n in span])
            block = _new_block(file, sheet, headings, labels, span)
            block.column_is = (heading.dimension,)
            block.row_is = _WHAT_LINE_LABEL_GIVES_BY_PERIOD[heading.dimension]
            yield block


def _is_bare_account_or_status(heading: str) -> bool:
    """A heading that has its own year must never be given the title's."""
    is_bare_status = is_status(heading) and not mentions_a_year(heading)
    return is_bare_status or bool(account_of_bare_label(heading))


def table_of_one_year(file: File, sheet: Sheet, top: Sequence[Row]) -> list[Block]:
    """Finds the first table whose columns are accounts or statuses. Its title gives the year."""
    for n, (_, cells) in enumerate(top):
        columns = [at for at, cell in enumerate(cells) if at and cell.strip()]
        if columns and all(_is_bare_account_or_status(cells[at]) for at in columns):
            headings = list(top[_period_row_and_adjoining_qualifier_rows(top, n, n, columns)])
            block = _new_block(file, sheet, headings, list(range(columns[0])), range(len(cells)))
            block.row_is = "item"
            return [block]
    return []


def _heading_if_period_column(
    cells: Sequence[str], dimension: str
) -> _HeadingAboveColumnOfYearsOrMonths | None:
    periods = [cell for cell in dict.fromkeys(cells) if is_period(cell, dimension)]
    if not periods:
        return None
    above = [words_only(cell) for cell in cells[: cells.index(periods[0])] if cell.strip()]
    for text in reversed(above):
        if text.rpartition(" ")[2] in (dimension, "mth"):
            return _HeadingAboveColumnOfYearsOrMonths(text, names_dimension=True)
    if are_month_headings(periods) if dimension == MONTH else are_year_headings(periods):
        return _HeadingAboveColumnOfYearsOrMonths(above[-1] if above else "", names_dimension=False)
    return None


def _columns_listing_periods(top: Sequence[Row], dimension: str) -> list[int]:
    """Gives the columns in which years or months run down.

    A column that is headed Year or Month is preferred. Others with its heading start more tables.
    """
    rows = [cells for _, cells in top if sum(map(bool, cells)) > 1]
    columns = zip_longest(*rows, fillvalue="")
    headings = [_heading_if_period_column(cells, dimension) for cells in columns]
    best = max(filter(None, headings), key=lambda heading: heading.names_dimension, default=None)
    return [at for at, heading in enumerate(headings) if best and heading == best]


def _heading_rows_above_period_column(
    sheet: Sheet, rows: Sequence[Row], period_column: int
) -> list[Row]:
    """Tells the headings from the titles and notes, among the rows just above a table's lines."""
    headings: list[Row] = []
    for row in reversed(rows):
        text = cell_at(row[1], period_column)
        texts_below = {cell_at(cells, period_column) for _, cells in headings} - {""}
        is_wide = sum(map(bool, sheet.fill_merged_across(row))) > 1 and any(row[1][1:])
        if is_wide and not is_memo(row[1][0]) and (not text or texts_below <= {text}):
            headings.insert(0, row)
        elif headings:
            break
    return headings[-_MAX_HEADING_ROWS:]


def _stacked_tables_with_periods_down(
    sheet: Sheet, rows: Sequence[Row], period_column: int, dimension: str
) -> list[tuple[list[Row], list[Row]]]:
    """Gives the headings and the lines of each table whose periods run down."""
    tables: list[tuple[list[Row], list[Row]]] = []
    rows_above: list[Row] = []

    def has_period(row: Row) -> bool:
        return is_period(cell_at(row[1], period_column), dimension)

    def is_line(row: Row) -> bool:
        return sum(map(bool, row[1])) > 1 and (has_figure(row) or has_period(row))

    for are_lines, group in groupby(rows, is_line):
        run = list(group)
        if not are_lines:
            rows_above = run
            continue
        headings = _heading_rows_above_period_column(sheet, rows_above, period_column)
        is_new_page = tables and [r[1] for r in rows_above] == [r[1] for r in tables[-1][0]]
        if headings and not is_new_page and any(map(has_period, run)):
            tables.append((headings, []))
        if tables:
            tables[-1][1].extend(run)
    return tables


def tables_down(file: File, sheet: Sheet, top: Sequence[Row], dimension: str) -> Iterator[Block]:
    if not (periods := _columns_listing_periods(top, dimension)):
        return
    rows = file.cache_rows(sheet)
    for headings, body in _stacked_tables_with_periods_down(sheet, rows, periods[0], dimension):
        width = max(periods[-1] + 1, _widest_row_length(sheet, headings))
        labels = {*periods, *_label_columns(headings, body, range(width), [])}
        starts = [b for a, b in pairwise(periods) if not labels.issuperset(range(a, b))]
        for start, stop in pairwise([0, *starts, width]):
            span = range(start, stop)
            block = _new_block(file, sheet, headings, sorted(labels.intersection(span)), span)
            block.column_is, block.row_is = (
                (_WHAT_LINE_LABEL_GIVES_BY_PERIOD[dimension],),
                dimension,
            )
            yield block
