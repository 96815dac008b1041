"""Years in cells, headings and titles, where Excel may have turned one into a date."""

import re
from collections.abc import Sequence
from functools import lru_cache

from domain.values.months import NAMES, month_number
from domain.values.names import fold
from domain.values.years import FINANCIAL, HALF, Year, parse_year
from ledger.readers.words.patterns import lazy_pattern
from ledger.readers.words.statuses import status_in, without_status

MONTH_NAME = "|".join([*NAMES, "sept", *(name[:3] for name in NAMES)])
_DATE_PATTERNS = [
    lazy_pattern(pattern + r"(?:[ t]0?0:00(?::00)?)?")
    for pattern in (
        r"(?P<year>[0-9]{4})[-/](?P<month>[0-9]{1,2})[-/](?P<day>[0-9]{1,2})",
        r"(?P<day>[0-9]{1,2})[-/.](?P<month>[0-9]{1,2})[-/.](?P<year>[0-9]{4}|[0-9]{2})",
        r"(?P<month>[0-9]{1,2})/(?P<day>[0-9]{1,2})/(?P<year>[0-9]{4}|[0-9]{2})",
        r"(?:(?P<day>[0-9]{1,2})[- ])?(?P<name>[a-z]{3,9})[- ](?P<year>[0-9]{4}|[0-9]{2})",
    )
]
_YEAR_PAIR = lazy_pattern(r"(?<![0-9])((?:19|20)[0-9]{2}) ?[-/_ ] ?([0-9]{4}|[0-9]{2}|h1)(?![0-9])")
_SHORT_YEAR_PAIR = lazy_pattern(
    r"(?:\bfy ?|(?<![\w/.-])(?=[1-4]./))([0-9]{2})[-/_]([0-9]{2})\b(?!/)"
)
_FROM_JULY = lazy_pattern(r"\b0?1(?:(?:st)? july? |/0?7/)(20[0-9]{2})\b")
_TO_JUNE = lazy_pattern(r"\bend\w* (?:30(?:th)? )?june? (20[0-9]{2})\b")
_AMBIGUOUS_YEAR = lazy_pattern(
    r"\bfy ?(?:20)?([0-9]{2})(?![0-9])|(?<![\w/.$-])20([0-9]{2})(?![\w/-])"
)
_ONE_YEAR = lazy_pattern(r"(?<![\w/.$-])(?:cy ?)?(20[0-9]{2})(?![\w/-])")
_MONTH_OR_FY_WITH_YEAR = lazy_pattern(rf"\b(?:{MONTH_NAME}|fy),? 20[0-9]{{2}}")
_YEAR_RELATIVE_TO_T = lazy_pattern(r"\bt(?: ?- ?([0-9]))?\b(?! ?\+)")
# (a) is left out, since it is often a footnote's mark.
_STATUS_LETTER = lazy_pattern(r"(?<=[0-9]{2}) ?(?!\(a\))\(?([aef])\)?$")
_AROUND_A_YEAR = lazy_pattern(
    r"[(\[（].*?[)\]）]|\b(?:year|period|regulatory|nominal|approved)\b|\$\S*|,"
)
_A_YEAR = lazy_pattern(
    r"(?:fy|cy)? ?(?:19|20)[0-9]{2}(?: ?[-/ ] ?(?:[0-9]{2,4}|h1))?|fy ?[0-9]{2}(?:[-/][0-9]{2})?"
)
_YEAR_TO_JUNE = lazy_pattern(
    r"(?:years?|\bfy|\bye)\W{1,3}(?:end\w*|to|ye)?\W*(?:30(?:th)? )?jun|financial years? end"
)


def possible_dates(text: str) -> list[tuple[str, int, int]]:
    """Each way to read the text as a date: its year as written, its month and its day."""
    found = [
        match.groupdict() for pattern in _DATE_PATTERNS if (match := pattern.fullmatch(fold(text)))
    ]
    return [
        (each["year"], month, int(each["day"] or 1))
        for each in found
        if (month := month_number(each["name"]) if "name" in each else int(each["month"]))
    ]


@lru_cache(maxsize=4096)
def parse_year_cell(cell: str) -> Year:
    """Reads a cell that must hold a year and nothing else."""
    readings = possible_dates(cell)
    for written, month, day in readings:
        # Excel reads 2011-12 as 1 December 2011. No other typing gives a month one past the year.
        number = int(written) + (2000 if len(written) == 2 else 0)
        if day == 1 and 1 <= month <= 12 and number + 1 - month == 2000:
            return Year.of(FINANCIAL, number)
    if readings or re.fullmatch(r"[34][0-9]{4}", cell.strip()):
        raise ValueError(
            "That is a date: Excel may have turned a year into one. Format the column as Text, "
            "and type the year again, as 2024-25."
        )
    short = re.fullmatch(r"(?:fy ?|20)([0-9]{2})[-/ _]([0-9]{2})", fold(cell))
    return parse_year(f"20{short[1]}-{short[2]}" if short else cell)


def _year_read_by_convention_in_titles(year: str, titles: str) -> str:
    """Reads a single year in the way that the titles number years.

    Under `Year ending 30 June`, 2026 and FY26 are 2025-26.
    """
    dated = [int(each) for each, *day in possible_dates(year) if day == [6, 30] and len(each) == 4]
    bare = re.fullmatch(r"(?:fy ?(?:20)?|20)([0-9]{2})", year)
    if dated and re.search(r"year.end", titles):
        return str(Year.of(FINANCIAL, dated[0] - 1))
    if bare and "half" not in titles and _YEAR_TO_JUNE.search(titles):
        return str(Year.of(FINANCIAL, 2000 + int(bare[1]) - 1))
    is_financial = re.search(r"financial years?\b|\bfy\b", titles) and "calendar" not in titles
    return f"fy20{bare[1]}" if bare and (is_financial or year.startswith("fy")) else year


def year_of_heading(heading: str, titles: str = "") -> Year | None:
    """The year of a heading that names one, with at most a status, a unit and t-2 beside it.

    It raises ValueError if the year is unclear. `titles` may say how years are numbered.
    """
    text = _STATUS_LETTER.sub("", fold(heading))
    rest = without_status(_YEAR_RELATIVE_TO_T.sub("", _AROUND_A_YEAR.sub("", text)))
    rest = rest or "".join(re.findall(r"\(((?:fy ?)?[0-9]{4}(?:[-/][0-9h]+)?)\)", text))
    if len(text) > 80 or not (_A_YEAR.fullmatch(rest) or possible_dates(rest)):
        return None
    return parse_year_cell(_year_read_by_convention_in_titles(rest, f"{fold(titles)} {text}"))


def years_before_t(heading: str) -> int | None:
    """Gives how many years before t a heading is, such as 2 for `Year t-2 (actual)`."""
    found = _YEAR_RELATIVE_TO_T.search(fold(heading))
    rest = without_status(_YEAR_RELATIVE_TO_T.sub("", _AROUND_A_YEAR.sub("", fold(heading))))
    return int(found[1] or 0) if found and (not rest or _A_YEAR.fullmatch(rest)) else None


def mentions_a_year(text: str) -> bool:
    """Says whether a text has a year anywhere in it, even as t-1."""
    return bool(years_in(text) or _YEAR_RELATIVE_TO_T.search(fold(text)))


def status_of_year_heading(heading: str) -> str | None:
    """Gives the status that a year's heading shows by a letter, as `2025-26F` does."""
    letter = _STATUS_LETTER.search(fold(heading))
    return status_in(letter[1] if letter else "A" if heading.endswith("(A)") else heading)


@lru_cache(maxsize=4096)
def years_in(*texts: str) -> tuple[Year, ...]:
    """The financial years and half years that are named, which can be read only one way."""
    years = []
    for text in texts:
        spelt = re.sub(
            r"[0-9]{4}-[0-9]{2}-[0-9]{2}", "", _SHORT_YEAR_PAIR.sub(r"20\1-\2", fold(text))
        )
        for first, second in _YEAR_PAIR.findall(spelt):
            if second == "h1":
                years.append(Year.of(HALF, int(first)))
            elif str(int(first) + 1).endswith(second):
                years.append(Year.of(FINANCIAL, int(first)))
    dates = fold(" ; ".join(texts))
    starts = [*map(int, _FROM_JULY.findall(dates)), *(int(n) - 1 for n in _TO_JUNE.findall(dates))]
    return tuple(dict.fromkeys(years or (Year.of(FINANCIAL, start) for start in starts)))


def calendar_years_in(*texts: str) -> tuple[Year, ...]:
    """Gives the bare years, such as 2018, which count only for a user who keeps calendar years."""
    found = (
        year
        for text in texts
        for year in _ONE_YEAR.findall(_MONTH_OR_FY_WITH_YEAR.sub("", fold(text)))
    )
    return tuple(parse_year(year) for year in dict.fromkeys(found))


def other_year_in(texts: Sequence[str], year: Year) -> str | None:
    """Finds a mention of some year other than this one.

    FY28 could be either of two years. It can't give the year, but it can cast doubt on one.
    """
    if named := years_in(*texts):
        return None if year in named else str(named[0])
    undated = _MONTH_OR_FY_WITH_YEAR.sub(
        lambda m: m[0] if m[0].startswith("fy") else "", fold(" ; ".join(texts))
    )
    loose = {2000 + int(m[1] or m[2]): m[0].upper() for m in _AMBIGUOUS_YEAR.finditer(undated)}
    is_near = loose.keys() & {year.start // 12, (year.end - 1) // 12}
    return None if is_near else next(iter(loose.values()), None)


def without_years(text: str) -> str:
    undated = _ONE_YEAR.sub("", _YEAR_PAIR.sub("", _SHORT_YEAR_PAIR.sub("", fold(text))))
    return re.sub(r"\bfy ?[0-9]*\b", "", undated)
