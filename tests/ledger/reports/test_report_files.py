"""What holds for both kinds of report."""

import sqlite3
import zipfile
from pathlib import Path

import pytest

from tests.support.examples import WATTLE

pytestmark = pytest.mark.parametrize("file", [Path("out/report.xlsx"), Path("out/report.html")])


@pytest.fixture(autouse=True)
def _an_older_report(_in_an_empty_folder, file):
    file.parent.mkdir()
    file.write_text("older")


def text_of(file):
    if file.suffix == ".html":
        return file.read_text("utf-8")
    with zipfile.ZipFile(file) as book:
        return book.read("xl/sharedStrings.xml").decode()


@pytest.mark.parametrize("point", [(), ("--as-of", "approved:2025-26")])
def test_a_report_carries_the_head_that_it_was_made_at(wattle, file, point):
    head = wattle.json("balance", WATTLE, *point)["as_of"]
    wattle("report", WATTLE, "2025-26", "-o", file, *point)
    assert f"{head['event']}:{head['hash']}" in text_of(file)


def test_a_refused_report_harms_no_existing_file(wattle, file):
    assert "no account, tariffs or prices" in wattle.refuses(
        "report", WATTLE, "2010-11", "-o", file
    )
    assert [each.read_text() for each in file.parent.iterdir()] == ["older"]


def test_a_report_that_runs_out_of_room_leaves_no_partial_file(wattle, file):
    other_reader = sqlite3.connect(wattle.db)  # so that SQLite's own files need not grow
    other_reader.execute("SELECT * FROM alembic_version").fetchall()

    process = wattle.fork("report", WATTLE, "2025-26", "-o", file, max_file_bytes=8000)
    assert f"Can't write {file}" in process.communicate()[1]
    other_reader.close()
    assert process.returncode == 2
    assert [each.read_text() for each in file.parent.iterdir()] == ["older"]


def test_a_report_never_overwrites_a_document_that_is_evidence(wattle, file):
    wattle("attach", 100, file)
    assert "another name" in wattle.refuses("report", WATTLE, "2025-26", "-o", file)
    assert file.read_text() == "older"
