"""Finds a submitted version of a proposal, and what changed since the version before it."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import NamedTuple

from domain.model import events
from domain.model.describe import amount, subject, summary
from domain.review.confidential import confidentiality_claims
from domain.review.evidence import required_documents
from domain.review.proposal_inputs import InputChange, input_changes_since
from domain.review.submissions import submissions
from domain.values.decimals import dollars
from domain.values.items import ITEMS, account_and_year, cap_label
from ledger.queries.snapshot import Snapshot
from ledger.reports.document import Block, Paragraph, Section
from ledger.reports.event_words import files_and_events
from ledger.reports.lodgement.disclosure import Disclosure
from ledger.reports.proposal import Proposal, gather_proposal
from ledger.reports.subjects.versions import changes_table
from ledger.reports.wording import tariff_label
from ledger.results.lodgement import VersionChange

INPUT, CAP, PRICE, BILL, CLAIM, DOCUMENT = "input", "cap", "price", "bill", "claim", "document"


class Change(NamedTuple):
    kind: str
    figure: str
    old: str | None
    new: str | None
    reason: str | None = None
    recorded: Sequence[events.Event] = ()  # These events hold its old and new values.
    tariff: str = ""

    def is_public(self, disclosure: Disclosure) -> bool:
        if self.kind in (INPUT, PRICE):
            return all(map(disclosure.may_show, self.recorded))
        return self.kind == CAP or (
            self.kind == BILL and not disclosure.is_confidential(self.tariff)
        )

    @property
    def as_result(self) -> VersionChange:
        return {
            "kind": self.kind,
            "figure": self.figure,
            "old": self.old,
            "new": self.new,
            "reason": self.reason,
        }


class Version(NamedTuple):
    event: events.ProposalSubmitted
    changes: Sequence[Change]

    @property
    def number(self) -> int:
        return self.event.version


def _reason_user_gave_for_input_change(change: InputChange, proposal: Proposal) -> str | None:
    """Finds the reason or note that was given with the new figure, or with its withdrawal."""
    before, cause = change.before, change.after
    if before and (cause is None or cause.number < before.number):
        holder = proposal.books.distributor if before.distributor else proposal.books.reference
        retractions = {
            e.retracts: e for e in holder.effective_events() if isinstance(e, events.Retracted)
        }
        undo = holder.events.get(holder.undone.get(before.number, 0))
        cause = undo or retractions.get(before.number)
    return "; ".join(filter(None, (cause.reason, cause.note) if cause else ())) or None


def _figure_name_with_item_label(event: events.FigureEvent) -> str:
    """Names a figure as the regulator would: "CPI change", and not cpi_change."""
    item = ITEMS.get(event.item)
    if item is None or f"{item.label.lower()} ".startswith(f"{event.item} "):
        return subject(event)
    return subject(event).replace(event.item, item.label, 1)


def _input_change_as_version_change(change: InputChange, proposal: Proposal) -> Change:
    event, reason = change.event, _reason_user_gave_for_input_change(change, proposal)
    recorded = [each for each in (change.before, change.after) if each]
    if not isinstance(event, events.FigureEvent):
        return Change(INPUT, summary(event), None, "recorded", reason, recorded)
    kind = PRICE if isinstance(event, events.TariffPriced | events.ServicePriced) else INPUT
    old = amount(change.before) if change.before else None
    new = amount(event) if change.after else None
    return Change(kind, _figure_name_with_item_label(event), old, new, reason, recorded)


class _ComparisonKey(NamedTuple):
    name: str
    tariff: str = ""  # The code is blank unless the figure is about one tariff.


def _format_dollars_if_known(value: Decimal | None) -> str:
    return "lacking" if value is None else dollars(value)


def _revenue_and_price_caps_for_version_diff(proposal: Proposal) -> dict[_ComparisonKey, str]:
    caps = {
        f"{account_and_year(r.account, proposal.year)} {cap_label(r.account).lower()}": r.cap.total
        for r in proposal.accounts
    }
    caps |= {f"Price cap: {t.service.group} / {t.service.name}": t.cap for t in proposal.prices}
    return {_ComparisonKey(name): _format_dollars_if_known(cap.value) for name, cap in caps.items()}


def _average_bills_for_version_diff(proposal: Proposal) -> dict[_ComparisonKey, str]:
    bills, _ = proposal.average_bills
    code_counts, values = Counter(bill.tariff for bill in bills), {}
    for bill in bills:
        name = tariff_label(bill.tariff, bill.name)
        if code_counts[bill.tariff] > 1:  # Two classes may each have a tariff of one code.
            name += f" ({bill.tariff_class})"
        values[_ComparisonKey(name, bill.tariff)] = _format_dollars_if_known(bill.total.after.value)
    return values


def _confidentiality_claims_to_compare(proposal: Proposal) -> dict[_ComparisonKey, str]:
    return {
        _ComparisonKey(f"Tariff {claim.tariff}", claim.tariff): f"confidential: {claim.reason}"
        for claim in confidentiality_claims(proposal.books.distributor)
    }


def _supporting_material_for_version_comparison(proposal: Proposal) -> dict[_ComparisonKey, str]:
    """Lists the supporting documents, the policy, the typical customers and indicative prices."""
    books, year = proposal.books, str(proposal.year)
    values = {
        _ComparisonKey(required.what): files_and_events(required.documents)
        for required in required_documents(books, proposal.year, proposal.attachments)
        if required.documents
    }
    for table in books.distributor.tables.values():
        if getattr(table, "proposal", year) == year:
            values[_ComparisonKey(summary(table))] = f"event {table.number}"
    return values


def changes_after(snapshot: Snapshot, version: events.Event, proposal: Proposal) -> list[Change]:
    """Lists what has changed since a version was submitted."""
    name, year = proposal.books.name, proposal.year
    earlier = gather_proposal(Snapshot(snapshot.transaction, name, version.number, ()), name, year)

    def differences(
        kind: str, values_of: Callable[[Proposal], Mapping[_ComparisonKey, str]]
    ) -> Iterator[Change]:
        old, new = values_of(earlier), values_of(proposal)
        for figure in {**new, **old}:
            if old.get(figure) != new.get(figure):
                yield Change(
                    kind, figure.name, old.get(figure), new.get(figure), tariff=figure.tariff
                )

    recorded = [
        _input_change_as_version_change(change, proposal)
        for change in input_changes_since(proposal.books, year, version.number)
    ]
    if earlier.books.name != name:
        recorded.append(Change(INPUT, "The distributor's name", earlier.books.name, name))
    return [
        *(change for change in recorded if change.kind == INPUT),
        *differences(CAP, _revenue_and_price_caps_for_version_diff),
        *(change for change in recorded if change.kind == PRICE),
        *differences(BILL, _average_bills_for_version_diff),
        *differences(CLAIM, _confidentiality_claims_to_compare),
        *differences(DOCUMENT, _supporting_material_for_version_comparison),
    ]


def version_at(snapshot: Snapshot, proposal: Proposal) -> Version | None:
    """Finds the version that was submitted at the very moment of the snapshot, if one was."""
    submitted = submissions(proposal.books.distributor, proposal.year)
    if not submitted or submitted[-1].number != snapshot.head.number or snapshot.what_if_paths:
        return None
    return Version(
        submitted[-1], changes_after(snapshot, submitted[-2], proposal) if submitted[1:] else []
    )


def changes_section(version: Version, *, is_public: bool) -> Section:
    table = changes_table([each.as_result for each in version.changes])
    blocks: list[Block] = [table.without("Why") if is_public else table]
    if not version.changes:
        blocks = [Paragraph("No figure that is shown here has changed.")]
    if version.event.note and not is_public:
        blocks.insert(0, Paragraph(f"Note: {version.event.note}"))
    return Section("Changes", f"What changed since v{version.number - 1}", blocks)
