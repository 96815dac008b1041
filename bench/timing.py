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


def once(words: Words) -> Timing:
    with TemporaryFile("w+") as said:
        started = time.perf_counter()
        process = subprocess.Popen(list(map(str, words)), stdout=subprocess.DEVNULL, stderr=said)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        said.seek(0)
        told = said.read()
    breached = process.returncode == 1 and "tariffs" in words and "Traceback" not in told
    if process.returncode and not breached:
        sys.exit(f"Exit {process.returncode}: {' '.join(map(str, words))}\n{told[-2000:]}")
    return Timing(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1000)


def race(rounds: int, commands: Sequence[Callable[[], Words]]) -> list[Timing]:
    """Gives each command's median timing.

    They take turns, so that a busy moment slows them alike.
    """
    runs = [[once(command()) for command in commands] for _ in range(rounds)]
    return [
        Timing(*map(statistics.median, zip(*its, strict=True))) for its in zip(*runs, strict=True)
    ]
