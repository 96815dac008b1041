"""Compares a price or a bill at last year's prices with the same at this year's."""

from typing import NamedTuple

from domain.model.books import Books
from domain.model.events import TariffPriced
from domain.pricing.predecessors import last_years_price, price_in_unit
from domain.revenue.schedules import schedule
from domain.revenue.tariff_revenue import price_figure
from domain.values.figures import MONEY, NUMBER, RATE, Figure, lacking, total
from domain.values.items import ACCOUNT_LABELS, ACCOUNTS
from domain.values.years import Year


class Change(NamedTuple):
    before: Figure
    after: Figure
    change: Figure
    rate: Figure | None  # A change from 0 has no rate.


def change_of(before: Figure, after: Figure, where: str, unit: str = MONEY) -> Change:
    change = after - before
    if unit == MONEY:  # A price's change is shown only as a rate, so it needs no line of its own.
        change = change.named("Change", where)
    rate = None if before.value == 0 else (change / before).named("Rate of change", where, RATE)
    return Change(before, after, change, rate)


def sum_of_changes(parts: list[Change], what: str, where: str, unit: str = MONEY) -> Change:
    before = total(each.before for each in parts).named(f"{what} before", where, unit)
    after = total(each.after for each in parts).named(what, where, unit)
    return change_of(before, after, where, unit)


def accounts_priced(books: Books, year: Year) -> list[str]:
    """Finds the accounts that have prices in this year or the last."""
    years = year, books.timeline.previous(year)
    used = {
        account for y in years for each in schedule(books, y).values() for account in each.prices
    }
    return [account for account in ACCOUNTS if account in used]


def price_change(books: Books, account: str, year: Year, component: TariffPriced) -> Change | None:
    """Compares a price with last year's, in this year's unit, or gives None if neither has one."""
    old = last_years_price(books, account, year, component.line)
    if old and not old.figure.value and account not in component.prices:
        return None
    where = f"{ACCOUNT_LABELS[account]}, {component.name}"
    before = price_in_unit(old, component.unit, year) if old else lacking()
    if not before.label:
        before = before.named(f"Last year's price ({component.unit})", where, NUMBER)
    return change_of(before, price_figure(component, account), where, NUMBER)
