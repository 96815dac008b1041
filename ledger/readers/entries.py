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
from domain.values.items import (
    ACTUAL,
    BY_MONTH,
    ITEMS,
    METHODS,
    STATUSES,
    WORD,
    Item,
    choose,
    parse_account,
)
from domain.values.names import fold, listed
from domain.values.years import Year, parse_quarter, parse_year
from ledger.boundary.arguments import Number, number_text, optional_text
from ledger.readers.months import month_of_year, parse_month
from ledger.readers.numbers import (
    FRACTION,
    PERCENT,
    POINT,
    USUAL_WACC,
    parse_amount,
    parse_rate,
    parse_unit,
    parse_unmerged,
    power_of,
    units_named_in,
)
from ledger.readers.qualifiers import price_unit_in, units_attached_to
from ledger.readers.reading import Defaults, Reading
from ledger.readers.records import Form, Layout, Record
from ledger.readers.years import read_year

LAYOUT = Layout(
    "an entries file",
    required=("item", "value"),
    optional=("distributor", "year", "month", "account", "name", "status", "unit", "arose", "note"),
    numeric=("value",),
    vetted=True,
)
_ANSWERS = dict.fromkeys(("yes", "y", "true"), "yes") | dict.fromkeys(("no", "n", "false"), "no")
_UNITS_IN = lru_cache(maxsize=64)(units_named_in)


@lru_cache(maxsize=256)
def _item(text: str) -> str:
    return choose(text, ITEMS, "item")


@lru_cache(maxsize=64)
def parse_status(text: str) -> str:
    return choose(text, STATUSES, "status")


def _word(text: str, item: str) -> str:
    if item == "method":
        return choose(text, METHODS, "method")
    if item == "rules":  # users add their own, so only the ledger knows them all
        if not text.strip():
            raise ValueError("Name the rule set, such as aer-2024.")
        shipped = "-".join(fold(text).replace("_", " ").split())
        return shipped if shipped in RULE_SETS else fold(text)
    if fold(text) not in _ANSWERS:
        raise ValueError("The value of ceased is yes or no.")
    return _ANSWERS[fold(text)]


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


def _unit_beside(record: Record) -> set[str]:
    """As in the name `STPIS ($m)`, or a note that says only `$'000`."""
    texts = (record.cells.get("name"), record.cells.get("note"))
    return {unit for text in texts if text for unit in units_attached_to(text)}


def _money_unit(record: Record, stated: str | None) -> int | None:
    form, title = record.form, record.form.titles.get("value", "")
    in_heading = _UNITS_IN(title) or ({PERCENT} if _is_percent(title) else set())
    if stated and in_heading and stated not in in_heading:
        record.fail(
            "unit", f"The value column's heading says {listed(in_heading)}. Make them agree."
        )
    elif not stated and len(in_heading) > 1:
        record.fail("unit", f"The heading says {listed(sorted(in_heading), 'or')}. Say which.")
    elif not stated and (price_unit_in(title) or "").startswith("c"):
        record.fail("unit", "The heading says cents. Give money in $, $'000 or $m.")
    default = form.defaults.unit if form.defaults.unit in MONEY_UNITS else None
    unit, titled = stated or next(iter(in_heading), default), _UNITS_IN(form.preamble) - {"$"}
    if unit is None and titled:
        record.fail(
            "unit",
            f"The title mentions {listed(titled)}, but a blank unit means dollars. Give the "
            "unit, here or with --unit.",
        )
    elif titled and not (stated or in_heading or unit in titled):
        form.warn(f"the title mentions {listed(titled)}, but --unit {unit} is used.")
    elif (beside := _unit_beside(record)) and beside != {unit or "$"}:
        record.fail("unit", f"The name or note says {listed(beside)}. Give that as the unit.")
    form.assumed_dollars |= unit is None and not titled
    return record.read("unit", lambda _: power_of(unit or "$"))


@lru_cache(maxsize=64)
def _is_percent(title: str) -> bool:
    return bool(re.search("%|per ?cent", fold(title))) and not ("$" in title or _UNITS_IN(title))


def _rate(record: Record, name: str, stated: str | None) -> Decimal | None:
    is_wacc, form = name.endswith("wacc"), record.form
    if stated in MONEY_UNITS and "%" not in record.cells["value"]:
        record.fail("unit", f"{name} is a rate, so its unit is % or fraction.")
        return None
    unit = stated or (None if "%" in record.cells["value"] else form.defaults.unit)
    if not (stated or is_wacc) and _is_percent(form.titles.get("value", "")):
        unit = PERCENT
    rate = record.read("value", parse_rate, unit, form.style, is_wacc)
    if name == "wacc" and rate is not None and not USUAL_WACC[0] <= rate <= USUAL_WACC[1]:
        place = f"{form.origin}, row {record.number}: " if form.origin else ""
        form.reading.warnings.append(
            warning(f"{place}A WACC of {percent(rate)} is unusual. Check it.")
        )
    return rate


def amount_of(record: Record) -> Decimal | None:
    """Its value as money, in dollars."""
    power = _money_unit(record, record.optional("unit", parse_unit))
    return record.read("value", parse_unmerged, record.form.style, power or 0)


def _value(record: Record, name: str, item: Item) -> Decimal | str | None:
    if item.unit == WORD:
        return record.read("value", _word, name)
    if name == "cpi":
        index = record.read("value", parse_amount, record.form.style)
        if index is not None and index <= 0:
            record.fail("value", "The CPI is an index number above 0.")
        elif fold(record.cells.get("unit", "")) in (PERCENT, FRACTION):
            record.fail("unit", "The CPI is an index number. Record a rate as cpi_change.")
        return index
    if item.unit == RATE:
        return _rate(record, name, record.optional("unit", parse_unit))
    return amount_of(record)


def _arose(record: Record, name: str, year: str) -> dict[str, str] | None:
    arose = record.optional("arose", read_year)
    if arose and name != "bespoke":
        record.fail("arose", "Only bespoke has a year in which it arose. Leave it out.")
    elif arose and not record.faulty and arose > parse_year(year):
        record.fail("arose", f"It can't arise after {year}, the year of the cap.")
    return {"arose": str(arose)} if arose else None


def _month(text: str, name: str, year: Year | None) -> str:
    if name not in BY_MONTH:
        raise ValueError(f"Only {listed(BY_MONTH)} are recorded by month. Leave it out.")
    return month_of_year(parse_month(text), year)


def _when(record: Record, name: str | None) -> tuple[str, str | None]:
    """The year and the month. A month with no year gets one from `months.place_months`."""
    if name == "cpi":
        return record.read("year", parse_quarter) or "", record.optional(
            "month", _month, name, None
        )
    if name is None and "q" in record.cells.get("year", "").lower():
        return "", None
    if not record.has("month"):
        return str(record.year()), None
    is_stated = record.has("year") or bool(record.form.defaults.year)
    year = record.year() if is_stated else None
    if name is None or (is_stated and year is None):
        return "", None
    return str(year or ""), record.read("month", _month, name, year)


def _distributor(record: Record, name: str | None) -> str | None:
    if name != "cpi":
        return record.distributor()
    if record.text("distributor") not in ("", "-"):
        record.fail(
            "distributor", "The CPI is shared by all distributors. Leave it out, or write -."
        )
    return None


def read_entry(record: Record) -> list[Entry]:
    name = record.read("item", _item)
    distributor, (year, month) = _distributor(record, name), _when(record, name)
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
            month=month,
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
    if "month" in cells and not (cells["month"] and cells.get("year")):
        raise InputError("Give both the year and the month, as 2026-27 and 2026-07.")
    reading = Reading()
    form = Form(None, {}, lambda: POINT, Defaults(), reading)
    reading.entries = read_entry(Record(form, 0, cells | {"value": number_text(value)}))
    return reading
