"""Reads whether a text is about revenue, expenditure, quantities or prices."""

import re
from functools import lru_cache

from domain.values.names import fold
from ledger.readers.words import accounts, periods, statuses, units
from ledger.readers.words.patterns import lazy_pattern

REVENUE, EXPENDITURE, QUANTITIES, PRICES = "revenue", "expenditure", "quantities", "prices"

_SUBJECT_WORDS = {
    REVENUE: r"revenues?|billings?|billed|sales",
    EXPENDITURE: r"expenditure|expenses?|costs?|payments?|paid to",
    QUANTITIES: r"volumes?(?! charge)|quantit(?:y|ies)|customer numbers",
    PRICES: r"prices?|pricing|charges?|rates?",
}
_ANY_SUBJECT = lazy_pattern(
    rf"\b(?:{'|'.join(_SUBJECT_WORDS.values())}|monthly|grand|sub|subtotals?)\b"
)


def subjects_in(text: str) -> tuple[str, ...]:
    said = fold(text)
    return tuple(
        name for name, each in _SUBJECT_WORDS.items() if re.search(rf"\b(?:{each})\b", said)
    )


def is_cumulative(text: str) -> bool:
    return bool(re.search("cumulative|running total", fold(text)))


@lru_cache(maxsize=4096)
def unexplained_words(text: str) -> str:
    """What is left once each word that this vocabulary knows is taken out."""
    period = periods.period_in(text)
    bare = units.split_units(text.replace(period.text, "") if period else text)[0]
    bare = accounts.without_accounts(statuses.without_status(re.sub(r"\$\S*", "", bare)))
    return " ".join(_ANY_SUBJECT.sub("", bare).split())
