"""Reads units: scales of money, rates, prices' units and quantities' units."""

import re
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from domain.values import tariff_units
from domain.values.decimals import MONEY_UNITS
from domain.values.names import fold, tidy
from domain.values.tariff_units import CUSTOMERS, TariffUnit, kind_of_measure
from ledger.readers.words.gst import without_gst
from ledger.readers.words.notes import without_footnote_mark
from ledger.readers.words.patterns import lazy_pattern

PERCENT, FRACTION = RATE_UNITS = ("%", "fraction")
BRACKETS = lazy_pattern(r"\(([^()]*)\)|\[([^\[\]]*)\]")
PRICE_UNIT_IN_TEXT = lazy_pattern(r"(?:\$|¢|\bc|\bcents)(?: ?(?:/|per ) ?\w+)+")
UNKNOWN_QUANTITY_UNIT = (
    "That is not a known unit of quantity. Use customers, kWh, MWh, GWh, kW, MW, kVA or MVA. "
    "Demand and customers are averages, not sums of days or months."
)

_DOLLAR_SIGN = r"(?:(?:aud? ?|a)?\$|\baud)"
# Each power of ten has its spellings that can stand alone, and those that need a $ or brackets.
_SCALE_PATTERNS_BY_POWER = {
    6: (r"\bmillions?\b|'000,000", r"'?m(?:[mns]|il+(?:ions?)?)?"),
    3: (
        r"\bthousands?\b|(?<![0-9])(?:'000(?:'?s)?|x ?1,?000)(?!,?[0-9])|(?<![0-9,.])000'?s\b",
        r"'?k|[',]? ?000(?:'?s)?(?!,?[0-9])",
    ),
}
_MONEY_UNIT_BY_POWER = {power: unit for unit, power in MONEY_UNITS.items()}
_SCALED_MONEY_PATTERNS = {
    _MONEY_UNIT_BY_POWER[power]: lazy_pattern(
        rf"(?:{_DOLLAR_SIGN} ?)?(?:{alone})(?: of)?(?: dollars)?|{_DOLLAR_SIGN} ?(?:{short})\b"
        rf"|\((?:{short})\)|\b(?:{short})\$"
    )
    for power, (alone, short) in _SCALE_PATTERNS_BY_POWER.items()
}
_MAY_NAME_SCALE_PATTERN = lazy_pattern(r"[$(]|(?<![0-9])000|aud|million|thousand", re.IGNORECASE)
_WHOLE_DOLLARS_PATTERN = lazy_pattern(
    r"\$(?= ?(?:[,;)\]]|nominal|(?:ex|in)\w*\.? gst|$))|\bdollars\b"
)
_REAL_TERMS_PATTERN = lazy_pattern(
    r"(?:\$\S*|dollars|millions?|thousands?|'000),? \(?real\b(?! (?:\S+ )?(?:wacc|rate))"
    r"|\breal,? (?:\$|terms|dollars|prices|(?:[a-z]{3,9} |fy)?20[0-9]{2})|\(real\)|^real$"
    r"|\bconstant (?:\$|dollars|prices)"
    r"|\(\$m? ?(?:[a-z]{3,9} )?20[1-3][0-9](?:[-/][0-9]{2})?\)"
)
_FOREIGN_CURRENCY_PATTERN = lazy_pattern(
    r"\b(?:usd|nzd|gbp|eur)\b|\b(?:us|nz) ?\$|\$ ?(?:us|nz)\b|[€£]"
)
_BILLIONS_PATTERN = lazy_pattern(
    r"\$ ?'?b(?:n|illions?)?\b|(?<![0-9] )(?<![0-9])\b(?:billions?|bn)\b"
)
_SCALED_AMOUNT_TO_IGNORE_PATTERN = lazy_pattern(
    r"\$? ?(?<![0-9',/-])(?!20[0-9]{2} )[1-9][0-9,.]* ?"
    r"(?:m|k|millions?|thousands?|[kmg](?:w|va)\w*)\b"
)
_UNSCALED_UNIT_PATTERNS = {
    "$": lazy_pattern(rf"{_DOLLAR_SIGN}|\$ ?aud|(?:whole )?dollars?"),
    PERCENT: lazy_pattern(r"%|per ?cent(?:age)?|pct"),
    FRACTION: lazy_pattern(FRACTION),
}
_TRAILING_PRICE_UNIT_PATTERN = lazy_pattern(
    r"(?:^|(?<=[\s,]))(?:a?\$|¢|(?:c|cents?|dollars?|aud)(?= ?/| per )|cents$|c$(?<!\sc)).*", re.I
)
_TRAILING_QUANTITY_UNIT_PATTERN = lazy_pattern(
    r"(?:^|(?<=[\s,])(?<![0-9] ))(?:in )?(?:'?000s? )?[kmgt](?:wh?|var?h?)"
    r"(?:(?:/| per )\w+| p\.?a\.?)?$|'000s?$|^[gt]j$",
    re.I,
)
_QUANTITY_UNITS_BY_LOWER_CASE = {
    f"{prefix}{base}".casefold(): f"{prefix}{base}"
    for base in ("Wh", "VAh", "VArh", "W", "VA", "VAr")
    for prefix in "kMG"
}
_CUSTOMER_OR_ITEM_COUNT_PATTERN = lazy_pattern(
    r"(?:(?:no|number|count|#) ?(?:of )?)?"
    r"(?:(?:customer|cust|connection(?: point)?|meter|nmi|site|lamp|light|service|read)s?"
    r"(?: (?:numbers?|nos?|count))?)?"
)
_QUANTITY_SCALE_PATTERNS = {
    power: lazy_pattern(rf"(?:{alone})(?: of)?|^(?:{short})(?= |$)")
    for power, (alone, short) in _SCALE_PATTERNS_BY_POWER.items()
}
_FILLER_AROUND_QUANTITY_UNIT = lazy_pattern(
    r"\b(?:in|average|avg|total|annual|billed|forecast|actual|estimated?)\b"
    r"|(?:/| per | )(?:year|yr|annum|pa)$"
)


class QuantityUnit(NamedTuple):
    """A quantity's unit is a measure and a scale, such as MWh or thousands of customers."""

    name: str | None  # A text that gives only a scale has no name.
    power: int = 0

    def __str__(self) -> str:
        return " ".join(filter(None, ({3: "'000", 6: "million"}.get(self.power), self.name)))

    def fits(self, unit: TariffUnit) -> bool:
        return self.name is None or kind_of_measure(self.name) == unit.kind


def bracketed_texts(text: str) -> list[str]:
    return [one or other for one, other in BRACKETS.findall(text)]


def _normalised_unit_text(text: str) -> str:
    return fold(text).replace("`", "'")


def _unit_without_qualifiers(cell: str) -> str:
    """Takes off what may stand beside a unit without changing it, such as ex GST or nominal."""
    text = _normalised_unit_text(without_gst(without_footnote_mark(cell))).strip("( ")
    return " ".join(re.sub(r"^in |\bnominal\b|[()\[\]]", "", text).split()).strip(" ,")


@lru_cache(maxsize=1024)
def figure_unit_of(cell: str) -> str | None:
    """Gives the unit of a cell that is only $, $'000, $m, % or fraction, in any spelling."""
    bare, units = _unit_without_qualifiers(cell), _UNSCALED_UNIT_PATTERNS | _SCALED_MONEY_PATTERNS
    return next((unit for unit, pattern in units.items() if pattern.fullmatch(bare)), None)


@lru_cache(maxsize=256)
def parse_figure_unit(cell: str) -> str:
    """Reads a cell that must hold a figure's unit.

    A unit that names GST is refused, since its caller would take no notice of that.
    """
    if "gst" in fold(cell) or not (unit := figure_unit_of(cell)):
        raise ValueError(
            "That is not a known unit. Use dollars, thousands or millions for money ($, $'000 or "
            "$m), and % or fraction for a rate."
        )
    return unit


def power_of_ten(unit: str) -> int:
    if unit not in MONEY_UNITS:
        raise ValueError("This item is money, so its unit is $, $'000 or $m.")
    return MONEY_UNITS[unit]


def power_of_ten_in_format(literal: str) -> int | None:
    """Gives the power of ten for a number format's scale of money, such as 6 for $m or m."""
    bare = re.sub(r"^(?:aud?|a(?=\$))?\$?|aud$", "", fold(literal).replace(" ", ""))
    return MONEY_UNITS.get(figure_unit_of(f"${bare}") or "")


@lru_cache(maxsize=4096)
def money_units_in(text: str) -> frozenset[str]:
    """Gives the units of money that a text names.

    `All in $m` names a unit, but `Includes $2 million` does not.
    """
    text = _SCALED_AMOUNT_TO_IGNORE_PATTERN.sub("", _normalised_unit_text(text))
    scaled = [unit for unit, pattern in _SCALED_MONEY_PATTERNS.items() if pattern.search(text)]
    return frozenset(scaled or (["$"] if _WHOLE_DOLLARS_PATTERN.search(text) else []))


def may_name_scale(text: str) -> bool:
    """Says quickly whether a text may name a scale, to spare a long file the slower tests."""
    return bool(_MAY_NAME_SCALE_PATTERN.search(text))


@lru_cache(maxsize=4096)
def mentions_real_terms(text: str) -> bool:
    return bool(_REAL_TERMS_PATTERN.search(fold(text)))


@lru_cache(maxsize=4096)
def mentions_foreign_currency(text: str) -> bool:
    return bool(_FOREIGN_CURRENCY_PATTERN.search(fold(text)))


@lru_cache(maxsize=4096)
def mentions_billions(text: str) -> bool:
    return bool(_BILLIONS_PATTERN.search(fold(text)))


def names_percent(heading: str) -> bool:
    return bool(re.search(r"%|per ?cent", fold(heading)))


def _quantity_power_of_ten_in(text: str) -> int:
    return next((p for p, pattern in _QUANTITY_SCALE_PATTERNS.items() if pattern.search(text)), 0)


@lru_cache(maxsize=1024)
def quantity_unit_of(cell: str) -> QuantityUnit | None:
    """Gives the unit of a cell that holds only a quantity's unit, such as MWh."""
    text = _normalised_unit_text(re.sub(r"[.()\[\]]", "", cell))
    text = _FILLER_AROUND_QUANTITY_UNIT.sub("", text).strip(" ,")
    if power := _quantity_power_of_ten_in(text):
        text = _QUANTITY_SCALE_PATTERNS[power].sub("", text).strip(" ,")
    if not text:
        return QuantityUnit(None, power) if power else None
    if text in _QUANTITY_UNITS_BY_LOWER_CASE:
        return QuantityUnit(_QUANTITY_UNITS_BY_LOWER_CASE[text], power)
    return (
        QuantityUnit(CUSTOMERS, power) if _CUSTOMER_OR_ITEM_COUNT_PATTERN.fullmatch(text) else None
    )


def parse_quantity_unit(cell: str) -> QuantityUnit:
    if (measure := quantity_unit_of(cell)) is None:
        raise ValueError(UNKNOWN_QUANTITY_UNIT)
    return measure


def quantity_units_in(*texts: str) -> tuple[QuantityUnit, ...]:
    """Gives the quantity units that the texts name.

    Neither a threshold (`Under 100 MWh`) nor a price's unit (c/kWh) is a quantity's unit.
    """
    text = _SCALED_AMOUNT_TO_IGNORE_PATTERN.sub("", _normalised_unit_text(" ; ".join(texts)))
    text = re.sub(r"\$ ?\S*", "", PRICE_UNIT_IN_TEXT.sub("", text))
    power = _quantity_power_of_ten_in(text)
    names = filter(None, map(_QUANTITY_UNITS_BY_LOWER_CASE.get, re.findall(r"[a-z]+", text)))
    named = tuple(QuantityUnit(name, power) for name in dict.fromkeys(names))
    return (QuantityUnit(None, power),) if power and not named else named


def is_price_unit(text: str) -> bool:
    """Says whether a text starts as a price's unit does, though `parse_unit` may yet refuse it."""
    return bool(_TRAILING_PRICE_UNIT_PATTERN.match(text)) and not re.search("[0-9]", text)


def normalise_price_unit(text: str) -> str:
    """Writes `cents per day` as c/day. A service may be priced by anything, such as $/visit."""
    compact = tariff_units.compact_unit(_unit_without_qualifiers(text).partition(",")[0])
    money, slash, rest = compact.partition("/")
    return f"{'c' if money in tariff_units.CENTS else '$'}{slash}{rest}"


def price_units_in(text: str) -> tuple[TariffUnit, ...]:
    """Gives the price units that a text names.

    `5 c/kWh` is a remark on some other price, and so names no unit.
    """
    units = []
    for unit in re.findall(r"(?<![\w.])(?<![0-9] )(?:\$|c|¢|cents)(?:(?:/| per )\w+)+", text):
        with suppress(ValueError):
            units.append(tariff_units.parse_unit(unit))
    return tuple(dict.fromkeys(units))


@lru_cache(maxsize=4096)
def is_unit(cell: str) -> bool:
    """Says whether a cell holds only a unit. `Customers` doesn't count, as it may be a name."""
    text = _unit_without_qualifiers(cell)
    return bool(
        figure_unit_of(cell) or is_price_unit(text) or _TRAILING_QUANTITY_UNIT_PATTERN.match(text)
    )


def is_unit_or_count(cell: str) -> bool:
    """Says whether a cell holds only a unit, or a word such as `Customers` that can be one."""
    return bool(is_unit(cell) or quantity_unit_of(cell))


@lru_cache(maxsize=4096)
def split_units(heading: str) -> tuple[str, tuple[str, ...]]:
    """Gives a heading's name, and each unit that it has in brackets or at its end, as written."""
    units: list[str] = []

    def without_units(match: re.Match[str]) -> str:
        others = []
        for item in re.split(r", |; ?", tidy(match[1] or match[2] or "")):
            choices = re.split(" or | and ", without_gst(item).strip())
            if all(map(is_unit_or_count, choices)):
                units.extend(choices)
            else:
                others.append(item)
        return f"({', '.join(others)})" if others else ""

    name = tidy(BRACKETS.sub(without_units, without_footnote_mark(heading)))
    for pattern in (
        _TRAILING_PRICE_UNIT_PATTERN,
        _TRAILING_QUANTITY_UNIT_PATTERN,
        re.compile("%$"),
    ):
        match = pattern.search(name)
        if match and match[0].count("(") == match[0].count(")"):
            units.extend(without_gst(match[0]).strip(" ,").split(" or "))
            name = name[: match.start()].removesuffix(" in ").strip(" ,:;-–")
    return name, tuple(units)


@lru_cache(maxsize=256)
def units_in_heading(heading: str) -> tuple[str, ...]:
    """Gives a heading's scales of money, or else its price's unit such as c/day, or else %."""
    if scales := money_units_in(heading) - {"$"}:
        return tuple(sorted(scales))
    if price_unit := next(filter(is_price_unit, split_units(heading)[1]), None):
        return (normalise_price_unit(price_unit),)
    return (PERCENT,) if names_percent(heading) and "$" not in heading else ()
