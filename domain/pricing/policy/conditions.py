"""Turns each rule into conditions on a year's prices, one for each thing that it chooses."""

from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from domain.model.books import Books
from domain.model.events import PolicyRule, TariffPriced
from domain.model.line_keys import LineKey
from domain.model.policy_words import (
    AT_LEAST,
    BILL,
    PRICE,
    Growth,
    growth_on_last_year,
    is_against_last_year,
    is_against_last_years_share,
)
from domain.pricing.earnings import PriceKey
from domain.pricing.policy import comparisons
from domain.pricing.policy.amounts import ZERO, Amount, Amounts, Terms, lacks, price
from domain.pricing.policy.choosing import Names, label
from domain.pricing.policy.rules import RuleError
from domain.pricing.predecessors import price_in_unit
from domain.revenue.rates import cpi_change
from domain.revenue.tariff_revenue import Price
from domain.values.decimals import MONEY_UNITS, times_ten_to
from domain.values.figures import Figure
from domain.values.items import ACCOUNT_LABELS
from domain.values.names import listed
from domain.values.tariff_units import parse_unit
from domain.values.years import Year


class Condition(NamedTuple):
    """A condition says that `this` must be at most, at least or exactly `that` plus `amount`."""

    name: str
    unit: str
    this: Terms
    that: Terms
    amount: Decimal

    def as_limit(self, relation: str) -> tuple[dict[PriceKey, Decimal], Decimal]:
        """Gives terms whose sum must be at most a bound, or for `exactly` equal to it."""
        sign = -1 if relation == AT_LEAST else 1
        terms = {key: sign * weight for key, weight in self.this.items()}
        for key, weight in self.that.items():
            terms[key] = terms.get(key, ZERO) - sign * weight
        return terms, sign * self.amount


class AppliedRule(NamedTuple):
    rule: PolicyRule
    conditions: list[Condition]
    passed_over: list[RuleError]  # These say why the rule can't apply to some of what it chooses.
    fault: RuleError | None = None  # With a fault, the rule applies to nothing.


def _nothing_to_compare_error(column: str, text: str) -> RuleError:
    return RuleError(column, text, code="rule-chooses-nothing")


def _mixed_units_error(column: str, text: str) -> RuleError:
    return RuleError(column, text, code="rule-mixes-units")


class RuleApplier:
    def __init__(self, books: Books, year: Year) -> None:
        self.books, self.year = books, year
        self.names, self.amounts = Names(books, year), Amounts(books, year)

    def _converted_to_unit(self, value: Decimal, unit: str, to: str) -> Decimal | None:
        if unit == to:
            return value
        return price_in_unit(Price(Figure(value), unit, str(self.year)), to, self.year).value

    def _rules_added_amount_in_own_unit(self, rule: PolicyRule, this: Amount) -> Decimal:
        if rule.measure != PRICE:
            return times_ten_to(rule.plus, MONEY_UNITS[rule.unit or "$"])
        plus = self._converted_to_unit(rule.plus, rule.unit or this.unit, this.unit)
        if plus is None:
            text = f"{this.name} is priced in {this.unit}, which {rule.unit} can't be converted to."
            raise _mixed_units_error(
                "unit", f"{text} Correct the unit, or choose other components."
            )
        return plus

    def _growth_factor(self, growth: Growth) -> Decimal:
        if not growth.adds_cpi:
            return 1 + growth.rate
        if (change := cpi_change(self.books, self.year).figure.value) is None:
            raise lacks(f"The CPI change for {self.year} is unknown. Import the CPI.")
        return 1 + change + growth.rate

    def _condition_against_last_years_amount(
        self, rule: PolicyRule, this: Amount, growth: Growth
    ) -> Condition:
        """Builds a condition on the change from last year. A credit is compared by its size."""
        name, terms, plus = (
            this.name,
            this.terms(rule.account),
            self._rules_added_amount_in_own_unit(rule, this),
        )
        before = self.amounts.last_year(this, rule.account)
        if before < 0:
            name, terms = f"the size of {name}", {key: -each for key, each in terms.items()}
        amount = rule.times * abs(before) * self._growth_factor(growth) + plus
        return Condition(name, this.unit, terms, {}, amount)

    def _condition_on_last_years_share(
        self, rule: PolicyRule, this: Amount, total: Amount
    ) -> Condition:
        """Builds a condition whose limit is last year's amount,
        grown as much as the total grows.
        """
        if not (total_before := self.amounts.last_year(total, rule.account)):
            raise lacks("Last year's prices raise nothing in total, so there is no share.")
        condition = self._condition_against_last_years_amount(
            rule, this, Growth(ZERO, adds_cpi=False)
        )
        plus = self._rules_added_amount_in_own_unit(rule, this)
        share = (condition.amount - plus) / total_before
        that = {key: share * weight for key, weight in total.terms(rule.account).items()}
        return condition._replace(that=that, amount=plus)

    def _build_condition(self, rule: PolicyRule, this: Amount, that: Amount | None) -> Condition:
        if growth := growth_on_last_year(rule):
            return self._condition_against_last_years_amount(rule, this, growth)
        if that and is_against_last_years_share(rule):
            return self._condition_on_last_years_share(rule, this, that)
        name, terms, plus = (
            this.name,
            this.terms(rule.account),
            self._rules_added_amount_in_own_unit(rule, this),
        )
        if this.shared_by is None:
            text = f"No fixed charge counts the customers of {this.parts[0].component.tariff}"
            raise _nothing_to_compare_error("tariff", f"{text}, so it has no average bill.")
        if that is None:
            return Condition(name, this.unit, terms, {}, plus)
        if (factor := self._converted_to_unit(rule.times, that.unit, this.unit)) is None:
            text = f"{name} is in {this.unit}, but {that.name} is in {that.unit}."
            raise _mixed_units_error("of", f"{text} Compare prices of one kind.")
        others = {key: factor * weight for key, weight in that.terms(rule.account).items()}
        return Condition(name, this.unit, terms, others, plus)

    def _condition_against_other_price(
        self, rule: PolicyRule, this: TariffPriced, that: TariffPriced | None
    ) -> Condition:
        if that is None or rule.account not in (None, *that.prices):
            account = f" {ACCOUNT_LABELS[rule.account]}" if rule.account else ""
            text = f"There is no{account} price of {rule.of} to compare {label(this)} with."
            raise _nothing_to_compare_error("of", text)
        return self._build_condition(rule, price(this), price(that))

    def _price_condition_builders(self, rule: PolicyRule) -> Iterator[Callable[[], Condition]]:
        chosen = self.names.chosen_components(rule)
        units = dict.fromkeys(parse_unit(each.unit) for each in chosen)
        if rule.plus and not rule.unit and len(units) > 1:
            text = f"It chooses prices in {listed(units)}, so its amount could be in any of them."
            raise _mixed_units_error(
                "unit", f"{text} Give the unit, and choose prices of one kind."
            )
        if not rule.of or is_against_last_year(rule):
            yield from (partial(self._build_condition, rule, price(each), None) for each in chosen)
            return
        counterpart = comparisons.other_price(self.names, rule.of)
        for each in chosen:
            if (other := counterpart(each)) is not each:
                yield partial(self._condition_against_other_price, rule, each, other)

    def _bills_chosen_by_rule(self, rule: PolicyRule) -> Iterator[Amount]:
        customers = self.names.chosen_customers(rule) if rule.customers else []
        chosen: dict[LineKey, list[TariffPriced]] = {}
        for each in self.names.chosen_components(rule):
            chosen.setdefault(each.line.whole_tariff, []).append(each)
        for customer in customers:
            if components := chosen.get(customer.tariff[0].line.whole_tariff):
                yield self.amounts.typical_bill(customer, components)
        for key, components in () if customers else chosen.items():
            yield self.amounts.average_bill(self.names.tariffs[key], components)

    def _bill_condition_builders(self, rule: PolicyRule) -> Iterator[Callable[[], Condition]]:
        bills, that = list(self._bills_chosen_by_rule(rule)), None
        if rule.of and not is_against_last_year(rule):
            that = comparisons.other_bill(self.names, self.amounts, rule)
        for bill in bills:
            is_unused = bill.shared_by is None and not any(part.weight for part in bill.parts)
            if bill != that and not (is_unused and not rule.tariffs):
                yield partial(self._build_condition, rule, bill, that)

    def _revenue_condition_builders(self, rule: PolicyRule) -> Iterator[Callable[[], Condition]]:
        chosen, that = self.names.chosen_components(rule), None
        if rule.of and not is_against_last_year(rule):
            that = comparisons.other_revenue(self.names, self.amounts, rule)
        yield partial(
            self._build_condition, rule, self.amounts.revenue("the revenue", chosen), that
        )

    def _build_rule_conditions_or_raise(self, rule: PolicyRule) -> AppliedRule:
        """Builds a rule's conditions.

        A broad rule skips what it can't apply to, but one that names it fails.
        """
        makers = {PRICE: self._price_condition_builders, BILL: self._bill_condition_builders}.get(
            rule.measure, self._revenue_condition_builders
        )
        names_each = rule.customers or (rule.tariffs and (rule.components or rule.measure != PRICE))
        conditions, passed_over = [], []
        for make in makers(rule):
            try:
                conditions.append(make())
            except RuleError as fault:
                if names_each or fault.code == "rule-mixes-units":
                    raise
                passed_over.append(fault)
        if conditions:
            return AppliedRule(rule, conditions, passed_over)
        text = "It chooses nothing, or only what it compares with. Check what it names."
        raise passed_over[0] if passed_over else _nothing_to_compare_error("", text)

    def applied(self, rule: PolicyRule) -> AppliedRule:
        try:
            return self._build_rule_conditions_or_raise(rule)
        except RuleError as fault:
            return AppliedRule(rule, [], [], fault)


def applied_rules(books: Books, year: Year, rules: Sequence[PolicyRule]) -> list[AppliedRule]:
    return list(map(RuleApplier(books, year).applied, rules)) if rules else []
