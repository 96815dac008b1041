"""These methods of `Ledger` read the accounts."""

from __future__ import annotations

from typing import TYPE_CHECKING

from domain.values.findings import InputError
from ledger.boundary.arguments import FilePath, FilePaths
from ledger.queries import accounts
from ledger.queries.as_of import Point
from ledger.results.common import Answer
from ledger.service.base import AnyYear, LedgerBase

if TYPE_CHECKING:
    from ledger.results import accounts as results
    from ledger.results.rule_sets import RuleSets


class Accounts(LedgerBase):
    def balance(
        self,
        distributor: str | None = None,
        account: str | None = None,
        *,
        year: AnyYear | None = None,
        as_of: Point | None = None,
        with_files: FilePaths = (),
    ) -> results.Balances:
        with self._open_snapshot(distributor, as_of, with_files) as snapshot:
            return accounts.balances(snapshot, distributor, account, year)

    def account(
        self,
        distributor: str,
        account: str,
        year: AnyYear,
        *,
        from_year: AnyYear | None = None,
        as_of: Point | None = None,
        with_files: FilePaths = (),
    ) -> results.Account:
        with self._open_snapshot(distributor, as_of, with_files) as snapshot:
            return accounts.account_of(snapshot, distributor, account, year, from_year)

    def cap(
        self,
        distributor: str,
        account: str,
        year: AnyYear,
        *,
        as_of: Point | None = None,
        with_files: FilePaths = (),
    ) -> results.Cap:
        with self._open_snapshot(distributor, as_of, with_files) as snapshot:
            return accounts.cap_of(snapshot, distributor, account, year)

    def status(
        self,
        distributor: str,
        year: AnyYear,
        *,
        as_of: Point | None = None,
        with_files: FilePaths = (),
    ) -> results.Status:
        from ledger.queries.status import status, with_setup_steps

        try:
            with self._open_snapshot(distributor, as_of, with_files) as snapshot:
                return status(snapshot, distributor, year)
        except InputError as fault:
            if (
                fault.findings[0].code not in ("no-ledger", "unknown-distributor")
                or as_of is not None
            ):
                raise
            raise with_setup_steps(fault, distributor, year) from None

    def rules(
        self, name: str | None = None, *, as_of: Point | None = None, with_files: FilePaths = ()
    ) -> RuleSets:
        """Lists the rule sets. Those that come with Unders are listed even with no ledger."""
        from domain.determinations.rule_sets import RULE_SETS
        from ledger.queries.rule_sets import rule_set_rows

        if as_of is None and not with_files and not self._database.exists():
            return {"rule_sets": rule_set_rows(RULE_SETS, name), "as_of": None, "findings": []}
        with self._open_snapshot(None, as_of, with_files) as snapshot:
            rows = rule_set_rows(snapshot.history.reference.rule_sets, name)
            answer = snapshot.answer()
            return {"rule_sets": rows, "as_of": answer["as_of"], "findings": answer["findings"]}

    def report(
        self,
        distributor: str,
        year: AnyYear,
        output: FilePath,
        *,
        unit: str = "$'000",
        sources: bool = False,
        public: bool = False,
        as_of: Point | None = None,
        with_files: FilePaths = (),
    ) -> Answer:
        from ledger.reports.report import write_report

        with self._open_snapshot(distributor, as_of, with_files) as snapshot:
            return write_report(snapshot, distributor, year, output, unit, sources, public)
