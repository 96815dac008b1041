"""Shows how each figure that an approval fixed was worked out, in the books just before it."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import count
from typing import NamedTuple

from domain.decisions.approval import FORMULAS, only_price_capped
from domain.model.books import Books
from domain.model.events import BalancingApproved, YearApproved
from domain.pricing.opex_true_up import approved_estimate, opex, true_up
from domain.pricing.price_caps import annual_cap, is_daily, price_cap, services
from domain.revenue.accounts import account_year
from domain.revenue.caps import revenue_cap
from domain.values.decimals import differ, plain, rounded
from domain.values.figures import MONEY, Figure, given
from domain.values.items import ESTIMATE
from domain.values.notation import underlying, written
from domain.values.years import Year, parse_year

_LAST_DIGITS = Decimal("1e-9")  # The order of a sum may move these.
_NO_ACCOUNT = given(Decimal(0), "Nil, as no metering account was kept", "", MONEY, None)


class Working(NamedTuple):
    figure: Figure | None  # It is None unless it comes to the approved value.
    caveat: str | None


def _figures_fixed(books: Books, year: Year) -> Iterator[tuple[object, Figure | None]]:
    """Gives what an approval fixes, under keys that are the same before it and after."""
    for account in books.accounts_in(year):
        cap = revenue_cap(books, account, year)
        unkept = cap.balancing.value is None and only_price_capped(books, account, year)
        yield (account, "b"), _NO_ACCOUNT if unkept else cap.balancing
        yield (account, "aar"), cap.aar
        yield (account, "residue"), account_year(books, account, year).residue
        repeats = {line.label: count() for line in cap.allowed.lines}
        for line in cap.allowed.lines:
            yield (account, line.label, next(repeats[line.label])), line.figure
    for name, service in services(books, year).items():
        yield (name, "cap"), price_cap(books, name, year)
        yield (name, "annual"), annual_cap(books, name, year) if is_daily(service) else None
    yield "true-up", true_up(books, year)


def _why_no_working(approval: YearApproved, gives: str) -> str:
    version = approval.formulas or 1
    made = f"It was approved under version {version} of the formulas. " * (version != FORMULAS)
    return (
        f"No working is shown. {made}From the books as they then stood, today's formulas give "
        f"{gives}. The approved figure stands."
    )


def _written_to_differ(today: Decimal, approved: Decimal, unit: str) -> str:
    text = written(today, unit)
    if text != written(approved, unit):
        return text
    gap = plain(rounded(abs(today - approved), 10))
    return f"{text}, which differs by {'$' * (unit == MONEY)}{gap}"


class Workings:
    """An approval is replayed only once one of its figures is asked about."""

    def __init__(self, books: Books) -> None:
        self._books = books
        # Each approval is under its own number, and under those of its balancing entries.
        self._approvals: dict[int, YearApproved] = {}
        self._worked: dict[int, dict[tuple[str, Decimal | None], Figure | None]] = {}
        entries: list[int] = []
        for event in books.distributor.events.values():
            if isinstance(event, BalancingApproved):
                entries.append(event.number)
            elif isinstance(event, YearApproved):
                self._approvals |= dict.fromkeys([*entries, event.number], event)
                entries = []

    def approval(self, figure: Figure) -> YearApproved | None:
        return self._approvals.get(figure.event or 0)

    def _replay(self, approval: YearApproved) -> dict[tuple[str, Decimal | None], Figure | None]:
        books, year = self._books, parse_year(approval.year)
        stands = year in books.approvals and books.approvals[year].event == approval.number
        after = books if stands else books.at_event(approval.number)
        before = books.at_event(approval.number - 1, year)
        before.use_formulas(approval.formulas or 1)
        worked, found = dict(_figures_fixed(before, year)), {}
        for key, figure in _figures_fixed(after, year):
            if figure and self.approval(fixed := underlying(figure)) is approval:
                found[fixed.title, fixed.value] = worked.get(key)
        if (estimate := approval.fixed.opex_estimate) is not None:  # Only the next year uses it.
            last = before.timeline.previous(year)
            found[approved_estimate(last, estimate, approval.number).title, estimate] = opex(
                before, last, ESTIMATE
            )
        return found

    def of(self, figure: Figure) -> Working | None:
        """A figure has a working here only if an approval gives it."""
        if (approval := self.approval(figure)) is None:
            return None
        if approval.number not in self._worked:
            self._worked[approval.number] = self._replay(approval)
        today = self._worked[approval.number].get((figure.title, figure.value))
        if today is None or today.value is None or figure.value is None:
            return Working(None, _why_no_working(approval, "no such figure"))
        if differ(today.value, figure.value, _LAST_DIGITS):
            gives = _written_to_differ(today.value, figure.value, underlying(today).unit)
            return Working(None, _why_no_working(approval, gives))
        return Working(underlying(today), None)
