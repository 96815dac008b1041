"""Shows how each figure that an approval fixed was worked out, in the books just before it."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import count
from typing import NamedTuple

from domain.decisions.approval import FORMULAS, is_only_price_capped
from domain.model.books import Books
from domain.model.events import BalancingApproved, YearApproved
from domain.pricing.opex_true_up import approved_estimate, opex, true_up
from domain.pricing.price_caps import annual_cap, is_daily, price_cap, services
from domain.revenue.accounts import account_year
from domain.revenue.caps import revenue_cap
from domain.values.decimals import all_digits, differ, rounded
from domain.values.figures import MONEY, Figure, input_figure
from domain.values.items import ESTIMATE
from domain.values.notation import format_value, unwrapped
from domain.values.years import Year, parse_year

_ARITHMETIC_NOISE_TOLERANCE = Decimal("1e-9")  # The order of a sum may move a result by this much.
_ZERO_B_WITH_NO_METERING_ACCOUNT = input_figure(
    Decimal(0), "Nil, as no metering account was kept", "", MONEY, None
)


# An approved figure is known by its title and value, as one event fixes many figures.
WorkingsByFigure = dict[tuple[str, Decimal | None], Figure | None]


class Working(NamedTuple):
    figure: Figure | None  # The working is given only if it comes to the approved value.
    caveat: str | None  # Otherwise this says why there is none.


def _figures_fixed_by_approval(books: Books, year: Year) -> Iterator[tuple[object, Figure | None]]:
    """Gives what an approval fixes, under keys that are the same before it and after."""
    for account in books.accounts_in(year):
        cap = revenue_cap(books, account, year)
        has_no_account = cap.balancing.value is None and is_only_price_capped(books, account, year)
        yield (account, "b"), _ZERO_B_WITH_NO_METERING_ACCOUNT if has_no_account else cap.balancing
        yield (account, "aar"), cap.aar
        yield (account, "residue"), account_year(books, account, year).residue
        # Two terms may share a label, so they are numbered too.
        counters = {line.label: count() for line in cap.allowed.lines}
        for line in cap.allowed.lines:
            yield (account, line.label, next(counters[line.label])), line.figure
    for name, service in services(books, year).items():
        yield (name, "cap"), price_cap(books, name, year)
        yield (name, "annual"), annual_cap(books, name, year) if is_daily(service) else None
    yield "true-up", true_up(books, year)


def _caveat_that_approved_figure_is_not_reproduced(
    approval: YearApproved, recalculated: str
) -> str:
    text = "No working is shown. "
    if (version := approval.formulas or 1) != FORMULAS:
        text += f"It was approved under version {version} of the formulas. "
    return (
        f"{text}From the figures recorded at the time, today's formulas give {recalculated}. The "
        "approved figure still applies."
    )


def _format_value_noting_gap_lost_in_rounding(
    recalculated: Decimal, approved: Decimal, unit: str
) -> str:
    """Writes a value, and adds its gap from the approved one if the two would look the same."""
    text = format_value(recalculated, unit)
    if text != format_value(approved, unit):
        return text
    gap = all_digits(rounded(abs(recalculated - approved), 10))
    return f"{text}, which differs by {'$' if unit == MONEY else ''}{gap}"


class ApprovalWorkings:
    """Finds the working behind an approved figure, replaying its approval when first asked."""

    def __init__(self, books: Books) -> None:
        self._books = books
        # An approval is listed under its own event number, and under that of each b that it fixed.
        self._approvals_by_event: dict[int, YearApproved] = {}
        self._workings_by_approval: dict[int, WorkingsByFigure] = {}
        balancing_events: list[int] = []
        for event in books.distributor.events.values():
            if isinstance(event, BalancingApproved):
                balancing_events.append(event.number)
            elif isinstance(event, YearApproved):
                self._approvals_by_event |= dict.fromkeys([*balancing_events, event.number], event)
                balancing_events = []

    def approval(self, figure: Figure) -> YearApproved | None:
        return self._approvals_by_event.get(figure.event or 0)

    def _recompute_approved_figures(self, approval: YearApproved) -> WorkingsByFigure:
        books, year = self._books, parse_year(approval.year)
        is_current = year in books.approvals and books.approvals[year].event == approval.number
        after = books if is_current else books.at_event(approval.number)
        before = books.at_event(approval.number - 1, year)
        before.use_formulas(approval.formulas or 1)
        derived = dict(_figures_fixed_by_approval(before, year))
        workings: WorkingsByFigure = {}
        for key, figure in _figures_fixed_by_approval(after, year):
            if figure and self.approval(fixed := unwrapped(figure)) is approval:
                workings[fixed.title, fixed.value] = derived.get(key)
        if (estimate := approval.fixed.opex_estimate) is not None:  # Only the next year uses it.
            last = before.timeline.previous(year)
            fixed = approved_estimate(last, estimate, approval.number)
            workings[fixed.title, fixed.value] = opex(before, last, ESTIMATE)
        return workings

    def of(self, figure: Figure) -> Working | None:
        """Gives a figure's working, or None if no approval fixed the figure."""
        if (approval := self.approval(figure)) is None:
            return None
        if approval.number not in self._workings_by_approval:
            self._workings_by_approval[approval.number] = self._recompute_approved_figures(approval)
        derived = self._workings_by_approval[approval.number].get((figure.title, figure.value))
        if derived is None or derived.value is None or figure.value is None:
            return Working(
                None, _caveat_that_approved_figure_is_not_reproduced(approval, "no such figure")
            )
        if differ(derived.value, figure.value, _ARITHMETIC_NOISE_TOLERANCE):
            unit = unwrapped(derived).unit
            text = _format_value_noting_gap_lost_in_rounding(derived.value, figure.value, unit)
            return Working(None, _caveat_that_approved_figure_is_not_reproduced(approval, text))
        return Working(unwrapped(derived), None)
