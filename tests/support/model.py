"""Calculates the caps and accounts a second, simple way, in floats. It imports nothing of ours."""

from collections import defaultdict


class Model:
    def __init__(self, years, period_starts, lagged=False):
        self.years, self.period_starts, self.lagged = years, period_starts, lagged
        self.recorded = defaultdict(float)  # A key is a year, account, item and status.
        self.approved = {}  # Each year and account has its AAR, allowed revenue and b.
        self.residues = {}
        self.ceased = None

    def get(self, at, account, item, statuses=("actual", "estimate", "forecast")):
        keys = [(at, account, item, status) for status in statuses]
        return next((self.recorded[key] for key in keys if key in self.recorded), 0.0)

    def is_half(self, at):
        return self.years[at].endswith("H1")

    def growth(self, at):
        if at < 0:
            return 1.0
        annual = (1 + self.get(at, "", "real_wacc")) * (1 + self.get(at, "", "cpi_change"))
        return annual**0.5 if self.is_half(at) else annual

    def has_ceased(self, at):
        return self.ceased is not None and at >= self.ceased

    def aar(self, at, account):
        if (at, account) in self.approved:
            return self.approved[at, account]["aar"]
        s = 1 + self.get(at, account, "s_factor")
        if at in self.period_starts:
            return self.get(at, account, "annual_revenue") * s
        cpi, x = self.get(at, "", "cpi_change"), self.get(at, account, "x_factor")
        return self.aar(at - 1, account) * (1 + cpi) * (1 - x) * s

    def allowed(self, at, account):
        if account in ("dppc", "jsa"):
            return self.get(at, account, "expenditure")
        if (at, account) in self.approved:
            return self.approved[at, account]["allowed"]
        amount = self.aar(at, account)
        amount += sum(
            self.get(at, account, i) for i in ("incentive", "pass_through", "transitional")
        )
        # Each bespoke amount here arose two years before its cap.
        amount += self.get(at, account, "bespoke") * self.growth(at - 1) * self.growth(at)
        fee = self.get(at - 1, account, "licence_fee")
        if self.lagged:  # The preliminary decision has each rate a year earlier than the final.
            amount += fee * self.growth(at - 1) * self.growth(at - 2) ** 0.5
        else:
            amount += fee * self.growth(at) * self.growth(at - 1) ** 0.5
        actual, estimate = (self.get(at - 1, account, "levy", [s]) for s in ("actual", "estimate"))
        amount += (actual - estimate) * self.growth(at)
        return amount + (self.residue(at) if account == "duos" else 0)

    def recovery(self, at, account):
        return self.get(at, account, "revenue") - self.allowed(at, account)

    def residue(self, at):
        if at in self.residues or not self.has_ceased(at):
            return self.residues.get(at, 0.0)
        return -self.opening(at, "jsa") * self.growth(at) ** 0.5 - self.recovery(at, "jsa")

    def opening(self, at, account):
        if self.lagged:
            recorded = self.get(at, account, "opening_balance")
            return self.closing(at - 2, account) if at >= 2 else recorded
        return self.closing(at - 1, account) if at else self.get(0, account, "opening_balance")

    def b(self, at, account):
        if (at, account) in self.approved:
            return self.approved[at, account]["b"]
        if self.is_half(at) or (account == "jsa" and self.has_ceased(at)):
            return 0.0
        return -self.opening(at, account) * (1 if self.lagged else self.growth(at) ** 0.5)

    def closing(self, at, account):
        opening, moved = self.opening(at, account), self.recovery(at, account)
        if self.lagged:
            return (opening + moved) * self.growth(at) * self.growth(at + 1)
        moved += self.residue(at) if account == "jsa" else 0
        return opening * self.growth(at) + moved * self.growth(at) ** 0.5

    def approve(self, at, accounts):
        fixed = {
            (at, a): {"aar": self.aar(at, a), "allowed": self.allowed(at, a), "b": self.b(at, a)}
            for a in accounts
        }
        self.residues[at] = self.residue(at)
        self.approved.update(fixed)

    def worth_at_start(self, at):
        """Gives the value, when the first year began, of a dollar paid in this year."""
        value = 1 if self.lagged else self.growth(at) ** -0.5
        for earlier in range(at):
            value /= self.growth(earlier)
        return value


def side_constraint(rules, cpi, x, last, this, classes):
    """Gives the limit and each class's verdict, from the determinations' own formulas.

    `last` and `this` hold each year's AAR, b and incentive. `classes` gives each class's rows of
    last year's price, this year's price and this year's quantity, with every component among them.
    """
    before = {name: sum(old * q for old, _, q in rows) for name, rows in classes.items()}
    after = {name: sum(new * q for _, new, q in rows) for name, rows in classes.items()}
    scr, base = sum(before.values()), (1 + cpi) * (1 - min(x, 0)) * 1.02
    b, incentive = ((this[term] - last[term]) / scr for term in ("b", "incentive"))
    limit = {
        "vic-2016": base + b + incentive,
        "sa-2020": base + b,
        "aer-2024": (base - 1) * last["aar"] / scr + b + incentive + sum(last.values()) / scr,
    }[rules]
    return limit, {name: after[name] <= limit * before[name] for name in classes}
