"""Asks about words that could change a table's figures, whether it is by year or by month."""

import re
from collections.abc import Callable, Collection, Iterable

from domain.values.findings import doubt, error
from domain.values.items import ACTUAL, JSA
from domain.values.names import fold, listed, quoted
from ledger.readers import questions
from ledger.readers.figures.headings import account_in_title, texts_with_headings
from ledger.readers.figures.labels import role_of_section
from ledger.readers.layout.keys import CHECK, IGNORE
from ledger.readers.layout.model import Block, Part
from ledger.readers.layout.titles import block_notes, newly_added_title, own_titles
from ledger.readers.numbers import is_figure
from ledger.readers.words.accounts import names_scheme
from ledger.readers.words.notes import is_remark
from ledger.readers.words.periods import period_in
from ledger.readers.words.statuses import statuses_in
from ledger.readers.words.subjects import REVENUE, subjects_in, unexplained_words

_TAIL_OF_SPLIT_NUMBER_PATTERN = re.compile(r"[0-9]{3}(?:\.[0-9]+)?\)?")


def ask_about_labels(block: Block, part: Part) -> None:
    """Asks about words in a row's labels or a column's headings that could change its figures."""
    for heading, text in texts_with_headings(block, part):
        raised = [
            *questions.about_cell_beside_figure(heading, text),
            *questions.about_debit_or_credit(text),
        ]
        questions.ask_unless_answered(block, part, text, raised)


def ask_about_dollar_basis(block: Block) -> None:
    """Asks about GST, real terms and currencies in a table's titles, notes and sub-headings."""
    headings = " ".join(column.text for column in block.figure_columns)
    questions.ask_about_basis_in_titles(block, headings)
    note_rows = {note.row for note in block_notes(block)}
    for row in block.rows:
        if row.is_subheading and row.at not in note_rows:
            raised = questions.about_dollar_basis(row.text)
            questions.ask_unless_answered(block, row, row.text, raised)


def leave_out_if_cancelled(block: Block, part: Part) -> None:
    """Leaves out a row, a column or a table that is marked as cancelled. Doubts a pending one."""
    if part is block.all:
        texts = [("", title.text) for title in own_titles(block)]
    else:
        texts = texts_with_headings(block, part)
    questions.leave_out_if_cancelled(block, part, texts)


def leave_out_column(block: Block, column: Part, why: str) -> None:
    """Leaves out a column, but asks first if its numbers may scale the others."""
    if re.search(r"\b(?:scale|scaling|multiplier|sign)\b", fold(column.text)):
        question = (
            f"the column {quoted(column.text)} may scale the amounts. Apply it to the amounts in "
            "the file."
        )
        block.ask(column, question, code="column-unclear", use=IGNORE)
    block.leave_out(column, why)


def doubt_statuses_in_notes(block: Block, used: Collection[str]) -> None:
    """Doubts figures that are read as actual, if a note mentions a status that none of them has."""
    if ACTUAL not in used:
        return
    for note in block_notes(block):
        if others := [status for status in statuses_in(note.text) if status not in used]:
            text = f"{quoted(note.text)} mentions {listed(others)}, but no figure is read so."
            block.ask(block.all, text, code="status-unclear", make=doubt, status=ACTUAL)


def doubt_unmarked_subtotal(block: Block, line: Part, name: str, parts: Iterable[str]) -> None:
    question = (
        f"{quoted(name)} equals the sum of {listed(map(quoted, parts))}, and is added to them. "
        "If it is their subtotal, put Total in its label."
    )
    block.ask(line, question, code="unmarked-subtotal", make=doubt, use=CHECK)


def _rows_under_each_subheading(block: Block) -> dict[Part, list[Part]]:
    """Maps each sub-heading to the rows under it, and `block.all` to the rows before the first."""
    section = block.all
    sections: dict[Part, list[Part]] = {section: []}
    for row in block.rows:
        if not row.is_subheading:
            sections[section].append(row)
        elif row.text and not is_remark(row.text):
            section = row
            sections[section] = []
    return sections


def _is_title_answered_or_recognised(block: Block, section: Part, title: str) -> bool:
    # What a layout says of the whole block may only repeat our guess, so it is no answer.
    is_stated = section is not block.all and any(map(section.is_stated, ("account", "status")))
    return bool(
        is_stated
        or any(column.get("subheading_is") for column in block.columns.values())
        or statuses_in(title)
        or period_in(title)
        or role_of_section(title)
        or account_in_title(title)
        or not unexplained_words(title)
    )


def ask_about_unknown_titles(
    blocks: Iterable[Block], keys_of_row: Callable[[Block, Part], Iterable[str]]
) -> None:
    """Asks about each unknown title that may change the account or status of the rows under it.

    That is likely if the title mentions revenue, or if its rows repeat earlier ones. Two rows are
    alike if `keys_of_row` gives them a key in common.
    """
    seen: set[str] = set()
    for block in blocks:
        for section, rows in _rows_under_each_subheading(block).items():
            title = newly_added_title(block) if section is block.all else section.text
            keys = {key for row in rows for key in keys_of_row(block, row)}
            is_repeat = keys & seen or (seen and keys and REVENUE in subjects_in(title))
            seen |= keys
            if not is_repeat or _is_title_answered_or_recognised(block, section, title):
                continue
            question = f"{quoted(title)} is not understood, so its rows are read like those above."
            if names_scheme(title):
                block.ask(section, question, code="title-unclear", account=JSA)
            else:
                block.ask(section, question, code="title-unclear", make=doubt, use=IGNORE)


def refuse_cells_past_headings(block: Block) -> None:
    """Refuses a row with more cells than headings.

    An unquoted 1,057 falls into two cells, and pushes a figure past the headings.
    """
    if block.right is not None:
        return
    past = max((column.at for column in block.figure_columns), default=0) + 1
    next_column = block.columns.get(past)
    may_be_split = block.sheet.delimiter and next_column and not next_column.get("is")
    for row in (row for row in block.lines if row.get("use") != IGNORE):
        for at, cell in enumerate(row.cells[past:], past):
            is_split = may_be_split and at == past and _TAIL_OF_SPLIT_NUMBER_PATTERN.fullmatch(cell)
            if is_split or (at not in block.columns and is_figure(cell)):
                text = (
                    "the row has more cells than headings. Put quotation marks round a number "
                    "with commas, or give this column a heading. To leave it out, end the "
                    "layout's `columns` before it."
                )
                block.report(error, block.place(row.at, at), text, code="bad-heading")
