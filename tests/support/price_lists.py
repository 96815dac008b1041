"""Imports price lists, and asks what they earn."""

from decimal import Decimal

from ledger.readers.reading import Defaults
from ledger.readers.recognise import read_files
from tests.support.commands import NAME

YEAR = "2026-27"
OPTIONS = ("--distributor", NAME, "--year", YEAR)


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
    assert not reading.problems
    return [entry for entry in reading.entries if item in (None, entry.item)]
