"""Runs whole processes by turns, and measures them."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from tempfile import TemporaryFile
from typing import NamedTuple

Words = Sequence[object]


class Timing(NamedTuple):
    seconds: float
    cpu_seconds: float
    megabytes: float


def run_timed(words: Words) -> Timing:
    """Runs a command and measures it. The benchmark stops if the command fails."""
    with TemporaryFile("w+") as stderr:
        started = time.perf_counter()
        process = subprocess.Popen(list(map(str, words)), stdout=subprocess.DEVNULL, stderr=stderr)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        stderr.seek(0)
        errors = stderr.read()
    # The made-up prices may breach a limit, and `tariffs` then exits with 1.
    is_breach = process.returncode == 1 and "tariffs" in words and "Traceback" not in errors
    if process.returncode and not is_breach:
        sys.exit(f"Exit {process.returncode}: {' '.join(map(str, words))}\n{errors[-2000:]}")
    return Timing(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1000)


def median_timings(rounds: int, commands: Sequence[Callable[[], Words]]) -> list[Timing]:
    """Gives each command's median. The commands take turns, so a busy moment slows them alike."""
    timings_by_round = [[run_timed(command()) for command in commands] for _ in range(rounds)]
    return [_median_timing(timings) for timings in zip(*timings_by_round, strict=True)]


def _median_timing(timings: Sequence[Timing]) -> Timing:
    return Timing(*map(statistics.median, zip(*timings, strict=True)))
