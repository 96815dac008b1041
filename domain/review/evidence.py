"""Lists the documents that a distributor must supply with a proposal, and those it has attached."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from domain.decisions.attachments import Attachments
from domain.model.books import Books, at_status
from domain.model.events import DocumentAttached
from domain.revenue.tariff_revenue import tariff_revenue
from domain.values.cures import Attach
from domain.values.decimals import CENT, differ, dollars
from domain.values.figures import Figure
from domain.values.findings import Finding, account_place, note, warning
from domain.values.items import ACTUAL, ESTIMATE, FORECAST, QUANTITY, account_and_year
from domain.values.years import Year

# A finding suggests attaching to the first of these items that is recorded.
_AUDITED_ITEMS = ("revenue", "expenditure", QUANTITY)
_ITEMS_NEEDING_A_FORECAST_METHOD = (QUANTITY, "revenue", "expenditure")


class RequiredDocument(NamedTuple):
    what: str
    source: str  # This part of the AER's 2024–29 decision asks for the document.
    documents: Sequence[DocumentAttached]
    request: Finding  # This finding is given if no document is attached.


class RevenueCheck(NamedTuple):
    """Holds a recorded revenue, beside that year's prices × its quantities of the same status."""

    account: str
    year: Year
    status: str
    recorded: Figure
    from_tariffs: Figure
    events: Sequence[int]
    differs: bool


def _event_numbers_of_items(
    books: Books, year: Year, status: str, items: Sequence[str]
) -> list[int]:
    """Lists the numbers in the order of `items`, without any of a what-if's events."""
    ranked = [
        (items.index(event.item), event.number)
        for event in books.distributor.current_figures()
        if event.status == status and event.item in items and event.year == str(year)
        if event.number not in books.distributor.supposed
    ]
    return [number for _, number in sorted(ranked)]


def _attachments_of(attachments: Attachments, numbers: Sequence[int]) -> list[DocumentAttached]:
    return [document for number in numbers for document in attachments.to(number)]


def _required_audit_report(books: Books, year: Year, attachments: Attachments) -> RequiredDocument:
    """Looks for the audit of t-2 on any of its actuals, as one report covers every account."""
    audited, place = books.timeline.previous(year, 2), account_place(None, year)
    if actuals := _event_numbers_of_items(books, audited, ACTUAL, _AUDITED_ITEMS):
        text = (
            f"{books.name}'s actuals for {audited} (t-2) have nothing attached. The AER wants them "
            "audited, so attach the assurance report to one of them."
        )
    else:
        text = (
            f"{books.name} has no actuals for {audited} (t-2), so the statement of compliance "
            "shows their audit as missing. Send the AER the assurance report yourself."
        )
    cure = Attach(actuals[0]) if actuals else None
    request = note(text, cure, code="evidence-lacking", place=place)
    what = f"The audit of the actuals for {audited} (t-2)"
    return RequiredDocument(what, "Appendix A", _attachments_of(attachments, actuals), request)


def _require_document_on_forecast_method(
    books: Books, year: Year, attachments: Attachments
) -> Iterator[RequiredDocument]:
    if forecasts := _event_numbers_of_items(
        books, year, FORECAST, _ITEMS_NEEDING_A_FORECAST_METHOD
    ):
        text = (
            f"{books.name}'s forecasts for {year} have nothing attached. The AER wants their "
            "method, so attach it to one of them."
        )
        place = account_place(None, year)
        request = note(text, Attach(forecasts[0]), code="evidence-lacking", place=place)
        what = f"The method of the forecasts for {year}"
        yield RequiredDocument(what, "Appendix B", _attachments_of(attachments, forecasts), request)


def compare_revenue_with_tariffs(books: Books, year: Year) -> Iterator[RevenueCheck]:
    """Checks t-1's estimate and t's forecast, in each account for which both figures are known."""
    for when, status in ((books.timeline.previous(year), ESTIMATE), (year, FORECAST)):
        for account in books.accounts_in(when):
            recorded = at_status(books, when, account, "revenue", status)
            if not recorded or recorded.figure.value is None:
                continue
            billed = tariff_revenue(books, account, when, status)
            if billed and billed.value is not None:
                differs = differ(recorded.figure.value, billed.value, max(recorded.rounding, CENT))
                events = [event.number for event, _ in recorded.lines]
                yield RevenueCheck(account, when, status, recorded.figure, billed, events, differs)


def _document_required_to_explain_revenue_gap(
    books: Books, check: RevenueCheck, attachments: Attachments
) -> RequiredDocument:
    where = account_and_year(check.account, check.year)
    recorded, billed = (
        dollars(f.value or Decimal(0)) for f in (check.recorded, check.from_tariffs)
    )
    text = (
        f"{books.name}'s {check.status} revenue for {where} is {recorded}, but its prices × its "
        f"{check.status} quantities come to {billed}. The AER wants that explained, so attach "
        "how it was worked out."
    )
    place = account_place(check.account, check.year)
    request = warning(text, Attach(check.events[0]), code="revenue-unexplained", place=place)
    what = f"Why the {where} {check.status} is not prices × quantities"
    return RequiredDocument(what, "Appendix A", _attachments_of(attachments, check.events), request)


def required_documents(
    books: Books, year: Year, attachments: Attachments
) -> list[RequiredDocument]:
    if not books.accounts_in(year):
        return []
    differing = (check for check in compare_revenue_with_tariffs(books, year) if check.differs)
    return [
        _required_audit_report(books, year, attachments),
        *_require_document_on_forecast_method(books, year, attachments),
        *(
            _document_required_to_explain_revenue_gap(books, check, attachments)
            for check in differing
        ),
    ]


def ask_for_missing_audit_report(
    books: Books, year: Year, attachments: Attachments
) -> list[Finding]:
    """Asks only where there are actuals to attach the report to."""
    audit = _required_audit_report(books, year, attachments)
    return [audit.request] if audit.request.cure and not audit.documents else []
