"""Doubts an amount that seems to be recorded under two names, and so counted twice."""

import re
from functools import lru_cache
from itertools import combinations

from domain.model.books import Books
from domain.model.describe import subject
from domain.model.events import FigureEvent, NumberEvent
from domain.review.doubts.collector import DoubtCollector
from domain.values.cures import Retract
from domain.values.decimals import dollars
from domain.values.items import ADDED_TERMS, CAPPED_ACCOUNTS, ITEMS
from domain.values.names import listed, quoted
from domain.values.years import Year

MAX_LINES_TO_COMPARE = 50  # Every pair is compared, so a longer list would be slow.
_MIN_LETTERS_FOR_TYPO = 6  # DMIS and DMIA, or PFiT and TFiT, are two schemes.
_WORD_PATTERN = re.compile(r"[^\W_]+")


def count_uses_of_name(books: Books, event: FigureEvent) -> int:
    """Counts the lines with this event's account, item and name, in any year and at any status."""
    return sum(
        event.line in lines
        for (_, account, item), by_status in books.distributor.figures.items()
        if (account, item) == (event.account, event.item)
        for lines in by_status.values()
    )


def _differ_by_one_typo(one: str, other: str) -> bool:
    """Tells whether two words differ by swapped letters or, if they are long, by one letter."""
    if not (one + other).isalpha():
        return False
    longest = max(len(one), len(other))
    start = next(at for at in range(longest) if one[at : at + 1] != other[at : at + 1])
    one, other = one[start:], other[start:]
    is_swap = one[1::-1] + one[2:] == other
    is_one_letter = one[1:] == other[1:] or one[1:] == other or one == other[1:]
    return (is_swap and longest > 3) or (is_one_letter and longest >= _MIN_LETTERS_FOR_TYPO)


@lru_cache(maxsize=4096)
def _are_spellings_of_one_name(one: str, other: str) -> bool:
    words, other_words = _WORD_PATTERN.findall(one), _WORD_PATTERN.findall(other)
    if "".join(words) == "".join(other_words):
        # Only the punctuation differs, which matters in numbers such as 1.10 and 11.0.
        return bool(words) and not any(map(str.isdigit, one))
    if len(words) != len(other_words):
        return False
    differing = [(a, b) for a, b in zip(words, other_words, strict=True) if a != b]
    return len(differing) == 1 and _differ_by_one_typo(*differing[0])


def _doubt_the_rarer_spelling(collector: DoubtCollector, *pair: FigureEvent) -> None:
    amounts = [event for event in pair if isinstance(event, NumberEvent) and event.value]
    if len(amounts) < 2:
        return
    uses = {event.number: count_uses_of_name(collector.books, event) for event in amounts}
    rarer, commoner = sorted(amounts, key=lambda event: (uses[event.number], event.number))
    why = (
        f"It adds to {quoted(commoner.name)} (event {commoner.number}), which is "
        f"{dollars(commoner.value)}. If they are one line, retract the one that is misspelt."
    )
    is_clear = uses[rarer.number] < uses[commoner.number]
    collector.doubt(rarer.number, why, Retract(rarer.number), [commoner.number], has_cure=is_clear)


def lines_counted_twice(collector: DoubtCollector) -> None:
    for (_, _, item), by_status in collector.books.distributor.figures.items():
        for lines in by_status.values():
            if item not in ITEMS or not 1 < len(lines) <= MAX_LINES_TO_COMPARE:
                continue
            for one, other in combinations(lines, 2):
                if _are_spellings_of_one_name(one.name, other.name):
                    _doubt_the_rarer_spelling(collector, lines[one], lines[other])


def _may_be_the_same_line(one: NumberEvent, other: NumberEvent) -> bool:
    """Tells whether two lines could be one that was renamed, or recorded under a second item."""
    return one.write_id != other.write_id if one.item == other.item else one.line == other.line


def _terms_that_may_duplicate_event(
    event: NumberEvent, terms: list[NumberEvent]
) -> list[NumberEvent]:
    """Finds the cap terms that may count this one twice.

    If it has no name, they are its item's other lines, where those sum to it. Otherwise they are
    later terms of the same amount that may be the same line.
    """
    if not event.name:
        parts = [term for term in terms if term.item == event.item and term is not event]
        return parts if sum(term.value for term in parts) == event.value else []
    return [
        term
        for term in terms
        if term.value == event.value and term.number > event.number
        if term.name and _may_be_the_same_line(event, term)
    ]


def _events_of_nonzero_terms_added_to_cap(
    books: Books, account: str, year: Year
) -> list[NumberEvent]:
    terms = [books.get(year, account, item) for item in ADDED_TERMS]
    return [event for term in terms if term for event, _ in term.lines if event.value]


def terms_counted_twice(collector: DoubtCollector, account: str, year: Year) -> None:
    books = collector.books
    terms = (
        _events_of_nonzero_terms_added_to_cap(books, account, year)
        if account in CAPPED_ACCOUNTS
        else []
    )
    if len(terms) > MAX_LINES_TO_COMPARE:
        return
    for event in terms:
        repeats = _terms_that_may_duplicate_event(event, terms)
        if repeats and not any(term.number in collector.by_event for term in repeats):
            names = listed(f"{subject(term)}{books.cite(term)}" for term in repeats)
            why = f"The cap also has that amount as {names}. If it is counted twice, retract one."
            also = [term.number for term in repeats]
            cure = None if year in books.approvals else Retract(event.number)
            collector.doubt(event.number, why, cure, also, code="counted-twice")
