"""Starts real processes quickly, by forking them from a server that has already loaded Unders.

Loading takes over half a second, and the tests of races and crashes start a hundred processes.
A test of start-up itself, or of the standard streams, needs `Unders.start` instead.
"""

import ctypes
import multiprocessing
import os
import resource
import sys
from pathlib import Path
from tempfile import mkdtemp

_FORK_SERVER = multiprocessing.get_context("forkserver")
_FORK_SERVER.set_forkserver_preload(["tests.support.preload"])
UNDERS_SCRIPT = "from cli.main import main; main()"
# Linux defines both numbers in linux/capability.h.
_CAPABILITY_VERSION, _CAP_DAC_OVERRIDE = 0x20080522, 1 << 1


def _stop_overriding_file_modes():
    """Root may write to a read-only file, unless it gives up that power."""
    libc = ctypes.CDLL(None)
    header, powers = (ctypes.c_uint32 * 2)(_CAPABILITY_VERSION, 0), (ctypes.c_uint32 * 6)()
    assert libc.capget(header, powers) == 0
    powers[0] &= ~_CAP_DAC_OVERRIDE
    assert libc.capset(header, powers) == 0


def _run_script_in_child(script, words, outputs, environment, obeys_file_modes, max_file_bytes):
    os.environ.clear()
    os.environ.update(environment)
    for descriptor, path in enumerate(outputs, 1):
        os.dup2(os.open(path, os.O_WRONLY), descriptor)
    if obeys_file_modes and os.geteuid() == 0:
        _stop_overriding_file_modes()
    if max_file_bytes:
        resource.setrlimit(resource.RLIMIT_FSIZE, (max_file_bytes, max_file_bytes))
    sys.argv = ["-c", *words]
    exec(script, {})


class Forked:
    """Runs a script as `python -c` would. It has the parts of Popen that the tests use."""

    def __init__(self, script, *words, obeys_file_modes=False, max_file_bytes=None):
        folder = Path(mkdtemp(prefix="process-", dir=Path.cwd()))
        self._output_paths = folder / "stdout", folder / "stderr"
        for path in self._output_paths:
            path.touch()
        arguments = script, list(map(str, words)), self._output_paths, dict(os.environ)
        limits = {"obeys_file_modes": obeys_file_modes, "max_file_bytes": max_file_bytes}
        self._process = _FORK_SERVER.Process(
            target=_run_script_in_child, args=arguments, kwargs=limits
        )
        self._process.start()

    def poll(self):
        return self._process.exitcode

    returncode = property(poll)

    def wait(self):
        self._process.join()
        return self.returncode

    def communicate(self):
        self.wait()
        return tuple(path.read_text("utf-8") for path in self._output_paths)
