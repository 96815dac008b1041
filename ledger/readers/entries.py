"""Entries files: one figure a row."""

import re
from decimal import Decimal
from functools import lru_cache

from domain.determinations.rule_sets import RULE_SETS
from domain.model.entries import Entry
from domain.revenue.rates import NEW_BASE, OLD_BASE
from domain.values.decimals import MONEY_UNITS, percent
from domain.values.figures import MONEY, RATE
from domain.values.findings import InputError, warning
from domain.values.items import ACTUAL, ITEMS, METHODS, STATUSES, WORD, Item, choose, parse_account
from domain.values.names import fold, listed
from domain.values.years import parse_quarter, parse_year
from ledger.boundary.arguments import Number, number_text, optional_text
from ledger.readers.numbers import (
    POINT,
    USUAL_WACC,
    parse_amount,
    parse_rate,
    parse_unit,
    parse_unmerged,
    power_of,
    units_named_in,
)
from ledger.readers.reading import Defaults, Reading
from ledger.readers.records import Form, Layout, Record
from ledger.readers.years import read_year

LAYOUT = Layout(
    "an entries file",
    required=("item", "value"),
    optional=("distributor", "year", "account", "name", "status", "unit", "arose", "note"),
    numeric=("value",),
)
_WORDS = {"rules": (RULE_SETS, "rule set"), "method": (METHODS, "method")}
_UNITS_IN = lru_cache(maxsize=64)(units_named_in)


@lru_cache(maxsize=256)
def _item(text: str) -> str:
    return choose(text, ITEMS, "item")


@lru_cache(maxsize=64)
def parse_status(text: str) -> str:
    return choose(text, STATUSES, "status")


def _word(text: str, item: str) -> str:
    if item in _WORDS:
        return choose(text, *_WORDS[item])
    if fold(text) not in ("yes", "y", "true"):
        raise ValueError("The only value of ceased is yes. To undo it, retract its event.")
    return "yes"


def _base_label(name: str) -> str:
    """The ABS's two bases have one label each, however they are typed."""
    bare = re.sub(r"\.0+$|[^0-9a-z]", "", fold(name))
    if bare in ("201112100", "201112"):
        return OLD_BASE
    return NEW_BASE if re.fullmatch(r"sep(t|tember)?2025(100)?", bare) else name


def _account(record: Record, name: str, item: Item) -> str | None:
    if not item.accounts:
        if record.has("account"):
            record.fail("account", f"{name} is the same for every account. Leave the account out.")
        return None
    if record.has("account"):
        account = record.read("account", parse_account)
        if account is None:
            return None
    else:
        account = item.accounts[0] if len(item.accounts) == 1 else record.form.defaults.account
    if account not in item.accounts:
        record.fail("account", f"{name} needs the account {listed(item.accounts, 'or')}.")
    return account


def _money_unit(record: Record, stated: str | None) -> int | None:
    form = record.form
    in_heading = _UNITS_IN(form.titles.get("value", ""))
    if stated and in_heading and {stated} != in_heading:
        record.fail(
            "unit", f"The value column's heading says {listed(in_heading)}. Make them agree."
        )
    default = form.defaults.unit if form.defaults.unit in MONEY_UNITS else None
    unit = stated or next(iter(in_heading), default)
    if unit is None and (titled := _UNITS_IN(form.preamble) - {"$"}):
        record.fail(
            "unit",
            f"The title mentions {listed(titled)}, but a blank unit means dollars. Give the "
            "unit, here or with --unit.",
        )
    return record.read("unit", lambda _: power_of(unit or "$"))


def _rate(record: Record, name: str, stated: str | None) -> Decimal | None:
    is_wacc, form = name.endswith("wacc"), record.form
    if stated in MONEY_UNITS and "%" not in record.cells["value"]:
        record.fail("unit", f"{name} is a rate, so its unit is % or fraction.")
        return None
    unit = stated or (None if "%" in record.cells["value"] else form.defaults.unit)
    rate = record.read("value", parse_rate, unit, form.style, is_wacc)
    if name == "wacc" and rate is not None and not USUAL_WACC[0] <= rate <= USUAL_WACC[1]:
        place = f"{form.origin}, row {record.number}: " if form.origin else ""
        form.reading.warnings.append(
            warning(f"{place}A WACC of {percent(rate)} is unusual. Check it.")
        )
    return rate


def _value(record: Record, name: str, item: Item) -> Decimal | str | None:
    if item.unit == WORD:
        return record.read("value", _word, name)
    if name == "cpi":
        index = record.read("value", parse_amount, record.form.style)
        if index is not None and index <= 0:
            record.fail("value", "The CPI is an index number above 0.")
        return index
    stated = record.optional("unit", parse_unit)
    if item.unit == RATE:
        return _rate(record, name, stated)
    return record.read("value", parse_unmerged, record.form.style, _money_unit(record, stated) or 0)


def _arose(record: Record, name: str, year: str) -> dict[str, str] | None:
    arose = record.optional("arose", read_year)
    if arose and name != "bespoke":
        record.fail("arose", "Only bespoke has a year in which it arose. Leave it out.")
    elif arose and not record.faulty and arose > parse_year(year):
        record.fail("arose", f"It can't arise after {year}, the year of the cap.")
    return {"arose": str(arose)} if arose else None


def read_entry(record: Record) -> list[Entry]:
    name = record.read("item", _item)
    if name == "cpi":
        distributor, year = None, record.read("year", parse_quarter) or ""
        if record.text("distributor") not in ("", "-"):
            record.fail(
                "distributor", "The CPI is shared by all distributors. Leave it out, or write -."
            )
    else:
        distributor = record.distributor()
        year = (
            ""
            if name is None and "q" in record.cells.get("year", "").lower()
            else str(record.year())
        )
    status = record.optional("status", parse_status)
    if name is None:
        record.optional("account", parse_account)
        return []
    item, line = ITEMS[name], record.text("name")
    account = _account(record, name, item)
    if item.needs_status and not record.has("status"):
        record.fail("status", f"{name} needs a status: forecast, estimate or actual.")
    if line and item.unit != MONEY and name != "cpi":
        record.fail(
            "name", f"A year has one {name}, so it takes no name. Put that text in the note."
        )
    value, details, note = (
        _value(record, name, item),
        _arose(record, name, year),
        record.text("note"),
    )
    if record.faulty:
        return []
    line = _base_label(line) if name == "cpi" else line
    return [
        Entry(
            distributor,
            year,
            account,
            name,
            line,
            status or ACTUAL,
            value,
            details,
            note or None,
            record.form.origin,
            record.number,
        )
    ]


def read_one(value: Number, **fields: object) -> Reading:
    """A figure given as arguments goes through the same checks as a row."""
    if fields["unit"] == "":
        raise InputError("The unit is blank. In a shell, write '$m' in single quotation marks.")
    cells = {
        name: optional_text(name, str(text)) or ""
        for name, text in fields.items()
        if text is not None
    }
    reading = Reading()
    form = Form(None, {}, lambda: POINT, Defaults(), reading)
    reading.entries = read_entry(Record(form, 0, cells | {"value": number_text(value)}))
    return reading
