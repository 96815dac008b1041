"""Reports each recorded figure that differs from its formula, with the effect in dollars."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from domain.model.books import Books
from domain.model.cache import cached_for_all_years
from domain.model.events import BalancingEntered, Event
from domain.pricing.overrides.in_accounts import IN_ACCOUNTS
from domain.pricing.overrides.override import MATERIAL_SHARE, Override, overrides_in
from domain.pricing.price_caps import is_in_cents, price_cap, services
from domain.revenue.accounts import carried_balance
from domain.revenue.caps import revenue_cap
from domain.revenue.openings import OPENING_TOLERANCE
from domain.revenue.statement import charges_revenue
from domain.values.decimals import CENT, dollars
from domain.values.figures import Figure
from domain.values.findings import Finding, account_place, note, warning
from domain.values.items import OTHER_REVENUE, account_and_year
from domain.values.recalculation import Recalculation
from domain.values.years import Year, parse_year


class Difference(NamedTuple):
    override: Override
    finding: Finding


class _CapOrBalance(NamedTuple):
    name: str
    figure: Figure
    cap: Decimal  # An effect is material if it is over a small share of this.
    units_per_dollar: int = 1  # A price cap may be in cents.


class _EffectOnCapOrBalance(NamedTuple):
    result: _CapOrBalance
    amount: Decimal  # The recorded figure makes the result this much higher.

    @property
    def is_material(self) -> bool:
        return abs(self.amount) > abs(self.result.cap) * MATERIAL_SHARE

    def __str__(self) -> str:
        size = dollars(abs(self.amount) / self.result.units_per_dollar)
        return f"makes {self.result.name} {size} {'higher' if self.amount > 0 else 'lower'}"


def _caps_and_balances(books: Books, year: Year) -> Iterator[_CapOrBalance]:
    for account in books.accounts_in(year):
        cap, where = revenue_cap(books, account, year), account_and_year(account, year)
        total = cap.allowed.total if cap.total.value is None else cap.total
        size, closing = total.value or Decimal(0), carried_balance(books, account, year)
        yield _CapOrBalance(f"the {where} cap", total, size)
        yield _CapOrBalance(f"the {where} closing balance", closing, size)
        if cap.aar:
            yield _CapOrBalance(f"the {where} AAR", cap.aar, size)
    for line, service in services(books, year).items():
        figure, name = price_cap(books, line, year), f"the {year} price cap of {service.name}"
        units_per_dollar = 100 if is_in_cents(service) else 1
        yield _CapOrBalance(name, figure, figure.value or Decimal(0), units_per_dollar)


def _first_material_or_else_minor_effect(
    recalculation: Recalculation, override: Override, results: list[_CapOrBalance]
) -> _EffectOnCapOrBalance | None:
    """Finds the first material effect, or else the first of a cent or more."""
    by_formula = recalculation.values(override.changes, only=[result.figure for result in results])
    effects = [
        _EffectOnCapOrBalance(result, result.figure.value - value)
        for result in results
        if result.figure.value is not None and (value := by_formula.get(result.figure)) is not None
    ]
    effects = [effect for effect in effects if abs(effect.amount) >= CENT / 2]
    return min(effects, key=lambda effect: not effect.is_material, default=None)


def is_an_earlier_years_b(books: Books, event: Event) -> bool:
    """Tells whether an event records a past year's b, which the AER fixed from earlier estimates.

    A year is past once the next has revenue, or if the account starts there and has later years.
    """
    if not isinstance(event, BalancingEntered) or not event.account:
        return False
    year = parse_year(event.year)
    if books.first_years[event.account] == year < books.timeline.years[-1]:
        return True
    return bool(charges_revenue(books, event.account, books.timeline.following(year)))


def _finding_on_restarted_account(
    books: Books, override: Override, is_material: bool
) -> Finding | None:
    event, gap = override.event, abs(override.recorded - override.derived)
    if gap <= OPENING_TOLERANCE:
        return None
    recorded = books.get(parse_year(event.year), event.account, event.item)
    is_rounding = recorded is not None and gap <= recorded.rounding and not is_material
    text = f"{override.text} The account restarts there. The difference is not carried."
    make_finding = note if is_rounding or override.is_confirmed(books) else warning
    place = account_place(event.account, event.year)
    return make_finding(text, code="account-restarted", event=event.number, place=place)


def _finding_on_difference_from_formula(
    books: Books, override: Override, effect: _EffectOnCapOrBalance | None
) -> Finding | None:
    event, is_material = override.event, effect is not None and effect.is_material
    if event.item == "opening_balance":
        return _finding_on_restarted_account(books, override, is_material)
    is_accepted = override.is_confirmed(books) or is_an_earlier_years_b(books, event)
    make_finding, cure = (
        (warning, override.cure) if is_material and not is_accepted else (note, None)
    )
    outcome = effect or "moves no cap or balance"
    text = f"{override.text} The recorded figure is used, which {outcome}."
    place = account_place(event.account, event.year)
    return make_finding(text, cure, code="recorded-figure-wins", event=event.number, place=place)


def _year_and_its_neighbours(books: Books, year: Year) -> list[Year]:
    """Gives the years in which to look for the effect of a recorded figure.

    A WACC also earns interest on last year's lagged balance, and on next year's licence fee.
    """
    nearby = year, books.timeline.following(year), books.timeline.previous(year)
    return [other for other in nearby if other in books.timeline.years]


@cached_for_all_years
def differences(books: Books) -> list[Difference]:
    differing = [
        (override, _year_and_its_neighbours(books, year))
        for year in books.timeline.years
        for override in overrides_in(books, year, IN_ACCOUNTS)
        if override.differs and override.event.item not in OTHER_REVENUE
    ]
    all_years = sorted({year for _, years in differing for year in years})
    results = {year: list(_caps_and_balances(books, year)) for year in all_years}
    figures = (result.figure for year in all_years for result in results[year])
    recalculation = Recalculation(figures, (override.changes for override, _ in differing))
    reported = []
    for override, years in differing:
        affected = [result for year in years for result in results[year]]
        effect = _first_material_or_else_minor_effect(recalculation, override, affected)
        if finding := _finding_on_difference_from_formula(books, override, effect):
            reported.append(Difference(override, finding))
    return reported
