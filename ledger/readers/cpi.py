"""The CPI as published: the ABS's workbook or Data API, or the Reserve Bank's table G1."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from domain.model.entries import Entry
from domain.revenue.rates import LAST_QUARTER_OF_OLD_BASE, NEW_BASE, OLD_BASE
from domain.values.items import ACTUAL
from domain.values.names import fold
from domain.values.years import parse_quarter
from ledger.readers.cells import Row, Sheet
from ledger.readers.numbers import parse_amount, style_of
from ledger.readers.reading import Reading
from ledger.readers.records import heading
from ledger.readers.years import date_readings

SERIES = "A2325846C"  # All groups, weighted average of eight capital cities, quarterly
_IN_G1 = "GCPIAG"  # the same series
_API_CODES = {"measure": "1", "index": "10001", "tsest": "10", "region": "50"}
_MONTHLY = "A month is not a quarter. Download the quarterly series, in workbook 6401017."

# June quarters on the 2011-12 base (ABS), close enough to tell one base from the other.
_LANDMARKS = {
    2012: 100.4,
    2015: 107.5,
    2020: 114.4,
    2022: 126.1,
    2023: 133.7,
    2025: 141.7,
    2026: 147.3,
}
_SCALES = {OLD_BASE: 1.0, NEW_BASE: 0.6946}


class Observation(NamedTuple):
    row: int
    column: int
    quarter: str
    text: str


def api_columns(cells: list[str]) -> dict[str, int] | None:
    """With labels, the API writes `TIME_PERIOD: Time Period`."""
    columns = {heading(cell.partition(":")[0]): at for at, cell in reversed(list(enumerate(cells)))}
    return columns if {"time_period", "obs_value"} <= columns.keys() else None


def is_series_row(cells: list[str]) -> bool:
    return fold(next(cell for cell in cells if cell.strip())) == "series id"


def _from_api(
    sheet: Sheet, start: int, columns: dict[str, int], reading: Reading
) -> Iterator[Observation]:
    for number, cells in sheet.rows():
        row = {name: cells[at] for name, at in columns.items() if at < len(cells)}
        codes = {name: cell.partition(":")[0].strip() for name, cell in row.items()}
        ours = all(
            codes.get(name, code) in (code, f"{code}.0") for name, code in _API_CODES.items()
        )
        if number <= start or not ours or codes.get("freq") == "M" or not codes.get("obs_value"):
            continue
        try:
            yield Observation(
                number,
                columns["obs_value"],
                parse_quarter(codes.get("time_period", "")),
                row["obs_value"],
            )
        except ValueError as fault:
            reading.bad_cell(
                sheet.origin,
                number,
                columns["time_period"],
                "TIME_PERIOD",
                row.get("time_period", ""),
                fault,
            )


def _quarter_dated(text: str, is_g1: bool) -> str:
    """The ABS dates a quarter the 1st of its last month, and the Reserve Bank the last day."""
    days = (30, 31) if is_g1 else (1,)
    dates = [
        (year, month)
        for year, month, day in date_readings(text)
        if 1 <= month <= 12 and (day in days or (is_g1 and day == 1 and not month % 3))
    ]
    if not dates or len(dates[0][0]) != 4:
        day = "last day" if is_g1 else "1st"
        raise ValueError(f"A quarter is dated the {day} of its last month, with a four-digit year.")
    if dates[0][1] % 3:
        raise ValueError(_MONTHLY)
    return f"{dates[0][0]}-Q{dates[0][1] // 3}"


def _from_series(sheet: Sheet, header: Row, reading: Reading) -> Iterator[Observation]:
    start, ids = header[0], [cell.strip().upper() for cell in header[1]]
    series = next((each for each in (SERIES, _IN_G1) if each in ids), None)
    if series is None:
        return
    column, dates = ids.index(series), next(at for at, cell in enumerate(ids) if cell)
    for number, cells in sheet.rows():
        if number <= start or column >= len(cells) or not cells[column].strip():
            continue
        try:
            quarter = _quarter_dated(cells[dates], series == _IN_G1)
        except ValueError as fault:
            reading.bad_cell(sheet.origin, number, dates, "date", cells[dates], fault)
            return
        yield Observation(number, column, quarter, cells[column])


def _base_of(quarter: str, index: Decimal) -> str | None:
    time = int(quarter[:4]) + (int(quarter[-1]) - 2) / 4
    if quarter > LAST_QUARTER_OF_OLD_BASE:  # published on the new base only
        return NEW_BASE if 95 <= index <= 102 * 1.08 ** (time - 2025) else None
    (start, low), (end, high) = next(
        pair for pair in pairwise(_LANDMARKS.items()) if time <= pair[1][0]
    )
    expected = low + (high - low) * (time - start) / (end - start)
    return next(
        (
            base
            for base, scale in _SCALES.items()
            if abs(float(index) / expected / scale - 1) < 0.06
        ),
        None,
    )


def read_cpi(sheet: Sheet, header: Row, reading: Reading) -> bool:
    """Whether the sheet holds the series."""
    columns, style, before = api_columns(header[1]), style_of(sheet), len(reading.problems)
    found = (
        _from_api(sheet, header[0], columns, reading)
        if columns
        else _from_series(sheet, header, reading)
    )
    indices: list[tuple[Observation, Decimal]] = []
    for each in found:
        try:
            if (index := parse_amount(each.text, style)) <= 0:
                raise ValueError("The CPI is an index number above 0.")
            indices.append((each, index))
        except ValueError as fault:
            reading.bad_cell(sheet.origin, each.row, each.column, "CPI", each.text, fault)
    if not indices or len(reading.problems) > before:
        return len(reading.problems) > before
    bases = {_base_of(each.quarter, index) for each, index in indices if each.quarter >= "2010"}
    if len(bases) != 1 or not (base := bases.pop()):
        reading.problem(
            sheet.origin,
            header[0],
            "can't tell the CPI's reference base from its values: they don't all fit "
            f"{OLD_BASE} or "
            f"{NEW_BASE}. Record the quarters in an entries file, with the base as their name.",
        )
        return True
    reading.warnings += sheet.warnings({indices[0][0].column})
    reading.entries += [
        Entry(
            None, each.quarter, None, "cpi", base, ACTUAL, index, origin=sheet.origin, row=each.row
        )
        for each, index in sorted(indices, key=lambda pair: pair[0].quarter)
    ]
    return True


NO_SERIES = (
    f"has no quarterly All groups CPI for Australia (series {SERIES}, or {_IN_G1} in the "
    f"Reserve Bank's table G1). If it is monthly: {_MONTHLY}"
)
