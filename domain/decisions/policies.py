"""Checks a new policy, or new typical customers, against the price lists that they will serve."""

from collections.abc import Iterator
from functools import cache

from domain.model.books import Books
from domain.model.events import PolicyRecorded
from domain.pricing.policy.conditions import AppliedRule, RuleApplier
from domain.pricing.policy.mistyped_rules import warn_if_rule_looks_mistyped
from domain.pricing.policy.rule_tests import Prices, prices_of, warn_if_rule_not_applied
from domain.pricing.policy.rules import RuleError
from domain.pricing.proposing.starting_prices import starting_prices, with_prices
from domain.pricing.typical_customers import recorded_uses, remarks_on, typical_customers
from domain.revenue.schedules import schedule
from domain.values.findings import Finding, InputError, note
from domain.values.items import ACCOUNTS, QUANTITY, TARIFF
from domain.values.years import Year, parse_year


def _books_with_starting_prices(books: Books, year: Year) -> Books:
    try:
        return with_prices(books, year, starting_prices(books, year, ACCOUNTS).components)
    except InputError:
        return books


class PriceLists:
    """Finds the price lists that a rule could be meant for, each as a proposal would start it."""

    def __init__(self, books: Books) -> None:
        self._books = books
        self.of_year = cache(lambda year: _books_with_starting_prices(books, year))
        years = books.timeline.years
        self._years_with_tariffs = [
            y for y in years if books.has(y, None, TARIFF) or books.has(y, None, QUANTITY)
        ]

    def awaits_prices(self, year: Year) -> bool:
        """Tells whether the year has quantities, but no prices yet to check a rule against."""
        return year in self._years_with_tariffs and not schedule(self.of_year(year), year)

    def years_for(self, year: Year | None) -> Iterator[Year]:
        """Gives the years that have a price list, latest first,
        and stops at older approved years.
        """
        has_given_one = False
        for each in reversed(
            [each for each in self._years_with_tariffs if year is None or each <= year]
        ):
            if has_given_one and each in self._books.approvals:
                return
            if schedule(self.of_year(each), each):
                has_given_one = True
                yield each


def _names_not_checked_note(what: str) -> Finding:
    text = f"There is no price list yet, so the names in {what} are not checked until there is."
    return note(text, code="not-checked")


def _has_fault_other_than_missing_figure(applied: AppliedRule) -> bool:
    return applied.fault is not None and not applied.fault.lacks_a_figure


def _findings_on_accepted_rule(
    policy: PolicyRecorded, applied: AppliedRule, prices: Prices
) -> Iterator[Finding]:
    yield from warn_if_rule_looks_mistyped(policy, applied, prices)
    passed_over = [each for each in applied.passed_over if not each.lacks_a_figure]
    yield from warn_if_rule_not_applied(policy, AppliedRule(applied.rule, [], passed_over))


def check_policy(books: Books, policy: PolicyRecorded) -> Iterator[Finding]:
    """Checks each rule, and refuses one that fits none of the price lists it could be meant for."""
    lists = PriceLists(books)
    applier = cache(lambda year: RuleApplier(lists.of_year(year), year))
    prices = cache(lambda year: prices_of(lists.of_year(year), year))
    for rule in policy.rules:
        year = parse_year(rule.year) if rule.year else None
        if year and (misfit := books.timeline.why_not_allowed(year)):
            wrong_year = RuleError("year", f"{books.name}: {misfit}", code="bad-cell")
            yield wrong_year.finding(policy, rule)
            continue
        tried = {y: applier(y).applied(rule) for y in lists.years_for(year)}
        fits = next(
            (
                y
                for y, applied in tried.items()
                if not _has_fault_other_than_missing_figure(applied)
            ),
            None,
        )
        if not tried or (fits is None and year and lists.awaits_prices(year)):
            yield _names_not_checked_note("the policy" if not tried else f"the rules for {year}")
            yield from warn_if_rule_looks_mistyped(policy, AppliedRule(rule, [], []), {})
        elif fits:
            yield from _findings_on_accepted_rule(policy, tried[fits], prices(fits))
        elif fault := next(iter(tried.values())).fault:
            yield fault.finding(policy, rule)


def check_typical_customers(books: Books) -> list[Finding]:
    lists, uses = PriceLists(books), recorded_uses(books)
    tried = [(y, *typical_customers(lists.of_year(y), y, uses)) for y in lists.years_for(None)]
    if not tried:
        return [_names_not_checked_note("the typical customers")]
    year, customers, faults = min(tried, key=lambda each: bool(each[2]))
    return faults or list(remarks_on(customers, year))
