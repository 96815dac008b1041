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

_ARITHMETIC_NOISE = Decimal("1e-9")  # The order of a sum may move a result by this much.
_NIL_METERING_BALANCING = input_figure(
    Decimal(0), "Nil, as no metering account was kept", "", MONEY, None
)


class Working(NamedTuple):
    figure: Figure | None  # It is None unless it comes to the approved value.
    caveat: str | None


def _figures_fixed_by_approval(books: Books, year: Year) -> Iterator[tuple[object, Figure | None]]:
    """Gives what an approval fixes, under keys that are the same before it and after."""
    for account in books.accounts_in(year):
        cap = revenue_cap(books, account, year)
        unkept = cap.balancing.value is None and is_only_price_capped(books, account, year)
        yield (account, "b"), _NIL_METERING_BALANCING if unkept else cap.balancing
        yield (account, "aar"), cap.aar
        yield (account, "residue"), account_year(books, account, year).residue
        repeats = {line.label: count() for line in cap.allowed.lines}
        for line in cap.allowed.lines:
            yield (account, line.label, next(repeats[line.label])), line.figure
    for name, service in services(books, year).items():
        yield (name, "cap"), price_cap(books, name, year)
        yield (name, "annual"), annual_cap(books, name, year) if is_daily(service) else None
    yield "true-up", true_up(books, year)


def _message_on_why_no_working_is_shown(approval: YearApproved, gives: str) -> str:
    version = approval.formulas or 1
    made = (
        f"It was approved under version {version} of the formulas. " if version != FORMULAS else ""
    )
    return (
        f"No working is shown. {made}From the books as they then stood, today's formulas give "
        f"{gives}. The approved figure stands."
    )


def _format_to_show_gap_from_approved(today: Decimal, approved: Decimal, unit: str) -> str:
    text = format_value(today, unit)
    if text != format_value(approved, unit):
        return text
    gap = all_digits(rounded(abs(today - approved), 10))
    return f"{text}, which differs by {'$' if unit == MONEY else ''}{gap}"


class ApprovalWorkings:
    """Finds the working behind an approved figure, replaying its approval when first asked."""

    def __init__(self, books: Books) -> None:
        self._books = books
        # Each approval is under its own number, and under those of its balancing entries.
        self._approvals: dict[int, YearApproved] = {}
        self._workings_by_approval: dict[int, dict[tuple[str, Decimal | None], Figure | None]] = {}
        entries: list[int] = []
        for event in books.distributor.events.values():
            if isinstance(event, BalancingApproved):
                entries.append(event.number)
            elif isinstance(event, YearApproved):
                self._approvals |= dict.fromkeys([*entries, event.number], event)
                entries = []

    def approval(self, figure: Figure) -> YearApproved | None:
        return self._approvals.get(figure.event or 0)

    def _recompute_approved_figures(
        self, approval: YearApproved
    ) -> dict[tuple[str, Decimal | None], Figure | None]:
        books, year = self._books, parse_year(approval.year)
        stands = year in books.approvals and books.approvals[year].event == approval.number
        after = books if stands else books.at_event(approval.number)
        before = books.at_event(approval.number - 1, year)
        before.use_formulas(approval.formulas or 1)
        worked, found = dict(_figures_fixed_by_approval(before, year)), {}
        for key, figure in _figures_fixed_by_approval(after, year):
            if figure and self.approval(fixed := unwrapped(figure)) is approval:
                found[fixed.title, fixed.value] = worked.get(key)
        if (estimate := approval.fixed.opex_estimate) is not None:  # Only the next year uses it.
            last = before.timeline.previous(year)
            found[approved_estimate(last, estimate, approval.number).title, estimate] = opex(
                before, last, ESTIMATE
            )
        return found

    def of(self, figure: Figure) -> Working | None:
        """Gives a figure's working, or None if no approval fixed the figure."""
        if (approval := self.approval(figure)) is None:
            return None
        if approval.number not in self._workings_by_approval:
            self._workings_by_approval[approval.number] = self._recompute_approved_figures(approval)
        today = self._workings_by_approval[approval.number].get((figure.title, figure.value))
        if today is None or today.value is None or figure.value is None:
            return Working(None, _message_on_why_no_working_is_shown(approval, "no such figure"))
        if differ(today.value, figure.value, _ARITHMETIC_NOISE):
            gives = _format_to_show_gap_from_approved(
                today.value, figure.value, unwrapped(today).unit
            )
            return Working(None, _message_on_why_no_working_is_shown(approval, gives))
        return Working(unwrapped(today), None)
