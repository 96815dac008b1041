"""Builds the price list to publish: this year's prices, last year's and the change, by tariff."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from domain.model.books import Books
from domain.model.events import TariffPriced
from domain.model.line_keys import LineKey
from domain.pricing.year_on_year import Change, accounts_priced, price_change, sum_of_changes
from domain.values.decimals import decimal_places
from domain.values.figures import NUMBER
from domain.values.items import ACCOUNT_LABELS
from domain.values.names import fold
from domain.values.years import Year
from ledger.reports.document import Layers, Section
from ledger.reports.table import (
    CHANGE,
    Cell,
    Heading,
    Number,
    Style,
    Table,
    group_row,
    places,
    row,
)
from ledger.reports.tariff_rows import grouped_by, merged_order, sharing_headings
from ledger.reports.wording import tariff_label

_FEWEST_PLACES, _MOST_PLACES = 2, 8
_MOST_COLUMNS = 12

Components = Mapping[LineKey, TariffPriced]


class _TariffPrices(NamedTuple):
    label: str
    tariff_class: str
    prices: Mapping[Heading, Change]  # A heading is a component and its unit.


def _prices_by_tariff(
    components: Components, changes: Mapping[LineKey, Change]
) -> Iterator[_TariffPrices]:
    spelt: dict[str, str] = {}
    for its in grouped_by(components.values(), lambda each: each.line.whole_tariff).values():
        prices = {
            Heading(spelt.setdefault(fold(c.component), c.component), c.unit): changes[c.line]
            for c in its
            if c.line in changes
        }
        if prices:
            title = next((each.title for each in its if each.title), None)
            yield _TariffPrices(tariff_label(its[0].tariff, title), its[0].tariff_class, prices)


def _tariff_by_component_table(
    title: str, tariffs: Sequence[_TariffPrices], cell: Callable[[Change], Cell]
) -> Table:
    columns, rows = merged_order([list(each.prices) for each in tariffs]), []
    for name, its in grouped_by(tariffs, lambda each: each.tariff_class).items():
        rows += [group_row(name)] if name else []
        rows += [
            row(each.label, *(cell(each.prices[c]) if c in each.prices else None for c in columns))
            for each in its
        ]
    return Table([title, *columns], rows, working_depth=0)


def _percent_price_change_cell(price: Change) -> Cell:
    if price.rate is None:  # Last year's price was 0.
        return "new" if price.after.value else None
    return None if price.rate.value is None else Number(price.rate, CHANGE)


def _new_old_and_change_price_tables(
    year: Year, tariffs: Sequence[_TariffPrices], style: Style, has_before: bool
) -> Layers:
    tables = [
        _tariff_by_component_table(
            f"Prices for {year}", tariffs, lambda each: Number(each.after, style)
        )
    ]
    if has_before:
        tables.append(
            _tariff_by_component_table(
                "Last year's prices", tariffs, lambda e: Number(e.before, style)
            )
        )
        tables.append(_tariff_by_component_table("Change", tariffs, _percent_price_change_cell))
    return Layers(tables, ("", "was ", "")[: len(tables)])


def _price_list_section_for_account(
    label: str, year: Year, components: Components, changes: Mapping[LineKey, Change]
) -> Section:
    most = max(decimal_places(price) for c in components.values() for price in c.prices.values())
    style = places(min(max(most, _FEWEST_PLACES), _MOST_PLACES))
    has_before = any(each.before.value is not None for each in changes.values())
    classes = grouped_by(
        _prices_by_tariff(components, changes), lambda each: fold(each.tariff_class)
    )
    runs = sharing_headings(
        chain(*classes.values()), lambda each: dict.fromkeys(each.prices), _MOST_COLUMNS
    )
    blocks = [_new_old_and_change_price_tables(year, run, style, has_before) for run in runs]
    # `import` leaves a sheet of changes unread, as it must this one: it holds two years' prices.
    sheet = f"{label} prices and changes"
    return Section("Prices", f"{label} prices for {year}, excluding GST", blocks, sheet)


def price_list(books: Books, year: Year, components: Components) -> Iterator[Section]:
    """Gives a section for each account, after one for their total if there are several."""
    accounts = {
        account: {
            line: change
            for line, each in components.items()
            if (change := price_change(books, account, year, each))
        }
        for account in (accounts_priced(books, year) if components else ())
    }
    if len(accounts) > 1:
        totals = {
            line: sum_of_changes(parts, "Total price", each.name, NUMBER)
            for line, each in components.items()
            if (parts := [its[line] for its in accounts.values() if line in its])
        }
        yield _price_list_section_for_account("Total", year, components, totals)
    for account, its in accounts.items():
        shown = {
            line: change
            for line, change in its.items()
            if account in components[line].prices or change.before.value is not None
        }
        if shown:
            yield _price_list_section_for_account(ACCOUNT_LABELS[account], year, components, shown)
