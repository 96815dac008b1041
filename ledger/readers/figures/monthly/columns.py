"""Infers what the columns of a billing report are: its labels, and its months or its money.

`above` holds the dimensions that the titles and sub-headings above a line have given.
"""

import re
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise

from domain.values.findings import doubt, error
from domain.values.items import CAPPED_ACCOUNTS, ITEMS, MONTHLY_ITEMS
from domain.values.names import fold, quoted
from domain.values.spelling import words_only
from ledger.readers.figures import headings, questions
from ledger.readers.figures.headings import distinct_cells, sole_value
from ledger.readers.figures.labels import NOT_AN_AMOUNT_PATTERN
from ledger.readers.figures.period_headings import MONTH
from ledger.readers.layout.keys import CHECK, IGNORE, RECORD
from ledger.readers.layout.model import Block, Part, assumed, cell_at
from ledger.readers.numbers import has_figure, is_figure
from ledger.readers.words import notes
from ledger.readers.words.accounts import (
    ACCOUNT_NAMES_PATTERN,
    DISPLAY_NAMES,
    NUOS,
    account_named_outright,
    account_of_bare_label,
    likeliest_account,
)
from ledger.readers.words.gst import EXCLUDED, INCLUDED, gst_basis_in, without_gst
from ledger.readers.words.months import is_month
from ledger.readers.words.signs import debit_or_credit
from ledger.readers.words.statuses import (
    is_status,
    posting_state_in,
    posting_state_of_cell,
    status_in,
    without_status,
)
from ledger.readers.words.subjects import subjects_in
from ledger.readers.words.units import bracketed_texts, is_unit
from ledger.readers.words.years import years_in

QUANTITY_PATTERN = re.compile(
    r"\b(?:volumes?|quantit(?:y|ies)|qty|statistics|nmis|reads|hours|fte|count)\b(?! charge)"
    r"|\b(?:bills|invoices) issued|customer numbers"
)
_DERIVED_OR_NON_MONEY_HEADING_PATTERN = re.compile(
    r"%|/(?:[kmg]w|cust|day)|\b(?:var|diff|change|growth|days|period|code|no|id|gl|customers"
    r"|price|rate|average|check|balance|net(?! (?:amount|revenue))|under|over|cum|py|ly"
    r"|scale|scaling|multiplier|factor|sign)\b"
)
_HEADING_REGEX_BY_DIMENSION = {
    "distributor": "distributor(?: name)?|dnsp",
    "year": "(?:regulatory |financial )?year",
    "name": "name",
    "note": "notes?",
}
# A column under one of these headings tells one line from another, so it joins the line's name.
_NAME_COLUMN_HEADING_PATTERN = re.compile(
    r"\b(?:class|tariff|ntc|code|component|charge|supplier|payee|description|line|name|segment|item"
    r"|category|region|customer|product|scheme|type|group|gl|account|retailer|service|vendor)|^$"
)
_GENERIC_LABEL_WORD_PATTERN = re.compile(
    rf"\$\S*|\b(?:{ACCOUNT_NAMES_PATTERN}|metering|revenues?|billings?|billed|expenditure|monthly"
    r"|nominal|grand|sub-?|(?:sub)?totals?)\b|[\W_]"
)
_NO_MONEY_OR_NAME_SKIP_REASON = "it holds no money and names no line"


@lru_cache(maxsize=4096)
def names_a_line(label: str) -> bool:
    """Says whether a label has more to it than an account, an item, a status, a unit or GST."""
    return bool(_GENERIC_LABEL_WORD_PATTERN.sub("", fold(without_status(without_gst(label)))))


@lru_cache(maxsize=4096)
def monthly_item_in(text: str) -> str | None:
    """Gives revenue or expenditure, if the text is about just one of them."""
    text = re.sub(r"cost centre|billing (?:period|month|code|system)", "", fold(text))
    return sole_value(subject for subject in subjects_in(text) if subject in MONTHLY_ITEMS)


def _without_nuos(label: str) -> str:
    """In a billing report, NUoS is a total to be checked, and no reason to leave a line out."""
    return fold(label).replace("nuos", "")


def names_quantity_or_comparison(label: str) -> bool:
    text = _without_nuos(label)
    return bool(NOT_AN_AMOUNT_PATTERN.search(text) or QUANTITY_PATTERN.search(text))


def month_column(block: Block) -> Part | None:
    """Gives the column of months, which a report has only if its months run down."""
    return next((column for column in block.label_columns if column.get("is") == MONTH), None)


def infer_item_status_and_unit(
    block: Block, part: Part, text: str, above: Mapping[str, str]
) -> None:
    # Under a title of expenditure, `Billed by AEMO` is not revenue.
    stays_expenditure = above.get("item") == "expenditure" and "revenue" not in fold(text)
    item, status = None if stays_expenditure else monthly_item_in(text), status_in(text)
    block.infer(part, item=item, status=status, unit=headings.sole_money_unit(text))
    if status and above.get("status", status) != status and re.search(r"\w plan\b", fold(text)):
        question = f"{quoted(text)} is read as {status}, but Plan may be only part of its name."
        answer = above["status"] or status
        block.ask(part, question, code="status-unclear", make=doubt, status=answer)


def infer_line_account(block: Block, line: Part, text: str, above: Mapping[str, str]) -> None:
    """Takes a line's account from its label, where that is safe.

    `Metering services` may be a line of DUoS, and Transmission may be a class of customer.
    """
    if not (account := likeliest_account(text)):
        return
    is_hint = headings.only_hints_at(account, text)
    if is_hint and account in CAPPED_ACCOUNTS and above.get("item") == "expenditure":
        return
    expected = above.get("account") or (block.file.defaults.account if is_hint else None)
    if account == NUOS:
        block.infer(line, use=CHECK)
    elif not expected or expected in (NUOS, account) or not names_a_line(text):
        block.infer(line, account=account)
    else:
        name = DISPLAY_NAMES.get(expected, expected)
        question = f"{quoted(text)} names another account than {name}."
        make = doubt if is_hint else error
        block.ask(line, question, code="account-unclear", make=make, account=account)


def _dimension_of_text_column(heading: str, cells: set[str]) -> str | None:
    """Gives what a column of text holds, such as the year or the account.

    A column headed Account or Item may hold the report's own labels instead, so its cells decide.
    """
    for key, regex in _HEADING_REGEX_BY_DIMENSION.items():
        if re.fullmatch(regex, heading):
            return key
    asks_if_void = posting_state_of_cell(heading, "yes") or posting_state_of_cell(heading, "no")
    tests: dict[str, Callable[[str], object]] = {
        "sign": debit_or_credit,
        "standing": lambda cell: asks_if_void or posting_state_in(cell),
        "unit": is_unit,
        "status": lambda cell: heading == "status" and (is_status(cell) or posting_state_in(cell)),
        "account": lambda cell: heading == "account" and account_of_bare_label(cell),
        "item": lambda cell: heading == "item" and fold(cell).replace(" ", "_") in ITEMS,
    }
    cells = {cell for cell in cells if not notes.mentions_total(cell)}
    return next((key for key, test in tests.items() if cells and all(map(test, cells))), None)


def _last_possible_name_column(block: Block) -> int:
    """Gives the index of the last column whose text may be part of a line's name.

    Text to the right of the figures is a remark, unless only it can tell the rows apart.
    """
    if month := month_column(block):
        last = max(month.at, block.left)
        labels = [at for at in block.labels if at <= last]
        lines = filter(has_figure, block.body_rows())
        keys = [tuple(cell_at(cells, at) for at in labels) for _, cells in lines]
        return last if len(set(keys)) == len(keys) else max(block.columns)
    return block.left if block.first_column < block.left else max(block.columns)


def _choose_column_listing_months(block: Block) -> None:
    """Where months run down, one column of labels holds the month and the rest name the line."""
    block.row_is = "name"
    columns = sorted(block.label_columns, key=lambda column: MONTH not in words_only(column.text))
    if columns and not month_column(block):
        dated = (column for column in columns if any(map(is_month, distinct_cells(block, column))))
        block.infer(next(dated, columns[0]), **{"is": MONTH})


def _is_notes_gst_date_or_stray_number_column(
    block: Block, heading: str, cells: Collection[str]
) -> bool:
    """Says whether a column is headed as notes, GST or dates, or holds numbers that name nothing.

    Numbers beside a column of months are no names, unless they are tariffs' codes.
    """
    if notes.is_memo(heading) or re.search("comment|gst|date", heading):
        return True
    are_numbers = bool(month_column(block)) and all(map(is_figure, cells))
    return are_numbers and not re.search("tariff|ntc", heading)


def _doubt_unknown_columns_joined_in_name(block: Block, name_columns: list[Part]) -> None:
    for column in name_columns:
        is_known = _NAME_COLUMN_HEADING_PATTERN.search(words_only(column.text))
        if len(name_columns) > 1 and not is_known:
            question = f"the column {quoted(column.text)} is not understood, and joins each name."
            block.ask(column, question, code="column-unclear", make=doubt, use=IGNORE)


def describe_label_columns(block: Block) -> None:
    """Each column of text gives a dimension, is left out, or joins the name of each line."""
    if block.row_is == MONTH:
        _choose_column_listing_months(block)
    elif MONTH in block.column_is:
        headings.update_label_columns(block, MONTH)
    last, name_columns = _last_possible_name_column(block), []
    for column in [c for c in block.label_columns if not (c.get("is") or c.get("use"))]:
        cells, heading = distinct_cells(block, column), words_only(column.text)
        if key := _dimension_of_text_column(heading, cells):
            block.infer(column, **{"is": key})
        elif any(names_a_line(cell) and not is_status(cell) for cell in cells):
            if column.at > last or _is_notes_gst_date_or_stray_number_column(block, heading, cells):
                block.leave_out(column, _NO_MONEY_OR_NAME_SKIP_REASON)
            if column.get("use") != IGNORE:
                name_columns.append(column)
    _doubt_unknown_columns_joined_in_name(block, name_columns)


def _doubt_part_month_heading(block: Block, column: Part) -> None:
    for aside in bracketed_texts(column.text):
        if re.search(r"\b(?:to|till|until|part\w*|mtd|days?|weeks?|as at)\b", fold(aside)):
            question = f"{quoted(column.text)} may be part of a month, but is read as all of it."
            block.ask(column, question, code="part-of-year", make=doubt, use=IGNORE)


def _inherit_month_from_left(block: Block, before: Part, column: Part) -> None:
    """A month that was merged over its Budget and Actual heads only the first of them in a CSV."""
    month = before.get(MONTH, before.texts[0])
    is_blank_above = column.text and not column.texts[0].strip()
    if is_blank_above and is_month(month) and not any(map(is_month, column.texts)):
        block.infer(column, headings.CARRIED_FROM_LEFT, month=month)


def _read_column_as_month_or_total_or_leave_out(block: Block, column: Part) -> None:
    is_total = any(map(notes.is_total_of_months, column.texts))
    if is_total or account_named_outright(column.text) == NUOS:
        block.infer(column, use=CHECK)
        if not block.all.get("year"):
            block.infer(block.all, column.source, year=sole_value(years_in(column.text)))
    elif any(map(is_month, column.texts)) or column.get(MONTH):
        others = [text for text in column.texts if not is_month(text)]
        block.infer(column, year=sole_value(years_in(*others)))
        headings.infer_period_qualifiers(block, column)
        _doubt_part_month_heading(block, column)
        questions.ask_about_labels(block, column)
    elif distinct_cells(block, column):
        if column.text:
            questions.leave_out_column(block, column, "it is not a month")
        else:
            question = f"column {column.name} has figures, but no month heads it."
            block.ask(column, question, code="bad-heading", month="2026-07", use=IGNORE)


def _why_months_down_column_is_left_out(block: Block, column: Part) -> str | None:
    text, figure_columns = column.text, block.figure_columns
    all_headings = (other.text for other in figure_columns)
    if gst_basis_in(text) == {INCLUDED} and EXCLUDED in gst_basis_in(*all_headings):
        return "it includes GST"
    is_not_money = _DERIVED_OR_NON_MONEY_HEADING_PATTERN.search(_without_nuos(text))
    if is_not_money or notes.is_of_which_line(text) or names_quantity_or_comparison(text):
        return "it is worked out, or is not money"
    month = month_column(block)
    is_before_month = month and column.at < month.at < figure_columns[-1].at
    is_money = monthly_item_in(text) or "$" in text or status_in(text)
    return _NO_MONEY_OR_NAME_SKIP_REASON if is_before_month and not is_money else None


def _infer_meaning_of_column_in_months_down_table(
    block: Block, column: Part, above: Mapping[str, str]
) -> None:
    text = column.text
    if why := _why_months_down_column_is_left_out(block, column):
        questions.leave_out_column(block, column, why)
    questions.leave_out_if_cancelled(block, column)
    if column.get("use") != IGNORE:
        infer_item_status_and_unit(block, column, text, above)
        block.infer(column, sign=debit_or_credit(re.sub(r"\(.*\)|\$", "", text).rstrip("s ")))
        infer_line_account(block, column, text, above)
        block.infer(column, year=sole_value(years_in(text)))
        block.infer(column, use=CHECK if notes.mentions_total(text) else None)
        questions.ask_about_labels(block, column)


def _assign_meanings_to_month_and_total_columns(block: Block, columns: Sequence[Part]) -> None:
    for before, column in pairwise(columns):
        _inherit_month_from_left(block, before, column)
    for column in columns:
        _read_column_as_month_or_total_or_leave_out(block, column)
    for key in ("status", "year", "account"):
        headings.carry_heading_right(block, key, [c for c in columns if not c.get("use")])


def describe_figure_columns(block: Block, above: Mapping[str, str]) -> None:
    columns = block.figure_columns
    if MONTH in block.column_is or any(column.get(MONTH) for column in columns):
        _assign_meanings_to_month_and_total_columns(block, columns)
        return
    filled = [column for column in columns if distinct_cells(block, column)]
    for column in filled:
        _infer_meaning_of_column_in_months_down_table(block, column, above)
    used = [column for column in filled if column.get("use") != IGNORE]
    if all(column.get("use") == CHECK for column in used):
        for column in used:
            why = assumed("a total is recorded for want of its parts")
            block.infer(column, why, use=RECORD, account=account_named_outright(column.text))
