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
from ledger.queries.changes import Change, as_new_record, changes_by_event
from ledger.queries.replay import (
    FollowedFigure,
    Formula,
    Replay,
    Step,
    as_steps,
    as_writes,
    events_in_order,
)

# Each correction costs a recalculation, so a write with more is measured as one step.
_MAX_CORRECTIONS_MEASURED_SEPARATELY = 25
_EVENT_KINDS_MEASURED_AS_ONE_CORRECTION = (
    events.ComponentEvent,
    events.ServiceEvent,
    events.Retracted,
    events.Undone,
)


class Effect(NamedTuple):
    figure: str
    amount: Decimal | None  # None means that the figure could no longer be worked out.
    since: int | None  # This earlier event left the figure with no value. Its effect is included.


class Correction(NamedTuple):
    """A correction is some changes that were made together, and whose effects are not split."""

    changes: list[Change]
    effects: list[Effect]
    too_early: bool = False  # Its year had no balance yet, so no effect could show.


class _BalanceOrCap(NamedTuple):
    account: str
    year: Year
    label: str
    formula: Formula


def _cap_total(books: Books, account: str, year: Year) -> Figure:
    return revenue_cap(books, account, year).total


def _balances_and_caps_to_follow(books: Books, year: Year) -> Iterator[_BalanceOrCap]:
    for account in books.accounts_in(year):
        for each in books.timeline.years:
            if not books.first_years[account] <= each <= year:
                continue
            yield _BalanceOrCap(account, each, "closing balance", closing_before_carry)
            if books.framework.method(account, each) == LAG:
                yield _BalanceOrCap(account, each, "balance carried two years", carried_balance)
        yield _BalanceOrCap(account, year, "cap", _cap_total)


def _first_and_last_effects_on_each_account(effects: dict[_BalanceOrCap, Effect]) -> list[Effect]:
    """Keeps the first and last effects on each account, as a move runs on through later years."""
    kept: list[Effect] = []
    for _, targets in groupby(effects, lambda each: (each.account, each.formula is _cap_total)):
        group = [effects[target] for target in targets]
        moved = [effect for effect in group if effect.amount is not None]
        lost = [effect for effect in group if effect.amount is None]
        kept += moved[:1] + moved[1:][-1:] + lost[:1]
    return kept


class _CorrectionEffectsOnBalancesAndCaps:
    """Replays the history a step at a time, and follows each balance and the year's caps."""

    def __init__(self, books: Books, year: Year) -> None:
        self._replay = Replay(books.name, year)
        self._balances_and_caps = list(_balances_and_caps_to_follow(books, year))
        self._followed: dict[_BalanceOrCap, FollowedFigure] = {}

    def _balance_or_cap_so_far_in_replay(self, target: _BalanceOrCap) -> Decimal | None:
        return self._replay.figure(target.formula, target.account, target.year).value

    def _figures_left_without_value(self) -> dict[_BalanceOrCap, FollowedFigure]:
        return {target: each for target, each in self._followed.items() if each.pending_causes}

    def _apply_and_measure_effects(
        self, step: Step, followed: dict[_BalanceOrCap, FollowedFigure]
    ) -> list[Effect]:
        self._replay.apply(step)
        effects = {}
        for target in self._balances_and_caps:
            if not (figure := followed.get(target)):
                continue
            name = f"{account_and_year(target.account, target.year)} {target.label}"
            lacking_since = figure.pending_causes[0].number if figure.pending_causes else None
            move = figure.move_to(self._balance_or_cap_so_far_in_replay(target), step)
            if move and (lacking_since or rounded(move.amount, 2)):
                effects[target] = Effect(name, move.amount, lacking_since)
            elif not move and not lacking_since:
                effects[target] = Effect(name, None, None)
        return _first_and_last_effects_on_each_account(effects)

    def apply_correction(self, step: Step) -> list[Effect]:
        with_values = {
            target: FollowedFigure(value)
            for target in self._balances_and_caps
            if (value := self._balance_or_cap_so_far_in_replay(target)) is not None
        }
        self._followed = with_values | self._figures_left_without_value()
        return self._apply_and_measure_effects(step, self._followed)

    def had_no_balance(self, about: events.Event) -> bool:
        """Tells whether this figure's year had no balance before the last correction."""
        has_no_year_balance = isinstance(about, events.ServiceEvent | events.CpiRecorded)
        if has_no_year_balance or not isinstance(about, events.NumberEvent):
            return False
        return not any(
            target.formula is closing_before_carry
            and str(target.year) == about.year
            and about.account in (None, target.account)
            for target in self._followed
        )

    def apply_new_figures(self, new: Step) -> Iterator[Correction]:
        """Applies the figures, and reports any that restores a balance lost to a correction."""
        for step in as_steps(new, lambda _: True) if self._figures_left_without_value() else [new]:
            if effects := self._apply_and_measure_effects(step, self._figures_left_without_value()):
                yield Correction([as_new_record(event) for event in step], effects)


def _split_write_to_measure_each_correction(
    write: Step, changes: dict[int, list[Change]]
) -> list[Step]:
    """Splits a write so that each correction has its own effect, unless there are too many."""

    def step_key(event: events.Event) -> object:
        for kind in _EVENT_KINDS_MEASURED_AS_ONE_CORRECTION:
            if isinstance(event, kind):
                return kind
        return event.number if changes[event.number] else None

    steps = [list(step) for _, step in groupby(write, step_key)]
    correcting = sum(any(changes[event.number] for event in step) for step in steps)
    return [write] if correcting > _MAX_CORRECTIONS_MEASURED_SEPARATELY else steps


def bears_on_proposal(event: events.Event, books: Books, year: Year) -> bool:
    """Tells whether a figure or an approval can lie behind this year's proposal."""
    if isinstance(event, events.RuleSetRecorded):
        return any(period.rules.name == event.name for period in books.framework.periods)
    when = getattr(event, "year", None)
    if event.originator_id == books.reference.id:
        earliest = books.timeline.years[0].number - 2  # A CPI change uses the two years before.
        return when is not None and earliest <= int(when[:4]) < year.number
    return when is None or parse_year(when) <= year


def _may_affect_balance(event: events.Event, account: str, year: Year) -> bool:
    """Tells whether a figure may be part of a balance. Only a WACC can be for a later year."""
    if not (isinstance(event, events.FigureEvent) and could_move_balance_of(event, year)):
        return False
    if event.account and event.account != account and (event.account, account) != (JSA, DUOS):
        return False
    return int(event.year[:4] or 0) <= year.number or isinstance(event, events.WaccUpdated)


def _events_moving_settled_years(books: Books, history: Step) -> set[int]:
    """Finds the figures, such as a further line or a restart, that moved a settled year."""
    return {
        event.number
        for write, moves in Replay(books.name).apply_each_write(history)
        for move in moves
        for event in write
        if _may_affect_balance(event, move.account, move.year)
    }


def corrections(books: Books, year: Year, last_event: int) -> list[Correction]:
    """Lists the corrections, oldest first. A what-if's events, after `last_event`, are left out."""
    history = [event for event in events_in_order(books) if event.number <= last_event]
    changes = changes_by_event(history, books.name)
    moved_settled_year = _events_moving_settled_years(books, history)
    for event in history:
        if event.number in moved_settled_year and not changes[event.number]:
            added = as_new_record(event)._replace(action="Added to a settled year")
            changes[event.number] = [added]
    tracker = _CorrectionEffectsOnBalancesAndCaps(books, year)
    listed: list[Correction] = []
    for write in as_writes(history):
        for step in _split_write_to_measure_each_correction(write, changes):
            if not (made := [change for event in step for change in changes[event.number]]):
                listed += tracker.apply_new_figures(step)
                continue
            effects = tracker.apply_correction(step)
            if effects or any(bears_on_proposal(change.about, books, year) for change in made):
                too_early = any(tracker.had_no_balance(change.about) for change in made)
                listed.append(Correction(made, effects, too_early))
    return listed
