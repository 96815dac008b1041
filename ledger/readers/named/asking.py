"""Puts a block's questions to the user, each once, unless the layout has answered it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from domain.values.figures import MONEY
from domain.values.items import ITEMS
from domain.values.names import quoted
from domain.values.spelling import words_only
from domain.values.years import Year
from ledger.readers import questions
from ledger.readers.cells import address
from ledger.readers.layout.keys import IGNORE, INSTRUCTION_KEYS
from ledger.readers.layout.model import COLUMN, ROW, Block, Part, Title
from ledger.readers.named import beside
from ledger.readers.named.headings import STANDING, Shape, heading_of, named_columns
from ledger.readers.named.records import Record
from ledger.readers.questions import Question
from ledger.readers.title_settings import settings_in_title
from ledger.readers.words.periods import preposition_for_dates

_TEXT_COLUMNS = ("name", "note", "status", STANDING)
Finder = Callable[[str], Iterable[Question]]


class Asker:
    def __init__(self, block: Block, shape: Shape) -> None:
        self.block, self.shape = block, shape
        self.remarks = [*block.titles, Title(block.sheet.origin.sheet or "", "")]
        self._asked: set[object] = set()

    def take_headings(self, headed: Block) -> None:
        self._named, self._columns = named_columns(headed), headed.columns
        self._figures = [self._named[name] for name in self.shape.numeric if name in self._named]
        self._figure_headings = " ".join(column.text for column in self._figures)
        remarks = [c for c in headed.columns.values() if c.get("is") in _TEXT_COLUMNS]
        remarks = [column for column in remarks if column.get("use") != IGNORE]
        unread = [
            column
            for column in headed.columns.values()
            if column not in (*self._named.values(), *remarks) and not column.is_stated("use")
        ]
        # Each column of words beside the figures has its position, its heading and its examiner.
        self._beside = [(column.at, column.text, beside.about_remark) for column in remarks]
        self._beside += [(column.at, column.text, beside.about_unread_cell) for column in unread]

    def ask(self, part: Part, text: str, found: Iterable[Question], source: str = "") -> None:
        """Puts each question that a text raises, unless it has been asked already.

        A streamed row's part is made afresh each time, so what was asked is remembered here.
        """
        for question in found:
            if (said := (part.toml_prefix, question.code, question.refuses)) not in self._asked:
                self._asked.add(said)
                questions.ask_unless_answered(
                    self.block, part, text, [question], source, self._figures
                )
                if part.axis == ROW and part.suggestions:
                    self.block.questioned_rows.append(part)

    def of_remarks(self, find: Finder) -> None:
        """Asks the questions that `find` raises about the titles and notes met so far."""
        for title in self.remarks:
            self.ask(self.block.all, title.text, find(title.text), title.source)

    def of_basis(self) -> None:
        if self.shape.money:
            self.of_remarks(lambda text: questions.about_dollar_basis(text, self._figure_headings))

    def of_headings(self, find: Finder, *names: str) -> None:
        for column in filter(None, map(self._named.get, names)):
            self.ask(column, heading_of(column), find(heading_of(column)))

    def of_cell(self, record: Record, at: int, cell: str, question: Question) -> None:
        """Asks about one cell of a record.

        The answer can name that cell, since a layout finds a row by the text of any of its cells.
        """
        source = address(record.number, at)
        if not question.is_of_column:
            if question.key not in record.rule:
                self.ask(Part(ROW, record.number, [cell], source), cell, [question])
        elif question.key != "is" or self._cell_would_change_record(record, question.answer, cell):
            # The column has been left out, but only by a guess, which this cell puts in doubt.
            column = self._columns.get(at) or Part(COLUMN, at, [])
            self.ask(replace(column, source=source, settings={}), cell, [question])

    def _cell_would_change_record(self, record: Record, name: str, cell: str) -> bool:
        """Says whether an unread cell would change a record, if it were read.

        An unread cell does no harm where the row has its own, or where the default agrees.
        """
        if name not in self.shape.names or (record.has(name) and name not in ("unit", "sign")):
            return False
        used = record.cells.get(name) or record.form.defaults.get(name)
        return not used or settings_in_title(cell).get(name) != used

    def _holds_money(self, record: Record) -> bool:
        """Says whether a record's figure is money.

        `Real` beside a rate, as in the real WACC, says nothing of dollars.
        """
        item = ITEMS.get("_".join(words_only(record.cells.get("item", "")).split()))
        return any(map(record.has, self.shape.money)) and not (item and item.unit != MONEY)

    def _questions_about_cells_beside_figure(
        self, record: Record
    ) -> Iterator[tuple[int, str, str, Question]]:
        columns, cells = self._beside, record.row
        if len(cells) > len(self._columns) and self.block.right is None:
            beyond = range(max(self._columns, default=-1) + 1, len(cells))
            columns = [*columns, *((at, "", beside.about_unread_cell) for at in beyond)]
        for at, heading, examine in columns:
            if cell := cells[at].strip():
                for question in examine(heading, cell, self._figure_headings):
                    yield at, heading, cell, question

    def of_row(self, record: Record) -> str | None:
        """Asks about the words beside a row's figures. Returns why the row is void, if it is."""
        for at, heading, cell, question in self._questions_about_cells_beside_figure(record):
            is_void = question.code == "void-row" and question.refuses and "use" not in record.rule
            is_stated = at == record.form.columns.get(STANDING)
            if is_void and (is_stated or beside.holds_standing(heading)):
                return f"marked {quoted(cell)} under {quoted(heading)}"
            if question.key in INSTRUCTION_KEYS or self._holds_money(record):
                self.of_cell(record, at, cell, question)
        return None

    def of_period(self, record: Record, year: Year, cure: Question) -> None:
        """Looks for a part of the year in the row's note, and in cells such as those under To."""
        for at, heading, _ in self._beside:
            if at != record.form.columns.get("name") and (cell := record.row[at].strip()):
                text = f"{preposition_for_dates(heading)} {cell}"
                for question in questions.about_part_year(text, [year], cure):
                    self.of_cell(record, at, cell, question._replace(refuses=False))
