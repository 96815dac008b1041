"""Points out a rule that can be applied, but is unlikely to say what its author meant."""

from collections.abc import Iterator
from decimal import Decimal

from domain.model.events import PolicyRecorded, PolicyRule
from domain.model.policy_words import (
    PRICE,
    REVENUE,
    TOTAL,
    is_against_last_year,
    is_against_last_years_share,
)
from domain.pricing.policy.conditions import AppliedRule
from domain.pricing.policy.rule_tests import Prices
from domain.pricing.policy.rules import place_of
from domain.values.decimals import all_digits, dollars, percent, rounded
from domain.values.findings import Finding, Place, note, warning
from domain.values.names import quoted

# A rule rarely asks for a multiple of last year's amount outside this range.
_MIN_USUAL_MULTIPLE_OF_LAST_YEAR, _MAX_USUAL_MULTIPLE_OF_LAST_YEAR = Decimal("0.25"), 2
# A limit is suspect if it is this many times above or below today's amount.
_SUSPECT_LIMIT_RATIO = 20
# Avoidable and stand-alone costs really do lie far from a class's revenue.
_SUSPECT_REVENUE_LIMIT_RATIO = 200


def _message_if_multiplier_looks_mistyped(rule: PolicyRule) -> str | None:
    if rule.measure == REVENUE and rule.of == TOTAL and rule.times > 1:
        return f"times is {percent(rule.times)} of the total. For a share of 30%, write 30% or 0.3."
    is_low = 0 < rule.times < _MIN_USUAL_MULTIPLE_OF_LAST_YEAR and not rule.plus
    is_unusual = is_low or rule.times >= _MAX_USUAL_MULTIPLE_OF_LAST_YEAR
    if is_unusual and (is_against_last_year(rule) or is_against_last_years_share(rule)):
        return (
            f"times is {percent(rule.times)} of last year's. It is the whole new amount, and not "
            "the change: for a rise of 7%, write 107%."
        )
    return None


def _message_if_limit_looks_mistyped(applied: AppliedRule, prices: Prices) -> str | None:
    """Describes a limit that has the wrong sign, or is far from all that its rule chooses."""
    rule = applied.rule
    sides = [condition.value_and_limit(prices) for condition in applied.conditions]
    if not sides or not all(now and limit for now, limit in sides):
        return None
    is_amount_of_revenue = rule.measure == REVENUE and not rule.of
    far = _SUSPECT_REVENUE_LIMIT_RATIO if is_amount_of_revenue else _SUSPECT_LIMIT_RATIO
    if all(now < 0 < limit for now, limit in sides):
        cure = "A credit is negative: for a credit of 2.5 or more, write at most -2.5."
    elif all(max(abs(now / limit), abs(limit / now)) > far for now, limit in sides):
        cure = "Check the rule's times, plus and unit columns."
    else:
        return None
    name, unit = applied.conditions[0].name, applied.conditions[0].unit
    now, limit = (
        dollars(side) if unit == "$" else f"{all_digits(rounded(side, 6))} {unit}"
        for side in sides[0]
    )
    wanted = f"{rule.relation} {limit}"
    return f"At the latest prices {name} is {now}, but the rule makes it {wanted}. {cure}"


def warn_if_rule_looks_mistyped(
    policy: PolicyRecorded, applied: AppliedRule, prices: Prices
) -> Iterator[Finding]:
    """Warns of a rule that looks mistyped, as it may never bind and so would protect nobody."""
    rule = applied.rule

    def with_place(column: str, text: str) -> tuple[str, Place]:
        place = place_of(policy, rule, column)
        return f"{place}, rule {quoted(rule.name)}: {text}", place

    if slip := _message_if_multiplier_looks_mistyped(rule):
        text, place = with_place("times", slip)
        yield warning(text, code="unusual-rate", place=place)
    elif slip := _message_if_limit_looks_mistyped(applied, prices):
        text, place = with_place("plus" if rule.plus else "times", slip)
        yield warning(text, code="unusual-limit", place=place)
    elif rule.measure == PRICE and rule.plus and not rule.unit and applied.conditions:
        amount = f"{all_digits(rule.plus)} {applied.conditions[0].unit}"
        text = f"The rule gives no unit, so plus is {amount}, in the price's own unit."
        text, place = with_place("plus", text)
        yield note(text, code="assumed", place=place)
