"""Finds a submitted version of a proposal, and what changed since the version before it."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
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
from domain.values.names import listed
from ledger.queries.snapshot import Snapshot
from ledger.reports.document import Block, Paragraph, Section
from ledger.reports.lodgement.disclosure import Disclosure
from ledger.reports.proposal import Proposal, gather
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


def _reason_for_change(change: InputChange, now: Proposal) -> str | None:
    """Finds the reason or note that was given with the new figure, or with its withdrawal."""
    before, cause = change.before, change.after
    if before and (cause is None or cause.number < before.number):
        holder = now.books.distributor if before.distributor else now.books.reference
        retractions = {
            e.retracts: e for e in holder.effective_events() if isinstance(e, events.Retracted)
        }
        undo = holder.events.get(holder.undone.get(before.number, 0))
        cause = undo or retractions.get(before.number)
    return "; ".join(filter(None, (cause.reason, cause.note) if cause else ())) or None


def _figure_name_for_regulator(event: events.FigureEvent) -> str:
    """Names a figure for the regulator,
    by its item's label and not the name that a command takes.
    """
    item = ITEMS.get(event.item)
    if (
        item is None
        or item.label.lower().startswith(f"{event.item} ")
        or item.label.lower() == event.item
    ):
        return subject(event)
    return subject(event).replace(event.item, item.label, 1)


def _describe_changed_input(change: InputChange, now: Proposal) -> Change:
    event, reason = change.event, _reason_for_change(change, now)
    recorded = [each for each in (change.before, change.after) if each]
    if not isinstance(event, events.FigureEvent):
        return Change(INPUT, summary(event), None, "recorded", reason, recorded)
    is_price = isinstance(event, events.TariffPriced | events.ServicePriced)
    old, new = (
        amount(change.before) if change.before else None,
        amount(event) if change.after else None,
    )
    return Change(
        PRICE if is_price else INPUT, _figure_name_for_regulator(event), old, new, reason, recorded
    )


def _values_changed_between_versions(
    kind: str, before: Mapping[tuple[str, str], str], after: Mapping[tuple[str, str], str]
) -> Iterator[Change]:
    """Lists the values that differ. Each key is a figure's name, and its tariff's code if any."""
    for key in {**after, **before}:
        if before.get(key) != after.get(key):
            yield Change(kind, key[0], before.get(key), after.get(key), tariff=key[1])


def _in_dollars(value: Decimal | None) -> str:
    return "lacking" if value is None else dollars(value)


def _caps_to_compare(proposal: Proposal) -> dict[tuple[str, str], str]:
    caps = {
        f"{account_and_year(r.account, proposal.year)} {cap_label(r.account).lower()}": r.cap.total
        for r in proposal.accounts
    }
    caps |= {f"Price cap: {t.service.group} / {t.service.name}": t.cap for t in proposal.prices}
    return {(name, ""): _in_dollars(cap.value) for name, cap in caps.items()}


def _bills_to_compare(proposal: Proposal) -> dict[tuple[str, str], str]:
    bills, _ = proposal.average_bills
    codes = Counter(
        bill.tariff for bill in bills
    )  # Two classes may each have a tariff of one code.
    return {
        (
            tariff_label(b.tariff, b.name)
            + (f" ({b.tariff_class})" if codes[b.tariff] > 1 else ""),
            b.tariff,
        ): _in_dollars(b.total.after.value)
        for b in bills
    }


def _confidentiality_claims_to_compare(proposal: Proposal) -> dict[tuple[str, str], str]:
    made = confidentiality_claims(proposal.books.distributor)
    return {(f"Tariff {c.tariff}", c.tariff): f"confidential: {c.reason}" for c in made}


def _supporting_documents_to_compare(proposal: Proposal) -> dict[tuple[str, str], str]:
    supplied = required_documents(proposal.books, proposal.year, proposal.attachments)
    return {
        (each.what, ""): listed(f"{d.file} (event {d.number})" for d in each.documents)
        for each in supplied
        if each.documents
    }


def _recorded_tables_to_compare(proposal: Proposal) -> dict[tuple[str, str], str]:
    """Lists the policy,
    typical customers and indicative prices that the confidential files show.
    """
    return {
        (summary(table), ""): f"event {table.number}"
        for table in proposal.books.distributor.tables.values()
        if getattr(table, "proposal", str(proposal.year)) == str(proposal.year)
    }


def changes_after(snapshot: Snapshot, earlier: events.Event, now: Proposal) -> list[Change]:
    """Lists what has changed since a version. With no change, the version stays the same."""
    name = now.books.name
    then = gather(Snapshot(snapshot.transaction, name, earlier.number, ()), name, now.year)
    recorded = [
        _describe_changed_input(each, now)
        for each in input_changes_since(now.books, now.year, earlier.number)
    ]
    if then.books.name != name:
        recorded.append(Change(INPUT, "The distributor's name", then.books.name, name))
    return [
        *(each for each in recorded if each.kind == INPUT),
        *_values_changed_between_versions(CAP, _caps_to_compare(then), _caps_to_compare(now)),
        *(each for each in recorded if each.kind == PRICE),
        *_values_changed_between_versions(BILL, _bills_to_compare(then), _bills_to_compare(now)),
        *_values_changed_between_versions(
            CLAIM, _confidentiality_claims_to_compare(then), _confidentiality_claims_to_compare(now)
        ),
        *_values_changed_between_versions(
            DOCUMENT,
            _supporting_documents_to_compare(then) | _recorded_tables_to_compare(then),
            _supporting_documents_to_compare(now) | _recorded_tables_to_compare(now),
        ),
    ]


def version_at(snapshot: Snapshot, proposal: Proposal) -> Version | None:
    """Finds the version that was submitted at the very moment of the snapshot, if one was."""
    lodged = submissions(proposal.books.distributor, proposal.year)
    if not lodged or lodged[-1].number != snapshot.head.number or snapshot.what_if_paths:
        return None
    return Version(lodged[-1], changes_after(snapshot, lodged[-2], proposal) if lodged[1:] else [])


def changes_section(version: Version, *, is_public: bool) -> Section:
    table = changes_table([each.as_result for each in version.changes])
    blocks: list[Block] = [table.without("Why") if is_public else table]
    if not version.changes:
        blocks = [Paragraph("No figure that is shown here has changed.")]
    if version.event.note and not is_public:
        blocks.insert(0, Paragraph(f"Note: {version.event.note}"))
    return Section("Changes", f"What changed since v{version.number - 1}", blocks)
