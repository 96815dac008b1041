"""Reads parts of a year: a season, the months that a report covers, or a price list's dates."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from domain.values.months import month_number
from domain.values.names import fold, tidy
from domain.values.seasons import Season, dates_between, season_length
from domain.values.years import CALENDAR, FINANCIAL, Year
from ledger.readers.words.patterns import lazy_pattern, names_of_matching_patterns
from ledger.readers.words.units import PRICE_UNIT_IN_TEXT
from ledger.readers.words.years import MONTH_NAME

WHOLE_YEAR = "whole year"  # A layout says this of figures whose words name a shorter period.

_DAY_REGEX = r"(?:0?[1-9]|[12][0-9]|3[01])"
_YEAR_IN_DATE_REGEX = r"20[0-9]{2}(?![-/][0-9]{2}\b(?! ?[a-z]{3}))"
_DATE_PATTERN = lazy_pattern(
    rf"(?:(?<![\w/.])(?<!20[0-9][0-9]-)(?P<day>{_DAY_REGEX})(?:st|nd|rd|th)?(?: of |[ -])?|\b)"
    rf"(?P<name>{MONTH_NAME})(?![a-z])\.?"
    rf"(?:,? ?-?(?P<year>{_YEAR_IN_DATE_REGEX})|[-'](?P<short>[1-4][0-9])\b(?! ?(?:{MONTH_NAME}))"
    rf"| (?P<late_day>{_DAY_REGEX})(?:st|nd|rd|th)?\b(?:,? (?P<late_year>{_YEAR_IN_DATE_REGEX}))?)?"
    rf"|\b(?P<slashed>{_DAY_REGEX}[/.](?:0?[1-9]|1[0-2])[/.](?:20)?[0-9]{{2}})\b"
    rf"|\b(?P<iso>20[0-9]{{2}}-(?:0[1-9]|1[0-2])-{_DAY_REGEX})\b"
)
_DATE_RANGE_SEPARATOR = lazy_pattern(
    r" ?(?:-|to|thru|through(?: to)?|until|till)? ?(?:the )?(?:end (?:of )?)?"
)
_DATE_LIST_SEPARATOR = lazy_pattern(r" ?(?:,|/|&|\+|,? ?and) ?")
_WORDS_BEFORE_END_DATE = lazy_pattern(
    r"\b(?:to|thru|through|until|till|ytd|to date|end(?:ed|ing|s)?(?: of)?)\W{1,2}$"
)
_WORDS_BEFORE_START_DATE = lazy_pattern(
    r"\b(?:from|effective|since|commencing|starting|beginning)(?: on| date)?\W{1,2}$"
)
_AS_AT_PATTERN = lazy_pattern(r"\bas (?:at|of) $")
_WORDS_BEFORE_SINGLE_MONTH = lazy_pattern(r"\b(?:month of|for|during) $")
_PART_YEAR_WORDS_PATTERN = lazy_pattern(
    r"\bytd\b|\bto date\b|\bpart.year|\bso far\b|\b(?P<count>[1-9]|1[01])[ -]?(?:months?|mths?)\b"
    r"|\b(?P<count_in_words>two|three|four|five|six|seven|eight|nine|ten|eleven)[ -]months?\b"
    r"|\b(?:q|qtr|quarter) ?[1-4]\b(?! (?:board|pack|review|update|(?:re)?forecast))"
    r"|\b(?:first|second|third|fourth|1st|2nd|3rd|4th) quarter"
    r"|\bquarter end|(?P<half>(?<![0-9][- ])\bh[12]\b|\b(?:first|second|1st|2nd) half|half.year)"
    r"|(?<=[0-9]{2}-[0-9]{2} )h[12]\b"
)
_DATE_HEADINGS_BY_PREPOSITION = {
    "to": r"end|to|until|expir\w+",
    "from": r"start|from|effective|commenc\w+",
    "for": r"period|month|quarter|dates?",
}
_PER_OR_SLASH_PATTERN = r"(?:/ ?|\b(?:per|a|each) )"
_FREQUENCY_PATTERNS = {
    "day": rf"\bdaily|{_PER_OR_SLASH_PATTERN}day",
    "week": rf"\bweekly|{_PER_OR_SLASH_PATTERN}(?:week|wk)",
    "fortnight": rf"\bfortnightly|{_PER_OR_SLASH_PATTERN}fortnight",
    "month": rf"\bmonthly|{_PER_OR_SLASH_PATTERN}(?:month|mth)",
    "quarter": rf"\bquarterly|{_PER_OR_SLASH_PATTERN}(?:quarter|qtr)",
    "bill": rf"{_PER_OR_SLASH_PATTERN}(?:bill|billing period)|\b[0-9][0-9][ -]days?",
    "year": rf"\b(?:annual|annually|yearly|p\.?a)|{_PER_OR_SLASH_PATTERN}(?:year|yr|annum)",
}


class Day(NamedTuple):
    month: int
    day: int | None = None
    year: int | None = None


class DateSpan(NamedTuple):
    """A span is a run of dates. An end that is None is that end of whichever year is meant."""

    first: Day | None
    last: Day | None


def _span_as_season_text(span: DateSpan, year: Year) -> str | None:
    """Writes a span's dates in a year, in the form in which a season is stored.

    A span that gives its own years is cut to this year, and gives None if it lies outside it.
    """
    start = Day(year.start % 12 + 1, 1, year.number)
    end = Day((year.end - 1) % 12 + 1, 31, (year.end - 1) // 12)
    first, last = span.first or start, span.last or end
    ends = [(first.month, first.day or 1), (last.month, last.day or 31)]
    if first.year and last.year:
        opens = max((first.year, ends[0]), (year.number, (start.month, 1)))
        closes = min((last.year, ends[1]), (end.year or 0, (end.month, 31)))
        return dates_between(opens[1], closes[1]) if opens <= closes else None
    return dates_between(*ends)


class Period(NamedTuple):
    text: str  # A message quotes the words that gave the period.
    spans: tuple[DateSpan, ...] = ()  # YTD and Q1 give no dates, so they have no spans.
    is_half: bool = False

    def dates(self, year: Year) -> str:
        """Writes the period's dates in a year, in the form in which a season is stored."""
        in_year = (_span_as_season_text(span, year) for span in self.spans)
        return ",".join(filter(None, in_year))

    def length_in(self, year: Year) -> Season:
        return season_length(dates, year) if (dates := self.dates(year)) else Season(0, 0)

    def is_part_of(self, year: Year) -> bool:
        """Says whether the period covers some of the year, but not all of it."""
        if not self.spans:
            return not (self.is_half and year.months == 6)
        return 0 < (self.length_in(year).days or 0) < year.days


def _date_from_match(match: re.Match[str]) -> Day:
    if numeric := match["iso"] or match["slashed"]:
        parts = [int(part) for part in re.split("[-/.]", numeric)]
        year, month, day = parts if match["iso"] else parts[::-1]
        return Day(month, day, 2000 + year % 100)
    day_text = match["day"] or match["late_day"]
    year_text = match["year"] or match["short"] or match["late_year"]
    return Day(
        month_number(match["name"]) or 0,
        int(day_text) if day_text else None,
        2000 + int(year_text) % 100 if year_text else None,
    )


def _span_from_date_and_words_before_it(before: str, day: Day, is_season: bool) -> DateSpan | None:
    """Gives the span that a date opens, closes or fills, going by the words before it.

    A date with no words to lead into it is more likely the day of writing, and gives None.
    """
    if _WORDS_BEFORE_END_DATE.search(before):
        return DateSpan(None, day)
    if _WORDS_BEFORE_START_DATE.search(before) or (_AS_AT_PATTERN.search(before) and day.day == 1):
        return DateSpan(day, None)
    if _AS_AT_PATTERN.search(before) and re.search("actual|billed|revenue|expend", before):
        return DateSpan(None, day)
    # In a season's name a month alone is enough, except for May, which is also a word.
    is_period = _WORDS_BEFORE_SINGLE_MONTH.search(before) or (is_season and day.month != 5)
    return DateSpan(day, day) if is_period and not day.day else None


def _find_date_spans(text: str, is_season: bool) -> Iterator[tuple[DateSpan, int, int]]:
    """Yields each span, with where it starts and ends in the text."""
    dates = list(_DATE_PATTERN.finditer(text))
    gaps = [text[one.end() : other.start()] for one, other in pairwise(dates)]
    gaps, at = [*gaps, "."], 0
    while at < len(dates):
        match, day, before = dates[at], _date_from_match(dates[at]), text[: dates[at].start()]
        is_between = before.endswith("between ") and gaps[at] == " and "
        if _DATE_RANGE_SEPARATOR.fullmatch(gaps[at]) or is_between:
            at += 1
            yield DateSpan(day, _date_from_match(dates[at])), match.start(), dates[at].end()
        elif not day.day and any(
            map(_DATE_LIST_SEPARATOR.fullmatch, gaps[max(at - 1, 0) : at + 1])
        ):
            yield DateSpan(day, day), *match.span()
        elif span := _span_from_date_and_words_before_it(before, day, is_season):
            yield span, *match.span()
        at += 1


@lru_cache(maxsize=4096)
def period_in(text: str, is_season: bool = False) -> Period | None:
    """Finds the months or dates that a text names, which may turn out to be the whole year.

    In a component's name (`is_season`), a month alone is a period too.
    """
    folded = fold(text).replace("_", " ")
    # Three names with only spaces or hyphens between them are a list, where two are a range.
    run = rf"\b(?:(?:{MONTH_NAME})[ -]){{2,}}(?:{MONTH_NAME})\b"
    with_commas = re.sub(run, lambda match: re.sub("[ -]", ",", match[0]), folded)
    spans, undated = (
        list(_find_date_spans(with_commas, is_season)),
        _PART_YEAR_WORDS_PATTERN.search(folded),
    )
    written = " ".join(text.split())
    written = written if len(written) == len(folded) else folded
    if undated and not any(span.first and span.last for span, *_ in spans):
        is_half = undated["half"] or (undated["count"] or undated["count_in_words"]) in ("6", "six")
        is_to_date = spans and re.match("ytd|to date", undated[0])
        if not (is_to_date or (is_season and not spans)):
            return Period(written[slice(*undated.span())], is_half=bool(is_half))
    if not spans:
        return None
    return Period(written[spans[0][1] : spans[-1][2]], tuple(span for span, *_ in spans))


@lru_cache(maxsize=4096)
def frequency_in(text: str) -> str | None:
    """Gives the period that each figure is said to cover.

    `Quarterly usage` and `kWh per quarter` give "quarter". A price's unit, $/day, gives none.
    """
    folded = PRICE_UNIT_IN_TEXT.sub("", fold(text))
    patterns = _FREQUENCY_PATTERNS.items()
    return next((name for name, words in patterns if re.search(rf"(?:{words})\b", folded)), None)


@lru_cache(maxsize=256)
def preposition_for_dates(heading: str) -> str:
    """Gives the word that a heading lends to its dates: `to` for End date, `from` for Effective."""
    folded = fold(heading).replace("_", " ")
    return next(names_of_matching_patterns(_DATE_HEADINGS_BY_PREPOSITION, folded), "")


def without_frequency(text: str) -> str:
    """Takes out words of frequency: `Annual energy` becomes `energy`, and `kWh/day` `kWh`."""
    return tidy(re.sub(rf"(?i)(?:{'|'.join(_FREQUENCY_PATTERNS.values())})\b\.?", "", text))


def could_be_whole_year(text: str) -> bool:
    """Says whether the period in a text fills some financial or calendar year."""
    if not (period := period_in(text)):
        return False
    days = [day for span in period.spans for day in span if day]
    numbers = {(day.year or 2025) - back for day in days for back in (0, 1)}
    years = [Year.of(kind, number) for kind in (FINANCIAL, CALENDAR) for number in numbers]
    return any(period.length_in(year).days == year.days for year in years)
