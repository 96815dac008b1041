"""Handles months, written as 2026-07, and the lines that people name after them."""

import re
from calendar import monthrange
from functools import lru_cache
from typing import NamedTuple

from domain.values.names import fold
from domain.values.years import Year

NAMES = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_MONTH_NUMBERS = {"sept": 9} | {
    spelling: number for number, name in enumerate(NAMES, 1) for spelling in (name, name[:3])
}
_RANGE_WORDS = ("to", "thru", "through", "until", "till")
_QUARTER_WORDS = ("q", "qtr", "quarter")
_ORDINALS = {"first": "1", "second": "2", "third": "3", "fourth": "4"}
# These words may stand beside a month in a line's name without making it another kind of line.
_WORDS_ALLOWED_BESIDE_MONTH_IN_LINE_NAME = {
    *("billing", "billed", "bills", "revenue", "invoice", "invoices", "charges", "sales", "total"),
    *("actual", "actuals", "estimate", "forecast", "month", "of", "for", "fy", "cy", "end"),
    *("ending", "ended", "as", "at", "the", "and", "expenditure", "costs", "st", "nd", "rd", "th"),
}
_REST_OF_YEAR_PATTERN = re.compile(r"\b(?:rest of|remain\w*|balance of|to go|ytg)\b")


def month_number(word: str) -> int | None:
    """Gives a month's number from its name, such as 7 for Jul or July."""
    return _MONTH_NUMBERS.get(fold(word).rstrip("."))


def month_label(calendar_year: int, number: int) -> str:
    return f"{calendar_year}-{number:02}"


def months_of(year: Year) -> list[str]:
    return [month_label(count // 12, count % 12 + 1) for count in range(year.start, year.end)]


def days_in(month: str) -> int:
    return monthrange(int(month[:4]), int(month[5:]))[1]


def month_in_words(month: str) -> str:
    return f"{NAMES[int(month[5:]) - 1][:3].capitalize()} {month[:4]}"


class PartOfYear(NamedTuple):
    months: frozenset[int]  # January is 1. A part such as YTD has no months.
    series: str  # The series is the rest of the name, such as Residential in "Residential Jul".


def _month_numbers_from_first_to_last(first: int, last: int) -> list[int]:
    return [(first + step - 1) % 12 + 1 for step in range((last - first) % 12 + 1)]


def _parse_numbered_periods(text: str, first: int) -> tuple[list[int], str]:
    """Reads Q1, H2, Month 3 or P03 as months, and returns the rest of the text too.

    `first` is the number of the year's first month, so Q1 of a financial year is 7, 8 and 9.
    """
    for size, pattern in (
        (3, r"\b(?:q|qtr|quarter) ?([1-4])\b|\b([1-4])(?:st|nd|rd|th)? ?(?:q|qtr|quarter)\b"),
        (6, r"\b(?:h|half) ?([12])\b|\b([12])(?:st|nd)? ?(?:h|half)\b"),
        (1, r"\b(?:m|p|month|period) ?(0?[1-9]|1[0-2])\b"),
    ):
        if places := [int(found[found.lastindex or 1]) for found in re.finditer(pattern, text)]:
            if re.search(r"-|\bto\b", re.sub(r"[0-9]{2}-[0-9]{2}", "", text)):
                places = list(range(min(places), max(places) + 1))
            steps = [(place - 1) * size + step for place in places for step in range(size)]
            return [(first + step - 1) % 12 + 1 for step in steps], re.sub(pattern, " ", text)
    return [], text


def _months_covered_by_names(
    named: list[int], words: list[str], text: str, first: int
) -> list[int]:
    """Reads month names as a range, a year to date, a quarter's end, or else a plain list."""
    if len(named) == 2 and "and" not in words and not set("&+,") & set(text):
        return _month_numbers_from_first_to_last(*named)
    if len(named) == 1 and {"ytd", *_RANGE_WORDS} & set(words):
        return _month_numbers_from_first_to_last(first, named[0])
    if len(named) == 1 and set(_QUARTER_WORDS) & set(words):
        return _month_numbers_from_first_to_last((named[0] - 3) % 12 + 1, named[0])
    return named


@lru_cache(maxsize=4096)
def part_of_year(name: str, year: Year) -> PartOfYear | None:
    """Finds the part of the year that a line's name says it covers, if it says so."""
    text, first = fold(name).replace("year to date", "ytd"), year.start % 12 + 1
    text = re.sub("|".join(_ORDINALS), lambda found: _ORDINALS[found[0]], text)
    date = re.fullmatch(
        r"[0-9]{4}[-/]([0-9]{1,2})(?:[-/][0-9]{1,2})?|(?:[0-9]{1,2}/)?([0-9]{1,2})/[0-9]{2,4}", text
    )
    if date and text != str(year) and 1 <= (number := int(date[1] or date[2])) <= 12:
        return PartOfYear(frozenset([number]), "")
    words = re.findall(r"[^\W\d_]+", text)
    if named := [_MONTH_NUMBERS[word] for word in words if word in _MONTH_NUMBERS]:
        months = _months_covered_by_names(named, words, text, first)
    else:
        months, text = _parse_numbered_periods(text, first)
        if not months and "ytd" not in words:
            return None
    known_words = (
        *_MONTH_NUMBERS,
        *_RANGE_WORDS,
        *_QUARTER_WORDS,
        *_WORDS_ALLOWED_BESIDE_MONTH_IN_LINE_NAME,
        "ytd",
        "months",
    )
    others = [word for word in re.findall(r"[^\W\d_]+", text) if word not in known_words]
    return PartOfYear(frozenset(months), " ".join(others))


@lru_cache(maxsize=4096)
def lines_short_of_a_year(names: tuple[str, ...], year: Year) -> tuple[str, ...]:
    """Finds the lines that are named as months or quarters, and together don't cover the year."""
    if names == ("",) or any(_REST_OF_YEAR_PATTERN.search(name) for name in names):
        return ()
    series: dict[str, dict[str, frozenset[int]]] = {}
    for name in names:
        if part := part_of_year(name, year):
            series.setdefault(part.series, {})[name] = part.months
    # "March storm repairs" is not taken as a month's line, unless other lines are named that way.
    all_are_parts = len(names) > 1 and sum(map(len, series.values())) == len(names)
    wanted = {int(month[5:]) for month in months_of(year)}
    return tuple(
        name
        for words, lines in series.items()
        if (not words or len(lines) > 1 or all_are_parts) and wanted.difference(*lines.values())
        for name in lines
    )
