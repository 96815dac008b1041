"""Output that goes to a file or a pipe. Windows is simulated."""

import errno
import os
from pathlib import Path

import openpyxl
import pytest

from tests.support.examples import WATTLE
from tests.support.libreoffice import saved_by_libreoffice
from tests.support.windows import run_redirected

NAME = "Ngāi Tahu–Pōneke 電力"


@pytest.fixture
def named(unders):
    unders("record", NAME, "2024-25", "wacc", "21%")
    for item, value in (("revenue", 0), ("expenditure", 100)):
        unders("record", NAME, "2024-25", item, value, "--account=dppc", "--status=actual")
    return unders


def test_results_and_errors_are_utf_8_despite_the_code_page(named):
    assert NAME in run_redirected(named, "balance").stdout.decode()
    assert "Pōneke" in run_redirected(named, "balance", "Pōneke Lines").stderr.decode()


def test_on_unix_csv_is_utf_8_with_no_mark(named):
    latin = os.environ | {"PYTHONIOENCODING": "cp1252"}
    with named.start("balance", "--format=csv", env=latin, text=False) as process:
        assert process.stdout.read().decode() == (
            f"distributor,account,year,status,closing\n{NAME},dppc,2024-25,actual,-110\n"
        )


def test_csv_has_the_mark_that_tells_a_spreadsheet_it_is_utf_8(named):
    written = run_redirected(named, "balance", "--format=csv").stdout
    assert written.decode() == (
        f"\ufeffdistributor,account,year,status,closing\r\n{NAME},dppc,2024-25,actual,-110\r\n"
    )
    Path("balance.csv").write_bytes(written)
    # Excel takes the encoding from the mark. LibreOffice has to be told it.
    [book] = saved_by_libreoffice("balance.csv", options=["--infilter=CSV:44,34,76"])
    headings, row = openpyxl.load_workbook(book).active.values
    assert (headings[0], row) == ("distributor", (NAME, "dppc", "2024-25", "actual", -110))


def test_json_and_plain_csv_have_no_mark_to_trouble_a_script(windows, wattle, named):
    assert named("balance", "--format=json").stdout.startswith("{")
    assert wattle("balance", WATTLE, "--format=csv").stdout.startswith("distributor,")


def test_a_pipe_that_windows_has_closed_is_not_blamed_on_the_disk(windows, named, monkeypatch):
    def closed(*_):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr("cli.output.show", closed)
    monkeypatch.setattr("cli.main._silence_output", lambda: None)
    assert named("log", exits=141).stderr == ""
