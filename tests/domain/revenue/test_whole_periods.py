"""Plays whole periods year by year (record, approve, revise, record) against a simple model."""

import random

import pytest

from domain.revenue.accounts import account_year, carried_year
from domain.revenue.caps import revenue_cap
from tests.support.commands import write
from tests.support.examples import EXAMPLES
from tests.support.model import Model

SIZES = {"duos": 400e6, "dppc": 100e6, "jsa": 20e6, "metering": 30e6}
RATES = ("real_wacc", "cpi_change", "x_factor", "s_factor")
JUNE = {year: 100 + (year - 2020) ** 2 / 4 for year in range(2024, 2034)}  # a made-up index
CALM_YEARS = 4  # at the end, revenue meets the cap exactly, so that the accounts clear


def financial(first, count):
    return [f"{n}-{n % 100 + 1}" for n in range(first, first + count)]


def calendar(first, count):
    return [str(n) for n in range(first, first + count)]


def to_the_cent(value):
    return pytest.approx(value, abs=0.005)


class Play:
    def __init__(self, books, years, periods, lagged=False, ceases=None):
        self.books, self.years, self.periods, self.ceases = books, years, periods, ceases
        self.model, self.luck = Model(years, periods, lagged), random.Random(str(periods))
        self.rows, self.as_approved = [], {}
        self.calm = len(years) - CALM_YEARS

    def word(self, at, account, item, value):
        self.rows.append(f"{self.years[at]},{account},{item},,,{value}")

    def put(self, at, account, item, value, status="actual", arose=""):
        text, unit = f"{value:.6f}", "fraction" if item in RATES else ""
        self.model.recorded[at, account, item, status] = float(text)
        self.rows.append(f"{self.years[at]},{account},{item},,{status},{text},{unit},{arose}")

    def flush(self):
        if self.rows:
            self.books.load("\n".join(self.rows), correct="Restated")
        self.rows = []

    def about(self, amount, spread=0.03):
        return amount * self.luck.uniform(1 - spread, 1 + spread)

    def cap_terms(self, at, rules):
        for account in ("duos", "metering"):
            if at in self.periods:
                self.put(at, account, "annual_revenue", self.about(SIZES[account]))
            else:
                self.put(at, account, "x_factor", self.luck.uniform(-0.03, 0.03))
        if rules == "vic-2021-half":
            return
        self.put(at, "duos", "incentive", self.luck.uniform(-2e6, 2e6))
        self.put(at, "duos", "pass_through", self.about(1e6))
        if at >= 2:
            self.put(at, "duos", "bespoke", self.about(3e5), arose=self.years[at - 2])
        if rules == "gum-2026" and at >= 2:
            self.put(at - 1, "duos", "licence_fee", self.about(25e3))
        if rules == "vic-2016":
            self.put(at, "duos", "s_factor", self.luck.uniform(-0.02, 0.02))
            self.put(at, "duos", "transitional", self.about(1e5))
            self.put(at, "metering", "transitional", self.about(1e4))
            if at >= 2:
                self.put(at - 1, "duos", "licence_fee", self.about(25e3))
        elif at not in self.periods:
            self.put(at, "metering", "incentive", self.about(1e4))
            for status in ("estimate", "actual"):
                self.put(at - 1, "duos", "levy", self.about(5e6), status)

    def live(self, at):
        return [a for a in SIZES if not (a == "jsa" and self.ceases and at >= self.ceases)]

    def revise(self, at, status):
        for account in self.live(at):
            if account in ("dppc", "jsa") and at < self.calm:
                self.put(at, account, "expenditure", self.about(SIZES[account]), status)
            cap = self.model.allowed(at, account) + self.model.b(at, account)
            self.put(at, account, "revenue", self.about(cap) if at < self.calm else cap, status)

    def inflation(self, at):
        if self.periods[0] != "gum-2026":
            self.put(at, "", "cpi_change", self.luck.uniform(0, 0.05))
            return
        first = int(self.years[at][:4])
        self.model.recorded[at, "", "cpi_change", "actual"] = JUNE[first - 1] / JUNE[first - 2] - 1

    def record(self, at):
        self.put(at, "", "real_wacc", self.luck.uniform(0.02, 0.04))
        self.inflation(at)
        if at in self.periods:
            self.word(at, "", "rules", self.periods[at])
        self.cap_terms(at, self.periods[max(start for start in self.periods if start <= at)])
        for account in SIZES if at == 0 else ():
            if self.model.lagged:
                self.word(at, account, "method", "two-year-lag")
            self.put(at, account, "opening_balance", self.about(SIZES[account] / 100))
        if at == self.ceases:
            self.model.ceased = at
            self.word(at, "jsa", "ceased", "yes")
        for account in set(self.live(at)) & {"dppc", "jsa"}:
            self.put(at, account, "expenditure", SIZES[account], "forecast")
        for back, status in ((1, "estimate"), (2, "actual"))[:at]:
            self.revise(at - back, status)
        if at == 5:  # corrections to years that were approved long ago
            for account in SIZES:
                self.put(1, account, "revenue", self.about(self.model.get(1, account, "revenue")))
            self.put(2, "", "real_wacc", 0.05)
            self.put(2, "", "cpi_change", 0.06)
        self.flush()

    def caps(self, at):
        caps = {account: revenue_cap(*self.books.at(account, self.years[at])) for account in SIZES}
        return {
            account: (
                cap.balancing.value,
                cap.total.value if account in ("duos", "metering") else None,
            )
            for account, cap in caps.items()
        }

    def approve(self, at):
        for account, (b, total) in self.caps(at).items():
            assert float(b) == to_the_cent(self.model.b(at, account)), (at, account)
            if total is not None:
                assert float(total - b) == to_the_cent(self.model.allowed(at, account))
        self.as_approved[at] = self.caps(at)
        self.books.approve(self.years[at])
        self.model.approve(at, SIZES)

    def columns(self, account):
        past = [carried_year(*self.books.at(account, year)) for year in self.years[:-1]]
        return [*past, account_year(*self.books.at(account, self.years[-1]))]


VICTORIA = [*calendar(2016, 5), "2021-H1", *financial(2021, 5)]
PLAYS = {
    "vic-2016": (calendar(2011, 10), {0: "vic-2016", 5: "vic-2016"}),
    "sa-2020": (financial(2020, 10), {0: "sa-2020", 5: "sa-2020"}),
    "aer-2024": (financial(2024, 10), {0: "aer-2024", 5: "aer-2024"}),
    "through the half year": (VICTORIA, {0: "vic-2016", 5: "vic-2021-half", 6: "aer-2024"}),
    "a rule-set file": (financial(2026, 8), {0: "gum-2026", 4: "gum-2026"}),
    "two-year lag": (calendar(2011, 10), {0: "vic-2016", 5: "vic-2016"}, True),
    "schemes end": (financial(2024, 10), {0: "aer-2024", 5: "sa-2020"}, False, 3),
}


@pytest.mark.parametrize("name", PLAYS)
def test_no_approved_figure_moves_and_every_dollar_comes_back_once(books, name):
    if name == "a rule-set file":
        index = write("\n".join(f"{y}-Q2,cpi,{v}" for y, v in JUNE.items()), "year,item,value")
        books.import_files(EXAMPLES / "start" / "gum-2026.toml", index)
    play = Play(books, *PLAYS[name])
    model, last = play.model, len(play.years) - 1
    for at in range(last + 1):
        play.record(at)
        play.approve(at)
    play.revise(last, "forecast")
    play.flush()

    assert {at: play.caps(at) for at in play.as_approved} == play.as_approved
    for account in SIZES:
        columns = play.columns(account)
        for at, column in enumerate(columns[: last if model.lagged else None]):
            assert float(column.closing.value) == to_the_cent(model.closing(at, account))
        # At their value on one day, what was owed and what was returned cancel out.
        flows = [
            (float(column.recovery.value) + float(column.adjustment.value))
            * model.worth_at_start(at)
            for at, column in enumerate(columns)
        ]
        assert len(flows) == last + 1
        assert max(map(abs, flows)) > 10_000
        assert model.get(0, account, "opening_balance") + sum(flows) == to_the_cent(0)
    assert books.saved().json("verify")["findings"] == []


def test_the_residue_of_an_ended_scheme_leaves_jsa_and_joins_the_duos_cap_as_one_amount(books):
    play = Play(books, *PLAYS["schemes end"])
    for at in range(6):
        play.record(at)
        play.approve(at)
    for year in play.years[3:6]:
        [term] = [
            t for t in revenue_cap(*books.at("duos", year)).allowed.lines if t.item == "residue"
        ]
        assert abs(float(term.figure.value)) > 1000
        moved = account_year(*books.at("jsa", year)).adjustment
        assert float(term.figure.value) == to_the_cent(float(moved.value))
    assert float(account_year(*books.at("jsa", play.years[5])).closing.value) == to_the_cent(0)
