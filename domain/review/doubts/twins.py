"""Doubts an amount that seems to be recorded under two names, and so counted twice."""

import re
from functools import lru_cache
from itertools import combinations

from domain.model.books import Books
from domain.model.describe import subject
from domain.model.events import FigureEvent, NumberEvent
from domain.review.doubts.inquiry import Inquiry
from domain.values.cures import Retract
from domain.values.decimals import dollars
from domain.values.items import ADDED_TERMS, ITEMS
from domain.values.names import listed, quoted
from domain.values.years import Year

MOST_COMPARED = 50
_SHORTEST_WORD_WITH_TYPOS = 6  # DMIS and DMIA, or PFiT and TFiT, are two schemes.
_WORD_PATTERN = re.compile(r"[^\W_]+")


def uses_of_name(books: Books, like: FigureEvent) -> int:
    """Counts the account's lines of this name, in any year and at any status."""
    return sum(
        like.line in lines
        for (_, account, item), by_status in books.distributor.figures.items()
        if (account, item) == (like.account, like.item)
        for lines in by_status.values()
    )


def _is_a_keystroke_from(one: str, other: str) -> bool:
    """Tells whether two words differ by swapped letters or, if they are long, by one letter."""
    if not (one + other).isalpha():
        return False
    longest = max(len(one), len(other))
    same = next(at for at in range(longest) if one[at : at + 1] != other[at : at + 1])
    one, other = one[same:], other[same:]
    if longest > 3 and one[1::-1] + one[2:] == other:
        return True
    return longest >= _SHORTEST_WORD_WITH_TYPOS and (
        one[1:] in (other, other[1:]) or one == other[1:]
    )


@lru_cache(maxsize=4096)
def _are_spellings_of_one_name(one: str, other: str) -> bool:
    ours, theirs = _WORD_PATTERN.findall(one), _WORD_PATTERN.findall(other)
    if "".join(ours) == "".join(theirs):  # But 1.10 and 11.0 are two lines.
        return bool(ours) and not any(map(str.isdigit, one))
    if len(ours) != len(theirs):
        return False
    differing = [pair for pair in zip(ours, theirs, strict=True) if pair[0] != pair[1]]
    return len(differing) == 1 and _is_a_keystroke_from(*differing[0])


def _doubt_the_rarer_spelling(inquiry: Inquiry, one: NumberEvent, other: NumberEvent) -> None:
    """Doubts whichever of two near-identical names is used less elsewhere."""
    books = inquiry.books
    odd, sound = sorted((one, other), key=lambda each: (uses_of_name(books, each), each.number))
    why = (
        f"It adds to {quoted(sound.name)} (event {sound.number}), which is {dollars(sound.value)}. "
        "If they are one line, retract the one that is misspelt."
    )
    is_clear = uses_of_name(books, odd) < uses_of_name(books, sound)
    inquiry.doubt(odd.number, why, Retract(odd.number), [sound.number], has_cure=is_clear)


def lines_counted_twice(inquiry: Inquiry) -> None:
    for (_, _, item), by_status in inquiry.books.distributor.figures.items():
        for lines in by_status.values() if item in ITEMS else ():
            for one, other in combinations(lines, 2) if len(lines) <= MOST_COMPARED else ():
                if _are_spellings_of_one_name(one.name, other.name):
                    pair = [e for e in (lines[one], lines[other]) if isinstance(e, NumberEvent)]
                    if len(pair) == 2 and all(each.value for each in pair):
                        _doubt_the_rarer_spelling(inquiry, *pair)


def _may_be_the_same_line(one: NumberEvent, other: NumberEvent) -> bool:
    """Tells whether two lines could be one that was renamed, or recorded under a second item."""
    return one.write_id != other.write_id if one.item == other.item else one.line == other.line


def _lines_this_one_may_double_count(
    event: NumberEvent, others: list[NumberEvent]
) -> list[NumberEvent]:
    """Finds the lines that this one may be the total of, or a second copy of."""
    siblings = [each for each in others if each.item == event.item]
    if not event.name and sum(each.value for each in siblings) == event.value:
        return siblings
    equal = [each for each in others if each.value == event.value and each.number > event.number]
    return [
        each for each in equal if event.name and each.name and _may_be_the_same_line(event, each)
    ]


def _nonzero_cap_terms(books: Books, account: str, year: Year) -> list[NumberEvent]:
    terms = (books.get(year, account, i) for i in ADDED_TERMS if books.has(year, account, i))
    return [event for term in terms if term for event, _ in term.lines if event.value]


def terms_counted_twice(inquiry: Inquiry, account: str, year: Year) -> None:
    books = inquiry.books
    lines = _nonzero_cap_terms(books, account, year)
    for event in lines if len(lines) <= MOST_COMPARED else ():
        twins = _lines_this_one_may_double_count(
            event, [each for each in lines if each is not event]
        )
        if twins and not any(each.number in inquiry.found for each in twins):
            names = listed(f"{subject(each)}{books.cite(each)}" for each in twins)
            why = f"The cap also has that amount as {names}. If it is counted twice, retract one."
            also = [each.number for each in twins]
            cure = None if year in books.approvals else Retract(event.number)
            inquiry.doubt(event.number, why, cure, also, code="counted-twice")
