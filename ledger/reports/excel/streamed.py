"""Writes the cells of a very large workbook, which XlsxWriter would take twice as long over.

XlsxWriter still writes all else: styles, widths, merged cells and charts. These rows wait in a
temporary file, and are put into its sheets at the end.
"""

import re
from collections.abc import Sequence
from functools import cache
from io import BytesIO
from shutil import copyfileobj
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from xlsxwriter.utility import xl_col_to_name

_column_name = cache(xl_col_to_name)
# XML has no way to hold a control character, so Excel spells it as _x001B_.
_NEEDS_XML_ESCAPE = re.compile(r"[&<>\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_XML_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
_SHEET_DATA_ELEMENT = re.compile(rb"<sheetData>.*</sheetData>|<sheetData/>", re.DOTALL)
_LONGEST_TEXT = 32_767


def _xml_escape(found: re.Match[str]) -> str:
    return _XML_ENTITIES.get(found[0]) or f"_x{ord(found[0]):04X}_"


class StreamedRows:
    """Stands in for a worksheet, and writes its cells straight to a file, one row after another."""

    def __init__(self, worksheet: Any, file: IO[bytes]) -> None:
        self.name, self.merge_range = worksheet.name, worksheet.merge_range
        self.part, self.file = f"xl/worksheets/sheet{worksheet.index + 1}.xml", file
        self._cells: list[str] = []
        self._row_height_attribute = ""
        self._style_index = cache(lambda look: look._get_xf_index())

    def _add_cell(self, row: int, column: int, look: Any, rest: str) -> None:
        self._cells.append(
            f'<c r="{_column_name(column)}{row + 1}" s="{self._style_index(look)}"{rest}'
        )

    def write_blank(self, row: int, column: int, _: None, look: Any) -> None:
        self._add_cell(row, column, look, "/>")

    def write_number(self, row: int, column: int, value: float, look: Any) -> None:
        self._add_cell(row, column, look, f"><v>{value:.16G}</v></c>")

    def write_string(self, row: int, column: int, text: str, look: Any) -> None:
        text = _NEEDS_XML_ESCAPE.sub(_xml_escape, text[:_LONGEST_TEXT])
        self._add_cell(
            row, column, look, f' t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
        )

    def write_formula(
        self, row: int, column: int, text: str, look: Any, result: float | str
    ) -> None:
        formula = _NEEDS_XML_ESCAPE.sub(_xml_escape, text[1:])
        if isinstance(result, str):
            value = _NEEDS_XML_ESCAPE.sub(_xml_escape, result)
            self._add_cell(row, column, look, f' t="str"><f>{formula}</f><v>{value}</v></c>')
        else:
            self._add_cell(row, column, look, f"><f>{formula}</f><v>{result}</v></c>")

    def set_row(self, _: int, height: int) -> None:
        self._row_height_attribute = f' ht="{height}" customHeight="1"'

    def end_row(self, row: int) -> None:
        self.file.write(
            f'<row r="{row + 1}"{self._row_height_attribute}>{"".join(self._cells)}</row>'.encode()
        )
        self._cells, self._row_height_attribute = [], ""


def with_rows(workbook: bytes, sheets: Sequence[StreamedRows]) -> bytes:
    """Puts each sheet's rows into the workbook that XlsxWriter wrote without them."""
    rows, output = {sheet.part: sheet.file for sheet in sheets}, BytesIO()
    with ZipFile(BytesIO(workbook)) as source, ZipFile(output, "w") as target:
        for name in source.namelist():
            info = ZipInfo(name)  # It has a fixed date, so the bytes are the same each time.
            info.compress_type = ZIP_DEFLATED
            with target.open(info, "w") as part:
                if name not in rows:
                    part.write(source.read(name))
                    continue
                before, after = _SHEET_DATA_ELEMENT.split(source.read(name))
                part.write(before + b"<sheetData>")
                rows[name].seek(0)
                copyfileobj(rows[name], part)
                part.write(b"</sheetData>" + after)
    return output.getvalue()
