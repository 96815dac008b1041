"""Recalculates a distributor's approvals, each as of its own moment."""

from collections.abc import Iterator

from domain.decisions.approval import FORMULAS, draft_approval
from domain.model.aggregates import Distributor, Reference
from domain.model.books import Books
from domain.model.events import YearApproved
from domain.values.findings import Finding, error, note
from domain.values.names import listed
from domain.values.years import parse_year
from ledger.store.mapper import NewerRelease


class Recalculation:
    """Follows one distributor as it is replayed, so that each year is worked out few times."""

    def __init__(self, distributor: Distributor, reference: Reference) -> None:
        self._books = Books(distributor, Reference())
        self._pending = list(reversed(reference.events.values()))
        self._formulas = 0

    def _apply_shared_before(self, number: float) -> None:
        while self._pending and self._pending[-1].number < number:
            self._books.reference.apply(self._pending.pop())

    def check(self, event: YearApproved) -> Iterator[Finding]:
        """The distributor must hold every event before this one, and no other."""
        books, year, formulas = self._books, parse_year(event.year), event.formulas or 1
        if formulas > FORMULAS:
            raise NewerRelease(f"Version {formulas} of the formulas")
        # No release can write to a ledger that a later one has written to.
        self._formulas = max(self._formulas, formulas)
        self._apply_shared_before(event.number)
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
        if self._formulas == FORMULAS:
            yield error(
                f"{approval} differs from a recalculation as of that moment, {where}.",
                code="approval-differs",
            )
        else:
            yield note(
                f"{approval} used version {formulas} of the formulas. Today's, version {FORMULAS}, "
                f"differ {where}. The approval stands as it was made.",
                code="earlier-formulas",
            )

    def books(self) -> Books:
        """Ask for the books only once the replay is done."""
        self._apply_shared_before(float("inf"))
        self._books.catch_up()
        self._books.use_formulas(None)
        return self._books
