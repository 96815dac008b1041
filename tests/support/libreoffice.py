"""One LibreOffice for the whole run, because it takes ten times longer to start than to convert.

A later `soffice` command with the same profile hands its work to the one that is running.
"""

import subprocess
import time
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.support.commands import program

_running = ExitStack()
close = _running.close


@cache
def _started():
    """Returns the start of a command that reaches it. An open workbook keeps it running."""
    import openpyxl

    soffice = program("LibreOffice", "soffice", "libreoffice")
    folder = Path(_running.enter_context(TemporaryDirectory(ignore_cleanup_errors=True)))
    command = [soffice, f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless"]
    openpyxl.Workbook().save(folder / "open.xlsx")
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = _running.enter_context(subprocess.Popen([*command, "open.xlsx"], cwd=folder, **quiet))
    _running.callback(process.terminate)
    deadline = time.monotonic() + 300
    while not (folder / ".~lock.open.xlsx#").exists():
        assert process.poll() is None, "LibreOffice stopped as it started"
        assert time.monotonic() < deadline, "LibreOffice didn't start"
        time.sleep(0.05)
    return command


def run(*words):
    subprocess.run([*_started(), *words], check=True, capture_output=True, timeout=300)
