"""Works out what approving a year fixes. An audit repeats this to check each approval."""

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
    """A draft holds what an approval would fix, and the obstacles that would refuse it."""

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
        books.has(any_year, account, "opening_balance") or charges_revenue(books, account, any_year)
        for any_year in books.timeline.years
    )


def _as_approved_cap(cap: Cap) -> ApprovedCap:
    terms = [
        ApprovedTerm(item=item, label=label, value=figure.value, event=unwrapped(figure).event)
        for item, label, figure in cap.allowed.lines
        if figure.value is not None
    ]
    return ApprovedCap(aar=value_of(cap.aar), terms=tuple(terms))


def _closing_balances_up_to(books: Books, account: str, last: Year) -> dict[str, Decimal]:
    return {
        str(year): closing
        for year in books.timeline.years
        if books.first_years[account] <= year <= last
        and (closing := carried_year(books, account, year).closing.value) is not None
    }


class _FiguresToApprove:
    """Collects the figures that a year's approval will fix."""

    def __init__(self, books: Books, year: Year) -> None:
        self._books, self._year = books, year
        self.needed: list[Figure] = []  # An approval is refused if one of these has no value.
        self.advisory: list[Figure] = []  # These only pass their warnings on.
        self.balancing: dict[str, Decimal] = {}
        self.caps: dict[str, ApprovedCap] = {}
        self.price_caps: dict[str, Figure] = {}

    def add_account(self, account: str) -> None:
        books, year = self._books, self._year
        cap = revenue_cap(books, account, year)
        allowed, has_account = cap.allowed.total, not is_only_price_capped(books, account, year)
        if has_account:
            self.needed += (
                [cap.balancing, allowed] if account in CAPPED_ACCOUNTS else [cap.balancing]
            )
            self.advisory.append(cap.total)
        if cap.balancing.value is not None:
            self.balancing[account] = cap.balancing.value
        elif not has_account and allowed.value is not None:
            # Unless b is fixed, revenue that is recorded later would move an approved cap.
            self.balancing[account] = Decimal(0)
            text = f"{books.name} keeps no metering account yet, so its b for {year} is fixed at 0."
            finding = warning(text, code="no-metering-account", place=account_place(account, year))
            self.advisory.append(allowed.with_notes(finding))
        if account in CAPPED_ACCOUNTS and allowed.value is not None:
            self.caps[account] = _as_approved_cap(cap)

    def add_price_caps(self) -> None:
        books, year = self._books, self._year
        by_line = services(books, year)
        self.price_caps = {price_cap_key(line): price_cap(books, line, year) for line in by_line}
        for line, service in by_line.items():
            if is_daily(service):
                self.price_caps[price_cap_key(line, annual=True)] = annual_cap(books, line, year)
        for figure in self.price_caps.values():
            is_uncapped = any(finding.code == "no-starting-cap" for finding in figure.notes)
            (self.advisory if is_uncapped else self.needed).append(figure)

    def as_fixed_figures(self, residue: Figure | None) -> FixedFigures:
        books, year, price_caps = self._books, self._year, self.price_caps.items()
        change, opex_true_up = cpi_change(books, year), true_up(books, year)
        estimate = opex_true_up and opex(books, books.timeline.previous(year), ESTIMATE)
        return FixedFigures.model_validate(
            {
                "caps": self.caps,
                "residue": value_of(residue),
                "wacc": wacc(books, year).value,
                "cpi_change": change.figure.value,
                "cpi_base": change.base,
                "price_caps": {key: cap.value for key, cap in price_caps if cap.value is not None},
                "opex_true_up": value_of(opex_true_up),
                "opex_estimate": value_of(estimate),
                "closings": {},
            }
        )


def draft_without_closings(books: Books, year: Year) -> Draft:
    """Leaves out the closing balances, whose cost grows with the history."""
    figures, accounts = _FiguresToApprove(books, year), books.accounts_in(year)
    for account in accounts:
        figures.add_account(account)
    figures.add_price_caps()
    residue = account_year(books, JSA, year).residue if JSA in accounts else None
    notes = notes_of(*figures.needed, residue)
    obstacles = [
        finding._replace(severity="error")
        for finding in notes
        if finding.severity == "error" or finding.code == "incomplete"
    ]
    if not (accounts or figures.price_caps or schedule(books, year)):
        text = f"{books.name} has no account, tariffs or prices to approve in {year}."
        obstacles.append(error(text, code="nothing-recorded", place=account_place(None, year)))
    warnings = [f._replace(severity="warning") for f in (*notes, *notes_of(*figures.advisory))]
    return Draft(figures.balancing, figures.as_fixed_figures(residue), obstacles, warnings)


@cached_by_year
def draft_approval(books: Books, year: Year) -> Draft:
    draft = draft_without_closings(books, year)
    closings = {a: _closing_balances_up_to(books, a, year) for a in books.accounts_in(year)}
    return draft._replace(fixed=draft.fixed.model_copy(update={"closings": closings}))
