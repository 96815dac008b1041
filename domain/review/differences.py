"""Says what it does in dollars when a recorded figure differs from the derived one."""

from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from domain.model.books import Books
from domain.model.cache import cached_for_all_years
from domain.model.events import BalancingEntered, Event
from domain.pricing.overrides.in_accounts import IN_ACCOUNTS
from domain.pricing.overrides.kinds import overrides_in
from domain.pricing.overrides.override import MATERIAL_SHARE, Override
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
    """This is a cap or a balance that a recorded figure may move."""

    name: str
    figure: Figure
    cap: Decimal  # A move is measured against this.
    per_dollar: int = 1  # A cap in cents has 100 of its units to the dollar.


class _EffectOnCapOrBalance(NamedTuple):
    result: _CapOrBalance
    amount: Decimal  # The recorded figure makes the result this much higher.

    @property
    def is_material(self) -> bool:
        return abs(self.amount) > abs(self.result.cap) * MATERIAL_SHARE

    def __str__(self) -> str:
        size = dollars(abs(self.amount) / self.result.per_dollar)
        return f"makes {self.result.name} {size} {'higher' if self.amount > 0 else 'lower'}"


def _caps_and_balances(books: Books, year: Year) -> Iterator[_CapOrBalance]:
    for account in books.accounts_in(year):
        cap, where = revenue_cap(books, account, year), account_and_year(account, year)
        whole = cap.allowed.total if cap.total.value is None else cap.total
        size = whole.value or Decimal(0)
        yield _CapOrBalance(f"the {where} cap", whole, size)
        yield _CapOrBalance(
            f"the {where} closing balance", carried_balance(books, account, year), size
        )
        if cap.aar:
            yield _CapOrBalance(f"the {where} AAR", cap.aar, size)
    for line, service in services(books, year).items():
        figure, name = price_cap(books, line, year), f"the {year} price cap of {service.name}"
        yield _CapOrBalance(
            name, figure, figure.value or Decimal(0), 100 if is_in_cents(service) else 1
        )


def _first_effect_on_cap_or_balance(
    sheet: Recalculation, override: Override, results: list[_CapOrBalance]
) -> _EffectOnCapOrBalance | None:
    """Finds the first material move, or else the first of a cent or more."""
    moved = sheet.values(override.changes, only=[each.figure for each in results])
    moves = [
        _EffectOnCapOrBalance(each, each.figure.value - second)
        for each in results
        if each.figure.value is not None and (second := moved.get(each.figure)) is not None
    ]
    moves = [each for each in moves if abs(each.amount) >= CENT / 2]
    return min(moves, key=lambda each: not each.is_material, default=None)


def is_an_earlier_years_b(books: Books, event: Event) -> bool:
    """Tells whether an event records a past year's b, which the AER fixed from the estimates of its
    time. A year is past once the next has revenue, or if the books start there and go on.
    """
    if not isinstance(event, BalancingEntered) or not event.account:
        return False
    year = parse_year(event.year)
    is_carried_in = books.first_years[event.account] == year < books.timeline.years[-1]
    return is_carried_in or bool(
        charges_revenue(books, event.account, books.timeline.following(year))
    )


def _finding_on_recorded_versus_formula(
    books: Books, override: Override, move: _EffectOnCapOrBalance | None
) -> Finding | None:
    event, gap = override.event, abs(override.recorded - override.derived)
    matters = move is not None and move.is_material
    place = account_place(event.account, event.year)
    if event.item != "opening_balance":
        text = f"{override.text} The recorded figure is used, which "
        text += f"{move or 'moves no cap or balance'}."
        is_settled = override.is_confirmed(books) or is_an_earlier_years_b(books, event)
        say = warning if matters and not is_settled else note
        cure = override.cure if say is warning else None
        return say(text, cure, code="recorded-figure-wins", event=event.number, place=place)
    if gap <= OPENING_TOLERANCE:
        return None
    recorded = books.get(parse_year(event.year), event.account, event.item)
    is_rounding = recorded is not None and gap <= recorded.rounding and not matters
    text = f"{override.text} The account restarts there. The difference is not carried."
    say = note if is_rounding or override.is_confirmed(books) else warning
    return say(text, code="account-restarted", event=event.number, place=place)


def _years_an_override_can_affect(books: Books, year: Year) -> list[Year]:
    """Gives the year and its neighbours, as a WACC also earns interest on last year's lagged
    balance and on next year's licence fee.
    """
    near = year, books.timeline.following(year), books.timeline.previous(year)
    return [each for each in near if each in books.timeline.years]


@cached_for_all_years
def differences(books: Books) -> list[Difference]:
    differing = [
        (override, _years_an_override_can_affect(books, year))
        for year in books.timeline.years
        for override in overrides_in(books, year, IN_ACCOUNTS)
        if override.differs and override.event.item not in OTHER_REVENUE
    ]
    years = sorted({year for _, near in differing for year in near})
    results = {year: list(_caps_and_balances(books, year)) for year in years}
    figures = (each.figure for year in years for each in results[year])
    sheet = Recalculation(figures, (override.changes for override, _ in differing))
    return list(_overrides_with_their_findings(books, sheet, differing, results))


def _overrides_with_their_findings(
    books: Books,
    sheet: Recalculation,
    differing: list[tuple[Override, list[Year]]],
    results: dict[Year, list[_CapOrBalance]],
) -> Iterator[Difference]:
    for override, near in differing:
        move = _first_effect_on_cap_or_balance(
            sheet, override, [each for year in near for each in results[year]]
        )
        if finding := _finding_on_recorded_versus_formula(books, override, move):
            yield Difference(override, finding)
