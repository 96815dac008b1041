"""Recalculates a distributor's approvals, each as of its own moment."""

from collections.abc import Iterator

from domain.decisions.approval import FORMULAS, draft_approval
from domain.model.aggregates import Distributor, ReferenceData
from domain.model.books import Books
from domain.model.events import YearApproved
from domain.values.findings import Finding, error, note
from domain.values.names import listed
from domain.values.years import parse_year
from ledger.store.mapper import NewerRelease


class Recalculation:
    """The recalculation follows a distributor's replay, and reuses each year's cached results."""

    def __init__(self, distributor: Distributor, reference: ReferenceData) -> None:
        self._books = Books(distributor, ReferenceData())
        self._shared_events_to_apply = list(reversed(reference.events.values()))
        self._newest_formulas_seen = 0

    def _apply_cpi_and_rule_sets_before(self, number: float) -> None:
        while self._shared_events_to_apply and self._shared_events_to_apply[-1].number < number:
            self._books.reference.apply(self._shared_events_to_apply.pop())

    def check(self, event: YearApproved) -> Iterator[Finding]:
        """Compares an approval with a recalculation. Call it before the approval is applied."""
        books, year, formulas = self._books, parse_year(event.year), event.formulas or 1
        if formulas > FORMULAS:
            raise NewerRelease(f"Version {formulas} of the formulas")
        # Releases only move forward, so an old version after a new one does not excuse a mismatch.
        self._newest_formulas_seen = max(self._newest_formulas_seen, formulas)
        self._apply_cpi_and_rule_sets_before(event.number)
        books.catch_up(year)
        books.use_formulas(formulas if formulas < FORMULAS else None)
        draft = draft_approval(books, year)
        entries = {a: entry.value for a, entry in books.distributor.awaiting_approval.items()}
        wrong = [name for name, value in draft.fixed if value != getattr(event.fixed, name)]
        wrong += ["balancing entries"] if entries != draft.balancing else []
        if not (wrong or draft.obstacles):
            return
        approval = f"Event {event.number}, the approval of {books.name} {year},"
        where = f"in its {listed(wrong) or 'inputs'}"
        if self._newest_formulas_seen == FORMULAS:
            yield error(
                f"{approval} differs from a recalculation as of that moment, {where}.",
                code="approval-differs",
            )
        else:
            yield note(
                f"{approval} used version {formulas} of the formulas. Today's, version {FORMULAS}, "
                f"differ {where}. The approval still applies as it was made.",
                code="earlier-formulas",
            )

    def books(self) -> Books:
        """Gives the distributor's final books. Call it only once the replay is done."""
        self._apply_cpi_and_rule_sets_before(float("inf"))
        self._books.catch_up()
        self._books.use_formulas(None)
        return self._books
