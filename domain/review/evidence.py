"""Checks that the figures which the AER wants audited have their evidence."""

from domain.decisions.attachments import Attachments
from domain.model.books import Books
from domain.values.cures import Attach
from domain.values.findings import Finding, in_books, note
from domain.values.items import ACTUAL, QUANTITY
from domain.values.years import Year

_AUDITED = ("revenue", "expenditure", QUANTITY)


def unsupported_actuals(
    books: Books, year: Year, attachments: Attachments, last_recorded: int
) -> list[Finding]:
    """One assurance report covers every account, so a document on any of t-2's actuals will do."""
    audited = books.timeline.previous(year, 2)
    actuals = sorted(
        (_AUDITED.index(event.item), event.number)
        for event in books.distributor.all_standing()
        if (event.status, event.year) == (ACTUAL, str(audited))
        and event.item in _AUDITED
        and event.number <= last_recorded
    )
    if not actuals or any(attachments.to(number) for _, number in actuals):
        return []
    text = (
        f"{books.name}'s actuals for {audited} (t-2) have nothing attached. The AER wants them "
        "audited, so attach the assurance report to one of them."
    )
    return [note(text, Attach(actuals[0][1]), code="evidence-lacking", place=in_books(None, year))]
