"""Each kind of file gives the pipeline functions to find, describe and read its tables."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ledger.boundary.progress import ProgressTracker
from ledger.readers.cells import Sheet
from ledger.readers.layout.model import Block, File
from ledger.readers.own_workbooks import OwnWorkbook
from ledger.readers.reading import KnownYears, Reading

# This reads the changes in one of our own workbooks, for the distributor that was named, if any.
# It gives False if the workbook came from another ledger or distributor.
ReturnedWorkbookReader = Callable[[OwnWorkbook, str | None, Reading], bool]


class ImportJob(NamedTuple):
    """The state that is shared while one import's files are turned into entries."""

    reading: Reading
    known_years: KnownYears
    track: ProgressTracker
    read_returned_workbook: ReturnedWorkbookReader | None = None


class FileKind(NamedTuple):
    name: str  # This is the kind's name in a layout.

    # This guesses where the sheet's blocks lie, and gives none if the sheet is of another kind.
    find_blocks: Callable[[File, Sheet], list[Block]]

    # This concludes what the rows and columns are, both of a guessed block and of a stated one.
    describe_block: Callable[[Block], None]

    # This makes entries from the blocks of all of an import's files.
    build_entries: Callable[[Sequence[Block], ImportJob], None]

    # This weighs one file's blocks against each other, once each has been described.
    choose_blocks: Callable[[Sequence[Block]], None] = lambda blocks: None
