"""Builds the tables of a year's prices against the policy,
and beside the last indicative prices.
"""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from domain.values.decimals import decimal_places
from ledger.reports.table import CHANGE, PRICE, Style, Table, optional, places, row
from ledger.results import pricing as results

RULE_STATES = {"met": "met", "binding": "binds", "broken": "BROKEN", None: "not tested"}
_DIFFERENCES_ON_A_PAGE = 20


def billed_style(prices: Iterable[Decimal | None]) -> Style:
    """Picks the decimals of the longest price for a whole table, so that the digits line up."""
    decimals = max((decimal_places(each) for each in prices if each is not None), default=0)
    return places(decimals) if 0 <= decimals <= PRICE.most else PRICE


def rule_table(rules: Sequence[results.RuleTest]) -> Table:
    rows = [row(each["rule"], RULE_STATES[each["state"]], each["sentence"]) for each in rules]
    return Table(["Rule of the policy", "State", "What it says"], rows)


def beside_indicative_table(
    differences: Sequence[results.BesideIndicative], most: int | None = None
) -> Table:
    style = billed_style(p for each in differences for p in (each["indicative"], each["price"]))
    rows = [
        row(
            f"{each['tariff']} / {each['component']}",
            each["unit"],
            optional(each["indicative"], style),
            optional(each["price"], style),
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
