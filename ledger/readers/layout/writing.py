"""Writes a file's layout as TOML, with a comment on where each conclusion came from."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby

from domain.values.names import fold, listed, tidy
from ledger.readers.cells import column_letters
from ledger.readers.layout.anchors import Anchors
from ledger.readers.layout.keys import toml_line, toml_string
from ledger.readers.layout.model import ASSUMED, STATED, Block, File, Part

_PREFACE = """\
# How Unders reads {name}.
# Mend any line that is wrong. A line that starts with # is a suggestion: delete the # to use it.
# What you state here wins. Where you state nothing, Unders goes by the file's own words.
# Saved beside the file as {name}.layout.toml, it is used unasked."""
_BLOCKS_TO_FILL_IN = """\
# To read a table by year, mend and use these lines:
# [[block]]\n{sheet}# kind = "figures"\n# heading = "some text in its headings"
# labels = "A"\n# columns = "B:"\n# column_is = "year"\n# row_is = "item"\n# all.unit = "$"
# Or these, for a list with one figure a row:
# [[block]]\n{sheet}# kind = "entries"\n# heading = "some text in its headings"
# all = {{ account = "dppc", item = "expenditure", status = "actual" }}
# column."its heading".is = "year"\n# column."another heading".is = "name\""""
_NAMES_A_PLACE = re.compile(r"[A-Z]{1,3}[0-9]+$|the (?:sheet|file)|--")


def _toml_comment(text: str) -> str:
    return "# " + "".join(c if c.isprintable() else " " for c in tidy(text))


def _source_of_setting_in_words(source: str) -> str:
    if source == STATED:
        return "stated"
    return f"from {source}" if _NAMES_A_PLACE.match(source) else source or ASSUMED


def _toml_lines_for_row_or_column(part: Part, has_namesakes: bool) -> Iterator[str]:
    prefix = part.unique_toml_prefix if has_namesakes else part.toml_prefix
    for key, said in part.settings.items():
        if key not in part.suggestions:  # Stating the guess would answer the question unseen.
            comment = _toml_comment(_source_of_setting_in_words(said.source))
            yield f"{toml_line(prefix, key, said.value)}  {comment}"
    for key, asked in part.suggestions.items():
        yield _toml_comment(asked.source)
        yield f"# {toml_line(prefix, key, asked.value)}"


def _toml_lines_for_all_rows_or_columns(parts: Sequence[Part]) -> Iterator[str]:
    """Yields the layout's lines for a block's rows, or for its columns.

    Rows or columns that share a text share their lines too, if the same is said of each.
    """
    if not any(part.settings or part.suggestions for part in parts):
        return
    meanings: dict[str, set[object]] = {}
    for part in parts:
        said = frozenset((key, each.value) for key, each in part.settings.items())
        meanings.setdefault(fold(part.text), set()).add((said, frozenset(part.suggestions)))
    for part in parts:
        differ = len(meanings[fold(part.text)]) > 1 and fold(part.name) != fold(
            column_letters(part.at)
        )
        if differ or part.occurrence == 1:
            yield from _toml_lines_for_row_or_column(part, differ)


def _columns_as_letter_ranges(columns: Sequence[int]) -> str:
    runs = [[at for _, at in run] for _, run in groupby(enumerate(columns), lambda p: p[1] - p[0])]
    return ",".join(":".join(map(column_letters, sorted({run[0], run[-1]}))) for run in runs)


def _toml_lines_for_block(block: Block, anchors: Anchors, kind: str) -> Iterator[str]:
    yield "\n[[block]]"
    yield from [f"kind = {toml_string(block.kind)}"] if block.kind != kind else []
    yield from [f"sheet = {toml_string(name)}"] if (name := block.sheet.origin.sheet) else []
    yield f"heading = {toml_string(anchors.heading_for(block))}  # headings in row {block.top}"
    yield from [f"heading_rows = {len(block.headings)}"] if block.headings[1:] else []
    yield from [f"until = {toml_string(until)}"] if (until := anchors.until_for(block)) else []
    yield f'labels = "{_columns_as_letter_ranges(block.labels)}"'
    last = "" if block.right is None else column_letters(block.right)
    yield f'columns = "{column_letters(block.left)}:{last}"'
    if levels := ", ".join(map(toml_string, block.column_is)):
        yield f"column_is = {f'[{levels}]' if block.column_is[1:] else levels}"
    yield from [f"row_is = {toml_string(block.row_is)}"] if block.row_is else []
    yield from _toml_lines_for_row_or_column(block.all, False)
    yield from _toml_lines_for_all_rows_or_columns(list(block.columns.values()))
    if not block.is_streamed:
        yield from _toml_lines_for_all_rows_or_columns(block.rows)
    else:
        yield from _toml_lines_for_all_rows_or_columns(block.questioned_rows)
        for text, rule in block.stated_rules.get("row", {}).items():
            yield from (toml_line(f"row.{toml_string(text)}", *each) for each in rule.items())


def _toml_lines_for_file(file: File) -> Iterator[str]:
    name = _toml_comment(file.sheets[0].origin.file if file.sheets else file.path)[2:]
    yield _PREFACE.format(name=name)
    kinds = Counter(block.kind for block in file.blocks)
    kind = next(iter(kinds)) if len(kinds) == 1 and not file.rival_kinds else ""
    yield f"\nkind = {toml_string(kind)}" if kind else ""
    for key, value in file.defaults._asdict().items():
        if value is not None:
            yield f"{toml_line('defaults', key, str(value))}  # from --{key}"
    for key, names in file.aliases.items():
        yield from (toml_line(f"alias.{key}", old, new) for old, new in names.items())
    for sheet, group in groupby(file.blocks, lambda block: block.sheet):
        blocks = list(group)
        anchors = Anchors(file, sheet, len(blocks) > 1)
        yield from (
            line for block in blocks for line in _toml_lines_for_block(block, anchors, kind)
        )
    yield from _toml_stubs_for_unclear_or_unread_sheets(file, name)


def _toml_stubs_for_unclear_or_unread_sheets(file: File, name: str) -> Iterator[str]:
    for sheet, rivals in file.rival_kinds.items():
        yield f"\n[[block]]\nsheet = {toml_string(sheet.origin.sheet or '')}"
        yield f"# It could be read as {listed(rivals, 'or')}. Choose one."
        yield from (f"# kind = {toml_string(rival)}" for rival in rivals)
    for sheet, why in file.unread_sheets.items():
        yield "\n" + _toml_comment(f"{sheet.origin.sheet or name} is not read, as {why}.")
        named = f"# sheet = {toml_string(sheet.origin.sheet)}\n" if sheet.origin.sheet else ""
        yield _BLOCKS_TO_FILL_IN.format(sheet=named)


def layout_text(file: File) -> str:
    return "\n".join(_toml_lines_for_file(file)) + "\n"
