"""Records entries on the aggregates that they belong to, all or nothing."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from domain.decisions import recording
from domain.decisions.recording import Clerk, Outcome
from domain.model.aggregates import Aggregate, Distributor, Reference
from domain.model.books import Books
from domain.model.describe import amount, subject
from domain.model.entries import Entry
from domain.model.events import ComponentEvent
from domain.pricing.slips import misspelt_classes
from domain.revenue.allowed_revenue import unrecovered
from domain.review.doubts import doubts
from domain.review.effects import outranked
from domain.review.lines import beside_unnamed, misspelt_lines
from domain.values.findings import Finding, InputError
from domain.values.names import fold
from domain.values.years import Year, parse_year
from ledger.application import History
from ledger.boundary.progress import Track
from ledger.readers.reading import Reading
from ledger.readers.tariffs.held import Held
from ledger.results.recording import Change
from ledger.writing.names import introduce
from ledger.writing.replacing import Earlier, file_names
from ledger.writing.rule_sets import upsets
from ledger.writing.transaction import Report


def known_years(history: History) -> Callable[[str], list[Year]]:
    return lambda name: history.distributor(name, or_new=True).timeline.years


def _doubts(books: Books, outcome: Outcome) -> list[Finding]:
    """What looks wrong in the years just recorded."""
    new = {event.number for _, event in outcome.changes}
    paid = {
        books.distributor.key(e)[0] for _, e in outcome.changes if e.item in ("licence_fee", "levy")
    }
    years = {event.year for _, event in outcome.changes}
    findings = [each.finding for each in doubts(books) if getattr(each.event, "year", "") in years]
    findings += misspelt_lines(books, new)
    if len(new) < books.distributor.version:
        findings += beside_unnamed(books, [event for old, event in outcome.changes if not old])
        findings += outranked(books, [event for _, event in outcome.changes])
    listing = {e.year for _, e in outcome.changes if isinstance(e, ComponentEvent)}
    findings += [f for year in sorted(listing) for f in misspelt_classes(books, parse_year(year))]
    return findings + [finding for year in sorted(paid) for finding in unrecovered(books, year)]


def _changes(outcome: Outcome, with_new: bool) -> list[Change]:
    return [
        Change(
            distributor=new.distributor,
            figure=subject(new),
            old=amount(old) if old else None,
            new=amount(new),
        )
        for old, new in outcome.changes
        if old or with_new
    ]


def _grouped(reading: Reading, history: History) -> dict[str, list[Entry]]:
    """By distributor, under whichever of its names. What all share comes first."""
    groups: dict[str, list[Entry]] = defaultdict(list, {"": []})
    for entry in reading.entries:
        groups[fold(entry.distributor or "")].append(entry)
    for name in list(groups) if len(groups) > 2 else ():
        if name and (first := fold(history.first_name(name))) != name:
            groups[first] += groups.pop(name)
    return groups


@dataclass
class Request:
    reason: str | None
    list_new: bool = False
    replace: bool = False
    only: str | None = None  # with `replace`, the one distributor that a file can be about


def record_entries(
    reading: Reading,
    history: History,
    clerk: Clerk,
    keep: Callable[[Aggregate, Books | None], object],
    track: Track,
    request: Request,
) -> Report:
    groups, files = _grouped(reading, history), file_names(reading.entries)
    if request.replace and not request.only:  # the earlier file may have named others
        named = {fold(history.first_name(name)) for name in groups}
        for name in history.distributor_names():
            if (first := fold(history.first_name(name))) not in named:
                groups[first] = []
    imported, new, problems = Report(findings=list(reading.warnings)), [], list(reading.problems)
    for key, entries in track(groups.items(), "Checking", len(groups)):
        if not (entries or request.replace):
            continue
        name = (entries[0].distributor or "") if entries else key
        aggregate: Distributor | Reference = (
            history.distributor(name, or_new=True) if name else history.reference
        )
        new += [name] if name and not aggregate.exists else []
        if reading.grids and name:
            entries, doubted = Held(aggregate.all_standing(), entries, reading).fitted()
            imported.findings += doubted
        earlier = Earlier(aggregate, history.reference, files, entries, clerk, request.replace)
        faults = [] if reading.problems else earlier.withdraw(request.reason)
        outcome = recording.record(
            aggregate,
            history.reference,
            entries,
            clerk,
            request.reason,
            earlier.leaving,
        )
        problems += [
            (str(entry.origin), entry.row or 0, finding) for entry, finding in outcome.problems
        ]
        faults += [] if outcome.problems else earlier.faults()
        if aggregate is history.reference:
            faults += upsets(history, [*earlier.gone, *(old for old, _ in outcome.changes)])
        problems += [("", 0, each) for each in faults]
        if problems:
            clerk.written.clear()
            continue
        books = None
        if isinstance(aggregate, Distributor) and outcome.changes:
            books = Books(aggregate, history.reference)
        keep(aggregate, books)
        imported.unchanged += outcome.unchanged
        imported.changes += [*earlier.changes(), *_changes(outcome, request.list_new)]
        imported.findings += [*earlier.warnings(), *(_doubts(books, outcome) if books else [])]
    if problems:
        raise InputError(*(finding for _, _, finding in sorted(problems, key=lambda p: p[:2])))
    introduce(new, history, imported)
    imported.understood = reading.understood
    return imported
