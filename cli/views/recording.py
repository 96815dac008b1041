"""Shows what a write has recorded."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from cli.text import inert, paragraph
from cli.views.common import Display, View
from domain.values.names import counted
from ledger.results import recording as results
from ledger.results.common import Mark

_MOST_CHANGES_LISTED = 40
_MOST_TABLES = 6


def head_lines(head: Mark, purpose: str = "Head:") -> list[str]:
    return [purpose, f"  {head['event']}:{head['hash']}"]


def _lines_on_how_file_was_read(texts: Sequence[str]) -> Iterator[str]:
    yield from ["How it was read:"] if texts else []
    yield from (line for text in texts for line in paragraph(text, "  ", "      "))


def written(result: results.Written, display: Display) -> Iterator[str]:
    dry_run, last = display.options.get("dry_run"), ""
    shown = result["changes"] if dry_run else result["changes"][:_MOST_CHANGES_LISTED]
    for change in shown:
        if (name := change["distributor"] or "All distributors") != last:
            yield from paragraph(name)
            last = name
        old, new = change["old"], change["new"] or "retracted"
        yield from paragraph(
            f"{change['figure']}: {f'{old} -> ' if old else ''}{new}", "  ", "      "
        )
    if more := len(result["changes"]) - len(shown):
        yield f"  and {more:,} more"
    yield from _lines_on_how_file_was_read(result.get("understood", []) if dry_run else [])
    events, same = counted(result["recorded"], "event"), f"{result['unchanged']:,} unchanged"
    if dry_run:
        yield f"Dry run: would record {events}; {same}. Nothing was written."
    else:
        yield f"Recorded {events}; {same}. The last event is now {result['head']['event']}."
    if result["undo"]:
        yield f"To undo it: {result['undo']}"
    texts = [] if dry_run else result.get("understood", [])
    if others := texts[_MOST_TABLES:]:
        texts = [*texts[:_MOST_TABLES], f"and {len(others):,} more, which --dry-run lists."]
    yield from _lines_on_how_file_was_read(texts)


def approved(result: results.Written, display: Display) -> Iterator[str]:
    yield from written(result, display)
    yield from head_lines(
        result["head"], "Approved. Keep this head outside the ledger, for `unders verify --head`:"
    )


def files(result: Mapping[str, Any], display: Display) -> Iterator[str]:
    return (inert(f"Wrote {name}") for name in result["files"])


def layout(result: results.Layout, display: Display) -> Iterator[str]:
    if any(display.options.get(name) for name in ("output", "preview")):
        return files(result, display)
    return map(inert, result["layout"].splitlines())


def _file_name_csv_rows(result: Mapping[str, Any]) -> list[Mapping[str, object]]:
    return [{"file": name} for name in result["files"]]


def _write_result_csv_rows(result: results.Written) -> list[Mapping[str, object]]:
    return [{**result, **result["head"]}]


VIEWS = {
    "written": View(written, _write_result_csv_rows, "recorded unchanged event hash"),
    "approved": View(approved, _write_result_csv_rows, "recorded unchanged event hash"),
    "headed": View(
        lambda result, _: head_lines(result["head"], "Done. The head is:"),
        lambda result: [result["head"]],
        "event hash",
    ),
    "files": View(files, _file_name_csv_rows, "file"),
    "layout": View(layout, _file_name_csv_rows, "file"),
}
