"""Collects the doubts that the checks raise, so that one mistake raises only one."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from domain.decisions.guards import ITEMS_FROZEN_BY_APPROVAL
from domain.model import events
from domain.model.books import Books
from domain.model.describe import amount, subject
from domain.review.doubts.blame import recorded_inputs
from domain.values.cures import PRICE_LIST, TARIFF_FILE, Cure, Import, Record, to_reopen
from domain.values.decimals import dollars
from domain.values.figures import Figure
from domain.values.findings import Finding, account_place, doubt
from domain.values.items import ACTUAL, STATUSES, account_and_year
from domain.values.years import parse_year

_ITEMS_BEHIND_THE_AAR = ("annual_revenue", "aar", "x_factor", "s_factor", "rules")
_ITEMS_BEHIND_THE_SAME_YEARS_B = ("opening_balance", "balancing", "wacc", "real_wacc")


class Doubt(NamedTuple):
    event: events.Event
    finding: Finding
    affected_events: frozenset[int]  # Whatever rests on one of these carries the warning.
    # These approvals fixed an AAR that was worked out from the doubted event.
    approvals: frozenset[int] = frozenset()

    @property
    def year(self) -> str:
        return getattr(self.event, "year", "")

    def affects(self, recorded: Figure) -> bool:
        if recorded.event in self.approvals:
            return getattr(self.event, "account", None) in (None, recorded.account)
        return recorded.event in self.affected_events


def _first_event_number_at_higher_status(books: Books, event: events.FigureEvent) -> int | None:
    by_status = books.distributor.figures.get(books.distributor.key(event), {})
    higher = STATUSES[STATUSES.index(event.status) + 1 :]
    return min((e.number for s in higher for e in by_status.get(s, {}).values()), default=None)


def approved_b_resting_on(books: Books, event: events.Event) -> Iterator[int]:
    """Gives the event of each approved b that was worked out while this figure counted."""
    if not isinstance(event, events.FigureEvent) or not event.distributor:
        return
    year, outranked_at = parse_year(event.year), _first_event_number_at_higher_status(books, event)
    for approved_year, approval in books.approvals.items():
        if approval.event <= event.number or (outranked_at and approval.event >= outranked_at):
            continue
        if approved_year > year or (
            approved_year == year and event.item in _ITEMS_BEHIND_THE_SAME_YEARS_B
        ):
            entries = approval.balancing.values()
            yield from (b.number for b in entries if event.account in (None, b.account))


def _approvals_whose_aar_rests_on(books: Books, event: events.Event) -> Iterator[int]:
    if isinstance(event, events.FigureEvent) and event.item in _ITEMS_BEHIND_THE_AAR:
        year = parse_year(event.year)
        for approved_year, approval in books.approvals.items():
            is_same_period = books.framework.period(approved_year) == books.framework.period(year)
            if approved_year >= year and is_same_period and event.number < approval.event:
                yield approval.event


def _account_and_year_of(event: events.Event) -> tuple[str | None, str | None]:
    return getattr(event, "account", None), getattr(event, "year", None)


def _describe_doubted_event(books: Books, event: events.Event) -> str:
    if isinstance(event, events.FigureEvent):
        return f"{subject(event)}{books.cite(event)} is {amount(event)}"
    if isinstance(event, events.BalancingApproved):
        where = account_and_year(event.account, event.year)
        return f"approved b for {where} (event {event.number}) is {dollars(event.value)}"
    return f"{getattr(event, 'year', '')} approval (event {event.number}) is in doubt"


def _is_frozen_by_approval(books: Books, event: events.FigureEvent) -> bool:
    is_approved = bool(event.distributor) and parse_year(event.year) in books.approvals
    return is_approved and event.item in ITEMS_FROZEN_BY_APPROVAL


def _default_cure_for_doubted_event(books: Books, event: events.Event) -> Cure:
    if not isinstance(event, events.FigureEvent) or _is_frozen_by_approval(books, event):
        return to_reopen(books.name, max(books.approvals))
    if isinstance(event, events.ComponentEvent):
        return Import(TARIFF_FILE)
    if isinstance(event, events.ServiceEvent):
        return Import(PRICE_LIST)
    return Record(
        books.name if event.distributor else "-",  # The CPI belongs to no distributor.
        event.year,
        event.account,
        event.item,
        event.status,
        event.name or None,
        correcting=event.status == ACTUAL,
        month=event.month if isinstance(event, events.MonthRecorded) else None,
    )


class DoubtCollector:
    """Holds the doubts raised so far. It keeps confirmed ones too, so that none is raised again."""

    def __init__(self, books: Books) -> None:
        self.books = books
        self.by_event: dict[int, Doubt] = {}
        self._doubts_by_affected_event: dict[int | None, list[Doubt]] = {}
        # The checks skip a year before an account starts, or after its schemes have ceased.
        self.account_years = [
            (account, year)
            for year in books.timeline.years
            for account in books.accounts_in(year)
            if not books.has_ceased(account, year)
        ]
        self._confirmed_events = books.distributor.confirmed | books.reference.confirmed

    def event(self, number: int) -> events.Event:
        return self.books.distributor.events.get(number) or self.books.reference.events[number]

    def unconfirmed(self) -> list[Doubt]:
        return [self.by_event[n] for n in sorted(self.by_event.keys() - self._confirmed_events)]

    def explains(self, *figures: Figure, even_if_confirmed: bool = False) -> bool:
        """Tells whether these figures rest on one that is already in doubt."""
        return bool(self.by_event) and any(
            raised.affects(recorded)
            for recorded in recorded_inputs(*figures)
            for raised in self._doubts_by_affected_event.get(recorded.event, ())
            if raised.finding.code != "doubtful-period"
            if even_if_confirmed or raised.event.number not in self._confirmed_events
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
        """Raises a doubt on an event, unless the event is already in doubt.

        `also` holds other events that could be the mistake, or that the mistake changes.
        """
        if number is None or number in self.by_event:
            return
        books, event = self.books, self.event(number)
        text = f"{books.name}'s {_describe_doubted_event(books, event)}. {why}"
        cure = (cure or _default_cure_for_doubted_event(books, event)) if has_cure else None
        place = account_place(*_account_and_year_of(event))
        self.add(doubt(text, cure, code=code, event=number, place=place), also)

    def add(self, finding: Finding, also: Iterable[int | None] = ()) -> None:
        """Raises a doubt that is already worded, unless its event is already in doubt."""
        if finding.event and finding.event not in self.by_event:
            books, event = self.books, self.event(finding.event)
            affected = {event.number, *filter(None, also), *approved_b_resting_on(books, event)}
            approvals = frozenset(_approvals_whose_aar_rests_on(books, event))
            new = self.by_event[event.number] = Doubt(
                event, finding, frozenset(affected), approvals
            )
            for number in affected | approvals:
                self._doubts_by_affected_event.setdefault(number, []).append(new)

    def doubt_unless_cause_is_confirmed(self, number: int | None, why: str) -> None:
        """Doubts an event, unless the user has confirmed a doubt in the same account and year."""
        confirmed_places = {
            _account_and_year_of(self.by_event[confirmed].event)
            for confirmed in self._confirmed_events & self.by_event.keys()
        }
        if number and _account_and_year_of(self.event(number)) not in confirmed_places:
            self.doubt(number, why)
