"""Stands in for Windows: its name, its redirected streams, and how its two shells split a line.

The shells follow Microsoft's "Parsing C command-line arguments", "about_Parsing" and
"about_Quoting_Rules". Each refuses what a real one would act on, such as a variable or a pipe.
"""

import os
import re
import subprocess
import sys

from tests.support.examples import ROOT

_ASK_THE_PLATFORM = ("click.core", "cli.main", "cli.options", "ledger.boundary.shells")
_START = """
import sys, cli.main, tests.support.windows
tests.support.windows.simulate(setattr)
for stream in (sys.stdout, sys.stderr):
    stream.reconfigure(encoding="cp1252", newline="\\r\\n")
cli.main.main()
"""


class _WindowsOs:
    name = "nt"

    def __getattr__(self, name):
        return getattr(os, name)


def simulate(set_attribute):
    """`os.name` itself can't change, because pathlib would then refuse every path."""
    for module in _ASK_THE_PLATFORM:
        __import__(module)
        set_attribute(sys.modules[module], "os", _WindowsOs())


def run_redirected(unders, *words):
    command = [sys.executable, "-c", _START, *words, "--db", unders.db]
    return subprocess.run(command, capture_output=True, env=os.environ | {"PYTHONPATH": str(ROOT)})


def split_by_cmd(line):
    assert not re.search(r"%[A-Za-z]\w*(:[^%]*)?%", line), "a variable"
    assert not re.search(r"[&|<>^]", "".join(line.split('"')[::2])), "an operator"
    words, word, quoted = [], None, False
    for slashes, quotes, other in re.findall(r'(\\*)("+)|(.)', line):
        if other == " " and not quoted:
            words, word = words + [word] * (word is not None), None
            continue
        word = (word or "") + other + "\\" * (len(slashes) // 2) + '"' * (len(slashes) % 2)
        left = len(quotes) - len(slashes) % 2
        while left:
            if quoted and left > 1:
                word, left = word + '"', left - 2
            else:
                quoted, left = not quoted, left - 1
    return words + [word] * (word is not None)


_STRING = r'"(?:""|`.|[^"`])*"'
_VARIABLE = r"\$[\w({$?^:]"


def _powershell_piece(piece):
    if not piece.startswith('"'):
        assert not re.search(rf"{_VARIABLE}|[`'&|<>(){{}};,]", piece), "a variable or an operator"
        return piece
    assert not re.search(_VARIABLE, re.sub("`.", " ", piece)), "a variable"
    return re.sub(r'["`](.)', r"\1", piece[1:-1])


def split_by_powershell(line):
    # A word that starts with a quote ends with that string.
    words = re.findall(rf'{_STRING}|[^ "](?:{_STRING}|[^ "])*', line)
    assert not [word for word in words if word[0] in "#@"], "a comment or a splat"
    return ["".join(map(_powershell_piece, re.findall(rf'{_STRING}|[^"]+', w))) for w in words]
