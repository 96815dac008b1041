"""A year's prices against the distributor's own policy, and beside its last indicative prices."""

from collections.abc import Sequence

from ledger.reports.table import CHANGE, PRICE, Table, optional, row
from ledger.results import pricing as results

RULE_STATES = {"met": "met", "binding": "binds", "broken": "BROKEN", None: "not tested"}
_DIFFERENCES_ON_A_PAGE = 20


def rule_table(rules: Sequence[results.RuleTest]) -> Table:
    rows = [row(each["rule"], RULE_STATES[each["state"]], each["sentence"]) for each in rules]
    return Table(["Rule of the policy", "State", "What it says"], rows)


def beside_indicative_table(
    differences: Sequence[results.BesideIndicative], most: int | None = None
) -> Table:
    rows = [
        row(
            f"{each['tariff']} / {each['component']}",
            each["unit"],
            optional(each["indicative"], PRICE),
            optional(each["price"], PRICE),
            optional(each["change"], CHANGE),
        )
        for each in differences[:most]
    ]
    note = f"The {differences[0]['proposal']} proposal gave the indicative prices. "
    note += "Each price is the sum of its accounts, and the largest differences come first."
    if more := len(differences) - len(rows):
        note += f" The report has the other {more:,}."
    headings = ["Tariff / component", "Unit", "Indicative", "Now", "Difference"]
    return Table(headings, rows, [note], fold_after=_DIFFERENCES_ON_A_PAGE)
