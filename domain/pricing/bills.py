"""Bills the same use at last year's prices and at this year's, to show what customers face."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from domain.model.books import Books
from domain.model.events import QuantityRecorded, TariffPriced
from domain.model.line_keys import LineKey
from domain.pricing.predecessors import dropped_components, last_years_price
from domain.pricing.year_on_year import Change, accounts_priced, change_of, sum_of_changes
from domain.revenue.schedules import quantities, schedule, unpriced_quantities
from domain.revenue.tariff_revenue import (
    IMPORT_TARIFFS,
    bill_quantity,
    component_revenues,
    price_of,
    quantity_figure,
)
from domain.values.cures import ForYear
from domain.values.figures import Figure, lacking, notes_of, total
from domain.values.findings import Finding, InputError, account_place, error, note, warning
from domain.values.items import ACCOUNT_LABELS, FORECAST, METERING
from domain.values.names import listed
from domain.values.tariff_units import CUSTOMERS, parse_unit
from domain.values.years import Year

Tariff = Sequence[TariffPriced]  # A tariff is given as the list of its components.


class Bill(NamedTuple):
    name: str
    tariff: str
    tariff_class: str
    customers: Figure | None  # An average is taken over these customers.
    accounts: dict[str, Change]
    total: Change
    # The bill is for a customer whom the user described, and is not a tariff's average.
    is_typical: bool = False


def tariffs_of(books: Books, year: Year) -> dict[LineKey, list[TariffPriced]]:
    """Groups the year's components by tariff, in the user's order."""
    if not schedule(books, year):
        text = f"{books.name} has no prices for {year}. Propose some, and import them."
        raise InputError(
            error(
                text,
                ForYear("propose", books.name, str(year)),
                code="prices-lacking",
                place=account_place(None, year),
            )
        )
    tariffs: dict[LineKey, list[TariffPriced]] = {}
    for line, each in schedule(books, year).items():
        tariffs.setdefault(line.whole_tariff, []).append(each)
    return tariffs


def is_fixed(component: TariffPriced) -> bool:
    unit = parse_unit(component.unit)
    return unit.kind == CUSTOMERS and bool(unit.time)


def _charge_last_year_and_this_year(
    books: Books, account: str, year: Year, component: TariffPriced, used: QuantityRecorded | None
) -> tuple[Figure | None, Figure | None]:
    """Gives a component's charge before and after, each None if nothing is charged."""
    old, is_priced = (
        last_years_price(books, account, year, component.line),
        account in component.prices,
    )
    if used is None:
        return lacking(), lacking() if is_priced else None
    if used is quantities(books, year, FORECAST).get(used.line):
        after = component_revenues(books, account, year, FORECAST).get(used.line)
    else:
        after = bill_quantity(books, account, year, price_of(component, account), used)
    if old is None:
        return lacking() if used.value else None, after if is_priced else None
    before = bill_quantity(books, account, year, old, used) if old.figure.value else None
    return before, after if is_priced else None


def bill_for(
    books: Books,
    year: Year,
    name: str,
    use: Sequence[tuple[TariffPriced, QuantityRecorded | None]],
    customers: Figure | None = None,
    accounts: Sequence[str] = (),
) -> Bill:
    first, parts = use[0][0], {}
    for account in accounts or accounts_priced(books, year):
        amounts = [_charge_last_year_and_this_year(books, account, year, *each) for each in use]
        if any(any(pair) for pair in amounts):
            where = f"{ACCOUNT_LABELS[account]}, {name}"
            sums = [total(side) for side in zip(*amounts, strict=True)]
            before, after = (each / customers if customers else each for each in sums)
            parts[account] = change_of(
                before.named("Bill before", where), after.named("Bill", where), where
            )
    whole = sum_of_changes(list(parts.values()), "Bill", name)
    return Bill(name, first.tariff, first.tariff_class, customers, parts, whole)


def customer_count(books: Books, year: Year, tariff: Tariff) -> QuantityRecorded | None:
    """Finds the quantity that counts a tariff's customers: that of its largest fixed charge, with
    supply charges preferred to meter charges.
    """
    forecasts = quantities(books, year, FORECAST)
    counts = [
        (c.prices.keys() != {METERING} and parse_unit(c.unit).thing != "meter", forecasts[c.line])
        for c in tariff
        if is_fixed(c) and c.line in forecasts and forecasts[c.line].value
    ]
    return max(counts, key=lambda each: (each[0], each[1].value))[1] if counts else None


def _average_bill_of_each_tariff(books: Books, year: Year) -> Iterator[Bill]:
    forecasts, accounts = quantities(books, year, FORECAST), accounts_priced(books, year)
    waiting = {each.line.whole_tariff for each in unpriced_quantities(books, year, FORECAST)}
    for key, tariff in tariffs_of(books, year).items():
        first, count = tariff[0], customer_count(books, year, tariff)
        name = next((each.title for each in tariff if each.title), first.tariff)
        customers = quantity_figure(count) if count else None
        if customers and key not in waiting:
            use = [(each, forecasts.get(each.line)) for each in tariff]
            yield bill_for(books, year, name, use, customers, accounts)
        else:
            unknown = change_of(lacking(), lacking(), name)
            yield Bill(name, first.tariff, first.tariff_class, customers, {}, unknown)


def gaps_in(books: Books, year: Year, bills: Iterable[Bill]) -> list[Finding]:
    """Says why a bill has no amount at last year's prices, or has one that may be too low."""
    last, whole = (
        books.timeline.previous(year),
        [b for b in bills if b.total.after.value is not None],
    )
    findings = list(notes_of(*(bill.total.change for bill in whole)))
    if unknown := dict.fromkeys(b.tariff for b in whole if b.total.before.value is None):
        text = (
            f"The bill before is unknown for {listed(unknown)}, for want of a {last} price in "
            f"every account. Import the {last} prices, or name each predecessor in the columns "
            "was_tariff and was_component."
        )
        findings.append(
            warning(
                text, IMPORT_TARIFFS, code="last-price-unknown", place=account_place(None, year)
            )
        )
    gone = (
        each for a in accounts_priced(books, year) for each in dropped_components(books, a, year)
    )
    tariffs = {bill.tariff for bill in whole}
    if names := dict.fromkeys(each.name for each in gone if each.tariff in tariffs):
        text = (
            f"The bill before leaves out {listed(names)}, which {year} doesn't list. If the charge "
            "is abolished, list it with its quantity and a price of 0."
        )
        findings.append(
            warning(text, IMPORT_TARIFFS, code="component-dropped", place=account_place(None, year))
        )
    return findings


def average_bills(books: Books, year: Year) -> tuple[list[Bill], list[Finding]]:
    """Works out each tariff's average bill, which is its revenue ÷ its customers."""
    bills, forecasts = (
        list(_average_bill_of_each_tariff(books, year)),
        quantities(books, year, FORECAST),
    )
    if not forecasts:
        text = f"{books.name} has no forecast quantities for {year}, so no average is known."
        raise InputError(
            error(text, IMPORT_TARIFFS, code="quantities-lacking", place=account_place(None, year))
        )
    findings = gaps_in(books, year, bills)
    short = [each.name for line, each in schedule(books, year).items() if line not in forecasts]
    if short := [*short, *(each.name for each in unpriced_quantities(books, year, FORECAST))]:
        text = f"A bill needs both a price and a forecast quantity for {listed(short)}."
        findings.append(
            warning(text, IMPORT_TARIFFS, code="prices-lacking", place=account_place(None, year))
        )
    if uncounted := [bill.tariff for bill in bills if bill.customers is None]:
        text = f"{listed(uncounted)}: no fixed charge counts any customers, so there is no average."
        findings.append(note(text, code="no-customers", place=account_place(None, year)))
    return bills, findings
