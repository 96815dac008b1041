"""Finds the recorded rates, caps and balances that override what the ledger could work out."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal

from domain.model.assumed import is_assumed
from domain.model.books import Books
from domain.model.counting import CountedAmount, traced
from domain.model.describe import subject
from domain.pricing.overrides.override import Override
from domain.revenue.accounts import b_by_formula, opening_of, residue_moved_into
from domain.revenue.allowed_revenue import aar_by_formula, allowed_by_terms
from domain.revenue.rates import cpi_change_by_index, wacc_by_formula
from domain.values.decimals import dollars, percent
from domain.values.figures import RATE, Figure, constant, total
from domain.values.items import ITEMS, account_and_year
from domain.values.recalculation import Replacements
from domain.values.years import Year

# An approval fixes these items, so they may differ from what their formulas give later.
FIXED_BY_APPROVAL = ("aar", "allowed_revenue", "balancing")
_DECIMAL_PLACES_TO_TRY_UNTIL_RATES_DIFFER = (4, 6, 8, 12, 30)


def _format_recorded_and_derived(recorded: Decimal, derived: Decimal, unit: str) -> tuple[str, str]:
    """Writes two figures, with as many decimals as it takes to tell two rates apart."""
    if unit != RATE:
        return dollars(recorded), dollars(derived)
    pairs = [
        (percent(recorded, n), percent(derived, n))
        for n in _DECIMAL_PLACES_TO_TRY_UNTIL_RATES_DIFFER
    ]
    return next((pair for pair in pairs if pair[0] != pair[1]), pairs[0])


def _override_if_formula_also_gives_figure(
    books: Books, recorded: CountedAmount, derived: Figure | None, lead_in: str
) -> Iterator[Override]:
    """Yields the recorded figure as an override, unless the formula lacks an input.

    `lead_in` is the phrase that comes before the derived figure in the message.
    """
    if derived is None or derived.value is None or recorded.figure.value is None:
        return
    if is_assumed(derived):
        return  # A formula that needs an outlook's assumption doesn't have its inputs.
    (event, _), *other_lines = recorded.lines
    recorded_text, derived_text = _format_recorded_and_derived(
        recorded.figure.value, derived.value, ITEMS[event.item].unit
    )
    text = (
        f"{books.name}'s recorded {event.item} for {account_and_year(event.account, event.year)}"
        f"{books.cite(event)} is {recorded_text}, but {lead_in} {derived_text}."
    )
    # The first line makes up whatever the others leave of the derived figure.
    first_line = derived - total(line for _, line in other_lines) if other_lines else derived
    yield Override(
        event,
        text,
        recorded.figure.value,
        derived.value,
        {event.number: first_line},
        reaches_later_years=event.item != "balancing",
    )


@dataclass(eq=False)
class _RateOverrideFinder:
    item: str
    formula: Callable[[Books, Year], Figure | None]
    lead_in: str

    def __call__(self, books: Books, year: Year) -> Iterator[Override]:
        if recorded := books.get(year, None, self.item):
            yield from _override_if_formula_also_gives_figure(
                books, recorded, self.formula(books, year), self.lead_in
            )


@dataclass(eq=False)
class _AmountOverrideFinder:
    item: str
    formula: Callable[[Books, str, Year], Figure | None]
    lead_in: str

    def __call__(self, books: Books, year: Year) -> Iterator[Override]:
        approval = books.approvals.get(year)
        approved_accounts = (
            approval.balancing if approval and self.item in FIXED_BY_APPROVAL else {}
        )
        for account in ITEMS[self.item].accounts:
            if account not in approved_accounts and (
                recorded := books.get(year, account, self.item)
            ):
                derived = self.formula(books, account, year)
                yield from _override_if_formula_also_gives_figure(
                    books, recorded, derived, self.lead_in
                )


@dataclass(eq=False)
class _NegativeRevenueFinder:
    """Finds a negative revenue item, which makes room under the cap and is often mistyped."""

    item: str

    def __call__(self, books: Books, year: Year) -> Iterator[Override]:
        for account in ITEMS[self.item].accounts:
            for lines in books.distributor.recorded(year, account, self.item).values():
                amounts = [traced(each, year)[0] for each in lines.values()]
                if sum(each.value for each in amounts) < 0:
                    event = min(amounts, key=lambda each: each.value)
                    text = (
                        f"{books.name}'s {subject(event)}{books.cite(event)} is "
                        f"{dollars(event.value)}, but it is not normally below 0."
                    )
                    changes: Replacements = {each.number: constant(0) for each in amounts}
                    yield Override(event, text, event.value, Decimal(0), changes)


def _cpi_change_from_index_numbers(books: Books, year: Year) -> Figure | None:
    return cpi_change_by_index(books, year).figure if books.reference.figures else None


def _allowed_revenue_from_its_terms(books: Books, account: str, year: Year) -> Figure:
    return allowed_by_terms(books, account, year, residue_moved_into(books, account, year)).total


def _balancing_adjustment_by_formula(books: Books, account: str, year: Year) -> Figure | None:
    return b_by_formula(books, account, year, opening_of(books, account, year).find())


def _last_years_closing_balance(books: Books, account: str, year: Year) -> Figure | None:
    return opening_of(books, account, year).last_closing()


IN_ACCOUNTS = (
    _RateOverrideFinder("cpi_change", _cpi_change_from_index_numbers, "the index gives"),
    _RateOverrideFinder("wacc", wacc_by_formula, "the real WACC with the CPI gives"),
    _AmountOverrideFinder("aar", aar_by_formula, "its formula gives"),
    _AmountOverrideFinder(
        "allowed_revenue", _allowed_revenue_from_its_terms, "its terms add up to"
    ),
    _AmountOverrideFinder("balancing", _balancing_adjustment_by_formula, "the account gives"),
    _AmountOverrideFinder(
        "opening_balance", _last_years_closing_balance, "the years before it close at"
    ),
    _NegativeRevenueFinder("deliberate_under_recovery"),
    _NegativeRevenueFinder("cross_boundary_revenue"),
    _NegativeRevenueFinder("subsidy"),
)
