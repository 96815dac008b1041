"""A snapshot is the ledger as a query sees it: now, as of some point, or with a file added.

The present is read from the projections, without importing pydantic or eventsourcing. Anything else
replays one distributor through the code that wrote those projections.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from domain.values.cures import Retract
from domain.values.findings import Finding, InputError, note
from domain.values.names import fold, listed, stream_id
from domain.values.years import Year
from ledger.boundary.arguments import FilePath, FilePaths, flatten_paths, year_of
from ledger.boundary.progress import untracked
from ledger.projections import stored as projection
from ledger.projections.stored import Document
from ledger.queries.as_of import Point, find_point
from ledger.results.common import Answer, YearAnswer, as_messages, mark
from ledger.store.chain import Head, read_head
from ledger.store.transactions import Transaction

if TYPE_CHECKING:
    from domain.model.aggregates import Aggregate
    from domain.model.books import Books
    from ledger.application import History


class Snapshot:
    def __init__(
        self,
        transaction: Transaction,
        distributor: str | None,
        as_of: Point | None,
        with_files: FilePaths,
    ) -> None:
        self.transaction = transaction
        self.what_if_paths = flatten_paths(with_files or ())
        # `head` is the last event that the query sees, and `latest` the last in the ledger.
        self.head = self.latest = read_head(transaction)
        is_current = projection.is_current(transaction, self.head)
        self._reads_projections = is_current and as_of is None and not self.what_if_paths
        self.findings: list[Finding] = []
        if as_of is not None:
            self.head, self.findings = find_point(transaction, self.head, as_of, distributor)
        # Only one distributor's books are kept in memory.
        self._cached_name: str | None = None
        self._books_by_extra_year: dict[Year | None, Books] = {}
        if self.what_if_paths:
            self._import_as_what_if(self.what_if_paths, distributor)

    @cached_property
    def history(self) -> History:
        from ledger.application import History

        return History(self.transaction, self.head)

    def start_of(self, since: Point, distributor: str | None) -> Head:
        """Finds the event that a `--since` stands for. Any warning joins the answer's findings."""
        start, findings = find_point(self.transaction, self.latest, since, distributor)
        if start.number > self.head.number:
            raise InputError(
                f"--since refers to event {start.number}, which is after --as-of. Give an earlier "
                "point.",
                code="bad-argument",
            )
        self.findings += findings
        return start

    def _import_as_what_if(self, paths: Sequence[FilePath], distributor: str | None) -> None:
        from domain.decisions.recording import Clerk
        from ledger.application import Unsaved
        from ledger.readers.pipeline import read_files
        from ledger.readers.reading import Defaults
        from ledger.writing.imports import ImportOptions, known_years, record_entries
        from ledger.writing.returned_workbooks import returned_workbook_reader

        def save_in_memory(aggregate: Aggregate, _: Books | None) -> None:
            self.history.save(Unsaved(aggregate, clerk))  # A query's history is never flushed.

        reading = read_files(
            paths,
            Defaults(distributor=distributor),
            known_years(self.history),
            take_back=returned_workbook_reader(self.history),
        )
        clerk = Clerk(
            self.head.number,
            self.head.recorded_at or "1970-01-01T00:00:00.000000+00:00",
            "what-if",
            supposing=True,
        )
        imported = record_entries(
            reading, self.history, clerk, save_in_memory, untracked, ImportOptions(reason=None)
        )
        files = listed(os.path.basename(path) for path in paths)
        self.findings += [
            note(
                f"This answer is as if {files} had been imported. Nothing was recorded.",
                code="what-if",
            ),
            *imported.findings,
        ]

    def names(self) -> list[str]:
        if not self._reads_projections:
            return sorted(self.history.distributor_names(), key=fold)
        summaries = projection.read_summaries(self.transaction)
        return sorted((summary["name"] for summary in summaries), key=fold)

    def books(self, name: str, year: Year | None = None) -> Books:
        """Replays a distributor. The books include `year`, even if it has no figures."""
        from domain.model.books import Books

        if fold(name) != self._cached_name:
            books = Books(self.history.distributor(name), self.history.reference)
            for aggregate in (books.distributor, books.reference) if self.what_if_paths else ():
                aggregate.supposed.update(n for n in aggregate.events if n > self.head.number)
            self._cached_name, self._books_by_extra_year = fold(name), {None: books}
        books = self._books_by_extra_year[None]
        if year is None or year in books.timeline.years:
            return books
        if year not in self._books_by_extra_year:
            self._books_by_extra_year[year] = Books(books.distributor, books.reference, year)
        return self._books_by_extra_year[year]

    def books_for(self, name: str, year: object) -> tuple[Books, Year]:
        """Parses the user's year as one of this distributor's, and gives books that include it."""
        books = self.books(name)
        parsed = year_of(books.name, books.timeline, year)
        return self.books(name, parsed), parsed

    def summary(self, name: str) -> Document:
        stream = stream_id("distributor", name)
        if self._reads_projections and (
            stored := projection.read_summary(self.transaction, stream)
        ):
            return stored
        from ledger.projections.documents import summary_document

        return summary_document(self.books(name))

    def year(self, name: str, account: str, year: Year) -> Document:
        key = stream_id("distributor", name), account, str(year)
        if self._reads_projections and (stored := projection.read_year(self.transaction, *key)):
            return stored
        from ledger.projections.documents import year_document

        return year_document(self.books(name, year), account, year)

    def without_what_if_event(self, finding: Finding) -> Finding:
        """Strips a what-if's event from a finding, as it can't be confirmed or retracted."""
        if isinstance(finding.cure, Retract) and finding.cure.event > self.head.number:
            finding = finding._replace(cure=None)
        if (finding.event or 0) <= self.head.number:
            return finding
        cure = None if finding.is_doubt else finding.cure
        return finding._replace(cure=cure, event=None, is_doubt=False)

    def answer(self, findings: Iterable[Finding] = ()) -> Answer:
        everything = [*self.transaction.warnings, *self.findings, *findings]
        return Answer(
            as_of=mark(self.head.number, self.head.hash),
            findings=as_messages(map(self.without_what_if_event, everything)),
        )

    def year_answer(self, books: Books, year: Year, findings: Iterable[Finding]) -> YearAnswer:
        return {"distributor": books.name, "year": str(year), **self.answer(findings)}
