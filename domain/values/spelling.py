"""Compares the names in a price list, however they are typed."""

import re
from collections.abc import Iterable, Iterator
from difflib import SequenceMatcher
from itertools import combinations

from domain.values.names import fold

_SEASON_WORD_PATTERN = re.compile(r"\b(?:summer|winter|seasonal|season|highsn|lowsn)\b")
_FILLER_WORDS = {
    *("charge", "charges", "price", "prices", "rate", "rates"),
    *("energy", "usage", "consumption"),
}
# A shorter word is never taken as misspelt, since LV and HV are different words.
_SHORTEST_WORD_WITH_TYPOS = 4
_MIN_TYPO_SIMILARITY = 0.8
_MAX_NAMES_PER_GROUP_COMPARED_IN_PAIRS = 50


def words_only(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", fold(text)))


def matching_key(name: str) -> str:
    """Strips case, spaces and hyphens from a name, so that Off-peak and Off Peak are equal."""
    return re.sub(r"(?<![0-9])-|[ _]", "", fold(name)).rstrip(".")


def key_without_charge_word(name: str) -> str:
    """Gives a name's key without the word charge, price or rate, so Peak matches Peak charge."""
    return matching_key(re.sub(r"(?i)\b(?:charges?|prices?|rates?)\b", "", name))


def significant_words(name: str) -> list[str]:
    """Sorts a name's words and drops filler, so Summer demand charge matches Demand Summer."""
    parts = _words_and_signs(re.sub(r"(?i)\b(off|on|non)[- ]", r"\1", name))
    return sorted(part for part in parts if part not in _FILLER_WORDS)


def without_leading_zeros(code: str) -> str:
    """Strips a code's leading zeros, because Excel turns 010 into 10."""
    return code.lstrip("0") or code if code.isdigit() else code


def names_a_season(text: str) -> bool:
    return bool(_SEASON_WORD_PATTERN.search(words_only(text)))


def _words_and_signs(name: str) -> list[str]:
    """Splits a name into words and signs, as <100 MWh and >100 MWh differ only by a sign."""
    return re.findall(r"[^\W_]+|[<>≤≥+]", fold(name).replace("&", " and "))


def _words_differ_by_a_typo(one: str, other: str) -> bool:
    """Tells whether two words are alike enough for one to be a misspelling of the other.

    The first letters must match, which keeps metered and unmetered apart.
    """
    if not all(word.isalpha() and len(word) >= _SHORTEST_WORD_WITH_TYPOS for word in (one, other)):
        return False
    return one[0] == other[0] and SequenceMatcher(None, one, other).ratio() >= _MIN_TYPO_SIMILARITY


def are_alike(one: str, other: str) -> bool:
    """Tells whether two names differ only in punctuation, or by a typo in one word."""
    ours, theirs = _words_and_signs(one), _words_and_signs(other)
    if "".join(ours) == "".join(theirs):
        return True
    if len(ours) != len(theirs):
        return False
    differing = [(one, other) for one, other in zip(ours, theirs, strict=True) if one != other]
    return len(differing) == 1 and _words_differ_by_a_typo(*differing[0])


def alike_among(names: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Finds the pairs of names that are alike.

    Such names share their first letter and their digits, so only those that do are compared.
    """
    groups: dict[str, list[str]] = {}
    for name in names:
        initial, digits = "".join(_words_and_signs(name))[:1], re.sub(r"\D", "", name)
        groups.setdefault(initial + digits, []).append(name)
    for group in groups.values():
        for pair in combinations(group[:_MAX_NAMES_PER_GROUP_COMPARED_IN_PAIRS], 2):
            if are_alike(*pair):
                yield pair
