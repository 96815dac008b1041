"""Makes workbooks for the readers to read."""

from pathlib import Path

import openpyxl


def workbook(name="book.xlsx", **sheets):
    """Each sheet is a list of rows. A cell may be a pair: its value and its number format."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for number, row in enumerate(rows, 1):
            for column, content in enumerate(row, 1):
                value, style = content if isinstance(content, tuple) else (content, None)
                cell = sheet.cell(number, column, value)
                cell.number_format = style or cell.number_format
    book.save(name)
    return Path(name)


def edited(file, *merges, change=None):
    """Merges these ranges on the workbook's first sheet, and makes any other change to it."""
    book = openpyxl.load_workbook(file)
    for cells in merges:
        book.worksheets[0].merge_cells(cells)
    if change:
        change(book.worksheets[0])
    book.save(file)
    return file
