"""The row of headings of a file that has one record a row."""

import re
from functools import lru_cache
from typing import NamedTuple

from domain.values.findings import warning
from domain.values.names import fold, listed, nearest, quoted
from ledger.readers.cells import Broken, Row, Sheet
from ledger.readers.qualifiers import objection, unheeded
from ledger.readers.reading import Reading
from ledger.readers.tariffs.words import EXCLUDED, INCLUDED, gst_in, without_gst

_SYNONYMS = {
    "amount": "value",
    "units": "unit",
    "unit_of_measure": "unit",
    "uom": "unit",
    "notes": "note",
    "dnsp": "distributor",
    "distributor_name": "distributor",
    "regulatory_year": "year",
    "financial_year": "year",
    "tariff_class": "class",
    "tuos": "dppc",
    "qty": "quantity",
    "xfactor": "x_factor",
    "price_cap": "cap",
    "billing_month": "month",
    "mth": "month",
}


class Layout(NamedTuple):
    name: str
    required: tuple[str, ...]
    optional: tuple[str, ...]
    numeric: tuple[str, ...]
    vetted: bool = False  # what is written around its figures is checked for it, not by its reader

    @property
    def headings(self) -> tuple[str, ...]:
        return (*self.required, *self.optional)


@lru_cache(maxsize=4096)
def heading(cell: str) -> str:
    """`Value ($'000)`, `Cap ex GST` and `X factor` become `value`, `cap` and `x_factor`."""
    bare = re.sub(r"\(.*?\)|\[.*?\]|\$.*|%", "", fold(cell))
    name = "_".join(re.findall(r"[^\W_]+", bare))
    if (plain := without_gst(bare)) in ("value", "amount", "cap", "price cap", "price"):
        name = plain.replace(" ", "_")
    return _SYNONYMS.get(name, name)


def _names(cells: list[str], layout: Layout) -> list[str]:
    """Of a figure given with and without GST, the one without is read."""
    without = {heading(cell) for cell in cells if layout.vetted and gst_in(cell) == {EXCLUDED}}
    return [
        "with_gst" if heading(cell) in without and gst_in(cell) == {INCLUDED} else heading(cell)
        for cell in cells
    ]


def _faults(names: list[str], cells: list[str], layout: Layout) -> list[str]:
    faults = [
        f"the heading {name} stands twice. Keep one."
        for name in layout.headings
        if names.count(name) > 1
    ]
    absent = [name for name in layout.headings if name not in names]
    for name, cell in zip(names, cells, strict=True):
        if name in layout.headings:
            why = cell.why if isinstance(cell, Broken) else None
            if layout.vetted and name in layout.numeric:
                why = why or objection(cell)
            if why:
                faults.append(f"the heading {quoted(cell)} can't be used. {why}")
        elif close := [
            each for each in nearest(name, absent, cutoff=0.74) if len(name) <= len(each) + 2
        ]:
            faults.append(
                f"the heading {quoted(cell)} is unknown. Did you mean {close[0]}? If not, "
                "rename it."
            )
    if lacks := [name for name in layout.required if name in absent]:
        faults.append(
            f"the headings lack {listed(lacks)}. The columns of {layout.name} are "
            f"{listed(layout.headings, most=20)}."
        )
    return faults


def columns_of(
    sheet: Sheet, header: Row, layout: Layout, reading: Reading
) -> dict[str, int] | None:
    """Where each known heading stands, or None once their faults are reported."""
    number, cells = header
    names = _names(cells, layout)
    for text in (faults := _faults(names, cells, layout)):
        reading.problem(sheet.origin, number, text)
    if faults:
        return None
    columns = {name: names.index(name) for name in layout.headings if name in names}
    said = [
        f"the heading {quoted(cells[at])} is read as plain {name}, without {quoted(rest)}."
        for name, at in columns.items()
        if layout.vetted and name in layout.numeric and (rest := unheeded(cells[at]))
    ]
    if ignored := [c for at, c in enumerate(cells) if c.strip() and at not in columns.values()]:
        said.append(f"these columns are not read: {listed(map(quoted, ignored))}.")
    said_here = [warning(f"{sheet.origin}: {text}") for text in said]
    for finding in (*said_here, *sheet.warnings(columns.values())):
        reading.warnings += [finding] * (finding not in reading.warnings)
    return columns
