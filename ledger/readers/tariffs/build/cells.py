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
from ledger.readers.tariffs.build.faults import UnclearError
from ledger.readers.tariffs.build.model import PriceOrQuantity
from ledger.readers.tariffs.guess.accounts import named_account
from ledger.readers.tariffs.guess.headings import has_unit
from ledger.readers.words import accounts, notes, signs
from ledger.readers.words.gst import INCLUDED
from ledger.readers.words.notes import ABSENT, NIL, UNPUBLISHED, why_no_figure
from ledger.readers.words.statuses import parse_status, status_in
from ledger.readers.words.units import QuantityUnit, parse_quantity_unit, quantity_unit_of


def label(fact: Fact, key: str) -> str:
    """Gives a fact's label for one dimension. A label of n/a or a dash counts as none."""
    text = fact.dimensions.get(key, "")
    return "" if text and text[0] in "nN-–—" and why_no_figure(text) in (ABSENT, NIL) else text


def is_empty(cell: str) -> bool:
    return not cell or (not is_figure(cell) and why_no_figure(cell) == ABSENT)


@lru_cache(maxsize=1024)
def _parse_and_check_price_unit(
    text: str, in_heading: str = "", needs_period: bool = False
) -> TariffUnit:
    """A bare $ or c beside a whole unit only repeats it. A row's unit must suit its heading."""
    if not text:
        raise UnclearError("A price needs its unit, such as c/kWh or $/kVA/month.", "unit", "c/kWh")
    choices = text.split(" or ")
    whole = max(choices, key=lambda choice: len(choice.strip()) > 1)
    try:
        unit = parse_unit(whole)
        if needs_period and omits_period(whole):
            raise NoPeriodError(unit)
    except ValueError as fault:
        example = f"{whole}/day" if isinstance(fault, NoPeriodError) else "c/kWh"
        raise UnclearError(fault, "unit", example) from None
    if not all(units.agrees_with_unit(choice, unit) for choice in choices):
        raise UnclearError(f"It could be in {listed(choices, 'or')}. Say which.", "unit", whole)
    if in_heading and not any(units.agrees_with_unit(u, unit) for u in in_heading.split(" or ")):
        raise UnclearError(f"Its heading says {in_heading}, but its unit is {unit}.", "unit", whole)
    return unit


@lru_cache(maxsize=256)
def _parse_account_and_scheme(text: str, scheme: str) -> tuple[str, str]:
    account = named_account(text)
    if account and account != JSA:
        return account, ""
    if account or accounts.names_scheme(text):
        return JSA, accounts.without_accounts(text) or scheme
    why = "Write" if text else "Nothing says which account it is for. Give --account, or say"
    raise UnclearError(f"{why} DUoS, TUoS, JSA, Metering or NUoS.", "account", "duos")


def _absent_unpublished_or_refuse_text(cell: str) -> str | None:
    """Gives ABSENT or UNPUBLISHED, or None for a number or a dash. Other words are refused."""
    if isinstance(cell, UnusableCell):
        raise ValueError(cell.why)
    if is_figure(cell):
        return None
    if why := why_no_figure(cell):
        return None if why == NIL else why
    if is_figure(notes.figure_without_footnote(cell)):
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


def _refuse_merge_across_units_accounts_or_years(fact: Fact) -> None:
    column, left = fact.column, fact.block.columns.get(fact.column.at - 1, fact.column)
    differs = any(left.get(key) != column.get(key) for key in ("unit", "account", "year"))
    if differs and not cell_at(fact.row.cells, column.at):
        raise ValueError("It is merged across different units, accounts or years. Unmerge it.")


def _price_ex_gst_with_stated_sign(price: Decimal, fact: Fact) -> Decimal:
    price = remove_gst(price) if fold(fact.get("gst")) == INCLUDED else price
    try:
        # To the customer a charge is a debit, so its sign is read as expenditure's is.
        sign = signs.parse_sign(label(fact, "sign") or "+", "expenditure")
    except ValueError as fault:
        raise UnclearError(fault, "sign", signs.REVERSED) from None
    return price.copy_negate() if sign < 0 else price


def _unit_of_price_cell(fact: Fact, is_grid: bool) -> TariffUnit:
    """A cell's format gives the unit only where nothing else does."""
    text = label(fact, "unit")
    if "/" not in text and "/" in (shown := unit_in_format(fact.cell)):
        text = shown
    in_heading = "" if "unit" in fact.row.settings else fact.column.get("unit")
    return _parse_and_check_price_unit(text, in_heading, is_grid)


def _make_price_figure(
    fact: Fact, value: Decimal | None, unit: TariffUnit | None
) -> PriceOrQuantity:
    given = fact.dimensions
    if value and ("gst" in given or "sign" in given):
        value = _price_ex_gst_with_stated_sign(value, fact)
    text = given.get("account") or fact.block.file.defaults.account or ""
    account, scheme = _parse_account_and_scheme(
        accounts.NUOS if fact.use == CHECK else text, given.get("scheme", "")
    )
    status = status_in(given["status"]) if "status" in given else None
    return PriceOrQuantity(fact, value, unit, status or FORECAST, account, scheme)


def read_price(fact: Fact, is_grid: bool) -> PriceOrQuantity | None:
    """Reads a cell as a price. An empty cell or a grid's 0 is passed over if it has no unit."""
    cell, style = fact.cell, fact.block.style
    if not (cell or is_grid or fact.dimensions.get("account") == DUOS):
        return None
    if (why_none := _absent_unpublished_or_refuse_text(cell)) == UNPUBLISHED:
        return replace(_make_price_figure(fact, None, None), is_unpublished=True)
    if isinstance(cell, (MergedNumber, MergedText)):
        _refuse_merge_across_units_accounts_or_years(fact)
    try:
        unit = _unit_of_price_cell(fact, is_grid)
    except UnclearError:
        if why_none or (is_grid and not units.read_price(cell, style, None)):
            return None
        raise
    return _make_price_figure(fact, None if why_none else units.read_price(cell, style, unit), unit)


def _parse_alternative_quantity_units(text: str) -> list[QuantityUnit]:
    return [parse_quantity_unit(choice) for choice in text.split(" or ") if choice]


@lru_cache(maxsize=1024)
def _parse_units_of_quantity_and_its_price(
    either: str, in_row: str, in_heading: str
) -> tuple[TariffUnit | None, QuantityUnit | None]:
    """Gives a quantity's price unit and its own unit, and refuses a row and heading that clash.

    The `unit` dimension, given as `either`, may be the price's unit or the quantity's.
    """
    is_price_unit = either and not quantity_unit_of(either)
    price_unit = _parse_and_check_price_unit(either) if is_price_unit else None
    try:
        by_heading = _parse_alternative_quantity_units(in_heading)
        by_row = _parse_alternative_quantity_units(in_row or ("" if price_unit else either))
        unit = units.pick_quantity_unit(by_row or by_heading, price_unit)
    except ValueError as fault:
        raise UnclearError(fault, "quantity_unit", "MWh") from None
    unprefixed = unit and (unit.name or "")[1:]
    comparable = [other for other in by_heading if not other.name or other.name[1:] == unprefixed]
    if by_row and comparable and unit not in comparable:
        why = f"Its heading says {comparable[0]}, but its row {unit}. Make them agree."
        raise UnclearError(why, "quantity_unit", str(unit))
    return price_unit, unit


@lru_cache(maxsize=256)
def _parse_quantity_status(in_row: str, in_heading: str) -> str:
    try:
        statuses = [parse_status(text) for text in (in_row, in_heading) if text] or [FORECAST]
    except ValueError as fault:
        raise UnclearError(fault, "status", FORECAST) from None
    if statuses[0] != statuses[-1]:
        raise UnclearError(f"Its heading says {statuses[-1]}. Use one.", "status", statuses[0])
    return statuses[0]


def _labels_in_row_and_heading_for_key(fact: Fact, key: str) -> tuple[str, str]:
    """Gives a cell's label for `key` and its heading's, so that the caller can compare them.

    The heading's is empty where the layout has a line for the row, since that overrules it.
    """
    return label(fact, key), "" if key in fact.row.settings else fact.column.get(key)


def read_quantity(fact: Fact, is_grid: bool) -> PriceOrQuantity:
    in_row, in_heading = _labels_in_row_and_heading_for_key(fact, "quantity_unit")
    price_unit, unit = _parse_units_of_quantity_and_its_price(
        label(fact, "unit"), "" if in_row == in_heading else in_row, in_heading
    )
    if is_grid and price_unit and not unit and not unit_in_format(fact.cell):
        unit = QuantityUnit(price_unit.measure or None)  # The volumes have the prices' headings.
    value, unit_name = units.read_quantity(fact.cell, fact.block.style, unit)
    status = _parse_quantity_status(*_labels_in_row_and_heading_for_key(fact, "status"))
    return PriceOrQuantity(fact, value, price_unit, status, quantity_unit=unit_name)
