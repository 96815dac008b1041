"""Lists the steps by which a file of tariffs is read."""

from collections.abc import Sequence

from domain.values.findings import errors
from ledger.readers.kind import FileKind, ImportJob
from ledger.readers.layout.model import Block
from ledger.readers.tariffs import terms
from ledger.readers.tariffs.build.entries import EntryBuilder, zero_and_blank_entries
from ledger.readers.tariffs.build.faults import GroupedFindings
from ledger.readers.tariffs.build.likely_mistakes import report_likely_mistakes
from ledger.readers.tariffs.build.listings import read_listings
from ledger.readers.tariffs.build.matching import gather_components
from ledger.readers.tariffs.build.summary import summarise_tables
from ledger.readers.tariffs.build.unpriced import leave_out_unpriced
from ledger.readers.tariffs.guess.accounts import infer_accounts, infer_schemes
from ledger.readers.tariffs.guess.choosing import choose_figures
from ledger.readers.tariffs.guess.columns import infer_figure_columns
from ledger.readers.tariffs.guess.labels import infer_label_columns
from ledger.readers.tariffs.guess.rows import infer_rows
from ledger.readers.tariffs.guess.tables import find_tables
from ledger.readers.tariffs.guess.titles import infer_years_and_statuses
from ledger.readers.tariffs.guess.wording import ask_about_wording


def _infer_table_layout(block: Block) -> None:
    infer_figure_columns(block, infer_label_columns(block))
    infer_rows(block)
    infer_years_and_statuses(block)
    infer_accounts(block)


def _choose_figures_infer_schemes_and_ask(blocks: Sequence[Block]) -> None:
    """Chooses the figures to read, infers their schemes, and asks about doubtful wording."""
    choose_figures(blocks)
    if chosen := [block for block in blocks if not block.is_ignored]:
        infer_schemes(chosen)
    for block in chosen:
        ask_about_wording(block)


def _add_checked_entries_and_notes_to_import(blocks: Sequence[Block], job: ImportJob) -> None:
    listings, reading = read_listings(blocks, job), job.reading
    if any(errors(block.findings) for block in blocks):
        return  # A cell that was refused would make its totals look wrong too.
    findings = GroupedFindings()
    components = leave_out_unpriced(gather_components(listings), findings)
    charged = [component for component in components if component.is_charged]
    reading.entries += EntryBuilder(listings, findings).build(charged)
    for component in components:
        if component.is_grid:
            reading.blank_grid_entries += zero_and_blank_entries(component)
    reading.grid_sheets |= {block.sheet.origin for block in blocks if terms.is_grid(block)}
    report_likely_mistakes(charged, findings)
    reading.add(*findings)
    for text in summarise_tables(listings):
        reading.note_how_read(text)


KIND = FileKind(
    terms.KIND,
    find_tables,
    _infer_table_layout,
    _add_checked_entries_and_notes_to_import,
    _choose_figures_infer_schemes_and_ask,
)
