"""Answers `tariffs`, which tests a year's prices against the caps and the side constraints."""

from typing import Any

from domain.model.books import Books
from domain.pricing.compliance import tariff_compliance
from domain.pricing.side_constraints import ClassTest, complies, is_without_verdict
from domain.pricing.tariff_tests import Compliance, RevenueTest
from domain.revenue.statement import net_revenue
from domain.review.doubts import differences_in, doubts_on
from domain.review.forecast_rates import warn_of_forecast_rates
from domain.review.statuses import warn_of_forecasts_behind_caps, warn_of_unexpected_statuses
from domain.values.findings import Finding
from domain.values.years import Year
from ledger.queries.commitments import against_own_commitments
from ledger.queries.explain import Explainer
from ledger.queries.snapshot import Snapshot
from ledger.queries.untraced import untraced
from ledger.results import pricing as results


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


def provisional_figures(books: Books, year: Year, tests: list[RevenueTest]) -> list[Finding]:
    """Warns where an unapproved cap rests on a forecast, or on a figure of the wrong status."""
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
        **snapshot.year_answer(books, year, findings),
    }


def tariffs(snapshot: Snapshot, name: str, year: object) -> results.Tariffs:
    books, wanted = snapshot.books_for(name, year)
    tested = tariff_compliance(books, wanted)
    commitments = against_own_commitments(books, wanted)
    provisional = provisional_figures(books, wanted, tested.revenue)
    tested = tested._replace(findings=[*tested.findings, *provisional, *commitments.findings])
    result = tariff_tests(snapshot, books, wanted, tested)
    return {**result, "rules": commitments.rules, "indicative": commitments.indicative}
