"""The history behind a proposal: each correction, and what it moved when it was made."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from domain.model import events
from domain.model.books import Books
from domain.revenue.accounts import balance, closed
from domain.revenue.caps import revenue_cap
from domain.values.decimals import rounded
from domain.values.figures import Figure
from domain.values.items import LAG, place_in_books
from domain.values.years import Year, parse_year
from ledger.queries.changes import Change, Changes, recorded
from ledger.queries.replay import Measure, Replay, Step, Tally, in_order, steps

_MOST_STEPS = 25  # each costs a recalculation, so a write with more is taken whole


class Effect(NamedTuple):
    figure: str
    amount: Decimal | None  # None if the figure could no longer be worked out
    since: int | None  # the earlier event that left it so, whose effect this includes


class Correction(NamedTuple):
    """Changes that were made together, and have no effect apart."""

    changes: list[Change]
    effects: list[Effect]
    too_early: bool = False  # its year had no balance yet, so no effect could show


class _Watched(NamedTuple):
    account: str
    year: Year
    label: str
    of: Measure


def _cap(books: Books, account: str, year: Year) -> Figure:
    return revenue_cap(books, account, year).total


def _watched(books: Books, year: Year) -> Iterator[_Watched]:
    for account in books.accounts_in(year):
        for each in books.timeline.years:
            if books.first_years[account] <= each <= year:
                yield _Watched(account, each, "closing balance", closed)
                if books.outline.method(account, each) == LAG:
                    yield _Watched(account, each, "balance carried two years", balance)
        yield _Watched(account, year, "cap", _cap)


def _telling(effects: dict[_Watched, Effect]) -> list[Effect]:
    """A move runs on through later years, so its first and last say enough."""
    kept: list[Effect] = []
    for _, same in groupby(effects, lambda each: (each.account, each.of is _cap)):
        own = [effects[each] for each in same]
        moved = [each for each in own if each.amount is not None]
        kept += moved[:1] + moved[1:][-1:] + [each for each in own if each.amount is None][:1]
    return kept


class _Follower:
    def __init__(self, books: Books, year: Year) -> None:
        self._replay, self._watched = Replay(books.name, year), list(_watched(books, year))
        self._tallies: dict[_Watched, Tally] = {}

    def _value(self, watched: _Watched) -> Decimal | None:
        return self._replay.figure(watched.of, watched.account, watched.year).value

    def _waiting(self) -> dict[_Watched, Tally]:
        return {watched: tally for watched, tally in self._tallies.items() if tally.waiting}

    def _effects(self, step: Step, tallies: dict[_Watched, Tally]) -> list[Effect]:
        self._replay.apply(step)
        effects = {}
        for watched in filter(tallies.__contains__, self._watched):
            tally, name = tallies[watched], place_in_books(watched.account, watched.year)
            since = tally.waiting[0].number if tally.waiting else None
            move = tally.move(step, self._value(watched))
            if (move and (since or rounded(move.amount, 2))) or not (move or since):
                amount = move.amount if move else None
                effects[watched] = Effect(f"{name} {watched.label}", amount, since)
        return _telling(effects)

    def change(self, step: Step) -> list[Effect]:
        waiting = self._waiting()
        values = {watched: self._value(watched) for watched in self._watched}
        self._tallies = {w: Tally(v) for w, v in values.items() if v is not None} | waiting
        return self._effects(step, self._tallies)

    def lacks_balance(self, about: events.Event) -> bool:
        """Whether the year of a figure that a balance may use had none before the last change."""
        if not isinstance(about, events.NumberEvent) or isinstance(about, events.ServiceEvent):
            return False
        return not isinstance(about, events.CpiRecorded) and not any(
            each.of is closed
            and str(each.year) == about.year
            and about.account in (None, each.account)
            for each in self._tallies
        )

    def record(self, new: Step) -> Iterator[Correction]:
        """A new figure is no correction, unless it makes good what one left lacking."""
        for step in steps(new, lambda _: True) if self._waiting() else [new]:
            if effects := self._effects(step, self._waiting()):
                yield Correction([recorded(event) for event in step], effects)


def _parts(write: Step, changes: dict[int, list[Change]]) -> list[Step]:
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


def concerns(event: events.Event, books: Books, year: Year) -> bool:
    """Whether a figure or an approval can lie behind this year's proposal."""
    if isinstance(event, events.RuleSetRecorded):
        return any(period.rules.name == event.name for period in books.outline.periods)
    when = getattr(event, "year", None)
    if event.originator_id == books.reference.id:  # a CPI change uses the two years before
        return (
            when is not None and books.timeline.years[0].number - 2 <= int(when[:4]) < year.number
        )
    return when is None or parse_year(when) <= year


def corrections(books: Books, year: Year, last_event: int) -> list[Correction]:
    """Oldest first. An event after `last_event` is only a what-if, and no part of history."""
    history = [event for event in in_order(books) if event.number <= last_event]
    replay, finder = Replay(books.name, year), Changes()
    changes = {event.number: finder.apply(event, replay.holder(event)) for event in history}

    follower, found = _Follower(books, year), []
    for _, write in groupby(history, attrgetter("recorded_at")):
        for step in _parts(list(write), changes):
            if made := [change for event in step for change in changes[event.number]]:
                effects = follower.change(step)
                if effects or any(concerns(change.about, books, year) for change in made):
                    early = any(follower.lacks_balance(change.about) for change in made)
                    found.append(Correction(made, effects, early))
            else:
                found += follower.record(step)
    return found
