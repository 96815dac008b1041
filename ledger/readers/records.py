"""Files with a row of headings and one record a row: entries, tariffs and price lists."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import Any, TypeVar

from domain.model.entries import Origin
from domain.values.findings import warning
from domain.values.names import listed, quoted, tidy
from domain.values.years import CALENDAR, Year
from ledger.readers.cells import Broken, Row, Sheet, address
from ledger.readers.headings import Layout, columns_of, heading
from ledger.readers.numbers import Style, style_of
from ledger.readers.qualifiers import (
    REVERSED,
    changes_a_figure,
    counts_unders_as_positive,
    is_unit,
    objection,
    units_stated_in,
)
from ledger.readers.reading import Defaults, Reading
from ledger.readers.years import read_year

__all__ = ["Form", "Layout", "Record", "heading", "records"]

T = TypeVar("T")

_NOTE = re.compile(r"\s*(#|\*|notes?\b|sources?\b)", re.IGNORECASE)
_TOTAL = re.compile(r"\s*(?:grand |sub-?)?totals?:?\s*", re.IGNORECASE)
_RULE = re.compile(r"[-=_\s]*")
_SPREADSHEET_ERROR = re.compile(r"#(REF!|N/A|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!)")


@dataclass(slots=True)
class Form:
    """What all of a file's records share."""

    origin: Origin | None
    columns: dict[str, int]
    style: Style
    defaults: Defaults
    reading: Reading
    titles: dict[str, str] = field(default_factory=dict)  # each heading as written
    preamble: str = ""
    notes: list[str] = field(default_factory=list)  # between and below the rows
    assumed_dollars: bool = False  # some amount had no unit

    def warn(self, text: str) -> None:
        """Once, however many rows it is true of."""
        finding = warning(f"{self.origin}: {text}")
        if finding not in self.reading.warnings:
            self.reading.warnings.append(finding)


@dataclass(slots=True)
class Record:
    form: Form
    number: int
    cells: dict[str, str]
    faulty: bool = False

    def has(self, column: str) -> bool:
        return bool(self.cells.get(column, "").strip())

    def fail(self, column: str, cure: object) -> None:
        form, self.faulty = self.form, True
        form.reading.bad_cell(
            form.origin,
            self.number,
            form.columns.get(column),
            column,
            self.cells.get(column, ""),
            cure,
        )

    def read(self, column: str, parse: Callable[..., T], *more: Any) -> T | None:
        cell = self.cells.get(column, "")
        try:
            if type(cell) is Broken:
                raise ValueError(cell.why)
            return parse(cell, *more)
        except ValueError as fault:
            self.fail(column, fault)
            return None

    def optional(self, column: str, parse: Callable[..., T], *more: Any) -> T | None:
        return self.read(column, parse, *more) if self.cells.get(column, "").strip() else None

    def text(self, column: str) -> str:
        return self.optional(column, _text) or ""

    def needed(self, column: str, default: str | None = None, cure: str = "") -> str:
        if not self.has(column) and not default:
            self.fail(column, f"Give the {column}{cure}.")
        return self.text(column) or default or ""

    def distributor(self) -> str:
        return self.needed(
            "distributor", self.form.defaults.distributor, ", here or with --distributor"
        )

    def year(self) -> Year | None:
        if self.form.defaults.year and not self.has("year"):
            return self.form.defaults.year
        year = self.read("year", read_year)
        if (
            year
            and year.kind == CALENDAR
            and "financial" in self.form.titles.get("year", "").lower()
        ):
            self.fail("year", "That could be either of two financial years. Write it like 2024-25.")
        return year


def _text(cell: str) -> str:
    if cell[0] == "#" and _SPREADSHEET_ERROR.fullmatch(cell):
        raise ValueError("That is a spreadsheet error. Mend the cell.")
    # Our own CSV puts an apostrophe before text that would start a formula.
    return tidy(cell[1:] if cell[0] == "'" and cell[1:2] in ("=", "+", "-", "@") else cell)


def _is_remark(record: Record, cells: list[str], layout: Layout) -> bool:
    """A title or footnote between or below the rows: no figure, and nothing that names one."""
    figures = [record.cells.get(column, "") for column in layout.numeric]
    if any(isinstance(cell, Broken) or re.search("[0-9]", cell) for cell in figures):
        return False
    filled = [cell for cell in cells if cell.strip()]
    return (
        len(filled) == 1
        or bool(_NOTE.match(filled[0]))
        or not any(map(record.has, layout.required))
    )


def _is_split(record: Record, cells: list[str], width: int, layout: Layout) -> bool:
    """An unquoted 1,057 falls into two cells, and would be read as 1."""
    for column in layout.numeric:
        at = record.form.columns.get(column, width)
        if at + 1 < len(cells) and re.fullmatch(r"[-($]*[0-9]{1,3}", cells[at]):
            onto_text = at + 1 not in [
                record.form.columns.get(name) for name in (*layout.numeric, "year", "arose", "days")
            ]
            if re.fullmatch(r"[0-9]{3}(\.[0-9]+)?\)?", cells[at + 1]) and (
                len(cells) > width or (onto_text and at + 1 == record.form.columns.get("note"))
            ):
                record.fail(
                    column,
                    f"It seems to run on into the next cell, {cells[at + 1]}. Put quotation "
                    "marks round a number with commas.",
                )
                return True
    return False


class _Rows:
    """Goes down a sheet. Each row of headings holds until the next."""

    def __init__(self, sheet: Sheet, layout: Layout, form: Form) -> None:
        self.sheet, self.layout, self.form, self.reading = sheet, layout, form, form.reading
        self.headings: list[str] = []
        self.unread: list[int] = []
        self.unheaded: dict[int, str] = {}  # each column's first cell
        self.remarks: list[tuple[int, str]] = []
        self.spread = {
            number
            for top, left, bottom, right in sheet.merged
            if layout.vetted and right > left
            for number in range(top, min(bottom, top + sheet.size) + 1)
        }
        self.forms: list[Form] = []

    def head(self, row: Row) -> bool:
        columns = columns_of(self.sheet, row, self.layout, self.reading)
        if columns is None:
            return False
        self.headings, titles = row[1], {name: row[1][at] for name, at in columns.items()}
        self.unread = [at for at in range(len(row[1])) if at not in columns.values()]
        self.form = replace(self.form, columns=columns, titles=titles)
        self.forms.append(self.form)
        return True

    def record(self, number: int, cells: list[str]) -> Record:
        row, columns = cells + [""] * (len(self.headings) - len(cells)), self.form.columns
        record = Record(self.form, number, {name: row[at] for name, at in columns.items()})
        if number in self.spread and any(map(record.has, self.layout.numeric)):
            wide = self.sheet.spread((number, row))
            record.cells |= {n: wide[at] for n, at in columns.items() if n in self.layout.numeric}
        return record

    def is_headings(self, record: Record, cells: list[str], is_whole: bool) -> bool:
        """As on a new page, or over a second block, perhaps in another order."""
        if is_whole and heading(record.cells[self.layout.required[0]]) not in self.layout.headings:
            return False
        return set(map(heading, cells)) >= set(self.layout.required)

    def remark(self, number: int, cells: list[str]) -> None:
        self.remarks.append((number, " ".join(cells)))
        self.form.notes.append(tidy(" ".join(cells)))
        self.reading.warnings.append(
            warning(f"{self.sheet.origin}, row {number} has no figure, and is read as a note.")
        )

    def vet_unread(self, record: Record, cells: list[str]) -> None:
        for at in (*self.unread, *range(len(self.headings), len(cells))):
            if at >= len(cells) or not cells[at].strip():
                continue
            title = self.headings[at].strip() if at < len(self.headings) else ""
            if self.layout.vetted and (why := changes_a_figure(title, cells[at])):
                record.faulty, place = True, quoted(title) if title else "with no heading"
                self.reading.bad_cell(self.sheet.origin, record.number, at, place, cells[at], why)
            elif not title:
                self.unheaded.setdefault(at, address(record.number, at))

    def is_misshapen(self, record: Record, cells: list[str]) -> bool:
        width, delimiter = len(self.headings), self.sheet.delimiter
        may_be_split = delimiter == "," and (len(cells) > width or record.has("note"))
        if may_be_split and _is_split(record, cells, width, self.layout):
            return True
        if delimiter and any(cell.strip() for cell in cells[width:]):
            self.reading.problem(
                self.sheet.origin,
                record.number,
                "it has more cells than there are headings. Put quotation marks round any "
                "cell that holds a comma.",
            )
            return True
        return False

    def _has_balances(self) -> bool:
        own = (e for e in self.reading.entries if e.origin == self.sheet.origin)
        return any(e.item in ("opening_balance", "adjustment") for e in own)

    def finish(self) -> None:
        origin, titles = self.sheet.origin, " ".join(self.headings)
        if self.unheaded:
            text = f"cells under no heading are not read, as in {listed(self.unheaded.values())}."
            self.reading.warnings.append(warning(f"{origin}: {text}"))
        in_dollars = any(form.assumed_dollars for form in self.forms)
        for number, text in self.remarks if self.layout.vetted else ():
            why = objection(text, despite=titles, is_prose=True)
            if not why and counts_unders_as_positive(text) and self._has_balances():
                why = REVERSED
            if why:
                self.reading.problem(origin, number, f"{quoted(tidy(text))} can't be used. {why}")
            elif in_dollars and (units := units_stated_in(text) - {"$"}):
                self.reading.problem(
                    origin,
                    number,
                    f"it mentions {listed(sorted(units))}, but an amount with no unit is read "
                    "as dollars. Give the unit in a unit column, or with --unit.",
                )


def _with_units(header: Row, below: Row | None, layout: Layout) -> Row:
    """A row of units under the headings is a part of them."""
    if not (layout.vetted and below and all(is_unit(c) for c in below[1] if c.strip())):
        return header
    pairs = zip_longest(header[1], below[1], fillvalue="")
    return below[0], [f"{name} ({unit})" if unit.strip() else name for name, unit in pairs]


def records(
    sheet: Sheet, header: Row, layout: Layout, defaults: Defaults, reading: Reading
) -> Iterator[Record]:
    top = sheet.top()
    above = [(number, " ".join(cells)) for number, cells in top if number < header[0]]
    preamble = "".join(f" {text}" for _, text in above)
    form = Form(sheet.origin, {}, style_of(sheet), defaults, reading, preamble=preamble)
    rows, count = _Rows(sheet, layout, form), 0
    rows.remarks += [*above, (header[0], sheet.origin.sheet or "")]
    header = _with_units(header, next((row for row in top if row[0] > header[0]), None), layout)
    if not rows.head(header):
        return
    for number, cells in sheet.rows():
        if number <= header[0]:
            continue
        record = rows.record(number, cells)
        is_whole = all(map(record.has, layout.required))
        if all(map(_RULE.fullmatch, cells)):
            continue
        if rows.is_headings(record, cells, is_whole):
            if not rows.head((number, cells)):
                return
        elif not is_whole and _is_remark(record, cells, layout):
            rows.remark(number, cells)
        elif not is_whole and _TOTAL.fullmatch(next(filter(str.strip, cells), "")):
            text = "it is a total. Unders adds up the rows itself, so delete it."
            reading.problem(sheet.origin, number, text)
        elif not rows.is_misshapen(record, cells):
            count += 1
            rows.vet_unread(record, cells)
            yield record
    rows.finish()
    if not count and not reading.problems:
        reading.warnings.append(warning(f"{sheet.origin} has headings, but no rows under them."))
