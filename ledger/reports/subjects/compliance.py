"""Builds one table of every test of compliance: a figure, the most it may be, and the verdict."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from domain.pricing.side_constraints import complies, is_exempt, is_without_verdict
from domain.pricing.tariff_tests import NO_VERDICT
from domain.revenue.accounts import account_year
from domain.revenue.schedules import priced_components
from domain.review.balances import is_still_a_proposal
from domain.values.figures import NUMBER, Figure
from domain.values.items import ACCOUNT_LABELS, DUOS, FORECAST, account_and_year
from ledger.reports.proposal import AccountReport, Proposal
from ledger.reports.table import PRICE, RATIO, Cell, FormulaText, Number, Table, group_row, row
from ledger.reports.wording import WITHIN_A_CENT, verdict

REVENUE_CAP, SIDE_CONSTRAINT, PRICE_CAP = "Revenue cap", "Side constraint", "Price cap"
CLOSING_BALANCE = "Closing balance at most 0"


class Test(NamedTuple):
    kind: str
    subject: str
    figure: Figure | None = None
    limit: Figure | None = None
    headroom: Figure | None = None  # The headroom is in dollars, or in a capped price's unit.
    passed: bool | None = None
    in_doubt: bool = False
    account: str = ""

    @property
    def verdict(self) -> FormulaText | str:
        if self.in_doubt or (self.headroom and is_without_verdict(self.headroom)):
            return NO_VERDICT
        test = "ROUND({},10)>=0" if self.kind == PRICE_CAP else WITHIN_A_CENT
        return verdict(self.passed, test, self.headroom)


def _revenue_cap_test_without_tariffs(proposal: Proposal, report: AccountReport) -> Test:
    """Tests an account that has no tariffs, on its recorded forecast if it has one.

    An account that has prices, but whose tariff test couldn't be made, gets no verdict.
    """
    books, year, cap = proposal.books, proposal.year, report.cap.total
    test = Test(REVENUE_CAP, report.label, limit=cap, account=report.account)
    if priced_components(books, report.account, year):
        return test
    row_of_year = account_year(books, report.account, year)
    if not proposal.tariffs or row_of_year.assumed or row_of_year.status != FORECAST:
        return test._replace(subject=f"{report.label}: no tariffs")
    headroom = (cap - row_of_year.revenue.total).named(
        "Headroom", account_and_year(report.account, year)
    )
    subject = f"{report.label}: recorded forecast, with no tariffs"
    return test._replace(
        subject=subject,
        figure=row_of_year.revenue.total,
        headroom=headroom,
        passed=complies(headroom),
    )


def _revenue_and_side_constraint_tests(proposal: Proposal) -> Iterator[Test]:
    """Gives these tests for every account, including any that applies but couldn't be made."""
    revenue, classes, _ = proposal.tariffs or ([], [], [])
    for account, _from_tariffs, forecast, cap, headroom, _others in revenue:
        label = ACCOUNT_LABELS[account]
        yield Test(REVENUE_CAP, label, forecast, cap, headroom, complies(headroom), account=account)
    tested = {test.account for test in revenue}
    for report in proposal.accounts:
        if report.account not in tested and report.cap.total.value != 0:
            yield _revenue_cap_test_without_tariffs(proposal, report)
    for account, name, _before, _proposed, ratio, limit, headroom in classes:
        subject = f"{ACCOUNT_LABELS[account]}: {name}"
        yield Test(
            SIDE_CONSTRAINT, subject, ratio, limit, headroom, complies(headroom), account=account
        )
    has_duos = DUOS in (*tested, *(report.account for report in proposal.accounts))
    if has_duos and not classes and not is_exempt(proposal.books, proposal.year):
        yield Test(SIDE_CONSTRAINT, ACCOUNT_LABELS[DUOS])


def _closing_balance_at_most_zero_tests(proposal: Proposal) -> Iterator[Test]:
    books, year = proposal.books, proposal.year
    period = books.framework.period(year)
    for report in proposal.accounts if period and period.rules.closing_at_most_zero else ():
        row_of_year = account_year(books, report.account, year)
        if is_still_a_proposal(books, row_of_year) and not row_of_year.assumed:
            headroom = (-row_of_year.closing).named(
                "Room under zero", account_and_year(report.account, year)
            )
            yield Test(
                CLOSING_BALANCE,
                report.label,
                row_of_year.closing,
                None,
                headroom,
                complies(headroom),
            )


def _price_cap_tests(proposal: Proposal) -> Iterator[Test]:
    for test in proposal.prices:
        if test.price:
            name = test.service.name + (f" ({test.billed_in})" if test.billed_in else "")
            limit = test.ceiling
            limit = limit if limit.label else limit.named("Cap, as billed", name, NUMBER)
            headroom = (limit - test.price).named("Headroom", name, NUMBER)
            yield Test(PRICE_CAP, name, test.price, limit, headroom, test.complies, test.in_doubt)


def tests_of(proposal: Proposal) -> list[Test]:
    return [
        *_revenue_and_side_constraint_tests(proposal),
        *_closing_balance_at_most_zero_tests(proposal),
        *_price_cap_tests(proposal),
    ]


def _figure_limit_and_headroom_cells(test: Test) -> list[Cell]:
    figures = [test.figure, test.limit, test.headroom]
    if test.kind == PRICE_CAP:
        return [Number(each, PRICE) for each in figures]
    if test.kind == SIDE_CONSTRAINT:
        return [*(each and Number(each, RATIO) for each in figures[:2]), test.headroom]
    return [*figures]


def compliance_table(tests: Sequence[Test], source_of: Callable[[Test], str]) -> Table:
    rows = []
    for kind, of_kind in groupby(tests, lambda test: test.kind):
        rows.append(group_row(kind))
        for test in of_kind:
            cells = _figure_limit_and_headroom_cells(test)
            rows.append(row(test.subject, source_of(test), *cells, test.verdict))
    headings = ["Obligation", "Source", "Proposed", "Limit", "Headroom", "Verdict"]
    note = "Headroom is in dollars, but a capped price's is in its own unit."
    return Table(headings, rows, [note], unit="$")
