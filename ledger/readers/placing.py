"""Places a file's blocks where the user's layout says, or else where they are guessed to be."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache

from domain.values.findings import InputError, Place, error
from domain.values.names import fold, listed, quoted, suggestion
from ledger.readers.cells import Sheet
from ledger.readers.kind import FileKind
from ledger.readers.layout.anchors import Anchors
from ledger.readers.layout.model import CERTAIN, POSSIBLE, Block, File
from ledger.readers.layout.stated import StatedBlock, StatedLayout
from ledger.readers.layout.titles import assign_titles


def sheets_named(file: File, names: Sequence[str]) -> list[Sheet]:
    known = {fold(sheet.origin.sheet or ""): sheet for sheet in file.sheets}
    for name in names:
        if fold(name) not in known:
            others = [sheet.origin.sheet for sheet in file.sheets if sheet.origin.sheet]
            cure = suggestion(name, others) if others else "Only a workbook has sheets."
            text = f"{file.path} has no sheet named {quoted(name)}. {cure}"
            raise InputError(error(text, code="unknown-sheet", place=Place(file.path)))
    return [sheet for name, sheet in known.items() if name in map(fold, names)]


def _blocks_of_likeliest_file_kind_unless_tied(
    file: File, sheet: Sheet, kinds: Sequence[FileKind]
) -> list[Block]:
    """Every kind is asked. The most certain wins, and a tie is left for the user to settle."""
    guesses = [blocks for kind in kinds if (blocks := kind.find_blocks(file, sheet))]
    highest = max((block.certainty for blocks in guesses for block in blocks), default=0)
    best = [blocks for blocks in guesses if any(block.certainty == highest for block in blocks)]
    if len(best) > 1 and highest > POSSIBLE:
        file.rival_kinds[sheet] = [blocks[0].kind for blocks in best]
    return best[0] if len(best) == 1 else []


def _locate_stated_block(
    file: File, stated: StatedBlock, kind: str, anchors: Sequence[Anchors]
) -> Block:
    blocks = [block for search in anchors if kind and (block := search.locate(stated, kind))]
    if len(blocks) == 1:
        return blocks[0]
    if not kind:
        fault = 'it needs a kind, as in kind = "figures".'
    elif blocks:
        names = listed(quoted(block.sheet.origin.sheet or "") for block in blocks)
        fault = f'it fits the sheets {names}. Say which, with sheet = "...".'
    else:
        fault = (
            f"{file.path} has no table under the text {quoted(stated.heading)}. Set heading to "
            "some text in the table's title or headings, and columns to those of its figures."
        )
    text = f"{file.layout_path}, block {stated.number}: {fault}"
    raise InputError(error(text, code="bad-layout", place=Place(file.layout_path)))


def _sheet_may_hold_data(sheet: Sheet) -> bool:
    return bool(sheet.row_count or sheet.delimiter)


def _sheets_to_search_for_block(
    file: File, stated: StatedBlock, chosen: Sequence[Sheet]
) -> Sequence[Sheet]:
    if stated.sheet:
        return [s for s in sheets_named(file, [stated.sheet]) if not chosen or s in chosen]
    return chosen or [
        sheet for sheet in file.sheets if _sheet_may_hold_data(sheet) and not sheet.hidden
    ]


def _locate_or_guess_layout_blocks(
    file: File, layout: StatedLayout, kinds: Mapping[str, FileKind], chosen: Sequence[Sheet]
) -> Iterator[Block]:
    """A file with no layout is read as if its layout had one block that states nothing."""
    anchors_of = cache(lambda sheet: Anchors(file, sheet, len(layout.blocks) > 1))
    for stated in layout.blocks or [StatedBlock(0)]:
        sheets, kind = _sheets_to_search_for_block(file, stated, chosen), stated.kind or layout.kind
        if stated.heading.strip() and sheets:
            blocks = [_locate_stated_block(file, stated, kind, list(map(anchors_of, sheets)))]
        else:
            asked = [kinds[kind]] if kind else list(kinds.values())
            blocks = [
                b
                for s in sheets
                for b in _blocks_of_likeliest_file_kind_unless_tied(file, s, asked)
            ]
        for block in blocks:
            if chosen or stated.sheet or stated.heading:
                block.certainty = CERTAIN
            block.set_stated_rules(stated.rules)
            block.all.state(layout.all | stated.all)
            yield block


def _why_sheet_is_unread(sheet: Sheet, layout: StatedLayout, chosen: Sequence[Sheet]) -> str:
    if chosen and sheet not in chosen:
        return "--sheet does not name it"
    if layout.blocks:
        return "the layout has no block for it"
    return "it is hidden" if sheet.hidden else "it has no table that Unders knows"


def place_blocks(
    file: File, layout: StatedLayout, kinds: Mapping[str, FileKind], chosen: Sequence[Sheet]
) -> None:
    """Finds the blocks on each of a file's sheets.

    `chosen` holds the sheets that --sheet names, which are read even if they are hidden.
    """
    blocks = list(_locate_or_guess_layout_blocks(file, layout, kinds, chosen))
    likely_sheets = {block.sheet for block in blocks if block.certainty > POSSIBLE}
    for sheet in file.sheets:
        is_read = sheet in likely_sheets or not likely_sheets
        on_sheet = [block for block in blocks if is_read and block.sheet is sheet]
        if len(on_sheet) > 1:
            file.cache_rows(sheet)
        assign_titles(on_sheet)
        file.blocks += on_sheet
        if _sheet_may_hold_data(sheet) and not (on_sheet or sheet in file.rival_kinds):
            file.unread_sheets[sheet] = _why_sheet_is_unread(sheet, layout, chosen)
