"""Commands that we suggest can be pasted, and a unit can be typed, in any shell."""

import shlex

import click
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from cli.main import unders as root
from ledger.boundary.commands import command
from tests.support.commands import NAME
from tests.support.examples import WATTLE
from tests.support.windows import simulate, split_by_cmd, split_by_powershell

SHELLS = pytest.mark.parametrize("split", [split_by_cmd, split_by_powershell])
LONG_NAME = "O'Brien & Sons (Far North Coast and Tablelands) Electricity, Pty Ltd"
PLAIN = [*"aZ5 '\"&|<>^(){};,#@-.=ā"]


def joined(pieces):
    return st.lists(st.sampled_from(pieces), max_size=6).map("".join)


@SHELLS
@settings(max_examples=200)
@given(joined(PLAIN) | joined([*PLAIN, "$", "%", "$m", "%PATH%", "\\ "]).map("a{}".format))
@example("Storm costs ($m)")
@example("$m fund")
@example("C:\\My files\\")
def test_a_word_reaches_us_whole(windows, split, word):
    assert split(command("record", word, "--name")) == ["unders", "record", word, "--name"]


def status(unders):
    return unders.json("status", LONG_NAME, "2024-25")["findings"]


def lacking_wacc(unders):
    for item in (["allowed_revenue"], ["revenue", "--status=actual"]):
        unders("record", LONG_NAME, "2024-25", *item, "100", "--account=duos")
    return next(f["command"] for f in status(unders) if "WACC" in f["message"])


@SHELLS
def test_a_findings_command_is_one_line_that_cures_it(windows, unders, split):
    suggested = lacking_wacc(unders)
    assert f"    {suggested}" in unders("status", LONG_NAME, "2024-25").stdout.splitlines()
    unders(*split(suggested.replace("RATE%", "21%"))[1:])
    assert unders.json("balance")["balances"][0]["year"] == "2024-25"


def test_on_unix_a_findings_command_has_single_quotes(unders):
    assert lacking_wacc(unders) == (
        """unders record 'O'"'"'Brien & Sons (Far North Coast and Tablelands) Electricity, """
        "Pty Ltd' 2024-25 wacc RATE%"
    )


def every_command(found=root, path=()):
    yield path
    for name in found.list_commands(None) if isinstance(found, click.Group) else ():
        below = found.commands[name]
        yield from every_command(below, (*path, name))


def examples(unders, path):
    text = unders(*path, "--help").stdout.partition("Example:\n")[2]
    return [line.partition(" > ")[0] for line in text.splitlines()]


@pytest.mark.parametrize("path", list(every_command()), ids=" ".join)
def test_the_examples_in_help_mean_the_same_on_windows(unders, monkeypatch, path):
    on_unix = "\n".join(examples(unders, path)).replace("\\\n", "").splitlines()
    assert on_unix
    simulate(monkeypatch.setattr)
    for split in (split_by_cmd, split_by_powershell):
        assert list(map(split, examples(unders, path))) == list(map(shlex.split, on_unix))


@pytest.mark.parametrize(
    ("unit", "dollars"),
    [("dollars", 7), ("thousands", 7000), ("k", 7000), ("millions", 7000000), ("M", 7000000)],
)
def test_a_unit_needs_no_dollar_sign(unders, unit, dollars):
    unders.load("2024-25,,wacc,,,5%\n2024-25,duos,revenue,,actual,0")
    unders("record", NAME, "2024-25", "allowed_revenue", "7", "--account=duos", "--unit", unit)
    assert unders.cap("2024-25")["allowed"] == dollars


def test_a_short_unit_sets_a_tables_unit(wattle):
    assert wattle("balance", "--unit=m").stdout == wattle("balance", "--unit=$m").stdout


@pytest.mark.parametrize("left", [[], [""], ["000"], ["--format", "csv"]])
def test_a_unit_that_a_shell_has_eaten_gets_a_hint(wattle, left):
    assert "dollars, thousands or millions" in " ".join(
        wattle.refuses("balance", "--unit", *left).split()
    )


def test_single_quotes_that_cmd_has_left_get_a_hint(windows, wattle):
    words = split_by_cmd(f"status '{WATTLE}' 2025-26")
    assert "Use double ones" in wattle.refuses(*words)
    assert "hint" not in wattle.refuses("status", "Nobody", "2025-26", "--unit=k")
