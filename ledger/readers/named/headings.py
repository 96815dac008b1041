"""Finds a file's row of headings, and works out which known column each heading names."""

import re
from functools import lru_cache, partial
from typing import NamedTuple

from domain.values.findings import doubt, error
from domain.values.names import fold, listed, nearest, quoted
from domain.values.spelling import words_only
from ledger.readers.cells import Row, Sheet, UnusableCell
from ledger.readers.layout.keys import IGNORE
from ledger.readers.layout.model import CERTAIN, POSSIBLE, Block, File, Part
from ledger.readers.title_settings import FINDERS, infer_from_titles, settings_in_title
from ledger.readers.words import gst, units
from ledger.readers.words.notes import without_footnote_mark
from ledger.readers.words.statuses import without_status
from ledger.readers.words.years import without_years

POSTING_STATE = "standing"  # A layout gives this name to a column that holds Posted or Cancelled.

# A row with this many known headings is taken for the headings, though it lacks a required one.
_ENOUGH_KNOWN_HEADINGS_FOR_HEADING_ROW = 4
_HEADING_LENGTH_LIMIT = 80
_COLUMN_BY_SYNONYM = {
    spelling.replace(" ", "_"): name
    for name, spellings in {
        "value": ("amount",),
        "unit": ("units", "unit of measure", "uom"),
        "note": ("notes",),
        "distributor": ("dnsp", "distributor name"),
        "year": ("regulatory year", "financial year"),
        "month": ("billing month", "mth"),
        "sign": ("dr cr", "cr dr", "debit credit", "credit debit", "d c"),
        "class": ("tariff class", "network tariff class", "customer class"),
        "tariff": ("network tariff", "tariff code", "network tariff code", "code", "ntc"),
        "customer": ("customer name", "typical customer"),
        "quantity": ("qty",),
        "x_factor": ("xfactor",),
        "cap": ("price cap",),
    }.items()
    for spelling in spellings
}


class Schema(NamedTuple):
    """Lists the columns of one kind of file."""

    kind: str  # A layout calls the kind by this name.
    description: str  # A message calls the file this, as in "an entries file".
    required: tuple[str, ...]
    optional: tuple[str, ...]
    numeric: tuple[str, ...]
    money: tuple[str, ...] = ()  # GST, a currency or real terms would change these columns.

    @property
    def names(self) -> tuple[str, ...]:
        return (*self.required, *self.optional)

    def column_for(self, heading: str) -> str | None:
        """Gives the name of the column that a heading stands for.

        The heading of a figure may also give its status and year, as in `Actual amount`.
        """
        if (name := heading_name(heading)) in self.required or name in self.optional:
            return name
        name = _name_without_year_or_status(heading)
        return name if name in self.numeric else None


@lru_cache(maxsize=4096)
def heading_name(cell: str) -> str:
    """Turns `Value ($'000)`, `Cap ex GST` and `X factor` into `value`, `cap` and `x_factor`."""
    if len(cell) >= _HEADING_LENGTH_LIMIT:
        return ""
    bare = re.sub(r"\(.*?\)|\[.*?\]|\$.*|%", "", fold(without_footnote_mark(cell)))
    name = (gst.words_without_gst(bare) if "gst" in bare else words_only(bare)).replace(" ", "_")
    return _COLUMN_BY_SYNONYM.get(name, name)


@lru_cache(maxsize=4096)
def _name_without_year_or_status(cell: str) -> str:
    has_several_words = " " in cell[:_HEADING_LENGTH_LIMIT]
    return heading_name(without_status(without_years(cell))) if has_several_words else ""


def block_under(file: File, sheet: Sheet, schema: Schema, header: Row, certainty: int) -> Block:
    """Makes the block that lies under a row of headings, to which a row of units may belong."""
    below = next((row for row in sheet.first_rows if row[0] > header[0]), header)
    has_units = all(units.is_unit_or_count(cell) for cell in below[1] if cell.strip())
    headings = [header, below] if has_units else [header]
    return Block(schema.kind, file, sheet, headings, [], 0, certainty=certainty)


def find_block(schema: Schema, file: File, sheet: Sheet) -> list[Block]:
    """Finds the row with all the required headings, or else the first that comes close."""
    required, near_matches = set(schema.required), []
    fewest = min(
        _ENOUGH_KNOWN_HEADINGS_FOR_HEADING_ROW, max(len(required) - 1, len(schema.names) // 2)
    )
    for row in sheet.first_rows:
        names = set(map(schema.column_for, row[1])) - {None}
        if names >= required:
            return [block_under(file, sheet, schema, row, CERTAIN)]
        if len(names) >= fewest and (names & required or len(names) > fewest):
            near_matches.append(row)
    return [block_under(file, sheet, schema, row, POSSIBLE) for row in near_matches[:1]]


def full_heading(column: Part) -> str:
    """Gives a column's heading, with any unit that stands under it in brackets."""
    first, *below = [text.strip() for text in column.texts if text.strip()] or [""]
    if not all(map(units.is_unit_or_count, below)):
        return column.text
    return " ".join([first, *(f"({unit.strip('()')})" for unit in below)])


def _columns_not_ignored(block: Block) -> list[Part]:
    return [column for column in block.columns.values() if column.get("use") != IGNORE]


def _is_column_identified(column: Part) -> bool:
    return bool(column.get("is") or column.get("component"))


def named_columns(block: Block) -> dict[str, Part]:
    """Gives the columns that are read, each by its known name or else by its heading."""
    columns = filter(_is_column_identified, _columns_not_ignored(block))
    return {column.get("is") or column.name: column for column in columns}


def stated_name_columns(block: Block) -> list[Part]:
    """Gives the columns that a layout says make up each row's name. It may join several."""
    return [c for c in _columns_not_ignored(block) if c.is_stated("is") and c.get("is") == "name"]


def doubt_unless_flag_agrees(block: Block, part: Part, key: str, value: str) -> bool:
    """Says whether a title's value may be used. A flag that differs wins, and raises a doubt."""
    flag = getattr(block.file.defaults, key, None)
    if flag is None or str(flag) == value or block.all.is_stated(key):
        return True
    question = f"a title gives the {key} as {value}, but --{key} {flag} is used."
    block.ask(part, question, code="flag-differs", make=doubt, **{key: value})
    return False


def _identify_columns_preferring_ex_gst(block: Block, schema: Schema) -> None:
    """Of a figure that is given both with and without GST, only the one without is read."""
    columns = _columns_not_ignored(block)
    stated = {column.get("is") for column in block.columns.values()}
    exact = {heading_name(column.text) for column in columns}
    names = {c: schema.column_for(full_heading(c)) for c in columns if not _is_column_identified(c)}
    ex_gst = {name for c, name in names.items() if gst.gst_basis_in(c.text) == {gst.EXCLUDED}}
    for column, name in names.items():
        if not name:
            continue
        if name in ex_gst and gst.gst_basis_in(column.text) == {gst.INCLUDED}:
            block.leave_out(column, "it includes GST, and another column does not")
        elif name not in stated and (name == heading_name(column.text) or name not in exact):
            block.infer(column, **{"is": name})


def _refuse_faulty_headings(block: Block, schema: Schema) -> None:
    named = named_columns(block)
    for column in block.columns.values():
        if not (name := column.get("is")):
            continue
        if name not in (*schema.names, POSTING_STATE):
            known = listed(schema.names, most=20)
            text = f"{schema.description} has no {name}. Its columns are {known}."
            block.report(error, block.place_of(column), text, code="bad-layout")
        elif unusable := [text for text in column.texts if type(text) is UnusableCell]:
            text = f"the heading {quoted(column.text)} can't be used. {unusable[0].why}"
            block.report(error, block.place_of(column), text, code="bad-heading")
        elif named.get(name, column) is not column and column not in stated_name_columns(block):
            question = f"the heading {name} appears twice. Leave one out."
            block.ask(column, question, code="bad-heading", use=IGNORE)


def _leave_out_or_query_unknown_column(block: Block, column: Part, absent: list[str]) -> None:
    name = heading_name(column.text)
    close = [known for known in nearest(name, absent, cutoff=0.74) if len(name) <= len(known) + 2]
    if close:
        question = f"the heading {quoted(column.text)} is unknown. Did you mean {close[0]}?"
        answers = {"is": close[0], "use": IGNORE}
        block.ask(column, question, code="bad-heading", make=error, **answers)
    else:
        block.leave_out(column, "no such heading is known")
        block.suggest(column, "If it never changes what a figure means:", use=IGNORE)


def _refuse_missing_columns(block: Block, schema: Schema, absent: list[str]) -> None:
    if missing := [name for name in schema.required if name in absent and not block.all.get(name)]:
        text = (
            f"the headings lack {listed(missing)}. The columns of {schema.description} are "
            f"{listed(schema.names, most=20)}. To name one, in the layout: "
            f'column."its heading".is = "{missing[0]}"'
        )
        block.report(error, block.place(), text, code="bad-heading")
        block.needs_answer = True


def describe_columns(block: Block, schema: Schema) -> None:
    _identify_columns_preferring_ex_gst(block, schema)
    _refuse_faulty_headings(block, schema)
    named = named_columns(block)
    absent = [name for name in schema.names if name not in named]
    for column in block.columns.values():
        if column.text and not (column in named.values() or column.get("is") or column.get("use")):
            _leave_out_or_query_unknown_column(block, column, absent)
    _refuse_missing_columns(block, schema, absent)
    for name, column in named.items():
        if name in schema.numeric and schema.money:
            heading = full_heading(column)
            settings = {k: v for k, v in settings_in_title(heading).items() if k in schema.names}
            choices = units.units_in_heading(heading)
            block.infer(column, **(settings | {"unit": choices[0] if len(choices) == 1 else None}))


def describe_block(schema: Schema, block: Block) -> None:
    """Works out what a block's columns are, and takes from its titles what no column gives."""
    describe_columns(block, schema)
    wanted = [key for key in FINDERS if key in schema.names and key not in named_columns(block)]
    infer_from_titles(block, wanted, partial(doubt_unless_flag_agrees, block, block.all))
