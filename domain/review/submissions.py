"""Finds the versions of a year's proposal that have been lodged."""

from collections.abc import Iterator

from domain.model.aggregates import Aggregate
from domain.model.books import Books
from domain.model.events import ProposalSubmitted
from domain.review.proposal_inputs import input_changes_since
from domain.values.findings import Finding, account_place, note, warning
from domain.values.names import listed
from domain.values.years import Year


def submissions(distributor: Aggregate, year: Year | str) -> list[ProposalSubmitted]:
    """Lists the year's versions, oldest first, without any that has been undone."""
    events = distributor.effective_events()
    return [e for e in events if isinstance(e, ProposalSubmitted) and e.year == str(year)]


def report_version_being_approved(
    books: Books, year: Year, last: ProposalSubmitted
) -> Iterator[Finding]:
    """Says which version an approval is of, and whether its figures have changed since."""
    place, version = account_place(None, year), f"v{last.version} of the {year} proposal"
    if changes := input_changes_since(books, year, last.number):
        text = (
            f"This approves {version}, but figures have moved since it was submitted: "
            f"{listed(changes, most=5)}. The approval fixes the figures as they are now. If the "
            "AER approved the submitted ones, undo this approval and those changes."
        )
        yield warning(text, code="moved-since-submitted", event=last.number, place=place)
    else:
        text = f"This approves {version}, whose figures have not moved."
        yield note(text, code="version-approved", event=last.number, place=place)
