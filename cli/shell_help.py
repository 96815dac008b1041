"""Explains what a shell may have done to a command, and writes examples for Windows' shells."""

import re
import shlex
from collections.abc import Iterator, Sequence
from itertools import pairwise

from cli.text import paragraph
from cli.units import full_unit
from domain.values.findings import warning
from ledger.boundary.shells import command_line, on_windows
from ledger.readers.words.units import parse_figure_unit
from ledger.results.common import Message, as_messages

_HINT_ON_DOLLAR_SIGN_IN_UNIT = (
    "A shell takes $m for a variable, and the ' of $'000 for a quote. For money, give --unit as "
    "dollars, thousands or millions."
)
_HINT_ON_SINGLE_QUOTES = 'cmd doesn\'t read single quotes. Use double ones, as in "SA example".'


def _is_valid_value_for_unit_option(text: str) -> bool:
    try:
        return bool(parse_figure_unit(full_unit(text)))
    except ValueError:
        return False


def hints(words: Sequence[str]) -> Iterator[str]:
    """Gives hints on shell quoting, to follow the error of a command that was refused."""
    units = [after for word, after in pairwise([*words, ""]) if word == "--unit"]
    units += [word.removeprefix("--unit=") for word in words if word.startswith("--unit=")]
    if not all(map(_is_valid_value_for_unit_option, units)):
        yield from paragraph(_HINT_ON_DOLLAR_SIGN_IN_UNIT, "hint: ", "  ")
    if on_windows() and any(word.startswith("'") for word in words if word not in units):
        yield from paragraph(_HINT_ON_SINGLE_QUOTES, "hint: ", "  ")


def mangled_amount(value: str) -> list[Message]:
    """Warns of a value that looks like what a shell leaves of -$50, once it has expanded the $5."""
    if not re.fullmatch(r"-|-\.[0-9]+|-?0[0-9][0-9.]*", value):
        return []
    text = (
        f'The value reached Unders as "{value}". If you typed a $ in it, your shell has taken away '
        "some digits, so undo this. Type an amount with no $, comma or bracket, as in -50000."
    )
    return as_messages([warning(text, code="shell-mangled")])


def _example_for_windows(line: str) -> str:
    example, arrow, file = line.partition(" > ")
    return f"    {command_line(shlex.split(example))}{arrow}{file}"


def with_examples_for_windows(help_text: str) -> str:
    """Puts each example on one line, because cmd and PowerShell continue lines differently."""
    before, heading, examples = help_text.rpartition("Example:\n")
    lines = examples.replace("\\\n", "").splitlines()
    return before + heading + "\n".join(map(_example_for_windows, lines))
