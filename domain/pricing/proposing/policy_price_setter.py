"""Turns scaled prices into billed ones that keep a policy."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from typing import cast

from domain.model.books import Books
from domain.model.events import Account, PolicyRule
from domain.pricing.policy.conditions import AppliedRule, applied_rules
from domain.pricing.policy.rule_tests import findings_on_rules, prices_of
from domain.pricing.policy.rules import recorded_policy
from domain.pricing.proposing import policy_explanations
from domain.pricing.proposing.price_setter import BilledPrices, PriceSetter
from domain.pricing.proposing.problem import Solver
from domain.pricing.proposing.scaling import Bounds, Scaling
from domain.pricing.proposing.starting_prices import with_prices
from domain.pricing.proposing.under_policy import (
    NoPricesError,
    PlainProposal,
    prices_set_by,
    under_policy,
)
from domain.pricing.proposing.weighted_sums import Charges, RegulatoryLimit, regulatory_limits
from domain.revenue.schedules import schedule
from domain.values.findings import InputError
from domain.values.years import Year


def _add_missing_prices_as_zero(books: Books, year: Year, rules: Sequence[AppliedRule]) -> Books:
    """Adds a starting price of 0 for each price that a rule sets but the list lacks."""
    components = dict(schedule(books, year))
    absent = sorted(key for key in prices_set_by(rules) if key[1] not in components[key[0]].prices)
    for line, account in absent:
        prices = components[line].prices | {cast(Account, account): Decimal(0)}
        components[line] = components[line].model_copy(update={"prices": prices})
    return with_prices(books, year, components.values()) if absent else books


class PolicyPriceSetter(PriceSetter):
    def __init__(
        self,
        books: Books,
        year: Year,
        places: int,
        rules: Sequence[PolicyRule],
        load_solver: Callable[[], Solver],
    ) -> None:
        policy, applied = recorded_policy(books), applied_rules(books, year, rules)
        assert policy is not None
        super().__init__(_add_missing_prices_as_zero(books, year, applied), year, places)
        self.policy, self.load_solver = policy, load_solver
        self.rules = applied if self.books is books else applied_rules(self.books, year, rules)

    def _proposal_without_policy(
        self, charges: Charges, bounds: Mapping[str, Bounds], scales: Mapping[str, Scaling]
    ) -> PlainProposal:
        prices, earnings = prices_of(self.books, self.year), {}
        for account, lines in charges.items():
            for line, each in lines.items():
                prices[line, account] = scales[account].price(each)
                if not each.is_held:
                    earnings[line, account] = each.earns
        limits = list(regulatory_limits(charges, bounds))
        return PlainProposal(prices, earnings, self.units(earnings), limits)

    def prices(
        self, charges: Charges, bounds: Mapping[str, Bounds], scales: Mapping[str, Scaling]
    ) -> BilledPrices:
        policy, rules, year = self.policy, self.rules, self.year
        if faults := [each.fault.finding(policy, each.rule) for each in rules if each.fault]:
            raise InputError(*faults)
        plain = self._proposal_without_policy(charges, bounds, scales)
        try:
            solved = under_policy(plain, rules, self.places, self.load_solver())
        except NoPricesError as failure:
            clash = [rules[at].rule for at in failure.clash]
            is_held = any(each.is_held for lines in charges.values() for each in lines.values())
            raise policy_explanations.no_prices_error(policy, clash, year, is_held) from None
        tests = policy_explanations.rule_states(rules, solved, self.places)
        limits = [
            each.source for each in solved.binding if isinstance(each.source, RegulatoryLimit)
        ]
        at_limits = {(each.account, each.group) for each in limits if each.group is not None}
        cure = policy_explanations.cure_for_rule_broken_by_rounding(self.places)
        findings = [
            *findings_on_rules(policy, rules, tests, cure),
            *policy_explanations.findings_on_revenue(self.books, year, rules, plain, solved),
            *policy_explanations.findings_on_prices(self.books, year, rules, plain, solved),
        ]
        return BilledPrices(solved.rounded, scales, at_limits, findings, tests)
