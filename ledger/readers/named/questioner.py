"""Puts a streamed block's questions to the user, each once, unless the layout has answered it."""

import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial

from domain.values.figures import MONEY
from domain.values.items import ITEMS
from domain.values.names import quoted
from domain.values.spelling import words_only
from domain.values.years import Year
from ledger.readers.cells import address
from ledger.readers.layout.keys import IGNORE, INSTRUCTION_KEYS
from ledger.readers.layout.model import COLUMN, ROW, Block, Part, Title
from ledger.readers.named.headings import (
    POSTING_STATE,
    Schema,
    full_heading,
    heading_name,
    named_columns,
)
from ledger.readers.named.records import Record
from ledger.readers.named.row_questions import about_text_cell, about_unread_cell
from ledger.readers.questions import (
    Question,
    about_dollar_basis,
    about_part_year,
    ask_unless_answered,
)
from ledger.readers.title_settings import settings_in_title
from ledger.readers.words.periods import preposition_for_dates

_COLUMNS_CHECKED_FOR_DOUBTFUL_WORDING = ("name", "note", "status", POSTING_STATE)
QuestionFinder = Callable[[str], Iterable[Question]]


def _heading_mentions_status_or_voiding(heading: str) -> bool:
    """Says whether a heading is one under which Cancelled can only mean that the row is void."""
    return bool(re.search("status|state|standing|cancel|void", heading_name(heading)))


class Questioner:
    def __init__(self, block: Block, schema: Schema) -> None:
        self.block, self.schema = block, schema
        # The titles and notes between the rows are added as they are met.
        self.titles = [*block.titles, Title(block.sheet.origin.sheet or "", "")]
        # A streamed row's part is made afresh each time, so it can't remember what was asked.
        self._already_asked: set[tuple[str, str, str, bool]] = set()

    def use_headings_of(self, block: Block) -> None:
        named = self._columns_by_name = named_columns(block)
        self._columns = block.columns
        self._figure_columns = [named[name] for name in self.schema.numeric if name in named]
        self._figure_headings = " ".join(column.text for column in self._figure_columns)
        columns = block.columns.values()
        texts = [
            c
            for c in columns
            if c.get("is") in _COLUMNS_CHECKED_FOR_DOUBTFUL_WORDING and c.get("use") != IGNORE
        ]
        unread = [c for c in columns if not (c in (*named.values(), *texts) or c.is_stated("use"))]
        # Each of these has its position, its heading, and the function that finds its questions.
        self._columns_of_words = [
            *((column.at, column.text, about_text_cell) for column in texts),
            *((column.at, column.text, about_unread_cell) for column in unread),
        ]

    def ask(self, part: Part, text: str, questions: Iterable[Question], source: str = "") -> None:
        for question in questions:
            key = part.axis, part.name, question.code, question.refuses
            if key not in self._already_asked:
                self._already_asked.add(key)
                ask_unless_answered(
                    self.block, part, text, [question], source, self._figure_columns
                )
                if part.axis == ROW and part.suggestions:
                    self.block.questioned_rows.append(part)

    def ask_about_titles(self, find: QuestionFinder) -> None:
        for title in self.titles:
            self.ask(self.block.all, title.text, find(title.text), title.source)

    def ask_about_dollar_basis(self) -> None:
        if self.schema.money:
            self.ask_about_titles(lambda text: about_dollar_basis(text, self._figure_headings))

    def ask_about_headings(self, find: QuestionFinder, *names: str) -> None:
        for column in filter(None, map(self._columns_by_name.get, names)):
            self.ask(column, full_heading(column), find(full_heading(column)))

    def ask_about_cell(self, record: Record, at: int, cell: str, question: Question) -> None:
        """Asks about a cell. The suggested layout line identifies the row by that cell's text."""
        source = address(record.number, at)
        if not question.is_about_column:
            if question.key not in record.layout_rule:
                self.ask(Part(ROW, record.number, [cell], source), cell, [question])
        elif question.key != "is" or self._unread_cell_would_change_record(
            record, question.answer, cell
        ):
            # The column has been left out, but only by a guess, which this cell puts in doubt.
            column = self._columns.get(at) or Part(COLUMN, at, [])
            self.ask(replace(column, source=source, settings={}), cell, [question])

    def _unread_cell_would_change_record(self, record: Record, name: str, cell: str) -> bool:
        """An unread cell does no harm where the row has its own, or where the default agrees."""
        has_own = name in record.cells and name not in ("unit", "sign")
        if has_own or name not in self.schema.names:
            return False
        in_use = record.cells.get(name) or record.context.defaults.get(name)
        return not in_use or settings_in_title(cell).get(name) != in_use

    def _record_holds_money(self, record: Record) -> bool:
        """Says whether a row's figure is money, since only then can `Real` mean real dollars."""
        item = ITEMS.get(words_only(record.cells.get("item", "")).replace(" ", "_"))
        return record.has_any(self.schema.money) and not (item and item.unit != MONEY)

    def ask_about_row(self, record: Record) -> str | None:
        """Asks about the words beside a row's figures. Returns why the row is void, if it is."""
        columns, row = self._columns_of_words, record.whole_row
        if len(row) > len(self._columns) and self.block.right is None:
            past_headings = range(max(self._columns, default=-1) + 1, len(row))
            columns = [*columns, *((at, "", about_unread_cell) for at in past_headings)]
        for at, heading, find in columns:
            if not (cell := row[at].strip()):
                continue
            for question in find(heading, cell, self._figure_headings):
                is_void = question.code == "void-row" and question.refuses
                if is_void and "use" not in record.layout_rule:
                    is_stated = at == record.context.positions.get(POSTING_STATE)
                    if is_stated or _heading_mentions_status_or_voiding(heading):
                        return f"marked {quoted(cell)} under {quoted(heading)}"
                if question.key in INSTRUCTION_KEYS or self._record_holds_money(record):
                    self.ask_about_cell(record, at, cell, question)
        return None

    def ask_about_part_years(self, years: list[Year], template: Question, *columns: str) -> None:
        """Looks for a part of one of the years in the titles, and in these columns' headings."""
        find = partial(about_part_year, years=years, question=template)
        self.ask_about_titles(find)
        self.ask_about_headings(find, *columns)

    def doubt_part_year_row(self, record: Record, year: Year, template: Question) -> None:
        """Looks for a part of the year in the row's note, and in cells such as those under To."""
        for at, heading, _ in self._columns_of_words:
            if at != record.context.positions.get("name") and (
                cell := record.whole_row[at].strip()
            ):
                text = f"{preposition_for_dates(heading)} {cell}"
                for question in about_part_year(text, [year], template):
                    self.ask_about_cell(record, at, cell, question._replace(refuses=False))
