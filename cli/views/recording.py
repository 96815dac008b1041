"""Shows what a write has recorded."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

from cli.text import inert, paragraph
from cli.views.common import Display, View, files_written_lines, head_lines
from domain.values.names import counted
from ledger.results import recording as results

_MOST_CHANGES_LISTED = 40
_MOST_IMPORTED_TABLES_DESCRIBED = 6


def _how_file_was_read_lines(descriptions: Sequence[str]) -> Iterator[str]:
    if descriptions:
        yield "How it was read:"
    for text in descriptions:
        yield from paragraph(text, "  ", "      ")


def _recorded_change_lines(result: results.Written, most: int | None) -> Iterator[str]:
    shown = result["changes"][:most]
    for name, changes in groupby(shown, lambda change: change["distributor"] or "All distributors"):
        yield from paragraph(name)
        for change in changes:
            old = f"{change['old']} -> " if change["old"] else ""
            text = f"{change['figure']}: {old}{change['new'] or 'retracted'}"
            yield from paragraph(text, "  ", "      ")
    if more := len(result["changes"]) - len(shown):
        yield f"  and {more:,} more"


def written(result: results.Written, display: Display) -> Iterator[str]:
    counts = f"{counted(result['recorded'], 'event')}; {result['unchanged']:,} unchanged"
    descriptions = result.get("understood", [])
    if display.options.get("dry_run"):
        yield from _recorded_change_lines(result, None)
        yield from _how_file_was_read_lines(descriptions)
        yield f"Dry run: would record {counts}. Nothing was written."
        return
    yield from _recorded_change_lines(result, _MOST_CHANGES_LISTED)
    yield f"Recorded {counts}. The last event is now {result['head']['event']}."
    if result["undo"]:
        yield f"To undo it: {result['undo']}"
    shown = descriptions[:_MOST_IMPORTED_TABLES_DESCRIBED]
    if more := len(descriptions) - len(shown):
        shown.append(f"and {more:,} more, which --dry-run lists.")
    yield from _how_file_was_read_lines(shown)


def approved(result: results.Written, display: Display) -> Iterator[str]:
    yield from written(result, display)
    yield from head_lines(
        result["head"], "Approved. Keep this head outside the ledger, for `unders verify --head`:"
    )


def layout(result: results.Layout, display: Display) -> Iterable[str]:
    if any(display.options.get(name) for name in ("output", "preview")):
        return files_written_lines(result)
    return map(inert, result["layout"].splitlines())


def _csv_rows_of_files_written(result: Mapping[str, Any]) -> list[Mapping[str, object]]:
    return [{"file": name} for name in result["files"]]


def _event_counts_and_head_csv_rows(result: results.Written) -> list[Mapping[str, object]]:
    return [{**result, **result["head"]}]


VIEWS = {
    "written": View(written, _event_counts_and_head_csv_rows, "recorded unchanged event hash"),
    "approved": View(approved, _event_counts_and_head_csv_rows, "recorded unchanged event hash"),
    "headed": View(
        lambda result, _: head_lines(result["head"], "Done. The head is:"),
        lambda result: [result["head"]],
        "event hash",
    ),
    "files": View(
        lambda result, _: files_written_lines(result), _csv_rows_of_files_written, "file"
    ),
    "layout": View(layout, _csv_rows_of_files_written, "file"),
}
