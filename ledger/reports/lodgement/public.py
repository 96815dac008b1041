"""Builds the public version of a proposal. Only the sections that are listed here can be in it."""

from collections.abc import Iterator, Mapping, Sequence

from domain.model.events import ConfidentialityClaimed
from domain.pricing.bills import Bill
from domain.revenue.schedules import schedule
from domain.values.findings import Finding
from domain.values.tariff_units import parse_unit
from ledger.boundary.csv_text import Value, csv_file
from ledger.reports import proposal_sections as sections
from ledger.reports.document import SUMMARY_SHEET, Paragraph, Section
from ledger.reports.lodgement.disclosure import Disclosure
from ledger.reports.lodgement.public_warnings import (
    warn_of_hinting_names,
    warn_of_lone_tariffs,
    warn_of_unclaimed_successors,
)
from ledger.reports.lodgement.versions import Version, changes_section
from ledger.reports.proposal import Proposal
from ledger.reports.subjects.price_list import price_list
from ledger.reports.subjects.statement import statement_of_compliance
from ledger.reports.tariff_rows import grouped_by
from ledger.reports.wording import in_account_order

_CONFIDENTIALITY_NOTE = (
    "Some tariffs are confidential. They appear only as revenue, on one line for each class, so "
    "every total and verdict includes them."
)


class PublicVersion:
    def __init__(
        self, proposal: Proposal, confidential: Mapping[str, ConfidentialityClaimed]
    ) -> None:
        self._proposal, self._books, self._year = proposal, proposal.books, proposal.year
        self._confidential = confidential
        self._disclosure = Disclosure(proposal.books, confidential)
        components = schedule(self._books, self._year)
        self._public_components = {
            line: c for line, c in components.items() if line.tariff not in confidential
        }
        confidential_components = (
            each for line, each in components.items() if line.tariff in confidential
        )
        self._confidential_classes = list(
            grouped_by(confidential_components, lambda each: each.line.group).values()
        )

    def findings(self) -> Iterator[Finding]:
        """Warns of what the public version shows, and the distributor may not want shown."""
        yield from warn_of_lone_tariffs(self._confidential_classes, self._year)
        yield from warn_of_unclaimed_successors(self._books, self._year, self._confidential)
        yield from warn_of_hinting_names(
            self._disclosure.names.hinting_names(self._proposal.basis), self._year
        )

    def _public_average_bills(self) -> list[Bill]:
        """Lists the public tariffs' bills, but none whose customers were on a confidential one."""
        return [
            bill
            for bill in self._proposal.average_bills[0]
            if not self._disclosure.is_confidential(bill.tariff)
            and not self._disclosure.rests_on_a_secret(bill.total.change)
        ]

    def _tariff_test_and_schedule_sections(self) -> Iterator[Section]:
        return sections.tariff_tests_and_schedule(
            self._proposal, self._public_components, self._confidential_classes
        )

    def _changes_section(self, version: Version | None) -> Iterator[Section]:
        if version and version.number > 1:
            shown = [each for each in version.changes if each.is_public(self._disclosure)]
            yield changes_section(version._replace(changes=shown), is_public=True)

    def _compliance_bill_and_price_sections(self) -> Iterator[Section]:
        yield statement_of_compliance(self._proposal, is_public=True)
        yield from sections.bills(self._proposal, self._public_average_bills())
        yield from price_list(self._books, self._year, self._public_components)
        yield from sections.price_caps(self._proposal)

    def _confidentiality_note_section(self, name: str) -> Iterator[Section]:
        if self._confidential_classes:
            yield Section(name, "", [Paragraph(_CONFIDENTIALITY_NOTE)])

    def page_sections(self, version: Version | None, unit: str) -> list[Section]:
        proposal = self._proposal
        parts = [
            *self._changes_section(version),
            sections.cards(proposal),
            *self._confidentiality_note_section(""),
            *sections.board(proposal, self._public_average_bills()),
            *sections.charts(proposal),
            *sections.accounts_beside_caps(proposal, unit),
            *self._compliance_bill_and_price_sections(),
            *self._tariff_test_and_schedule_sections(),
        ]
        return list(map(self._disclosure.copy, parts))

    def workbook_sections(self, version: Version | None) -> list[Section]:
        parts = [
            *self._changes_section(version),
            sections.summary_sheet(self._proposal, self.state),
            *self._confidentiality_note_section(SUMMARY_SHEET),
            *sections.account_sheets(self._proposal),
            *self._tariff_test_and_schedule_sections(),
            *self._compliance_bill_and_price_sections(),
        ]
        return list(map(self._disclosure.copy, parts))

    @property
    def state(self) -> str:
        return "Approved" if self._year in self._books.approvals else "Not yet approved"

    def price_list_file(self) -> bytes:
        """Writes the public prices as CSV, with one component a row for a program to read."""
        components, text = self._public_components.values(), self._disclosure.text
        accounts = in_account_order(account for each in components for account in each.prices)
        table: list[Sequence[Value]] = [
            ["year", "class", "tariff", "tariff_name", "component", "unit", *accounts]
        ]
        for each in components:
            names = (each.tariff_class, each.tariff, each.title or "", each.component)
            prices = [each.prices.get(account) for account in accounts]
            table.append(
                [each.year, *map(text, names), parse_unit(each.unit).importable_text, *prices]
            )
        return csv_file(table)
