"""Makes workbooks, and has a real spreadsheet program work on them."""

from pathlib import Path

import openpyxl

from tests.support import libreoffice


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


def saved_by_libreoffice(*files, kind="xlsx", options=()):
    """Each file as LibreOffice saves it, having worked out every formula that has no value."""
    folder, paths = Path("libreoffice").resolve(), [Path(file).resolve() for file in files]
    libreoffice.run(*options, "--convert-to", kind, "--outdir", folder, *paths)
    return [folder / path.with_suffix(f".{kind}").name for path in paths]


def edited(file, *merges, change=None):
    """The same workbook, with these ranges of its first sheet merged, and any other change."""
    book = openpyxl.load_workbook(file)
    for cells in merges:
        book.worksheets[0].merge_cells(cells)
    if change:
        change(book.worksheets[0])
    book.save(file)
    return file
