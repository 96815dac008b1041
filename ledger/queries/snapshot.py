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
from ledger.boundary.arguments import year_of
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

Path = str | os.PathLike[str]
Paths = Path | Iterable[Path]


def flatten_paths(*given: Paths) -> list[Path]:
    """Flattens paths, lists of paths and a glob's results into one list."""
    return [
        path for each in given for path in ([each] if isinstance(each, str | os.PathLike) else each)
    ]


class Snapshot:
    def __init__(
        self,
        transaction: Transaction,
        distributor: str | None,
        as_of: Point | None,
        with_files: Paths,
    ) -> None:
        self.what_if_paths = paths = flatten_paths(with_files or ())
        self.transaction = transaction
        self.head = self.latest = read_head(transaction)
        self.projected = (
            projection.is_current(transaction, self.head) and as_of is None and not paths
        )
        self.findings: list[Finding] = []
        if as_of is not None:
            self.head, self.findings = find_point(transaction, self.head, as_of, distributor)
        self._books_cache: dict[tuple[str, Year | None], Books] = {}
        if paths:
            self._import_as_what_if(paths, distributor)

    @cached_property
    def history(self) -> History:
        from ledger.application import History

        return History(self.transaction, self.head)

    def start_of(self, since: Point, distributor: str | None) -> Head:
        """Finds the event that a `--since` comes to. Any warning joins the answer's findings."""
        start, findings = find_point(self.transaction, self.latest, since, distributor)
        if start.number > self.head.number:
            raise InputError(
                f"--since comes to event {start.number}, after --as-of. Give an earlier point.",
                code="bad-argument",
            )
        self.findings += findings
        return start

    def _import_as_what_if(self, paths: Sequence[Path], distributor: str | None) -> None:
        from domain.decisions.recording import Clerk
        from ledger.application import Unsaved
        from ledger.readers.pipeline import read_files
        from ledger.readers.reading import Defaults
        from ledger.writing.imports import ImportOptions, known_years, record_entries
        from ledger.writing.returned_workbooks import returned_workbook_reader

        def keep(aggregate: Aggregate, _: Books | None) -> None:
            self.history.save(Unsaved(aggregate, clerk))  # A query never stores what it saves.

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
            reading, self.history, clerk, keep, untracked, ImportOptions("what if")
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
        if self.projected:
            return sorted(
                (each["name"] for each in projection.read_summaries(self.transaction)), key=fold
            )
        return sorted(self.history.distributor_names(), key=fold)

    def books(self, name: str, year: Year | None = None) -> Books:
        from domain.model.books import Books

        key = (fold(name), year)
        if key not in self._books_cache:
            known = self._books_cache.get((fold(name), None)) or Books(
                self.history.distributor(name), self.history.reference
            )
            for aggregate in (known.distributor, known.reference) if self.what_if_paths else ():
                aggregate.supposed.update(n for n in aggregate.events if n > self.head.number)
            self._books_cache = {
                (fold(name), None): known
            }  # Only one distributor is kept in memory.
            if year is not None:
                is_known = year in known.timeline.years
                self._books_cache[key] = (
                    known if is_known else Books(known.distributor, known.reference, year)
                )
        return self._books_cache[key]

    def books_for(self, name: str, year: object) -> tuple[Books, Year]:
        books = self.books(name)
        parsed = year_of(books.name, books.timeline, year)
        return self.books(name, parsed), parsed

    def summary(self, name: str) -> Document:
        if self.projected and (
            found := projection.read_summary(self.transaction, stream_id("distributor", name))
        ):
            return found
        from ledger.projections.documents import summary_document

        return summary_document(self.books(name))

    def year(self, name: str, account: str, year: Year) -> Document:
        if self.projected and (
            found := projection.read_year(
                self.transaction, stream_id("distributor", name), account, str(year)
            )
        ):
            return found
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
        told = [*self.transaction.warnings, *self.findings, *findings]
        return Answer(
            as_of=mark(self.head.number, self.head.hash),
            findings=as_messages(map(self.without_what_if_event, told)),
        )

    def year_answer(self, books: Books, year: Year, findings: Iterable[Finding]) -> YearAnswer:
        return {"distributor": books.name, "year": str(year), **self.answer(findings)}
