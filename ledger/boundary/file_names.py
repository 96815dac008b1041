"""Turns a stored name into a file name that is safe on both Windows and Unix."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import count

_WINDOWS_DEVICE_NAME = re.compile(
    r"(?i)(con|prn|aux|nul|conin\$|conout\$|clock\$|(com|lpt)[0-9¹²³]) *(\.|$)"
)
_LONGEST_STEM_IN_BYTES = 150  # This leaves room for an extension and a number.


def _stem_and_extension(name: str) -> tuple[str, str]:
    match = re.fullmatch(r"(.+)(\.\w{1,16})", name)
    return (match[1], match[2]) if match else (name, "")


def safe_name(name: str) -> str:
    """Cleans a file name so that it names no folder, drive, stream or device, and is not hidden."""
    name = "".join(
        "_" if letter in '<>:"/\\|?*' or unicodedata.category(letter)[0] == "C" else letter
        for letter in " ".join(name.split())
    )
    stem, ending = _stem_and_extension(name.rstrip(". "))
    name = (stem.encode()[:_LONGEST_STEM_IN_BYTES].decode(errors="ignore") + ending).rstrip(". ")
    return (
        f"_{name}"
        if _WINDOWS_DEVICE_NAME.match(name) or name.startswith((".", "-", "~"))
        else name or "file"
    )


def numbered(name: str) -> Iterator[str]:
    """Gives the name, and then numbered ones such as "name (2)", without end."""
    yield name
    stem, ending = _stem_and_extension(name)
    yield from (f"{stem} ({number}){ending}" for number in count(2))
