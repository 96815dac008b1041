"""Reads years in cells, headings and titles, where Excel may have turned one into a date."""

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
_FOUR_DIGIT_FINANCIAL_OR_HALF_YEAR_PATTERN = lazy_pattern(
    r"(?<![0-9])((?:19|20)[0-9]{2}) ?[-/_ ] ?([0-9]{4}|[0-9]{2}|h1)(?![0-9])"
)
_TWO_DIGIT_FINANCIAL_YEAR_PATTERN = lazy_pattern(
    r"(?:\bfy ?|(?<![\w/.-])(?=[1-4]./))([0-9]{2})[-/_]([0-9]{2})\b(?!/)"
)
_FIRST_OF_JULY_PATTERN = lazy_pattern(r"\b0?1(?:(?:st)? july? |/0?7/)(20[0-9]{2})\b")
_ENDING_IN_JUNE_PATTERN = lazy_pattern(r"\bend\w* (?:30(?:th)? )?june? (20[0-9]{2})\b")
_BARE_OR_FY_YEAR_PATTERN = lazy_pattern(
    r"\bfy ?(?:20)?([0-9]{2})(?![0-9])|(?<![\w/.$-])20([0-9]{2})(?![\w/-])"
)
_BARE_OR_CY_YEAR_PATTERN = lazy_pattern(r"(?<![\w/.$-])(?:cy ?)?(20[0-9]{2})(?![\w/-])")
_MONTH_OR_FY_WITH_YEAR_PATTERN = lazy_pattern(rf"\b(?:{MONTH_NAME}|fy),? 20[0-9]{{2}}")
_YEAR_T_MINUS_N_PATTERN = lazy_pattern(r"\bt(?: ?- ?([0-9]))?\b(?! ?\+)")
# (a) is left out, since it is often a footnote's mark.
_STATUS_LETTER_PATTERN = lazy_pattern(r"(?<=[0-9]{2}) ?(?!\(a\))\(?([aef])\)?$")
_BRACKETS_UNITS_AND_FILLER_PATTERN = lazy_pattern(
    r"[(\[（].*?[)\]）]|\b(?:year|period|regulatory|nominal|approved)\b|\$\S*|,"
)
_ANY_YEAR_PATTERN = lazy_pattern(
    r"(?:fy|cy)? ?(?:19|20)[0-9]{2}(?: ?[-/ ] ?(?:[0-9]{2,4}|h1))?|fy ?[0-9]{2}(?:[-/][0-9]{2})?"
)
_YEARS_END_IN_JUNE_PATTERN = lazy_pattern(
    r"(?:years?|\bfy|\bye)\W{1,3}(?:end\w*|to|ye)?\W*(?:30(?:th)? )?jun|financial years? end"
)


def possible_dates(text: str) -> list[tuple[str, int, int]]:
    """Gives each way to read the text as a date: its year as written, its month and its day."""
    dates = []
    for pattern in _DATE_PATTERNS:
        if match := pattern.fullmatch(fold(text)):
            parts = match.groupdict()
            if month := month_number(parts["name"]) if "name" in parts else int(parts["month"]):
                dates.append((parts["year"], month, int(parts["day"] or 1)))
    return dates


@lru_cache(maxsize=4096)
def parse_year_cell(cell: str) -> Year:
    """Reads a cell that must hold a year and nothing else."""
    if pair := re.fullmatch(r"(?:fy ?|20)([0-9]{2})[-/ _]([0-9]{2})", fold(cell)):
        return parse_year(f"20{pair[1]}-{pair[2]}")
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
    return parse_year(cell)


def _disambiguate_year_using_titles(year: str, titles: str) -> str:
    """Rewrites a year's text in the form that the titles say it has.

    Under `Year ending 30 June`, both 2026 and FY26 are 2025-26.
    """
    ending_in_june = [int(y) for y, *day in possible_dates(year) if day == [6, 30] and len(y) == 4]
    bare = re.fullmatch(r"(?:fy ?(?:20)?|20)([0-9]{2})", year)
    if ending_in_june and re.search(r"year.end", titles):
        return str(Year.of(FINANCIAL, ending_in_june[0] - 1))
    if bare and "half" not in titles and _YEARS_END_IN_JUNE_PATTERN.search(titles):
        return str(Year.of(FINANCIAL, 2000 + int(bare[1]) - 1))
    is_financial = re.search(r"financial years?\b|\bfy\b", titles) and "calendar" not in titles
    return f"fy20{bare[1]}" if bare and (is_financial or year.startswith("fy")) else year


def _without_words_around_year(text: str) -> str:
    """Strips brackets and their contents, units, filler words, t-2 and any status."""
    return without_status(
        _YEAR_T_MINUS_N_PATTERN.sub("", _BRACKETS_UNITS_AND_FILLER_PATTERN.sub("", text))
    )


def year_of_heading(heading: str, titles: str = "") -> Year | None:
    """Reads a heading that names a year, with at most a status, a unit and t-2 beside it.

    It raises ValueError if the year is unclear. `titles` may say how years are numbered.
    """
    text = _STATUS_LETTER_PATTERN.sub("", fold(heading))
    rest = _without_words_around_year(text)
    rest = rest or "".join(re.findall(r"\(((?:fy ?)?[0-9]{4}(?:[-/][0-9h]+)?)\)", text))
    if len(text) > 80 or not (_ANY_YEAR_PATTERN.fullmatch(rest) or possible_dates(rest)):
        return None
    return parse_year_cell(_disambiguate_year_using_titles(rest, f"{fold(titles)} {text}"))


def years_before_t(heading: str) -> int | None:
    """Gives how many years before t a heading is, such as 2 for `Year t-2 (actual)`."""
    match = _YEAR_T_MINUS_N_PATTERN.search(fold(heading))
    rest = _without_words_around_year(fold(heading))
    return int(match[1] or 0) if match and (not rest or _ANY_YEAR_PATTERN.fullmatch(rest)) else None


def mentions_a_year(text: str) -> bool:
    """Says whether a text has a year anywhere in it, even as t-1."""
    return bool(years_in(text) or _YEAR_T_MINUS_N_PATTERN.search(fold(text)))


def status_of_year_heading(heading: str) -> str | None:
    """Gives the status that a year's heading shows, by a word or by a letter as in `2025-26F`."""
    letter = _STATUS_LETTER_PATTERN.search(fold(heading))
    return status_in(letter[1] if letter else "A" if heading.endswith("(A)") else heading)


@lru_cache(maxsize=4096)
def years_in(*texts: str) -> tuple[Year, ...]:
    """Gives the financial years and half years that the texts name without ambiguity."""
    years = []
    for text in texts:
        in_full = _TWO_DIGIT_FINANCIAL_YEAR_PATTERN.sub(r"20\1-\2", fold(text))
        undated = re.sub(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", "", in_full)
        for first, second in _FOUR_DIGIT_FINANCIAL_OR_HALF_YEAR_PATTERN.findall(undated):
            if second == "h1":
                years.append(Year.of(HALF, int(first)))
            elif str(int(first) + 1).endswith(second):
                years.append(Year.of(FINANCIAL, int(first)))
    dates = fold(" ; ".join(texts))
    starts = [int(year) for year in _FIRST_OF_JULY_PATTERN.findall(dates)]
    starts += [int(year) - 1 for year in _ENDING_IN_JUNE_PATTERN.findall(dates)]
    return tuple(dict.fromkeys(years or (Year.of(FINANCIAL, start) for start in starts)))


def calendar_years_in(*texts: str) -> tuple[Year, ...]:
    """Gives the bare years, such as 2018, which count only for a user who keeps calendar years."""
    undated = (_MONTH_OR_FY_WITH_YEAR_PATTERN.sub("", fold(text)) for text in texts)
    years = (year for text in undated for year in _BARE_OR_CY_YEAR_PATTERN.findall(text))
    return tuple(map(parse_year, dict.fromkeys(years)))


def other_year_in(texts: Sequence[str], year: Year) -> str | None:
    """Finds a mention of some year other than this one.

    FY28 could be either of two years. It can't give the year, but it can cast doubt on one.
    """
    if named := years_in(*texts):
        return None if year in named else str(named[0])
    undated = _MONTH_OR_FY_WITH_YEAR_PATTERN.sub(
        lambda m: m[0] if m[0].startswith("fy") else "", fold(" ; ".join(texts))
    )
    matches = _BARE_OR_FY_YEAR_PATTERN.finditer(undated)
    mentions = {2000 + int(match[1] or match[2]): match[0].upper() for match in matches}
    could_be_this_year = mentions.keys() & {year.number, (year.end - 1) // 12}
    return None if could_be_this_year else next(iter(mentions.values()), None)


def without_years(text: str) -> str:
    text = _TWO_DIGIT_FINANCIAL_YEAR_PATTERN.sub("", fold(text))
    text = _BARE_OR_CY_YEAR_PATTERN.sub(
        "", _FOUR_DIGIT_FINANCIAL_OR_HALF_YEAR_PATTERN.sub("", text)
    )
    return re.sub(r"\bfy ?[0-9]*\b", "", text)
