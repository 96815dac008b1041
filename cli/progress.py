"""Shows progress bars, on a terminal only, for work that takes more than a moment."""

import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeVar

from ledger.boundary.progress import ProgressTracker, untracked

if TYPE_CHECKING:
    from rich.progress import Progress

T = TypeVar("T")

_SECONDS_BEFORE_BAR_APPEARS = 0.5


class _ProgressBars:
    def __init__(self) -> None:
        self.started = time.monotonic()
        self.progress: Progress | None = None

    def _start_display_if_needed(self) -> "Progress":
        if self.progress is None:
            from rich.console import Console
            from rich.progress import Progress

            self.progress = Progress(
                console=Console(stderr=True), transient=True, redirect_stdout=False
            )
            self.progress.start()
        return self.progress

    def __call__(self, steps: Iterable[T], label: str, total: int) -> Iterator[T]:
        task, due = None, self.started + _SECONDS_BEFORE_BAR_APPEARS
        for done, step in enumerate(steps):
            if (now := time.monotonic()) > due:
                progress = self._start_display_if_needed()
                if task is None:
                    task = progress.add_task(label, total=total)
                progress.update(task, completed=done)
                due = now + 0.1
            yield step
        if task is not None:
            self._start_display_if_needed().update(task, completed=total)


@contextmanager
def progress_bars() -> Iterator[ProgressTracker]:
    bars = _ProgressBars()
    try:
        yield bars if sys.stderr.isatty() else untracked
    finally:
        if bars.progress:
            bars.progress.stop()
