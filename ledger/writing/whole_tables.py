"""Records and retracts the tables that replace each other whole, such as a pricing policy."""

from collections.abc import Iterator, Sequence

from domain.decisions.recording import Clerk
from domain.model import events
from domain.model.aggregates import Distributor, ReferenceData
from domain.model.books import Books
from domain.model.describe import table_size, table_subject
from domain.model.entries import TableEntry
from domain.values.findings import Finding, InputError, error
from domain.values.years import parse_year
from ledger.results.recording import Change
from ledger.writing.transaction import PendingWrite, WriteReport


def _changes_between_old_and_new_table(
    old: events.TableEvent | None, new: events.TableEvent
) -> Iterator[Change]:
    """Lists a table's changes, with each rule that a policy adds or drops written as a sentence."""
    from domain.model.policy_words import sentence

    name, was = new.distributor, table_size(old) if old else None
    yield Change(distributor=name, figure=table_subject(new), old=was, new=table_size(new))
    if not isinstance(new, events.PolicyRecorded):
        return
    for rule in new.rules:
        yield Change(distributor=name, figure=rule.name, old=None, new=sentence(rule))
    kept = set(map(sentence, new.rules))
    for rule in old.rules if isinstance(old, events.PolicyRecorded) else ():
        if sentence(rule) not in kept:
            yield Change(distributor=name, figure=rule.name, old=sentence(rule), new=None)


def _findings_on_new_table(books: Books, table: events.TableEvent) -> Iterator[Finding]:
    from domain.decisions.policies import check_policy, check_typical_customers

    if isinstance(table, events.PolicyRecorded):
        yield from check_policy(books, table)
    elif isinstance(table, events.TypicalCustomersRecorded):
        yield from check_typical_customers(books)
    elif isinstance(table, events.IndicativePricesRecorded):
        for year in map(parse_year, (table.proposal, table.year)):
            if misfit := books.timeline.why_not_allowed(year):
                yield error(f"{books.name}, indicative prices: {misfit}", code="bad-argument")


def record_tables(
    distributor: Distributor, reference: ReferenceData, entries: Sequence[TableEntry], clerk: Clerk
) -> WriteReport:
    """Records the tables that have changed, and checks them once all are in."""
    report, new = WriteReport(), []
    for entry in entries:
        table = entry.as_event(clerk.envelope(distributor))
        old = distributor.tables.get(table.key)
        if old and old.rows == table.rows:
            report.unchanged += len(table.rows)
        else:
            clerk.enter(distributor, table)
            report.changes += _changes_between_old_and_new_table(old, table)
            new.append(table)
    books = Books(distributor, reference)
    report.findings += dict.fromkeys(
        each for table in new for each in _findings_on_new_table(books, table)
    )
    return report


def retract_table(
    pending: PendingWrite, distributor: Distributor, table: events.TableEvent, reason: str
) -> WriteReport:
    current = distributor.tables.get(table.key)
    if current is None or current.number != table.number:
        later = f" Event {current.number} replaced it." if current else ""
        raise InputError(f"Event {table.number} no longer counts.{later}", code="not-retractable")
    pending.clerk.write(distributor, events.Retracted, retracts=table.number, reason=reason)
    pending.save(distributor)
    gone = Change(
        distributor=distributor.name, figure=table_subject(table), old=table_size(table), new=None
    )
    return WriteReport(changes=[gone])
