"""Plans the confirmation of a doubted figure."""

from domain.model.aggregates import FigureAggregate
from domain.model.books import Books
from domain.model.describe import summary
from domain.model.events import Confirmed
from domain.review.doubts import doubts
from domain.values.findings import InputError
from domain.values.names import listed
from ledger.writing.transaction import Changes, Report


def confirm(changes: Changes, number: int, reason: str) -> Report:
    history = changes.history
    event = history.event(number)
    aggregate = history.holder(event)
    if isinstance(aggregate, FigureAggregate) and number in aggregate.confirmed:
        return Report(unchanged=1)
    doubted = [
        doubt.event.number
        for name in (
            [aggregate.name] if aggregate.name and aggregate.exists else history.distributor_names()
        )
        for doubt in doubts(Books(history.distributor(name), history.reference))
    ]
    if number not in doubted:
        others = f"In doubt: event {listed(map(str, doubted))}." if doubted else "Nothing is."
        raise InputError(
            f"Event {number} ({summary(event)}) is not in doubt. {others}", code="not-in-doubt"
        )
    changes.clerk.write(aggregate, Confirmed, confirms=number, reason=reason)
    changes.keep(aggregate)
    return Report()
