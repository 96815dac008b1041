"""Files with a row of headings and one record a row: entries, tariffs and price lists."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from domain.model.entries import Origin
from domain.values.findings import warning
from domain.values.names import fold, listed, nearest, quoted, tidy
from domain.values.years import Year
from ledger.readers.cells import Broken, Row, Sheet
from ledger.readers.numbers import Style, style_of
from ledger.readers.reading import Defaults, Reading
from ledger.readers.years import read_year

T = TypeVar("T")

_SYNONYMS = {
    "amount": "value",
    "units": "unit",
    "unit_of_measure": "unit",
    "uom": "unit",
    "notes": "note",
    "dnsp": "distributor",
    "distributor_name": "distributor",
    "regulatory_year": "year",
    "financial_year": "year",
    "tariff_class": "class",
    "tuos": "dppc",
    "qty": "quantity",
    "xfactor": "x_factor",
    "price_cap": "cap",
}
_NOTE = re.compile(r"\s*(#|\*|notes?\b|sources?\b)", re.IGNORECASE)
_SPREADSHEET_ERROR = re.compile(r"#(REF!|N/A|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!)")


class Layout(NamedTuple):
    name: str
    required: tuple[str, ...]
    optional: tuple[str, ...]
    numeric: tuple[str, ...]

    @property
    def headings(self) -> tuple[str, ...]:
        return (*self.required, *self.optional)


def heading(cell: str) -> str:
    """`Value ($'000)` and `X factor` become `value` and `x_factor`."""
    bare = re.sub(r"\(.*?\)|\[.*?\]|\$.*|%", "", fold(cell))
    name = "_".join(re.findall(r"[^\W_]+", bare))
    return _SYNONYMS.get(name, name)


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
        return self.read("year", read_year)


def _text(cell: str) -> str:
    if cell[0] == "#" and _SPREADSHEET_ERROR.fullmatch(cell):
        raise ValueError("That is a spreadsheet error. Mend the cell.")
    # Our own CSV puts an apostrophe before text that would start a formula.
    return tidy(cell[1:] if cell[0] == "'" and cell[1:2] in ("=", "+", "-", "@") else cell)


def _columns(sheet: Sheet, header: Row, layout: Layout, reading: Reading) -> dict[str, int] | None:
    number, cells = header
    names = [heading(cell) for cell in cells]
    faults = [
        f"the heading {name} stands twice. Keep one."
        for name in layout.headings
        if names.count(name) > 1
    ]
    absent = [name for name in layout.headings if name not in names]
    ignored = {
        name: cell
        for name, cell in zip(names, cells, strict=True)
        if name and name not in layout.headings
    }
    for name, cell in ignored.items():
        if close := [
            each for each in nearest(name, absent, cutoff=0.74) if len(name) <= len(each) + 2
        ]:
            faults.append(
                f"the heading {quoted(cell)} is unknown. Did you mean {close[0]}? If not, "
                "rename it."
            )
    if lacks := [name for name in layout.required if name in absent]:
        faults.append(
            f"the headings lack {listed(lacks)}. The columns of {layout.name} are "
            f"{listed(layout.headings, most=20)}."
        )
    for text in faults:
        reading.problem(sheet.origin, number, text)
    if ignored and not faults:
        reading.warnings.append(
            warning(
                f"{sheet.origin}: these columns are not read: "
                f"{listed(map(quoted, ignored.values()))}."
            )
        )
    return (
        None if faults else {name: names.index(name) for name in layout.headings if name in names}
    )


def _is_remark(record: Record, cells: list[str], layout: Layout) -> bool:
    """A title or footnote between or below the rows: no figure, and nothing that names one."""
    if any(re.search("[0-9]", record.cells.get(column, "")) for column in layout.numeric):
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


def records(
    sheet: Sheet, header: Row, layout: Layout, defaults: Defaults, reading: Reading
) -> Iterator[Record]:
    columns = _columns(sheet, header, layout, reading)
    if columns is None:
        return
    start, headings = header
    titles = {name: headings[at] for name, at in columns.items()}
    form = Form(sheet.origin, columns, style_of(sheet), defaults, reading, titles)
    width, key, count = len(headings), layout.required[-1], 0
    for number, cells in sheet.rows():
        if number <= start:
            form.preamble += f" {' '.join(cells)}" if number < start else ""
            continue
        row = cells + [""] * (width - len(cells))
        record = Record(form, number, {name: row[at] for name, at in columns.items()})
        if record.cells[key] == titles[key] and all(
            heading(record.cells[c]) == c for c in layout.required
        ):
            continue  # the headings again, as on a new page
        if not all(map(record.has, layout.required)) and _is_remark(record, cells, layout):
            reading.warnings.append(
                warning(f"{sheet.origin}, row {number} has no figure, and is read as a note.")
            )
        elif (
            sheet.delimiter == ","
            and (len(cells) > width or record.has("note"))
            and _is_split(record, cells, width, layout)
        ):
            continue
        elif sheet.delimiter and any(cell.strip() for cell in cells[width:]):
            reading.problem(
                sheet.origin,
                number,
                "it has more cells than there are headings. Put quotation marks round any "
                "cell that holds a comma.",
            )
        else:
            count += 1
            yield record
    if not count and not reading.problems:
        reading.warnings.append(warning(f"{sheet.origin} has headings, but no rows under them."))
