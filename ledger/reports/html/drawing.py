"""Runs matplotlib so that a user's own set-up of it neither stops a page nor changes its look."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from threading import Lock
from typing import Any

_MATPLOTLIB_LOCK = Lock()  # Every thread shares matplotlib's settings.


def _import_matplotlib_despite_bad_backend() -> None:
    """Imports matplotlib with MPLBACKEND unset, as it won't load if that names a missing backend.

    Jupyter sets that variable for every program that it starts, and we use no backend.
    """
    if "matplotlib" in sys.modules or not (backend := os.environ.get("MPLBACKEND")):
        return
    del os.environ["MPLBACKEND"]
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = backend
    with suppress(ValueError):  # A caller who draws later still gets the backend that they chose.
        matplotlib.rcParams["backend"] = backend


def draw_svg(draw: Callable[[Any], None], inches: tuple[float, float]) -> str:
    """Gives the SVG of what `draw` puts on its axes. A user's settings are restored afterwards."""
    with _MATPLOTLIB_LOCK:
        _import_matplotlib_despite_bad_backend()
        import matplotlib
        from matplotlib.figure import Figure

        from ledger.reports.html.svg import as_svg

        # A plain look-up of the settings would start a backend.
        user_settings = dict(dict.items(matplotlib.rcParams))
        default_settings: Any = {
            name: value
            for name, value in dict.items(matplotlib.rcParamsDefault)
            if name != "backend" and user_settings[name] != value
        }
        with matplotlib.rc_context(default_settings):
            canvas = Figure(figsize=inches, layout="constrained", frameon=False)
            draw(canvas.add_subplot(facecolor="none"))
            return as_svg(canvas)
