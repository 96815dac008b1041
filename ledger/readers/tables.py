"""Finds AER-shaped tables in a sheet: years across, figures down."""

import re
from collections import Counter
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import pairwise

from domain.model.entries import Origin
from domain.review.printed_tables import (
    ALLOWED,
    B_FACTOR,
    NEXT_WACC,
    RATE_ROLES,
    Column,
    Misprint,
    Printed,
    PrintedRow,
    Table,
)
from domain.values.decimals import grouped, places_of
from domain.values.findings import warning
from domain.values.names import fold, quoted, tidy
from domain.values.years import Timeline
from ledger.readers.cells import Broken, Row, Sheet, address
from ledger.readers.numbers import (
    PERCENT,
    parse_number,
    parse_rate,
    parse_unmerged,
    style_of,
    units_named_in,
)
from ledger.readers.reading import Reading
from ledger.readers.table_labels import accounts_named_in, column_of, role_of, status_in

_NOT_APPLICABLE = ("", "n/a", "na", "n.a.")
_FOOTNOTE = re.compile(r"(?<=[0-9%)])\s*(?:\^?\(?[a-f]\)?|[ᵃᵇᶜᵈᵉᶠ¹²³⁴⁵⁶⁷⁸⁹⁰*†]+|<sup>\w+</sup>)$")
_NOTE = re.compile(r"\W*(?:notes?|sources?)\b")
_ONLY_ONE = (
    "wacc",
    NEXT_WACC,
    "real_wacc",
    "opening",
    "closing",
    "balancing",
    "aar",
    "total_revenue",
)
_MOST_ROWS = 2000


@dataclass
class Found:
    origin: Origin
    header: int
    table: Table
    titles: list[str] = field(default_factory=list)
    units: set[str] = field(default_factory=set)

    @property
    def account(self) -> str | None:
        """As the titles name it, or else the labels of the revenue and its total."""
        labels = [row.label for row in self.table.having("revenue", ALLOWED)]
        named = (
            accounts_named_in(text)
            for text in (*self.titles[::-1], *labels)
            if "/" not in text or text in self.titles
        )
        return next((accounts.pop() for accounts in named if len(accounts) == 1), None)


def year_columns(row: Row) -> dict[int, Column | ValueError]:
    """The columns that this row would head, by position."""
    heads: dict[int, Column | ValueError] = {}
    for at, cell in enumerate(row[1]):
        try:
            if at and (column := column_of(cell)):
                heads[at] = column
        except ValueError as fault:
            heads[at] = fault
    others = [cell for at, cell in enumerate(row[1]) if at not in heads]
    if any(re.fullmatch(r"[-–(]?[0-9][0-9,. ]*\)?", cell.strip()) for cell in others):
        return {}
    if all(row[1][at].strip().isdigit() for at in heads):  # amounts can look like years
        numbers = sorted(int(row[1][at]) for at in heads)
        label = " ".join(others)
        is_figure = role_of(label) and not re.search("unders|account|statement", fold(label))
        if (
            len(numbers) < 2
            or is_figure
            or numbers[-1] - numbers[0] > len(numbers)
            or len(set(numbers)) < len(numbers)
        ):
            return {}
    return heads


class _Finder:
    def __init__(self, sheet: Sheet, reading: Reading) -> None:
        self.sheet, self.reading, self.style = sheet, reading, style_of(sheet)
        self.found: list[Found] = []
        self.places: dict[int, int] = {}  # from a position in the row to a column of the table
        self.headings: list[str] = []
        self.titles: list[str] = []  # since the last row of figures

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
            self.reading.problem(
                self.sheet.origin,
                number,
                "two columns are for the same year. Give each year one column.",
            )
        self.titles += [cell for at, cell in enumerate(row[1]) if cell.strip() and at not in heads]
        current = self.found[-1] if self.found else None
        known = [(column.year, column.back) for column in current.table.columns] if current else []
        other = (
            current
            and current.account
            and accounts_named_in(" ".join(self.titles)) - {current.account}
        )
        if (
            not current
            or other
            or set(known) != set(keys)
            or (current.table.having("closing") and current.table.having("revenue"))
        ):
            self.found.append(Found(self.sheet.origin, number, Table(list(columns.values()))))
            known = keys
        self.places = {at: known.index(key) for at, key in zip(columns, keys, strict=True)}
        self.found[-1].units |= units_named_in(" ".join(row[1][at] for at in columns))

    def _figure(self, number: int, at: int, cell: str, label: str, role: str) -> Printed | None:
        text = cell
        if type(cell) is str and (mark := _FOOTNOTE.search(cell.strip())):
            text = cell.strip()[: mark.start()]
            said = (
                f"{self.sheet.origin}, {address(number, at)}: {quoted(cell)} is read as {text} "
                "with a footnote mark."
            )
            self.reading.warnings.append(warning(said))
        try:
            if role in RATE_ROLES:
                in_percent = re.search(r"per ?cent|%", fold(label)) and parse_number(
                    text, self.style
                )[0] >= Decimal("0.5")
                value = parse_rate(text, PERCENT if in_percent else None, self.style, is_wacc=True)
            else:
                value = parse_unmerged(text, self.style)
        except ValueError as fault:
            self.reading.bad_cell(
                self.sheet.origin, number, at, quoted(tidy(self.headings[at])), cell, fault
            )
            return None
        return Printed(value, places_of(value), address(number, at))

    def _stray(self, number: int, cells: list[str]) -> None:
        """Figures to the right that are under no year."""
        for at, cell in enumerate(cells):
            if (
                at > min(self.places)
                and at not in self.places
                and re.fullmatch(r"\W*[0-9][0-9,. ]*\W*", cell)
            ):
                head = self.headings[at].strip() if at < len(self.headings) else ""
                if head:
                    self.reading.warnings.append(
                        warning(
                            f"{self.sheet.origin}: the column {quoted(head)} is not a year, "
                            "so it is not read."
                        )
                    )
                else:
                    self.reading.bad_cell(
                        self.sheet.origin,
                        number,
                        at,
                        "with no heading",
                        cell,
                        "Put each figure under its year, and quotation marks round a "
                        "number with commas.",
                    )

    def row(self, number: int, cells: list[str]) -> None:
        current = self.found[-1]
        figures = {
            at: cells[at]
            for at in self.places
            if at < len(cells) and fold(cells[at]) not in _NOT_APPLICABLE
        }
        words = [cell for at, cell in enumerate(cells) if at not in self.places and cell.strip()]
        last = next(
            (i for i, cell in enumerate(words) if re.search(r"(?!minus|plus)\b[^\W\d]{3}", cell)), 0
        )
        label = tidy(" ".join(words[: last + 1]))
        role, numeric = (
            role_of(label),
            any(isinstance(c, Broken) or re.search("[0-9]", c) for c in figures.values()),
        )
        if (
            not figures
            or _NOTE.match(fold(label))
            or not (numeric or role)
            or all(status_in(c) or units_named_in(c) for c in figures.values())
        ):
            for at, cell in figures.items() if not current.table.rows else ():
                current.table.columns[self.places[at]].status = (
                    status_in(cell) or current.table.columns[self.places[at]].status
                )
            self.titles += [] if role or _NOTE.match(fold(label)) else [" ".join(cells)]
            current.units |= (
                units_named_in(" ".join(figures.values())) if not current.table.rows else set()
            )
            return
        added = label.lstrip("'").startswith("+")
        if role is None and not added:
            cure = (
                "It has figures, but its label is not understood. Use the AER's label for it, "
                "or remove the row."
            )
            self.reading.bad_cell(
                self.sheet.origin,
                number,
                cells.index(words[last]) if words else 0,
                "of labels",
                label,
                cure,
            )
            return
        role = role or "expenditure"
        current.titles += self.titles
        prose = [cell for cell in words if not re.fullmatch(r"\$.*=.*\$", cell.strip())]
        current.units |= units_named_in(" ; ".join([*self.titles, *prose]))
        self.titles = []
        self._stray(number, cells)
        printed = {
            self.places[at]: p
            for at, cell in figures.items()
            if (p := self._figure(number, at, cell, label, role))
        }
        current.table.rows.append(PrintedRow(number, label, role, added, printed))


def _settle_b_factor(table: Table) -> None:
    """`Annual adjustments` is a subtotal where its parts are printed, and else a term."""
    for row in table.having(B_FACTOR):
        if row.label.endswith("=") or "sum of" in fold(row.label):
            parts = table.having("bespoke", "pass_through", "balancing")
            parts = [part for part in parts if not re.search(r"\(c ?t?\)", fold(part.label))]
            for part in parts:
                part.in_b_factor = True
            if parts:
                continue
        row.role = "bespoke"


def _settle(found: Found, reading: Reading) -> None:
    table = found.table
    _settle_b_factor(table)
    two_years = any(
        re.search(r"\b(?:2|two) (?:regulatory )?years", fold(row.label))
        for row in table.having("interest_on_recovery")
    )
    table.lagged = (
        two_years
        or bool(table.having(NEXT_WACC))
        or any("two-year lag" in fold(title) for title in found.titles)
    )
    # The statement's own recovery comes first, wherever its row stands.
    stated = [
        row for row in table.having("recovery") if re.search(r"minus|^total", fold(row.label))
    ]
    table.rows.sort(key=lambda row: row not in stated)
    for role in _ONLY_ONE:
        for first, row in pairwise(table.having(role)):
            text = f"{quoted(row.label)} means the same as row {first.number}. Keep one."
            reading.problem(found.origin, row.number, text)
    # A nil is as exact as the figures around it.
    money = [row for row in table.rows if row.role not in RATE_ROLES]
    usual = Counter(
        cell.places for row in money for cell in row.cells.values() if cell.value
    ).most_common(1)
    for row in money if usual and usual[0][0] < 4 else ():
        row.cells = {
            at: cell if cell.value else cell._replace(places=max(cell.places, usual[0][0]))
            for at, cell in row.cells.items()
        }


def find_tables(sheet: Sheet, reading: Reading) -> list[Found]:
    finder = _Finder(sheet, reading)
    for count, row in enumerate(sheet.rows()):
        if count > _MOST_ROWS:
            reading.problem(
                sheet.origin,
                row[0],
                f"a sheet of AER tables may have {_MOST_ROWS:,} rows. Use an entries file.",
            )
            break
        if heads := year_columns(row):
            finder.header(row, heads)
        elif finder.places:
            finder.row(*row)
        else:
            finder.titles.append(" ".join(row[1]))
    tables = [found for found in finder.found if found.table.rows]
    for found in tables:
        found.units = found.units or (tables[0].units if len(tables[0].units) == 1 else set())
        _settle(found, reading)
    return tables


def is_table(top: list[Row]) -> bool:
    """Whether a sheet's first rows hold years across, and labels of an account below them."""
    start = next((at for at, row in enumerate(top) if year_columns(row)), len(top))
    roles = {role_of(cell) for _, cells in top[start + 1 :] for cell in cells[:3]}
    return len(roles & {"revenue", "total_revenue", ALLOWED, "recovery", "opening", "closing"}) >= 2


def describe(found: Found, misprint: Misprint) -> str:
    row, column, printed, computed = misprint
    places = min(printed.places, 6)
    return (
        f"{found.origin}, {printed.address}: {quoted(row.label)} in {column.heading} is printed as "
        f"{grouped(printed.value, places)}, but the table's own figures give "
        f"{grouped(computed, max(places, 3))}."
    )
