"""Reads one cell as a price or a quantity, by all that the layout says of it."""

from functools import lru_cache

from domain.values.items import FORECAST, JSA
from domain.values.names import fold, listed
from domain.values.tariff_units import NoPeriodError, TariffUnit, omits_period, parse_unit
from ledger.readers.cells import Broken, Merged, MergedText, shown_unit
from ledger.readers.extract import Fact
from ledger.readers.layout.keys import CHECK
from ledger.readers.layout.model import Part, cell_at
from ledger.readers.numbers import is_figure, less_gst
from ledger.readers.tariffs import units
from ledger.readers.tariffs.build.figures import Figure
from ledger.readers.tariffs.guess.headings import has_unit
from ledger.readers.tariffs.terms import PRICE, columns_holding
from ledger.readers.words import accounts, signs
from ledger.readers.words.gst import INCLUDED
from ledger.readers.words.notes import ABSENT, NIL, UNPUBLISHED, no_figure, unmarked_figure
from ledger.readers.words.statuses import parse_status, status_in
from ledger.readers.words.units import Measure, measure_of, parse_measure

_NO_ACCOUNT = (
    "nothing says which account its prices are for: DUoS, TUoS, JSA, Metering or NUoS. Give "
    "--account, or say so."
)


class Unclear(ValueError):
    """A dimension is lacking or can't be read. A line of the layout can give it."""

    def __init__(self, why: object, key: str, example: str, part: Part | None = None) -> None:
        super().__init__(str(why))
        self.key, self.example, self.part = key, example, part


def label(fact: Fact, key: str) -> str:
    """A label of n/a says nothing."""
    text = fact.dimensions.get(key, "")
    return "" if not text or no_figure(text) in (ABSENT, NIL) else text


def is_empty(cell: str) -> bool:
    return not cell or (not is_figure(cell) and no_figure(cell) == ABSENT)


def _column_if_it_says(fact: Fact, key: str) -> Part | None:
    return fact.column if fact.column.get(key) == fact.get(key) else None


@lru_cache(maxsize=1024)
def _unit(text: str, needs_period: bool) -> TariffUnit:
    """A bare $ or c over a whole unit only repeats it, unless they differ."""
    listed_units = text.split(" or ")
    whole = [each for each in listed_units if len(each.strip()) > 1] or listed_units
    unit = parse_unit(whole[0])
    if not all(units.is_same_unit(each, unit) for each in listed_units):
        raise ValueError(f"It has several units: {listed(listed_units)}. Say which is meant.")
    if needs_period and omits_period(whole[0]):
        raise NoPeriodError(unit)
    return unit


def _price_unit(fact: Fact, is_grid: bool) -> TariffUnit:
    text, headed = label(fact, "unit"), fact.column.get("unit")
    if "/" not in text and "/" in shown_unit(fact.cell):
        text = shown_unit(fact.cell)
    part = fact.column if is_grid and headed == fact.get("unit") else None
    if not text:
        raise Unclear(
            "A price needs its unit, such as c/kWh or $/kVA/month.", "unit", "c/kWh", part
        )
    try:
        unit = _unit(text, is_grid)
    except ValueError as fault:
        example = text.split(" or ")[0] if " or " in text else "c/kWh"
        example = f"{text}/day" if isinstance(fault, NoPeriodError) else example
        raise Unclear(fault, "unit", example, part) from None
    is_rival = headed and headed != text and not fact.row.is_stated("unit")
    if is_rival and not any(units.is_same_unit(each, unit) for each in headed.split(" or ")):
        raise Unclear(f"Its heading says {headed}, but its unit is {unit}.", "unit", str(unit))
    return unit


@lru_cache(maxsize=256)
def _account(text: str) -> tuple[str, str] | None:
    """Gives the account, and the scheme if the text names one."""
    name = accounts.account_in(text) or accounts.account_named(text)
    name = name or (JSA if accounts.names_scheme(text) else None)
    return (name, accounts.without_accounts(text)) if name else None


def _source(fact: Fact) -> tuple[str, str]:
    text = fact.get("account") or fact.block.file.defaults.account
    if fact.use == CHECK:
        return accounts.NUOS, ""
    if not text:
        raise Unclear(_NO_ACCOUNT, "account", "duos", fact.block.all)
    if not (found := _account(text)):
        raise Unclear("Write DUoS, TUoS, JSA, Metering or NUoS.", "account", "duos")
    return found[0], (found[1] or fact.get("scheme")) if found[0] == JSA else ""


def _why_no_price(cell: str) -> str:
    if is_figure(unmarked_figure(cell)):
        return "A footnote may change what the price means. Check it, and take its mark away."
    if has_unit(cell):
        return (
            "A price is a number alone, in its heading's unit. If these tariffs have another "
            "unit, repeat the headings above them."
        )
    return "That is not a price. Write the price, or empty the cell if nothing is charged."


def _check_merge(fact: Fact) -> None:
    """A price that is merged across columns holds for each, if they are alike."""
    if cell_at(fact.row.cells, fact.column.at):
        return
    left = next((c for c in columns_holding(fact.block, PRICE) if c.at == fact.column.at - 1), None)
    if not left or any(
        left.get(key) != fact.column.get(key) for key in ("unit", "account", "year")
    ):
        raise ValueError("It is merged across different units or accounts. Unmerge it.")


def _signed(fact: Fact) -> int:
    try:
        is_credit = signs.side_of(sign := fact.get("sign")) == signs.CREDIT
        return -1 if is_credit else 1 if signs.side_of(sign) else signs.parse_sign(sign, PRICE)
    except ValueError as fault:
        raise Unclear(fault, "sign", signs.TURNED, _column_if_it_says(fact, "sign")) from None


def read_price(fact: Fact, is_grid: bool) -> Figure | None:
    """A cell with no price and no unit says nothing at all."""
    cell, said = fact.cell, fact.dimensions
    lack = None if is_figure(cell) else no_figure(cell)
    if isinstance(cell, Broken) or not (lack or is_figure(cell)):
        raise ValueError(cell.why if isinstance(cell, Broken) else _why_no_price(cell))
    if isinstance(cell, Merged | MergedText):
        _check_merge(fact)
    try:
        unit: TariffUnit | None = _price_unit(fact, is_grid)
    except Unclear:
        if lack not in (ABSENT, UNPUBLISHED) and (
            not is_grid or units.read_price(cell, fact.block.style, None)
        ):
            raise
        if lack != UNPUBLISHED:
            return None
        unit = None
    value = (
        None if lack in (ABSENT, UNPUBLISHED) else units.read_price(cell, fact.block.style, unit)
    )
    if value and "gst" in said and fold(said["gst"]) == INCLUDED:
        value = less_gst(value)
    if value and "sign" in said:
        value = value if _signed(fact) > 0 else value.copy_negate()
    figure = Figure(fact, value, unit, *_source(fact), is_unpublished=lack == UNPUBLISHED)
    figure.status = (status_in(said["status"]) or FORECAST) if "status" in said else FORECAST
    return figure


@lru_cache(maxsize=1024)
def _measures(text: str) -> list[Measure]:
    return [parse_measure(each) for each in text.split(" or ") if each]


def _quantity_units(fact: Fact, is_grid: bool) -> tuple[TariffUnit | None, Measure | None]:
    """Under `unit` there may stand the price's unit, or else the quantity's own."""
    text, headed = label(fact, "unit"), fact.column.get("quantity_unit")
    own = label(fact, "quantity_unit") if fact.get("quantity_unit") != headed else ""
    try:
        unit = None if not text or measure_of(text) else _unit(text, False)
    except ValueError as fault:
        raise Unclear(fault, "unit", "c/kWh", _column_if_it_says(fact, "unit")) from None
    try:
        in_heading, in_row = _measures(headed), _measures(own or text * (not unit))
        measure = units.measure_for(in_row or in_heading, unit)
    except ValueError as fault:
        raise Unclear(fault, "quantity_unit", "MWh", None if own else fact.column) from None
    kind = measure and (measure.name or "")[1:]
    rivals = [each for each in in_heading if in_row and (not each.name or each.name[1:] == kind)]
    if rivals and measure not in rivals and not fact.row.is_stated("quantity_unit"):
        why = f"Its heading says {rivals[0]}, but its row {measure}. Make them agree."
        raise Unclear(why, "quantity_unit", str(measure))
    is_in_price_unit = is_grid and unit and not measure and not shown_unit(fact.cell)
    return unit, Measure(unit.measure or None) if is_in_price_unit and unit else measure


def _status(fact: Fact) -> str:
    try:
        status = parse_status(text) if (text := label(fact, "status")) else None
        headed = parse_status(text) if (text := fact.column.get("status")) else None
    except ValueError as fault:
        raise Unclear(fault, "status", FORECAST, _column_if_it_says(fact, "status")) from None
    if status and headed and status != headed and not fact.row.is_stated("status"):
        raise Unclear(f"The quantities' heading says {headed}. Use one.", "status", status)
    return status or headed or FORECAST


def read_quantity(fact: Fact, is_grid: bool) -> Figure:
    unit, stated = _quantity_units(fact, is_grid)
    value, measure = units.read_quantity(fact.cell, fact.block.style, stated)
    return Figure(fact, value, unit, measure=measure, status=_status(fact))
