"""The price list with one tariff a row, for each account and in total."""

from collections.abc import Iterator, Mapping
from itertools import chain
from typing import NamedTuple

from domain.model.books import Books
from domain.model.events import TariffPriced
from domain.pricing.bills import tariffs_of
from domain.pricing.changes import Change, accounts_priced, price_change, sum_of
from domain.revenue.schedules import schedule
from domain.values.decimals import places_of
from domain.values.figures import NUMBER
from domain.values.items import ACCOUNT_LABELS
from domain.values.names import fold
from domain.values.years import Year
from ledger.reports.layouts import tariff_label
from ledger.reports.tariff_rows import grouped_by, merged_order, sharing_headings

TOTAL = "Total"
_FEWEST_PLACES, _MOST_PLACES = 2, 8
_MOST = 12  # components under one row of headings

Column = tuple[str, str]  # a component and its unit


class TariffRow(NamedTuple):
    label: str
    tariff_class: str
    prices: Mapping[Column, Change]


class Block(NamedTuple):
    """Tariffs that share their headings."""

    columns: list[Column]
    classes: dict[str, list[TariffRow]]


class PriceTable(NamedTuple):
    label: str
    blocks: list[Block]
    places: int
    has_before: bool


def _block(rows: list[TariffRow]) -> Block:
    columns = merged_order([list(row.prices) for row in rows])
    return Block(columns, grouped_by(rows, lambda row: row.tariff_class))


def _table(books: Books, year: Year, label: str, changes: Mapping[str, Change]) -> PriceTable:
    rows, spelt = [], dict[str, str]()
    for tariff in tariffs_of(books, year).values():
        prices = {
            (spelt.setdefault(fold(each.component), each.component), each.unit): changes[each.line]
            for each in tariff
            if each.line in changes
        }
        title = next((each.title for each in tariff if each.title), None)
        row = TariffRow(tariff_label(tariff[0].tariff, title), tariff[0].tariff_class, prices)
        rows += [row] if prices else []
    in_classes = chain(*grouped_by(rows, lambda row: fold(row.tariff_class)).values())
    blocks = [*map(_block, sharing_headings(in_classes, lambda r: dict.fromkeys(r.prices), _MOST))]
    places = [
        places_of(price) for c in schedule(books, year).values() for price in c.prices.values()
    ]
    has_before = any(each.before.value is not None for each in changes.values())
    return PriceTable(label, blocks, min(max(*places, _FEWEST_PLACES), _MOST_PLACES), has_before)


def _is_shown(account: str, component: TariffPriced, change: Change) -> bool:
    return account in component.prices or change.before.value is not None


def price_tables(books: Books, year: Year) -> Iterator[PriceTable]:
    """The total comes first, where there is more than one account."""
    components = schedule(books, year)
    accounts = {
        account: {
            line: change
            for line, each in components.items()
            if (change := price_change(books, account, year, each))
        }
        for account in accounts_priced(books, year)
    }
    if len(accounts) > 1:
        totals = {
            line: sum_of(parts, "Total price", each.name, NUMBER)
            for line, each in components.items()
            if (parts := [its[line] for its in accounts.values() if line in its])
        }
        yield _table(books, year, TOTAL, totals)
    for account, its in accounts.items():
        if shown := {n: c for n, c in its.items() if _is_shown(account, components[n], c)}:
            yield _table(books, year, ACCOUNT_LABELS[account], shown)
