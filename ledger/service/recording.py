"""These methods of `Ledger` add to the history."""

from __future__ import annotations

from contextlib import ExitStack
from typing import TYPE_CHECKING

from domain.values.findings import InputError
from ledger.boundary.arguments import (
    FilePath,
    FilePaths,
    Number,
    each_name,
    flatten_paths,
    optional_text,
    required_text,
)
from ledger.results import recording as results
from ledger.service.base import AnyYear, LedgerBase

if TYPE_CHECKING:
    from collections.abc import Callable, Iterable

    from ledger.application import History
    from ledger.readers.reading import Reading
    from ledger.writing.transaction import PendingWrite, WriteReport


class Recording(LedgerBase):
    def _record_imported_or_typed_entries(
        self,
        read: Callable[[History], Reading],
        correct: str | None,
        dry_run: bool,
        list_new: bool,
        keep: bool = False,
        replace: bool = False,
        only: str | None = None,
    ) -> results.Written:
        from ledger.writing.imports import ImportOptions, record_entries

        reason = None if correct is None else required_text("The reason for a correction", correct)
        options = ImportOptions(reason, list_new, replace, only)

        def plan(pending: PendingWrite) -> WriteReport:
            reading = read(pending.history)
            if keep:
                pending.files.offer(entry.origin for entry in reading.entries)
                pending.files.offer(table.origin for table in reading.tables)
                pending.files.layouts = reading.layouts
            return record_entries(
                reading,
                pending.history,
                pending.clerk,
                pending.save,
                self._progress_tracker,
                options,
            )

        return self._run_write_transaction(plan, dry_run)

    def import_files(
        self,
        *files: FilePaths,
        dry_run: bool = False,
        keep: bool = True,
        replace: bool = False,
        correct: str | None = None,
        unit: str | None = None,
        distributor: str | None = None,
        account: str | None = None,
        year: AnyYear | None = None,
        layout: FilePath | None = None,
        sheet: str | Iterable[str] = (),
        indicative: AnyYear | None = None,
    ) -> results.Written:
        """Records files, all or nothing.

        `unit`, `distributor`, `account` and `year` fill in what a file leaves out.
        """
        from ledger.readers.pipeline import read_files
        from ledger.readers.reading import Defaults
        from ledger.writing.imports import known_years
        from ledger.writing.returned_workbooks import returned_workbook_reader

        paths = flatten_paths(*files)
        defaults = Defaults.parse(unit, distributor, account, year, indicative)
        return self._record_imported_or_typed_entries(
            lambda history: read_files(
                paths,
                defaults,
                known_years(history),
                self._progress_tracker,
                layout,
                each_name(sheet),
                keep,
                returned_workbook_reader(history),
            ),
            correct,
            dry_run,
            dry_run,
            keep,
            replace,
            distributor,
        )

    def layout(
        self,
        file: FilePath,
        output: FilePath | None = None,
        *,
        preview: FilePath | None = None,
        unit: str | None = None,
        distributor: str | None = None,
        account: str | None = None,
        year: AnyYear | None = None,
        layout: FilePath | None = None,
        sheet: str | Iterable[str] = (),
        indicative: AnyYear | None = None,
    ) -> results.Layout:
        """Says how `import_files` would read a file, even one that it would refuse."""
        from ledger.readers.reading import Defaults
        from ledger.reports.layouts import ImportFlags, write_layout

        defaults = Defaults.parse(unit, distributor, account, year, indicative)
        how = ImportFlags(defaults, layout, each_name(sheet))
        with ExitStack() as stack:
            try:
                snapshot = stack.enter_context(self._open_snapshot(None, None, ()))
            except InputError as fault:
                if fault.findings[0].code != "no-ledger":
                    raise
                snapshot = None
            return write_layout(snapshot, file, how, output, preview, self._progress_tracker)

    def record(
        self,
        distributor: str | None,
        year: AnyYear,
        item: str,
        value: Number,
        *,
        account: str | None = None,
        status: str | None = None,
        name: str | None = None,
        unit: str | None = None,
        arose: AnyYear | None = None,
        month: str | None = None,
        note: str | None = None,
        correct: str | None = None,
    ) -> results.Written:
        """Records one figure. The CPI has no distributor."""
        from ledger.readers.named.one_entry import read_entry_from_arguments

        reading = read_entry_from_arguments(
            value,
            distributor=distributor,
            year=year,
            item=item,
            account=account,
            status=status,
            name=name,
            unit=unit,
            arose=arose,
            month=month,
            note=note,
        )
        return self._record_imported_or_typed_entries(
            lambda _: reading, correct, dry_run=False, list_new=True
        )

    def retract(self, event: int, *, reason: str) -> results.Written:
        from ledger.writing.retracting import retract

        return self._run_write_transaction(
            lambda pending: retract(pending, event, required_text("The reason", reason))
        )

    def undo(self, event: int, *, reason: str, dry_run: bool = False) -> results.Written:
        """Reverses the whole write that holds the event."""
        from ledger.writing.undoing import undo

        why = required_text("The reason", reason)
        return self._run_write_transaction(lambda pending: undo(pending, event, why), dry_run)

    def rename(self, distributor: str, new: str, *, reason: str) -> results.Written:
        from ledger.writing.names import rename

        name, why = required_text("The new name", new), required_text("The reason", reason)
        return self._run_write_transaction(lambda pending: rename(pending, distributor, name, why))

    def confirm(self, event: int, *, reason: str) -> results.Written:
        from ledger.writing.confirmations import confirm

        return self._run_write_transaction(
            lambda pending: confirm(pending, event, required_text("The reason", reason))
        )

    def sign(self, distributor: str, year: AnyYear, *, note: str | None = None) -> results.Written:
        """Records that this user has reviewed the year's proposal as it stands."""
        from ledger.writing.signing import sign

        remark = optional_text("The note", note)
        return self._run_write_transaction(lambda pending: sign(pending, distributor, year, remark))

    def approve(
        self, distributor: str, year: AnyYear, *, note: str | None = None
    ) -> results.Written:
        from ledger.writing.approvals import approve

        return self._run_write_transaction(
            lambda pending: approve(pending, distributor, year, optional_text("The note", note))
        )

    def reopen(self, distributor: str, year: AnyYear, *, reason: str) -> results.Written:
        from ledger.writing.approvals import reopen

        return self._run_write_transaction(
            lambda pending: reopen(pending, distributor, year, required_text("The reason", reason))
        )
