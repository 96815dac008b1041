"""On Windows, which is simulated, paths are expanded and no other word is."""

import json
import sys
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

from cli.main import unders as root
from cli.options import FILE, command
from tests.support.commands import NAME, write

pytestmark = pytest.mark.usefixtures("windows")


@pytest.fixture(autouse=True)
def _variables(monkeypatch, tmp_path):
    for name in ("HOME", "USERPROFILE", "x", "m"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    Path("home").mkdir()


def figures(name, year):
    return write(f"{NAME},{year},wacc,5%", "distributor,year,item,value", name)


@pytest.mark.parametrize("note", ["~/5% below", "$m", "%x%", "????", "*"])
def test_text_is_stored_as_typed(unders, monkeypatch, note):
    words = ["record", NAME, "2024-25", "wacc", "5%", "--note", note, "--db", unders.db]
    monkeypatch.setattr(sys, "argv", ["unders", *words])
    root(standalone_mode=False)
    assert json.dumps(note) in json.dumps(unders.json("log"))


@pytest.mark.parametrize("pattern", ["home/*.csv", "home/?.csv", "~/*.csv", "%x%/*.csv"])
def test_a_pattern_imports_each_file(unders, pattern):
    figures("home/a.csv", "2024-25"), figures("home/b.csv", "2025-26")
    assert unders.json("import", pattern)["recorded"] == 2


def test_a_pattern_skips_excels_lock_file_and_takes_brackets_as_a_name(unders):
    figures("figures[1].csv", "2024-25")
    Path("~$figures[1].csv").write_bytes(b"\0")
    assert unders.json("import", "*[1].csv")["recorded"] == 1


def test_a_pattern_that_matches_nothing_imports_nothing(unders):
    assert "no file matches *.xlsx" in unders.refuses("import", figures("a.csv", 2020), "*.xlsx")


def test_a_pattern_for_one_file_must_match_only_one(unders):
    figures("a.csv", 2020), figures("b.csv", 2021)
    assert "*.csv matches 2 files. Name one." in unders.refuses("check", "*.csv")


def test_a_new_file_and_the_ledger_may_be_under_home(unders):
    unders("import", figures("a.csv", 2020), "--db", "~/mine.db")
    unders("export", "%x%/pack.jsonl", "--db", "~/mine.db")
    assert {"mine.db", "pack.jsonl"} <= {file.name for file in Path("home").iterdir()}


def test_a_url_is_no_pattern(unders, postgres):
    url = postgres.new_database()
    assert "?" in url
    assert unders.json("import", figures("a.csv", 2020), "--db", url)["recorded"] == 1


def test_a_new_command_needs_only_the_path_type():
    @command("files", "unders new")
    @click.option("--files", type=FILE, multiple=True)
    @click.option("--name")
    def new(ledger, files, name):
        return {"files": [*files, name]}

    figures("b.csv", 2020), figures("a.csv", 2020)
    shown = CliRunner().invoke(new, ["--files=*.csv", "--name=*.csv", "--format=json"]).stdout
    assert json.loads(shown)["files"] == ["a.csv", "b.csv", "*.csv"]
