"""A proposal's published tables, each worked out when it is first asked for."""

from functools import cached_property

from domain.pricing.bills import Bill, average_bills
from domain.revenue.schedules import quantities, schedule
from domain.values.findings import Finding
from domain.values.items import ACCOUNTS, FORECAST
from domain.values.years import Year
from ledger.reports.proposal import Proposal
from ledger.reports.published.compliance import Test, tests_of
from ledger.reports.published.price_list import PriceTable, price_tables


class Published:
    def __init__(self, proposal: Proposal) -> None:
        self._proposal, self._books, self._year = proposal, proposal.books, proposal.year
        self.last: Year = proposal.books.timeline.previous(proposal.year)

    @cached_property
    def tests(self) -> list[Test]:
        return tests_of(self._proposal)

    @cached_property
    def prices(self) -> list[PriceTable]:
        is_priced = schedule(self._books, self._year)
        return list(price_tables(self._books, self._year)) if is_priced else []

    @cached_property
    def _averages(self) -> tuple[list[Bill], list[Finding]]:
        is_known = schedule(self._books, self._year) and quantities(
            self._books, self._year, FORECAST
        )
        return average_bills(self._books, self._year) if is_known else ([], [])

    @cached_property
    def bills(self) -> list[Bill]:
        return [bill for bill in self._averages[0] if bill.total.after.value is not None]

    @property
    def bill_notes(self) -> list[str]:
        basis = (
            f"Each is a tariff's revenue ÷ its customers, on the forecast quantities and days of "
            f"{self._year}, at the prices of {self.last} and of {self._year}."
        )
        return [basis, *(finding.text for finding in self._averages[1])]

    @property
    def bill_accounts(self) -> list[str]:
        return [a for a in ACCOUNTS if any(a in bill.accounts for bill in self.bills)]
