"""Opens a user's file as sheets of cells, as text, or as bytes."""

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from tempfile import SpooledTemporaryFile
from typing import IO

from domain.model.entries import LARGEST_KEPT, Origin
from domain.values.findings import InputError
from domain.values.names import tidy
from ledger.boundary.arguments import FilePath
from ledger.readers.cells import (
    ENCRYPTED_FAULT,
    LARGEST_FILE,
    Sheet,
    refuse_large_file,
    unreadable_file_error,
)
from ledger.readers.formats.delimited import read_delimited, whole_text

_CHUNK_BYTES = 2**20
_ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"


def _make_file_origin(path: str, sha256: str, content: bytes | None) -> Origin:
    return Origin(path, tidy(os.path.basename(path)), sha256, content=content)


def read_document(path: str, if_too_large: str) -> Origin:
    """Reads a file of any kind as bytes, so that it can be kept without being interpreted."""
    try:
        with open(path, "rb") as file:
            content = file.read(LARGEST_KEPT + 1)
    except OSError as fault:
        raise unreadable_file_error(path, f"Can't read {path}: {fault.strerror}.") from None
    if len(content) > LARGEST_KEPT:
        raise InputError(if_too_large, code="over-limit")
    return _make_file_origin(path, hashlib.sha256(content).hexdigest(), content)


def _copy_file_and_make_origin(path: str, copy: IO[bytes]) -> Origin:
    """Copies and hashes a file, so that the bytes that are read are the bytes that were hashed."""
    digest = hashlib.sha256()
    with open(path, "rb") as file:
        if os.fstat(file.fileno()).st_size > LARGEST_FILE:
            refuse_large_file(path)
        while chunk := file.read(_CHUNK_BYTES):
            digest.update(chunk)
            copy.write(chunk)
            if copy.tell() > LARGEST_FILE:
                refuse_large_file(path)
    is_kept = copy.tell() <= LARGEST_KEPT
    copy.seek(0)
    return _make_file_origin(path, digest.hexdigest(), copy.read() if is_kept else None)


def _refuse_empty_or_unsupported_file(path: str, start: bytes) -> None:
    if not start.strip():
        fault = "is empty. `unders examples DIR` writes templates."
    elif start.startswith(b".pfile"):
        fault = ENCRYPTED_FAULT
    elif start.startswith(b"%PDF"):
        fault = "is a PDF. Paste its table into a spreadsheet. Save it as .xlsx or CSV."
    elif start.lstrip().lower().startswith((b"<?xml", b"<html", b"<!doctype")):
        fault = "is a web page or XML, not a table. Open it in Excel. Save it as .xlsx or CSV."
    else:
        return
    raise unreadable_file_error(path, f"{path} {fault}")


@contextmanager
def _open_hashed_temporary_copy(path: str) -> Iterator[tuple[Origin, IO[bytes]]]:
    with SpooledTemporaryFile(max_size=8 * _CHUNK_BYTES) as copy:
        try:
            origin = _copy_file_and_make_origin(path, copy)
        except OSError as fault:
            raise unreadable_file_error(path, f"Can't read {path}: {fault.strerror}.") from None
        copy.seek(0)
        yield origin, copy


def read_text(path: str) -> tuple[Origin, str]:
    with _open_hashed_temporary_copy(path) as (origin, copy):
        return origin, whole_text(path, copy)


@contextmanager
def open_sheets(file: FilePath) -> Iterator[list[Sheet]]:
    path = os.fspath(file)
    with _open_hashed_temporary_copy(path) as (origin, copy):
        start = copy.read(4096)
        _refuse_empty_or_unsupported_file(path, start)
        if start.startswith(_ZIP_SIGNATURES):
            from ledger.readers.formats.workbooks import read_workbook

            yield read_workbook(origin, copy)
        elif start.startswith(_XLS_SIGNATURE):
            from ledger.readers.formats.old_workbooks import read_old_workbook

            yield read_old_workbook(origin, copy)
        else:
            yield [read_delimited(origin, copy)]
