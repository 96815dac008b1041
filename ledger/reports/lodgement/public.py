"""Builds the public version of a proposal. Only the sections that are listed here can be in it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import cast

from domain.model.events import Account, ConfidentialityClaimed, TariffPriced
from domain.pricing.bills import Bill
from domain.revenue.schedules import schedule
from domain.revenue.tariff_revenue import component_revenues
from domain.values.figures import Figure, total
from domain.values.findings import Finding
from domain.values.items import ACCOUNTS, FORECAST, account_and_year
from domain.values.tariff_units import parse_unit
from ledger.boundary.csv_text import Value, csv_file
from ledger.queries.bills import traced_bill
from ledger.reports import proposal_sections as sections
from ledger.reports.document import Paragraph, Section
from ledger.reports.lodgement.cautions import hinting_names, lone_tariffs, unclaimed_successors
from ledger.reports.lodgement.disclosure import CONFIDENTIAL_TARIFFS, Disclosure
from ledger.reports.lodgement.versions import Version, changes_section
from ledger.reports.proposal import Proposal
from ledger.reports.subjects.board import board_page
from ledger.reports.subjects.compliance import tests_of
from ledger.reports.subjects.overall_verdict import overall_verdict
from ledger.reports.subjects.price_list import price_list
from ledger.reports.subjects.schedule import schedule_table
from ledger.reports.subjects.statement import statement_of_compliance
from ledger.reports.table import Cell, Row, row
from ledger.reports.tariff_rows import grouped_by

_CONFIDENTIALITY_NOTE = (
    "Some tariffs are confidential. They appear only as revenue, on one line for each class, so "
    "every total and verdict includes them."
)
_ACCOUNTS = cast(Sequence[Account], ACCOUNTS)


class PublicVersion:
    def __init__(
        self, proposal: Proposal, confidential: Mapping[str, ConfidentialityClaimed]
    ) -> None:
        self._proposal, self._books, self._year = proposal, proposal.books, proposal.year
        self._confidential = confidential
        self._disclosure = Disclosure(proposal.books, confidential)
        every = schedule(self._books, self._year)
        self._public_components = {
            line: c for line, c in every.items() if line.tariff not in confidential
        }
        secret = (each for line, each in every.items() if line.tariff in confidential)
        self._secret_classes = list(grouped_by(secret, lambda each: each.line.group).values())

    def findings(self) -> Iterator[Finding]:
        """Warns of what the public version shows, and the distributor may not want shown."""
        yield from lone_tariffs(self._secret_classes, self._year)
        yield from unclaimed_successors(self._books, self._year, self._confidential)
        yield from hinting_names(self._disclosure.names.hints(self._proposal.basis), self._year)

    def _public_bills(self) -> list[Bill]:
        """Lists the public tariffs' bills,
        except any whose customers were on a confidential tariff.
        """
        return [
            bill
            for bill in self._proposal.average_bills[0]
            if not self._disclosure.is_confidential(bill.tariff)
            and not self._disclosure.rests_on_a_secret(bill.total.change)
        ]

    def _confidential_revenue(
        self, components: Sequence[TariffPriced], account: str
    ) -> Figure | None:
        revenues = component_revenues(self._books, account, self._year, FORECAST)
        parts = [revenues[each.line] for each in components if each.line in revenues]
        where = account_and_year(account, self._year)
        return total(parts).named("Revenue from confidential tariffs", where) if parts else None

    def _confidential_revenue_row_of_class(
        self, components: Sequence[TariffPriced], accounts: Sequence[str]
    ) -> Row:
        cells: list[Cell] = [
            c for a in accounts for c in (None, self._confidential_revenue(components, a))
        ]
        return row(f"{components[0].tariff_class} / {CONFIDENTIAL_TARIFFS}", None, None, *cells)

    def _tariff_test_and_schedule_sections(self) -> Iterator[Section]:
        if tariffs := self._proposal.tariffs:
            yield sections.tariff_tests(tariffs.revenue, tariffs.classes)
            accounts = [test.account for test in tariffs.revenue]
            table = schedule_table(self._books, self._year, self._public_components, accounts)
            rows = [
                *table.rows,
                *(
                    self._confidential_revenue_row_of_class(its, accounts)
                    for its in self._secret_classes
                ),
            ]
            yield Section(
                "Tariff schedule", "Prices and forecast quantities", [table._replace(rows=rows)]
            )

    def _changes_since_last_version_section(self, version: Version | None) -> Iterator[Section]:
        if version and version.number > 1:
            shown = [each for each in version.changes if each.is_public(self._disclosure)]
            yield changes_section(version._replace(changes=shown), is_public=True)

    def _compliance_bill_and_price_sections(self) -> Iterator[Section]:
        yield statement_of_compliance(self._proposal, is_public=True)
        yield from sections.bills(self._proposal, list(map(traced_bill, self._public_bills())))
        yield from price_list(self._books, self._year, self._public_components)
        yield from sections.price_caps(self._proposal)

    def _confidentiality_section(self, name: str) -> list[Section]:
        return (
            [Section(name, "", [Paragraph(_CONFIDENTIALITY_NOTE)])] if self._secret_classes else []
        )

    def page_sections(self, version: Version | None, unit: str) -> list[Section]:
        proposal = self._proposal
        verdict = overall_verdict(tests_of(proposal), proposal.findings)
        has_board = proposal.accounts or proposal.tariffs
        chosen = [
            *self._changes_since_last_version_section(version),
            sections.cards(proposal),
            *self._confidentiality_section(""),
            *(
                [board_page(self._books, self._year, self._public_bills(), verdict)]
                if has_board
                else []
            ),
            *sections.charts(proposal),
            *sections.accounts_beside_caps(proposal, unit),
            *self._compliance_bill_and_price_sections(),
            *self._tariff_test_and_schedule_sections(),
        ]
        return list(map(self._disclosure.copy, chosen))

    def workbook_sections(self, version: Version | None) -> list[Section]:
        chosen = [
            *self._changes_since_last_version_section(version),
            sections.summary_sheet(self._proposal, self.state),
            *self._confidentiality_section("Summary"),
            *sections.account_sheets(self._proposal),
            *self._tariff_test_and_schedule_sections(),
            *self._compliance_bill_and_price_sections(),
        ]
        return list(map(self._disclosure.copy, chosen))

    @property
    def state(self) -> str:
        return "Approved" if self._year in self._books.approvals else "Not yet approved"

    def price_list_file(self) -> bytes:
        """Writes the public price list as CSV,
        with one component a row so that a program can read it.
        """
        components, text = self._public_components.values(), self._disclosure.text
        accounts = [a for a in _ACCOUNTS if any(a in each.prices for each in components)]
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
