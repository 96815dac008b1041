"""Says where a document's figures came from: their events, users, notes and files."""

from collections.abc import Sequence
from typing import NamedTuple

from domain.model.books import Books
from ledger.queries.evidence import Evidence
from ledger.queries.explain import Explainer
from ledger.queries.snapshot import Snapshot


class Provenance(NamedTuple):
    explainer: Explainer
    evidence: Evidence
    events: Sequence[int] = ()  # A page lists their files even if no figure cites them.
    carries_files: bool = False  # If so, a page holds a copy of each kept file.


def provenance_of(snapshot: Snapshot, books: Books) -> Provenance:
    explainer = Explainer(books, snapshot.head.number, snapshot.history.attachments)
    return Provenance(explainer, Evidence(snapshot))
