"""Makes one entry from a row of an entries file, or from the arguments of `record`."""

import re
from decimal import Decimal
from functools import lru_cache

from domain.determinations.rule_sets import RULE_SETS
from domain.model.entries import Entry
from domain.revenue.rates import NEW_BASE, OLD_BASE
from domain.values.decimals import MONEY_UNITS, percent
from domain.values.figures import MONEY, RATE
from domain.values.findings import Finding, InputError, warning
from domain.values.items import (
    ACTUAL,
    ITEMS,
    METHODS,
    MONTHLY_ITEMS,
    WORD,
    Item,
    match_name,
)
from domain.values.names import fold, listed
from domain.values.years import Year, parse_quarter, parse_year
from ledger.boundary.arguments import Number, number_text, optional_text
from ledger.readers.named.headings import units_headed
from ledger.readers.named.records import Form, Record
from ledger.readers.numbers import USUAL_WACC, parse_amount, parse_rate, parse_unmerged_amount
from ledger.readers.reading import Reading
from ledger.readers.words import signs, units
from ledger.readers.words.accounts import parse_account
from ledger.readers.words.months import month_label_in_year, parse_month
from ledger.readers.words.statuses import parse_status
from ledger.readers.words.units import FRACTION, PERCENT, parse_figure_unit, power_of_ten
from ledger.readers.words.years import parse_year_cell

_YES_OR_NO = dict.fromkeys(("yes", "y", "true"), "yes") | dict.fromkeys(("no", "n", "false"), "no")


@lru_cache(maxsize=256)
def _parse_item(text: str) -> str:
    return match_name(text, ITEMS, "item")


def _parse_method_rules_or_ceased(text: str, item: str) -> str:
    if item == "method":
        return match_name(text, METHODS, "method")
    if item == "rules":  # Users add their own, so only the ledger knows them all.
        if not text.strip():
            raise ValueError("Name the rule set, such as aer-2024.")
        shipped = "-".join(fold(text).replace("_", " ").split())
        return shipped if shipped in RULE_SETS else fold(text)
    if fold(text) not in _YES_OR_NO:
        raise ValueError("The value of ceased is yes or no.")
    return _YES_OR_NO[fold(text)]


def _standard_cpi_base_label(name: str) -> str:
    """Gives the standard label of a CPI base, however it was typed."""
    bare = re.sub(r"\.0+$|[^0-9a-z]", "", fold(name))
    if bare in ("201112100", "201112"):
        return OLD_BASE
    return NEW_BASE if re.fullmatch(r"sep(t|tember)?2025(100)?", bare) else name


def _read_account(record: Record, name: str, item: Item) -> str | None:
    if not item.accounts:
        if record.has("account"):
            record.fail("account", f"{name} is the same for every account. Leave the account out.")
        return None
    if len(item.accounts) == 1 and not record.has("account"):
        return item.accounts[0]
    account = record.read("account", parse_account) if record.fill("account", "value") else ""
    if account is not None and account not in item.accounts:
        record.fail("account", f"{name} needs the account {listed(item.accounts, 'or')}.")
    return account


@lru_cache(maxsize=4096)
def _money_scales_named_in(text: str) -> frozenset[str]:
    """Gives the scales of money that a name or a note states.

    A name may end in its unit, as `STPIS ($m)` does, and a note may say only `$'000`.
    """
    found = map(units.figure_unit_of, (text, *units.split_units(text)[1]))
    return frozenset(unit for unit in found if unit in MONEY_UNITS and unit != "$")


def _refuse_conflicting_money_scale(record: Record, unit: str) -> None:
    for column in ("name", "note"):
        text = record.cells.get(column)
        beside = _money_scales_named_in(text) if text and units.may_name_scale(text) else None
        if beside and beside != {unit}:
            record.fail("unit", f"The {column} says {listed(beside)}. Give that as the unit.")


def _read_and_check_money_unit(record: Record) -> str:
    form, own = record.form, record.optional("unit", parse_figure_unit)
    headed = record.said_of("value", "unit")
    if own and headed and own != headed:
        record.fail("unit", f"The value column's heading says {headed}. Make them agree.")
    elif not (own or headed) and (several := units_headed(form.headings.get("value", ""))):
        record.fail("unit", f"The heading says {listed(several, 'or')}. Say which.")
    elif not own and headed.startswith("c"):
        record.fail("unit", "The heading says cents. Give money in $, $'000 or $m.")
    default = form.defaults.get("unit", "")
    unit = own or headed or ("" if default in (PERCENT, FRACTION) else default)
    _refuse_conflicting_money_scale(record, unit)
    form.assumed_dollars |= not unit
    return unit or "$"


def _with_stated_sign(record: Record, name: str, amount: Decimal) -> Decimal:
    """Applies the sign that a Dr/Cr column or the layout gives to an amount."""
    said = record.cells.get("sign", "").strip() or record.said_of("value", "sign")
    if not said:
        return amount
    sign = record.read("sign", lambda _: signs.parse_sign(said, name))
    if signs.debit_or_credit(said) and amount < 0:
        record.fail("sign", "Its amount has a sign too. Keep one of them.", code="sign-unclear")
    return amount.copy_negate() if amount and sign == -1 else amount


def _read_amount(record: Record, name: str) -> Decimal | None:
    unit = _read_and_check_money_unit(record)
    if (power := MONEY_UNITS.get(unit)) is None and not record.faulty:
        power = record.read("unit", lambda _: power_of_ten(parse_figure_unit(unit)))
    amount = record.read("value", parse_unmerged_amount, record.form.style, power or 0)
    if amount is None or not (
        record.form.said.get("value") or record.rule or "sign" in record.cells
    ):
        return amount
    return _with_stated_sign(record, name, record.without_gst("value", amount))


def _read_rate(record: Record, name: str) -> Decimal | None:
    is_wacc, has_sign = name.endswith("wacc"), "%" in record.cells["value"]
    own = record.optional("unit", parse_figure_unit)
    if own in MONEY_UNITS and not has_sign:
        record.fail("unit", f"{name} is a rate, so its unit is % or fraction.")
        return None
    unit = own or (None if has_sign else record.form.defaults.get("unit"))
    if not (own or is_wacc) and record.said_of("value", "unit") in (PERCENT, FRACTION):
        unit = record.said_of("value", "unit")
    rate = record.read("value", parse_rate, unit, record.form.style, is_wacc)
    if name == "wacc" and rate is not None and not USUAL_WACC[0] <= rate <= USUAL_WACC[1]:
        text = f"A WACC of {percent(rate)} is unusual. Check it."
        record.tell(warning, "value", text, code="unusual-rate")
    return rate


def _read_value(record: Record, name: str, item: Item) -> Decimal | str | None:
    if item.unit == WORD:
        return record.read("value", _parse_method_rules_or_ceased, name)
    if name == "cpi":
        index = record.read("value", parse_amount, record.form.style)
        if index is not None and index <= 0:
            record.fail("value", "The CPI is an index number above 0.")
        elif fold(record.cells.get("unit", "")) in (PERCENT, FRACTION):
            record.fail("unit", "The CPI is an index number. Record a rate as cpi_change.")
        return index
    if item.unit == RATE:
        return _read_rate(record, name)
    return _read_amount(record, name)


def _read_year_bespoke_amount_arose(record: Record, name: str, year: str) -> dict[str, str] | None:
    if not (arose := record.optional("arose", parse_year_cell)):
        return None
    if name != "bespoke":
        record.fail("arose", "Only bespoke has a year in which it arose. Leave it out.")
    elif not record.faulty and arose > parse_year(year):
        record.fail("arose", f"It can't arise after {year}, the year of the cap.")
    return {"arose": str(arose)}


def _read_month(text: str, name: str, year: Year | None) -> str:
    if name not in MONTHLY_ITEMS:
        raise ValueError(f"Only {listed(MONTHLY_ITEMS)} are recorded by month. Leave it out.")
    return month_label_in_year(parse_month(text), year)


def _read_year_and_month(record: Record, name: str | None) -> tuple[str, str | None]:
    """Gives a row's year and month. A month with no year gets one from `months.place_months`."""
    if name == "cpi":
        return record.read("year", parse_quarter) or "", record.optional(
            "month", _read_month, name, None
        )
    if name is None and "q" in record.cells.get("year", "").lower():
        return "", None
    if not record.has("month"):
        return str(record.year("value")), None
    is_stated = record.fill("year", "value")
    year = record.year() if is_stated else None
    if name is None or (is_stated and year is None):
        return "", None
    return str(year or ""), record.read("month", _read_month, name, year)


def _read_distributor(record: Record, name: str | None) -> str | None:
    if name != "cpi":
        return record.distributor()
    if record.text("distributor") not in ("", "-"):
        record.fail(
            "distributor", "The CPI is shared by all distributors. Leave it out, or write -."
        )
    return None


def _read_status(record: Record, item: Item) -> str:
    own, headed = record.optional("status", parse_status), record.said_of("value", "status")
    if own and headed and own != headed:
        record.fail("status", f"The value column's heading says {headed}. Make them agree.")
    if own or record.has("status") or item.unit == WORD:
        return own or ACTUAL
    if record.fill("status", "value"):
        return record.read("status", parse_status) or ACTUAL
    if item.needs_status:
        name = _parse_item(record.cells["item"])
        record.fail("status", f"{name} needs a status: forecast, estimate or actual.")
    return ACTUAL


def read_entry(record: Record) -> Entry | None:
    name = record.read("item", _parse_item)
    distributor, (year, month) = _read_distributor(record, name), _read_year_and_month(record, name)
    if name is None:
        record.optional("status", parse_status)
        record.optional("account", parse_account)
        return None
    item, line = ITEMS[name], record.text("name")
    status, account = _read_status(record, item), _read_account(record, name, item)
    if line and item.unit != MONEY and name != "cpi":
        text = f"A year has one {name}, so it takes no name. Put that text in the note."
        record.fail("name", text)
    value, details = (
        _read_value(record, name, item),
        _read_year_bespoke_amount_arose(record, name, year),
    )
    note = record.text("note") or None
    if record.faulty:
        return None
    line = _standard_cpi_base_label(line) if name == "cpi" else line
    figure = distributor, year, account, name, line, status, value
    return Entry(*figure, details, note, record.form.origin, record.number, month=month)


def read_entry_from_arguments(value: Number, **fields: object) -> Reading:
    """Makes an entry from a command's arguments, with the same checks as for a row of a file."""
    if fields["unit"] == "":
        text = "The unit is blank, as a shell leaves $m. Give dollars, thousands or millions."
        raise InputError(text, code="bad-argument")
    cells = {
        name: optional_text(name, str(text)) or ""
        for name, text in fields.items()
        if text is not None
    }
    if "month" in cells and not (cells["month"] and cells.get("year")):
        text = "Give both the year and the month, as 2026-27 and 2026-07."
        raise InputError(text, code="bad-argument")
    findings: list[Finding] = []
    entry = read_entry(Record(Form(findings), 0, cells | {"value": number_text(value)}))
    reading = Reading([entry] if entry else [])
    reading.add(*findings)
    return reading
