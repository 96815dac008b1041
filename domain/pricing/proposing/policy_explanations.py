"""Writes a proposal's findings on its policy: which rules bind or clash, and what they cost."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal

from domain.model.books import Books
from domain.model.events import PolicyRecorded, PolicyRule
from domain.model.policy_words import EXACTLY, sentence
from domain.pricing.policy.amounts import value_of_terms
from domain.pricing.policy.choosing import short_name
from domain.pricing.policy.conditions import AppliedRule
from domain.pricing.policy.rule_tests import (
    BINDING,
    MET,
    RuleTest,
    rule_test,
)
from domain.pricing.policy.rules import place_of
from domain.pricing.proposing.clashes import ClashError
from domain.pricing.proposing.under_policy import (
    COST_OF_UNCOLLECTED,
    BindingConstraint,
    PlainProposal,
    PolicyPrices,
    prices_set_by,
)
from domain.pricing.proposing.weighted_sums import RegulatoryLimit
from domain.revenue.schedules import schedule
from domain.values.decimals import ONE, ZERO, dollars, percent, times_ten_to
from domain.values.findings import Finding, InputError, account_place, error, warning
from domain.values.items import ACCOUNT_LABELS, account_and_year
from domain.values.names import fold, listed, quoted
from domain.values.years import Year

_USUAL_RATIOS_TO_NO_POLICY_PRICE = Decimal("0.9"), Decimal("1.1")
_MARGIN_BEFORE_MOVE_IS_BLAMED_ON_OWN_RULE = Decimal("0.02")
# A rule is not blamed if its effect is under this share of the largest.
_MIN_SHARE_OF_LARGEST_EFFECT = Decimal("0.02")


def no_prices_error(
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


def rule_states(rules: Sequence[AppliedRule], solved: PolicyPrices, places: int) -> list[RuleTest]:
    """Marks each rule as met, binding or broken. Only the unrounded prices show which ones bind."""
    binding = {each.source for each in solved.binding if isinstance(each.source, int)}
    last_decimal, tests = times_ten_to(ONE, -places), []
    for index, applied in enumerate(rules):
        test = rule_test(applied, solved.rounded, lambda _: last_decimal)
        if test.state in (MET, BINDING):
            binds = index in binding and test.rule.relation != EXACTLY
            test = test._replace(state=BINDING if binds else MET)
        tests.append(test)
    return tests


def cure_for_rule_broken_by_rounding(places: int) -> str:
    return (
        f"It holds before rounding, but no rounding to {places} decimals was found that keeps it "
        "with the other rules. Bill more decimals, or ease the rule a little."
    )


def _how_hard_constraint_holds_prices_down(
    constraint: BindingConstraint, account: str, solved: PolicyPrices
) -> Decimal:
    """Measures, in dollars, how hard a constraint holds an account's prices down."""
    pulls = (
        constraint.multiplier * weight * abs(solved.unrounded[line, its_account])
        for (line, its_account), weight in constraint.limit.terms.items()
        if its_account == account
    )
    return sum((pull for pull in pulls if pull > 0), ZERO)


def _causes_of_revenue_shortfall(
    account: str, rules: Sequence[AppliedRule], solved: PolicyPrices, class_names: Mapping[str, str]
) -> list[str]:
    """Names the rules and side constraints that hold prices down, with the strongest first."""
    pulls: dict[str, Decimal] = {}
    for constraint in solved.binding:
        source = constraint.source
        if isinstance(source, int):
            cause = f"the rule {quoted(rules[source].rule.name)}"
        elif source and source.group is not None:
            cause = f"the side constraint of {class_names.get(source.group)}"
        else:
            continue
        pulls[cause] = pulls.get(cause, ZERO) + _how_hard_constraint_holds_prices_down(
            constraint, account, solved
        )
    least = max(_MIN_SHARE_OF_LARGEST_EFFECT * max(pulls.values(), default=ZERO), ONE / 100)
    return sorted((cause for cause in pulls if pulls[cause] > least), key=lambda c: -pulls[c])


def _warn_if_other_prices_move_far(
    books: Books, year: Year, cap: RegulatoryLimit, plain: PlainProposal, solved: PolicyPrices
) -> Iterator[Finding]:
    """Warns where the prices that no rule protects must move far, to make up for the rules."""
    multiplier = next((each.multiplier for each in solved.binding if each.source is cap), ZERO)
    # At the solver's optimum, every price that only the cap limits has moved by this factor.
    factor = 1 + (COST_OF_UNCOLLECTED - multiplier) / 2
    low, high = _USUAL_RATIOS_TO_NO_POLICY_PRICE
    if low <= factor <= high:
        return
    moves = {
        key: solved.unrounded[key] / plain.prices[key] - 1
        for key, earns in plain.earnings.items()
        if key[1] == cap.account and earns * plain.prices[key] > 0
    }
    # A price that goes beyond the factor was moved by a rule of its own, so it is not counted.
    if factor < low:
        least, most = factor - _MARGIN_BEFORE_MOVE_IS_BLAMED_ON_OWN_RULE, low
    else:
        least, most = high, factor + _MARGIN_BEFORE_MOVE_IS_BLAMED_ON_OWN_RULE
    far = {key: move for key, move in moves.items() if least < 1 + move < most}
    if far:
        tariffs = dict.fromkeys(schedule(books, year)[line].tariff for line, _ in far)
        text = (
            f"To make up for the rules, {account_and_year(cap.account, year)} prices on "
            f"{listed(tariffs)} {'fall' if factor < low else 'rise'} by up to "
            f"{percent(max(map(abs, far.values())), 2)} from what they would be with no policy. "
            "Either a rule is mistyped, or the tariffs that no rule protects are making up the "
            "difference."
        )
        yield warning(text, code="policy-strain", place=account_place(cap.account, year))


def findings_on_revenue(
    books: Books,
    year: Year,
    rules: Sequence[AppliedRule],
    plain: PlainProposal,
    solved: PolicyPrices,
) -> Iterator[Finding]:
    classes = {
        fold(name): name
        for c in schedule(books, year).values()
        for name in (c.tariff_class, c.name)
    }
    for cap in (each for each in plain.limits if each.group is None):
        yield from _warn_if_other_prices_move_far(books, year, cap, plain, solved)
        left = cap.limit.most - value_of_terms(cap.limit.terms, solved.rounded)
        is_met = left < ONE or any(each.source is cap for each in solved.binding)
        if not is_met:
            causes = _causes_of_revenue_shortfall(cap.account, rules, solved, classes)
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
    solved: PolicyPrices,
) -> Iterator[Finding]:
    """Names the prices that a rule may have moved further than its author meant."""
    set_outright = prices_set_by(rules, outright=True)
    moves = {
        key: solved.unrounded[key] / plain.prices[key]
        for key in plain.earnings
        if plain.prices[key]
    }
    kinds = {
        "change sign": [key for key, move in moves.items() if move < 0],
        "fall to 0": [key for key, move in moves.items() if not move and key not in set_outright],
        "more than double": [key for key, move in moves.items() if move > 2],
    }
    for what, keys in kinds.items():
        if keys:
            names = (
                f"{short_name(schedule(books, year)[line])} ({ACCOUNT_LABELS[a]})"
                for line, a in keys
            )
            text = f"The policy makes these prices {what}: {listed(names)}. Check that it should."
            yield warning(text, code="large-price-move", place=account_place(None, year))
