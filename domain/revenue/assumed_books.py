"""Makes a copy of a distributor's books, on which figures can be assumed."""

from copy import copy
from typing import Any, NamedTuple

from domain.model.aggregates import Distributor
from domain.model.assumed import Assumed
from domain.model.books import Books
from domain.model.events import Event, Retracted
from domain.revenue.statement import assumed_revenue
from domain.values.figures import SAME, Figure
from domain.values.findings import Finding, note
from domain.values.items import FORECAST, ITEMS, MONTHLY_ITEMS, account_and_year
from domain.values.years import Year

_FIRST_UNSAVED_EVENT_NUMBER = 10**15


class Assumption(NamedTuple):
    year: Year
    account: str | None
    item: str
    figure: Figure
    basis: str
    mark: Finding  # Every figure that rests on the assumption has this among its notes.


def charges_to_meet(books: Books, account: str, year: Year, cap: Figure) -> Figure:
    """Gives the cap less the other revenue items, without noting that no revenue is recorded."""
    charges = assumed_revenue(books, account, year, cap).lines[0].figure
    notes = [each for each in charges.notes if each.severity != "note" or each in cap.notes]
    return Figure(charges.value, charges.op, charges.inputs, tuple(notes))


def _copy_of_distributor(original: Distributor) -> Distributor:
    distributor = copy(original)
    distributor.events = dict(original.events)
    distributor.figures = {
        key: {status: dict(lines) for status, lines in by_status.items()}
        for key, by_status in original.figures.items()
    }
    return distributor


class AssumedBooks:
    """Holds a copy of the books. After `assume`, call `catch_up` before reading `books`."""

    def __init__(self, recorded: Books, *years: Year) -> None:
        self._years = (*recorded.timeline.years, *years)
        distributor = _copy_of_distributor(recorded.distributor)
        self.books = books = Books(distributor, recorded.reference, *recorded.timeline.years)
        # Cached results are copied, as each holds until an assumption affects its year.
        books.cache.by_year.update({y: dict(r) for y, r in recorded.cache.by_year.items()})
        books.cache.amounts |= recorded.cache.amounts
        books.cache.years_that_read_ahead |= recorded.cache.years_that_read_ahead
        books.catch_up(*self._years)
        self.assumptions: list[Assumption] = []
        self._assumption_count_at_catch_up = 0

    def _apply_event_without_saving(self, kind: type[Event], **fields: Any) -> None:
        distributor = self.books.distributor
        number = _FIRST_UNSAVED_EVENT_NUMBER + distributor.version
        distributor.apply(kind.model_construct(number=number, **fields))

    def _retract_item_without_saving(self, year: Year, account: str | None, item: str) -> None:
        """Retracts the item at every status, so that the assumed amount is the only one left."""
        for key in (item, MONTHLY_ITEMS.get(item, "")):
            by_status = self.books.distributor.recorded(year, account, key)
            for event in [each for lines in by_status.values() for each in lines.values()]:
                self._apply_event_without_saving(Retracted, retracts=event.number)

    def assume(
        self,
        year: Year,
        account: str | None,
        item: str,
        amount: Figure,
        basis: str,
        status: str = FORECAST,
    ) -> None:
        """Puts the amount in place of all that is recorded for the item."""
        label, where = f"{ITEMS[item].label} (assumed)", account_and_year(account, year)
        mark = note(f"{label}, {where}", code="assumed")
        figure = Figure(amount.value, SAME, (amount,), (*amount.notes, mark))
        figure = figure.named(label, where, ITEMS[item].unit)
        self._retract_item_without_saving(year, account, item)
        self._apply_event_without_saving(
            Assumed,
            year=str(year),
            account=account,
            item=item,
            status=status,
            value=figure.value,
            places=0,
            figure=figure,
        )
        self.assumptions.append(Assumption(year, account, item, figure, basis, mark))

    def catch_up(self) -> None:
        if self._assumption_count_at_catch_up < len(self.assumptions):
            self._assumption_count_at_catch_up = len(self.assumptions)
            self.books.catch_up(*self._years)
