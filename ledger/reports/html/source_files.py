"""Gathers the files behind a page. Each is listed once, however many figures cite it."""

from base64 import b64encode
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from math import ceil

from domain.model.events import Event
from domain.values.figures import Figure
from domain.values.findings import Finding, warning
from domain.values.names import listed
from ledger.queries.evidence import Document
from ledger.reports.provenance import Provenance


@dataclass(eq=False)
class SourceFile:
    """Stands for one file's content, which may be imported or attached often, under any name."""

    id: str
    uses: dict[int, Document] = field(default_factory=dict)  # The keys are event numbers.

    @cached_property
    def first_use(self) -> Document:
        """Gives the earliest use. It is cached, so ask only once all the uses are gathered."""
        return self.uses[min(self.uses)]

    @property
    def other_names(self) -> list[str]:
        return sorted({use.safe_name for use in self.uses.values()} - {self.first_use.safe_name})

    @property
    def attachments(self) -> list[Event]:
        return [use.event for _, use in sorted(self.uses.items()) if use.is_attachment]

    @property
    def imported_events(self) -> list[Event]:
        return [use.event for _, use in sorted(self.uses.items()) if not use.is_attachment]

    @property
    def size_text(self) -> str:
        size = self.first_use.size or 0
        return f"{size / 10**6:,.1f} MB" if size >= 10**6 else f"{ceil(size / 1000)} kB"


def _most_recently_added_first(files: Iterable[SourceFile]) -> list[SourceFile]:
    return sorted(files, key=lambda each: -each.first_use.event.number)


class SourceFiles:
    """Holds the files behind some figures and events, all gathered when it is made."""

    def __init__(
        self, provenance: Provenance, figures: Iterable[Figure], events: Iterable[int | None]
    ) -> None:
        self.explainer, self._evidence = provenance.explainer, provenance.evidence
        self.carries_files = provenance.carries_files
        self._files_by_hash: dict[str, SourceFile] = {}
        self._files_by_event: dict[int | None, list[SourceFile]] = {}
        self._files_by_figure: dict[Figure, frozenset[SourceFile]] = {}
        self._index_files_of_events([*provenance.events, *events])
        for figure in figures:
            self._index_files_behind_figure(figure)

    def _index_files_of_events(self, numbers: Iterable[int | None]) -> None:
        for number in numbers:
            if number is None or number in self._files_by_event:
                continue
            if number > self.explainer.last_event:
                continue  # The event is a what-if, and has no file in the ledger.
            files = self._files_by_event[number] = []
            for document in self._evidence.documents(self.explainer.events[number]):
                new = SourceFile(f"file-{document.sha256[:16]}")
                file = self._files_by_hash.setdefault(document.sha256, new)
                file.uses[document.event.number] = document
                files.append(file)

    def _index_files_behind_figure(self, figure: Figure) -> None:
        """Indexes each input before its result. A long history is too deep for recursion."""
        pending, indexed = [figure], self._files_by_figure
        while pending:
            figure = pending[-1]
            inputs = self.explainer.inputs(figure)
            if unindexed := [each for each in inputs if each not in indexed]:
                pending += unindexed
            elif pending.pop() not in indexed:
                self._index_files_of_events(events := self.explainer.events_of(figure))
                own_files = frozenset(self.of_events(events))
                indexed[figure] = own_files.union(*(indexed[each] for each in inputs))

    def of_events(self, numbers: Iterable[int | None]) -> list[SourceFile]:
        """Gives the files that these events came from, or have attached."""
        files = (file for number in numbers for file in self._files_by_event.get(number, ()))
        return list(dict.fromkeys(files))

    def behind(self, figure: Figure) -> list[SourceFile]:
        """Gives the files of a figure's whole working, however deep."""
        return _most_recently_added_first(self._files_by_figure[figure])

    def all(self) -> list[SourceFile]:
        return _most_recently_added_first(self._files_by_hash.values())

    def download_url(self, file: SourceFile) -> str:
        """Gives a link that holds the whole file, with a type that no browser will show or run."""
        content = b64encode(self._evidence.content(file.first_use)).decode()
        return f"data:application/octet-stream;base64,{content}"

    def findings(self) -> list[Finding]:
        not_kept = [each.first_use.safe_name for each in self.all() if each.first_use.size is None]
        if not (self.carries_files and not_kept):
            return []
        text = f"The page can't carry what the ledger doesn't keep: {listed(not_kept)}."
        return [warning(f"{text} To keep a file, import it again.", code="file-not-kept")]
