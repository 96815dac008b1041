"""The files behind a page. Each is listed once, however many figures cite it."""

from base64 import b64encode
from collections.abc import Iterable
from dataclasses import dataclass, field

from domain.model.events import Event
from domain.values.figures import Figure
from domain.values.findings import Finding, warning
from domain.values.names import listed
from ledger.queries.evidence import Document, Evidence
from ledger.queries.explain import Explainer


@dataclass(eq=False)
class SourceFile:
    id: str
    uses: dict[int, Document] = field(default_factory=dict)  # by the event that names it

    @property
    def first(self) -> Document:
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
    return sorted(files, key=lambda each: -min(each.uses))


class SourceFiles:
    """A file joins the list when the page first cites it."""

    def __init__(self, evidence: Evidence, explainer: Explainer, *, carried: bool) -> None:
        self._evidence, self._explainer, self.carried = evidence, explainer, carried
        self._files: dict[str, SourceFile] = {}
        self._behind: dict[Figure, frozenset[SourceFile]] = {}

    def of(self, numbers: Iterable[int | None]) -> list[SourceFile]:
        """Those that the events came from, or have attached. A what-if has none."""
        found = {}
        for number in numbers:
            if number is None or number > self._explainer.last_event:
                continue
            for document in self._evidence.documents(self._explainer.events[number]):
                new = SourceFile(f"file-{document.sha256[:16]}")
                file = found[document.sha256] = self._files.setdefault(document.sha256, new)
                file.uses[document.event.number] = document
        return list(found.values())

    def behind(self, figure: Figure) -> list[SourceFile]:
        """Those of its whole working, however deep."""
        pending = [figure]
        while pending:
            inputs = self._explainer.step(last := pending[-1]).inputs
            if unknown := [each for each in inputs if each not in self._behind]:
                pending += unknown
            elif pending.pop() not in self._behind:
                own = frozenset(self.of(self._explainer.events_of(last)))
                self._behind[last] = own.union(*(self._behind[each] for each in inputs))
        return _newest_first(self._behind[figure])

    def all(self) -> list[SourceFile]:
        return _newest_first(self._files.values())

    def address(self, file: SourceFile) -> str:
        """Its type is never the file's own, so that no browser will show or run it."""
        content = b64encode(self._evidence.content(file.first)).decode()
        return f"data:application/octet-stream;base64,{content}"

    def findings(self) -> list[Finding]:
        lacking = [each.first.safe_name for each in self.all() if each.first.size is None]
        if not (self.carried and lacking):
            return []
        text = f"The page can't carry what the ledger doesn't keep: {listed(lacking)}."
        return [warning(f"{text} To keep a file, import it again.")]
