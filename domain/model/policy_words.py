"""Defines the words of a pricing policy, and writes each of its rules as a sentence."""

import re
from decimal import Decimal
from typing import NamedTuple

from domain.model.events import PolicyRule
from domain.values.decimals import MONEY_UNITS, all_digits, times_ten_to
from domain.values.items import ACCOUNT_LABELS
from domain.values.names import fold, listed

PRICE, BILL, REVENUE = MEASURES = ("price", "bill", "revenue")
AT_MOST, AT_LEAST, EXACTLY = RELATIONS = ("at most", "at least", "exactly")
LAST_YEAR, LAST_YEAR_AND_CPI, TOTAL = "last year", "last year + CPI", "total"
LAST_YEARS_SHARE = "last year's share"
EVERY_CUSTOMER = "all"
_MOST_NAMES_LISTED = 12
_LAST_YEAR_PATTERN = r"(?:last|previous|prior) year(?:['’]?s)?"
_PLUS_PATTERN, _MINUS_PATTERN = r"\+|plus|and", r"[-−–]|minus|less"
_LAST_YEAR_PLUS_GROWTH_PATTERN = re.compile(
    rf"{_LAST_YEAR_PATTERN}(?P<cpi> ?(?:{_PLUS_PATTERN}) ?cpi)?"
    rf"(?: ?(?:{_PLUS_PATTERN}|(?P<minus>{_MINUS_PATTERN}))"
    rf" ?(?P<percent>\d{{1,3}}(?:\.\d{{1,9}})?) ?%)?"
)


class Growth(NamedTuple):
    """Says how last year's amount grows: by a rate, to which the CPI's change may be added."""

    rate: Decimal
    adds_cpi: bool


def growth_on_last_year(rule: PolicyRule) -> Growth | None:
    """Reads a rule's base, such as "last year + CPI + 2%". Any other kind of base gives None."""
    if not (found := _LAST_YEAR_PLUS_GROWTH_PATTERN.fullmatch(fold(rule.of))):
        return None
    rate = times_ten_to(Decimal(found["percent"] or 0), -2)
    return Growth(-rate if found["minus"] else rate, bool(found["cpi"]))


def is_against_last_year(rule: PolicyRule) -> bool:
    return growth_on_last_year(rule) is not None


def is_against_last_years_share(rule: PolicyRule) -> bool:
    return rule.measure == REVENUE and bool(
        re.fullmatch(f"{_LAST_YEAR_PATTERN} share", fold(rule.of))
    )


def chooses_every_customer(rule: PolicyRule) -> bool:
    return [fold(name) for name in rule.customers] == [EVERY_CUSTOMER]


def _list_names(names: tuple[str, ...]) -> str:
    return listed(names, most=_MOST_NAMES_LISTED)


def _describe_selected_tariffs(rule: PolicyRule, otherwise: str) -> str:
    classes = f" in {_list_names(rule.classes)}" if rule.classes else ""
    return (_list_names(rule.tariffs) or otherwise) + classes


def _describe_rule_subject(rule: PolicyRule) -> str:
    account = f"{ACCOUNT_LABELS[rule.account]} " if rule.account else ""
    components = _list_names(rule.components)
    if rule.measure == PRICE:
        which = f"{components} of " if components else "every component of "
        return f"the {account}price of {which}{_describe_selected_tariffs(rule, 'every tariff')}"
    part = f" for {components}" if components else ""
    if rule.measure == REVENUE:
        source = _describe_selected_tariffs(rule, "all tariffs")
        return f"the {account}revenue{part} from {source}" + (
            " together" if len(rule.tariffs) > 1 else ""
        )
    if not rule.customers:
        return (
            f"the average {account}bill{part} on {_describe_selected_tariffs(rule, 'every tariff')}"
        )
    who = "every typical customer" if chooses_every_customer(rule) else _list_names(rule.customers)
    on = (
        f" on {_describe_selected_tariffs(rule, 'a tariff')}"
        if rule.tariffs or rule.classes
        else ""
    )
    return f"the {account}bill{part} of {who}{on}"


def _describe_change_on_last_years_figure(growth: Growth) -> str:
    rate = f"{all_digits(times_ten_to(abs(growth.rate), 2))}%"
    if growth.adds_cpi:
        margin = f" {'+' if growth.rate > 0 else '-'} {rate}" if growth.rate else ""
        return f" grown by the CPI{margin}"
    return f" {'grown' if growth.rate > 0 else 'cut'} by {rate}" if growth.rate else ""


def _describe_comparison_base(rule: PolicyRule) -> str:
    if growth := growth_on_last_year(rule):
        return f"last year's{_describe_change_on_last_years_figure(growth)}"
    if is_against_last_years_share(rule):
        return "the share of the total that last year's prices would give it"
    if rule.measure == REVENUE and rule.of == TOTAL:
        return "the total"
    return f"the {rule.measure} of {rule.of}"


def _rule_amount_with_unit_in_words(rule: PolicyRule, signed: bool) -> str:
    number = f"{(rule.plus if signed else abs(rule.plus)).normalize():,f}"
    unit = rule.unit or ("" if rule.measure == PRICE else "$")
    if unit in MONEY_UNITS:
        words = {"$": "", "$'000": " thousand", "$m": " million"}[unit]
        sign = "-" if number.startswith("-") else ""
        return f"{sign}${number.lstrip('-')}{words}"
    if unit:
        return f"{number} {unit}"
    return f"{number} in its own unit" if rule.plus else number


def _describe_rule_limit(rule: PolicyRule) -> str:
    if not rule.of:
        return _rule_amount_with_unit_in_words(rule, signed=True)
    is_percentage = rule.times < 2
    times = (
        f"{all_digits(times_ten_to(rule.times, 2))}% of "
        if is_percentage
        else f"{all_digits(rule.times)} times "
    )
    amount = _rule_amount_with_unit_in_words(rule, signed=False)
    plus = f", {'plus' if rule.plus > 0 else 'less'} {amount}"
    return (
        ("" if rule.times == 1 else times)
        + _describe_comparison_base(rule)
        + (plus if rule.plus else "")
    )


def sentence(rule: PolicyRule) -> str:
    """Writes a rule as a sentence, so that its author can see if it says what was meant."""
    scope = [rule.year] if rule.year else []
    scope += [f"option {listed(rule.options, 'or')}"] if rule.options else []
    start = f"in {', under '.join(scope)}, " if scope else ""
    text = f"{start}{_describe_rule_subject(rule)} is {rule.relation} {_describe_rule_limit(rule)}."
    return text[0].upper() + text[1:]
