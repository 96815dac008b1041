"""Joins the guessers and the builder of tariffs into one kind of file."""

from collections.abc import Sequence

from ledger.readers.kind import FileKind, ImportJob
from ledger.readers.layout.model import Block
from ledger.readers.tariffs import terms
from ledger.readers.tariffs.build.entries import EntryWriter, idle_entries
from ledger.readers.tariffs.build.figures import Remarks
from ledger.readers.tariffs.build.listings import read_listings
from ledger.readers.tariffs.build.matching import components_of
from ledger.readers.tariffs.build.slips import Slips, priceable
from ledger.readers.tariffs.build.summary import how_read
from ledger.readers.tariffs.guess import (
    accounts,
    cautions,
    choosing,
    columns,
    labels,
    rows,
    tables,
    titles,
)


def _interpret_tariff_table(block: Block) -> None:
    columns.describe_columns(block, labels.describe_labels(block))
    rows.describe_rows(block)
    titles.describe_titles(block)
    accounts.describe_accounts(block)


def _choose_tables_and_check_their_wording(blocks: Sequence[Block]) -> None:
    choosing.choose(blocks)
    if blocks := [block for block in blocks if not block.is_ignored]:
        accounts.name_schemes(blocks)
    for block in blocks:
        cautions.vet(block)


def _build_entries(blocks: Sequence[Block], job: ImportJob) -> None:
    listings, reading = read_listings(blocks, job), job.reading
    if any(each.severity == "error" for block in blocks for each in block.findings):
        return  # A cell that was refused would upset each total too.
    remarks = Remarks()
    writer, components = EntryWriter(listings, remarks), priceable(components_of(listings), remarks)
    charged = [component for component in components if component.applies]
    reading.entries += [entry for component in charged for entry in writer.entries(component)]
    reading.blank_grid_entries += [
        entry for each in components if each.is_grid for entry in idle_entries(each)
    ]
    reading.grid_sheets |= {block.sheet.origin for block in blocks if terms.is_grid(block)}
    writer.pricer.judge_totals()
    Slips(remarks).look_through(charged)
    reading.add(*remarks.findings())
    for text in how_read(listings):
        reading.note_how_read(text)


KIND = FileKind(
    terms.KIND,
    tables.find,
    _interpret_tariff_table,
    _build_entries,
    _choose_tables_and_check_their_wording,
)
