"""Asks the user about any words that would change a figure's meaning, in every kind of file.

Each `about_` function finds the questions that a text raises. `ask_unless_answered` then asks them,
each with the line of a layout that would answer it.
"""

from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from domain.values.findings import doubt, error
from domain.values.names import fold, quoted, tidy
from domain.values.years import Year
from ledger.readers.layout.keys import IGNORE, INSTRUCTION_KEYS
from ledger.readers.layout.model import Block, Part
from ledger.readers.layout.titles import applicable_titles
from ledger.readers.words import gst, periods, signs, statuses, subjects, units
from ledger.readers.words.notes import is_remark
from ledger.readers.words.periods import WHOLE_YEAR


class Question(NamedTuple):
    """A question casts doubt on some words. A layout settles it by setting `key`."""

    code: str
    why: str
    key: str
    answer: str  # The user is offered this value for the key.
    refuses: bool = True  # Otherwise the figure is recorded, with a doubt.
    is_about_column: bool = False  # The answer is set on the cell's column, and not on its row.


GST_INCLUDED = Question(
    code="gst-included",
    why='It says that GST is included. Have it taken off, or say "excluded" if it is off already.',
    key="gst",
    answer=gst.INCLUDED,
)
REAL_TERMS = Question(
    code="real-terms",
    why="It says that amounts are in real terms. Give them in dollars of the day (nominal).",
    key="terms",
    answer="nominal",
)
_FOREIGN_CURRENCY_QUESTION = REAL_TERMS._replace(
    code="other-currency", why="It names another currency. Give amounts in Australian dollars."
)
_BILLIONS_NOT_SUPPORTED_QUESTION = REAL_TERMS._replace(
    code="unknown-unit", why="Billions are not a known unit. Use $, $'000 or $m."
)
PART_OF_YEAR = Question(
    code="part-of-year",
    why="Give the whole year's figure, or record revenue and expenditure by month.",
    key="period",
    answer=WHOLE_YEAR,
)
CUMULATIVE = PART_OF_YEAR._replace(
    code="cumulative", why="Give each month's own amount, not a running total."
)
MID_YEAR = PART_OF_YEAR._replace(
    code="mid-year-prices",
    why="Unders keeps one price for each year, so it can't follow a change in mid-year.",
)
UNDERS_ARE_POSITIVE = Question(
    code="sign-unclear",
    why='It counts an under-recovery as positive. Have the signs turned, or say "as written".',
    key="sign",
    answer=signs.REVERSED,
)


def about_dollar_basis(text: str, despite: str = "") -> Iterator[Question]:
    """Asks about amounts that are not in nominal Australian dollars without GST.

    `despite` is a nearer heading. If it says ex GST or nominal, it overrules the text.
    """
    if gst.gst_basis_in(text) == {gst.INCLUDED} and gst.EXCLUDED not in gst.gst_basis_in(despite):
        yield GST_INCLUDED
    elif units.mentions_real_terms(text) and "nominal" not in fold(despite):
        yield REAL_TERMS
    elif units.mentions_foreign_currency(text):
        yield _FOREIGN_CURRENCY_QUESTION
    elif units.mentions_billions(text):
        yield _BILLIONS_NOT_SUPPORTED_QUESTION


def about_part_year(text: str, years: Collection[Year], question: Question) -> Iterator[Question]:
    """Asks `question` if the text names a period that is only a part of one of the years."""
    period = periods.period_in(text)
    if period and any(map(period.is_part_of, years)):
        fault = f'"{period.text}" is only a part of the year.'
        why = f"{fault} {question.why} If it is the whole, say so."
        yield question._replace(why=why, refuses=not is_remark(text))


def about_money_scale(text: str) -> Iterator[Question]:
    if scales := units.money_units_in(text) - {"$"}:
        unit = min(scales)
        why = f"It mentions {unit}, but an amount with no unit is read as dollars. Give the unit."
        yield Question(code="unit-unclear", why=why, key="unit", answer=unit)


def about_debit_or_credit(text: str) -> Iterator[Question]:
    if signs.mentions_debit_or_credit(text):
        why = 'A debit or credit could have either sign. Say "as written" or "reversed".'
        yield Question(code="sign-unclear", why=why, key="sign", answer=signs.AS_WRITTEN)


def about_money_heading(heading: str) -> Iterator[Question]:
    yield from about_dollar_basis(heading)
    if any(unit.name for unit in units.quantity_units_in(heading)):
        why = "It names a unit that is not money. Give amounts in $, $'000 or $m."
        yield Question(code="unit-unclear", why=why, key="unit", answer="$")
    yield from about_debit_or_credit(heading)
    if subjects.is_cumulative(heading):
        yield CUMULATIVE


def about_posting_state(state: str | None) -> Iterator[Question]:
    """Refuses a row that is marked as void, and doubts one that is marked as pending."""
    if state in (statuses.VOID, statuses.UNSETTLED):
        why = 'It may not count. Have it left out, or say "record" to keep it.'
        yield Question("void-row", why, "use", IGNORE, refuses=state == statuses.VOID)


def about_cell_beside_figure(heading: str, cell: str, despite: str = "") -> Iterator[Question]:
    """Asks about a cell's dollar basis. The cell may answer its heading, as Y does under GST."""
    if "gst" in fold(heading) and gst.gst_basis_of_cell(heading, cell) == {gst.INCLUDED}:
        yield GST_INCLUDED
    else:
        yield from about_dollar_basis(cell, despite)


def as_doubts(questions: Iterable[Question]) -> Iterator[Question]:
    return (question._replace(refuses=False) for question in questions)


def ask_unless_answered(
    block: Block,
    part: Part,
    text: str,
    questions: Iterable[Question],
    source: str = "",
    wider: Iterable[Part] = (),
) -> None:
    """Asks each question of a part, unless the layout answers it there or for the whole block.

    `source` is where the text stands, if that is not the part itself. An answer for one of the
    `wider` parts, such as a row's column, counts too.
    """
    for question in questions:
        needs_own_answer = question.key in (*INSTRUCTION_KEYS, "status")
        is_answered = any(other.is_stated(question.key) for other in (block.all, *wider))
        if needs_own_answer or not is_answered:
            where = f" in {source}" if source else ""
            block.ask(
                part,
                f"found {quoted(tidy(text))}{where}. {question.why}",
                code=question.code,
                make=error if question.refuses else doubt,
                **{question.key: question.answer},
            )


def ask_about_basis_in_titles(block: Block, headings: str) -> None:
    """Asks about GST, real terms and currencies in the titles and notes of a block of money.

    A heading or a nearer title that says ex GST or nominal overrules a further one. A cover sheet
    or the file's name may be about other tables, so it raises only a doubt.
    """
    nearer = headings
    for title, _ in applicable_titles(block, notes=True, far=True):
        text = title.text
        if gst.gst_basis_in(text) or "nominal" in fold(text) or any(about_dollar_basis(text)):
            questions = about_dollar_basis(text, nearer)
            if not title.row and text != block.sheet.origin.sheet:
                questions = as_doubts(questions)
            ask_unless_answered(block, block.all, text, questions, title.source)
            nearer += f" ; {text}"


def leave_out_if_cancelled(block: Block, part: Part, cells: Iterable[tuple[str, str]]) -> None:
    """Leaves out a part that is marked as cancelled, and doubts one that may not count.

    Each of `cells` is a heading and the text under it.
    """
    for heading, cell in cells:
        state = statuses.posting_state_of_cell(heading, cell)
        if state == statuses.VOID and not gst.gst_basis_in(cell):
            mark = cell if statuses.posting_state_in(cell) else f"{heading} {cell}"
            block.leave_out(part, f"it is marked {quoted(tidy(mark))}")
        elif state == statuses.UNSETTLED:
            ask_unless_answered(block, part, cell, about_posting_state(state))
