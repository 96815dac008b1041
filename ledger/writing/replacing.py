"""What an earlier file of the same name held and this one lacks: a warning, or its retraction."""

from collections.abc import Collection, Iterable

from domain.decisions.components import Fitter
from domain.decisions.recording import Clerk
from domain.decisions.withdrawing import NewVersion, Soundness, from_files
from domain.model.aggregates import Distributor, Reference
from domain.model.describe import amount, subject
from domain.model.entries import Entry
from domain.model.events import FigureEvent
from domain.values.cures import Give
from domain.values.findings import Finding, warning
from domain.values.names import fold, listed
from ledger.results.recording import Change


def file_names(entries: Iterable[Entry]) -> set[str]:
    return set(map(fold, {entry.origin.file for entry in entries if entry.origin}))


class Earlier:
    def __init__(
        self,
        aggregate: Distributor | Reference,
        reference: Reference,
        files: Collection[str],
        entries: list[Entry],
        clerk: Clerk,
        replace: bool,
    ) -> None:
        self._aggregate, self._reference, self._clerk = aggregate, reference, clerk
        self._replace = replace
        self._version: NewVersion | None = None
        self._soundness: Soundness | None = None
        self.gone: list[FigureEvent] = []
        held = from_files(aggregate, files)
        same = {entry.origin.sha256 for entry in entries if entry.origin} if held else set()
        if held and (replace or any(event.sha256 not in same for event in held)):
            if isinstance(aggregate, Distributor):
                entries = list(map(Fitter(aggregate, entries).fitted, entries))
            self._version = NewVersion(aggregate, held, entries, clerk)

    def withdraw(self, reason: str | None) -> list[Finding]:
        if not (self._replace and self._version and self._version.lost):
            return []
        self._soundness = Soundness(self._aggregate, self._reference)
        faults = self._version.withdraw(self._soundness, self._clerk, reason)
        self.gone = [] if faults else self._version.lost
        return faults

    def faults(self) -> list[Finding]:
        """Once the new file's entries are in."""
        cause = "Replacing the file"
        return list(self._soundness.faults(cause, self.gone)) if self._soundness else []

    def changes(self) -> list[Change]:
        name = self._aggregate.name or None
        return [
            Change(distributor=name, figure=subject(each), old=amount(each), new=None)
            for each in self.gone
        ]

    def warnings(self) -> list[Finding]:
        version = self._version
        if self._replace or not (version and version.lost and version.is_revision):
            return []
        lines = listed(f"{subject(each)} (event {each.number})" for each in version.lost)
        files = listed(dict.fromkeys(each.file or "" for each in version.lost))
        text = (
            f"{files} no longer has {lines}. What it lacks still counts, so a renamed line now "
            "counts twice. The ledger can be made to match the file by importing it again."
        )
        return [warning(text, Give("replace", ""))]
