"""Builds the price list to publish: this year's prices, last year's and the change, by tariff."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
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
    NumberStyle,
    Row,
    Table,
    group_row,
    places,
)
from ledger.reports.tariff_rows import grouped_by, merged_column_order, runs_sharing_columns
from ledger.reports.wording import tariff_label

_FEWEST_DECIMAL_PLACES, _MOST_DECIMAL_PLACES = 2, 8
_MOST_COLUMNS_PER_TABLE = 12

Components = Mapping[LineKey, TariffPriced]


class _TariffPriceChanges(NamedTuple):
    label: str
    tariff_class: str
    prices: Mapping[Heading, Change]  # A heading is a component and its unit.


def _price_changes_of_each_tariff(
    tariffs: Iterable[Components], changes: Mapping[LineKey, Change]
) -> Iterator[_TariffPriceChanges]:
    """Gives each tariff that has prices. Names that differ only in case share one heading."""
    first_spellings: dict[str, str] = {}
    for components in tariffs:
        prices = {}
        for line, component in components.items():
            if change := changes.get(line):
                name = first_spellings.setdefault(fold(component.component), component.component)
                prices[Heading(name, component.unit)] = change
        if prices:
            first = next(iter(components.values()))
            title = next((each.title for each in components.values() if each.title), None)
            yield _TariffPriceChanges(tariff_label(first.tariff, title), first.tariff_class, prices)


def _percent_price_change_cell(price: Change) -> Cell:
    if price.rate is None:  # Last year's price was 0.
        return "new" if price.after.value else None
    return None if price.rate.value is None else Number(price.rate, CHANGE)


def _new_old_and_change_tables(
    year: Year, tariffs: Sequence[_TariffPriceChanges], style: NumberStyle, has_old_prices: bool
) -> Layers:
    """Builds three tables of one shape, with a row for each tariff and a column for each charge."""
    columns = merged_column_order([list(tariff.prices) for tariff in tariffs])
    classes = grouped_by(tariffs, lambda tariff: tariff.tariff_class)

    def table(title: str, cell: Callable[[Change], Cell]) -> Table:
        rows = []
        for name, of_class in classes.items():
            if name:
                rows.append(group_row(name))
            for label, _, prices in of_class:
                cells = [price and cell(price) for price in map(prices.get, columns)]
                rows.append(Row([label, *cells]))
        return Table([title, *columns], rows, working_depth=0)

    new = table(f"Prices for {year}", lambda price: Number(price.after, style))
    if not has_old_prices:
        return Layers([new], [""])
    old = table("Last year's prices", lambda price: Number(price.before, style))
    return Layers([new, old, table("Change", _percent_price_change_cell)], ["", "was ", ""])


def _price_changes_keyed_by_account_label(
    books: Books, year: Year, components: Components
) -> dict[str, dict[LineKey, Change]]:
    """Keys the changes by account label. With several accounts, their total comes first."""
    shown: dict[str, dict[LineKey, Change]] = {}
    parts: dict[LineKey, list[Change]] = defaultdict(list)
    for account in accounts_priced(books, year):
        changes = shown[ACCOUNT_LABELS[account]] = {}
        for line, component in components.items():
            if change := price_change(books, account, year, component):
                parts[line].append(change)
                if account in component.prices or change.before.value is not None:
                    changes[line] = change
    if len(shown) < 2:
        return shown
    totals = {
        line: sum_of_changes(changes, "Total price", components[line].name, NUMBER)
        for line, changes in parts.items()
    }
    return {"Total": totals, **shown}


def price_list(books: Books, year: Year, components: Components) -> Iterator[Section]:
    """Gives a section for each account, after one for their total if there are several."""
    if not components:
        return
    prices = (price for component in components.values() for price in component.prices.values())
    decimals = max(map(decimal_places, prices), default=0)
    style = places(min(max(decimals, _FEWEST_DECIMAL_PLACES), _MOST_DECIMAL_PLACES))
    tariffs: dict[object, dict[LineKey, TariffPriced]] = defaultdict(dict)
    for line, component in components.items():
        tariffs[line.whole_tariff][line] = component
    for label, changes in _price_changes_keyed_by_account_label(books, year, components).items():
        if not changes:
            continue
        has_old_prices = any(change.before.value is not None for change in changes.values())
        priced = _price_changes_of_each_tariff(tariffs.values(), changes)
        by_class = chain(*grouped_by(priced, lambda tariff: fold(tariff.tariff_class)).values())
        runs = runs_sharing_columns(
            by_class, lambda tariff: dict.fromkeys(tariff.prices), _MOST_COLUMNS_PER_TABLE
        )
        blocks = [_new_old_and_change_tables(year, run, style, has_old_prices) for run in runs]
        # The sheet holds two years' prices. `import` skips it because its name has "changes".
        sheet = f"{label} prices and changes"
        yield Section("Prices", f"{label} prices for {year}, excluding GST", blocks, sheet)
