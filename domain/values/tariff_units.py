"""Parses the units of tariff prices, such as c/kWh and $/kVA/month."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from domain.values.names import fold

CUSTOMERS, ENERGY, DEMAND = "customers", "energy", "demand"
# A component takes one of these names where its heading gives only a unit.
DEFAULT_COMPONENT_NAMES = {CUSTOMERS: "Fixed", ENERGY: "Energy", DEMAND: "Demand"}
CENTS = ("c", "¢", "cent", "cents")
ONCE = "once"

_MONEY_SPELLINGS = {
    **dict.fromkeys(("$", "aud", "a$", "$aud", "$dollars", "dollars", "dollar"), "$"),
    **dict.fromkeys(CENTS, "c"),
}
_PERIOD_SPELLINGS = {
    **dict.fromkeys(("day", "d", "days", "daily"), "day"),
    **dict.fromkeys(("month", "mth", "mo", "months", "mnth", "monthly"), "month"),
    **dict.fromkeys(("year", "yr", "annum", "pa", "annual"), "year"),
    ONCE: ONCE,
}
_SEASON_WORD_PATTERN = re.compile(r"(?:high|low)(?:sn|season)|(?:non-?)?summer|winter|season")
_MEASURE_SPELLINGS = {
    f"{prefix}{base}".casefold(): f"{prefix}{base}"
    for base in ("Wh", "VAh", "VArh", "W", "VA", "VAr")
    for prefix in "kM"
}
_PREFIX_POWERS_OF_TEN = {"k": 3, "M": 6, "G": 9}
_DEMAND_MEASURES = ("W", "VA", "VAr")
_UNITS_CHARGED_WITHOUT_A_PERIOD = (
    "service",
    "read",
)  # A price per service or per read needs no period.
_THINGS_CHARGED_BY_PERIOD = ("customer", "connection", "meter", "nmi", "site", "lamp", "light")
_ABBREVIATIONS = {"cust": "customer", "connectionpoint": "connection", "conn": "connection"}
_UNKNOWN_UNIT_MESSAGE = (
    "That is not a known unit. Write $ or c per something: c/kWh, $/MWh, c/day, $/year, "
    "$/meter/year, c/kW/day or $/kVA/month."
)


class TariffUnit(NamedTuple):
    """In c/kW/day the money is c, the measure kW and the time day. In $/meter the thing is meter.

    A part that the unit doesn't have is blank.
    """

    money: str
    measure: str
    thing: str
    time: str

    def __str__(self) -> str:
        return "/".join(filter(None, self))

    @property
    def kind(self) -> str:
        """Says what the price is charged on: customers, energy or demand."""
        if not self.measure:
            return CUSTOMERS
        return DEMAND if self.measure[1:] in _DEMAND_MEASURES else ENERGY

    @property
    def is_fixed_charge(self) -> bool:
        """Tells whether the price is for each customer and period, as c/day is."""
        return self.kind == CUSTOMERS and bool(self.time)

    @property
    def lacks_period(self) -> bool:
        """A price in $/kVA lacks one, as it could be per day, per month or per year."""
        return (
            not self.time
            and self.kind != ENERGY
            and self.thing not in _UNITS_CHARGED_WITHOUT_A_PERIOD
        )

    @property
    def importable_text(self) -> str:
        """Writes the unit so that an import accepts it, with /once in place of a missing period."""
        return f"{self}/{ONCE}" if self.lacks_period else str(self)

    def converts_to(self, other: "TariffUnit") -> bool:
        return self.measure[1:] == other.measure[1:] and bool(self.time) == bool(other.time)

    def factor_from(self, measure: str | None) -> Decimal:
        """Gives the factor that converts a quantity to this unit: 1000 for MWh at c/kWh."""
        if not measure or measure == (self.measure or CUSTOMERS):
            return Decimal(1)
        if measure[0] not in _PREFIX_POWERS_OF_TEN or measure[1:] != self.measure[1:]:
            raise ValueError(
                f"A price in {self} needs a quantity in {self.measure or CUSTOMERS}, not {measure}."
            )
        ours, theirs = _PREFIX_POWERS_OF_TEN[self.measure[0]], _PREFIX_POWERS_OF_TEN[measure[0]]
        return Decimal(10) ** (theirs - ours)


def compact_unit(text: str) -> str:
    """Turns "$ per Month" into "$/month"."""
    return fold(text).replace(" per ", "/").replace(" ", "")


class NoPeriodError(ValueError):
    def __init__(self, unit: object) -> None:
        super().__init__(
            f"That unit states no period. Write {unit}/day, {unit}/month or {unit}/year, or "
            f"{unit}/{ONCE} if it is charged only once."
        )


def _split_unit(text: str) -> list[str]:
    """Splits a unit at its slashes, after putting in those that "$ p.a." and "$kVA" leave out."""
    slashed = re.sub(r"(?<=[ /$])p\. ?a\b\.?", "pa", fold(text))
    slashed = re.sub(rf"(?:(?<=\$)|,? (?:per )?)(pa|{ONCE})$", r"/\1", slashed)
    slashed = re.sub(r"^\$(?=k[wv]|m(?:w|va))", "$/", compact_unit(slashed))
    return [_ABBREVIATIONS.get(part, part) for part in slashed.split("/") if part] or [""]


def _build_unit(money: str, parts: list[str]) -> TariffUnit:
    """Sorts the parts that follow the money into a measure or a thing, and a period."""
    times = [_PERIOD_SPELLINGS[part] for part in parts if part in _PERIOD_SPELLINGS]
    others = [
        p for p in parts if p not in _PERIOD_SPELLINGS and not _SEASON_WORD_PATTERN.fullmatch(p)
    ]
    per = "".join(others)
    measure = _MEASURE_SPELLINGS.get(per, "")
    thing = per if per in _THINGS_CHARGED_BY_PERIOD + _UNITS_CHARGED_WITHOUT_A_PERIOD else ""
    is_known = money in _MONEY_SPELLINGS and (measure or thing or not per)
    if not is_known or len(times) > 1 or len(others) > 1:
        raise ValueError(_UNKNOWN_UNIT_MESSAGE)
    time = "" if times == [ONCE] else "".join(times)
    return TariffUnit(_MONEY_SPELLINGS[money], measure, thing, time)


@lru_cache(maxsize=1024)
def _parse_unit_and_is_once(text: str) -> tuple[TariffUnit, bool]:
    """Gives the unit, and whether the text says that it is charged only once."""
    money, *rest = _split_unit(text)
    if len(rest) == 2 and rest[1] == "m":
        rest[1] = "month"
    unit, is_once = _build_unit(money, rest), ONCE in rest
    names_season = any(map(_SEASON_WORD_PATTERN.fullmatch, rest))
    if unit.time and unit.kind == ENERGY:
        raise ValueError(_UNKNOWN_UNIT_MESSAGE)
    if not (unit.measure or unit.thing or unit.time):
        raise NoPeriodError(f"{unit}/customer")
    if unit.lacks_period and not is_once and (names_season or "dollar" in money):
        raise NoPeriodError(unit)
    if names_season and unit.time:
        raise ValueError(f"Write the unit as {unit}, and give the season as days or months.")
    return unit, is_once


@lru_cache(maxsize=1024)
def parse_unit(text: str) -> TariffUnit:
    return _parse_unit_and_is_once(text)[0]


def omits_period(text: str) -> bool:
    """Tells whether a unit needs a period, and gives neither that nor the word once."""
    unit, once = _parse_unit_and_is_once(text)
    return unit.lacks_period and not once


def kind_of_measure(measure: str) -> str:
    """Says whether a quantity's own unit, such as GWh, measures customers, energy or demand."""
    return CUSTOMERS if measure == CUSTOMERS else TariffUnit("$", measure, "", "").kind
