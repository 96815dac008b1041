"""Reads whether a text says that its figures include GST."""

import re
from functools import lru_cache

from domain.values.names import fold
from domain.values.spelling import words_only
from ledger.readers.words.patterns import lazy_pattern

INCLUDED, EXCLUDED = "included", "excluded"

_EXCLUDES_GST_PATTERN = (
    r"\b(?:ex|exc|excl\w*|before|pre|without|net of|plus|no|not includ\w+|not inclusive)"
    r"(?: of)? gst\b|\bgst ?(?:is )?(?:ex|exc|excl\w*|free|not included)\b|\bexgst\b"
)
_INCLUDES_GST_PATTERN = (
    r"\b(?:inc|incl\w*|with|after|gross of)(?: of)?(?: the)?(?: 10)? ?gst\b"
    r"|\bgst ?(?:is )?(?:inc|incl\w*)\b|(?<!not )\binclu\w+(?: (?!ex|not? )\w+){1,4} and gst\b"
    r"|\bgst (?:has been|is already) (?:added|included)\b"
)
_MAY_MENTION_GST_PATTERN = lazy_pattern("gst|goods", re.IGNORECASE)
_GST_PHRASE_PATTERN = lazy_pattern(
    r"\b(?:ex|inc)\w*\.?(?: of)?[ -]gst\b|\bgst[ -]?(?:ex|inc|free)\w*\.?|\bwith(?:out)? gst\b",
    re.IGNORECASE,
)


def gst_basis_in(*texts: str) -> set[str]:
    """Gives what the texts say of GST, as a set that holds INCLUDED, EXCLUDED, both or neither."""
    bases = set()
    for text in filter(_MAY_MENTION_GST_PATTERN.search, texts):
        words = re.sub("goods (?:and )?services tax(?: gst)?", "gst", words_only(text))
        rest, exclusions = re.subn(_EXCLUDES_GST_PATTERN, "", words)
        if exclusions:
            bases.add(EXCLUDED)
        if re.search(_INCLUDES_GST_PATTERN, rest):
            bases.add(INCLUDED)
    return bases


def gst_basis_of_cell(heading: str, cell: str) -> set[str]:
    """Gives what a cell says of GST, by itself or as an answer, such as `Y` under `Incl. GST`."""
    answer = fold(cell).rstrip(".")
    if "gst" not in fold(heading) or "appl" in fold(heading) or gst_basis_in(cell):
        return gst_basis_in(cell)
    if answer.startswith(("inc", "ex")):
        return {INCLUDED if answer.startswith("inc") else EXCLUDED}
    asks_if_excluded = gst_basis_in(heading) == {EXCLUDED}
    if answer in ("y", "yes", "true", "n", "no", "false"):
        return {EXCLUDED if (answer[0] in "yt") == asks_if_excluded else INCLUDED}
    return set()


@lru_cache(maxsize=4096)
def without_gst(text: str) -> str:
    """Takes the words about GST out of a text, and leaves the rest as it was written."""
    return _GST_PHRASE_PATTERN.sub("", text) if _MAY_MENTION_GST_PATTERN.search(text) else text


def words_without_gst(text: str) -> str:
    pattern = f"{_EXCLUDES_GST_PATTERN}|{_INCLUDES_GST_PATTERN}"
    return " ".join(re.sub(pattern, "", words_only(text)).split())
