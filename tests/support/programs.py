"""Finds the other programs that tests run. A test is skipped without its program, except in CI."""

import os
import shutil
import sys
from pathlib import Path

BIN = Path(sys.executable).parent
# A commit waits for the disk, so temporary files go in memory where there is room.
_HAS_ROOM_IN_MEMORY = os.access("/dev/shm", os.W_OK) and shutil.disk_usage("/dev/shm").free > 2**32
MEMORY_FOLDER = "/dev/shm" if _HAS_ROOM_IN_MEMORY else None


def unavailable(title):
    import pytest  # It is slow to load, and LibreOffice's process imports this module too.

    if os.environ.get("CI"):
        pytest.fail(f"{title} is not installed, and CI must run this test")
    pytest.skip(f"{title} is not installed")


def program(title, *names):
    """Gives the path of the first of these names that is installed."""
    return next(filter(None, map(shutil.which, names)), None) or unavailable(title)


def without_root_powers():
    """Gives the words to put before a command so that it obeys file modes, even as root."""
    if os.geteuid() != 0:
        return []
    return [program("setpriv", "setpriv"), "--bounding-set=-dac_override"]
