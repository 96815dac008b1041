"""Months, written as 2026-07, and the lines that people name after them."""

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
_NUMBERS = {"sept": 9} | {
    spelling: number for number, name in enumerate(NAMES, 1) for spelling in (name, name[:3])
}
_TO = ("to", "thru", "through", "until", "till")
_QUARTER = ("q", "qtr", "quarter")
_ORDINALS = {"first": "1", "second": "2", "third": "3", "fourth": "4"}
# Words that don't make a month's line into a line of another kind.
_FILLER = {
    *("billing", "billed", "bills", "revenue", "invoice", "invoices", "charges", "sales", "total"),
    *("actual", "actuals", "estimate", "forecast", "month", "of", "for", "fy", "cy", "end"),
    *("ending", "ended", "as", "at", "the", "and", "expenditure", "costs", "st", "nd", "rd", "th"),
}
_THE_REST = re.compile(r"\b(?:rest of|remain\w*|balance of|to go|ytg)\b")


def month_number(word: str) -> int | None:
    """7 for Jul or July."""
    return _NUMBERS.get(fold(word).rstrip("."))


def month_label(calendar_year: int, number: int) -> str:
    return f"{calendar_year}-{number:02}"


def months_of(year: Year) -> list[str]:
    return [month_label(count // 12, count % 12 + 1) for count in range(year.start, year.end)]


def days_in(month: str) -> int:
    return monthrange(int(month[:4]), int(month[5:]))[1]


def month_in_words(month: str) -> str:
    return f"{NAMES[int(month[5:]) - 1][:3].capitalize()} {month[:4]}"


class PartOfYear(NamedTuple):
    months: frozenset[int]  # by their numbers; none for a part that doesn't say, such as YTD
    series: str  # the name's other words: Residential, in Residential Jul


def _between(first: int, last: int) -> list[int]:
    return [(first + step - 1) % 12 + 1 for step in range((last - first) % 12 + 1)]


def _numbered(text: str, first: int) -> tuple[list[int], str]:
    """The months of Q1, H2, Month 3 or P03, counting from the year's first, and the other words."""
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


@lru_cache(maxsize=4096)
def part_of_year(name: str, year: Year) -> PartOfYear | None:
    """What part of its year a line's name says that it covers, if it says so."""
    text, first = fold(name).replace("year to date", "ytd"), year.start % 12 + 1
    text = re.sub("|".join(_ORDINALS), lambda found: _ORDINALS[found[0]], text)
    date = re.fullmatch(
        r"[0-9]{4}[-/]([0-9]{1,2})(?:[-/][0-9]{1,2})?|(?:[0-9]{1,2}/)?([0-9]{1,2})/[0-9]{2,4}", text
    )
    if date and text != str(year) and 1 <= (number := int(date[1] or date[2])) <= 12:
        return PartOfYear(frozenset([number]), "")
    words = re.findall(r"[^\W\d_]+", text)
    named = [_NUMBERS[word] for word in words if word in _NUMBERS]
    if len(named) == 2 and "and" not in words and not set("&+,") & set(text):
        months = _between(*named)
    elif len(named) == 1 and {"ytd", *_TO} & set(words):
        months = _between(first, named[0])
    elif len(named) == 1 and set(_QUARTER) & set(words):
        months = _between((named[0] - 3) % 12 + 1, named[0])
    elif named:
        months = named
    else:
        months, text = _numbered(text, first)
        if not months and "ytd" not in words:
            return None
    said = (*_NUMBERS, *_TO, *_QUARTER, *_FILLER, "ytd", "months")
    others = [word for word in re.findall(r"[^\W\d_]+", text) if word not in said]
    return PartOfYear(frozenset(months), " ".join(others))


@lru_cache(maxsize=4096)
def short_of_a_year(names: tuple[str, ...], year: Year) -> tuple[str, ...]:
    """The lines that are named as months or quarters, and together don't cover the year."""
    if names == ("",) or any(_THE_REST.search(name) for name in names):
        return ()
    series: dict[str, dict[str, frozenset[int]]] = {}
    for name in names:
        if part := part_of_year(name, year):
            series.setdefault(part.series, {})[name] = part.months
    # March storm repairs is no month's line, unless other lines are named in the same way.
    all_are_parts = len(names) > 1 and sum(map(len, series.values())) == len(names)
    wanted = {int(month[5:]) for month in months_of(year)}
    return tuple(
        name
        for words, lines in series.items()
        if (not words or len(lines) > 1 or all_are_parts) and wanted.difference(*lines.values())
        for name in lines
    )
