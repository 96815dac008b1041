"""Finds the other price, bill or revenue that a rule's `of` column names."""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from domain.model.events import PolicyRule, TariffPriced
from domain.model.policy_words import (
    LAST_YEAR,
    LAST_YEAR_AND_CPI,
    LAST_YEARS_SHARE,
    TOTAL,
    is_against_last_years_share,
)
from domain.pricing.policy.amounts import Amount, Amounts
from domain.pricing.policy.choosing import Names, short_name, splits_at_a_slash
from domain.pricing.policy.rules import RuleError
from domain.pricing.typical_customers import recorded_uses
from domain.revenue.schedules import schedule
from domain.values.items import ACCOUNT_LABELS
from domain.values.names import fold, listed, quoted

T = TypeVar("T")
_LAST_YEAR_SUGGESTIONS = (LAST_YEAR, LAST_YEAR_AND_CPI, f"{LAST_YEAR_AND_CPI} + 2%")


def _only_match_refusing_ambiguity(matches: Mapping[str, T], name: str, cure: str) -> T | None:
    """Gives the one match, or None if there is none, and raises RuleError if there are several.

    The keys of `matches` describe them to the user.
    """
    if len(matches) > 1:
        text = f"{quoted(name)} could be {listed(matches, 'or')}. {cure}"
        raise RuleError("of", text, code="rule-ambiguous")
    return next(iter(matches.values()), None)


def _tariff_and_class_in_words(tariff: Sequence[TariffPriced]) -> str:
    return f"tariff {tariff[0].tariff} in {tariff[0].tariff_class or 'no class'}"


def other_price(names: Names, name: str) -> Callable[[TariffPriced], TariffPriced | None]:
    """Gives a function that finds, for each chosen component, the one that it is compared with."""
    components, tariffs = schedule(names.books, names.year).values(), names.tariffs_named(name)
    named_in_full = [
        each
        for tariff_name, component_name in splits_at_a_slash(name)
        for tariff in names.tariffs_named(tariff_name)
        for each in names.components_named(tariff, component_name)
    ]

    def counterpart(chosen: TariffPriced) -> TariffPriced | None:
        found = [
            *named_in_full,
            *names.components_named(names.tariffs[chosen.line.whole_tariff], name),
            *(c for tariff in tariffs for c in names.components_named(tariff, chosen.component)),
        ]
        return _only_match_refusing_ambiguity(
            {c.name: c for c in found}, name, "Write it as TARIFF / COMPONENT."
        )

    is_component = (names.components_named(tariff, name) for tariff in names.tariffs.values())
    if not (named_in_full or tariffs or any(is_component)):
        known = [*_LAST_YEAR_SUGGESTIONS, *(c.component for c in components), *names.tariff_names()]
        if "/" in name:
            known += map(short_name, components)
        raise names.unknown_name_error("of", "component or tariff", name, known)
    return counterpart


def _only_parts_priced_in_account(amount: Amount, rule: PolicyRule) -> Amount:
    parts = [part for part in amount.parts if rule.account in (None, *part.component.prices)]
    if rule.account and not parts:
        text = f"{quoted(rule.of)} has no {ACCOUNT_LABELS[rule.account]} price to compare with."
        raise RuleError("of", f"{text} Correct it, or the account.", code="rule-chooses-nothing")
    return amount._replace(parts=parts)


def _refuse_tariff_name_meaning_two_bills(names: Names, rule: PolicyRule) -> None:
    """Refuses a tariff's name that could mean its average bill, or a chosen customer's bill."""
    tariffs = names.tariffs_named(rule.of)
    if not (rule.customers and tariffs):
        return
    for each in names.chosen_customers(rule):
        if each.tariff in tariffs and len(names.customers_named("of", each.name)) > 1:
            code = each.tariff[0].tariff
            text = (
                f"{quoted(rule.of)} could be the tariff's average bill, or {each.name}'s bill on "
                f"it. Write {each.name} / {code} for the customer's."
            )
            raise RuleError("of", text, code="rule-ambiguous")


def other_bill(names: Names, amounts: Amounts, rule: PolicyRule) -> Amount:
    """Finds the bill that a rule compares with: a tariff's average, or a typical customer's."""
    _refuse_tariff_name_meaning_two_bills(names, rule)
    customers = names.customers_named("of", rule.of) or [
        customer
        for customer_name, tariff_name in splits_at_a_slash(rule.of)
        for customer in names.customers_named("of", customer_name)
        if customer.tariff in names.tariffs_named(tariff_name)
    ]
    matches = {
        _tariff_and_class_in_words(t): amounts.average_bill(t, t)
        for t in names.tariffs_named(rule.of)
    }
    for each in customers:
        matches[f"{each.name} / {each.tariff[0].tariff}"] = amounts.typical_bill(each, each.tariff)
    found = _only_match_refusing_ambiguity(
        matches, rule.of, "Give a tariff's code, or write CUSTOMER / TARIFF."
    )
    if found is None:
        known = [*_LAST_YEAR_SUGGESTIONS, *(use.customer for use in recorded_uses(names.books))]
        raise names.unknown_name_error(
            "of", "tariff or customer", rule.of, known + names.tariff_names()
        )
    if found.customer_count is None:
        text = f"No fixed charge counts the customers of {rule.of}, so it has no average bill."
        raise RuleError("of", f"{text} Name a typical customer.", code="rule-chooses-nothing")
    return _only_parts_priced_in_account(found, rule)


def other_revenue(names: Names, amounts: Amounts, rule: PolicyRule) -> Amount:
    everything = list(schedule(names.books, names.year).values())
    matches = {
        _tariff_and_class_in_words(tariff): list(tariff) for tariff in names.tariffs_named(rule.of)
    }
    in_class = [each for each in everything if each.line.group == fold(rule.of)]
    if in_class and in_class not in matches.values():
        matches[f"the class {in_class[0].tariff_class}"] = in_class
    if rule.of == TOTAL or is_against_last_years_share(rule):
        matches = {TOTAL: everything}
    found = _only_match_refusing_ambiguity(
        matches, rule.of, "Give the tariff's code, or rename one of them."
    )
    if found is None:
        known = [
            TOTAL,
            *_LAST_YEAR_SUGGESTIONS,
            LAST_YEARS_SHARE,
            *names.classes.values(),
            *names.tariff_names(),
        ]
        raise names.unknown_name_error("of", "class or tariff", rule.of, known)
    return _only_parts_priced_in_account(amounts.revenue(rule.of, found), rule)
