"""Aggregates replay events into figures: one for each distributor, and one for shared data."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Generic, NamedTuple, TypeVar, cast

from domain.determinations.rule_sets import RULE_SETS, RuleSet, build_rule_set
from domain.model import events
from domain.model.line_keys import UNNAMED_LINE, LineKey, line_key
from domain.values.items import (
    ACCOUNTS,
    MONTHLY_ITEMS,
    PAID_YEAR_BEFORE,
    RULE_SET,
    STATUSES,
    TARIFF,
)
from domain.values.names import fold, stream_id
from domain.values.years import Timeline, Year, parse_year

When = TypeVar("When")
Table = TypeVar("Table", bound=events.TableEvent)
# One item's figures are held by status, and then by line.
ByStatus = dict[str, dict[LineKey, events.FigureEvent]]
_NO_FIGURES: ByStatus = {}
_ITEMS_THAT_OPEN_NO_ACCOUNT = {"method", "opex", "x_factor", "s_factor", *PAID_YEAR_BEFORE}
_STORAGE_KEYS_OF_MONTHLY_FIGURES = set(MONTHLY_ITEMS.values())


def by_line(
    months: Mapping[LineKey, events.FigureEvent],
) -> dict[LineKey, list[events.MonthRecorded]]:
    """Groups one status's months, in order, under the name of their line."""
    lines: dict[LineKey, list[events.MonthRecorded]] = {}
    for key in sorted(months):
        lines.setdefault(line_key(key.name), []).append(cast(events.MonthRecorded, months[key]))
    return lines


def has_lone_totals(months: Mapping[LineKey, events.FigureEvent]) -> bool:
    """Tells whether some months have only an unnamed total, and the others only named lines."""
    lines = by_line(months)
    totalled = {each.month for each in lines.pop(UNNAMED_LINE, [])}
    named = {each.month for line in lines.values() for each in line}
    return bool(totalled and named) and not totalled & named


def lines_lacking_months(
    year: Year, months: Mapping[LineKey, events.FigureEvent]
) -> list[events.MonthRecorded]:
    """Finds the lines that lack some months, and gives each one's first month.

    A month with only an unnamed total counts for every line.
    """
    lines = by_line(months)
    totals = lines.pop(UNNAMED_LINE, []) if has_lone_totals(months) else []
    return [line[0] for line in lines.values() if len(line) + len(totals) != year.months]


def has_every_month(year: Year, months: Mapping[LineKey, events.FigureEvent]) -> bool:
    return not lines_lacking_months(year, months)


class UndoneEvents(NamedTuple):
    """Both mappings go from an event's number to the number of the undo that covers it."""

    undone: dict[int, int]  # These events no longer count.
    spared: dict[int, int]  # These figures still count, because a later file gave them too.


def find_undone_events(history: Iterable[events.Event]) -> UndoneEvents:
    """Finds the events that undos cover. It reads newest first, as an undo can itself be undone."""
    found = UndoneEvents({}, {})
    covered: dict[int, int] = {}
    repeated: set[int] = set()
    newest_first = list(history)[::-1]
    numbers = [event.number for event in reversed(newest_first)]
    for event in newest_first:
        if undo := covered.get(event.number):
            (found.spared if event.number in repeated else found.undone)[event.number] = undo
        elif isinstance(event, events.Undone):
            span = numbers[bisect_left(numbers, event.first) : bisect_right(numbers, event.last)]
            covered |= dict.fromkeys(span, event.number)
        elif event.repeats:
            repeated.update(event.repeats)
    return found


class Aggregate:
    """An aggregate is the state that one stream of events builds up.

    A subclass sets its state in `_reset_state`, and changes it in `_update_state`.
    """

    KIND: str

    def __init__(self, name: str = "") -> None:
        self.name = name
        self.id = stream_id(self.KIND, name)
        self.events: dict[int, events.Event] = {}
        self.undone, self.spared = UndoneEvents({}, {})
        self.supposed: set[int] = set()  # A what-if added these events, which are never stored.
        self.exists = False  # An aggregate exists while any of its events counts.
        self._reset_state()

    @property
    def version(self) -> int:
        return len(self.events)

    def _reset_state(self) -> None:
        raise NotImplementedError

    def _update_state(self, event: events.Event) -> None:
        raise NotImplementedError

    def apply(self, event: events.Event) -> None:
        self.events[event.number] = event
        if type(event) is events.Undone:
            self._rebuild_state()
            return
        if not self.exists:
            self.exists = True
            self.name = self.name and self._distributor_name_to_start_replay_with(event)
        self._update_state(event)

    def _distributor_name_to_start_replay_with(self, event: events.Event) -> str:
        """Gives the distributor's name, taken from the first event that still counts.

        If that event's name came from a rename that is undone, it gives the original name.
        """
        first = next(iter(self.events.values())).distributor or ""
        own = event.distributor or ""
        return own if fold(own) == fold(first) else first

    def _rebuild_state(self) -> None:
        self.undone, self.spared = find_undone_events(self.events.values())
        self.exists = False
        self._reset_state()
        for event in self.effective_events():
            self.apply(event)

    def between(self, first: int, last: int) -> list[events.Event]:
        return [event for number, event in self.events.items() if first <= number <= last]

    def effective_events(self) -> list[events.Event]:
        """Lists the events that count, which leaves out undos and what they have undone."""
        return [
            event
            for number, event in self.events.items()
            if number not in self.undone and type(event) is not events.Undone
        ]

    def events_of_writes_not_undone(self) -> list[events.Event]:
        return [event for event in self.effective_events() if event.number not in self.spared]


class FigureAggregate(Aggregate, Generic[When]):
    """A figure aggregate holds figures, each under its year, account, item, status and line."""

    def _reset_state(self) -> None:
        self.figures: dict[tuple[When, str | None, str], ByStatus] = {}
        self.confirmed: set[int] = set()
        # A figure's event maps to the events of the later files that gave it again, oldest first.
        self.repeated_by: dict[int, list[events.Event]] = {}
        # Each of these events is the first from a file that the import may have misread.
        self.with_doubts: list[events.Event] = []

    def key(self, event: events.FigureEvent) -> tuple[When, str | None, str]:
        raise NotImplementedError

    def last_given_by(self, figure: events.FigureEvent) -> events.Event:
        """Finds the event that names the latest file to give a figure, new or unchanged."""
        return self.repeated_by.get(figure.number, [figure])[-1]

    def add_repeats(self, event: events.Event) -> None:
        """Notes the figures that a file gave again. A writer calls it after the file's events."""
        self.events[event.number] = event
        for number in event.repeats or ():
            self.repeated_by.setdefault(number, []).append(event)

    def add_doubts(self, event: events.Event) -> None:
        """Notes a file's doubts. A writer calls this after applying the file's events."""
        self.events[event.number] = event
        self.with_doubts.append(event)

    def _update_state(self, event: events.Event) -> None:
        if event.doubts and event.number not in self.spared:
            self.add_doubts(event)
        if event.repeats and event.number not in self.spared:
            self.add_repeats(event)
        if isinstance(event, events.FigureEvent):
            by_status = self.figures.setdefault(self.key(event), {})
            by_status.setdefault(event.status, {})[event.line] = event
        else:
            self._apply_non_figure_event(event)

    def _apply_non_figure_event(self, event: events.Event) -> None:
        if isinstance(event, events.Retracted):
            target = self.events[event.retracts]
            if isinstance(target, events.FigureEvent):
                self._remove_figure(target)
        elif isinstance(event, events.Confirmed):
            self.confirmed.add(event.confirms)

    def _remove_figure(self, event: events.FigureEvent) -> None:
        by_status = self.figures[self.key(event)]
        del by_status[event.status][event.line]
        if not by_status[event.status]:
            del by_status[event.status]
        if not by_status:
            del self.figures[self.key(event)]

    def recorded(self, when: When, account: str | None, item: str) -> ByStatus:
        return self.figures.get((when, account, item), _NO_FIGURES)

    def latest(
        self, when: When, account: str | None, item: str
    ) -> dict[LineKey, events.FigureEvent]:
        """Gives each of an item's lines at the highest status that the line has."""
        by_status = self.recorded(when, account, item)
        if len(by_status) < 2:
            return next(iter(by_status.values()), {})
        return {line: e for status in STATUSES for line, e in by_status.get(status, {}).items()}

    def current_event(self, like: events.FigureEvent) -> events.FigureEvent | None:
        """Finds the event that now holds the same year, account, item, line and status."""
        lines = self.figures.get(self.key(like), _NO_FIGURES).get(like.status)
        return lines.get(like.line) if lines else None

    def events_changed_since(self, version: int) -> list[events.Event]:
        """Lists the events after a version, with each retraction replaced by its target."""
        later = islice(self.events.values(), version, None)
        return [self.events[e.retracts] if isinstance(e, events.Retracted) else e for e in later]

    def years_since(self, version: int) -> set[int]:
        """Gives the calendar years that the events after a version affect. 0 means every year."""
        years = {
            "" if isinstance(each, events.Undone | events.Renamed) else getattr(each, "year", None)
            for each in self.events_changed_since(version)
        }
        return {int(year[:4] or 0) for year in years if year is not None}

    def current_figures(self) -> Iterator[events.FigureEvent]:
        for by_status in self.figures.values():
            for lines in by_status.values():
                yield from lines.values()


class ReferenceData(FigureAggregate[str]):
    """All distributors share this aggregate of users' rule sets and the CPI of each base."""

    KIND = "cpi"

    def key(self, event: events.FigureEvent) -> tuple[str, str | None, str]:
        return event.year, None, event.item

    @property
    def rule_sets(self) -> Mapping[str, RuleSet]:
        own = cast(dict[LineKey, events.RuleSetRecorded], self.latest("", None, RULE_SET))
        return (
            RULE_SETS | {line.name: build_rule_set(e.settings) for line, e in own.items()}
            if own
            else RULE_SETS
        )


class Approval(NamedTuple):
    event: int
    fixed: events.FixedFigures
    balancing: dict[str, events.BalancingApproved]
    has_tariffs: bool  # The year's prices were recorded before it was approved.


class Distributor(FigureAggregate[Year]):
    """One aggregate holds all of a distributor's figures, as one approval freezes them all."""

    KIND = "distributor"

    def _reset_state(self) -> None:
        super()._reset_state()
        self.approvals: dict[Year, Approval] = {}
        # A reopened year's last approval is kept here.
        self.reopened_approvals: dict[Year, Approval] = {}
        self.awaiting_approval: dict[str, events.BalancingApproved] = {}
        self.tables: dict[tuple[str, ...], events.TableEvent] = {}

    def table(self, kind: type[Table]) -> Table | None:
        """Gives the current policy or typical customers, of which a distributor has only one."""
        return cast(Table | None, self.tables.get((kind.TOPIC,)))

    def key(self, event: events.FigureEvent) -> tuple[Year, str | None, str]:
        item = MONTHLY_ITEMS[event.item] if type(event) is events.MonthRecorded else event.item
        return parse_year(event.year), event.account, item

    @property
    def timeline(self) -> Timeline:
        return Timeline([*self.approvals, *(year for year, _, _ in self.figures)])

    def account_years(self) -> dict[str, set[Year]]:
        """Gives the years in which each account has figures of its own."""
        years: dict[str, set[Year]] = {account: set() for account in ACCOUNTS}
        for (year, account, item), by_status in self.figures.items():
            if item in _STORAGE_KEYS_OF_MONTHLY_FIGURES and not any(
                has_every_month(year, e) for e in by_status.values()
            ):
                continue
            if account and item not in _ITEMS_THAT_OPEN_NO_ACCOUNT:
                years[account].add(year)
        return {account: found for account, found in years.items() if found}

    @property
    def first_name(self) -> str:
        """Gives the name first recorded, from which the ids of its aggregates are made."""
        return next((event.distributor or "" for event in self.events.values()), self.name)

    def _apply_non_figure_event(self, event: events.Event) -> None:
        super()._apply_non_figure_event(event)
        if isinstance(event, events.Renamed):
            self.name = event.to
        elif isinstance(event, events.TableEvent):
            self.tables[event.key] = event
        elif isinstance(event, events.Retracted):
            self.tables = {k: e for k, e in self.tables.items() if e.number != event.retracts}
        elif isinstance(event, events.BalancingApproved):
            self.awaiting_approval[event.account] = event
        elif isinstance(event, events.YearApproved):
            year = parse_year(event.year)
            has_tariffs = bool(self.recorded(year, None, TARIFF))
            approval = Approval(event.number, event.fixed, self.awaiting_approval, has_tariffs)
            self.approvals[year] = approval
            self.awaiting_approval = {}
        elif isinstance(event, events.YearReopened):
            year = parse_year(event.year)
            self.reopened_approvals[year] = self.approvals.pop(year)
