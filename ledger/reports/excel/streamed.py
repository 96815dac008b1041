"""Writes the cells of a very large workbook, in half the time that XlsxWriter would take.

XlsxWriter still writes all else: styles, widths, merged cells and charts. These rows wait in a
temporary file, and are put into its sheets at the end.
"""

import re
from collections.abc import Sequence
from functools import cache, partial
from io import BytesIO
from shutil import copyfileobj
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZipFile

from ledger.reports.excel.formulas import column_name

# XML has no way to hold a control character, so Excel spells it as _x001B_. An underscore is
# escaped only where it would be read as the start of such a spelling.
_NEEDS_XML_ESCAPE_PATTERN = re.compile(
    r"[&<>_\x00-\x08\x0b-\x1f\ufffe\uffff](?:(?<!_)|(?=x[0-9A-Fa-f]{4}_))"
)
_XML_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
_SHEET_DATA_PATTERN = re.compile(rb"<sheetData>.*</sheetData>|<sheetData/>", re.DOTALL)
_MOST_CHARACTERS_PER_CELL = 32_767
_QUICK_COMPRESSION_LEVEL = 2


def _escape_one_character(match: re.Match[str]) -> str:
    return _XML_ENTITIES.get(match[0]) or f"_x{ord(match[0]):04X}_"


_escape_for_xml = partial(_NEEDS_XML_ESCAPE_PATTERN.sub, _escape_one_character)


class StreamedRows:
    """Stands in for an XlsxWriter worksheet, and writes each row's XML straight to a file."""

    def __init__(self, worksheet: Any, file: IO[bytes]) -> None:
        self.name, self.merge_range = worksheet.name, worksheet.merge_range
        self.path_in_zip, self.file = f"xl/worksheets/sheet{worksheet.index + 1}.xml", file
        self._cells: list[str] = []
        self._row_number, self._row_height_attribute = "1", ""
        self._style_attribute = cache(lambda cell_format: f's="{cell_format._get_xf_index()}"')

    def _add_cell(self, column: int, cell_format: Any, rest: str) -> None:
        style = self._style_attribute(cell_format)
        self._cells.append(f'<c r="{column_name(column)}{self._row_number}" {style}{rest}')

    def write_blank(self, _row: int, column: int, _value: None, cell_format: Any) -> None:
        self._add_cell(column, cell_format, "/>")

    def write_number(self, _row: int, column: int, value: float, cell_format: Any) -> None:
        self._add_cell(column, cell_format, f"><v>{value:.16G}</v></c>")

    def write_string(self, _row: int, column: int, text: str, cell_format: Any) -> None:
        text = _escape_for_xml(text[:_MOST_CHARACTERS_PER_CELL])
        self._add_cell(
            column, cell_format, f' t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
        )

    def write_formula(
        self, _row: int, column: int, text: str, cell_format: Any, result: float | str
    ) -> None:
        formula = _escape_for_xml(text[1:])
        if isinstance(result, str):
            value = _escape_for_xml(result)
            self._add_cell(column, cell_format, f' t="str"><f>{formula}</f><v>{value}</v></c>')
        else:
            self._add_cell(column, cell_format, f"><f>{formula}</f><v>{result}</v></c>")

    def set_row(self, _row: int, height: int) -> None:
        self._row_height_attribute = f' ht="{height}" customHeight="1"'

    def end_row(self, row: int) -> None:
        """Writes the row out. Call it for every row in turn, even an empty one."""
        start = f'<row r="{self._row_number}"{self._row_height_attribute}>'
        self.file.write(f"{start}{''.join(self._cells)}</row>".encode())
        self._cells, self._row_number, self._row_height_attribute = [], str(row + 2), ""


def with_streamed_rows(workbook: bytes, sheets: Sequence[StreamedRows]) -> bytes:
    """Puts each sheet's rows into the workbook that XlsxWriter wrote without them."""
    rows, output = {sheet.path_in_zip: sheet.file for sheet in sheets}, BytesIO()
    with (
        ZipFile(BytesIO(workbook)) as source,
        ZipFile(output, "w", ZIP_DEFLATED, compresslevel=_QUICK_COMPRESSION_LEVEL) as target,
    ):
        for name in source.namelist():
            # A part that is opened by name has a fixed date, so the bytes are the same each time.
            with target.open(name, "w") as part:
                if name not in rows:
                    part.write(source.read(name))
                    continue
                before, after = _SHEET_DATA_PATTERN.split(source.read(name))
                part.write(before + b"<sheetData>")
                rows[name].seek(0)
                copyfileobj(rows[name], part)
                part.write(b"</sheetData>" + after)
    return output.getvalue()
