"""Writes a proposal's findings on its policy: which rules bind or clash, and what they cost."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

from domain.model.books import Books
from domain.model.events import PolicyRecorded, PolicyRule
from domain.model.policy_words import EXACTLY, sentence
from domain.pricing.policy.amounts import value_of_terms
from domain.pricing.policy.choosing import label
from domain.pricing.policy.conditions import AppliedRule
from domain.pricing.policy.rule_tests import (
    BINDING,
    BROKEN,
    MET,
    RuleTest,
    broken_rule,
    rule_test,
    warn_if_rule_not_applied,
)
from domain.pricing.policy.rules import place_of
from domain.pricing.proposing.clashes import ClashError
from domain.pricing.proposing.scaling import ONE, ZERO
from domain.pricing.proposing.under_policy import (
    COST_OF_UNCOLLECTED,
    PlainProposal,
    PolicyPrices,
    Tight,
    prices_set_by,
)
from domain.pricing.proposing.weighted_sums import RegulatoryLimit
from domain.revenue.schedules import schedule
from domain.values.decimals import dollars, percent, times_ten_to
from domain.values.findings import Finding, InputError, account_place, error, warning
from domain.values.items import ACCOUNT_LABELS, account_and_year
from domain.values.names import fold, listed, quoted
from domain.values.years import Year

_USUAL_PRICE_FACTORS = Decimal("0.9"), Decimal("1.1")
_NEAR_FACTOR = Decimal("0.02")
# A rule is not blamed if its effect is under this share of the largest.
_MINOR_CAUSE_SHARE = Decimal("0.02")


def no_prices(
    policy: PolicyRecorded, clash: Sequence[PolicyRule], year: Year, holds_tariffs: bool
) -> InputError:
    if not clash:
        text = (
            f"No prices were found for {year}, though the policy's rules do not seem to clash. "
            "Look for a rule whose amount or unit is out by a factor of a thousand or more."
        )
        return InputError(error(text, code="policy-unsolved", event=policy.number))
    held = "the held tariffs, " if holds_tariffs else ""
    others = f"{held}the revenue caps and the side constraints"
    which = "this rule" if len(clash) == 1 else "all these rules"
    text = " ".join(
        [
            f"No prices for {year} can keep {which}, given {others}.",
            *(f"{quoted(rule.name)} (row {rule.row}): {sentence(rule)}" for rule in clash),
            "Ease it or take it out." if len(clash) == 1 else "Ease or take out any one of them.",
        ]
    )
    finding = error(text, code="rules-clash", event=policy.number, place=place_of(policy, clash[0]))
    return ClashError(finding, [rule.name for rule in clash])


def rule_states(rules: Sequence[AppliedRule], found: PolicyPrices, places: int) -> list[RuleTest]:
    """Marks each rule as met, binding or broken. Only the unrounded prices show which ones bind."""
    tight, last_decimal = (
        {e.source for e in found.tight if isinstance(e.source, int)},
        times_ten_to(ONE, -places),
    )
    tests = [rule_test(each, found.rounded, lambda _: last_decimal) for each in rules]
    return [
        test._replace(state=BINDING if at in tight and test.rule.relation != EXACTLY else MET)
        if test.state in (MET, BINDING)
        else test
        for at, test in enumerate(tests)
    ]


def findings_on_rules(
    policy: PolicyRecorded, rules: Sequence[AppliedRule], tests: Sequence[RuleTest], places: int
) -> Iterator[Finding]:
    cure = (
        f"It holds before rounding, but no rounding to {places} decimals was found that keeps it "
        "with the other rules. Bill more decimals, or ease the rule a little."
    )
    yield from (broken_rule(policy, test, cure) for test in tests if test.state == BROKEN)
    for each in rules:
        yield from warn_if_rule_not_applied(policy, each)


def _constraints_downward_pull_on_prices(
    tight: Tight, account: str, found: PolicyPrices
) -> Decimal:
    """Measures, in dollars, how hard a constraint holds an account's prices down."""
    pulls = (
        tight.multiplier * weight * abs(found.unrounded[key])
        for key, weight in tight.limit.terms.items()
        if key[1] == account
    )
    return sum((pull for pull in pulls if pull > 0), ZERO)


def _limits_causing_revenue_shortfall(
    account: str, rules: Sequence[AppliedRule], found: PolicyPrices, classes: Mapping[str, str]
) -> list[str]:
    pulls: dict[str, Decimal] = {}
    for each in found.tight:
        if isinstance(each.source, int):
            cause = f"the rule {quoted(rules[each.source].rule.name)}"
        elif each.source and each.source.group is not None:
            cause = f"the side constraint of {classes.get(each.source.group)}"
        else:
            continue
        pulls[cause] = pulls.get(cause, ZERO) + _constraints_downward_pull_on_prices(
            each, account, found
        )
    least = max(_MINOR_CAUSE_SHARE * max(pulls.values(), default=ZERO), ONE / 100)
    return sorted((cause for cause in pulls if pulls[cause] > least), key=lambda c: -pulls[c])


def _warnings_if_rules_strain_other_prices(
    books: Books, year: Year, cap: RegulatoryLimit, plain: PlainProposal, found: PolicyPrices
) -> Iterator[Finding]:
    """Warns where the prices that no rule protects must move far, to make up for the rules."""
    multiplier = next((each.multiplier for each in found.tight if each.source is cap), ZERO)
    factor, (low, high) = 1 + (COST_OF_UNCOLLECTED - multiplier) / 2, _USUAL_PRICE_FACTORS
    if low <= factor <= high:
        return
    moves = {
        key: found.unrounded[key] / plain.prices[key] - 1
        for key, earns in plain.earnings.items()
        if key[1] == cap.account and earns * plain.prices[key] > 0
    }
    # A price that goes beyond the factor is moved by a rule of its own, and not by the strain.
    least, most = (factor - _NEAR_FACTOR, low) if factor < low else (high, factor + _NEAR_FACTOR)
    far = {key: move for key, move in moves.items() if least < 1 + move < most}
    if far:
        tariffs = dict.fromkeys(schedule(books, year)[line].tariff for line, _ in far)
        text = (
            f"To make up for the rules, {account_and_year(cap.account, year)} prices on "
            f"{listed(tariffs)} {'fall' if factor < low else 'rise'} by up to "
            f"{percent(max(map(abs, far.values())), 2)} from what they would be with no policy. "
            "Either a rule is mistyped, or the tariffs that no rule protects take the strain."
        )
        yield warning(text, code="policy-strain", place=account_place(cap.account, year))


def findings_on_revenue(
    books: Books,
    year: Year,
    rules: Sequence[AppliedRule],
    plain: PlainProposal,
    found: PolicyPrices,
) -> Iterator[Finding]:
    classes = {
        fold(name): name
        for c in schedule(books, year).values()
        for name in (c.tariff_class, c.name)
    }
    for cap in (each for each in plain.limits if each.group is None):
        yield from _warnings_if_rules_strain_other_prices(books, year, cap, plain, found)
        left = cap.limit.most - value_of_terms(cap.limit.terms, found.rounded)
        is_met = left < ONE or any(each.source is cap for each in found.tight)
        if not is_met:
            causes = _limits_causing_revenue_shortfall(cap.account, rules, found, classes)
            why = f"because of {listed(causes)}" if causes else "because no price is free to rise"
            text = (
                f"{dollars(left)} of the cap for {account_and_year(cap.account, year)} is left "
                f"uncollected, {why}. The account carries it forward."
            )
            yield warning(text, code="revenue-uncollected", place=account_place(cap.account, year))


def findings_on_prices(
    books: Books,
    year: Year,
    rules: Sequence[AppliedRule],
    plain: PlainProposal,
    found: PolicyPrices,
) -> Iterator[Finding]:
    """Names the prices that a rule may have moved further than its author meant."""
    set_outright = prices_set_by(rules, outright=True)
    moves = {
        key: found.unrounded[key] / plain.prices[key] for key in plain.earnings if plain.prices[key]
    }
    kinds = {
        "change sign": [key for key, move in moves.items() if move < 0],
        "fall to 0": [key for key, move in moves.items() if not move and key not in set_outright],
        "more than double": [key for key, move in moves.items() if move > 2],
    }
    for what, keys in kinds.items():
        if keys:
            names = (
                f"{label(schedule(books, year)[line])} ({ACCOUNT_LABELS[a]})" for line, a in keys
            )
            text = f"The policy makes these prices {what}: {listed(names)}. Check that it should."
            yield warning(text, code="large-price-move", place=account_place(None, year))
