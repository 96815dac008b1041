"""A layout that is written and used unmended changes nothing."""

from pathlib import Path

import pytest

from ledger import Ledger
from ledger.readers.pipeline import read_files
from ledger.readers.reading import Defaults
from tests.support.commands import NAME
from tests.support.examples import DATA, EXAMPLES

SAMPLES = sorted(
    file
    for folder in (EXAMPLES, DATA / "faults")
    for file in folder.rglob("*")
    if file.suffix in (".csv", ".xlsx")
)
FOR_TABLES = {"year": "2022-23"}
REFUSED = {"uncalculated-formula.xlsx", "demand-without-period.csv"}


def outcome(file, flags, layout=None):
    defaults = Defaults.parse(*map(flags.get, ("unit", "distributor", "account", "year")))
    reading = read_files([file], defaults, lambda _: [], layout=layout)
    doubts = {each.code for each in reading.warnings if each.is_doubt}
    read = [*reading.entries, *reading.customers, *reading.rules]
    return read, {each.code for each in reading.errors}, doubts


@pytest.mark.parametrize("file", SAMPLES, ids=lambda file: f"{file.parent.name}/{file.name}")
def test_a_samples_own_layout_gives_the_entries_of_a_plain_import(file):
    flags = {"distributor": NAME} | (FOR_TABLES if file.parent.name == "tables" else {})
    flags |= {"account": "duos"} if file.name.startswith("aer-14") else {}
    Ledger("none.db").layout(file, "layout.toml", preview="page.html", **flags)
    read, errors, _ = plain = outcome(file, flags)
    assert bool(errors) == (file.name in REFUSED)
    assert read or errors
    assert outcome(file, {}, "layout.toml") == plain
    assert 'class="is-record' in Path("page.html").read_text("utf-8")
