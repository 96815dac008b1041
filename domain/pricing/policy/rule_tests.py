"""Tests a year's prices against the policy. A broken rule never changes the regulator's verdict."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from domain.model.books import Books
from domain.model.events import PolicyRecorded, PolicyRule
from domain.model.policy_words import EXACTLY
from domain.pricing.earnings import PriceKey
from domain.pricing.policy.amounts import Terms, value_of_terms
from domain.pricing.policy.conditions import AppliedRule, Condition, applied_rules
from domain.pricing.policy.rules import place_of, recorded_policy, rules_in_force
from domain.revenue.schedules import schedule
from domain.values.decimals import (
    ONE,
    ZERO,
    all_digits,
    decimal_places,
    dollars,
    rounded,
    times_ten_to,
)
from domain.values.findings import Finding, note, warning
from domain.values.names import quoted
from domain.values.years import Year

MET, BINDING, BROKEN = "met", "binding", "broken"
DIVISION_ERROR = Decimal("1e-15")  # A quotient's last digit must not break a rule.
_MIN_BILLED_DECIMALS = 2
_MAX_EXAMPLES_IN_MESSAGE = 3

Prices = Mapping[PriceKey, Decimal]
LastDecimal = Callable[[PriceKey], Decimal]  # This gives 0.01 for a price billed to two decimals.


class RuleTest(NamedTuple):
    rule: PolicyRule
    state: str | None  # None means that the rule could not be tested in full.
    breaks: Sequence[str] = ()  # Each says what is too high or too low.


def prices_of(books: Books, year: Year) -> dict[PriceKey, Decimal]:
    components = schedule(books, year).items()
    return {(line, a): price for line, each in components for a, price in each.prices.items()}


def rounding_allowance(terms: Terms, last_decimal: LastDecimal) -> Decimal:
    """Works out how far a sum moves when each price in it moves by one last decimal."""
    return sum((abs(weight) * last_decimal(key) for key, weight in terms.items()), ZERO)


def _state_of_condition(
    relation: str, condition: Condition, prices: Prices, last_decimal: LastDecimal
) -> str:
    terms, bound = condition.as_limit(relation)
    spare = bound - value_of_terms(terms, prices)
    allowance = rounding_allowance(terms, last_decimal)
    if relation == EXACTLY:
        return MET if abs(spare) <= allowance + DIVISION_ERROR else BROKEN
    if spare < -DIVISION_ERROR:
        return BROKEN
    return BINDING if spare < allowance else MET


def _broken_condition_in_words(relation: str, condition: Condition, prices: Prices) -> str:
    value, limit = condition.value_and_limit(prices)
    if condition.unit == "$" and dollars(value) != dollars(limit):
        return f"{condition.name} is {dollars(value)}, and should be {relation} {dollars(limit)}"
    places = next((n for n in (6, 10) if rounded(value, n) != rounded(limit, n)), 15)
    actual, wanted = (all_digits(rounded(side, places)) for side in (value, limit))
    actual = f"${actual}" if condition.unit == "$" else f"{actual} {condition.unit}"
    return f"{condition.name} is {actual}, and should be {relation} {wanted}"


def rule_test(applied: AppliedRule, prices: Prices, last_decimal: LastDecimal) -> RuleTest:
    rule, states, breaks = applied.rule, set(), []
    for condition in applied.conditions:
        states.add(state := _state_of_condition(rule.relation, condition, prices, last_decimal))
        if state == BROKEN:
            breaks.append(_broken_condition_in_words(rule.relation, condition, prices))
    if breaks:
        return RuleTest(rule, BROKEN, breaks)
    if applied.fault or any(fault.lacks_a_figure for fault in applied.passed_over):
        return RuleTest(rule, None)
    return RuleTest(rule, BINDING if BINDING in states else MET)


def _infer_price_step_lookup(prices: Prices) -> LastDecimal:
    """Builds a function that gives each price's smallest step, such as 0.01 for two decimals.

    The ledger keeps no trailing zeros, so a price's own decimals may be too few. Each price is
    taken to have at least the list's commonest number of decimals.
    """
    places = {key: decimal_places(price.normalize()) for key, price in prices.items()}
    counts = Counter(places.values())
    usual = max(_MIN_BILLED_DECIMALS, max(counts, key=lambda n: (counts[n], n), default=0))
    return lambda key: times_ten_to(ONE, -max(usual, places.get(key, 0)))


def _broken_rule_warning(policy: PolicyRecorded, test: RuleTest, cure: str) -> Finding:
    breaks = "; ".join(test.breaks[:_MAX_EXAMPLES_IN_MESSAGE])
    more = len(test.breaks) - _MAX_EXAMPLES_IN_MESSAGE
    text = f"The rule {quoted(test.rule.name)} is broken: {breaks}"
    text += f"; and {more} more like them." if more > 0 else "."
    place = place_of(policy, test.rule)
    return warning(f"{text} {cure}".strip(), code="rule-broken", event=policy.number, place=place)


def warn_if_rule_not_applied(policy: PolicyRecorded, applied: AppliedRule) -> Iterator[Finding]:
    """Says what a rule leaves out, and why."""
    name, place = quoted(applied.rule.name), place_of(policy, applied.rule)
    if applied.fault:
        text = f"The rule {name} is not tested. {applied.fault.text}"
        yield warning(text, code="rule-not-applied", event=policy.number, place=place)
    if reasons := list(dict.fromkeys(fault.text for fault in applied.passed_over)):
        text = f"The rule {name} leaves out part of what it chooses. "
        text += " ".join(reasons[:_MAX_EXAMPLES_IN_MESSAGE])
        if (more := len(reasons) - _MAX_EXAMPLES_IN_MESSAGE) > 0:
            text += f" The same goes for {more} more."
        make = warning if any(fault.lacks_a_figure for fault in applied.passed_over) else note
        yield make(text, code="rule-not-applied", event=policy.number, place=place)


def policy_tests(books: Books, year: Year) -> tuple[list[RuleTest], list[Finding]]:
    """Tests the rules that name no option. A year approved before the policy gets only a note."""
    policy, rules = recorded_policy(books), applied_rules(books, year, rules_in_force(books, year))
    if policy is None or not rules:
        return [], []
    prices = prices_of(books, year)
    last_decimal = _infer_price_step_lookup(prices)
    tests = [rule_test(applied, prices, last_decimal) for applied in rules]
    approval = books.approvals.get(year)
    if approval and approval.event < policy.number:
        text = f"{year} was approved before the policy was recorded, so it need not keep the rules."
        return tests, [note(text, code="rule-not-applied", event=policy.number)]
    return tests, list(findings_on_rules(policy, rules, tests))


def findings_on_rules(
    policy: PolicyRecorded, rules: Sequence[AppliedRule], tests: Sequence[RuleTest], cure: str = ""
) -> Iterator[Finding]:
    """Warns of each broken rule, adding `cure`, and then of what each rule leaves out."""
    for test in tests:
        if test.state == BROKEN:
            yield _broken_rule_warning(policy, test, cure)
    for applied in rules:
        yield from warn_if_rule_not_applied(policy, applied)
