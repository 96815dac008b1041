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

# This is the ABS's quarterly series for all groups, averaged over the eight capital cities.
SERIES = "A2325846C"
_G1_SERIES = "GCPIAG"  # The Reserve Bank's table G1 gives the same series this name.
_API_CODES_OF_SERIES = {"measure": "1", "index": "10001", "tsest": "10", "region": "50"}
_MONTHLY_SERIES_FAULT = (
    "A month is not a quarter. Download the quarterly series, in workbook 6401017."
)

# June quarters on the 2011-12 base (ABS), close enough to tell one base from the other.
_JUNE_INDEX_BY_YEAR = {
    2012: 100.4,
    2015: 107.5,
    2020: 114.4,
    2022: 126.1,
    2023: 133.7,
    2025: 141.7,
    2026: 147.3,
}
_SCALE_OF_BASE = {OLD_BASE: 1.0, NEW_BASE: 0.6946}


class Observation(NamedTuple):
    quarter: str
    level: Decimal
    row: int


def _api_column_name(heading: str) -> str:
    """Gives a column's name without its label, as the API may write `TIME_PERIOD: Time Period`."""
    return heading_name(heading.partition(":")[0])


def _find_cpi_table(file: File, sheet: Sheet) -> list[Block]:
    """Finds the table of CPI on a sheet.

    A sheet of other series is a near miss, so that the refusal can say what to download.
    """
    for row in sheet.first_rows():
        is_api = "obs_value" in fold(" ".join(row[1]))
        is_api = is_api and {"time_period", "obs_value"} <= set(map(_api_column_name, row[1]))
        if is_api or fold(next(filter(str.strip, row[1]))) == "series id":
            is_ours = is_api or {SERIES, _G1_SERIES} & {cell.strip().upper() for cell in row[1]}
            return [
                Block("cpi", file, sheet, [row], [], 0, certainty=CERTAIN if is_ours else POSSIBLE)
            ]
    return []


def _mark_date_and_cpi_columns(block: Block) -> None:
    """Marks the column of our series. Other series, and notes on them, are left out in silence."""
    block.file.is_download = True
    roles = {"series id": "year", "time_period": "year", "obs_value": "value"}
    roles |= dict.fromkeys(map(fold, (SERIES, _G1_SERIES)), "value")
    for column in block.columns.values():
        role = roles.get(fold(column.text)) or roles.get(_api_column_name(column.text))
        if role and role not in named_columns(block):
            block.infer(column, **{"is": role})


def _is_quarterly_all_groups_cpi(codes: dict[str, str]) -> bool:
    """Says whether a row of the API's file belongs to our series.

    The API gives every series in one column, and tells them apart by codes beside it.
    """
    ours = (
        codes.get(name, code) in (code, f"{code}.0") for name, code in _API_CODES_OF_SERIES.items()
    )
    return all(ours) and codes.get("freq") != "M"


def _quarter_for_date(text: str, is_g1: bool) -> str:
    """Gives the quarter that a date stands for.

    The ABS dates a quarter the 1st of its last month, and the Reserve Bank the last day.
    """
    days = (30, 31) if is_g1 else (1,)
    dates = [
        (year, month)
        for year, month, day in possible_dates(text)
        if 1 <= month <= 12 and (day in days or (is_g1 and day == 1 and not month % 3))
    ]
    if not dates or len(dates[0][0]) != 4:
        day = "last day" if is_g1 else "1st"
        raise ValueError(f"A quarter is dated the {day} of its last month, with a four-digit year.")
    if dates[0][1] % 3:
        raise ValueError(_MONTHLY_SERIES_FAULT)
    return f"{dates[0][0]}-Q{dates[0][1] // 3}"


def _read_quarter(cell: str, values: Part) -> str:
    if fold(values.text) in map(fold, (SERIES, _G1_SERIES)):
        return _quarter_for_date(cell, fold(values.text) == fold(_G1_SERIES))
    if possible_dates(cell):  # A layout has named the columns, so any day of the month will do.
        return _quarter_for_date(cell, is_g1=True)
    return parse_quarter(cell.partition(":")[0])


def _read_quarterly_index_numbers(block: Block, dates: Part, values: Part) -> Iterator[Observation]:
    names = {_api_column_name(column.text): column.at for column in block.columns.values()}
    names = names if "obs_value" in names else {}
    for number, cells in block.body_rows():
        codes = {name: cell_at(cells, at).partition(":")[0].strip() for name, at in names.items()}
        if why_no_figure(cell_at(cells, values.at)) == ABSENT or not _is_quarterly_all_groups_cpi(
            codes
        ):
            block.use_by_cell[number, values.at] = IGNORE
            continue
        column = dates
        try:
            quarter = _read_quarter(cell_at(cells, dates.at), values)
            column = values
            if (index := parse_amount(cells[values.at], block.style)) <= 0:
                raise ValueError("The CPI is an index number above 0.")
            yield Observation(quarter, index, number)
        except ValueError as fault:
            text = f"found {quoted(cell_at(cells, column.at))}. {fault}"
            block.report(error, block.place(number, column.at), text, code="bad-cell")
            if column is dates:  # Monthly figures would be refused on two rows in three.
                return


def _reference_base_that_fits_index(quarter: str, index: Decimal) -> str | None:
    time = int(quarter[:4]) + (int(quarter[-1]) - 2) / 4
    if quarter > LAST_QUARTER_OF_OLD_BASE:  # Later quarters are published on the new base only.
        return NEW_BASE if 95 <= index <= 102 * 1.08 ** (time - 2025) else None
    (start, low), (end, high) = next(
        pair for pair in pairwise(_JUNE_INDEX_BY_YEAR.items()) if time <= pair[1][0]
    )
    expected = low + (high - low) * (time - start) / (end - start)
    return next(
        (
            base
            for base, scale in _SCALE_OF_BASE.items()
            if abs(float(index) / expected / scale - 1) < 0.06
        ),
        None,
    )


def _infer_or_ask_cpi_reference_base(block: Block, found: Sequence[Observation]) -> str | None:
    """Works out which base the index numbers are on.

    The base is not written into a layout, since the publisher may change it.
    """
    bases = {
        _reference_base_that_fits_index(each.quarter, each.level)
        for each in found
        if each.quarter >= "2010"
    }
    if len(bases) == 1 and None not in bases:
        return block.all.get("name") or bases.pop()
    question = (
        f"can't tell the CPI's reference base from its values: they don't all fit {OLD_BASE} or "
        f"{NEW_BASE}. Name the base."
    )
    block.ask(block.all, question, code="cpi-base-unclear", name=OLD_BASE)
    return block.all.get("name")


def _build_entries(blocks: Sequence[Block], job: ImportJob) -> None:
    for block in blocks:
        named, origin = named_columns(block), block.sheet.origin
        has_series = named.keys() >= {"year", "value"}
        found = (
            sorted(_read_quarterly_index_numbers(block, named["year"], named["value"]))
            if has_series
            else []
        )
        if not (found or block.findings):
            text = (
                f"it has no quarterly All groups CPI for Australia (series {SERIES}, or "
                f"{_G1_SERIES} in the Reserve Bank's table G1). If it is monthly: "
                f"{_MONTHLY_SERIES_FAULT}"
            )
            block.report(error, block.place(), text, code="no-cpi-series")
        if block.findings or not (base := _infer_or_ask_cpi_reference_base(block, found)):
            continue
        job.reading.add(*block.sheet.warn_of_unseen_details({named["value"].at}))
        job.reading.note_how_read(f"{origin}: the CPI, {found[0][0]} to {found[-1][0]}, on {base}.")
        job.reading.entries += [
            Entry(None, quarter, None, "cpi", base, ACTUAL, level, origin=origin, row=row)
            for quarter, level, row in found
        ]


KIND = FileKind("cpi", _find_cpi_table, _mark_date_and_cpi_columns, _build_entries)
