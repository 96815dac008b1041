"""Builds one page for a board: what a household pays, why that changed, and whether it complies.

The page holds plain amounts and our own words. Nothing on it leads back to a recorded figure, so
the public version can carry it as it is.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from domain.model.books import Books
from domain.pricing.bills import Bill
from domain.pricing.typical_customers import average_and_typical_bills, recorded_uses
from domain.pricing.year_on_year import Change
from domain.review.bridge import CapBridge, Cause, bill_bridges, cap_bridges
from domain.values.decimals import CENT, dollars, percent, rounded
from domain.values.items import DPPC, DUOS, JSA, METERING
from domain.values.names import listed
from domain.values.years import HALF, Year
from ledger.reports.document import (
    WATERFALL,
    Beside,
    Block,
    Card,
    Chart,
    Paragraph,
    Section,
    Series,
)
from ledger.reports.subjects.overall_verdict import Verdict
from ledger.reports.table import MOVEMENT, Number, Table, row, total_row
from ledger.reports.wording import lower_first, tariff_label, upper_first

_HOUSEHOLD_NAME_PATTERN = re.compile(
    r"(?<!non-)(?<!non )\b(resid|household|domestic|home)", re.IGNORECASE
)
_MAX_REASONS_NAMED_FOR_RISE_OR_FALL = 3
_ACCOUNTS_IN_PLAIN_WORDS = {
    DUOS: "distribution",
    DPPC: "transmission",
    JSA: "schemes",
    METERING: "metering",
}


class Reason(NamedTuple):
    name: str
    meaning: str


_OTHER_ADJUSTMENTS_REASON = Reason(
    "Other adjustments", "Fees, levies and one-off amounts that the AER allows."
)
_REASON_WHEN_CAUSES_ARE_UNKNOWN = Reason(
    "Other charges", "These charges have no revenue cap, or a figure is lacking."
)
_PRICE_CHANGE_REASON_BY_PASSED_ON_COST = {
    DPPC: Reason("Transmission charges", "What transmission networks charge, passed on at cost."),
    JSA: Reason("Government schemes", "What state or territory schemes cost, passed on at cost."),
}
_REASON_BY_CAUSE = {
    "cpi": Reason("Inflation", "The revenue that the regulator (AER) allows follows the CPI."),
    "x_factor": Reason("The AER's X factor", "The yearly step beyond inflation, set by the AER."),
    "aar": Reason("Reset of revenue", "A new determination, or another change to base revenue."),
    "incentive": Reason("Incentive schemes", "The change in rewards or penalties for performance."),
    "pass_through": Reason("Pass-through costs", "The change in extra costs that the AER allows."),
    "balancing": Reason(
        "Past years' balance",
        "The change in what is made up, or handed back, for collecting too little or too much.",
    ),
    "volumes": Reason("Sales volumes", "Revenue is capped, so lower sales mean higher prices."),
    "other": Reason("Uncollected revenue", "Room left under the caps, and other revenue."),
    "rebalancing": Reason("Rebalancing", "This bill's prices move more or less than the average."),
}


def _plain_reason_for_bridge_cause(cause: Cause) -> Reason:
    if cause.is_unsplit:
        return _REASON_WHEN_CAUSES_ARE_UNKNOWN
    if cause.cause == "expenditure":
        return _PRICE_CHANGE_REASON_BY_PASSED_ON_COST[cause.account]
    return _REASON_BY_CAUSE.get(cause.cause, _OTHER_ADJUSTMENTS_REASON)


def _split_change_by_reason_to_the_cent(
    causes: Iterable[Cause], change: Decimal
) -> dict[Reason, Decimal]:
    """Sums the causes by reason, sharing out spare cents so that the page adds up as printed."""
    amounts: dict[Reason, Decimal] = {}
    for cause in causes:
        reason = _plain_reason_for_bridge_cause(cause)
        amounts[reason] = amounts.get(reason, Decimal(0)) + (cause.amount.value or 0)
    cents = {reason: rounded(amount, 2) for reason, amount in amounts.items()}
    while spare := change - sum(cents.values()):
        step = CENT.copy_sign(spare)
        cents[max(cents, key=lambda reason: (amounts[reason] - cents[reason]) * step)] += step
    rises_first = sorted(cents, key=lambda reason: (cents[reason] < 0, -abs(cents[reason])))
    return {reason: cents[reason] for reason in rises_first if cents[reason]}


def household_bill(bills: Iterable[Bill]) -> Bill | None:
    """Picks the first typical household's bill, or else the largest residential tariff's average.

    Where no bill is residential, the same order chooses among the rest.
    """

    def rank(bill: Bill) -> tuple[bool, bool, Decimal]:
        count = bill.customers.value if bill.customers else None
        return _is_household(bill), bill.is_typical, count or Decimal(0)

    return max((b for b in bills if b.total.change.value is not None), key=rank, default=None)


def _is_household(bill: Bill) -> bool:
    return bool(
        _HOUSEHOLD_NAME_PATTERN.search(bill.tariff_class)
        or _HOUSEHOLD_NAME_PATTERN.search(bill.name)
    )


def _rise_or_fall_in_words(before: Decimal, after: Decimal, money: Callable[[Decimal], str]) -> str:
    if before == after:
        return "unchanged"
    size = abs(after - before)
    rate = f" ({percent(size / before, 2)})" if before > 0 else ""
    return f"{'up' if after > before else 'down'} {money(size)}{rate}"


def _dollars_or_millions(amount: Decimal) -> str:
    in_millions = abs(amount) >= 10**6
    return f"{dollars(amount.scaleb(-6))} million" if in_millions else dollars(amount)


def _sentences_on_main_reasons(amounts: dict[Reason, Decimal], in_millions: bool) -> str:
    money = _dollars_or_millions if in_millions else dollars
    sentences = []
    for verb, sign in (("Pushing it up", 1), ("Holding it down", -1)):
        reasons = [
            f"{lower_first(reason.name)} ({money(abs(amount))})"
            for reason, amount in amounts.items()
            if amount * sign > 0
        ]
        if reasons:
            most = " most" if len(reasons) > _MAX_REASONS_NAMED_FOR_RISE_OR_FALL else ""
            sentences.append(
                f"{verb}{most}: {listed(reasons[:_MAX_REASONS_NAMED_FOR_RISE_OR_FALL])}."
            )
    return " ".join(sentences)


def _chart_and_table_of_reasons(
    what: str, amounts: dict[Reason, Decimal], in_millions: bool = False
) -> list[Block]:
    if not amounts:
        return []
    if list(amounts) == [_REASON_WHEN_CAUSES_ARE_UNKNOWN]:
        return [
            Paragraph(
                f"The change can't be split into causes. {_REASON_WHEN_CAUSES_ARE_UNKNOWN.meaning}"
            )
        ]
    change, label = sum(amounts.values(), Decimal(0)), f"Change in {what}"
    series = Series(label, [*amounts.values(), change])
    names = [*(reason.name for reason in amounts), "Whole change"]
    rows = [row(name, Number(amount, MOVEMENT), why) for (name, why), amount in amounts.items()]
    rows.append(total_row("Whole change", Number(change, MOVEMENT), ruled=True))
    unit = "$m" if in_millions else "$"
    return [
        Paragraph(_sentences_on_main_reasons(amounts, in_millions)),
        Chart(label, WATERFALL, names, [series], unit, is_bridge=True),
        Table(["Cause", unit, "What it means"], rows, unit=unit, wrapped_column=2),
    ]


def _sum_old_and_new_amounts(changes: Sequence[Change]) -> tuple[Decimal, Decimal]:
    """Sums each side of the changes, to the cent."""
    before = sum(filter(None, (change.before.value for change in changes)), Decimal(0))
    after = sum(filter(None, (change.after.value for change in changes)), Decimal(0))
    return rounded(before, 2), rounded(after, 2)


def _allowed_revenue_card(year: Year, caps: dict[str, CapBridge]) -> Card:
    before, after = _sum_old_and_new_amounts([cap.change for cap in caps.values()])
    title = f"Revenue allowed in {year}" + (", at an annual rate" if year.kind == HALF else "")
    accounts = listed(_ACCOUNTS_IN_PLAIN_WORDS[account] for account in caps)
    change_in_words = _rise_or_fall_in_words(before, after, _dollars_or_millions)
    return Card(
        title,
        _dollars_or_millions(after),
        [("", f"{upper_first(change_in_words)} on last year, for {accounts}.")],
    )


def _bill_card_and_explanation(
    year: Year, bill: Bill, causes: Sequence[Cause]
) -> tuple[Card, list[Block]]:
    before, after = _sum_old_and_new_amounts([bill.total])
    change_in_words = _rise_or_fall_in_words(before, after, dollars)
    noun = "household" if _is_household(bill) else "customer"
    who = (
        f"A typical {noun} on {bill.tariff} ({bill.name})"
        if bill.is_typical
        else f"The average {noun} on {tariff_label(bill.tariff, bill.name)}"
    )
    weekly = abs(after - before) * 7 / year.days
    each_week = f" That is about {dollars(weekly)} a week." if weekly >= CENT else ""
    sentence = (
        f"{who} pays {dollars(after)} for the network in {year}. For the same use at last year's "
        f"prices it would pay {dollars(before)}, so its bill is {change_in_words}.{each_week}"
    )
    card = Card(
        f"A {noun}'s network bill", after, [("", f"{upper_first(change_in_words)} on last year.")]
    )
    scope = "This is only the network's part of an electricity bill, and it is before GST."
    amounts = _split_change_by_reason_to_the_cent(causes, after - before) if causes else {}
    blocks = _chart_and_table_of_reasons("the bill", amounts)
    return card, [Paragraph(sentence), *blocks, Paragraph(scope, is_quiet=True)]


def _revenue_explanation_in_place_of_bill(caps: dict[str, CapBridge]) -> list[Block]:
    sentence = (
        "No bill is shown, because that needs this year's prices and forecast quantities, and "
        "last year's prices."
    )
    if not caps:
        return [Paragraph(sentence)]
    before, after = _sum_old_and_new_amounts([cap.change for cap in caps.values()])
    causes = (cause for cap in caps.values() for cause in cap.causes)
    amounts = _split_change_by_reason_to_the_cent(causes, after - before)
    in_millions = max(map(abs, amounts.values()), default=0) >= 10**6
    change_in_words = _rise_or_fall_in_words(before, after, _dollars_or_millions)
    return [
        Paragraph(
            f"{sentence} The revenue allowed is {_dollars_or_millions(after)}: {change_in_words}."
        ),
        *_chart_and_table_of_reasons("the revenue allowed", amounts, in_millions),
    ]


def with_typical_customers(books: Books, year: Year, averages: Sequence[Bill]) -> Sequence[Bill]:
    """Adds the bills of any recorded typical customers on the same tariffs."""
    if not (averages and recorded_uses(books)):
        return averages
    tariffs = {bill.tariff for bill in averages}
    return [bill for bill in average_and_typical_bills(books, year)[0] if bill.tariff in tariffs]


def board_page(books: Books, year: Year, bills: Sequence[Bill], verdict: Verdict) -> Section:
    """Builds the page. It shows one of `bills`, so a public page must be given only public ones."""
    caps, _ = cap_bridges(books, year)
    cards = [_allowed_revenue_card(year, caps)] if caps else []
    cards.append(Card("Does it comply?", verdict.headline, [("", verdict.detail)]))
    if bill := household_bill(bills):
        [bridge], _ = bill_bridges(books, year, [bill], caps)
        card, blocks = _bill_card_and_explanation(year, bill, bridge.causes)
        cards.insert(0, card)
    else:
        blocks = _revenue_explanation_in_place_of_bill(caps)
    title = f"Summary for the board: {books.name}'s network prices for {year}"
    return Section("Board", title, [Beside([[c] for c in cards]), *blocks], has_own_page=True)
