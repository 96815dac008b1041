"""Finds what the names in a rule stand for in one year's price list."""

import re
from collections.abc import Collection, Iterable
from functools import cache

from domain.model.books import Books
from domain.model.events import PolicyRule, TariffPriced
from domain.model.line_keys import LineKey
from domain.model.policy_words import EXACTLY, PRICE, chooses_every_customer
from domain.pricing.bills import Tariff, tariffs_of
from domain.pricing.policy.rules import RuleError
from domain.pricing.typical_customers import TypicalCustomer, recorded_uses, typical_customers
from domain.revenue.schedules import prices_by_tariff, schedule
from domain.values.items import ACCOUNT_LABELS
from domain.values.names import fold, listed, quoted, suggestion
from domain.values.spelling import key_without_charge_word
from domain.values.years import Year

_SEPARATOR_IN_UNKNOWN_NAME_PATTERN = re.compile(r",? (?:and|or|&) |\s*[,;/]\s*")


def short_name(component: TariffPriced) -> str:
    return f"{component.tariff} / {component.component}"


def splits_at_a_slash(name: str) -> list[tuple[str, str]]:
    """Gives every way to split a name at a slash, as either part may have a slash of its own."""
    return [(name[:at], name[at + 1 :]) for at, mark in enumerate(name) if mark == "/"]


class Names:
    """Looks up the classes, tariffs, components and typical customers that a rule names."""

    def __init__(self, books: Books, year: Year) -> None:
        self.books, self.year = books, year
        self.tariffs = tariffs_of(books, year)
        self.classes = {
            each.line.group: each.tariff_class for each in schedule(books, year).values()
        }
        self._loose_name_key = cache(key_without_charge_word)

    def unknown_name_error(
        self, column: str, what: str, name: str, known: Iterable[str]
    ) -> RuleError:
        names = dict.fromkeys(filter(None, known))
        hint, parts = suggestion(name, names), _SEPARATOR_IN_UNKNOWN_NAME_PATTERN.split(name)
        if len(parts) > 1 and {*map(fold, parts)} <= {*map(fold, names)}:
            several = f"Put a semicolon between names: {'; '.join(parts)}."
            hint = "Name only one here, and give each its own row." if column == "of" else several
        text = f"There is no {what} {quoted(name)} in {self.year}. {hint}"
        return RuleError(column, text, code="rule-unknown-name")

    def tariff_names(self) -> list[str]:
        firsts = [tariff[0] for tariff in self.tariffs.values()]
        return [*(each.tariff for each in firsts), *(each.title or "" for each in firsts)]

    def tariffs_named(self, name: str) -> list[Tariff]:
        """Finds the tariffs with this code, or else this name. Several may share either."""
        components = prices_by_tariff(self.books, self.year).get(fold(name), ())
        return [self.tariffs[key] for key in dict.fromkeys(c.line.whole_tariff for c in components)]

    def components_named(self, tariff: Tariff, name: str) -> list[TariffPriced]:
        """Finds components by exact name, or else loosely, so that Off peak finds Off-peak."""
        exact = [each for each in tariff if each.line.name == fold(name)]
        return exact or [
            each
            for each in tariff
            if self._loose_name_key(each.component) == self._loose_name_key(name)
        ]

    def _named_tariffs_in_rule_classes(
        self, rule: PolicyRule, name: str, classes: Collection[str]
    ) -> list[Tariff]:
        if not (named := self.tariffs_named(name)):
            raise self.unknown_name_error("tariff", "tariff", name, self.tariff_names())
        matches = [tariff for tariff in named if tariff[0].line.group in classes]
        candidates = listed(f"{tariff[0].tariff} in {tariff[0].tariff_class}" for tariff in named)
        if not matches:
            text = f"No class of the rule has {quoted(name)}: there is only {candidates}."
            cure = "Correct the class, or leave it empty."
            raise RuleError("class", f"{text} {cure}", code="rule-chooses-nothing")
        if len(matches) > 1:  # The components that the rule names may settle which is meant.
            with_component = [
                t for t in matches if any(self.components_named(t, c) for c in rule.components)
            ]
            matches = with_component or matches
        if len(matches) > 1 and not rule.classes:
            text = f"{quoted(name)} could be {candidates}. Give its code, or its class too."
            raise RuleError("tariff", text, code="rule-ambiguous")
        return matches

    def _chosen_tariffs(self, rule: PolicyRule) -> list[Tariff]:
        for name in rule.classes:
            if fold(name) not in self.classes:
                raise self.unknown_name_error("class", "tariff class", name, self.classes.values())
        classes = set(map(fold, rule.classes)) or self.classes.keys()
        if not rule.tariffs:
            return [tariff for key, tariff in self.tariffs.items() if key.group in classes]
        chosen = {
            tariff[0].line.whole_tariff: tariff
            for name in rule.tariffs
            for tariff in self._named_tariffs_in_rule_classes(rule, name, classes)
        }
        return list(chosen.values())

    def _chosen_components_in_any_account(self, rule: PolicyRule) -> list[TariffPriced]:
        tariffs = self._chosen_tariffs(rule)
        components = [component for tariff in tariffs for component in tariff]
        chosen: set[LineKey] = set()
        for name in rule.components:
            matches = {c.line for tariff in tariffs for c in self.components_named(tariff, name)}
            if not matches:
                has_every_tariff = len(tariffs) == len(self.tariffs)
                what = "component" if has_every_tariff else "chosen tariff with a component"
                known = (component.component for component in components)
                raise self.unknown_name_error("component", what, name, known)
            chosen |= matches
        return [c for c in components if c.line in chosen] if chosen else components

    def chosen_components(self, rule: PolicyRule) -> list[TariffPriced]:
        """Finds the components that a rule chooses, keeping only those priced in its account.

        If none is priced there, an `exactly` rule that names its components still chooses them, so
        that it can give them their first price.
        """
        named = self._chosen_components_in_any_account(rule)
        if rule.account is None:
            return named
        if priced := [each for each in named if rule.account in each.prices]:
            return priced
        if rule.components and sets_prices(rule):
            return named
        text = (
            f"Nothing that the rule chooses has a {ACCOUNT_LABELS[rule.account]} price in "
            f"{self.year}. Correct the account, or leave it empty for the sum of the accounts."
        )
        raise RuleError("account", text, code="rule-chooses-nothing")

    def customers_named(self, column: str, name: str) -> list[TypicalCustomer]:
        """Finds the typical customers of this name, of which there is one for each tariff."""
        uses = [use for use in recorded_uses(self.books) if fold(use.customer) == fold(name)]
        customers, faults = typical_customers(self.books, self.year, uses)
        if faults:
            text = f"{name}'s bill can't be worked out. {faults[0].text}"
            raise RuleError(column, text, code="rule-lacks-figure")
        return customers

    def chosen_customers(self, rule: PolicyRule) -> list[TypicalCustomer]:
        known = list(dict.fromkeys(use.customer for use in recorded_uses(self.books)))
        if not known:
            text = "No typical customers are recorded. Import their file first, or with the policy."
            raise RuleError("customer", text, code="rule-unknown-name")
        chosen = []
        for name in known if chooses_every_customer(rule) else rule.customers:
            if not (customers := self.customers_named("customer", name)):
                raise self.unknown_name_error("customer", "typical customer", name, known)
            chosen += customers
        return chosen


def sets_prices(rule: PolicyRule) -> bool:
    """Tells whether a rule sets prices exactly. Only such a rule can move a 0 or absent price."""
    return rule.measure == PRICE and rule.relation == EXACTLY and rule.account is not None
