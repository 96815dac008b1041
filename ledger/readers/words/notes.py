"""Notes, footnote marks, totals, and the words that stand where a figure would."""

import re
from collections.abc import Iterable
from functools import lru_cache

from domain.values.names import fold, tidy
from domain.values.spelling import words
from ledger.readers.words.patterns import lazy_pattern

ABSENT, NIL, UNPUBLISHED = "absent", "nil", "unpublished"

_RAISED = "*†‡^¹²³⁴⁵⁶⁷⁸⁹⁰ᵃᵇᶜᵈᵉᶠ"
_MARK_ON_NAME = lazy_pattern(rf"(?:\s*[{_RAISED}]+|(?<=\S)#)+(?=\s*(?:$|[(\[]))")
_MARK_ON_FIGURE = lazy_pattern(
    rf"(?<=[0-9%)])\s*(?:\^?[(\[]?[a-f][)\]]?|\[[0-9]\]|[{_RAISED}#]+|<sup>\w+</sup>)$"
)
_MEMO = lazy_pattern(r"\W*(?:(?:foot)?notes?|sources?|memo|checks?)\b")
_MARKED_LINE = lazy_pattern(
    rf"[{_RAISED}#•]|\(?[0-9a-z]\)\s|[0-9]\.\s|(?:foot)?notes?\b|sources?\b"
)
_NO_FIGURE = {
    ABSENT: lazy_pattern(r"|n/?a|n\.a\.?|not applicable"),
    NIL: lazy_pattern(r"\$? ?-+ ?%?|nil"),
    UNPUBLISHED: lazy_pattern(
        r"p\.?o\.?a\.?|tb[acd]|various|varies|negotiated|quoted?|c-?i-?c"
        r"|.*\b(?:(?:site|customer).specific|on (?:application|request)|confidential|redacted"
        r"|by (?:quot\w+|negotiation|agreement)|individually (?:calculated|priced))\b.*"
    ),
}
_TOTAL = r"(?:grand |sub ?)?totals?"


def is_memo(label: str) -> bool:
    """A row that starts with Note, Source, Memo or Check is passed over, even with figures."""
    return bool(_MEMO.match(fold(label)))


def is_note(line: str) -> bool:
    """The line starts with Note or Source, or with a footnote's mark or number."""
    return bool(_MARKED_LINE.match(fold(line)))


def is_footnote(line: str) -> bool:
    """A short numbered line, such as `2. DUoS`, is a title."""
    return is_note(line) and not (re.match(r"\(?\w[.)]", line) and len(line.split()) <= 6)


@lru_cache(maxsize=4096)
def is_remark(line: str) -> bool:
    """A note or a sentence may mention an account or a year without being about it."""
    count = len(line.split())
    return is_footnote(line) or count > 16 or (count > 5 and line.rstrip().endswith("."))


def unmarked(name: str) -> str:
    """Takes a footnote's mark off a name or a heading."""
    return _MARK_ON_NAME.sub("", tidy(name)) or tidy(name)


def is_marked_for(headings: Iterable[str], footnote: str) -> bool:
    """One of the headings has the mark with which the footnote starts."""
    marks = (mark.strip() for each in headings for mark in _MARK_ON_NAME.findall(each))
    return footnote.removesuffix(footnote.lstrip(_RAISED)) in marks


def unmarked_figure(cell: str) -> str:
    """Takes a footnote's mark off a figure. A cell with none comes back as the same object."""
    mark = _MARK_ON_FIGURE.search(cell.strip()) if type(cell) is str else None
    return cell.strip()[: mark.start()] if mark else cell


@lru_cache(maxsize=4096)
def no_figure(cell: str) -> str | None:
    """A blank or n/a is ABSENT, a dash is NIL, and POA or site specific is UNPUBLISHED."""
    said = fold(unmarked(cell))
    return next((why for why, pattern in _NO_FIGURE.items() if pattern.fullmatch(said)), None)


@lru_cache(maxsize=4096)
def names_total(label: str) -> bool:
    """The label has Total or Subtotal anywhere in it."""
    return bool(re.search(rf"\b{_TOTAL}\b|^all (?:tariffs|classes)$", words(label)))


@lru_cache(maxsize=4096)
def is_bare_total(label: str) -> bool:
    """The label says nothing but Total, so it can't be a name, as `Total Flex` can."""
    return bool(re.fullmatch(rf"{_TOTAL}|all tariffs", words(re.sub(r"\(.*\)", "", label))))


def sums_months(heading: str) -> bool:
    """Beside months, YTD, Q1 and FY25 are totals too."""
    sums = r"\b(?:ytd|year to date|full year|annual)\b|^(?:q[1-4]|h[12])\b|^fy[ 0-9]*$"
    return names_total(heading) or bool(re.search(sums, words(heading)))


def is_part_of_another(label: str) -> bool:
    return bool(re.search(r"\bof which\b", fold(label)))
