"""The doubts that stand in a distributor's books, and those that an answer rests on."""

from collections.abc import Iterable

from domain.model.books import Books
from domain.model.memory import remembered_whole
from domain.review.doubts.inquiry import Doubt, Inquiry
from domain.review.doubts.oddities import ODDITIES
from domain.review.doubts.quiet_slips import (
    all_too_large,
    b_with_its_balance,
    fractions_as_percentages,
    tiny_amounts,
)
from domain.review.doubts.symptoms import AT_ANY_SIZE, SYMPTOMS, Symptom, is_trifling
from domain.review.doubts.twins import lines_counted_twice
from domain.review.doubts.volumes import volumes_unlike_last_years
from domain.values.figures import Figure
from domain.values.findings import Finding
from domain.values.years import Year

_NONE: frozenset[int] = frozenset()

Places = list[tuple[str, Year, bool]]  # an account, a year, and whether it is trifling then


def _look_for(group: Iterable[Symptom], inquiry: Inquiry, places: Places) -> None:
    for account, year, is_small in places:
        for symptom in group:
            if not is_small or symptom in AT_ANY_SIZE:
                symptom(inquiry, account, year)


@remembered_whole
def doubts(books: Books) -> list[Doubt]:
    """One for each figure that is to blame, unless it is confirmed."""
    inquiry = Inquiry(books)
    places = [
        (account, year, is_trifling(books, account, year))
        for year in books.distributor.timeline.years
        for account in books.accounts_in(year)
        if not books.has_ceased(account, year)
    ]
    lines_counted_twice(inquiry)
    for group in SYMPTOMS:
        _look_for(group, inquiry, places)
    for oddity in (*ODDITIES, fractions_as_percentages, all_too_large):
        oddity(inquiry)
    _look_for((tiny_amounts, b_with_its_balance, volumes_unlike_last_years), inquiry, places)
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


def doubts_on_period(books: Books, year: Year) -> list[Finding]:
    """A period in the wrong place makes a cap ask for figures that it doesn't need."""
    period = books.outline.period(year)
    return [
        each.finding
        for each in doubts(books)
        if period
        and each.finding.code == "doubtful-period"
        and getattr(each.event, "year", "") == str(period.first)
    ]
