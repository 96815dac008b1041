"""A cell beside a tariff's figures may say that they are not what their headings say."""

from collections.abc import Collection

from domain.values.names import fold
from ledger.readers.cells import Row
from ledger.readers.reading import Reading
from ledger.readers.tariffs.doubts import gst_objection, other_unit_in
from ledger.readers.tariffs.grids.choosing import Chosen
from ledger.readers.tariffs.grids.columns import Column, is_unit
from ledger.readers.tariffs.grids.headings import is_figure
from ledger.readers.tariffs.units import measure_of


def _objection(read: Collection[Column], heading: str, cell: str) -> str | None:
    measure = measure_of(cell) if is_unit(cell) else None
    is_priced = any(column.price_units for column in read)
    is_rival = measure and not is_priced and measure not in {column.measure for column in read}
    if is_rival or other_unit_in(cell, {column.unit for column in read}):
        return "The headings don't give that unit. Put this tariff under headings that do."
    if is_priced and fold(cell) == "indicative":
        return "Indicative prices are not recorded. Delete the row, or empty this cell."
    return gst_objection(heading, cell) if is_priced else None


def vet_row(chosen: Chosen, row: Row, reading: Reading) -> None:
    heading = chosen.block.heading
    titles = {at: role for role, at in heading.keys.items()}
    titles |= {column.at: column.heading for column in heading.columns}
    skipped = {column.at for column in heading.columns if column.has_unit or column.attribute}
    for at, cell in enumerate(row[1]):
        is_text = at not in skipped and cell.strip() and not is_figure(cell)
        if is_text and (why := _objection(chosen.years, titles.get(at, ""), cell)):
            title = titles.get(at) or "with no heading"
            reading.bad_cell(chosen.block.sheet.origin, row[0], at, title, cell, why)
