"""Imports price lists, and asks what they earn."""

import csv
import io
import re
from decimal import Decimal
from pathlib import Path
from textwrap import dedent

import openpyxl

from domain.values.items import ACCOUNTS
from ledger.readers.pipeline import read_files
from ledger.readers.reading import Defaults
from tests.support.commands import NAME, Unders, write

YEAR = "2026-27"
OPTIONS = ("--distributor", NAME, "--year", YEAR)


def table(rows, name=None):
    """Writes these rows as a CSV file."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    first, _, rest = text.getvalue().partition("\n")
    return write(rest, first, name)


def merged(file, *ranges):
    """Merges these ranges on every sheet of the workbook."""
    book = openpyxl.load_workbook(file)
    for sheet in book:
        for cells in ranges:
            sheet.merge_cells(cells)
    book.save(file)
    return file


def load(unders, *files):
    return unders.load_files(*files, *OPTIONS)


def refusal(unders, *files):
    return " ".join(unders.refuses("import", *files, *OPTIONS).split())


def revenue(unders, name=NAME, year=YEAR):
    tests = unders.json("tariffs", name, year, exits=None)["revenue"]
    return {test["account"]: Decimal(test["forecast"]) for test in tests if test["forecast"]}


def text_file(text):
    first, _, rest = dedent(text).strip("\n").partition("\n")
    return write(rest, first)


def reading_of(*files, year=YEAR):
    """Reads the files, and leaves out the notes on how each was read."""
    reading = read_files(files, Defaults.parse(None, NAME, None, year), lambda _: [])
    reading.findings = [finding for finding in reading.findings if finding.code != "read-as"]
    return reading


def read(*files, item=None):
    """Gives the files' entries, before any ledger sees them."""
    reading = reading_of(*files)
    assert not reading.errors
    return [entry for entry in reading.entries if item in (None, entry.item)]


def lines_of(*files):
    """Gives each price and quantity as a line, such as `R1 / Peak: duos 10.5 c/kWh`."""

    def line(entry):
        if entry.item == "quantity":
            return f"{entry.name}: {entry.status} {entry.value} {entry.details['measure']}"
        prices = sorted(entry.details["prices"].items(), key=lambda each: ACCOUNTS.index(each[0]))
        shown = ", ".join(f"{account} {price.normalize():f}" for account, price in prices)
        return f"{entry.name}: {shown} {entry.details['unit']}"

    return [line(entry) for entry in read(*files)]


def with_layout(file, line="", cure_of=None):
    """Writes the file's layout beside it, and adds a line, or the first that a finding prints."""
    if cure_of:
        line = re.search(r'In the layout: (.*? = "[^"]*")', cure_of.text)[1]
    layout = Path(f"{file}.layout.toml")
    Unders.fresh()("layout", file, *OPTIONS, "-o", layout)
    layout.write_text(f"{layout.read_text()}{line}\n")
    return file
