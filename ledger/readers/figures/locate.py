"""Guesses where a sheet's tables lie, by the years or months that run across them or down."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise, zip_longest

from domain.values.names import fold
from domain.values.spelling import words_only
from ledger.readers.cells import Row, Sheet
from ledger.readers.figures.labels import is_wordy
from ledger.readers.figures.periods import (
    MONTH,
    YEAR,
    are_months,
    are_years,
    is_period,
    is_qualifier,
    is_year,
)
from ledger.readers.layout.model import Block, File, cell_at
from ledger.readers.numbers import has_figure, is_figure
from ledger.readers.words.accounts import account_of_bare_label
from ledger.readers.words.notes import ABSENT, is_memo, why_no_figure
from ledger.readers.words.statuses import is_status
from ledger.readers.words.years import mentions_a_year

_OTHER_DIMENSION = {MONTH: "name", YEAR: "item"}
_LABEL_HEADING = re.compile(
    r"^(?:notes?|comments?|sources?|ref\w*|(?:financial |regulatory )?year|account|gl|tariff|ntc)$"
    r"|\b(?:code|no|id)$"
)
_HEADINGS_BESIDE_MONTHS = {"item", "total", "ytd", "class", "tariff class", "line", "supplier"}
_MOST_HEADING_ROWS = 4


def _looks_like_an_amount(cell: str) -> bool:
    """Says whether a cell is meant as an amount.

    This is loose, so that a badly written amount is refused, and not taken for a label.
    """
    is_loose = re.match(r"#[A-Z]|\W*[0-9](?!.*[^\W\d]{2})", cell) and not is_qualifier(cell)
    return bool(is_figure(cell) or why_no_figure(cell) or is_loose)


def _filled_cells_in_column(lines: Sequence[Row], at: int) -> list[str]:
    return [cell for _, cells in lines if why_no_figure(cell := cell_at(cells, at)) != ABSENT]


def _is_headed_as_labels(headings: Sequence[Row], at: int) -> bool:
    """Only the lowest heading counts, as one above it may be for a group of columns."""
    texts = [text for _, cells in headings if (text := words_only(cell_at(cells, at)))]
    return bool(texts and _LABEL_HEADING.search(texts[-1]))


def _label_columns(
    headings: Sequence[Row], body: Sequence[Row], span: range, periods: Sequence[int]
) -> list[int]:
    """Gives the columns that hold a table's labels.

    A column holds labels if it is mostly text, if its heading says so, or if it numbers rows.
    """
    lines, first = list(filter(has_figure, body)), min(periods, default=span.start)
    under = {at: _filled_cells_in_column(lines, at) for at in span if at not in periods}
    texts = [
        at for at, cells in under.items() if sum(map(_looks_like_an_amount, cells)) * 2 < len(cells)
    ]
    main = next((at for at in texts if at < first and any(map(is_wordy, under[at]))), span.start)
    return [
        at
        for at, cells in under.items()
        if at in texts or at < (main if cells else first) or _is_headed_as_labels(headings, at)
    ]


def _width_of_widest_row(sheet: Sheet, rows: Sequence[Row]) -> int:
    return max(len(sheet.fill_merged_across(row)) for row in rows)


def _make_block_for_column_span(
    file: File, sheet: Sheet, headings: list[Row], labels: list[int], span: range
) -> Block:
    left = next((at for at in span if at not in labels), span.stop)
    right = None if span.stop >= _width_of_widest_row(sheet, headings) else span.stop - 1
    return Block("figures", file, sheet, headings, labels, left, right)


def _is_figure_but_not_year_or_month(cell: str) -> bool:
    return is_figure(cell) and not (is_year(cell) or is_period(cell, MONTH))


def _year_or_month_headings_in_row(cells: Sequence[str]) -> tuple[str, list[int]] | None:
    """Says whether a row heads months or years, and in which columns."""
    if any(map(_is_figure_but_not_year_or_month, cells)):
        return None
    for dimension in (MONTH, YEAR):
        places = [at for at, cell in enumerate(cells) if is_period(cell, dimension)]
        if not any(places):  # A year in the first column alone is a title.
            continue
        periods = [cells[at] for at in places]
        others = [cell for at, cell in enumerate(cells) if at not in places]
        if dimension == YEAR and are_years(periods, " ".join(others)):
            return YEAR, places
        is_headed = bool(_HEADINGS_BESIDE_MONTHS & set(map(words_only, others)))
        if dimension == MONTH and are_months(periods, is_headed):
            return MONTH, places
    return None


def _column_spans_of_side_by_side_tables(
    row: Row, periods: Sequence[int], labels: Sequence[int], width: int
) -> list[range]:
    """Gives the columns of each table that stands under one row of headings.

    A table beside another starts at labels of its own, and heads the same periods again.
    """
    starts = [0]
    seen: set[str] = set()
    for before, at in pairwise([0, *periods]):
        period, between = fold(row[1][at])[:7], [n for n in labels if before < n < at]
        if between and period in seen:
            starts.append(between[-1])
            seen.clear()
        seen.add(period)
    return [range(start, stop) for start, stop in pairwise([*starts, width])]


def _heading_rows(rows: Sequence[Row], at: int, floor: int, periods: Sequence[int]) -> range:
    def qualifies(row: Row) -> bool:
        own = [cell for n in periods if (cell := cell_at(row[1], n)).strip()]
        return bool(own) and all(map(is_qualifier, own))

    first = last = at
    while first > floor and rows[first - 1][0] == rows[first][0] - 1 and qualifies(rows[first - 1]):
        first -= 1
    while last + 1 < len(rows) and last - at < _MOST_HEADING_ROWS and qualifies(rows[last + 1]):
        last += 1
    return range(first, last + 1)


def _headings_of_tables_with_periods_across(
    rows: Sequence[Row],
) -> Iterator[tuple[range, int, str, list[int]]]:
    """Gives each table's rows of headings, the one that has its periods, and where they stand."""
    floor, last = 0, None
    for at, row in enumerate(rows):
        if at < floor or not (found := _year_or_month_headings_in_row(row[1])):
            continue
        below = _year_or_month_headings_in_row(rows[at + 1][1]) if at + 1 < len(rows) else None
        if found[0] == YEAR and below and below[0] == MONTH:
            continue
        extent = _heading_rows(rows, at, floor, found[1])
        texts, floor = [rows[n][1] for n in extent], extent.stop
        # The same headings may be repeated on a new page.
        if not (texts == last and has_figure(rows[extent.start - 1])):
            yield extent, at, *found
        last = texts


def tables_across(file: File, sheet: Sheet, top: Sequence[Row]) -> Iterator[Block]:
    if not any(_year_or_month_headings_in_row(cells) for _, cells in top):
        return
    rows = file.cache_rows(sheet)
    found = list(_headings_of_tables_with_periods_across(rows))
    ends = [each[0].start for each in found[1:]] + [len(rows)]
    for (extent, at, dimension, periods), end in zip(found, ends, strict=True):
        headings, body = rows[extent.start : extent.stop], rows[extent.stop : end]
        width = _width_of_widest_row(sheet, headings)
        if periods[0] == 0:  # The labels are to the right, perhaps under no heading.
            width = max([width, *(len(cells) for _, cells in body)])
        if not any(map(has_figure, body)):
            continue
        labels = _label_columns(headings, body, range(width), periods)
        for span in _column_spans_of_side_by_side_tables(rows[at], periods, labels, width):
            own = _label_columns(headings, body, span, [n for n in periods if n in span])
            block = _make_block_for_column_span(file, sheet, headings, own, span)
            block.column_is, block.row_is = (dimension,), _OTHER_DIMENSION[dimension]
            yield block


def _names_only_account_or_status(heading: str) -> bool:
    """A heading that has its own year must never be given the title's."""
    return bool(
        account_of_bare_label(heading) or (is_status(heading) and not mentions_a_year(heading))
    )


def table_of_one_year(file: File, sheet: Sheet, top: Sequence[Row]) -> Iterator[Block]:
    """Finds a table whose columns are accounts or statuses, and whose title gives the year."""
    for n, (_, cells) in enumerate(top):
        places = [at for at, cell in enumerate(cells) if at and cell.strip()]
        if places and all(_names_only_account_or_status(cells[at]) for at in places):
            headings = list(top[n : _heading_rows(top, n, n, places).stop])
            block = _make_block_for_column_span(
                file, sheet, headings, list(range(places[0])), range(len(cells))
            )
            block.row_is = "item"
            yield block
            return


def _heading_over_column_of_periods(
    column: Sequence[str], dimension: str
) -> tuple[bool, str] | None:
    """Gives a pair: whether a column's heading fails to name its periods, and that heading."""
    periods = [cell for cell in dict.fromkeys(column) if is_period(cell, dimension)]
    if not periods:
        return None
    above = [
        words_only(cell) for cell in reversed(column[: column.index(periods[0])]) if cell.strip()
    ]
    if named := [text for text in above if text.split()[-1:] in ([dimension], ["mth"])]:
        return False, named[0]
    are_periods = are_months(periods, False) if dimension == MONTH else are_years(periods, "")
    return (True, next(iter(above), "")) if are_periods else None


def _columns_listing_years_or_months(top: Sequence[Row], dimension: str) -> list[int]:
    """Gives the columns in which years or months run down.

    A column that is headed Month comes first. Others with its heading start further tables.
    """
    rows = [cells for _, cells in top if sum(map(bool, cells)) > 1]
    found = [
        _heading_over_column_of_periods(each, dimension)
        for each in zip_longest(*rows, fillvalue="")
    ]
    best = min(filter(None, found), key=lambda each: each[0], default=None)
    return [at for at, each in enumerate(found) if best and each == best]


def _heading_rows_above_lines(sheet: Sheet, rows: Sequence[Row], period: int) -> list[Row]:
    """Takes the headings from among the rows with no figures that stand over some lines."""
    found: list[Row] = []
    for row in reversed(rows):
        own, below = cell_at(row[1], period), {cell_at(cells, period) for _, cells in found} - {""}
        is_wide = sum(map(bool, sheet.fill_merged_across(row))) > 1 and any(row[1][1:])
        if is_wide and not is_memo(row[1][0]) and (not own or below <= {own}):
            found.insert(0, row)
        elif found:
            break
    return found[-_MOST_HEADING_ROWS:]


def _split_tables_with_periods_down(
    sheet: Sheet, rows: Sequence[Row], period: int, dimension: str
) -> list[tuple[list[Row], list[Row]]]:
    """Gives each table's headings and its lines."""
    tables: list[tuple[list[Row], list[Row]]] = []
    waiting: list[Row] = []

    def has_period(row: Row) -> bool:
        return is_period(cell_at(row[1], period), dimension)

    def is_line(row: Row) -> bool:
        return sum(map(bool, row[1])) > 1 and (has_figure(row) or has_period(row))

    for are_lines, group in groupby(rows, is_line):
        run = list(group)
        if not are_lines:
            waiting = run
            continue
        headings = _heading_rows_above_lines(sheet, waiting, period)
        is_new_page = tables and [r[1] for r in waiting] == [r[1] for r in tables[-1][0]]
        if headings and not is_new_page and any(map(has_period, run)):
            tables.append((headings, []))
        if tables:
            tables[-1][1].extend(run)
    return tables


def tables_down(file: File, sheet: Sheet, top: Sequence[Row], dimension: str) -> Iterator[Block]:
    if not (periods := _columns_listing_years_or_months(top, dimension)):
        return
    for headings, body in _split_tables_with_periods_down(
        sheet, file.cache_rows(sheet), periods[0], dimension
    ):
        width = max(periods[-1] + 1, _width_of_widest_row(sheet, headings))
        labels = {*periods, *_label_columns(headings, body, range(width), [])}
        starts = [b for a, b in pairwise(periods) if not labels.issuperset(range(a, b))]
        for start, stop in pairwise([0, *starts, width]):
            span = range(start, stop)
            block = _make_block_for_column_span(
                file, sheet, headings, sorted(labels.intersection(span)), span
            )
            block.column_is, block.row_is = (_OTHER_DIMENSION[dimension],), dimension
            yield block
