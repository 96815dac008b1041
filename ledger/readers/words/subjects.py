"""Reads whether a text is about revenue, expenditure, quantities or prices."""

import re
from functools import lru_cache

from domain.values.names import fold
from ledger.readers.words import accounts, periods, statuses, units
from ledger.readers.words.patterns import lazy_pattern, names_of_matching_patterns

REVENUE, EXPENDITURE, QUANTITIES, PRICES = "revenue", "expenditure", "quantities", "prices"

_PATTERNS_BY_KIND_OF_FIGURE = {
    REVENUE: r"revenues?|billings?|billed|sales",
    EXPENDITURE: r"expenditure|expenses?|costs?|payments?|paid to",
    QUANTITIES: r"volumes?(?! charge)|quantit(?:y|ies)|customer numbers",
    PRICES: r"prices?|pricing|charges?|rates?",
}
_GENERIC_HEADING_WORDS_PATTERN = lazy_pattern(
    rf"\b(?:{'|'.join(_PATTERNS_BY_KIND_OF_FIGURE.values())}|monthly|grand|sub|subtotals?)\b"
)


def subjects_in(text: str) -> tuple[str, ...]:
    return tuple(names_of_matching_patterns(_PATTERNS_BY_KIND_OF_FIGURE, fold(text)))


def is_cumulative(text: str) -> bool:
    return bool(re.search("cumulative|running total", fold(text)))


@lru_cache(maxsize=4096)
def unexplained_words(text: str) -> str:
    """Gives what is left once each period, unit, status, account and subject is taken out."""
    period = periods.period_in(text)
    bare = units.split_units(text.replace(period.text, "") if period else text)[0]
    bare = accounts.without_accounts(statuses.without_status(re.sub(r"\$\S*", "", bare)))
    return " ".join(_GENERIC_HEADING_WORDS_PATTERN.sub("", bare).split())
