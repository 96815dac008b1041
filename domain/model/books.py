"""Every formula reads from a distributor's books, as they stand at one moment."""

from collections.abc import Container
from itertools import takewhile

from domain.model.aggregates import Distributor, ReferenceData
from domain.model.cache import ResultCache, WatchedTimeline
from domain.model.counting import CountedAmount, FallbackTotal, RecordedItem
from domain.model.events import Event, FigureEvent
from domain.model.framework import Framework
from domain.values.cures import Record
from domain.values.figures import Figure, lacking
from domain.values.findings import Finding, error
from domain.values.items import JSA, MONTHLY_ITEMS, account_and_year
from domain.values.years import Year, parse_year


class Books:
    """The books give recorded figures to formulas, and cache the formulas' results.

    `extra_years` join the timeline even if nothing is recorded for them. After new events, call
    `catch_up`.
    """

    def __init__(
        self, distributor: Distributor, reference: ReferenceData, *extra_years: Year
    ) -> None:
        self.distributor = distributor
        self.reference = reference
        self.cache = ResultCache()
        self._books_at_approval: dict[int, Books] = {}
        self.formulas: int | None = None  # An audit may ask for an earlier version's formulas.
        self._refresh_from_aggregates(extra_years)

    def _refresh_from_aggregates(self, extra_years: tuple[Year, ...]) -> None:
        distributor = self.distributor
        self.name = distributor.name
        self.approvals = distributor.approvals
        self.framework = Framework(distributor, self.reference, *extra_years)
        self.timeline = WatchedTimeline(self.framework.timeline.years, self.cache)
        self.account_years = distributor.account_years()
        self.first_years = {account: min(years) for account, years in self.account_years.items()}
        self.worked_accounts: set[str] = set()
        self._aggregate_versions = distributor.version, self.reference.version

    def catch_up(self, *extra_years: Year) -> None:
        """Takes in new events, and forgets the cached results of the years that they can affect."""
        own, shared = self._aggregate_versions
        touched = self.distributor.years_since(own) | self.reference.years_since(shared)
        old_shape = self.timeline.half, bool(self.framework.periods)
        self._refresh_from_aggregates(extra_years)
        for event in self.distributor.events_changed_since(own):
            if isinstance(event, FigureEvent):
                self.cache.amounts.pop((parse_year(event.year), event.account, event.item), None)
            elif not hasattr(event, "year"):  # An event with no year could affect any figure.
                self.cache.amounts.clear()
        self.cache.for_all_years.clear()
        if old_shape != (self.timeline.half, bool(self.framework.periods)):
            self.cache.forget_from(0)
        elif touched:
            self.cache.forget_from(min(touched))

    def use_formulas(self, version: int | None) -> None:
        """Switches to an earlier version of the formulas, or with None to today's.

        Only the licence fee's formula differs.
        """
        if version != self.formulas and "licence_fee" in self.framework.items:
            self.cache.forget_from(0)
            self.worked_accounts.clear()
        self.formulas = version

    def at_approval(self, year: Year) -> "Books":
        """Gives the books as they stood just after this year was approved."""
        number = self.approvals[year].event
        if number not in self._books_at_approval:
            self._books_at_approval[number] = self.at_event(number)
        return self._books_at_approval[number]

    def at_event(self, number: int, *extra_years: Year, without: Container[int] = ()) -> "Books":
        """Gives the books as they stood just after an event, less the events in `without`."""
        distributor, reference = Distributor(self.name), ReferenceData()
        for then, now in ((distributor, self.distributor), (reference, self.reference)):
            for event in takewhile(lambda each: each.number <= number, now.events.values()):
                if event.number not in without:
                    then.apply(event)
        return Books(distributor, reference, *extra_years)

    def accounts_in(self, year: Year) -> list[str]:
        return [account for account, first in self.first_years.items() if first <= year]

    def cite(self, event: Event) -> str:
        """Gives " (event N)" for a message, or nothing for a what-if's unstored event."""
        is_supposed = any(event.number in a.supposed for a in (self.distributor, self.reference))
        return "" if is_supposed else f" (event {event.number})"

    def has(self, year: Year, account: str | None, item: str) -> bool:
        return (year, account, item) in self.distributor.figures

    def has_ceased(self, account: str, year: Year) -> bool:
        return account == JSA and self.framework.has_ceased(year)

    def highest_complete(
        self, year: Year, account: str | None, item: str, fallback: FallbackTotal | None
    ) -> CountedAmount | None:
        return RecordedItem(self.distributor, year, account, item).highest_complete(fallback)

    def get(self, year: Year, account: str | None, item: str) -> CountedAmount | None:
        """Gives an item's amount at the highest status that is complete, if any is recorded."""
        key, amounts = (year, account, item), self.cache.amounts
        if key not in self.distributor.figures and item not in MONTHLY_ITEMS:
            return None
        if key not in amounts:
            amounts[key] = self.highest_complete(year, account, item, None)
        counted: CountedAmount | None = amounts[key]
        return counted

    def figure(self, year: Year, account: str | None, item: str) -> Figure | None:
        counted = self.get(year, account, item)
        return counted.figure if counted else None

    def record_cure(
        self,
        year: Year | str | None,
        account: str | None,
        item: str,
        status: str | None = None,
        name: str | None = None,
    ) -> Record:
        return Record(self.name, str(year) if year else None, account, item, status, name)

    def missing_figure(
        self, year: Year, account: str | None, item: str, what: str, status: str | None = None
    ) -> Figure:
        """Makes a figure with no value, whose error says what to record."""
        text = f"{self.name} has no {what} for {account_and_year(account, year)}."
        return lacking(
            error(text, self.record_cure(year, account, item, status), code="figure-lacking")
        )

    def missing_rules_error(self, year: Year, purpose: str) -> Finding:
        ended = self.framework.last_period_by(year)
        if ended and self.framework.period_around(year):
            cause = f"it is the wrong kind of year for {ended.rules.name}, so it needs a new period"
            first = str(year)
        elif ended:
            cause = f"its {ended.rules.name} period ended with {ended.last}"
            first = str(self.timeline.following(ended.last))
        else:
            cause = (
                "no rules entry starts a period by then. Record it in the first year of the "
                "regulatory period, even if your figures start later: that year needs no other "
                "figure"
            )
            first = None
        return error(
            f"{self.name}'s {purpose} for {year} can't be derived: {cause}.",
            self.record_cure(first, None, "rules"),
            code="rules-lacking",
        )


def at_status(
    books: Books, year: Year, account: str, item: str, status: str
) -> CountedAmount | None:
    return RecordedItem(books.distributor, year, account, item).at_status(status)
