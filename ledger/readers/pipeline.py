"""Reads an import's files: cells, then a layout, then facts, then entries."""

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager

from domain.model.events import LayoutUsed
from domain.pricing.typical_customers import Use
from domain.values.findings import Finding, InputError, Place, error, errors, warning
from domain.values.items import ACCOUNT_LABELS
from domain.values.names import fold, listed, quoted, tidy
from ledger.boundary.arguments import FilePath
from ledger.boundary.progress import ProgressTracker, untracked
from ledger.readers import month_years
from ledger.readers.cells import Sheet
from ledger.readers.figures.kind import FIGURES
from ledger.readers.formats.files import open_sheets, read_text
from ledger.readers.kind import FileKind, ImportJob, ReturnedWorkbookReader
from ledger.readers.layout.keys import toml_value
from ledger.readers.layout.model import ROW, Block, File
from ledger.readers.layout.stated import StatedLayout, parse_layout
from ledger.readers.layout.writing import layout_text
from ledger.readers.left_out import warn_of_unread_numbers
from ledger.readers.mixed_accounts import doubt_mixed_accounts
from ledger.readers.named import cpi, customers, entries, policy, services
from ledger.readers.own_workbooks import parse_own_workbook
from ledger.readers.placing import place_blocks, sheets_named
from ledger.readers.reading import Defaults, KnownYears, Reading
from ledger.readers.tariffs.kind import KIND as TARIFFS
from ledger.readers.whole_tables import gather_tables

# A later kind can see the distributors that an earlier one has read.
_FILE_KINDS_IN_BUILD_ORDER: tuple[FileKind, ...] = (
    entries.KIND,
    FIGURES,
    cpi.KIND,
    services.KIND,
    TARIFFS,
    customers.KIND,
    policy.KIND,
)
KINDS = {kind.name: kind for kind in _FILE_KINDS_IN_BUILD_ORDER}

LAYOUT_SUFFIX = ".layout.toml"
_UNKNOWN_FILE_MESSAGE = (
    "has no headings that Unders knows. An entries file has the columns distributor, year, "
    "account, item, name, status and value. An AER table has years across and figures down, each "
    "in a cell of its own. A price list has a column of tariffs, and a unit over each component. "
    "A billing report has months across or down, and says revenue or expenditure in its title. "
    "`unders examples DIR` writes a template of each kind, and `unders layout FILE` a layout in "
    "which you can say what your file holds."
)


def load_layout(path: str, given: FilePath | None) -> StatedLayout:
    """Reads the layout that was given, or else the one beside the file, if there is one."""
    beside = (path + LAYOUT_SUFFIX + ending for ending in ("", ".txt"))  # Notepad adds .txt.
    chosen = next(filter(os.path.isfile, beside), None) if given is None else os.fspath(given)
    return StatedLayout() if chosen is None else parse_layout(chosen, read_text(chosen)[1], KINDS)


def _sheets_named_by_flag(
    file: File, names: Sequence[str], earlier_sheets: set[str], is_last_file: bool
) -> list[Sheet]:
    """Each name given with --sheet must be a sheet in at least one of the import's files."""
    present = {fold(sheet.origin.sheet or "") for sheet in file.sheets}
    wanted = [
        name
        for name in names
        if fold(name) in present or (is_last_file and fold(name) not in earlier_sheets)
    ]
    earlier_sheets |= present
    return sheets_named(file, wanted)


def find_and_describe_blocks(file: File, layout: StatedLayout, chosen: Sequence[Sheet]) -> None:
    """Places the file's blocks, and has each described by its kind."""
    file.aliases, file.layout_path, file.kind = layout.aliases, layout.path, layout.kind
    file.layout_as_stated = layout.text
    place_blocks(file, layout, KINDS, chosen)
    for block in file.blocks:
        KINDS[block.kind].describe_block(block)
    for name in dict.fromkeys(block.kind for block in file.blocks):
        KINDS[name].choose_blocks([block for block in file.blocks if block.kind == name])


def _warn_of_unmatched_layout_lines(file: File) -> Iterator[Finding]:
    """A line of the layout that finds no row or column may be misspelt, or be last month's."""
    # One [[block]] with no heading lends its rules to every block that is guessed for it.
    sharing_rules: dict[int, list[Block]] = defaultdict(list)
    for block in file.blocks:
        sharing_rules[id(block.stated_rules)].append(block)
    for blocks in sharing_rules.values():
        block, matched = blocks[-1], {rule for b in blocks for rule in b.matched_rules}
        for axis, rules in block.stated_rules.items():
            unmatched = [quoted(text) for text in rules if (axis, text) not in matched]
            if unmatched and not block.is_ignored and (axis != ROW or not block.is_streamed):
                text = f"{block}: the layout names a {axis} that is not there: {listed(unmatched)}."
                yield warning(text, code="layout-differs", place=block.place())


def _gather_file_findings(file: File) -> Iterator[Finding]:
    for sheet, rivals in file.rival_kinds.items():
        place = Place(file.path, sheet.origin.sheet)
        lines = listed((f"kind = {toml_value(rival)}" for rival in rivals), "or")
        text = f"{place} could be read as {listed(rivals, 'or')}. In the layout: {lines}"
        yield error(text, code="kind-unclear", place=place)
    for block in file.blocks:
        if not block.is_ignored:
            yield from block.findings
    yield from _warn_of_unmatched_layout_lines(file)
    if file.blocks and not file.is_download:
        yield from warn_of_unread_numbers(file)


def _refuse_if_nothing_is_read(file: File) -> None:
    if file.rival_kinds or not all(block.is_ignored for block in file.blocks):
        return
    if file.blocks:
        text = f"{file.path} has nothing that is read. To read a table, put in its layout: "
        reasons = [f._replace(severity="error") for f in warn_of_unread_numbers(file)]
        raise InputError(f'{text}all.use = "record"', *reasons, code="not-read")
    hidden = " Its hidden sheets are not read." if any(s.hidden for s in file.sheets) else ""
    text = f"{file.path} {_UNKNOWN_FILE_MESSAGE}{hidden}"
    raise InputError(error(text, code="unknown-file", place=Place(file.path)))


def _error_saying_how_to_mend_layout(file: File) -> Finding:
    text = (
        f"Put each line under its [[block]] in {file.layout_path}, replacing any line for the "
        "same key."
    )
    if not file.layout_path:
        text = (
            f'To get a layout to mend, run `unders layout "{file.path}" -o '
            f'"{file.path}{LAYOUT_SUFFIX}"` with the same flags. It is then used automatically.'
        )
    return error(text, code="mend-layout")


def file_findings(file: File) -> list[Finding]:
    """Gives a file's findings.

    A refused import shows only errors. So if there are any, each warning that the layout doesn't
    fit the file is repeated as an error.
    """
    findings = list(_gather_file_findings(file))
    if not errors(findings):
        return findings
    findings += [f._replace(severity="error") for f in findings if f.code == "layout-differs"]
    if file.rival_kinds or any(b.needs_answer and not b.is_ignored for b in file.blocks):
        findings.append(_error_saying_how_to_mend_layout(file))
    return findings


def _build_entries_and_gather_findings(files: Sequence[File], job: ImportJob) -> None:
    for name, kind in KINDS.items():
        blocks = [b for file in files for b in file.blocks if b.kind == name and not b.is_ignored]
        if blocks:
            kind.build_entries(blocks, job)
        for block in blocks:
            doubt_mixed_accounts(block, job.reading.entries)
    for file in files:
        job.reading.add(*file_findings(file))
        if file.layout_path:
            job.reading.note_how_read(f"{file.path} is read by the layout {file.layout_path}.")


def _read_rule_set_or_skip_layout(path: str, names: Sequence[str], reading: Reading) -> None:
    """A wildcard may match both a file and the layout beside it, which is not a rule set."""
    from ledger.readers.rule_sets import read_rule_set

    if not (path.lower().endswith(LAYOUT_SUFFIX) and path[: -len(LAYOUT_SUFFIX)] in names):
        read_rule_set(*read_text(path), reading)


@contextmanager
def open_and_read_files(
    paths: Sequence[FilePath],
    defaults: Defaults,
    job: ImportJob,
    layout: FilePath | None = None,
    sheets: Sequence[str] = (),
    kind: str = "",
) -> Iterator[list[File]]:
    """Reads the files into the job's reading, and holds them open with their layouts."""
    files, reading = [], job.reading
    names = [os.fspath(path) for path in paths]
    earlier_sheets: set[str] = set()
    with ExitStack() as stack:
        for path in names:
            try:
                if path.lower().endswith((".toml", ".toml.txt")):
                    _read_rule_set_or_skip_layout(path, names, reading)
                    continue
                stated = load_layout(path, layout)
                stated.kind = stated.kind or kind
                opened = stack.enter_context(open_sheets(path))
                file = File(path, opened, defaults.with_fallback(stated.defaults))
                chosen = _sheets_named_by_flag(file, sheets, earlier_sheets, path == names[-1])
                if not (chosen or stated.blocks) and (workbook := parse_own_workbook(opened)):
                    read_changes = job.read_returned_workbook
                    if read_changes and read_changes(workbook, file.defaults.distributor, reading):
                        continue
                    chosen = [s for s in opened if s.origin.sheet in ACCOUNT_LABELS.values()]
                files.append(file)
                find_and_describe_blocks(file, stated, chosen)
                _refuse_if_nothing_is_read(file)
            except InputError as fault:
                reading.add(*(f._replace(place=f.place or Place(path)) for f in fault.findings))
        _build_entries_and_gather_findings(files, job)
        month_years.assign_years_to_months(reading, job.known_years)
        yield files


def _layout_to_store_for_file(file: File) -> LayoutUsed:
    if file.layout_path:
        return LayoutUsed(text=file.layout_as_stated, file=tidy(os.path.basename(file.layout_path)))
    return LayoutUsed(text=layout_text(file))


def read_files(
    paths: Sequence[FilePath],
    defaults: Defaults,
    years: KnownYears,
    track: ProgressTracker = untracked,
    layout: FilePath | None = None,
    sheets: Sequence[str] = (),
    keeps_layouts: bool = False,
    take_back: ReturnedWorkbookReader | None = None,
) -> Reading:
    if not paths:
        raise InputError("Name at least one file to import.", code="bad-argument")
    job = ImportJob(Reading(), years, track, take_back)
    with open_and_read_files(paths, defaults, job, layout, sheets) as files:
        if keeps_layouts and not job.reading.errors:
            for file in files:
                if file.blocks:
                    sha256 = file.sheets[0].origin.sha256
                    job.reading.layouts[sha256] = _layout_to_store_for_file(file)
        gather_tables(job.reading, defaults.indicative)
        return job.reading


def read_customers(path: FilePath) -> tuple[list[Use], list[Finding]]:
    job = ImportJob(Reading(), lambda _: [], untracked)
    with open_and_read_files([path], Defaults(), job, kind=customers.KIND.name):
        reading = job.reading
    refusals = [finding for finding in reading.errors if finding.code != "unknown-file"]
    if refusals or not reading.customers:
        text = (
            f"{os.fspath(path)} has no typical customers. It needs rows under the headings "
            f"{listed(customers.SCHEMA.required)}, or under customer, tariff and each component."
        )
        raise InputError(*refusals or [error(text, code="bad-customer")])
    return [row.use for row in reading.customers], reading.warnings
