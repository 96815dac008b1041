"""Builds the sections of a proposal's report, and orders them for its page and its workbook."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from domain.revenue.schedules import schedule
from domain.review.signatures import signatures, warn_of_lapsed_signatures
from domain.values.items import CAPPED_ACCOUNTS
from ledger.queries.bills import traced_bill
from ledger.queries.service_prices import traced_price_test
from ledger.queries.status import signature_result
from ledger.queries.tariffs import traced_class_test, traced_revenue_test
from ledger.reports.ahead import Ahead
from ledger.reports.document import Beside, Block, Card, Findings, Paragraph, Section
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

_CHANGES_ON_A_PAGE = 10


def _two_year_lag_suffix(report: AccountReport) -> str:
    return ", two-year lag" if report.lagged else ""


def _account_table_or_what_it_lacks(report: AccountReport) -> list[Block]:
    if report.lacks:
        return [Paragraph("This account lacks figures"), Findings(report.lacks)]
    return [account_table(report.account, report.columns)]


def account_sheets(proposal: Proposal) -> Iterator[Section]:
    for report in proposal.accounts:
        title = f"{report.label} unders and overs ($, nominal{_two_year_lag_suffix(report)})"
        yield Section(report.label, title, _account_table_or_what_it_lacks(report))
    if caps := [
        cap_table(r.traced_cap, [f"{r.label}, {r.cap_state}", "$"]) for r in proposal.accounts
    ]:
        yield Section("Caps", "Revenue caps ($, nominal)", caps)


def accounts_beside_caps(proposal: Proposal, unit: str) -> Iterator[Section]:
    for report in proposal.accounts:
        cap = cap_table(report.traced_cap, ["Cap", Heading(str(proposal.year), report.cap_state)])
        title = f"{report.label} statement, account and cap ({unit}{_two_year_lag_suffix(report)})"
        yield Section(
            "Accounts and caps", title, [Beside([_account_table_or_what_it_lacks(report), [cap]])]
        )


def charts(proposal: Proposal) -> Iterator[Section]:
    for report in proposal.accounts:
        if drawn := [[chart] for chart in account_charts(report, proposal.year)]:
            yield Section("Charts", f"{report.label} over the years", [Beside(drawn)])


def cards(proposal: Proposal) -> Section:
    def card(report: AccountReport) -> Card:
        lines = [
            (f"End of {c['year']} ({c['status']})", f"{owing(name, c['closing'].value)}.")
            for c in report.columns[-2:]
        ] or [("", "No balance: the account lacks figures.")]
        what = "cap for" if report.account in CAPPED_ACCOUNTS else "to recover in"
        return Card(f"{report.label} {what} {proposal.year}", report.cap.total, lines)

    name = proposal.books.name
    return Section("", "", [Beside([[card(report)] for report in proposal.accounts])])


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
    return Section("Summary", "Unders and overs ($, nominal)", blocks)


def _findings_block(proposal: Proposal, ahead: Ahead) -> Block:
    if proposal.findings:
        return Findings(proposal.findings)
    if ahead.caveat:
        return Paragraph(f"None in the {proposal.year} proposal. The outlook {ahead.caveat}.")
    return Paragraph("None. Nothing is lacking, and nothing looks wrong.")


def tariff_tests(revenue: Sequence[Any], classes: Sequence[Any]) -> Section:
    revenues = list(map(traced_revenue_test, revenue))
    movements = [
        traced_class_test(t) | {"before": t.before, "proposed": t.proposed} for t in classes
    ]
    tables = [pricing.revenue_table(revenues), *pricing.side_constraint_tables(movements)]
    return Section("Tariffs", "Tariff compliance ($)", tables)


def _tariff_test_and_schedule_sections(proposal: Proposal) -> Iterator[Section]:
    if tariffs := proposal.tariffs:
        yield tariff_tests(tariffs.revenue, tariffs.classes)
        books, year, accounts = proposal.books, proposal.year, [t.account for t in tariffs.revenue]
        table = schedule_table(books, year, schedule(books, year), accounts)
        yield Section("Tariff schedule", "Prices and forecast quantities", [table])


def price_caps(proposal: Proposal) -> Iterator[Section]:
    if tests := [traced_price_test(t) | {"ceiling": t.ceiling} for t in proposal.prices]:
        yield Section("Price caps", "Price caps", list(pricing.price_cap_tables(tests)))


def _policy_and_indicative_sections(proposal: Proposal) -> Iterator[Section]:
    rules, indicative, _ = proposal.commitments
    if rules:
        yield Section("Policy", "The pricing policy", [policy.rule_table(rules)])
    if indicative:
        table = policy.beside_indicative_table(indicative)
        yield Section("Indicative", "Prices beside the last indicative prices", [table])


def bills(
    proposal: Proposal, traced: Sequence[Mapping[str, Any]], remarks: Sequence[str] = ()
) -> Iterator[Section]:
    if not traced:
        return
    year, last = proposal.year, proposal.books.timeline.previous(proposal.year)
    basis = (
        f"Each is a tariff's revenue ÷ its customers, on the forecast quantities and days of "
        f"{year}, at the prices of {last} and of {year}."
    )
    whole, *by_account = (table._replace(unit="$") for table in bill_tables(traced))
    chart = bill_chart(traced)
    notes = (Paragraph(text, is_quiet=True) for text in (basis, *remarks))
    blocks: list[Block] = [Beside([[whole], [chart]]) if chart else whole, *by_account, *notes]
    yield Section("Bills", "Average network bills ($, excluding GST)", blocks, "Bill impacts")


def _bill_sections(proposal: Proposal) -> Iterator[Section]:
    found, findings = proposal.average_bills
    return bills(proposal, list(map(traced_bill, found)), [each.text for each in findings])


def _price_list_sections(proposal: Proposal) -> Iterator[Section]:
    return price_list(proposal.books, proposal.year, schedule(proposal.books, proposal.year))


def board(proposal: Proposal) -> Iterator[Section]:
    """Gives the board's page. The workbook has none, as its verdict would not follow an input."""
    if proposal.accounts or proposal.tariffs:
        verdict = overall_verdict(tests_of(proposal), proposal.findings)
        books, year = proposal.books, proposal.year
        customers = with_typical_customers(books, year, proposal.average_bills[0])
        yield board_page(books, year, customers, verdict)


def _sign_off_section(proposal: Proposal) -> Section:
    signed = signatures(proposal.books, proposal.year)
    blocks: list[Block] = [Paragraph("Nobody has signed this proposal.")]
    if signed:
        lapses = list(warn_of_lapsed_signatures(proposal.books, proposal.year, signed))
        blocks = [signature_table(list(map(signature_result, signed))), Findings(lapses)]
    return Section("Sign-off", "Sign-off", blocks)


def _corrections_and_notes_sections(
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
    ahead = Ahead(proposal)
    return [
        cards(proposal),
        Section("", "Findings", [_findings_block(proposal, ahead)]),
        *board(proposal),
        *charts(proposal),
        *accounts_beside_caps(proposal, unit),
        statement_of_compliance(proposal),
        *_policy_and_indicative_sections(proposal),
        *_bill_sections(proposal),
        *_price_list_sections(proposal),
        *price_caps(proposal),
        *ahead.sections(unit),
        _sign_off_section(proposal),
        *_corrections_and_notes_sections(proposal, _CHANGES_ON_A_PAGE),
    ]


def workbook_sections(proposal: Proposal) -> list[Section]:
    ahead = Ahead(proposal)
    return [
        summary_sheet(proposal, proposal.state),
        Section("Summary", "Findings", [_findings_block(proposal, ahead)]),
        _sign_off_section(proposal)._replace(name="Summary"),
        *account_sheets(proposal),
        *_tariff_test_and_schedule_sections(proposal),
        *price_caps(proposal),
        statement_of_compliance(proposal),
        *_policy_and_indicative_sections(proposal),
        *_price_list_sections(proposal),
        *_bill_sections(proposal),
        *ahead.sections("$"),
        *_corrections_and_notes_sections(proposal, None),
    ]
