"""Starts real processes quickly, by forking them from a server that has already loaded Unders.

Loading takes over half a second, and the tests of races and crashes start a hundred processes.
A test of start-up itself, or of the standard streams, needs `Unders.start` instead.
"""

import ctypes
import multiprocessing
import os
import sys
from pathlib import Path
from tempfile import mkdtemp

_SERVER = multiprocessing.get_context("forkserver")
_SERVER.set_forkserver_preload(
    [
        "alembic.command",
        "cli.main",
        "cli.output",
        "ledger.readers.pipeline",
        "ledger.store.postgres",
        "ledger.writing.imports",
        "pytest",
        "sqlalchemy.dialects.postgresql",
        "sqlalchemy.dialects.sqlite",
    ]
)
THE_COMMAND = "from cli.main import main; main()"
_CAPABILITY_VERSION, _CAP_DAC_OVERRIDE = 0x20080522, 1 << 1  # These are in linux/capability.h.


def _heed_file_modes():
    """Root may write to a read-only file, unless it gives up that power."""
    libc = ctypes.CDLL(None)
    header, powers = (ctypes.c_uint32 * 2)(_CAPABILITY_VERSION, 0), (ctypes.c_uint32 * 6)()
    assert libc.capget(header, powers) == 0
    powers[0] &= ~_CAP_DAC_OVERRIDE
    assert libc.capset(header, powers) == 0


def _run(script, words, outputs, heeds_file_modes):
    for number, path in enumerate(outputs, 1):
        os.dup2(os.open(path, os.O_WRONLY), number)
    if heeds_file_modes and os.geteuid() == 0:
        _heed_file_modes()
    sys.argv = ["-c", *words]
    exec(script, {})


class Forked:
    """Runs a script as `python -c` would. It has the parts of Popen that the tests use."""

    def __init__(self, script, *words, heeds_file_modes=False):
        folder = Path(mkdtemp(prefix="process-", dir=Path.cwd()))
        self._outputs = folder / "stdout", folder / "stderr"
        for path in self._outputs:
            path.touch()
        arguments = script, list(map(str, words)), self._outputs, heeds_file_modes
        self._process = _SERVER.Process(target=_run, args=arguments)
        self._process.start()

    def poll(self):
        return self._process.exitcode

    returncode = property(poll)

    def wait(self):
        self._process.join()
        return self.returncode

    def communicate(self):
        self.wait()
        return tuple(path.read_text("utf-8") for path in self._outputs)
