"""These methods of `Ledger` look at the year in progress, and at the years ahead."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ledger.boundary.arguments import FilePaths
from ledger.queries.as_of import Point
from ledger.service.base import AnyYear, LedgerBase

if TYPE_CHECKING:
    from ledger.queries.scenarios import ByYear
    from ledger.results import ahead as results


class Ahead(LedgerBase):
    def track(
        self,
        distributor: str,
        account: str,
        year: AnyYear,
        *,
        as_of: Point | None = None,
        with_files: FilePaths = (),
    ) -> results.Track:
        from ledger.queries.track import track_answer

        with self._open_snapshot(distributor, as_of, with_files) as snapshot:
            return track_answer(snapshot, distributor, account, year)

    def outlook(
        self,
        distributor: str,
        year: AnyYear,
        *,
        to: AnyYear | None = None,
        cpi: str | None = None,
        real_wacc: str | None = None,
        revenue: ByYear = (),
        volume: ByYear = (),
        as_of: Point | None = None,
        with_files: FilePaths = (),
    ) -> results.Outlook:
        """Works out the years ahead.

        A rate is text with its % sign, and `revenue` and `volume` map years to rates.
        """
        from ledger.queries.outlook import outlook_answer
        from ledger.queries.scenarios import scenario_of

        with self._open_snapshot(distributor, as_of, with_files) as snapshot:
            scenario = scenario_of(snapshot.books(distributor), cpi, real_wacc, revenue, volume)
            return outlook_answer(snapshot, distributor, year, to, scenario)
