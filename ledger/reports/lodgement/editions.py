"""Renders a proposal as a page or a workbook, in full or for the public."""

from collections.abc import Iterator
from functools import cached_property

from domain.model.books import Books
from domain.model.events import ConfidentialityClaimed
from domain.review.confidential import codes_as_typed, confidential_tariffs, confidentiality_claims
from domain.values.findings import Finding
from domain.values.names import fold, listed
from ledger.application import History
from ledger.queries.snapshot import Snapshot
from ledger.readers.own_workbooks import PUBLIC_VERSION, Stamp
from ledger.reports.document import SUMMARY_SHEET, Document, Paragraph, Section
from ledger.reports.event_words import when_and_who
from ledger.reports.lodgement.public import PublicVersion
from ledger.reports.lodgement.versions import changes_section, version_at
from ledger.reports.proposal import gather_proposal
from ledger.reports.proposal_sections import page_sections, workbook_sections
from ledger.reports.provenance import provenance_of
from ledger.reports.table import Table, row
from ledger.reports.writing import ledger_head, render

_HOW_TO_CHANGE_INPUTS_NOTE = (
    "Blue cells on the Inputs sheet are recorded or approved figures. Change one, and every "
    "formula follows."
)
_HOW_TO_RETURN_WORKBOOK_NOTE = (
    " Send the workbook back, and `unders import` records those changes. It records nothing that "
    "is typed on another sheet."
)


class Editions:
    """Renders one proposal in each of its forms.

    If the snapshot is at the moment of a submission, the files carry that version's number.
    """

    def __init__(self, snapshot: Snapshot, name: str, year: object, unit: str = "$'000") -> None:
        self._snapshot, self._unit = snapshot, unit
        self.proposal = gather_proposal(snapshot, name, year)
        self.version = version_at(snapshot, self.proposal)

    @cached_property
    def public(self) -> PublicVersion:
        """Gives the public version, which also honours claims made after the snapshot."""
        books, snapshot = self.proposal.books, self._snapshot
        claims = confidential_tariffs(books)
        if snapshot.head != snapshot.latest:
            history = History(snapshot.transaction, snapshot.latest)
            today = history.distributor(books.distributor.first_name, or_new=True)
            claims |= confidential_tariffs(Books(today, history.reference))
        return PublicVersion(self.proposal, claims)

    def _confidentiality_claims_section(self) -> Iterator[Section]:
        distributor = self.proposal.books.distributor
        covered = confidential_tariffs(self.proposal.books)

        def codes(claim: ConfidentialityClaimed) -> str:
            others = [
                c
                for c, covering in covered.items()
                if covering is claim and c != fold(claim.tariff)
            ]
            return listed([claim.tariff, *codes_as_typed(distributor, others)])

        if rows := [
            row(codes(c), c.reason, c.number, when_and_who(c))
            for c in confidentiality_claims(distributor)
        ]:
            table = Table(["Tariff", "Reason", "Event", "When and by whom"], rows)
            yield Section("Confidentiality", "Claims of confidentiality", [table])

    def _confidential_edition_sections(self, as_workbook: bool) -> list[Section]:
        proposal, version = self.proposal, self.version
        is_revised = version and version.number > 1
        return [
            *([changes_section(version, is_public=False)] if version and is_revised else []),
            *(workbook_sections(proposal) if as_workbook else page_sections(proposal, self._unit)),
            *self._confidentiality_claims_section(),
        ]

    def _build_document(self, is_public: bool, as_workbook: bool) -> Document:
        proposal, version, head = self.proposal, self.version, ledger_head(self._snapshot)
        if not is_public:
            sections = self._confidential_edition_sections(as_workbook)
        elif as_workbook:
            sections = self.public.workbook_sections(version)
        else:
            sections = self.public.page_sections(version, self._unit)
        edition = f", v{version.number}" if version else ""
        if is_public:
            edition += f", {PUBLIC_VERSION}"
        elif version:
            edition += ", confidential"
        if as_workbook:
            about = _HOW_TO_CHANGE_INPUTS_NOTE + ("" if is_public else _HOW_TO_RETURN_WORKBOOK_NOTE)
            notes = [Paragraph(text, is_quiet=True) for text in (about, head)]
            sections.append(Section(SUMMARY_SHEET, "", notes))
            subtitle = f"{proposal.year} proposal{edition}, at event {proposal.head.number}"
        else:
            state = self.public.state if is_public else proposal.state
            subtitle = (
                f"Unders and overs for the {proposal.year} pricing proposal{edition}. {state}."
            )
        stamp = None if is_public else Stamp(proposal.books.name, *proposal.head[:2])
        made_at = version.event.recorded_at if version else None
        return Document(proposal.books.name, subtitle, sections, head, self._unit, made_at, stamp)

    def render(
        self, *, is_public: bool, as_workbook: bool, carries_files: bool = False
    ) -> tuple[bytes, list[Finding]]:
        document = self._build_document(is_public, as_workbook)
        if is_public:
            return render(document, None, as_workbook=as_workbook)[0], [*self.public.findings()]
        provenance = provenance_of(self._snapshot, self.proposal.books)._replace(
            events=[event.number for event in self.proposal.basis], carries_files=carries_files
        )
        return render(document, provenance, as_workbook=as_workbook)
