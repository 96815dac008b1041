"""These methods of `Ledger` lodge a proposal with the regulator."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ledger.boundary.arguments import FilePath, optional_text, required_text
from ledger.service.base import AnyYear, LedgerBase

if TYPE_CHECKING:
    from ledger.results.lodgement import Submitted
    from ledger.results.recording import Written


class Lodging(LedgerBase):
    def confidential(self, distributor: str, tariff: str, *, reason: str) -> Written:
        """Keeps a tariff out of public versions, in every year, until `retract` lifts the claim."""
        from ledger.writing.confidentiality import claim

        name, why = required_text("The tariff", tariff), required_text("The reason", reason)
        return self._run_write_transaction(lambda pending: claim(pending, distributor, name, why))

    def submit(
        self, distributor: str, year: AnyYear, output: FilePath, *, note: str | None = None
    ) -> Submitted:
        """Records the proposal's next version, and writes its files into the folder `output`."""
        from ledger.reports.lodgement.submitting import Submission

        submission = Submission(distributor, year, output, optional_text("The note", note))
        written = self._run_write_transaction(submission.plan)
        with self._open_snapshot(distributor, submission.event, ()) as snapshot:
            return submission.write_files(snapshot, written)
