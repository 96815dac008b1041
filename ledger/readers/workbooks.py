"""xlsx workbooks, through openpyxl, which sees each cell's number format."""

import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import partial
from typing import IO, Any
from zipfile import ZipFile

import openpyxl
from openpyxl.utils.cell import range_boundaries

from domain.model.entries import Origin
from domain.values.findings import InputError
from domain.values.names import tidy
from ledger.readers.cells import (
    LARGEST_FILE,
    LONGEST_CELL,
    MOST_ROWS,
    Broken,
    Range,
    Row,
    Sheet,
    address,
    repeated,
    too_large,
    too_long,
    too_many_rows,
)
from ledger.readers.number_formats import number_cell

_CHUNK = 2**18
_ROW_END = re.compile(rb"<(?:\w+:)?row[ >/]")
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row [^>]*hidden="(?:1|true)"')
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_MERGED = re.compile(rb'mergeCell ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"')
_NO_VALUE = "The formula has no saved value. Open the workbook in Excel, and save it again."


@dataclass
class _Survey:
    has_formulas: bool = False
    merged: dict[str, list[str]] = field(default_factory=dict)  # by the sheet's part
    hiding_rows: set[str] = field(default_factory=set)


def _survey(path: str, file: IO[bytes]) -> _Survey:
    """Checks the limits on the raw XML, before a parser holds any of it in memory."""
    survey, rows = _Survey(), 0
    with ZipFile(file) as archive:
        if sum(part.file_size for part in archive.infolist()) > LARGEST_FILE:
            too_large(path)
        for name in archive.namelist():
            if not (
                name.startswith("xl/worksheets/") or name.endswith("sharedStrings.xml")
            ) or not name.endswith(".xml"):
                continue
            with archive.open(name) as part:
                rest = b""
                while chunk := part.read(_CHUNK):
                    text, bracket, rest = (rest + chunk).rpartition(b"<")
                    rest = bracket + rest
                    if len(rest) > 20 * LONGEST_CELL:
                        too_long(path)
                    rows += len(_ROW_END.findall(text))
                    if rows > MOST_ROWS + 1:
                        too_many_rows(path)
                    survey.has_formulas |= bool(_FORMULA.search(text))
                    if _HIDDEN_ROW.search(text):
                        survey.hiding_rows.add(name)
                    survey.merged.setdefault(name, []).extend(
                        m.decode() for m in _MERGED.findall(text)
                    )
    return survey


def _text(cell: Any, formula: Any) -> str:
    value = cell.value
    if value is None:
        unsaved = formula is not None and formula.data_type == "f" and cell.data_type == "n"
        return (
            Broken(formula.value if isinstance(formula.value, str) else "=", _NO_VALUE)
            if unsaved
            else ""
        )
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, int | float):
        return number_cell(value, cell.number_format or "")
    if isinstance(value, date):
        return (value.date() if isinstance(value, datetime) else value).isoformat()
    return str(value)


def _fill_merged(rows: dict[int, list[str]], ranges: list[Range]) -> None:
    """A cell merged down several rows stands in each that has anything else."""
    for top, left, bottom, _ in ranges:
        if len(rows.get(top, ())) < left:
            continue
        value = repeated(rows[top][left - 1])
        for number in range(top + 1, min(bottom, top + len(rows)) + 1):
            if cells := rows.get(number):
                cells += [""] * (left - len(cells))
                cells[left - 1] = value


def _range(reference: str) -> Range:
    left, top, right, bottom = (edge or 1 for edge in range_boundaries(reference))
    return top, left, bottom, right


def _rows(origin: Origin, values: Any, formulas: Any, merged: list[Range]) -> list[Row]:
    values.reset_dimensions()  # some programs state them wrongly
    unsaved: Iterator[Any] | None = None
    if formulas is not None:
        formulas.reset_dimensions()
        unsaved = formulas.iter_rows()
    rows: dict[int, list[str]] = {}
    for number, cells in enumerate(values.iter_rows(), 1):
        if number > MOST_ROWS + 1:
            too_many_rows(origin.path)
        twins = next(unsaved) if unsaved else [None] * len(cells)
        texts = [_text(cell, twin) for cell, twin in zip(cells, twins, strict=True)]
        while texts and not texts[-1].strip():
            texts.pop()
        if texts and len(longest := max(texts, key=len)) > LONGEST_CELL:
            too_long(f"{origin}, row {number} ({address(number, texts.index(longest))})")
        if texts:
            rows[number] = texts
    _fill_merged(rows, merged)
    return list(rows.items())


def _sheets(origin: Origin, file: IO[bytes]) -> Iterator[Sheet]:
    survey = _survey(origin.path, file)
    load = partial(openpyxl.load_workbook, file, read_only=True, keep_links=False)
    values, formulas = load(data_only=True), load() if survey.has_formulas else None
    sheet: Any
    for sheet in values.worksheets:
        its_origin = origin._replace(sheet=tidy(sheet.title))
        merged = [_range(each) for each in survey.merged.get(sheet._worksheet_path, [])]
        rows = _rows(its_origin, sheet, formulas and formulas[sheet.title], merged)
        yield Sheet(
            its_origin,
            rows.__iter__,
            len(rows),
            hidden=sheet.sheet_state != "visible",
            hides_rows=sheet._worksheet_path in survey.hiding_rows,
            merged=merged,
        )


def read_workbook(origin: Origin, file: IO[bytes]) -> list[Sheet]:
    try:
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that we don't use
            return list(_sheets(origin, file))
    except InputError:
        raise
    except Exception:  # a damaged archive can fail anywhere in zlib, the XML parser or openpyxl
        raise InputError(
            f"{origin} is damaged, or is not an .xlsx workbook. Open it in Excel, and save "
            "it as .xlsx or CSV."
        ) from None
