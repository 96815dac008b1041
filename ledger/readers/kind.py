"""Each kind of file gives the pipeline functions to find, describe and read its tables."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ledger.boundary.progress import ProgressTracker
from ledger.readers.cells import Sheet
from ledger.readers.layout.model import Block, File
from ledger.readers.own_workbooks import OwnWorkbook
from ledger.readers.reading import KnownYears, Reading

# Such a function reads the changes in a workbook that Unders wrote, for the named distributor if
# there is one. It gives False if the workbook came from another ledger or distributor.
ReturnedWorkbookReader = Callable[[OwnWorkbook, str | None, Reading], bool]


class ImportJob(NamedTuple):
    """Holds the state that is shared while one import's files are turned into entries."""

    reading: Reading
    known_years: KnownYears
    track: ProgressTracker
    read_returned_workbook: ReturnedWorkbookReader | None = None


class FileKind(NamedTuple):
    """Lists a kind's functions, in the order in which the pipeline calls them.

    `find_blocks` guesses where a sheet's blocks lie, and gives none for a sheet of another kind.
    `describe_block` works out what the rows and columns of a guessed or stated block are.
    `choose_blocks` weighs one file's blocks against each other.
    `build_entries` makes entries from the blocks of all of an import's files.
    """

    name: str  # A layout calls the kind by this name.
    find_blocks: Callable[[File, Sheet], list[Block]]
    describe_block: Callable[[Block], None]
    build_entries: Callable[[Sequence[Block], ImportJob], None]
    choose_blocks: Callable[[Sequence[Block]], None] = lambda blocks: None
