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
from ledger.queries.completed_years import CompletedYears
from ledger.queries.provenance import provenance, summary_in
from ledger.queries.replay import (
    Replay,
    Step,
    Tally,
    closing_measure,
    events_in_order,
    measured,
    steps,
)
from ledger.queries.snapshot import Snapshot
from ledger.results import audit as results
from ledger.results.common import mark


class _AccountDiff:
    """Explains one account's closing balance for a year, from the event `start` up to now."""

    def __init__(
        self, snapshot: Snapshot, books: Books, account: str, year: Year, start: int
    ) -> None:
        self._snapshot, self._account, self._year = snapshot, account, year
        history, self._replay = events_in_order(books), Replay(books.name, year)
        self._replay.apply(event for event in history if event.number <= start)
        self._later_events = [event for event in history if event.number > start]
        self._measure = closing_measure(account, year, self._replay.books, books)
        self.before = self._replay.figure(self._measure, account, year)
        self.after = measured(books, self._measure, account, year)
        self.findings = [*doubts_on(books, [self.after]), *self.after.notes]
        if self.before.value is None and self.after.value is not None:
            text = (
                f"{account_and_year(account, year)} had no closing balance at event {start}. "
                f"{errors(self.before.notes)[0].text} Give a later --since."
            )
            self.findings.append(error(text, code="bad-moment", place=account_place(account, year)))

    def _may_move_balance(self, event: events.Event) -> bool:
        accounts = (None, self._account, JSA if self._account == DUOS else None)
        if getattr(event, "account", None) not in accounts:
            return False
        return could_move_balance_of(event, self._year) and not isinstance(
            event, events.BalancingApproved
        )

    def _describe_effect_on_balance(
        self, causes: Step, amount: Decimal, months: list[int], of_months: str
    ) -> results.Effect:
        """Describes one effect. `months` are the events of any year that the causes completed, and
        `of_months` names that year.
        """
        others = [event.number for event in causes if event.number not in months]
        last = self._snapshot.head.number
        text = of_months or summary_in(self._snapshot.history, causes[-1])
        if more := len(others) - (not of_months):
            text += f", with {counted(more, 'other event')}"
        return {
            **provenance(causes[-1], last),
            "events": [number for number in sorted([*months, *others]) if number <= last],
            "summary": text,
            "effect": amount,
        }

    def _replay_effects_on_balance(self, before: Decimal) -> Iterator[results.Effect]:
        tally, years = Tally(before), CompletedYears(self._replay)
        for step in steps(self._later_events, self._may_move_balance):
            causes = list(filter(self._may_move_balance, step))
            years.before(causes)
            self._replay.apply(step)
            months = years.completed(causes)
            value = self._replay.figure(self._measure, self._account, self._year).value
            if (move := tally.move(causes, value)) and move.amount:
                yield self._describe_effect_on_balance(move.causes or step, move.amount, *months)

    def result(self) -> results.AccountDiff:
        before, after = self.before.value, self.after.value
        changes = (
            [] if before is None or after is None else list(self._replay_effects_on_balance(before))
        )
        return {"account": self._account, "before": before, "after": after, "changes": changes}


def _diff_of_all_accounts(
    snapshot: Snapshot, name: str, year: object, since: Point
) -> results.DiffOfAll:
    """Compares every account. One that lacks a balance at either end is named in a finding."""
    from ledger.queries.writes import writes_since

    (books, wanted), start = snapshot.books_for(name, year), snapshot.start_of(since, name)
    kept = {*books.accounts_in(wanted), *books.at_event(start.number).accounts_in(wanted)}
    if not kept:
        raise InputError(f"{books.name} has no account in {wanted}.", code="no-account")
    accounts = [account for account in ACCOUNTS if account in kept]
    diffs = [_AccountDiff(snapshot, books, each, wanted, start.number) for each in accounts]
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
    found = _AccountDiff(snapshot, books, account, wanted, start.number)
    if None in (found.before.value, found.after.value):
        refuse(found.findings)
    return results.Diff(
        distributor=books.name,
        year=str(wanted),
        since=mark(start.number, start.hash),
        **found.result(),
        **snapshot.answer(found.findings),
    )
