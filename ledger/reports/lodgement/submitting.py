"""Answers `submit`, which records the next version of a proposal and writes its files."""

import os
from collections.abc import Iterator

from domain.model.events import ProposalSubmitted
from domain.revenue.schedules import schedule
from domain.review.evidence import compare_revenue_with_tariffs, required_documents
from domain.review.signatures import signatures
from domain.review.submissions import submissions
from domain.values.cures import ForYear, Record
from domain.values.findings import Finding, InputError, account_place, error, errors, note, warning
from domain.values.items import DUOS, FORECAST
from domain.values.names import listed
from ledger.boundary.arguments import FilePath
from ledger.boundary.file_names import safe_name
from ledger.boundary.output_files import holds, prepare_folder, replacing
from ledger.queries.snapshot import Snapshot
from ledger.reports.lodgement.editions import Editions
from ledger.reports.lodgement.versions import changes_after
from ledger.reports.overwrite_guard import refuse_to_overwrite_import
from ledger.reports.proposal import Proposal, gather_proposal
from ledger.reports.subjects.compliance import tests_of
from ledger.reports.writing import collector_paused
from ledger.results.common import as_messages
from ledger.results.lodgement import Submitted
from ledger.results.recording import Written
from ledger.writing.transaction import PendingWrite, WriteReport

_EDITION_BY_FILE_ENDING = {
    "confidential.xlsx": {"is_public": False, "as_workbook": True},
    "confidential.html": {"is_public": False, "as_workbook": False},
    "public.xlsx": {"is_public": True, "as_workbook": True},
    "public.html": {"is_public": True, "as_workbook": False},
}
_PRICE_LIST_FILE_ENDING = "public-price-list.csv"
# These stop a submission even where `status` only warns of them.
_CODES_THAT_BLOCK_SUBMISSION = ("figure-lacking", "incomplete", "no-verdict")


def _lodgement_file_paths(proposal: Proposal, version: int, folder: FilePath) -> dict[str, str]:
    start = safe_name(f"{proposal.books.name[:60]} {proposal.year} v{version}".replace(" ", "-"))
    endings = [*_EDITION_BY_FILE_ENDING, _PRICE_LIST_FILE_ENDING]
    return {ending: os.path.join(folder, f"{start}-{ending}") for ending in endings}


def _asks_for_forecast_revenue(finding: Finding) -> bool:
    cure = finding.cure
    return isinstance(cure, Record) and (cure.item, cure.status) == ("revenue", FORECAST)


def _status_findings_that_block_submission(proposal: Proposal) -> list[Finding]:
    books, year = proposal.books, proposal.year
    findings = [
        f
        for f in proposal.findings
        if f.severity == "error" or f.is_doubt or f.code in _CODES_THAT_BLOCK_SUBMISSION
    ]
    # The AER's decision lets estimated revenue differ from price × quantity, if a reason is given.
    explainable = {n for check in compare_revenue_with_tariffs(books, year) for n in check.events}
    return [f for f in findings if not (f.code == "revenue-untied" and f.event in explainable)]


def _all_reasons_to_refuse_submission(proposal: Proposal) -> list[Finding]:
    books, year, place = proposal.books, proposal.year, account_place(None, proposal.year)
    findings = _status_findings_that_block_submission(proposal)
    if DUOS in books.accounts_in(year) and not schedule(books, year):
        text = f"{books.name} has no prices for {year}. Propose some, and import them."
        cure = ForYear("propose", books.name, str(year))
        # Prices will forecast the revenue, so nobody should be told to record it by hand.
        findings = [f for f in findings if not _asks_for_forecast_revenue(f)]
        findings.insert(0, error(text, cure, code="prices-lacking", place=place))
    tests, see_status = tests_of(proposal), ForYear("status", books.name, str(year))
    for passed, what, code in (
        (False, "fails", "breach"),
        (None, "has no verdict on", "no-verdict"),
    ):
        names = [f"{t.kind.lower()} ({t.subject})" for t in tests if t.passed is passed]
        if names and not errors(findings):
            findings.append(
                error(f"It {what} {listed(names)}.", see_status, code=code, place=place)
            )
    return findings


def _submission_warnings(proposal: Proposal) -> Iterator[Finding]:
    books, year, place = proposal.books, proposal.year, account_place(None, proposal.year)
    yield from (finding for finding in proposal.findings if finding.severity == "warning")
    if not any(each.stands and each.independent for each in signatures(books, year)):
        text = (
            f"No independent signature is current on the {year} proposal. Ask someone who recorded "
            "none of its figures to review it and sign."
        )
        yield warning(text, ForYear("sign", books.name, str(year)), code="not-signed", place=place)
    for each in required_documents(books, year, proposal.attachments):
        if not each.documents:
            yield each.request


class Submission:
    """Submits a proposal in two steps.

    `plan` finds or records the version. Once that is committed, `write_files` writes its files.
    """

    def __init__(self, name: str, year: object, folder: FilePath, note_text: str | None) -> None:
        self._name, self._year, self._folder, self._note = name, year, folder, note_text
        self.event = 0  # `plan` sets the number of the event that records the version.

    def plan(self, changes: PendingWrite) -> WriteReport:
        distributor = changes.history.distributor(self._name)
        assert changes.history.transaction  # The distributor was found, so the ledger exists.
        snapshot = Snapshot(changes.history.transaction, self._name, None, ())
        proposal = gather_proposal(snapshot, self._name, self._year)
        year = proposal.year
        last = next(reversed(submissions(distributor, year)), None)
        if obstacles := _all_reasons_to_refuse_submission(proposal):
            text = f"{distributor.name}'s {year} proposal can't be submitted yet. "
            text += "Each of these must first be mended, or confirmed if it is a doubt."
            raise InputError(
                error(text, code="not-ready", place=account_place(None, year)), *obstacles
            )
        report = WriteReport(findings=list(_submission_warnings(proposal)))
        if last and not changes_after(snapshot, last, proposal):
            self.event, report.unchanged = last.number, 1
            text = (
                f"Nothing has changed since v{last.version}, so its files are written again "
                f"as they were.{' Your note is not recorded.' if self._note else ''}"
            )
            report.findings.append(note(text, code="same-version", event=self.event))
            paths = _lodgement_file_paths(proposal, last.version, self._folder).values()
            prepare_folder(self._folder, paths)
            return report
        if year in proposal.books.approvals:
            text = f"{year} is already approved, so this version has the approved caps."
            report.findings.append(
                warning(text, code="year-approved", place=account_place(None, year))
            )
        version = last.version + 1 if last else 1
        paths = _lodgement_file_paths(proposal, version, self._folder).values()
        for path in paths:
            refuse_to_overwrite_import(snapshot, path, "the folder")
        prepare_folder(self._folder, paths)
        fields = {"year": str(year), "version": version, "note": self._note}
        self.event = changes.clerk.write(distributor, ProposalSubmitted, **fields).number
        changes.save(distributor)
        return report

    def _write_each_file(self, snapshot: Snapshot, editions: Editions, version: int) -> list[str]:
        paths = _lodgement_file_paths(editions.proposal, version, self._folder)
        contents = {paths[_PRICE_LIST_FILE_ENDING]: editions.public.price_list_file()}
        for ending, edition in _EDITION_BY_FILE_ENDING.items():
            contents[paths[ending]], _ = editions.render(**edition)
        for path, content in contents.items():
            if not holds(path, content):
                refuse_to_overwrite_import(snapshot, path, "the folder")
                with replacing(path) as file:
                    file.write(content)
        return list(paths.values())

    @collector_paused()
    def write_files(self, snapshot: Snapshot, written: Written) -> Submitted:
        """Writes the files from a snapshot at the version's event, so that they never vary."""
        editions = Editions(snapshot, self._name, self._year)
        assert editions.version
        number = editions.version.number
        try:
            files = self._write_each_file(snapshot, editions, number)
        except InputError as fault:
            text = f"v{number} is recorded, but its files are not all written. Submit it again."
            raise InputError(*fault.findings, error(text, code="cannot-write")) from None
        return {
            "distributor": editions.proposal.books.name,
            "year": str(editions.proposal.year),
            "version": number,
            "event": self.event,
            "files": files,
            "changes": [each.as_result for each in editions.version.changes],
            "recorded": written["recorded"],
            "head": written["head"],
            "undo": written["undo"],
            "findings": [*written["findings"], *as_messages(editions.public.findings())],
        }
