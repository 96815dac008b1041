"""Itemises a quote. Each line is rounded to the cent, so the lines add up to the total."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from domain.model.books import Books
from domain.pricing.price_caps import IMPORT_PRICE_LIST, Service, price_cap, services
from domain.revenue.rates import wacc
from domain.values.cures import DropArgument
from domain.values.figures import Figure, total
from domain.values.findings import InputError, account_place, error
from domain.values.names import fold, quoted, suggestion
from domain.values.tariff_units import CENTS, compact_unit
from domain.values.years import Year

_HOUR_SPELLINGS = ("hour", "hr", "h", "perhour", "hourly")


class LabourLine(NamedTuple):
    name: str
    hours: Decimal
    rate: Figure
    amount: Figure


class Quote(NamedTuple):
    lines: list[LabourLine]
    parts: dict[str, Figure]  # The parts are labour, contractor, materials, margin and tax.
    total: Figure


def _labour_cap_in_dollars_an_hour(books: Books, service: Service, year: Year) -> Figure:
    money, _, per = compact_unit(service.unit).rpartition("/")
    rate = price_cap(books, service.line, year)
    if per in ("", "$") or (per in _HOUR_SPELLINGS and money in ("", "$", "aud")):
        return rate
    if per in _HOUR_SPELLINGS and money in CENTS:
        return rate / 100
    text = (
        f"{service.name} is capped in {service.unit}, but a quote counts hours. Give its cap in "
        "$/hour."
    )
    place = account_place(None, year)
    raise InputError(error(text, IMPORT_PRICE_LIST, code="unit-mismatch", place=place))


def _price_labour_lines(
    books: Books, year: Year, labour: Sequence[tuple[str, Decimal]]
) -> list[LabourLine]:
    rates = {fold(s.name): s for s in services(books, year).values() if s.group == "labour"}
    names = [quoted(service.name) for service in rates.values()]
    unknown = [
        error(
            f"{books.name} has no labour rate {quoted(name)} in {year}. {suggestion(name, names)} "
            "A new rate needs a cap in the labour group of a price list.",
            IMPORT_PRICE_LIST,
            code="prices-lacking",
            place=account_place(None, year),
        )
        for name, _ in labour
        if fold(name) not in rates
    ]
    if unknown:
        raise InputError(*unknown)
    lines = []
    for name, hours in labour:
        service = rates[fold(name)]
        rate = _labour_cap_in_dollars_an_hour(books, service, year)
        lines.append(LabourLine(service.name, hours, rate, (rate * Figure(hours)).to_the_cent()))
    return lines


def quote(
    books: Books,
    year: Year,
    labour: Sequence[tuple[str, Decimal]],
    contractor: Decimal,
    materials: Decimal,
    taxable: Decimal,
) -> Quote:
    period = books.framework.period(year)
    if period is None:
        raise InputError(books.missing_rules_error(year, "quote"))
    rules, lines = period.rules, _price_labour_lines(books, year, labour)
    if taxable and rules.quote_tax is None:
        text, place = f"A quote under {rules.name} has no tax component.", account_place(None, year)
        raise InputError(error(text, DropArgument("taxable"), code="bad-argument", place=place))
    parts = {
        "labour": total(line.amount for line in lines),
        "contractor": Figure(contractor).to_the_cent(),
        "materials": Figure(materials).to_the_cent(),
    }
    margin = wacc(books, year) if rules.quote_margin is None else Figure(rules.quote_margin)
    parts["margin"] = (total(parts.values()) * margin).to_the_cent()
    parts["tax"] = (Figure(taxable) * Figure(rules.quote_tax or Decimal(0))).to_the_cent()
    return Quote(lines, parts, total(parts.values()))
