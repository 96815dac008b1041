"""Prices that meet every cap and every side constraint, as judged by the tests of compliance."""

from collections.abc import Collection, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from domain.model.books import Books
from domain.model.events import TariffPriced
from domain.model.line_keys import LineKey
from domain.pricing.as_set import approved_with_tariffs
from domain.pricing.compliance import Compliance, RevenueTest, tariff_compliance
from domain.pricing.proposing import explanations
from domain.pricing.proposing.charges import Steering, bounds_of, charges_of
from domain.pricing.proposing.rounding import as_billed
from domain.pricing.proposing.scaling import (
    ZERO,
    Bounds,
    Charge,
    OutOfReachError,
    Scaled,
    scaled,
)
from domain.pricing.proposing.start import starting_prices, with_prices
from domain.pricing.side_constraints import ClassTest
from domain.values.cures import to_reopen
from domain.values.findings import Finding, InputError, error, in_books
from domain.values.items import CAPPED
from domain.values.years import Year

_HAIR = Decimal("1e-15")  # dollars, for a tie that the last digit of a quotient decides
_MOST_ROUNDS = 4


class Movement(NamedTuple):
    """Of one class's revenue in one account, at this year's quantities."""

    account: str
    tariff_class: str
    start: Decimal
    proposed: Decimal


class ProposedPrices(NamedTuple):
    books: Books  # as if the prices were recorded
    tested: Compliance
    starts_from: list[Year]
    movements: list[Movement]
    scales: dict[str, Scaled]  # of each account that has a cap
    findings: list[Finding]


def _repriced(
    components: Sequence[TariffPriced], prices: Mapping[str, Mapping[LineKey, Decimal]]
) -> list[TariffPriced]:
    return [
        c.model_copy(
            update={"prices": {a: prices.get(a, {}).get(c.line, p) for a, p in c.prices.items()}}
        )
        for c in components
    ]


def _movements(
    components: Sequence[TariffPriced],
    charges: Mapping[str, Mapping[LineKey, Charge]],
    prices: Mapping[str, Mapping[LineKey, Decimal]],
) -> list[Movement]:
    found: dict[tuple[str, str], Movement] = {}
    for each in components:
        for account, start in each.prices.items():
            if charge := charges.get(account, {}).get(each.line):
                key = account, each.line.group
                so_far = found.get(key, Movement(account, each.tariff_class, ZERO, ZERO))
                found[key] = so_far._replace(
                    start=so_far.start + start * charge.earns,
                    proposed=so_far.proposed + prices[account][each.line] * charge.earns,
                )
    return list(found.values())


def _over(tested: Compliance) -> set[str]:
    """The accounts that fail a test without the cent that it allows."""
    tests: list[RevenueTest | ClassTest] = [*tested.revenue, *tested.classes]
    return {test.account for test in tests if (test.headroom.value or 0) < 0}


def _tightened(bounds: Bounds) -> Bounds:
    return Bounds(bounds.room - _HAIR, {name: c - _HAIR for name, c in bounds.ceilings.items()})


def _refuse_approved(books: Books, year: Year) -> None:
    if approved_with_tariffs(books, year):
        text = (
            f"{books.name}'s prices for {year} are approved (event {books.approvals[year].event}), "
            f"so no others can be recorded. Propose for {books.timeline.following(year)}, or "
            "reopen the year."
        )
        raise InputError(
            error(
                text, to_reopen(books.name, year), code="year-approved", place=in_books(None, year)
            )
        )


def proposed_prices(
    books: Books, year: Year, steering: Steering, places: int, capped: Collection[str]
) -> ProposedPrices:
    """`capped` are the accounts with a revenue cap. The prices of any other stay as they are."""
    _refuse_approved(books, year)
    start = starting_prices(books, year, capped)
    trial = books if start.years == [year] else with_prices(books, year, start.components)
    tested = tariff_compliance(trial, year)
    bounds = bounds_of(trial, year, tested, capped)
    charges, tied = charges_of(trial, year, bounds, steering), set[str]()
    for _ in range(_MOST_ROUNDS):
        scales, prices = {}, {}
        for account, lines in charges.items():
            its = list(lines.values())
            within = _tightened(bounds[account]) if account in tied else bounds[account]
            try:
                scales[account] = scale = scaled(its, within, may_reverse=account not in CAPPED)
            except OutOfReachError as fault:
                raise InputError(explanations.out_of_reach(account, year, tested, fault)) from None
            prices[account] = dict(zip(lines, as_billed(its, scale, within, places), strict=True))
        trial = with_prices(books, year, _repriced(start.components, prices))
        tested = tariff_compliance(trial, year)
        # An ended scheme's revenue moves the DUoS cap, so the bounds can move with the prices.
        used, bounds = bounds, bounds_of(trial, year, tested, capped)
        if bounds == used and not _over(tested):
            break
        tied |= _over(tested) if bounds == used else set()
    unsure = [finding for finding in tested.findings if finding.code == "no-verdict"]
    if unsure or _over(tested):
        text = f"No prices were found for {year} that can be shown to comply."
        raise InputError(text, *(unsure or tested.findings), code="cap-out-of-reach")
    findings = [
        *start.findings,
        *explanations.left_out(books, year, start.left_out, tested),
        *explanations.of_accounts(trial, year, capped, charges, scales, tested),
    ]
    movements = _movements(start.components, charges, prices)
    return ProposedPrices(trial, tested, start.years, movements, scales, findings)
