"""The one class behind the command line and Python users.

Each method imports what it needs, so that reading a balance doesn't wait for the libraries that
replay events, read workbooks or draw charts.
"""

from __future__ import annotations

import getpass
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import TYPE_CHECKING

from ledger.boundary.arguments import Number, optional_text, required_text
from ledger.boundary.progress import Track, untracked
from ledger.queries import accounts
from ledger.queries.as_of import Point
from ledger.queries.snapshot import Path, Snapshot
from ledger.results import common as results
from ledger.store.chain import Head
from ledger.store.database import Database, open_database

if TYPE_CHECKING:
    from collections.abc import Callable

    from ledger.queries.proposal import Hours
    from ledger.readers.reading import KnownYears, Reading
    from ledger.service.customers import Customers
    from ledger.writing.transaction import Changes, Plan, Report

AnyYear = str | int


def _user() -> str:
    try:
        return os.environ.get("UNDERS_USER", "").strip() or getpass.getuser()
    except (KeyError, OSError):
        return "unknown"


def _headed(head: Head) -> results.Headed:
    return results.Headed(head=results.mark(head.number, head.hash))


class Ledger:
    """A ledger at a path or URL: by default UNDERS_DB, or else unders.db here.

    Each method does what the command of its name does, and returns that command's JSON with
    figures as Decimal. A query takes `as_of`, a point in history, and `with_files`, files to
    treat as imported. Bad input raises InputError, and a faulty store StoreError.
    """

    _track: Track = staticmethod(untracked)

    def __init__(self, db: Path | None = None, *, by: str | None = None) -> None:
        self._target = (os.environ.get("UNDERS_DB") or "unders.db") if db is None else db
        self._by = by

    @cached_property
    def _database(self) -> Database:
        return open_database(self._target)

    @contextmanager
    def _snapshot(
        self, name: str | None, as_of: Point | None, with_files: Sequence[Path]
    ) -> Iterator[Snapshot]:
        with self._database.reading() as connection:
            yield Snapshot(connection, name, as_of, with_files)

    def _write(self, plan: Plan, dry_run: bool = False) -> results.Written:
        from ledger.writing.transaction import transact

        by = required_text("The user's name", self._by or _user())
        return transact(self._database, by, self._track, plan, dry_run)

    def _record(
        self,
        read: Callable[[KnownYears], Reading],
        correct: str | None,
        dry_run: bool,
        list_new: bool,
    ) -> results.Written:
        from ledger.writing.imports import known_years, record_entries

        reason = None if correct is None else required_text("The reason for a correction", correct)

        def plan(changes: Changes) -> Report:
            reading = read(known_years(changes.history))
            return record_entries(
                reading, changes.history, changes.clerk, changes.keep, self._track, reason, list_new
            )

        return self._write(plan, dry_run)

    def import_files(
        self,
        *files: Path,
        dry_run: bool = False,
        correct: str | None = None,
        unit: str | None = None,
        distributor: str | None = None,
        account: str | None = None,
        year: AnyYear | None = None,
    ) -> results.Written:
        """Records files, all or nothing. The last four arguments fill what a file leaves out."""
        from ledger.readers.reading import Defaults
        from ledger.readers.recognise import read_files

        defaults = Defaults.of(unit, distributor, account, year)
        return self._record(
            lambda years: read_files(files, defaults, years, self._track), correct, dry_run, dry_run
        )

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
        note: str | None = None,
        correct: str | None = None,
    ) -> results.Written:
        """Records one figure. The CPI has no distributor."""
        from ledger.readers.entries import read_one

        reading = read_one(
            value,
            distributor=distributor,
            year=year,
            item=item,
            account=account,
            status=status,
            name=name,
            unit=unit,
            arose=arose,
            note=note,
        )
        return self._record(lambda _: reading, correct, dry_run=False, list_new=True)

    def retract(self, event: int, *, reason: str) -> results.Written:
        from ledger.writing.approvals import retract

        return self._write(
            lambda changes: retract(changes, event, required_text("The reason", reason))
        )

    def approve(
        self, distributor: str, year: AnyYear, *, note: str | None = None
    ) -> results.Written:
        from ledger.writing.approvals import approve

        return self._write(
            lambda changes: approve(changes, distributor, year, optional_text("The note", note))
        )

    def reopen(self, distributor: str, year: AnyYear, *, reason: str) -> results.Written:
        from ledger.writing.approvals import reopen

        return self._write(
            lambda changes: reopen(changes, distributor, year, required_text("The reason", reason))
        )

    def balance(
        self,
        distributor: str | None = None,
        account: str | None = None,
        *,
        year: AnyYear | None = None,
        as_of: Point | None = None,
        with_files: Sequence[Path] = (),
    ) -> results.Balances:
        with self._snapshot(distributor, as_of, with_files) as snapshot:
            return accounts.balances(snapshot, distributor, account, year)

    def account(
        self,
        distributor: str,
        account: str,
        year: AnyYear,
        *,
        from_year: AnyYear | None = None,
        as_of: Point | None = None,
        with_files: Sequence[Path] = (),
    ) -> results.Account:
        with self._snapshot(distributor, as_of, with_files) as snapshot:
            return accounts.account_of(snapshot, distributor, account, year, from_year)

    def cap(
        self,
        distributor: str,
        account: str,
        year: AnyYear,
        *,
        as_of: Point | None = None,
        with_files: Sequence[Path] = (),
    ) -> results.Cap:
        with self._snapshot(distributor, as_of, with_files) as snapshot:
            return accounts.cap_of(snapshot, distributor, account, year)

    def status(
        self,
        distributor: str,
        year: AnyYear,
        *,
        as_of: Point | None = None,
        with_files: Sequence[Path] = (),
    ) -> results.Status:
        from ledger.queries.proposal import status

        with self._snapshot(distributor, as_of, with_files) as snapshot:
            return status(snapshot, distributor, year)

    def log(
        self,
        distributor: str | None = None,
        account: str | None = None,
        *,
        year: AnyYear | None = None,
        limit: int | None = None,
        as_of: Point | None = None,
        with_files: Sequence[Path] = (),
    ) -> results.Log:
        """History, oldest first. `limit` keeps the latest events."""
        from ledger.queries.log import log

        with self._snapshot(distributor, as_of, with_files) as snapshot:
            return log(snapshot, distributor, account, year, limit)

    def explain(
        self,
        distributor: str,
        account: str,
        year: AnyYear,
        figure: str = "closing",
        *,
        depth: int | None = None,
        as_of: Point | None = None,
        with_files: Sequence[Path] = (),
    ) -> results.Explanation:
        from ledger.queries.explain import explain

        with self._snapshot(distributor, as_of, with_files) as snapshot:
            return explain(snapshot, distributor, account, year, figure, depth)

    def diff(
        self,
        distributor: str,
        account: str,
        year: AnyYear,
        *,
        since: Point,
        as_of: Point | None = None,
        with_files: Sequence[Path] = (),
    ) -> results.Diff:
        from ledger.queries.diff import diff

        with self._snapshot(distributor, as_of, with_files) as snapshot:
            return diff(snapshot, distributor, account, year, since)

    def tariffs(
        self,
        distributor: str,
        year: AnyYear,
        *,
        as_of: Point | None = None,
        with_files: Sequence[Path] = (),
    ) -> results.Tariffs:
        from ledger.queries.proposal import tariffs

        with self._snapshot(distributor, as_of, with_files) as snapshot:
            return tariffs(snapshot, distributor, year)

    def prices(
        self,
        distributor: str,
        year: AnyYear,
        *,
        decimals: int | None = None,
        as_of: Point | None = None,
        with_files: Sequence[Path] = (),
    ) -> results.Prices:
        """`decimals` rounds the daily rates as they are billed."""
        from ledger.queries.proposal import prices

        with self._snapshot(distributor, as_of, with_files) as snapshot:
            return prices(snapshot, distributor, year, decimals)

    def quote(
        self,
        distributor: str,
        year: AnyYear,
        *,
        labour: Hours = (),
        contractor: Number = 0,
        materials: Number = 0,
        taxable: Number = 0,
        as_of: Point | None = None,
        with_files: Sequence[Path] = (),
    ) -> results.Quote:
        """`labour` gives the hours for each labour rate, by its name."""
        from ledger.queries.proposal import quote

        with self._snapshot(distributor, as_of, with_files) as snapshot:
            return quote(snapshot, distributor, year, labour, contractor, materials, taxable)

    def report(
        self,
        distributor: str,
        year: AnyYear,
        output: Path,
        *,
        unit: str = "$'000",
        as_of: Point | None = None,
        with_files: Sequence[Path] = (),
    ) -> results.Answer:
        from ledger.reports.report import write_report

        with self._snapshot(distributor, as_of, with_files) as snapshot:
            return write_report(snapshot, distributor, year, output, unit)

    @property
    def customers(self) -> Customers:
        from ledger.service.customers import Customers

        return Customers(self)

    def verify(self, pack: Path | None = None, *, head: str | None = None) -> results.Verified:
        """Checks the ledger, or else a pack. A finding of severity "error" is a failure."""
        from ledger.audit import packs
        from ledger.audit import verify as audit

        kept = None if head is None else audit.parse_head(head)
        if pack is not None:
            return packs.verify(pack, kept, self._track)
        return audit.verify(self._database, kept, self._track)

    def export(self, pack: Path) -> results.Headed:
        from ledger.audit.packs import export

        return _headed(export(self._database, pack, self._track))

    def restore(self, pack: Path) -> results.Headed:
        from ledger.audit.packs import restore

        return _headed(restore(self._database, pack, self._track))

    def rebuild(self) -> results.Headed:
        from ledger.audit.verify import rebuild

        return _headed(rebuild(self._database, self._track))

    @staticmethod
    def check(file: Path) -> results.Checked:
        """Recomputes an AER-shaped table. It needs no ledger."""
        from ledger.queries.check import check_file

        return check_file(file)
