"""Years in users' files, where Excel may have turned one into a date."""

import re
from functools import lru_cache

from domain.values.names import fold
from domain.values.years import FINANCIAL, Year, parse_year

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"(?P<name>{'|'.join(_MONTHS)})[a-z]*"
_DATES = [
    re.compile(pattern + r"(?:[ t]0?0:00(?::00)?)?")
    for pattern in (
        r"(?P<year>[0-9]{4})[-/](?P<month>[0-9]{1,2})[-/](?P<day>[0-9]{1,2})",
        r"(?P<day>[0-9]{1,2})[-/.](?P<month>[0-9]{1,2})[-/.](?P<year>[0-9]{4}|[0-9]{2})",
        r"(?P<month>[0-9]{1,2})/(?P<day>[0-9]{1,2})/(?P<year>[0-9]{4}|[0-9]{2})",
        rf"(?:(?P<day>[0-9]{{1,2}})[- ])?{_MONTH}[- ](?P<year>[0-9]{{4}}|[0-9]{{2}})",
    )
]


def date_readings(text: str) -> list[tuple[str, int, int]]:
    """Each way to read the text as a date: its year as written, its month and its day."""
    found = [match.groupdict() for pattern in _DATES if (match := pattern.fullmatch(fold(text)))]
    return [
        (
            f["year"],
            _MONTHS.index(f["name"]) + 1 if "name" in f else int(f["month"]),
            int(f["day"] or 1),
        )
        for f in found
    ]


@lru_cache(maxsize=4096)
def read_year(text: str) -> Year:
    readings = date_readings(text)
    for written, month, day in readings:
        # Excel reads 2011-12 as 1 December 2011. No other typing gives a month one past the year.
        number = int(written) + (2000 if len(written) == 2 else 0)
        if day == 1 and 1 <= month <= 12 and number + 1 - month == 2000:
            return Year.of(FINANCIAL, number)
    if readings or re.fullmatch(r"[34][0-9]{4}", text.strip()):
        raise ValueError(
            "That is a date: Excel may have turned a year into one. Format the column as Text, "
            "and type the year again, as 2024-25."
        )
    short = re.fullmatch(r"(?:fy ?|20)([0-9]{2})[-/ _]([0-9]{2})", fold(text))
    return parse_year(f"20{short[1]}-{short[2]}" if short else text)
