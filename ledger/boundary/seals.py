"""Marks a file as Unders' own, so that it may be written over until somebody changes it.

A seal is a checksum of the rest of the file. It guards against a slip, and proves nothing.
"""

import hashlib
import os
import re
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

from domain.values.findings import InputError
from ledger.boundary.arguments import FilePath

_FILE_CHECKSUM_PREFIX = "Written by Unders with the seal "
BLANK_SEAL = _FILE_CHECKSUM_PREFIX + "x" * 12
_FILE_CHECKSUM_PATTERN = re.compile(f"{_FILE_CHECKSUM_PREFIX}[a-z]{{12}}".encode())
# Digits or vowels could be taken for a year or a word.
_FILE_CHECKSUM_ALPHABET = "bcdfghjklmnpqrst"


def sealed(content: bytes) -> bytes:
    """Fills in the blank seal that the content already has."""
    digest = hashlib.sha256(content).digest()[:12]
    letters = (_FILE_CHECKSUM_ALPHABET[byte % len(_FILE_CHECKSUM_ALPHABET)] for byte in digest)
    seal = _FILE_CHECKSUM_PREFIX + "".join(letters)
    return content.replace(BLANK_SEAL.encode(), seal.encode())


def is_seal(text: str) -> bool:
    return bool(_FILE_CHECKSUM_PATTERN.fullmatch(text.encode()))


def sealed_workbook(content: bytes) -> bytes:
    """Puts the seal in the archive's comment, which a spreadsheet program drops when it saves."""
    with ZipFile(file := BytesIO(content), "a") as archive:
        archive.comment = BLANK_SEAL.encode()
    return sealed(file.getvalue())


def sealed_page(content: bytes) -> bytes:
    return sealed(content + f"<!-- {BLANK_SEAL} -->\n".encode())


def refuse_unless_own(target: FilePath) -> None:
    """Refuses to overwrite a file unless it is just as Unders wrote it."""
    try:
        content = Path(target).read_bytes() if os.path.isfile(target) else b""
    except OSError:
        return
    blanked, seals = _FILE_CHECKSUM_PATTERN.subn(BLANK_SEAL.encode(), content)
    if content and not (seals and sealed(blanked) == content):
        raise InputError(
            f"{os.fspath(target)} is already there, and is not an unchanged file from `unders "
            "propose`, so it may hold somebody's work. Give another name, or delete it first.",
            code="cannot-write",
        )
