"""Tests a year's prices against the policy. A broken rule never changes the regulator's verdict."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from domain.model.books import Books
from domain.model.events import PolicyRecorded, PolicyRule
from domain.model.policy_words import EXACTLY
from domain.pricing.earnings import PriceKey
from domain.pricing.policy.amounts import ONE, ZERO, Terms, value_of_terms
from domain.pricing.policy.conditions import AppliedRule, Condition, applied_rules
from domain.pricing.policy.rules import place_of, recorded_policy, rules_in_force
from domain.revenue.schedules import schedule
from domain.values.decimals import all_digits, decimal_places, dollars, rounded, times_ten_to
from domain.values.findings import Finding, note, warning
from domain.values.names import quoted
from domain.values.years import Year

MET, BINDING, BROKEN = "met", "binding", "broken"
DIVISION_ERROR = Decimal("1e-15")  # A quotient's last digit must not break a rule.
_FEWEST_DECIMALS = 2
_MOST_BREAKS_LISTED = 3

Prices = Mapping[PriceKey, Decimal]
LastDecimal = Callable[[PriceKey], Decimal]  # This gives 0.01 for a price billed to two decimals.


class RuleTest(NamedTuple):
    rule: PolicyRule
    state: str | None  # It is None if the rule could not be tested in full.
    breaks: Sequence[str] = ()  # Each says what is too high or too low.


def prices_of(books: Books, year: Year) -> dict[PriceKey, Decimal]:
    components = schedule(books, year).items()
    return {(line, a): price for line, each in components for a, price in each.prices.items()}


def rounding_allowance(terms: Terms, last_decimal: LastDecimal) -> Decimal:
    """Works out how far a sum moves when each price in it moves by one last decimal."""
    return sum((abs(weight) * last_decimal(key) for key, weight in terms.items()), ZERO)


def _whether_met_binding_or_broken(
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
    found = value_of_terms(condition.this, prices)
    wanted = value_of_terms(condition.that, prices) + condition.amount
    if condition.unit == "$" and dollars(found) != dollars(wanted):
        return f"{condition.name} is {dollars(found)}, and should be {relation} {dollars(wanted)}"
    places = next((n for n in (6, 10) if rounded(found, n) != rounded(wanted, n)), 15)
    ours, theirs = (all_digits(rounded(each, places)) for each in (found, wanted))
    ours = f"${ours}" if condition.unit == "$" else f"{ours} {condition.unit}"
    return f"{condition.name} is {ours}, and should be {relation} {theirs}"


def rule_test(applied: AppliedRule, prices: Prices, last_decimal: LastDecimal) -> RuleTest:
    rule, conditions = applied.rule, applied.conditions
    states = [
        _whether_met_binding_or_broken(rule.relation, each, prices, last_decimal)
        for each in conditions
    ]
    broken = [each for each, state in zip(conditions, states, strict=True) if state == BROKEN]
    if broken:
        return RuleTest(
            rule,
            BROKEN,
            [_broken_condition_in_words(rule.relation, each, prices) for each in broken],
        )
    if applied.fault or any(each.lacks_a_figure for each in applied.passed_over):
        return RuleTest(rule, None)
    return RuleTest(rule, BINDING if BINDING in states else MET)


def _infer_each_prices_last_decimal(prices: Prices) -> LastDecimal:
    """Infers each price's last decimal from the list's usual one,
    as the ledger keeps no trailing zeros.
    """
    places = {key: decimal_places(price.normalize()) for key, price in prices.items()}
    counts = Counter(places.values())
    usual = max(_FEWEST_DECIMALS, max(counts, key=lambda each: (counts[each], each), default=0))
    return lambda key: times_ten_to(ONE, -max(usual, places.get(key, 0)))


def broken_rule(policy: PolicyRecorded, test: RuleTest, cure: str = "") -> Finding:
    breaks = "; ".join(test.breaks[:_MOST_BREAKS_LISTED])
    more = len(test.breaks) - _MOST_BREAKS_LISTED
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
    if reasons := list(dict.fromkeys(each.text for each in applied.passed_over)):
        more = len(reasons) - _MOST_BREAKS_LISTED
        told = " ".join(reasons[:_MOST_BREAKS_LISTED]) + (
            f" So it is for {more} more." if more > 0 else ""
        )
        make = warning if any(each.lacks_a_figure for each in applied.passed_over) else note
        text = f"The rule {name} leaves out part of what it chooses. {told}"
        yield make(text, code="rule-not-applied", event=policy.number, place=place)


def policy_tests(books: Books, year: Year) -> tuple[list[RuleTest], list[Finding]]:
    """Tests the rules that name no option. A year approved before the policy gets only notes."""
    policy, applied = (
        recorded_policy(books),
        applied_rules(books, year, rules_in_force(books, year)),
    )
    if policy is None or not applied:
        return [], []
    prices = prices_of(books, year)
    last_decimal = _infer_each_prices_last_decimal(prices)
    tests = [rule_test(each, prices, last_decimal) for each in applied]
    broken = [broken_rule(policy, test) for test in tests if test.state == BROKEN]
    approval = books.approvals.get(year)
    if approval and approval.event < policy.number:
        text = f"{year} was approved before the policy was recorded, so it need not keep the rules."
        return tests, [note(text, code="rule-not-applied", event=policy.number)]
    return tests, [
        *broken,
        *(f for each in applied for f in warn_if_rule_not_applied(policy, each)),
    ]
