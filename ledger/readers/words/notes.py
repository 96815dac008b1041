"""Recognises notes, footnote marks, totals, and the words that stand where a figure would."""

import re
from collections.abc import Iterable
from functools import lru_cache

from domain.values.names import fold, tidy
from domain.values.spelling import words_only
from ledger.readers.words.patterns import lazy_pattern

ABSENT, NIL, UNPUBLISHED = "absent", "nil", "unpublished"

_FOOTNOTE_MARKS = "*†‡^¹²³⁴⁵⁶⁷⁸⁹⁰ᵃᵇᶜᵈᵉᶠ"
_FOOTNOTE_MARK_ON_NAME = lazy_pattern(rf"(?:\s*[{_FOOTNOTE_MARKS}]+|(?<=\S)#)+(?=\s*(?:$|[(\[]))")
_FOOTNOTE_MARK_ON_FIGURE = lazy_pattern(
    rf"(?<=[0-9%)])\s*(?:\^?[(\[]?[a-f][)\]]?|\[[0-9]\]|[{_FOOTNOTE_MARKS}#]+|<sup>\w+</sup>)$"
)
_NOTE_SOURCE_MEMO_OR_CHECK_PATTERN = lazy_pattern(r"\W*(?:(?:foot)?notes?|sources?|memo|checks?)\b")
_FOOTNOTE_START_PATTERN = lazy_pattern(
    rf"[{_FOOTNOTE_MARKS}#•]|\(?[0-9a-z]\)\s|[0-9]\.\s|(?:foot)?notes?\b|sources?\b"
)
_NO_FIGURE_PATTERNS_BY_REASON = {
    ABSENT: lazy_pattern(r"|n/?a|n\.a\.?|not applicable"),
    NIL: lazy_pattern(r"\$? ?-+ ?%?|nil"),
    UNPUBLISHED: lazy_pattern(
        r"p\.?o\.?a\.?|tb[acd]|various|varies|negotiated|quoted?|c-?i-?c"
        r"|.*\b(?:(?:site|customer).specific|on (?:application|request)|confidential|redacted"
        r"|by (?:quot\w+|negotiation|agreement)|individually (?:calculated|priced))\b.*"
    ),
}
_TOTAL_PATTERN = r"(?:grand |sub ?)?totals?"


def is_memo(label: str) -> bool:
    """Says whether a label starts with Note, Source, Memo or Check, so that its row is not read."""
    return bool(_NOTE_SOURCE_MEMO_OR_CHECK_PATTERN.match(fold(label)))


def starts_like_note(line: str) -> bool:
    """Says whether a line starts with Note or Source, or with a footnote's mark or number."""
    return bool(_FOOTNOTE_START_PATTERN.match(fold(line)))


def is_footnote(line: str) -> bool:
    """Says whether a line is a footnote. A short numbered line, such as `2. DUoS`, is a title."""
    return starts_like_note(line) and not (re.match(r"\(?\w[.)]", line) and len(line.split()) <= 6)


@lru_cache(maxsize=4096)
def is_remark(line: str) -> bool:
    """Says whether a line is a note or prose, which may mention an account or year in passing."""
    count = len(line.split())
    return is_footnote(line) or count > 16 or (count > 5 and line.rstrip().endswith("."))


def without_footnote_mark(name: str) -> str:
    return _FOOTNOTE_MARK_ON_NAME.sub("", tidy(name)) or tidy(name)


def has_mark_of_footnote(headings: Iterable[str], footnote: str) -> bool:
    """Says whether one of the headings has the mark with which the footnote starts."""
    marks = (mark.strip() for text in headings for mark in _FOOTNOTE_MARK_ON_NAME.findall(text))
    return footnote.removesuffix(footnote.lstrip(_FOOTNOTE_MARKS)) in marks


def figure_without_footnote(cell: str) -> str:
    """Takes a footnote's mark off a figure. A cell with none comes back as the same object."""
    mark = _FOOTNOTE_MARK_ON_FIGURE.search(cell.strip()) if type(cell) is str else None
    return cell.strip()[: mark.start()] if mark else cell


@lru_cache(maxsize=4096)
def why_no_figure(cell: str) -> str | None:
    """Says why a cell has no figure.

    A blank or n/a is ABSENT, a dash is NIL, and POA or site specific is UNPUBLISHED.
    """
    text, patterns = fold(without_footnote_mark(cell)), _NO_FIGURE_PATTERNS_BY_REASON
    return next((reason for reason, pattern in patterns.items() if pattern.fullmatch(text)), None)


@lru_cache(maxsize=4096)
def mentions_total(label: str) -> bool:
    """Says whether a label has Total or Subtotal anywhere in it."""
    return bool(re.search(rf"\b{_TOTAL_PATTERN}\b|^all (?:tariffs|classes)$", words_only(label)))


@lru_cache(maxsize=4096)
def is_bare_total(label: str) -> bool:
    """Says whether a label is nothing but Total, and so can't be a name, as `Total Flex` can."""
    words = words_only(re.sub(r"\(.*\)", "", label))
    return bool(re.fullmatch(rf"{_TOTAL_PATTERN}|all tariffs", words))


def is_total_of_months(heading: str) -> bool:
    """Says whether a heading beside months is a total of them, as YTD, Q1 and FY25 are."""
    sums = r"\b(?:ytd|year to date|full year|annual)\b|^(?:q[1-4]|h[12])\b|^fy[ 0-9]*$"
    return mentions_total(heading) or bool(re.search(sums, words_only(heading)))


def is_of_which_line(label: str) -> bool:
    return bool(re.search(r"\bof which\b", fold(label)))
