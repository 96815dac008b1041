"""Builds the sections of a proposal's report, and orders them for its page and its workbook."""

from collections.abc import Iterator, Mapping, Sequence

from domain.model.events import TariffPriced
from domain.model.line_keys import LineKey
from domain.pricing.bills import Bill
from domain.revenue.schedules import schedule
from domain.review.signatures import signatures, warn_of_lapsed_signatures
from domain.values.findings import Finding
from domain.values.items import CAPPED_ACCOUNTS
from ledger.queries.bills import traced_bill
from ledger.queries.service_prices import traced_price_test
from ledger.queries.status import signature_result
from ledger.queries.tariffs import traced_class_test, traced_revenue_test
from ledger.reports.ahead_sections import AheadSections
from ledger.reports.document import (
    SUMMARY_SHEET,
    Beside,
    Block,
    Card,
    Findings,
    Paragraph,
    Section,
    with_chart_beside,
)
from ledger.reports.proposal import AccountReport, Proposal
from ledger.reports.subjects import history, policy, pricing
from ledger.reports.subjects.account_charts import account_charts
from ledger.reports.subjects.accounts import account_table, cap_table
from ledger.reports.subjects.bills import bill_chart, bill_tables
from ledger.reports.subjects.board import board_page, with_typical_customers
from ledger.reports.subjects.compliance import tests_of
from ledger.reports.subjects.overall_verdict import overall_verdict
from ledger.reports.subjects.price_list import price_list
from ledger.reports.subjects.schedule import schedule_table
from ledger.reports.subjects.signatures import signature_table
from ledger.reports.subjects.statement import statement_of_compliance
from ledger.reports.table import Heading, Number, Table, row
from ledger.reports.wording import owing, who_owes

_MOST_CHANGES_PER_CORRECTION = 10  # Only a page has this limit. A workbook lists every change.


def _title_suffix_for_two_year_lag(report: AccountReport) -> str:
    return ", two-year lag" if report.is_lagged else ""


def _account_table_or_errors(report: AccountReport) -> list[Block]:
    if report.errors:
        return [Paragraph("This account lacks figures"), Findings(report.errors)]
    return [account_table(report.account, report.columns)]


def account_sheets(proposal: Proposal) -> Iterator[Section]:
    for report in proposal.accounts:
        lag = _title_suffix_for_two_year_lag(report)
        title = f"{report.label} unders and overs ($, nominal{lag})"
        yield Section(report.label, title, _account_table_or_errors(report))
    if caps := [
        cap_table(r.traced_cap, [f"{r.label}, {r.cap_state}", "$"]) for r in proposal.accounts
    ]:
        yield Section("Caps", "Revenue caps ($, nominal)", caps)


def accounts_beside_caps(proposal: Proposal, unit: str) -> Iterator[Section]:
    for report in proposal.accounts:
        cap = cap_table(report.traced_cap, ["Cap", Heading(str(proposal.year), report.cap_state)])
        lag = _title_suffix_for_two_year_lag(report)
        title = f"{report.label} statement, account and cap ({unit}{lag})"
        yield Section(
            "Accounts and caps", title, [Beside([_account_table_or_errors(report), [cap]])]
        )


def charts(proposal: Proposal) -> Iterator[Section]:
    for report in proposal.accounts:
        if columns := [[chart] for chart in account_charts(report, proposal.year)]:
            yield Section("Charts", f"{report.label} over the years", [Beside(columns)])


def _cap_and_balance_card(proposal: Proposal, report: AccountReport) -> Card:
    lines = []
    for column in report.columns[-2:]:
        balance = owing(proposal.books.name, column["closing"].value)
        lines.append((f"End of {column['year']} ({column['status']})", f"{balance}."))
    what = "cap for" if report.account in CAPPED_ACCOUNTS else "to recover in"
    title = f"{report.label} {what} {proposal.year}"
    return Card(title, report.cap.total, lines or [("", "No balance: the account lacks figures.")])


def cards(proposal: Proposal) -> Section:
    columns = [[_cap_and_balance_card(proposal, report)] for report in proposal.accounts]
    return Section("", "", [Beside(columns)])


def summary_sheet(proposal: Proposal, state: str) -> Section:
    caps = [row(f"{r.label} cap for {proposal.year}", r.cap.total) for r in proposal.accounts]
    balances = []
    for report in proposal.accounts:
        balances += [
            row(f"{report.label} at the end of {c['year']}", c["closing"], who_owes(c["closing"]))
            for c in report.columns
        ] or [row(report.label, Number(None), "see its sheet")]
    tables = [
        Table(["Revenue caps", "$"], caps),
        Table(["Balances", "$", "Who owes whom"], balances),
    ]
    blocks: list[Block] = [Paragraph(f"{state}."), *(t for t in tables if t.rows)]
    return Section(SUMMARY_SHEET, "Unders and overs ($, nominal)", blocks)


def _findings_block(proposal: Proposal, ahead: AheadSections) -> Block:
    if proposal.findings:
        return Findings(proposal.findings)
    if ahead.caveat:
        return Paragraph(f"None in the {proposal.year} proposal. The outlook {ahead.caveat}.")
    return Paragraph("None. Nothing is lacking, and nothing looks wrong.")


def tariff_tests_and_schedule(
    proposal: Proposal,
    components: Mapping[LineKey, TariffPriced],
    confidential_classes: Sequence[Sequence[TariffPriced]] = (),
) -> Iterator[Section]:
    if not (tariffs := proposal.tariffs):
        return
    revenues = map(traced_revenue_test, tariffs.revenue)
    movements = [
        traced_class_test(test) | {"before": test.before, "proposed": test.proposed}
        for test in tariffs.classes
    ]
    tables = [pricing.revenue_table(revenues), *pricing.side_constraint_tables(movements)]
    yield Section("Tariffs", "Tariff compliance ($)", tables)
    books, year, accounts = proposal.books, proposal.year, [t.account for t in tariffs.revenue]
    table = schedule_table(books, year, accounts, components, confidential_classes)
    yield Section("Tariff schedule", "Prices and forecast quantities", [table])


def price_caps(proposal: Proposal) -> Iterator[Section]:
    if tests := [traced_price_test(t) | {"ceiling": t.ceiling} for t in proposal.prices]:
        yield Section("Price caps", "Price caps", list(pricing.price_cap_tables(tests)))


def _policy_and_last_indicative_price_sections(proposal: Proposal) -> Iterator[Section]:
    rules, indicative, _ = proposal.commitments
    if rules:
        yield Section("Policy", "The pricing policy", [policy.rule_table(rules)])
    if indicative:
        table = policy.beside_indicative_table(indicative)
        yield Section("Indicative", "Prices beside the last indicative prices", [table])


def bills(
    proposal: Proposal, averages: Sequence[Bill], findings: Sequence[Finding] = ()
) -> Iterator[Section]:
    if not averages:
        return
    year, last = proposal.year, proposal.books.timeline.previous(proposal.year)
    basis = (
        f"Each is a tariff's revenue ÷ its customers, on the forecast quantities and days of "
        f"{year}, at the prices of {last} and of {year}."
    )
    traced = list(map(traced_bill, averages))
    whole, *by_account = (table._replace(unit="$") for table in bill_tables(traced))
    notes = (Paragraph(text, is_quiet=True) for text in (basis, *(f.text for f in findings)))
    blocks = [with_chart_beside(whole, bill_chart(traced)), *by_account, *notes]
    yield Section("Bills", "Average network bills ($, excluding GST)", blocks, "Bill impacts")


def board(proposal: Proposal, bills_to_pick_from: Sequence[Bill]) -> Iterator[Section]:
    """Gives the board's page. The workbook has none, as its verdict would not follow an input."""
    if proposal.accounts or proposal.tariffs:
        verdict = overall_verdict(tests_of(proposal), proposal.findings)
        yield board_page(proposal.books, proposal.year, bills_to_pick_from, verdict)


def _recorded_signatures_section(proposal: Proposal) -> Section:
    signed = signatures(proposal.books, proposal.year)
    blocks: list[Block] = [Paragraph("Nobody has signed this proposal.")]
    if signed:
        lapses = list(warn_of_lapsed_signatures(proposal.books, proposal.year, signed))
        blocks = [signature_table(list(map(signature_result, signed))), Findings(lapses)]
    return Section("Sign-off", "Sign-off", blocks)


def _correction_history_and_notes_sections(
    proposal: Proposal, most_listed: int | None
) -> Iterator[Section]:
    blocks: list[Block] = [
        history.history_table(proposal.corrections[::-1], proposal.books, most_listed)
        if proposal.corrections
        else Paragraph("Nothing behind this proposal has been corrected, retracted or approved.")
    ]
    yield Section("History", "History: corrections, retractions and approvals", blocks)
    if (notes := history.notes_table(proposal.basis, proposal.attachments)).rows:
        yield Section("Notes", "Notes and attachments", [notes])


def page_sections(proposal: Proposal, unit: str) -> list[Section]:
    books, year, ahead = proposal.books, proposal.year, AheadSections(proposal)
    return [
        cards(proposal),
        Section("", "Findings", [_findings_block(proposal, ahead)]),
        *board(proposal, with_typical_customers(books, year, proposal.average_bills[0])),
        *charts(proposal),
        *accounts_beside_caps(proposal, unit),
        statement_of_compliance(proposal),
        *_policy_and_last_indicative_price_sections(proposal),
        *bills(proposal, *proposal.average_bills),
        *price_list(books, year, schedule(books, year)),
        *price_caps(proposal),
        *ahead.sections(unit),
        _recorded_signatures_section(proposal),
        *_correction_history_and_notes_sections(proposal, _MOST_CHANGES_PER_CORRECTION),
    ]


def workbook_sections(proposal: Proposal) -> list[Section]:
    books, year, ahead = proposal.books, proposal.year, AheadSections(proposal)
    return [
        summary_sheet(proposal, proposal.state),
        Section(SUMMARY_SHEET, "Findings", [_findings_block(proposal, ahead)]),
        _recorded_signatures_section(proposal)._replace(name=SUMMARY_SHEET),
        *account_sheets(proposal),
        *tariff_tests_and_schedule(proposal, schedule(books, year)),
        *price_caps(proposal),
        statement_of_compliance(proposal),
        *_policy_and_last_indicative_price_sections(proposal),
        *price_list(books, year, schedule(books, year)),
        *bills(proposal, *proposal.average_bills),
        *ahead.sections("$"),
        *_correction_history_and_notes_sections(proposal, None),
    ]
