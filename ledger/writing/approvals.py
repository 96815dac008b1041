"""Plans a retraction, an approval or a reopening."""

from domain.decisions import recording
from domain.decisions.customers import Register
from domain.model.books import Books
from domain.model.describe import amount, subject
from domain.model.events import FigureEvent
from domain.review.approvals import hindsight
from domain.review.readiness import readiness
from domain.values.decimals import dollars
from domain.values.findings import InputError
from domain.values.items import place_in_books
from ledger.boundary.arguments import year_of
from ledger.results.recording import Change
from ledger.writing.rule_sets import upsets
from ledger.writing.transaction import Changes, Report


def retract(changes: Changes, number: int, reason: str) -> Report:
    history = changes.history
    if history.transaction is None:
        raise InputError("There is no ledger yet, so there is nothing to retract. Check --db.")
    event = history.event(number)
    if number in history.attachments.events:
        history.attachments.retract(changes.clerk, number, reason)
        changes.keep(history.attachments)
        return Report()
    name = event.distributor
    if name and event.originator_id == Register(name).id:
        register = history.register(name)
        register.retract(changes.clerk, number, reason)
        changes.keep(register)
        return Report()
    aggregate = history.distributor(name) if name else history.reference
    recording.retract(aggregate, history.reference, number, changes.clerk, reason)
    gone = [event] if isinstance(event, FigureEvent) else []
    if faults := list(upsets(history, gone)):
        raise InputError(*faults)
    changes.keep(aggregate)
    return Report(
        changes=[Change(distributor=name, figure=subject(e), old=amount(e), new=None) for e in gone]
    )


def approve(changes: Changes, name: str, year: object, note: str | None) -> Report:
    distributor = changes.history.distributor(name)
    wanted = year_of(distributor.name, distributor.timeline, year)
    books = Books(distributor, changes.history.reference, wanted)
    # The AER has approved it, so a breach doesn't refuse it. But the ledger may hold a slip.
    doubts = [f for f in readiness(books, wanted) if f.severity != "note"]
    warnings = [finding._replace(severity="warning") for finding in doubts]
    warnings += hindsight(books, wanted)
    warnings += recording.approve(books, wanted, changes.clerk, note)
    changes.keep(distributor)
    entries = distributor.approvals[wanted].balancing
    return Report(
        changes=[
            Change(
                distributor=distributor.name,
                figure=f"{place_in_books(account, wanted)} balancing",
                old=None,
                new=dollars(entry.value),
            )
            for account, entry in entries.items()
        ],
        findings=warnings,
    )


def reopen(changes: Changes, name: str, year: object, reason: str) -> None:
    distributor = changes.history.distributor(name)
    wanted = year_of(distributor.name, distributor.timeline, year)
    recording.reopen(distributor, wanted, changes.clerk, reason)
    changes.keep(distributor)
