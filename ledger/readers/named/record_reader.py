"""Goes down a block with named columns, and gives the rows that hold records."""

import re
from collections.abc import Iterator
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
from ledger.readers.named.headings import (
    Schema,
    describe_columns,
    doubt_unless_flag_agrees,
    full_heading,
    named_columns,
    stated_name_columns,
)
from ledger.readers.named.questioner import Questioner
from ledger.readers.named.records import Record, RecordContext
from ledger.readers.title_settings import settings_in_title
from ledger.readers.words import notes, statuses

# These fill a blank only in a row that has a use for them. A WACC, for one, takes no account.
_COLUMNS_DEFAULTED_ONLY_IF_NEEDED = ("distributor", "year", "account", "status", "unit")
_SEPARATOR_ROW_CHARACTERS = "-=_ "


class RecordReader:
    """Yields the records of a block. Iterate over it once, and then call `report_how_read`."""

    def __init__(self, block: Block, schema: Schema, job: ImportJob) -> None:
        self.block, self.schema, self.job = block, schema, job
        self.row_rules = block.stated_rules.get(ROW, {})
        self.count = 0
        self.questioner = Questioner(block, schema)
        self._contexts: list[RecordContext] = []  # Each row of headings starts a new one.
        self._is_under_ignored_title = False
        self._rows_left_out_by_reason: dict[str, list[int]] = {}
        self._first_cells_without_heading: dict[int, str] = {}
        self._rows_with_merged_cells = {
            number
            for top, left, bottom, right in block.sheet.merged
            if right > left
            for number in range(top, min(bottom, top + block.sheet.row_count) + 1)
        }
        flags = {key: str(value) for key, value in block.file.defaults._asdict().items() if value}
        self._set_up_columns_from_headings(block, flags | block.all.dimensions)

    def __iter__(self) -> Iterator[Record]:
        block = self.block
        if any(finding.code in ("bad-heading", "bad-layout") for finding in block.findings):
            return
        self.questioner.ask_about_headings(questions.about_money_heading, *self.schema.money)
        for number, row in self.job.track(block.body_rows(), "Reading", block.sheet.row_count):
            record = self._make_record(number, row)
            is_complete = bool(self._required) and record.cells.keys() >= self._required
            if self._is_heading_row(record, row, is_complete):
                self._switch_to_later_headings(number, row)
                if any(finding.code == "bad-heading" for finding in block.findings):
                    return
            elif self._accept_row_or_handle_as_non_data(record, is_complete):
                self.count += 1
                for name, value in self._values_for_blanks.items():
                    record.set_cell(name, record.cells.get(name, value))
                yield record
        self.questioner.ask_about_dollar_basis()
        for title in block.titles:
            self._ask_if_marked_void(block.all, title.text)
        self._warn_of_unread_cells_or_no_rows()

    def _set_up_columns_from_headings(self, block: Block, defaults: dict[str, str]) -> None:
        named = named_columns(block)
        self._columns, self._width = block.columns, max(block.columns, default=-1) + 1
        self._name_positions = [column.at for column in stated_name_columns(block)]
        self._required = named.keys() & self.schema.required
        self._first_required = next((name for name in self.schema.required if name in named), "")
        self._positions_without_heading = [
            column.at for column in block.columns.values() if not (column.text or column.get("is"))
        ]
        self.questioner.use_headings_of(block)
        self.context = context = RecordContext(self.block.findings, block.sheet.origin, block.style)
        context.positions = {name: column.at for name, column in named.items()}
        context.headings = {name: full_heading(column) for name, column in named.items()}
        context.figure_settings = {name: {} for name in self.schema.numeric if name in named}
        context.defaults = defaults
        self._contexts.append(context)
        self._values_for_blanks: dict[str, str] = {}
        self._apply_layout_values_to_later_rows(block.all)
        for name, settings in context.figure_settings.items():
            settings |= named[name].dimensions
        self.job.reading.add(*block.sheet.warn_of_unseen_details(context.positions.values()))

    def _apply_layout_values_to_later_rows(self, part: Part) -> None:
        for key, value in part.dimensions.items():
            if key not in _COLUMNS_DEFAULTED_ONLY_IF_NEEDED:
                if key in self.schema.names:
                    self._values_for_blanks[key] = value
                for settings in self.context.figure_settings.values():
                    settings[key] = value

    def _make_record(self, number: int, row: list[str]) -> Record:
        if len(row) < self._width:
            row = row + [""] * (self._width - len(row))
        positions = self.context.positions
        cells = {name: row[at] for name, at in positions.items() if row[at].strip()}
        record = Record(self.context, number, cells, row)
        if len(self._name_positions) > 1:
            names = (tidy(row[at]) for at in self._name_positions)
            record.set_cell("name", " / ".join(filter(None, names)))
        if number in self._rows_with_merged_cells and record.has_any(self.schema.numeric):
            spread = self.block.sheet.fill_merged_across((number, row))
            for name in self.context.figure_settings:
                record.set_cell(name, spread[positions[name]])
        if self.row_rules or self.block.file.aliases:
            self._apply_aliases_and_row_rules(record)
        return record

    def _apply_aliases_and_row_rules(self, record: Record) -> None:
        for name, aliases in self.block.file.aliases.items():
            if name in self.context.positions:
                cell = record.cells.get(name, "")
                record.set_cell(name, aliases.get(fold(cell), cell))
        for text in map(fold, record.whole_row):
            if text in self.row_rules:
                record.layout_rule = {**record.layout_rule, **self.row_rules[text]}
                self.block.matched_rules.add((ROW, text))
        for name, value in record.layout_rule.items():
            record.set_cell(name, value)

    def _is_heading_row(self, record: Record, row: list[str], is_complete: bool) -> bool:
        if row == self.block.headings[0][1]:
            return True
        if is_complete and not self.schema.column_for(record.cells[self._first_required]):
            return False
        return set(map(self.schema.column_for, row)) >= set(self.schema.required)

    def _switch_to_later_headings(self, number: int, row: list[str]) -> None:
        """A new page or a second table may have its headings in another order."""
        if row != self.block.headings[0][1] or len(self._contexts) > 1:
            later = replace(self.block, headings=[(number, row)], previous=self.block)
            describe_columns(later, self.schema)
            self.job.reading.add(*warn_of_ignored_parts(later))
            self._set_up_columns_from_headings(later, dict(self.context.defaults))
            self.questioner.ask_about_headings(questions.about_money_heading, *self.schema.money)
        self._mark_row_for_preview(number, HEADING)

    def _mark_row_for_preview(self, number: int, role: str) -> None:
        self.block.use_by_cell |= {(number, at): role for at in self._columns}

    def _question_row_and_say_why_left_out(self, record: Record, label: str) -> str | None:
        use = record.layout_rule.get("use")
        if use != RECORD and (use is not None or self._is_under_ignored_title):
            return "left out by the layout"
        if use is None and notes.is_bare_total(label):
            return "a total, and Unders adds up the rows itself"
        return self.questioner.ask_about_row(record)

    def _accept_row_or_handle_as_non_data(self, record: Record, is_complete: bool) -> bool:
        """Says whether a row is to be read. Any other row is applied as a title, or reported."""
        row, cells = record.whole_row, record.cells
        label = cells.get("item", "") if is_complete else next(filter(str.strip, row), "")
        if not (
            label.strip(_SEPARATOR_ROW_CHARACTERS) or "".join(row).strip(_SEPARATOR_ROW_CHARACTERS)
        ):
            return False
        is_plainly_data = is_complete and record.has_any(self.context.figure_settings)
        if not is_plainly_data and self._is_title_or_note(record):
            self._apply_title_or_note(record)
            return False
        is_too_wide = len(row) > self._width
        if (is_too_wide or "note" in cells) and self._refuse_if_cells_overrun_headings(record):
            return False
        if why := self._question_row_and_say_why_left_out(record, label):
            self.leave_out(record.number, why)
        if is_too_wide or self._positions_without_heading:
            self._remember_cells_without_heading(record)
        return not why

    def _is_title_or_note(self, record: Record) -> bool:
        figures = [record.cells.get(column, "") for column in self.schema.numeric]
        filled = [cell for cell in record.whole_row if cell.strip()]
        if any(isinstance(cell, UnusableCell) or re.search("[0-9]", cell) for cell in figures):
            return len(filled) == 1 and len(filled[0].split()) > 2
        is_unnamed = not record.has_any(self.schema.required)
        return len(filled) == 1 or notes.starts_like_note(filled[0]) or is_unnamed

    def _apply_title_or_note(self, record: Record) -> None:
        """A title between the rows gives defaults to the rows below it. A note gives none."""
        text, block = tidy(" ".join(record.whole_row)), self.block
        row = Part(ROW, record.number, [text], address(record.number, 0))
        row.state(record.layout_rule)
        self._mark_row_for_preview(record.number, TITLE)
        if is_title := not notes.is_remark(text):
            self._is_under_ignored_title = row.get("use") == IGNORE
            self._ask_if_marked_void(row, text)
        if row.get("use") == IGNORE:
            return
        self.questioner.titles.append(Title(text, row.source, record.number))
        settings = {
            key: value
            for key, value in (settings_in_title(text) if is_title else {}).items()
            if key not in self.context.positions
            and doubt_unless_flag_agrees(block, row, key, value)
        }
        self.context.defaults |= settings | row.dimensions
        self._apply_layout_values_to_later_rows(row)
        read_as = f"a title, which gives {listed(settings.values())}" if settings else "a note"
        text = f"it has no figure, and is read as {read_as}."
        block.report(warning, block.place(record.number), text, code="not-read")

    def _ask_if_marked_void(self, part: Part, title: str) -> None:
        state = statuses.posting_state_in(title)
        self.questioner.ask(part, title, questions.about_posting_state(state))

    def _refuse_if_cells_overrun_headings(self, record: Record) -> bool:
        """Refuses a row with a split number or too many cells, and says whether it did.

        In a CSV, an unquoted 1,057 falls into two cells, and would be read as 1.
        """
        row, positions = record.whole_row, self.context.positions
        delimiter = self.block.sheet.delimiter
        is_too_wide = len(row) > self._width and self.block.right is None
        for name in self.context.figure_settings if delimiter == "," else ():
            at = positions[name]
            if (
                (is_too_wide or at + 1 == positions.get("note"))
                and re.fullmatch(r"[-($]*[0-9]{1,3}", row[at])
                and re.fullmatch(r"[0-9]{3}(\.[0-9]+)?\)?", row[at + 1])
            ):
                cure = "Put quotation marks round a number with commas."
                record.refuse(name, f"It seems to run on into the next cell, {row[at + 1]}. {cure}")
                return True
        if delimiter and is_too_wide and any(cell.strip() for cell in row[self._width :]):
            text = (
                "it has more cells than there are headings. Put quotation marks round any cell "
                "that holds a comma."
            )
            self.block.report(error, self.block.place(record.number), text, code="bad-row")
            return True
        return False

    def _remember_cells_without_heading(self, record: Record) -> None:
        for at in (*self._positions_without_heading, *range(self._width, len(record.whole_row))):
            if record.whole_row[at].strip() and self.block.is_in_figure_range(at):
                self._first_cells_without_heading.setdefault(at, address(record.number, at))

    def _warn_of_unread_cells_or_no_rows(self) -> None:
        block = self.block
        if cells := self._first_cells_without_heading.values():
            text = f"cells under no heading are not read, as in {listed(cells)}."
            block.report(warning, block.place(), text, code="not-read")
        if not (self.count or block.findings or self._rows_left_out_by_reason):
            block.report(warning, block.place(), "it has headings, but no rows.", code="not-read")

    def leave_out(self, number: int, why: str) -> None:
        self._rows_left_out_by_reason.setdefault(why, []).append(number)
        self._mark_row_for_preview(number, IGNORE)

    def ask_about_scale_if_dollars_assumed(self) -> None:
        if any(context.assumed_dollars for context in self._contexts):
            self.questioner.ask_about_titles(questions.about_money_scale)

    def report_how_read(self, contents: str) -> None:
        block = self.block
        for why, numbers in self._rows_left_out_by_reason.items():
            rows = f"rows {listed(numbers)} are" if len(numbers) > 1 else "it is"
            text = f"{rows} not read: {why}."
            block.report(warning, block.place(numbers[0]), text, code="not-read")
        renamed = [
            f"{column_letters(column.at)} is {name}"
            for column in self._columns.values()
            if (name := column.get("component") or column.get("is")) and column.get("use") != IGNORE
            if fold(column.text) != name
        ]
        defaults = [f"{key} {s.value} ({s.source})" for key, s in block.all.settings.items()]
        self.job.reading.note_how_read(
            f"{block.sheet.origin}: {counted(self.count, 'row')} of {contents}."
            + (f" Column {listed(renamed, most=20)}." if renamed else "")
            + (f" Where a row does not say: {listed(defaults)}." if defaults else "")
        )
