"""Asks about words that could change a table's figures, whether it is by year or by month."""

import re
from collections.abc import Callable, Collection, Iterable

from domain.values.findings import doubt, error
from domain.values.items import ACTUAL, JSA
from domain.values.names import fold, listed, quoted, tidy
from ledger.readers.figures.labels import section_of
from ledger.readers.figures.wording import account_titled, headed_texts
from ledger.readers.layout.keys import IGNORE
from ledger.readers.layout.model import Block, Maker, Part
from ledger.readers.layout.titles import new_title, notes_of, own_titles, reaching
from ledger.readers.named.questions import about_basis
from ledger.readers.numbers import is_figure
from ledger.readers.words import signs
from ledger.readers.words.accounts import names_scheme
from ledger.readers.words.gst import INCLUDED, gst_in, gst_under
from ledger.readers.words.notes import is_remark
from ledger.readers.words.periods import period_in
from ledger.readers.words.said import REVENUE, objections_in, subjects_in, unexplained_words
from ledger.readers.words.statuses import UNSETTLED, VOID, standing_of, standing_under, statuses_in

_SPLIT_THOUSANDS = re.compile(r"[0-9]{3}(?:\.[0-9]+)?\)?")


def heed_standing(block: Block, line: Part) -> None:
    """Leaves out a line that is marked as cancelled, and asks about one that may not count."""
    for heading, text in headed_texts(block, line):
        if (standing := standing_under(heading, text)) in (VOID, UNSETTLED):
            mark = quoted(tidy(text if standing_of(text) else f"{heading} {text}"))
            if standing == VOID:
                block.leave_out(line, f"it is marked {mark}")
            question = f"{quoted(line.text)} is read, but is marked {mark}, so it may not count."
            block.ask(line, question, code="void-row", make=doubt, use=IGNORE)


def _question_basis(
    block: Block, part: Part, text: str, despite: str = "", make: Maker = error
) -> None:
    """Asks about GST, real terms or another currency."""
    for asked in about_basis(text, despite):
        if not block.all.is_stated(asked.key):
            question = f"{quoted(text.strip())} can't be used as it stands. {asked.why}"
            block.ask(part, question, code=asked.code, make=make, **{asked.key: asked.answer})


def question_labels(block: Block, part: Part) -> None:
    """Goes through a row's labels or a column's headings."""
    for heading, text in headed_texts(block, part):
        is_answer = "gst" not in fold(text) and gst_under(heading, text) == {INCLUDED}
        _question_basis(block, part, f"{text}, so with GST" if is_answer else text)
        if signs.names_side(text):
            question = f"{quoted(text)} names a debit or a credit, which could have either sign."
            block.ask(part, question, code="sign-unclear", sign=signs.AS_WRITTEN)


def question_titles(block: Block) -> None:
    """A nearer title or a heading that says ex GST or nominal overrules a further one."""
    nearer = " ".join(column.text for column in block.figure_columns)
    for title, _ in reaching(block, notes=True, far=True):
        if gst_in(title.text) or objections_in(title.text) or "nominal" in fold(title.text):
            is_near = title.row or title.text == block.sheet.origin.sheet
            # A cover or a file's name may be about other sheets, so it raises only a doubt.
            _question_basis(block, block.all, title.text, nearer, error if is_near else doubt)
            nearer += f" ; {title.text}"
    notes = {note.row for note in notes_of(block)}
    for row in block.rows:
        if row.is_subheading and row.at not in notes:
            _question_basis(block, row, row.text)


def question_noted_statuses(block: Block, used: Collection[str]) -> None:
    """A note may say that some of the figures that are read as actual are estimates."""
    for note in notes_of(block) if ACTUAL in used else ():
        if others := [status for status in statuses_in(note.text) if status not in used]:
            text = f"{quoted(note.text)} mentions {listed(others)}, but no figure is read so."
            block.ask(block.all, text, code="status-unclear", make=doubt, status=ACTUAL)


def heed_void_titles(block: Block) -> None:
    for title in own_titles(block):
        if standing_of(title.text) == VOID and not gst_in(title.text):
            block.leave_out(block.all, f"it is titled {quoted(title.text)}")


def leave_out_column(block: Block, column: Part, why: str) -> None:
    """A column of numbers that may scale the others can't just be passed over."""
    if re.search(r"\b(?:scale|scaling|multiplier|sign)\b", fold(column.text)):
        question = f"the column {quoted(column.text)} may scale the amounts. Apply it to them."
        block.ask(column, question, code="column-unclear", use=IGNORE)
    block.leave_out(column, why)


def _sections(block: Block) -> list[tuple[Part, str, list[Part]]]:
    """Gives the block itself and each sub-heading, with its text and the lines under it."""
    found: list[tuple[Part, str, list[Part]]] = [(block.all, new_title(block), [])]
    for row in block.rows:
        if not row.is_subheading:
            found[-1][2].append(row)
        elif row.text and not is_remark(row.text):
            found.append((row, row.text, []))
    return found


def _is_understood(block: Block, part: Part, text: str) -> bool:
    """A layout's line for the whole block may be only the guess, so it is no answer."""
    is_stated = part is not block.all and (part.is_stated("account") or part.is_stated("status"))
    is_named = any(column.get("subheading_is") for column in block.columns.values())
    is_known = statuses_in(text) or period_in(text) or section_of(text) or account_titled(text)
    return bool(is_stated or is_named or is_known or not unexplained_words(text))


def question_unknown_titles(
    blocks: Iterable[Block], subjects_of: Callable[[Block, Part], Iterable[object]]
) -> None:
    """A title that isn't understood may mean another account or status than the one before it.

    That is likely if it speaks of revenue, or if its lines have subjects that were met before.
    """
    met: set[object] = set()
    for block in blocks:
        for part, text, lines in _sections(block):
            subjects = {subject for line in lines for subject in subjects_of(block, line)}
            is_parallel = subjects & met or (met and subjects and REVENUE in subjects_in(text))
            met |= subjects
            if not is_parallel or _is_understood(block, part, text):
                continue
            question = f"{quoted(text)} is not understood, so its rows are read like those above."
            if names_scheme(text):
                block.ask(part, question, code="unknown-title", make=error, account=JSA)
            else:
                block.ask(part, question, code="unknown-title", make=doubt, use=IGNORE)


def refuse_overflow(block: Block) -> None:
    """An unquoted 1,057 falls into two cells, and pushes a figure past the headings."""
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
                block.tell(error, block.place(row.at, at), text, code="no-heading")
