"""Answers `diff`, which splits the move in a closing balance among the events that caused it."""

from collections.abc import Iterator
from decimal import Decimal

from domain.model import events
from domain.model.books import Books
from domain.review.doubts import doubts_on
from domain.review.settled_years import could_move_balance_of
from domain.values.findings import InputError, account_place, error, errors
from domain.values.items import ACCOUNTS, DUOS, JSA, account_and_year
from domain.values.names import counted, fold
from domain.values.years import Year
from ledger.queries.accounts import find_account_year, refuse
from ledger.queries.as_of import Point
from ledger.queries.completed_years import CompletedYears, Completion
from ledger.queries.provenance import provenance, summary_in
from ledger.queries.replay import (
    FollowedFigure,
    Replay,
    Step,
    as_steps,
    closing_formula,
    events_in_order,
    figure_if_account_exists,
)
from ledger.queries.snapshot import Snapshot
from ledger.results import audit as results
from ledger.results.common import mark


class _ClosingBalanceChangeExplainer:
    """Explains one account's closing balance for a year, from the event `start` up to now."""

    def __init__(
        self, snapshot: Snapshot, books: Books, account: str, year: Year, start: int
    ) -> None:
        self._snapshot, self._account, self._year = snapshot, account, year
        history, self._replay = events_in_order(books), Replay(books.name, year)
        self._replay.apply(event for event in history if event.number <= start)
        self._later_events = [event for event in history if event.number > start]
        self._closing_formula = closing_formula(account, year, self._replay.books, books)
        self.before = self._replay.figure(self._closing_formula, account, year)
        self.after = figure_if_account_exists(books, self._closing_formula, account, year)
        self.findings = [*doubts_on(books, [self.after]), *self.after.notes]
        if self.before.value is None and self.after.value is not None:
            text = (
                f"{account_and_year(account, year)} had no closing balance at event {start}. "
                f"{errors(self.before.notes)[0].text} Give a later --since."
            )
            self.findings.append(error(text, code="bad-moment", place=account_place(account, year)))

    def _may_move_balance(self, event: events.Event) -> bool:
        accounts = (None, self._account, JSA if self._account == DUOS else None)
        return (
            getattr(event, "account", None) in accounts
            and not isinstance(event, events.BalancingApproved)
            and could_move_balance_of(event, self._year)
        )

    def _effect_as_result(
        self, causes: Step, amount: Decimal, completion: Completion
    ) -> results.Effect:
        """Names any years that were completed, or else the last cause, and counts the rest."""
        months, head = completion.month_events, self._snapshot.head.number
        others = [event.number for event in causes if event.number not in months]
        text, unnamed = completion.text, len(others)
        if not text:
            text, unnamed = summary_in(self._snapshot.history, causes[-1]), unnamed - 1
        if unnamed:
            text += f", with {counted(unnamed, 'other event')}"
        return {
            **provenance(causes[-1], head),
            "events": [number for number in sorted([*months, *others]) if number <= head],
            "summary": text,
            "effect": amount,
        }

    def _replay_effects_on_balance(self, before: Decimal) -> Iterator[results.Effect]:
        balance, years = FollowedFigure(before), CompletedYears(self._replay)
        for step in as_steps(self._later_events, self._may_move_balance):
            causes = list(filter(self._may_move_balance, step))
            years.before(causes)
            self._replay.apply(step)
            completion = years.completed_by(causes)
            value = self._replay.figure(self._closing_formula, self._account, self._year).value
            if (move := balance.move_to(value, causes)) and move.amount:
                yield self._effect_as_result(move.causes or step, move.amount, completion)

    def result(self) -> results.AccountDiff:
        before, after, changes = self.before.value, self.after.value, []
        if before is not None and after is not None:
            changes = list(self._replay_effects_on_balance(before))
        return {"account": self._account, "before": before, "after": after, "changes": changes}


def _diff_of_all_accounts(
    snapshot: Snapshot, name: str, year: object, since: Point
) -> results.DiffOfAll:
    """Compares every account. One that lacks a balance at either end is named in a finding."""
    from ledger.queries.writes import writes_since

    books, wanted = snapshot.books_for(name, year)
    start = snapshot.start_of(since, name)
    now_or_then = {*books.accounts_in(wanted), *books.at_event(start.number).accounts_in(wanted)}
    if not now_or_then:
        raise InputError(f"{books.name} has no account in {wanted}.", code="no-account")
    accounts = [account for account in ACCOUNTS if account in now_or_then]
    diffs = [
        _ClosingBalanceChangeExplainer(snapshot, books, each, wanted, start.number)
        for each in accounts
    ]
    return {
        "distributor": books.name,
        "year": str(wanted),
        "since": mark(start.number, start.hash),
        "accounts": [each.result() for each in diffs],
        "writes": writes_since(snapshot, books, start.number, [wanted]),
        **snapshot.answer(finding for each in diffs for finding in each.findings),
    }


def diff(
    snapshot: Snapshot, name: str, account: str, year: object, since: Point
) -> results.Diff | results.DiffOfAll:
    if fold(str(account)) == "all":
        return _diff_of_all_accounts(snapshot, name, year, since)
    _, account, wanted = find_account_year(snapshot, name, account, year)
    books, start = snapshot.books(name, wanted), snapshot.start_of(since, name)
    account_diff = _ClosingBalanceChangeExplainer(snapshot, books, account, wanted, start.number)
    if None in (account_diff.before.value, account_diff.after.value):
        refuse(account_diff.findings)
    return results.Diff(
        distributor=books.name,
        year=str(wanted),
        since=mark(start.number, start.hash),
        **account_diff.result(),
        **snapshot.answer(account_diff.findings),
    )
