"""Makes a file of proposed prices, and reads it back before it is handed over."""

import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from tempfile import TemporaryDirectory
from typing import Any

from domain.revenue.tariff_revenue import IMPORT_TARIFFS
from domain.values.findings import Finding, InputError, error, note
from domain.values.items import QUANTITY, TARIFF
from domain.values.names import fold, listed
from ledger.boundary.seals import BLANK_SEAL, sealed, sealed_workbook
from ledger.readers.pipeline import read_files
from ledger.readers.reading import Defaults
from ledger.reports.price_files.rows import Row, as_csv

_WHY_WORKBOOK_HAS_ONE_COMPONENT_A_ROW = (
    "The workbook has one component a row. With one tariff a row, some of its names or zeros "
    "would be read another way."
)


def _rows_that_import_would_read_from_file(content: bytes) -> list[Row]:
    """Reads a file as `import` would. A file that it would refuse gives no rows."""
    with TemporaryDirectory() as folder:
        with open(path := os.path.join(folder, "proposed"), "wb") as file:
            file.write(content)
        reading = read_files([path], Defaults(), lambda _: [])
    if reading.errors:
        return []
    rows: dict[tuple[str, str], dict[str, Any]] = defaultdict(lambda: dict.fromkeys(Row._fields))
    for entry in reading.entries:
        fields = {name: value for name, value in (entry.details or {}).items() if value is not None}
        fields |= {"distributor": entry.distributor, "year": entry.year}
        if entry.item == QUANTITY:
            fields["quantity"] = entry.value
        row = rows[entry.year, fold(entry.name)]
        for name in fields.keys() & row.keys():
            # A component has a price entry and a quantity entry. Where they differ, the price wins.
            if entry.item == TARIFF or row[name] is None:
                row[name] = fields[name]
    return [Row(**fields) for fields in rows.values()]


def _comparable_rows(rows: Iterable[Row]) -> dict[tuple[str, ...], object]:
    """Keys the rows by component, and drops what may be spelt another way and mean the same."""
    return {
        tuple(map(fold, (row.year, row.tariff_class, row.tariff, row.component))): (
            row._replace(tariff_class="", tariff="", component="", title="", measure=None),
            row.unit and row.quantity_unit,
        )
        for row in rows
    }


def _reads_back_unchanged(content: bytes, rows: Sequence[Row]) -> bool:
    return _comparable_rows(_rows_that_import_would_read_from_file(content)) == _comparable_rows(
        rows
    )


def _cannot_reimport_error(rows: Sequence[Row]) -> Finding:
    text = "These prices can't be written as a file that imports unchanged."
    if classless := dict.fromkeys(row.tariff for row in rows if not row.tariff_class):
        text = f"{text} Give a class for {listed(classless)}."
        return error(text, IMPORT_TARIFFS, code="class-lacking")
    text = (
        f"{text} Check their names and seasons, or run propose with no output file to see the "
        "prices."
    )
    return error(text, code="cannot-write")


def price_file(rows: Sequence[Row], as_workbook: bool) -> tuple[bytes, list[Finding]]:
    """Builds the file's bytes. A workbook of one year's prices has one tariff a row if it can."""
    findings = []
    if as_workbook:
        from ledger.reports.price_files.workbook import one_component_a_row, one_tariff_a_row

        if rows[0].year == rows[-1].year:
            if _reads_back_unchanged(content := sealed_workbook(one_tariff_a_row(rows)), rows):
                return content, []
            findings.append(note(_WHY_WORKBOOK_HAS_ONE_COMPONENT_A_ROW, code="price-file-shape"))
        content = sealed_workbook(one_component_a_row(rows))
    else:
        content = sealed(as_csv(rows, note=BLANK_SEAL))
    if not _reads_back_unchanged(content, rows):
        raise InputError(_cannot_reimport_error(rows))
    return content, findings
