"""Goes down a block with named columns, and gives the rows that hold records."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from domain.values.figures import MONEY
from domain.values.findings import doubt, error, warning
from domain.values.items import ITEMS
from domain.values.names import counted, fold, listed, quoted, tidy
from domain.values.spelling import words
from domain.values.years import Year
from ledger.readers.cells import Broken, address, letters
from ledger.readers.kind import Job
from ledger.readers.layout.keys import DIRECTIONS, IGNORE
from ledger.readers.layout.model import COLUMN, ROW, Block, Part, Title
from ledger.readers.left_out import ignored_parts
from ledger.readers.named import questions
from ledger.readers.named.headings import (
    FILLED_IN,
    Shape,
    agrees_with_flag,
    describe_columns,
    heading_of,
    named_columns,
    stated_in,
)
from ledger.readers.named.questions import Question
from ledger.readers.named.records import Form, Record
from ledger.readers.words import notes, statuses
from ledger.readers.words.said import said_in

_NO_RULE: dict[str, str] = {}


def _values(part: Part) -> dict[str, str]:
    return {key: said.value for key, said in part.said.items() if key not in DIRECTIONS}


class Rows:
    """Iterate over it once for the records. `remarks` then has every title and note that it met."""

    def __init__(self, block: Block, shape: Shape, job: Job) -> None:
        self.block, self.shape, self.job = block, shape, job
        self.rules = block.stated.get(ROW, {})
        self.forms: list[Form] = []
        self.count = 0
        self._cells: list[str] = []  # those of the row that was last given
        self.remarks = [*block.titles, Title(block.sheet.origin.sheet or "", "")]
        self._asked: set[tuple[str, str]] = set()
        self._left_out: dict[str, list[int]] = {}  # rows, by the reason
        self._unheaded: dict[int, str] = {}  # the first cell of each column with no heading
        self._merged_rows = {
            number
            for top, left, bottom, right in block.sheet.merged
            if right > left
            for number in range(top, min(bottom, top + block.sheet.size) + 1)
        }
        flags = {key: str(each) for key, each in block.file.defaults._asdict().items() if each}
        self._take_headings(block, flags | _values(block.all))

    def _take_headings(self, block: Block, defaults: dict[str, str]) -> None:
        named = named_columns(block)
        self._named, self._columns = named, block.columns
        self._width = max(block.columns, default=-1) + 1
        self._required = [name for name in self.shape.required if name in named]
        remarks = [named[name] for name in ("name", "note", "status") if name in named]
        unread = [
            column
            for column in block.columns.values()
            if column not in named.values() and not column.is_stated("use")
        ]
        self._beside = [(c.at, c.text, c in remarks) for c in (*remarks, *unread)]
        self._figure_headings = " ".join(named[n].text for n in self.shape.numeric if n in named)
        shared = {key: each for key, each in _values(block.all).items() if key not in FILLED_IN}
        self._constants = {key: each for key, each in shared.items() if key in self.shape.names}
        self.form = Form(
            self.block.findings,
            block.sheet.origin,
            block.style,
            {name: column.at for name, column in named.items()},
            {name: heading_of(column) for name, column in named.items()},
            {n: shared | _values(named[n]) for n in self.shape.numeric if n in named},
            defaults,
        )
        self.forms.append(self.form)
        self.job.reading.add(*block.sheet.warnings(self.form.columns.values()))

    def ask(self, part: Part, text: str, found: Iterable[Question], place: str = "") -> bool:
        """Puts each question once, unless the layout answers it. Returns whether any refuses."""
        refuses = False
        for question in found:
            wider = [self.block.all, *map(self._named.get, self.form.said)]
            parts = [part] if question.key in DIRECTIONS else [part, *filter(None, wider)]
            if any(each.is_stated(question.key) for each in parts):
                continue
            refuses |= question.refuses
            if (part.prefix, question.key) not in self._asked:
                self._asked.add((part.prefix, question.key))
                self.block.ask(
                    part,
                    f"found {quoted(text)}{place}. {question.why}",
                    code=question.code,
                    make=error if question.refuses else doubt,
                    **{question.key: question.answer},
                )
        return refuses

    def ask_of_row(self, record: Record, at: int, cell: str, found: Iterable[Question]) -> None:
        """A layout finds a row by the text of any of its cells."""
        for question in found:
            if question.is_of_column:
                column = self._columns.get(at) or Part(COLUMN, at, [])
                # The column has been left out, but only by a guess, which this cell puts in doubt.
                column = replace(column, source=address(record.number, at), said={})
                if question.key != "is" or question.answer in self._unfilled(record, cell):
                    record.faulty |= self.ask(column, cell, [question])
            elif question.key not in record.rule:
                row = Part(ROW, record.number, [cell], address(record.number, at))
                record.faulty |= self.ask(row, cell, [question])
                self.block.questioned += [row] if row.asked else []

    def doubt_period(self, record: Record, year: Year, cure: str) -> None:
        """Looks for a part of the year in the row's note, and in cells such as those under To."""
        for at, heading, _ in self._beside:
            if at != self.form.columns.get("name") and (cell := self._cells[at].strip()):
                found = questions.about_period(f"{heading} {cell}", [year], cure)
                self.ask_of_row(record, at, cell, (each._replace(refuses=False) for each in found))

    def _unfilled(self, record: Record, cell: str) -> list[str]:
        """An unread cell does no harm where the row has its own, or where the default agrees."""
        said, defaults = stated_in(cell), self.form.defaults
        return [
            name
            for name in self.shape.names
            if not (record.has(name) and name not in ("unit", "sign"))
            and (name not in said or said[name] != (record.cells.get(name) or defaults.get(name)))
        ]

    def ask_of_remarks(self, find: Callable[[str], Iterable[Question]]) -> None:
        for title in self.remarks:
            place = f" in {title.source}" * bool(title.source)
            self.ask(self.block.all, title.text, find(title.text), place)

    def ask_of_headings(self, find: Callable[[str], Iterable[Question]], *names: str) -> None:
        for column in filter(None, map(self._named.get, names)):
            self.ask(column, heading_of(column), find(heading_of(column)))

    def ask_of_unit(self) -> None:
        if any(form.assumed_dollars for form in self.forms):
            self.ask_of_remarks(questions.about_unit)

    def leave_out(self, number: int, why: str) -> None:
        self._left_out.setdefault(why, []).append(number)
        self.block.outcomes |= {(number, at): IGNORE for at in self._columns}

    def _rule_for(self, cells: Iterable[str]) -> dict[str, str]:
        rule: dict[str, str] = {}
        for text in filter(self.rules.__contains__, map(fold, cells)):
            rule |= self.rules[text]
            self.block.matched.add((ROW, text))
        return rule

    def _record(self, number: int, cells: list[str]) -> Record:
        own = {name: cells[at] for name, at in self.form.columns.items()}
        rule = self._rule_for(cells) if self.rules else _NO_RULE
        if number in self._merged_rows and any(own.get(name) for name in self.shape.numeric):
            wide = self.block.sheet.spread((number, cells))
            own |= {n: wide[at] for n, at in self.form.columns.items() if n in self.shape.numeric}
        for name, new_names in self.block.file.aliases.items():
            own |= {name: new_names.get(fold(own[name]), own[name])} if name in own else {}
        return Record(self.form, number, own | rule if rule else own, rule)

    def _is_remark(self, record: Record, cells: list[str]) -> bool:
        """A title or a footnote has no figure, and nothing that names one."""
        figures = [record.cells.get(column, "") for column in self.shape.numeric]
        filled = [cell for cell in cells if cell.strip()]
        if any(isinstance(cell, Broken) or re.search("[0-9]", cell) for cell in figures):
            return len(filled) == 1 and len(filled[0].split()) > 2
        is_unnamed = not any(map(record.has, self.shape.required))
        return len(filled) == 1 or notes.is_note(filled[0]) or is_unnamed

    def _take_remark(self, record: Record, cells: list[str]) -> None:
        """A title between the rows speaks for those below it, as the first title does."""
        text, block = tidy(" ".join(cells)), self.block
        row = Part(ROW, record.number, [text], address(record.number, 0))
        row.state(record.rule)
        block.outcomes |= {(record.number, at): "title" for at in self._columns}
        if row.get("use") == IGNORE:
            return
        self.remarks.append(Title(text, row.source, record.number))
        said = {} if notes.is_remark(text) else stated_in(text)
        said = {
            key: value
            for key, value in said.items()
            if key not in self._named and agrees_with_flag(block, row, key, value)
        }
        self.form.defaults |= said | _values(row)
        self._constants |= {k: v for k, v in _values(row).items() if k not in FILLED_IN}
        read_as = f"a title, which gives {listed(said.values())}" if said else "a note"
        text = f"it has no figure, and is read as {read_as}."
        block.tell(warning, block.place(record.number), text, code="not-read")

    def _take_later_headings(self, number: int, cells: list[str]) -> bool:
        """A new page or a second table may have its headings in another order."""
        if cells != self.block.headings[0][1] or self.forms[1:]:
            later = replace(self.block, headings=[(number, cells)], earlier=self.block)
            describe_columns(later, self.shape)
            self.job.reading.add(*ignored_parts(later))
            self._take_headings(later, dict(self.form.defaults))
            self.ask_of_headings(questions.about_heading, *self.shape.money)
        self.block.outcomes |= {(number, at): "heading" for at in self._columns}
        return not any(finding.code == "bad-heading" for finding in self.block.findings)

    def _is_misshapen(self, record: Record, cells: list[str]) -> bool:
        """In a CSV, an unquoted 1,057 falls into two cells, and would be read as 1."""
        delimiter, columns = self.block.sheet.delimiter, self.form.columns
        is_too_wide = len(cells) > self._width and self.block.right is None
        for name in self.form.said if delimiter == "," else ():
            at = columns[name]
            if (
                (is_too_wide or at + 1 == columns.get("note"))
                and re.fullmatch(r"[-($]*[0-9]{1,3}", cells[at])
                and re.fullmatch(r"[0-9]{3}(\.[0-9]+)?\)?", "".join(cells[at + 1 : at + 2]))
            ):
                cure = "Put quotation marks round a number with commas."
                record.fail(name, f"It seems to run on into the next cell, {cells[at + 1]}. {cure}")
                return True
        if delimiter and is_too_wide and any(cell.strip() for cell in cells[self._width :]):
            text = (
                "it has more cells than there are headings. Put quotation marks round any cell "
                "that holds a comma."
            )
            self.block.tell(error, self.block.place(record.number), text, code="bad-row")
            return True
        return False

    def _counts(self, record: Record, cells: list[str]) -> bool:
        """Looks at the words beside a row's figures, and says whether the row is to be read."""
        beside = self._beside
        if len(cells) > self._width and self.block.right is None:
            beside = [*beside, *((at, "", False) for at in range(self._width, len(cells)))]
        for at, heading, is_read in beside:
            if not (cell := cells[at].strip()):
                continue
            if not heading:
                self._unheaded.setdefault(at, address(record.number, at))
            about = questions.about_remark if is_read else questions.about_unread_cell
            for question in about(heading, cell, self._figure_headings):
                is_void = question.code == "void-row" and question.refuses
                if is_void and "use" not in record.rule and questions.holds_standing(heading):
                    self.leave_out(record.number, f"marked {quoted(cell)} under {quoted(heading)}")
                    return False
                if question.key in DIRECTIONS or self._holds_money(record):
                    self.ask_of_row(record, at, cell, [question])
        return True

    def _holds_money(self, record: Record) -> bool:
        """`Real` beside a rate, as in the real WACC, says nothing of dollars."""
        item = ITEMS.get("_".join(words(record.cells.get("item", "")).split()))
        return any(map(record.has, self.shape.money)) and not (item and item.unit != MONEY)

    def _is_record(self, record: Record, cells: list[str], is_whole: bool) -> bool:
        first = record.cells.get("item", "") if is_whole else next(filter(str.strip, cells), "")
        if not first.strip("-=_ ") and not "".join(cells).strip("-=_ "):
            return False  # It is a rule of dashes.
        if not (is_whole and any(map(record.has, self.form.said))) and self._is_remark(
            record, cells
        ):
            self._take_remark(record, cells)
        elif record.rule.get("use", "record") != "record":
            self.leave_out(record.number, "left out by the layout")
        elif notes.is_bare_total(first) and "use" not in record.rule:
            self.leave_out(record.number, "a total, and Unders adds up the rows itself")
        else:
            may_be_split = len(cells) > self._width or record.cells.get("note")
            return not (may_be_split and self._is_misshapen(record, cells)) and self._counts(
                record, cells
            )
        return False

    def _is_headings(self, record: Record, cells: list[str], is_whole: bool) -> bool:
        if cells == self.block.headings[0][1]:
            return True
        if is_whole and not self.shape.name_of(record.cells[self._required[0]]):
            return False
        return set(map(self.shape.name_of, cells)) >= set(self.shape.required)

    def __iter__(self) -> Iterator[Record]:
        block = self.block
        if any(finding.code in ("bad-heading", "bad-layout") for finding in block.findings):
            return
        self.ask_of_headings(questions.about_heading, *self.shape.money)
        for number, own in self.job.track(block.body(), "Reading", block.sheet.size):
            cells = own if len(own) >= self._width else own + [""] * (self._width - len(own))
            record, self._cells = self._record(number, cells), cells
            is_whole = bool(self._required) and all(map(record.has, self._required))
            if self._is_headings(record, own, is_whole):
                if not self._take_later_headings(number, own):
                    return
            elif self._is_record(record, cells, is_whole):
                self.count += 1
                for name, value in self._constants.items():
                    record.cells[name] = record.cells.get(name, "").strip() or value
                yield record
        self._finish()

    def _finish(self) -> None:
        block = self.block
        if self.shape.money:
            self.ask_of_remarks(lambda text: questions.about_basis(text, self._figure_headings))
        for title in self.remarks:
            if said_in(title.text).standing == statuses.VOID and not title.row > block.top:
                self.ask(block.all, title.text, questions.about_remark("", title.text, "ex GST"))
        if self._unheaded:
            text = f"cells under no heading are not read, as in {listed(self._unheaded.values())}."
            block.tell(warning, block.place(), text, code="not-read")
        if not (self.count or block.findings or self._left_out):
            block.tell(warning, block.place(), "it has headings, but no rows.", code="not-read")

    def say_how_read(self, rows_called: str) -> None:
        block = self.block
        for why, numbers in self._left_out.items():
            rows = f"rows {listed(numbers)} are" if numbers[1:] else "it is"
            block.tell(
                warning, block.place(numbers[0]), f"{rows} not read: {why}.", code="not-read"
            )
        renamed = [
            f"{letters(column.at)} is {name}"
            for name, column in self._named.items()
            if fold(column.text) != name
        ]
        given = [f"{key} {said.value} ({said.source})" for key, said in block.all.said.items()]
        self.job.reading.read_as(
            f"{block.sheet.origin}: {counted(self.count, 'row')} of {rows_called}."
            + f" Column {listed(renamed, most=20)}." * bool(renamed)
            + f" Where a row does not say: {listed(given)}." * bool(given)
        )
