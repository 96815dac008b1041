"""Makes one entry from a row of an entries file, or from the arguments of `record`.

`read_entry` may run two million times in an import, so it calls no parser for most blank cells.
"""

import re
from decimal import Decimal
from functools import lru_cache

from domain.determinations.rule_sets import RULE_SETS
from domain.model.entries import Entry
from domain.revenue.rates import NEW_BASE, OLD_BASE
from domain.values.decimals import MONEY_UNITS, percent
from domain.values.figures import MONEY, RATE
from domain.values.findings import InputError
from domain.values.items import ACTUAL, ITEMS, METHODS, MONTHLY_ITEMS, WORD, match_name
from domain.values.names import fold, listed
from domain.values.years import Year, parse_quarter, parse_year
from ledger.boundary.arguments import Number, number_text, optional_text
from ledger.readers.named.records import Record, RecordContext
from ledger.readers.numbers import USUAL_WACC, parse_amount, parse_rate, parse_unmerged_amount
from ledger.readers.reading import Reading
from ledger.readers.words import signs, units
from ledger.readers.words.accounts import parse_account
from ledger.readers.words.months import month_label_in_year, parse_month
from ledger.readers.words.statuses import parse_status
from ledger.readers.words.units import RATE_UNITS, parse_figure_unit, power_of_ten
from ledger.readers.words.years import parse_year_cell


@lru_cache(maxsize=256)
def _parse_item(text: str) -> str:
    return match_name(text, ITEMS, "item")


def _normalise_rule_set_name(text: str) -> str:
    """Any name is accepted, since users add rule sets and only the ledger knows them all."""
    if not text:
        raise ValueError("Name the rule set, such as aer-2024.")
    hyphenated = "-".join(fold(text).replace("_", " ").split())
    return hyphenated if hyphenated in RULE_SETS else fold(text)


def _parse_ceased_as_yes_or_no(text: str) -> str:
    if fold(text) in ("yes", "y", "true"):
        return "yes"
    if fold(text) in ("no", "n", "false"):
        return "no"
    raise ValueError("The value of ceased is yes or no.")


def _standard_cpi_base_label(name: str) -> str:
    bare = re.sub(r"\.0+$|[^0-9a-z]", "", fold(name))
    if bare in ("201112100", "201112"):
        return OLD_BASE
    return NEW_BASE if re.fullmatch(r"sep(t|tember)?2025(100)?", bare) else name


def _read_account(record: Record, item: str) -> str | None:
    accounts, is_given = ITEMS[item].accounts, "account" in record.cells
    if not accounts:
        if is_given:
            text = f"{item} is the same for every account. Leave the account out."
            record.refuse("account", text)
        return None
    if len(accounts) == 1 and not is_given:
        return accounts[0]
    is_given = is_given or record.fill_blank("account", "value")
    account = record.read("account", parse_account) if is_given else ""
    if account is not None and account not in accounts:
        record.refuse("account", f"{item} needs the account {listed(accounts, 'or')}.")
    return account


@lru_cache(maxsize=4096)
def _money_scales_named_in(text: str) -> frozenset[str]:
    """Finds a scale at the end of a name, as in `STPIS ($m)`, or as the whole of a note."""
    if not units.may_name_scale(text):
        return frozenset()
    named = map(units.figure_unit_of, (text, *units.split_units(text)[1]))
    return frozenset(unit for unit in named if unit in MONEY_UNITS and unit != "$")


def _unit_in_row_or_heading(record: Record) -> str | None:
    in_row = record.read("unit", parse_figure_unit) if "unit" in record.cells else None
    in_heading = record.setting("value", "unit")
    if in_row and in_heading and in_row != in_heading:
        record.refuse("unit", f"The value column's heading says {in_heading}. Make them agree.")
    elif in_heading and not in_row and in_heading.startswith("c"):
        record.refuse("unit", "The heading says cents. Give money in $, $'000 or $m.")
    return in_row or in_heading


def _read_money_unit(record: Record) -> str:
    """Gives an amount's unit, and refuses the row if its heading, name or note gives another."""
    context, cells = record.context, record.cells
    unit = _unit_in_row_or_heading(record)
    if not unit:
        heading = context.headings.get("value")
        if heading and (choices := units.units_in_heading(heading)):
            record.refuse("unit", f"The heading says {listed(choices, 'or')}. Say which.")
        default = context.defaults.get("unit", "")
        unit = "" if default in RATE_UNITS else default
    for column in ("name", "note"):
        scales = column in cells and _money_scales_named_in(cells[column])
        if scales and scales != {unit}:
            record.refuse("unit", f"The {column} says {listed(scales)}. Give that as the unit.")
    context.assumed_dollars |= not unit
    return unit or "$"


def _with_stated_sign(record: Record, item: str, amount: Decimal) -> Decimal:
    """Applies the sign that a Dr/Cr column or the layout gives to an amount."""
    stated = record.cells.get("sign", "").strip() or record.setting("value", "sign")
    if not stated:
        return amount
    sign = record.read("sign", lambda _: signs.parse_sign(stated, item))
    if signs.debit_or_credit(stated) and amount < 0:
        record.refuse("sign", "Its amount has a sign too. Keep one of them.", code="sign-unclear")
    return amount.copy_negate() if amount and sign == -1 else amount


def _read_amount(record: Record, item: str) -> Decimal | None:
    context, unit = record.context, _read_money_unit(record)
    if (power := MONEY_UNITS.get(unit)) is None and not record.is_refused:
        power = record.read("unit", lambda _: power_of_ten(parse_figure_unit(unit)))
    amount = record.read("value", parse_unmerged_amount, context.style, power or 0)
    has_settings = context.figure_settings.get("value") or record.layout_rule
    if amount is None or not (has_settings or "sign" in record.cells):
        return amount
    return _with_stated_sign(record, item, record.without_gst("value", amount))


def _read_rate(record: Record, item: str) -> Decimal | None:
    is_wacc, has_percent_sign = item.endswith("wacc"), "%" in record.cells.get("value", "")
    in_row, in_heading = record.optional("unit", parse_figure_unit), record.setting("value", "unit")
    if in_row in MONEY_UNITS and not has_percent_sign:
        record.refuse("unit", f"{item} is a rate, so its unit is % or fraction.")
        return None
    unit = in_row or (None if has_percent_sign else record.context.defaults.get("unit"))
    if not (in_row or is_wacc) and in_heading in RATE_UNITS:
        unit = in_heading
    rate = record.read("value", parse_rate, unit, record.context.style, is_wacc)
    if item == "wacc" and rate is not None and not USUAL_WACC[0] <= rate <= USUAL_WACC[1]:
        text = f"A WACC of {percent(rate)} is unusual. Check it."
        record.warn("value", text, code="unusual-rate")
    return rate


def _read_cpi_index(record: Record) -> Decimal | None:
    index = record.read("value", parse_amount, record.context.style)
    if index is not None and index <= 0:
        record.refuse("value", "The CPI is an index number above 0.")
    elif fold(record.cells.get("unit", "")) in RATE_UNITS:
        record.refuse("unit", "The CPI is an index number. Record a rate as cpi_change.")
    return index


def _read_cpi_rate_or_setting_value(record: Record, item: str, name: str) -> Decimal | str | None:
    if item == "cpi":
        return _read_cpi_index(record)
    if name:
        text = f"A year has one {item}, so it takes no name. Put that text in the note."
        record.refuse("name", text)
    if ITEMS[item].unit == RATE:
        return _read_rate(record, item)
    if item == "method":
        return record.read("value", match_name, METHODS, "method")
    if item == "rules":
        return record.read("value", _normalise_rule_set_name)
    return record.read("value", _parse_ceased_as_yes_or_no)


def _read_and_check_year_bespoke_amount_arose(
    record: Record, item: str, year: str
) -> dict[str, str] | None:
    if not (arose := record.read("arose", parse_year_cell)):
        return None
    if item != "bespoke":
        record.refuse("arose", "Only bespoke has a year in which it arose. Leave it out.")
    elif not record.is_refused and arose > parse_year(year):
        record.refuse("arose", f"It can't arise after {year}, the year of the cap.")
    return {"arose": str(arose)}


def _parse_month_cell(text: str, item: str, year: Year | None) -> str:
    if item not in MONTHLY_ITEMS:
        raise ValueError(f"Only {listed(MONTHLY_ITEMS)} are recorded by month. Leave it out.")
    return month_label_in_year(parse_month(text), year)


def _read_year_and_month(record: Record, item: str | None) -> tuple[str, str | None]:
    """Gives a row's year and month. A month with no year gets one later, from `month_years`."""
    if item == "cpi":
        quarter = record.read("year", parse_quarter) or ""
        return quarter, record.optional("month", _parse_month_cell, item, None)
    if item is None and "q" in record.cells.get("year", "").lower():
        return "", None  # The unknown item may be a misspelt cpi, whose quarter is no fault.
    if "month" not in record.cells:
        return str(record.year("value")), None
    has_year = record.fill_blank("year", "value")
    year = record.year() if has_year else None
    if item is None or (has_year and year is None):
        return "", None
    return str(year or ""), record.read("month", _parse_month_cell, item, year)


def _read_status(record: Record, item: str) -> str:
    if "status" in record.cells:
        in_row, in_heading = record.read("status", parse_status), record.setting("value", "status")
        if in_row and in_heading and in_row != in_heading:
            text = f"The value column's heading says {in_heading}. Make them agree."
            record.refuse("status", text)
        return in_row or ACTUAL
    if ITEMS[item].unit != WORD and record.fill_blank("status", "value"):
        return record.read("status", parse_status) or ACTUAL
    if ITEMS[item].needs_status:
        record.refuse("status", f"{item} needs a status: forecast, estimate or actual.")
    return ACTUAL


def read_entry(record: Record) -> Entry | None:
    """Gives the record's entry, or None once all of its faults have been reported."""
    cells, item = record.cells, record.read("item", _parse_item)
    distributor = None if item == "cpi" else record.distributor()
    if item == "cpi" and record.text("distributor") not in ("", "-"):
        text = "The CPI is shared by all distributors. Leave it out, or write -."
        record.refuse("distributor", text)
    year, month = _read_year_and_month(record, item)
    if item is None:
        record.optional("status", parse_status)
        record.optional("account", parse_account)
        return None
    name = record.text("name") if "name" in cells else ""
    status, account = _read_status(record, item), _read_account(record, item)
    is_money = ITEMS[item].unit == MONEY
    value = (
        _read_amount(record, item)
        if is_money
        else _read_cpi_rate_or_setting_value(record, item, name)
    )
    details = (
        _read_and_check_year_bespoke_amount_arose(record, item, year) if "arose" in cells else None
    )
    note = (record.text("note") or None) if "note" in cells else None
    if record.is_refused:
        return None
    if item == "cpi":
        name = _standard_cpi_base_label(name)
    entry = Entry(distributor, year, account, item, name, status, value, details, note)
    entry.origin, entry.row, entry.month = record.context.origin, record.number, month
    return entry


def read_entry_from_arguments(value: Number, **fields: object) -> Reading:
    """Makes an entry from a command's arguments, with the same checks as for a row of a file."""
    if fields["unit"] == "":
        text = (
            "The unit is blank, perhaps because your shell removed $m. Give dollars, thousands "
            "or millions."
        )
        raise InputError(text, code="bad-argument")
    reading = Reading()
    record = Record(RecordContext(reading.findings), 0, {})
    for name, argument in fields.items():
        if argument is not None:
            record.set_cell(name, optional_text(name, str(argument)) or "")
    if fields.get("month") is not None and not record.cells.keys() >= {"year", "month"}:
        text = "Give both the year and the month, as 2026-27 and 2026-07."
        raise InputError(text, code="bad-argument")
    record.set_cell("value", number_text(value))
    if entry := read_entry(record):
        reading.entries.append(entry)
    return reading
