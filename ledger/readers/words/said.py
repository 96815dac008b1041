"""What a title, heading or note states about the figures under it."""

import re
from functools import lru_cache
from typing import NamedTuple

from domain.values.names import fold
from ledger.readers.words import accounts, gst, periods, statuses, units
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


class Objection(NamedTuple):
    """Why figures under some words can't be recorded as they stand."""

    code: str
    why: str


WITH_GST = Objection(
    code="gst-included",
    why='It says that GST is included. Have it taken off, or say "excluded" if it is off already.',
)
REAL_TERMS = Objection(
    code="real-terms",
    why="It says that amounts are in real terms. Give them in dollars of the day (nominal).",
)
CUMULATIVE = Objection(code="cumulative", why="Give each month's own amount, not a running total.")
_OBJECTION_PATTERNS = {
    REAL_TERMS: lazy_pattern(
        r"(?:\$\S*|dollars|millions?|thousands?|'000),? \(?real\b(?! (?:\S+ )?(?:wacc|rate))"
        r"|\breal,? (?:\$|terms|dollars|prices|(?:[a-z]{3,9} |fy)?20[0-9]{2})|\(real\)|^real$"
        r"|\bconstant (?:\$|dollars|prices)"
        r"|\(\$m? ?(?:[a-z]{3,9} )?20[1-3][0-9](?:[-/][0-9]{2})?\)"
    ),
    Objection(
        code="other-currency", why="It names another currency. Give amounts in Australian dollars."
    ): lazy_pattern(r"\b(?:usd|nzd|gbp|eur)\b|\b(?:us|nz) ?\$|\$ ?(?:us|nz)\b|[€£]"),
    Objection(
        code="unknown-unit", why="Billions are not a known unit. Use $, $'000 or $m."
    ): lazy_pattern(r"\$ ?'?b(?:n|illions?)?\b|(?<![0-9] )(?<![0-9])\b(?:billions?|bn)\b"),
}


def subjects_in(text: str) -> tuple[str, ...]:
    said = fold(text)
    return tuple(
        name for name, each in _SUBJECT_WORDS.items() if re.search(rf"\b(?:{each})\b", said)
    )


@lru_cache(maxsize=4096)
def objections_in(text: str) -> tuple[Objection, ...]:
    return tuple(
        objection for objection, words in _OBJECTION_PATTERNS.items() if words.search(fold(text))
    )


def objection_to(text: str, despite: str = "") -> Objection | None:
    """Gives the reason why figures under a text can't be recorded as they stand, if there is one.

    A nearer heading (`despite`) that says ex GST or nominal overrules a title or a note.
    """
    if gst.gst_in(text) == {gst.INCLUDED} and gst.EXCLUDED not in gst.gst_in(despite):
        return WITH_GST
    overruled = REAL_TERMS if "nominal" in fold(despite) else None
    return next((each for each in objections_in(text) if each != overruled), None)


def is_cumulative(text: str) -> bool:
    return bool(re.search("cumulative|running total", fold(text)))


@lru_cache(maxsize=4096)
def unexplained_words(text: str) -> str:
    """What is left once each word that this vocabulary knows is taken out."""
    period = periods.period_in(text)
    bare = units.split_units(text.replace(period.text, "") if period else text)[0]
    bare = accounts.without_accounts(statuses.without_status(re.sub(r"\$\S*", "", bare)))
    return " ".join(_ANY_SUBJECT.sub("", bare).split())
