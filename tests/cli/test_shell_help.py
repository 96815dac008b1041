"""Commands that we suggest can be pasted, and a unit can be typed, in any shell."""

import random
import re
import shlex
from itertools import chain

import click
import pytest

from cli.main import unders as root
from ledger.boundary.commands import command
from tests.support.commands import NAME, codes
from tests.support.examples import ROOT, WATTLE
from tests.support.programs import BIN
from tests.support.windows import run_in_powershell, simulate, split_by_cmd, split_by_powershell

SHELLS = {
    "cmd": lambda lines: list(map(split_by_cmd, lines)),
    "PowerShell 7": split_by_powershell,
    "Windows PowerShell": lambda lines: split_by_powershell(lines, "Legacy"),
}
EACH_SHELL = pytest.mark.parametrize("shell", SHELLS)
LONG_NAME = "O'Brien & Sons (Far North Coast and Tablelands) Electricity, Pty Ltd"
PLAIN = [*"aZ50 '\"&|<>^(){};,#@-.=ā"]
AWKWARD = [
    "Storm costs ($m)",
    "$m fund",
    "C:\\My files\\",
    "(50000)",
    "-50000",
    "1,057.20",
    "-0.5%",
]


def random_words(pieces, start=""):
    luck = random.Random(0)
    return [start + "".join(luck.choices(pieces, k=luck.randint(1, 6))) for _ in range(150)]


@EACH_SHELL
def test_a_word_reaches_us_whole(windows, shell):
    variables = ["$", "%", "$m", "%PATH%", "\\ "]
    words = [*AWKWARD, *random_words(PLAIN), *random_words([*PLAIN, *variables], start="a")]
    if shell == "Windows PowerShell":  # The manual says that it drops a double quote.
        words = [word for word in words if '"' not in word]
    lines = [command("record", word, "--name") for word in words]
    assert SHELLS[shell](lines) == [["unders", "record", word, "--name"] for word in words]


def status(unders):
    return unders.json("status", LONG_NAME, "2024-25")["findings"]


def lacking_wacc(unders):
    for item in (["allowed_revenue"], ["revenue", "--status=actual"]):
        unders("record", LONG_NAME, "2024-25", *item, "100", "--account=duos")
    return next(f["command"] for f in status(unders) if "WACC" in f["message"])


@pytest.mark.parametrize("shell", ["cmd", "PowerShell"])
def test_a_findings_command_is_one_line_that_cures_it(windows, unders, shell):
    suggested = lacking_wacc(unders)
    assert f"    {suggested}" in unders("status", LONG_NAME, "2024-25").stdout.splitlines()
    typed = suggested.replace("RATE%", "-0.5%")
    if shell == "cmd":
        unders(*split_by_cmd(typed)[1:])
    else:
        run_in_powershell([typed], BIN, db=unders.db)
    assert unders.json("account", LONG_NAME, "duos", "2024-25")["years"][-1]["wacc"] == "-0.005"


@pytest.mark.parametrize(
    ("typed", "value", "warned"),
    [("-50000", "-50000", False), ("-$50", "0", True), ("-$50.25", "-0.25", True)],
)
def test_a_negative_survives_powershell_or_draws_a_warning(unders, typed, value, warned):
    line = f"unders record {NAME} 2024-25 adjustment {typed} --account duos"
    [words] = split_by_powershell([line])
    assert ("shell-mangled" in codes(unders.json(*words[1:]))) == warned
    assert unders.json("log")["events"][0]["value"] == value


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


@EACH_SHELL
def test_the_examples_in_help_mean_the_same_on_windows(unders, monkeypatch, shell):
    def every_example():
        found = [examples(unders, path) for path in every_command()]
        assert all(found)
        return "\n".join(chain(*found)).replace("\\\n", "").splitlines()

    on_unix = list(map(shlex.split, every_example()))
    simulate(monkeypatch.setattr)
    assert SHELLS[shell](every_example()) == on_unix


@EACH_SHELL
def test_the_manuals_commands_mean_the_same_on_windows(shell):
    pages = (page.read_text("utf-8") for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")))
    lines = re.findall(r"^\$ (?:\w+=\S+ )?(unders .*?)(?: > \S+| +# .*)?$", "\n".join(pages), re.M)
    assert len(lines) > 50
    assert SHELLS[shell](lines) == list(map(shlex.split, lines))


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
