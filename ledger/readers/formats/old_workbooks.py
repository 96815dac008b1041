"""Reads .xls workbooks through xlrd, which sees number formats and merged cells."""

from io import StringIO
from itertools import pairwise
from typing import IO, Any

import xlrd

from domain.model.entries import Origin
from domain.values.findings import InputError
from domain.values.names import tidy
from ledger.readers.cells import ENCRYPTED_FAULT, Sheet, unreadable_file_error
from ledger.readers.formats.workbook_cells import Font, cell_of, filled_rows, rich_text, store_rows

# An encrypted .xlsx is wrapped as an .xls is, and holds a stream of this name.
_ENCRYPTED_STREAM_NAME = "EncryptedPackage".encode("utf-16-le")
_SUPERSCRIPT_FONT_CODE = 1


def _read_font(book: Any, index: int) -> Font:
    font = book.font_list[index]
    return Font(bool(font.struck_out), font.escapement == _SUPERSCRIPT_FONT_CODE)


def _read_cell(book: Any, page: Any, row: int, column: int) -> str:
    cell = page.cell(row, column)
    style, value = book.xf_list[cell.xf_index], cell.value
    if changes := page.rich_text_runlist_map.get((row, column)):
        starts = [(0, style.font_index), *changes, (len(value), 0)]
        runs = [
            (value[at:end], _read_font(book, font)) for (at, font), (end, _) in pairwise(starts)
        ]
        return cell_of(rich_text(runs), "General", Font())
    if cell.ctype == xlrd.XL_CELL_DATE:
        value = xlrd.xldate_as_datetime(value, book.datemode) if 0 <= value < 10**6 else "#VALUE!"
    elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
        value = bool(value)
    elif cell.ctype == xlrd.XL_CELL_ERROR:
        value = xlrd.error_text_from_code.get(value, "#VALUE!")
    number_format = book.format_map[style.format_key].format_str or "General"
    font = _read_font(book, style.font_index)._replace(indent=style.alignment.indent_level)
    return cell_of(value, number_format, font)


def _read_sheet(origin: Origin, book: Any, page: Any) -> Sheet:
    sheet = Sheet(origin._replace(sheet=tidy(page.name)), hidden=bool(page.visibility))
    sheet.merged = [(top + 1, left + 1, end, right) for top, end, left, right in page.merged_cells]
    stored = (
        (row + 1, [_read_cell(book, page, row, column) for column in range(page.row_len(row))])
        for row in range(page.nrows)
    )
    filled = filled_rows(sheet, stored)
    store_rows(sheet, filled)
    sheet.hides_rows = any(row.hidden and at + 1 in filled for at, row in page.rowinfo_map.items())
    sheet.hidden_columns = {at for at, column in page.colinfo_map.items() if column.hidden}
    return sheet


def read_old_workbook(origin: Origin, file: IO[bytes]) -> list[Sheet]:
    file.seek(0)
    content = file.read()
    try:
        book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, ragged_rows=True, logfile=StringIO()
        )
        return [_read_sheet(origin, book, page) for page in book.sheets()]
    except InputError:
        raise
    except Exception as fault:  # A damaged file can fail anywhere in xlrd.
        is_encrypted = _ENCRYPTED_STREAM_NAME in content or "encrypted" in str(fault)
        damaged = "is a damaged old .xls workbook. Open it in Excel, and save it as .xlsx or CSV."
        text = f"{origin} {ENCRYPTED_FAULT if is_encrypted else damaged}"
        raise unreadable_file_error(origin.path, text) from None
