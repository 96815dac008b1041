"""Stands in for Windows: its name, its redirected streams, and how cmd splits a line.

cmd follows Microsoft's "Parsing C command-line arguments", and refuses what the real one would act
on, such as a variable or a pipe. PowerShell is the real one.
"""

import atexit
import os
import re
import subprocess
import sys
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.support.examples import ROOT
from tests.support.programs import program

_MODULES_THAT_READ_OS_NAME = ("click.core", "cli.main", "cli.options", "ledger.boundary.shells")
_REDIRECTED_UNDERS_SCRIPT = """
import sys, cli.main, tests.support.windows
tests.support.windows.simulate(setattr)
for stream in (sys.stdout, sys.stderr):
    stream.reconfigure(encoding="cp1252", newline="\\r\\n")
cli.main.main()
"""


class _OsModuleNamedNt:
    name = "nt"

    def __getattr__(self, name):
        return getattr(os, name)


def simulate(set_attribute):
    """Replaces `os` in our modules. Changing `os.name` itself would make pathlib refuse paths."""
    for module in _MODULES_THAT_READ_OS_NAME:
        __import__(module)
        set_attribute(sys.modules[module], "os", _OsModuleNamedNt())


def run_redirected(unders, *words):
    command = [sys.executable, "-c", _REDIRECTED_UNDERS_SCRIPT, *words, "--db", unders.db]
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


# This script stands in for `unders`, and prints the words that reach it.
_ECHO_SCRIPT = "#!/bin/sh\nprintf '%s\\037' unders \"$@\"\n"
_RUN_EACH_LINE_SCRIPT = """
[Console]::InputEncoding = [Console]::OutputEncoding = [Text.UTF8Encoding]::new()
while ($null -ne ($line = [Console]::ReadLine())) {
    $output = try { Invoke-Expression $line } catch { 'PowerShell refused it' }
    [Console]::WriteLine("$output")
}
"""


@cache
def _powershell_process():
    """PowerShell takes a second to start, so a run starts it only once."""
    offline = {"POWERSHELL_TELEMETRY_OPTOUT": "1", "POWERSHELL_UPDATECHECK": "Off"}
    process = subprocess.Popen(
        [program("PowerShell", "pwsh"), "-NoProfile", "-Command", _RUN_EACH_LINE_SCRIPT],
        cwd=ROOT,
        env=os.environ | offline,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        encoding="utf-8",
    )
    atexit.register(process.communicate)  # The process ends when its input is closed.
    return process


def _powershell_output(line):
    process = _powershell_process()
    print(line, file=process.stdin, flush=True)
    output = process.stdout.readline()
    assert output, "PowerShell has stopped"
    return output.removesuffix("\n")


def run_in_powershell(lines, folder, passing="Standard", db=""):
    """Runs each line with `folder` first on the path, and returns a line of output for each.

    With "Legacy" passing, it passes words on as the PowerShell that comes with Windows does.
    """
    settings = {
        "PSNativeCommandArgumentPassing": passing,
        "env:PATH": f"{folder}{os.pathsep}{os.environ['PATH']}",
        "env:UNDERS_DB": db,
    }
    for name, value in settings.items():
        escaped = value.replace("'", "''")
        assert _powershell_output(f"${name} = '{escaped}'") == ""
    return list(map(_powershell_output, lines))


def split_by_powershell(lines, passing="Standard"):
    with TemporaryDirectory() as folder:
        Path(folder, "unders").write_text(_ECHO_SCRIPT)
        Path(folder, "unders").chmod(0o755)
        return [line.split("\x1f")[:-1] for line in run_in_powershell(lines, folder, passing)]
