"""Answers `status`, `tariffs`, `prices` and `quote`, which test one year's pricing proposal."""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from domain.model.aggregates import Distributor, ReferenceData
from domain.model.books import Books
from domain.pricing.compliance import Compliance, RevenueTest, price_compliance, tariff_compliance
from domain.pricing.price_caps import IMPORT_PRICE_LIST
from domain.pricing.price_tests import PriceTest
from domain.pricing.quotes import quote as price_quote
from domain.pricing.side_constraints import ClassTest, complies, is_without_verdict
from domain.revenue.statement import net_revenue
from domain.review.adoption import list_setup_steps
from domain.review.approvals import metering_capped_twice
from domain.review.doubts import differences_in, doubts, doubts_on
from domain.review.evidence import ask_for_missing_audit_report
from domain.review.forecast_rates import warn_of_forecast_rates
from domain.review.readiness import check_readiness
from domain.review.signatures import signatures, warn_of_lapsed_signatures
from domain.review.statuses import warn_of_forecasts_behind_caps, warn_of_unexpected_statuses
from domain.values.decimals import rounded
from domain.values.findings import Finding, InputError, error, errors
from domain.values.years import Year, parse_year
from ledger.boundary.arguments import Number, number_text, parsed
from ledger.queries.accounts import refuse
from ledger.queries.commitments import against_own_commitments
from ledger.queries.explain import Explainer
from ledger.queries.signatures import signature_result
from ledger.queries.snapshot import Snapshot
from ledger.queries.untraced import untraced
from ledger.readers.numbers import parse_amount
from ledger.results import pricing as results
from ledger.results.accounts import Status
from ledger.results.common import YearAnswer

Hours = Mapping[str, Number] | Iterable[tuple[str, Number]]


def _answer_with_distributor_and_year(
    snapshot: Snapshot, books: Books, year: Year, findings: Iterable[Finding]
) -> YearAnswer:
    return {"distributor": books.name, "year": str(year), **snapshot.answer(findings)}


def status(snapshot: Snapshot, name: str, year: object) -> Status:
    books, wanted = snapshot.books_for(name, year)
    findings = check_readiness(books, wanted)
    findings += ask_for_missing_audit_report(books, wanted, snapshot.history.attachments)
    signed = signatures(books, wanted)
    findings += warn_of_lapsed_signatures(books, wanted, signed)
    ready = not errors(findings)
    return {
        "approved": wanted in books.approvals,
        "ready": ready,
        "doubts": len(
            {*(each.finding for each in doubts(books)), *(f for f in findings if f.is_doubt)}
        ),
        "signatures": list(map(signature_result, signed)),
        **_answer_with_distributor_and_year(snapshot, books, wanted, findings),
    }


def first_steps(absent: InputError, name: str, year: object) -> InputError:
    """Adds the steps for starting a ledger to the error that a distributor has nothing recorded."""
    wanted = parsed("year", parse_year, year)
    steps = list_setup_steps(Books(Distributor(name), ReferenceData(), wanted), wanted)
    start = absent.findings[0]._replace(cure=None)
    start = start._replace(text=f"{start.text} To start {name} in mid-period, take these steps.")
    return InputError(start, *steps)


def tariffs(snapshot: Snapshot, name: str, year: object) -> results.Tariffs:
    books, wanted = snapshot.books_for(name, year)
    tested = tariff_compliance(books, wanted)
    against = against_own_commitments(books, wanted)
    provisional = provisional_figures(books, wanted, tested.revenue)
    tested = tested._replace(findings=[*tested.findings, *provisional, *against.findings])
    result = tariff_tests(snapshot, books, wanted, tested)
    return {**result, "rules": against.rules, "indicative": against.indicative}


def traced_revenue_test(test: RevenueTest) -> dict[str, Any]:
    others = [line._replace(figure=net_revenue([line])) for line in test.others]
    lines = [("revenue", "Tariffs", test.from_tariffs), *others]
    return {
        "account": test.account,
        "lines": [{"item": item, "label": label, "value": value} for item, label, value in lines],
        "forecast": test.forecast,
        "cap": test.cap,
        "headroom": test.headroom,
        "complies": complies(test.headroom),
        "no_verdict": is_without_verdict(test.headroom),
    }


def traced_class_test(test: ClassTest) -> dict[str, Any]:
    return {
        "account": test.account,
        "class": test.tariff_class,
        "ratio": test.ratio,
        "limit": test.limit,
        "headroom": test.headroom,
        "complies": complies(test.headroom),
        "no_verdict": is_without_verdict(test.headroom),
    }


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


def provisional_figures(books: Books, year: Year, tests: list[RevenueTest]) -> list[Finding]:
    """Names what an unapproved cap rests on that is yet to be replaced, or is wrongly left out."""
    if year in books.approvals:
        return []
    capped = [test for test in tests if test.cap.value is not None]
    return [
        *warn_of_forecast_rates(books, f"{year} cap", [test.cap for test in capped]),
        *warn_of_forecasts_behind_caps(books, year, [test.account for test in capped]),
        *warn_of_unexpected_statuses(books, year),
    ]


def tariff_tests(
    snapshot: Snapshot, books: Books, year: Year, tested: Compliance
) -> results.CapTests:
    revenue, classes, findings = tested
    explainer = Explainer(books, snapshot.head.number, opens_approvals=False)
    findings = [*doubts_on(books, tested.figures), *findings, *differences_in(books, year)]
    limits = {test.account: test.limit for test in classes if test.limit.value is not None}
    return {
        "revenue": [untraced(traced_revenue_test(test)) for test in revenue],
        "side_constraints": [untraced(traced_class_test(test)) for test in classes],
        "limits": [
            {"account": a, "figure": explainer.node(limit, depth=1)} for a, limit in limits.items()
        ],
        "verdict": tested.verdict,
        **_answer_with_distributor_and_year(snapshot, books, year, findings),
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
    return {"prices": rows, **_answer_with_distributor_and_year(snapshot, books, wanted, findings)}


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
        (rate, parsed(f"hours of {rate}", _parse_non_negative, number_text(h))) for rate, h in pairs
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
        **_answer_with_distributor_and_year(
            snapshot, books, wanted, [*doubts_on(books, [total]), *total.notes]
        ),
    }
