"""The headings of a billing report: months across, their totals, and what names each row."""

import re
from itertools import pairwise
from typing import NamedTuple

from domain.values.names import fold
from ledger.readers.cells import Row
from ledger.readers.entries import LAYOUT
from ledger.readers.headings import heading
from ledger.readers.months import Month, month_in
from ledger.readers.tables.labels import status_in
from ledger.readers.tariffs.grids.headings import is_figure
from ledger.readers.years import read_year

_AROUND_A_MONTH = re.compile(r"\(.*?\)|\$\S*|\b(?:actuals?|estimated?|forecast|budget|act|fcst)\b")
_TOTAL = re.compile(r"\b(?:totals?|ytd|year to date|full year|annual)\b|^fy ?[-/0-9]*$")
NAMING = set(LAYOUT.headings) - {"value", "month", "arose"}


class MonthColumn(NamedTuple):
    title: str  # as written
    text: str  # the month alone
    status: str | None


class Across(NamedTuple):
    row: Row
    months: dict[int, MonthColumn]
    totals: list[int]
    named: dict[str, int]  # the columns of an entries file
    labels: list[int]  # other columns before the months


def month_alone(cell: str) -> str:
    bare = _AROUND_A_MONTH.sub("", fold(cell)).strip(" -")
    return cell if bare == fold(cell) else bare


def _month(text: str) -> Month | None:
    try:
        return month_in(text)
    except ValueError:  # refused once there is a figure under it
        return Month(0)


def is_month(cell: str) -> bool:
    return 2 < len(cell) < 40 and bool(_month(month_alone(cell)))


def _is_year(text: str) -> bool:
    try:
        return bool(read_year(text))
    except ValueError:
        return False


def are_months(texts: dict[int, str], names: list[str]) -> bool:
    """Years can look like months (2011-12, or 1/07/2025), but never run a month apart."""
    if all(map(_is_year, texts.values())):
        return False
    numbers = {at: month.number for at, text in texts.items() if (month := _month(text))}
    steps = [(numbers[at + 1] - numbers[at]) % 12 for at in numbers if at + 1 in numbers]
    if 1 in steps or steps.count(11) > 1:
        return True
    gaps = {(second - first) % 12 for first, second in pairwise(numbers.values())}
    is_headed = bool({"item", "total", "ytd"} & set(names))
    return is_headed and (not gaps or bool(gaps - {0, 3, 6}))


def months_across(row: Row) -> Across | None:
    cells = row[1]
    months = {at: month_alone(cell) for at, cell in enumerate(cells) if is_month(cell)}
    names = [heading(cell) for cell in cells] if months else []
    if not months or "value" in names or not are_months(months, names):
        return None
    if len(months) == 1 and any(map(is_figure, cells[max(months) + 1 :])):
        return None  # one month's total, where they run down
    named = {name: at for at, name in reversed(list(enumerate(names))) if name in NAMING}
    others = [at for at in range(len(cells)) if at not in months and at not in named.values()]
    totals = [at for at in others if at and _TOTAL.search(fold(cells[at]))]
    return Across(
        row,
        {at: MonthColumn(cells[at], text, status_in(cells[at])) for at, text in months.items()},
        totals,
        named,
        [at for at in others if at < min(months) and at not in totals],
    )


def is_out_of_order(across: Across, months: dict[int, str]) -> bool:
    """Apr to Mar, with no years, would be read as parts of two years."""
    bare = [month for at, month in sorted(months.items()) if not _has_year(across, at)]
    once = list(dict.fromkeys(bare))
    return once not in (sorted(once), sorted(once, reverse=True))


def _has_year(across: Across, at: int) -> bool:
    month = _month(across.months[at].text)
    return bool(month and month.year)
