"""Proposals for random price lists, against a second calculation in exact fractions."""

import random
from collections import defaultdict
from fractions import Fraction as F

import pytest

from tests.support.commands import NAME, Unders
from tests.support.proposals import YEARS, assert_imports_as_proposed, propose
from tests.support.random_tariffs import components, record

SEEDS = range(6)


def unrounded(listed, account, cap, limit):
    """Finds the common factor by halving. Gives each component's price, and each ceiling."""
    groups = defaultdict(list)
    for c in listed:
        groups[c.group(account)].append(c)
    ceilings, stops = {}, {}
    for name, its in groups.items() if limit else ():
        weights = [c.earns or (1 if account == "metering" else 0) for c in its]
        pairs = list(zip(its, weights, strict=True))
        ceilings[name] = limit * sum(c.prices[account] * w for c, w in pairs)
        if free := sum(c.start[account] * w for c, w in pairs if not c.is_held):
            held = sum(c.start[account] * w for c, w in pairs if c.is_held)
            stops[name] = (ceilings[name] - held) / free

    def at(factor):
        return [
            c.start[account] * (1 if c.is_held else min(factor, stops.get(c.group(account), 9)))
            for c in listed
        ]

    low, high = F(0), F(4)
    for _ in range(50):
        middle = (low + high) / 2
        raised = sum(price * c.earns for price, c in zip(at(middle), listed, strict=True))
        low, high = (middle, high) if raised <= cap else (low, middle)
    return at(low), ceilings


def passes(listed, prices, account, cap, ceilings):
    sums = defaultdict(F)
    for c, price in zip(listed, prices, strict=True):
        sums[c.group(account)] += price * (c.earns or (1 if account == "metering" else 0))
    raised = sum(price * c.earns for c, price in zip(listed, prices, strict=True))
    return raised <= cap and all(sums[name] <= most for name, most in ceilings.items())


def check_account(result, listed, test, step):
    account, cap = test["account"], F(test["cap"])
    limits = [F(t["limit"]) for t in result["side_constraints"] if t["account"] == account]
    found = {(row["tariff"], row["component"]): row[account] for row in result["prices"]}
    its = [c for c in listed if account in c.prices]
    prices = [F(found[c.tariff, c.name]) for c in its]
    exact, ceilings = unrounded(its, account, cap, next(iter(limits), None))
    assert passes(its, prices, account, cap, ceilings)
    for at, (c, price) in enumerate(zip(its, prices, strict=True)):
        if c.is_held:
            assert price == c.prices[account]
            continue
        assert price % step == 0
        assert abs(price - exact[at]) < step
        if price < exact[at] - F(1, 10**10):
            higher = [*prices[:at], price + step, *prices[at + 1 :]]
            assert not passes(its, higher, account, cap, ceilings)


@pytest.mark.parametrize("rules", YEARS)
def test_a_proposal_complies_and_no_price_rounded_down_could_go_up(rules):
    bound = renamed = 0
    for seed in SEEDS:
        dice, unders = random.Random(f"{rules} {seed}"), Unders.fresh()
        listed = list(components(dice, rules))
        record(unders, dice, rules, listed)
        held, tilted, tilt = dice.choice(listed).tariff, f"Class {seed % 3}", dice.randint(-4, 20)
        for c in listed:
            c.is_held = c.tariff == held
            factor = 1 + F(tilt, 100) * (c.tariff_class == tilted and not c.is_held)
            c.start = {account: price * factor for account, price in c.prices.items()}
        places, file = dice.choice([2, 4, 6]), f"{seed}.{'xlsx' if seed % 2 else 'csv'}"
        options = ["--hold", held, "--tilt", f"{tilted}={tilt}%", "--decimals", places, "-o", file]
        result = propose(unders, *options, year=YEARS[rules][1])
        assert (result["distributor"], len(result["revenue"])) == (NAME, 3)
        assert_imports_as_proposed(unders, result, file)
        for test in result["revenue"]:
            check_account(result, listed, test, F(1, 10**places))
        bound += bool(result["binding"])
        renamed += any(c.tariff != c.was for c in listed)
    assert min(bound, renamed) >= 2
