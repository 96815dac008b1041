"""The revenue and expenditure sides of the unders and overs statement."""

from functools import partial
from typing import NamedTuple

from domain.model.books import Books, Counted, highest_complete
from domain.model.memory import remembered
from domain.revenue.tariff_revenue import tariff_revenue
from domain.values.figures import Figure, total
from domain.values.findings import warning
from domain.values.items import ITEMS, OTHER_REVENUE, QUANTITY, STATUSES, place_in_books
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
    by_status = books.distributor.recorded(year, account, "revenue")
    return highest_complete(
        books, year, by_status, supply if books.has(year, None, QUANTITY) else None
    )


def other_revenue(books: Books, account: str, year: Year) -> dict[str, Counted]:
    return {item: found for item in OTHER_REVENUE if (found := books.get(year, account, item))}


def net_revenue(lines: list[Line]) -> Figure:
    """A deliberate under-recovery counts as collected. What a failed retailer owes does not."""
    return total(-line.figure if line.item == "unpaid_rolr" else line.figure for line in lines)


def revenue(books: Books, account: str, year: Year) -> Side | None:
    """None when no revenue from charges is recorded, and the account still expects some."""
    main = charges(books, account, year)
    if main is None and not books.has_ceased(account, year):
        return None
    counted = ({"revenue": main} if main else {}) | other_revenue(books, account, year)
    lines = [Line(item, ITEMS[item].label, each.figure) for item, each in counted.items()]
    where = place_in_books(account, year)
    amount = net_revenue(lines)
    for item, each in counted.items():
        if main and each.figure.value and STATUSES.index(each.status) < STATUSES.index(main.status):
            text = (
                f"{books.name}'s revenue for {where} is {main.status}, but its {item} is still "
                f"the {each.status}. Record it again, even as 0."
            )
            mend = books.to_record(year, account, item, main.status)
            amount = amount.noting(warning(text, mend))
    statuses = tuple([each.status for each in counted.values()])
    return Side(tuple(lines), amount.named("Total revenue", where), statuses)


def expenditure(books: Books, account: str, year: Year) -> Side:
    where = place_in_books(account, year)
    if spent := books.get(year, account, "expenditure"):
        lines = [Line("expenditure", e.name or "Expenditure", figure) for e, figure in spent.lines]
        amount = total(line.figure for line in lines).noting(*spent.figure.notes)
        return Side(tuple(lines), amount.named("Total expenditure", where), (spent.status,))
    if books.has_ceased(account, year):
        return Side((), total(()).named("Total expenditure", where))
    known = charges(books, account, year)
    status = known.status if known else STATUSES[0]
    return Side((), books.lacks(year, account, "expenditure", "expenditure", status))
