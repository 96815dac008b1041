"""A distributor's books at one moment: what every formula reads from."""

from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import NamedTuple, cast

from domain.model.aggregates import ByStatus, Distributor, Outline, Reference
from domain.model.events import FigureEvent, NumberEvent
from domain.model.memory import Memory, WatchedTimeline, remembered
from domain.values.cures import (
    Record,
    Retract,
)
from domain.values.decimals import EXACT, differ, dollars, half_unit, percent
from domain.values.figures import RATE, Figure, given, lacking, total
from domain.values.findings import INCOMPLETE, Finding, error, warning
from domain.values.items import (
    ACTUAL,
    ITEMS,
    JSA,
    STATUSES,
    place_in_books,
)
from domain.values.names import listed, quoted
from domain.values.years import Year


class Counted(NamedTuple):
    """An item in one year, at the status that counts."""

    status: str
    figure: Figure
    lines: tuple[tuple[NumberEvent, Figure], ...]

    @property
    def rounding(self) -> Decimal:
        allowance = Decimal(0)
        for event, _ in self.lines:
            allowance = EXACT.add(allowance, half_unit(event.places))
        return allowance


class Books:
    """It remembers what is worked out from it. After its aggregates change, call `catch_up`."""

    def __init__(self, distributor: Distributor, reference: Reference, *also: Year) -> None:
        self.distributor = distributor
        self.reference = reference
        self.memory = Memory()
        self._survey(also)

    def _survey(self, also: tuple[Year, ...]) -> None:
        distributor = self.distributor
        self.name = distributor.name
        self.approvals = distributor.approvals
        self.outline = Outline(distributor, self.reference, *also)
        self.timeline = WatchedTimeline(self.outline.timeline.years, self.memory)
        self.account_years = distributor.account_years()
        self.first_years = {account: min(years) for account, years in self.account_years.items()}
        self.worked_accounts: set[str] = set()
        self._versions = distributor.version, self.reference.version

    def catch_up(self, *also: Year) -> None:
        """Takes in the events since, and keeps the results of the years that they can't reach."""
        own, shared = self._versions
        touched = self.distributor.years_since(own) | self.reference.years_since(shared)
        path = self.timeline.half, bool(self.outline.periods)
        self._survey(also)
        if path != (self.timeline.half, bool(self.outline.periods)):
            self.memory.forget_from(0)
        elif touched:
            self.memory.forget_from(min(touched))

    def accounts_in(self, year: Year) -> list[str]:
        return [account for account, first in self.first_years.items() if first <= year]

    def has(self, year: Year, account: str | None, item: str) -> bool:
        return (year, account, item) in self.distributor.figures

    def has_ceased(self, account: str, year: Year) -> bool:
        return account == JSA and self.outline.has_ceased(year)

    def get(self, year: Year, account: str | None, item: str) -> Counted | None:
        return count(self, year, account, item) if self.has(year, account, item) else None

    def figure(self, year: Year, account: str | None, item: str) -> Figure | None:
        return count(self, year, account, item).figure if self.has(year, account, item) else None

    def to_record(
        self,
        year: Year | str | None,
        account: str | None,
        item: str,
        status: str | None = None,
        name: str | None = None,
    ) -> Record:
        return Record(self.name, str(year) if year else None, account, item, status, name)

    def lacks(
        self, year: Year, account: str | None, item: str, what: str, status: str | None = None
    ) -> Figure:
        text = f"{self.name} has no {what} for {place_in_books(account, year)}."
        return lacking(error(text, self.to_record(year, account, item, status)))

    def lacks_rules(self, year: Year, purpose: str) -> Finding:
        ended = self.outline.last_period_by(year)
        if ended and self.outline.period_around(year):
            cause = f"it is the wrong kind of year for {ended.rules.name}, so it needs a new period"
            first = str(year)
        elif ended:
            cause = f"its {ended.rules.name} period ended with {ended.last}"
            first = str(self.timeline.following(ended.last))
        else:
            cause, first = "no rules entry starts a period by then", None
        return error(
            f"{self.name}'s {purpose} for {year} can't be derived: {cause}.",
            self.to_record(first, None, "rules"),
        )


def traced(event: FigureEvent, year: Year) -> tuple[NumberEvent, Figure]:
    number, item = cast(NumberEvent, event), ITEMS[event.item]
    label = f"{item.label}: {event.name}" if event.name else item.label
    where = place_in_books(event.account, year)
    if item.needs_status or event.status != ACTUAL:
        where = f"{where} {event.status}"
    return number, given(number.value, label, where, item.unit, event.number)


def _absent_lines(by_status: ByStatus, status: str) -> dict[str, FigureEvent]:
    """The lines known at a lower status that this one lacks. A lone unnamed line is a total."""
    if list(by_status[status]) == [""]:
        return {}
    lower = [by_status.get(each, {}) for each in STATUSES[: STATUSES.index(status)]]
    known = {line: e for lines in lower if list(lines) != [""] for line, e in lines.items()}
    return {line: event for line, event in known.items() if line not in by_status[status]}


def _incomplete(books: Books, year: Year, status: str, absent: list[FigureEvent]) -> Finding:
    first = absent[0]
    lines = listed(f"{quoted(e.name or 'unnamed')} (event {e.number})" for e in absent)
    return warning(
        f"{books.name}'s {status} {first.item} for {place_in_books(first.account, year)} is "
        f"incomplete, so it is not used. It lacks {lines}. Record each, even as 0, or retract it.",
        books.to_record(year, first.account, first.item, status, name=first.name),
        INCOMPLETE,
    )


def _at_status(books: Books, year: Year, lines: Mapping[str, FigureEvent]) -> Counted:
    parts = tuple([traced(lines[line], year) for line in sorted(lines)])
    first, figure = parts[0]
    if len(parts) > 1:
        where = place_in_books(first.account, year)
        figure = total(part for _, part in parts).named(ITEMS[first.item].label, where)
        if "" in lines and ITEMS[first.item].needs_status:
            text = (
                f"{books.name}'s {first.status} {first.item} for {where} adds an unnamed line to "
                "named ones. If that line is their total, retract it."
            )
            figure = figure.noting(warning(text, Retract(first.number)))
    return Counted(first.status, figure, parts)


def at_status(books: Books, year: Year, account: str, item: str, status: str) -> Counted | None:
    lines = books.distributor.recorded(year, account, item).get(status)
    return _at_status(books, year, lines) if lines else None


def highest_complete(
    books: Books, year: Year, by_status: ByStatus, supply: Callable[[str], Figure | None] | None
) -> Counted | None:
    """`supply` may give a total for a status at which nothing is recorded."""
    passed_over: list[Finding] = []
    for status in reversed(STATUSES):
        counted = None
        if status not in by_status:
            if supply and (supplied := supply(status)):
                if supplied.value is None and supplied.notes[0].code == INCOMPLETE:
                    passed_over += supplied.notes
                else:
                    counted = Counted(status, supplied, ())
        elif len(by_status) > 1 and (absent := _absent_lines(by_status, status)):
            passed_over.append(_incomplete(books, year, status, list(absent.values())))
        else:
            counted = _at_status(books, year, by_status[status])
        if counted and passed_over:
            return counted._replace(figure=counted.figure.noting(*passed_over))
        if counted:
            return counted
    if passed_over:
        lacks = [finding._replace(severity="error") for finding in passed_over]
        return Counted(STATUSES[0], lacking(*lacks), ())
    return None


@remembered
def count(books: Books, year: Year, account: str | None, item: str) -> Counted:
    by_status = books.distributor.recorded(year, account, item)
    return cast(Counted, highest_complete(books, year, by_status, None))


def recorded_wins(books: Books, recorded: Counted, derived: Figure, source: str) -> Figure:
    """The recorded figure, with a warning if its own rounding can't explain the derived one."""
    ours, theirs = recorded.figure.value, derived.value
    if ours is None or theirs is None or not differ(ours, theirs, recorded.rounding):
        return recorded.figure
    event = recorded.lines[0][0]
    write = percent if ITEMS[event.item].unit == RATE else dollars
    return recorded.figure.noting(
        warning(
            f"{books.name}'s recorded {event.item} for {place_in_books(event.account, event.year)}"
            f" is {write(ours)}, but {source} gives {write(theirs)}. The recorded figure is used, "
            "unless you retract it.",
            Retract(event.number),
        )
    )
