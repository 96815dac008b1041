"""Works out what approving a year fixes. An audit repeats this to check each approval."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from domain.determinations.settings import REVENUE_CAP
from domain.model.books import Books
from domain.model.cache import cached_by_year
from domain.model.events import ApprovedCap, ApprovedTerm, FixedFigures, price_cap_key
from domain.pricing.opex_true_up import opex, true_up
from domain.pricing.price_caps import annual_cap, is_daily, price_cap, services
from domain.revenue.accounts import account_year, carried_year
from domain.revenue.caps import Cap, revenue_cap
from domain.revenue.rates import cpi_change, wacc
from domain.revenue.schedules import schedule
from domain.revenue.statement import charges_revenue
from domain.values.figures import Figure, notes_of, value_of
from domain.values.findings import Finding, account_place, error, warning
from domain.values.items import CAPPED_ACCOUNTS, ESTIMATE, JSA, METERING
from domain.values.notation import unwrapped
from domain.values.years import Year

# Raise this when a change to a formula could change what an approval fixes, or what blocks one.
FORMULAS = 3


class Draft(NamedTuple):
    balancing: dict[str, Decimal]
    fixed: FixedFigures
    obstacles: list[Finding]
    warnings: list[Finding]


def is_only_price_capped(books: Books, account: str, year: Year) -> bool:
    """Tells whether metering has only price caps, with no unders and overs account.

    It may still have an AAR, just for its opex true-up.
    """
    period = books.framework.period(year)
    if account != METERING or period is None or period.rules.metering == REVENUE_CAP:
        return False
    return not any(
        books.has(each, account, "opening_balance") or charges_revenue(books, account, each)
        for each in books.timeline.years
    )


def _as_approved_cap(cap: Cap) -> ApprovedCap:
    terms = [
        ApprovedTerm(item=item, label=label, value=figure.value, event=unwrapped(figure).event)
        for item, label, figure in cap.allowed.lines
        if figure.value is not None
    ]
    return ApprovedCap(aar=value_of(cap.aar), terms=tuple(terms))


def _closing_balances(books: Books, account: str, year: Year) -> dict[str, Decimal]:
    years = [each for each in books.timeline.years if books.first_years[account] <= each <= year]
    closings = {str(each): carried_year(books, account, each).closing.value for each in years}
    return {each: value for each, value in closings.items() if value is not None}


@dataclass
class _FiguresToApprove:
    """Collects the figures that an approval will fix. If a `needed` figure can't be worked out the
    approval is refused, but an `advisory` one only warns.
    """

    needed: list[Figure | None] = field(default_factory=list)
    advisory: list[Figure | None] = field(default_factory=list)
    balancing: dict[str, Decimal] = field(default_factory=dict)
    caps: dict[str, ApprovedCap] = field(default_factory=dict)
    price_caps: dict[str, Figure] = field(default_factory=dict)

    def add_account(self, books: Books, account: str, year: Year) -> None:
        cap, is_unkept = (
            revenue_cap(books, account, year),
            is_only_price_capped(books, account, year),
        )
        if not is_unkept:
            self.needed += [
                cap.balancing,
                cap.allowed.total if account in CAPPED_ACCOUNTS else None,
            ]
            self.advisory.append(cap.total)
        if cap.balancing.value is not None:
            self.balancing[account] = cap.balancing.value
        elif is_unkept and cap.allowed.total.value is not None:
            # Unless b is fixed, revenue that is recorded later would move an approved cap.
            self.balancing[account] = Decimal(0)
            text = f"{books.name} keeps no metering account yet, so its b for {year} is fixed at 0."
            fixed_at_0 = warning(
                text, code="no-metering-account", place=account_place(account, year)
            )
            self.advisory.append(cap.allowed.total.with_notes(fixed_at_0))
        if account in CAPPED_ACCOUNTS and cap.allowed.total.value is not None:
            self.caps[account] = _as_approved_cap(cap)

    def add_price_caps(self, books: Books, year: Year) -> None:
        known = services(books, year)
        self.price_caps = {price_cap_key(line): price_cap(books, line, year) for line in known}
        for line in (line for line, service in known.items() if is_daily(service)):
            self.price_caps[price_cap_key(line, annual=True)] = annual_cap(books, line, year)
        for figure in self.price_caps.values():
            quoted_only = any(finding.code == "no-starting-cap" for finding in figure.notes)
            (self.advisory if quoted_only else self.needed).append(figure)


def _figures_fixed_by_approval(
    books: Books, year: Year, gathered: _FiguresToApprove, residue: Figure | None
) -> FixedFigures:
    change, trued_up = cpi_change(books, year), true_up(books, year)
    price_caps = gathered.price_caps.items()
    return FixedFigures.model_validate(
        {
            "caps": gathered.caps,
            "residue": value_of(residue),
            "wacc": wacc(books, year).value,
            "cpi_change": change.figure.value,
            "cpi_base": change.base,
            "price_caps": {line: cap.value for line, cap in price_caps if cap.value is not None},
            "opex_true_up": value_of(trued_up),
            "opex_estimate": trued_up
            and opex(books, books.timeline.previous(year), ESTIMATE).value,
            "closings": {},
        }
    )


def draft_without_closings(books: Books, year: Year) -> Draft:
    """Works out all that an approval freezes.

    It leaves out the closing balances, whose cost grows with the history.
    """
    gathered, accounts = _FiguresToApprove(), books.accounts_in(year)
    for account in accounts:
        gathered.add_account(books, account, year)
    gathered.add_price_caps(books, year)
    residue = account_year(books, JSA, year).residue if JSA in accounts else None
    rests_on = notes_of(*gathered.needed, residue)
    obstacles = [
        finding._replace(severity="error")
        for finding in rests_on
        if finding.severity == "error" or finding.code == "incomplete"
    ]
    if not (accounts or gathered.price_caps or schedule(books, year)):
        text = f"{books.name} has no account, tariffs or prices to approve in {year}."
        obstacles.append(error(text, code="nothing-recorded", place=account_place(None, year)))
    warnings = [f._replace(severity="warning") for f in (*rests_on, *notes_of(*gathered.advisory))]
    return Draft(
        gathered.balancing,
        _figures_fixed_by_approval(books, year, gathered, residue),
        obstacles,
        warnings,
    )


@cached_by_year
def draft_approval(books: Books, year: Year) -> Draft:
    draft = draft_without_closings(books, year)
    closings = {a: _closing_balances(books, a, year) for a in books.accounts_in(year)}
    return draft._replace(fixed=draft.fixed.model_copy(update={"closings": closings}))
