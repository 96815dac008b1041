"""Guesses where a sheet's tables lie, by the years or months that run across them or down."""

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import groupby, pairwise

from domain.values.names import fold
from domain.values.spelling import words
from ledger.readers.cells import Row, Sheet
from ledger.readers.figures.labels import is_wordy, role_of
from ledger.readers.layout.model import Block, File, cell_at
from ledger.readers.numbers import is_figure
from ledger.readers.words.accounts import account_named
from ledger.readers.words.months import month_alone, month_in
from ledger.readers.words.notes import ABSENT, is_memo, no_figure
from ledger.readers.words.periods import period_in
from ledger.readers.words.statuses import is_approved, is_status
from ledger.readers.words.units import is_unit
from ledger.readers.words.years import MONTH_NAME, read_year, year_headed, years_back

YEAR, MONTH = "year", "month"

# Every sheet of every import is searched, so these rule out most cells cheaply.
_MAY_BE_YEAR = re.compile(r"(?:19|20)[0-9]{2}|fy|\bt\b|[0-9]/[0-9]|[a-z]-[0-9]", re.IGNORECASE)
_MAY_BE_MONTH = re.compile(rf"{MONTH_NAME}|[0-9][-/_m][0-9]|20[0-9]{{2}}", re.IGNORECASE)
_LABEL_HEADING = re.compile(
    r"^(?:notes?|comments?|sources?|ref\w*|(?:financial |regulatory )?year|account|gl|tariff|ntc)$"
    r"|\b(?:code|no|id)$"
)
_MOST_HEADING_ROWS = 4


def month_number(cell: str) -> int | None:
    """Gives 0 for a date that could be in either of two months. It is refused when it is read."""
    if not (2 < len(cell) < 40 and _MAY_BE_MONTH.search(cell)):
        return None
    try:
        month = month_in(month_alone(cell))
    except ValueError:
        return 0
    return month.number if month else None


def is_month(cell: str) -> bool:
    return month_number(cell) is not None


def is_year(cell: str) -> bool:
    try:
        return bool(_MAY_BE_YEAR.search(cell)) and (
            years_back(cell) is not None or bool(year_headed(cell))
        )
    except ValueError:  # An unclear year is refused when it is read.
        return True


def is_qualifier(cell: str) -> bool:
    """Such a cell may stand over or under a year or a month, and is part of its heading."""
    if is_figure(cell) or len(cell) > 40:
        return False
    tests = (is_status, is_unit, is_approved, account_named, period_in, is_year)
    return any(test(cell) for test in tests)


def _reads_as_year(cell: str) -> bool:
    try:
        return bool(read_year(month_alone(cell)))
    except ValueError:
        return False


def _are_months(cells: dict[int, str], is_headed: bool) -> bool:
    """Years can look like months (2011-12, or 1/07/2025), but never run a month apart."""
    if all(map(_reads_as_year, cells.values())):
        return False
    numbers = {at: month_number(cell) or 0 for at, cell in cells.items()}
    steps = [(numbers[at + 1] - numbers[at]) % 12 for at in numbers if at + 1 in numbers]
    if 1 in steps or steps.count(11) > 1:
        return True
    gaps = {(second - first) % 12 for first, second in pairwise(numbers.values())}
    return is_headed and (not gaps or bool(gaps - {0, 3, 6}))


def _are_years(cells: dict[int, str], others: Sequence[str]) -> bool:
    """Amounts can look like years, but don't run in order beside a label that names no figure."""
    texts = [cell.strip() for cell in cells.values()]
    if list(cells) == [0] or any(re.fullmatch(r"\([0-9]+\)", text) for text in texts):
        return False
    if not all(map(str.isdigit, texts)):
        return True
    numbers, label = sorted(set(map(int, texts))), " ".join(others)
    names_figure = role_of(label) and not re.search("unders|account|statement", fold(label))
    return len(numbers) > 1 and not names_figure and numbers[-1] - numbers[0] <= len(numbers)


def _periods_across(cells: Sequence[str]) -> tuple[str, list[int]] | None:
    """Says whether a row heads months or years, and in which columns."""
    for dimension, is_period in ((MONTH, is_month), (YEAR, is_year)):
        periods = {at: cell for at, cell in enumerate(cells) if cell and is_period(cell)}
        others = [cell for at, cell in enumerate(cells) if at not in periods] if periods else []
        if not periods or any(is_figure(cell) and not is_year(cell) for cell in others):
            continue
        is_headed = bool({"item", "total", "ytd"} & set(map(words, others)))
        if _are_months(periods, is_headed) if dimension == MONTH else _are_years(periods, others):
            return dimension, list(periods)
    return None


def _has_figure(row: Row) -> bool:
    return any(map(is_figure, row[1]))


def _cells_under(body: Sequence[Row], at: int) -> list[str]:
    cells = (cell_at(row[1], at) for row in body if _has_figure(row))
    return [cell for cell in cells if no_figure(cell) != ABSENT]


def _label_columns(
    headings: Sequence[Row], body: Sequence[Row], span: range, periods: Sequence[int]
) -> list[int]:
    """A column holds labels if it is mostly text, if its heading says so, or if it numbers rows."""
    under = {at: _cells_under(body, at) for at in span if at not in periods}
    texts = {at for at, cells in under.items() if sum(map(_is_amount, cells)) * 2 < len(cells)}
    first = min(periods, default=span.stop)
    wordy = [at for at in sorted(texts) if at < first and any(map(is_wordy, under[at]))]
    return [
        at
        for at, cells in under.items()
        if at in texts
        or at < (wordy[0] if wordy and periods else span.start)
        or (periods and at < first and not cells)
        or any(_LABEL_HEADING.search(words(cell_at(row[1], at))) for row in headings)
    ]


def _is_amount(cell: str) -> bool:
    """This is loose, so that a badly written amount is refused, and not taken for a label."""
    is_loose = re.match(r"\W*[0-9]|#", cell) and not re.search(r"[^\W\d]{2}[^!?]*$", cell)
    return (
        is_figure(cell) or no_figure(cell) is not None or bool(is_loose and not is_qualifier(cell))
    )


def _spans(row: Row, periods: Sequence[int], labels: Sequence[int], width: int) -> list[range]:
    """A table beside another starts at labels of its own, and heads the same periods again."""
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


def _headings_across(rows: Sequence[Row]) -> Iterator[tuple[range, int, str, list[int]]]:
    """Gives each table's rows of headings, the one that has its periods, and where they stand."""
    floor, last = 0, None
    for at, row in enumerate(rows):
        if at < floor or not (found := _periods_across(row[1])):
            continue
        below = _periods_across(rows[at + 1][1]) if at + 1 < len(rows) else None
        if found[0] == YEAR and below and below[0] == MONTH:
            continue
        extent = _heading_rows(rows, at, floor, found[1])
        texts, floor = [rows[n][1] for n in extent], extent.stop
        if not (texts == last and _has_figure(rows[extent.start - 1])):  # as on a new page
            yield extent, at, *found
        last = texts


def _placed(file: File, sheet: Sheet, headings: list[Row], labels: list[int], span: range) -> Block:
    left = next((at for at in span if at not in labels), span.stop)
    is_last = span.stop >= max(len(sheet.spread(row)) for row in headings)
    return Block("figures", file, sheet, headings, labels, left, None if is_last else span.stop - 1)


def tables_across(file: File, sheet: Sheet, top: Sequence[Row]) -> Iterator[Block]:
    if not any(_periods_across(cells) for _, cells in top):
        return
    rows = file.keep(sheet)
    found = list(_headings_across(rows))
    ends = [each[0].start for each in found[1:]] + [len(rows)]
    for (extent, at, dimension, periods), end in zip(found, ends, strict=True):
        headings, body = rows[extent.start : extent.stop], rows[extent.stop : end]
        width = max(len(sheet.spread(row)) for row in headings)
        if periods[0] == 0:  # The labels are to the right, perhaps under no heading.
            width = max([width, *(len(cells) for _, cells in body)])
        labels = _label_columns(headings, body, range(width), periods)
        for span in _spans(rows[at], periods, labels, width) if any(map(_has_figure, body)) else ():
            own = _label_columns(headings, body, span, [n for n in periods if n in span])
            block = _placed(file, sheet, headings, own, span)
            block.column_is, block.row_is = (dimension,), "name" if dimension == MONTH else "item"
            yield block


def _period_columns(top: Sequence[Row], dimension: str) -> list[int]:
    """A column that is headed Month comes first. Others with its heading start further tables."""
    found = {}
    for at in range(max((len(cells) for _, cells in top), default=0)):
        column = [cell_at(cells, at) for _, cells in top]
        is_period = is_month if dimension == MONTH else is_year
        rows = [
            n
            for n, cell in enumerate(column)
            if cell and is_period(cell) and any(top[n][1][:at] + top[n][1][at + 1 :])
        ]
        if not rows or not rows[0]:
            continue
        heading = next((words(cell) for cell in column[rows[0] - 1 :: -1] if cell.strip()), "")
        periods = dict(enumerate(dict.fromkeys(column[n] for n in rows)))
        is_headed = heading.split()[-1:] in ([dimension], ["mth"])
        if is_headed or (
            _are_months(periods, False)
            if dimension == MONTH
            else _are_years(dict(enumerate(periods.values(), 1)), [])
        ):
            found[at] = not is_headed, heading
    best = min(found.values(), key=lambda each: each[0], default=None)
    return [at for at in found if found[at] == best]


def _headings_over(sheet: Sheet, rows: Sequence[Row], period: int) -> list[Row]:
    """Takes the headings from among the rows with no figures that stand over some lines."""
    found: list[Row] = []
    for row in reversed(rows):
        own, below = cell_at(row[1], period), [cell_at(each[1], period) for each in found]
        is_wide = (
            sum(map(bool, sheet.spread(row))) > 1 and any(row[1][1:]) and not is_memo(row[1][0])
        )
        if found and not (is_wide and (not (own and any(below)) or own in below)):
            break
        found += [row] * is_wide
    return found[:_MOST_HEADING_ROWS][::-1]


def _runs_down(
    sheet: Sheet, rows: Sequence[Row], period: int, is_period: Callable[[str], bool]
) -> list[tuple[list[Row], list[Row]]]:
    """Gives each table's headings and its lines."""
    tables: list[tuple[list[Row], list[Row]]] = []
    waiting: list[Row] = []

    def is_line(row: Row) -> bool:
        return sum(map(bool, row[1])) > 1 and (
            _has_figure(row) or is_period(cell_at(row[1], period))
        )

    for are_lines, group in groupby(rows, is_line):
        run = list(group)
        if not are_lines:
            waiting = run
            continue
        headings = _headings_over(sheet, waiting, period)
        is_new_page = tables and [r[1] for r in waiting] == [r[1] for r in tables[-1][0]]
        if headings and not is_new_page and any(is_period(cell_at(r[1], period)) for r in run):
            tables.append((headings, []))
        if tables:
            tables[-1][1].extend(run)
    return tables


def tables_down(file: File, sheet: Sheet, top: Sequence[Row], dimension: str) -> Iterator[Block]:
    periods, is_period = (
        _period_columns(top, dimension),
        is_month if dimension == MONTH else is_year,
    )
    for headings, body in (
        _runs_down(sheet, file.keep(sheet), periods[0], is_period) if periods else ()
    ):
        width = max(max(periods) + 1, *(len(sheet.spread(row)) for row in headings))
        labels = {*periods, *_label_columns(headings, body, range(width), [])}
        starts = [b for a, b in pairwise(periods) if not labels.issuperset(range(a, b))]
        for start, stop in pairwise([0, *starts, width]):
            span = range(start, stop)
            block = _placed(file, sheet, headings, sorted(labels.intersection(span)), span)
            block.column_is, block.row_is = ("name" if dimension == MONTH else "item",), dimension
            yield block
