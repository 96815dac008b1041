"""Reads the CPI as published: the ABS's workbook or Data API, or the Reserve Bank's table G1."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from domain.model.entries import Entry
from domain.revenue.rates import LAST_QUARTER_OF_OLD_BASE, NEW_BASE, OLD_BASE
from domain.values.findings import error
from domain.values.items import ACTUAL
from domain.values.names import fold, quoted
from domain.values.years import parse_quarter
from ledger.readers.cells import Sheet
from ledger.readers.kind import FileKind, ImportJob
from ledger.readers.layout.keys import IGNORE
from ledger.readers.layout.model import CERTAIN, POSSIBLE, Block, File, Part, cell_at
from ledger.readers.named.headings import heading_name, named_columns
from ledger.readers.numbers import parse_amount
from ledger.readers.words.notes import ABSENT, why_no_figure
from ledger.readers.words.years import possible_dates

# The ABS's quarterly series for all groups is averaged over the eight capital cities.
_ABS_SERIES_ID = "A2325846C"
_RBA_SERIES_ID = "GCPIAG"  # The Reserve Bank's table G1 gives the same series this name.
_CPI_SERIES_IDS = (fold(_ABS_SERIES_ID), fold(_RBA_SERIES_ID))
_ABS_API_CODES_FOR_CPI = {"measure": "1", "index": "10001", "tsest": "10", "region": "50"}
_MONTHLY_SERIES_REFUSAL = (
    "A month is not a quarter. Download the quarterly series, in workbook 6401017."
)

# These ABS figures are on the 2011-12 base. They are enough to tell one base from the other.
_JUNE_CPI_FOR_DETECTING_INDEX_BASE = {
    2012: 100.4,
    2015: 107.5,
    2020: 114.4,
    2022: 126.1,
    2023: 133.7,
    2025: 141.7,
    2026: 147.3,
}
_NEW_BASE_INDEX_DIVIDED_BY_OLD = 0.6946


class _QuarterlyIndex(NamedTuple):
    quarter: str
    level: Decimal
    row: int


def _api_column_name(heading: str) -> str:
    """Gives a column's name without its label, as the API may write `TIME_PERIOD: Time Period`."""
    return heading_name(heading.partition(":")[0])


def _find_cpi_table(file: File, sheet: Sheet) -> list[Block]:
    """Finds the table in an ABS or Reserve Bank download, by its row of headings.

    A sheet of other series is a near match, so that the refusal can say what to download.
    """
    for number, cells in sheet.first_rows:
        is_api = "obs_value" in fold(" ".join(cells))  # This spares most rows the slower test.
        is_api = is_api and {"time_period", "obs_value"} <= set(map(_api_column_name, cells))
        if is_api or fold(next(filter(str.strip, cells))) == "series id":
            has_cpi = is_api or any(fold(cell) in _CPI_SERIES_IDS for cell in cells)
            certainty = CERTAIN if has_cpi else POSSIBLE
            return [Block("cpi", file, sheet, [(number, cells)], [], 0, certainty=certainty)]
    return []


def _mark_date_and_cpi_columns(block: Block) -> None:
    """Other series, and the notes on them, are left out without a warning."""
    block.file.is_download = True
    roles = {"series id": "year", "time_period": "year", "obs_value": "value"}
    roles |= dict.fromkeys(_CPI_SERIES_IDS, "value")
    for column in block.columns.values():
        role = roles.get(fold(column.text)) or roles.get(_api_column_name(column.text))
        if role and role not in named_columns(block):
            block.infer(column, **{"is": role})


def _is_quarterly_all_groups_cpi(codes: dict[str, str]) -> bool:
    """The API gives every series in one column, and tells them apart by the codes beside it."""
    return codes.get("freq") != "M" and all(
        codes.get(name, code) in (code, f"{code}.0")
        for name, code in _ABS_API_CODES_FOR_CPI.items()
    )


def _quarter_for_date(text: str, is_rba: bool) -> str:
    """The ABS dates a quarter the 1st of its last month, and the Reserve Bank the last day."""
    days = (30, 31) if is_rba else (1,)
    dates = [
        (year, month)
        for year, month, day in possible_dates(text)
        if 1 <= month <= 12 and (day in days or (is_rba and day == 1 and not month % 3))
    ]
    if not dates or len(dates[0][0]) != 4:
        day = "last day" if is_rba else "1st"
        raise ValueError(f"A quarter is dated the {day} of its last month, with a four-digit year.")
    year, month = dates[0]
    if month % 3:
        raise ValueError(_MONTHLY_SERIES_REFUSAL)
    return f"{year}-Q{month // 3}"


def _read_quarter(cell: str, values: Part) -> str:
    """Reads a date or a quarter as `2024-Q2`. The `values` column shows who published it."""
    if fold(values.text) in _CPI_SERIES_IDS:
        return _quarter_for_date(cell, fold(values.text) == fold(_RBA_SERIES_ID))
    if possible_dates(cell):  # A layout has named the columns, so any day of the month will do.
        return _quarter_for_date(cell, is_rba=True)
    return parse_quarter(cell.partition(":")[0])


def _read_quarterly_indexes(block: Block) -> Iterator[_QuarterlyIndex]:
    named = named_columns(block)
    if not named.keys() >= {"year", "value"}:
        return
    dates, values = named["year"], named["value"]
    positions = {_api_column_name(column.text): column.at for column in block.columns.values()}
    code_positions = positions.items() if "obs_value" in positions else ()
    for number, cells in block.body_rows():
        codes = {name: cell_at(cells, at).partition(":")[0].strip() for name, at in code_positions}
        is_blank = why_no_figure(cell_at(cells, values.at)) == ABSENT
        if is_blank or not _is_quarterly_all_groups_cpi(codes):
            block.use_by_cell[number, values.at] = IGNORE
            continue
        column = dates
        try:
            quarter = _read_quarter(cell_at(cells, dates.at), values)
            column = values
            if (index := parse_amount(cells[values.at], block.style)) <= 0:
                raise ValueError("The CPI is an index number above 0.")
            yield _QuarterlyIndex(quarter, index, number)
        except ValueError as fault:
            text = f"found {quoted(cell_at(cells, column.at))}. {fault}"
            block.report(error, block.place(number, column.at), text, code="bad-cell")
            if column is dates:  # A monthly series would repeat this error in most rows.
                return


def _reference_base_that_fits_index(quarter: str, index: Decimal) -> str | None:
    time = int(quarter[:4]) + (int(quarter[-1]) - 2) / 4
    if quarter > LAST_QUARTER_OF_OLD_BASE:  # Later quarters are published on the new base only.
        return NEW_BASE if 95 <= index <= 102 * 1.08 ** (time - 2025) else None
    (start, low), (end, high) = next(
        pair for pair in pairwise(_JUNE_CPI_FOR_DETECTING_INDEX_BASE.items()) if time <= pair[1][0]
    )
    expected = low + (high - low) * (time - start) / (end - start)
    for base, ratio in ((OLD_BASE, 1.0), (NEW_BASE, _NEW_BASE_INDEX_DIVIDED_BY_OLD)):
        if abs(float(index) / expected / ratio - 1) < 0.06:
            return base
    return None


def _infer_or_ask_reference_base(block: Block, series: Sequence[_QuarterlyIndex]) -> str | None:
    """The inferred base is not written into a layout, since the publisher may change it."""
    recent = [point for point in series if point.quarter >= "2010"]
    bases = {_reference_base_that_fits_index(point.quarter, point.level) for point in recent}
    if len(bases) == 1 and None not in bases:
        return block.all.get("name") or bases.pop()
    question = (
        f"can't tell the CPI's reference base from its values: they don't all fit {OLD_BASE} or "
        f"{NEW_BASE}. Name the base."
    )
    block.ask(block.all, question, code="cpi-base-unclear", name=OLD_BASE)
    return block.all.get("name")


def _add_cpi_entries_to_reading(blocks: Sequence[Block], job: ImportJob) -> None:
    for block in blocks:
        series, origin = sorted(_read_quarterly_indexes(block)), block.sheet.origin
        if not (series or block.findings):
            text = (
                f"it has no quarterly All groups CPI for Australia (series {_ABS_SERIES_ID}, or "
                f"{_RBA_SERIES_ID} in the Reserve Bank's table G1). If it is monthly: "
                f"{_MONTHLY_SERIES_REFUSAL}"
            )
            block.report(error, block.place(), text, code="no-cpi-series")
        if block.findings or not (base := _infer_or_ask_reference_base(block, series)):
            continue
        job.reading.add(*block.sheet.warn_of_unseen_details({named_columns(block)["value"].at}))
        first, last = series[0].quarter, series[-1].quarter
        job.reading.note_how_read(f"{origin}: the CPI, {first} to {last}, on {base}.")
        job.reading.entries += [
            Entry(None, quarter, None, "cpi", base, ACTUAL, level, origin=origin, row=row)
            for quarter, level, row in series
        ]


KIND = FileKind("cpi", _find_cpi_table, _mark_date_and_cpi_columns, _add_cpi_entries_to_reading)
