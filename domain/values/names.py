"""Compares and writes names as people type them, so case and extra spaces don't count."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from uuid import NAMESPACE_URL, uuid5

_INVISIBLE_CHARACTERS = dict.fromkeys(map(ord, "\u200b\u2060\ufeff\u00ad"))
_TO_PLAIN_PUNCTUATION = str.maketrans("‐‑‒–—―−’‘", "-------''")
_MONEY_UNIT_PATTERN = (
    r"(?:in )?(?:(?:AUD ?\$?|A?\$) ?(?:['’]?000['’]?s?|[mk]|mn|millions?|thousands?)?"
    r"|['’]000s?|thousands|millions)(?![\w$.'’]|,\d| \d)"
)
_BRACKETED_MONEY_UNIT_PATTERN = (
    rf"(?i)\s*[(\[](?:nominal,? )?{_MONEY_UNIT_PATTERN}(?:,? nominal)?[)\]]"
)
_MONEY_UNIT_IN_BRACKETED_LIST_PATTERN = (
    rf"(?i)(?<=[(\[]){_MONEY_UNIT_PATTERN}[,;] |[,;] {_MONEY_UNIT_PATTERN}(?=[)\],;])"
)
_TRAILING_MONEY_UNIT_PATTERN = rf"(?i)[\s,:–-]+{_MONEY_UNIT_PATTERN}$"


def tidy(text: str) -> str:
    """Drops invisible characters and extra spaces, which pasted text often has."""
    if not text.isascii():
        text = text.encode(errors="replace").decode()  # A shell can pass bytes that aren't text.
        text = unicodedata.normalize("NFC", text).translate(_INVISIBLE_CHARACTERS)
    return " ".join(text.split())


@lru_cache(maxsize=65536)
def fold(text: str) -> str:
    """Gives the form in which names are compared. Stored stream ids rest on it: never change it."""
    text = tidy(text)
    return (text if text.isascii() else text.translate(_TO_PLAIN_PUNCTUATION)).casefold()


@lru_cache(maxsize=4096)
def stream_id(kind: str, name: str = "") -> str:
    """Gives the id of the aggregate of this kind and name."""
    return str(uuid5(NAMESPACE_URL, f"unders:{kind}:{fold(name)}"))


@lru_cache(maxsize=4096)
def without_money_unit(name: str) -> str:
    """Strips a unit, so "STPIS ($'000)" becomes "STPIS". An amount, as in "$50 rebate", stays."""
    if not any(sign in name.lower() for sign in ("$", "000", "aud", "thousand", "million")):
        return name  # Most names pass here, and `balance` never waits for the patterns to compile.
    bare = name
    for pattern in (
        _BRACKETED_MONEY_UNIT_PATTERN,
        _MONEY_UNIT_IN_BRACKETED_LIST_PATTERN,
        _TRAILING_MONEY_UNIT_PATTERN,
    ):
        bare = re.sub(pattern, "", bare)
    return bare.strip() or name


def nearest(name: str, known: Iterable[str], cutoff: float = 0.6) -> list[str]:
    """Finds up to three known names that are spelt like this one, or that contain it."""
    from difflib import get_close_matches

    by_fold, wanted = {fold(each): each for each in known}, fold(name)
    close = get_close_matches(wanted[:200], by_fold, 3, cutoff)
    close += [each for each in by_fold if len(wanted) > 2 and wanted in each]
    return [by_fold[each] for each in dict.fromkeys(close)][:3]


def suggestion(name: str, known: Iterable[str]) -> str:
    """Suggests what to type in place of an unknown name."""
    names = list(known)
    if close := nearest(name, names):
        return f"Did you mean {listed(close, 'or')}?"
    return f"Use {listed(names, 'or', most=30)}." if names else "None is recorded."


def listed(names: Iterable[object], joiner: str = "and", most: int = 8) -> str:
    """Writes "a, b and c". Past `most` names, the list ends with a count, as in "and 3 more"."""
    words = [str(name) for name in names]
    if len(words) > most:
        words[most:] = [f"{len(words) - most} more"]
    if len(words) < 2:
        return "".join(words)
    return f"{', '.join(words[:-1])} {joiner} {words[-1]}"


def quoted(text: str) -> str:
    return f'"{text}"' if len(text) <= 80 else f'"{text[:77]}..."'


def counted(number: int, noun: str) -> str:
    """Writes "1 event" or "2,000 events"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def format_author(by: str, role: str | None) -> str:
    """Names a writer, with the role that PostgreSQL authenticated where that is another name."""
    return f"{by} (database role {role})" if role and role != by else by
