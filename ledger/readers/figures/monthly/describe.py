"""Infers what the titles and rows of a billing report are, whichever way its months run.

`above` holds the dimensions that the titles and sub-headings above a row have given.
"""

import re
from collections.abc import Mapping

from domain.values.names import fold, quoted
from ledger.readers.figures import questions
from ledger.readers.figures.headings import account_in_title, infer_account, infer_table_unit
from ledger.readers.figures.monthly import columns
from ledger.readers.figures.monthly.columns import monthly_item_in
from ledger.readers.figures.period_headings import is_period_qualifier
from ledger.readers.layout.keys import CHECK, IGNORE
from ledger.readers.layout.model import Block, Part, Title, cell_at
from ledger.readers.layout.titles import applicable_titles, find_in_nearest_title, own_titles
from ledger.readers.questions import CUMULATIVE
from ledger.readers.title_settings import infer_from_subheading, infer_from_titles
from ledger.readers.words import notes
from ledger.readers.words.accounts import account_named_outright
from ledger.readers.words.months import is_month
from ledger.readers.words.statuses import status_in
from ledger.readers.words.subjects import is_cumulative

_ENERGY_OR_DEMAND_UNIT_PATTERN = re.compile(r"(?:[(\[]|\bin )[kmg](?:wh?|vah?)\b")
_VARIANCE_OR_PRIOR_YEAR_PATTERN = re.compile(
    r"\b(?:variance|difference|(?:last|prior|previous) year)\b"
)


def _why_section_is_left_out(title: str) -> str | None:
    """Volumes, variances and last year's figures may stand under a report's own months."""
    text = fold(title)
    is_quantity = columns.QUANTITY_PATTERN.search(text) or _ENERGY_OR_DEMAND_UNIT_PATTERN.search(
        text
    )
    is_money = "$" in text or (monthly_item_in(text) and not re.search("billed|billing", text))
    if is_quantity and not is_money:
        return f"{quoted(title)} is not money"
    has_both_sides = re.search(r"\b(?:and|with|vs?|against)\b", text)
    if _VARIANCE_OR_PRIOR_YEAR_PATTERN.search(text) and not has_both_sides:
        return f"{quoted(title)} is only for comparison"
    return None


def _infer_layout_from_report_titles(block: Block) -> None:
    """Infers a report's status, year, item and account from its titles.

    It also leaves out a table of volumes or comparisons, and asks about one of running totals.
    """
    infer_from_titles(block, ("status", "year"))
    if item := find_in_nearest_title(block, monthly_item_in):
        block.infer(block.all, item.title.source, item=item.value)
    if account := find_in_nearest_title(block, account_in_title):
        infer_account(block, block.all, account.title)
    for title in own_titles(block):
        if why := _why_section_is_left_out(title.text):
            block.leave_out(block.all, why)
        if "$" in title.text:
            break
    for title, is_own in applicable_titles(block, notes=True):
        if is_own and is_cumulative(title.text):
            question = f"{quoted(title.text)} can't be used. {CUMULATIVE.why}"
            block.ask(block.all, question, code=CUMULATIVE.code, period="month")


def _infer_or_leave_out_section_by_subheading(
    block: Block, row: Part, follows_ignored_rows: bool
) -> None:
    """Leaves out a sub-heading's section, or infers the settings that it gives its rows.

    Once a section is left out, so is each later one, until a sub-heading mentions money.
    """
    text = row.text
    is_money = "$" in text or monthly_item_in(text) or account_in_title(text) or status_in(text)
    if why := _why_section_is_left_out(text):
        block.leave_out(row, why)
    elif follows_ignored_rows and not is_money:
        block.leave_out(row, "those above are not")
    elif is_cumulative(text):
        block.leave_out(row, f"{quoted(text)} is a running total")
    elif not is_month(text):
        questions.leave_out_if_cancelled(block, row)
        infer_account(block, row, Title(text, row.source))
        columns.infer_item_status_and_unit(block, row, text, {})
        infer_from_subheading(block, row, ["year"])


def name_cells(block: Block, row: Part) -> list[str]:
    """Gives the cells of a row that make up its line's name."""
    used = (
        c for c in block.label_columns if c.get("is") in ("", "name") and c.get("use") != IGNORE
    )
    return [cell for column in used if (cell := cell_at(row.cells, column.at)).strip()]


def _infer_row_settings_from_its_names(block: Block, row: Part, above: Mapping[str, str]) -> None:
    columns_give_account = any(
        c.get("account") or c.get("is") == "account" for c in block.columns.values()
    )
    for text in name_cells(block, row):
        columns.infer_item_status_and_unit(block, row, text, above)
        if not columns_give_account or account_named_outright(text):
            columns.infer_line_account(block, row, text, above)
        if columns.names_quantity_or_comparison(text) and not row.get("use"):
            question = f"{quoted(text)} is not money, or is not each month's own amount."
            block.ask(row, question, code="unit-unclear", use=IGNORE)


def _infer_row_meaning_or_leave_it_out(block: Block, row: Part, above: Mapping[str, str]) -> None:
    if notes.is_memo(row.text) or notes.is_of_which_line(row.text):
        block.leave_out(row, "it is a note, or part of another line")
    elif any(_VARIANCE_OR_PRIOR_YEAR_PATTERN.match(fold(text)) for text in row.texts):
        block.leave_out(row, "it is only for comparison")
    questions.leave_out_if_cancelled(block, row)
    if row.get("use") == IGNORE:
        return
    month = cell_at(row.cells, column.at) if (column := columns.month_column(block)) else ""
    if notes.is_total_of_months(month) or any(map(notes.mentions_total, row.texts)):
        block.infer(row, use=CHECK)
    block.infer(row, status=status_in(month))
    _infer_row_settings_from_its_names(block, row, above)
    questions.ask_about_labels(block, row)


def describe_report(block: Block) -> None:
    columns.describe_label_columns(block)
    _infer_layout_from_report_titles(block)
    above = block.all.dimensions
    columns.describe_figure_columns(block, above)
    figure_columns, is_section_ignored = block.figure_columns, False
    for row in block.rows:
        cells = [cell for c in figure_columns if (cell := cell_at(row.cells, c.at)).strip()]
        is_ruled_line = not re.search(r"\w", "".join(row.cells))
        row.is_subheading |= is_ruled_line or all(map(is_period_qualifier, cells))
        if not row.is_subheading and not is_section_ignored:
            _infer_row_meaning_or_leave_it_out(block, row, above)
        elif row.is_subheading and not (notes.is_memo(row.text) or notes.is_remark(row.text)):
            _infer_or_leave_out_section_by_subheading(block, row, is_section_ignored)
            is_section_ignored = row.get("use") == IGNORE
            above |= row.dimensions
    infer_table_unit(block)
    questions.refuse_cells_past_headings(block)
