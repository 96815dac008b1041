"""A rule set describes a determination: it picks among our formulas and sets their numbers."""

import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from pkgutil import get_data
from typing import NamedTuple

from domain.determinations.settings import (
    NONE,
    REVENUE_CAP,
    SHIPPED_RULE_SETS,
    Settings,
    cap_terms,
    check_settings,
    parse_percent,
)
from domain.values.figures import MONEY, RATE
from domain.values.items import CAPPED_ACCOUNTS
from domain.values.years import Year, parse_year

_KEYS_NOT_INHERITED = ("source", "first_year")


@dataclass(frozen=True)
class RuleSet:
    name: str
    stated: Settings  # The stated settings are those in its own file, without inherited ones.
    year_kind: str
    years: int
    first_year: Year | None  # The rule set was made for the period that starts in this year.
    # The CPI is read for this quarter of the calendar year before the regulatory year starts.
    cpi_quarter: int
    # Besides its AAR, each account's cap may have only these items.
    terms: Mapping[str, frozenset[str]]
    side_constraint: str
    side_constraint_in_first_year: bool
    metering: str
    tests_metering_prices: bool
    closing_at_most_zero: bool
    price_paths: Mapping[str, str]
    default_price_x: Decimal | None
    price_adjustment: str | None  # A price cap's adjustment is MONEY or a RATE, if it has one.
    quote_margin: Decimal | None  # None means that the margin is the year's WACC.
    quote_tax: Decimal | None

    def lists_caps_yearly(self, group: str) -> bool:
        """Victoria's 2016 decision lists some caps for every year, so no formula checks them."""
        is_victorian = self.stated.get("based_on", self.name) == "vic-2016"
        return is_victorian and group in ("lighting", "exit-fee")


@cache
def _load_shipped_settings(name: str) -> Settings:
    text = (get_data(__package__, f"{name}.toml") or b"").decode()
    return check_settings(tomllib.loads(text))


def with_inherited_settings(stated: Settings) -> Settings:
    """Adds the settings that a rule set inherits from the one that it is based on."""
    base = _load_shipped_settings(stated["based_on"]) if "based_on" in stated else {}
    paths = base.get("price_paths", {}) | stated.get("price_paths", {})
    inherited = {key: value for key, value in base.items() if key not in _KEYS_NOT_INHERITED}
    return inherited | stated | {"price_paths": paths}


def build_rule_set(stated: Settings) -> RuleSet:
    """Builds a rule set from settings that have already been checked."""
    settings = with_inherited_settings(stated)
    return RuleSet(
        name=settings["name"],
        stated=stated,
        year_kind=settings["year_kind"],
        years=settings["years"],
        first_year=parse_year(settings["first_year"]) if "first_year" in settings else None,
        cpi_quarter=settings["cpi_quarter"],
        terms={account: cap_terms(settings, account) for account in CAPPED_ACCOUNTS},
        side_constraint=settings["side_constraint"],
        side_constraint_in_first_year=settings["side_constraint_in_first_year"],
        metering=settings["metering"],
        tests_metering_prices=settings.get(
            "metering_side_constraint", settings["metering"] == REVENUE_CAP
        ),
        closing_at_most_zero=settings["closing_at_most_zero"],
        price_paths={
            group: path for group, path in settings["price_paths"].items() if path != NONE
        },
        default_price_x=parse_percent(settings["default_price_x"]),
        price_adjustment={"dollars": MONEY, "rate": RATE}.get(settings["price_adjustment"]),
        quote_margin=parse_percent(settings["quote_margin"]),
        quote_tax=parse_percent(settings["quote_tax"]),
    )


RULE_SETS = {name: build_rule_set(_load_shipped_settings(name)) for name in SHIPPED_RULE_SETS}


class Period(NamedTuple):
    rules: RuleSet
    first: Year

    @property
    def last(self) -> Year:
        start, months = self.first
        return Year(start + months * (self.rules.years - 1), months)
