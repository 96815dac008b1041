"""Proposals for random price lists, against a second calculation in exact fractions."""

import random
from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction as F

import pytest

from tests.support.commands import NAME, Unders
from tests.support.proposals import YEARS, assert_imports_as_proposed, priced, propose, volumes

KINDS = {
    "Fixed": ("c/day", 40, 2000),
    "Peak": ("c/kWh", 12, 9_000_000),
    "Demand": ("$/kVA/month", 5, 4000),
    "Export": ("c/kWh", -2, 500_000),
}
SEEDS = range(6)


@dataclass
class Component:
    tariff_class: str
    was: str
    tariff: str
    name: str
    quantity: int
    prices: dict
    earns: F
    start: dict = None
    is_held: bool = False

    def group(self, account):
        name = f"{self.tariff_class} / {self.tariff} / {self.name}"
        return name if account == "metering" else self.tariff_class


def components(dice, rules):
    days, months = (181, 6) if rules == "vic-2021-half" else (365, 12)
    per = {"c/day": F(days, 100), "c/kWh": F(1, 100), "$/kVA/month": F(months)}
    for number in range(8):
        tariff = f"R{number}" if dice.random() < 0.3 else f"T{number}"
        for name in ["Fixed", "Peak", *dice.sample(["Demand", "Export"], dice.randint(0, 2))]:
            unit, price, most = KINDS[name]
            quantity = 0 if number > 2 and dice.random() < 0.1 else dice.randint(most // 4, most)
            accounts = ["duos", "metering" if name == "Fixed" else "dppc"]
            prices = {a: F(round(price * dice.uniform(0.5, 1.5) * 1e4), 10**4) for a in accounts}
            names = f"Class {number % 3}", f"T{number}", tariff, name
            yield Component(*names, quantity, prices, per[unit] * quantity)


def record(unders, dice, rules, listed):
    last, year = YEARS[rules]
    is_half = rules == "vic-2021-half"
    rows = [f"{last},,rules,,,{'vic-2016' if is_half else rules}", f"{year},,cpi_change,,,2.5%"]
    rows += [f"{last},,wacc,,,5%", f"{year},,wacc,,,5%", *[f"{year},,rules,,,{rules}"] * is_half]
    for account in ("duos", "dppc", "metering"):
        raised = sum(c.prices.get(account, 0) * c.earns for c in listed)
        cap = round(raised * dice.uniform(0.99, 1.035))
        rows.append(f"{year},{account},opening_balance,,,{round(cap * dice.uniform(-0.02, 0.02))}")
        if account == "dppc":
            rows.append(f"{year},dppc,expenditure,,forecast,{cap}")
        else:
            rows.append(f"{last},{account},annual_revenue,,,{cap}")
            term = f"annual_revenue,,,{cap}" if is_half else "x_factor,,,-1%"
            rows.append(f"{year},{account},{term}")
    unders.load("\n".join(rows))
    old, new = [], []
    for c in listed:
        cells = (float(c.prices.get(a, 0)) or "" for a in ("duos", "dppc", "jsa", "metering"))
        old.append(",".join(map(str, (c.tariff_class, c.was, c.name, KINDS[c.name][0], 1, *cells))))
        new.append(f",{c.tariff},{c.name},{c.quantity},{c.was * (c.was != c.tariff)}")
    priced(unders, "\n".join(old), last)
    volumes(unders, "\n".join(new), year)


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
