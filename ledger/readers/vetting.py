"""Puts to the user any words that would change a figure's meaning, in every kind of file.

Each `about_` function finds the questions that a text raises. `put` asks them, with the line of a
layout that answers each.
"""

from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from domain.values.findings import doubt, error
from domain.values.names import fold, quoted, tidy
from domain.values.years import Year
from ledger.readers.layout.keys import DIRECTIONS, IGNORE
from ledger.readers.layout.model import Block, Part
from ledger.readers.layout.titles import reaching
from ledger.readers.words import gst, periods, signs, statuses, units
from ledger.readers.words.notes import is_remark
from ledger.readers.words.periods import WHOLE_YEAR
from ledger.readers.words.said import (
    CUMULATIVE,
    WITH_GST,
    Objection,
    is_cumulative,
    objection_to,
    objections_in,
)


class Question(NamedTuple):
    code: str
    why: str
    key: str
    answer: str
    is_of_column: bool = False  # The answer is said of the cell's column, and not of its row.
    refuses: bool = True  # Otherwise the figure is recorded, with a doubt.


GST_INCLUDED = Question(*WITH_GST, "gst", gst.INCLUDED)
PART_OF_YEAR = Objection(
    code="part-of-year",
    why="Give the whole year's figure, or record revenue and expenditure by month.",
)
MID_YEAR = Objection(
    code="mid-year-prices",
    why="Unders keeps one price for each year, so it can't follow a change in mid-year.",
)
UNDERS_ARE_POSITIVE = Question(
    code="sign-unclear",
    why='It counts an under-recovery as positive. Have the signs turned, or say "as written".',
    key="sign",
    answer=signs.TURNED,
)


def about_basis(text: str, despite: str = "") -> Iterator[Question]:
    """Asks about GST, real terms and other currencies."""
    if objection := objection_to(text, despite):
        yield GST_INCLUDED if objection == WITH_GST else Question(*objection, "terms", "nominal")


def about_period(text: str, its_years: Collection[Year], cure: Objection) -> Iterator[Question]:
    period = periods.period_in(text)
    if period and any(map(period.is_part_of, its_years)):
        why = f'"{period.text}" is only a part of the year. {cure.why} If it is the whole, say so.'
        yield Question(cure.code, why, "period", WHOLE_YEAR, refuses=not is_remark(text))


def about_unit(text: str) -> Iterator[Question]:
    for unit in sorted(units.money_units_in(text) - {"$"})[:1]:
        why = f"It mentions {unit}, but an amount with no unit is read as dollars. Give the unit."
        yield Question(code="unit-unclear", why=why, key="unit", answer=unit)


def about_side(text: str) -> Iterator[Question]:
    if signs.names_side(text):
        why = 'A debit or credit could have either sign. Say "as written" or "reversed".'
        yield Question(code="sign-unclear", why=why, key="sign", answer=signs.AS_WRITTEN)


def about_heading(heading: str) -> Iterator[Question]:
    """Asks about the heading of a column of money."""
    yield from about_basis(heading)
    if any(measure.name for measure in units.measures_in(heading)):
        why = "It names a unit that is not money. Give amounts in $, $'000 or $m."
        yield Question(code="unit-unclear", why=why, key="unit", answer="$")
    yield from about_side(heading)
    if is_cumulative(heading):
        yield Question(*CUMULATIVE, "period", WHOLE_YEAR)


def about_standing(standing: str | None) -> Iterator[Question]:
    if standing in (statuses.VOID, statuses.UNSETTLED):
        why = 'It may not count. Have it left out, or say "record" to keep it.'
        yield Question("void-row", why, "use", IGNORE, refuses=standing == statuses.VOID)


def about_cell(heading: str, cell: str, despite: str = "") -> Iterator[Question]:
    """Asks about a cell beside the figures, which may answer its heading, as Y does under GST."""
    if "gst" in fold(heading) and gst.gst_under(heading, cell) == {gst.INCLUDED}:
        yield GST_INCLUDED
    else:
        yield from about_basis(cell, despite)


def as_doubts(found: Iterable[Question]) -> Iterator[Question]:
    return (question._replace(refuses=False) for question in found)


def put(
    block: Block,
    part: Part,
    text: str,
    found: Iterable[Question],
    source: str = "",
    wider: Iterable[Part] = (),
) -> None:
    """Asks each question of a part, unless the layout answers it there or more widely.

    `source` is where the text stands, if that is not the part itself.
    """
    for question in found:
        is_parts_own = question.key in (*DIRECTIONS, "status")
        if is_parts_own or not any(each.is_stated(question.key) for each in (block.all, *wider)):
            where = f" in {source}" if source else ""
            block.ask(
                part,
                f"found {quoted(tidy(text))}{where}. {question.why}",
                code=question.code,
                make=error if question.refuses else doubt,
                **{question.key: question.answer},
            )


def vet_basis(block: Block, headings: str) -> None:
    """Goes through the titles and notes that reach a block of money.

    A heading or a nearer title that says ex GST or nominal overrules a further one. A cover sheet
    or the file's name may be about other tables, so it raises only a doubt.
    """
    nearer = headings
    for title, _ in reaching(block, notes=True, far=True):
        if gst.gst_in(title.text) or objections_in(title.text) or "nominal" in fold(title.text):
            found = about_basis(title.text, nearer)
            is_near = title.row or title.text == block.sheet.origin.sheet
            put(block, block.all, title.text, found if is_near else as_doubts(found), title.source)
            nearer += f" ; {title.text}"


def heed_standing(block: Block, part: Part, cells: Iterable[tuple[str, str]]) -> None:
    """Leaves out a part that is marked as cancelled, and doubts one that may not count.

    Each cell comes with its heading.
    """
    for heading, cell in cells:
        standing = statuses.standing_under(heading, cell)
        if standing == statuses.VOID and not gst.gst_in(cell):
            mark = cell if statuses.standing_of(cell) else f"{heading} {cell}"
            block.leave_out(part, f"it is marked {quoted(tidy(mark))}")
        elif standing == statuses.UNSETTLED:
            put(block, part, cell, about_standing(standing))
