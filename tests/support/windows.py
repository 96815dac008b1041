"""Stands in for Windows: its name, its redirected streams, and how cmd splits a line.

cmd follows Microsoft's "Parsing C command-line arguments", and refuses what the real one would act
on, such as a variable or a pipe. PowerShell is the real one.
"""

import os
import re
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.support.commands import program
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


# This stands in for `unders`, and prints the words that reach it.
_ECHO = "#!/bin/sh\nprintf '%s\\037' unders \"$@\"\n"
_EACH_LINE = """
$PSNativeCommandArgumentPassing = $args[1]
foreach ($line in Get-Content $args[0]) {
    "$(try { Invoke-Expression $line } catch { 'PowerShell refused it' })"
}
"""


def run_in_powershell(lines, folder, passing="Standard", **environment):
    """Runs each line with `folder` first on the path, and returns a line of output for each.

    "Legacy" passes words on as the PowerShell that comes with Windows does.
    """
    with TemporaryDirectory() as scratch:
        script, commands = Path(scratch, "run.ps1"), Path(scratch, "lines.txt")
        script.write_text(_EACH_LINE)
        commands.write_text("\n".join(lines), "utf-8")
        environment["PATH"] = f"{folder}{os.pathsep}{os.environ['PATH']}"
        environment |= {"POWERSHELL_TELEMETRY_OPTOUT": "1", "POWERSHELL_UPDATECHECK": "Off"}
        done = subprocess.run(
            [program("PowerShell", "pwsh"), "-NoProfile", "-File", script, commands, passing],
            capture_output=True,
            encoding="utf-8",
            env=os.environ | environment,
        )
    assert done.returncode == 0, done.stderr
    return done.stdout.split("\n")[:-1]


def split_by_powershell(lines, passing="Standard"):
    with TemporaryDirectory() as folder:
        Path(folder, "unders").write_text(_ECHO)
        Path(folder, "unders").chmod(0o755)
        return [line.split("\x1f")[:-1] for line in run_in_powershell(lines, folder, passing)]
