"""Imports price lists, and asks what they earn."""

import csv
import io
from decimal import Decimal

import openpyxl

from ledger.readers.pipeline import read_files
from ledger.readers.reading import Defaults
from tests.support.commands import NAME, write

YEAR = "2026-27"
OPTIONS = ("--distributor", NAME, "--year", YEAR)


def table(rows, name=None):
    """A CSV file of these rows."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    first, _, rest = text.getvalue().partition("\n")
    return write(rest, first, name)


def merged(file, *ranges):
    """The same workbook, with these ranges of every sheet merged."""
    book = openpyxl.load_workbook(file)
    for sheet in book:
        for cells in ranges:
            sheet.merge_cells(cells)
    book.save(file)
    return file


def load(unders, *files):
    return unders.json("import", *files, *OPTIONS)


def refusal(unders, *files):
    return " ".join(unders.refuses("import", *files, *OPTIONS).split())


def revenue(unders, name=NAME, year=YEAR):
    tests = unders.json("tariffs", name, year, exits=None)["revenue"]
    return {test["account"]: Decimal(test["forecast"]) for test in tests if test["forecast"]}


def read(*files, item=None):
    """The entries, before any ledger sees them."""
    reading = read_files(files, Defaults.of(None, NAME, None, YEAR), lambda _: [])
    assert not reading.errors
    return [entry for entry in reading.entries if item in (None, entry.item)]
