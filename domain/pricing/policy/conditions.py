"""Turns each rule into conditions on a year's prices, one for each thing that it chooses."""

from collections.abc import Callable, Iterator, Mapping, Sequence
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
from domain.pricing.policy.amounts import (
    Amount,
    Amounts,
    Terms,
    missing_figure_error,
    price_amount,
    value_of_terms,
)
from domain.pricing.policy.choosing import Names, short_name
from domain.pricing.policy.rules import RuleError
from domain.pricing.predecessors import convert_price
from domain.revenue.rates import cpi_change
from domain.values.decimals import MONEY_UNITS, ZERO, times_ten_to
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

    def value_and_limit(self, prices: Mapping[PriceKey, Decimal]) -> tuple[Decimal, Decimal]:
        return value_of_terms(self.this, prices), value_of_terms(self.that, prices) + self.amount

    def as_limit(self, relation: str) -> tuple[dict[PriceKey, Decimal], Decimal]:
        """Gives terms whose sum must be at most a bound, or for `exactly` equal to it."""
        sign = -1 if relation == AT_LEAST else 1
        terms = {key: sign * weight for key, weight in self.this.items()}
        for key, weight in self.that.items():
            terms[key] = terms.get(key, ZERO) - sign * weight
        return terms, sign * self.amount


# A builder raises RuleError if the rule can't apply to that one price, bill or revenue.
_ConditionBuilder = Callable[[], Condition]


class AppliedRule(NamedTuple):
    rule: PolicyRule
    conditions: list[Condition]
    passed_over: list[RuleError]  # These say why the rule can't apply to some of what it chooses.
    fault: RuleError | None = None  # With a fault, the rule applies to nothing.


def _compares_within_year(rule: PolicyRule) -> bool:
    """Tells whether the rule's `of` involves another of this year's prices, bills or revenues."""
    return bool(rule.of) and not is_against_last_year(rule)


def _nothing_to_compare_error(column: str, text: str) -> RuleError:
    return RuleError(column, text, code="rule-chooses-nothing")


def _mixed_units_error(column: str, text: str) -> RuleError:
    return RuleError(column, text, code="rule-mixes-units")


class RuleApplier:
    def __init__(self, books: Books, year: Year) -> None:
        self.books, self.year = books, year
        self.names, self.amounts = Names(books, year), Amounts(books, year)

    def _constant_added_by_rule(self, rule: PolicyRule, this: Amount) -> Decimal:
        """Converts the rule's `plus` column to the unit of the price, or else to dollars."""
        if rule.measure != PRICE:
            return times_ten_to(rule.plus, MONEY_UNITS[rule.unit or "$"])
        plus = convert_price(rule.plus, rule.unit or this.unit, this.unit, self.year)
        if plus is None:
            text = (
                f"{this.name} is priced in {this.unit}, which {rule.unit} can't be converted to. "
                "Correct the unit, or choose other components."
            )
            raise _mixed_units_error("unit", text)
        return plus

    def _growth_factor(self, growth: Growth) -> Decimal:
        if not growth.adds_cpi:
            return 1 + growth.rate
        if (change := cpi_change(self.books, self.year).figure.value) is None:
            raise missing_figure_error(
                f"The CPI change for {self.year} is unknown. Import the CPI."
            )
        return 1 + change + growth.rate

    def _condition_against_last_year(
        self, rule: PolicyRule, this: Amount, growth: Growth
    ) -> Condition:
        """Builds a condition on the change from last year. A credit is compared by its size."""
        name, terms = this.name, this.terms(rule.account)
        plus = self._constant_added_by_rule(rule, this)
        before = self.amounts.last_year(this, rule.account)
        if before < 0:
            name, terms = f"the size of {name}", {key: -weight for key, weight in terms.items()}
        amount = rule.times * abs(before) * self._growth_factor(growth) + plus
        return Condition(name, this.unit, terms, {}, amount)

    def _condition_on_last_years_share(
        self, rule: PolicyRule, this: Amount, total: Amount
    ) -> Condition:
        """Builds a condition whose limit is last year's amount, grown as the total grows."""
        if not (total_before := self.amounts.last_year(total, rule.account)):
            text = "Last year's prices raise nothing in total, so there is no share."
            raise missing_figure_error(text)
        condition = self._condition_against_last_year(rule, this, Growth(ZERO, adds_cpi=False))
        plus = self._constant_added_by_rule(rule, this)
        share = (condition.amount - plus) / total_before
        that = {key: share * weight for key, weight in total.terms(rule.account).items()}
        return condition._replace(that=that, amount=plus)

    def _build_condition(self, rule: PolicyRule, this: Amount, that: Amount | None) -> Condition:
        if growth := growth_on_last_year(rule):
            return self._condition_against_last_year(rule, this, growth)
        if that and is_against_last_years_share(rule):
            return self._condition_on_last_years_share(rule, this, that)
        terms, plus = this.terms(rule.account), self._constant_added_by_rule(rule, this)
        if this.customer_count is None:
            text = f"No fixed charge counts the customers of {this.parts[0].component.tariff}"
            raise _nothing_to_compare_error("tariff", f"{text}, so it has no average bill.")
        if that is None:
            return Condition(this.name, this.unit, terms, {}, plus)
        if (factor := convert_price(rule.times, that.unit, this.unit, self.year)) is None:
            text = f"{this.name} is in {this.unit}, but {that.name} is in {that.unit}."
            raise _mixed_units_error("of", f"{text} Compare prices of one kind.")
        others = {key: factor * weight for key, weight in that.terms(rule.account).items()}
        return Condition(this.name, this.unit, terms, others, plus)

    def _condition_against_other_price(
        self, rule: PolicyRule, this: TariffPriced, that: TariffPriced | None
    ) -> Condition:
        if that is None or rule.account not in (None, *that.prices):
            account = f" {ACCOUNT_LABELS[rule.account]}" if rule.account else ""
            text = f"There is no{account} price of {rule.of} to compare {short_name(this)} with."
            raise _nothing_to_compare_error("of", text)
        return self._build_condition(rule, price_amount(this), price_amount(that))

    def _condition_builder_for_each_chosen_price(
        self, rule: PolicyRule
    ) -> Iterator[_ConditionBuilder]:
        chosen = self.names.chosen_components(rule)
        units = dict.fromkeys(parse_unit(component.unit) for component in chosen)
        if rule.plus and not rule.unit and len(units) > 1:
            text = (
                f"The rule chooses prices in {listed(units)}, so its amount could be in any of "
                "them. Give the unit, and choose prices of one kind."
            )
            raise _mixed_units_error("unit", text)
        if not _compares_within_year(rule):
            for component in chosen:
                yield partial(self._build_condition, rule, price_amount(component), None)
            return
        counterpart = comparisons.other_price(self.names, rule.of)
        for component in chosen:
            if (other := counterpart(component)) is not component:
                yield partial(self._condition_against_other_price, rule, component, other)

    def _typical_or_average_bills_chosen_by_rule(self, rule: PolicyRule) -> Iterator[Amount]:
        customers = self.names.chosen_customers(rule) if rule.customers else []
        by_tariff: dict[LineKey, list[TariffPriced]] = {}
        for component in self.names.chosen_components(rule):
            by_tariff.setdefault(component.line.whole_tariff, []).append(component)
        if not customers:
            for key, chosen in by_tariff.items():
                yield self.amounts.average_bill(self.names.tariffs[key], chosen)
        for customer in customers:
            if components := by_tariff.get(customer.tariff[0].line.whole_tariff):
                yield self.amounts.typical_bill(customer, components)

    def _condition_builder_for_each_bill_in_rule(
        self, rule: PolicyRule
    ) -> Iterator[_ConditionBuilder]:
        bills, that = list(self._typical_or_average_bills_chosen_by_rule(rule)), None
        if _compares_within_year(rule):
            that = comparisons.other_bill(self.names, self.amounts, rule)
        for bill in bills:
            is_in_use = bill.customer_count is not None or any(part.weight for part in bill.parts)
            if bill != that and (is_in_use or rule.tariffs):
                yield partial(self._build_condition, rule, bill, that)

    def _condition_builders_for_one_revenue_rule(
        self, rule: PolicyRule
    ) -> Iterator[_ConditionBuilder]:
        chosen, that = self.names.chosen_components(rule), None
        if _compares_within_year(rule):
            that = comparisons.other_revenue(self.names, self.amounts, rule)
        this = self.amounts.revenue("the revenue", chosen)
        yield partial(self._build_condition, rule, this, that)

    def _build_conditions_of_rule_or_raise(self, rule: PolicyRule) -> AppliedRule:
        """Builds a rule's conditions.

        A broad rule skips what it can't apply to. A rule that names such a thing is refused.
        """
        if rule.measure == PRICE:
            builders = self._condition_builder_for_each_chosen_price(rule)
        elif rule.measure == BILL:
            builders = self._condition_builder_for_each_bill_in_rule(rule)
        else:
            builders = self._condition_builders_for_one_revenue_rule(rule)
        is_specific = rule.customers or (
            rule.tariffs and (rule.components or rule.measure != PRICE)
        )
        conditions, passed_over = [], []
        for build in builders:
            try:
                conditions.append(build())
            except RuleError as fault:
                if is_specific or fault.code == "rule-mixes-units":
                    raise
                passed_over.append(fault)
        if conditions:
            return AppliedRule(rule, conditions, passed_over)
        text = "The rule chooses nothing, or only what it compares with. Check what it names."
        raise passed_over[0] if passed_over else _nothing_to_compare_error("", text)

    def applied(self, rule: PolicyRule) -> AppliedRule:
        try:
            return self._build_conditions_of_rule_or_raise(rule)
        except RuleError as fault:
            return AppliedRule(rule, [], [], fault)


def applied_rules(books: Books, year: Year, rules: Sequence[PolicyRule]) -> list[AppliedRule]:
    return list(map(RuleApplier(books, year).applied, rules)) if rules else []
