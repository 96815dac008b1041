"""Warns of, or retracts, what an earlier file of the same name held and this one lacks."""

from collections.abc import Collection, Iterable

from domain.decisions.components import ComponentCompleter
from domain.decisions.new_versions import NewFileVersion, OldFileVersion, RetractedFigure
from domain.decisions.recording import Clerk
from domain.decisions.withdrawing import RetractionCheck
from domain.model.aggregates import Distributor, ReferenceData
from domain.model.describe import amount, subject
from domain.model.entries import Entry
from domain.model.events import FigureEvent
from domain.values.cures import AddArgument, Retract
from domain.values.findings import Finding, note, warning
from domain.values.names import fold, listed
from ledger.results.recording import Change


def file_names(entries: Iterable[Entry]) -> set[str]:
    """Gives the folded names of the files that could replace an earlier version."""
    return set(map(fold, {e.origin.file for e in entries if e.origin and not e.is_an_edit}))


def _list_figures_with_events(figures: list[FigureEvent]) -> str:
    return listed(f"{subject(each)} (event {each.number})" for each in figures)


class FileReplacement:
    """Compares an import with its file's earlier version.

    Without `replace` it only warns. With it, call `withdraw`, record the entries, and then call
    `faults`.
    """

    def __init__(
        self,
        aggregate: Distributor | ReferenceData,
        reference: ReferenceData,
        files: Collection[str],
        entries: list[Entry],
        clerk: Clerk,
        replace: bool,
    ) -> None:
        self._aggregate, self._reference, self._clerk = aggregate, reference, clerk
        self._replace = replace
        self._version: NewFileVersion | None = None
        self._version_under_other_name: NewFileVersion | None = None
        self._retraction_check: RetractionCheck | None = None
        self._withdrawn: list[RetractedFigure] = []
        old = OldFileVersion(aggregate, files)
        self.leaving = old.accounts if replace else {}
        same = {entry.origin.sha256 for entry in entries if entry.origin} if old.held else set()
        if old.held and (replace or any(old.origin(e).sha256 not in same for e in old.held)):
            self._version = NewFileVersion(
                old, self._complete_components_from_ledger(entries), clerk
            )
        elif replace and entries:
            self._version_under_other_name = self._as_version_of_files_it_repeats(
                self._complete_components_from_ledger(entries)
            )
        version = self._version or self._version_under_other_name
        is_figures = replace and isinstance(aggregate, Distributor)
        self._dropped_but_given_elsewhere = (
            version.kept_by_others() if version and is_figures else []
        )

    def _complete_components_from_ledger(self, entries: list[Entry]) -> list[Entry]:
        if isinstance(self._aggregate, Distributor):
            return list(map(ComponentCompleter(self._aggregate, entries).fitted, entries))
        return entries

    def _as_version_of_files_it_repeats(self, entries: list[Entry]) -> NewFileVersion:
        """Compares the file with those whose figures it repeats, as when it is saved as v2."""
        envelope = self._clerk.envelope(self._aggregate)
        standing = (self._aggregate.current_event(entry.as_event(envelope)) for entry in entries)
        files = {fold(event.file) for event in standing if event and event.file}
        return NewFileVersion(OldFileVersion(self._aggregate, files), entries, self._clerk)

    @property
    def gone(self) -> list[FigureEvent]:
        """Lists the figures that `withdraw` has retracted."""
        return [event for event, _ in self._withdrawn]

    def withdraw(self, reason: str | None) -> list[Finding]:
        """Retracts what the new version lacks, or else says why that can't be done."""
        if not (self._replace and self._version and self._version.lost):
            return []
        self._retraction_check = RetractionCheck(self._aggregate, self._reference)
        faults = self._version.faults(self._retraction_check, reason)
        self._withdrawn = [] if faults else self._version.withdraw(self._clerk, reason)
        return faults

    def faults(self) -> list[Finding]:
        """Says what the retractions have broken. Ask once the new file's entries are in."""
        cause = "Replacing the file"
        return (
            list(self._retraction_check.faults(cause, self.gone)) if self._retraction_check else []
        )

    def changes(self) -> list[Change]:
        name = self._aggregate.name or None
        return [
            Change(
                distributor=name,
                figure=subject(old),
                old=amount(old),
                new=amount(rest) if rest else None,
            )
            for old, rest in self._withdrawn
        ]

    def warnings(self) -> list[Finding]:
        return [
            *self._warn_of_lines_dropped_from_file(),
            *self._warn_of_dropped_lines_given_elsewhere(),
            *self._note_retracted_despite_other_source(),
        ]

    def _note_retracted_despite_other_source(self) -> list[Finding]:
        shared = [e for e in self.gone if self._version and self._version.old.is_shared(e)]
        if not shared:
            return []
        text = (
            f"Another source also gave {_list_figures_with_events(shared)}, which this file no "
            "longer has. That is retracted all the same, because this file now gives the item "
            "without it."
        )
        return [note(text, code="line-dropped", event=shared[0].number)]

    def _warn_of_dropped_lines_given_elsewhere(self) -> list[Finding]:
        if not (dropped := self._dropped_but_given_elsewhere):
            return []
        text = (
            f"The file lacks {_list_figures_with_events(dropped)}, but another source "
            "gave that, so it still counts. Retract whatever has been renamed or dropped."
        )
        return [warning(text, Retract(dropped[0].number), code="line-dropped")]

    def _warn_of_lines_dropped_from_file(self) -> list[Finding]:
        version = self._version_under_other_name if self._replace else self._version
        if not (version and version.lost and version.is_revision):
            return []
        lines = _list_figures_with_events(version.lost)
        files = listed(dict.fromkeys(version.old.origin(e).file or "" for e in version.lost))
        if self._replace:
            text = (
                f"Nothing is retracted, because no earlier file has this one's name. {files} also "
                f"gave {lines}, which still count. If this is a new version of that file, save it "
                "under that name and import it again."
            )
        else:
            text = (
                f"{files} no longer has {lines}. What it lacks still counts, so a renamed line now "
                "counts twice. The ledger can be made to match the file by importing it again."
            )
        return [warning(text, AddArgument("replace", ""), code="line-dropped")]
