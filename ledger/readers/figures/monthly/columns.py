"""Concludes what the columns of a billing report are: its labels, and its months or its money."""

import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from itertools import pairwise

from domain.values.findings import doubt, error
from domain.values.items import CAPPED_ACCOUNTS, ITEMS, METERING, MONTHLY_ITEMS
from domain.values.names import fold, quoted
from domain.values.spelling import words_only
from ledger.readers.figures.headings import (
    RUNS_ON,
    cells_under,
    conclude_qualifiers,
    follow_moved_labels,
    only,
    run_on_headings,
)
from ledger.readers.figures.labels import NO_AMOUNT
from ledger.readers.figures.periods import MONTH
from ledger.readers.figures.questions import heed_standing, leave_out_column, question_labels
from ledger.readers.layout.keys import CHECK, IGNORE, RECORD
from ledger.readers.layout.model import ASSUMED, Block, Part, cell_at
from ledger.readers.numbers import is_figure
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
from ledger.readers.words.units import bracketed_texts, is_unit, money_units_in
from ledger.readers.words.years import years_in

COUNTS = re.compile(
    r"\b(?:volumes?|quantit(?:y|ies)|qty|statistics|nmis|reads|hours|fte|count)\b(?! charge)"
    r"|\b(?:bills|invoices) issued|customer numbers"
)
_DERIVED_COLUMN = re.compile(
    r"%|/(?:[kmg]w|cust|day)|\b(?:var|diff|change|growth|days|period|code|no|id|gl|customers"
    r"|price|rate|average|check|balance|net(?! (?:amount|revenue))|under|over|cum|py|ly"
    r"|scale|scaling|multiplier|factor|sign)\b"
)
_DIMENSION_HEADINGS = {
    "distributor": "distributor(?: name)?|dnsp",
    "year": "(?:regulatory |financial )?year",
    "name": "name",
    "note": "notes?",
}
# A column under one of these headings tells one line from another, so it joins the line's name.
_LINE_NAME_HEADINGS = re.compile(
    r"\b(?:class|tariff|ntc|code|component|charge|supplier|payee|description|line|name|segment|item"
    r"|category|region|customer|product|scheme|type|group|gl|account|retailer|service|vendor)|^$"
)
_WORDS_NOT_IN_A_NAME = re.compile(
    rf"\$\S*|\b(?:{ACCOUNT_NAMES_PATTERN}|metering|revenues?|billings?|billed|expenditure|monthly|nominal"
    r"|grand|sub-?|(?:sub)?totals?)\b|[\W_]"
)


@lru_cache(maxsize=4096)
def is_a_name(label: str) -> bool:
    """Says whether a label names a line, and is not just an account, item, status, unit or GST."""
    return bool(_WORDS_NOT_IN_A_NAME.sub("", fold(without_status(without_gst(label)))))


@lru_cache(maxsize=4096)
def item_in(text: str) -> str | None:
    said = re.sub(r"cost centre|billing (?:period|month|code|system)", "", fold(text))
    return only(subject for subject in subjects_in(said) if subject in MONTHLY_ITEMS)


def month_column(block: Block) -> Part | None:
    """Gives the column of months, which a report has only if its months run down."""
    return next((column for column in block.label_columns if column.get("is") == MONTH), None)


def conclude_words(block: Block, part: Part, text: str, above: Mapping[str, str]) -> None:
    """Concludes what a row's or a column's text says of its figures.

    Under a title of expenditure, `Billed by AEMO` is not revenue.
    """
    keeps_item = above.get("item") == "expenditure" and "revenue" not in fold(text)
    item = None if keeps_item else item_in(text)
    status, titled = status_in(text), above.get("status")
    block.infer(part, item=item, status=status, unit=only(money_units_in(text)))
    if status and titled not in (None, status) and re.search(r"\w plan\b", fold(text)):
        question = f"{quoted(text)} is read as {status}, but Plan may be only part of its name."
        block.ask(part, question, code="status-unclear", make=doubt, status=titled or status)


def conclude_lines_account(block: Block, line: Part, text: str, above: Mapping[str, str]) -> None:
    """Concludes a line's account from its label, where that is safe.

    `Metering services` may be a line of DUoS, and Transmission may be a class of customer.
    """
    account = likeliest_account(text)
    is_firm = account_named_outright(text) or account == METERING
    ours = above.get("account") or (None if is_firm else block.file.defaults.account)
    if not account or (
        account in CAPPED_ACCOUNTS and above.get("item") == "expenditure" and not is_firm
    ):
        return
    if account == NUOS:
        block.infer(line, use=CHECK)
    elif not ours or ours in (NUOS, account) or not is_a_name(text):
        block.infer(line, account=account)
    else:
        question = f"{quoted(text)} names another account than {DISPLAY_NAMES.get(ours, ours)}."
        make = error if is_firm else doubt
        block.ask(line, question, code="account-unclear", make=make, account=account)


def _dimension_held_by_text_column(heading: str, cells: set[str]) -> str | None:
    """Gives the dimension that a column of text holds, such as the year or the account.

    A column headed Account or Item may hold the report's own labels instead.
    """
    if key := next(
        (key for key, each in _DIMENSION_HEADINGS.items() if re.fullmatch(each, heading)), None
    ):
        return key
    asks_standing = posting_state_of_cell(heading, "yes") or posting_state_of_cell(heading, "no")
    tests: dict[str, Callable[[str], object]] = {
        "sign": debit_or_credit,
        "standing": lambda cell: asks_standing or posting_state_in(cell),
        "unit": is_unit,
        "status": lambda cell: heading == "status" and (is_status(cell) or posting_state_in(cell)),
        "account": lambda cell: heading == "account" and account_of_bare_label(cell),
        "item": lambda cell: heading == "item" and fold(cell).replace(" ", "_") in ITEMS,
    }
    cells = {cell for cell in cells if not notes.mentions_total(cell)}
    return next((key for key, test in tests.items() if cells and all(map(test, cells))), None)


def _last_column_that_may_name_a_line(block: Block) -> int:
    """Gives the last column that may name a line.

    Text to the right of the figures is a remark, unless only it can tell the rows apart.
    """
    if month := month_column(block):
        last = max(month.at, block.left)
        places = [at for at in block.labels if at <= last]
        lines = (cells for _, cells in block.body_rows() if any(map(is_figure, cells)))
        keys = [tuple(cell_at(cells, at) for at in places) for cells in lines]
        return last if len(set(keys)) == len(keys) else max(block.columns)
    return block.left if block.first_column < block.left else max(block.columns)


def _mark_column_that_holds_months(block: Block) -> None:
    """Where a row's label is its month, one column holds the month and the rest name the line."""
    block.row_is = "name"
    columns = sorted(block.label_columns, key=lambda each: MONTH not in words_only(each.text))
    dated = [each for each in columns if any(map(is_month, cells_under(block, each)))]
    if columns and not month_column(block):
        block.infer((dated or columns)[0], **{"is": MONTH})


def _mark_text_column_and_say_if_naming(block: Block, column: Part, last: int) -> bool:
    """Concludes what a column of text is, and says whether it joins each line's name."""
    cells, heading = cells_under(block, column), words_only(column.text)
    if key := _dimension_held_by_text_column(heading, cells):
        block.infer(column, **{"is": key})
    if key or all(is_status(cell) or not is_a_name(cell) for cell in cells):
        return False
    are_numbers = month_column(block) and all(map(is_figure, cells))
    is_aside = notes.is_memo(heading) or re.search("comment|gst|date", heading)
    if is_aside or column.at > last or (are_numbers and not re.search("tariff|ntc", heading)):
        block.leave_out(column, "it holds no money and names no line")
    return column.get("use") != IGNORE


def describe_labels(block: Block) -> None:
    """Concludes what each column of labels is.

    A column of text joins the name unasked if it is alone, or its heading shows that it may.
    """
    if block.row_is == MONTH:
        _mark_column_that_holds_months(block)
    elif MONTH in block.column_is:
        follow_moved_labels(block, MONTH)
    last = _last_column_that_may_name_a_line(block)
    unsettled = [each for each in block.label_columns if not (each.get("is") or each.get("use"))]
    naming = [each for each in unsettled if _mark_text_column_and_say_if_naming(block, each, last)]
    for column in naming:
        if len(naming) > 1 and not _LINE_NAME_HEADINGS.search(words_only(column.text)):
            question = f"the column {quoted(column.text)} is not understood, and joins each name."
            block.ask(column, question, code="column-unclear", make=doubt, use=IGNORE)


def _question_part_of_month(block: Block, column: Part) -> None:
    for aside in bracketed_texts(column.text):
        if re.search(r"\b(?:to|till|until|part\w*|mtd|days?|weeks?|as at)\b", fold(aside)):
            question = f"{quoted(column.text)} may be part of a month, but is read as all of it."
            block.ask(column, question, code="part-of-year", make=doubt, use=IGNORE)


def _inherit_month_from_left(block: Block, before: Part, column: Part) -> None:
    """Gives a column the month of the one before it.

    A CSV has lost the merge of a month over its Budget and Actual.
    """
    month = before.get(MONTH, before.texts[0])
    is_bare = column.text and not column.texts[0].strip()
    if is_bare and is_month(month) and not any(map(is_month, column.texts)):
        block.infer(column, RUNS_ON, month=month)


def _interpret_month_column(block: Block, column: Part) -> None:
    if (
        any(map(notes.is_total_of_months, column.texts))
        or account_named_outright(column.text) == NUOS
    ):
        block.infer(column, use=CHECK)
        if not block.all.get("year"):
            block.infer(block.all, column.source, year=only(map(str, years_in(column.text))))
    elif any(map(is_month, column.texts)) or column.get(MONTH):
        others = [text for text in column.texts if not is_month(text)]
        block.infer(column, year=only(map(str, years_in(*others))))
        conclude_qualifiers(block, column)
        _question_part_of_month(block, column)
        question_labels(block, column)
    elif cells_under(block, column) and column.text:
        leave_out_column(block, column, "it is not a month")
    elif cells_under(block, column):
        question = f"column {column.name} has figures, but no month heads it."
        block.ask(column, question, code="bad-heading", month="2026-07", use=IGNORE)


def _why_column_is_not_money(block: Block, column: Part) -> str | None:
    text, said, month = column.text, fold(column.text).replace("nuos", ""), month_column(block)
    is_before_month = month and column.at < month.at < block.figure_columns[-1].at
    others = (each.text for each in block.figure_columns)
    if gst_basis_in(text) == {INCLUDED} and EXCLUDED in gst_basis_in(*others):
        return "it includes GST"
    if notes.is_of_which_line(text) or any(
        p.search(said) for p in (NO_AMOUNT, COUNTS, _DERIVED_COLUMN)
    ):
        return "it is worked out, or is not money"
    says_money = item_in(text) or "$" in text or status_in(text)
    return "it holds no money and names no line" if is_before_month and not says_money else None


def _interpret_money_column(block: Block, column: Part, above: Mapping[str, str]) -> None:
    text = column.text
    if why := _why_column_is_not_money(block, column):
        leave_out_column(block, column, why)
    heed_standing(block, column)
    if column.get("use") != IGNORE:
        conclude_words(block, column, text, above)
        block.infer(column, sign=debit_or_credit(re.sub(r"\(.*\)|\$", "", text).rstrip("s ")))
        conclude_lines_account(block, column, text, above)
        block.infer(column, year=only(map(str, years_in(text))))
        block.infer(column, use=CHECK if notes.mentions_total(text) else None)
        question_labels(block, column)


def _interpret_month_columns(block: Block, columns: list[Part]) -> None:
    for before, column in pairwise(columns):
        _inherit_month_from_left(block, before, column)
    for column in columns:
        _interpret_month_column(block, column)
    for key in ("status", "year", "account"):
        run_on_headings(block, key, [column for column in columns if not column.get("use")])


def describe_figures(block: Block, above: Mapping[str, str]) -> None:
    columns = block.figure_columns
    if MONTH in block.column_is or any(column.get(MONTH) for column in columns):
        _interpret_month_columns(block, columns)
        return
    filled = [column for column in columns if cells_under(block, column)]
    for column in filled:
        _interpret_money_column(block, column, above)
    read = [column for column in filled if column.get("use") != IGNORE]
    if all(column.get("use") == CHECK for column in read):
        for column in read:
            why = f"{ASSUMED}: a total is recorded for want of its parts"
            block.infer(column, why, use=RECORD, account=account_named_outright(column.text))
