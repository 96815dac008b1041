"""Builds the statement of compliance: each obligation that is tested, and what must be supplied."""

from collections.abc import Iterator, Sequence

from domain.determinations.rule_sets import RULE_SETS, RuleSet
from domain.pricing.side_constraints import is_exempt
from domain.review.evidence import (
    RequiredDocument,
    compare_revenue_with_tariffs,
    required_documents,
)
from domain.values.items import DPPC, JSA, METERING, account_and_year
from ledger.reports.document import Block, Paragraph, Section, Subheading
from ledger.reports.event_words import files_and_events
from ledger.reports.proposal import Proposal
from ledger.reports.subjects.compliance import (
    CLOSING_BALANCE,
    PRICE_CAP,
    REVENUE_CAP,
    SIDE_CONSTRAINT,
    Test,
    compliance_table,
    tests_of,
)
from ledger.reports.table import Table, row

# Each decision states its obligations in these places. A key that names an account wins over one
# that doesn't.
_DECISION_CLAUSES_BY_RULE_SET: dict[str, dict[str | tuple[str, str], str]] = {
    "aer-2024": {
        REVENUE_CAP: "Figure 14-1",
        (REVENUE_CAP, DPPC): "Section 14.4.5 and Appendix A",
        (REVENUE_CAP, JSA): "Section 14.4.6 and Appendix A",
        SIDE_CONSTRAINT: "Figure 14-3",
        CLOSING_BALANCE: "Appendix A",
        PRICE_CAP: "Figure 14-4",
    },
    "sa-2020": {
        REVENUE_CAP: "Figure 13.1",
        (REVENUE_CAP, DPPC): "Appendix B",
        (REVENUE_CAP, JSA): "Appendix C",
        SIDE_CONSTRAINT: "Figure 13.2",
        PRICE_CAP: "Figure 13.3",
    },
    "vic-2016": {
        REVENUE_CAP: "Figure 14.1",
        (REVENUE_CAP, DPPC): "Attachment 14, Appendix B",
        (REVENUE_CAP, JSA): "Attachment 14, Appendix C",
        (REVENUE_CAP, METERING): "Figure 16.3",
        SIDE_CONSTRAINT: "Figure 14.2",
        (SIDE_CONSTRAINT, METERING): "Figure 16.4",
        PRICE_CAP: "Figure 16.1",
    },
    "vic-2021-half": {
        REVENUE_CAP: "Figure 1",
        (REVENUE_CAP, DPPC): "The 2016–20 decision",
        (REVENUE_CAP, JSA): "The 2016–20 decision",
        (REVENUE_CAP, METERING): "Figure 2",
        SIDE_CONSTRAINT: "Figure 3",
        PRICE_CAP: "Figures 4 to 6",
    },
}
_NOT_AER_TEMPLATE_NOTE = (
    "This is not the AER's template, of which Unders has no copy. Copy it into the AER's templates "
    "for the statement of compliance and for confidentiality."
)


def _decision_clause_requiring_test(rules: RuleSet | None, test: Test) -> str:
    if rules is None:
        return "No rule set is recorded"
    if rules.name not in RULE_SETS:  # Its decision may number its clauses differently.
        return f"Rule set {rules.name}"
    clauses = _DECISION_CLAUSES_BY_RULE_SET[rules.name]
    return clauses.get((test.kind, test.account)) or clauses[test.kind]


def _rule_set_and_disclaimer_sentences(proposal: Proposal, rules: RuleSet | None) -> Iterator[str]:
    if rules:
        source = rules.stated.get("source") or "the decision that it describes"
        yield f"The rule set is {rules.name}. Each source is a part of this decision: {source}."
    if is_exempt(proposal.books, proposal.year):
        yield "No side constraint applies in the first year of a period."
    yield _NOT_AER_TEMPLATE_NOTE


def _required_documents_checklist(documents: Sequence[RequiredDocument], is_public: bool) -> Table:
    rows = [
        row(
            each.what,
            each.source,
            "attached" if each.documents else "missing",
            None if is_public else files_and_events(each.documents),
        )
        for each in documents
    ]
    note = "These sources are in Attachment 14 of the AER's draft decision for 2024–29."
    return Table(["Document", "Source", "State", "File"], rows, [note]).without_empty("File")


def _recorded_vs_tariff_revenue_blocks(proposal: Proposal) -> Iterator[Block]:
    rows = []
    for each in compare_revenue_with_tariffs(proposal.books, proposal.year):
        where = f"{account_and_year(each.account, each.year)} {each.status}"
        gap = (each.recorded - each.from_tariffs).named("Recorded less tariff revenue", where)
        rows.append(row(where, each.recorded, each.from_tariffs, gap))
    if rows:
        yield Subheading("Recorded revenue against prices × quantities")
        yield Table(
            ["Revenue ($)", "As recorded", "Prices × quantities", "Difference"], rows, unit="$"
        )


def statement_of_compliance(proposal: Proposal, *, is_public: bool = False) -> Section:
    books, year = proposal.books, proposal.year
    rules = period.rules if (period := books.framework.period(year)) else None
    blocks: list[Block] = []
    if tests := tests_of(proposal):
        blocks.append(
            compliance_table(tests, lambda test: _decision_clause_requiring_test(rules, test))
        )
    blocks += [
        Paragraph(text, is_quiet=True)
        for text in _rule_set_and_disclaimer_sentences(proposal, rules)
    ]
    if documents := required_documents(books, year, proposal.attachments):
        blocks += [
            Subheading("What only the distributor can supply"),
            _required_documents_checklist(documents, is_public),
        ]
    return Section(
        "Compliance",
        "Statement of compliance",
        [*blocks, *_recorded_vs_tariff_revenue_blocks(proposal)],
    )
