"""Random policies, against a second statement of the rules in exact fractions.

SciPy's linear programming, which shares nothing with Clarabel, judges each clash.
"""

import random
from collections import Counter
from fractions import Fraction as F
from typing import NamedTuple

import pytest
from scipy.optimize import linprog

from domain.pricing.proposing.clashes import ClashError
from domain.revenue.schedules import schedule
from tests.support.books import MadeUpBooks
from tests.support.policies import POLICY, proposal
from tests.support.proposals import YEARS
from tests.support.random_tariffs import components, record

ACCOUNTS = ("duos", "dppc", "metering")
SEEDS = range(6)


class Rule(NamedTuple):
    name: str
    cells: str
    relation: str
    sums: list  # Each has weights by price, and the amount that their sum is compared with.


def weighted(chosen, account, weight):
    return {
        (c.tariff, c.name, a): weight(c) for c in chosen for a in c.prices if account in ("", a)
    }


def less(ours, times, theirs):
    return {key: ours.get(key, 0) - times * theirs.get(key, 0) for key in ours | theirs}


def value(weights, prices):
    return sum(weight * prices[key] for key, weight in weights.items())


def against_last_year(weights, times, last):
    sign = -1 if value(weights, last) < 0 else 1
    return less({}, -sign, weights), times * abs(value(weights, last))


def random_rule(dice, number, listed, last):
    relation = dice.choice(["at most", "at most", "at least", "exactly"])
    low, high = {"at most": (98, 108), "at least": (92, 102), "exactly": (96, 104)}[relation]
    times, account = F(dice.randint(low * 10, high * 10), 1000), dice.choice(["", "duos"])
    dice = random.Random(dice.randrange(14))  # Rules must often be about the same prices.
    one, other = dice.sample(listed, 2)
    tariff = [c for c in listed if c.tariff == one.tariff]
    its_class = [c for c in listed if c.tariff_class == one.tariff_class]
    kind = dice.choice(["price", "prices", "ratio", "bill", "revenue", "share"])
    names, of = f",{one.tariff},{one.name}", "last year"
    if kind == "prices":
        names, alike = (
            f"{one.tariff_class},,{one.name}",
            [c for c in its_class if c.name == one.name],
        )
        sums = [against_last_year(weighted([c], account, lambda _: 1), times, last) for c in alike]
    elif kind == "ratio" and one.name == other.name:
        ours, theirs = (weighted([c], account, lambda _: 1) for c in (one, other))
        times = round(times * value(ours, last) / value(theirs, last), 3)
        sums, of = [(less(ours, times, theirs), 0)], other.tariff
    elif kind in ("bill", "revenue"):
        chosen, names = (
            (tariff, f",{one.tariff},") if kind == "bill" else (its_class, f"{one.tariff_class},,")
        )
        sums = [against_last_year(weighted(chosen, account, lambda c: c.earns), times, last)]
    elif kind == "share":
        ours, whole = (weighted(each, account, lambda c: c.earns) for each in (its_class, listed))
        times = round(times * value(ours, last) / value(whole, last), 4)
        sums, names, of = [(less(ours, times, whole), 0)], f"{one.tariff_class},,", "total"
    else:
        sums = [against_last_year(weighted([one], account, lambda _: 1), times, last)]
    measure = {"bill": "bill", "revenue": "revenue", "share": "revenue"}.get(kind, "price")
    cells = f"{measure},{names},,{account},{relation},{float(times)},{of}"
    return Rule(f"Rule {number}", cells, relation, sums)


def regulatory_sums(plain, listed):
    """The caps and limits come from `tariffs`, whose own tests check them."""
    for test in plain.tested.revenue:
        yield weighted(listed, test.account, lambda c: c.earns), F(test.cap.value)
    for test in plain.tested.classes:
        group = [c for c in listed if c.group(test.account) == test.tariff_class]
        one = 1 if test.account == "metering" else 0
        weights = weighted(group, test.account, lambda c, one=one: c.earns or one)
        before = sum(
            weights[c.tariff, c.name, test.account] * c.prices[test.account] for c in group
        )
        yield weights, F(test.limit.value) * before


def can_be_met(rules, regulatory, last, held):
    """The unknowns are each price ÷ last year's, so each keeps its sign by staying above 0."""
    rows = [(weights, amount, 1) for weights, amount in regulatory]
    for rule in rules:
        signs = {"at most": [1], "at least": [-1], "exactly": [1, -1]}[rule.relation]
        rows += [(weights, amount, sign) for weights, amount in rule.sums for sign in signs]
    matrix, bounds = [], []
    for weights, amount, sign in rows:
        terms = [sign * weights.get(key, 0) * last[key] for key in last]
        size = max(map(abs, terms)) or 1
        matrix.append([float(term / size) for term in terms])
        bounds.append(float(sign * amount / size))
    ranges = [(1, 1) if key[0] == held else (0.001, None) for key in last]
    status = linprog([0] * len(last), matrix, bounds, bounds=ranges).status
    assert status in (0, 2)
    return status == 0


def is_kept(rule, prices, step):
    for weights, amount in rule.sums:
        over, slack = value(weights, prices) - amount, step * sum(map(abs, weights.values()))
        misses = {"at most": over, "at least": -over, "exactly": abs(over) - slack}
        if misses[rule.relation] > 0:
            return False
    return True


def check_prices(found, year, rules, regulatory, last, held, step):
    prices = {
        (c.tariff, c.component, account): F(price)
        for c in schedule(found.books, year).values()
        for account, price in c.prices.items()
    }
    assert found.tested.verdict == "complies"
    assert all(value(weights, prices) <= amount + F(1, 10**18) for weights, amount in regulatory)
    for key, price in prices.items():
        assert price == last[key] if key[0] == held else price % step == 0 <= price * last[key]
    states = {test.rule.name: test.state for test in found.set_prices.rules}
    assert [rule.name for rule in rules if not is_kept(rule, prices, step)] == []
    assert "broken" not in states.values()
    return "binding" in states.values()


def try_a_policy(rules_name, seed, seen):
    dice, books = random.Random(f"{rules_name} {seed}"), MadeUpBooks()
    listed = list(components(dice, rules_name))
    record(books, dice, rules_name, listed)
    last = {(c.tariff, c.name, a): price for c in listed for a, price in c.prices.items()}
    held, places = dice.choice(listed).tariff, dice.choice([4, 4, 6])
    asked = {"hold": held, "tilt": {"Class 0": f"{dice.randint(0, 12)}%"}, "decimals": places}
    year = YEARS[rules_name][1]
    regulatory = list(regulatory_sums(proposal(books, year, **asked), listed))
    for count in (3, 6, 12):
        rules = [random_rule(dice, number, listed, last) for number in range(count)]
        rules.append(rules[0]._replace(name="The first again"))
        books.load("\n".join(f"{rule.name},{rule.cells}" for rule in rules), POLICY)
        try:
            found = proposal(books, year, **asked)
        except ClashError as clash:
            named = [rule for rule in rules if rule.name in clash.rules]
            assert not can_be_met(named, regulatory, last, held)
            for spared in named:
                assert can_be_met([r for r in named if r is not spared], regulatory, last, held)
            seen["a clash of several"] += len(named) > 1
            continue
        step, its_year = F(1, 10**places), books.at(year)[1]
        seen["a binding rule"] += check_prices(found, its_year, rules, regulatory, last, held, step)
        seen["a binding side constraint"] += bool(found.set_prices.at_their_limits)
        seen["a credit"] += any(price < 0 for price in last.values())
        seen["a renamed tariff"] += any(c.tariff != c.was for c in listed)


@pytest.mark.parametrize("rules_name", YEARS)
def test_a_policy_gives_prices_that_keep_every_rule_or_a_clash_with_no_rule_to_spare(rules_name):
    seen = Counter()
    for seed in SEEDS:
        try_a_policy(rules_name, seed, seen)
    assert len(+seen) == 5, seen
