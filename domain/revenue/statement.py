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
    expenditure_label,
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
    """Gives the revenue from charges. At a status with none recorded, it is price × quantity."""
    from_tariffs = partial(tariff_revenue, books, account, year)
    has_quantities = books.has(year, None, QUANTITY)
    return books.highest_complete(
        year, account, "revenue", from_tariffs if has_quantities else None
    )


def other_revenue(books: Books, account: str, year: Year) -> dict[str, CountedAmount]:
    return {item: amount for item in OTHER_REVENUE if (amount := books.get(year, account, item))}


def _items_as_statement_lines(counted: dict[str, CountedAmount]) -> list[StatementLine]:
    return [StatementLine(item, ITEMS[item].label, each.figure) for item, each in counted.items()]


def net_revenue(lines: Iterable[StatementLine]) -> Figure:
    """Adds up revenue lines.

    A deliberate under-recovery counts as collected, and what a failed retailer owes is taken off.
    """
    return total(-line.figure if line.item == "unpaid_rolr" else line.figure for line in lines)


def _warn_of_stale_other_revenue(
    books: Books, account: str, year: Year, charges: CountedAmount, others: dict[str, CountedAmount]
) -> Iterator[Finding]:
    """Warns of each other revenue item whose status is lower than that of the charges."""
    if is_assumed(charges.figure):
        return  # Nobody has recorded an assumed figure, so nothing lags behind it.
    for item, other in others.items():
        if other.figure.value and STATUSES.index(other.status) < STATUSES.index(charges.status):
            text = (
                f"{books.name}'s revenue for {account_and_year(account, year)} is {charges.status},"
                f" but its {item} is still the {other.status}. Record it again, even as 0."
            )
            cure = books.record_cure(year, account, item, charges.status)
            yield warning(text, cure, code="stale-status")


def revenue(books: Books, account: str, year: Year) -> StatementSide | None:
    """Gives the statement's revenue side, or None if an open account has no charges recorded."""
    charges = charges_revenue(books, account, year)
    if charges is None and not books.has_ceased(account, year):
        return None
    others = other_revenue(books, account, year)
    lines = _items_as_statement_lines({"revenue": charges} | others if charges else others)
    amount = net_revenue(lines)
    # An occasional item of 0 says nothing of how far along the year is.
    statuses = [other.status for other in others.values() if other.figure.value != 0]
    if charges:
        statuses.append(charges.status)
        stale = _warn_of_stale_other_revenue(books, account, year, charges, others)
        amount = amount.with_notes(*stale)
    amount = amount.named("Total revenue", account_and_year(account, year))
    return StatementSide(tuple(lines), amount, tuple(statuses))


def assumed_revenue(books: Books, account: str, year: Year, cap: Figure) -> StatementSide:
    """Assumes the charges that, with the other revenue items, meet the cap, but never below 0."""
    where = account_and_year(account, year)
    others = _items_as_statement_lines(other_revenue(books, account, year))
    room = cap - net_revenue(others) if others else cap
    text = f"{books.name} has no revenue for {where}"
    if room.value is not None and room.value < 0:
        text += ". The cap leaves no room for charges, so they are assumed to be 0."
    else:
        text += ", so the cap is assumed to be met exactly."
    cure = books.record_cure(year, account, "revenue", FORECAST)
    charges = room.at_least_zero().with_notes(note(text, cure, code="revenue-assumed"))
    charges = charges.named("Charges assumed to meet the cap", where)
    lines = (StatementLine("revenue", ITEMS["revenue"].label, charges), *others)
    return StatementSide(lines, net_revenue(lines).named("Total revenue", where), (FORECAST,))


def _spending_after_ceasing_warning(books: Books, year: Year) -> Finding:
    return warning(
        f"{books.name} forecasts JSA expenditure for {year}, but its schemes are marked as ceased,"
        " so the DUoS cap recovers it. If it is for a new scheme, start the account again.",
        Record(books.name, str(year), JSA, "ceased", value="no"),
        code="spending-after-ceased",
    )


def expenditure(books: Books, account: str, year: Year) -> StatementSide:
    where = account_and_year(account, year)
    if spent := books.get(year, account, "expenditure"):
        lines = tuple(
            StatementLine("expenditure", expenditure_label(event.name), figure)
            for event, figure in spent.lines
        )
        amount = total(line.figure for line in lines).with_notes(*spent.figure.notes)
        if books.has_ceased(account, year) and spent.status == FORECAST and spent.figure.value:
            amount = amount.with_notes(_spending_after_ceasing_warning(books, year))
        return StatementSide(lines, amount.named("Total expenditure", where), (spent.status,))
    if books.has_ceased(account, year):
        return StatementSide((), total(()).named("Total expenditure", where))
    charges = charges_revenue(books, account, year)
    status = charges.status if charges else FORECAST
    missing = books.missing_figure(year, account, "expenditure", "expenditure", status)
    return StatementSide((), missing)
