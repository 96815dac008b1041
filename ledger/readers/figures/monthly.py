"""Concludes what the rows and columns of a billing report are, whichever way its months run."""

import re
from collections.abc import Callable
from functools import lru_cache

from domain.values.findings import doubt, error
from domain.values.items import BY_MONTH, CAPPED, ITEMS
from domain.values.names import fold, quoted, tidy
from domain.values.spelling import words
from ledger.readers.figures.labels import NO_AMOUNT
from ledger.readers.figures.shapes import MONTH, is_month, is_qualifier
from ledger.readers.figures.wording import (
    NOT_MONEY,
    account_titled,
    conclude_account,
    conclude_unit,
    heed_standing,
    only,
    question_labels,
    question_titles,
    refuse_overflow,
    run_on_headings,
)
from ledger.readers.layout.keys import CHECK, IGNORE
from ledger.readers.layout.model import Block, Part, Title, cell_at
from ledger.readers.layout.titles import nearest_title, reaching
from ledger.readers.numbers import is_figure
from ledger.readers.words import notes
from ledger.readers.words.accounts import LABELS, NUOS, account_in, account_named
from ledger.readers.words.said import CUMULATIVE, said_in, subjects_in
from ledger.readers.words.signs import side_of
from ledger.readers.words.statuses import (
    is_status,
    standing_of,
    standing_under,
    status_in,
    statuses_in,
)
from ledger.readers.words.units import is_unit
from ledger.readers.words.years import years_in

_HEADINGS = {
    "distributor": "distributor(?: name)?|dnsp",
    "year": "(?:regulatory |financial )?year",
    "name": "name",
    "note": "notes?",
}
# A column under one of these headings tells one line from another, so it joins the line's name.
_NAMING = re.compile(
    r"\b(?:class|tariff|ntc|code|component|charge|supplier|payee|description|line|name|segment|item"
    r"|category|region|customer|product|scheme|type|group|gl|account|retailer|service|vendor)|^$"
)
_NO_NAME = re.compile(
    r"\$\S*|\b(?:revenues?|billings?|billed|expenditure|duos|dppc|tuos|js[ao]?|juos|nuos|metering"
    r"|actuals?|estimated?|forecast|budget|plan|monthly|grand|sub-?|(?:sub)?totals?|nominal)\b|[\W_]"
)
_COUNTS = re.compile(
    r"\b(?:volumes?|quantit(?:y|ies)|qty|statistics|nmis|reads|hours|fte|count)\b(?! charge)"
    r"|\b(?:bills|invoices) issued|customer numbers"
)
_WORKED_OUT = re.compile(
    r"%|/(?:[kmg]w|cust|day)|\b(?:var|diff|change|growth|days|period|code|no|id|gl|customers"
    r"|price|rate|average|check|balance|net|under|over|cum|py|ly|previous year)\b"
)


def is_a_name(label: str) -> bool:
    """Other labels give only an account, an item, a status or a unit."""
    return bool(_NO_NAME.sub("", fold(label)))


@lru_cache(maxsize=4096)
def item_in(text: str) -> str | None:
    said = re.sub(r"cost centre|billing (?:period|month|code|system)", "", fold(text))
    return only(subject for subject in subjects_in(said) if subject in BY_MONTH)


def runs_across(block: Block) -> bool:
    return MONTH in block.column_is or any(c.get(MONTH) for c in block.figure_columns)


def _is_not_money(title: str) -> bool:
    said = fold(title)
    counts = _COUNTS.search(said) or re.search(r"(?:[(\[]|\bin )[kmg](?:wh?|vah?)\b", said)
    is_billed_money = item_in(said) and not (counts and re.search("billed|billing", said))
    return bool(counts) and "$" not in said and not is_billed_money and not notes.is_memo(said)


def _cells_in(block: Block, column: Part) -> set[str]:
    """This doesn't use the block's rows, whose labels depend on what each column is."""
    lines = (cells for _, cells in block.body() if any(map(is_figure, cells)))
    found = {cell_at(cells, column.at) for cells in lines}
    return {cell for cell in found if notes.no_figure(cell) != notes.ABSENT}


def _dimension_of(column: Part, cells: set[str]) -> str | None:
    """A column headed Account or Item may hold our words, or the report's own labels."""
    heading, cells = words(column.text), {cell for cell in cells if not notes.names_total(cell)}
    if key := next((key for key, each in _HEADINGS.items() if re.fullmatch(each, heading)), None):
        return key
    tests: dict[str, Callable[[str], object]] = {
        "sign": side_of,
        "standing": lambda cell: (
            standing_of(cell)
            or (len(cell) < 6 and any(standing_under(heading, each) for each in ("yes", "no")))
        ),
        "unit": is_unit,
        "status": lambda cell: heading == "status" and (is_status(cell) or standing_of(cell)),
        "account": lambda cell: heading == "account" and account_named(cell),
        "item": lambda cell: heading == "item" and fold(cell).replace(" ", "_") in ITEMS,
    }
    return next((key for key, test in tests.items() if cells and all(map(test, cells))), None)


def _find_month_column(block: Block) -> None:
    if block.row_is == MONTH:
        block.row_is = "name"
        columns = sorted(block.label_columns, key=lambda c: MONTH not in words(c.text))
        if not any(column.get("is") == MONTH for column in columns):
            dated = (c for c in columns if any(map(is_month, _cells_in(block, c))))
            block.conclude(next(dated, columns[0] if columns else block.all), **{"is": MONTH})


def _describe_labels(block: Block) -> None:
    """A column of text joins the name only if it is the first, or its heading shows that it may."""
    _find_month_column(block)
    month = next((c.at for c in block.label_columns if c.get("is") == MONTH), -1)
    months = [cell_at(cells, month) for _, cells in block.body() if month >= 0]
    edge = max(month, block.left) if len(set(months)) == len(months) else max(block.columns)
    is_named = False
    for column in (c for c in block.label_columns if not (c.get("is") or c.get("use"))):
        cells, heading = _cells_in(block, column), words(column.text)
        is_understood = all(is_status(c) or not is_a_name(c) for c in cells)
        is_number = (
            month >= 0 and all(map(is_figure, cells)) and not re.search("tariff|ntc", heading)
        )
        if key := _dimension_of(column, cells):
            block.conclude(column, **{"is": key})
        elif is_understood:
            continue
        elif (
            is_number
            or notes.is_memo(heading)
            or re.search("comment|gst|date", heading)
            or (column.at > edge and (is_named or month >= 0))
        ):
            block.leave_out(column, "it holds no money and names no line")
        elif is_named and not _NAMING.search(heading):
            question = f"the column {quoted(column.text)} is not understood, and joins each name."
            block.ask(column, question, code="column-unclear", make=doubt, use=IGNORE)
        else:
            is_named = True


def _conclude_words(block: Block, part: Part, text: str, item_above: str) -> None:
    """Under a title of expenditure, `Billed by AEMO` is not revenue."""
    said, item = said_in(text), item_in(text)
    if item_above == "expenditure" and "revenue" not in fold(text):
        item = None
    block.conclude(part, item=item, status=status_in(text), unit=only(said.money_units))


def _conclude_lines_account(block: Block, line: Part, text: str, above: dict[str, str]) -> None:
    """`Metering services` may be a line of DUoS, and Transmission may be a class of customer."""
    account, ours = said_in(text).account, above.get("account")
    is_firm = account_in(text) or account == "metering"
    if not account or (account in CAPPED and above.get("item") == "expenditure" and not is_firm):
        return
    if not is_firm:
        ours = ours or block.file.defaults.account
    if account == NUOS:
        block.conclude(line, use=CHECK)
    elif ours in (None, NUOS, account) or not is_a_name(text):
        block.conclude(line, account=account)
    else:
        question = f"{quoted(text)} names another account than {LABELS.get(ours or '', ours)}."
        make = error if is_firm else doubt
        block.ask(line, question, code="account-unclear", make=make, account=account)


def _describe_month(block: Block, column: Part, has_figures: bool) -> None:
    texts = [text for text in column.texts if is_month(text) or is_qualifier(text)]
    years = [str(year) for text in texts if not is_month(text) for year in years_in(text)]
    if any(map(is_month, column.texts)) or column.get(MONTH):
        block.conclude(column, year=only(years))
        for text in texts:
            block.conclude(column, status=status_in(text), unit=only(said_in(text).money_units))
        question_labels(block, column)
    elif any(map(notes.sums_months, column.texts)):
        block.conclude(column, use=CHECK)
        if years := list(map(str, years_in(column.text))):
            block.conclude(block.all, column.source, year=block.all.get("year") or years[0])
    elif has_figures and column.text:
        block.leave_out(column, "it is not a month")
    elif has_figures:
        question = f"column {column.name} has figures, but no month heads it."
        block.ask(column, question, code="no-heading", month="2026-07", use=IGNORE)


def _describe_money(block: Block, column: Part, month: int, above: dict[str, str]) -> None:
    text, said = column.text, fold(column.text).replace("nuos", "")
    is_before_month = column.at < month < block.figure_columns[-1].at
    is_money = not is_before_month or item_in(text) or "$" in text or status_in(text)
    if re.search(r"\b(?:scale|scaling|multiplier|factor|sign)\b", said):
        question = f"the column {quoted(text)} may scale the amounts. Apply it to them."
        block.ask(column, question, code="column-unclear", use=IGNORE)
    elif (
        not is_money
        or notes.is_part_of_another(text)
        or any(each.search(said) for each in (NO_AMOUNT, _COUNTS, _WORKED_OUT))
    ):
        block.leave_out(column, "it is not a month's own amount of money")
    if column.get("use") != IGNORE:
        _conclude_words(block, column, text, above.get("item", ""))
        _conclude_lines_account(block, column, text, above)
        block.conclude(column, year=only(map(str, years_in(text))))
        block.conclude(column, use=CHECK if notes.names_total(text) else None)
        question_labels(block, column)


def _describe_columns(block: Block, above: dict[str, str]) -> None:
    month = next((c.at for c in block.label_columns if c.get("is") == MONTH), -1)
    filled = [column for column in block.figure_columns if _cells_in(block, column)]
    for column in block.figure_columns:
        if runs_across(block):
            _describe_month(block, column, column in filled)
        elif column in filled:
            _describe_money(block, column, month, above)
    read = [column for column in filled if column.get("use") != IGNORE]
    if runs_across(block):
        for key in ("status", "year"):
            run_on_headings(block, key, [c for c in block.figure_columns if not c.get("use")])
    elif all(column.get("use") == CHECK for column in read):
        for column in read:  # A total is recorded only for want of its parts.
            block.conclude(column, "assumed: it is the only amount", use="record")
            block.conclude(column, account=account_in(column.text))


def _describe_subheading(block: Block, row: Part, is_left_out: bool) -> None:
    text = tidy(" ".join(row.texts))
    if notes.is_memo(text) or notes.is_remark(text) or is_month(text):
        return
    if _is_not_money(text) or (is_left_out and "$" not in text and not item_in(text)):
        block.leave_out(row, "they are not money")
        return
    heed_standing(block, row)
    conclude_account(block, row, Title(text, row.source))
    _conclude_words(block, row, text, "")
    block.conclude(row, year=only(map(str, years_in(text))))


def _describe_line(block: Block, row: Part, above: dict[str, str]) -> None:
    cells = {c: cell for c in block.label_columns if (cell := cell_at(row.cells, c.at)).strip()}
    month = next((cell for c, cell in cells.items() if c.get("is") == MONTH), "")
    named = [
        cell for c, cell in cells.items() if c.get("is") in ("", "name") and c.get("use") != IGNORE
    ]
    if not re.search(r"\w", "".join(row.cells)):
        row.is_subheading = True  # It is a rule of dashes.
    elif notes.is_memo(row.text) or notes.is_part_of_another(row.text):
        block.leave_out(row, "it is a note, or part of another line")
    heed_standing(block, row)
    if row.is_subheading or row.get("use") == IGNORE:
        return
    if notes.sums_months(month) or any(map(notes.names_total, cells.values())):
        block.conclude(row, use=CHECK)
    block.conclude(row, status=status_in(month))
    has_account = any(c.get("account") or c.get("is") == "account" for c in block.columns.values())
    for text in named:
        _conclude_words(block, row, text, above.get("item", ""))
        if not has_account or account_in(text):
            _conclude_lines_account(block, row, text, above)
        said = fold(text).replace("nuos", "")
        if any(each.search(said) for each in (NOT_MONEY, NO_AMOUNT, _COUNTS)) and not row.get(
            "use"
        ):
            question = f"{quoted(text)} is not money, or is not each month's own amount."
            block.ask(row, question, code="not-money", use=IGNORE)
    question_labels(block, row)


def _describe_titles(block: Block) -> None:
    for key, find in (("item", item_in), ("status", statuses_in), ("year", years_in)):
        if found := nearest_title(block, find):
            block.conclude(block.all, found.title.source, **{key: found.value})
    if found := nearest_title(block, account_titled):
        conclude_account(block, block.all, found.title)
    for title, is_own in reaching(block):
        if is_own and "$" in title.text:
            break
        if is_own and _is_not_money(title.text):
            block.leave_out(block.all, f"{quoted(title.text)} is not money")
    for title, is_own in reaching(block, notes=True):
        if is_own and said_in(title.text).is_cumulative:
            question = f"{quoted(title.text)} can't be used. {CUMULATIVE.why}"
            block.ask(block.all, question, code=CUMULATIVE.code, period="month")
        elif (
            is_own
            and title.row
            and not notes.is_remark(title.text)
            and NO_AMOUNT.search(fold(title.text))
            and not re.search(r"ytd|to date|nuos|[kmg](?:w|va)", fold(title.text))
            and not item_in(title.text)
        ):
            block.leave_out(block.all, f"it is titled {quoted(title.text)}")


def describe(block: Block) -> None:
    _describe_labels(block)
    _describe_titles(block)
    above = {key: said.value for key, said in block.all.said.items()}
    _describe_columns(block, above)
    is_left_out = False
    for row in block.rows:
        cells = [cell_at(row.cells, column.at) for column in block.figure_columns]
        if not any(map(is_figure, cells)) and all(is_qualifier(c) for c in cells if c.strip()):
            row.is_subheading = True
        if row.is_subheading:
            _describe_subheading(block, row, is_left_out)
            is_left_out = row.get("use") == IGNORE or (is_left_out and notes.is_remark(row.text))
            above |= {key: said.value for key, said in row.said.items()}
        elif not is_left_out:
            _describe_line(block, row, above)
    conclude_unit(block)
    question_titles(block)
    refuse_overflow(block)
