"""Any sequence of writes leaves a ledger that verifies, and whose past answers stand still."""

import os
import random
from collections import Counter

import pytest

from ledger import InputError, Ledger
from tests.support.commands import ENTRIES, TARIFFS, write

FIRST_NAMES = ("Ash", "Elm")
YEARS = ("2024-25", "2025-26", "2026-27")
STEPS = 45
# For a longer search, run this with UNDERS_SEEDS=200.
SEEDS = range(int(os.environ.get("UNDERS_SEEDS", "4")))


class User:
    """Writes at random. Few values are on offer, so files often repeat one another."""

    def __init__(self, seed):
        self.random, self.ledger = random.Random(seed), Ledger(f"ledger-{seed}.db")
        self.pick, self.heads = self.random.choice, []

    def event(self):
        """Recent writes are chosen most often, as few older ones can be taken back."""
        if self.random.random() < 0.6:
            return self.pick(self.heads[-4:])
        return self.random.randint(1, self.heads[-1])

    def figure(self):
        name, year, pick = self.pick(FIRST_NAMES), self.pick(YEARS), self.pick
        status, line = pick(["forecast", "estimate", "actual"]), pick(["", "Homes", "Shops"])
        return pick(
            [
                f"{name},{year},,wacc,,,{pick([5, 6])}%",
                f"{name},{year},duos,aar,,,{pick([100, 1000])}",
                f"{name},{year},duos,incentive,{line},,{pick([5, 90])}",
                f"{name},{year},duos,revenue,{line},{status},{pick([100, 300])}",
                f"{name},{year},dppc,expenditure,{line},{status},10",
                f"{name},{YEARS[0]},,rules,,,{pick(['aer-2024', 'gum'])}",
                f"-,{pick(['2022', '2023', '2024'])}-Q4,,cpi,,,{pick([130, 135])}",
            ]
        )

    def file(self):
        name = self.pick(["a.csv", "b.csv"])
        if self.random.random() < 0.2:
            place = f"{self.pick(FIRST_NAMES)},{self.pick(YEARS)},Homes"
            tariffs = self.random.sample("ABC", 2)
            rows = [f"{place},{each},Energy,$/kWh,{self.pick([1, 2])},40" for each in tariffs]
            return write("\n".join(rows), f"distributor,{TARIFFS}", name)
        rows = {row.rpartition(",")[0]: row for row in (self.figure() for _ in range(5))}
        again = [f"{each},{YEARS[0]},duos,revenue,,estimate,100" for each in FIRST_NAMES]
        rows |= {row.rpartition(",")[0]: row for row in again if self.random.random() < 0.3}
        return write("\n".join(rows.values()), f"distributor,{ENTRIES}", name)

    def start(self):
        rows = [
            f"{name},{year},{figure}"
            for name in FIRST_NAMES
            for year in YEARS
            for figure in (",wacc,,,5%", "duos,aar,,,100", "duos,revenue,,estimate,100")
        ]
        file = write("\n".join(rows), f"distributor,{ENTRIES}", "start.csv")
        self.heads.append(self.ledger.import_files(file)["head"]["event"])

    def do_import(self):
        return self.ledger.import_files(self.file(), correct="Why")

    def do_replace(self):
        return self.ledger.import_files(self.file(), correct="Why", replace=True)

    def do_rule_set(self):
        file = write(f'based_on = "{self.pick(["aer-2024", "sa-2020"])}"', 'name = "gum"', "g.toml")
        return self.ledger.import_files(file, correct="Why")

    def do_record(self):
        name, year, account, item, line, status, value = self.figure().split(",")
        given = {"account": account or None, "name": line or None, "status": status or None}
        return self.ledger.record(name, year, item, value, correct="Why", **given)

    def do_retract(self):
        return self.ledger.retract(self.event(), reason="Why")

    def do_undo(self):
        return self.ledger.undo(self.event(), reason="Why")

    def do_rename(self):
        return self.ledger.rename(self.pick(FIRST_NAMES), self.pick(["Oak", "Fir"]), reason="Why")

    def do_confirm(self):
        doubted = [f["event"] for f in self.ledger.balance()["findings"] if f["event"]]
        return self.ledger.confirm(self.pick(doubted or [self.event()]), reason="Why")

    def do_approve(self):
        return self.ledger.approve(self.pick(FIRST_NAMES), self.pick(YEARS[:2]))

    def do_reopen(self):
        return self.ledger.reopen(self.pick(FIRST_NAMES), self.pick(YEARS[:2]), reason="Why")

    def answers(self, **point):
        def ask(question, *words):
            try:
                return question(*words, **point) | {"as_of": None}
            except InputError as refusal:
                return [finding.code for finding in refusal.findings]

        caps = [ask(self.ledger.cap, name, "duos", YEARS[1]) for name in FIRST_NAMES]
        return [ask(self.ledger.balance), *caps]


KINDS = [name for name in vars(User) if name.startswith("do_")]
WEIGHTS = [{"do_undo": 5, "do_approve": 2, "do_import": 2}.get(kind, 1) for kind in KINDS]


@pytest.mark.parametrize("seed", SEEDS)
def test_after_any_write_the_ledger_verifies_and_its_past_is_unchanged(seed):
    user, made = User(seed), Counter()
    user.start()
    past = {user.heads[-1]: user.answers()}
    for kind in user.random.choices(KINDS, WEIGHTS, k=STEPS):
        try:
            user.heads.append(getattr(user, kind)()["head"]["event"])
        except InputError:
            assert user.ledger.log(limit=0)["as_of"]["event"] == user.heads[-1], kind
            continue
        made[kind] += 1
        past[user.heads[-1]] = user.answers()
        assert user.ledger.verify()["findings"] == [], kind
        moment = user.pick(list(past))
        assert user.answers(as_of=moment) == past[moment], kind
    assert len(made) >= 4
    if (last := user.heads[-1]) != user.heads[-2]:
        user.ledger.undo(last, reason="The last write can always be undone")
        assert user.answers() == past[user.heads[-2]]
