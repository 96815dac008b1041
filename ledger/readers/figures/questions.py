"""Asks about words that could change a table's figures, whether it is by year or by month."""

import re
from collections.abc import Callable, Collection, Iterable

from domain.values.findings import doubt, error
from domain.values.items import ACTUAL, JSA
from domain.values.names import fold, listed, quoted
from ledger.readers import questions
from ledger.readers.figures.headings import account_titled, headed_texts
from ledger.readers.figures.labels import section_of
from ledger.readers.layout.keys import IGNORE
from ledger.readers.layout.model import Block, Part
from ledger.readers.layout.titles import block_notes, newly_added_title, own_titles
from ledger.readers.numbers import is_figure
from ledger.readers.words.accounts import names_scheme
from ledger.readers.words.notes import is_remark
from ledger.readers.words.periods import period_in
from ledger.readers.words.statuses import statuses_in
from ledger.readers.words.subjects import REVENUE, subjects_in, unexplained_words

_SPLIT_THOUSANDS = re.compile(r"[0-9]{3}(?:\.[0-9]+)?\)?")


def question_labels(block: Block, part: Part) -> None:
    """Asks about words in a row's labels or a column's headings that could change its figures."""
    for heading, text in headed_texts(block, part):
        questions.ask_unless_answered(
            block,
            part,
            text,
            [
                *questions.about_cell_beside_figure(heading, text),
                *questions.about_debit_or_credit(text),
            ],
        )


def question_titles(block: Block) -> None:
    questions.ask_about_basis_in_titles(
        block, " ".join(column.text for column in block.figure_columns)
    )
    notes = {note.row for note in block_notes(block)}
    for row in block.rows:
        if row.is_subheading and row.at not in notes:
            questions.ask_unless_answered(
                block, row, row.text, questions.about_dollar_basis(row.text)
            )


def heed_standing(block: Block, part: Part) -> None:
    """Leaves out or doubts a part that is marked as cancelled or the like.

    The marks of a whole block are in its titles.
    """
    titles = [("", title.text) for title in own_titles(block)] if part is block.all else []
    questions.leave_out_if_cancelled(block, part, titles or headed_texts(block, part))


def question_noted_statuses(block: Block, used: Collection[str]) -> None:
    """Asks about a note which says that some of the figures read as actual are estimates."""
    for note in block_notes(block) if ACTUAL in used else ():
        if others := [status for status in statuses_in(note.text) if status not in used]:
            text = f"{quoted(note.text)} mentions {listed(others)}, but no figure is read so."
            block.ask(block.all, text, code="status-unclear", make=doubt, status=ACTUAL)


def leave_out_column(block: Block, column: Part, why: str) -> None:
    """Leaves out a column, but asks first if its numbers may scale the others."""
    if re.search(r"\b(?:scale|scaling|multiplier|sign)\b", fold(column.text)):
        question = f"the column {quoted(column.text)} may scale the amounts. Apply it to them."
        block.ask(column, question, code="column-unclear", use=IGNORE)
    block.leave_out(column, why)


def _titled_sections(block: Block) -> list[tuple[Part, str, list[Part]]]:
    """Gives the block itself and each sub-heading, with its text and the lines under it."""
    found: list[tuple[Part, str, list[Part]]] = [(block.all, newly_added_title(block), [])]
    for row in block.rows:
        if not row.is_subheading:
            found[-1][2].append(row)
        elif row.text and not is_remark(row.text):
            found.append((row, row.text, []))
    return found


def _is_title_understood(block: Block, part: Part, text: str) -> bool:
    """Says whether a title's meaning is known.

    A layout's line for the whole block may be only the guess, so it is no answer.
    """
    is_stated = part is not block.all and (part.is_stated("account") or part.is_stated("status"))
    is_named = any(column.get("subheading_is") for column in block.columns.values())
    is_known = statuses_in(text) or period_in(text) or section_of(text) or account_titled(text)
    return bool(is_stated or is_named or is_known or not unexplained_words(text))


def question_unknown_titles(
    blocks: Iterable[Block], subjects_of: Callable[[Block, Part], Iterable[object]]
) -> None:
    """Asks about the titles that are not understood.

    A title that isn't understood may mean another account or status than the one before it. That is
    likely if it speaks of revenue, or if its lines have subjects that were met before.
    """
    met: set[object] = set()
    for block in blocks:
        for part, text, lines in _titled_sections(block):
            subjects = {subject for line in lines for subject in subjects_of(block, line)}
            is_parallel = subjects & met or (met and subjects and REVENUE in subjects_in(text))
            met |= subjects
            if not is_parallel or _is_title_understood(block, part, text):
                continue
            question = f"{quoted(text)} is not understood, so its rows are read like those above."
            if names_scheme(text):
                block.ask(part, question, code="title-unclear", make=error, account=JSA)
            else:
                block.ask(part, question, code="title-unclear", make=doubt, use=IGNORE)


def refuse_overflow(block: Block) -> None:
    """Refuses a row with more cells than headings.

    An unquoted 1,057 falls into two cells, and pushes a figure past the headings.
    """
    after = max((column.at for column in block.figure_columns), default=0) + 1
    beside = block.columns.get(after)
    may_be_split = block.sheet.delimiter and beside and not beside.get("is")
    for row in block.lines if block.right is None else ():
        for at, cell in enumerate(row.cells[after:] if row.get("use") != IGNORE else (), after):
            is_split = may_be_split and at == after and _SPLIT_THOUSANDS.fullmatch(cell)
            if is_split or (at not in block.columns and is_figure(cell)):
                text = (
                    "the row has more cells than headings. Put quotation marks round a number "
                    "with commas, or give this column a heading. To leave it out, end the "
                    "layout's `columns` before it."
                )
                block.report(error, block.place(row.at, at), text, code="bad-heading")
