"""Makes workbooks, and has a real spreadsheet program work on them."""

import subprocess
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import openpyxl

from tests.support.commands import program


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


@cache
def _libreoffice_profile():
    """Making a profile takes as long as a conversion, so a run keeps one until it ends."""
    return TemporaryDirectory(prefix="unders-libreoffice-")


def saved_by_libreoffice(*files, kind="xlsx", options=()):
    """Each file as LibreOffice saves it, having worked out every formula that has no value.

    It takes a second to start, so give it all of a test's files at once.
    """
    soffice, folder = (
        program("LibreOffice", "soffice", "libreoffice"),
        Path("libreoffice").resolve(),
    )
    profile = f"-env:UserInstallation={Path(_libreoffice_profile().name).as_uri()}"
    command = [soffice, profile, "--headless", *options, "--convert-to", kind, "--outdir", folder]
    subprocess.run([*command, *files], check=True, capture_output=True, timeout=300)
    return [folder / Path(file).with_suffix(f".{kind}").name for file in files]


def edited(file, *merges, change=None):
    """The same workbook, with these ranges of its first sheet merged, and any other change."""
    book = openpyxl.load_workbook(file)
    for cells in merges:
        book.worksheets[0].merge_cells(cells)
    if change:
        change(book.worksheets[0])
    book.save(file)
    return file
