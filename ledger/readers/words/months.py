"""Reads months as people and Excel write them."""

import re
from functools import lru_cache
from typing import NamedTuple

from domain.values.months import month_in_words, month_label, month_number, months_of
from domain.values.names import fold, listed
from domain.values.years import Year
from ledger.readers.cells import DateWithoutYear
from ledger.readers.words.patterns import lazy_pattern
from ledger.readers.words.statuses import without_status
from ledger.readers.words.years import MONTH_NAME, possible_dates

_HOW_TO_WRITE_A_MONTH = "Write it as 2026-07 or Jul 2026."
_MONTH_NAME_REGEX_GROUP = r"(?P<name>[a-z]{3,9})\.?"
_MAY_BE_MONTH_PATTERN = lazy_pattern(rf"{MONTH_NAME}|[0-9][-/_m][0-9]|20[0-9]{{2}}", re.IGNORECASE)
_MONTH_PATTERNS = [
    lazy_pattern(pattern)
    for pattern in (
        r"(?P<year>(?:19|20)[0-9]{2}) ?[-/._m] ?(?P<number>[0-9]{1,2})",
        r"(?P<year>20[0-9]{2})(?P<number>[0-9]{2})",
        r"(?P<number>[0-9]{1,2})[-/.](?P<year>(?:19|20)[0-9]{2})",
        r"(?P<number>0?[1-9]|1[0-2])[-/](?P<year>1[3-9]|[2-9][0-9])",
        rf"{_MONTH_NAME_REGEX_GROUP}(?:[-/,_' ]*(?P<year>(?:19|20)?[0-9]{{2}}))?",
        rf"(?P<year>(?:19|20)[0-9]{{2}})[-/_ ]*{_MONTH_NAME_REGEX_GROUP}",
        rf"(?P<day>[0-9]{{1,2}})[- ]{_MONTH_NAME_REGEX_GROUP}",
    )
]


class Month(NamedTuple):
    number: int
    year: int | None = None  # The year is a calendar year.
    day: int | None = None  # The 26 of 26-Jul is kept, as Excel may have made it of Jul-26.

    @property
    def label(self) -> str | None:
        return month_label(self.year, self.number) if self.year else None


def _four_digit_year(year: str | None) -> int | None:
    if not year:
        return None
    return 2000 + int(year) if len(year) == 2 else int(year)


def _parse_month_from_date_text(text: str) -> Month | None:
    """Gives the month of a written date, or None if the text is not a date.

    1/07/2026 is July, as a month is dated its first day. 7/02/2026 could be February or July, so it
    raises ValueError.
    """
    dates = [date for date in possible_dates(text) if 1 <= date[1] <= 12 and 1 <= date[2] <= 31]
    if not dates:
        return None
    year, number, day = dates[0]
    if isinstance(text, DateWithoutYear):
        return Month(number, int(year)) if day == 1 else Month(number, day=day)
    if day != 1 and len({date[1] for date in dates}) > 1:
        either = (month_in_words(month_label(_four_digit_year(y) or 0, n)) for y, n, _ in dates)
        raise ValueError(f"That could be {listed(either, 'or')}. {_HOW_TO_WRITE_A_MONTH}")
    return Month(number, _four_digit_year(year))


@lru_cache(maxsize=1024, typed=True)
def _parse_month_or_none(text: str) -> Month | None:
    """Reads a month or a date, and raises ValueError if it could be in either of two months."""
    for pattern in _MONTH_PATTERNS:
        if match := pattern.fullmatch(fold(text)):
            groups = match.groupdict()
            number = month_number(groups["name"]) if "name" in groups else int(groups["number"])
            if number and number <= 12:
                day = int(groups["day"]) if "day" in groups else None
                return Month(number, _four_digit_year(groups.get("year")), day)
    return _parse_month_from_date_text(text)


def parse_month(text: str) -> Month:
    if month := _parse_month_or_none(text):
        return month
    if re.fullmatch("0?[1-9]|1[0-2]", text.strip()):
        raise ValueError(
            f"A month's number could count from January or from July. {_HOW_TO_WRITE_A_MONTH}"
        )
    if re.fullmatch("[34][0-9]{4}", text.strip()):
        raise ValueError(f"That may be a date that has lost its format. {_HOW_TO_WRITE_A_MONTH}")
    raise ValueError(
        f"That is not a month. {_HOW_TO_WRITE_A_MONTH} For the whole year, leave it blank."
    )


def month_label_in_year(month: Month, year: Year | None) -> str:
    """Writes a month as 2026-07. If no regulatory year is given, the month must name its own."""
    if year is None:
        if month.label is None:
            raise ValueError(
                f"That names no year. Give the year, or --year. Or else: {_HOW_TO_WRITE_A_MONTH}"
            )
        return month.label
    months = months_of(year)
    label = month.label or next((m for m in months if int(m[5:]) == month.number), "")
    if label not in months:
        raise ValueError(
            f"That month is outside {year}, which runs from {month_in_words(months[0])} to "
            f"{month_in_words(months[-1])}. Correct the month or the year."
        )
    if month.day and 13 <= month.day <= 27 and month.day != int(label[2:4]):
        raise ValueError(
            f"That could be a day of the month, or the year 20{month.day}. {_HOW_TO_WRITE_A_MONTH}"
        )
    return label


def without_status_or_unit(heading: str) -> str:
    """Takes any status and unit off a month's heading. A bare month stays the same object."""
    bare = without_status(re.sub(r"\(.*?\)|\$\S*|\bact\b", "", fold(heading)))
    return heading if bare == fold(heading) else bare


@lru_cache(maxsize=4096, typed=True)
def month_number_of_heading(cell: str) -> int | None:
    """Gives the number of the month that a heading names.

    It gives 0 for a date that could be in either of two months, which is refused when it is read.
    """
    if not (2 < len(cell) < 40 and _MAY_BE_MONTH_PATTERN.search(cell)):
        return None
    try:
        month = _parse_month_or_none(without_status_or_unit(cell))
    except ValueError:
        return 0
    return month.number if month else None


def is_month(cell: str) -> bool:
    return month_number_of_heading(cell) is not None
