"""Checks the keys and values of a rule-set file. Nothing in such a file is run as code."""

import re
from collections.abc import Callable, Collection, Mapping
from decimal import Decimal
from typing import Any

from domain.values.decimals import times_ten_to
from domain.values.findings import InputError
from domain.values.items import ADDED_TERMS, DUOS, SERVICE_GROUPS, match_name
from domain.values.names import fold, listed, quoted, suggestion, tidy
from domain.values.years import CALENDAR, FINANCIAL, HALF, parse_year

Settings = dict[str, Any]
Check = Callable[[Any], Any]

SHIPPED_RULE_SETS = ("vic-2016", "vic-2021-half", "sa-2020", "aer-2024")
NONE, WACC = "none", "wacc"
REVENUE_CAP, PRICE_CAP, EITHER = "revenue-cap", "price-cap", "either"
# From one year to the next, a group's price cap moves in one of three ways.
CPI_X, CPI_ONLY, UNCHANGED = "cpi-x", "cpi", "unchanged"

_TERMS_ALLOWED_IN_DUOS_AND_METERING = ("x_factor", "s_factor", *ADDED_TERMS)
_PERCENT_PATTERN = re.compile(r"([-+]?[0-9]{1,2}(?:\.[0-9]{1,12})?) ?%")


def parse_percent(text: str) -> Decimal | None:
    found = _PERCENT_PATTERN.fullmatch(text)
    return times_ten_to(Decimal(found[1]), -2) if found else None


def _check_text(value: object) -> str:
    if not isinstance(value, str) or not tidy(value):
        raise ValueError("Write it as text, in double quotation marks.")
    return tidy(value)


def _check_format_of_rule_set_name(value: object) -> str:
    if not re.fullmatch(r"[a-z0-9][a-z0-9._-]{0,59}", name := fold(_check_text(value))):
        raise ValueError('A name has letters, digits and hyphens, as "gum-2026" does.')
    return name


def _choice_checker(*known: str) -> Check:
    return lambda value: match_name(_check_text(value), known, "value")


def _term_list_checker(*known: str) -> Check:
    def check(value: object) -> list[str]:
        if not isinstance(value, list):
            raise ValueError(f'Write a list, such as ["{known[-1]}"].')
        return [match_name(_check_text(each), known, "term") for each in value]

    return check


def _whole_number_checker(least: int, most: int) -> Check:
    def check(value: object) -> int:
        if type(value) is not int or not least <= value <= most:
            raise ValueError(
                f"Write a whole number from {least} to {most}, with no quotation marks."
            )
        return value

    return check


def _check_true_or_false(value: object) -> bool:
    if not isinstance(value, bool):
        raise ValueError("Write true or false, with no quotation marks.")
    return value


def _rate_or_word_checker(word: str, signed: bool = False) -> Check:
    def check(value: object) -> str:
        text = fold(value) if isinstance(value, str) else ""
        if text != word and (parse_percent(text) is None or (text[0] == "-" and not signed)):
            raise ValueError(
                f'Write a rate with its sign and in quotation marks, as "5%", or "{word}".'
            )
        return text

    return check


def _parse_year_setting(value: object) -> str:
    return str(parse_year(str(value) if type(value) is int else _check_text(value)))


def _check_escalation_by_service_group(value: object) -> dict[str, str]:
    if not isinstance(value, dict):
        raise ValueError(f'Write a table, such as {{ lighting = "{UNCHANGED}" }}.')
    path = _choice_checker(CPI_X, CPI_ONLY, UNCHANGED, NONE)
    return {match_name(group, SERVICE_GROUPS, "group"): path(each) for group, each in value.items()}


_check_duos_terms = _term_list_checker(*_TERMS_ALLOWED_IN_DUOS_AND_METERING, "levy", "licence_fee")
_check_metering_terms = _term_list_checker(*_TERMS_ALLOWED_IN_DUOS_AND_METERING, "opex")
# Each key's function returns the value in its usual spelling, or raises ValueError.
KEYS: dict[str, Check] = {
    "name": _check_format_of_rule_set_name,
    "based_on": _choice_checker(*SHIPPED_RULE_SETS),
    "source": _check_text,
    "year_kind": _choice_checker(CALENDAR, FINANCIAL, HALF),
    "years": _whole_number_checker(1, 10),
    "first_year": _parse_year_setting,
    "cpi_quarter": _whole_number_checker(1, 4),
    "duos_terms": _check_duos_terms,
    "extra_duos_terms": _check_duos_terms,
    "metering_terms": _check_metering_terms,
    "extra_metering_terms": _check_metering_terms,
    "closing_at_most_zero": _check_true_or_false,
    "side_constraint": _choice_checker(*SHIPPED_RULE_SETS),
    "side_constraint_in_first_year": _check_true_or_false,
    "metering": _choice_checker(REVENUE_CAP, PRICE_CAP, EITHER),
    "metering_side_constraint": _check_true_or_false,
    "default_price_x": _rate_or_word_checker(NONE, signed=True),
    "price_adjustment": _choice_checker("dollars", "rate", NONE),
    "quote_margin": _rate_or_word_checker(WACC),
    "quote_tax": _rate_or_word_checker(NONE),
    "price_paths": _check_escalation_by_service_group,
}
_OPTIONAL_KEYS = (
    "based_on",
    "source",
    "first_year",
    "extra_duos_terms",
    "extra_metering_terms",
    "metering_side_constraint",
)


def _messages_if_name_or_base_is_missing(given: Collection[str]) -> list[str]:
    if "name" not in given:
        return ['It needs a name, such as name = "gum-2026".']
    if "based_on" in given or all(key in given or key in _OPTIONAL_KEYS for key in KEYS):
        return []
    return [f"It needs based_on, the rule set that it changes: {listed(SHIPPED_RULE_SETS, 'or')}."]


def check_settings(given: Mapping[str, Any]) -> Settings:
    """Returns the settings in their usual spelling, or raises an error that names every fault."""
    settings, faults = {}, _messages_if_name_or_base_is_missing(given)
    for key, value in given.items():
        if key not in KEYS:
            faults.append(f"{quoted(key)} is not a key of a rule set. {suggestion(key, KEYS)}")
            continue
        try:
            settings[key] = KEYS[key](value)
        except ValueError as fault:
            faults.append(f"{key}: found {quoted(str(value))}. {fault}")
    if faults:
        raise InputError(*faults, code="bad-rule-set")
    return {key: settings[key] for key in KEYS if key in settings}


def cap_terms(settings: Settings, account: str) -> frozenset[str]:
    return frozenset(settings[f"{account}_terms"] + settings.get(f"extra_{account}_terms", []))


def find_contradictions(settings: Settings) -> list[str]:
    """Lists the contradictions among a rule set's settings, including those that it inherits."""
    kind, first = settings["year_kind"], settings.get("first_year")
    faults = (
        ["A half-year rule set has years = 1."] if kind == HALF and settings["years"] > 1 else []
    )
    if first and parse_year(first).kind != kind:
        faults.append(f'first_year is {first}, but year_kind is "{kind}". Change one of them.')
    if settings["years"] > 1 and "x_factor" not in cap_terms(settings, DUOS):
        faults.append('A period of several years needs "x_factor" among its duos_terms.')
    return faults
