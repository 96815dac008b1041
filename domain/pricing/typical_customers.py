"""The bills of customers whom the user describes."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from domain.model.books import Books
from domain.model.events import QuantityRecorded, TariffPriced
from domain.model.line_keys import LineKey
from domain.pricing.bills import Bill, Tariff, bill_for, gaps_in, is_fixed, tariffs_of
from domain.pricing.slips import LEAST_USE, kilowatt_hours
from domain.revenue.schedules import by_tariff
from domain.values.findings import Finding, InputError, in_books, note, warning
from domain.values.items import FORECAST
from domain.values.names import fold, listed, quoted, suggestion
from domain.values.spelling import stem
from domain.values.tariff_units import parse_unit
from domain.values.years import Year

_MANY_CONNECTIONS = 12  # from here on, the count is more likely one of months or days


class Use(NamedTuple):
    """One customer's quantity of one component, for the year."""

    place: str
    customer: str
    tariff_class: str
    tariff: str
    component: str
    quantity: Decimal
    measure: str | None


def _component(books: Books, year: Year, use: Use) -> TariffPriced:
    tariffs = by_tariff(books, year)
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
    for spelt in (fold, stem):
        if len(found := [e for e in its if spelt(e.component) == spelt(use.component)]) == 1:
            parse_unit(found[0].unit).factor_from(use.measure)
            return found[0]
    hint = suggestion(use.component, (each.component for each in its))
    raise ValueError(f"{its[0].tariff} has no component {quoted(use.component)}. {hint}")


def _quantity(component: TariffPriced, value: Decimal, measure: str | None) -> QuantityRecorded:
    """It is never recorded. Its season is the component's."""
    shared = {name: each for name, each in component if name in QuantityRecorded.model_fields}
    own = {"value": value, "measure": measure, "days": None, "months": None, "status": FORECAST}
    return QuantityRecorded.model_validate(shared | own)


def _by_customer(
    books: Books, year: Year, uses: Sequence[Use]
) -> dict[tuple[str, LineKey], dict[LineKey, Use]]:
    found: dict[tuple[str, LineKey], dict[LineKey, Use]] = {}
    faults = []
    for use in uses:
        try:
            line = _component(books, year, use).line
            own = found.setdefault((fold(use.customer), line.whole_tariff), {})
            if (first := own.setdefault(line, use)) is not use:
                raise ValueError(f"It repeats {first.place}. Keep one, or add them up.")
        except ValueError as fault:
            faults.append(f"{use.place}: {fault}")
    if faults:
        raise InputError(*faults, code="bad-customer")
    return found


def _bill(books: Books, year: Year, tariff: Tariff, own: dict[LineKey, Use]) -> Bill:
    use = [
        (c, _quantity(c, own[c.line].quantity, own[c.line].measure))
        if c.line in own
        else (c, _quantity(c, Decimal(is_fixed(c)), None))
        for c in tariff
    ]
    return bill_for(books, year, next(iter(own.values())).customer, use)


def _little_use(tariff: Tariff, own: dict[LineKey, Use]) -> list[Finding]:
    given = [(each, own[each.line]) for each in tariff if each.line in own]
    amounts = (kilowatt_hours(_quantity(c, u.quantity, u.measure), c.unit) for c, u in given)
    used = sum(amounts, Decimal(0))
    first = given[0][1]
    text = f"{first.place}: {first.customer} uses only {used:f} kWh a year. If that is MWh, say so."
    return [warning(text, code="unusual-quantity")] if used and used < LEAST_USE else []


def typical_bills(
    books: Books, year: Year, uses: Sequence[Use]
) -> tuple[list[Bill], list[Finding]]:
    """One for each customer on each tariff. Whoever is on a tariff pays its fixed charge."""
    tariffs, bills, findings = tariffs_of(books, year), [], []
    added, absent = list[str](), list[str]()
    for (_, key), own in _by_customer(books, year, uses).items():
        bills.append(bill := _bill(books, year, tariffs[key], own))
        findings += _little_use(tariffs[key], own)
        for each in tariffs[key]:
            if each.line not in own:
                (added if is_fixed(each) else absent).append(f"{bill.name} / {each.component}")
            elif is_fixed(each) and own[each.line].quantity >= _MANY_CONNECTIONS:
                text = (
                    f"{own[each.line].place}: a fixed charge's quantity counts customers, not days "
                    f"or months, so {bill.name} is billed as {own[each.line].quantity:,} of them."
                )
                findings.append(warning(text, code="unusual-quantity", place=in_books(None, year)))
    if added:
        findings.append(
            note(
                f"Not listed, so charged for one customer: {listed(added)}.",
                code="usage-assumed",
                place=in_books(None, year),
            )
        )
    if absent:
        findings.append(
            warning(
                f"Not listed, so taken as 0: {listed(absent)}.",
                code="usage-assumed",
                place=in_books(None, year),
            )
        )
    return bills, findings + gaps_in(books, year, bills)
