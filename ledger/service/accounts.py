"""Methods that read the accounts."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ledger.queries import accounts
from ledger.queries.as_of import Point
from ledger.queries.snapshot import Path, Paths
from ledger.results import accounts as results
from ledger.results.common import Answer
from ledger.service.base import AnyYear, Base

if TYPE_CHECKING:
    pass


class Accounts(Base):
    def balance(
        self,
        distributor: str | None = None,
        account: str | None = None,
        *,
        year: AnyYear | None = None,
        as_of: Point | None = None,
        with_files: Paths = (),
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
        with_files: Paths = (),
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
        with_files: Paths = (),
    ) -> results.Cap:
        with self._snapshot(distributor, as_of, with_files) as snapshot:
            return accounts.cap_of(snapshot, distributor, account, year)

    def status(
        self,
        distributor: str,
        year: AnyYear,
        *,
        as_of: Point | None = None,
        with_files: Paths = (),
    ) -> results.Status:
        from ledger.queries.proposal import status

        with self._snapshot(distributor, as_of, with_files) as snapshot:
            return status(snapshot, distributor, year)

    def report(
        self,
        distributor: str,
        year: AnyYear,
        output: Path,
        *,
        unit: str = "$'000",
        sources: bool = False,
        as_of: Point | None = None,
        with_files: Paths = (),
    ) -> Answer:
        from ledger.reports.report import write_report

        with self._snapshot(distributor, as_of, with_files) as snapshot:
            return write_report(snapshot, distributor, year, output, unit, sources)
