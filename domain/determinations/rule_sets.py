"""A rule set describes a determination: it picks among our formulas and sets their numbers."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from pkgutil import get_data
from typing import Any, NamedTuple

from domain.determinations.settings import (
    NONE,
    REVENUE_CAP,
    SHIPPED_RULE_SETS,
    Settings,
    check_settings,
    parse_percent,
)
from domain.values.figures import MONEY, RATE
from domain.values.items import DUOS, METERING
from domain.values.years import Year, parse_year

_KEYS_NOT_INHERITED = ("source", "first_year")


@dataclass(frozen=True)
class RuleSet:
    name: str
    stated: Settings  # These are the settings as its file has them, without inherited ones.
    year_kind: str
    years: int
    first_year: Year | None  # This starts the period that the rule set was made for.
    # The CPI is that of this quarter, in the calendar year before the regulatory year starts.
    cpi_quarter: int
    # These are the items that each account's cap may have besides its AAR.
    terms: Mapping[str, frozenset[str]]
    side_constraint: str
    side_constraint_in_first_year: bool
    metering: str
    tests_metering_prices: bool
    closing_at_most_zero: bool
    price_paths: Mapping[str, str]
    default_price_x: Decimal | None
    price_adjustment: str | None  # This is the unit of a price cap's adjustment, if there is one.
    quote_margin: Decimal | None  # None means that the margin is the year's WACC.
    quote_tax: Decimal | None

    def lists_caps_yearly(self, group: str) -> bool:
        """Tells whether the decision lists a group's caps for every year, as Victoria's of 2016
        does. No formula can check those.
        """
        is_victorian = self.stated.get("based_on", self.name) == "vic-2016"
        return is_victorian and group in ("lighting", "exit-fee")


@cache
def _load_shipped_rule_set_settings(name: str) -> Settings:
    text = (get_data(__package__, f"{name}.toml") or b"").decode()
    return check_settings(tomllib.loads(text))


def with_inherited_settings(stated: Settings) -> Settings:
    """Adds the settings that a rule set inherits from the one that it is based on."""
    base = _load_shipped_rule_set_settings(stated["based_on"]) if "based_on" in stated else {}
    paths = base.get("price_paths", {}) | stated.get("price_paths", {})
    inherited = {key: value for key, value in base.items() if key not in _KEYS_NOT_INHERITED}
    return inherited | stated | {"price_paths": paths}


def build_rule_set(stated: Settings) -> RuleSet:
    """Builds a rule set from settings that have already been checked."""
    every: dict[str, Any] = with_inherited_settings(stated)
    return RuleSet(
        name=every["name"],
        stated=stated,
        year_kind=every["year_kind"],
        years=every["years"],
        first_year=parse_year(every["first_year"]) if "first_year" in every else None,
        cpi_quarter=every["cpi_quarter"],
        terms={
            account: frozenset(every[f"{account}_terms"] + every.get(f"extra_{account}_terms", []))
            for account in (DUOS, METERING)
        },
        side_constraint=every["side_constraint"],
        side_constraint_in_first_year=every["side_constraint_in_first_year"],
        metering=every["metering"],
        tests_metering_prices=every.get(
            "metering_side_constraint", every["metering"] == REVENUE_CAP
        ),
        closing_at_most_zero=every["closing_at_most_zero"],
        price_paths={group: path for group, path in every["price_paths"].items() if path != NONE},
        default_price_x=parse_percent(every["default_price_x"]),
        price_adjustment={"dollars": MONEY, "rate": RATE}.get(every["price_adjustment"]),
        quote_margin=parse_percent(every["quote_margin"]),
        quote_tax=parse_percent(every["quote_tax"]),
    )


RULE_SETS = {
    name: build_rule_set(_load_shipped_rule_set_settings(name)) for name in SHIPPED_RULE_SETS
}


class Period(NamedTuple):
    rules: RuleSet
    first: Year

    @property
    def last(self) -> Year:
        return Year(
            self.first.start + self.first.months * (self.rules.years - 1), self.first.months
        )
