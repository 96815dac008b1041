"""Units and seasons, as headings and the formats of cells give them."""

import re
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from domain.values.decimals import shifted
from domain.values.findings import Finding, warning
from domain.values.names import fold, listed, quoted
from domain.values.tariff_units import CUSTOMERS, TariffUnit, kind_of_measure, parse_unit
from domain.values.years import Year
from ledger.readers.cells import shown_unit
from ledger.readers.numbers import Style, parse_amount, parse_unmerged

BRACKETS = re.compile(r"\(([^()]*)\)|\[([^\[\]]*)\]")
MONEY = re.compile(r"a?\$|¢|(?:c|cents?|dollars?|aud)(?= ?/| per | ?$)", re.IGNORECASE)

_MEASURES = {
    f"{prefix}{base}".casefold(): f"{prefix}{base}"
    for base in ("Wh", "VAh", "VArh", "W", "VA", "VAr")
    for prefix in "kMG"
}
_COUNT = re.compile(
    r"(?:(?:no|number|count|#) ?(?:of )?)?"
    r"(?:(?:customer|cust|connection|meter|nmi|site|lamp|light|service|read)s?"
    r"(?: (?:numbers?|nos?|count))?)?"
)
_SCALES = (
    (6, re.compile(r"'000,000|\bmillions?\b(?: of)?|^m\b")),
    (3, re.compile(r"(?<![0-9])(?:x ?1,?|[',])?000'?s?(?![0-9,])|\bthousands?\b(?: of)?|^k\b")),
)
_PADDING = re.compile(
    r"\b(?:in|average|avg|total|annual|billed|forecast|actual|estimated?)\b"
    r"|(?:/| per | )(?:year|yr|annum|pa)$"
)
_LOOKS_MEASURED = re.compile(r"\b[kmgt]?(?:wh|vah|varh)\b|\b[kmgt](?:w|va|var)\b|\b[gt]j\b")
NOT_A_MEASURE = (
    "That is not a known unit of quantity. Use customers, kWh, MWh, GWh, kW, MW, kVA or MVA. "
    "Demand and customers are averages, not sums of days or months."
)


class Measure(NamedTuple):
    """A quantity's own unit."""

    name: str | None  # None where only a scale is given
    power: int = 0

    def __str__(self) -> str:
        return " ".join(filter(None, ({3: "'000", 6: "million"}.get(self.power), self.name)))

    def fits(self, unit: TariffUnit) -> bool:
        return self.name is None or kind_of_measure(self.name) == unit.kind


class Season(NamedTuple):
    days: int | None = None
    months: int | None = None

    def __bool__(self) -> bool:
        return any(self)

    @property
    def details(self) -> dict[str, int]:
        return {name: count for name, count in self._asdict().items() if count}


def bracketed(text: str) -> list[str]:
    return [one or other for one, other in BRACKETS.findall(text)]


@lru_cache(maxsize=1024)
def measure_of(text: str) -> Measure | None:
    """None if the text is no unit of quantity."""
    spelt, power = fold(re.sub(r"[.()\[\]]", "", text)).replace("`", "'"), 0
    spelt = _PADDING.sub("", spelt).strip(" ,")
    for its_power, pattern in _SCALES:
        if not power and pattern.search(spelt):
            spelt, power = pattern.sub("", spelt).strip(" ,"), its_power
    if spelt in _MEASURES:
        return Measure(_MEASURES[spelt], power)
    if spelt and _COUNT.fullmatch(spelt):
        return Measure(CUSTOMERS, power)
    return Measure(None, power) if power and not spelt else None


def parse_measure(text: str) -> Measure:
    if (measure := measure_of(text)) is None:
        raise ValueError(NOT_A_MEASURE)
    return measure


def looks_measured(text: str) -> bool:
    """Whether it holds a unit or a scale, known or not."""
    scaled = any(pattern.search(fold(text)) for _, pattern in _SCALES)
    return scaled or bool(_LOOKS_MEASURED.search(fold(text)))


def measures_among(*texts: str) -> list[Measure]:
    """Each that a title or a note names. `Under 100 MWh` names a threshold, and so none."""
    text = re.sub(r"(?<![0-9',])[1-9][0-9,.]* ?[kmg](?:w|va)\w*", "", fold(" ; ".join(texts)))
    power = next((power for power, pattern in _SCALES if pattern.search(text)), 0)
    names = [_MEASURES[word] for word in re.findall(r"[a-z]+", text) if word in _MEASURES]
    found = [Measure(name, power) for name in dict.fromkeys(names)]
    return found or [Measure(None, power)] * bool(power)


def _agree(stated: Measure | None, shown: Measure) -> Measure:
    stated = stated or shown
    if stated.name and shown.name and stated.name != shown.name:
        raise ValueError(f"It is shown in {shown}, but stated to be in {stated}. Make them agree.")
    if shown.power and stated.power not in (0, shown.power):
        raise ValueError("Its format and its unit give different scales. Make them agree.")
    return Measure(stated.name or shown.name, stated.power or shown.power)


def read_quantity(cell: str, style: Style, stated: Measure | None) -> tuple[Decimal, str | None]:
    """The quantity, and its own unit if the file gives one."""
    if shown := shown_unit(cell):
        if measure_of(shown) is None:
            raise ValueError(
                f"Its format shows {quoted(shown)}, which is no unit of quantity. Format it as a "
                "plain number."
            )
        stated = _agree(stated, parse_measure(shown))
    name, power = stated or Measure(None)
    value = parse_unmerged(cell, style, power, shown_is_used=True)
    if value < 0:
        raise ValueError("A quantity can't be negative. For a rebate, make the price negative.")
    return value, name


def states(text: str, unit: TariffUnit) -> bool:
    """Whether a heading's or a format's unit, which may be only $ or c, is this one."""
    with suppress(ValueError):
        stated = parse_unit(text)
        return stated._replace(thing="") == unit._replace(thing="")
    money = re.sub(r"(?:/| per )unit$|,? ?(?:nominal|ex\w*\.? gst)", "", fold(text))
    with suppress(ValueError):
        return parse_unit(f"{money}/day").money == unit.money and "/" not in money
    return False


def read_price(cell: str, style: Style, unit: TariffUnit | None) -> Decimal:
    shown = shown_unit(cell)
    if shown not in ("", "$") and unit and not states(shown, unit):
        raise ValueError(
            f"Its format shows {quoted(shown)}, but its unit is {unit}. Correct the unit, or "
            "format it as a plain number."
        )
    return parse_amount(cell, style, shown_is_used=True)


def dollars_for_cents(origin: object, rows: Sequence[int]) -> Finding:
    """Whole columns are often formatted as money, whatever each row's unit."""
    return warning(
        f"{origin}, {rows_named(rows)}: a price is shown with $, but is read in cents, as its unit "
        "says. If it is in dollars, correct the unit."
    )


def shows_dollars(cell: str, unit: TariffUnit | None) -> bool:
    return bool(unit and unit.money == "c" and "$" in cell + shown_unit(cell))


def rows_named(rows: Sequence[int]) -> str:
    return f"{'rows' if rows[1:] else 'row'} {listed(rows)}"


def converted(price: Decimal, unit: TariffUnit, to: TariffUnit) -> Decimal | None:
    """None where more than a power of ten lies between the units."""
    if not unit.converts_to(to) or unit.time != to.time:
        return None
    powers = [2 * (each.money == "c") + 3 * each.measure.startswith("M") for each in (unit, to)]
    return shifted(price, powers[1] - powers[0])


def whole(count: Decimal, what: str, year: Year) -> int:
    most = year.days if what == "days" else year.months
    if count != int(count) or not 0 < count <= most:
        raise ValueError(
            f"Give whole {what} from 1 to {most}, or leave it blank for all of {year}."
        )
    return int(count)


def season_for(unit: TariffUnit | None, season: Season) -> Season:
    """A season means nothing to a price for energy, whose quantity is already the season's."""
    if season.days and season.months:
        raise ValueError("Give the season as days or as months, not both.")
    if unit and not unit.time:
        return Season()
    if unit and season.months and unit.time != "month":
        raise ValueError(f"Months are for a price per month. For {unit}, give the season's days.")
    return season


def fitting(measures: Sequence[Measure], unit: TariffUnit | None) -> Measure | None:
    """Which of a heading's units, as in `Quantity (MWh or customers)`, is this row's."""
    fit = [each for each in measures if unit is None or each.fits(unit)]
    if len(fit) > 1 and unit:
        fit = [each for each in fit if (each.name or "")[1:] == unit.measure[1:]] or fit
    if len(fit) > 1:
        raise ValueError("Its heading names several units. Give this row's under quantity_unit.")
    if fit or all(not each.power and (each.name or "")[:1] in "kc" for each in measures):
        return next(iter(fit), None)  # where none scales anything, it is in the price's own
    return measures[0]
