"""What the headings above a column say: its component, its unit, and whose price it holds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from domain.values.names import fold, listed, tidy
from domain.values.tariff_units import (
    CUSTOMERS,
    UNNAMED,
    NoPeriodError,
    TariffUnit,
    kind_of_measure,
    omits_period,
    parse_unit,
)
from ledger.readers.tariffs import words
from ledger.readers.tariffs.units import BRACKETS, MONEY, NOT_A_MEASURE, Measure, measure_of

_PRICE_UNIT = re.compile(
    r"(?:^|(?<=[\s,]))(?:a?\$|¢|(?:c|cents?|dollars?|aud)(?= ?/| per )|cents$|c$(?<!\sc)).*", re.I
)
_MEASURE = re.compile(
    r"(?:^|(?<=[\s,])(?<![0-9] ))(?:in )?(?:'?000s? )?[kmgt](?:wh?|var?h?)(?:/\w+| p\.?a\.?)?$"
    r"|'000s?$|^[gt]j$",
    re.I,
)
_ATTRIBUTE = re.compile(
    r"(?:^|(?<=\s)(?<!all )(?<![0-9] ))(days|months|was[ _](?:tariff|component|price))$", re.I
)
_COUNTED = re.compile(r"([0-9]+) (days|months)", re.I)
_WHAT_IT_HOLDS = re.compile(
    r"(?:^|\s)(?:(?:forecast|estimated?|actual) )?(?:prices?|volumes?|quantity|quantities|qty)$"
    r"|(?:^|\s)(?:forecast|estimated?|actuals?|indicative)(?=\s|$)",
    re.I,
)


@dataclass(eq=False)
class Column:
    at: int
    row: int  # of its lowest heading
    texts: list[str]  # its headings as written, from the top
    names: list[str] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)  # of an account, a year, GST or a status
    price_units: list[str] = field(default_factory=list)
    measures: list[str] = field(default_factory=list)
    attribute: str | None = None  # such as days: it then describes the column of the same name
    counts: dict[str, str] = field(default_factory=dict)  # of days or months
    unit: TariffUnit | None = None
    measure: Measure | None = None
    is_actual_demand: bool = False  # as against agreed demand, so that Actual is no status
    fault: str | None = None  # which matters only if the column is used

    @property
    def heading(self) -> str:
        return " ".join(self.texts)

    @property
    def name(self) -> str:
        if self.names:
            return " ".join(self.names)
        if any(words.words(label).startswith("metering") for label in self.labels):
            return "Metering"
        return UNNAMED[kind_of_measure(self.counts_in)] if self.counts_in else ""

    @property
    def counts_in(self) -> str:
        """The same for a price and its quantity: kWh for both $/MWh and GWh."""
        own = (self.unit.measure or CUSTOMERS) if self.unit else self.measure and self.measure.name
        return f"k{own[1:]}" if own and own != CUSTOMERS else own or ""

    @property
    def has_unit(self) -> bool:
        return bool(self.price_units or self.measures)


def is_unit(cell: str) -> bool:
    """Whether the cell holds a unit and nothing else."""
    text = words.unmarked(cell).strip("()[] ")
    is_price = _PRICE_UNIT.match(text) and not re.search("[0-9]", text)
    return bool(is_price or _MEASURE.match(text))


@lru_cache(maxsize=8192)
def has_unit(cell: str) -> bool:
    if len(cell) > 80 or not re.search(r"[/$(¢]|[kmg](?:w|va)| per ", cell, re.I):
        return False
    column = read_column(0, 0, [cell])
    return bool(column.unit or column.measure or is_unit(cell))


def _takes_aside(column: Column, text: str) -> bool:
    """Of one item between brackets. What isn't taken is part of the name."""
    bare = _without_labels(column, text)
    if found := _ATTRIBUTE.fullmatch(bare):
        column.attribute = words.words(found[1]).replace(" ", "_")
    elif found := _COUNTED.fullmatch(bare):
        column.counts[found[2].lower()] = found[1]
    elif MONEY.match(bare):
        column.price_units.append(bare)
    elif measure_of(bare) or _MEASURE.match(bare):
        column.measures.append(bare)
    else:
        return not bare
    return True


def _without_labels(column: Column, text: str) -> str:
    labels, rest = words.split_labels(text)
    is_name = _ATTRIBUTE.search(rest) or (column.is_actual_demand and "actual" in fold(rest))
    if not is_name and (found := _WHAT_IT_HOLDS.search(rest)):
        labels, rest = (*labels, found[0]), _WHAT_IT_HOLDS.sub("", rest)
    column.labels += labels
    return tidy(rest).strip(" ,:;-–")


def _without_asides(column: Column, cell: str) -> str:
    def kept(found: re.Match[str]) -> str:
        items = re.split(r", |; ?", tidy(found[1] or found[2] or ""))
        left = [item for item in items if not _takes_aside(column, item)]
        return f"({', '.join(left)})" if left else ""

    return tidy(BRACKETS.sub(kept, cell))


def _name_in(column: Column, cell: str) -> str:
    text = _without_labels(column, _without_asides(column, words.unmarked(cell)))
    for pattern, found in ((_PRICE_UNIT, column.price_units), (_MEASURE, column.measures)):
        if unit := pattern.search(text):
            found.append(unit[0])
            text = _without_labels(column, text[: unit.start()].removesuffix(" in "))
    if attribute := None if column.has_unit else _ATTRIBUTE.search(text):
        column.attribute = words.words(attribute[1]).replace(" ", "_")
        text = text[: attribute.start()]
    return words.unmarked(text.strip(" ,:;-–"))


def stated_unit(text: str) -> TariffUnit:
    if omits_period(text):
        raise NoPeriodError(parse_unit(text))
    return parse_unit(text)


def _read_units(column: Column) -> None:
    # A bare $ or c over a whole unit only repeats it, unless they differ.
    whole = [each for each in column.price_units if len(each) > 1] or column.price_units
    if found := list(dict.fromkeys(map(stated_unit, whole))):
        column.unit = found[0]
        if found[1:] or any(fold(e) != found[0].money for e in column.price_units if len(e) == 1):
            raise ValueError(f"Its headings say {listed(column.price_units)}. Keep one unit.")
        return
    measures = [measure_of(each) for each in column.measures]
    if None in measures:
        raise ValueError(NOT_A_MEASURE)
    names = {each.name for each in measures if each and each.name}
    powers = {each.power for each in measures if each and each.power}
    if len(names) > 1 or len(powers) > 1:
        raise ValueError(f"Its headings say {listed(column.measures)}. Keep one unit.")
    column.measure = Measure(min(names, default=None), max(powers, default=0)) if measures else None


def with_actual_demand(columns: list[Column]) -> list[Column]:
    """Where only demand is headed Actual, and other components have no status, that is its name."""
    dated = [c for c in columns if words.statuses_in(" ".join(c.labels))]
    if not all(re.search(r"actual.*demand|demand.*actual", fold(c.heading)) for c in dated):
        return columns
    if all("demand" in fold(c.heading) for c in columns):
        return columns
    return [read_column(c.at, c.row, c.texts, True) if c in dated else c for c in columns]


def _is_count(name: str) -> bool:
    """Service or Meter may be the name of a charge. Customers can only be a count."""
    return bool(measure_of(name) and re.search(r"s$|\bn(?:o|umber)\b|count|000", fold(name)))


def read_column(at: int, row: int, cells: Sequence[str], is_actual_demand: bool = False) -> Column:
    """`cells` stand one above another."""
    column = Column(at, row, list(dict.fromkeys(filter(None, map(tidy, cells)))))
    column.is_actual_demand = is_actual_demand
    names = [name for text in column.texts if (name := _name_in(column, text))]
    if names and not column.price_units and _is_count(names[-1]):
        column.measures.append(names.pop())
        if len(names) == 1 and re.fullmatch(r"customers|nmis|connections", fold(names[0])):
            names.clear()  # over a row of units that says `number`
    groups = [re.sub(r"(?i)^network ", "", name) for name in names[:-1]]
    column.names = [*groups, *names[-1:]]
    try:
        _read_units(column)
    except ValueError as fault:
        column.fault = str(fault)
    return column
