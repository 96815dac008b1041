"""Splits the change in a cap, and in a bill, into causes that add up to it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from domain.decisions.approval import is_only_price_capped
from domain.model.books import Books
from domain.pricing.bills import Bill, bill_for
from domain.pricing.revenue_targets import revenue_target
from domain.pricing.year_on_year import Change, change_of
from domain.revenue.allowed_revenue import x_factor
from domain.revenue.caps import revenue_cap
from domain.revenue.rates import cpi_change
from domain.revenue.schedules import quantities, schedule, unpriced_quantities
from domain.revenue.statement import net_revenue
from domain.values.figures import NUMBER, Figure, constant, total
from domain.values.findings import Finding, account_place, errors, warning
from domain.values.items import (
    ACCOUNT_LABELS,
    ACCOUNTS,
    CAPPED_ACCOUNTS,
    FORECAST,
    account_and_year,
)
from domain.values.years import HALF, Year

CAUSE_LABELS = {
    "cpi": "Inflation (CPI)",
    "x_factor": "X factor",
    "aar": "Other change in the AAR",
    "expenditure": "Expenditure",
    "incentive": "Incentive schemes",
    "transitional": "Transitional amounts",
    "pass_through": "Pass-through amounts",
    "bespoke": "Bespoke adjustments",
    "licence_fee": "Licence fee",
    "levy": "Levy true-up",
    "residue": "JSA residue",
    "balancing": "Balancing adjustment (b)",
    "volumes": "Volumes",
    "other": "Uncollected and other revenue",
    "rebalancing": "Rebalancing between prices",
}


class Cause(NamedTuple):
    account: str
    cause: str
    label: str
    amount: Figure
    is_unsplit: bool = False  # If so, the amount is the account's whole change in a bill.


class CapAsSet(NamedTuple):
    """Holds a cap as it stood when prices were set against it, at an annual rate."""

    total: Figure
    terms: dict[str, Figure]  # The terms are keyed by cause, and add up to the total.
    aar: Figure | None
    other_revenue: Figure


class CapBridge(NamedTuple):
    before: CapAsSet
    change: Change
    causes: list[Cause]


class BillBridge(NamedTuple):
    bill: Bill
    causes: list[Cause]


def _labelled_cause(account: str, cause: str, amount: Figure, where: str) -> Cause:
    label = CAUSE_LABELS[cause]
    return Cause(account, cause, label, amount.to_18_places().named(f"Change from: {label}", where))


def _annualise_if_half_year(amount: Figure, year: Year) -> Figure:
    return amount * 2 if year.kind == HALF else amount


def _books_as_approved(books: Books, year: Year) -> Books:
    return books.at_approval(year) if year in books.approvals else books


def _cap_split_into_terms(books: Books, account: str, year: Year) -> CapAsSet:
    cap, target = revenue_cap(books, account, year), revenue_target(books, account, year)
    by_cause: dict[str, list[Figure]] = {"balancing": [cap.balancing]}
    if account in CAPPED_ACCOUNTS or books.has_ceased(account, year):
        for line in cap.allowed.lines:
            cause = "aar" if line.item == "allowed_revenue" else line.item
            by_cause.setdefault(cause, []).append(line.figure)
        amount = cap.total
    else:  # Prices were set against the forecast of expenditure, whatever was spent.
        by_cause["expenditure"], amount = [target.cap - cap.balancing], target.cap
    return CapAsSet(
        _annualise_if_half_year(amount, year),
        {cause: _annualise_if_half_year(total(lines), year) for cause, lines in by_cause.items()},
        cap.aar and _annualise_if_half_year(cap.aar, year),
        _annualise_if_half_year(net_revenue(target.others), year),
    )


def _cap_terms_as_at_approval(books: Books, account: str, year: Year) -> CapAsSet:
    """Splits the cap as at its approval, or as it is now if it lacked a figure then."""
    then = _books_as_approved(books, year)
    if account in then.accounts_in(year):
        cap = _cap_split_into_terms(then, account, year)
        if cap.total.value is not None:
            return cap
    return _cap_split_into_terms(books, account, year)


def _aar_change_from_cpi_and_x_factor(
    books: Books, account: str, year: Year, aar: Figure | None
) -> dict[str, Figure]:
    """Works out what the CPI and the X factor add to last year's AAR, where they are known."""
    if aar is None:
        return {}
    then = _books_as_approved(books, year)
    cpi, x = cpi_change(then, year).figure, x_factor(then, account, year)
    parts = {"cpi": aar * cpi, "x_factor": -aar * (1 + cpi) * x}
    return {cause: part for cause, part in parts.items() if part.value is not None}


def cap_bridge(books: Books, account: str, year: Year) -> CapBridge:
    """Splits the change from last year's cap into causes. There are none if either is unknown."""
    where, zero = account_and_year(account, year), constant(0)
    before = _cap_terms_as_at_approval(books, account, books.timeline.previous(year))
    after = _cap_terms_as_at_approval(books, account, year)
    change = change_of(
        before.total.named("Last year's cap", where),
        after.total.named("This year's cap", where),
        where,
    )
    if change.change.value is None:
        return CapBridge(before, change, [])
    amounts = {
        cause: after.terms.get(cause, zero) - before.terms.get(cause, zero)
        for cause in before.terms | after.terms
    }
    if escalation := _aar_change_from_cpi_and_x_factor(books, account, year, before.aar):
        amounts |= escalation | {"aar": amounts["aar"] - total(escalation.values())}
    causes = [
        _labelled_cause(account, key, amounts[key], where) for key in CAUSE_LABELS if key in amounts
    ]
    return CapBridge(before, change, causes)


def cap_bridges(books: Books, year: Year) -> tuple[dict[str, CapBridge], list[Finding]]:
    """Splits the change in each account's cap, with findings that say why any is left out."""
    bridges: dict[str, CapBridge] = {}
    findings: list[Finding] = []
    for account in books.accounts_in(year):
        if is_only_price_capped(books, account, year):
            continue
        bridge = cap_bridge(books, account, year)
        if bridge.causes:
            bridges[account] = bridge
            findings += bridge.change.change.notes
            continue
        text = f"The change in the {account_and_year(account, year)} cap can't be split."
        findings += [
            missing._replace(severity="warning", text=f"{text} {missing.text}")
            for missing in errors(bridge.change.change.notes)[:1]
        ]
    return bridges, findings


def _revenue_at_old_and_new_prices(books: Books, year: Year) -> dict[str, Change]:
    """Gives each account's revenue from tariffs, at last year's prices (SCR) and at this year's."""
    forecasts = quantities(books, year, FORECAST)
    if unpriced_quantities(books, year, FORECAST):
        return {}
    use = [(price, forecasts.get(line)) for line, price in schedule(books, year).items()]
    return bill_for(books, year, "all customers", use).accounts


def _causes_of_bill_change_in_account(
    bill: Bill, account: str, cap: CapBridge, revenue: Change, year: Year
) -> Iterator[Cause]:
    """Gives the bill its share of each change in the account's revenue. The rest is rebalancing."""
    part, where = bill.accounts[account], f"{ACCOUNT_LABELS[account]}, {bill.name}"
    scr = _annualise_if_half_year(revenue.before, year)
    raised = _annualise_if_half_year(revenue.after, year)
    share = (part.before / scr).named("Share of revenue at last year's prices", where, NUMBER)
    other_revenue = cap.before.other_revenue
    amounts = {cause.cause: cause.amount for cause in cap.causes} | {
        "volumes": cap.change.before - other_revenue - scr,
        "other": raised - cap.change.after + other_revenue,
    }
    for key, amount in amounts.items():
        yield _labelled_cause(account, key, amount * share, where)
    yield _labelled_cause(account, "rebalancing", part.after - raised * share, where)


def _bill_change_not_split_warning(account: str, year: Year) -> Finding:
    return warning(
        f"The {ACCOUNT_LABELS[account]} part of each bill can't be split into causes, so it is all "
        "shown as rebalancing. The split needs every component's forecast quantity for "
        f"{year}, its price, and last year's price.",
        code="not-split",
        place=account_place(account, year),
    )


def _causes_of_bill_change(
    bill: Bill, year: Year, caps: dict[str, CapBridge], revenues: dict[str, Change]
) -> Iterator[Cause]:
    """Splits a bill's change into causes. There are none if either year's bill is unknown."""
    if bill.total.change.value is None:
        return
    for account in bill.accounts:
        if account in caps and account in revenues and revenues[account].before.value:
            yield from _causes_of_bill_change_in_account(
                bill, account, caps[account], revenues[account], year
            )
        else:
            change = bill.accounts[account].change
            yield Cause(account, "rebalancing", "Not split into causes", change, is_unsplit=True)


def bill_bridges(
    books: Books, year: Year, bills: Sequence[Bill], caps: dict[str, CapBridge]
) -> tuple[list[BillBridge], list[Finding]]:
    revenues = _revenue_at_old_and_new_prices(books, year) if bills else {}
    known = {a: revenue for a, revenue in revenues.items() if revenue.change.value is not None}
    bridges = [
        BillBridge(bill, list(_causes_of_bill_change(bill, year, caps, known))) for bill in bills
    ]
    billed = {cause.account for bridge in bridges for cause in bridge.causes}
    unsplit = [a for a in ACCOUNTS if a in billed and a in caps and a not in known]
    return bridges, [_bill_change_not_split_warning(account, year) for account in unsplit]
