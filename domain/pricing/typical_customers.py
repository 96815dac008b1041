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
    findings_on_bills,
    is_fixed,
    tariffs_of,
)
from domain.pricing.slips import MIN_PLAUSIBLE_KWH, kilowatt_hours
from domain.revenue.schedules import prices_by_tariff
from domain.values.findings import Finding, InputError, Place, account_place, error, note, warning
from domain.values.items import FORECAST
from domain.values.names import fold, listed, quoted, suggestion
from domain.values.spelling import key_without_charge_word
from domain.values.tariff_units import parse_unit
from domain.values.years import Year

_MIN_SUSPECT_FIXED_CHARGE_QUANTITY = 12  # A count this high is more likely one of months or days.


class Use(NamedTuple):
    """A customer uses this quantity of one component in the year."""

    place: str
    customer: str
    tariff_class: str
    tariff: str
    component: str
    quantity: Decimal
    measure: str | None


def _prices_of_tariff_in_usage_row(books: Books, year: Year, use: Use) -> list[TariffPriced]:
    """Finds the priced components of the tariff that a usage row names.

    It raises ValueError, with a message for the user, unless exactly one tariff fits.
    """
    tariffs = prices_by_tariff(books, year)
    if fold(use.tariff) not in tariffs:
        firsts = [tariff[0] for tariff in tariffs.values()]
        known = dict.fromkeys(name for c in firsts for name in (c.tariff, c.title) if name)
        hint = suggestion(use.tariff, known)
        raise ValueError(f"{year} has no tariff {quoted(use.tariff)}. {hint}")
    in_any_class = tariffs[fold(use.tariff)]
    tariff = [c for c in in_any_class if fold(use.tariff_class) in ("", fold(c.tariff_class))]
    if len({component.line.whole_tariff for component in tariff}) != 1:
        classes = dict.fromkeys(component.tariff_class for component in in_any_class)
        raise ValueError(
            f"{quoted(use.tariff)} is in {listed(classes)}. Give its code, and its class in a "
            "column headed class."
        )
    return tariff


def _component_for_usage_row(books: Books, year: Year, use: Use) -> TariffPriced:
    """Finds the priced component that a usage row names.

    It raises ValueError, with a message for the user, unless exactly one component fits.
    """
    tariff = _prices_of_tariff_in_usage_row(books, year, use)
    for key in (fold, key_without_charge_word):
        matches = [c for c in tariff if key(c.component) == key(use.component)]
        if len(matches) == 1:
            parse_unit(matches[0].unit).factor_from(use.measure)  # A wrong measure raises.
            return matches[0]
    hint = suggestion(use.component, (component.component for component in tariff))
    raise ValueError(f"{tariff[0].tariff} has no component {quoted(use.component)}. {hint}")


class TypicalCustomer(NamedTuple):
    """A typical customer is on one tariff, and so pays its fixed charge."""

    name: str
    tariff: Tariff
    uses: Mapping[LineKey, Use]

    def quantity_of(self, component: TariffPriced) -> QuantityRecorded:
        """Builds the customer's quantity of a component, as an event that is never recorded.

        One that the user didn't list is 1 for a fixed charge, and otherwise 0.
        """
        fields = {name: value for name, value in component if name in QuantityRecorded.model_fields}
        fields |= {"days": None, "months": None, "status": FORECAST}
        if use := self.uses.get(component.line):
            fields |= {"value": use.quantity, "measure": use.measure}
        else:
            fields["value"] = Decimal(1 if is_fixed(component) else 0)
        return QuantityRecorded.model_validate(fields)


def recorded_uses(books: Books) -> list[Use]:
    if not (table := books.distributor.table(TypicalCustomersRecorded)):
        return []
    return [
        Use(
            str(Place(table.file, row.sheet, f"row {row.row}")),
            **row.model_dump(exclude={"sheet", "row", "quantity"}),
            quantity=row.quantity,
        )
        for row in table.uses
    ]


def typical_customers(
    books: Books, year: Year, uses: Sequence[Use]
) -> tuple[list[TypicalCustomer], list[Finding]]:
    """Matches customers to the year's prices. One that doesn't fit is left out, with an error."""
    by_customer_and_tariff: dict[tuple[str, LineKey], dict[LineKey, Use]] = {}
    faults, left_out, tariffs = [], set(), tariffs_of(books, year)
    for use in uses:
        try:
            line = _component_for_usage_row(books, year, use).line
            by_line = by_customer_and_tariff.setdefault((fold(use.customer), line.whole_tariff), {})
            if (first := by_line.setdefault(line, use)) is not use:
                raise ValueError(f"It repeats {first.place}. Keep one, or add them up.")
        except ValueError as fault:
            faults.append(error(f"{use.place}: {fault}", code="bad-customer"))
            left_out.add(fold(use.customer))
    customers = [
        TypicalCustomer(next(iter(by_line.values())).customer, tariffs[tariff], by_line)
        for (name, tariff), by_line in by_customer_and_tariff.items()
        if name not in left_out
    ]
    return customers, faults


def _warn_of_unlikely_quantities(customer: TypicalCustomer) -> Iterator[Finding]:
    given = [(c, customer.uses[c.line]) for c in customer.tariff if c.line in customer.uses]
    used = sum((kilowatt_hours(customer.quantity_of(c), c.unit) for c, _ in given), Decimal(0))
    if used and used < MIN_PLAUSIBLE_KWH:
        text = (
            f"{customer.name} uses only {used:f} kWh a year. If that is MWh, give MWh as its unit."
        )
        yield warning(f"{given[0][1].place}: {text}", code="unusual-quantity")
    for component, use in given:
        if is_fixed(component) and use.quantity >= _MIN_SUSPECT_FIXED_CHARGE_QUANTITY:
            text = (
                f"{use.place}: a fixed charge's quantity counts customers, not days or months, so "
                f"{customer.name} is billed as {use.quantity:,} of them."
            )
            yield warning(text, code="unusual-quantity")


def remarks_on(customers: Sequence[TypicalCustomer], year: Year) -> Iterator[Finding]:
    """Says which quantities look wrong, and which are assumed."""
    assumed_one, assumed_zero = list[str](), list[str]()
    tariff_counts = Counter(customer.name for customer in customers)
    for customer in customers:
        yield from _warn_of_unlikely_quantities(customer)
        name = customer.name
        if tariff_counts[name] > 1:
            name += f" on {customer.tariff[0].tariff}"
        for each in customer.tariff:
            if each.line not in customer.uses:
                assumed = assumed_one if is_fixed(each) else assumed_zero
                assumed.append(f"{name} / {each.component}")
    place = account_place(None, year)
    if assumed_one:
        text = f"Not listed, so charged for one customer: {listed(assumed_one)}."
        yield note(text, code="usage-assumed", place=place)
    if assumed_zero:
        text = f"Not listed, so taken as 0: {listed(assumed_zero)}."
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
    return bills, [*remarks_on(customers, year), *findings_on_bills(books, year, bills)]


def average_and_typical_bills(books: Books, year: Year) -> tuple[list[Bill], list[Finding]]:
    """Gives each tariff's average bill, and then the bills of the recorded typical customers."""
    bills, findings = average_bills(books, year)
    customers, faults = typical_customers(books, year, recorded_uses(books))
    left_out = [
        each._replace(severity="warning", text=f"A typical customer is left out. {each.text}")
        for each in faults
    ]
    return bills + _bills_of_typical_customers(books, year, customers), findings + left_out
