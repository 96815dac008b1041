"""Works out the bills of typical customers, whom the user describes."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from domain.model.books import Books
from domain.model.events import QuantityRecorded, TariffPriced, TypicalCustomersRecorded
from domain.model.line_keys import LineKey
from domain.pricing.bills import (
    Bill,
    Tariff,
    average_bills,
    bill_for,
    gaps_in,
    is_fixed,
    tariffs_of,
)
from domain.pricing.slips import LEAST_USE, kilowatt_hours
from domain.revenue.schedules import prices_by_tariff
from domain.values.findings import Finding, InputError, Place, account_place, error, note, warning
from domain.values.items import FORECAST
from domain.values.names import fold, listed, quoted, suggestion
from domain.values.spelling import key_without_charge_word
from domain.values.tariff_units import parse_unit
from domain.values.years import Year

_MANY_CONNECTIONS = 12  # A count this high is more likely one of months or days.


class Use(NamedTuple):
    """A customer uses this quantity of one component in the year."""

    place: str
    customer: str
    tariff_class: str
    tariff: str
    component: str
    quantity: Decimal
    measure: str | None


def _find_component_customer_uses(books: Books, year: Year, use: Use) -> TariffPriced:
    tariffs = prices_by_tariff(books, year)
    if fold(use.tariff) not in tariffs:
        known = (name for its in tariffs.values() for name in (its[0].tariff, its[0].title) if name)
        hint = suggestion(use.tariff, dict.fromkeys(known))
        raise ValueError(f"{year} has no tariff {quoted(use.tariff)}. {hint}")
    its = tariffs[fold(use.tariff)]
    classes = dict.fromkeys(each.tariff_class for each in its)
    its = [each for each in its if fold(use.tariff_class) in ("", fold(each.tariff_class))]
    if len({each.line.whole_tariff for each in its}) != 1:
        raise ValueError(
            f"{quoted(use.tariff)} is in {listed(classes)}. Give its code, and its class in a "
            "column headed class."
        )
    for spelt in (fold, key_without_charge_word):
        if len(found := [e for e in its if spelt(e.component) == spelt(use.component)]) == 1:
            parse_unit(found[0].unit).factor_from(use.measure)
            return found[0]
    hint = suggestion(use.component, (each.component for each in its))
    raise ValueError(f"{its[0].tariff} has no component {quoted(use.component)}. {hint}")


class TypicalCustomer(NamedTuple):
    """A typical customer is on one tariff, and so pays its fixed charge."""

    name: str
    tariff: Tariff
    uses: Mapping[LineKey, Use]

    def quantity_of(self, component: TariffPriced) -> QuantityRecorded:
        """Builds the customer's quantity of a component, as an event that is never recorded."""
        use = self.uses.get(component.line)
        shared = {name: each for name, each in component if name in QuantityRecorded.model_fields}
        value, measure = (
            (use.quantity, use.measure) if use else (Decimal(is_fixed(component)), None)
        )
        own = {"value": value, "measure": measure, "days": None, "months": None, "status": FORECAST}
        return QuantityRecorded.model_validate(shared | own)


def recorded_uses(books: Books) -> list[Use]:
    table = books.distributor.table(TypicalCustomersRecorded)
    return (
        [
            Use(
                str(Place(table.file, each.sheet, f"row {each.row}")),
                **each.model_dump(exclude={"sheet", "row", "quantity"}),
                quantity=each.quantity,
            )
            for each in table.uses
        ]
        if table
        else []
    )


def typical_customers(
    books: Books, year: Year, uses: Sequence[Use]
) -> tuple[list[TypicalCustomer], list[Finding]]:
    """Matches customers to the year's price list.

    One that doesn't fit is left out, with an error.
    """
    found: dict[tuple[str, LineKey], dict[LineKey, Use]] = {}
    faults, unfit, tariffs = [], set(), tariffs_of(books, year)
    for use in uses:
        try:
            line = _find_component_customer_uses(books, year, use).line
            own = found.setdefault((fold(use.customer), line.whole_tariff), {})
            if (first := own.setdefault(line, use)) is not use:
                raise ValueError(f"It repeats {first.place}. Keep one, or add them up.")
        except ValueError as fault:
            faults.append(error(f"{use.place}: {fault}", code="bad-customer"))
            unfit.add(fold(use.customer))
    customers = [
        TypicalCustomer(next(iter(own.values())).customer, tariffs[tariff], own)
        for (name, tariff), own in found.items()
        if name not in unfit
    ]
    return customers, faults


def _warn_of_unlikely_quantities(customer: TypicalCustomer) -> Iterator[Finding]:
    given = [(c, customer.uses[c.line]) for c in customer.tariff if c.line in customer.uses]
    used = sum((kilowatt_hours(customer.quantity_of(c), c.unit) for c, _ in given), Decimal(0))
    if used and used < LEAST_USE:
        text = f"{customer.name} uses only {used:f} kWh a year. If that is MWh, say so."
        yield warning(f"{given[0][1].place}: {text}", code="unusual-quantity")
    for component, use in given:
        if is_fixed(component) and use.quantity >= _MANY_CONNECTIONS:
            text = (
                f"{use.place}: a fixed charge's quantity counts customers, not days or months, so "
                f"{customer.name} is billed as {use.quantity:,} of them."
            )
            yield warning(text, code="unusual-quantity")


def remarks_on(customers: Sequence[TypicalCustomer], year: Year) -> Iterator[Finding]:
    """Says which quantities look wrong, and which are assumed."""
    added, absent = list[str](), list[str]()
    tariff_counts = Counter(customer.name for customer in customers)
    for customer in customers:
        yield from _warn_of_unlikely_quantities(customer)
        name = customer.name
        if tariff_counts[name] > 1:
            name += f" on {customer.tariff[0].tariff}"
        for each in customer.tariff:
            if each.line not in customer.uses:
                (added if is_fixed(each) else absent).append(f"{name} / {each.component}")
    place = account_place(None, year)
    if added:
        text = f"Not listed, so charged for one customer: {listed(added)}."
        yield note(text, code="usage-assumed", place=place)
    if absent:
        text = f"Not listed, so taken as 0: {listed(absent)}."
        yield warning(text, code="usage-assumed", place=place)


def _bills_of_typical_customers(
    books: Books, year: Year, customers: Sequence[TypicalCustomer]
) -> list[Bill]:
    bills = (
        bill_for(books, year, each.name, [(c, each.quantity_of(c)) for c in each.tariff])
        for each in customers
    )
    return [bill._replace(is_typical=True) for bill in bills]


def typical_bills(
    books: Books, year: Year, uses: Sequence[Use]
) -> tuple[list[Bill], list[Finding]]:
    customers, faults = typical_customers(books, year, uses)
    if faults:
        raise InputError(*faults)
    bills = _bills_of_typical_customers(books, year, customers)
    return bills, [*remarks_on(customers, year), *gaps_in(books, year, bills)]


def average_and_typical_bills(books: Books, year: Year) -> tuple[list[Bill], list[Finding]]:
    """Gives each tariff's average bill, and then the bills of the recorded typical customers."""
    bills, findings = average_bills(books, year)
    customers, faults = typical_customers(books, year, recorded_uses(books))
    left_out = [
        each._replace(severity="warning", text=f"A typical customer is left out. {each.text}")
        for each in faults
    ]
    return bills + _bills_of_typical_customers(books, year, customers), findings + left_out
