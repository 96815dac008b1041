"""Units of tariff prices, such as c/kWh and $/kVA/month."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from domain.values.names import fold

CUSTOMERS, ENERGY, DEMAND = "customers", "energy", "demand"
# A component's name, where its heading gives only a unit.
UNNAMED = {CUSTOMERS: "Fixed", ENERGY: "Energy", DEMAND: "Demand"}
CENTS = ("c", "¢", "cent", "cents")

ONCE = "once"

_MONEY = {
    **dict.fromkeys(("$", "aud", "a$", "$aud", "$dollars", "dollars", "dollar"), "$"),
    **dict.fromkeys(CENTS, "c"),
}
_TIMES = {
    **dict.fromkeys(("day", "d", "days", "daily"), "day"),
    **dict.fromkeys(("month", "mth", "mo", "months", "mnth", "monthly"), "month"),
    **dict.fromkeys(("year", "yr", "annum", "pa", "annual"), "year"),
    ONCE: ONCE,
}
_SEASON = re.compile(r"(?:high|low)(?:sn|season)|(?:non-?)?summer|winter|season")
_MEASURES = {
    f"{prefix}{base}".casefold(): f"{prefix}{base}"
    for base in ("Wh", "VAh", "VArh", "W", "VA", "VAr")
    for prefix in "kM"
}
_POWERS = {"k": 3, "M": 6, "G": 9}
_RATES_OF_USE = ("W", "VA", "VAr")
_JOBS = ("service", "read")  # these are counted over the year, so they need no period
_THINGS = ("customer", "connection", "meter", "nmi", "site", "lamp", "light", *_JOBS)
_SHORTHAND = {"cust": "customer", "connectionpoint": "connection", "conn": "connection"}
_UNKNOWN = (
    "That is not a known unit. Write $ or c per something: c/kWh, $/MWh, c/day, $/year, "
    "$/meter/year, c/kW/day or $/kVA/month."
)


class TariffUnit(NamedTuple):
    money: str
    measure: str  # blank for a count of customers, or the like
    thing: str
    time: str

    def __str__(self) -> str:
        return "/".join(part for part in self if part)

    @property
    def kind(self) -> str:
        """What it is charged on: customers, energy or demand."""
        if not self.measure:
            return CUSTOMERS
        return DEMAND if self.measure[1:] in _RATES_OF_USE else ENERGY

    @property
    def lacks_period(self) -> bool:
        """As $/kVA does, which publishers use for a price per day, per month or per year."""
        return not self.time and self.kind != ENERGY and self.thing not in _JOBS

    @property
    def in_full(self) -> str:
        """As it is written where a missing period would be refused."""
        return f"{self}/{ONCE}" if self.lacks_period else str(self)

    def converts_to(self, other: "TariffUnit") -> bool:
        return self.measure[1:] == other.measure[1:] and bool(self.time) == bool(other.time)

    def factor_from(self, measure: str | None) -> Decimal:
        """Turns a quantity in that measure into one in the price's own: 1000 for MWh at c/kWh."""
        if not measure or measure == (self.measure or CUSTOMERS):
            return Decimal(1)
        if measure[0] not in _POWERS or measure[1:] != self.measure[1:]:
            raise ValueError(
                f"A price in {self} needs a quantity in {self.measure or CUSTOMERS}, not {measure}."
            )
        return Decimal(10) ** (_POWERS[measure[0]] - _POWERS[self.measure[0]])


def bare_unit(text: str) -> str:
    return fold(text).replace(" per ", "/").replace(" ", "")


class NoPeriodError(ValueError):
    def __init__(self, unit: object) -> None:
        super().__init__(
            f"That unit states no period. Write {unit}/day, {unit}/month or {unit}/year, or "
            f"{unit}/{ONCE} if it is charged only once."
        )


def _parts(text: str) -> list[str]:
    spelt = re.sub(r"(?<=[ /$])p\. ?a\b\.?", "pa", fold(text))
    spelt = re.sub(rf"(?:(?<=\$)|,? (?:per )?)(pa|{ONCE})$", r"/\1", spelt)
    spelt = re.sub(r"^\$(?=k[wv]|m(?:w|va))", "$/", bare_unit(spelt))
    return [_SHORTHAND.get(part, part) for part in spelt.split("/") if part] or [""]


@lru_cache(maxsize=1024)
def _parse(text: str) -> tuple[TariffUnit, bool]:
    """The unit, and whether it says that it is charged once."""
    money, *rest = _parts(text)
    if len(rest) == 2 and rest[1] == "m":
        rest[1] = "month"
    times = [_TIMES[part] for part in rest if part in _TIMES]
    seasons = [part for part in rest if _SEASON.fullmatch(part)]
    others = [part for part in rest if part not in _TIMES and part not in seasons]
    per, time = "".join(others[:1]), "".join(times[:1])
    measure, thing = _MEASURES.get(per, ""), per if per in _THINGS else ""
    if money not in _MONEY or len(times) > 1 or len(others) > bool(measure or thing):
        raise ValueError(_UNKNOWN)
    unit = TariffUnit(_MONEY[money], measure, thing, "" if time == ONCE else time)
    if unit.time and unit.kind == ENERGY:
        raise ValueError(_UNKNOWN)
    if not (per or unit.time):
        raise NoPeriodError(f"{unit}/customer")
    if unit.lacks_period and not time and (seasons or "dollar" in money):
        raise NoPeriodError(unit)
    if seasons and unit.time:
        raise ValueError(f"Write the unit as {unit}, and give the season as days or months.")
    return unit, time == ONCE


def parse_unit(text: str) -> TariffUnit:
    return _parse(text)[0]


def omits_period(text: str) -> bool:
    """Whether a unit needs a period, and gives neither that nor the word once."""
    unit, once = _parse(text)
    return unit.lacks_period and not once


def kind_of_measure(measure: str) -> str:
    """Of a quantity's own unit, such as GWh or customers."""
    return CUSTOMERS if measure == CUSTOMERS else TariffUnit("$", measure, "", "").kind
