"""Describes each write since some moment: who made it, what it changed, and its effects."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import groupby

from domain.model import events
from domain.model.books import Books
from domain.review.settled_years import could_move_balance_of
from domain.review.signatures import is_same_person
from domain.values.decimals import EXACT, rounded
from domain.values.years import Year, parse_year
from ledger.queries.changes import Change, changes_by_event, recorded
from ledger.queries.evidence import attachment_events
from ledger.queries.provenance import provenance, summary_in
from ledger.queries.replay import (
    Replay,
    Step,
    as_writes,
    closing_measure,
    events_in_order,
    measured,
)
from ledger.queries.snapshot import Snapshot
from ledger.results import audit as results

_EVENTS_THAT_SET_FIGURES = (events.FigureEvent, events.Retracted, events.Undone)
_WriteKey = tuple[str, str]


class _BalanceTracker:
    """Follows the closing balances of some years through a replay."""

    def __init__(self, books: Books, years: Sequence[Year], at_start: Books) -> None:
        self._name = books.name
        self._measures = {
            (account, year): closing_measure(account, year, at_start, books)
            for account in dict.fromkeys([*at_start.first_years, *books.first_years])
            for year in years
        }
        self._last_known_balances: dict[tuple[str, Year], Decimal] = {}
        self._places_now_lacking: set[tuple[str, Year]] = set()
        self.moves(at_start)

    def _track_move_in_balance(self, books: Books, place: tuple[str, Year]) -> list[Decimal | None]:
        """Gives how far one balance moved from its last known value,
        or [None] if it is newly lacking.
        """
        was, now = (
            self._last_known_balances.get(place),
            measured(books, self._measures[place], *place).value,
        )
        if now is None:
            is_newly_lacking = was is not None and place not in self._places_now_lacking
            self._places_now_lacking.add(place)
            return [None] if is_newly_lacking else []
        self._last_known_balances[place] = now
        self._places_now_lacking.discard(place)
        move = EXACT.subtract(now, now if was is None else was)
        return [move] if rounded(move, 2) else []

    def moves(self, books: Books) -> list[results.BalanceMoved]:
        """Lists each account's first and last balance that moved,
        as a move runs on through later years.
        """
        found: list[results.BalanceMoved] = []
        for account, places in groupby(self._measures, lambda place: place[0]):
            moved = [
                (place[1], each)
                for place in places
                for each in self._track_move_in_balance(books, place)
            ]
            found += [
                {"distributor": self._name, "account": account, "year": str(year), "effect": amount}
                for year, amount in moved[:1] + moved[1:][-1:]
            ]
        return found


class _SelfApprovalFinder:
    """Finds where the person who made a change was also the one to confirm or approve it."""

    def __init__(self, books: Books) -> None:
        self._events = books.reference.events | books.distributor.events
        counting = [*books.reference.effective_events(), *books.distributor.effective_events()]
        self._approvals = [each for each in counting if isinstance(each, events.YearApproved)]
        self._self_confirmations: dict[int, list[events.Confirmed]] = defaultdict(list)
        for each in counting:
            if isinstance(each, events.Confirmed) and is_same_person(
                each, self._events[each.confirms]
            ):
                self._self_confirmations[each.confirms].append(each)
                self._self_confirmations[each.number].append(each)

    def _first_approvals_after_changes(
        self, changes: Sequence[Change]
    ) -> list[events.YearApproved]:
        """Finds the approvals of the first year that took these changes in.

        A reopened year has several.
        """
        figures = [
            each
            for each in changes
            if isinstance(each.event, _EVENTS_THAT_SET_FIGURES)
            and isinstance(each.about, events.FigureEvent)
        ]
        if not figures:
            return []
        earliest = min(int(getattr(each.about, "year", "")[:4] or 0) for each in figures)
        later = [
            each
            for each in self._approvals
            if each.number > figures[-1].event.number and parse_year(each.year).number >= earliest
        ]
        return [each for each in later if each.year == later[0].year]

    def of(self, write: Step, changes: Sequence[Change]) -> list[str]:
        confirmed = (
            each for event in write for each in self._self_confirmations.get(event.number, ())
        )
        approved = (
            each
            for each in self._first_approvals_after_changes(changes)
            if is_same_person(each, write[0])
        )
        return [
            *(
                f"{c.by} both made event {c.confirms} and confirmed it, in event {c.number}"
                for c in confirmed
            ),
            *(
                f"{a.by} both made this and approved {a.year}, in event {a.number}"
                for a in approved
            ),
        ]


class Writes:
    """Gathers what each write did to one distributor or more, and then lists them."""

    def __init__(self, snapshot: Snapshot, start: int) -> None:
        self._snapshot, self._start_event = snapshot, start
        self._changes: dict[int, list[Change]] = {}
        self._effects: dict[_WriteKey, list[results.BalanceMoved]] = defaultdict(list)
        self._same_person_remarks: dict[_WriteKey, list[str]] = defaultdict(list)
        self._writes_to_settled_years: set[_WriteKey] = set()

    def follow(self, books: Books, years: Sequence[Year]) -> list[events.Event]:
        """Works out the effects on these years' balances, and returns the events followed."""
        history = events_in_order(books)
        if not (later := [event for event in history if event.number > self._start_event]):
            return []
        self._changes |= changes_by_event(history, books.name)
        replay, checks = Replay(books.name, *years[-1:]), _SelfApprovalFinder(books)
        replay.apply(event for event in history if event.number <= self._start_event)
        balances = _BalanceTracker(books, years, replay.books)
        for write, settled_moves in replay.each_write(later):
            key = write[0].write_id
            if settled_moves:
                self._writes_to_settled_years.add(key)
            if years and any(could_move_balance_of(event, years[-1]) for event in write):
                self._effects[key] += balances.moves(replay.books)
            self._same_person_remarks[key] += checks.of(
                write, list(self._changes_made_by_write(write))
            )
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
                yield recorded(event)._replace(subject=summary_in(self._snapshot.history, event))
            else:
                yield recorded(event)

    def _write_as_result(self, write: Step) -> results.Write:
        def each_once(texts: Iterable[str | None]) -> str | None:
            return "; ".join(dict.fromkeys(filter(None, texts))) or None

        last, key = self._snapshot.head.number, write[0].write_id
        return {
            **provenance(write[0], last),
            "source": each_once(f"{e.file} (SHA-256 {e.sha256})" for e in write if e.file),
            "reason": each_once(event.reason for event in write),
            "note": each_once(event.note for event in write),
            "distributor": each_once(event.distributor for event in write),
            "events": [event.number for event in write if event.number <= last],
            "changes": [
                results.ChangeMade(
                    event=change.event.number if change.event.number <= last else None,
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
        in_turn = sorted({event.number: event for event in chosen}.items())
        return [self._write_as_result(write) for write in as_writes(event for _, event in in_turn)]


def writes_since(
    snapshot: Snapshot, books: Books, start: int, years: Sequence[Year]
) -> list[results.Write]:
    writes = Writes(snapshot, start)
    attached = attachment_events(snapshot.history.attachments, books.distributor.events)
    return writes.listed([*writes.follow(books, years), *(e for e in attached if e.number > start)])
