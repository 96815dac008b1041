"""Gathers everything that a report shows, as traced figures."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from domain.decisions.approval import is_only_price_capped
from domain.decisions.attachments import Attachments
from domain.model.books import Books
from domain.model.events import Event
from domain.pricing.bills import Bill, average_bills
from domain.pricing.compliance import price_compliance, tariff_compliance
from domain.pricing.price_tests import PriceTest
from domain.pricing.tariff_tests import Compliance
from domain.revenue.accounts import (
    AccountYear,
    account_year,
    carried_balance,
    carried_year,
    opening_of,
)
from domain.revenue.caps import Cap, revenue_cap
from domain.revenue.rates import wacc
from domain.revenue.schedules import quantities, schedule
from domain.revenue.statement import StatementSide
from domain.review.readiness import check_readiness
from domain.values.figures import GIVEN, Figure
from domain.values.findings import Finding, InputError
from domain.values.items import ACCOUNT_LABELS, CAPPED_ACCOUNTS, FORECAST, LAG
from domain.values.notation import unwrapped
from domain.values.years import HALF, Year, parse_year
from ledger.queries.accounts import account_of
from ledger.queries.commitments import Commitments, against_own_commitments
from ledger.queries.corrections import Correction, bears_on_proposal, corrections
from ledger.queries.explain import COLUMN_FIGURES
from ledger.queries.replay import events_in_order
from ledger.queries.snapshot import Snapshot
from ledger.store.chain import Head


@dataclass
class AccountReport:
    account: str
    cap: Cap
    history: list[AccountYear]  # The history has every year up to t that has a balance.
    columns: list[dict[str, Any]]  # Each is a year of the table. An incomplete account has none.
    errors: list[Finding]  # These say which figures the account lacks.

    @property
    def label(self) -> str:
        return ACCOUNT_LABELS[self.account]

    @property
    def is_lagged(self) -> bool:
        return bool(self.columns) and self.columns[-1]["method"] == LAG

    @property
    def cap_state(self) -> str:
        if not self.cap.approved:
            return "proposed"
        return "approved" if self.account in CAPPED_ACCOUNTS else "b approved"

    @property
    def traced_cap(self) -> dict[str, Any]:
        cap = self.cap
        sums = {"allowed": cap.allowed.total, "balancing": cap.balancing, "total": cap.total}
        return {"account": self.account, "terms": _line_items_as_dicts(cap.allowed), **sums}


@dataclass
class Proposal:
    books: Books
    year: Year
    head: Head
    accounts: list[AccountReport]
    tariffs: Compliance | None
    prices: list[PriceTest]
    findings: list[Finding]
    attachments: Attachments
    commitments: Commitments

    @cached_property
    def corrections(self) -> list[Correction]:
        return corrections(self.books, self.year, self.head.number)

    @cached_property
    def basis(self) -> list[Event]:
        """Lists the recorded figures and approvals that the proposal rests on."""
        books = self.books
        current = {
            e.number
            for each in (books.distributor, books.reference)
            for e in each.current_figures()
        }
        for approval in books.approvals.values():
            current |= {approval.event, *(entry.number for entry in approval.balancing.values())}
        recorded = (
            e
            for e in events_in_order(books)
            if e.number in current and e.number <= self.head.number
        )
        return [event for event in recorded if bears_on_proposal(event, books, self.year)]

    @cached_property
    def average_bills(self) -> tuple[list[Bill], list[Finding]]:
        """Gives the bills that are known, and findings that say why any other is not."""
        if not (schedule(self.books, self.year) and quantities(self.books, self.year, FORECAST)):
            return [], []
        bills, findings = average_bills(self.books, self.year)
        return [bill for bill in bills if bill.total.after.value is not None], findings

    @property
    def state(self) -> str:
        approval = self.books.approvals.get(self.year)
        if approval is None:
            return "Not yet approved"
        note = self.books.distributor.events[approval.event].note
        return f"Approved (event {approval.event}{f': {note}' if note else ''})"


def _line_items_as_dicts(side: StatementSide) -> list[dict[str, Any]]:
    return [{"item": item, "label": label, "value": figure} for item, label, figure in side.lines]


def _is_given_not_calculated(figure: Figure) -> bool:
    return unwrapped(figure).op == GIVEN


def _year_heading_tags_for_formula_exceptions(
    books: Books, account: str, row: AccountYear, is_last: bool
) -> Iterator[str]:
    """Gives remarks for a year's heading, which tell `check` that a usual formula doesn't hold."""
    year = row.year
    if is_last and (
        _is_given_not_calculated(row.balancing) or books.has(year, account, "balancing")
    ):
        yield "b fixed"
    if opening_of(books, account, year).restarts():
        yield "restarted"
    earns_interest = row.interest_on_recovery is not None
    if row.method == LAG and earns_interest and books.timeline.following(year).kind == HALF:
        yield "before the half year"


def _account_year_as_dict_of_traced_figures(
    books: Books, account: str, row: AccountYear, is_last: bool
) -> dict[str, Any]:
    """Gives one of the `years` that `account` returns, but with traced figures."""
    following = books.timeline.following(row.year)
    earns_interest = row.interest_on_recovery is not None
    status = f"{row.status}, assumed" if row.assumed else row.status
    remarks = [status, *_year_heading_tags_for_formula_exceptions(books, account, row, is_last)]
    adjustment = unwrapped(row.adjustment)
    has_adjustment = adjustment.op != GIVEN or adjustment.event is not None
    return {name: getattr(row, name) for name in COLUMN_FIGURES} | {
        "year": str(row.year),
        "assumed": row.assumed,
        "status": status,
        "remarks": ", ".join(remarks),
        "method": row.method,
        "revenue": row.revenue.total,
        "allowed": row.allowed.total,
        "revenue_lines": _line_items_as_dicts(row.revenue),
        "allowed_lines": _line_items_as_dicts(row.allowed),
        "wacc": row.wacc if earns_interest else None,
        "next_wacc": wacc(books, following) if row.method == LAG and earns_interest else None,
        "adjustment": row.adjustment if has_adjustment else None,
    }


def _account_report(snapshot: Snapshot, books: Books, account: str, year: Year) -> AccountReport:
    proposed, columns, errors = account_year(books, account, year), [], []
    history = [
        carried_year(books, account, past)
        for past in books.timeline.years
        if books.first_years[account] <= past < year
        and carried_balance(books, account, past).value is not None
    ]
    try:
        *earlier, _ = account_of(snapshot, books.name, account, year, None)["years"]
        rows = [carried_year(books, account, parse_year(column["year"])) for column in earlier]
        columns = [
            _account_year_as_dict_of_traced_figures(books, account, row, is_last=row is proposed)
            for row in (*rows, proposed)
        ]
        history.append(proposed)
    except InputError as fault:
        errors = list(fault.findings)
    return AccountReport(account, revenue_cap(books, account, year), history, columns, errors)


def gather_proposal(snapshot: Snapshot, name: str, year: object) -> Proposal:
    books, proposal_year = snapshot.books_for(name, year)
    accounts_to_report = [
        a
        for a in books.accounts_in(proposal_year)
        if not is_only_price_capped(books, a, proposal_year)
        or account_year(books, a, proposal_year).closing.value is not None
    ]
    try:
        tariffs = tariff_compliance(books, proposal_year)
    except InputError:
        tariffs = None  # There are none, or the findings say what is wrong with them.
    prices = price_compliance(books, proposal_year)[0]
    if not (accounts_to_report or tariffs or prices):
        raise InputError(
            f"{books.name} has no account, tariffs or prices to report in {proposal_year}.",
            code="nothing-recorded",
        )
    accounts = [
        _account_report(snapshot, books, account, proposal_year) for account in accounts_to_report
    ]
    commitments = (
        against_own_commitments(books, proposal_year) if tariffs else Commitments([], [], [])
    )
    findings = [*snapshot.findings, *check_readiness(books, proposal_year), *commitments.findings]
    return Proposal(
        books,
        proposal_year,
        snapshot.head,
        accounts,
        tariffs,
        prices,
        findings,
        snapshot.history.attachments,
        commitments,
    )
