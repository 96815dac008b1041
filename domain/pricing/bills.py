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
from domain.values.tariff_units import parse_unit
from domain.values.years import Year

Tariff = Sequence[TariffPriced]


class Bill(NamedTuple):
    name: str
    tariff: str
    tariff_class: str
    customers: Figure | None  # An average bill is the tariff's revenue divided by this count.
    accounts: dict[str, Change]
    total: Change
    # A typical bill is for a customer whom the user described, and is not a tariff's average.
    is_typical: bool = False


def tariffs_of(books: Books, year: Year) -> dict[LineKey, list[TariffPriced]]:
    """Groups the year's components by tariff, in the user's order."""
    if not schedule(books, year):
        text = f"{books.name} has no prices for {year}. Propose some, and import them."
        cure, place = ForYear("propose", books.name, str(year)), account_place(None, year)
        raise InputError(error(text, cure, code="prices-lacking", place=place))
    tariffs: dict[LineKey, list[TariffPriced]] = {}
    for line, component in schedule(books, year).items():
        tariffs.setdefault(line.whole_tariff, []).append(component)
    return tariffs


def is_fixed(component: TariffPriced) -> bool:
    return parse_unit(component.unit).is_fixed_charge


def _charge_at_last_years_price(
    books: Books, account: str, year: Year, component: TariffPriced, used: QuantityRecorded | None
) -> Figure | None:
    """Bills a quantity of one component at last year's price.

    It gives None if nothing was charged, and a figure with no value if the charge is unknown.
    """
    if used is None:
        return lacking()
    old = last_years_price(books, account, year, component.line)
    if old is None:
        return lacking() if used.value else None
    return bill_quantity(books, account, year, old, used) if old.figure.value else None


def _charge_at_this_years_price(
    books: Books, account: str, year: Year, component: TariffPriced, used: QuantityRecorded | None
) -> Figure | None:
    """Bills a quantity of one component at this year's price.

    It gives None if nothing is charged, and a figure with no value if the charge is unknown.
    """
    if account not in component.prices:
        return None
    if used is None:
        return lacking()
    if used is quantities(books, year, FORECAST).get(used.line):
        return component_revenues(books, account, year, FORECAST).get(used.line)
    return bill_quantity(books, account, year, price_of(component, account), used)


def bill_for(
    books: Books,
    year: Year,
    name: str,
    use: Sequence[tuple[TariffPriced, QuantityRecorded | None]],
    customers: Figure | None = None,
    accounts: Sequence[str] = (),
) -> Bill:
    """Bills each component's quantity at both years' prices, shared among any `customers`."""
    changes = {}
    for account in accounts or accounts_priced(books, year):
        old = [_charge_at_last_years_price(books, account, year, *pair) for pair in use]
        new = [_charge_at_this_years_price(books, account, year, *pair) for pair in use]
        if any(old) or any(new):
            where = f"{ACCOUNT_LABELS[account]}, {name}"
            before, after = total(old), total(new)
            if customers:
                before, after = before / customers, after / customers
            before, after = before.named("Bill before", where), after.named("Bill", where)
            changes[account] = change_of(before, after, where)
    first, _ = use[0]
    whole = sum_of_changes(list(changes.values()), "Bill", name)
    return Bill(name, first.tariff, first.tariff_class, customers, changes, whole)


def _is_meter_charge(component: TariffPriced) -> bool:
    return component.prices.keys() == {METERING} or parse_unit(component.unit).thing == "meter"


def customer_count(books: Books, year: Year, tariff: Tariff) -> QuantityRecorded | None:
    """Finds the quantity that counts a tariff's customers, which is its largest for a fixed charge.

    A customer may have several meters, so a meter charge is used only if there is no other.
    """
    forecasts = quantities(books, year, FORECAST)
    fixed = [c for c in tariff if is_fixed(c) and c.line in forecasts and forecasts[c.line].value]
    preferred = [component for component in fixed if not _is_meter_charge(component)] or fixed
    counts = (forecasts[component.line] for component in preferred)
    return max(counts, key=lambda count: count.value, default=None)


def _average_bill_of_each_tariff(books: Books, year: Year) -> Iterator[Bill]:
    forecasts, accounts = quantities(books, year, FORECAST), accounts_priced(books, year)
    partly_priced = {q.line.whole_tariff for q in unpriced_quantities(books, year, FORECAST)}
    for key, tariff in tariffs_of(books, year).items():
        first, count = tariff[0], customer_count(books, year, tariff)
        name = next((component.title for component in tariff if component.title), first.tariff)
        customers = quantity_figure(count) if count else None
        if customers and key not in partly_priced:
            use = [(component, forecasts.get(component.line)) for component in tariff]
            yield bill_for(books, year, name, use, customers, accounts)
        else:
            unknown = change_of(lacking(), lacking(), name)
            yield Bill(name, first.tariff, first.tariff_class, customers, {}, unknown)


def findings_on_bills(books: Books, year: Year, bills: Iterable[Bill]) -> list[Finding]:
    """Says why a bill has no amount at last year's prices, or has one that may be too low."""
    last, place = books.timeline.previous(year), account_place(None, year)
    known = [bill for bill in bills if bill.total.after.value is not None]
    findings = list(notes_of(*(bill.total.change for bill in known)))
    if unknown_before := dict.fromkeys(b.tariff for b in known if b.total.before.value is None):
        text = (
            f"The bill before is unknown for {listed(unknown_before)}, because "
            f"it needs a {last} price in every account. Import the {last} prices, or name each "
            "predecessor in the columns was_tariff and was_component."
        )
        findings.append(warning(text, IMPORT_TARIFFS, code="last-price-unknown", place=place))
    billed_tariffs = {bill.tariff for bill in known}
    dropped = dict.fromkeys(
        component.name
        for account in accounts_priced(books, year)
        for component in dropped_components(books, account, year)
        if component.tariff in billed_tariffs
    )
    if dropped:
        text = (
            f"The bill before leaves out {listed(dropped)}, which {year} doesn't "
            "list. If the charge is abolished, list it with its quantity and a price of 0."
        )
        findings.append(warning(text, IMPORT_TARIFFS, code="component-dropped", place=place))
    return findings


def average_bills(books: Books, year: Year) -> tuple[list[Bill], list[Finding]]:
    """Works out each tariff's average bill, which is its revenue ÷ its customers."""
    bills = list(_average_bill_of_each_tariff(books, year))
    forecasts, place = quantities(books, year, FORECAST), account_place(None, year)
    if not forecasts:
        text = f"{books.name} has no forecast quantities for {year}, so no average is known."
        raise InputError(error(text, IMPORT_TARIFFS, code="quantities-lacking", place=place))
    findings = findings_on_bills(books, year, bills)
    unmatched = [c.name for line, c in schedule(books, year).items() if line not in forecasts]
    unmatched += [quantity.name for quantity in unpriced_quantities(books, year, FORECAST)]
    if unmatched:
        text = f"A bill needs both a price and a forecast quantity for {listed(unmatched)}."
        findings.append(warning(text, IMPORT_TARIFFS, code="prices-lacking", place=place))
    if uncounted := [bill.tariff for bill in bills if bill.customers is None]:
        text = f"{listed(uncounted)}: no fixed charge counts any customers, so there is no average."
        findings.append(note(text, code="no-customers", place=place))
    return bills, findings
