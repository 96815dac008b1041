"""Shows a submitted version of a proposal."""

from collections import Counter
from collections.abc import Iterator

from cli.text import paragraph
from cli.views.common import Display, View, files_written_lines
from domain.values.names import counted, listed
from ledger.results.lodgement import Submitted

_MOST_CHANGES_LISTED = 12


def _changes_since_last_version_lines(result: Submitted) -> Iterator[str]:
    """Lists the inputs and caps that changed since the last version, and only counts the rest."""
    yield f"Since v{result['version'] - 1}:"
    listable = [change for change in result["changes"] if change["kind"] not in ("price", "bill")]
    shown = listable[:_MOST_CHANGES_LISTED]
    for each in shown:
        why = f" ({each['reason']})" if each["reason"] else ""
        moved = f"{each['figure']}: {each['old'] or 'none'} -> {each['new'] or 'none'}{why}"
        yield from paragraph(moved, "  ", "      ")
    if rest := Counter(each["kind"] for each in result["changes"] if each not in shown):
        counts = listed(counted(number, kind) for kind, number in rest.items())
        also = "also " if shown else ""
        yield from paragraph(f"The files {also}list changes to {counts}.", "  ")


def submitted(result: Submitted, display: Display) -> Iterator[str]:
    state = "is now recorded" if result["recorded"] else "was already recorded"
    yield from paragraph(
        f"{result['distributor']}: v{result['version']} of the {result['year']} proposal {state}, "
        f"as event {result['event']}."
    )
    if result["changes"]:
        yield from _changes_since_last_version_lines(result)
    yield from files_written_lines(result)
    if result["undo"]:
        yield f"To undo it: {result['undo']}"


VIEWS = {
    "submitted": View(
        submitted,
        lambda result: [{"version": result["version"], "file": name} for name in result["files"]],
        "version file",
    )
}
