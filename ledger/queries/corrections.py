"""Lists each correction behind a proposal, and what it moved when it was made."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from domain.model import events
from domain.model.books import Books
from domain.revenue.accounts import carried_balance, closing_before_carry
from domain.revenue.caps import revenue_cap
from domain.review.settled_years import could_move_balance_of
from domain.values.decimals import rounded
from domain.values.figures import Figure
from domain.values.items import DUOS, JSA, LAG, account_and_year
from domain.values.years import Year, parse_year
from ledger.queries.changes import Change, changes_by_event, recorded
from ledger.queries.replay import Measure, Replay, Step, Tally, as_writes, events_in_order, steps

_MOST_STEPS = 25  # Each step costs a recalculation, so a write with more is taken whole.


class Effect(NamedTuple):
    figure: str
    amount: Decimal | None  # None means that the figure could no longer be worked out.
    since: int | None  # This earlier event left the figure lacking, and its effect is included.


class Correction(NamedTuple):
    """A correction is some changes that were made together, and have no effect apart."""

    changes: list[Change]
    effects: list[Effect]
    too_early: bool = False  # Its year had no balance yet, so no effect could show.


class _WatchedBalanceOrCap(NamedTuple):
    account: str
    year: Year
    label: str
    measure: Measure


def _cap_total(books: Books, account: str, year: Year) -> Figure:
    return revenue_cap(books, account, year).total


def _balances_and_caps_to_watch(books: Books, year: Year) -> Iterator[_WatchedBalanceOrCap]:
    for account in books.accounts_in(year):
        for each in books.timeline.years:
            if books.first_years[account] <= each <= year:
                yield _WatchedBalanceOrCap(account, each, "closing balance", closing_before_carry)
                if books.framework.method(account, each) == LAG:
                    yield _WatchedBalanceOrCap(
                        account, each, "balance carried two years", carried_balance
                    )
        yield _WatchedBalanceOrCap(account, year, "cap", _cap_total)


def _first_and_last_effects_per_account(
    effects: dict[_WatchedBalanceOrCap, Effect],
) -> list[Effect]:
    """Keeps the first and last effects on each account, as a move runs on through later years."""
    kept: list[Effect] = []
    for _, same in groupby(effects, lambda each: (each.account, each.measure is _cap_total)):
        own = [effects[each] for each in same]
        moved = [each for each in own if each.amount is not None]
        kept += moved[:1] + moved[1:][-1:] + [each for each in own if each.amount is None][:1]
    return kept


class _EffectTracker:
    """Replays the history a step at a time, and follows each balance and the year's caps."""

    def __init__(self, books: Books, year: Year) -> None:
        self.replay, self._balances_and_caps_to_watch = (
            Replay(books.name, year),
            list(_balances_and_caps_to_watch(books, year)),
        )
        self._tallies: dict[_WatchedBalanceOrCap, Tally] = {}

    def _value_at_this_point_of_replay(self, watched: _WatchedBalanceOrCap) -> Decimal | None:
        return self.replay.figure(watched.measure, watched.account, watched.year).value

    def _tallies_lacking_a_value(self) -> dict[_WatchedBalanceOrCap, Tally]:
        return {watched: tally for watched, tally in self._tallies.items() if tally.waiting}

    def _apply_step_and_measure_effects(
        self, step: Step, tallies: dict[_WatchedBalanceOrCap, Tally]
    ) -> list[Effect]:
        self.replay.apply(step)
        effects = {}
        for watched in filter(tallies.__contains__, self._balances_and_caps_to_watch):
            tally, name = tallies[watched], account_and_year(watched.account, watched.year)
            since = tally.waiting[0].number if tally.waiting else None
            move = tally.move(step, self._value_at_this_point_of_replay(watched))
            if (move and (since or rounded(move.amount, 2))) or not (move or since):
                amount = move.amount if move else None
                effects[watched] = Effect(f"{name} {watched.label}", amount, since)
        return _first_and_last_effects_per_account(effects)

    def change(self, step: Step) -> list[Effect]:
        waiting = self._tallies_lacking_a_value()
        values = {
            watched: self._value_at_this_point_of_replay(watched)
            for watched in self._balances_and_caps_to_watch
        }
        self._tallies = {w: Tally(v) for w, v in values.items() if v is not None} | waiting
        return self._apply_step_and_measure_effects(step, self._tallies)

    def lacks_balance(self, about: events.Event) -> bool:
        """Says whether this figure's year had no balance before the last change."""
        if not isinstance(about, events.NumberEvent) or isinstance(about, events.ServiceEvent):
            return False
        return not isinstance(about, events.CpiRecorded) and not any(
            each.measure is closing_before_carry
            and str(each.year) == about.year
            and about.account in (None, each.account)
            for each in self._tallies
        )

    def record(self, new: Step) -> Iterator[Correction]:
        """Applies new figures,
        and reports any that restores a balance which a correction left lacking.
        """
        for step in steps(new, lambda _: True) if self._tallies_lacking_a_value() else [new]:
            if effects := self._apply_step_and_measure_effects(
                step, self._tallies_lacking_a_value()
            ):
                yield Correction([recorded(event) for event in step], effects)


def _split_write_into_corrections(write: Step, changes: dict[int, list[Change]]) -> list[Step]:
    """Splits a write so that each correction has its own effect, unless there are too many."""

    def kind(event: events.Event) -> object:
        for together in (
            events.ComponentEvent,
            events.ServiceEvent,
            events.Retracted,
            events.Undone,
        ):
            if isinstance(event, together):
                return together
        return event.number if changes[event.number] else None

    parts = [list(part) for _, part in groupby(write, kind)]
    changing = sum(any(changes[event.number] for event in part) for part in parts)
    return [write] if changing > _MOST_STEPS else parts


def bears_on_proposal(event: events.Event, books: Books, year: Year) -> bool:
    """Says whether a figure or an approval can lie behind this year's proposal."""
    if isinstance(event, events.RuleSetRecorded):
        return any(period.rules.name == event.name for period in books.framework.periods)
    when = getattr(event, "year", None)
    if event.originator_id == books.reference.id:  # A CPI change uses the two years before.
        return (
            when is not None and books.timeline.years[0].number - 2 <= int(when[:4]) < year.number
        )
    return when is None or parse_year(when) <= year


def _replay_steps_to_find_corrections(
    parts: list[Step],
    changes: dict[int, list[Change]],
    follower: _EffectTracker,
    books: Books,
    year: Year,
) -> Iterator[Correction]:
    for step in parts:
        if made := [change for event in step for change in changes[event.number]]:
            effects = follower.change(step)
            if effects or any(bears_on_proposal(change.about, books, year) for change in made):
                early = any(follower.lacks_balance(change.about) for change in made)
                yield Correction(made, effects, early)
        else:
            yield from follower.record(step)


def _new_events_moving_settled_years(books: Books, history: Step) -> set[int]:
    """Finds the new figures, such as a further line or a restart, that moved a settled year."""
    return {
        event.number
        for write, moves in Replay(books.name).each_write(history)
        for move in moves
        for event in write
        if _may_affect_balance(event, move.account, move.year)
    }


def _may_affect_balance(event: events.Event, account: str, year: Year) -> bool:
    """Says whether a figure may be part of a balance. Only a rate can be for a later year."""
    if not (isinstance(event, events.FigureEvent) and could_move_balance_of(event, year)):
        return False
    if event.account and event.account != account and (event.account, account) != (JSA, DUOS):
        return False
    return int(event.year[:4] or 0) <= year.number or isinstance(event, events.WaccUpdated)


def corrections(books: Books, year: Year, last_event: int) -> list[Correction]:
    """Lists the corrections, oldest first.

    An event after `last_event` is a what-if, and is left out.
    """
    history = [event for event in events_in_order(books) if event.number <= last_event]
    changes = changes_by_event(history, books.name)
    added = _new_events_moving_settled_years(books, history)
    for event in history:
        if event.number in added and not changes[event.number]:
            changes[event.number] = [recorded(event)._replace(action="Added to a settled year")]
    follower = _EffectTracker(books, year)
    return [
        correction
        for write in as_writes(history)
        for correction in _replay_steps_to_find_corrections(
            _split_write_into_corrections(write, changes), changes, follower, books, year
        )
    ]
