"""Finds the row of headings, and concludes what each column and title says."""

import re
from collections.abc import Iterator
from functools import lru_cache, partial
from typing import NamedTuple

from domain.values.findings import doubt, error
from domain.values.names import fold, listed, nearest, quoted
from domain.values.spelling import words_only
from ledger.readers.cells import Row, Sheet, UnusableCell
from ledger.readers.layout.model import CERTAIN, POSSIBLE, Block, File, Part
from ledger.readers.title_settings import FINDERS, infer_from_titles, settings_in_title
from ledger.readers.words import gst, units
from ledger.readers.words.notes import without_footnote_mark
from ledger.readers.words.statuses import without_status
from ledger.readers.words.years import without_years

# A title or a flag fills these in only where a row has a use for them, and leaves them out.
FILLED_IN = ("distributor", "year", "account", "status", "unit")

STANDING = "standing"  # A layout may say that a column holds Posted or Cancelled.

_FEWEST_KNOWN_HEADINGS = 4  # With so many headings, a row that lacks a required one is told which.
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


class Shape(NamedTuple):
    """The columns of one kind of file."""

    kind: str  # This is the kind's name in a layout.
    called: str  # A message calls the file this, as in "an entries file".
    required: tuple[str, ...]
    optional: tuple[str, ...]
    numeric: tuple[str, ...]
    money: tuple[str, ...] = ()  # GST, a currency or real terms would change these.

    @property
    def names(self) -> tuple[str, ...]:
        return (*self.required, *self.optional)

    def name_of(self, heading: str) -> str | None:
        """Gives the name of the column that a heading stands for.

        The heading of a figure may also give its status and year, as in `Actual amount`.
        """
        if (name := heading_name(heading)) in self.required or name in self.optional:
            return name
        name = _name_without_year_or_status(heading)
        return name if name in self.numeric else None


@lru_cache(maxsize=4096)
def heading_name(cell: str) -> str:
    """`Value ($'000)`, `Cap ex GST` and `X factor` become `value`, `cap` and `x_factor`."""
    bare = (
        re.sub(r"\(.*?\)|\[.*?\]|\$.*|%", "", fold(without_footnote_mark(cell)))
        if len(cell) < 80
        else ""
    )
    name = (gst.words_without_gst(bare) if "gst" in bare else words_only(bare)).replace(" ", "_")
    return _COLUMN_BY_SYNONYM.get(name, name)


@lru_cache(maxsize=4096)
def _name_without_year_or_status(cell: str) -> str:
    return heading_name(without_status(without_years(cell))) if " " in cell[:80] else ""


@lru_cache(maxsize=256)
def units_headed(heading: str) -> tuple[str, ...]:
    """Gives a scale of money, a price's unit such as c/day, or %."""
    if scales := units.money_units_in(heading) - {"$"}:
        return tuple(sorted(scales))
    if found := [each for each in units.split_units(heading)[1] if units.is_price_unit(each)]:
        return tuple(map(units.normalise_price_unit, found[:1]))
    return (units.PERCENT,) if units.names_percent(heading) and "$" not in heading else ()


def block_under(file: File, sheet: Sheet, shape: Shape, header: Row, certainty: int) -> Block:
    """Makes the block that lies under a row of headings.

    A row of units under the headings is a part of them.
    """
    below = next((row for row in sheet.first_rows() if row[0] > header[0]), header)
    filled = [cell for cell in below[1] if cell.strip()]
    has_units = all(units.is_unit(cell) or units.quantity_unit_of(cell) for cell in filled)
    headings = [header, below] if has_units else [header]
    return Block(shape.kind, file, sheet, headings, [], 0, certainty=certainty)


def find_block(shape: Shape, file: File, sheet: Sheet) -> list[Block]:
    near = []
    for row in sheet.first_rows():
        names = set(map(shape.name_of, row[1])) - {None}
        if names >= set(shape.required):
            return [block_under(file, sheet, shape, row, CERTAIN)]
        fewest = min(_FEWEST_KNOWN_HEADINGS, max(len(shape.required) - 1, len(shape.names) // 2))
        if len(names) >= fewest and (names & set(shape.required) or len(names) > fewest):
            near.append(row)
    return [block_under(file, sheet, shape, row, POSSIBLE) for row in near[:1]]


def heading_of(column: Part) -> str:
    """Gives a column's whole heading.

    A unit that stands under a heading is put in brackets after it.
    """
    first, *below = [text.strip() for text in column.texts if text.strip()] or [""]
    if not all(units.is_unit(text) or units.quantity_unit_of(text) for text in below):
        return column.text
    return " ".join([first, *(f"({each.strip('()')})" for each in below)])


def named_columns(block: Block) -> dict[str, Part]:
    columns = (column for column in block.columns.values() if column.get("use") != "ignore")
    return {
        column.get("is") or column.name: column
        for column in columns
        if column.get("is") or column.get("component")
    }


def name_columns(block: Block) -> list[Part]:
    """Gives the columns that make up each row's name. A layout may join several."""
    stated = (c for c in block.columns.values() if c.is_stated("is") and c.get("use") != "ignore")
    return [column for column in stated if column.get("is") == "name"]


def agrees_with_flag(block: Block, part: Part, key: str, value: str) -> bool:
    """Says whether a title agrees with a flag.

    Where a title and a flag differ, the flag is followed, and the user is told.
    """
    flag = getattr(block.file.defaults, key, None)
    if flag is None or str(flag) == value or block.all.is_stated(key):
        return True
    question = f"a title gives the {key} as {value}, but --{key} {flag} is used."
    block.ask(part, question, code="flag-differs", make=doubt, **{key: value})
    return False


def _column_has_no_role_yet(column: Part) -> bool:
    return not (column.get("is") or column.get("component"))


def _match_headings_to_known_columns(block: Block, shape: Shape) -> None:
    """Concludes which of the known columns each heading names.

    Of a figure that is given with and without GST, the one without is read.
    """
    columns = [each for each in block.columns.values() if each.get("use") != "ignore"]
    stated = {column.get("is") for column in block.columns.values()}
    plain = {heading_name(column.text) for column in columns}
    names = {
        each: shape.name_of(heading_of(each)) for each in filter(_column_has_no_role_yet, columns)
    }
    untaxed = {
        name for each, name in names.items() if gst.gst_basis_in(each.text) == {gst.EXCLUDED}
    }
    for column, name in names.items():
        if not name:
            continue
        if name in untaxed and gst.gst_basis_in(column.text) == {gst.INCLUDED}:
            block.leave_out(column, "it includes GST, and another column does not")
        elif name not in stated and (name == heading_name(column.text) or name not in plain):
            block.infer(column, **{"is": name})


def _refuse_faulty_headings(block: Block, shape: Shape) -> None:
    named = named_columns(block)
    for column in (each for each in block.columns.values() if each.get("is")):
        name, broken = (
            column.get("is"),
            [text for text in column.texts if type(text) is UnusableCell],
        )
        if name not in (*shape.names, STANDING):
            text = f"{shape.called} has no {name}. Its columns are {listed(shape.names, most=20)}."
            block.report(error, block.place_of(column), text, code="bad-layout")
        elif broken:
            text = f"the heading {quoted(column.text)} can't be used. {broken[0].why}"
            block.report(error, block.place_of(column), text, code="bad-heading")
        elif named.get(name, column) is not column and column not in name_columns(block):
            question = f"the heading {name} stands twice. Leave one out."
            block.ask(column, question, code="bad-heading", use="ignore")


def _unknown_columns(block: Block) -> Iterator[Part]:
    columns = block.columns.values()
    known = named_columns(block).values()
    return (c for c in columns if c.text and not (c in known or c.get("is") or c.get("use")))


def _leave_out_unknown_columns(block: Block, shape: Shape) -> None:
    absent = [name for name in shape.names if name not in named_columns(block)]
    for column in _unknown_columns(block):
        name = heading_name(column.text)
        close = [each for each in nearest(name, absent, cutoff=0.74) if len(name) <= len(each) + 2]
        if close:
            question = f"the heading {quoted(column.text)} is unknown. Did you mean {close[0]}?"
            lines = {"is": close[0], "use": "ignore"}
            block.ask(column, question, code="bad-heading", make=error, **lines)
        else:
            block.leave_out(column, "no such heading is known")
            block.suggest(column, "If it never changes what a figure means:", use="ignore")
    if lacks := [name for name in shape.required if name in absent and not block.all.get(name)]:
        text = (
            f"the headings lack {listed(lacks)}. The columns of {shape.called} are "
            f"{listed(shape.names, most=20)}. To name one, in the layout: "
            f'column."its heading".is = "{lacks[0]}"'
        )
        block.report(error, block.place(), text, code="bad-heading")
        block.needs_answer = True


def describe_columns(block: Block, shape: Shape) -> None:
    _match_headings_to_known_columns(block, shape)
    _refuse_faulty_headings(block, shape)
    _leave_out_unknown_columns(block, shape)
    for name, column in named_columns(block).items():
        if name in shape.numeric and shape.money:
            heading = heading_of(column)
            said = {
                key: each for key, each in settings_in_title(heading).items() if key in shape.names
            }
            unit = found[0] if len(found := units_headed(heading)) == 1 else None
            block.infer(column, **(said | {"unit": unit}))


def describe_block(shape: Shape, block: Block) -> None:
    """Concludes what a block's columns and titles say.

    The nearest title fills in what no column gives.
    """
    describe_columns(block, shape)
    wanted = [key for key in FINDERS if key in shape.names and key not in named_columns(block)]
    infer_from_titles(block, wanted, partial(agrees_with_flag, block, block.all))
