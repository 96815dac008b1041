"""The manual's commands run, and print what it shows."""

import os
import re
import shlex
import subprocess
from pathlib import Path

import click
import pytest

from cli.main import unders as root
from domain.determinations.rule_sets import RULE_SETS
from domain.values.items import ITEMS
from tests.support.commands import Unders
from tests.support.examples import ROOT
from tests.support.manual import blocks, text_of
from tests.support.programs import BIN

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
CARRIES_ON = {"audit.md": "yearly-cycle.md"}
EXAMPLE_URL = "postgresql://owner@localhost/unders"


def steps(text):
    for block in blocks(text, "console"):
        for step in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
            command, _, shown = step.partition("\n")
            yield command, shown


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if "```console" in page.read_text("utf-8")],
    ids=lambda p: p.name,
)
def test_a_pages_commands_print_what_it_shows(page, request, monkeypatch):
    text, unders = page.read_text("utf-8"), Unders("unders.db")
    if page.name in CARRIES_ON:
        text = text_of(CARRIES_ON[page.name]) + text
    for figures in blocks(text, "csv"):
        Path("figures.csv").write_text(figures)
    for command, shown in steps(text):
        program, *words = shlex.split(command.removesuffix(" > /dev/null"), comments=True)
        user = "analyst"
        if program.startswith("UNDERS_USER="):
            user, program = program.partition("=")[2], words.pop(0)
        monkeypatch.setenv("UNDERS_USER", user)
        if program == "cd":
            os.chdir(*words)
        elif program == "echo":
            line, _, file = words
            Path(file).write_text(line)
        elif program == "export":
            assert words == [f"UNDERS_DB={EXAMPLE_URL}"]
            unders = Unders(request.getfixturevalue("postgres").new_database())
        else:
            assert program == "unders"
            printed = unders(*words, exits=int(command.endswith("# exits 1"))).stdout
            for passage in shown.split("...\n"):
                assert passage in printed, f"{command}\n{printed}"


def test_the_python_example_runs():
    [example] = blocks(text_of("commands.md"), "python")
    exec(example, names := {})
    assert names["duos"]["account"] == "duos"


def commands(group=root, path=()):
    for name in group.list_commands(None):
        command = group.commands[name]
        is_group = isinstance(command, click.Group)
        yield from commands(command, (*path, name)) if is_group else [((*path, name), command)]


@pytest.mark.parametrize(
    ("path", "command"), list(commands()), ids=lambda p: getattr(p, "name", "")
)
def test_a_command_is_in_the_manual_and_its_help_has_a_valid_example(unders, path, command):
    table, shared = text_of("commands.md").split("## Shared options")
    [row] = re.findall(rf"^\| `{' '.join(path)}[ `].*", table, re.MULTILINE)
    for option in command.params:
        assert not isinstance(option, click.Option) or option.opts[-1] in row + shared

    examples = unders(*path, "--help").stdout.partition("Example:")[2].replace("\\\n", "")
    assert examples
    for example in examples.strip().splitlines():
        words = shlex.split(example.partition(" > ")[0])
        assert words[: len(path) + 1] == ["unders", *path]
        command.make_context(path[-1], words[len(path) + 1 :])


def test_every_item_and_rule_set_is_in_the_manual():
    assert [name for name in (*ITEMS, *RULE_SETS) if f"`{name}`" not in text_of("files.md")] == []
    assert [name for name in RULE_SETS if f"`{name}`" not in text_of("rules.md")] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for file, heading in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text("utf-8")):
        assert (page.parent / file).exists()
        if heading:
            assert f"# {heading.replace('-', ' ')}\n" in (page.parent / file).read_text().lower()


def test_shell_completion_offers_the_commands():
    [setup] = re.findall(r"\| bash \| `(.*?)`", text_of("commands.md"))
    script = f"""{setup}
        COMP_WORDS=(unders bal) COMP_CWORD=1
        _unders_completion unders
        echo "$COMPREPLY"
    """
    path = os.environ | {"PATH": f"{BIN}:{os.environ['PATH']}"}
    done = subprocess.run(["bash", "-c", script], env=path, capture_output=True, text=True)
    assert done.stdout == "balance\n"
