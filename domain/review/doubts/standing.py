"""The doubts that stand in a distributor's books, and those that an answer rests on."""

from collections.abc import Iterable

from domain.model.books import Books
from domain.model.memory import remembered_whole
from domain.review.doubts.blame import recorded_inputs
from domain.review.doubts.inquiry import Doubt, Inquiry
from domain.review.doubts.oddities import ODDITIES
from domain.review.doubts.symptoms import SYMPTOMS
from domain.values.figures import Figure
from domain.values.findings import Finding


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


def doubts_on(books: Books, figures: Iterable[Figure | None]) -> list[Finding]:
    if not (standing := doubts(books)):
        return []
    inputs = list(recorded_inputs(*filter(None, figures)))
    return [doubt.finding for doubt in standing if any(map(doubt.touches, inputs))]
