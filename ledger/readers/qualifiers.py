"""Words beside a figure that change what it means: a scale, a currency, GST or real terms."""

import re
from functools import lru_cache

from domain.values.names import fold
from domain.values.tariff_units import CENTS, bare_unit
from ledger.readers.numbers import units_named_in
from ledger.readers.tariffs.words import EXCLUDED, INCLUDED, gst_in, without_gst

_WITH_GST = "It says that GST is included. Give figures without it, and head them ex GST."
OUR_SIGNS = "Give an over-recovery, owed to customers, as positive."
REVERSED = f"It counts an under-recovery as positive. {OUR_SIGNS} Then correct those words."
EITHER_SIGN = "It could be added or taken away. Give each figure its own sign, and drop that word."
_TAKEN_AWAY = re.compile(r"^(?:less|minus|deduct|negative)\b|^(?!.*(?:reward|bonus|/)).*penalt")
_UNDER = re.compile(r"\bunder(?:s\b|.?(?:recover|collect))|owed by customers|owed to us|shortfall")
_OVER = re.compile(r"\bover(?:s\b|.?(?:recover|collect))|owed to customers|surplus")
_POSITIVE = re.compile(r"positive|\+ve\b|\(\+\)|\+ ?=|= ?\+")
_NEGATIVE = re.compile(r"negative|-ve\b|\(-\)|brackets|parenthes")
_OBJECTIONS = [
    (re.compile(pattern), why)
    for pattern, why in (
        (
            r"(?:\$\S*|dollars|millions?|thousands?|'000),? \(?real\b(?! (?:\S+ )?(?:wacc|rate))"
            r"|\breal,? (?:\$|terms|dollars|prices|(?:[a-z]{3,9} |fy)?20[0-9]{2})|\(real\)"
            r"|\bconstant (?:\$|dollars|prices)"
            r"|\(\$m? ?(?:[a-z]{3,9} )?20[1-3][0-9](?:[-/][0-9]{2})?\)",
            "It says that amounts are in real terms. Give them in dollars of the day (nominal).",
        ),
        (
            r"\b(?:usd|nzd|gbp|eur)\b|\b(?:us|nz) ?\$|\$ ?(?:us|nz)\b|[€£]",
            "It names another currency. Give amounts in Australian dollars.",
        ),
        (
            r"\$ ?'?b(?:n|illions?)?\b|(?<![0-9] )(?<![0-9])\b(?:billions?|bn)\b",
            "Billions are not a known unit. Use $, $'000 or $m.",
        ),
    )
]
_NOT_MONEY = re.compile(r"(?<![/\w])(?<!per )[kmg](?:wh?|vah?)\b")
_SIDE = re.compile(r"\b(?:cr|dr|credit|debit)\b")
_ASIDE = re.compile(r"[(\[](.*?)[)\]]|(\$.*)")
_HARMLESS = re.compile(
    r"\b(?:nominal|aud|a|or|and|in|of|the|day|dollars?|m|mn|k|millions?|thousands?|000s?|s|pct"
    r"|per ?cent(?:age)?|fraction|c|cents?|proposed|approved|starting)\b"
)
_AN_AMOUNT = re.compile(r"\$? ?(?<![0-9',])[1-9][0-9,.]* ?(?:m|k|millions?|thousands?)\b")
_A_UNIT = re.compile(
    r"\(?(?:in )?(?:(?:a|au|aud ?)?\$ ?'?(?:m|mn|k|b|bn|000s?|millions?|thousands?)?|'?000'?s"
    r"|'000|millions|thousands|%|per ?cent|cents|(?:\$|c|cents)(?:/| per )[a-z/ ]+)"
    r"(?:,? (?:nominal|real.*|(?:ex|in)\w*\.? gst))?\)?"
)
_FACTORS = re.compile(r"\b(?:scale|scaling|multiplier|sign|magnitude)\b")
_PERIODS = re.compile(r"\b(?:period|quarter|qtr|half|frequency)\b")
_A_PART = re.compile(
    r"\b(?:[qh][1-4]|ytd|monthly|quarterly|jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
    r"|(?:janu|febru)ary|march|april|june|july|august|october|(?:septem|novem|decem)ber)\b"
    r"|^[0-9]{1,2}$|^[0-9]{4}-(?:0[1-9]|1[0-2])\b|^[0-9]{1,2}/[0-9]{1,2}/"
)


def objection(text: str, despite: str = "", is_prose: bool = False) -> str | None:
    """Why figures under these words can't be recorded. Their headings may overrule a title."""
    if gst_in(text) == {INCLUDED} and EXCLUDED not in gst_in(despite):
        return _WITH_GST
    said = fold(text)
    if not is_prose and _NOT_MONEY.search(said):
        return "It names a unit that is not money. Give amounts in $, $'000 or $m."
    if not is_prose and any(_SIDE.search("".join(each)) for each in _ASIDE.findall(said)):
        return "A debit or credit could have either sign. Give each figure its own sign."
    if is_prose and "nominal" in fold(despite):
        return next((why for pattern, why in _OBJECTIONS[1:] if pattern.search(said)), None)
    return next((why for pattern, why in _OBJECTIONS if pattern.search(said)), None)


def is_taken_away(label: str) -> bool:
    return bool(_TAKEN_AWAY.search(fold(label)))


def counts_unders_as_positive(text: str) -> bool:
    """As in `Under/(over) recovery`, or `A negative balance is an over-recovery`."""
    said = fold(text)
    if re.search(r"\bunder\w*(?:.recovery)?\W{0,3}\(over", said):
        return True
    signs = (
        [bool(each.search(clause)) for each in (_UNDER, _POSITIVE, _OVER, _NEGATIVE)]
        for clause in re.split(r"[,;.]| and (?!over)| - ", said)
        if not re.search(r"under\w*\W+(?:and |or )?over|over\w*\W+(?:and |or )?under", clause)
    )
    return any(each in ([True, True, False, False], [False, False, True, True]) for each in signs)


@lru_cache(maxsize=256)
def price_unit_in(title: str) -> str | None:
    """`$/day` from `Cap ($ per day, ex GST)`, and `c` from `Price (cents)`."""
    for aside in _ASIDE.findall(fold(title)):
        first = re.split(r"[,;(]| (?:ex|in)\w*\.? gst| nominal", "".join(aside))[0]
        money, slash, rest = bare_unit(first).partition("/")
        if money == "$" or money in CENTS:
            return f"{'$' if money == '$' else 'c'}{slash}{rest}"
    return None


def unheeded(title: str) -> str:
    """The words in a heading's brackets that no reader acts on."""
    asides = " ".join("".join(each) for each in _ASIDE.findall(fold(title)))
    if "/" in (price_unit_in(title) or ""):
        return ""
    return " ".join(_HARMLESS.sub("", without_gst(asides)).split())


def is_unit(cell: str) -> bool:
    return bool(_A_UNIT.fullmatch(fold(cell)))


def units_stated_in(prose: str) -> set[str]:
    """`All in $m` states one. `Includes $2 million` does not."""
    return units_named_in(_AN_AMOUNT.sub("", fold(prose)))


@lru_cache(maxsize=4096)
def units_attached_to(text: str) -> frozenset[str]:
    """The scales of a text that is only a unit, or that has one in brackets or at its end."""
    parts = [text, *("".join(each) for each in _ASIDE.findall(text))]
    return frozenset(u for part in parts if is_unit(part) for u in units_named_in(part)) - {"$"}


@lru_cache(maxsize=4096)
def changes_a_figure(title: str, cell: str) -> str | None:
    """Why a cell in a column that isn't read can't be passed over."""
    heading, text = fold(title), fold(cell)
    if is_unit(text) and (units_named_in(text) != {"$"} or "/" in text):
        return "That is a unit, in a column that is not read. Head the column unit."
    if _SIDE.fullmatch(text) or (_FACTORS.search(heading) and text not in ("1", "+", "+1", "$")):
        return "That may scale the figure or change its sign. Apply it, and delete the column."
    if _PERIODS.search(heading) and _A_PART.search(text):
        return (
            "That may be a part of the year. For a month, head the column month. Otherwise give "
            "the whole year's figure, and delete the column."
        )
    if "gst" in heading and re.fullmatch(r"inc\w*\.?|y|yes|true", text):
        is_without = gst_in(heading) == {EXCLUDED} and not text.startswith("inc")
        return None if is_without or "appl" in heading else _WITH_GST
    if text == "real":
        return objection("(real)")
    return objection(text, is_prose=True) if len(text) < 20 else None
