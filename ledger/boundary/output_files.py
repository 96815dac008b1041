"""Writes a file whole or not at all."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO
from uuid import uuid4

from domain.values.findings import InputError
from ledger.boundary.arguments import FilePath
from ledger.boundary.file_names import numbered


def _is_sqlite_file(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as file:
        return file.read(16) == b"SQLite format 3\0"
    return False


def _real_path_refusing_ledger_or_non_file(target: FilePath) -> Path:
    path = Path(os.path.realpath(target))
    if os.path.exists(path) and (not path.is_file() or _is_sqlite_file(path)):
        raise InputError(
            f"{target} is a ledger, a folder or a device. Give another file name.",
            code="cannot-write",
        )
    return path


@contextmanager
def _make_folder_and_catch_write_errors(folder: FilePath) -> Iterator[None]:
    """Makes the folder, and turns any OSError in the with-block into an InputError."""
    try:
        os.makedirs(folder, exist_ok=True)
        yield
    except OSError as fault:
        raise InputError(
            f"Can't write to the folder {folder}: {fault.strerror}. Give another folder.",
            code="cannot-write",
        ) from None


def prepare_folder(folder: FilePath, files: Iterable[str]) -> None:
    """Makes the folder, and refuses now if these files could not be written there later."""
    with _make_folder_and_catch_write_errors(folder):
        probe = Path(folder, f".unders-{uuid4().hex}.part")
        probe.touch()
        probe.unlink()
    for file in files:
        _real_path_refusing_ledger_or_non_file(file)


@contextmanager
def replacing(target: FilePath) -> Iterator[BinaryIO]:
    """Opens a temporary file to write, which replaces the target only once it is complete."""
    path = _real_path_refusing_ledger_or_non_file(target)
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
            "and that the file isn't open in another program.",
            code="cannot-write",
        ) from None
    finally:
        with suppress(OSError):
            partial.unlink()


def holds(file: FilePath, content: bytes) -> bool:
    path = Path(file)
    with suppress(OSError):
        is_alike = not path.is_symlink() and path.is_file() and path.stat().st_size == len(content)
        return is_alike and path.read_bytes() == content
    return False


def _find_copy_or_write_under_free_name(folder: Path, name: str, content: bytes) -> Path:
    # Whatever this disk allows, the folder may be copied to one that ignores case.
    taken = {each.casefold() for each in os.listdir(folder)}
    paths = (folder / each for each in numbered(name))
    path = next(p for p in paths if p.name.casefold() not in taken or holds(p, content))
    if path.name.casefold() not in taken:
        with replacing(path) as file:
            file.write(content)
    return path


def write_beside_others(folder: FilePath, files: Iterable[tuple[str, bytes]]) -> list[str]:
    """Writes files into a folder without overwriting any: a name that is taken gets a number."""
    with _make_folder_and_catch_write_errors(folder):
        paths = [
            _find_copy_or_write_under_free_name(Path(folder), name, content)
            for name, content in files
        ]
    return list(dict.fromkeys(map(str, paths)))
