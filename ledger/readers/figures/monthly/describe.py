"""Concludes what the titles and rows of a billing report are, whichever way its months run."""

import re
from collections.abc import Mapping

from domain.values.names import fold, quoted
from ledger.readers.figures.headings import account_titled, conclude_account, conclude_unit
from ledger.readers.figures.labels import NO_AMOUNT
from ledger.readers.figures.monthly import columns
from ledger.readers.figures.monthly.columns import COUNTS, item_in
from ledger.readers.figures.periods import is_qualifier
from ledger.readers.figures.questions import heed_standing, question_labels, refuse_overflow
from ledger.readers.layout.keys import CHECK, IGNORE
from ledger.readers.layout.model import Block, Part, Title, cell_at
from ledger.readers.layout.titles import applicable_titles, find_in_nearest_title, own_titles
from ledger.readers.numbers import is_figure
from ledger.readers.questions import CUMULATIVE
from ledger.readers.title_settings import infer_from_subheading, infer_from_titles
from ledger.readers.words import notes
from ledger.readers.words.accounts import account_named_outright
from ledger.readers.words.months import is_month
from ledger.readers.words.statuses import status_in
from ledger.readers.words.subjects import is_cumulative

_ENERGY_OR_DEMAND_UNIT = re.compile(r"(?:[(\[]|\bin )[kmg](?:wh?|vah?)\b")
_COMPARISON_WORDS = re.compile(r"\b(?:variance|difference|(?:last|prior|previous) year)\b")


def _why_rows_under_title_are_left_out(title: str) -> str | None:
    """Says why the rows under a title are not read, if they are not.

    Volumes, variances and last year's figures may stand under a report's own months.
    """
    said = fold(title)
    is_counted = COUNTS.search(said) or _ENERGY_OR_DEMAND_UNIT.search(said)
    is_money = "$" in said or (item_in(said) and not re.search("billed|billing", said))
    if is_counted and not is_money:
        return f"{quoted(title)} is not money"
    is_comparison = _COMPARISON_WORDS.search(said) and not re.search(
        r"\b(?:and|with|vs?|against)\b", said
    )
    return f"{quoted(title)} is only for comparison" if is_comparison else None


def _interpret_report_titles(block: Block) -> None:
    infer_from_titles(block, ("status", "year"))
    if found := find_in_nearest_title(block, item_in):
        block.infer(block.all, found.title.source, item=found.value)
    if found := find_in_nearest_title(block, account_titled):
        conclude_account(block, block.all, found.title)
    for title in own_titles(block):
        if why := _why_rows_under_title_are_left_out(title.text):
            block.leave_out(block.all, why)
        if "$" in title.text:
            break
    for title, is_own in applicable_titles(block, notes=True):
        if is_own and is_cumulative(title.text):
            question = f"{quoted(title.text)} can't be used. {CUMULATIVE.why}"
            block.ask(block.all, question, code=CUMULATIVE.code, period="month")


def _interpret_subheading(block: Block, row: Part, is_left_out: bool) -> None:
    """Concludes what a sub-heading says of the rows below it.

    Rows that are left out stay so, until a sub-heading speaks of money again.
    """
    text = row.text
    is_money = "$" in text or item_in(text) or account_titled(text) or status_in(text)
    if why := _why_rows_under_title_are_left_out(text) or (
        is_left_out and not is_money and "those above are not"
    ):
        block.leave_out(row, why)
    elif is_cumulative(text):
        block.leave_out(row, f"{quoted(text)} is a running total")
    elif not is_month(text):
        heed_standing(block, row)
        conclude_account(block, row, Title(text, row.source))
        columns.conclude_words(block, row, text, {})
        infer_from_subheading(block, row, ["year"])


def naming_texts(block: Block, row: Part) -> list[str]:
    used = (
        c for c in block.label_columns if c.get("is") in ("", "name") and c.get("use") != IGNORE
    )
    return [cell for column in used if (cell := cell_at(row.cells, column.at)).strip()]


def _is_not_money(label: str) -> bool:
    said = fold(label).replace("nuos", "")
    return bool(NO_AMOUNT.search(said) or COUNTS.search(said))


def _leave_out_note_or_comparison_row(block: Block, row: Part) -> None:
    if notes.is_memo(row.text) or notes.is_of_which_line(row.text):
        block.leave_out(row, "it is a note, or part of another line")
    elif any(_COMPARISON_WORDS.match(fold(text)) for text in row.texts):
        block.leave_out(row, "it is only for comparison")
    heed_standing(block, row)


def _interpret_report_row(block: Block, row: Part, above: Mapping[str, str]) -> None:
    _leave_out_note_or_comparison_row(block, row)
    if row.get("use") == IGNORE:
        return
    month = cell_at(row.cells, column.at) if (column := columns.month_column(block)) else ""
    if notes.is_total_of_months(month) or any(map(notes.mentions_total, row.texts)):
        block.infer(row, use=CHECK)
    block.infer(row, status=status_in(month))
    has_account = any(c.get("account") or c.get("is") == "account" for c in block.columns.values())
    for text in naming_texts(block, row):
        columns.conclude_words(block, row, text, above)
        if not has_account or account_named_outright(text):
            columns.conclude_lines_account(block, row, text, above)
        if _is_not_money(text) and not row.get("use"):
            question = f"{quoted(text)} is not money, or is not each month's own amount."
            block.ask(row, question, code="unit-unclear", use=IGNORE)
    question_labels(block, row)


def describe(block: Block) -> None:
    columns.describe_labels(block)
    _interpret_report_titles(block)
    above = block.all.dimensions
    columns.describe_figures(block, above)
    places, is_left_out = [column.at for column in block.figure_columns], False
    for row in block.rows:
        cells = [cell for at in places if (cell := cell_at(row.cells, at)).strip()]
        is_rule = not re.search(r"\w", "".join(row.cells))
        row.is_subheading |= is_rule or not any(is_figure(c) or not is_qualifier(c) for c in cells)
        if not row.is_subheading and not is_left_out:
            _interpret_report_row(block, row, above)
        elif row.is_subheading and not (notes.is_memo(row.text) or notes.is_remark(row.text)):
            _interpret_subheading(block, row, is_left_out)
            is_left_out = row.get("use") == IGNORE
            above |= row.dimensions
    conclude_unit(block)
    refuse_overflow(block)
