"""An inquiry holds the doubts found so far in some books, so that one slip raises only one."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from domain.model import events
from domain.model.books import Books
from domain.model.describe import amount, subject
from domain.review.doubts.blame import recorded_inputs
from domain.values.cures import PRICE_LIST, TARIFF_FILE, Cure, Import, Record, to_reopen
from domain.values.decimals import dollars
from domain.values.figures import Figure
from domain.values.findings import Finding, account_place, doubt
from domain.values.items import (
    ACTUAL,
    CAP_ITEMS,
    PRICE_ITEMS,
    STATUSES,
    account_and_year,
)
from domain.values.years import parse_year

_ITEMS_BEHIND_THE_AAR = ("annual_revenue", "aar", "x_factor", "s_factor", "rules")


class Doubt(NamedTuple):
    event: events.Event
    finding: Finding
    affected_events: frozenset[int]  # Whatever rests on any of these events carries the warning.
    # An AAR that one of these approvals fixed for the account carries it too.
    approvals: frozenset[int]

    @property
    def year(self) -> str:
        return getattr(self.event, "year", "")

    def touches(self, given: Figure) -> bool:
        if given.event not in self.approvals:
            return given.event in self.affected_events
        return getattr(self.event, "account", None) in (None, given.account)


def _first_event_at_higher_status(books: Books, event: events.FigureEvent) -> int | None:
    by_status = books.distributor.figures.get(books.distributor.key(event), {})
    higher = STATUSES[STATUSES.index(event.status) + 1 :]
    return min((e.number for s in higher for e in by_status.get(s, {}).values()), default=None)


def entries_resting_on(books: Books, event: events.Event) -> Iterator[int]:
    """Finds the approved balancing entries that were worked out while this figure counted."""
    if not isinstance(event, events.FigureEvent) or not event.distributor:
        return
    year, until = parse_year(event.year), _first_event_at_higher_status(books, event)
    sets_own_b = event.item in ("opening_balance", "balancing", "wacc", "real_wacc")
    for approved, approval in books.approvals.items():
        counted = event.number < approval.event and (until is None or approval.event < until)
        if counted and (approved > year or (sets_own_b and approved == year)):
            entries = approval.balancing.values()
            yield from (e.number for e in entries if event.account in (None, e.account))


def _approvals_resting_on(books: Books, event: events.Event) -> Iterator[int]:
    if isinstance(event, events.FigureEvent) and event.item in _ITEMS_BEHIND_THE_AAR:
        year = parse_year(event.year)
        for approved, approval in books.approvals.items():
            is_same_period = books.framework.period(approved) == books.framework.period(year)
            if approved >= year and is_same_period and event.number < approval.event:
                yield approval.event


def _account_and_year(event: events.Event) -> tuple[str | None, str | None]:
    return getattr(event, "account", None), getattr(event, "year", None)


def _event_in_words(books: Books, event: events.Event) -> str:
    if isinstance(event, events.FigureEvent):
        return f"{subject(event)}{books.cite(event)} is {amount(event)}"
    if isinstance(event, events.BalancingApproved):
        where = account_and_year(event.account, event.year)
        return f"approved b for {where} (event {event.number}) is {dollars(event.value)}"
    return f"{getattr(event, 'year', '')} approval (event {event.number}) is in doubt"


def _default_cure_for_doubted_event(books: Books, event: events.Event) -> Cure:
    year = getattr(event, "year", "")
    if not isinstance(event, events.FigureEvent):
        return to_reopen(books.name, max(books.approvals))
    approval = books.approvals.get(parse_year(year)) if event.distributor else None
    if approval and event.item in (*CAP_ITEMS, *PRICE_ITEMS, "balancing", "tariff"):
        return to_reopen(books.name, max(books.approvals))
    if isinstance(event, events.ComponentEvent):
        return Import(TARIFF_FILE)
    if isinstance(event, events.ServiceEvent):
        return Import(PRICE_LIST)
    return Record(
        books.name if event.distributor else "-",
        year,
        event.account,
        event.item,
        event.status,
        event.name or None,
        correcting=event.status == ACTUAL,
        month=event.month if isinstance(event, events.MonthRecorded) else None,
    )


class Inquiry:
    def __init__(self, books: Books) -> None:
        self.books = books
        self.found: dict[int, Doubt] = {}
        self._doubts_by_affected_event: dict[int | None, list[Doubt]] = {}
        self.confirmed = books.distributor.confirmed | books.reference.confirmed

    def event(self, number: int) -> events.Event:
        return self.books.distributor.events.get(number) or self.books.reference.events[number]

    def explains(self, *figures: Figure, even_if_confirmed: bool = False) -> bool:
        """Tells whether these figures rest on one that is already in doubt."""
        return bool(self.found) and any(
            doubt.touches(given)
            for given in recorded_inputs(*figures)
            for doubt in self._doubts_by_affected_event.get(given.event, ())
            if doubt.finding.code != "doubtful-period"
            and (even_if_confirmed or doubt.event.number not in self.confirmed)
        )

    def doubt(
        self,
        number: int | None,
        why: str,
        cure: Cure | None = None,
        also: Iterable[int | None] = (),
        code: str = "doubtful-figure",
        has_cure: bool = True,
    ) -> None:
        """Raises a doubt on an event.

        `also` holds others that could be the slip, or that it changes.
        """
        if number is None or number in self.found:
            return
        books, event = self.books, self.event(number)
        text = f"{books.name}'s {_event_in_words(books, event)}. {why}"
        cure = (cure or _default_cure_for_doubted_event(books, event)) if has_cure else None
        self.add(
            doubt(
                text, cure, code=code, event=number, place=account_place(*_account_and_year(event))
            ),
            also,
        )

    def add(self, finding: Finding, also: Iterable[int | None] = ()) -> None:
        """Keeps a doubt that is already worded, unless its event is in doubt for another reason."""
        if finding.event and finding.event not in self.found:
            books, event = self.books, self.event(finding.event)
            reach = {event.number, *filter(None, also), *entries_resting_on(books, event)}
            approvals = frozenset(_approvals_resting_on(books, event))
            new = self.found[event.number] = Doubt(event, finding, frozenset(reach), approvals)
            for number in reach | approvals:
                self._doubts_by_affected_event.setdefault(number, []).append(new)

    def doubt_unless_vouched_for(self, number: int | None, why: str) -> None:
        """Doubts an event, unless a confirmed figure of its year and account is the known cause."""
        vouched = {
            _account_and_year(self.found[each].event) for each in self.confirmed & self.found.keys()
        }
        if number and _account_and_year(self.event(number)) not in vouched:
            self.doubt(number, why)
