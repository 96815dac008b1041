"""Models the layout of a file, as it lies on that file's cells.

A guess or a user's layout places each `Block`, which is one table. What the user states is put on
the block's rows and columns first. The file's kind then infers the rest from the cells, and asks
about whatever it can't settle.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import dropwhile, takewhile
from typing import NamedTuple

from domain.values.findings import Finding, FindingFactory, Place, error, warning
from domain.values.names import fold, listed, quoted, tidy
from ledger.readers.cells import Row, Sheet, address, column_letters
from ledger.readers.layout.keys import IGNORE, INSTRUCTION_KEYS, toml_line, toml_value
from ledger.readers.numbers import NumberStyle, is_figure, lazy_number_style
from ledger.readers.reading import Defaults

STATED = "the layout"  # A setting that the user has stated has this source.
ALL, ROW, COLUMN = "all", "row", "column"

# A block that is only POSSIBLE is read if its file holds nothing likelier.
POSSIBLE, LIKELY, CERTAIN = 1, 2, 3

# A layout that is kept for the next file may be out of date in these, so a difference is reported.
_SETTINGS_TO_WARN_OF_IF_FILE_DIFFERS = ("year", "status", "unit", "account", "gst")

SettingsByText = Mapping[str, Mapping[str, str]]  # The key is the text of a row or a column.


def cell_at(cells: Sequence[str], at: int) -> str:
    return cells[at] if at < len(cells) else ""


class _ReasonForGuessedSetting(str):
    """A setting with a source of this type was guessed, and not read from a cell."""


def assumed(reason: str) -> str:
    """Makes the source of a setting that is only a guess. Anything that is stated overrules it."""
    return _ReasonForGuessedSetting(f"assumed: {reason}")


class Setting(NamedTuple):
    value: str
    source: str  # The source is a cell's address, a phrase, `STATED`, or a result of `assumed`.

    @property
    def is_assumed(self) -> bool:
        return isinstance(self.source, _ReasonForGuessedSetting)


class Title(NamedTuple):
    text: str
    source: str  # The source is a cell's address, or a phrase such as "the sheet's name".
    row: int = 0
    column: int = 0


@dataclass(eq=False, slots=True)
class Part:
    """A part is a row, a column or the whole of a block, with the settings for its figures."""

    axis: str
    at: int  # A row counts from 1, and a column from 0.
    texts: list[str]  # A row has its labels, and a column has its headings from the top down.
    source: str = ""  # The source is the address of the label or the heading.
    cells: Sequence[str] = ()  # Only a row has its cells.
    is_subheading: bool = False  # A sub-heading has no figures, and applies to the rows below.
    occurrence: int = 1  # The second row or column with this text has 2.
    is_first_of_duplicates: bool = False  # A later row or column has this text too.
    settings: dict[str, Setting] = field(default_factory=dict)
    # A suggestion's value is an answer for the user to accept, and its source is the question.
    suggestions: dict[str, Setting] = field(default_factory=dict)
    questions_asked: tuple[tuple[str, FindingFactory], ...] = ()  # Each has its code and severity.
    text: str = field(init=False)

    def __post_init__(self) -> None:
        joiner = " / " if self.axis == ROW else " "
        self.text = joiner.join(dict.fromkeys(filter(None, map(tidy, self.texts))))

    @property
    def name(self) -> str:
        """A layout finds the part by this name. A column with no heading goes by its letter."""
        text = self.text or (column_letters(self.at) if self.axis == COLUMN else "")
        return f"{text} #{self.occurrence}" if self.occurrence > 1 else text

    def toml_prefix(self, *, is_unique: bool) -> str:
        """Gives the start of a layout's line about this part.

        A plain name stands for every part that has it, so a unique prefix numbers even the first.
        """
        if self.axis == ALL:
            return ALL
        name = f"{self.name} #1".strip() if is_unique and self.is_first_of_duplicates else self.name
        return f"{self.axis}.{toml_value(name)}"

    @property
    def dimensions(self) -> dict[str, str]:
        return {key: s.value for key, s in self.settings.items() if key not in INSTRUCTION_KEYS}

    def get(self, key: str, default: str = "") -> str:
        return self.settings[key].value if key in self.settings else default

    def is_stated(self, key: str) -> bool:
        return key in self.settings and self.settings[key].source == STATED

    def state(self, rule: Mapping[str, str]) -> None:
        """Applies what the user's layout states."""
        self.settings |= {key: Setting(value, STATED) for key, value in rule.items()}


def _number_repeated_labels_or_headings(parts: list[Part]) -> None:
    seen: Counter[str] = Counter()
    first: dict[str, Part] = {}
    for part in parts:
        text = fold(part.text)
        seen[text] += 1
        part.occurrence = seen[text] if text or part.axis == ROW else 1
        first.setdefault(text, part).is_first_of_duplicates = part.occurrence > 1


@dataclass(eq=False)
class File:
    """Holds one of the user's files, with its layout."""

    path: str
    sheets: list[Sheet]
    defaults: Defaults  # The flags overrule the layout's own defaults.
    # An alias replaces a cell's text. The keys are the dimension, and then the folded text.
    aliases: SettingsByText = field(default_factory=dict)
    blocks: list["Block"] = field(default_factory=list)
    unread_sheets: dict[Sheet, str] = field(default_factory=dict)  # Each has its reason.
    # A sheet that fits several kinds equally well has their names here.
    rival_kinds: dict[Sheet, list[str]] = field(default_factory=dict)
    layout_path: str | None = None  # Only a layout that the user gave has a path and a text.
    layout_as_stated: str = ""
    kind: str = ""  # A command or a layout may have said what kind of file it is.
    is_download: bool = False  # Only one series in a publisher's file is wanted.
    notes_by_sheet: dict[Sheet, list[tuple["Block", Title]]] = field(default_factory=dict)
    _cached_rows: dict[Sheet, list[Row]] = field(default_factory=dict)

    def cache_rows(self, sheet: Sheet) -> list[Row]:
        """Holds a sheet's rows in memory, so that each of many blocks goes straight to its own."""
        if sheet not in self._cached_rows:
            self._cached_rows[sheet] = list(sheet.rows())
        return self._cached_rows[sheet]

    def rows(self, sheet: Sheet, start: int = 0, end: int | None = None) -> Iterator[Row]:
        """Gives the rows from number `start` up to `end`. An uncached sheet is streamed."""
        if (cached := self._cached_rows.get(sheet)) is not None:
            stop = len(cached) if end is None else bisect_left(cached, (end,))
            return iter(cached[bisect_left(cached, (start,)) : stop])
        rows = dropwhile(lambda row: row[0] < start, sheet.rows())
        return rows if end is None else takewhile(lambda row: row[0] < end, rows)


@dataclass(eq=False)
class Block:
    """A block is a table: rows of headings, and then rows that have labels beside their figures."""

    kind: str
    file: File
    sheet: Sheet
    headings: list[Row]
    labels: list[int]  # These columns name each row.
    left: int  # The figures start in this column.
    right: int | None = None  # The figures end in this column, or else at the sheet's edge.
    end: int | None = None  # The block stops before this row, or else at the sheet's end.
    # The headings give one dimension together, or else one for each of their rows.
    column_is: tuple[str, ...] = ()
    row_is: str = ""  # A row's label gives this dimension.
    certainty: int = LIKELY
    # The module `titles` fills in the next three fields.
    titles: list[Title] = field(default_factory=list)
    inherited_titles: list[Title] | None = None
    previous: "Block | None" = None  # The previous block is on the same sheet.
    all: Part = field(default_factory=lambda: Part(ALL, 0, []))
    # The layout's rules are keyed by axis. `matched_rules` has the axis and text of each one used.
    stated_rules: dict[str, SettingsByText] = field(default_factory=dict)
    matched_rules: set[tuple[str, str]] = field(default_factory=set)
    needs_answer: bool = False  # The block is refused until the layout answers a question.
    findings: list[Finding] = field(default_factory=list)
    # A streamed block keeps only the rows that it has asked about.
    questioned_rows: list[Part] = field(default_factory=list)
    # The preview needs each cell that is not used as its row and column are.
    use_by_cell: dict[tuple[int, int], str] = field(default_factory=dict)

    def __str__(self) -> str:
        return f"{self.sheet.origin}, from row {self.top}"

    @property
    def top(self) -> int:
        return self.headings[0][0]

    @property
    def first_column(self) -> int:
        return min([self.left, *self.labels])

    @property
    def is_ignored(self) -> bool:
        return self.all.get("use") == IGNORE

    @property
    def is_streamed(self) -> bool:
        """Says whether the block has been read only through `body_rows`, so holds no rows."""
        return "rows" not in vars(self)

    def set_stated_rules(self, rules: dict[str, SettingsByText]) -> None:
        """Sets the rules, and forgets any rows and columns that were made without them."""
        self.stated_rules = rules
        vars(self).pop("columns", None)
        vars(self).pop("rows", None)

    @cached_property
    def style(self) -> NumberStyle:
        return self.previous.style if self.previous else lazy_number_style(self.sheet)

    def body_rows(self) -> Iterator[Row]:
        """Streams the rows under the headings, for a kind whose files may be too long to hold."""
        return self.file.rows(self.sheet, self.headings[-1][0] + 1, self.end)

    def is_in_figure_range(self, at: int) -> bool:
        return self.left <= at and (self.right is None or at <= self.right)

    @cached_property
    def columns(self) -> dict[int, Part]:
        """Holds every column of labels and of figures, by position."""
        heading_rows = [self.sheet.fill_merged_across(row) for row in self.headings]
        width = max(map(len, heading_rows)) if self.right is None else self.right + 1
        parts, last_row = [], self.headings[-1][0]
        for at in sorted({*self.labels, *range(self.left, width)}):
            texts = [cell_at(cells, at) for cells in heading_rows]
            parts.append(Part(COLUMN, at, texts, address(last_row, at)))
        _number_repeated_labels_or_headings(parts)
        self._apply_layout_rules_to_rows_or_columns(parts)
        return {part.at: part for part in parts}

    @property
    def label_columns(self) -> list[Part]:
        return [c for c in self.columns.values() if c.at in self.labels or c.get("is")]

    @property
    def figure_columns(self) -> list[Part]:
        return [c for c in self.columns.values() if not (c.at in self.labels or c.get("is"))]

    def is_line(self, cells: Sequence[str], figure_places: Sequence[int]) -> bool:
        """Says whether a row is a line, and not a sub-heading.

        A line has a figure, or has a label and words such as POA where its figures would be.
        """
        filled = [cells[at] for at in figure_places if at < len(cells) and cells[at].strip()]
        has_label = filled and any(cell_at(cells, at).strip() for at in self.labels)
        return bool(has_label) or any(map(is_figure, filled))

    @cached_property
    def rows(self) -> list[Part]:
        """Holds the lines and sub-headings.

        The result is cached, so use it only after the columns have been identified.
        """
        labels = [c.at for c in self.label_columns if c.get("use") != IGNORE]
        figures = [column.at for column in self.figure_columns]
        repeated_headings, parts = [cells for _, cells in self.headings], []
        first_column = self.first_column
        stop = None if self.right is None else max(self.columns, default=-1) + 1
        for number, cells in self.body_rows():
            in_block = cells[first_column:stop]
            if cells in repeated_headings or not any(map(str.strip, in_block)):
                continue
            is_line = self.is_line(cells, figures)
            texts = [cell_at(cells, at) for at in labels] if is_line else in_block
            first = next((at for at in labels if cell_at(cells, at).strip()), first_column)
            parts.append(Part(ROW, number, texts, address(number, first), cells, not is_line))
        _number_repeated_labels_or_headings(parts)
        self._apply_layout_rules_to_rows_or_columns(parts)
        return parts

    @property
    def lines(self) -> list[Part]:
        return [row for row in self.rows if not row.is_subheading]

    def _apply_layout_rules_to_rows_or_columns(self, parts: list[Part]) -> None:
        """A rule may name one cell of a label, the whole label, or its nth use, as in `Peak #2`.

        Where rules disagree, the later in that list wins.
        """
        for part in parts:
            if rules := self.stated_rules.get(part.axis):
                by_letter = [fold(column_letters(part.at))] if part.axis == COLUMN else []
                text, cells = fold(part.text), filter(None, map(fold, part.texts))
                for name in (*by_letter, *cells, text, f"{text} #{part.occurrence}".strip()):
                    if name in rules:
                        part.state(rules[name])
                        self.matched_rules.add((part.axis, name))

    def infer(self, part: Part, source: str = "", /, **values: str | None) -> None:
        """Notes what the file says of a part. What the user has stated of that part wins."""
        for key, value in values.items():
            if value is None:
                continue
            setting = Setting(value, source or part.source)
            if key in _SETTINGS_TO_WARN_OF_IF_FILE_DIFFERS and not setting.is_assumed:
                self._warn_if_layout_contradicts_file(part, key, setting)
            is_overruled = setting.is_assumed and self.all.is_stated(key)
            if not (part.is_stated(key) or is_overruled):
                part.settings[key] = setting

    def place(self, row: int | None = None, column: int | None = None) -> Place:
        cell = f"row {row or self.top}" if column is None else address(row or self.top, column)
        return Place(self.sheet.origin.path, self.sheet.origin.sheet, cell)

    def place_of(self, part: Part) -> Place:
        return self.place()._replace(cell=part.source) if part.source else self.place()

    def report(self, make: FindingFactory, place: Place, text: str, *, code: str) -> None:
        self.findings.append(make(f"{place}: {text}", code=code, place=place))

    def format_answer(self, part: Part, /, **values: str) -> str:
        """Writes each of the values as a line of the layout, for the user to choose among."""
        prefix = part.toml_prefix(is_unique=True)
        return listed((toml_line(prefix, key, value) for key, value in values.items()), "or")

    def ask(
        self,
        part: Part,
        question: str,
        *,
        code: str,
        make: FindingFactory = error,
        **suggested: str,
    ) -> bool:
        """Puts a question to the user, unless the layout answers it. Returns whether it is open.

        Each suggestion is one answer. It is printed, and written as a line that is commented out.
        """
        is_irrelevant = part.get("use") == IGNORE == suggested.get("use", IGNORE) or self.is_ignored
        if is_irrelevant or any(map(part.is_stated, suggested)):
            return False
        if (code, make) in part.questions_asked:  # A row's fault is met in each of its cells.
            return True
        part.suggestions |= {key: Setting(value, question) for key, value in suggested.items()}
        part.questions_asked += ((code, make),)
        self.needs_answer |= make is error
        lines = self.format_answer(part, **suggested)
        self.report(make, self.place_of(part), f"{question} In the layout: {lines}", code=code)
        return True

    def refuse(self, part: Part, question: str, *, code: str, **suggested: str) -> None:
        """Refuses as `ask` does, even if the layout has answered, as that answer may be wrong."""
        if not self.ask(part, question, code=code, make=error, **suggested):
            text = f"{question} In the layout: {self.format_answer(part, **suggested)}"
            self.report(error, self.place_of(part), text, code=code)

    def suggest(self, part: Part, why: str, **values: str) -> None:
        """Suggests lines for the layout. They are written commented out, for the user to accept."""
        part.suggestions |= {k: Setting(v, why) for k, v in values.items() if not part.is_stated(k)}

    def leave_out(self, part: Part, why: str) -> None:
        """Marks a part as not read.

        `why` completes "it is not read, as ...". The user is told, and may overrule it.
        """
        if not part.is_stated("use"):
            part.settings["use"] = Setting(IGNORE, why)

    def _warn_if_layout_contradicts_file(self, part: Part, key: str, in_file: Setting) -> None:
        stating = next((p for p in (part, self.all) if p.is_stated(key)), None)
        if stating and fold(in_file.value) != fold(stating.get(key)):
            text = f"{in_file.source} gives the {key} as {quoted(in_file.value)}, "
            line = self.format_answer(part, **{key: stating.get(key)})
            if stating is part:
                text += f"but the layout is followed: {line}"
            else:
                text += f"which is used for this {part.axis}. To overrule it, in the layout: {line}"
            self.report(warning, self.place_of(part), text, code="layout-differs")
