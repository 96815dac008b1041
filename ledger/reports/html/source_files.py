"""Gathers the files behind a page. Each is listed once, however many figures cite it."""

from base64 import b64encode
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from domain.model.events import Event
from domain.values.figures import Figure
from domain.values.findings import Finding, warning
from domain.values.names import listed
from ledger.queries.evidence import Document
from ledger.reports.provenance import Provenance


@dataclass(eq=False)
class SourceFile:
    id: str
    uses: dict[int, Document] = field(default_factory=dict)  # Its keys are event numbers.

    @cached_property
    def first(self) -> Document:
        """A page asks for this at each link, and only once all the uses are gathered."""
        return self.uses[min(self.uses)]

    @property
    def other_names(self) -> list[str]:
        return sorted({each.safe_name for each in self.uses.values()} - {self.first.safe_name})

    @property
    def attachments(self) -> list[Event]:
        return [each.event for _, each in sorted(self.uses.items()) if each.is_attachment]

    @property
    def figures(self) -> list[Event]:
        return [each.event for _, each in sorted(self.uses.items()) if not each.is_attachment]

    @property
    def size(self) -> str:
        size = self.first.size or 0
        return f"{size / 10**6:,.1f} MB" if size >= 10**6 else f"{-(-size // 1000)} kB"


def _newest_first(files: Iterable[SourceFile]) -> list[SourceFile]:
    return sorted(files, key=lambda each: -each.first.event.number)


class SourceFiles:
    """Holds the files behind some figures and events, all gathered when it is made."""

    def __init__(
        self, provenance: Provenance, figures: Iterable[Figure], events: Iterable[int | None]
    ) -> None:
        self.explainer, self._evidence = provenance.explainer, provenance.evidence
        self.carried = provenance.carries_files
        self._files_by_hash: dict[str, SourceFile] = {}
        self._files_by_event: dict[int | None, list[SourceFile]] = {}
        self._files_by_figure: dict[Figure, frozenset[SourceFile]] = {}
        self._index_source_files_of_events([*provenance.events, *events])
        for figure in figures:
            self._index_source_files_behind_figure(figure)

    def _index_source_files_of_events(self, numbers: Iterable[int | None]) -> None:
        for number in numbers:
            if (
                number is None
                or number > self.explainer.last_event
                or number in self._files_by_event
            ):
                continue  # A what-if has no file in the ledger.
            files = self._files_by_event[number] = []
            for document in self._evidence.documents(self.explainer.events[number]):
                new = SourceFile(f"file-{document.sha256[:16]}")
                files.append(self._files_by_hash.setdefault(document.sha256, new))
                files[-1].uses[document.event.number] = document

    def _index_source_files_behind_figure(self, figure: Figure) -> None:
        pending = [figure]
        while pending:
            inputs = self.explainer.step(last := pending[-1]).inputs
            if unknown := [each for each in inputs if each not in self._files_by_figure]:
                pending += unknown
            elif pending.pop() not in self._files_by_figure:
                self._index_source_files_of_events(events := self.explainer.events_of(last))
                own = frozenset(self.of(events))
                self._files_by_figure[last] = own.union(
                    *(self._files_by_figure[each] for each in inputs)
                )

    def of(self, numbers: Iterable[int | None]) -> list[SourceFile]:
        """Gives the files that these events came from, or have attached."""
        return list(
            dict.fromkeys(f for number in numbers for f in self._files_by_event.get(number, ()))
        )

    def behind(self, figure: Figure) -> list[SourceFile]:
        """Gives the files of a figure's whole working, however deep."""
        return _newest_first(self._files_by_figure[figure])

    def all(self) -> list[SourceFile]:
        return _newest_first(self._files_by_hash.values())

    def address(self, file: SourceFile) -> str:
        """Gives a download link that holds the file,
        typed so that no browser will show or run it.
        """
        content = b64encode(self._evidence.content(file.first)).decode()
        return f"data:application/octet-stream;base64,{content}"

    def findings(self) -> list[Finding]:
        lacking = [each.first.safe_name for each in self.all() if each.first.size is None]
        if not (self.carried and lacking):
            return []
        text = f"The page can't carry what the ledger doesn't keep: {listed(lacking)}."
        return [warning(f"{text} To keep a file, import it again.", code="file-not-kept")]
