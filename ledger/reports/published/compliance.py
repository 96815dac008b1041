"""Every test of compliance in one table: a figure, the most that it may be, and the verdict."""

from collections.abc import Iterator
from typing import NamedTuple

from domain.pricing.side_constraints import complies, is_exempt
from domain.revenue.accounts import account_year
from domain.revenue.schedules import priced
from domain.review.readiness import is_proposed
from domain.values.figures import NUMBER, Figure
from domain.values.findings import NO_VERDICT
from domain.values.items import ACCOUNT_LABELS, DUOS, place_in_books
from ledger.reports.layouts import VERDICTS
from ledger.reports.proposal import Proposal


class Test(NamedTuple):
    kind: str
    subject: str
    figure: Figure | None = None
    limit: Figure | None = None
    headroom: Figure | None = None  # in dollars, or in a capped price's own unit
    passed: bool | None = None
    allows_a_cent: bool = True

    @property
    def verdict(self) -> str:
        notes = self.headroom.notes if self.headroom and self.passed is None else ()
        return NO_VERDICT if any(n.code == NO_VERDICT for n in notes) else VERDICTS[self.passed]


def _tariffs(proposal: Proposal) -> Iterator[Test]:
    """A test that applies and couldn't be made still has its row."""
    revenue, classes, _ = proposal.tariffs or ([], [], [])
    for account, _from_tariffs, forecast, cap, headroom in revenue:
        label = ACCOUNT_LABELS[account]
        yield Test("Revenue cap", label, forecast, cap, headroom, complies(headroom))
    tested = {test.account for test in revenue}
    for report in proposal.accounts:
        if report.account not in tested and report.cap.total.value != 0:
            is_priced = priced(proposal.books, report.account, proposal.year)
            yield Test(
                "Revenue cap",
                report.label + ": no tariffs" * (not is_priced),
                limit=report.cap.total,
            )
    for account, name, _before, _proposed, ratio, limit, headroom in classes:
        subject = f"{ACCOUNT_LABELS[account]}: {name}"
        yield Test("Side constraint", subject, ratio, limit, headroom, complies(headroom))
    has_duos = DUOS in (*tested, *(report.account for report in proposal.accounts))
    if has_duos and not classes and not is_exempt(proposal.books, proposal.year):
        yield Test("Side constraint", ACCOUNT_LABELS[DUOS])


def _balances(proposal: Proposal) -> Iterator[Test]:
    books, year = proposal.books, proposal.year
    period = books.outline.period(year)
    for report in proposal.accounts if period and period.rules.closing_at_most_zero else ():
        row = account_year(books, report.account, year)
        if is_proposed(books, row) and not row.assumed:
            room = (-row.closing).named("Room under zero", place_in_books(report.account, year))
            kind = "Closing balance at most 0"
            yield Test(kind, report.label, row.closing, None, room, complies(room))


def _price_caps(proposal: Proposal) -> Iterator[Test]:
    for test in proposal.prices:
        if test.price:
            name = (
                f"{test.service.name} ({test.billed_in})" if test.billed_in else test.service.name
            )
            limit = test.ceiling
            limit = limit if limit.label else limit.named("Cap, as billed", name, NUMBER)
            room = (limit - test.price).named("Headroom", name, NUMBER)
            yield Test("Price cap", name, test.price, limit, room, test.complies, False)


def tests_of(proposal: Proposal) -> list[Test]:
    return [*_tariffs(proposal), *_balances(proposal), *_price_caps(proposal)]
