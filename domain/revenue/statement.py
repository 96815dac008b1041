"""The revenue and expenditure sides of the unders and overs statement."""

from collections.abc import Iterable
from functools import partial
from typing import NamedTuple

from domain.model.books import Books
from domain.model.counting import Counted
from domain.model.memory import remembered
from domain.revenue.tariff_revenue import tariff_revenue
from domain.values.cures import Record
from domain.values.figures import Figure, total
from domain.values.findings import Finding, in_books, note, warning
from domain.values.items import (
    FORECAST,
    ITEMS,
    JSA,
    OTHER_REVENUE,
    QUANTITY,
    STATUSES,
    place_in_books,
)
from domain.values.years import Year


class Line(NamedTuple):
    item: str
    label: str
    figure: Figure


class Side(NamedTuple):
    lines: tuple[Line, ...]
    total: Figure
    statuses: tuple[str, ...] = ()


@remembered
def charges(books: Books, account: str, year: Year) -> Counted | None:
    """Revenue from charges: as recorded, or from tariffs at a status that has none recorded."""
    supply = partial(tariff_revenue, books, account, year)
    has_quantities = books.has(year, None, QUANTITY)
    return books.highest_complete(year, account, "revenue", supply if has_quantities else None)


def other_revenue(books: Books, account: str, year: Year) -> dict[str, Counted]:
    return {item: found for item in OTHER_REVENUE if (found := books.get(year, account, item))}


def _lines(counted: dict[str, Counted]) -> list[Line]:
    return [Line(item, ITEMS[item].label, each.figure) for item, each in counted.items()]


def net_revenue(lines: Iterable[Line]) -> Figure:
    """A deliberate under-recovery counts as collected. What a failed retailer owes does not."""
    return total(-line.figure if line.item == "unpaid_rolr" else line.figure for line in lines)


def revenue(books: Books, account: str, year: Year) -> Side | None:
    """None when no revenue from charges is recorded, and the account still expects some."""
    main = charges(books, account, year)
    if main is None and not books.has_ceased(account, year):
        return None
    counted = ({"revenue": main} if main else {}) | other_revenue(books, account, year)
    lines = _lines(counted)
    where = place_in_books(account, year)
    amount = net_revenue(lines)
    for item, each in counted.items():
        if main and each.figure.value and STATUSES.index(each.status) < STATUSES.index(main.status):
            text = (
                f"{books.name}'s revenue for {where} is {main.status}, but its {item} is still "
                f"the {each.status}. Record it again, even as 0."
            )
            mend = books.to_record(year, account, item, main.status)
            amount = amount.noting(
                warning(text, mend, code="stale-status", place=in_books(account, year))
            )
    statuses = tuple([each.status for each in counted.values()])
    return Side(tuple(lines), amount.named("Total revenue", where), statuses)


def assumed_revenue(books: Books, account: str, year: Year, cap: Figure) -> Side:
    """The charges that meet the cap exactly with the other revenue items, but never below 0."""
    where, others = place_in_books(account, year), _lines(other_revenue(books, account, year))
    wanted = cap - net_revenue(others) if others else cap
    text = f"{books.name} has no revenue for {where}, so the cap is assumed to be met exactly."
    if wanted.value is not None and wanted.value < 0:
        text = f"{books.name} has no revenue for {where}. The cap leaves no room for charges, so "
        text += "they are assumed to be 0."
    said = note(text, books.to_record(year, account, "revenue", FORECAST), code="revenue-assumed")
    amount = wanted.at_least_zero().noting(said).named("Charges assumed to meet the cap", where)
    lines = (Line("revenue", ITEMS["revenue"].label, amount), *others)
    return Side(lines, net_revenue(lines).named("Total revenue", where), (FORECAST,))


def _after_the_end(books: Books, year: Year, spent: Counted) -> list[Finding]:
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


def expenditure(books: Books, account: str, year: Year) -> Side:
    where = place_in_books(account, year)
    if spent := books.get(year, account, "expenditure"):
        lines = [Line("expenditure", e.name or "Expenditure", figure) for e, figure in spent.lines]
        amount = total(line.figure for line in lines).noting(*spent.figure.notes)
        amount = amount.noting(*_after_the_end(books, year, spent)) if account == JSA else amount
        return Side(tuple(lines), amount.named("Total expenditure", where), (spent.status,))
    if books.has_ceased(account, year):
        return Side((), total(()).named("Total expenditure", where))
    known = charges(books, account, year)
    status = known.status if known else STATUSES[0]
    return Side((), books.lacks(year, account, "expenditure", "expenditure", status))
