"""Writes a file's layout as TOML, with a comment on where each conclusion came from."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

from domain.values.names import fold, listed, tidy
from ledger.readers.cells import column_letters
from ledger.readers.layout.anchors import Anchors
from ledger.readers.layout.keys import toml_line, toml_value
from ledger.readers.layout.model import STATED, Block, File, Part

_LAYOUT_HEADER_COMMENT = """\
# How Unders reads {name}.
# Mend any line that is wrong. A line that starts with # is a suggestion: delete the # to use it.
# What you state here wins. Where you state nothing, Unders goes by the file's own words.
# Saved beside the file as {name}.layout.toml, it is used unasked."""
_EXAMPLE_BLOCKS_COMMENT = """\
# To read a table by year, mend and use these lines:
# [[block]]\n{sheet}# kind = "figures"\n# heading = "some text in its headings"
# labels = "A"\n# columns = "B:"\n# column_is = "year"\n# row_is = "item"\n# all.unit = "$"
# Or these, for a list with one figure a row:
# [[block]]\n{sheet}# kind = "entries"\n# heading = "some text in its headings"
# all = {{ account = "dppc", item = "expenditure", status = "actual" }}
# column."its heading".is = "year"\n# column."another heading".is = "name\""""
_SOURCE_IS_PLACE_OR_FLAG_PATTERN = re.compile(r"[A-Z]{1,3}[0-9]+$|the (?:sheet|file)|--")


def _toml_comment(text: str) -> str:
    return "# " + "".join(c if c.isprintable() else " " for c in tidy(text))


def _describe_setting_source(source: str) -> str:
    if source == STATED:
        return "stated"
    if _SOURCE_IS_PLACE_OR_FLAG_PATTERN.match(source):
        return f"from {source}"
    return source or "assumed"


def _toml_lines_for_settings(part: Part, *, is_unique: bool = False) -> Iterator[str]:
    prefix = part.toml_prefix(is_unique=is_unique)
    for key, (value, source) in part.settings.items():
        if key not in part.suggestions:  # Stating the guess would answer the question unseen.
            comment = _toml_comment(_describe_setting_source(source))
            yield f"{toml_line(prefix, key, value)}  {comment}"
    for key, (answer, question) in part.suggestions.items():
        yield _toml_comment(question)
        yield f"# {toml_line(prefix, key, answer)}"


def _toml_lines_for_rows_or_columns(parts: Sequence[Part]) -> Iterator[str]:
    """Parts that share a text share their lines too, if they have the same settings."""
    if not any(part.settings or part.suggestions for part in parts):
        return
    variants: dict[str, set[object]] = defaultdict(set)
    for part in parts:
        values = frozenset((key, setting.value) for key, setting in part.settings.items())
        variants[fold(part.text)].add((values, frozenset(part.suggestions)))
    for part in parts:
        goes_by_letter = fold(part.name) == fold(column_letters(part.at))
        needs_own_lines = len(variants[fold(part.text)]) > 1 and not goes_by_letter
        if needs_own_lines or part.occurrence == 1:
            yield from _toml_lines_for_settings(part, is_unique=needs_own_lines)


def _columns_as_letter_ranges(columns: Sequence[int]) -> str:
    """Writes columns 0, 1, 2 and 4 as A:C,E."""
    runs = [[at for _, at in run] for _, run in groupby(enumerate(columns), lambda p: p[1] - p[0])]
    return ",".join(":".join(map(column_letters, sorted({run[0], run[-1]}))) for run in runs)


def _toml_lines_for_block_position(block: Block, anchors: Anchors) -> Iterator[str]:
    if sheet := block.sheet.origin.sheet:
        yield f"sheet = {toml_value(sheet)}"
    yield f"heading = {toml_value(anchors.heading_for(block))}  # headings in row {block.top}"
    if len(block.headings) > 1:
        yield f"heading_rows = {len(block.headings)}"
    if until := anchors.until_for(block):
        yield f"until = {toml_value(until)}"
    yield f'labels = "{_columns_as_letter_ranges(block.labels)}"'
    last = "" if block.right is None else column_letters(block.right)
    yield f'columns = "{column_letters(block.left)}:{last}"'


def _toml_lines_for_block(block: Block, anchors: Anchors, kind_of_file: str) -> Iterator[str]:
    yield "\n[[block]]"
    if block.kind != kind_of_file:
        yield f"kind = {toml_value(block.kind)}"
    yield from _toml_lines_for_block_position(block, anchors)
    if keys := ", ".join(map(toml_value, block.column_is)):
        yield f"column_is = [{keys}]" if len(block.column_is) > 1 else f"column_is = {keys}"
    if block.row_is:
        yield f"row_is = {toml_value(block.row_is)}"
    yield from _toml_lines_for_settings(block.all)
    yield from _toml_lines_for_rows_or_columns(list(block.columns.values()))
    if block.is_streamed:
        yield from _toml_lines_for_rows_or_columns(block.questioned_rows)
        for text, rule in block.stated_rules.get("row", {}).items():
            yield from (toml_line(f"row.{toml_value(text)}", *pair) for pair in rule.items())
    else:
        yield from _toml_lines_for_rows_or_columns(block.rows)


def _toml_lines_for_whole_layout(file: File) -> Iterator[str]:
    name = _toml_comment(file.sheets[0].origin.file if file.sheets else file.path)[2:]
    yield _LAYOUT_HEADER_COMMENT.format(name=name)
    kinds = {block.kind for block in file.blocks}
    kind = kinds.pop() if len(kinds) == 1 and not file.rival_kinds else ""
    yield f"\nkind = {toml_value(kind)}" if kind else ""
    for key, value in file.defaults._asdict().items():
        if value is not None:
            yield f"{toml_line('defaults', key, str(value))}  # from --{key}"
    for key, names in file.aliases.items():
        yield from (toml_line(f"alias.{key}", old, new) for old, new in names.items())
    for sheet, group in groupby(file.blocks, lambda block: block.sheet):
        blocks = list(group)
        anchors = Anchors(file, sheet, len(blocks) > 1)
        for block in blocks:
            yield from _toml_lines_for_block(block, anchors, kind)
    yield from _toml_stubs_for_ambiguous_or_unread_sheets(file, name)


def _toml_stubs_for_ambiguous_or_unread_sheets(file: File, name: str) -> Iterator[str]:
    for sheet, rivals in file.rival_kinds.items():
        yield f"\n[[block]]\nsheet = {toml_value(sheet.origin.sheet or '')}"
        yield f"# It could be read as {listed(rivals, 'or')}. Choose one."
        yield from (f"# kind = {toml_value(rival)}" for rival in rivals)
    for sheet, why in file.unread_sheets.items():
        yield "\n" + _toml_comment(f"{sheet.origin.sheet or name} is not read, as {why}.")
        named = f"# sheet = {toml_value(sheet.origin.sheet)}\n" if sheet.origin.sheet else ""
        yield _EXAMPLE_BLOCKS_COMMENT.format(sheet=named)


def layout_text(file: File) -> str:
    return "\n".join(_toml_lines_for_whole_layout(file)) + "\n"
