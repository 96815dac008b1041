"""Makes a name that came from elsewhere fit to be one file's, on Windows and on Unix."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import count

_DEVICE = re.compile(r"(?i)(con|prn|aux|nul|conin\$|conout\$|clock\$|(com|lpt)[0-9¹²³]) *(\.|$)")
_LONGEST_STEM = 150  # in bytes, leaving room for an ending and a number


def _parts(name: str) -> tuple[str, str]:
    match = re.fullmatch(r"(.+)(\.\w{1,16})", name)
    return (match[1], match[2]) if match else (name, "")


def safe_name(name: str) -> str:
    """It names no folder, drive, stream or device, and is not hidden or disguised."""
    name = "".join(
        "_" if letter in '<>:"/\\|?*' or unicodedata.category(letter)[0] == "C" else letter
        for letter in " ".join(name.split())
    )
    stem, ending = _parts(name.rstrip(". "))
    name = (stem.encode()[:_LONGEST_STEM].decode(errors="ignore") + ending).rstrip(". ")
    return f"_{name}" if _DEVICE.match(name) or name.startswith((".", "-", "~")) else name or "file"


def numbered(name: str) -> Iterator[str]:
    """The name, and then others like it."""
    yield name
    stem, ending = _parts(name)
    yield from (f"{stem} ({number}){ending}" for number in count(2))
