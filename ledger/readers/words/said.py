"""All that a title, heading or note states about the figures under it."""

import re
from functools import lru_cache
from typing import NamedTuple

from domain.values.names import fold
from domain.values.tariff_units import TariffUnit
from domain.values.years import Year
from ledger.readers.words import accounts, gst, notes, periods, signs, statuses, units, years

REVENUE, EXPENDITURE, QUANTITIES, PRICES = "revenue", "expenditure", "quantities", "prices"

_SUBJECTS = {
    REVENUE: r"revenues?|billings?|billed|sales",
    EXPENDITURE: r"expenditure|expenses?|costs?|payments?|paid to",
    QUANTITIES: r"volumes?(?! charge)|quantit(?:y|ies)|customer numbers",
    PRICES: r"prices?|pricing|charges?|rates?",
}
_ANY_SUBJECT = re.compile(rf"\b(?:{'|'.join(_SUBJECTS.values())}|monthly|grand|sub|subtotals?)\b")


class Objection(NamedTuple):
    """Why figures under some words can't be recorded as they stand."""

    code: str
    why: str


WITH_GST = Objection(
    code="gst-included",
    why="It says that GST is included. Give figures without it, and head them ex GST.",
)
REAL_TERMS = Objection(
    code="real-terms",
    why="It says that amounts are in real terms. Give them in dollars of the day (nominal).",
)
CUMULATIVE = Objection(code="cumulative", why="Give each month's own amount, not a running total.")
_OBJECTIONS = {
    REAL_TERMS: re.compile(
        r"(?:\$\S*|dollars|millions?|thousands?|'000),? \(?real\b(?! (?:\S+ )?(?:wacc|rate))"
        r"|\breal,? (?:\$|terms|dollars|prices|(?:[a-z]{3,9} |fy)?20[0-9]{2})|\(real\)|^real$"
        r"|\bconstant (?:\$|dollars|prices)"
        r"|\(\$m? ?(?:[a-z]{3,9} )?20[1-3][0-9](?:[-/][0-9]{2})?\)"
    ),
    Objection(
        code="other-currency", why="It names another currency. Give amounts in Australian dollars."
    ): re.compile(r"\b(?:usd|nzd|gbp|eur)\b|\b(?:us|nz) ?\$|\$ ?(?:us|nz)\b|[€£]"),
    Objection(
        code="unknown-unit", why="Billions are not a known unit. Use $, $'000 or $m."
    ): re.compile(r"\$ ?'?b(?:n|illions?)?\b|(?<![0-9] )(?<![0-9])\b(?:billions?|bn)\b"),
}


class Said(NamedTuple):
    """A field is empty where the text is silent. Several values are for the user to settle."""

    text: str
    is_remark: bool  # A note or a sentence may mention things without being about them.
    account: str | None  # It is the one that the text is about, and may be NUOS.
    account_is_hint: bool  # The text says only `transmission revenue` or the like.
    accounts: tuple[str, ...]
    accounts_left_out: tuple[str, ...]
    subjects: tuple[str, ...]
    statuses: tuple[str, ...]
    standing: str | None
    is_indicative: bool
    years: tuple[Year, ...]
    period: periods.Period | None
    each_period: str | None
    money_units: frozenset[str]
    price_units: tuple[TariffUnit, ...]
    measures: tuple[units.Measure, ...]
    gst: frozenset[str]
    is_taken_away: bool
    counts_unders_as_positive: bool
    is_total: bool
    is_cumulative: bool
    objections: tuple[Objection, ...]  # GST is not among them, as a nearer heading may overrule it.
    rest: str  # These words are what is left, such as a distributor's or a line's name.


def subjects_in(text: str) -> tuple[str, ...]:
    said = fold(text)
    return tuple(name for name, each in _SUBJECTS.items() if re.search(rf"\b(?:{each})\b", said))


@lru_cache(maxsize=4096)
def objections_in(text: str) -> tuple[Objection, ...]:
    return tuple(objection for objection, words in _OBJECTIONS.items() if words.search(fold(text)))


def objection_to(text: str, despite: str = "") -> Objection | None:
    """A nearer heading (`despite`) that says ex GST or nominal overrules a title or a note."""
    if gst.gst_in(text) == {gst.INCLUDED} and gst.EXCLUDED not in gst.gst_in(despite):
        return WITH_GST
    overruled = REAL_TERMS if "nominal" in fold(despite) else None
    return next((each for each in objections_in(text) if each != overruled), None)


def unexplained_words(text: str) -> str:
    """What is left once each word that this vocabulary knows is taken out."""
    period = periods.period_in(text)
    bare = units.split_units(text.replace(period.text, "") if period else text)[0]
    bare = accounts.without_accounts(statuses.without_status(re.sub(r"\$\S*", "", bare)))
    return " ".join(_ANY_SUBJECT.sub("", bare).split())


@lru_cache(maxsize=4096)
def said_in(text: str) -> Said:
    account, money_units = accounts.account_of(text), units.money_units_in(text)
    measures = units.measures_in(text)
    return Said(
        text=text,
        is_remark=notes.is_remark(text),
        account=account,
        account_is_hint=bool(account) and not accounts.account_in(text),
        accounts=accounts.accounts_in(text),
        accounts_left_out=accounts.accounts_left_out(text),
        subjects=subjects_in(text),
        statuses=statuses.statuses_in(text),
        standing=statuses.standing_of(text),
        is_indicative=statuses.is_indicative(text),
        years=years.years_in(text),
        period=periods.period_in(text),
        each_period=periods.each_period_in(text),
        money_units=money_units,
        price_units=units.price_units_in(text),
        measures=measures,
        gst=frozenset(gst.gst_in(text)),
        is_taken_away=signs.is_taken_away(text),
        counts_unders_as_positive=signs.counts_unders_as_positive(text),
        is_total=notes.names_total(text),
        is_cumulative=bool(re.search("cumulative|running total", fold(text))),
        objections=objections_in(text),
        rest=unexplained_words(text),
    )
