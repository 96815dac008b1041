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


def _books_with_starting_prices_if_possible(books: Books, year: Year) -> Books:
    try:
        return with_prices(books, year, starting_prices(books, year, ACCOUNTS).components)
    except InputError:
        return books


class _PriceListsToCheckNewRulesAgainst:
    """Finds the price lists that a rule could be meant for, each as a proposal would start it."""

    def __init__(self, books: Books) -> None:
        self._books = books
        self.books_for = cache(lambda year: _books_with_starting_prices_if_possible(books, year))
        years = books.timeline.years
        self._years_with_tariffs = [
            y for y in years if books.has(y, None, TARIFF) or books.has(y, None, QUANTITY)
        ]

    def awaits_prices(self, year: Year) -> bool:
        """Tells whether the year has quantities, but no prices yet to check a rule against."""
        return year in self._years_with_tariffs and not schedule(self.books_for(year), year)

    def years_up_to(self, last: Year | None) -> list[Year]:
        """Lists the years with prices, latest first. Only the first may be an approved one."""
        years: list[Year] = []
        for year in reversed(self._years_with_tariffs):
            if years and year in self._books.approvals:
                break
            if (last is None or year <= last) and schedule(self.books_for(year), year):
                years.append(year)
        return years


def _names_not_checked_note(what: str) -> Finding:
    text = f"There is no price list yet, so the names in {what} are not checked until there is."
    return note(text, code="not-checked")


def _rule_applies_or_only_lacks_a_figure(applied: AppliedRule) -> bool:
    """Tells whether the rule applied, or only lacked a figure that can be recorded later."""
    return applied.fault is None or applied.fault.lacks_a_figure


def _warn_if_rule_is_mistyped_or_passed_over(
    policy: PolicyRecorded, applied: AppliedRule, prices: Prices
) -> Iterator[Finding]:
    yield from warn_if_rule_looks_mistyped(policy, applied, prices)
    passed_over = [fault for fault in applied.passed_over if not fault.lacks_a_figure]
    yield from warn_if_rule_not_applied(policy, AppliedRule(applied.rule, [], passed_over))


def check_policy(books: Books, policy: PolicyRecorded) -> Iterator[Finding]:
    """Checks each rule, and refuses one that fits none of the price lists it could be meant for."""
    lists = _PriceListsToCheckNewRulesAgainst(books)
    applier = cache(lambda year: RuleApplier(lists.books_for(year), year))
    prices = cache(lambda year: prices_of(lists.books_for(year), year))
    for rule in policy.rules:
        year = parse_year(rule.year) if rule.year else None
        if year and (misfit := books.timeline.why_not_allowed(year)):
            wrong_year = RuleError("year", f"{books.name}: {misfit}", code="bad-cell")
            yield wrong_year.finding(policy, rule)
            continue
        tried = {y: applier(y).applied(rule) for y in lists.years_up_to(year)}
        fits = next(
            (y for y, applied in tried.items() if _rule_applies_or_only_lacks_a_figure(applied)),
            None,
        )
        if not tried or (fits is None and year and lists.awaits_prices(year)):
            yield _names_not_checked_note("the policy" if not tried else f"the rules for {year}")
            yield from warn_if_rule_looks_mistyped(policy, AppliedRule(rule, [], []), {})
        elif fits:
            yield from _warn_if_rule_is_mistyped_or_passed_over(policy, tried[fits], prices(fits))
        elif fault := next(iter(tried.values())).fault:
            yield fault.finding(policy, rule)


def check_typical_customers(books: Books) -> list[Finding]:
    """Accepts customers that fit any of the price lists, or else gives the latest list's faults."""
    lists, uses = _PriceListsToCheckNewRulesAgainst(books), recorded_uses(books)
    latest_faults: list[Finding] = []
    for year in lists.years_up_to(None):
        customers, faults = typical_customers(lists.books_for(year), year, uses)
        if not faults:
            return list(remarks_on(customers, year))
        latest_faults = latest_faults or faults
    return latest_faults or [_names_not_checked_note("the typical customers")]
