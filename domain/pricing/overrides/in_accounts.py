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

# An approval fixes these, and an approved figure is meant to stand still.
FIXED_BY_APPROVAL = ("aar", "allowed_revenue", "balancing")
_RATE_DECIMALS = (4, 6, 8, 12, 30)


def _format_pair_to_show_difference(
    recorded: Decimal, derived: Decimal, unit: str
) -> tuple[str, str]:
    """Writes two figures, with as many decimals as it takes to tell two rates apart."""
    if unit != RATE:
        return dollars(recorded), dollars(derived)
    pairs = [(percent(recorded, places), percent(derived, places)) for places in _RATE_DECIMALS]
    return next((pair for pair in pairs if pair[0] != pair[1]), pairs[0])


def _recorded_figure_overriding_formula(
    books: Books, recorded: CountedAmount, derived: Figure | None, gives: str
) -> Iterator[Override]:
    if derived is None or derived.value is None or recorded.figure.value is None:
        return
    if is_assumed(derived):
        return  # A formula that needs an outlook's assumption doesn't have its inputs.
    (event, _), *other_lines = recorded.lines
    ours, theirs = _format_pair_to_show_difference(
        recorded.figure.value, derived.value, ITEMS[event.item].unit
    )
    text = (
        f"{books.name}'s recorded {event.item} for {account_and_year(event.account, event.year)}"
        f"{books.cite(event)} is {ours}, but {gives} {theirs}."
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
class RecordedRate:
    item: str
    formula: Callable[[Books, Year], Figure | None]
    gives: str  # These words introduce the formula's result.

    def __call__(self, books: Books, year: Year) -> Iterator[Override]:
        if recorded := books.get(year, None, self.item):
            yield from _recorded_figure_overriding_formula(
                books, recorded, self.formula(books, year), self.gives
            )


@dataclass(eq=False)
class RecordedAmount:
    item: str
    formula: Callable[[Books, str, Year], Figure | None]
    gives: str  # These words introduce the formula's result.

    def __call__(self, books: Books, year: Year) -> Iterator[Override]:
        approval = books.approvals.get(year)
        fixed = approval.balancing if approval and self.item in FIXED_BY_APPROVAL else {}
        for account in ITEMS[self.item].accounts:
            if account not in fixed and (recorded := books.get(year, account, self.item)):
                derived = self.formula(books, account, year)
                yield from _recorded_figure_overriding_formula(books, recorded, derived, self.gives)


@dataclass(eq=False)
class NegativeRevenue:
    """Finds a negative revenue item, which makes room under the cap and is often a slip of sign."""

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
    RecordedRate("cpi_change", _cpi_change_from_index_numbers, "the index gives"),
    RecordedRate("wacc", wacc_by_formula, "the real WACC with the CPI gives"),
    RecordedAmount("aar", aar_by_formula, "its formula gives"),
    RecordedAmount("allowed_revenue", _allowed_revenue_from_its_terms, "its terms add up to"),
    RecordedAmount("balancing", _balancing_adjustment_by_formula, "the account gives"),
    RecordedAmount("opening_balance", _last_years_closing_balance, "the years before it close at"),
    NegativeRevenue("deliberate_under_recovery"),
    NegativeRevenue("cross_boundary_revenue"),
    NegativeRevenue("subsidy"),
)
