"""Asks about a table by year whose figures could be read, but might lose their meaning."""

import re

from domain.review import printed_rows as roles
from domain.review.printed_rows import ALLOWED, OPENING, RATE_ROLES, PrintedRow
from domain.values.findings import doubt, error
from domain.values.items import ACCOUNT_LABELS, ACTUAL, ADDED_TERMS, CAPPED_ACCOUNTS
from domain.values.names import fold
from domain.values.years import Year
from ledger.readers import questions
from ledger.readers.figures.labels import without_formula_marks
from ledger.readers.figures.questions import ask_about_dollar_basis, ask_about_labels
from ledger.readers.figures.yearly.balancing import shows_under_recovery_as_positive
from ledger.readers.figures.yearly.describe import ACCOUNT_NAMING_ROLES, label_of, year_parts
from ledger.readers.figures.yearly.statement import Statement
from ledger.readers.layout.keys import IGNORE
from ledger.readers.layout.model import Block, Part
from ledger.readers.layout.titles import applicable_titles
from ledger.readers.sums import exact_sum
from ledger.readers.words.accounts import accounts_mentioned
from ledger.readers.words.notes import has_mark_of_footnote, is_remark
from ledger.readers.words.signs import REVERSED, counts_unders_as_positive, is_deduction
from ledger.readers.words.statuses import statuses_in
from ledger.readers.words.years import years_in

_ENERGY_OR_DEMAND_UNIT_PATTERN = re.compile(r"(?<![/\w])(?<!per )(?<![0-9] )[kmg](?:wh?|vah?)\b")


def _ask_about_words_in_row_label(statement: Statement, row: PrintedRow, account: str) -> None:
    """Asks about words that could change a row's figures, such as kWh or another account."""
    if row.role not in RATE_ROLES:
        ask_about_labels(*statement.sources[row.number])
        if _ENERGY_OR_DEMAND_UNIT_PATTERN.search(fold(row.label)):
            statement.ask(row, "names a unit that is not money.", code="unit-unclear", use=IGNORE)
    if row.role in ACCOUNT_NAMING_ROLES and "/" not in row.label:
        named = accounts_mentioned(row.label)
        if len(named) == 1 and named[0] != account and named[0] in ACCOUNT_LABELS:
            question = f"names another account than {ACCOUNT_LABELS[account]}."
            statement.ask(row, question, code="account-unclear", account=named[0])


def _ask_if_lines_are_added_or_deducted(statement: Statement, account: str) -> None:
    starts_with_deduction: dict[str, bool] = {}
    terms = (*ADDED_TERMS, "adjustment") if account in CAPPED_ACCOUNTS else ("adjustment",)
    for row in statement.table.rows:
        says_less = is_deduction(without_formula_marks(row.label))
        # A first line may be Less transmission charges, as expenditure is taken from revenue.
        first_says_less = starts_with_deduction.setdefault(row.role, says_less)
        is_line = row.role in ("revenue", "expenditure") and not first_says_less
        values = [cell.value for cell in row.cells.values()]
        has_positive = any(value > 0 for value in values)
        if (is_line or row.role in terms) and says_less and has_positive:
            statement.ask(row, "could be added or taken away.", code="sign-unclear", sign=REVERSED)
        elif row.role == "unpaid_rolr" and any(values) and not has_positive:
            question = "is taken away from revenue, so it should be positive."
            statement.ask(row, question, code="sign-unclear", sign=REVERSED)


def _ask_about_negative_expenditure(statement: Statement) -> None:
    """A general ledger shows costs as negative, and so its refunds as positive."""
    table, block = statement.table, statement.blocks[0]
    costs, columns = set(table.with_role(*roles.TERM_ROLES)), range(len(table.columns))
    totals = [exact_sum(row.cells[at].value for row in costs if at in row.cells) for at in columns]
    if any(total > 0 for total in totals) or not any(totals):
        return
    make = error if sum(map(bool, totals)) > 1 else doubt  # A single negative year may be a refund.
    why = "as all of the expenditure is negative. What was paid should be positive."
    rows = [r for r in table.rows if r.role == ALLOWED or costs.intersection([r, *r.parts])]
    if len(rows) == len(table.rows):
        question = f"its signs may be a general ledger's, {why}"
        block.ask(block.all, question, code="sign-unclear", make=make, sign=REVERSED)
        return
    for row in rows:
        question = f"may have a general ledger's sign, {why}"
        statement.ask(row, question, code="sign-unclear", make=make, sign=REVERSED)


def _ask_if_under_recovery_is_positive(statement: Statement, block: Block) -> None:
    table, evidence = statement.table, list[str]()
    if table.with_role(OPENING, roles.CLOSING, "adjustment"):
        texts = [title.text for title, _ in applicable_titles(block, notes=True, far=True)]
        texts += [row.text for row in block.rows if row.is_subheading]
        texts += [row.label for row in table.with_role(OPENING)]
        evidence += filter(counts_unders_as_positive, texts)
    if table.with_role(OPENING, "balancing", "adjustment"):
        recoveries = table.with_role(*roles.RECOVERY_ROLES)
        evidence += [r.label for r in recoveries if shows_under_recovery_as_positive(table, r)]
    if evidence:
        raised = [questions.UNDERS_ARE_POSITIVE]
        questions.ask_unless_answered(block, block.all, evidence[0], raised)


def _ask_if_text_names_part_year(block: Block, part: Part, text: str, years: list[Year]) -> None:
    """Words such as `July to April` may mean that a year's revenue is not all there.

    A footnote's mark shows which year is meant. A note on how an estimate was made is passed over.
    """
    if is_remark(text) and set(statuses_in(text)) - {ACTUAL}:
        return
    raised = list(questions.about_part_year(text, years_in(text) or years, questions.PART_OF_YEAR))
    if part is not block.all or len(years) > 1:
        raised = list(questions.as_doubts(raised))
    footnoted = [year for year in year_parts(block) if has_mark_of_footnote(year.texts, text)]
    if footnoted:
        raised = [question._replace(key="use", answer=IGNORE) for question in raised]
    for subject in footnoted or [part]:
        questions.ask_unless_answered(block, subject, text, raised)


def _ask_if_titles_or_labels_name_part_year(
    statement: Statement, block: Block, years: list[Year]
) -> None:
    for title, is_own in applicable_titles(block, notes=True):
        if is_own:
            _ask_if_text_names_part_year(block, block.all, title.text, years)
    for row in statement.table.with_role("revenue", "expenditure"):
        source = statement.sources[row.number]
        if source.block is block:
            for text in label_of(block, source.part).others:
                _ask_if_text_names_part_year(block, source.part, text, years)


def ask_about_statement(statement: Statement, account: str, years: list[Year]) -> None:
    table = statement.table
    for block in statement.blocks:
        if any(row.role not in RATE_ROLES for row in table.rows):
            ask_about_dollar_basis(block)
            _ask_if_under_recovery_is_positive(statement, block)
        if table.with_role("revenue", "expenditure") and all(year.months == 12 for year in years):
            _ask_if_titles_or_labels_name_part_year(statement, block, years)
    for part in statement.year_parts:
        ask_about_labels(statement.blocks[0], part)
    for row in table.rows:
        _ask_about_words_in_row_label(statement, row, account)
    _ask_if_lines_are_added_or_deducted(statement, account)
    if account not in CAPPED_ACCOUNTS:
        _ask_about_negative_expenditure(statement)
    if not table.with_role("balancing", "aar", "expenditure", ALLOWED):
        for row in table.with_role(roles.ALLOWED_WITH_B):
            question = "includes b, which no row gives. Add a row for the balancing adjustment."
            statement.ask(row, question, code="row-lacking", use=IGNORE)
