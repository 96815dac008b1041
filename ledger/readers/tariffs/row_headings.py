"""The columns of a tariff file that has one component a row."""

import re
from typing import NamedTuple

from domain.values.items import ACCOUNTS
from domain.values.names import tidy
from ledger.readers.records import Layout, heading
from ledger.readers.tariffs.units import (
    BRACKETS,
    MONEY,
    Measure,
    bracketed,
    looks_measured,
    measure_of,
)
from ledger.readers.tariffs.words import TOTAL, account_named, words

LAYOUT = Layout(
    "a tariff file",
    required=("class", "tariff", "component", "unit", "quantity"),
    optional=("distributor", "year", *ACCOUNTS, "status", "days", "note"),
    numeric=(*ACCOUNTS, "quantity"),
)
WAS = ("was_tariff", "was_component", "was_price")
_EARLIER = r"(?:was|previous|prior|old|former|last years?|last year s)"
# Both shapes know a column by these. The first that matches wins.
_ROLES = {
    "was_tariff": rf"{_EARLIER} (?:tariff|code|tariff code|ntc)|predecessor|replaces",
    "was_component": rf"{_EARLIER} component",
    "was_price": r"was price",
    "code": r"(?:network )?(?:tariff )?codes?(?: sa)?|ntc|tariff (?:id|no|number)",
    "tariff": r"(?:network )?tariffs?",
    "title": r"(?:network )?(?:tariff )?(?:name|description)",
    "class": r"(?:network )?(?:tariff |customer )?class",
    "component": r"(?:tariff |charge |charging )?component(?: name)?|charging parameter",
    "unit": r"(?:price )?unit",
    "quantity_unit": r"(?:quantity|volume|qty) (?:units?|uom)",
    "quantity": r"(?:forecast |estimated? |actual )?(?:quantity|quantities|volumes?|qty)"
    r"(?: forecast| estimate| actual)?(?: in)?(?: [kmg](?:wh?|vah?))?",
    "price": r"price|rate",
    "months": r"(?:season |billed |(?:no|number) of )?months(?: billed| charged)?",
    "days": r"(?:season |billed |(?:no|number) of )?days(?: billed| charged)?",
    **{name: name for name in ("distributor", "year", "status", "account", "note")},
}


def role_of(cell: str) -> str | None:
    text = words(heading(cell)) if len(cell) < 60 else ""
    return next((role for role, each in _ROLES.items() if re.fullmatch(each, text)), None)


class Columns(NamedTuple):
    layout: Layout
    named: dict[str, str]  # from each role to the file's own heading for it
    unread_code: str | None


def _roles(cells: list[str]) -> dict[str, str]:
    """A column under its own name comes before one under another."""
    names = {heading(cell): cell for cell in cells if len(cell) < 60}
    roles = {name: name for name in (*LAYOUT.headings, *_ROLES) if name in names}
    for name, cell in names.items():
        if name not in roles and (role := role_of(cell) or account_named(name)):
            roles.setdefault(role, name)
    return roles


def columns_of(cells: list[str]) -> Columns | None:
    """None unless these are the headings of such a file."""
    roles = _roles(cells)
    figures = [role for role in (*ACCOUNTS, TOTAL, "price", "quantity", *WAS) if role in roles]
    if not ("component" in roles and roles.keys() & {"tariff", "code", "title"} and figures):
        return None
    if roles.keys() & set(ACCOUNTS):
        roles = {role: name for role, name in roles.items() if role not in ("price", "account")}
    # Ledgers already know the tariffs of such a file by this column, whatever stands beside it.
    is_plain = all(roles.get(name) == name for name in LAYOUT.required)
    unread_code = roles.pop("code", None) if is_plain else None
    known_by, *titles = (roles.pop(role) for role in ("code", "tariff", "title") if role in roles)
    is_titled = titles and (not is_plain or titles[-1] == "tariff_name")
    roles |= {"tariff": known_by} | ({"title": titles[-1]} if is_titled else {})
    required = tuple(roles[role] for role in LAYOUT.required if role in roles)
    expected = (*LAYOUT.headings, *(() if is_plain else (*WAS, "months", "quantity_unit")))
    absent = [name for name in expected if name not in roles]
    layout = Layout(
        LAYOUT.name,
        required,
        (*(name for name in roles.values() if name not in required), *absent),
        tuple(roles[role] for role in figures if role not in WAS[:2]),
    )
    return Columns(layout, roles, unread_code)


def _listed_in(title: str) -> list[str]:
    asides = [*bracketed(title), *re.findall(r"\$.*", BRACKETS.sub("", title))]
    return [tidy(each) for aside in asides for each in re.split(r", |;| or | and ", aside)]


def price_units_in(title: str) -> list[str]:
    """`DUoS (c/kWh or c/day)` gives both."""
    return [each for each in _listed_in(title) if MONEY.match(each)]


def measures_in(title: str) -> list[Measure]:
    last = words(BRACKETS.sub("", title)).rpartition(" ")[2]
    parts = _listed_in(title) + [last] * looks_measured(last)
    found = []
    for part in parts:
        several = [measure_of(each) for each in part.split("/")]
        measures = [measure_of(part)] if measure_of(part) or None in several else several
        if None in measures and (looks_measured(part) or MONEY.match(part)):
            raise ValueError(
                "Its unit is not known. Use customers, kWh, MWh, GWh, kW, MW, kVA or MVA."
            )
        found += [each for each in measures if each]
    named = [each for each in found if each.name]
    scale = max((each.power for each in found if not each.name), default=0)
    return [each._replace(power=each.power or scale) for each in named] or found[:1]
