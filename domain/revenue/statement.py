"""Works out the revenue and expenditure sides of the unders and overs statement."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

from domain.model.assumed import is_assumed
from domain.model.books import Books
from domain.model.cache import cached_by_year
from domain.model.counting import CountedAmount
from domain.revenue.tariff_revenue import tariff_revenue
from domain.values.cures import Record
from domain.values.figures import Figure, total
from domain.values.findings import Finding, note, warning
from domain.values.items import (
    FORECAST,
    ITEMS,
    JSA,
    OTHER_REVENUE,
    QUANTITY,
    STATUSES,
    account_and_year,
)
from domain.values.years import Year


class StatementLine(NamedTuple):
    item: str
    label: str
    figure: Figure


class StatementSide(NamedTuple):
    lines: tuple[StatementLine, ...]
    total: Figure
    statuses: tuple[str, ...] = ()


@cached_by_year
def charges_revenue(books: Books, account: str, year: Year) -> CountedAmount | None:
    """Gives the revenue from charges: as recorded, or from tariffs at a status that has none."""
    supply = partial(tariff_revenue, books, account, year)
    has_quantities = books.has(year, None, QUANTITY)
    return books.highest_complete(year, account, "revenue", supply if has_quantities else None)


def other_revenue(books: Books, account: str, year: Year) -> dict[str, CountedAmount]:
    return {item: found for item in OTHER_REVENUE if (found := books.get(year, account, item))}


def _items_as_statement_lines(counted: dict[str, CountedAmount]) -> list[StatementLine]:
    return [StatementLine(item, ITEMS[item].label, each.figure) for item, each in counted.items()]


def net_revenue(lines: Iterable[StatementLine]) -> Figure:
    """Adds up revenue lines.

    A deliberate under-recovery counts as collected, and what a failed retailer owes is taken off.
    """
    return total(-line.figure if line.item == "unpaid_rolr" else line.figure for line in lines)


def _warn_of_items_behind_charges(
    books: Books, account: str, year: Year, main: CountedAmount, others: dict[str, CountedAmount]
) -> Iterator[Finding]:
    """Warns of each other revenue item whose status is lower than that of the charges."""
    if is_assumed(main.figure):
        return  # Nobody has recorded an assumed figure, so nothing lags behind it.
    for item, each in others.items():
        if each.figure.value and STATUSES.index(each.status) < STATUSES.index(main.status):
            text = (
                f"{books.name}'s revenue for {account_and_year(account, year)} is {main.status}, "
                f"but its {item} is still the {each.status}. Record it again, even as 0."
            )
            mend = books.record_cure(year, account, item, main.status)
            yield warning(text, mend, code="stale-status")


def revenue(books: Books, account: str, year: Year) -> StatementSide | None:
    """Gives the statement's revenue side, or None if an open account has no charges recorded."""
    main = charges_revenue(books, account, year)
    if main is None and not books.has_ceased(account, year):
        return None
    others = other_revenue(books, account, year)
    lines = _items_as_statement_lines({"revenue": main} | others if main else others)
    amount = net_revenue(lines)
    # An occasional item of 0 says nothing of how far along the year is.
    statuses = [each.status for each in others.values() if each.figure.value != 0]
    if main:
        statuses.append(main.status)
        amount = amount.with_notes(
            *_warn_of_items_behind_charges(books, account, year, main, others)
        )
    amount = amount.named("Total revenue", account_and_year(account, year))
    return StatementSide(tuple(lines), amount, tuple(statuses))


def assumed_revenue(books: Books, account: str, year: Year, cap: Figure) -> StatementSide:
    """Assumes the charges that, with the other revenue items, meet the cap, but never below 0."""
    where, others = (
        account_and_year(account, year),
        _items_as_statement_lines(other_revenue(books, account, year)),
    )
    wanted = cap - net_revenue(others) if others else cap
    text = f"{books.name} has no revenue for {where}, so the cap is assumed to be met exactly."
    if wanted.value is not None and wanted.value < 0:
        text = f"{books.name} has no revenue for {where}. The cap leaves no room for charges, so "
        text += "they are assumed to be 0."
    said = note(text, books.record_cure(year, account, "revenue", FORECAST), code="revenue-assumed")
    amount = wanted.at_least_zero().with_notes(said).named("Charges assumed to meet the cap", where)
    lines = (StatementLine("revenue", ITEMS["revenue"].label, amount), *others)
    return StatementSide(lines, net_revenue(lines).named("Total revenue", where), (FORECAST,))


def _warn_of_spending_after_schemes_ceased(
    books: Books, year: Year, spent: CountedAmount
) -> list[Finding]:
    if not (books.has_ceased(JSA, year) and spent.status == FORECAST and spent.figure.value):
        return []
    text = (
        f"{books.name} forecasts JSA expenditure for {year}, but its schemes are marked as ceased,"
        " so the DUoS cap recovers it. If it is for a new scheme, start the account again."
    )
    return [
        warning(
            text,
            Record(books.name, str(year), JSA, "ceased", value="no"),
            code="spending-after-ceased",
        )
    ]


def expenditure(books: Books, account: str, year: Year) -> StatementSide:
    where = account_and_year(account, year)
    if spent := books.get(year, account, "expenditure"):
        lines = [
            StatementLine("expenditure", e.name or "Expenditure", figure)
            for e, figure in spent.lines
        ]
        amount = total(line.figure for line in lines).with_notes(*spent.figure.notes)
        amount = (
            amount.with_notes(*_warn_of_spending_after_schemes_ceased(books, year, spent))
            if account == JSA
            else amount
        )
        return StatementSide(
            tuple(lines), amount.named("Total expenditure", where), (spent.status,)
        )
    if books.has_ceased(account, year):
        return StatementSide((), total(()).named("Total expenditure", where))
    known = charges_revenue(books, account, year)
    status = known.status if known else STATUSES[0]
    return StatementSide(
        (), books.missing_figure(year, account, "expenditure", "expenditure", status)
    )
