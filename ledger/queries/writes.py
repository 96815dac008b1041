"""Describes each write since some point: who made it, what it changed, and its effects."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from domain.model import events
from domain.model.books import Books
from domain.review.settled_years import could_move_balance_of
from domain.review.signatures import is_same_person
from domain.values.decimals import EXACT, rounded
from domain.values.years import Year, parse_year
from ledger.queries.changes import Change, as_new_record, changes_by_event
from ledger.queries.evidence import attachment_events
from ledger.queries.provenance import provenance, summary_in
from ledger.queries.replay import (
    Replay,
    Step,
    as_writes,
    closing_formula,
    events_in_order,
    figure_if_account_exists,
)
from ledger.queries.snapshot import Snapshot
from ledger.results import audit as results
from ledger.results.sources import source_text

_EVENTS_THAT_SET_RETRACT_OR_UNDO_FIGURES = (events.FigureEvent, events.Retracted, events.Undone)
_WriteId = tuple[str, str]


class _BalanceMovesThroughReplay:
    """Follows the closing balances of some years through a replay."""

    def __init__(self, books: Books, years: Sequence[Year], at_start: Books) -> None:
        self._name, self._years = books.name, years
        self._accounts = list(dict.fromkeys([*at_start.first_years, *books.first_years]))
        self._closing_formulas = {
            (account, year): closing_formula(account, year, at_start, books)
            for account in self._accounts
            for year in years
        }
        self._last_known_balances: dict[tuple[str, Year], Decimal] = {}
        self._account_years_without_balance: set[tuple[str, Year]] = set()
        self.moves(at_start)

    def _balance_moves_in_account(
        self, books: Books, account: str
    ) -> Iterator[tuple[Year, Decimal | None]]:
        """Gives each year whose balance moved, with the move, or with None if it lost its value."""
        for year in self._years:
            key = account, year
            was = self._last_known_balances.get(key)
            now = figure_if_account_exists(books, self._closing_formulas[key], account, year).value
            if now is None:
                if was is not None and key not in self._account_years_without_balance:
                    yield year, None
                self._account_years_without_balance.add(key)
                continue
            self._last_known_balances[key] = now
            self._account_years_without_balance.discard(key)
            if was is not None and rounded(move := EXACT.subtract(now, was), 2):
                yield year, move

    def moves(self, books: Books) -> list[results.BalanceMoved]:
        """Lists each account's first and last move, as a move runs on through later years."""
        listed: list[results.BalanceMoved] = []
        for account in self._accounts:
            moved = list(self._balance_moves_in_account(books, account))
            listed += [
                {"distributor": self._name, "account": account, "year": str(year), "effect": amount}
                for year, amount in moved[:1] + moved[1:][-1:]
            ]
        return listed


class _SelfApprovalOrConfirmationFinder:
    """Finds where the person who made a change was also the one to confirm or approve it."""

    def __init__(self, books: Books) -> None:
        by_number = books.reference.events | books.distributor.events
        in_force = [*books.reference.effective_events(), *books.distributor.effective_events()]
        self._approvals = [event for event in in_force if isinstance(event, events.YearApproved)]
        # Each confirmation is listed under its own number, and under that of the confirmed event.
        self._self_confirmations: dict[int, list[events.Confirmed]] = defaultdict(list)
        for event in (each for each in in_force if isinstance(each, events.Confirmed)):
            if is_same_person(event, by_number[event.confirms]):
                self._self_confirmations[event.confirms].append(event)
                self._self_confirmations[event.number].append(event)

    def _approvals_of_first_year_using(
        self, changes: Iterable[Change]
    ) -> list[events.YearApproved]:
        """Finds the approvals of the first year to use the changes. A reopened one has several."""
        years, last_event = [], 0
        for event, about, *_ in changes:
            if isinstance(event, _EVENTS_THAT_SET_RETRACT_OR_UNDO_FIGURES) and isinstance(
                about, events.FigureEvent
            ):
                years.append(int(about.year[:4] or 0))
                last_event = event.number
        if not years:
            return []
        earliest = min(years)
        later = [
            approval
            for approval in self._approvals
            if approval.number > last_event and parse_year(approval.year).number >= earliest
        ]
        return [approval for approval in later if approval.year == later[0].year]

    def remarks_on(self, write: Step, changes: Iterable[Change]) -> Iterator[str]:
        for event in write:
            for c in self._self_confirmations.get(event.number, ()):
                yield f"{c.by} both made event {c.confirms} and confirmed it, in event {c.number}"
        for a in self._approvals_of_first_year_using(changes):
            if is_same_person(a, write[0]):
                yield f"{a.by} both made this and approved {a.year}, in event {a.number}"


class Writes:
    """Gathers what each write did to one distributor or more, and then lists them."""

    def __init__(self, snapshot: Snapshot, start: int) -> None:
        self._snapshot, self._start_event = snapshot, start
        self._changes: dict[int, list[Change]] = {}
        self._effects: dict[_WriteId, list[results.BalanceMoved]] = defaultdict(list)
        self._same_person_remarks: dict[_WriteId, list[str]] = defaultdict(list)
        self._writes_to_settled_years: set[_WriteId] = set()

    def follow(self, books: Books, years: Sequence[Year]) -> list[events.Event]:
        """Works out the effects on these years' balances, and returns the events followed."""
        history = events_in_order(books)
        if not (later := [event for event in history if event.number > self._start_event]):
            return []
        self._changes |= changes_by_event(history, books.name)
        replay, self_approvals = (
            Replay(books.name, *years[-1:]),
            _SelfApprovalOrConfirmationFinder(books),
        )
        replay.apply(event for event in history if event.number <= self._start_event)
        balances = _BalanceMovesThroughReplay(books, years, replay.books)
        for write, settled_moves in replay.apply_each_write(later):
            key = write[0].write_id
            if settled_moves:
                self._writes_to_settled_years.add(key)
            if years and any(could_move_balance_of(event, years[-1]) for event in write):
                self._effects[key] += balances.moves(replay.books)
            changes = self._changes_made_by_write(write)
            self._same_person_remarks[key] += self_approvals.remarks_on(write, changes)
        return later

    def moved_a_balance(self, event: events.Event) -> bool:
        return bool(self._effects.get(event.write_id))

    def is_a_change(self, event: events.Event) -> bool:
        """Says whether an event did more than add a figure to an open year, or approve one."""
        is_correction = self._changes.get(event.number) and type(event) is not events.YearApproved
        return bool(is_correction) or event.write_id in self._writes_to_settled_years

    def _changes_made_by_write(self, write: Step) -> Iterator[Change]:
        for event in write:
            if changes := self._changes.get(event.number):
                yield from changes
            elif isinstance(event, events.Retracted):
                subject = summary_in(self._snapshot.history, event)
                yield as_new_record(event)._replace(subject=subject)
            else:
                yield as_new_record(event)

    def _write_as_result(self, write: Step) -> results.Write:
        def join_distinct(texts: Iterable[str | None]) -> str | None:
            return "; ".join(dict.fromkeys(filter(None, texts))) or None

        head, key = self._snapshot.head.number, write[0].write_id
        return {
            **provenance(write[0], head),
            "source": source_text(write, with_sheet_and_row=False),
            "reason": join_distinct(event.reason for event in write),
            "note": join_distinct(event.note for event in write),
            "distributor": join_distinct(event.distributor for event in write),
            "events": [event.number for event in write if event.number <= head],
            "changes": [
                results.ChangeMade(
                    event=change.event.number if change.event.number <= head else None,
                    action=change.action,
                    subject=change.subject,
                    was=change.was,
                    now=change.now,
                )
                for change in self._changes_made_by_write(write)
            ],
            "effects": self._effects[key],
            "settled": key in self._writes_to_settled_years,
            "same_person": list(dict.fromkeys(self._same_person_remarks[key])),
        }

    def listed(self, chosen: Iterable[events.Event]) -> list[results.Write]:
        """Groups the chosen events into their writes, oldest first."""
        by_number = {event.number: event for event in chosen}
        writes = as_writes(by_number[number] for number in sorted(by_number))
        return [self._write_as_result(write) for write in writes]


def writes_since(
    snapshot: Snapshot, books: Books, start: int, years: Sequence[Year]
) -> list[results.Write]:
    writes = Writes(snapshot, start)
    attached = attachment_events(snapshot.history.attachments, books.distributor.events)
    return writes.listed([*writes.follow(books, years), *(e for e in attached if e.number > start)])
