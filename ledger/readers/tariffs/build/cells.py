"""Reads one cell as a price or a quantity, by all that the layout says of it."""

from dataclasses import replace
from decimal import Decimal
from functools import lru_cache

from domain.values.items import DUOS, FORECAST, JSA
from domain.values.names import fold, listed
from domain.values.tariff_units import NoPeriodError, TariffUnit, omits_period, parse_unit
from ledger.readers.cells import MergedNumber, MergedText, UnusableCell, unit_in_format
from ledger.readers.extract import Fact
from ledger.readers.layout.keys import CHECK
from ledger.readers.layout.model import cell_at
from ledger.readers.numbers import is_figure, remove_gst
from ledger.readers.tariffs import units
from ledger.readers.tariffs.build.figures import Figure
from ledger.readers.tariffs.guess.headings import has_unit
from ledger.readers.words import accounts, signs
from ledger.readers.words.gst import INCLUDED
from ledger.readers.words.notes import (
    ABSENT,
    NIL,
    UNPUBLISHED,
    figure_without_footnote,
    why_no_figure,
)
from ledger.readers.words.statuses import parse_status, status_in
from ledger.readers.words.units import QuantityUnit, parse_quantity_unit, quantity_unit_of


class UnclearError(ValueError):
    """A fact lacks a dimension, or has one that can't be read. A line of the layout can give it."""

    def __init__(self, why: object, key: str, example: str) -> None:
        super().__init__(str(why))
        self.key, self.example = key, example


def label(fact: Fact, key: str) -> str:
    """Gives a fact's label for one dimension. A label of n/a or a dash counts as none."""
    text = fact.dimensions.get(key, "")
    return "" if text and text[0] in "nN-–—" and why_no_figure(text) in (ABSENT, NIL) else text


def is_empty(cell: str) -> bool:
    return not cell or (not is_figure(cell) and why_no_figure(cell) == ABSENT)


@lru_cache(maxsize=1024)
def _parse_and_check_price_unit(
    text: str, headed: str = "", needs_period: bool = False
) -> TariffUnit:
    """Reads a price's unit.

    A bare $ or c beside a whole unit only repeats it. A row's unit must suit its heading.
    """
    if not text:
        raise UnclearError("A price needs its unit, such as c/kWh or $/kVA/month.", "unit", "c/kWh")
    given = text.split(" or ")
    first = max(given, key=lambda each: len(each.strip()) > 1)
    try:
        unit = parse_unit(first)
        if needs_period and omits_period(first):
            raise NoPeriodError(unit)
    except ValueError as fault:
        example = f"{first}/day" if isinstance(fault, NoPeriodError) else "c/kWh"
        raise UnclearError(fault, "unit", example) from None
    if not all(units.is_same_unit(each, unit) for each in given):
        raise UnclearError(f"It could be in {listed(given, 'or')}. Say which.", "unit", first)
    if headed and not any(units.is_same_unit(each, unit) for each in headed.split(" or ")):
        raise UnclearError(f"Its heading says {headed}, but its unit is {unit}.", "unit", first)
    return unit


@lru_cache(maxsize=256)
def _account_and_scheme(text: str, scheme: str) -> tuple[str, str]:
    """Gives the account, and for JSA which of its schemes it is."""
    name = accounts.account_named_outright(text) or accounts.account_of_bare_label(text)
    if name or accounts.names_scheme(text):
        is_scheme = name in (None, JSA)
        return name or JSA, (accounts.without_accounts(text) or scheme) if is_scheme else ""
    why = "Write" if text else "Nothing says which account it is for. Give --account, or say"
    raise UnclearError(f"{why} DUoS, TUoS, JSA, Metering or NUoS.", "account", "duos")


def _why_cell_has_no_price(cell: str) -> str | None:
    """Says why a cell has no price, or gives None if it has one. Other words are refused."""
    if isinstance(cell, UnusableCell):
        raise ValueError(cell.why)
    if is_figure(cell):
        return None
    if why := why_no_figure(cell):
        return None if why == NIL else why
    if is_figure(figure_without_footnote(cell)):
        raise ValueError(
            "A footnote may change what the price means. Check it, and take its mark away."
        )
    if has_unit(cell):
        raise ValueError(
            "A price is a number alone, in its heading's unit. If these tariffs have another "
            "unit, repeat the headings above them."
        )
    raise ValueError(
        "That is not a price. Write the price, or empty the cell if nothing is charged."
    )


def _refuse_price_merged_across_columns(fact: Fact) -> None:
    """Refuses a price that is merged across columns, unless those columns are alike."""
    column, left = fact.column, fact.block.columns.get(fact.column.at - 1, fact.column)
    differs = any(left.get(key) != column.get(key) for key in ("unit", "account", "year"))
    if differs and not cell_at(fact.row.cells, column.at):
        raise ValueError("It is merged across different units or accounts. Unmerge it.")


def _price_ex_gst_with_stated_sign(price: Decimal, fact: Fact) -> Decimal:
    """Takes off GST and turns the sign, where the layout says to. A charge is a debit."""
    price = remove_gst(price) if fold(fact.get("gst")) == INCLUDED else price
    try:
        is_turned = signs.parse_sign(label(fact, "sign") or "+", "expenditure") < 0
    except ValueError as fault:
        raise UnclearError(fault, "sign", signs.REVERSED) from None
    return price.copy_negate() if is_turned else price


def _unit_of_price_cell(fact: Fact, is_grid: bool) -> TariffUnit:
    """Gives the unit of a price's cell.

    A cell's format gives the unit only where nothing else does.
    """
    text, shown = label(fact, "unit"), unit_in_format(fact.cell)
    headed = "" if "unit" in fact.row.settings else fact.column.get("unit")
    return _parse_and_check_price_unit(
        shown if "/" in shown and "/" not in text else text, headed, is_grid
    )


def _price_figure(fact: Fact, value: Decimal | None, unit: TariffUnit | None) -> Figure:
    said = fact.dimensions
    if value and ("gst" in said or "sign" in said):
        value = _price_ex_gst_with_stated_sign(value, fact)
    account = said.get("account") or fact.block.file.defaults.account or ""
    source = _account_and_scheme(
        accounts.NUOS if fact.use == CHECK else account, said.get("scheme", "")
    )
    status = status_in(said["status"]) if "status" in said else None
    return Figure(fact, value, unit, *source, None, status or FORECAST)


def read_price(fact: Fact, is_grid: bool) -> Figure | None:
    """Reads a cell as a price.

    An empty cell, or a grid's 0, needs no unit, and is passed over if it has none.
    """
    cell, style = fact.cell, fact.block.style
    if not (cell or is_grid or fact.dimensions.get("account") == DUOS):
        return None
    if (lack := _why_cell_has_no_price(cell)) == UNPUBLISHED:
        return replace(_price_figure(fact, None, None), is_unpublished=True)
    if isinstance(cell, (MergedNumber, MergedText)):
        _refuse_price_merged_across_columns(fact)
    try:
        unit = _unit_of_price_cell(fact, is_grid)
    except UnclearError:
        if lack or (is_grid and not units.read_price(cell, style, None)):
            return None
        raise
    return _price_figure(fact, None if lack else units.read_price(cell, style, unit), unit)


def _parse_measures(text: str) -> list[QuantityUnit]:
    return [parse_quantity_unit(each) for each in text.split(" or ") if each]


@lru_cache(maxsize=1024)
def _price_and_quantity_units_of_cell(
    text: str, own: str, headed: str
) -> tuple[TariffUnit | None, QuantityUnit | None]:
    """Gives the price's unit and the quantity's own unit, for a cell of quantity.

    `text` is the price's unit or the quantity's, `own` the row's and `headed` the column's.
    """
    unit = _parse_and_check_price_unit(text) if text and not quantity_unit_of(text) else None
    try:
        in_heading, in_row = _parse_measures(headed), _parse_measures(own or ("" if unit else text))
        measure = units.measure_for(in_row or in_heading, unit)
    except ValueError as fault:
        raise UnclearError(fault, "quantity_unit", "MWh") from None
    base = measure and (measure.name or "")[1:]
    rivals = [each for each in in_heading if in_row and (not each.name or each.name[1:] == base)]
    if rivals and measure not in rivals:
        why = f"Its heading says {rivals[0]}, but its row {measure}. Make them agree."
        raise UnclearError(why, "quantity_unit", str(measure))
    return unit, measure


@lru_cache(maxsize=256)
def _quantity_status(own: str, headed: str) -> str:
    try:
        statuses = [parse_status(each) for each in (own, headed) if each] or [FORECAST]
    except ValueError as fault:
        raise UnclearError(fault, "status", FORECAST) from None
    if statuses[0] != statuses[-1]:
        raise UnclearError(f"Its heading says {statuses[-1]}. Use one.", "status", statuses[0])
    return statuses[0]


def read_quantity(fact: Fact, is_grid: bool) -> Figure:
    """Reads a cell as a quantity.

    What the layout says of the row overrules the heading. Two cells must agree.
    """
    row, column, keys = fact.row, fact.column, ("quantity_unit", "status")
    headed, headed_status = ("" if key in row.settings else column.get(key) for key in keys)
    own = label(fact, "quantity_unit")
    unit, stated = _price_and_quantity_units_of_cell(
        label(fact, "unit"), "" if own == headed else own, headed
    )
    if is_grid and unit and not stated and not unit_in_format(fact.cell):
        stated = QuantityUnit(unit.measure or None)  # The volumes have kept the prices' headings.
    value, measure = units.read_quantity(fact.cell, fact.block.style, stated)
    status = _quantity_status(label(fact, "status"), headed_status)
    return Figure(fact, value, unit, measure=measure, status=status)
