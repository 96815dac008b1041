"""These methods of `Ledger` are for auditors and regulators."""

from __future__ import annotations

import os
from collections.abc import Iterable
from datetime import date
from typing import TYPE_CHECKING, cast

from ledger.boundary.arguments import FilePath, FilePaths, each_name, optional_text
from ledger.queries.as_of import Point
from ledger.results.common import mark
from ledger.results.recording import Written
from ledger.service.base import AnyYear, LedgerBase
from ledger.store.chain import Head

if TYPE_CHECKING:
    from ledger.results import audit as results


def _head_as_result(head: Head) -> results.Headed:
    return {"head": mark(head.number, head.hash)}


class Auditing(LedgerBase):
    def position(
        self,
        distributor: str,
        on: str | date,
        *,
        since: Point | None = None,
        output: FilePath | None = None,
        as_of: Point | None = None,
        with_files: FilePaths = (),
    ) -> results.Position:
        """Gives each account at a month's end. `output` is a workbook or a page to write."""
        from ledger.queries.position import traced_position
        from ledger.queries.untraced import untraced

        with self._open_snapshot(distributor, as_of, with_files) as snapshot:
            traced = traced_position(snapshot, distributor, on, since)
            findings, files = traced.findings, []
            if output is not None:
                from ledger.reports.position_report import write_position_report

                findings = [*findings, *write_position_report(snapshot, traced, output)]
                files = [os.fspath(output)]
            answer = {**untraced(traced.answer), "files": files, **snapshot.answer(findings)}
            return cast("results.Position", answer)

    def log(
        self,
        distributor: str | None = None,
        account: str | None = None,
        *,
        year: AnyYear | None = None,
        limit: int | None = None,
        since: Point | None = None,
        as_of: Point | None = None,
        with_files: FilePaths = (),
    ) -> results.Log:
        """Lists the history, oldest first. `limit` keeps the latest events."""
        from ledger.queries.log import log

        with self._open_snapshot(distributor, as_of, with_files) as snapshot:
            return log(snapshot, distributor, account, year, limit, since)

    def explain(
        self,
        distributor: str,
        account: str,
        year: AnyYear,
        figure: str = "closing",
        *,
        depth: int | None = None,
        as_of: Point | None = None,
        with_files: FilePaths = (),
    ) -> results.Explanation:
        from ledger.queries.explain import explain

        with self._open_snapshot(distributor, as_of, with_files) as snapshot:
            return explain(snapshot, distributor, account, year, figure, depth)

    def diff(
        self,
        distributor: str,
        account: str,
        year: AnyYear,
        *,
        since: Point,
        as_of: Point | None = None,
        with_files: FilePaths = (),
    ) -> results.Diff | results.DiffOfAll:
        """Says why a closing balance moved. With "all" as its account, it also lists each write."""
        from ledger.queries.diff import diff

        with self._open_snapshot(distributor, as_of, with_files) as snapshot:
            return diff(snapshot, distributor, account, year, since)

    def attach(self, event: int, file: FilePath, *, note: str | None = None) -> Written:
        """Keeps any document as evidence for an event."""
        from ledger.writing.attaching import attach, read_attachment

        document, note = read_attachment(file), optional_text("The note", note)
        return self._run_write_transaction(lambda pending: attach(pending, event, document, note))

    def source(
        self, event: int, output: FilePath, *, as_of: Point | None = None, guessed: bool = False
    ) -> results.Sources:
        """Writes the file that an event came from, its layout and its attachments, to a folder."""
        from ledger.queries.evidence import write_sources

        with self._open_snapshot(None, as_of, ()) as snapshot:
            return write_sources(snapshot, event, output, guessed)

    def verify(self, pack: FilePath | None = None, *, head: str | None = None) -> results.Verified:
        """Checks the ledger, or else a pack. A finding of severity "error" is a failure."""
        from ledger.audit import packs
        from ledger.audit import verify as audit
        from ledger.store.kept_head import parse_head

        kept = None if head is None else parse_head(head)
        if pack is not None:
            return packs.verify(pack, kept, self._progress_tracker, self._max_verify_processes)
        return audit.verify(
            self._database, kept, self._progress_tracker, processes=self._max_verify_processes
        )

    def export(self, pack: FilePath) -> results.Headed:
        from ledger.audit.packs import export

        return _head_as_result(export(self._database, pack, self._progress_tracker))

    def restore(self, pack: FilePath) -> results.Headed:
        from ledger.audit.packs import restore

        return _head_as_result(restore(self._database, pack, self._progress_tracker))

    def rebuild(self) -> results.Headed:
        from ledger.audit.verify import rebuild

        return _head_as_result(rebuild(self._database, self._progress_tracker))

    @staticmethod
    def check(
        file: FilePath, *, layout: FilePath | None = None, sheet: str | Iterable[str] = ()
    ) -> results.Checked:
        """Recomputes an AER-shaped table. It needs no ledger."""
        from ledger.queries.check import check_file

        return check_file(file, layout, each_name(sheet))
