"""Records entries on the aggregates that they belong to, all or nothing."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

from domain.decisions import recording
from domain.decisions.line_names import named_without_units
from domain.decisions.recording import Clerk, Outcome
from domain.decisions.repeats import trace_repeats
from domain.model.aggregates import Aggregate, Distributor, ReferenceData
from domain.model.books import Books
from domain.model.describe import amount, subject
from domain.model.entries import Entry, TableEntry
from domain.model.events import ComponentEvent
from domain.pricing.slips import misspelt_classes
from domain.revenue.allowed_revenue import warn_of_unrecovered_fees
from domain.review.lines import misspelt_lines, unnamed_beside_named
from domain.review.new_figures import (
    cpi_without_a_base,
    doubts_raised,
    early_actuals,
    outranked_estimates,
    verdicts_that_stand,
)
from domain.values.findings import Finding, InputError, errors
from domain.values.items import PAID_YEAR_BEFORE
from domain.values.names import fold
from domain.values.years import Year, parse_year
from ledger.application import History
from ledger.boundary.progress import ProgressTracker
from ledger.readers.reading import Reading, sort_key_by_place
from ledger.readers.tariffs.recorded import fitted_to_ledger
from ledger.results.recording import Change
from ledger.writing.doubted_files import store_reading_doubts
from ledger.writing.names import announce_new_distributors
from ledger.writing.replacing import FileReplacement, file_names
from ledger.writing.rule_sets import faults_of_changing_rule_sets
from ledger.writing.transaction import WriteReport
from ledger.writing.whole_tables import record_tables


def known_years(history: History) -> Callable[[str], list[Year]]:
    """Gives a function that looks up the years recorded for a distributor."""
    return lambda name: history.distributor(name, or_new=True).timeline.years


def _warnings_on_figures_just_recorded(books: Books, outcome: Outcome) -> list[Finding]:
    new = [event for _, event in outcome.changes]
    repeated = [event for _, event in outcome.repeated]
    findings = doubts_raised(books, {event.year for event in (*new, *repeated)})
    findings += verdicts_that_stand(books, new)
    findings += misspelt_lines(books, {event.number for event in new})
    if len(new) < books.distributor.version:
        findings += unnamed_beside_named(
            books, [event for old, event in outcome.changes if not old]
        )
        findings += outranked_estimates(books, new)
    for year in sorted({event.year for event in new if isinstance(event, ComponentEvent)}):
        findings += misspelt_classes(books, parse_year(year))
    for paid_in in sorted({parse_year(e.year) for e in new if e.item in PAID_YEAR_BEFORE}):
        findings += warn_of_unrecovered_fees(books, paid_in)
    return findings


def _figures_as_changes(outcome: Outcome, with_new: bool) -> list[Change]:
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


def _entries_by_distributor(reading: Reading, history: History) -> dict[str, list[Entry]]:
    """Groups entries under each distributor's first name. Shared data comes first, under ""."""
    groups: dict[str, list[Entry]] = defaultdict(list, {"": []})
    for entry in reading.entries:
        groups[fold(entry.distributor or "")].append(entry)
    for table in reading.tables:
        groups.setdefault(fold(table.distributor), [])
    for name in list(groups) if len(groups) > 2 else ():
        if name and (first := fold(history.first_name(name))) != name:
            groups[first] += groups.pop(name)
    return groups


def _add_groups_for_absent_distributors(groups: dict[str, list[Entry]], history: History) -> None:
    """Adds an empty group for each other distributor, as a replaced file may have named it."""
    named = {fold(history.first_name(name)) for name in groups}
    for name in history.distributor_names():
        if (first := fold(history.first_name(name))) not in named:
            groups[first] = []


@dataclass
class ImportOptions:
    reason: str | None
    list_new: bool = False  # New figures are listed among the changes, as well as corrected ones.
    replace: bool = False
    only: str | None = None  # With `replace`, a file is about this one distributor.


SaveAggregate = Callable[[Aggregate, Books | None], object]


class _EntryImporter:
    """Records a reading one aggregate at a time, and gathers every problem before refusing."""

    def __init__(
        self,
        reading: Reading,
        history: History,
        clerk: Clerk,
        save: SaveAggregate,
        options: ImportOptions,
    ) -> None:
        self._reading, self._history, self._clerk = reading, history, clerk
        self._save_aggregate, self._options = save, options
        self._file_names = file_names(reading.entries)
        self.report = WriteReport(findings=list(reading.warnings), understood=reading.understood)
        self.problems = [(*sort_key_by_place(each), each) for each in reading.errors]
        self._has_reading_errors = bool(self.problems)
        self.stored_doubts: dict[Finding, Finding] = {}

    def record(
        self, aggregate: Distributor | ReferenceData, entries: list[Entry], tables: list[TableEntry]
    ) -> None:
        reference, clerk, options = self._history.reference, self._clerk, self._options
        if entries and aggregate is not reference:
            entries = named_without_units(aggregate.current_figures(), entries)
            entries, doubted = fitted_to_ledger(aggregate.current_figures(), entries, self._reading)
            self.report.findings += doubted
        replacement = FileReplacement(
            aggregate, reference, self._file_names, entries, clerk, options.replace
        )
        faults = [] if self._has_reading_errors else replacement.withdraw(options.reason)
        outcome = recording.record(
            aggregate, reference, entries, clerk, options.reason, replacement.leaving
        )
        faults += [] if outcome.problems else replacement.faults()
        if aggregate is reference:
            gone = [*replacement.gone, *(old for old, _ in outcome.changes)]
            faults += faults_of_changing_rule_sets(self._history, gone)
        self.problems += [(str(e.origin), e.row or 0, finding) for e, finding in outcome.problems]
        self.problems += [("", 0, each) for each in faults]
        if tables and isinstance(aggregate, Distributor) and not self.problems:
            self._record_whole_tables(aggregate, tables)
        if self.problems:
            clerk.written.clear()
        else:
            trace_repeats(aggregate, outcome.repeated, clerk)
            self.stored_doubts = (
                store_reading_doubts(aggregate, entries, self.report.findings, clerk)
                | self.stored_doubts
            )
            self._save_new_events_and_report_them(aggregate, outcome, replacement)

    def finish(self) -> WriteReport:
        """Refuses with every problem, in the order of the files' rows, or else gives the report."""
        if problems := sorted(self.problems, key=lambda problem: problem[:2]):
            raise InputError(*(finding for _, _, finding in problems))
        self.report.findings = [self.stored_doubts.get(each, each) for each in self.report.findings]
        return self.report

    def _record_whole_tables(self, distributor: Distributor, entries: list[TableEntry]) -> None:
        tables = record_tables(distributor, self._history.reference, entries, self._clerk)
        self.problems += [("", 0, each) for each in errors(tables.findings)]
        self.report.findings += tables.findings
        self.report.changes += tables.changes
        self.report.unchanged += tables.unchanged

    def _save_new_events_and_report_them(
        self, aggregate: Distributor | ReferenceData, outcome: Outcome, replacement: FileReplacement
    ) -> None:
        books = None
        if isinstance(aggregate, Distributor) and self._clerk.written:
            books = Books(aggregate, self._history.reference)
        self._save_aggregate(aggregate, books)
        self.report.unchanged += outcome.unchanged
        self.report.changes += [
            *replacement.changes(),
            *_figures_as_changes(outcome, self._options.list_new),
        ]
        self.report.findings += replacement.warnings()
        self.report.findings += _warnings_on_figures_just_recorded(books, outcome) if books else []
        new = [event for _, event in outcome.changes]
        if isinstance(aggregate, ReferenceData):
            self.report.findings += cpi_without_a_base(aggregate, new)
        if not self._clerk.supposing:  # A what-if has no date of its own.
            self.report.findings += early_actuals(aggregate.name, new, self._clerk.recorded_at)


def _table_entries_of_distributor(
    first_name: str, reading: Reading, history: History
) -> list[TableEntry]:
    if not first_name:
        return []
    return [t for t in reading.tables if fold(history.first_name(t.distributor)) == first_name]


def record_entries(
    reading: Reading,
    history: History,
    clerk: Clerk,
    save: SaveAggregate,
    track: ProgressTracker,
    options: ImportOptions,
) -> WriteReport:
    groups = _entries_by_distributor(reading, history)
    if options.replace and not options.only:
        _add_groups_for_absent_distributors(groups, history)
    importer, new = _EntryImporter(reading, history, clerk, save, options), []
    for key, entries in track(groups.items(), "Checking", len(groups)):
        tables = _table_entries_of_distributor(key, reading, history)
        if entries or tables or options.replace:
            name = next((each.distributor or "" for each in entries[:1] or tables), key)
            aggregate = history.distributor(name, or_new=True) if name else history.reference
            new += [name] if name and not aggregate.exists else []
            importer.record(aggregate, entries, tables)
    report = importer.finish()
    announce_new_distributors(new, history, report)
    return report
