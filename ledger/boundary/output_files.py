"""Writes a file whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO
from uuid import uuid4

from domain.values.findings import InputError


def _is_ledger(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return file.read(16) == b"SQLite format 3\0"
    return False


@contextmanager
def replacing(target: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """An existing file stays as it was until the new one is complete."""
    path = Path(os.path.realpath(target))
    if os.path.exists(path) and (not path.is_file() or _is_ledger(path)):
        raise InputError(f"{target} is a ledger, a folder or a device. Give another file name.")
    partial = path.with_name(f".unders-{uuid4().hex}.part")
    try:
        with partial.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as fault:
        raise InputError(
            f"Can't write {target}: {fault.strerror}. Check that its folder exists and has room, "
            "and that the file isn't open in another program."
        ) from None
    finally:
        with suppress(OSError):
            partial.unlink()
