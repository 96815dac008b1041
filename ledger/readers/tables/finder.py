"""Goes down a sheet, and gathers its rows into tables."""

import re
from dataclasses import dataclass, field, replace

from domain.model.entries import Origin
from domain.review.printed_rows import (
    ALLOWED,
    RATE_ROLES,
    TOTAL_REVENUE,
    WITH_B,
    Column,
    Printed,
    PrintedRow,
    Table,
)
from domain.values.decimals import MONEY_UNITS, places_of
from domain.values.findings import warning
from domain.values.names import fold, quoted, tidy
from domain.values.years import Timeline
from ledger.readers.cells import Broken, Row, Sheet, address, shown_unit
from ledger.readers.numbers import parse_unmerged, power_shown, style_of, units_named_in
from ledger.readers.qualifiers import is_unit, units_stated_in
from ledger.readers.reading import Reading
from ledger.readers.tables.headings import is_given, refuse_part_of_year
from ledger.readers.tables.labels import (
    MEMO,
    NOT_APPLICABLE,
    accounts_named_in,
    is_note,
    role_of,
    section_of,
    status_in,
)
from ledger.readers.tables.rows import (
    UNKNOWN,
    account_of,
    label_of,
    note_of,
    own_status,
    rate_of,
    role_in,
)

_FOOTNOTE = re.compile(r"(?<=[0-9%)])\s*(?:\^?\(?[a-f]\)?|[ᵃᵇᶜᵈᵉᶠ¹²³⁴⁵⁶⁷⁸⁹⁰*†]+|<sup>\w+</sup>)$")
_UNDER_A_YEAR = "Put each figure under its year, and quotation marks round a number with commas."
_UNIT_OF_POWER = {power: unit for unit, power in MONEY_UNITS.items() if power}
OWN_ROLES = ("revenue", TOTAL_REVENUE, ALLOWED, WITH_B, "aar", "x_factor", "opening", "balancing")


@dataclass
class Found:
    origin: Origin
    header: int
    table: Table
    titles: list[str] = field(default_factory=list)
    units: set[str] = field(default_factory=set)
    sheet_titles: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    beside: dict[int, str] = field(default_factory=dict)  # by row: its label, and any unit
    label_columns: dict[int, int] = field(default_factory=dict)  # by row
    row_notes: dict[int, str | None] = field(default_factory=dict)

    @property
    def account(self) -> str | None:
        """As the titles name it, or else the labels, or else the sheet's name."""
        labels = [row.label for row in self.table.having(*OWN_ROLES) if "/" not in row.label]
        texts = (*self.titles[::-1], *labels, self.origin.sheet or "")
        return next(filter(None, map(account_of, texts)), None)


class Finder:
    def __init__(self, sheet: Sheet, reading: Reading) -> None:
        self.sheet, self.reading, self.style = sheet, reading, style_of(sheet)
        self.found: list[Found] = []
        self.places: dict[int, int] = {}  # from a position in the row to a column of the table
        self.headings: list[str] = []
        self.titles: list[str] = []  # since the last row of figures
        self.year_titles: list[str] = []  # those over any row of years so far
        self.last_title: Row = (0, [])
        self.section: str | None = None
        self.group = ""

    def warn(self, text: str, place: str = "") -> None:
        finding = warning(f"{self.sheet.origin}{place}: {text}")
        self.reading.warnings += [finding] * (finding not in self.reading.warnings)

    def _is_another_account(self, title: str) -> bool:
        ours = self.found[-1].account if self.found and self.found[-1].table.rows else None
        return bool(ours and accounts_named_in(title) - {ours})

    def header(self, row: Row, heads: dict[int, Column | ValueError]) -> None:
        number, self.headings = row
        columns = {at: head for at, head in heads.items() if isinstance(head, Column)}
        for at in heads.keys() - columns.keys():
            self.reading.bad_cell(self.sheet.origin, number, at, "heading", row[1][at], heads[at])
        years = [column.year for column in columns.values() if column.year]
        if years and len(years) == len(columns):
            timeline = Timeline(years)
            for column in columns.values():
                column.back = len(timeline.span(column.year or years[0], max(years))) - 1
        keys = [(column.year, column.back) for column in columns.values()]
        if len({back for _, back in keys}) < len(keys):
            text = (
                "two columns are for the same year. Give each year one column, and put "
                "tables one under another."
            )
            self.reading.problem(self.sheet.origin, number, text)
        corner = [cell for at, cell in enumerate(row[1]) if cell.strip() and at not in heads]
        self.section = self.section if self.titles else None
        self.titles += corner
        self.year_titles += self.titles
        over_labels = [cell for cell in row[1][: min(heads)] if cell.strip()]
        self.section = next(filter(None, map(section_of, over_labels[:1])), self.section)
        current = self.found[-1] if self.found else None
        known = [(column.year, column.back) for column in current.table.columns] if current else []
        if (
            not current
            or self._is_another_account(" ".join(self.titles))
            or set(known) != set(keys)
            or (current.table.having("closing") and current.table.having("revenue"))
            or self._restates(current, list(columns.values()))
        ):
            self.found.append(Found(self.sheet.origin, number, Table(list(columns.values()))))
            known = keys
        self.places = {at: known.index(key) for at, key in zip(columns, keys, strict=True)}
        self.found[-1].units |= units_named_in(" ".join(row[1][at] for at in columns))
        if self.last_title[0] == number - 1:
            self._qualifies(*self.last_title)

    @staticmethod
    def _restates(current: Found, columns: list[Column]) -> bool:
        """The same years, headed with other statuses."""
        before = {column.back: column.status for column in current.table.columns}
        return any(c.status and before.get(c.back) not in (None, c.status) for c in columns)

    def _figures(self, number: int, cells: list[str]) -> dict[int, str]:
        """A title that is merged over the years is none."""
        own = [at for at in self.places if at < len(cells) and cells[at].strip()]
        cells = self.sheet.spread((number, cells)) if own else cells
        return {
            at: cells[at]
            for at in self.places
            if own and min(own) <= at < len(cells) and fold(cells[at]) not in NOT_APPLICABLE
        }

    def _qualifies(self, number: int, cells: list[str]) -> bool:
        """Takes in a row of statuses or units, over the years or under them."""
        said, current = self._figures(number, cells), self.found[-1]
        if not said or not all(
            status_in(cell) or is_given(cell) or units_named_in(cell) or "ytd" in fold(cell)
            for cell in said.values()
        ):
            return False
        if any(
            re.fullmatch(r"\W*[0-9][0-9,. ]*\W*\w{0,9}\W*", c) and not is_unit(c)
            for c in said.values()
        ):
            return False
        for at, cell in said.items():
            column, status = current.table.columns[self.places[at]], status_in(cell)
            try:
                refuse_part_of_year(cell)
                if current.table.rows and status and column.status not in (None, status):
                    raise ValueError(f"Its year is headed {column.status}. Head the years again.")
            except ValueError as fault:
                self.reading.bad_cell(self.sheet.origin, number, at, "heading", cell, fault)
            column.status, column.b_is_given = (
                status or column.status,
                column.b_is_given or is_given(cell),
            )
        current.units |= units_named_in(" ; ".join(said.values()))
        current.notes += said.values()
        return True

    def title(self, number: int, cells: list[str]) -> None:
        text, self.last_title = tidy(" ".join(cells)), (number, cells)
        section = section_of(text)
        if self.places and is_note(text) and not section:
            self.found[-1].notes.append(text)
        elif (
            section
            or not (self.places and role_of(text))
            or re.search("account|statement", fold(text))
        ):
            self.section = section
            self.titles.append(text)

    def _figure(self, row: PrintedRow, at: int, figures: dict[int, str]) -> Printed | None:
        text = cell = figures[at]
        current, place = self.found[-1], address(row.number, at)
        if type(cell) is str and (mark := _FOOTNOTE.search(cell.strip())):
            text = cell.strip()[: mark.start()]
            self.warn(f"{quoted(cell)} is read as {text} with a footnote mark.", f", {place}")
        scale = _UNIT_OF_POWER.get(power_shown(shown_unit(cell)) or 0)
        try:
            if row.role in RATE_ROLES:
                said = current.beside[row.number]
                value = rate_of(text, row.role, said, list(figures.values()), self.style)
            else:
                value = parse_unmerged(text, self.style, shown_is_used=bool(scale))
                current.units |= {scale} if scale else set()
        except ValueError as fault:
            if row.role != UNKNOWN:
                heading = quoted(tidy(self.headings[at]))
                self.reading.bad_cell(self.sheet.origin, row.number, at, heading, cell, fault)
            return None
        return Printed(value, places_of(value), place)

    def _stray(self, number: int, cells: list[str], label_at: int) -> None:
        """Figures that are under no year."""
        for at, cell in enumerate(cells):
            if (
                at != label_at
                and at not in self.places
                and not is_unit(cell)
                and re.fullmatch(r"\W*[0-9][0-9,. ]*\W*", cell)
            ):
                head = "".join(self.headings[at : at + 1]).strip()
                if head and (at > label_at or re.search("[0-9]", head)):
                    self.warn(f"the column {quoted(head)} is not a year, so it is not read.")
                elif at > min(self.places):
                    cure = _UNDER_A_YEAR
                    self.reading.bad_cell(
                        self.sheet.origin, number, at, "with no heading", cell, cure
                    )

    def _table_for(self, number: int) -> Found:
        """A title that names another account starts its table, under the same years."""
        current = self.found[-1]
        if any(account_of(title) and self._is_another_account(title) for title in self.titles):
            columns = [replace(column) for column in current.table.columns]
            self.found.append(Found(self.sheet.origin, number, Table(columns)))
        return self.found[-1]

    def row(self, number: int, cells: list[str]) -> None:
        if self._qualifies(number, cells):
            return None
        figures, label = (
            self._figures(number, cells),
            label_of(cells, self.headings, [*self.places]),
        )
        is_numeric = any(isinstance(c, Broken) or re.search("[0-9]", c) for c in figures.values())
        if not is_numeric and not (figures and role_of(label.text) and not is_note(label.text)):
            return self.title(number, cells)
        if label.group and label.group != self.group:
            self.group, self.section = label.group, section_of(label.group)
            self.titles.append(label.group)
        above = next(reversed(self.found[-1].table.rows), None)
        role = role_in(label.text, self.section, above)
        if role == MEMO:
            return self.warn(f"{quoted(label.text)} is passed over, as a note.", f", row {number}")
        goes_on = role == self.section or re.match("sub.?total", fold(label.text))
        self.section = self.section if goes_on else None
        current = self._table_for(number)
        others = [c for at, c in enumerate(cells) if at not in self.places and at != label.at]
        prose = [cell for cell in others if not re.fullmatch(r"\$.*=.*\$", cell.strip())]
        current.titles += self.titles
        current.units |= units_named_in(" ; ".join([*self.titles, label.text]))
        current.units |= units_stated_in(" ; ".join(prose))
        current.beside[number] = " ".join(
            [label.text, *(c for c in others if is_unit(c) or fold(c) == "fraction")]
        )
        current.label_columns[number], self.titles = label.at, []
        current.row_notes[number] = note_of(cells, self.headings, label.at)
        if isinstance(broken := cells[label.at], Broken):
            self.reading.bad_cell(
                self.sheet.origin, number, label.at, "of labels", broken, broken.why
            )
        self._stray(number, cells, label.at)
        row = PrintedRow(number, label.text, role, label.text.lstrip("'").startswith("+"), {})
        row.status = own_status(label.text, others)
        row.cells = {self.places[at]: p for at in figures if (p := self._figure(row, at, figures))}
        return current.table.rows.append(row)
