"""What the names in a price list say, however they are typed."""

import re
from collections.abc import Iterable, Iterator
from difflib import SequenceMatcher
from itertools import combinations

from domain.values.names import fold

_SEASONAL = re.compile(r"\b(?:summer|winter|seasonal|season|highsn|lowsn)\b")
_FILLERS = (
    "charge",
    "charges",
    "price",
    "prices",
    "rate",
    "rates",
    "energy",
    "usage",
    "consumption",
)
_SHORTEST = 4  # letters in a word that could be misspelt. LV and HV are both meant.
_ALIKE = 0.8
_MOST_COMPARED = 50


def words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", fold(text)))


def key(name: str) -> str:
    """Off-peak and Off Peak are one component."""
    return re.sub(r"(?<![0-9])-|[ _]", "", fold(name)).rstrip(".")


def stem(name: str) -> str:
    """Volumes headed Peak are for the Peak charge."""
    return key(re.sub(r"(?i)\b(?:charges?|prices?|rates?)\b", "", name))


def gist(name: str) -> list[str]:
    """Volumes headed Summer demand are for Demand Summer, and Anytime for Energy Anytime."""
    parts = _parts(re.sub(r"(?i)\b(off|on|non)[- ]", r"\1", name))
    return sorted(part for part in parts if part not in _FILLERS)


def unpadded(code: str) -> str:
    """Excel turns the code 010 into the number 10."""
    return code.lstrip("0") or code if code.isdigit() else code


def names_a_season(text: str) -> bool:
    return bool(_SEASONAL.search(words(text)))


def _parts(name: str) -> list[str]:
    """A sign of size counts, as in <100 MWh and >100 MWh."""
    return re.findall(r"[^\W_]+|[<>≤≥+]", fold(name).replace("&", " and "))


def _is_misspelt(one: str, other: str) -> bool:
    """Of two words. Metered and unmetered start differently."""
    are_words = all(each.isalpha() and len(each) >= _SHORTEST for each in (one, other))
    return are_words and one[0] == other[0] and SequenceMatcher(None, one, other).ratio() >= _ALIKE


def are_alike(one: str, other: str) -> bool:
    """They differ only in punctuation, or by a slip in one word."""
    ours, theirs = _parts(one), _parts(other)
    if "".join(ours) == "".join(theirs):
        return True
    differing = [pair for pair in zip(ours, theirs, strict=False) if pair[0] != pair[1]]
    return len(ours) == len(theirs) and len(differing) == 1 and _is_misspelt(*differing[0])


def alike_among(names: Iterable[str]) -> Iterator[tuple[str, str]]:
    groups: dict[str, list[str]] = {}
    for name in names:
        groups.setdefault("".join(_parts(name))[:1] + re.sub(r"\D", "", name), []).append(name)
    for group in groups.values():
        yield from (pair for pair in combinations(group[:_MOST_COMPARED], 2) if are_alike(*pair))
