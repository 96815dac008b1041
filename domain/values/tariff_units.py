"""Units of tariff prices, such as c/kWh and $/kVA/month."""

from functools import lru_cache
from typing import NamedTuple

from domain.values.names import fold

CUSTOMERS, ENERGY, DEMAND = "customers", "energy", "demand"
CENTS = ("c", "¢", "cent", "cents")

_MONEY = {"$": "$", "aud": "$", **dict.fromkeys(CENTS, "c")}
_TIMES = {
    **dict.fromkeys(("day", "d"), "day"),
    **dict.fromkeys(("month", "mth", "mo"), "month"),
    **dict.fromkeys(("year", "yr", "annum", "pa"), "year"),
}
_MEASURES = {
    f"{prefix}{base}".casefold(): f"{prefix}{base}"
    for base in ("Wh", "VAh", "VArh", "W", "VA", "VAr")
    for prefix in "kM"
}
_RATES_OF_USE = ("W", "VA", "VAr")
_THINGS = ("customer", "connection", "meter", "nmi", "site", "lamp", "light", "service", "read")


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

    def converts_to(self, other: "TariffUnit") -> bool:
        return self.measure[1:] == other.measure[1:] and bool(self.time) == bool(other.time)


def bare_unit(text: str) -> str:
    return fold(text).replace(" per ", "/").replace(" ", "")


@lru_cache(maxsize=256)
def parse_unit(text: str) -> TariffUnit:
    money, *rest = bare_unit(text).split("/")
    time = _TIMES[rest.pop()] if rest and rest[-1] in _TIMES else ""
    per = rest[0] if len(rest) == 1 else ""
    measure, thing = _MEASURES.get(per, ""), per if per in _THINGS else ""
    understood = (measure or thing) if rest else time
    energy_over_time = time and measure and measure[1:] not in _RATES_OF_USE
    if money not in _MONEY or not understood or energy_over_time:
        raise ValueError(
            "That is not a known unit. Write $ or c per something: c/kWh, $/MWh, c/day, $/year, "
            "$/meter/year, c/kW/day or $/kVA/month."
        )
    return TariffUnit(_MONEY[money], measure, thing, time)
