"""These methods of `Ledger` set and test prices."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

from ledger.boundary.arguments import FilePath, FilePaths, Number
from ledger.queries.as_of import Point
from ledger.service.base import AnyYear, LedgerBase

if TYPE_CHECKING:
    from ledger.queries.proposed_prices import Tilts
    from ledger.queries.service_prices import Hours
    from ledger.results import pricing as results
    from ledger.results.bridge import Bridge


class Pricing(LedgerBase):
    def tariffs(
        self,
        distributor: str,
        year: AnyYear,
        *,
        as_of: Point | None = None,
        with_files: FilePaths = (),
    ) -> results.Tariffs:
        from ledger.queries.tariffs import tariffs

        with self._open_snapshot(distributor, as_of, with_files) as snapshot:
            return tariffs(snapshot, distributor, year)

    def propose(
        self,
        distributor: str,
        year: AnyYear,
        output: FilePath | None = None,
        *,
        decimals: int = 4,
        hold: str | Iterable[str] = (),
        tilt: Tilts = (),
        option: str | None = None,
        compare: bool = False,
        to: AnyYear | None = None,
        cpi: str | None = None,
        real_wacc: str | None = None,
        as_of: Point | None = None,
        with_files: FilePaths = (),
    ) -> results.ProposedPrices | results.Comparison:
        """Proposes prices.

        `hold` names tariffs, and `tilt` gives a rate for each class, such as "2%".
        """
        from ledger.queries.proposed_prices import ProposeArguments
        from ledger.reports.proposing import compare_options, propose

        asked = ProposeArguments(decimals, hold, tilt, option, to, cpi, real_wacc)
        with self._open_snapshot(distributor, as_of, with_files) as snapshot:
            answer = compare_options if compare else propose
            return answer(snapshot, distributor, year, output, asked)

    def bills(
        self,
        distributor: str,
        year: AnyYear,
        *,
        customers: FilePath | None = None,
        as_of: Point | None = None,
        with_files: FilePaths = (),
    ) -> results.Bills:
        """Works out each tariff's average bill, or the bills of a file's typical `customers`."""
        from ledger.queries.bills import bills

        with self._open_snapshot(distributor, as_of, with_files) as snapshot:
            return bills(snapshot, distributor, year, customers)

    def bridge(
        self,
        distributor: str,
        year: AnyYear,
        *,
        customers: FilePath | None = None,
        as_of: Point | None = None,
        with_files: FilePaths = (),
    ) -> Bridge:
        """Splits the change in each cap and bill into causes. `customers` is as for `bills`."""
        from ledger.queries.bridge import bridge

        with self._open_snapshot(distributor, as_of, with_files) as snapshot:
            return bridge(snapshot, distributor, year, customers)

    def prices(
        self,
        distributor: str,
        year: AnyYear,
        *,
        decimals: int | None = None,
        as_of: Point | None = None,
        with_files: FilePaths = (),
    ) -> results.Prices:
        """Tests each service's price against its cap.

        `decimals` rounds the daily rates as billed.
        """
        from ledger.queries.service_prices import prices

        with self._open_snapshot(distributor, as_of, with_files) as snapshot:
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
        with_files: FilePaths = (),
    ) -> results.Quote:
        """Itemises a quote. `labour` gives the hours for each labour rate, by its name."""
        from ledger.queries.service_prices import quote

        with self._open_snapshot(distributor, as_of, with_files) as snapshot:
            return quote(snapshot, distributor, year, labour, contractor, materials, taxable)
