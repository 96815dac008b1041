"""Builds the tables that set a year's prices against the policy and the last indicative prices."""

from collections.abc import Iterable, Sequence
from decimal import Decimal

from domain.values.decimals import decimal_places
from ledger.reports.table import CHANGE, PRICE, NumberStyle, Table, number_or_blank, places, row
from ledger.reports.wording import component_label
from ledger.results import pricing as results

RULE_STATE_LABELS = {"met": "met", "binding": "binds", "broken": "BROKEN", None: "not tested"}
_ROWS_BEFORE_FOLDING = 20


def common_price_style(prices: Iterable[Decimal | None]) -> NumberStyle:
    """Picks the decimals of the longest price for a whole table, so that the digits line up."""
    decimals = max((decimal_places(each) for each in prices if each is not None), default=0)
    return places(decimals) if 0 <= decimals <= PRICE.most_places else PRICE


def rule_table(rules: Sequence[results.RuleTest], *, with_sentences: bool = True) -> Table:
    rows = [row(r["rule"], RULE_STATE_LABELS[r["state"]], r["sentence"]) for r in rules]
    table = Table(["Rule of the policy", "State", "What it says"], rows)
    return table if with_sentences else table.without("What it says")


def beside_indicative_table(
    differences: Sequence[results.BesideIndicative], most: int | None = None
) -> Table:
    style = common_price_style(
        p for each in differences for p in (each["indicative"], each["price"])
    )
    rows = [
        row(
            component_label(each),
            each["unit"],
            number_or_blank(each["indicative"], style),
            number_or_blank(each["price"], style),
            number_or_blank(each["change"], CHANGE),
        )
        for each in differences[:most]
    ]
    note = f"The {differences[0]['proposal']} proposal gave the indicative prices. "
    note += "Each price is the sum of its accounts, and the largest differences come first."
    if more := len(differences) - len(rows):
        note += f" The report has the other {more:,}."
    headings = ["Tariff / component", "Unit", "Indicative", "Now", "Difference"]
    return Table(headings, rows, [note], fold_after=_ROWS_BEFORE_FOLDING)
