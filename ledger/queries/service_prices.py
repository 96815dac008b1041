"""Answers `prices` and `quote`, for the services that are under price caps."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from domain.pricing.compliance import price_compliance
from domain.pricing.price_caps import IMPORT_PRICE_LIST
from domain.pricing.price_tests import PriceTest
from domain.pricing.quotes import quote as price_quote
from domain.review.approvals import metering_capped_twice
from domain.review.doubts import doubts_on
from domain.review.forecast_rates import warn_of_forecast_rates
from domain.values.decimals import rounded
from domain.values.findings import InputError, error
from ledger.boundary.arguments import Number, number_text, parsed
from ledger.queries.accounts import refuse
from ledger.queries.snapshot import Snapshot
from ledger.queries.untraced import untraced
from ledger.readers.numbers import parse_amount
from ledger.results import pricing as results

Hours = Mapping[str, Number] | Iterable[tuple[str, Number]]


def traced_price_test(test: PriceTest) -> dict[str, Any]:
    return {
        "group": test.service.group,
        "service": test.service.name,
        "unit": test.service.unit or None,
        "cap": test.cap,
        "daily": test.daily,
        "price": test.price,
        "price_unit": test.billed_in or None,
        "complies": test.complies,
        "no_verdict": test.in_doubt,
    }


def prices(snapshot: Snapshot, name: str, year: object, decimals: int | None) -> results.Prices:
    books, wanted = snapshot.books_for(name, year)
    tests, findings = price_compliance(books, wanted)
    if not tests:
        raise InputError(
            error(
                f"{books.name} has no price list for {wanted} or before.",
                IMPORT_PRICE_LIST,
                code="prices-lacking",
            )
        )
    if all(test.cap.value is None for test in tests):
        refuse(findings)
    rows = [untraced(traced_price_test(test)) for test in tests]
    for row in rows:
        if row["daily"] is not None and decimals is not None:
            row["daily"] = rounded(row["daily"], decimals)
    findings += [*metering_capped_twice(books, wanted), *doubts_on(books, (t.cap for t in tests))]
    findings += warn_of_forecast_rates(books, f"{wanted} cap", (test.cap for test in tests))
    return {"prices": rows, **snapshot.year_answer(books, wanted, findings)}


def _parse_non_negative(text: str) -> Decimal:
    if (amount := parse_amount(text)) < 0:
        raise ValueError("It can't be negative. Give 0 or more.")
    return amount


def quote(
    snapshot: Snapshot,
    name: str,
    year: object,
    labour: Hours,
    contractor: Number,
    materials: Number,
    taxable: Number,
) -> results.Quote:
    books, wanted = snapshot.books_for(name, year)
    pairs = labour.items() if isinstance(labour, Mapping) else labour
    hours = [
        (rate, parsed(f"hours of {rate}", _parse_non_negative, number_text(time)))
        for rate, time in pairs
    ]
    costs = {"contractor": contractor, "materials": materials, "taxable": taxable}
    amounts = [parsed(what, _parse_non_negative, number_text(cost)) for what, cost in costs.items()]
    lines, parts, total = price_quote(books, wanted, hours, *amounts)
    if total.value is None:
        refuse(total.notes)
    return {
        "labour_lines": [
            {
                "name": line.name,
                "hours": line.hours,
                "rate": line.rate.value,
                "amount": line.amount.value,
            }
            for line in lines
        ],
        "labour": parts["labour"].value,
        "contractor": parts["contractor"].value,
        "materials": parts["materials"].value,
        "margin": parts["margin"].value,
        "tax": parts["tax"].value,
        "total": total.value,
        **snapshot.year_answer(books, wanted, [*doubts_on(books, [total]), *total.notes]),
    }
