"""Joins the guessers and the builder of tariffs into one kind of file."""

from collections.abc import Sequence

from ledger.readers.kind import Job, Kind
from ledger.readers.layout.model import Block
from ledger.readers.tariffs import terms
from ledger.readers.tariffs.build import slips
from ledger.readers.tariffs.build.entries import EntryWriter, idle_entries
from ledger.readers.tariffs.build.listings import read_listings
from ledger.readers.tariffs.build.matching import components_of
from ledger.readers.tariffs.build.summary import how_read
from ledger.readers.tariffs.guess import cautions, choosing, columns, rows, tables, titles


def _describe(block: Block) -> None:
    columns.describe_columns(block)
    rows.describe_rows(block)
    titles.describe_titles(block)


def _choose(blocks: Sequence[Block]) -> None:
    choosing.choose(blocks)
    for block in (block for block in blocks if not block.is_ignored):
        cautions.vet(block)


def _build(blocks: Sequence[Block], job: Job) -> None:
    listings, reading = read_listings(blocks, job), job.reading
    if any(each.severity == "error" for block in blocks for each in block.findings):
        return  # A cell that was refused would upset each total too.
    writer = EntryWriter(listings)
    components = slips.without_unpriceable(components_of(listings), writer.remarks)
    charged = [component for component in components if component.applies]
    reading.entries += [entry for component in charged for entry in writer.entries(component)]
    reading.idle += [entry for component in components for entry in idle_entries(component)]
    reading.grids |= {block.sheet.origin for block in blocks if terms.is_grid(block)}
    writer.pricer.judge_totals()
    slips.note_slips(charged, writer.remarks)
    reading.add(*writer.remarks.findings())
    for text in how_read(listings):
        reading.read_as(text)


KIND = Kind(terms.KIND, tables.find, _describe, _build, _choose)
