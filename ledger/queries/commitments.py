"""Compares a year's prices with the distributor's own policy, and its indicative prices."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from domain.model.books import Books
from domain.values.findings import Finding
from domain.values.years import Year
from ledger.results import pricing as results

if TYPE_CHECKING:
    from domain.pricing.policy.rule_tests import RuleTest


class Commitments(NamedTuple):
    rules: list[results.RuleTest]
    indicative: list[results.BesideIndicative]
    findings: list[Finding]


def rule_results(tests: Iterable[RuleTest]) -> list[results.RuleTest]:
    from domain.model.policy_words import sentence

    return [{"rule": t.rule.name, "state": t.state, "sentence": sentence(t.rule)} for t in tests]


def against_own_commitments(books: Books, year: Year) -> Commitments:
    """Tests the prices against the distributor's policy and its indicative prices.

    Most distributors have neither, so the modules that test them are loaded only if needed.
    """
    if not books.distributor.tables:
        return Commitments([], [], [])
    from domain.pricing.indicative_prices import differences_from, latest_indicative
    from domain.pricing.policy.rule_tests import policy_tests

    beside: list[results.BesideIndicative] = []
    if given := latest_indicative(books, year):
        beside = [
            {
                "tariff": each.tariff,
                "component": each.component,
                "unit": each.unit,
                "indicative": each.indicative,
                "price": each.price,
                "change": each.change,
                "proposal": given.proposal,
            }
            for each in differences_from(books, year, given)
        ]
    tests, findings = policy_tests(books, year)
    return Commitments(rule_results(tests), beside, findings)
