"""The doubts that stand in a distributor's books, and those that an answer rests on."""

from collections.abc import Iterable

from domain.model.books import Books
from domain.model.memory import remembered_whole
from domain.review.doubts.inquiry import Doubt, Inquiry
from domain.review.doubts.oddities import ODDITIES
from domain.review.doubts.symptoms import SYMPTOMS
from domain.values.figures import Figure
from domain.values.findings import Finding

_NONE: frozenset[int] = frozenset()


@remembered_whole
def doubts(books: Books) -> list[Doubt]:
    """One for each figure that is to blame, unless it is confirmed."""
    inquiry = Inquiry(books)
    places = [
        (account, year)
        for year in books.distributor.timeline.years
        for account in books.accounts_in(year)
        if not books.has_ceased(account, year)
    ]
    for group in SYMPTOMS:
        for account, year in places:
            for symptom in group:
                symptom(inquiry, account, year)
    for oddity in ODDITIES:
        oddity(inquiry)
    return [d for number, d in sorted(inquiry.found.items()) if number not in inquiry.confirmed]


@remembered_whole
def _known_doubts_under(books: Books) -> dict[Figure, frozenset[int]]:
    return {}


def _doubts_under(books: Books, top: Figure) -> frozenset[int]:
    """By their places in `doubts`. Each year rests on the last, so a figure is looked at once."""
    standing, known, waiting = doubts(books), _known_doubts_under(books), [top]
    reached = _NONE.union(*(each.reach | each.approvals for each in standing))
    while waiting:
        figure, found, unknown = waiting.pop(), _NONE, []
        for part in figure.inputs:
            if not part.inputs and part.event not in reached:
                continue
            if (under := known.get(part)) is None:
                unknown.append(part)
            elif under:
                found |= under
        if unknown:
            waiting += (figure, *unknown)
        elif figure.event in reached:
            known[figure] = found | {at for at, each in enumerate(standing) if each.touches(figure)}
        else:
            known[figure] = found
    return known[top]


def doubts_on(books: Books, figures: Iterable[Figure | None]) -> list[Finding]:
    if not (standing := doubts(books)):
        return []
    places = {at for figure in filter(None, figures) for at in _doubts_under(books, figure)}
    return [standing[at].finding for at in sorted(places)]
