"""Answers `layout`, which shows how `import` would read a file, as TOML and as a page."""

import os
from collections.abc import Sequence
from typing import NamedTuple

from domain.values.findings import Finding, InputError, error, note
from ledger.boundary.arguments import FilePath
from ledger.boundary.output_files import replacing
from ledger.boundary.progress import ProgressTracker
from ledger.queries.snapshot import Snapshot
from ledger.readers.kind import ImportJob
from ledger.readers.layout.writing import layout_text
from ledger.readers.pipeline import LAYOUT_SUFFIX, open_and_read_files
from ledger.readers.reading import Defaults, Reading
from ledger.reports.overwrite_guard import refuse_to_overwrite_import
from ledger.results.common import as_messages
from ledger.results.recording import Layout
from ledger.writing.imports import known_years

# After one of these errors, a written layout would lack the lines that the user has stated.
_CODES_THAT_PREVENT_WRITING_LAYOUT = ("bad-layout", "unknown-sheet")


class ImportFlags(NamedTuple):
    """Holds the flags that `import` would be given with the file."""

    defaults: Defaults
    layout: FilePath | None
    sheets: Sequence[str]


def _refuse_spreadsheet_or_input_as_output_path(
    file: FilePath, output: FilePath, ending: str
) -> None:
    """Refuses to write over a file of figures, as a slip in the order of the arguments might."""
    is_same = os.path.exists(output) and os.path.exists(file) and os.path.samefile(file, output)
    endings = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls")
    if is_same or os.fspath(output).lower().endswith(endings):
        text = f"{output} names a file of figures. Give another name, ending in {ending}."
        raise InputError(text, code="cannot-write")


def _finding_that_cannot_block_writing_layout(finding: Finding) -> Finding:
    """Turns an error into a warning, and clears the mark of doubt from any other finding.

    The layout is the cure for a file that `import` refuses, so neither should stop it.
    """
    if finding.severity != "error":
        return finding._replace(is_doubt=False)
    return finding._replace(severity="warning", text=f"Import would refuse this. {finding.text}")


def _note_on_how_to_use_layout(file: FilePath, output: FilePath | None) -> list[Finding]:
    side_file = os.fspath(file) + LAYOUT_SUFFIX
    if output is None or os.path.abspath(output) == os.path.abspath(side_file):
        return []
    text = f"To use it, import with --layout {output}, or name it {side_file}."
    return [note(text, code="mend-layout")]


def _safe_output_paths_with_usual_extensions(
    snapshot: Snapshot | None, file: FilePath, output: FilePath | None, preview: FilePath | None
) -> dict[FilePath, str]:
    """Maps each file to write to its usual ending, and refuses one that would replace figures."""
    outputs = [
        (path, ending)
        for path, ending in ((output, ".toml"), (preview, ".html"))
        if path is not None
    ]
    if len({os.path.abspath(path) for path, _ in outputs}) < len(outputs):
        raise InputError("Give the layout and the preview different names.", code="bad-argument")
    for path, ending in outputs:
        _refuse_spreadsheet_or_input_as_output_path(file, path, ending)
        if snapshot:
            refuse_to_overwrite_import(snapshot, path, "the layout")
    return dict(outputs)


def write_layout(
    snapshot: Snapshot | None,
    file: FilePath,
    flags: ImportFlags,
    output: FilePath | None,
    preview: FilePath | None,
    track: ProgressTracker,
) -> Layout:
    """Writes a file's layout and preview. A ledger, if there is one, gives the known years."""
    outputs = _safe_output_paths_with_usual_extensions(snapshot, file, output, preview)
    reading, page = Reading(), ""
    job = ImportJob(reading, known_years(snapshot.history) if snapshot else lambda _: [], track)
    with open_and_read_files([file], flags.defaults, job, flags.layout, flags.sheets) as files:
        if not files or any(
            each.code in _CODES_THAT_PREVENT_WRITING_LAYOUT for each in reading.errors
        ):
            text = f"{file} is a rule set, and only a file of tables has a layout."
            raise InputError(*reading.errors or [error(text, code="bad-argument")])
        text = layout_text(files[0])
        findings = [
            each for each in reading.errors if each.code != "mend-layout"
        ] + reading.warnings
        if preview is not None:
            from ledger.reports.html.preview import preview_page

            page = preview_page(files[0], text, findings, reading.understood)
    for path, ending in outputs.items():
        with replacing(path) as written:
            written.write((text if ending == ".toml" else page).encode(errors="replace"))
    return Layout(
        files=[os.fspath(path) for path in outputs],
        layout=text,
        findings=as_messages(
            [
                *map(_finding_that_cannot_block_writing_layout, findings),
                *_note_on_how_to_use_layout(file, output),
            ]
        ),
    )
