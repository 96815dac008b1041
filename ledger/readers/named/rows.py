"""Goes down a block with named columns, and gives the rows that hold records."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from domain.values.findings import error, warning
from domain.values.names import counted, fold, listed, tidy
from ledger.readers import questions
from ledger.readers.cells import UnusableCell, address, column_letters
from ledger.readers.extract import HEADING, TITLE
from ledger.readers.kind import ImportJob
from ledger.readers.layout.keys import IGNORE, RECORD
from ledger.readers.layout.model import ROW, Block, Part, Title
from ledger.readers.left_out import warn_of_ignored_parts
from ledger.readers.named.asking import Asker
from ledger.readers.named.headings import (
    FILLED_IN,
    Shape,
    agrees_with_flag,
    describe_columns,
    heading_of,
    name_columns,
    named_columns,
)
from ledger.readers.named.records import Form, Record
from ledger.readers.title_settings import settings_in_title
from ledger.readers.words import notes, statuses

_NO_RULE: dict[str, str] = {}


class Rows:
    """Yields the records of a block. Iterate over it once, and then call `say_how_read`."""

    def __init__(self, block: Block, shape: Shape, job: ImportJob) -> None:
        self.block, self.shape, self.job = block, shape, job
        self.rules = block.stated_rules.get(ROW, {})
        self.forms: list[Form] = []
        self.count = 0
        self.asker = Asker(block, shape)
        self._is_under_ignored_title = False
        self._left_out: dict[str, list[int]] = {}  # This holds the rows' numbers, by reason.
        # This holds the first cell of each column with no heading.
        self._unheaded: dict[int, str] = {}
        self._merged_rows = {
            number
            for top, left, bottom, right in block.sheet.merged
            if right > left
            for number in range(top, min(bottom, top + block.sheet.row_count) + 1)
        }
        flags = {key: str(each) for key, each in block.file.defaults._asdict().items() if each}
        self._set_up_columns_from_headings(block, flags | block.all.dimensions)

    def _set_up_columns_from_headings(self, block: Block, defaults: dict[str, str]) -> None:
        named = named_columns(block)
        self._named, self._columns = named, block.columns
        self._joined = [column.at for column in name_columns(block)]
        self._width = max(block.columns, default=-1) + 1
        self._required = [name for name in self.shape.required if name in named]
        self._unnamed = [c.at for c in block.columns.values() if not (c.text or c.get("is"))]
        self.asker.take_headings(block)
        shared = {key: each for key, each in block.all.dimensions.items() if key not in FILLED_IN}
        self._constants = {key: each for key, each in shared.items() if key in self.shape.names}
        self.form = Form(
            self.block.findings,
            block.sheet.origin,
            block.style,
            {name: column.at for name, column in named.items()},
            {name: heading_of(column) for name, column in named.items()},
            {n: shared | named[n].dimensions for n in self.shape.numeric if n in named},
            defaults,
        )
        self.forms.append(self.form)
        self.job.reading.add(*block.sheet.warn_of_unseen_details(self.form.columns.values()))

    def ask_of_unit(self) -> None:
        if any(form.assumed_dollars for form in self.forms):
            self.asker.of_remarks(questions.about_money_scale)

    def leave_out(self, number: int, why: str) -> None:
        self._left_out.setdefault(why, []).append(number)
        self.block.use_by_cell |= {(number, at): IGNORE for at in self._columns}

    def _layout_rule_for(self, cells: Iterable[str]) -> dict[str, str]:
        rule: dict[str, str] = {}
        for text in filter(self.rules.__contains__, map(fold, cells)):
            rule |= self.rules[text]
            self.block.matched_rules.add((ROW, text))
        return rule

    def _make_record(self, number: int, cells: list[str]) -> Record:
        own = {name: cells[at] for name, at in self.form.columns.items()}
        if self._joined[1:]:
            own["name"] = " / ".join(filter(None, (tidy(cells[at]) for at in self._joined)))
        rule = self._layout_rule_for(cells) if self.rules else _NO_RULE
        if number in self._merged_rows and any(own.get(name) for name in self.shape.numeric):
            wide = self.block.sheet.fill_merged_across((number, cells))
            own |= {n: wide[at] for n, at in self.form.columns.items() if n in self.shape.numeric}
        for name, new_names in self.block.file.aliases.items():
            own |= {name: new_names.get(fold(own[name]), own[name])} if name in own else {}
        return Record(self.form, number, own | rule if rule else own, rule, cells)

    def _is_title_or_footnote_row(self, record: Record) -> bool:
        """Says whether a row is a title or a footnote, which has no figure and names none."""
        figures = [record.cells.get(column, "") for column in self.shape.numeric]
        filled = [cell for cell in record.row if cell.strip()]
        if any(isinstance(cell, UnusableCell) or re.search("[0-9]", cell) for cell in figures):
            return len(filled) == 1 and len(filled[0].split()) > 2
        is_unnamed = not any(map(record.has, self.shape.required))
        return len(filled) == 1 or notes.starts_like_note(filled[0]) or is_unnamed

    def _apply_title_or_note_between_rows(self, record: Record) -> None:
        """Applies a title between the rows to the rows below it."""
        text, block = tidy(" ".join(record.row)), self.block
        row = Part(ROW, record.number, [text], address(record.number, 0))
        row.state(record.rule)
        block.use_by_cell |= {(record.number, at): TITLE for at in self._columns}
        said = {} if notes.is_remark(text) else settings_in_title(text)
        if not notes.is_remark(text):
            self._is_under_ignored_title = row.get("use") == IGNORE
            self.asker.ask(
                row, text, questions.about_posting_state(statuses.posting_state_in(text))
            )
        if row.get("use") == IGNORE:
            return
        self.asker.remarks.append(Title(text, row.source, record.number))
        said = {key: value for key, value in said.items() if key not in self._named}
        said = {key: each for key, each in said.items() if agrees_with_flag(block, row, key, each)}
        self.form.defaults |= said | row.dimensions
        self._apply_layout_values_to_later_rows(
            {key: each for key, each in row.dimensions.items() if key not in FILLED_IN}
        )
        read_as = f"a title, which gives {listed(said.values())}" if said else "a note"
        text = f"it has no figure, and is read as {read_as}."
        block.report(warning, block.place(record.number), text, code="not-read")

    def _apply_layout_values_to_later_rows(self, stated: dict[str, str]) -> None:
        """Applies what the layout states to every row from here on."""
        self._constants |= {key: each for key, each in stated.items() if key in self.shape.names}
        for said in self.form.said.values():
            said |= stated

    def _switch_to_later_heading_row(self, number: int, cells: list[str]) -> bool:
        """Switches to a later row of headings, and says whether it did.

        A new page or a second table may have its headings in another order.
        """
        if cells != self.block.headings[0][1] or self.forms[1:]:
            later = replace(self.block, headings=[(number, cells)], previous=self.block)
            describe_columns(later, self.shape)
            self.job.reading.add(*warn_of_ignored_parts(later))
            self._set_up_columns_from_headings(later, dict(self.form.defaults))
            self.asker.of_headings(questions.about_money_heading, *self.shape.money)
        self.block.use_by_cell |= {(number, at): HEADING for at in self._columns}
        return not any(finding.code == "bad-heading" for finding in self.block.findings)

    def _refuse_if_cells_overrun_headings(self, record: Record) -> bool:
        """Says whether a row's cells don't line up with its headings.

        In a CSV, an unquoted 1,057 falls into two cells, and would be read as 1.
        """
        cells, delimiter, columns = record.row, self.block.sheet.delimiter, self.form.columns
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
            self.block.report(error, self.block.place(record.number), text, code="bad-row")
            return True
        return False

    def _why_row_is_left_out(self, record: Record, first: str) -> str | None:
        if record.rule.get("use", IGNORE if self._is_under_ignored_title else RECORD) != RECORD:
            return "left out by the layout"
        if notes.is_bare_total(first) and "use" not in record.rule:
            return "a total, and Unders adds up the rows itself"
        return self.asker.of_row(record)

    def _screen_row_and_say_if_data(self, record: Record, is_whole: bool) -> bool:
        cells = record.row
        first = record.cells.get("item", "") if is_whole else next(filter(str.strip, cells), "")
        if not first.strip("-=_ ") and not "".join(cells).strip("-=_ "):
            return False  # The row is only a line of dashes.
        if not (
            is_whole and any(map(record.has, self.form.said))
        ) and self._is_title_or_footnote_row(record):
            self._apply_title_or_note_between_rows(record)
            return False
        if (
            len(cells) > self._width or record.cells.get("note")
        ) and self._refuse_if_cells_overrun_headings(record):
            return False
        if why := self._why_row_is_left_out(record, first):
            self.leave_out(record.number, why)
        if self._unnamed or len(cells) > self._width:
            self._remember_cells_without_heading(record)
        return not why

    def _remember_cells_without_heading(self, record: Record) -> None:
        for at in (*self._unnamed, *range(self._width, len(record.row))):
            if record.row[at].strip() and self.block.is_in_figure_range(at):
                self._unheaded.setdefault(at, address(record.number, at))

    def _is_heading_row(self, record: Record, cells: list[str], is_whole: bool) -> bool:
        if cells == self.block.headings[0][1]:
            return True
        if is_whole and not self.shape.name_of(record.cells[self._required[0]]):
            return False
        return set(map(self.shape.name_of, cells)) >= set(self.shape.required)

    def __iter__(self) -> Iterator[Record]:
        block = self.block
        if any(finding.code in ("bad-heading", "bad-layout") for finding in block.findings):
            return
        self.asker.of_headings(questions.about_money_heading, *self.shape.money)
        for number, own in self.job.track(block.body_rows(), "Reading", block.sheet.row_count):
            cells = own if len(own) >= self._width else own + [""] * (self._width - len(own))
            record = self._make_record(number, cells)
            is_whole = bool(self._required) and all(map(record.has, self._required))
            if self._is_heading_row(record, own, is_whole):
                if not self._switch_to_later_heading_row(number, own):
                    return
            elif self._screen_row_and_say_if_data(record, is_whole):
                self.count += 1
                for name, value in self._constants.items():
                    record.cells[name] = record.cells.get(name, "").strip() or value
                yield record
        self._report_on_titles_and_unread_cells()

    def _report_on_titles_and_unread_cells(self) -> None:
        block = self.block
        self.asker.of_basis()
        for title in block.titles:
            standing = statuses.posting_state_in(title.text)
            self.asker.ask(block.all, title.text, questions.about_posting_state(standing))
        if self._unheaded:
            text = f"cells under no heading are not read, as in {listed(self._unheaded.values())}."
            block.report(warning, block.place(), text, code="not-read")
        if not (self.count or block.findings or self._left_out):
            block.report(warning, block.place(), "it has headings, but no rows.", code="not-read")

    def say_how_read(self, rows_called: str) -> None:
        block = self.block
        for why, numbers in self._left_out.items():
            rows = f"rows {listed(numbers)} are" if numbers[1:] else "it is"
            text = f"{rows} not read: {why}."
            block.report(warning, block.place(numbers[0]), text, code="not-read")
        renamed = [
            f"{column_letters(column.at)} is {name}"
            for column in self._columns.values()
            if (name := column.get("component") or column.get("is")) and column.get("use") != IGNORE
            if fold(column.text) != name
        ]
        given = [f"{key} {said.value} ({said.source})" for key, said in block.all.settings.items()]
        self.job.reading.note_how_read(
            f"{block.sheet.origin}: {counted(self.count, 'row')} of {rows_called}."
            + (f" Column {listed(renamed, most=20)}." if renamed else "")
            + (f" Where a row does not say: {listed(given)}." if given else "")
        )
