"""Places a file's blocks: where the user's layout says, or else where the guessers propose."""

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


def _guess_blocks_and_note_ties(file: File, sheet: Sheet, kinds: Sequence[FileKind]) -> list[Block]:
    """Guesses the blocks on a sheet.

    Every guesser is asked. The surest wins, and a tie is left for the user to settle.
    """
    proposals = [blocks for kind in kinds if (blocks := kind.find_blocks(file, sheet))]
    sureness = [max(block.certainty for block in blocks) for blocks in proposals]
    best = [each for each, sure in zip(proposals, sureness, strict=True) if sure == max(sureness)]
    if best[1:]:
        if max(sureness) > POSSIBLE:
            file.rival_kinds[sheet] = [blocks[0].kind for blocks in best]
        return []
    return best[0] if best else []


def _layout_misfit_error(file: File, stated: StatedBlock, text: str) -> InputError:
    text = f"{file.layout_path}, block {stated.number}: {text}"
    return InputError(error(text, code="bad-layout", place=Place(file.layout_path)))


def _locate_stated_block(
    file: File, stated: StatedBlock, kind: str, anchors: Sequence[Anchors]
) -> Block:
    if not kind:
        raise _layout_misfit_error(file, stated, 'it needs a kind, as in kind = "figures".')
    found = [block for each in anchors if (block := each.locate(stated, kind))]
    if found[1:]:
        names = listed(quoted(block.sheet.origin.sheet or "") for block in found)
        raise _layout_misfit_error(
            file, stated, f'it fits the sheets {names}. Say which, with sheet = "...".'
        )
    if not found:
        raise _layout_misfit_error(
            file,
            stated,
            f"{file.path} has no table under the text {quoted(stated.heading)}. Set heading to "
            "some text in the table's title or headings, and columns to those of its figures.",
        )
    return found[0]


def _has_cells(sheet: Sheet) -> bool:
    return bool(sheet.row_count or sheet.delimiter)


def _sheets_to_search_for_block(
    file: File, stated: StatedBlock, chosen: Sequence[Sheet]
) -> Sequence[Sheet]:
    if stated.sheet:
        return [s for s in sheets_named(file, [stated.sheet]) if not chosen or s in chosen]
    return chosen or [sheet for sheet in file.sheets if _has_cells(sheet) and not sheet.hidden]


def _locate_or_guess_layout_blocks(
    file: File, layout: StatedLayout, kinds: Mapping[str, FileKind], chosen: Sequence[Sheet]
) -> Iterator[Block]:
    """Yields the blocks that the layout asks for.

    A file with no layout is read as if it had one block that states nothing.
    """
    anchors_of = cache(lambda sheet: Anchors(file, sheet, len(layout.blocks) > 1))
    for stated in layout.blocks or [StatedBlock(0)]:
        sheets, kind = _sheets_to_search_for_block(file, stated, chosen), stated.kind or layout.kind
        if stated.heading.strip() and sheets:
            blocks = [_locate_stated_block(file, stated, kind, list(map(anchors_of, sheets)))]
        else:
            asked = [kinds[kind]] if kind else list(kinds.values())
            blocks = [
                block
                for sheet in sheets
                for block in _guess_blocks_and_note_ties(file, sheet, asked)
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
    likely = {block.sheet for block in blocks if block.certainty > POSSIBLE}
    for sheet in file.sheets:
        own = [b for b in blocks if b.sheet is sheet and (sheet in likely or not likely)]
        if own[1:]:
            file.cache_rows(sheet)
        assign_titles(own)
        file.blocks += own
        if _has_cells(sheet) and not (own or sheet in file.rival_kinds):
            file.unread_sheets[sheet] = _why_sheet_is_unread(sheet, layout, chosen)
