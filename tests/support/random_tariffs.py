"""Makes random price lists, with credits, renamed tariffs and components that nobody uses."""

from dataclasses import dataclass
from fractions import Fraction as F

from tests.support.proposals import YEARS, priced, volumes

# Each kind has its unit, a typical price and its largest quantity.
_COMPONENT_KINDS = {
    "Fixed": ("c/day", 40, 2000),
    "Peak": ("c/kWh", 12, 9_000_000),
    "Demand": ("$/kVA/month", 5, 4000),
    "Export": ("c/kWh", -2, 500_000),
}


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


def components(rng, rules):
    days, months = (181, 6) if rules == "vic-2021-half" else (365, 12)
    dollars_per_unit = {"c/day": F(days, 100), "c/kWh": F(1, 100), "$/kVA/month": F(months)}
    for number in range(8):
        tariff = f"R{number}" if rng.random() < 0.3 else f"T{number}"
        for name in ["Fixed", "Peak", *rng.sample(["Demand", "Export"], rng.randint(0, 2))]:
            unit, price, largest = _COMPONENT_KINDS[name]
            quantity = (
                0 if number > 2 and rng.random() < 0.1 else rng.randint(largest // 4, largest)
            )
            accounts = ["duos", "metering" if name == "Fixed" else "dppc"]
            prices = {a: F(round(price * rng.uniform(0.5, 1.5) * 1e4), 10**4) for a in accounts}
            names = f"Class {number % 3}", f"T{number}", tariff, name
            yield Component(*names, quantity, prices, dollars_per_unit[unit] * quantity)


def record(unders, rng, rules, price_list):
    last, year = YEARS[rules]
    is_half = rules == "vic-2021-half"
    rows = [f"{last},,rules,,,{'vic-2016' if is_half else rules}", f"{year},,cpi_change,,,2.5%"]
    rows += [f"{last},,wacc,,,5%", f"{year},,wacc,,,5%", *[f"{year},,rules,,,{rules}"] * is_half]
    for account in ("duos", "dppc", "metering"):
        raised = sum(c.prices.get(account, 0) * c.earns for c in price_list)
        cap = round(raised * rng.uniform(0.99, 1.035))
        rows.append(f"{year},{account},opening_balance,,,{round(cap * rng.uniform(-0.02, 0.02))}")
        if account == "dppc":
            rows.append(f"{year},dppc,expenditure,,forecast,{cap}")
        else:
            rows.append(f"{last},{account},annual_revenue,,,{cap}")
            term = f"annual_revenue,,,{cap}" if is_half else "x_factor,,,-1%"
            rows.append(f"{year},{account},{term}")
    unders.load("\n".join(rows))
    old, new = [], []
    for c in price_list:
        cells = (float(c.prices.get(a, 0)) or "" for a in ("duos", "dppc", "jsa", "metering"))
        old.append(
            ",".join(
                map(
                    str,
                    (
                        c.tariff_class,
                        c.was,
                        c.name,
                        _COMPONENT_KINDS[c.name][0],
                        1,
                        *cells,
                    ),
                )
            )
        )
        new.append(f",{c.tariff},{c.name},{c.quantity},{c.was * (c.was != c.tariff)}")
    priced(unders, "\n".join(old), last)
    volumes(unders, "\n".join(new), year)
