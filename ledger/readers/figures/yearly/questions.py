"""Asks about a table by year whose figures could be read, but might lose their meaning."""

import re

from domain.review.printed_rows import ALLOWED, RATE_ROLES, TERM_ROLES, WITH_B, PrintedRow
from domain.values.findings import doubt, error
from domain.values.items import ACCOUNT_LABELS, ACTUAL, ADDED_TERMS, CAPPED_ACCOUNTS
from domain.values.names import fold
from domain.values.years import Year
from ledger.readers import questions
from ledger.readers.figures.labels import bare
from ledger.readers.figures.questions import question_labels, question_titles
from ledger.readers.figures.yearly.balancing import is_reversed
from ledger.readers.figures.yearly.describe import OWN_ROLES, label_of, years_of
from ledger.readers.figures.yearly.statements import Statement
from ledger.readers.layout.keys import IGNORE
from ledger.readers.layout.model import Block, Part
from ledger.readers.layout.titles import applicable_titles
from ledger.readers.sums import exact_sum
from ledger.readers.words import signs
from ledger.readers.words.accounts import accounts_mentioned
from ledger.readers.words.notes import has_mark_of_footnote, is_remark
from ledger.readers.words.statuses import statuses_in
from ledger.readers.words.years import years_in

_ENERGY_OR_DEMAND_UNIT = re.compile(r"(?<![/\w])(?<!per )(?<![0-9] )[kmg](?:wh?|vah?)\b")


def _are_all_figures_negative(*rows: PrintedRow) -> bool:
    return {cell.value < 0 for row in rows for cell in row.cells.values() if cell.value} == {True}


def _ask_about_unit_or_account_in_label(
    statement: Statement, row: PrintedRow, account: str
) -> None:
    block, line = statement.lines[row.number]
    if row.role not in RATE_ROLES:
        question_labels(block, line)
        if _ENERGY_OR_DEMAND_UNIT.search(fold(row.label)):
            statement.ask(row, "names a unit that is not money.", code="unit-unclear", use=IGNORE)
    named = accounts_mentioned(row.label) if row.role in OWN_ROLES and "/" not in row.label else ()
    if len(named) == 1 and named[0] != account and named[0] in ACCOUNT_LABELS:
        question = f"names another account than {ACCOUNT_LABELS[account]}."
        statement.ask(row, question, code="account-unclear", account=named[0])


def _ask_if_lines_are_added_or_deducted(statement: Statement, account: str) -> None:
    table = statement.table
    first: dict[str, bool] = {}
    terms = (*ADDED_TERMS, "adjustment") if account in CAPPED_ACCOUNTS else ("adjustment",)
    for row in table.rows:
        is_taken_away = signs.is_deduction(bare(row.label))
        # A first line may be Less transmission charges, as expenditure is taken from revenue.
        is_offset = not first.setdefault(row.role, is_taken_away)
        is_part = row.role in terms or (row.role in ("revenue", "expenditure") and is_offset)
        if is_part and is_taken_away and any(cell.value > 0 for cell in row.cells.values()):
            statement.ask(
                row, "could be added or taken away.", code="sign-unclear", sign=signs.REVERSED
            )
        elif row.role == "unpaid_rolr" and _are_all_figures_negative(row):
            question = "is taken away from revenue, so it should be positive."
            statement.ask(row, question, code="sign-unclear", sign=signs.REVERSED)


def _question_negative_costs(statement: Statement) -> None:
    """Asks about expenditure that is negative.

    A general ledger shows costs as negative, and so its refunds as positive.
    """
    table, block = statement.table, statement.blocks[0]
    spent, columns = table.having(*TERM_ROLES), range(len(table.columns))
    totals = [exact_sum(row.cells[at].value for row in spent if at in row.cells) for at in columns]
    if any(total > 0 for total in totals) or not any(totals):
        return
    make = error if sum(map(bool, totals)) > 1 else doubt  # A single negative year may be a refund.
    why = "as all of the expenditure is negative. What was paid should be positive."
    rows = [r for r in table.rows if r in spent or r.role == ALLOWED or set(r.parts) & set(spent)]
    if len(rows) == len(table.rows):
        question = f"its signs may be a general ledger's, {why}"
        block.ask(block.all, question, code="sign-unclear", make=make, sign=signs.REVERSED)
    for row in rows if len(rows) < len(table.rows) else ():
        question = f"may have a general ledger's sign, {why}"
        statement.ask(row, question, code="sign-unclear", make=make, sign=signs.REVERSED)


def _ask_if_under_recovery_is_positive(statement: Statement, block: Block) -> None:
    table, texts = statement.table, []
    if table.having("opening", "closing", "adjustment"):
        texts = [title.text for title, _ in applicable_titles(block, notes=True, far=True)]
        texts += [row.text for row in block.rows if row.is_subheading]
        texts += [row.label for row in table.having("opening")]
    said = list(filter(signs.counts_unders_as_positive, texts))
    if table.having("opening", "balancing", "adjustment"):
        said += [r.label for r in table.having("recovery", "net_recovery") if is_reversed(table, r)]
    for text in said[:1]:
        questions.ask_unless_answered(block, block.all, text, [questions.UNDERS_ARE_POSITIVE])


def _ask_about_part_year_wording(block: Block, part: Part, text: str, years: list[Year]) -> None:
    """Asks about words that name only a part of a year.

    Words such as `July to April` may mean that a year's revenue is not all there. A footnote's mark
    shows which year is meant. A note on how an estimate was made is passed over.
    """
    if is_remark(text) and set(statuses_in(text)) - {ACTUAL}:
        return
    asked = list(questions.about_part_year(text, years_in(text) or years, questions.PART_OF_YEAR))
    if part is not block.all or years[1:]:
        asked = list(questions.as_doubts(asked))
    marked = [year for year in years_of(block) if has_mark_of_footnote(year.texts, text)]
    for year in marked:
        questions.ask_unless_answered(
            block, year, text, [each._replace(key="use", answer=IGNORE) for each in asked]
        )
    if not marked:
        questions.ask_unless_answered(block, part, text, asked)


def _ask_about_part_year_titles_and_labels(
    statement: Statement, block: Block, years: list[Year]
) -> None:
    for title, is_own in applicable_titles(block, notes=True):
        if is_own:
            _ask_about_part_year_wording(block, block.all, title.text, years)
    for row in statement.table.having("revenue", "expenditure"):
        its_block, line = statement.lines[row.number]
        for text in label_of(block, line).others if its_block is block else ():
            _ask_about_part_year_wording(block, line, text, years)


def question_statement(statement: Statement, account: str, years: list[Year]) -> None:
    table = statement.table
    for block in statement.blocks:
        if any(row.role not in RATE_ROLES for row in table.rows):
            question_titles(block)
            _ask_if_under_recovery_is_positive(statement, block)
        if table.having("revenue", "expenditure") and all(year.months == 12 for year in years):
            _ask_about_part_year_titles_and_labels(statement, block, years)
    for part in statement.years:
        question_labels(statement.blocks[0], part)
    for row in table.rows:
        _ask_about_unit_or_account_in_label(statement, row, account)
    _ask_if_lines_are_added_or_deducted(statement, account)
    if account not in CAPPED_ACCOUNTS:
        _question_negative_costs(statement)
    if not table.having("balancing", "aar", "expenditure", ALLOWED):
        for row in table.having(WITH_B):
            question = "includes b, which no row gives. Add a row for the balancing adjustment."
            statement.ask(row, question, code="row-lacking", use=IGNORE)
