"""Tells the years and months that head a table from its other cells."""

import re
from collections.abc import Sequence
from itertools import pairwise

from domain.values.names import fold
from ledger.readers.figures.labels import role_of_label
from ledger.readers.numbers import is_figure
from ledger.readers.words import years
from ledger.readers.words.accounts import account_of_bare_label
from ledger.readers.words.months import is_month, month_number_of_heading, without_status_or_unit
from ledger.readers.words.notes import without_footnote_mark
from ledger.readers.words.periods import period_in
from ledger.readers.words.statuses import is_approved, is_status
from ledger.readers.words.units import is_unit

YEAR, MONTH = "year", "month"

# Every sheet of every import is searched, so this rules out most cells cheaply.
_POSSIBLE_YEAR_PATTERN = re.compile(
    r"(?:19|20)[0-9]{2}|fy|\bt\b|[0-9]/[0-9]|[a-z]-[0-9]", re.IGNORECASE
)


def is_year(cell: str) -> bool:
    if not _POSSIBLE_YEAR_PATTERN.search(cell):
        return False
    try:
        return years.years_before_t(cell) is not None or bool(
            years.year_of_heading(without_footnote_mark(cell))
        )
    except ValueError:  # An unclear year is refused when it is read.
        return True


def is_period(cell: str, dimension: str) -> bool:
    return bool(cell) and (is_month(cell) if dimension == MONTH else is_year(cell))


def is_period_qualifier(cell: str) -> bool:
    """Says whether a cell could be part of a period's heading, as a status or a unit could."""
    if is_figure(cell) or len(cell) > 40:
        return False
    tests = (is_status, is_unit, is_approved, account_of_bare_label, period_in, is_year)
    return any(test(cell) for test in tests)


def _parses_as_year(cell: str) -> bool:
    try:
        return bool(years.parse_year_cell(without_status_or_unit(cell)))
    except ValueError:
        return False


def are_month_headings(cells: Sequence[str], has_known_heading: bool = False) -> bool:
    """Says whether these cells head months.

    Years and quarters can look like months (2011-12, or 1/07/2025), but never run a month apart. A
    lone month counts only if a heading such as Total stands beside it.
    """
    if all(map(_parses_as_year, cells)):
        return False
    gaps = [(b - a) % 12 for a, b in pairwise(month_number_of_heading(cell) or 0 for cell in cells)]
    if 1 in gaps or (11 in gaps and not set(gaps) - {0, 11}):
        return True
    return has_known_heading and (not gaps or bool(set(gaps) - {0, 3, 6}))


def are_year_headings(cells: Sequence[str], label: str = "") -> bool:
    """Says whether these cells head years.

    Amounts and the date of writing can look like years. `label` is the text beside them.
    """
    texts = [cell.strip() for cell in cells]
    if any(re.fullmatch(r"\([0-9]+\)", text) for text in texts):
        return False
    if len(texts) == 1 and years.possible_dates(texts[0]):
        return _parses_as_year(texts[0]) or "year" in fold(label)
    if not all(map(str.isdigit, texts)):
        return True
    numbers = sorted(set(map(int, texts)))
    names_figure = role_of_label(label) and not re.search("unders|account|statement", fold(label))
    return len(numbers) > 1 and not names_figure and numbers[-1] - numbers[0] <= len(numbers)
