"""xls workbooks, through xlrd, which sees number formats and merged cells."""

from io import StringIO
from typing import IO, Any

import xlrd

from domain.model.entries import Origin
from domain.values.findings import InputError
from domain.values.names import tidy
from ledger.readers.cells import Sheet
from ledger.readers.formats.workbook_cells import cell_of, filled_rows, merged_down


def _cell(book: Any, cell: Any) -> str:
    style, value = book.xf_list[cell.xf_index], cell.value
    if cell.ctype == xlrd.XL_CELL_DATE:
        value = xlrd.xldate_as_datetime(value, book.datemode) if 0 <= value < 10**6 else "#VALUE!"
    elif cell.ctype == xlrd.XL_CELL_BOOLEAN:
        value = bool(value)
    elif cell.ctype == xlrd.XL_CELL_ERROR:
        value = xlrd.error_text_from_code.get(value, "#VALUE!")
    number_format = book.format_map[style.format_key].format_str or "General"
    return cell_of(value, number_format, bool(book.font_list[style.font_index].struck_out))


def _sheet(origin: Origin, book: Any, page: Any) -> Sheet:
    origin = origin._replace(sheet=tidy(page.name))
    merged = [(top + 1, left + 1, bottom, right) for top, bottom, left, right in page.merged_cells]
    stored = ((at + 1, [_cell(book, cell) for cell in page.row(at)]) for at in range(page.nrows))
    filled = filled_rows(origin, stored)
    rows = merged_down(filled, merged)
    return Sheet(
        origin,
        rows.__iter__,
        len(rows),
        hidden=bool(page.visibility),
        hides_rows=any(row.hidden and at + 1 in filled for at, row in page.rowinfo_map.items()),
        merged=merged,
        hidden_columns={at for at, column in page.colinfo_map.items() if column.hidden},
    )


def read_old_workbook(origin: Origin, file: IO[bytes]) -> list[Sheet]:
    file.seek(0)
    try:
        book = xlrd.open_workbook(
            file_contents=file.read(), formatting_info=True, ragged_rows=True, logfile=StringIO()
        )
        return [_sheet(origin, book, page) for page in book.sheets()]
    except InputError:
        raise
    except Exception:  # an .xlsx with a password is wrapped as an .xls is, and fails here too
        raise InputError(
            f"{origin} is a damaged old .xls workbook, or has a password. Open it in Excel and "
            "remove any password. Save it as .xlsx or CSV."
        ) from None
